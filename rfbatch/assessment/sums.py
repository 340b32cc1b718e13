"""Each radio's terms, and each combination's sum and verdict."""

import math
from itertools import pairwise

import numpy as np

from rfbatch.assessment.results import CombinationResult, RadioResult, Term
from rfbatch.assessment.standalone import Rows, Terms, highest_terms, worst_in_runs
from rfbatch.common.arrays import highest, run_starts
from rfbatch.common.decibels import to_db
from rfbatch.common.verdicts import Verdict
from rfbatch.reading.joining.products import Combination
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.rules.rule_set import RuleSet

_ONE = 1 + FLOAT_ERROR


def radio_results(rows: Rows) -> list[RadioResult]:
    """One for each run of rows of one product, rule set and radio."""
    starts = run_starts(rows.rules_position, rows.channels.radio_code)
    worst, traits = worst_in_runs(rows.verdict, rows.ratio, starts), rows.traits.of_runs(starts)
    columns = (
        *(highest_terms(terms.value, starts) for terms in (rows.sum_term, rows.general_term, rows.worst_case_term)),
        *(np.maximum.reduceat(values, starts) for values in (rows.powers.power_mw, rows.headroom.least_cm)),
        *(traits.exemption, traits.measured, traits.fixed_term, traits.some_density, traits.worst_case),
        *(traits.density_term, traits.far_field_term),
    )
    bounds = pairwise([*starts.tolist(), len(rows)])
    return [
        RadioResult(rows.channels.radio[row], range(*own), Verdict(rows.verdict[row]), row, *figures)
        for row, own, *figures in zip(worst.tolist(), bounds, *(column.tolist() for column in columns), strict=True)
    ]


def _max_gain_dbi(rows: Rows, radio: RadioResult, terms: Terms, room: float) -> float:
    """The highest gain at which the radio passes alone and its term stays within `room`."""
    own = radio.own
    term, share = terms.value[own], rows.headroom.eirp_share[own]
    if (
        rows.in_doubt[radio.worst_row]
        or not room > 0
        or (np.maximum(term, rows.worst_case_term.value[own])[share < 1 - FLOAT_ERROR] > room * _ONE).any()
    ):
        return math.nan
    gains_dbi = np.minimum(rows.powers.gain_dbi[own] + to_db(room / (term * share)), rows.headroom.max_gain_dbi[own])
    return gain_dbi if math.isfinite(gain_dbi := float(gains_dbi.min())) else math.nan


def _low_power_passes(rule_set: RuleSet, radios: list[RadioResult], spacing_cm: float) -> bool:
    route = rule_set.low_power_route
    if route is None:
        return False
    powers = [radio.power_mw / route.power_mw for radio in radios]
    return sum(powers) < 1 - FLOAT_ERROR or (highest(powers) <= _ONE and spacing_cm >= route.spacing_cm)


def combine(
    rows: Rows, rule_set: RuleSet, source: Combination, radios: list[RadioResult], spacing_cm: float
) -> CombinationResult:
    occupational = rows.channels.occupational[radios[0].worst_row]
    general = bool(rule_set.general_terms and occupational and any(radio.exemption for radio in radios))
    term_rows = [radio.general_term_row if general else radio.term_row for radio in radios]
    values = rows.terms(general).value[term_rows].tolist()
    worst_case = np.maximum(values, rows.worst_case_term.value[[radio.worst_case_row for radio in radios]]).tolist()
    total, worst_case_total = math.fsum(values), math.fsum(worst_case)
    terms = [
        Term(radio, row, value, own, _max_gain_dbi(rows, radio, rows.terms(general), 1 - (worst_case_total - own)))
        for radio, row, value, own in zip(radios, term_rows, values, worst_case, strict=True)
    ]

    over = Verdict.FAIL if all(radio.density_term for radio in radios) else Verdict.EVALUATE
    measured_total = np.nansum([term.value for term in terms if term.radio.measured])
    sum_passes = worst_case_total <= _ONE
    low_power_passes = bool(measured_total <= _ONE) and _low_power_passes(rule_set, radios, spacing_cm)
    verdict = Verdict.PASS if sum_passes or low_power_passes else over if total > _ONE else Verdict.EVALUATE

    far_field = all(radio.far_field_term for radio in radios)
    # A far-field row's least distance squared is its term × d².
    min_distance_cm = math.hypot(*(radio.least_cm for radio in radios)) if far_field else math.nan
    if far_field:
        manual_cm = min_distance_cm
    elif low_power_passes:
        manual_cm = 0.0
    elif sum_passes:  # the sum is known only at the distances that were evaluated
        manual_cm = max(float(rows.channels.distance_cm[radio.own].max()) for radio in radios)
    else:
        manual_cm = math.nan
    verdict = max(verdict, *(radio.verdict for radio in radios))
    return CombinationResult(
        source,
        terms,
        general,
        total,
        worst_case_total,
        over,
        sum_passes,
        low_power_passes,
        verdict,
        min_distance_cm,
        manual_cm,
    )
