"""This module puts a verdict into words: what would make a row, combination or product pass, and why a total does."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation, Term
from rfbatch.assessment.standalone import Rows
from rfbatch.assessment.sums import unlocated_rows
from rfbatch.common.decibels import to_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, plain, ratio_text, round_down, round_up, significant, span_text
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import SAR_UP_TO_MHZ, Quantity, exceeds
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.measured import MeasuredSar
from rfbatch.rules.provisions import Provision
from rfbatch.rules.rule_set import LowPowerRoute, RuleSet

_APART = "prevent these radios from transmitting simultaneously"
_FARTHER = "increase the separation distance"


def _to_pass(options: list[str]) -> str:
    return f"To pass, {', or '.join(options)}."


def _keep_distance(distance_cm: float | None) -> str:
    return _FARTHER if distance_cm is None else f"{_FARTHER} to {round_up(distance_cm):.2f} cm"


def with_distance(advice: str, distance_cm: float | None) -> str:
    """Return the advice with another distance, or with none. Beside a product's minimum, it must not give a second."""
    return re.sub(rf"{_FARTHER} to [\d.]+ cm", _keep_distance(distance_cm), advice)


def _advice_without_method(rows: Rows, i: int) -> str:
    channels, rule_set = rows.channels, RULE_SETS[rows.rules[i]]
    low, high = channels.low_mhz[i], channels.high_mhz[i]
    where = f"{'all of ' if high > low else ''}{span_text(low, high)} MHz at {plain(channels.distance_cm[i])} cm"
    if rows.forced[i]:
        return f"{rows.method_id[i]} does not cover {where}. Clear the Method cell, or have the exposure measured."
    if rows.exposure.has_fields[i] and not channels.implant[i]:
        return f"{rule_set.id} has no level for measured fields at {where}. Have the exposure evaluated in another way."
    what = "an implant" if channels.implant[i] and not rule_set.implant_method else where
    return f"No method of {rule_set.id} covers {what}. Have the exposure measured."


def _row_changes(rows: Rows, i: int) -> list[str]:
    """Return the changes of power, gain and distance, each of which would make a row pass by its present method."""
    headroom, changes, has_chains = rows.headroom, [], bool(rows.channels.chains[i] > 1)
    if not math.isnan(power_dbm := round_down(headroom.max_power_dbm[i])):
        changes.append(f"lower the tune-up power{' of all chains' * has_chains} to {power_dbm:.2f} dBm")
    gain_dbi = round_down(headroom.max_gain_dbi[i])
    if gain_dbi < rows.powers.gain_dbi[i] and not rows.powers.gain_assumed[i]:
        changes.append(f"lower the {'directional' if has_chains else 'antenna'} gain to {gain_dbi:.2f} dBi")
    if round_up(headroom.manual_cm[i]) > rows.channels.distance_cm[i] and rows.method[i].depends_on_distance:
        changes.append(_keep_distance(headroom.manual_cm[i]))
    return changes


def _remedy(rows: Rows, i: int) -> str | None:
    """Return the remedy of the first restriction that blocks a row at its lowest frequency."""
    at_lowest = replace(rows.exposure[i : i + 1], frequency_mhz=rows.channels.low_mhz[i : i + 1])
    restrictions = RULE_SETS[rows.rules[i]].restrictions_of(rows.method[i])
    return next((restriction.remedy for restriction in restrictions if restriction.blocks(at_lowest)[0]), None)


def _field_reductions(rows: Rows, i: int) -> list[str]:
    """Return the level for each measured field that is over it, as the lowest level within the row's range."""
    rule_set, low, high = RULE_SETS[rows.rules[i]], rows.channels.low_mhz[i], rows.channels.high_mhz[i]
    frequencies = np.array([low, high, *(edge for edge in rule_set.edges_mhz if low < edge < high)])
    points = replace(rows.exposure[np.full(len(frequencies), i)], frequency_mhz=frequencies)
    levels: dict[Quantity, float] = {}
    for clause in rule_set.measured_fields.clauses:
        if exceeds(clause.ratio(points)).any():
            lowest = float(np.nanmin(clause.limit(points)))
            levels[clause.quantity] = min(levels.get(clause.quantity, lowest), lowest)
    return [f"{field.words} to {_level_text(level)} {field.unit}" for field, level in levels.items()]


def _level_text(level: float) -> str:
    """Return a level with three significant digits, rounded down."""
    scale = 10 ** math.floor(math.log10(level))
    return plain(round_down(level / scale) * scale)


def _advice_on_measurement(rows: Rows, i: int) -> str:
    method = rows.method[i]
    if isinstance(method, MeasuredField):
        change = f"lower {listed(_field_reductions(rows, i))}, by less power or a longer distance, and measure again"
    else:
        change = f"lower the exposure by {round_up(-rows.headroom.margin_db[i]):.2f} dB and measure it again"
    why = " A measurement is over its limit, so no other method can pass this row."
    return _to_pass([change]) + why * bool(rows.overruled[i])


