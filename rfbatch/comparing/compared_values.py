"""What is compared between matched rows, and which way is worse."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.verdicts import Verdict
from rfbatch.comparing.change import Change, Topic, Value, Where
from rfbatch.comparing.matching import Matched
from rfbatch.comparing.revision import LIMITS, NOT_STATED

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
    """Or no longer known."""
    old, new = _floats(pairs, column)
    return (new > old) | np.isnan(new)


def _lower(pairs: Matched, column: str) -> Bools:
    """Or no longer known."""
    old, new = _floats(pairs, column)
    return (new < old) | np.isnan(new)


def _typed(pairs: Matched) -> Bools:
    """A gain of `max` is raised until it meets the limit, so there the antenna limit tells what got worse."""
    return np.asarray(~(pairs.old["at_max"].to_numpy(dtype=bool) & pairs.new["at_max"].to_numpy(dtype=bool)))


def _higher_as_typed(pairs: Matched, column: str) -> Bools:
    return _higher(pairs, column) & _typed(pairs)


def _worse_verdict(pairs: Matched, column: str) -> Bools:
    old, new = (np.array([Verdict[name] for name in frame[column].tolist()]) for frame in (pairs.old, pairs.new))
    return new > old


def _higher_worst_sum(pairs: Matched, column: str) -> Bools:
    had, has = (frame["has_sums"].to_numpy(dtype=bool) for frame in (pairs.old, pairs.new))
    return np.asarray(has & (~had | _higher_as_typed(pairs, column)))


def _higher_stricter_ratio(pairs: Matched, column: str) -> Bools:
    old, new = _floats(pairs, column)
    return np.asarray((new > np.fmax(old, _floats(pairs, "ratio")[0])) & _typed(pairs))


def _lower_measured_at(pairs: Matched, column: str) -> Bools:
    """Without it a SAR counts as scaled already, which is as if it had been measured at the tune-up power."""
    old, new = _floats(pairs, column)
    return new < np.where(np.isnan(old), _floats(pairs, "tune_up_dbm")[0], old)


def _lower_part_of_limit(pairs: Matched, column: str) -> Bools:
    """Where one of these is absent it sets no bound."""
    old, new = _floats(pairs, column)
    return new < old


def _new_frequencies(pairs: Matched, column: str) -> Bools:
    return _lower(pairs, "low_mhz") | _higher(pairs, "high_mhz")


def _is_range(pairs: Matched) -> Bools:
    (old_low, new_low), (old_high, new_high) = _floats(pairs, "low_mhz"), _floats(pairs, "high_mhz")
    return np.asarray((old_low != old_high) | (new_low != new_high))


def _another_device_type(pairs: Matched, column: str) -> Bools:
    """A device of no stated type is evaluated as a Mobile one."""
    alike = [NOT_STATED, "Mobile"]
    return ~(pairs.old[column].isin(alike) & pairs.new[column].isin(alike)).to_numpy(dtype=bool)


def _after(*causes: str) -> Test:
    return lambda pairs, _: np.logical_or.reduce([_differs(pairs, cause) for cause in causes])


def _in_one_unit(test: Test) -> Test:
    return lambda pairs, column: test(pairs, column) & ~_differs(pairs, "method")


class Figure(NamedTuple):
    column: str
    topic: Topic
    worse: Test  # asked only of rows where it differs
    listed: Test = _always


def _cause(key: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Figure:
    return Figure(key, Topic(key, name, unit), worse, listed)


def _effect(key: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Figure:
    return Figure(key, Topic(key, name, unit, is_cause=False), worse, listed)


def _under(key: str, column: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Figure:
    return Figure(column, Topic(key, name, unit, is_borrowed=True), worse, listed)


_MEASUREMENTS = ("sar_1g_w_kg", "sar_10g_w_kg", "sar_measured_at_dbm", "measured_mw_cm2")
_VERDICT = _effect("verdict", "Verdict", "", _worse_verdict)

CHANNEL_FIGURES = (
    _cause("tune_up_dbm", "Tune-up power", "dBm", _higher),
    _cause("gain_dbi", "Antenna gain", "dBi", _higher, lambda pairs, _: _typed(pairs)),
    _cause("distance_cm", "Distance", "cm", _lower),
    _cause("frequency_mhz", "Frequency", "MHz", _always, lambda pairs, _: ~_is_range(pairs)),
    _under("channel", "span", "Frequency range", "MHz", _new_frequencies, lambda pairs, _: _is_range(pairs)),
    _under("mode", "duty_percent", "Duty cycle", "%", _higher),
    _under("antenna", "cable_loss_db", "Cable loss", "dB", _lower),
    _under("antenna", "chains", "Chains", "", _higher),
    _under("method", "reflection_factor", "Reflection factor", "", _higher),
    _under("method", "sar_1g_w_kg", "SAR 1 g", "W/kg", _higher),
    _under("method", "sar_10g_w_kg", "SAR 10 g", "W/kg", _higher),
    _under("method", "sar_measured_at_dbm", "SAR measured at", "dBm", _lower_measured_at),
    _under("method", "measured_mw_cm2", "Measured density", "mW/cm²", _higher),
    _VERDICT,
    _effect("ratio", "Ratio", "", _higher_as_typed),
    Figure("stricter_ratio", Topic("method", "Ratio by the stricter reading", "", False, True), _higher_stricter_ratio),
    Figure("near", Topic("use", "Near or far", "", False, True), lambda p, c: (p.new[c] == "near").to_numpy()),
    _effect("method", "Method", "", _never),
    _effect("frequency_mhz", "Worst frequency", "MHz", _never, lambda pairs, _: _is_range(pairs)),
    # These would repeat every change of power, gain or distance, so they are listed only after the other causes.
    _effect("power_mw", "Time-averaged power", "mW", _higher, _after("duty_percent")),
    _effect("eirp_mw", "EIRP", "mW", _higher_as_typed, _after("duty_percent", "cable_loss_db")),
    _effect("value", "Value", "", _higher_as_typed, _in_one_unit(_after("reflection_factor", *_MEASUREMENTS))),
    _effect("limit", "Limit", "", _never, _in_one_unit(_always)),
)
USE_FIGURES = (
    _under("use", "device_type", "Device type", "", _another_device_type),
    _under("use", "population", "Population", "", _always),
    _under("use", "body_part", "Body part", "", _always),
    _under("antenna", "spacing_cm", "Antenna spacing", "cm", _lower),
)
COMBINATION_FIGURES = (_VERDICT, _effect("sum", "Sum", "", _higher_as_typed))
PRODUCT_FIGURES = (
    _VERDICT,
    _effect("worst_ratio", "Worst ratio", "", _higher_as_typed),
    _effect("worst_sum", "Worst sum", "", _higher_worst_sum),
    # It also rises with the distance that was evaluated, which is no worsening.
    _effect("min_distance_cm", "Distance for the manual", "cm", _never),
)
LIMIT_FIGURES = (
    _cause("max_gain_dbi", "Antenna limit", "dBi", _lower),
    *(_effect(key, f"Antenna limit, {key.removesuffix('_dbi')}", "dBi", _lower_part_of_limit) for key in LIMITS[:-1]),
)


def _value(value: Any) -> Value:
    return value if isinstance(value, str) or (isinstance(value, float) and np.isfinite(value)) else None


def places(frame: pd.DataFrame) -> list[Where]:
    return list(map(Where, *(frame[label].tolist() for label in Where._fields)))


def spans(frame: pd.DataFrame) -> list[str | None]:
    return [f"{span} MHz" for span in frame["span"].tolist()] if "span" in frame else [None] * len(frame)


def changed_figures(pairs: Matched, figures: Sequence[Figure]) -> Iterator[Change]:
    if pairs.new.empty:
        return
    where, frequency = places(pairs.new), spans(pairs.new)
    for column, topic, worse, listed in figures:
        if not len(rows := np.flatnonzero(_differs(pairs, column) & listed(pairs, column))):
            continue
        old, new, is_worse = pairs.old[column].tolist(), pairs.new[column].tolist(), worse(pairs, column).tolist()
        units = pairs.new["unit"].fillna("").tolist() if column in ("value", "limit") else None
        for row in rows.tolist():
            own = topic._replace(unit=units[row]) if units else topic
            yield Change(where[row], own, _value(old[row]), _value(new[row]), is_worse[row], frequency[row])
