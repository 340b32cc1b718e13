"""These guards say how far a Standalone row can be edited before its formulas cannot show that it passes."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import from_db
from rfbatch.common.verdicts import Verdict
from rfbatch.rules.restrictions import FAR_ROWS_FREE_FROM_MHZ
from rfbatch.writing.sheet_writer import OUT_OF_RANGE
from rfbatch.writing.workbook.standalone_columns import INPUTS, beside_method

# A spreadsheet stores a typed 50% as 0.5, so a duty cycle up to this may be a fraction.
_MAYBE_FRACTION = 1
EXPLANATION = (
    "An edit of a blue input on Tune-up or Standalone reaches every row of that channel that shares it. A row shows "
    f"{OUT_OF_RANGE} if the formulas cannot confirm that "
    "it still passes. This happens if you go outside the range of its method, its antenna's band or the values that "
    "a column accepts; move the separation distance across 20 cm; add or remove an input; enter a duty cycle of 1 or "
    "less (type 50, not 50%); change the antenna of a radiated measurement; change the conditions of a measured SAR, "
    "power density or field; change a measurement that the row's method does not use (over its limit, it gives FAIL); "
    "make an edit that may move the worst-case frequency of a range; or edit a product that has an "
    "open question or the warning other-reading. In these cases, change the input workbook and run rfbatch again."
)


class _Bound(NamedTuple):
    """In these rows, a column's value must stay from `low` to `high`. NaN is no bound."""

    key: str
    rows: Bools
    low: Floats
    high: Floats


def unusable_inputs(
    columns: list[schema.Column], filled: frozenset[str], cells: dict[str, str], low_duty: float = 0
) -> list[str]:
    """Return the conditions that an input is added, removed, made text, or outside what its column accepts.

    Only a row that was run with a duty cycle of 1 or less, its `low_duty`, may keep it.
    """
    given = [column for column in columns if column.key in filled]
    conditions = [f"COUNT({','.join(cells[column.key] for column in given)})<{len(given)}"] if given else []
    for column in given:
        cell, low = cells[column.key], _MAYBE_FRACTION if column is schema.DUTY else column.low
        below = f"{cell}{'<=' if column.above_low else '<'}{low:.15G}"
        if column is schema.DUTY and low_duty:
            below = f"AND({below},ABS({cell}-{low_duty:.15G})>1E-12)"
        conditions += [below, f"{cell}>{column.high:.15G}"]
    empty = ",".join(cells[column.key] for column in columns if column.key not in filled)
    return [*conditions, f"COUNTA({empty})>0"] if empty else conditions


def low_duty_percent(rows: Rows) -> Floats:
    """Return each duty cycle that could be mistaken for a fraction, and 0 for the other rows."""
    return np.where(INPUTS[schema.DUTY](rows) <= _MAYBE_FRACTION, rows.channels.duty_percent, 0)


def duty_validation(cell: str) -> dict[str, Any]:
    return {
        "validate": "custom",
        "value": f"=AND({cell}>{_MAYBE_FRACTION},{cell}<=100)",
        "error_title": schema.DUTY.name,
        "error_message": "Type a value over 1 and up to 100, without a % sign: 50, not 50%. For 1 % or less, change "
        "the input workbook and run rfbatch again.",
    }


def _antenna_band(rows: Rows) -> _Bound:
    """Return the bound of the antenna's band, outside which its gain is not known."""
    ends = np.full((2, len(rows)), np.nan)
    for row, (bands, mhz) in enumerate(zip(rows.channels.band_mhz, rows.frequency_mhz.tolist(), strict=True)):
        if bands:
            ends[:, row] = next((band for band in bands if band[0] <= mhz <= band[1]), (mhz, mhz))
    return _Bound(schema.FREQUENCY.key, ~np.isnan(ends[0]), ends[0], ends[1])


def _has_strictest_levels(rows: Rows) -> Bools:
    """Return the rows of measured fields whose shown frequency stays the worst, however the fields are edited."""
    is_strictest = np.zeros(len(rows), dtype=bool)
    for method in filter(None, set(rows.method[rows.by_fields].tolist())):
        these, channels = rows.method == method, rows.channels
        is_strictest[these] = method.is_strictest_in(rows.exposure, channels.low_mhz, channels.high_mhz)[these]
    return is_strictest


