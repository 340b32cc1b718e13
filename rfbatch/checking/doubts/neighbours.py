"""A cell is never more lenient than another that may be meant in its place.

People type a setting once, as they do a name. So an empty cell is compared with the other rows of its radio or, on
Products, the other uses of its product. A filled cell is compared with those that it overrides on other sheets.
"""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import standalone_rows
from rfbatch.checking.doubts.finder import Doubt, Finder, Reading, StricterValues, only
from rfbatch.checking.doubts.questions import Question, ask
from rfbatch.checking.quoting import NOISE
from rfbatch.common.arrays import Bools, Floats, Ints, objects
from rfbatch.common.decibels import ROUNDING_DB, from_db
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.ownership import names_several
from rfbatch.reading.joining.products import NO_ROW
from rfbatch.reading.joining.settings import INHERITED_LEVELS, LEVELS
from rfbatch.reading.tables.table import Entry, name_keys
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, RADIOS, Column, TableSchema
from rfbatch.terms.chains import says_one_chain
from rfbatch.terms.technologies import has_one_chain
from rfbatch.terms.topics import Topic

# A topic's own column gives its value.
_OF_OWN_COLUMN = (
    Topic.CHAINS, Topic.CORRELATED, Topic.PER_CHAIN, Topic.TOLERANCE, Topic.TARGET, Topic.MAXIMUM, Topic.GAIN,
    Topic.LOSS, Topic.DUTY, Topic.REFLECTION, Topic.DISTANCE, Topic.MEASURED_AT, Topic.SAR_1G, Topic.SAR_10G,
    Topic.DENSITY, Topic.E_FIELD, Topic.H_FIELD,
)  # fmt: skip
CARRIED = {topic.column: topic for topic in _OF_OWN_COLUMN} | {schema.SAR_MEASURED_AT: Topic.SAR_FACTOR}
_OVERRIDDEN = CARRIED | {schema.MEASURED: Topic.POWER, schema.EIRP: Topic.EIRP, schema.FIELD_STRENGTH: Topic.ADDED}
_PER_MODE = (schema.CHAINS, schema.MIMO, schema.POWER_BASIS)
# One band, or one use, says nothing of these in another.
_OF_ONE_BAND = (*schema.MEASUREMENTS, schema.SAR_MEASURED_AT)
_OF_ONE_USE = (schema.DISTANCE, *_OF_ONE_BAND)
_LOWEST_FIRST = (schema.DISTANCE, schema.SAR_MEASURED_AT)
# A choice counts as its place here, from the most lenient to the strictest.
_RANKED = {
    schema.MIMO: ("Included", "Uncorrelated", "CDD", "Correlated"),
    schema.POWER_BASIS: ("Total", "Per chain"),
}
_RADIO = ["owner", "radio"]


def _number(column: Column, entry: object) -> float:
    if not isinstance(entry, Entry) or entry.value is None or entry.is_max:
        return np.nan
    return float(_RANKED[column].index(entry.value) if column in _RANKED else entry.value)


def _cells(inputs: Inputs, column: Column, level: TableSchema, owners: Ints, sign: int) -> pd.DataFrame:
    """Return the cells of a column, once for each owner and from the top. The highest `value` is the one to carry."""
    table = inputs.tables[level]
    cells = inputs.ownership.by_radio(
        table,
        mode=name_keys(table.entries(schema.MODE)),
        value=np.array([sign * _number(column, entry) for entry in table.entries(column)]),
        band=np.array([band and str(band) for band in table.values(schema.BAND).values()], dtype=object),
    )
    cells["radio"], cells["owner"] = cells["radio_key"], owners[cells["product"].to_numpy()]
    if column in _OF_ONE_BAND and level is RADIOS:  # nor does an antenna that the product is not sold with
        antennas = cells[["product", "radio", "row"]].to_numpy().tolist()
        cells.loc[[(key, row) in inputs.products[own].unsold for own, key, row in antennas], "value"] = np.nan
    if column in _OF_ONE_BAND and table.has(schema.BAND):  # an empty Band may be that of a neighbour
        radios = [cells["owner"], cells["radio"]]
        cells["radio"] += cells["band"].groupby(radios).ffill().groupby(radios).bfill().fillna("")
    return cells.drop_duplicates(["owner", "row"]).sort_values("row").reset_index(drop=True)


