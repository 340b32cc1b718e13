"""This module finds the declarations of power behind the result rows, and the inputs that those rows share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Floats, Ints, Objects
from rfbatch.common.wording import shortened

LONGEST_LIST = 250  # a text in a formula may have 255 characters
# The inputs of Standalone that hold for a channel whatever its antenna, and whatever its use.
_FOR_EVERY_ANTENNA = (schema.FREQUENCY, schema.DUTY, schema.DISTANCE)
_FOR_EVERY_USE = (schema.FREQUENCY, schema.DUTY, schema.GAIN, schema.CABLE_LOSS)


def _first_alike(*keys: NDArray[Any]) -> Ints:
    """Return for each row the first row with the same keys."""
    first: dict[tuple[Any, ...], int] = {}
    columns = (np.where(key == key, key, np.array(None)).tolist() for key in keys)  # NaN would equal nothing
    return np.array([first.setdefault(own, row) for row, own in enumerate(zip(*columns, strict=True))])


def _as_typed(rows: Rows, column: schema.Column) -> Objects:
    """Return a conducted power as it was given: a number, or the text of a list with a value for each chain."""
    level = rows.channels.conducted[column]
    cells = level.db.astype(object)
    for row in np.flatnonzero(level.listed).tolist():
        cells[row] = shortened("; ".join(f"{round(dbm, 2):g}" for dbm in level.by_chain[row]), LONGEST_LIST)
    return cells


def _tolerance_db(rows: Rows) -> Floats:
    powers = rows.powers
    is_used = powers.is_given & (~np.isnan(powers.target_dbm) | np.isnan(powers.declared_dbm))
    return np.where(is_used, np.nan_to_num(rows.channels.tolerance_db), np.nan)


def declared_powers(rows: Rows) -> dict[schema.Column, NDArray[Any]]:
    """Return the cells that give each row's power. An empty one is NaN."""
    channels = rows.channels
    return {
        schema.MEASURED: _as_typed(rows, schema.MEASURED),
        schema.TARGET: _as_typed(rows, schema.TARGET),
        schema.TOLERANCE: _tolerance_db(rows),
        schema.MAX_TUNE_UP: _as_typed(rows, schema.MAX_TUNE_UP),
        schema.EIRP: channels.radiated_dbm,
        schema.FIELD_STRENGTH: channels.field_dbuv_m,
        schema.MEASURED_AT: np.where(np.isnan(channels.field_dbuv_m), np.nan, channels.measured_at_m),
    }


@dataclass(frozen=True)
class Declarations:
    """A declaration is a row of Channels with one set of powers. Products or antennas may give it several sets."""

    of_row: Ints  # for each result row, the index of its declaration
    first_rows: Ints  # for each declaration, in the order of Channels, its first result row


def declarations_of(rows: Rows) -> Declarations:
    channels, powers = rows.channels, rows.powers
    keys = (channels.radio, powers.per_chain_db, *powers.conducted_dbm.values(), *declared_powers(rows).values())
    first = _first_alike(channels.channel_row, *keys)
    first_rows = np.unique(first)
    first_rows = first_rows[np.argsort(channels.channel_row[first_rows], kind="stable")]
    index = np.zeros(len(rows), dtype=np.int64)
    index[first_rows] = np.arange(len(first_rows))
    return Declarations(index[first], first_rows)


def source_rows(rows: Rows, products: Objects, inputs: dict[schema.Column, Floats]) -> dict[schema.Column, Ints]:
    """Return for each input the row from which each row takes it. That is the row itself where it can be edited.

    A row follows the same row under the first rule set, so that even a link that is typed over reaches the others.
    """
    channels, own = rows.channels, np.arange(len(rows))
    channel = _first_alike(products, channels.channel_row)
    antenna, use = _first_alike(channels.antenna), _first_alike(channels.use)
    sources = {}
    for column, values in inputs.items():
        keys = [channel, values]
        keys += [] if column in _FOR_EVERY_ANTENNA else [antenna]
        keys += [] if column in _FOR_EVERY_USE else [use]
        twin = _first_alike(rows.input_row, values)
        sources[column] = np.where(np.isnan(values), own, np.where(twin < own, twin, _first_alike(*keys)))
    return sources
