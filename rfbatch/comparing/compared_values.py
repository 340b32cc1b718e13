"""What is compared between matched rows, and which way is worse."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.verdicts import Verdict
from rfbatch.comparing.chains import rises
from rfbatch.comparing.change import Aspect, Change, Value, Where
from rfbatch.comparing.matching import Matched
from rfbatch.comparing.revision import NOT_STATED
from rfbatch.rules import METHOD_NAMES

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


def _lost_exemption(pairs: Matched, column: str) -> Bools:
    return np.asarray(pairs.old["is_exempt"].to_numpy(dtype=bool) & ~pairs.new["is_exempt"].to_numpy(dtype=bool))


def _a_chain_rises(pairs: Matched, column: str) -> Bools:
    old, new = (frame[f"{column}_values"].tolist() for frame in (pairs.old, pairs.new))
    return np.array(list(map(rises, old, new)), dtype=bool)


def _became_correlated(pairs: Matched, column: str) -> Bools:
    old, new = pairs.old[column].to_numpy(), pairs.new[column].to_numpy()
    return np.asarray((new == "Correlated") | ((new == "CDD") & (old == "Uncorrelated")), dtype=bool)


def _more_power(pairs: Matched, column: str) -> Bools:
    return _higher(pairs, "tune_up_dbm")


def _stated_in_both(pairs: Matched, column: str) -> Bools:
    return ((pairs.old[column] != "") & (pairs.new[column] != "")).to_numpy(dtype=bool)


def _known_in_both(pairs: Matched, column: str) -> Bools:
    return ~np.isnan(np.add(*_floats(pairs, column)))


def _below_the_power_used(pairs: Matched, column: str) -> Bools:
    """Return where a higher measured power hides the declared one, in either revision."""
    (old, new), (old_used, new_used) = _floats(pairs, column), _floats(pairs, "tune_up_dbm")
    return np.asarray(_known_in_both(pairs, column) & ((old < old_used - _NOISE) | (new < new_used - _NOISE)))


def _reaches_no_row(pairs: Matched, column: str) -> Bools:
    """Return where the rows keep their own distances. The use's distance still changes the statement for the manual."""
    return _known_in_both(pairs, column) & ~_differs(pairs, "row_distances")


def _basis_changes_the_power(pairs: Matched, column: str) -> Bools:
    """Return where the basis matters. The same power as a total and per chain is one declaration."""
    return _stated_in_both(pairs, column) & _differs(pairs, "tune_up_dbm")


def _gain_of_one_chain(pairs: Matched, column: str) -> Bools:
    return np.asarray(_gain_is_typed(pairs) & (np.maximum(*_floats(pairs, "chains")) == 1))


def _gain_of_several_chains(pairs: Matched, column: str) -> Bools:
    return _gain_is_typed(pairs) & ~_gain_of_one_chain(pairs, column)


def _power_is_derived(pairs: Matched, column: str) -> Bools:
    """Return where another listed change gives the total: that of a chain, of their number, or of a radiated power."""
    by_one_chain = _differs(pairs, "chain_balance")
    by_their_number = _differs(pairs, "chains") & ~_differs(pairs, "chain_power")
    is_radiated = ~(pairs.old["is_conducted"] | pairs.new["is_conducted"]).to_numpy(dtype=bool)
    by_radiated = is_radiated & _known_in_both(pairs, "radiated_dbm") & _differs(pairs, "radiated_dbm")
    return np.asarray(by_one_chain | by_their_number | by_radiated)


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
    derived: Test = _never  # where an input follows from another change, and so counts as a result


