"""An assessment finds powers, methods, sums and margins, and reviews them. All products of a file form one table."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.accepting.sheet import Accepted
from rfbatch.assessment.accounting import account_for
from rfbatch.assessment.advice import row_advice
from rfbatch.assessment.antenna_limits import with_highest_gains
from rfbatch.assessment.checks import review
from rfbatch.assessment.doubts import find_doubts
from rfbatch.assessment.doubts.devices import Devices, Elsewhere, Part
from rfbatch.assessment.doubts.doubt import Doubt
from rfbatch.assessment.doubts.struck import struck_doubts
from rfbatch.assessment.doubts.weighing import Weighed, finding_on, weigh
from rfbatch.assessment.editions import may_pass_earlier, under_earlier_editions, with_editions_advised
from rfbatch.assessment.eirp_densities import density_notes
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.missing import report_missing_values
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows, standalone_rows
from rfbatch.common.arrays import Bools, highest
from rfbatch.common.findings import SEVERITIES, Finding, Place
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.reading import Source
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS


def _with_errors(product: Product) -> list[Evaluation]:
    return [Evaluation(product, RULE_SETS[id]) for id in product.rules] or [Evaluation(product, None)]


def _in_order(inputs: Inputs, evaluated: dict[Product, list[Evaluation]]) -> list[Evaluation]:
    """Return the evaluations of all products. One that was not evaluated has the verdict ERROR."""
    return [each for product in inputs.products for each in evaluated.get(product) or _with_errors(product)]


def _named(inputs: Inputs, names: Collection[str] | None) -> Bools:
    """Return which variants have one of these names. None stands for all."""
    return np.array([names is None or product.name in names for product in inputs.products])


def _sound(inputs: Inputs, findings: list[Finding]) -> Bools:
    """Return which variants can be evaluated. An error in one variant stops the whole product."""
    at_fault = {finding.product for finding in findings if finding.severity == "error"}
    return np.array([None not in at_fault and product.name not in at_fault for product in inputs.products])


def _distinct(findings: list[Finding]) -> list[Finding]:
    """Return each finding once, with the rows and rule sets of all its variants, errors first."""
    distinct: dict[object, Finding] = {}
    for finding in findings:
        key = finding.product, finding.code, finding.place, finding.message
        if (first := distinct.setdefault(key, finding)) is not finding:
            rules = tuple(dict.fromkeys((*first.rules, *finding.rules))) if first.rules and finding.rules else ()
            distinct[key] = replace(first, rows=list(dict.fromkeys((*first.rows, *finding.rows))), rules=rules)
    return sorted(distinct.values(), key=lambda finding: SEVERITIES.index(finding.severity))


def _is_accepted(doubt: Doubt, inputs: Inputs, accepted: Accepted) -> bool:
    """Return whether a doubt is accepted as an open question. It is then left out of the stricter reading."""
    return bool(accepted.applied(finding_on(doubt, "open-question", inputs)).reason)


def _with_distances_of_wholes(weighed: Weighed, inputs: Inputs, wholes: dict[Doubt, list[Evaluation]]) -> Weighed:
    """Return the results with minimum separation distances that hold with the further rows of each doubt too."""
    evaluations = dict(weighed.evaluations)
    for doubt, whole in wholes.items():
        product, distances = inputs.products[doubt.product], {each.rules: each.min_distance_cm for each in whole}
        if product in evaluations:
            evaluations[product] = [
                replace(each, min_distance_cm=highest([each.min_distance_cm, distances.get(each.rules, np.nan)]))
                for each in evaluations[product]
            ]
    return replace(weighed, evaluations=evaluations)


def _with_doubts(
    source: Source,
    inputs: Inputs,
    sound: Bools,
    rows: Rows,
    limits: list[AntennaLimit],
    doubts: list[Doubt],
    elsewhere: Elsewhere,
) -> Weighed:
    """Weigh the doubts that are not accepted."""
    evaluations, accepted = evaluate_products(inputs.products, rows), Accepted(source.accepted, inputs)
    without_struck = source.without_struck and _assess(source.without_struck, {})
    struck = list(struck_doubts(inputs, rows, evaluations, without_struck)) if without_struck else []
    doubts = [each for each in (*doubts, *struck) if isinstance(each, Doubt) and sound[each.product]]
    unresolved = [doubt for doubt in doubts if not _is_accepted(doubt, inputs, accepted)]
    wholes = Devices(inputs, source.path, sound, unresolved).doubts(elsewhere)
    if source.widened:
        from rfbatch.assessment.doubts.shared_radios import shared_radio_doubts  # few workbooks need it

        wholes |= shared_radio_doubts(inputs, rows, evaluations, limits, _assess(source.widened, elsewhere))
    open_wholes = {doubt: whole for doubt, whole in wholes.items() if not _is_accepted(doubt, inputs, accepted)}
    still_open = dict.fromkeys((*unresolved, *open_wholes))
    to_weigh = [doubt for doubt in still_open if inputs.products[doubt.product] in evaluations]
    findings = [each for each in struck if isinstance(each, Finding)]
    findings += [finding_on(doubt, "open-question", inputs) for doubt in (*doubts, *wholes) if doubt not in still_open]
    weighed = weigh(inputs, rows, evaluations, to_weigh) if to_weigh else Weighed(rows, evaluations, [])
    weighed = _with_distances_of_wholes(weighed, inputs, open_wholes)
    return replace(weighed, findings=weighed.findings + findings)


@np.errstate(all="ignore")
def parts_in(source: Source, names: Collection[str]) -> list[Part]:
    """Return the named products of a file, as the products of other files may have to add them."""
    if (inputs := source.inputs) is None:
        return []
    sound = _sound(inputs, source.findings + report_missing_values(inputs))
    inputs, _ = with_highest_gains(inputs, sound)
    accepted = Accepted(source.accepted, inputs)
    doubts = find_doubts(inputs, source.passages) if sound.any() else []
    unresolved = [doubt for doubt in doubts if sound[doubt.product] and not _is_accepted(doubt, inputs, accepted)]
    return Devices(inputs, source.path, sound, unresolved).parts(names)


def _assess(source: Source, elsewhere: Elsewhere, only: Collection[str] | None = None) -> Assessment:
    """Assess a file. With `only`, the other products get no results."""
    if (inputs := source.inputs) is None:
        unread = Product(source.path.stem, Place(), rules=())
        return Assessment(source.path, source.sha256, _with_errors(unread), source.findings)
    findings = source.findings + report_missing_values(inputs)
    inputs, limits = with_highest_gains(inputs, sound := _sound(inputs, findings))
    accepted = Accepted(source.accepted, inputs)
    if not (rows := standalone_rows(inputs.products, inputs.channels, sound & _named(inputs, only))):
        evaluations = _in_order(inputs, {})
        findings += account_for(source.passages, set(), None, inputs.products)
        return Assessment(
            source.path,
            source.sha256,
            evaluations,
            _distinct(list(map(accepted.applied, findings))),
            source=source,
        )

    doubts = find_doubts(inputs, source.passages)
    weighed = _with_doubts(source, inputs, sound, rows, limits, doubts, elsewhere)
    rows, evaluations = weighed.rows, _in_order(inputs, weighed.evaluations)
    remarks, rechecks = review(inputs, rows, [evaluation for evaluation in evaluations if evaluation.rows])
    in_doubt = {doubt.question.passage for doubt in doubts if doubt.question.passage and sound[doubt.product]}
    findings += [*weighed.findings, *remarks, *account_for(source.passages, in_doubt, rows, inputs.products)]
    findings = list(map(accepted.applied, (*findings, *density_notes(inputs, rows))))
    if not inputs.rules_overridden:  # under other rules there are other findings
        findings += accepted.unmatched(findings, {each.product.name for each in evaluations if not each.rows})
    advice = {row: row_advice(rows, row) for row in np.flatnonzero(rows.verdict != Verdict.PASS).tolist()}
    sheet = inputs.tables[schema.CHANNELS].layout.sheet.name
    return Assessment(
        source.path, source.sha256, evaluations, _distinct(findings), rows, sheet, advice, rechecks, limits, source
    )


# Outside a method's range the arithmetic gives NaN by design, and NaN never passes.
@np.errstate(all="ignore")
def assess(source: Source, elsewhere: Elsewhere | None = None) -> Assessment:
    """Assess a file. `elsewhere` holds the parts that its products may have in the other files of a run."""
    assessment = _assess(source, elsewhere or {})
    if source.inputs and (names := may_pass_earlier(assessment, source.inputs)):
        earlier = _assess(under_earlier_editions(source, names), elsewhere or {}, only=names)
        return replace(assessment, evaluations=list(with_editions_advised(assessment, earlier)))
    return assessment