def _highest(cells: pd.DataFrame, keys: list[str], only_above: bool = False) -> pd.DataFrame:
    """Return, for each cell, the highest value of its group and a row that holds it."""
    groups = [cells[key] for key in keys]
    values = cells["value"].groupby(groups)
    highest = values.cummax().groupby(groups).ffill() if only_above else values.transform("max")
    holders = cells["row"].where(cells["value"] == highest).groupby(groups)
    return pd.DataFrame({"value": highest, "source": holders.ffill() if only_above else holders.transform("first")})


def _within_radio(cells: pd.DataFrame, column: Column, level: TableSchema) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what reaches a cell that would take the default, and one that would take a value from another sheet.

    Beside a value on another sheet, a typed cell is an exception to it, and so it reaches fewer rows.
    """
    above = _highest(cells, _RADIO, only_above=True)
    if level is not CHANNELS:
        return _highest(cells, _RADIO), above
    of_mode, above_in_mode = (_highest(cells, [*_RADIO, "mode"], only_above) for only_above in (False, True))
    if column in _PER_MODE:
        return of_mode.combine_first(above), above_in_mode
    on_top = _highest(cells.assign(value=cells["value"].mask(cells.duplicated(_RADIO))), _RADIO)
    return of_mode.combine_first(_highest(cells, _RADIO)), above_in_mode.combine_first(on_top)


def _carried(inputs: Inputs, column: Column, level: TableSchema, lowest: bool = False) -> tuple[Floats, Ints]:
    """Return the strictest neighbour of each empty cell, and its row. A cell that another sheet overrides has NaN."""
    settings, channels, position = inputs.settings, inputs.channels, LEVELS.index(level)
    rows = settings.levels[level].index.to_numpy()
    is_empty = (rows != NO_ROW) & ~settings.filled(column, LEVELS[: position + 1])
    if not (inputs.tables[level].has(column) and is_empty.any()):
        return np.full(len(channels), np.nan), np.full(len(channels), NO_ROW)
    sign = -1 if lowest or column in _LOWEST_FIRST else 1
    # The variants of a product that have the same owner are neighbours.
    owners = pd.factorize(objects([(each.name, column in _OF_ONE_USE and each.use) for each in inputs.products]))[0]
    cells = _cells(inputs, column, level, owners, sign)
    pairs = pd.MultiIndex.from_arrays([owners[channels.product], rows])
    own = pd.MultiIndex.from_frame(cells[["owner", "row"]]).get_indexer(pairs)
    reaching = (_highest(cells, ["owner"]),) * 2 if level is PRODUCTS else _within_radio(cells, column, level)
    by_default, by_inheritance = (each.reindex(own)[["value", "source"]].to_numpy(float) for each in reaching)
    values, source = np.where(settings.filled(column, LEVELS[position + 1 :])[:, None], by_inheritance, by_default).T
    return np.where(is_empty, sign * values, np.nan), np.nan_to_num(source, nan=NO_ROW).astype(int)


def _own_or_carried(inputs: Inputs, column: Column) -> Floats:
    """Return each row's value as if every neighbour were copied to its empty cells. A choice is given by its rank."""
    own = np.array([_number(column, entry) for entry in inputs.settings.entries(column)])
    others = [_carried(inputs, column, level)[0] for level in LEVELS]
    strictest: Floats = (np.fmin if column in _LOWEST_FIRST else np.fmax).reduce([own, *others])
    return strictest


