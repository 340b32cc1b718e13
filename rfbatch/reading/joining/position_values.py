"""The rows of the sheet Positions give a distance and measurements, in place of the ordinary ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Ints, objects
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.antennas import covers, widened
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.reading.tables.table import Table, values_of
from rfbatch.rules.exposure import FAR_FROM_CM, SAR_UP_TO_MHZ, exceeds
from rfbatch.schema import DISTANCE, MEASURED_DENSITY, SAR_1G, SAR_10G, SAR_MEASURED_AT, Column
from rfbatch.terms.text import name_key

_UNUSED_MHZ = ((5350.0, 5470.0),)  # a range of 5 GHz Wi-Fi spans it, but has no channel there


def _or(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


@dataclass(frozen=True, eq=False)
class Given:
    """Each of the sheet's `rows` applies `at` one of the `ordinary` rows, which are repeated for each position."""

    table: Table
    ordinary: Channels
    at: Ints
    rows: Ints

    def typed(self, column: Column) -> Floats:
        places = self.table.frame.index.get_indexer(pd.Index(self.rows))
        return values_of(self.table.entries(column)).astype(float)[places]

    def own(self, column: Column) -> Floats:
        """Return each row's value, or the ordinary one where its cell is empty."""
        return _or(self.typed(column), getattr(self.ordinary, column.key)[self.at])

    def highest(self, values: Floats, where: Bools | bool = True) -> Floats:
        """Return for each ordinary row the highest value that applies at it, or NaN."""
        highest = np.full(len(self.ordinary), np.nan)
        np.fmax.at(highest, self.at, np.where(where, values, np.nan))
        return highest

    def lowest(self, values: Floats, where: Bools | bool = True) -> Floats:
        return -self.highest(-values, where)

    def has(self, where: Bools) -> Bools:
        return np.isin(np.arange(len(self.ordinary)), self.at[where])

    @cached_property
    def has_sar(self) -> Bools:
        return ~np.isnan(_or(self.typed(SAR_1G), self.typed(SAR_10G)))


def _sar_w_kg(given: Given) -> tuple[Floats, Floats, Floats]:
    """Return the highest 1 g and 10 g SAR, and the share of it that a row without a peak reaches."""
    one_gram, ten_grams, extremity = given.typed(SAR_1G), given.typed(SAR_10G), given.ordinary.extremity[given.at]
    # A 1 g SAR is never below the 10 g SAR of the same measurement, so one stands in for the other as a bound.
    at_least_1g, at_most_10g = np.where(extremity, one_gram, _or(one_gram, ten_grams)), _or(ten_grams, one_gram)
    deciding, peaks = np.where(extremity, at_most_10g, at_least_1g), given.table.values(schema.SAR_PEAK)
    has_no_peak = np.array([not peaks[row] for row in given.rows.tolist()], dtype=bool)
    unlocated = np.nan_to_num(given.highest(deciding, has_no_peak) / given.highest(deciding))
    return (
        given.highest(at_least_1g, given.has(~np.isnan(one_gram))[given.at]),
        given.highest(at_most_10g, given.has(~np.isnan(ten_grams))[given.at]),
        np.where(given.has(~has_no_peak), unlocated, 1.0),
    )


def _separation_cm(given: Given, distance_cm: Floats) -> Floats:
    """Return what the person keeps. Only a portable device has depths, and a default claims no closer measurement."""
    ordinary = given.ordinary
    measured_cm = pd.Series(given.lowest(given.own(DISTANCE), given.has_sar))
    closest_cm = measured_cm.groupby(ordinary.product).transform("min").where(ordinary.distance_assumed).to_numpy()
    return np.where(ordinary.near & ~ordinary.fixed, np.fmax(ordinary.separation_cm, closest_cm), distance_cm)


