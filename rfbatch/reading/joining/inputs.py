"""All that was read from a file, and how a condition on its rows becomes a finding on its cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Bools, Ints, Objects
from rfbatch.common.findings import CODES, Finding, Place
from rfbatch.common.wording import listed
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.joining.products import NO_ROW, Product
from rfbatch.reading.joining.settings import LEVELS, Settings
from rfbatch.reading.tables.table import Tables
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

    def place(self, column: Column, channels: Channels, index: int, any_level: bool = False) -> Place:
        """The cell that gives a row's setting or, if none does, the empty cell that should."""
        rows = (channels.channel_row[index], channels.radio_row[index], channels.product_row[index])
        cells = [(self.tables[level], int(row)) for level, row in zip(LEVELS, rows, strict=True) if row != NO_ROW]
        if column is schema.ANTENNA and not any_level:  # a name on Radios is no setting that the channel inherits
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

    def causes(
        self, code: str, where: Bools, *per: NDArray[Any], worst: NDArray[Any] | None = None
    ) -> Iterator[tuple[int, Callable[[Column, str], None]]]:
        """Rows of one product that are equal in `per` share a cause.

        Gives the row that speaks for each, the first or `worst`, and a function that reports on its cell in a column.
        """
        channels, is_warning = self.channels, CODES[code][0] == "warning"
        for group in channels.groups(where, *per):
            speakers = group if worst is None else group[worst[group] == worst[group].max()]
            first, subject = int(speakers[0] if len(speakers) else group[0]), ""
            if is_warning:  # its key must not depend on the order of the rows
                first = min(speakers.tolist() or [first], key=channels.identity)
                if any(key is channels.channel_row or key is channels.radio_row for key in per):
                    subject = str(channels.identity(first)[:5])
                elif any(key is channels.radio_code for key in per):
                    subject = name_key(channels.radio[first])
            yield first, partial(self._report, Finding(code, "", subject=subject), group, first)

    def _report(self, finding: Finding, group: Ints, first: int, column: Column, message: str) -> None:
        numbers = list(dict.fromkeys(self.channels.channel_row[group].tolist()))
        more = f" This concerns channel rows {listed(map(str, numbers), most=4)}." if len(numbers) > 1 else ""
        rules = () if self.rules is None else tuple(set(self.rules[group].tolist()))
        rows = group.tolist() if rules else ()
        place, product = (
            self.inputs.place(column, self.channels, first),
            self.inputs.products[self.channels.product[first]],
        )
        self.findings.append(
            replace(finding, message=message + more, place=place, product=product.name, rows=rows, rules=rules)
        )

    @property
    def per_radio(self) -> Ints:
        return self.channels.radio_code

    @property
    def per_channel(self) -> Ints:
        return self.channels.channel_row
