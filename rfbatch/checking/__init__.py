"""Is the input what its author meant? Checking adds findings to an assessment, and may withhold a PASS."""

from dataclasses import replace

import numpy as np

from rfbatch.assessment.results import Assessment
from rfbatch.checking import remarks
from rfbatch.checking.accepting import Accepted
from rfbatch.checking.checks import labels, methods, powers, recheck
from rfbatch.checking.doubts import find_doubts
from rfbatch.checking.doubts.finder import Doubt
from rfbatch.checking.doubts.weighing import finding_on, of_other_readings, shown_results, weigh
from rfbatch.checking.identities import identities_of, suggested_families
from rfbatch.checking.not_read import account_for
from rfbatch.checking.texts import Texts, texts_in
from rfbatch.common.devices import same_devices
from rfbatch.common.findings import DOUBT_CODES, SEVERITIES, Finding
from rfbatch.reading.joining.inputs import Reporter


def _open_doubts(assessment: Assessment, texts: Texts, accepted: Accepted) -> tuple[list[Doubt], list[Finding]]:
    """Return the doubts of the products that have results, and apart from them those accepted as open questions."""
    inputs, shown = assessment.inputs, shown_results(assessment)
    doubts = [doubt for doubt in find_doubts(inputs, texts) if doubt.product in shown] if shown else []
    doubts += of_other_readings(assessment, [*doubts], lambda own: _open_doubts(own, texts_in(own), Accepted(own))[0])
    questions = {doubt: accepted.applied(finding_on(doubt, "open-question", inputs), [doubt]) for doubt in doubts}
    return [doubt for doubt in doubts if not questions[doubt].reason], [f for f in questions.values() if f.reason]


def _with_passes_withheld(assessment: Assessment, findings: list[Finding]) -> Assessment:
    """An open question withholds every PASS of its product."""
    doubts = [finding for finding in findings if finding.code in DOUBT_CODES and not finding.reason]
    if not (assessment.rows and doubts):
        return assessment
    withheld = {finding.product for finding in doubts if finding.severity == "error"}
    names = np.array(assessment.inputs.ownership.names)[assessment.rows.channels.product]
    in_doubt = np.isin(names, [str(finding.product) for finding in doubts])
    return replace(
        assessment,
        evaluations=[replace(each, withheld=each.product.name in withheld) for each in assessment.evaluations],
        rows=replace(assessment.rows, in_doubt=in_doubt, withheld=np.isin(names, list(map(str, withheld)))),
    )


def _distinct(findings: list[Finding]) -> list[Finding]:
    """Return each finding once, with the rows and rule sets of all its variants, errors first."""
    distinct: dict[object, Finding] = {}
    for finding in findings:
        key = finding.product, finding.code, finding.place, finding.message
        if (first := distinct.setdefault(key, finding)) is not finding:
            rules = tuple(dict.fromkeys((*first.rules, *finding.rules))) if first.rules and finding.rules else ()
            distinct[key] = replace(first, rows=list(dict.fromkeys((*first.rows, *finding.rows))), rules=rules)
    return sorted(distinct.values(), key=lambda finding: SEVERITIES.index(finding.severity))


@np.errstate(all="ignore")
def check(assessment: Assessment) -> Assessment:
    """Return the assessment with all its findings. No figure changes."""
    if not assessment.source:
        return assessment
    inputs, shown = assessment.inputs, shown_results(assessment)
    texts, accepted = texts_in(assessment), Accepted(assessment)
    doubts, findings = _open_doubts(assessment, texts, accepted)
    findings += [accepted.applied(finding, [doubt]) for finding, doubt in weigh(inputs, shown, doubts)]
    in_doubt = {place for finding in findings for place in (finding.place, *finding.also_at)}
    findings += remarks.check(inputs, shown, texts.remarks, accepted)
    identities = list(identities_of(inputs, assessment.path, accepted.applied))
    findings += [finding for _, finding in same_devices(identities, across_files=False)]
    findings += suggested_families(identities)
    if rows := assessment.rows:
        reporter = Reporter(inputs, rows.channels, rows.rules)
        evaluations = [each for each in assessment.evaluations if each.rows]
        powers.check(reporter, rows, evaluations)
        labels.check(reporter, rows)
        methods.check(reporter, rows, evaluations)
        assessment = replace(assessment, rechecks=recheck.check(reporter, rows, evaluations))
        findings += map(accepted.applied, reporter.findings)
    findings += map(accepted.applied, account_for(assessment, texts, in_doubt))
    findings = [*map(accepted.applied, assessment.findings), *findings, *accepted.unmatched()]
    checked = replace(assessment, findings=_distinct(findings), identities=identities)
    return _with_passes_withheld(checked, findings)