def with_values(given: Given) -> Channels:
    ordinary, numbers = given.ordinary, objects([()] * len(given.ordinary))
    for index, row in zip(given.at.tolist(), given.rows.tolist(), strict=True):
        numbers[index] += (row,)
    peaks, notes, methods = map(given.table.values, (schema.SAR_PEAK, schema.NOTES, schema.METHOD))
    forced = objects([tuple(dict.fromkeys(id for row in own for id in methods[row] or ())) for own in numbers])
    distance_cm = _or(given.lowest(given.own(DISTANCE)), ordinary.distance_cm)
    is_typed = ~np.isnan(given.typed(DISTANCE))
    has_distance = given.has(is_typed)
    is_measured = ~np.isnan([getattr(ordinary, column.key) for column in schema.MEASUREMENTS]).all(axis=0)
    # Farther away, an exemption takes the place of the ordinary SAR. Other measurements still serve there.
    keeps_sar = ~given.has(given.has_sar) & (distance_cm <= ordinary.distance_cm)
    sar_1g_w_kg, sar_10g_w_kg, unlocated_share = _sar_w_kg(given)
    measured_at_dbm = given.lowest(given.own(SAR_MEASURED_AT), given.has_sar)
    return replace(
        ordinary,
        distance_cm=distance_cm,
        separation_cm=_separation_cm(given, distance_cm),
        distance_assumed=ordinary.distance_assumed & ~has_distance,
        has_position_distance=has_distance,
        needs_both_distances=has_distance & (given.has(~is_typed) | is_measured),
        sar_1g_w_kg=np.where(keeps_sar, ordinary.sar_1g_w_kg, sar_1g_w_kg),
        sar_10g_w_kg=np.where(keeps_sar, ordinary.sar_10g_w_kg, sar_10g_w_kg),
        sar_measured_at_dbm=np.where(keeps_sar, ordinary.sar_measured_at_dbm, measured_at_dbm),
        measured_mw_cm2=_or(given.highest(given.typed(MEASURED_DENSITY)), ordinary.measured_mw_cm2),
        forced_methods=np.where(forced.astype(bool), forced, ordinary.forced_methods),
        position_rows=numbers,
        position_notes=objects([" ".join(dict.fromkeys(filter(None, map(notes.get, own)))) for own in numbers]),
        peaks_mm=objects([tuple(filter(None, map(peaks.get, own))) for own in numbers]),
        unlocated_share=unlocated_share,
    )


def _is_beyond_bands(channels: Channels, table: Table) -> Bools:
    """Return the ranges of which a part is outside the Band of every row that applies."""
    bands, ranges = table.values(schema.BAND), zip(channels.low_mhz.tolist(), channels.high_mhz.tolist(), strict=True)
    return np.array(
        [
            low < high and not covers([_UNUSED_MHZ, *(widened(bands[row]) for row in own)], low, high)
            for own, (low, high) in zip(channels.position_rows, ranges, strict=True)
        ]
    )