def _where_worse(finder: Finder, column: Column, values: Floats) -> Floats:
    """A measurement replaces a calculation, so it is carried only where it gives the radio a higher ratio."""
    inputs, channels, is_carried = finder.inputs, finder.channels, ~np.isnan(values)
    if column in (schema.SAR_1G, schema.SAR_10G):
        measured_at_dbm = _own_or_carried(inputs, schema.SAR_MEASURED_AT)
        values = values * np.fmax(from_db(finder.powers.tune_up_dbm - measured_at_dbm), 1)
    filled: dict[str, Any] = {column.key: np.where(is_carried, values, getattr(channels, column.key))}
    copied = replace(channels, sar_measured_at_dbm=only(~is_carried, channels.sar_measured_at_dbm), **filled)
    products = np.isin(np.arange(len(inputs.products)), channels.product[is_carried])
    products[channels.product[np.isnan(channels.low_mhz + channels.distance_cm)]] = False  # these have errors
    before, after = np.zeros((2, len(channels)))
    for ratios, read in ((before, channels), (after, copied)):
        if rows := standalone_rows(inputs.products, read, products):
            np.fmax.at(ratios, rows.input_row, rows.ratio)
    return only(after > finder.highest_of_radio(before) + NOISE, values)


def _needed(finder: Finder, topic: Topic, level: TableSchema, values: Floats) -> Floats:
    """Return the neighbours' values in the topic's unit, and NaN for a row that does not need them."""
    channels, powers = finder.channels, finder.powers
    match topic:
        case Topic.CHAINS if level is CHANNELS:
            return only(~np.array([says_one_chain(m or "") or has_one_chain(m or "") for m in channels.mode]), values)
        case Topic.CORRELATED | Topic.PER_CHAIN:
            is_strictest = values == len(_RANKED[topic.column]) - 1
            return only(is_strictest & ((topic is Topic.CORRELATED) | (channels.chains > 1)), 1)
        case Topic.TOLERANCE:
            return only(np.isnan(powers.max_tune_up_dbm), values)
        case Topic.TARGET | Topic.MAXIMUM:
            return only(np.isnan(powers.declared_dbm), values)
        case Topic.ADDED:  # a cable loss behind a radiated value means more conducted power, which counts near people
            return only(channels.near & finder.is_radiated & ~finder.is_conducted, values - channels.cable_loss_db)
        case Topic.DISTANCE:  # a Mobile device is not used closer than 20 cm
            return only(~channels.mobile | (values >= FAR_FROM_CM), values)
        case Topic.SAR_FACTOR:
            return from_db(powers.tune_up_dbm - values) / powers.sar_scale
    return values


def _empty_cells(finder: Finder, column: Column, topic: Topic, level: TableSchema) -> None:
    inputs, first = finder.inputs, len(finder.doubts)
    values, source = _carried(inputs, column, level, lowest=topic is Topic.LOSS)
    if np.isnan(values := only(finder.is_ordinary(topic), values)).all():
        return

    def question(row: int) -> Question:
        is_of_other_use = column is schema.REFLECTION and level is PRODUCTS
        cause = Cause("reflection-of-other-use") if is_of_other_use else Cause.of("empty-cell", column=column.name)
        return ask(cause, finder.place_on(level, column, row), inputs.tables[level].place(column, int(source[row])))

    per = finder.channels.product if level is PRODUCTS else finder.channels.radio_code
    if column in schema.MEASUREMENTS:
        values = _where_worse(finder, column, values)
        finder.add_values(topic, values, values, question, per)
    else:
        finder.on_rows(topic, _needed(finder, topic, level, values), question, per)
    if column is schema.CHAINS and (added := finder.doubts[first:]):  # they bring their MIMO and Power basis
        ranks = {each: np.nan_to_num(_own_or_carried(inputs, each), nan=-1).astype(int) for each in _RANKED}
        mimo, basis = (objects([*_RANKED[each], None])[ranks[each]] for each in (schema.MIMO, schema.POWER_BASIS))
        finder.doubts[first:] = [replace(doubt, chain_use=(mimo[doubt.rows], basis[doubt.rows])) for doubt in added]


