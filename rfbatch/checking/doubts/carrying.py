"""This module finds the cell whose value an empty cell may be meant to repeat."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Floats, Ints
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import NO_ROW
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.tables.table import Entry, entries_in, name_keys
from rfbatch.schema import CHANNELS, PRODUCTS, Column, TableSchema

_PER_MODE = (schema.CHAINS, schema.MIMO, schema.POWER_BASIS)
# One band, or one use, says nothing of these in another.
_OF_ONE_BAND = (*schema.MEASUREMENTS, schema.SAR_MEASURED_AT)
_OF_ONE_USE = (schema.DISTANCE, *_OF_ONE_BAND)
_LOWEST_FIRST = (schema.DISTANCE, schema.SAR_MEASURED_AT)
# A choice counts as its place here, from the most lenient to the strictest.
RANKED = {
    schema.MIMO: ("Included", "Uncorrelated", "CDD", "Correlated"),
    schema.POWER_BASIS: ("Total", "Per chain"),
}
_RADIO = ["owner", "radio"]


def _number(column: Column, entry: object) -> float:
    if not isinstance(entry, Entry) or entry.value is None or entry.is_max:
        return np.nan
    return float(RANKED[column].index(entry.value) if column in RANKED else entry.value)


def _owners(inputs: Inputs, column: Column) -> Ints:
    """Return a number for each variant. It is equal for those that are neighbours in this column."""
    keys = [f"{each.name}\n{each.use if column in _OF_ONE_USE else ''}" for each in inputs.products]
    return pd.factorize(np.array(keys, dtype=object))[0]


def _cells(inputs: Inputs, column: Column, level: TableSchema, sign: int) -> pd.DataFrame:
    """Return the cells of a column, once for each owner and from the top. The highest `value` is the one to carry."""
    table = inputs.tables[level]
    shared = inputs.ownership.by_radio(
        table,
        mode=name_keys(entries_in(table.frame, schema.MODE)),
        value=np.array([sign * _number(column, entry) for entry in entries_in(table.frame, column)]),
        band=np.array([band and str(band) for band in table.values(schema.BAND).values()], dtype=object),
    )
    shared["radio"] = shared["radio_key"]
    if column in _OF_ONE_BAND and level is schema.RADIOS:  # nor does an antenna that the product is not sold with
        cells = shared[["product", "radio", "row"]].to_numpy().tolist()
        shared.loc[[(key, row) in inputs.products[own].unsold for own, key, row in cells], "value"] = np.nan
    shared["owner"] = _owners(inputs, column)[shared["product"].to_numpy()]
    if column in _OF_ONE_BAND and table.has(schema.BAND):  # an empty Band may be that of a neighbour
        radios = [shared["owner"], shared["radio"]]
        shared["radio"] += shared["band"].groupby(radios).ffill().groupby(radios).bfill().fillna("")
    return shared.drop_duplicates(["owner", "row"]).sort_values("row").reset_index(drop=True)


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


def carried(inputs: Inputs, column: Column, level: TableSchema, lowest: bool = False) -> tuple[Floats, Ints]:
    """Return the strictest neighbour of each empty cell, and its row. A cell that another sheet overrides has NaN."""
    settings, channels, position = inputs.settings, inputs.channels, LEVELS.index(level)
    rows = settings.levels[level].index.to_numpy()
    is_empty = (rows != NO_ROW) & ~settings.filled(column, LEVELS[: position + 1])
    if not (inputs.tables[level].has(column) and is_empty.any()):
        return np.full(len(channels), np.nan), np.full(len(channels), NO_ROW)
    sign = -1 if lowest or column in _LOWEST_FIRST else 1
    cells = _cells(inputs, column, level, sign)
    pairs = pd.MultiIndex.from_arrays([_owners(inputs, column)[channels.product], rows])
    own = pd.MultiIndex.from_frame(cells[["owner", "row"]]).get_indexer(pairs)
    reaching = (_highest(cells, ["owner"]),) * 2 if level is PRODUCTS else _within_radio(cells, column, level)
    by_default, by_inheritance = (each.reindex(own)[["value", "source"]].to_numpy(float) for each in reaching)
    found = np.where(settings.filled(column, LEVELS[position + 1 :])[:, None], by_inheritance, by_default)
    values, source = found.T
    return np.where(is_empty, sign * values, np.nan), np.nan_to_num(source, nan=NO_ROW).astype(int)


def own_or_carried(inputs: Inputs, column: Column) -> Floats:
    """Return each row's value as if every neighbour were copied to its empty cells. A choice is given by its rank."""
    own = np.array([_number(column, entry) for entry in inputs.settings.entries(column)])
    others = [carried(inputs, column, level)[0] for level in LEVELS]
    strictest: Floats = (np.fmin if column in _LOWEST_FIRST else np.fmax).reduce([own, *others])
    return strictest