def _problems(given: Given, channels: Channels) -> Iterator[tuple[str, Bools, Column, str]]:
    """Yield each code with the rows of the sheet that have that problem, their column and the message."""
    at, distance_cm, has_density = given.at, given.own(DISTANCE), ~np.isnan(given.typed(MEASURED_DENSITY))
    message = "A Mobile device is used at 20 cm or more. Correct this Distance, or set Device type to Portable."
    yield "conflict", channels.mobile[at] & (given.typed(DISTANCE) < FAR_FROM_CM), DISTANCE, message
    message = f"A measurement is valid for one antenna only, so the gain cannot be {schema.MAX_GAIN}. Type its gain."
    yield "conflict", channels.gain_is_max[at] & (given.has_sar | has_density), SAR_1G, message
    for column in schema.MEASUREMENTS:
        is_own = given.has_sar if column in (SAR_1G, SAR_10G) else ~np.isnan(given.typed(column))
        measured_cm = _or(given.lowest(distance_cm, is_own), given.ordinary.distance_cm)
        message = (
            f"The radio's {column.name} was measured farther away than this Distance, and is not valid here. "
            f"Type a value for this row, or name the antenna or {schema.BAND.heading} of each row."
        )
        is_closer = (distance_cm < measured_cm[at]) & ~np.isnan(getattr(channels, column.key))[at]
        yield "conflict", is_closer, DISTANCE, message
    power_dbm = np.nan_to_num(given.own(SAR_MEASURED_AT), nan=np.inf)
    message = (
        f"The radio's rows at this position have different values under {SAR_MEASURED_AT.name}. Give each "
        f"its own range under {schema.BAND.heading}, or type SAR values that are already scaled."
    )
    yield "conflict", given.has_sar & (power_dbm > given.lowest(power_dbm, given.has_sar)[at]), SAR_1G, message
    message = (
        "Part of a Frequency range on Channels is outside this Band, but the row's values were used there too. "
        "If they are valid there, widen the Band. If not, add a row for the other part."
    )
    yield "range-beyond-band", _is_beyond_bands(channels, given.table)[at], schema.BAND, message
    is_typed = ~np.isnan(given.typed(SAR_MEASURED_AT))
    message = f"This row has {SAR_MEASURED_AT.name}, but no SAR. Type the SAR, or clear this cell."
    yield "conflict", is_typed & ~given.has_sar, SAR_MEASURED_AT, message
    message = (
        f"{SAR_MEASURED_AT.name} is empty, but another row of the radio has it. Type it here too. "
        "For a SAR that is already scaled, type the tune-up power."
    )
    has_neighbour = np.isin(channels.radio_code[at], channels.radio_code[at[is_typed]])
    yield "missing-value", given.has_sar & np.isinf(power_dbm) & has_neighbour, SAR_MEASURED_AT, message
    needs_1g = ~np.isnan(channels.sar_1g_w_kg) & ~channels.extremity
    lacks_sar = np.where(needs_1g[at], np.isnan(given.typed(SAR_1G)), ~given.has_sar) & ~has_density
    takes_sar = (distance_cm <= given.lowest(distance_cm, given.has_sar)[at]) & (channels.low_mhz[at] <= SAR_UP_TO_MHZ)
    message = (
        "This cell is empty, so the SAR in another row of the radio was used for it. If this row is of another band, "
        f"type its SAR, or fill in {schema.BAND.heading} in both rows."
    )
    for column, where in ((SAR_1G, needs_1g[at]), (SAR_10G, ~needs_1g[at])):
        yield "sar-of-other-row", lacks_sar & takes_sar & where, column, message


def _lost_measurements(inputs: Inputs, ordinary: Channels) -> Iterator[Finding]:
    """Report a measurement on another sheet that is higher than at any position, since it would enter no result."""
    channels, names = inputs.channels, objects(inputs.ownership.names)[inputs.channels.product]
    # A SAR that was measured at a higher power than the ordinary one is scaled up by less.
    less_scaled = from_db(np.fmax(channels.sar_measured_at_dbm - ordinary.sar_measured_at_dbm, 0))
    at_positions = {
        SAR_1G: channels.sar_1g_w_kg / less_scaled,
        SAR_10G: _or(channels.sar_10g_w_kg, channels.sar_1g_w_kg) / less_scaled,
        MEASURED_DENSITY: channels.measured_mw_cm2,
    }
    for column, used in at_positions.items():
        typed, reporter = getattr(ordinary, column.key), Reporter(replace(inputs, channels=ordinary), ordinary)
        cells = np.where(inputs.settings.filled(column, [schema.CHANNELS]), channels.channel_row, -channels.radio_row)
        highest = pd.Series(used).groupby([names, channels.radio, cells]).transform("max").fillna(0).to_numpy()
        is_lost = exceeds(typed / np.maximum(highest, highest.round(2)))
        for i, report in reporter.causes("conflict", is_lost, reporter.per_radio, worst=typed):
            report(
                column,
                f"{column.name} is {plain(typed[i])} here, which gives more than at any position of "
                f"{quoted(channels.radio[i])}. Type it on Positions, in the row of its position, or clear this cell.",
            )
        yield from reporter.findings


def check_values(inputs: Inputs, given: Given) -> Iterator[Finding]:
    channels = inputs.channels
    for code, where, column, message in _problems(given, channels):
        for row, i in dict.fromkeys(zip(given.rows[where].tolist(), given.at[where].tolist(), strict=True)):
            cause = Cause.of(code, position=name_key(channels.position[i]), radio=name_key(channels.radio[i]))
            product = inputs.ownership.names[channels.product[i]]
            yield Finding(code, message, given.table.place(column, row), product, cause=cause)
    yield from _lost_measurements(inputs, given.ordinary)
