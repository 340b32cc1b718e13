"""These doubts concern settings: cells that override stricter ones, and values that may mean more than they say."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts import duty, meanings, neighbours, rule_sets
from rfbatch.assessment.doubts.carrying import PER_MODE
from rfbatch.assessment.doubts.doubt import Doubt, Question
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.weighing import RULED_OUT
from rfbatch.assessment.powers import POOR_GAIN_DBI, added_tolerance_db
from rfbatch.common.arrays import Bools, Floats, Ints, objects
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.antennas import in_band
from rfbatch.reading.joining.ownership import names_several
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, RADIOS, Column, TableSchema
from rfbatch.terms.bands import band_around
from rfbatch.terms.text import name_key
from rfbatch.terms.topics import Topic

_TOPICS = {
    schema.DISTANCE: Topic.DISTANCE, schema.GAIN: Topic.GAIN, schema.CABLE_LOSS: Topic.LOSS, schema.DUTY: Topic.DUTY,
    schema.CHAINS: Topic.CHAINS, schema.MIMO: Topic.CORRELATED, schema.POWER_BASIS: Topic.PER_CHAIN,
    schema.TOLERANCE: Topic.TOLERANCE, schema.SAR_1G: Topic.SAR_1G, schema.SAR_10G: Topic.SAR_10G,
    schema.MEASURED_DENSITY: Topic.DENSITY, schema.TARGET: Topic.TARGET, schema.MAX_TUNE_UP: Topic.MAXIMUM,
    schema.MEASURED: Topic.POWER, schema.EIRP: Topic.EIRP, schema.MEASURED_AT: Topic.MEASURED_AT,
    schema.FIELD_STRENGTH: Topic.ADDED, schema.REFLECTION: Topic.REFLECTION, schema.SAR_MEASURED_AT: Topic.SAR_FACTOR,
    schema.MEASURED_E: Topic.E_FIELD, schema.MEASURED_H: Topic.H_FIELD,
}  # fmt: skip
_STRICTER_CHOICES = {schema.MIMO: "Correlated", schema.POWER_BASIS: "Per chain"}
_TEST_RANGES_CM = (100, 300, 500, 1000, 3000)


def _rows_on(finder: Finder, level: TableSchema) -> Ints:
    return finder.inputs.settings.levels[level].index.to_numpy()


def _place(finder: Finder, column: Column, level: TableSchema, row: int) -> Place:
    return finder.inputs.tables[level].place(column, int(_rows_on(finder, level)[row]))


def _sharing(finder: Finder, level: TableSchema) -> Ints:
    """Return how widely each row is shared: 2 among products, 1 among the uses of a product, and 0 not at all."""

    def several(column: Column, when_empty: bool) -> Bools:
        codes, cells = pd.factorize(finder.inputs.settings.values(column, [level]))
        return np.array([*map(names_several, cells), when_empty])[codes]

    return np.where(several(schema.PRODUCT, False), 2, several(schema.USE, True) & finder.channels.use.astype(bool))


def _values_on(finder: Finder, column: Column, level: TableSchema) -> Floats:
    settings = finder.inputs.settings
    if column in _STRICTER_CHOICES:
        return np.where(settings.values(column, [level]) == _STRICTER_CHOICES[column], 1.0, np.nan)
    if column is schema.SAR_MEASURED_AT:
        return from_db(settings.floats(column) - settings.floats(column, [level]))
    if column in (schema.SAR_1G, schema.SAR_10G):
        return settings.floats(column, [level]) * finder.powers.sar_scale
    return settings.floats(column, [level]) - (settings.floats(column) if column is schema.FIELD_STRENGTH else 0)


def _as_note(doubt: Doubt) -> Doubt:
    """Return a setting of one mode as a note, since workbooks of formats 1 and 2 may hold its key."""
    question = doubt.question._replace(correction="No edit is needed, because each mode can have its own value.")
    return replace(doubt, question=question, values=None, result=RULED_OUT)


def _override(finder: Finder, column: Column, winner: TableSchema, loser: TableSchema) -> None:
    settings = finder.inputs.settings
    wins = settings.filled(column, [winner])
    if winner is RADIOS:
        wins &= ~settings.filled(column, [CHANNELS])
    # The template's own override is deliberate, but a higher measurement is never set aside.
    is_offered = column in (*winner.everyday, *winner.rare) and not (
        winner is CHANNELS and column in schema.MEASUREMENTS
    )
    is_deliberate = is_offered & (_sharing(finder, winner) <= _sharing(finder, loser))

    def ask(row: int) -> Question:
        here, there = (_place(finder, column, level, row) for level in (winner, loser))
        text = f"This {column.name} overrides the stricter one in {there}."
        cause = Cause.of("override", column=column.name, sheet=there.sheet)
        return Question(cause, (here, there), text, "Clear the cell that is not correct.")

    values = np.where(wins, _values_on(finder, column, loser), np.nan)
    finder.on_rows(_TOPICS[column], np.where(is_deliberate, np.nan, values), ask)
    if winner is CHANNELS and column in PER_MODE:
        first = len(finder.doubts)
        finder.on_rows(_TOPICS[column], np.where(is_deliberate, values, np.nan), ask)
        finder.doubts[first:] = map(_as_note, finder.doubts[first:])


def _overrides(finder: Finder) -> None:
    tables = finder.inputs.tables
    for column in _TOPICS:
        for winner, loser in combinations([level for level in LEVELS if tables[level].has(column)], 2):
            _override(finder, column, winner, loser)


def _distances(finder: Finder) -> None:
    settings, channels = finder.inputs.settings, finder.channels
    if not settings.filled(schema.DISTANCE, [CHANNELS, RADIOS]).any():
        return
    usual_cm = np.where(channels.portable, schema.PORTABLE_DISTANCE_CM, FAR_FROM_CM)
    on_channels = settings.filled(schema.DISTANCE, [CHANNELS])
    is_shared = np.where(on_channels, _sharing(finder, CHANNELS), _sharing(finder, RADIOS)) > 0
    has_own = settings.filled(schema.DISTANCE, [PRODUCTS]) | (on_channels & settings.filled(schema.DISTANCE, [RADIOS]))
    has_own_type = settings.filled(schema.DEVICE_TYPE, [PRODUCTS]) & (channels.portable | channels.mobile)
    text = "Other products or uses share this Distance, and it is greater than is usual for this Device type."
    ask = finder.asking("shared-distance", schema.DISTANCE, text, "Type the product's own Distance on Products.")
    finder.on_rows(Topic.DISTANCE, np.where(is_shared & has_own_type & ~has_own, usual_cm, np.nan), ask)

    is_radiated = ~np.isnan(finder.powers.highest_radiated_dbm) & np.isin(channels.distance_cm, _TEST_RANGES_CM)
    in_doubt = is_radiated & ~has_own & settings.headed(schema.DISTANCE, lambda heading: not heading.exact)
    text = "Beside a radiated value, this may be the measuring distance instead of the separation distance."
    correction = f"Change the heading to {quoted(schema.MEASURED_AT.heading)} or {quoted(schema.DISTANCE.heading)}."
    finder.on_rows(
        Topic.DISTANCE,
        np.where(in_doubt, usual_cm, np.nan),
        finder.asking("test-range", schema.DISTANCE, text, correction),
    )


def _radiated_values(finder: Finder) -> None:
    settings, channels, powers = finder.inputs.settings, finder.channels, finder.powers
    if np.isnan(powers.highest_radiated_dbm).all():
        return
    ask = finder.asking(
        "unknown-gain",
        schema.GAIN,
        "The gain is unknown. With a poor antenna, a low radiated power can come from a high conducted power.",
        "Type the gain.",
    )
    finder.on_rows(Topic.POOR_GAIN, np.where(channels.near, POOR_GAIN_DBI, np.nan), ask, channels.radio_code)

    net_db = pd.Series(np.where(powers.gain_assumed, np.nan, powers.gain_dbi - channels.cable_loss_db))
    for column in filter(settings.has, schema.RADIATED_POWERS):
        # A row's number names the cell, and its sign the sheet.
        cell = np.where(settings.filled(column, [CHANNELS]), channels.channel_row, -channels.radio_row)
        above_lowest_db = (net_db - net_db.where(settings.filled(column)).groupby(cell).transform("min")).to_numpy()
        eirp_dbm = np.where(
            settings.filled(column) & (above_lowest_db > 0), powers.highest_radiated_dbm + above_lowest_db, np.nan
        )
        text = "This value is used for antennas of different gain. It may have been measured with the lowest gain."
        correction = "Give each product its own row, or give the conducted power instead."
        added_db = added_tolerance_db(channels, powers)
        finder.on_rows(Topic.EIRP, eirp_dbm + added_db, finder.asking("shared-radiated", column, text, correction))


def _by_heading(finder: Finder) -> None:
    settings, powers = finder.inputs.settings, finder.powers
    if finder.channels.cable_loss_db.any():
        at_antenna = settings.headed(schema.MEASURED, lambda heading: "antenna" in heading.words)
        text, correction = (
            "The power at the antenna may already include the cable loss.",
            "Clear Cable loss, or change the heading of the power to Measured (dBm).",
        )
        finder.on_rows(
            Topic.LOSS,
            np.where(at_antenna, 0, np.nan),
            finder.asking("power-at-antenna", schema.CABLE_LOSS, text, correction),
        )
    for column in filter(settings.has, (schema.SAR_1G, schema.SAR_10G)):
        as_measured = settings.headed(column, lambda heading: "measured" in heading.words) & ~settings.filled(
            schema.SAR_MEASURED_AT
        )
        factor = np.where(as_measured, from_db(powers.tune_up_dbm - powers.measured_dbm), np.nan)
        correction = (
            f"Fill in {quoted(schema.SAR_MEASURED_AT.heading)} or, if the value is already scaled, change its heading "
            f"to {quoted(column.heading)}."
        )
        ask = finder.asking("unscaled-sar", column, "This SAR may not be scaled to the tune-up power yet.", correction)
        finder.on_rows(Topic.SAR_FACTOR, factor, ask)


def _antennas_in_doubt(finder: Finder) -> Iterator[tuple[int, Ints]]:
    """Yield each row of Radios that no channel uses, or whose Band is a single frequency, with its radio's rows."""
    inputs, channels, table = finder.inputs, finder.channels, finder.inputs.tables[RADIOS]
    pairs = set(zip(channels.product.tolist(), channels.radio_row.tolist(), strict=True))
    used = {(inputs.products[product].name, row) for product, row in pairs}
    bands, gains, radios = (table.values(column) for column in (schema.BAND, schema.GAIN, schema.RADIO))
    for row, owners in inputs.ownership.owners[RADIOS].items():
        is_one_frequency = any(low == high for low, high in bands[row] or ())
        for owner in owners if gains[row] is not None else ():
            product = inputs.products[owner]
            rows = finder.rows_by_radio.get((owner, product.radios.get(name_key(radios[row] or ""), "")))
            if rows is not None and (is_one_frequency or (product.name, row) not in used):
                yield row, rows


