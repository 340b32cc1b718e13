"""An accepted finding is printed as a whole statement of what was in question, followed by its reason."""

import math
from collections.abc import Mapping
from typing import Any

from rfbatch import schema
from rfbatch.common.findings import DOUBT_CODES, Finding
from rfbatch.common.wording import listed
from rfbatch.rules.provisions import Provision, Scope
from rfbatch.terms.topics import Topic
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import megahertz, plain, ratio_text, significant

UNVERIFIED = "unverified-rule"
# What was in question, by code. {of} names the radios concerned, and the other fields are facts of the cause.
QUESTIONS = {
    **dict.fromkeys(
        DOUBT_CODES,
        "The data{of} could also be read {stricter}. The evaluation uses the values that this report shows.",
    ),
    "remark-disagrees": "A remark in the data gives a higher exposure than the values. The evaluation uses the values.",
    "same-device": "Another product with other radios has the same identifier. Its radios were not added.",
    "measured-above-tune-up": "A measured power{of} is above the specified maximum, so the measured power was used.",
    "no-tolerance": "The power{of} was given without a tune-up tolerance, and none was added.",
    "tune-up-mismatch": "The target power plus tolerance{of} differs from the specified maximum. The higher was used.",
    "gain-assumed": "No antenna gain was given with the radiated power{of}, so 0 dBi was assumed.",
    "channel-frequency-mismatch": "A channel number{of} does not match its frequency. The frequency was used.",
    "band-frequency-mismatch": "A frequency{of} is outside the band that is named with it. The frequency was used.",
    "unusual-value": "A value{of} is unusual, and was used as given.",
    "over-service-limit": "The EIRP{of} is {eirp_dbm:.2f} dBm, which is {excess_db:.2f} dB above the service limit "
    "of {limit} in {clause}.",
    "duplicate-row": "An entry in the data{of} is listed twice.",
    "antenna-unused": "An antenna that is listed was not evaluated, because no channel uses it.",
    "range-beyond-band": "Part of a frequency range{of} is outside the bands for which values were given.",
    "radio-not-in-combination": "{radio} is in none of the combinations that were given, so it was added to each.",
    "position-in-every-use": "A test position for which no use was given was evaluated in every use.",
    "sar-of-other-row": "At a test position, one SAR was used for all bands{of}.",
    "simultaneous-conflict": "The data says that no radios transmit simultaneously, but also lists combinations. "
    "These were evaluated.",
    "measured-at-other-distance": "One measurement{of} was used for several separation distances.",
    "near-field": "The far-field formula was applied to the emissions{of} at a distance of less than λ/2π.",
    "rounding-decides": "The result{of} is {value:.3f} unrounded and {rounded:.1f} with the prescribed rounding, "
    "against a threshold of {limit:.1f}. The verdict follows the rounded result.",
    "reported-mismatch": "A result{of} differs from the value that was reported before.",
    "unit-assumed": "Some values were given without a unit, and were taken to be in {unit}.",
    "encoding-guessed": "The character encoding of the data was not stated, and was taken from its text.",
    "radio-not-assessed": "The description of the product includes {radios}, for which no evaluation was made.",
    "data-ignored": "Some of the data that was supplied was not used in this evaluation.",
}
# Where the kind of the cause says more than the code.
_BY_KIND = {
    "unusual-gain": "The antenna gain{of}, {gain_dbi:.2f} dBi, is unusual, and was used as given.",
    "unusual-power": "The power{of}, {power_dbm:.2f} dBm, is unusual, and was used as given.",
    "unusual-tolerance": "The tune-up tolerance{of}, {tolerance_db:g} dB, is unusual, and was used as given.",
    "unusual-frequency": "A frequency{of} is unusual for that radio, and was used as given.",
}
# How a doubt's data could also be read, by the kind of its stricter reading.
_READINGS = {
    "together": "with {radios} transmitting simultaneously",
    "split": "with {radios} as separate radios that transmit simultaneously",
    "frequencies": "with other frequencies",
    "rules": "as calling for an evaluation under further rules",
    "borrowed": "as including further channels",
    "unknown-row": "as including a further radio or mode, whose values are not known",
    "every-use": "with every radio transmitting in every use",
    "emptied": "without the entries that are struck through",
    "counted": "as including further values that were supplied with it",
    "uncomputable": "in a way that a calculation cannot evaluate",
}
_MOST_VALUES = 6