def sharing(finder: Finder, level: TableSchema) -> Ints:
    """Return how widely each row is shared: 2 among products, 1 among the uses of a product, and 0 not at all."""

    def several(column: Column, when_empty: bool) -> Bools:
        codes, cells = pd.factorize(finder.inputs.settings.values(column, [level]))
        return np.array([*map(names_several, cells), when_empty])[codes]

    of_module = finder.inputs.settings.filled(schema.MODULE, [level])
    is_shared = np.where(of_module, several(schema.PRODUCT, True), several(schema.PRODUCT, False))
    return np.where(is_shared, 2, several(schema.USE, True) & finder.channels.use.astype(bool))


def _override(finder: Finder, column: Column, winner: TableSchema, loser: TableSchema) -> None:
    settings = finder.inputs.settings
    wins = settings.filled(column, [winner]) & ~settings.filled(column, LEVELS[: LEVELS.index(winner)])
    # The template's own override is deliberate, but a higher measurement is never set aside.
    if column in (*winner.everyday, *winner.rare) and not (winner is CHANNELS and column in schema.MEASUREMENTS):
        wins &= sharing(finder, winner) > sharing(finder, loser)
    if column in _RANKED:
        values = only(settings.values(column, [loser]) == _RANKED[column][-1], 1)
    elif column is schema.SAR_MEASURED_AT:
        values = from_db(settings.floats(column) - settings.floats(column, [loser]))
    elif column is schema.FIELD_STRENGTH:
        values = settings.floats(column, [loser]) - settings.floats(column)
    else:
        scale = finder.powers.sar_scale if column in (schema.SAR_1G, schema.SAR_10G) else 1
        values = settings.floats(column, [loser]) * scale

    def question(row: int) -> Question:
        here, there = (finder.place_on(level, column, row) for level in (winner, loser))
        return ask(Cause.of("override", column=column.name, sheet=there.sheet), here, there)

    slack = ROUNDING_DB * (column is schema.GAIN)  # 3.16 is 5 dBi
    finder.on_rows(
        _OVERRIDDEN[column], only(wins & finder.is_ordinary(_OVERRIDDEN[column]), values), question, slack=slack
    )


def _replaced(finder: Finder, column: Column, overrides: list[Doubt]) -> None:
    """Doubt a value on Radios or Products that every channel of its radio replaces with a lower one."""
    channels, settings = finder.channels, finder.inputs.settings
    inherited, highest = settings.floats(column, INHERITED_LEVELS), finder.highest_of_radio(settings.floats(column))
    topic, values = (Topic.ADDED, inherited - highest) if column in schema.POWERS else (CARRIED[column], inherited)
    is_replaced = inherited > highest + NOISE
    for doubt in overrides:  # which is the same doubt
        is_replaced[doubt.rows] = False
    for rows in channels.groups(is_replaced, channels.radio_code):
        first = min(rows[values[rows] == values[rows].max()].tolist(), key=channels.identity)
        question = finder.ask("replaced-value", column, first, radio=channels.radio[first], column=column.name)
        words = topic.phrase.format(plain(round(float(values[first]), 4)))
        reading = Reading(Cause.of("value", topic=topic.name, value=values[first]), words)
        finder.add(rows, question, reading, values=StricterValues(topic, rows, values[rows]))


def find(finder: Finder) -> None:
    for column in _OVERRIDDEN:
        levels, first = [level for level in LEVELS if finder.inputs.tables[level].has(column)], len(finder.doubts)
        for winner, loser in combinations(levels, 2):
            _override(finder, column, winner, loser)
        if len(levels) > 1 and column in (*schema.MEASUREMENTS, *schema.POWERS):
            _replaced(finder, column, finder.doubts[first:])
    for column, topic in (*CARRIED.items(), (schema.CABLE_LOSS, Topic.ADDED)):
        for level in (level for level in LEVELS if finder.inputs.tables[level].has(column)):
            _empty_cells(finder, column, topic, level)