def _why_general_limits(rows: Rows, i: int) -> str:
    """Return why an Occupational row takes the general population limits, with a space before it."""
    if not (rows.channels.occupational[i] and rows.method[i]):
        return ""
    provisions = (each for each in rows.method[i].provisions if each.takes_general_limits)
    return "".join(f" {each.stated}" for each in provisions if each.applies(rows.exposure[i : i + 1])[0])


def row_advice(rows: Rows, i: int) -> str:
    """Return what would make a row pass."""
    return _row_advice(rows, i) + _why_general_limits(rows, i)


def needs_sar_test(rows: Rows, i: int) -> bool:
    """Return whether a row is not exempt, and a measured SAR would decide it."""
    channels = rows.channels
    is_in_range = channels.near[i] and channels.high_mhz[i] <= SAR_UP_TO_MHZ and not channels.implant[i]
    return bool(rows.verdict[i] == Verdict.EVALUATE and is_in_range)


def _row_advice(rows: Rows, i: int) -> str:
    if rows.traits.has_method[i] and rows.method[i].measured and rows.verdict[i] == Verdict.FAIL:
        return _advice_on_measurement(rows, i)
    if not rows.traits.has_method[i]:
        return _advice_without_method(rows, i)
    options = _row_changes(rows, i)
    if rows.traits.restricted[i] and (remedy := _remedy(rows, i)):
        return f"{', or '.join([remedy[0].upper() + remedy[1:], *options])}."
    if rows.method[i].measured and not isinstance(rows.method[i], MeasuredField):
        return _advice_on_measurement(rows, i)
    if rows.verdict[i] == Verdict.EVALUATE:
        options.append("have SAR measured" if needs_sar_test(rows, i) else "have the exposure evaluated")
    return _to_pass(options or ["have the exposure measured"])


def _by_estimated_sar(combination: CombinationResult, rows: Rows) -> str:
    """Return a hint if the total would pass with lower terms that the regulator may accept, but that are unverified."""
    total = 0.0
    for term in combination.terms:
        share = (method := rows.sum_term.method[term.row]) and method.estimated_share
        total += min(term.value, share * rows.ratio[term.row]) if share else term.value
    if not total <= 1 < combination.sum:
        return ""
    return (
        " With an estimated SAR of 0.25 × the exposure ratio for each exempt radio, the total exposure ratio would "
        f"be {ratio_text(total)}. Check whether the rule allows this."
    )


def _power_reduction(combination: CombinationResult) -> str | None:
    """Return by how much to lower the radios whose terms fall with their power, if that can make the total pass."""
    falling = [term for term in combination.terms if not term.radio.fixed_term]
    falling_sum = sum(term.worst_case for term in falling)
    room = 1 - (combination.worst_case_sum - falling_sum)
    if not (falling and room > 0):
        return None
    whose = "every radio" if len(falling) == len(combination.terms) else listed(term.radio.name for term in falling)
    return f"lower the power of {whose} by {round_up(float(to_db(falling_sum / room))):.2f} dB"


def _total_changes(combination: CombinationResult) -> list[str]:
    """Return the changes, each of which would bring a combination's total within 1."""
    if termless := [term.radio.name for term in combination.terms if math.isnan(term.worst_case)]:
        return [f"have the exposure from {listed(termless)} measured (no method gives a contribution to the total)"]
    changes = []
    if combination.sum <= 1:
        changes.append("clear the Method cell (only the worst-case total is over 1)")
    if reduction := _power_reduction(combination):
        changes.append(reduction)
    if all(term.radio.measured for term in combination.terms) and not changes:
        changes.append("lower the exposure from these radios and measure it again")
    if not math.isnan(combination.min_distance_cm):
        changes.append(_keep_distance(combination.min_distance_cm))
    return changes


def _by_measuring(combination: CombinationResult, rule_set: RuleSet, rows: Rows) -> list[str]:
    """Return the measured values that could still pass a sum of SAR, or what its SPLSR lacks."""
    terms, channels, options = combination.terms, rows.channels, []
    if combination.splsr:
        pair = max(combination.splsr.failing, key=lambda pair: pair.value)
        names = " and ".join(" + ".join(group.radios) for group in pair)
        return [f"move the SAR peaks of {names} farther apart (their SPLSR is over {combination.splsr.limit:g})"]
    lacking, first = np.array(unlocated_rows(rows, terms), dtype=int), terms[0].row
    if not (len(lacking) and (channels.near[lacking] & (channels.high_mhz[lacking] <= SAR_UP_TO_MHZ)).all()):
        return []
    others = lacking[rows.method_id[lacking] != MeasuredSar.id]
    unmeasured, unlocated = (dict.fromkeys(channels.radio[own]) for own in (others, lacking))
    if unmeasured and channels.position[first]:
        options.append(f"have the SAR of {listed(unmeasured)} measured at this position")
    has_sar = any(rows.method_id[term.row] == MeasuredSar.id for term in terms)
    if rule_set.splsr and has_sar and not channels.occupational[first]:
        needs = {"SAR": unmeasured, "SAR peak": unlocated}
        cells = " and ".join(f"the {column} of {listed(radios)}" for column, radios in needs.items() if radios)
        options.append(f"type {cells} on Positions, for the peak location separation ratio (SPLSR)")
    return options


