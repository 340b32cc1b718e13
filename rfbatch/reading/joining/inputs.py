"""All that was read from a file, and how a condition on its rows becomes a finding on its cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Bools, Ints, Objects
from rfbatch.common.findings import CODES, Cause, Finding, Place
from rfbatch.common.wording import listed
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.joining.products import NO_ROW, Product
from rfbatch.reading.joining.settings import LEVELS, Settings
from rfbatch.reading.tables.table import Table, Tables
from rfbatch.schema import Column
from rfbatch.terms.text import name_key


@dataclass(frozen=True, eq=False)
class Inputs:
    tables: Tables
    ownership: Ownership
    products: list[Product]
    settings: Settings
    channels: Channels
    rules_overridden: bool

    def rows_for(self, column: Column, channels: Channels, index: int) -> list[tuple[Table, int]]:
        """Return the rows of the sheets that may give a row its value in a column, the most specific first."""
        rows = (channels.channel_row[index], channels.radio_row[index], channels.product_row[index])
        at_position = channels.position_rows[index] or () if column.is_float or column is schema.METHOD else ()
        own = (*((schema.POSITIONS, row) for row in at_position), *zip(LEVELS, rows, strict=True))
        return [(self.tables[table], int(row)) for table, row in own if row != NO_ROW]

    def place(self, column: Column, channels: Channels, index: int, any_level: bool = False) -> Place:
        """Return the cell that gives a row's setting or, if none does, the empty cell that should."""
        cells = self.rows_for(column, channels, index)
        if column is schema.ANTENNA and not any_level:  # a name on Radios is no setting that the channel inherits
            del cells[1:]
        for table, row in cells:
            if table.entry(column, row):
                return table.place(column, row)
        cells.sort(key=lambda cell: (not cell[0].has_cell(column, cell[1]), column not in cell[0].schema.everyday))
        return cells[0][0].place(column, cells[0][1])


@dataclass
class Reporter:
    """A reporter makes one finding per cause. Its rows are those of the input or, with `rules`, the result rows."""

    inputs: Inputs
    channels: Channels
    rules: Objects | None = None
    findings: list[Finding] = field(default_factory=list)

    def causes(
        self, code: str, where: Bools, *per: NDArray[Any], worst: NDArray[Any] | None = None
    ) -> Iterator[tuple[int, "Report"]]:
        """Yield a row for each cause, the first or the `worst`, and a function that reports on that row's cell.

        The rows of one product that are equal in `per` have the same cause.
        """
        channels, is_warning = self.channels, CODES[code][0] == "warning"
        for group in channels.groups(where, *per):
            speakers = group if worst is None else group[worst[group] == worst[group].max()]
            first, subject = int(speakers[0] if len(speakers) else group[0]), ""
            if is_warning:  # its key must not depend on the order of the rows
                first = min(speakers.tolist() or [first], key=channels.identity)
                if any(key is channels.channel_row or key is channels.radio_row for key in per):
                    subject = str(channels.labels(first))
                elif any(key is channels.radio_code for key in per):
                    subject = name_key(channels.radio[first])
            yield first, Report(self, code, subject, group, first)

    @property
    def per_radio(self) -> Ints:
        return self.channels.radio_code

    @property
    def per_channel(self) -> Ints:
        return self.channels.channel_row


@dataclass(frozen=True)
class Report:
    """Calling this adds one finding for a group of rows, on a cell of the row that speaks for them."""

    reporter: Reporter
    code: str
    subject: str
    group: Ints
    first: int

    def __call__(self, column: Column, message: str, cause: Cause | None = None, is_note: bool = False) -> None:
        inputs, channels, all_rules = self.reporter.inputs, self.reporter.channels, self.reporter.rules
        numbers = tuple(dict.fromkeys(channels.channel_row[self.group].tolist()))
        more = f" This concerns channel rows {listed(map(str, numbers), most=4)}." if len(numbers) > 1 else ""
        rules = () if all_rules is None else tuple(set(all_rules[self.group].tolist()))
        self.reporter.findings.append(
            Finding(
                self.code,
                message + more,
                inputs.place(column, channels, self.first),
                inputs.products[channels.product[self.first]].name,
                rows=self.group.tolist() if rules else (),
                rules=rules,
                cause=cause and replace(cause, channel_rows=numbers, subject=self.subject),
                is_note=is_note,
            )
        )
