"""These checks remark on how the methods were applied, and on the typed values that they did not use."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.service import service_room
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.quoting import NOISE, typed
from rfbatch.common.arrays import Bools, objects
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.verdicts import LOW_MARGIN_RATIO, Verdict
from rfbatch.common.wording import plain, quoted, ratio_text, round_up, significant, span_text
from rfbatch.reading.joining.channels import codes_of
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import FLOAT_ERROR, PULSED_UNDER_PERCENT, RADIAN_LENGTH_CM_MHZ, exceeds, within
from rfbatch.rules.measured import MeasuredDensity, MeasuredSar
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.rules.restrictions import NEAR_FIELD_FREE_MW
from rfbatch.rules.rule_set import RuleSet

_CHECK_MAXIMA = "The margin is small, so check the tune-up power and the gain."
_SAR_USE = "It counts for portable use up to 6 GHz, where its mass has a limit"
_FIELD_USE = "A SAR, a higher measured density or Method can replace it"
_DENSITY_USE = "It counts for mobile and fixed use, and for portable use above 6 GHz"


def _check_distances(reporter: Reporter, rows: Rows) -> None:
    channels = rows.channels
    for i, report in reporter.causes("distance-raised", rows.traits.distance_raised):
        said = f"Distance is {typed(reporter, schema.DISTANCE, i)}. Under 5 mm, the rule uses the threshold for 5 mm."
        report(schema.DISTANCE, f"{said} Nothing needs to change.")
    for i, report in reporter.causes("near-field", rows.traits.near_field, reporter.per_radio):
        radio, cm, mhz = channels.radio[i], channels.distance_cm[i], channels.low_mhz[i]
        boundary_cm = RADIAN_LENGTH_CM_MHZ / mhz
        boundary = f"{significant(boundary_cm)} cm at {plain(mhz)} MHz"
        advice = "may underestimate the exposure. Increase the distance, or have the fields measured."
        if is_low_power := bool(within(rows.powers.power_mw[report.group] / NEAR_FIELD_FREE_MW).all()):
            advice = f"is still used up to {plain(NEAR_FIELD_FREE_MW)} mW. Nothing needs to change."
        message = f"At {plain(cm)} cm, {quoted(radio)} is closer than λ/2π ({boundary}). The far-field formula {advice}"
        cause = Cause.of("near-field", radio=radio, distance_cm=cm, frequency_mhz=mhz, boundary_cm=boundary_cm)
        report(schema.DISTANCE, message, cause, is_low_power)


def _note_rule_set(reporter: Reporter, rows: Rows, rule_set: RuleSet, is_under: Bools) -> None:
    channels = rows.channels
    for provision, bit in rule_set.provision_bits.items():
        applies = is_under & (rows.traits.provisions & bit > 0) & provision.takes_general_limits
        for i, report in reporter.causes("general-limits", applies & channels.occupational, reporter.per_radio):
            said = f"Population is Occupational, but {quoted(channels.radio[i])} takes the general population limits."
            source = "" if provision.standing is Standing.OURS else f" See {provision.citation}."
            report(schema.POPULATION, f"{said} {provision.stated}{source}")
    if inquiry := rule_set.measured_fields.inquiry:
        concerned = is_under & rows.by_fields & (channels.low_mhz < inquiry.under_mhz) & (rows.verdict != Verdict.FAIL)
        is_over = concerned & exceeds(rows.ratio / inquiry.share**2)  # the ratio is that of the squares
        for i, report in reporter.causes("charger-inquiry", is_over, reporter.per_radio, worst=rows.ratio):
            percent, most = 100 * rows.value[i] / rows.limit[i], 100 * inquiry.share
            said = f"A measured field of {quoted(channels.radio[i])} is {percent:.1f} % of the limit."
            advice = f"For a wireless charger above {most:g} %, send an inquiry to the FCC ({inquiry.citation})."
            column = schema.MEASURED_E if rows.unit[i] == "V/m" else schema.MEASURED_H
            report(column, f"{said} The verdict stays. {advice}")


def _note_pulses(reporter: Reporter, rows: Rows) -> None:
    duty_percent, is_raised = rows.channels.duty_percent, np.zeros(len(rows), dtype=bool)
    for method in filter(None, set(rows.method[duty_percent < PULSED_UNDER_PERCENT].tolist())):
        is_raised |= (rows.method == method) & (method.pulse_factor(rows.exposure) > 1)
    for i, report in reporter.causes("pulse-limit", is_raised, reporter.per_radio, worst=-duty_percent):
        said = f"The duty cycle is {plain(duty_percent[i])} %, but the evaluation uses {PULSED_UNDER_PERCENT} %."
        why = "In the EU and the UK, the power density in a pulse may be at most 1000 times the limit."
        report(schema.DUTY, f"{said} {why}")


def _note_unused_values(reporter: Reporter, rows: Rows) -> None:
    """Note a measurement that no row of its radio takes in any use or rule set, and a power that fields replace."""
    channels, by_sar, by_10g = rows.channels, rows.method_id == MeasuredSar.id, np.zeros(len(rows), dtype=bool)
    for rules in set(rows.rules[by_sar].tolist()):
        these = by_sar & (rows.rules == rules)
        by_10g[these] = RULE_SETS[rules].measured_sar.uses_10g(rows.exposure[these])
    is_free = ~rows.traits.measured & ~channels.near & ~rows.forced & ~channels.implant
    has_no_limit = is_free & ~np.isnan(channels.measured_mw_cm2)
    for i, report in reporter.causes("method-not-used", has_no_limit, reporter.per_radio, rows.rules_position):
        message = f"{rows.rules[i]} has no power density limit for this row, so Measured density was not used."
        report(schema.MEASURED_DENSITY, message)
    names = objects(reporter.inputs.ownership.names)[channels.product]
    for column, is_used, where in (
        (schema.SAR_1G, by_sar & ~by_10g, _SAR_USE),
        (schema.SAR_10G, by_10g, _SAR_USE),
        (schema.MEASURED_DENSITY, rows.method_id == MeasuredDensity.id, _DENSITY_USE),
        *((column, rows.by_fields, _FIELD_USE) for column in schema.MEASURED_FIELDS),
    ):
        values = getattr(channels, column.key)
        is_unused = ~np.isnan(values) & ~is_used & ~(has_no_limit & (column is schema.MEASURED_DENSITY))
        if is_unused.any():
            alike = codes_of(names, channels.radio, np.nan_to_num(values))
            is_unused &= ~np.isin(alike, alike[is_used])
        for i, report in reporter.causes("method-not-used", is_unused, reporter.per_radio):
            said = f"The {column.name} of {quoted(channels.radio[i])} was not used. {where}."
            report(column, f"{said} Check Device type, Distance, Body part and Method.")
    is_replaced = rows.by_fields & ~rows.overruled & rows.powers.is_given
    for i, report in reporter.causes("method-not-used", is_replaced, reporter.per_radio):
        said = f"The measured fields of {quoted(channels.radio[i])} decide its result, so its power was not used."
        column = schema.MEASURED_E if np.isnan(channels.measured_a_m[i]) else schema.MEASURED_H
        report(column, f"{said} Check that they were measured at full power.")


def _check_service_limits(reporter: Reporter, rows: Rows) -> None:
    service, channels = service_room(rows), rows.channels
    over_db, clauses = -service.room_db, pd.factorize(service.limit)[0]
    for i, report in reporter.causes("over-service-limit", over_db > NOISE, reporter.per_radio, clauses, worst=over_db):
        limit, clause = service.limit[i].text(channels.near[i]), service.limit[i].citation
        mode, dbm, excess_db = channels.mode[i] or channels.radio[i], service.eirp_dbm[i], round_up(over_db[i])
        said = f"{quoted(mode)} radiates {dbm:.2f} dBm EIRP, {excess_db:.2f} dB over the {limit} of {clause}."
        cause = Cause.of("over-service-limit", mode=mode, eirp_dbm=dbm, excess_db=excess_db, limit=limit, clause=clause)
        report(schema.GAIN, f"{said} The exposure verdict stays. Reduce the gain or the power.", cause)
    for i, report in reporter.causes("service-range-left-out", service.skipped.astype(bool), reporter.per_radio):
        span = span_text(service.skipped[i].low_mhz, service.skipped[i].high_mhz)
        said = f"{quoted(channels.mode[i] or channels.radio[i])} is not compared with the lower service limit"
        report(schema.MODE, f"{said} of {span} MHz. If the radio transmits there, add a row for it.")
    is_unverified = np.array([bool(limit) and limit.standing is Standing.UNVERIFIED for limit in service.limit])
    decides = (over_db > NOISE) | (channels.gain_is_max & (service.room_db < 0.01))
    for i, report in reporter.causes("unverified-rule", is_unverified & decides, clauses):
        limit, clause = service.limit[i].text(channels.near[i]), service.limit[i].citation
        message = f"The service limit of {limit} is not verified, so compare it with {clause} before filing."
        report(schema.RULES, message, Cause.of("unverified-service-limit", limit=limit, clause=clause))


def _check_rounding(reporter: Reporter, rows: Rows) -> None:
    rounded = rows.extras["rounded"]
    passes_rounded = within(rounded / rows.limit)
    differs = ~np.isnan(rounded) & (passes_rounded != within(rows.ratio))
    for i, report in reporter.causes("rounding-decides", differs, rows.channels.radio_code, passes_rounded):
        said = f"The result is {significant(rows.value[i])}, or {rounded[i]:.1f} with the rounding of the KDB"
        advice = "The verdict follows the KDB. Reduce the power to pass in both ways."
        cause = Cause.of("rounding-decides", value=rows.value[i], rounded=rounded[i], limit=rows.limit[i])
        report(schema.FREQUENCY, f"{said}, and the threshold is {rows.limit[i]:.1f}. {advice}", cause)


def _check_verification(reporter: Reporter, evaluations: list[Evaluation]) -> None:
    resting: dict[str, Bools] = defaultdict(lambda: np.zeros(len(reporter.channels), dtype=bool))
    provisions: dict[str, Provision] = {}
    for provision, rows in (each for evaluation in evaluations for each in evaluation.unverified.items()):
        resting[provision.id][rows], provisions[provision.id] = True, provision
    for id, provision in sorted(provisions.items()):
        said = f"The verdict depends on {provision.text[0].lower()}{provision.text[1:]}."
        message = f"{said} This is not verified, so compare it with {provision.citation} before filing."
        for _, report in reporter.causes("unverified-rule", resting[id]):
            report(schema.RULES, message, Cause.of("unverified-provision", provision=id))


def _note_low_margins(reporter: Reporter, rows: Rows) -> None:
    is_close = (rows.verdict == Verdict.PASS) & (rows.ratio > LOW_MARGIN_RATIO + FLOAT_ERROR)
    is_close &= ~rows.channels.gain_is_max
    for i, report in reporter.causes("low-margin", is_close, reporter.per_radio, worst=rows.ratio):
        result = f"{rows.label(i)} passes {rows.rules[i]} with an exposure ratio of {ratio_text(rows.ratio[i])}."
        report(schema.FREQUENCY, f"{result} {_CHECK_MAXIMA}")


def _notes_on(evaluation: Evaluation, inputs: Inputs, rows: Rows) -> Iterator[Finding]:
    name, rules = evaluation.product.name, evaluation.rules
    for each in evaluation.combinations:
        is_close = each.sum_passes and each.verdict is Verdict.PASS and each.sum > LOW_MARGIN_RATIO + FLOAT_ERROR
        if is_close and not any(rows.channels.gain_is_max[term.row] for term in each.terms):
            where = f" ({evaluation.condition})" * bool(evaluation.condition)
            said = f"{each.source.name}{where} passes {rules} with a total exposure ratio of {ratio_text(each.sum)}."
            yield Finding("low-margin", f"{said} {_CHECK_MAXIMA}", each.source.place, name, rules=(rules,))
    if message := evaluation.rule_set and evaluation.rule_set.superseded:
        place = inputs.place(schema.RULES, rows.channels, evaluation.rows.start)
        yield Finding("superseded-rules", message, place, name, rules=(rules,))


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    _note_unused_values(reporter, rows)
    _check_distances(reporter, rows)
    for rules in sorted(set(rows.rules.tolist())):
        _note_rule_set(reporter, rows, RULE_SETS[rules], rows.rules == rules)
    _note_pulses(reporter, rows)
    _check_service_limits(reporter, rows)
    _check_rounding(reporter, rows)
    _check_verification(reporter, evaluations)
    _note_low_margins(reporter, rows)
    reporter.findings += (note for each in evaluations for note in _notes_on(each, reporter.inputs, rows))
