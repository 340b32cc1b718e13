"""How far each row is from just passing by its method."""

import numpy as np

from rfbatch.assessment.sweep import Sweep, by_method
from rfbatch.common.arrays import Columns, Floats, Ints
from rfbatch.common.decibels import to_db
from rfbatch.rules.exposure import FAR_FROM_CM, Exposure, within
from rfbatch.rules.rule_set import RuleSet

# Each is the higher the worse, and NaN where nothing would make the row pass.
_NEEDS = ("power_ratio", "eirp_ratio", "least_cm", "manual_cm")


def _needs(rule_set: RuleSet, rows: Exposure, selected: Ints) -> Columns:
    out: Columns = {name: np.full(len(rows), np.nan) for name in _NEEDS}
    for method, these, own in by_method(rule_set, rows, selected):
        power_ratio, eirp_ratio = method.power_ratios(own)
        least_cm = method.least_distance_cm(own)
        # A manual states no less than the distance at which the figures were computed, or than 20 cm for a far row.
        clear_cm = np.where(own.near, np.minimum(own.distance_cm, method.floor_cm), FAR_FROM_CM)
        for restriction in rule_set.restrictions_of(method):
            if restriction.bounds_eirp:
                eirp_ratio = np.maximum(eirp_ratio, restriction.ratio(own))
            else:
                power_ratio = np.maximum(power_ratio, restriction.ratio(own))
            clear_cm = np.maximum(clear_cm, restriction.clear_from_cm(own))
        out["power_ratio"][these], out["eirp_ratio"][these] = power_ratio, eirp_ratio
        out["least_cm"][these] = least_cm if method.far_field_term else np.where(np.isnan(clear_cm), np.nan, least_cm)
        if method.exemption and method.far_field_term:  # only its term depends on distance
            clear_cm = np.where(within(eirp_ratio), clear_cm, np.nan)
        out["manual_cm"][these] = np.maximum(least_cm, clear_cm)
    return out


def needs_of_rows(sweep: Sweep, judged: Columns, shown_method: Ints, starts: Ints) -> Columns:
    """The greatest need over each row's points.

    Headroom is by the row's shown method wherever that applies; the distance for the manual, by each point's own.
    """
    rule_set, method, wanted = sweep.rule_set, judged["method"].copy(), shown_method[sweep.owner]
    needs = _needs(rule_set, sweep.rows, method)
    if (wanted != method).any():
        for candidate, these, own in by_method(rule_set, sweep.rows, wanted):
            method[these] = np.where(np.isnan(candidate.limit(own)), method[these], wanted[these])
        needs = _needs(rule_set, sweep.rows, method) | {"manual_cm": needs["manual_cm"]}
    if sweep.poor_antenna.any():
        poor_antenna = _needs(rule_set, sweep.poor_antenna_rows, judged["poor_antenna_method"])
        needs = {
            name: np.where(sweep.poor_antenna, np.maximum(own, poor_antenna[name]), own) for name, own in needs.items()
        }
    # The share of the value that EIRP makes up, by which a sum's term follows the gain.
    share = np.zeros(len(method))
    for candidate, these, own in by_method(rule_set, sweep.rows, judged["method"]):
        if candidate.quantity.needs_gain:
            share[these] = candidate.power_ratios(own)[1] / judged["ratio"][these]
    return {name: np.maximum.reduceat(values, starts) for name, values in (needs | {"eirp_share": share}).items()}


def add_headroom(rows: Columns) -> None:
    """NaN where no figure would make the row pass, or where it passes at any."""

    def finite(values: Floats) -> Floats:
        return np.where(np.isfinite(values), values, np.nan)

    rows["margin_db"] = finite(-to_db(rows["ratio"])) + 0.0
    rows["max_power_dbm"] = finite(rows["tune_up_dbm"] - to_db(np.maximum(rows["power_ratio"], rows["eirp_ratio"])))
    max_gain_dbi = finite(rows["gain_dbi"] - to_db(rows["eirp_ratio"]))
    rows["max_gain_dbi"] = np.where(within(rows["power_ratio"]), max_gain_dbi, np.nan)
    rows["min_distance_cm"] = np.where(rows["depends_on_distance"], rows["least_cm"], np.nan)
