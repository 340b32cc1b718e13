"""What is compared between matched rows, which way is worse, and where a change is listed."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Objects
from rfbatch.common.verdicts import Verdict
from rfbatch.comparing.chains import rises, steps_db
from rfbatch.comparing.change import Aspect, Change, Value, Where
from rfbatch.comparing.matching import NOISE, Matched
from rfbatch.comparing.revision import MEASUREMENTS, NOT_STATED
from rfbatch.rules import METHOD_NAMES

_Test: TypeAlias = Callable[[Any, Any], Any]  # of the old and the new values
_CONDITIONS = (("near", "portable (under 20 cm)"), ("far", "mobile or fixed"))


def _higher(old: Floats, new: Floats) -> Bools:
    """Return where the value is higher, or is no longer known."""
    return (new > old) | np.isnan(new)


def _lower(old: Floats, new: Floats) -> Bools:
    return _higher(-old, -new)


def _worse_verdict(old: Objects, new: Objects) -> list[bool]:
    return [Verdict[now] > Verdict[was] for was, now in zip(old, new, strict=True)]


class Compared(NamedTuple):
    """A column that is compared. Its other fields hold for all rows, or have a value for each."""

    column: str
    aspect: Aspect
    worse: _Test | Bools | bool  # asked only of rows where it differs
    listed: Bools | bool = True
    derived: Bools | bool = False  # an input follows from another change, and so counts as a result


def _cause(key: str, name: str, unit: str = "") -> tuple[str, Aspect]:
    return key, Aspect(key, name, unit)


def _effect(key: str, name: str, unit: str = "") -> tuple[str, Aspect]:
    return key, Aspect(key, name, unit, is_cause=False)


def _under(key: str, column: str, name: str, unit: str = "") -> tuple[str, Aspect]:
    """Describe an input that has no JSON key of its own, and stands under `key`."""
    return column, Aspect(key, name, unit, json_prefix=name)


def _declared(key: str, column: schema.Column) -> tuple[str, Aspect]:
    """Describe an input by its name and unit in the template. In JSON it stands under `key`."""
    unit, is_product_wide = column.unit.label if column.unit else "", column in schema.PRODUCTS.rare
    return column.key, Aspect(key, column.name, unit, json_prefix=column.name, is_product_wide=is_product_wide)


def _gain_is_typed(pairs: Matched) -> Bools:
    """Return where the gain is a number. A gain of `max` rises to meet the limit, so its ratio tells nothing."""
    return ~(pairs.old["at_max"] & pairs.new["at_max"]).to_numpy(dtype=bool)


def _higher_as_typed(pairs: Matched) -> _Test:
    return lambda old, new: _higher(old, new) & _gain_is_typed(pairs)


def _a_chain_rises(pairs: Matched, column: str) -> _Test:
    return lambda *_: list(map(rises, *pairs.values(f"{column}_values")))


_VERDICT = Compared(*_effect("verdict", "Verdict"), _worse_verdict)


def _powers(pairs: Matched) -> Iterator[Compared]:
    old_dbm, new_dbm = pairs.values("tune_up_dbm")
    # Another listed change may give the total: that of one chain, of their number, or of a radiated power.
    by_one_chain, by_number = pairs.differ("chain_balance"), pairs.differ("chains")
    is_radiated = ~np.logical_or(*pairs.values("is_conducted")) & pairs.known("radiated_dbm")
    derived = by_one_chain | (by_number & ~pairs.differ("chain_power")) | (is_radiated & pairs.differ("radiated_dbm"))
    yield Compared(*_cause("tune_up_dbm", "Tune-up power", "dBm"), _higher, derived=derived)
    per_chain = _under("mode", "chain_power", "Tune-up power per chain", "dBm")  # else it moves with the total
    yield Compared(*per_chain, _a_chain_rises(pairs, "chain_power"), by_one_chain | by_number, derived=~by_one_chain)
    old, new = pairs.values("declared_dbm")
    is_under_measured = pairs.known("declared_dbm") & ((old < old_dbm - NOISE) | (new < new_dbm - NOISE))
    yield Compared(*_under("mode", "declared_dbm", "Declared maximum power", "dBm"), _higher, is_under_measured)
    basis_matters = pairs.known("power_basis") & pairs.differ("tune_up_dbm")
    yield Compared(*_declared("mode", schema.POWER_BASIS), _higher(old_dbm, new_dbm), basis_matters)
    radiated = _under("mode", "radiated_dbm", "Radiated power (EIRP)", "dBm")
    yield Compared(*radiated, _higher, pairs.known("radiated_dbm"))


def _gains(pairs: Matched) -> Iterator[Compared]:
    is_typed, has_chains = _gain_is_typed(pairs), np.maximum(*pairs.values("chains")) > 1
    yield Compared(*_cause("gain_dbi", "Antenna gain", "dBi"), _higher, is_typed & ~has_chains)
    per_chain = _under("antenna", "chain_gain", "Antenna gain per chain", "dBi")
    yield Compared(*per_chain, _a_chain_rises(pairs, "chain_gain"), is_typed & has_chains)
    yield Compared(*_effect("gain_dbi", "Directional gain", "dBi"), _higher, is_typed & has_chains)
    old, new = pairs.values("mimo")
    is_more_correlated = (new == "Correlated") | ((new == "CDD") & (old == "Uncorrelated"))
    yield Compared(*_declared("antenna", schema.MIMO), is_more_correlated, pairs.known("mimo"))


def of_channels(pairs: Matched) -> Iterator[Compared]:
    yield from (*_powers(pairs), *_gains(pairs))
    yield Compared("distance_cm", Aspect("distance_cm", "Separation distance", "cm", is_product_wide=True), _lower)
    low, high = pairs.values("low_mhz"), pairs.values("high_mhz")
    is_range = (low[0] != high[0]) | (low[1] != high[1])
    yield Compared(*_cause("frequency_mhz", "Frequency", "MHz"), True, ~is_range)
    yield Compared(*_under("channel", "span", "Frequency range", "MHz"), _lower(*low) | _higher(*high), is_range)
    yield Compared(*_declared("mode", schema.DUTY), _higher)
    yield Compared(*_declared("antenna", schema.CABLE_LOSS), _lower)
    yield Compared(*_declared("antenna", schema.CHAINS), _higher)
    yield from (Compared(*_declared("method", c), _higher) for c in (schema.REFLECTION, *schema.MEASUREMENTS))
    measured_at = pairs.old["sar_measured_at_dbm"].fillna(pairs.old["tune_up_dbm"]).to_numpy()
    yield Compared(*_declared("method", schema.SAR_MEASURED_AT), lambda _, new: new < measured_at)
    yield Compared(*_declared("method", schema.SAR_PEAK), False)  # the SPLSR tells whether it is worse
    yield _VERDICT
    higher = _higher_as_typed(pairs)
    yield Compared(*_effect("ratio", "Exposure ratio"), higher)
    condition = Aspect("use", "Exposure condition", is_cause=False, json_prefix="Near or far", value_words=_CONDITIONS)
    yield Compared("near", condition, lambda _, new: new == "near")
    was_exempt, is_exempt = pairs.values("is_exempt")
    method = Aspect("method", "Method", is_cause=False, value_words=tuple(METHOD_NAMES.items()))
    yield Compared("method", method, was_exempt & ~is_exempt)
    yield Compared(*_effect("frequency_mhz", "Worst-case frequency", "MHz"), False, is_range)
    # These would repeat every change of power, gain or distance, so they are listed only after the other causes.
    yield Compared(*_effect("power_mw", "Time-averaged power", "mW"), _higher, pairs.differ("duty_percent"))
    yield Compared(*_effect("eirp_mw", "EIRP", "mW"), higher, pairs.differ("duty_percent", "cable_loss_db"))
    in_one_unit = ~pairs.differ("method", "unit")
    yield Compared(*_effect("value", "Result"), higher, in_one_unit & pairs.differ("reflection_factor", *MEASUREMENTS))
    yield Compared(*_effect("limit", "Limit"), False, in_one_unit)


def of_uses(pairs: Matched) -> Iterator[Compared]:
    are_mobile = np.logical_and(*np.isin(pairs.values("device_type"), [NOT_STATED, "Mobile"]))  # as an empty one counts
    yield Compared(*_under("use", "device_type", "Device type"), ~are_mobile)
    # Where the rows keep their own distances, that of the use still changes the statement for the manual.
    reaches_no_row = pairs.known("own_distance_cm") & ~pairs.differ("row_distances")
    yield Compared(*_under("use", "own_distance_cm", "Distance on Products", "cm"), _lower, reaches_no_row)
    yield Compared(*_under("position", "positions", "Test positions"), False, ~pairs.known("positions"))
    yield Compared(*_under("use", "population", "Population"), True)
    yield Compared(*_under("use", "body_part", "Body part"), True)
    yield Compared(*_under("antenna", "spacing_cm", "Antenna spacing", "cm"), _lower)


def of_combinations(pairs: Matched) -> Iterator[Compared]:
    yield _VERDICT
    yield Compared(*_effect("sum", "Total exposure ratio"), _higher_as_typed(pairs))
    yield Compared(*_effect("splsr", "SPLSR"), np.less)  # where it comes or goes, the sum or the verdict tells


def of_products(pairs: Matched) -> Iterator[Compared]:
    higher, (had, has) = _higher_as_typed(pairs), pairs.values("has_sums")
    yield _VERDICT
    yield Compared(*_effect("worst_ratio", "Highest standalone ratio"), higher)
    yield Compared(*_effect("worst_sum", "Highest total ratio"), has & (~had | higher(*pairs.values("worst_sum"))))
    # It also rises with the distance that was evaluated, which is no worsening.
    yield Compared(*_effect("min_distance_cm", "Minimum separation distance", "cm"), False)


def of_antenna_limits(_pairs: Matched) -> Iterator[Compared]:
    yield Compared(*_cause("max_gain_dbi", "Maximum allowed antenna gain", "dBi"), _lower)
    for key, kind in {"alone_dbi": "standalone", "together_dbi": "simultaneous", "service_dbi": "service rule"}.items():
        yield Compared(*_effect(key, f"Allowed gain, {kind}", "dBi"), np.greater)  # an absent one sets no bound


def _value(value: Any) -> Value:
    return value if isinstance(value, str) or (isinstance(value, float) and np.isfinite(value)) else None


def places(frame: pd.DataFrame) -> list[Where]:
    return list(map(Where, *(frame[label].tolist() for label in Where._fields)))


def spans(frame: pd.DataFrame) -> list[str | None]:
    return [f"{span} MHz" for span in frame["span"].tolist()] if "span" in frame else [None] * len(frame)


def changed_values(pairs: Matched, compared: Callable[[Matched], Iterator[Compared]]) -> Iterator[Change]:
    where, frequency = places(pairs.new), spans(pairs.new)
    for column, aspect, worse, listed, derived in compared(pairs) if where else ():
        if not (rows := np.flatnonzero(pairs.differ(column) & listed).tolist()):
            continue
        is_worse = np.broadcast_to(worse(*pairs.values(column)) if callable(worse) else worse, len(where)).tolist()
        old, new, is_derived = pairs.old[column].tolist(), pairs.new[column].tolist(), np.full(len(where), derived)
        units = pairs.new["unit"].fillna("").tolist() if column in ("value", "limit") else [aspect.unit] * len(where)
        lists = pairs.values(f"{column}_values") if f"{column}_values" in pairs.new else None
        for row in rows:
            steps = steps_db(lists[0][row], lists[1][row]) if lists else ()
            own = aspect._replace(unit=units[row], is_cause=aspect.is_cause and not is_derived[row])
            yield Change(where[row], own, _value(old[row]), _value(new[row]), is_worse[row], frequency[row], steps)
