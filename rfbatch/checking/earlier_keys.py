"""The keys that earlier releases printed for a finding, which users have stored in their workbooks.

Release 1.1 hashed the words of a message. Those words stand here, and are filled in from what a finding is about.
Nobody reads them. Do not correct or reword anything in this module: every character is part of a stored key.
Release 1.2 had today's keys, but raised a doubt where a remark now gives a warning.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.checking.checks.recheck import compare_row, compare_sum
from rfbatch.checking.doubts.finder import Doubt, Reading
from rfbatch.checking.doubts.weighing import finding_on
from rfbatch.checking.quoting import Filler
from rfbatch.checking.texts.columns import rows_outside
from rfbatch.common.findings import DOUBT_CODES, Cause, Finding
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.tables.table import Table
from rfbatch.terms.channel_plans import CHANNEL_NUMBER, technologies

Facts = Mapping[str, Any]
_ADDRESSES = re.compile(r" This concerns channel rows .*|\brow \d+|(?<=!)[A-Z]+\d+|(?<= a[st] )[A-Z]+\d+(?=\.)")


def _plain(number: float) -> str:
    return f"{number + 0.0:.8g}"


def _significant(number: float) -> str:
    if number == 0 or abs(number) < 1e-6:
        return f"{number:.4g}"
    return f"{number:.{max(3 - math.floor(math.log10(abs(number))), 2)}f}"


def _listed(words: Sequence[str], last: str = "and", most: int | None = None) -> str:
    if most is not None and len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def _span(ends: Sequence[float]) -> str:
    return _plain(ends[0]) if ends[0] == ends[1] else f"{_plain(ends[0])}–{_plain(ends[1])}"


def _quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'


def _passage(facts: Facts) -> str:
    rows = [str(row) for row in facts["passage_rows"]]
    return {
        "column": f"The column {_quoted(facts['passage_name'])}",
        "unheaded-column": f"Column {facts['passage_name']}, which has no heading,",
        "text": f"The text outside the table (row{'s' * (len(rows) > 1)} {_listed(rows, most=8)})",
        "sheet": f"The sheet {_quoted(facts['passage_name'])}",
    }[facts["passage"]]


_SLIPS = {
    "tolerance-left-out": "the tolerance left out",
    "gain-left-out": "conducted power taken for radiated (the antenna gain left out)",
    "radiated-for-conducted": "radiated power taken for conducted",
    "gain-twice": "radiated power taken for conducted (the antenna gain counted twice)",
    "erp-for-eirp": "ERP taken for EIRP",
    "eirp-for-erp": "EIRP taken for ERP",
    "gain-20-log": "the gain converted with 20·log",
    "distance-not-squared": "the distance not squared",
    "density-unit": "W/m² taken for mW/cm²",
    "duty-left-out": "the duty cycle not applied",
    "lower-power": "the lower of the conducted and the radiated power taken for the greater",
    "ratio-for-value": "the ratio given in place of the value",
    "radio-left-out": "{} left out",
}
_RESULTS = {
    "POWER": "a power of {} dBm", "TARGET": "a target of {} dBm", "MAXIMUM": "a maximum power of {} dBm",
    "EIRP": "an EIRP of {} dBm", "GAIN": "a gain of {} dBi", "RESULT_DENSITY": "{} mW/cm²", "RESULT_FIELD": "{} V/m",
    "RESULT_LIMIT": "{} mW", "RESULT_RATIO": "{}",
}  # fmt: skip
_TOPICS = _RESULTS | {
    "POOR_GAIN": "a gain as poor as {} dBi", "TOLERANCE": "a tolerance of {} dB", "ADDED": "{} dB more power",
    "LOSS": "a cable loss of {} dB", "DUTY": "a duty cycle of {} %", "DISTANCE": "a distance of {} cm",
    "MEASURED_AT": "measured at {} m", "LOW_FREQUENCY": "from {} MHz", "HIGH_FREQUENCY": "up to {} MHz",
    "SAR_1G": "a 1 g SAR of {} W/kg", "SAR_10G": "a 10 g SAR of {} W/kg", "SAR_FACTOR": "a SAR scaled by {}",
    "DENSITY": "a measured density of {} mW/cm²", "REFLECTION": "a reflection factor of {}",
    "CHAINS": "{} correlated chains", "PER_CHAIN": "a power per chain", "CORRELATED": "correlated chains",
    "PORTABLE": "a Portable device", "GENERAL": "the General population", "BODY": "use on the Body",
    "IMPLANT": "an Implant",
}  # fmt: skip


_PROVISIONS = {
    "d01-mixed-sum": ("adding MPE ratios to estimated SAR ratios", "KDB 447498 D01 v06 7.2"),
    "d01-extremity": ("the estimated 10 g SAR of an extremity (value/18.75)", "KDB 447498 D01 v06 4.3.2"),
    "d01-beyond-50-mm": (
        "the estimated SAR beyond 50 mm (0.4 W/kg for 1 g, 1.0 W/kg for 10 g)",
        "KDB 447498 D01 v06 4.3.2",
    ),
    "d04-extremity": ("the factor 2.5 on Pth for an extremity", "KDB 447498 D04"),
    "ised-implant-5": ("the 1 mW threshold for an implant", "RSS-102 Issue 5"),
    "ised-implant-6": ("the 1 mW threshold for an implant", "RSS-102 Issue 6"),
    "ised-1mw-6": ("the 1 mW threshold of Notice 2021-DRS0005, as kept", "RSS-102 Issue 6"),
    "ised-factors-5": ("the factors 2.5 for an extremity and 5 for Occupational", "RSS-102 Issue 5 s2.5.1 Table 1"),
    "ised-interpolation-5": ("the interpolation between the table's frequencies", "RSS-102 Issue 5 s2.5.1 Table 1"),
    "ised-table-6": ("the table of SAR exemption limits", "RSS-102 Issue 6 s6.3 Table 11"),
}


_FILLER = Filler(
    plain=_plain,
    significant=_significant,
    quoted=_quoted,
    span=_span,
    passage=_passage,
    listed=_listed,
    listed4=lambda words: _listed(words, most=4),
    spans=lambda spans: _listed([_span(ends) for ends in spans]),
    rounded=lambda value: _plain(round(float(value), 2 if abs(value) >= 1 else 4)),
    measured=lambda column: "The measured power" if column == "Measured" else f"The conducted power from {column}",
    near=lambda is_near: ", and near the body it must also pass at −20 dBi" if is_near else "",
    guess=lambda f: f"Is it in GHz, and so {_plain(1000 * f)} MHz?" if f < 100 else "Is a digit or the unit wrong?",
    more=lambda count: f" So it is with {count - 1:,} more." if count > 1 else "",
    rows=lambda count: f" It differs in {count} rows." if count > 1 else "",
    only_under=lambda rules: f" If the channel does not hold under {rules}, fill in its Only under." if rules else "",
)
_WARNINGS = {
    "measured-above-tune-up": "{column:measured}, {observed_dbm:.2f} dBm, is above the declared maximum of "
    "{declared_dbm:.2f} dBm and was used instead. Raise the tune-up figure, or correct the measurement.",
    "no-tolerance": "{radio:quoted} has no tune-up tolerance, so none was added. Type the Tolerance (0 if the figure "
    "is already the maximum), or give only Max tune-up.",
    "tune-up-mismatch": "Target + Tolerance is {upper_target_dbm:.2f} dBm but Max tune-up is {max_tune_up_dbm:.2f} "
    "dBm; the higher was used. Correct one of them.",
    "gain-assumed": "{radio:quoted} has a radiated figure and no antenna gain, so 0 dBi was taken{is_near:near}. "
    "Type the gain.",
    "wrong-channel": "{said}. Correct the channel or the frequency.",
    "wrong-band": "Band {band} covers {band_mhz:spans} MHz, not {span_mhz:span}. Correct the band or the frequency.",
    "unusual-frequency": "{span_mhz:span} MHz is unusual for {radio:quoted}. {span_mhz[0]:guess} Correct it if so.",
    "unusual-gain": "A gain of {gain_dbi:plain} dBi is unusual for {radio:quoted}. Is it a numeric gain, or is a "
    "decimal mark missing? Correct it if so.",
    "unusual-power": "A power of {power_dbm:.2f} dBm is unusual for {radio:quoted}. Is the figure in mW or dBµV/m, or "
    "is its sign wrong? If so, type it with its unit.",
    "unusual-tolerance": "A tolerance of {tolerance_db:plain} dB is unusual. If it is the maximum power, move it to "
    "Max tune-up.",
    "over-service-limit": "{mode:quoted} radiates {eirp_dbm:.2f} dBm EIRP, {excess_db:.2f} dB over the {limit} of "
    "{clause}. That changes no exposure verdict. Lower the gain or the power.",
    "repeated-channel": "The row repeats . Delete it or, if it was copied, change what should differ.",
    "repeated-antenna": "This antenna of {radio:quoted} repeats an earlier row. Delete it, or name it.",
    "repeated-product": "The product already has a row, at . Keep one row for it, or give this one its own name or "
    "Use.",
    "repeated-combination": "The row lists the same radios as . Delete one.",
    "antenna-unused": "No channel of {radio:quoted} uses this antenna, so it was not evaluated. Check its Band and the "
    "Antenna cells on Channels, or delete the row.",
    "range-beyond-band": "Part of this range is in no antenna's Band. The whole range was evaluated with each antenna "
    "that it overlaps. Check that the gain holds there, and widen the Band or split the range."
    "{regional_rules:only_under}",
    "radio-not-in-combination": "The radio {radio:quoted} is in no Simultaneous row, so it was added to each. List it "
    "with those that it transmits with, or in a row of its own if it transmits alone.",
    "simultaneous-conflict": "This row says that the radios never transmit together, but another lists some that do, "
    "and counts. Delete one.",
    "measured-at-other-distance": "This {column} serves several distances, and holds only if it was measured at the "
    "shortest. Give each distance its own figure, with that Distance beside it.",
    "near-field": "{radio:quoted} is evaluated at {distance_cm:plain} cm, closer than λ/2π ({boundary_cm:significant} "
    "cm at {frequency_mhz:plain} MHz), where the far-field formula may understate the fields. Keep that distance, or "
    "have the fields measured.",
    "rounding-decides": "The value is {value:significant} unrounded but {rounded:.1f} as the KDB rounds it, against "
    "{limit:.1f}; the verdict follows the KDB. Lower the power to be clear on both counts.",
    "reported-value": "The report gives {reported} and rfbatch {said}. Check the inputs, then correct the report.",
    "result-column": "{all:passage} is a result, not input. It gives {theirs:quoted} where rfbatch has {said}."
    "{count:rows} Check the inputs, then correct it or end its heading in (info).",
    "unverified-provision": "The verdict rests on a figure that has not been checked against the publication: "
    "{said[0]}. Compare it with {said[1]} before filing.",
    "unverified-service-limit": "The service limit of {limit} has not been checked against the publication. Compare "
    "it with {clause} before filing.",
    "unit-assumed": "Neither the heading {heading:quoted} nor its cells give a unit, so {unit} was taken. Put the unit "
    "in the heading, as in {template_heading:quoted}.",
    "unheaded-column": "{all:passage} was not read. Give it a heading.",
    "under-no-rules": "This row holds for none of the product's rules, {rules:listed}, and was not evaluated."
    "{count:more} Check Rules.",
}
_QUESTIONS = {
    "chain-sign": "{text:quoted} is a sign of several chains, but Chains is empty.",
    "twin-columns": '{all:passage} holds "one of {count} figures side by side".',
    "other-unit": "{all:passage} holds {said:quoted}.",
    "unread-column": "{all:passage} is not read, and holds {text:quoted}.",
    "unread-text": "{text:quoted} stands outside the tables, and is not read.",
    "unread-error": "{all:passage} is not read, and holds an error value or a formula without a result.",
    "unread-powers": "{all:passage} is not read, and holds powers, which may be those of further channels or radios.",
    "no-radio-column": "There is no Radio column, and the rows differ in technology or band.",
    "continued-radio": "Radio is empty and continues {radio:quoted}, but the row seems to be of another.",
    "combination-name": "The name {name:quoted} speaks of more radios than the row lists.",
    "continued-combination": "This row may continue the combination in {sheet}!.",
    "grouping-column": "{all:passage} is not read, and may say which radios transmit together.",
    "several-products": "{name:quoted} was read as a product of its own, but may name several.",
    "unlisted-uses": "Use keeps radios apart, but may only say what each is for.",
    "override": "This {column} overrides the stricter one in {sheet}!.",
    "shared-distance": "This Distance is shared with other products or uses, and is more than is usual for this one's "
    "Device type.",
    "test-range": "Beside a radiated figure, this may be the test range rather than the distance to a person.",
    "unknown-gain": "The gain is unknown, and a poor antenna hides a high conducted power behind a low radiated one.",
    "shared-radiated": "This figure serves antennas of different gain, and may have been measured with the lowest.",
    "power-at-antenna": "The power at the antenna may already be after the cable.",
    "unscaled-sar": "This SAR may not be scaled to the tune-up power yet.",
    "reflection-of-other-use": "This Reflection factor may hold for the other uses too.",
    "antenna-left-out": "This antenna was not evaluated at {frequency_mhz:plain} MHz, where it may be used too.",
    "struck-through": "Struck-through cells count, but may be meant as deleted.",
}
_READINGS = {
    "together": "{radios:listed} transmitting together ",
    "split": "{radios:listed4} as radios of their own that transmit together ",
    "rules": "{rules} too ",
    "counted": "that counted {fingerprint}",
    "borrowed": "those rows in this product too ",
    "every-use": "every radio in every use ",
    "emptied": "those cells empty {texts}",
}


def _wrong_channel(cause: Cause, table: Table) -> str:
    channel, low_mhz, frequency = cause.facts["channel"], cause.facts["span_mhz"][0], _span(cause.facts["span_mhz"])
    plans = technologies(*(table.value(column, cause.channel_rows[0]) or "" for column in (schema.RADIO, schema.MODE)))
    if not (plans and (number := CHANNEL_NUMBER.fullmatch(channel))):
        return ""
    expected = sorted({mhz for plan in plans for mhz in plan.frequencies_mhz(int(number[1]))})
    near = _listed([_plain(mhz) for mhz in [mhz for mhz in expected if abs(mhz - low_mhz) < 200] or expected], "or")
    said = f"channel {channel} is at {near} MHz, not {frequency}" if expected else f"has no channel {channel}"
    there = [f"; {frequency} MHz is channel {each}" for each in range(234) if low_mhz in plans[0].frequencies_mhz(each)]
    return f"{plans[0].name} {said}{''.join(there[:1])}"


def _reported(finding: Finding, facts: Facts, assessment: Assessment) -> Iterator[str]:
    """Yield our value and the mistakes that explain theirs, for a row or each combination that it may be about."""
    assert assessment.rows
    compared = [compare_row(assessment.rows, row) for row in finding.rows]
    for each in (each for e in assessment.evaluations if e.product.name == finding.product for each in e.combinations):
        if each.source.reported and each.source.reported_place == finding.place:
            compared.append(compare_sum(assessment.rows, each, each.source.reported))
    for comparison in compared:
        fitting = sorted((gap, _SLIPS[slip].format(radio)) for gap, slip, radio in comparison.fitting)
        names = list(dict.fromkeys(name for _, name in fitting))
        why = f"it fits {_listed(names, 'or')}" if names else "no common slip explains it"
        yield f"{_significant(facts['ours'])} {facts['unit']}".strip() + f". Theirs differs: {why}"


def _said(finding: Finding, cause: Cause, assessment: Assessment) -> Iterable[object]:
    """Return what may have stood in the field {said}."""
    match cause.kind, facts := cause.facts:
        case "reported-value", _:
            return _reported(finding, facts, assessment)
        case "wrong-channel", _:
            return [_wrong_channel(cause, assessment.inputs.tables[schema.CHANNELS])]
        case "result-column", {"topic": "RESULT_VERDICT"}:
            return ["PASS" if facts["ours"] else "no PASS"]
        case "result-column", _:
            return [_RESULTS[facts["topic"]].format(_significant(facts["ours"]))]
        case "unverified-provision", _:
            return [_PROVISIONS.get(facts["provision"], (facts["provision"], ""))]
    return [f"{facts['unit']}, for {facts['text']}" if cause.kind == "other-unit" else ""]


def _hashed_by_1_1(finding: Finding, doubt: Doubt | None, assessment: Assessment) -> Iterator[str]:
    assert finding.cause
    cause, inputs = finding.cause, assessment.inputs
    facts: dict[str, Any] = {"passage": None, "regional_rules": None, **cause.facts, "subject": cause.subject}
    if finding.code not in DOUBT_CODES:
        several = " This concerns channel rows " if len(cause.channel_rows) > 1 else ""
        parts = [_WARNINGS.get(cause.kind), several, " {subject}"]
    elif doubt and doubt.values and facts["reading"] == "value" and facts["topic"] in _TOPICS:
        pairs = zip(doubt.values.rows.tolist(), doubt.values.values.tolist(), strict=True)
        facts["rows"] = sorted({(*inputs.channels.labels(row), round(value, 6)) for row, value in pairs})
        parts = [_QUESTIONS.get(cause.kind), " ", _TOPICS[facts["topic"]].format("{value:rounded}"), " {rows}"]
    else:
        parts = [_QUESTIONS.get(cause.kind), " ", _READINGS.get(facts["reading"])]
    if None in parts or facts["passage"] in ("label", "comment"):  # 1.1 had no such finding
        return
    tables = (table for table in inputs.tables.values() if table.layout.sheet.name == finding.place.sheet)
    facts["passage_rows"] = [row for table in tables if facts["passage"] == "text" for row, _ in rows_outside(table)]
    for said in _said(finding, cause, assessment):
        words = _FILLER.format("".join(map(str, parts)), all=facts, said=said, **facts)
        yield f"{finding.code} {_ADDRESSES.sub('', words)}"


def _as_doubts(remark: Doubt, inputs: Inputs) -> Iterator[Doubt]:
    """Yield the doubts that a remark may have raised: as words, an extra column, a sign of chains or a gain's unit."""
    yield remark
    asked = remark.question.cause
    causes = [Cause.of("chain-sign", text=asked.facts["text"])]
    if "passage" in asked.facts:
        gains = set(map(_plain, inputs.channels.gain.db[remark.rows].tolist()))
        causes.append(Cause("unread-column", {**asked.facts, "passage": "column"}))
        causes += [Cause("other-unit", {**asked.facts, "unit": asked.facts["text"], "text": gain}) for gain in gains]
    for cause in causes:
        one = replace(remark, question=remark.question._replace(cause=cause))
        if remark.values:
            topic, _, values = remark.values
            distinct = sorted({round(value, 6) for value in values.tolist()})
            reading = Reading(Cause.of("value", topic=topic.name, value=values.max(), values=distinct), "")
            one = replace(one, reading=reading, rows=remark.values.rows)
        yield one


def hashed_earlier(
    finding: Finding, doubts: Sequence[Doubt], assessment: Assessment, hashed: Callable[[Finding], str]
) -> Iterator[str]:
    """Yield the text of each key that a finding may have had. It arises from `doubts`; `hashed` gives today's text."""
    if finding.code != "remark-disagrees":
        yield from _hashed_by_1_1(finding, next(iter(doubts), None), assessment)
        return
    for doubt in (each for remark in doubts for each in _as_doubts(remark, assessment.inputs)):
        question = finding_on(doubt, "open-question", assessment.inputs)
        yield from (hashed(question), *_hashed_by_1_1(question, doubt, assessment))
