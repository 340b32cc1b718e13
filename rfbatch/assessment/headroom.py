"""How far each row is from just passing by its method."""

import numpy as np

from rfbatch.arrays import Columns, Floats, Ints
from rfbatch.assessment.trials import Trials, by_method
from rfbatch.decibels import to_db
from rfbatch.rules.exposure import FAR_FROM_CM, Exposure, within
from rfbatch.rules.rule_set import RuleSet

# Each is the higher the worse, and NaN where nothing would make the row pass.
_NEEDS = ("power_load", "eirp_load", "least_cm", "manual_cm")


def _needs(rule_set: RuleSet, rows: Exposure, selected: Ints) -> Columns:
    out: Columns = {name: np.full(len(rows), np.nan) for name in _NEEDS}
    for method, these, own in by_method(rule_set, rows, selected):
        power_load, eirp_load = method.loads(own)
        least_cm = method.least_distance_cm(own)
        # A manual states no less than the distance at which the figures were computed, or than 20 cm for a far row.
        clear_cm = np.where(own.near, np.minimum(own.distance_cm, method.floor_cm), FAR_FROM_CM)
        for bar in rule_set.bars_of(method):
            if bar.bounds_eirp:
                eirp_load = np.maximum(eirp_load, bar.load(own))
            else:
                power_load = np.maximum(power_load, bar.load(own))
            clear_cm = np.maximum(clear_cm, bar.clear_from_cm(own))
        out["power_load"][these], out["eirp_load"][these] = power_load, eirp_load
        out["least_cm"][these] = least_cm if method.far_field_term else np.where(np.isnan(clear_cm), np.nan, least_cm)
        if method.exemption and method.far_field_term:  # only its term depends on distance
            clear_cm = np.where(within(eirp_load), clear_cm, np.nan)
        out["manual_cm"][these] = np.maximum(least_cm, clear_cm)
    return out


def needs_of_rows(trials: Trials, judged: Columns, shown_method: Ints, starts: Ints) -> Columns:
    """The greatest need over each row's trials.

    Headroom is by the row's shown method wherever that applies; the distance for the manual, by each trial's own.
    """
    rule_set, method, wanted = trials.rule_set, judged["method"].copy(), shown_method[trials.owner]
    needs = _needs(rule_set, trials.rows, method)
    if (wanted != method).any():
        for candidate, these, own in by_method(rule_set, trials.rows, wanted):
            method[these] = np.where(np.isnan(candidate.limit(own)), method[these], wanted[these])
        needs = _needs(rule_set, trials.rows, method) | {"manual_cm": needs["manual_cm"]}
    if trials.doubted.any():
        doubted = _needs(rule_set, trials.doubted_rows, judged["doubted_method"])
        needs = {name: np.where(trials.doubted, np.maximum(own, doubted[name]), own) for name, own in needs.items()}
    # The share of the value that EIRP makes up, by which a sum's term follows the gain.
    share = np.zeros(len(method))
    for candidate, these, own in by_method(rule_set, trials.rows, judged["method"]):
        if candidate.quantity.needs_gain:
            share[these] = candidate.loads(own)[1] / judged["ratio"][these]
    return {name: np.maximum.reduceat(values, starts) for name, values in (needs | {"eirp_share": share}).items()}


def add_headroom(rows: Columns) -> None:
    """NaN where no figure would make the row pass, or where it passes at any."""

    def finite(values: Floats) -> Floats:
        return np.where(np.isfinite(values), values, np.nan)

    rows["margin_db"] = finite(-to_db(rows["ratio"])) + 0.0
    rows["max_power_dbm"] = finite(rows["tune_up_dbm"] - to_db(np.maximum(rows["power_load"], rows["eirp_load"])))
    max_gain_dbi = finite(rows["gain_dbi"] - to_db(rows["eirp_load"]))
    rows["max_gain_dbi"] = np.where(within(rows["power_load"]), max_gain_dbi, np.nan)
    rows["min_distance_cm"] = np.where(rows["depends_on_distance"], rows["least_cm"], np.nan)
