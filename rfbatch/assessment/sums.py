"""Each radio's terms, and each combination's sum and verdict."""

import math

import numpy as np

from rfbatch.assessment.judging import ALL_TRAITS, TERMS
from rfbatch.assessment.results import CombinationResult, RadioResult, Term
from rfbatch.assessment.standalone import highest_terms, worst_in_runs
from rfbatch.common.arrays import Columns, highest, run_starts
from rfbatch.common.decibels import to_db
from rfbatch.common.verdicts import Verdict
from rfbatch.reading.joining.products import Combination
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.rules.rule_set import RuleSet

_ONE = 1 + FLOAT_ERROR


def radio_results(rows: Columns) -> list[RadioResult]:
    """One for each run of rows of one product, rule set and radio."""
    starts = run_starts(rows["rules_position"], rows["radio_code"])
    worst = worst_in_runs(rows["verdict"], rows["ratio"], starts)
    term_rows = {name: highest_terms(rows[name], starts).tolist() for name in TERMS}
    power_mw, least_cm = (np.maximum.reduceat(rows[key], starts).tolist() for key in ("poor_antenna_mw", "least_cm"))
    traits = {name: np.logical_and.reduceat(rows[name], starts).tolist() for name in ALL_TRAITS}
    traits |= {
        name: np.logical_or.reduceat(rows[name], starts).tolist()
        for name in ("exemption", "fixed_term", "some_density", "worst_case")
    }
    bounds = [*starts.tolist(), len(rows["radio"])]
    return [
        RadioResult(
            rows["radio"][row],
            range(bounds[run], bounds[run + 1]),
            Verdict(rows["verdict"][row]),
            row,
            {name: indexes[run] for name, indexes in term_rows.items()},
            power_mw[run],
            least_cm[run],
            frozenset(name for name, has in traits.items() if has[run]),
        )
        for run, row in enumerate(worst.tolist())
    ]


def _max_gain_dbi(rows: Columns, radio: RadioResult, term_key: str, room: float) -> float:
    """The highest gain at which the radio passes alone and its term stays within `room`."""
    own = slice(radio.rows.start, radio.rows.stop)
    term, share = rows[term_key][own], rows["eirp_share"][own]
    if not room > 0 or (np.maximum(term, rows["worst_case_term"][own])[share < 1 - FLOAT_ERROR] > room * _ONE).any():
        return math.nan
    gain_dbi = float(np.minimum(rows["gain_dbi"][own] + to_db(room / (term * share)), rows["max_gain_dbi"][own]).min())
    return gain_dbi if math.isfinite(gain_dbi) else math.nan


def _low_power_passes(rule_set: RuleSet, radios: list[RadioResult], spacing_cm: float) -> bool:
    route = rule_set.low_power_route
    if route is None:
        return False
    powers = [radio.power_mw / route.power_mw for radio in radios]
    return sum(powers) < 1 - FLOAT_ERROR or (highest(powers) <= _ONE and spacing_cm >= route.spacing_cm)


def combine(
    rows: Columns, rule_set: RuleSet, source: Combination, radios: list[RadioResult], spacing_cm: float
) -> CombinationResult:
    def every(trait: str) -> bool:
        return all(trait in radio.traits for radio in radios)

    general = rule_set.general_terms and rows["occupational"][radios[0].worst_row]
    key = "general_term" if general and any("exemption" in radio.traits for radio in radios) else "sum_term"
    values = [float(rows[key][radio.term_rows[key]]) for radio in radios]
    worst_case = [
        highest((value, float(rows["worst_case_term"][radio.term_rows["worst_case_term"]])))
        for radio, value in zip(radios, values, strict=True)
    ]
    total, worst_case_total = math.fsum(values), math.fsum(worst_case)
    terms = [
        Term(radio, radio.term_rows[key], value, own, _max_gain_dbi(rows, radio, key, 1 - (worst_case_total - own)))
        for radio, value, own in zip(radios, values, worst_case, strict=True)
    ]

    over = Verdict.FAIL if every("density_term") else Verdict.EVALUATE
    sum_passes, low_power_passes = worst_case_total <= _ONE, _low_power_passes(rule_set, radios, spacing_cm)
    verdict = Verdict.PASS if sum_passes or low_power_passes else over if total > _ONE else Verdict.EVALUATE

    # A far-field row's least distance squared is its term × d².
    min_distance_cm = math.hypot(*(radio.least_cm for radio in radios)) if every("far_field_term") else math.nan
    if every("far_field_term"):
        manual_cm = min_distance_cm
    elif low_power_passes:
        manual_cm = 0.0
    elif sum_passes:  # the sum is known only at the distances that were evaluated
        manual_cm = max(float(rows["distance_cm"][radio.rows.start : radio.rows.stop].max()) for radio in radios)
    else:
        manual_cm = math.nan
    verdict = max(verdict, *(radio.verdict for radio in radios))
    return CombinationResult(
        source,
        terms,
        key,
        total,
        worst_case_total,
        over,
        sum_passes,
        low_power_passes,
        verdict,
        min_distance_cm,
        manual_cm,
    )