def _passes_if_spaced(terms: list[Term], route: LowPowerRoute) -> bool:
    return all(not term.radio.measured and term.radio.power_mw <= route.power_mw for term in terms)


def combination_advice(combination: CombinationResult, rule_set: RuleSet, rows: Rows) -> str:
    """Return what would make a combination pass, or nothing if it does."""
    if combination.verdict is Verdict.PASS:
        return ""
    failing = listed(term.radio.name for term in combination.terms if term.radio.verdict is not Verdict.PASS)
    pass_standalone = f"make {failing} pass standalone"
    if combination.passes_together:
        return _to_pass([pass_standalone])
    options = [*_by_measuring(combination, rule_set, rows), *_total_changes(combination)]
    if (route := rule_set.low_power_route) and _passes_if_spaced(combination.terms, route):
        options.append(f"enter an Antenna spacing of at least {route.spacing_cm:g} cm")
    options.append(_APART)
    if failing:
        return f"{_to_pass([pass_standalone])} For the total exposure ratio, also {', or '.join(options)}."
    return _to_pass(options) + _by_estimated_sar(combination, rows)


def _cited(provision: Provision) -> str:
    return f"{provision.stated.removesuffix('.')} ({provision.citation})."


def combination_grounds(combination: CombinationResult, rule_set: RuleSet, spacing_cm: float) -> list[str]:
    """Return what a verdict depends on besides the plain total, as the workbook and the exhibit both print it."""
    grounds = []
    if rule_set.low_power_route and combination.low_power_passes and not combination.sum_passes:
        powers = listed(f"{significant(term.radio.power_mw)} mW" for term in combination.terms)
        apart = "" if math.isnan(spacing_cm) else f", and the antennas are {plain(spacing_cm)} cm apart"
        grounds.append(f"{_cited(rule_set.low_power_route.provision)} The powers are {powers}{apart}.")
    if rule_set.splsr and combination.splsr:
        grounds.append(_cited(rule_set.splsr))
    if rule_set.general_terms and combination.at_general_limits:
        grounds.append(_cited(rule_set.general_terms))
    if combination.worst_case:
        grounds.append(
            "In the worst case, each transmitter at 20 cm or more contributes its MPE ratio if that is higher. The "
            f"total exposure ratio is then {ratio_text(combination.worst_case_sum)}. The verdict covers both totals."
        )
    return grounds


def product_advice(evaluation: Evaluation, rows: Rows, by_row: Mapping[int, str]) -> str:
    """Return the advice for the worst radio or, if all radios pass standalone, for the worst combination.

    `by_row` holds the advice that replaces a row's own.
    """
    radio = max(evaluation.radios, key=lambda radio: (radio.verdict, np.nan_to_num(rows.ratio[radio.worst_row])))
    failing = [c for c in evaluation.combinations if c.verdict is not Verdict.PASS]
    untested = [each.name for each in evaluation.radios if evaluation.position and needs_sar_test(rows, each.worst_row)]
    if untested and radio.verdict is Verdict.EVALUATE and radio.worst_row not in by_row:
        return f"A SAR test is required for {listed(untested)}. Type the result on Positions."
    if radio.verdict is not Verdict.PASS:
        others = sum(other.verdict is not Verdict.PASS for other in evaluation.radios) > 1
        more = others or not all(c.passes_together for c in failing)
        subject, advice = rows.label(radio.worst_row), by_row.get(radio.worst_row) or row_advice(rows, radio.worst_row)
    elif failing:
        worst = max(failing, key=lambda c: (c.verdict, np.nan_to_num(c.worst_case_sum, nan=np.inf)))
        subject, advice, more = worst.source.name, worst.advice, len(failing) > 1
    else:
        return ""
    if (
        more
        and not by_row.get(radio.worst_row)
        and evaluation.min_distance_cm > rows.channels.distance_cm[radio.worst_row]
    ):
        farther = _keep_distance(evaluation.min_distance_cm)
        return _to_pass([farther, f"correct several rows or combinations, starting with {subject}"])
    if not math.isnan(evaluation.min_distance_cm):
        advice = with_distance(advice, evaluation.min_distance_cm)
    return f"{subject}: {advice}{' Other rows or combinations also need a change.' if more else ''}"
