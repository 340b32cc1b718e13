"""A verdict in words: what would make a row, combination or product pass, and why a sum does."""

import math
from dataclasses import replace

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import to_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, plain, ratio_text, round_down, round_up, significant, span_text
from rfbatch.rules import RULE_SETS
from rfbatch.rules.describe import provision_text
from rfbatch.rules.rule_set import RuleSet

_APART = "keep these radios from transmitting together"


def _to_pass(options: list[str]) -> str:
    return f"To pass, {', or '.join(options)}."


def row_advice(rows: Rows, i: int) -> str:
    method, rule_set = rows.method[i], RULE_SETS[rows.rules[i]]
    if not rows.traits.has_method[i]:
        low, high = rows.channels.low_mhz[i], rows.channels.high_mhz[i]
        where = (
            f"{'all of ' if high > low else ''}{span_text(low, high)} MHz at {plain(rows.channels.distance_cm[i])} cm"
        )
        if rows.forced[i]:
            return f"{rows.method_id[i]} does not cover {where}: clear Method, or have the exposure measured."
        what = "an implant" if rows.channels.implant[i] and not rule_set.implant_method else where
        return f"No method of {rule_set.id} covers {what}: have the exposure measured."

    options, has_chains = [], bool(rows.channels.chains[i] > 1)
    if not math.isnan(power_dbm := round_down(rows.headroom.max_power_dbm[i])):
        options.append(f"lower the tune-up power{' of all chains' * has_chains} to {power_dbm:.2f} dBm")
    if round_down(rows.headroom.max_gain_dbi[i]) < rows.powers.gain_dbi[i] and not rows.powers.gain_assumed[i]:
        options.append(
            f"lower the {'directional' if has_chains else 'antenna'} gain to "
            f"{round_down(rows.headroom.max_gain_dbi[i]):.2f} dBi"
        )
    if (distance_cm := round_up(rows.headroom.manual_cm[i])) > rows.channels.distance_cm[
        i
    ] and method.depends_on_distance:
        options.append(f"keep {distance_cm:.2f} cm away")

    if rows.traits.restricted[i]:
        at_ends = replace(rows.exposure[i : i + 1], frequency_mhz=rows.channels.low_mhz[i : i + 1])
        remedy = next(
            (restriction.remedy for restriction in rule_set.restrictions_of(method) if restriction.blocks(at_ends)[0]),
            None,
        )
        if remedy:
            return f"{remedy[0].upper()}{remedy[1:]}{''.join(f', or {option}' for option in options)}."
    if method.measured:
        return _to_pass([f"lower the exposure by {round_up(-rows.headroom.margin_db[i]):.2f} dB and measure it again"])
    if rows.verdict[i] == Verdict.EVALUATE:
        options.append(
            "have SAR measured" if rows.channels.near[i] and rows.channels.high_mhz[i] <= 6000 else "have it evaluated"
        )
    return _to_pass(options or ["have the exposure measured"])


def _by_estimated_sar(combination: CombinationResult, rows: Rows) -> str:
    """Where the regulator may accept lower terms than the ones that could be checked."""
    total = 0.0
    for term in combination.terms:
        share = (method := rows.sum_term.method[term.row]) and method.estimated_share
        total += min(term.value, share * rows.ratio[term.row]) if share else term.value
    if not total <= 1 < combination.sum:
        return ""
    return (
        f" With an estimated SAR of 0.25 × ratio for each exempt radio the sum would be {ratio_text(total)}: check "
        "whether the rule allows that."
    )


def combination_advice(combination: CombinationResult, rule_set: RuleSet, rows: Rows) -> str:
    terms = combination.terms
    if combination.verdict is Verdict.PASS:
        return ""
    failing = listed(term.radio.name for term in terms if term.radio.verdict is not Verdict.PASS)
    if combination.sum_passes or combination.low_power_passes:
        return _to_pass([f"make {failing} pass alone"])

    options = []
    if termless := [term.radio.name for term in terms if math.isnan(term.worst_case)]:
        options.append(f"have the exposure from {listed(termless)} measured, since no method gives a term for the sum")
    else:
        if combination.sum <= 1:
            options.append("clear Method, since it is the worst-case sum that is over 1")
        moving = [term for term in terms if not term.radio.fixed_term]
        moving_sum = sum(term.worst_case for term in moving)
        if moving and (room := 1 - (combination.worst_case_sum - moving_sum)) > 0:
            whose = "every radio" if len(moving) == len(terms) else listed(term.radio.name for term in moving)
            options.append(f"lower the power of {whose} by {round_up(float(to_db(moving_sum / room))):.2f} dB")
        if not math.isnan(combination.min_distance_cm):
            options.append(f"keep {round_up(combination.min_distance_cm):.2f} cm away")
    route = rule_set.low_power_route
    if (
        route
        and not any(term.radio.measured for term in terms)
        and all(term.radio.power_mw <= route.power_mw for term in terms)
    ):
        options.append(f"give an Antenna spacing of at least {route.spacing_cm:g} cm")
    if failing:
        return f"To pass, make {failing} pass alone and, for the sum, {', or '.join([*options, _APART])}."
    return _to_pass([*options, _APART]) + _by_estimated_sar(combination, rows)


def combination_grounds(combination: CombinationResult, rule_set: RuleSet, spacing_cm: float) -> list[str]:
    said = []
    if rule_set.low_power_route and combination.low_power_passes and not combination.sum_passes:
        powers = listed(significant(term.radio.power_mw) for term in combination.terms)
        apart = "" if math.isnan(spacing_cm) else f", and the antennas are {plain(spacing_cm)} cm apart"
        said.append(f"{provision_text(rule_set.low_power_route.provision)}. The powers are {powers} mW{apart}.")
    if rule_set.general_terms and combination.at_general_limits:
        said.append(f"{provision_text(rule_set.general_terms)}.")
    if combination.worst_case:
        said.append(
            "The sum must also hold at worst, with a far row at its MPE ratio; "
            f"it is then {ratio_text(combination.worst_case_sum)}."
        )
    return said


def product_advice(evaluation: Evaluation, rows: Rows) -> str:
    """That of the worst radio or, if the radios pass alone, of the worst combination."""
    radio = max(evaluation.radios, key=lambda radio: (radio.verdict, np.nan_to_num(rows.ratio[radio.worst_row])))
    failing = [c for c in evaluation.combinations if c.verdict is not Verdict.PASS]
    if radio.verdict is not Verdict.PASS:
        others = sum(other.verdict is not Verdict.PASS for other in evaluation.radios) > 1
        more = others or any(not (c.sum_passes or c.low_power_passes) for c in failing)
        subject, advice = rows.label(radio.worst_row), row_advice(rows, radio.worst_row)
    elif failing:
        worst = max(failing, key=lambda c: (c.verdict, np.nan_to_num(c.worst_case_sum, nan=np.inf)))
        subject, advice, more = worst.source.name, worst.advice, len(failing) > 1
    else:
        return ""
    if more and evaluation.min_distance_cm > rows.channels.distance_cm[radio.worst_row]:
        farther = f"keep {round_up(evaluation.min_distance_cm):.2f} cm away"
        return _to_pass([farther, f"mend several rows or sums, first {subject}"])
    return f"{subject}: {advice}{' Other rows or sums need a change too.' if more else ''}"
