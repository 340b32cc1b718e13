"""A file's input as one row per product, channel and antenna, in which the most specific cell has won."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Bools, Columns, Ints, objects, run_starts
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import listed
from rfbatch.reading.joining.antennas import NO_ROW, frequency_ends
from rfbatch.reading.joining.products import Product
from rfbatch.reading.tables.table import Cells, Table
from rfbatch.reading.text import name_key
from rfbatch.schema import Column, TableSchema

# The most specific first, each with the column of the rows that points into it.
_LEVELS = ((schema.CHANNELS, "channel_row"), (schema.RADIOS, "radio_row"), (schema.PRODUCTS, "product_row"))
_LISTS = (schema.GAIN, *schema.CONDUCTED_POWERS)


@dataclass
class Inputs:
    products: list[Product] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    tables: dict[TableSchema, Table] = field(default_factory=dict)
    rows: Columns = field(default_factory=dict)
    filled: dict[Column, Bools] = field(default_factory=dict)  # also where the cell is bad
    sha256: str = ""

    def place(self, column: Column, rows: Columns, index: int) -> Place:
        """The cell that gives a row's setting or, if none does, the empty cell that should."""
        cells = [(self.tables[table], int(rows[key][index])) for table, key in _LEVELS if rows[key][index] != NO_ROW]
        if column is schema.ANTENNA:  # a name on Radios is no setting that the channel inherits
            del cells[1:]
        for table, row in cells:
            if column in table.cells and table[column].filled[row]:
                return table.place(column, row)
        cells.sort(
            key=lambda cell: (not cell[0].has_cell(column, cell[1]), column not in cell[0].layout.schema.everyday)
        )
        return cells[0][0].place(column, cells[0][1])


@dataclass
class Reporter:
    """Makes one finding per cause from a condition on rows: those of the input, or the result rows."""

    inputs: Inputs
    rows: Columns
    findings: list[Finding] = field(default_factory=list)

    def report(
        self,
        code: str,
        where: Bools,
        column: Column | Callable[[int], Column],
        message: str | Callable[[int], str],
        per: Sequence[NDArray[Any]],
        worst: NDArray[Any] | None = None,
    ) -> None:
        """Rows of one product that are equal in `per` share a cause; the first, or `worst`, speaks for them."""
        if not where.any():
            return
        index = np.flatnonzero(where)
        keys = [self.rows["product"][index], *(key[index] for key in per)]
        order = np.lexsort((self.rows["channel_row"][index], *reversed(keys)))
        for group in np.split(index[order], run_starts(*(key[order] for key in keys))[1:]):
            first = int(group[0 if worst is None else worst[group].argmax()])
            place = self.inputs.place(column if isinstance(column, Column) else column(first), self.rows, first)
            numbers = list(dict.fromkeys(self.rows["row"][group].tolist()))
            more = f" This concerns channel rows {listed(map(str, numbers), most=4)}." if len(numbers) > 1 else ""
            rules = tuple(set(self.rows["rules"][group].tolist())) if "rules" in self.rows else ()
            product = self.inputs.products[self.rows["product"][first]].name
            said = message if isinstance(message, str) else message(first)
            self.findings.append(Finding(code, said + more, place, product, group.tolist() if rules else (), rules))

    @property
    def per_radio(self) -> list[Ints]:
        return [self.rows["radio_code"]]

    @property
    def per_channel(self) -> list[Ints]:
        return [self.rows["channel_row"]]


def _most_specific(inputs: Inputs, column: Column, levels: Sequence[tuple[TableSchema, str]] = _LEVELS) -> Cells:
    resolved = Cells.empty(column, len(inputs.rows["product"]))
    for table, key in levels:
        if inputs.tables[table].has(column):
            cells, rows = inputs.tables[table][column], inputs.rows[key]
            wins = (rows != NO_ROW) & cells.filled[rows] & ~resolved.filled
            resolved.values[wins], resolved.parts[wins] = cells.values[rows[wins]], cells.parts[rows[wins]]
            resolved.filled |= wins
    return resolved


def _keep_declared_tolerance(inputs: Inputs) -> None:
    """The ± in a measured cell may be the measurement's uncertainty, so it never lowers the radio's tolerance."""
    rows, channels = inputs.rows, inputs.tables[schema.CHANNELS]
    own = channels[schema.TOLERANCE]
    for column in filter(channels.has, (schema.MEASURED, *schema.RADIATED_POWERS)):
        if (typed_there := own.filled & (own.source == channels[column].source)).any():
            higher = np.fmax(rows["tolerance_db"], _most_specific(inputs, schema.TOLERANCE, _LEVELS[1:]).values)
            rows["tolerance_db"] = np.where(typed_there[rows["channel_row"]], higher, rows["tolerance_db"])


def resolve(inputs: Inputs) -> None:
    """Adds every setting and label to `inputs.rows`, which so far only point into the tables."""
    rows, channels = inputs.rows, inputs.tables[schema.CHANNELS]
    for column in (*schema.ROW_SETTINGS, schema.MODE, schema.CHANNEL, schema.FREQUENCY, schema.REPORTED_VALUE):
        cells = _most_specific(inputs, column)
        rows[column.key], inputs.filled[column] = cells.values, cells.filled
        if column in _LISTS:
            rows[f"{column.key}_chains"] = cells.parts
    _keep_declared_tolerance(inputs)
    rows["band_mhz"] = _most_specific(inputs, schema.BAND).values
    rows["low_mhz"], rows["high_mhz"] = (ends[rows["channel_row"]] for ends in frequency_ends(channels))
    rows["row"] = np.array(channels.layout.numbers, dtype=int)[rows["channel_row"]]
    # The Radios sheet spells an antenna's name for all of its channels.
    rows["antenna"] = _most_specific(inputs, schema.ANTENNA, _LEVELS[1::-1]).values
    rows["notes"], rows["radio_notes"] = (_most_specific(inputs, schema.NOTES, [level]).values for level in _LEVELS[:2])

    _, firsts, radio_of_row = np.unique(rows["radio_code"], return_index=True, return_inverse=True)
    names = [
        inputs.products[owner].radios[name_key(channels[schema.RADIO].values[row])]
        for owner, row in zip(rows["product"][firsts].tolist(), rows["channel_row"][firsts].tolist(), strict=True)
    ]
    # Radios are numbered across the file in the order of their first channel.
    rows["radio"], rows["radio_code"] = objects(names)[radio_of_row], firsts[radio_of_row]

    for key, column, choice in (
        ("portable", schema.DEVICE_TYPE, "Portable"),
        ("mobile", schema.DEVICE_TYPE, "Mobile"),
        ("fixed", schema.DEVICE_TYPE, "Fixed"),
        ("occupational", schema.POPULATION, "Occupational"),
        ("extremity", schema.BODY_PART, "Extremity"),
        ("implant", schema.BODY_PART, "Implant"),
    ):
        rows[key] = np.array([product.settings.get(column) == choice for product in inputs.products])[rows["product"]]
