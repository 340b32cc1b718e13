"""These checks remark on how the methods were applied, and on the verification status of their values."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.service import service_room
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.quoting import typed
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.verdicts import LOW_MARGIN_RATIO, Verdict
from rfbatch.common.wording import plain, quoted, ratio_text, round_up, significant, span_text
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import FLOAT_ERROR, PULSED_UNDER_PERCENT, RADIAN_LENGTH_CM_MHZ, within
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.rules.restrictions import NEAR_FIELD_FREE_MW

_FLOAT_ERROR_DB = 1e-6
_CHECK_MAXIMA = "The margin is small, so check the tune-up power and the gain."


def _check_distances(reporter: Reporter, rows: Rows) -> None:
    channels = rows.channels
    for i, report in reporter.causes("distance-raised", rows.traits.distance_raised):
        report(
            schema.DISTANCE,
            f"Distance is {typed(reporter, schema.DISTANCE, i)}. Under 5 mm, the rule uses the threshold for 5 mm. "
            "Nothing needs to change.",
        )
    for i, report in reporter.causes("near-field", rows.traits.near_field, reporter.per_radio):
        radio, distance_cm, frequency_mhz = channels.radio[i], channels.distance_cm[i], channels.low_mhz[i]
        boundary_cm = RADIAN_LENGTH_CM_MHZ / frequency_mhz
        is_low_power = bool(within(rows.powers.power_mw[report.group] / NEAR_FIELD_FREE_MW).all())
        advice = (
            f"Up to {plain(NEAR_FIELD_FREE_MW)} mW, the far-field formula is still used. Nothing needs to change."
            if is_low_power
            else "The far-field formula may underestimate the exposure. Increase the distance, or have the fields "
            "measured."
        )
        report(
            schema.DISTANCE,
            f"At {plain(distance_cm)} cm, {quoted(radio)} is closer than λ/2π ({significant(boundary_cm)} cm at "
            f"{plain(frequency_mhz)} MHz). {advice}",
            Cause.of(
                "near-field", radio=radio, distance_cm=distance_cm, frequency_mhz=frequency_mhz, boundary_cm=boundary_cm
            ),
            is_note=is_low_power,
        )


def _note_general_limits(reporter: Reporter, rows: Rows) -> None:
    for rules in sorted(set(rows.rules[rows.channels.occupational].tolist())):
        for provision, bit in RULE_SETS[rules].provision_bits.items():
            if provision.takes_general_limits:
                applies = (rows.rules == rules) & (rows.traits.provisions & bit > 0)
                source = "" if provision.standing is Standing.OURS else f" See {provision.citation}."
                for i, report in reporter.causes("general-limits", applies, reporter.per_radio):
                    report(
                        schema.POPULATION,
                        f"Population is Occupational, but {quoted(rows.channels.radio[i])} takes the general "
                        f"population limits. {provision.stated}{source}",
                    )


def _note_pulses(reporter: Reporter, rows: Rows) -> None:
    duty_percent, is_raised = rows.channels.duty_percent, np.zeros(len(rows), dtype=bool)
    for method in filter(None, set(rows.method[duty_percent < PULSED_UNDER_PERCENT].tolist())):
        is_raised |= (rows.method == method) & (method.pulse_factor(rows.exposure) > 1)
    for i, report in reporter.causes("pulse-limit", is_raised, reporter.per_radio, worst=-duty_percent):
        report(
            schema.DUTY,
            f"The duty cycle is {plain(duty_percent[i])} %, but the evaluation uses {PULSED_UNDER_PERCENT} %. In the "
            "EU and the UK, the power density in a pulse may be at most 1000 times the limit.",
        )


def _check_service_limits(reporter: Reporter, rows: Rows) -> None:
    service, channels = service_room(rows), rows.channels
    is_over = service.room_db < -_FLOAT_ERROR_DB
    clauses = pd.factorize(service.limit)[0]
    for i, report in reporter.causes(
        "over-service-limit", is_over, reporter.per_radio, clauses, worst=-service.room_db
    ):
        limit, clause = service.limit[i].text(channels.near[i]), service.limit[i].citation
        mode = channels.mode[i] or channels.radio[i]
        eirp_dbm, excess_db = service.eirp_dbm[i], round_up(-service.room_db[i])
        report(
            schema.GAIN,
            f"{quoted(mode)} radiates {eirp_dbm:.2f} dBm EIRP, {excess_db:.2f} dB over the {limit} of {clause}. "
            "The exposure verdict stays. Reduce the gain or the power.",
            Cause.of(
                "over-service-limit", mode=mode, eirp_dbm=eirp_dbm, excess_db=excess_db, limit=limit, clause=clause
            ),
        )
    for i, report in reporter.causes("service-range-left-out", service.skipped.astype(bool), reporter.per_radio):
        skipped = service.skipped[i]
        report(
            schema.MODE,
            f"{quoted(channels.mode[i] or channels.radio[i])} is not compared with the lower service limit of "
            f"{span_text(skipped.low_mhz, skipped.high_mhz)} MHz. If the radio transmits there, add a row for it.",
        )
    is_unverified = np.array([bool(limit) and limit.standing is Standing.UNVERIFIED for limit in service.limit])
    decides = is_over | (channels.gain_is_max & (service.room_db < 0.01))
    for i, report in reporter.causes("unverified-rule", is_unverified & decides, clauses):
        limit, clause = service.limit[i].text(channels.near[i]), service.limit[i].citation
        report(
            schema.RULES,
            f"The service limit of {limit} is not verified, so compare it with {clause} before filing.",
            Cause.of("unverified-service-limit", limit=limit, clause=clause),
        )


def _check_rounding(reporter: Reporter, rows: Rows) -> None:
    rounded = rows.extras["rounded"]
    passes_rounded = within(rounded / rows.limit)
    differs = ~np.isnan(rounded) & (passes_rounded != within(rows.ratio))
    for i, report in reporter.causes("rounding-decides", differs, rows.channels.radio_code, passes_rounded):
        report(
            schema.FREQUENCY,
            f"The result is {significant(rows.value[i])}, or {rounded[i]:.1f} with the rounding of the KDB, and the "
            f"threshold is {rows.limit[i]:.1f}. The verdict follows the KDB. Reduce the power to pass in both ways.",
            Cause.of("rounding-decides", value=rows.value[i], rounded=rounded[i], limit=rows.limit[i]),
        )


def _check_verification(reporter: Reporter, evaluations: list[Evaluation]) -> None:
    resting: dict[str, Bools] = defaultdict(lambda: np.zeros(len(reporter.channels), dtype=bool))
    provisions: dict[str, Provision] = {}
    for evaluation in evaluations:
        for provision, rows in evaluation.unverified.items():
            resting[provision.id][rows], provisions[provision.id] = True, provision
    for id, provision in sorted(provisions.items()):
        message = (
            f"The verdict depends on {provision.text[0].lower()}{provision.text[1:]}. This is not verified, so "
            f"compare it with {provision.citation} before filing."
        )
        for _, report in reporter.causes("unverified-rule", resting[id]):
            report(schema.RULES, message, Cause.of("unverified-provision", provision=id))


def _note_low_margins(reporter: Reporter, rows: Rows) -> None:
    is_close = (rows.verdict == Verdict.PASS) & (rows.ratio > LOW_MARGIN_RATIO + FLOAT_ERROR)
    is_close &= ~rows.channels.gain_is_max
    for i, report in reporter.causes("low-margin", is_close, reporter.per_radio, worst=rows.ratio):
        result = f"{rows.label(i)} passes {rows.rules[i]} with an exposure ratio of {ratio_text(rows.ratio[i])}."
        report(schema.FREQUENCY, f"{result} {_CHECK_MAXIMA}")


def _low_margins_of_sums(rows: Rows, evaluation: Evaluation) -> Iterator[Finding]:
    for combination in evaluation.combinations:
        is_close = combination.sum_passes and combination.sum > LOW_MARGIN_RATIO + FLOAT_ERROR
        is_raised_to_limit = any(rows.channels.gain_is_max[term.row] for term in combination.terms)
        if is_close and not is_raised_to_limit and combination.verdict is Verdict.PASS:
            source, total = combination.source, ratio_text(combination.sum)
            message = f"{source.name} passes {evaluation.rules} with a total exposure ratio of {total}. {_CHECK_MAXIMA}"
            yield Finding("low-margin", message, source.place, evaluation.product.name, rules=(evaluation.rules,))


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    _check_distances(reporter, rows)
    _note_general_limits(reporter, rows)
    _note_pulses(reporter, rows)
    _check_service_limits(reporter, rows)
    _check_rounding(reporter, rows)
    _check_verification(reporter, evaluations)
    _note_low_margins(reporter, rows)
    for evaluation in evaluations:
        reporter.findings += _low_margins_of_sums(rows, evaluation)
        if message := evaluation.rule_set and evaluation.rule_set.superseded:
            place = reporter.inputs.place(schema.RULES, rows.channels, evaluation.rows.start)
            name = evaluation.product.name
            reporter.findings.append(Finding("superseded-rules", message, place, name, rules=(evaluation.rules,)))