def _cause(key: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Compared:
    return Compared(key, Aspect(key, name, unit), worse, listed)


def _effect(key: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Compared:
    return Compared(key, Aspect(key, name, unit, is_cause=False), worse, listed)


def _cause_under(key: str, column: str, name: str, unit: str, worse: Test, listed: Test = _always) -> Compared:
    """Describe an input column that has no JSON key of its own, and stands under `key`."""
    return Compared(column, Aspect(key, name, unit, json_prefix=name), worse, listed)


def _declared(key: str, column: schema.Column, worse: Test, listed: Test = _always) -> Compared:
    """Describe an input column by its name and unit in the template. In JSON it stands under `key`."""
    unit, is_product_wide = column.unit.label if column.unit else "", column in schema.PRODUCTS.rare
    aspect = Aspect(key, column.name, unit, json_prefix=column.name, is_product_wide=is_product_wide)
    return Compared(column.key, aspect, worse, listed)


_MEASUREMENTS = tuple(column.key for column in (*schema.MEASUREMENTS, schema.SAR_MEASURED_AT))
_SHARING = ("chain_balance", "chains")  # while these stay, each chain moves with the total
_METHOD = Aspect("method", "Method", is_cause=False, value_words=tuple(METHOD_NAMES.items()), is_always_told=True)
_VERDICT = _effect("verdict", "Verdict", "", _worse_verdict)
_EXPOSURE_CONDITION = Aspect(
    "use",
    "Exposure condition",
    is_cause=False,
    json_prefix="Near or far",
    value_words=(("near", "portable (under 20 cm)"), ("far", "mobile or fixed")),
)

CHANNEL_VALUES = (
    _cause("tune_up_dbm", "Tune-up power", "dBm", _higher)._replace(derived=_power_is_derived),
    _cause_under("mode", "chain_power", "Tune-up power per chain", "dBm", _a_chain_rises, _after(*_SHARING))._replace(
        derived=lambda pairs, _: ~_differs(pairs, "chain_balance")
    ),
    _cause_under("mode", "declared_dbm", "Declared maximum power", "dBm", _higher, _below_the_power_used),
    _declared("mode", schema.POWER_BASIS, _more_power, _basis_changes_the_power),
    _cause_under("mode", "radiated_dbm", "Radiated power (EIRP)", "dBm", _higher, _known_in_both),
    _cause("gain_dbi", "Antenna gain", "dBi", _higher, _gain_of_one_chain),
    _cause_under("antenna", "chain_gain", "Antenna gain per chain", "dBi", _a_chain_rises, _gain_of_several_chains),
    _effect("gain_dbi", "Directional gain", "dBi", _higher, _gain_of_several_chains),
    _declared("antenna", schema.MIMO, _became_correlated, _stated_in_both),
    Compared("distance_cm", Aspect("distance_cm", "Separation distance", "cm", is_product_wide=True), _lower),
    _cause("frequency_mhz", "Frequency", "MHz", _always, lambda pairs, _: ~_is_range(pairs)),
    _cause_under("channel", "span", "Frequency range", "MHz", _new_frequencies, lambda pairs, _: _is_range(pairs)),
    _declared("mode", schema.DUTY, _higher),
    _declared("antenna", schema.CABLE_LOSS, _lower),
    _declared("antenna", schema.CHAINS, _higher),
    _declared("method", schema.REFLECTION, _higher),
    *(_declared("method", column, _higher) for column in schema.MEASUREMENTS),
    _declared("method", schema.SAR_MEASURED_AT, _lower_measured_at),
    _VERDICT,
    _effect("ratio", "Exposure ratio", "", _higher_as_typed),
    Compared("near", _EXPOSURE_CONDITION, _became_portable),
    Compared("method", _METHOD, _lost_exemption),
    _effect("frequency_mhz", "Worst-case frequency", "MHz", _never, lambda pairs, _: _is_range(pairs)),
    # These would repeat every change of power, gain or distance, so they are listed only after the other causes.
    _effect("power_mw", "Time-averaged power", "mW", _higher, _after("duty_percent")),
    _effect("eirp_mw", "EIRP", "mW", _higher_as_typed, _after("duty_percent", "cable_loss_db")),
    _effect("value", "Result", "", _higher_as_typed, _in_one_unit(_after("reflection_factor", *_MEASUREMENTS))),
    _effect("limit", "Limit", "", _never, _in_one_unit(_always)),
)
USE_VALUES = (
    _cause_under("use", "device_type", "Device type", "", _another_device_type),
    _cause_under("use", "own_distance_cm", "Distance on Products", "cm", _lower, _reaches_no_row),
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
    for column, aspect, worse, listed, derived in compared:
        if not len(rows := np.flatnonzero(_differs(pairs, column) & listed(pairs, column))):
            continue
        old, new, is_worse = pairs.old[column].tolist(), pairs.new[column].tolist(), worse(pairs, column).tolist()
        units = pairs.new["unit"].fillna("").tolist() if column in ("value", "limit") else None
        is_derived, as_result = derived(pairs, column).tolist(), aspect._replace(is_cause=False)
        for row in rows.tolist():
            own = as_result if is_derived[row] else aspect
            with_unit = own._replace(unit=units[row]) if units else own
            yield Change(where[row], with_unit, _value(old[row]), _value(new[row]), is_worse[row], frequency[row])
