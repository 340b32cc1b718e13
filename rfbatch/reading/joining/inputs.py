"""All that was read from a file, and how a condition on its rows becomes a finding on its cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Bools, Ints, Objects, run_starts
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import listed
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.products import NO_ROW, Product
from rfbatch.reading.joining.settings import LEVELS, Settings
from rfbatch.reading.tables.table import Tables
from rfbatch.schema import Column


@dataclass(frozen=True, eq=False)
class Inputs:
    tables: Tables
    products: list[Product]
    settings: Settings
    channels: Channels

    def place(self, column: Column, channels: Channels, index: int) -> Place:
        """The cell that gives a row's setting or, if none does, the empty cell that should."""
        rows = (channels.channel_row[index], channels.radio_row[index], channels.product_row[index])
        cells = [(self.tables[level], int(row)) for level, row in zip(LEVELS, rows, strict=True) if row != NO_ROW]
        if column is schema.ANTENNA:  # a name on Radios is no setting that the channel inherits
            del cells[1:]
        for table, row in cells:
            if table.entry(column, row):
                return table.place(column, row)
        cells.sort(key=lambda cell: (not cell[0].has_cell(column, cell[1]), column not in cell[0].schema.everyday))
        return cells[0][0].place(column, cells[0][1])


@dataclass
class Reporter:
    """Makes one finding per cause from a condition on rows: those of the input or, with `rules`, the result rows."""

    inputs: Inputs
    channels: Channels
    rules: Objects | None = None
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
        channels, index = self.channels, np.flatnonzero(where)
        keys = [channels.product[index], *(key[index] for key in per)]
        order = np.lexsort((channels.channel_row[index], *reversed(keys)))
        for group in np.split(index[order], run_starts(*(key[order] for key in keys))[1:]):
            first = int(group[0 if worst is None else worst[group].argmax()])
            place = self.inputs.place(column if isinstance(column, Column) else column(first), channels, first)
            numbers = list(dict.fromkeys(channels.channel_row[group].tolist()))
            more = f" This concerns channel rows {listed(map(str, numbers), most=4)}." if len(numbers) > 1 else ""
            rules = () if self.rules is None else tuple(set(self.rules[group].tolist()))
            product = self.inputs.products[channels.product[first]].name
            said = message if isinstance(message, str) else message(first)
            self.findings.append(Finding(code, said + more, place, product, group.tolist() if rules else (), rules))

    @property
    def per_radio(self) -> list[Ints]:
        return [self.channels.radio_code]

    @property
    def per_channel(self) -> list[Ints]:
        return [self.channels.channel_row]