def _antennas_left_out(finder: Finder) -> None:
    """Such an antenna may be meant for more channels than it was evaluated with."""
    channels, table = finder.channels, finder.inputs.tables[RADIOS]
    gain_dbi, source = np.full(len(channels), np.nan), np.zeros(len(channels), dtype=int)
    for row, rows in _antennas_in_doubt(finder):
        bands = table.value(schema.BAND, row)
        spans = bands and tuple(band_around(low) if low == high else (low, high) for low, high in bands)
        fits = in_band(objects([spans] * len(rows)), channels.low_mhz[rows], channels.high_mhz[rows])
        # Where the antenna has a gain of its own for the channel, that holds.
        own = channels.channel_row[rows][channels.antenna[rows] == table.value(schema.ANTENNA, row)]
        loss_db = table.value(schema.CABLE_LOSS, row) or 0
        net_dbi = table.value(schema.GAIN, row) - loss_db + channels.cable_loss_db[rows]
        fits &= ~np.isin(channels.channel_row[rows], own) & ~(gain_dbi[rows] >= net_dbi)
        gain_dbi[rows[fits]], source[rows[fits]] = net_dbi[fits], row

    def ask(row: int) -> Question:
        return Question(
            Cause.of("antenna-left-out", frequency_mhz=channels.low_mhz[row]),
            (table.place(schema.GAIN, int(source[row])),),
            f"This antenna was not evaluated at {plain(channels.low_mhz[row])} MHz, where it may also be used.",
            "Type its Band as a range, add rows for it on Channels, or delete it.",
        )

    finder.on_rows(Topic.GAIN, gain_dbi, ask, source)


def find(finder: Finder) -> None:
    _overrides(finder)
    _distances(finder)
    _radiated_values(finder)
    _by_heading(finder)
    _antennas_left_out(finder)
    neighbours.find(finder)
    rule_sets.find(finder)
    duty.find(finder)
    meanings.find(finder)
