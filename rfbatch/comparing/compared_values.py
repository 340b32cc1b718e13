"""What is compared between matched rows, and which way is worse."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.verdicts import Verdict
from rfbatch.comparing.change import Aspect, Change, Value, Where
from rfbatch.comparing.matching import Matched
from rfbatch.comparing.revision import NOT_STATED

Test: TypeAlias = Callable[[Matched, str], Bools]
_NOISE = 1e-9


def _floats(pairs: Matched, column: str) -> tuple[Floats, Floats]:
    return pairs.old[column].to_numpy(dtype=float), pairs.new[column].to_numpy(dtype=float)


def _differs(pairs: Matched, column: str) -> Bools:
    old, new = pairs.old[column], pairs.new[column]
    if old.dtype.kind != "f":
        return np.asarray(old.fillna("").to_numpy() != new.fillna("").to_numpy(), dtype=bool)
    # Decibels are noisy about zero; a ratio may be tiny and still double.
    near_zero = _NOISE if column.endswith(("_db", "_dbm", "_dbi")) else 0
    return ~np.isclose(*_floats(pairs, column), rtol=_NOISE, atol=near_zero, equal_nan=True)


def _always(pairs: Matched, column: str) -> Bools:
    return np.ones(len(pairs.new), dtype=bool)


def _never(pairs: Matched, column: str) -> Bools:
    return ~_always(pairs, column)


def _higher(pairs: Matched, column: str) -> Bools:
    """Return where the value is higher, or is no longer known."""
    old, new = _floats(pairs, column)
    return (new > old) | np.isnan(new)


def _lower(pairs: Matched, column: str) -> Bools:
    """Return where the value is lower, or is no longer known."""
    old, new = _floats(pairs, column)
    return (new < old) | np.isnan(new)


def _gain_is_typed(pairs: Matched) -> Bools:
    """Return where the gain is a number. A gain of `max` rises to meet the limit, so its ratio tells nothing."""
    return np.asarray(~(pairs.old["at_max"].to_numpy(dtype=bool) & pairs.new["at_max"].to_numpy(dtype=bool)))


def _higher_as_typed(pairs: Matched, column: str) -> Bools:
    return _higher(pairs, column) & _gain_is_typed(pairs)


def _worse_verdict(pairs: Matched, column: str) -> Bools:
    old, new = (np.array([Verdict[name] for name in frame[column].tolist()]) for frame in (pairs.old, pairs.new))
    return new > old


def _higher_worst_sum(pairs: Matched, column: str) -> Bools:
    had, has = (frame["has_sums"].to_numpy(dtype=bool) for frame in (pairs.old, pairs.new))
    return np.asarray(has & (~had | _higher_as_typed(pairs, column)))


def _higher_stricter_ratio(pairs: Matched, column: str) -> Bools:
    old, new = _floats(pairs, column)
    return np.asarray((new > np.fmax(old, _floats(pairs, "ratio")[0])) & _gain_is_typed(pairs))


def _lower_measured_at(pairs: Matched, column: str) -> Bools:
    """Return where a SAR was measured at a lower power. An empty cell stands for the tune-up power."""
    old, new = _floats(pairs, column)
    return new < np.where(np.isnan(old), _floats(pairs, "tune_up_dbm")[0], old)


def _lower_part_of_limit(pairs: Matched, column: str) -> Bools:
    """Return where the allowed gain is lower. An absent one sets no bound."""
    old, new = _floats(pairs, column)
    return new < old


def _new_frequencies(pairs: Matched, column: str) -> Bools:
    return _lower(pairs, "low_mhz") | _higher(pairs, "high_mhz")


def _is_range(pairs: Matched) -> Bools:
    (old_low, new_low), (old_high, new_high) = _floats(pairs, "low_mhz"), _floats(pairs, "high_mhz")
    return np.asarray((old_low != old_high) | (new_low != new_high))


def _another_device_type(pairs: Matched, column: str) -> Bools:
    """Return where the type differs, given that a device of no stated type is evaluated as a Mobile one."""
    alike = [NOT_STATED, "Mobile"]
    return ~(pairs.old[column].isin(alike) & pairs.new[column].isin(alike)).to_numpy(dtype=bool)


def _became_portable(pairs: Matched, column: str) -> Bools:
    return (pairs.new[column] == "near").to_numpy(dtype=bool)


def _after(*causes: str) -> Test:
    """Return a test for the rows in which one of these columns changed."""
    return lambda pairs, _: np.logical_or.reduce([_differs(pairs, cause) for cause in causes])


def _in_one_unit(test: Test) -> Test:
    return lambda pairs, column: test(pairs, column) & ~_differs(pairs, "method") & ~_differs(pairs, "unit")


class Compared(NamedTuple):
    """A column that is compared, with the tests of whether a change is worse and whether it is listed."""

    column: str
    aspect: Aspect
    worse: Test  # asked only of rows where it differs
    listed: Test = _always


def _cause(key: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Compared:
    return Compared(key, Aspect(key, name, unit), worse, listed)


def _effect(key: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Compared:
    return Compared(key, Aspect(key, name, unit, is_cause=False), worse, listed)


def _cause_under(key: str, column: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Compared:
    """Describe an input column that has no JSON key of its own, and stands under `key`."""
    return Compared(column, Aspect(key, name, unit, json_prefix=name), worse, listed)


_MEASUREMENTS = (
    "sar_1g_w_kg",
    "sar_10g_w_kg",
    "sar_measured_at_dbm",
    "measured_mw_cm2",
    "measured_v_m",
    "measured_a_m",
)
_VERDICT = _effect("verdict", "Verdict", "", _worse_verdict)
_STRICTER_RATIO = Aspect(
    "method", "Exposure ratio, stricter reading", is_cause=False, json_prefix="Ratio by the stricter reading"
)
_EXPOSURE_CONDITION = Aspect(
    "use",
    "Exposure condition",
    is_cause=False,
    json_prefix="Near or far",
    value_words=(("near", "portable (under 20 cm)"), ("far", "mobile or fixed")),
)

CHANNEL_VALUES = (
    _cause("tune_up_dbm", "Tune-up power", "dBm", _higher),
    _cause("gain_dbi", "Antenna gain", "dBi", _higher, lambda pairs, _: _gain_is_typed(pairs)),
    _cause("distance_cm", "Separation distance", "cm", _lower),
    _cause("frequency_mhz", "Frequency", "MHz", _always, lambda pairs, _: ~_is_range(pairs)),
    _cause_under("channel", "span", "Frequency range", "MHz", _new_frequencies, lambda pairs, _: _is_range(pairs)),
    _cause_under("mode", "duty_percent", "Duty cycle", "%", _higher),
    _cause_under("antenna", "cable_loss_db", "Cable loss", "dB", _lower),
    _cause_under("antenna", "chains", "Chains", "", _higher),
    _cause_under("method", "reflection_factor", "Reflection factor", "", _higher),
    _cause_under("method", "sar_1g_w_kg", "SAR 1 g", "W/kg", _higher),
    _cause_under("method", "sar_10g_w_kg", "SAR 10 g", "W/kg", _higher),
    _cause_under("method", "sar_measured_at_dbm", "SAR measured at", "dBm", _lower_measured_at),
    _cause_under("method", "measured_mw_cm2", "Measured density", "mW/cm²", _higher),
    _cause_under("method", "measured_v_m", "Measured E", "V/m", _higher),
    _cause_under("method", "measured_a_m", "Measured H", "A/m", _higher),
    _VERDICT,
    _effect("ratio", "Exposure ratio", "", _higher_as_typed),
    Compared("stricter_ratio", _STRICTER_RATIO, _higher_stricter_ratio),
    Compared("near", _EXPOSURE_CONDITION, _became_portable),
    _effect("method", "Method", "", _never),
    _effect("frequency_mhz", "Worst-case frequency", "MHz", _never, lambda pairs, _: _is_range(pairs)),
    # These would repeat every change of power, gain or distance, so they are listed only after the other causes.
    _effect("power_mw", "Time-averaged power", "mW", _higher, _after("duty_percent")),
    _effect("eirp_mw", "EIRP", "mW", _higher_as_typed, _after("duty_percent", "cable_loss_db")),
    _effect("value", "Result", "", _higher_as_typed, _in_one_unit(_after("reflection_factor", *_MEASUREMENTS))),
    _effect("limit", "Limit", "", _never, _in_one_unit(_always)),
)
USE_VALUES = (
    _cause_under("use", "device_type", "Device type", "", _another_device_type),
    _cause_under("use", "population", "Population", "", _always),
    _cause_under("use", "body_part", "Body part", "", _always),
    _cause_under("antenna", "spacing_cm", "Antenna spacing", "cm", _lower),
)
COMBINATION_VALUES = (_VERDICT, _effect("sum", "Total exposure ratio", "", _higher_as_typed))
PRODUCT_VALUES = (
    _VERDICT,
    _effect("worst_ratio", "Highest standalone ratio", "", _higher_as_typed),
    _effect("worst_sum", "Highest total ratio", "", _higher_worst_sum),
    # It also rises with the distance that was evaluated, which is no worsening.
    _effect("min_distance_cm", "Minimum separation distance", "cm", _never),
)
LIMIT_VALUES = (
    _cause("max_gain_dbi", "Maximum allowed antenna gain", "dBi", _lower),
    _effect("alone_dbi", "Allowed gain, standalone", "dBi", _lower_part_of_limit),
    _effect("together_dbi", "Allowed gain, simultaneous", "dBi", _lower_part_of_limit),
    _effect("service_dbi", "Allowed gain, service rule", "dBi", _lower_part_of_limit),
)


def _value(value: Any) -> Value:
    return value if isinstance(value, str) or (isinstance(value, float) and np.isfinite(value)) else None


def places(frame: pd.DataFrame) -> list[Where]:
    return list(map(Where, *(frame[label].tolist() for label in Where._fields)))


def spans(frame: pd.DataFrame) -> list[str | None]:
    return [f"{span} MHz" for span in frame["span"].tolist()] if "span" in frame else [None] * len(frame)


def changed_values(pairs: Matched, compared: Sequence[Compared]) -> Iterator[Change]:
    if pairs.new.empty:
        return
    where, frequency = places(pairs.new), spans(pairs.new)
    for column, aspect, worse, listed in compared:
        if not len(rows := np.flatnonzero(_differs(pairs, column) & listed(pairs, column))):
            continue
        old, new, is_worse = pairs.old[column].tolist(), pairs.new[column].tolist(), worse(pairs, column).tolist()
        units = pairs.new["unit"].fillna("").tolist() if column in ("value", "limit") else None
        for row in rows.tolist():
            with_unit = aspect._replace(unit=units[row]) if units else aspect
            yield Change(where[row], with_unit, _value(old[row]), _value(new[row]), is_worse[row], frequency[row])
