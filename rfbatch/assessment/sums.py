"""Each radio's terms, and each combination's sum and verdict."""

import math
from itertools import pairwise

import numpy as np

from rfbatch.assessment.powers import is_coil_by_radiation
from rfbatch.assessment.results import CombinationResult, RadioResult, Term
from rfbatch.assessment.standalone import Rows, Terms, highest_terms, worst_in_runs
from rfbatch.common.arrays import highest, run_starts
from rfbatch.common.decibels import to_db
from rfbatch.common.verdicts import Verdict
from rfbatch.reading.joining.products import Combination
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.rules.fcc.splsr import LIMIT_1G, LIMIT_10G, Group, Splsr, splsr_of
from rfbatch.rules.measured import MeasuredSar
from rfbatch.rules.rule_set import RuleSet

_ONE = 1 + FLOAT_ERROR


def radio_results(rows: Rows) -> list[RadioResult]:
    """Return a result for each run of rows of one product, rule set, position and radio."""
    starts = run_starts(rows.rules_position, rows.channels.position_code, rows.channels.radio_code)
    worst, traits = worst_in_runs(rows.verdict, rows.ratio, starts), rows.traits.of_runs(starts)
    # A power that is not known cannot take the low-power route.
    is_unknown = is_coil_by_radiation(rows.channels, rows.powers) & rows.exposure.has_fields
    power_mw = np.where(is_unknown, np.nan, rows.powers.power_mw)
    columns = (
        *(highest_terms(terms.value, starts) for terms in (rows.sum_term, rows.general_term, rows.worst_case_term)),
        *(np.maximum.reduceat(values, starts) for values in (power_mw, rows.headroom.least_cm)),
        *(traits.exemption, traits.measured, traits.fixed_term, traits.some_density, traits.worst_case),
        *(traits.density_term, traits.far_field_term),
    )
    bounds = pairwise([*starts.tolist(), len(rows)])
    return [
        RadioResult(rows.channels.radio[row], range(*own), Verdict(rows.verdict[row]), row, *values)
        for row, own, *values in zip(worst.tolist(), bounds, *(column.tolist() for column in columns), strict=True)
    ]


def _max_gain_dbi(rows: Rows, radio: RadioResult, terms: Terms, room: float) -> float:
    """Return the highest gain at which the radio passes standalone and its term stays within `room`."""
    own = radio.own
    term, share = terms.value[own], rows.headroom.eirp_share[own]
    is_set_by_power = share < 1 - FLOAT_ERROR  # so a lower gain would not lower the term
    no_gain_helps = (np.maximum(term, rows.worst_case_term.value[own])[is_set_by_power] > room * _ONE).any()
    if not room > 0 or no_gain_helps:
        return math.nan
    gains_dbi = np.minimum(rows.powers.gain_dbi[own] + to_db(room / (term * share)), rows.headroom.max_gain_dbi[own])
    return gain_dbi if math.isfinite(gain_dbi := float(gains_dbi.min())) else math.nan


def _low_power_passes(rule_set: RuleSet, terms: list[Term], spacing_cm: float) -> bool:
    """Return whether the radios are exempt together by low power. Measured terms that add up to over 1 prevent that."""
    route = rule_set.low_power_route
    measured_total = np.nansum([term.value for term in terms if term.radio.measured])
    if route is None or not measured_total <= _ONE:
        return False
    power_ratios = [term.radio.power_mw / route.power_mw for term in terms]
    is_low_in_total = sum(power_ratios) < 1 - FLOAT_ERROR
    each_is_low_and_apart = highest(power_ratios) <= _ONE and spacing_cm >= route.spacing_cm
    return is_low_in_total or each_is_low_and_apart


def _terms(rows: Rows, radios: list[RadioResult], at_general_limits: bool) -> list[Term]:
    """Return what each radio adds to the sum, and the gain that it may have given the others."""
    row_terms = rows.terms(at_general_limits)
    term_rows = [radio.general_term_row if at_general_limits else radio.term_row for radio in radios]
    values = row_terms.value[term_rows].tolist()
    worst_cases = np.maximum(values, rows.worst_case_term.value[[radio.worst_case_row for radio in radios]]).tolist()
    total = math.fsum(worst_cases)
    return [
        Term(radio, row, value, worst_case, _max_gain_dbi(rows, radio, row_terms, room=1 - (total - worst_case)))
        for radio, row, value, worst_case in zip(radios, term_rows, values, worst_cases, strict=True)
    ]