def _stricter(facts: Mapping[str, Any]) -> str:
    reading = facts.get("reading", "")
    if reading == "value" and math.isfinite(facts["value"]):
        return f"with another value ({Topic[facts['topic']].phrase.format(plain(round(float(facts['value']), 4)))})"
    if reading == "values":
        columns = dict.fromkeys(Topic[topic].column.name for topic in facts["topics"])
        return f"with a stricter value for {listed(columns)}"
    radios = listed(facts["radios"]) if reading in ("together", "split") else ""
    return _READINGS.get(reading, "with values that give a higher exposure").format(radios=radios)


def _own_rows(filing: Filing, finding: Finding) -> list[int]:
    """Return the rows of the filing that a finding concerns. A doubt names rows of the input instead."""
    if finding.code in DOUBT_CODES and finding.cause:
        named = set(finding.cause.channel_rows)
        return [own for own, row in enumerate(filing.rows.channels.channel_row.tolist()) if row in named]
    return [filing.own_row[row] for row in finding.rows if row in filing.own_row]


def _question(filing: Filing, finding: Finding) -> str:
    assert finding.cause
    facts, radios = finding.cause.facts, listed(dict.fromkeys(filing.rows.channels.radio[_own_rows(filing, finding)]))
    text = _BY_KIND.get(finding.cause.kind, QUESTIONS[finding.code])
    return text.format_map({**facts, "of": radios and f" of {radios}", "stricter": _stricter(facts)})


def _value_used(filing: Filing, provision: Provision, row: int) -> str:
    rows = filing.rows
    if provision.scope is not Scope.ROW:
        return f"a contribution of {ratio_text(rows.sum_term.value[row])} for {rows.channels.radio[row]}"
    place = f"{megahertz(rows.frequency_mhz[row])} MHz and {plain(rows.channels.distance_cm[row])} cm"
    return f"{significant(rows.limit[row])} {rows.unit[row]} at {place}"


def _values_used(filing: Filing, provision: Provision, own: list[int]) -> str:
    """Return the limits, or each radio's contribution, that follow from a provision. The most critical are first."""
    rows = filing.rows
    if provision is filing.rule_set.splsr:
        return listed(dict.fromkeys(f"a limit of {c.splsr.limit:.2f}" for c in filing.combinations if c.splsr))
    if provision.scope is Scope.ROW:
        own = sorted((row for row in own if rows.ratio[row] >= 0), key=lambda row: -rows.ratio[row])
    else:
        rising = sorted((row for row in own if rows.sum_term.value[row] >= 0), key=lambda row: rows.sum_term.value[row])
        own = list({rows.channels.radio[row]: row for row in rising}.values())
    values = list(dict.fromkeys(_value_used(filing, provision, row) for row in own))
    further = ["the others in the results"] * (len(values) > _MOST_VALUES)
    further += ["the other field limits under Limits and methods"] * bool(filing.rows.by_fields[own].any())
    return "; ".join(values[:_MOST_VALUES] + further)


def _checked(filing: Filing, finding: Finding) -> str:
    assert finding.cause
    facts = finding.cause.facts
    provisions = {provision.id: provision for use in filing.evaluations for provision in use.unverified}
    if provision := provisions.get(facts.get("provision", "")):
        source, values = provision.citation, _values_used(filing, provision, _own_rows(filing, finding))
        what, used = provision.text[0].lower() + provision.text[1:], values and f" Values used: {values}."
    else:
        source, what, used = facts["clause"], f"the service limit of {facts['limit']}", ""
    who = ", ".join(filter(None, map(filing.setting, (schema.PREPARED_BY, schema.LABORATORY))))
    author = "The author of this report" + (who and f" ({who})")
    return f"This evaluation depends on {what}.{used} {author} checked this against {source}, and notes:"


def accepted_findings(report: ExhibitDocument, filing: Filing) -> None:
    accepted = [finding for finding in filing.findings if finding.reason]
    checks = [f"{_checked(filing, f)} “{f.reason}”" for f in accepted if f.code == UNVERIFIED]
    statements = [
        f"{_question(filing, f)} The applicant states: “{f.reason}”" for f in accepted if f.code != UNVERIFIED
    ]
    for title, texts in (("Verification of the limits", checks), ("Statements by the applicant", statements)):
        if texts:
            report.section(title)
        for text in dict.fromkeys(texts):
            report.text(text)
