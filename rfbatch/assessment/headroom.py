"""How far each row is from just passing by its method."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rfbatch.assessment.judging import Judgement, finite
from rfbatch.assessment.powers import Powers
from rfbatch.assessment.sweep import Sweep, by_method
from rfbatch.common.arrays import Floats, Ints, PerRow
from rfbatch.common.decibels import to_db
from rfbatch.rules.exposure import FAR_FROM_CM, Exposure, within
from rfbatch.rules.rule_set import RuleSet


@dataclass(frozen=True, eq=False)
class Headroom(PerRow):
    """The values at which each row just passes. NaN means that none makes it pass, or that it passes at any."""

    margin_db: Floats
    max_power_dbm: Floats
    max_gain_dbi: Floats
    least_cm: Floats
    min_distance_cm: Floats  # `least_cm`, where the method depends on distance
    manual_cm: Floats  # the minimum separation distance that a manual may state
    eirp_share: Floats  # of the value, by which a sum's term follows the gain


class _Needs(NamedTuple):
    """What each point needs in order to pass. Higher is worse, and NaN means that nothing would make it pass."""

    power_ratio: Floats
    eirp_ratio: Floats
    least_cm: Floats
    manual_cm: Floats


def _needs(rule_set: RuleSet, rows: Exposure, selected: Ints) -> _Needs:
    needs = np.full((len(_Needs._fields), len(rows)), np.nan)
    for method, these, own in by_method(rule_set, rows, selected):
        power_ratio, eirp_ratio = method.power_ratios(own)
        least_cm = method.least_distance_cm(own)
        # A manual states no less than the distance at which the results were computed, or than 20 cm for a far row.
        clear_cm = np.where(own.near, np.minimum(own.distance_cm, method.floor_cm), FAR_FROM_CM)
        for restriction in rule_set.restrictions_of(method):
            if restriction.bounds_eirp:
                eirp_ratio = np.maximum(eirp_ratio, restriction.ratio(own))
            else:
                power_ratio = np.maximum(power_ratio, restriction.ratio(own))
            clear_cm = np.maximum(clear_cm, restriction.clear_from_cm(own))
        shown_cm = least_cm if method.far_field_term else np.where(np.isnan(clear_cm), np.nan, least_cm)
        if method.exemption and method.far_field_term:  # only its term depends on distance
            clear_cm = np.where(within(eirp_ratio), clear_cm, np.nan)
        needs[:, these] = _Needs(power_ratio, eirp_ratio, shown_cm, np.maximum(least_cm, clear_cm))
    return _Needs(*needs)


def headroom_of(sweep: Sweep, judged: Judgement, shown: Judgement, starts: Ints, powers: Powers) -> Headroom:
    """Return each row's headroom, from the greatest need among its points.

    Headroom is by the row's shown method wherever that applies; the distance for the manual, by each point's own.
    """
    rule_set, method, wanted = sweep.rule_set, judged.method.copy(), shown.method[sweep.owner]
    needs = _needs(rule_set, sweep.rows, method)
    if (wanted != method).any():
        for candidate, these, own in by_method(rule_set, sweep.rows, wanted):
            method[these] = np.where(np.isnan(candidate.limit(own)), method[these], wanted[these])
        needs = _needs(rule_set, sweep.rows, method)._replace(manual_cm=needs.manual_cm)
    share = np.zeros(len(method))
    for candidate, these, own in by_method(rule_set, sweep.rows, judged.method):
        if candidate.quantity.needs_gain:
            share[these] = candidate.power_ratios(own)[1] / judged.ratio[these]
    needs = _Needs(*np.maximum.reduceat(needs, starts, axis=1))
    depends_on_distance = np.array([*(each.depends_on_distance for each in rule_set.methods), False])[shown.method]
    return Headroom(
        margin_db=finite(-to_db(shown.ratio)) + 0.0,
        max_power_dbm=finite(powers.tune_up_dbm - to_db(np.maximum(needs.power_ratio, needs.eirp_ratio))),
        max_gain_dbi=np.where(within(needs.power_ratio), finite(powers.gain_dbi - to_db(needs.eirp_ratio)), np.nan),
        least_cm=needs.least_cm,
        min_distance_cm=np.where(depends_on_distance, needs.least_cm, np.nan),
        manual_cm=needs.manual_cm,
        eirp_share=np.maximum.reduceat(share, starts),
    )