def _distances_cm(
    rows: Rows, radios: list[RadioResult], sum_passes: bool, low_power_passes: bool
) -> tuple[float, float]:
    """Return the distance at which the sum reaches 1, and the distance that a manual may state."""
    kept_cm = max(float(rows.channels.separation_cm[radio.own].max()) for radio in radios) if sum_passes else math.nan
    if all(radio.far_field_term for radio in radios):
        # The square of a far-field row's minimum distance is its term × d².
        distance_cm = math.hypot(*(radio.least_cm for radio in radios))
        return distance_cm, kept_cm if kept_cm < distance_cm else distance_cm
    return math.nan, 0.0 if low_power_passes else kept_cm  # the sum is known only at the distances that were evaluated


def unlocated_rows(rows: Rows, terms: list[Term]) -> list[int]:
    """Return the rows that take a sum over its limit, but have no measured SAR with a known peak."""
    total, found = math.fsum(term.value for term in terms), list[int]()
    for term in terms:
        own = term.radio.own
        shares = np.where(rows.method_id[own] == MeasuredSar.id, rows.channels.unlocated_share[own], 1)
        values = np.fmax(rows.sum_term.value[own], rows.worst_case_term.value[own])
        is_over = total - term.value + values * shares > _ONE
        found += (own.start + np.flatnonzero(is_over & (shares > 0))).tolist()
    return found


def _splsr(rows: Rows, rule_set: RuleSet, terms: list[Term]) -> Splsr | None:
    """Return the SPLSR if it applies: to measured SAR with known peaks, against the General limits."""
    channels, first = rows.channels, terms[0].row
    if not (rule_set.splsr and channels.position[first]) or channels.occupational[first] or unlocated_rows(rows, terms):
        return None
    peaks = (dict.fromkeys(peak for own in channels.peaks_mm[term.radio.own] for peak in own) for term in terms)
    groups = [Group((t.radio.name,), float(rows.value[t.row]), tuple(own)) for t, own in zip(terms, peaks, strict=True)]
    return splsr_of(groups, LIMIT_10G if channels.extremity[first] else LIMIT_1G, float(rows.limit[first]))


def combine(
    rows: Rows, rule_set: RuleSet, source: Combination, radios: list[RadioResult], spacing_cm: float
) -> CombinationResult:
    """Return the sum and verdict of radios that transmit together. It is never better than that of any one radio."""
    occupational = rows.channels.occupational[radios[0].worst_row]
    at_general_limits = bool(rule_set.general_terms and occupational and any(radio.exemption for radio in radios))
    terms = _terms(rows, radios, at_general_limits)
    total, worst_case_total = math.fsum(term.value for term in terms), math.fsum(term.worst_case for term in terms)
    sum_passes = worst_case_total <= _ONE
    low_power_passes = _low_power_passes(rule_set, terms, spacing_cm)
    verdict_over_one = Verdict.FAIL if all(radio.density_term for radio in radios) else Verdict.EVALUATE
    splsr = _splsr(rows, rule_set, terms) if total > _ONE else None
    is_within = sum_passes or bool(splsr and splsr.passes)
    if is_within or low_power_passes:
        verdict = Verdict.PASS
    elif total > _ONE:
        verdict = verdict_over_one
    else:  # only the worst case is over 1, or a term is unknown
        verdict = Verdict.EVALUATE
    min_distance_cm, manual_cm = _distances_cm(rows, radios, is_within, low_power_passes)
    return CombinationResult(
        source=source,
        terms=terms,
        at_general_limits=at_general_limits,
        sum=total,
        worst_case_sum=worst_case_total,
        over=verdict_over_one,
        sum_passes=sum_passes,
        low_power_passes=low_power_passes,
        verdict=max(verdict, *(radio.verdict for radio in radios)),
        min_distance_cm=min_distance_cm,
        manual_cm=manual_cm,
        splsr=splsr,
    )