def _bounds(rows: Rows) -> list[_Bound]:
    channels, powers, free = rows.channels, rows.powers, np.full(len(rows), np.nan)

    def kept(these: Bools, *columns: schema.Column) -> list[_Bound]:
        return [_Bound(column.key, these, values := INPUTS[column](rows), values) for column in columns]

    radiated = ~np.isnan(powers.highest_radiated_dbm)
    measured = np.logical_or.reduce([~np.isnan(INPUTS[column](rows)) for column in schema.MEASUREMENTS])
    by_measurement = np.array([bool(method and method.measured) for method in rows.method])
    scaled = by_measurement & ~rows.traits.some_density & ~np.isnan(channels.sar_measured_at_dbm)

    # A range is shown at one frequency. In the far field any edit scales all of it alike; elsewhere only power does.
    is_range = channels.high_mhz > channels.low_mhz
    far_field = is_range & rows.traits.far_field_term & ~channels.near & (channels.low_mhz >= FAR_ROWS_FREE_FROM_MHZ)
    may_move = is_range & ~_has_strictest_levels(rows)
    uneven = is_range & ~far_field
    room = np.nan_to_num(from_db(rows.headroom.max_power_dbm - powers.tune_up_dbm))
    room = np.where(rows.traits.worst_case | rows.traits.fixed_term, np.minimum(room, 1), room)
    room = np.where(rows.verdict == Verdict.PASS, np.maximum(room, 1), room)
    return [
        *kept(is_range | measured, schema.FREQUENCY),
        _antenna_band(rows),
        *kept(radiated | measured | uneven, schema.GAIN, schema.CABLE_LOSS),
        *kept(uneven, schema.DISTANCE, schema.REFLECTION),
        _Bound("power_mw", uneven, free, powers.power_mw * room),
        # The ratio may be that of an exemption, while another part of the range is held to the density in its term.
        _Bound("sum_term", far_field, free, np.maximum(rows.sum_term.value, 1)),
        _Bound(schema.DISTANCE.key, measured & ~uneven, channels.distance_cm, free),
        _Bound(schema.DUTY.key, measured, free, INPUTS[schema.DUTY](rows)),
        _Bound("tune_up_dbm", measured & ~scaled, free, powers.tune_up_dbm),
        # A measurement that the shown method leaves aside may decide once it is changed.
        *kept(measured & (may_move | pd.notna(beside_method(rows))), *schema.MEASUREMENTS, schema.SAR_MEASURED_AT),
        # Once it is within its limit, an overruling measurement gives the row back to another method.
        _Bound("ratio", rows.overruled, rows.ratio, free),
    ]


def _beyond(cell: str, low: float, high: float) -> list[str]:
    def limit(value: float, outwards: int) -> str:
        """Return a bound as text, moved clear of float error unless it is short enough to have none."""
        return short if float(short := f"{value:.10G}") == value else f"{value + outwards * 1e-9 * abs(value):.13G}"

    if low == high and limit(low, -1) == limit(high, 1):
        return [f"{cell}<>{limit(low, -1)}"]
    sides = ((low, "<", -1), (high, ">", 1))
    return [f"{cell}{sign}{limit(value, outwards)}" for value, sign, outwards in sides if math.isfinite(value)]


def conditions_beyond(rows: Rows, cells: dict[str, str]) -> list[str]:
    """Return for each row the conditions under which it may not show PASS, joined by commas. Most rows have none."""
    conditions: dict[int, list[str]] = {}
    for key, these, low, high in _bounds(rows):
        index = np.flatnonzero(these & ~np.isnan(np.fmin(low, high)))
        for row, *ends in zip(index.tolist(), low[index].tolist(), high[index].tolist(), strict=True):
            conditions.setdefault(row, []).extend(_beyond(cells[key], *ends))
    return [",".join(dict.fromkeys(conditions.get(row, ()))) for row in range(len(rows))]
