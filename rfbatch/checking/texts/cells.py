"""Cells that give no value, with what their words state and the rows of the input that they may be about."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256
from typing import Any, Literal

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Ints, objects
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Cell, Worksheet
from rfbatch.reading.joining.channels import codes_of
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.layout import Block
from rfbatch.schema import TableSchema
from rfbatch.terms.text import folded, loose_key, names_in
from rfbatch.terms.topics import Statement
from rfbatch.terms.words import words_in

NO_HEADING = Heading("")
OF_RADIOS = (schema.RADIOS, schema.CHANNELS, schema.POSITIONS)  # each of their rows is about a radio
_WIDENING = {"all", "other", "others", "except", "every", "rest", "both"}


@dataclass(frozen=True, eq=False)
class TextCell:
    """One cell, or all the equal cells of a column."""

    rows: list[int]
    column: int
    text: str
    statements: tuple[Statement, ...] = ()
    line: tuple[str, ...] = ()  # outside a table, the texts of its line, which may name products or radios
    is_figure: bool = False  # and has no words but its unit
    is_unknown: bool = False  # an error value, or a formula without a result
    unit_text: str = ""  # of another cell, whose unit this one is read in


@dataclass(frozen=True, eq=False)
class TextGroup:
    """An extra column, the text around a table, the names or notes in a column, a comment or another sheet."""

    # These two are part of the keys that users store.
    kind: Literal["column", "unheaded-column", "text", "label", "comment", "sheet"]
    title: str  # the heading, the letter of a column without one, or the name of the sheet
    place: Place
    sheet: Worksheet
    table: TableSchema | None
    cells: list[TextCell]
    heading: Heading = NO_HEADING
    restates: bool = False  # it gives again what follows from other columns, as mW does beside dBm
    is_input: bool = False  # its cells are values of the table, read here in another way

    @property
    def is_column(self) -> bool:
        """Whether each cell is about its own row alone."""
        return self.is_input or self.kind in ("column", "unheaded-column")

    @property
    def name(self) -> str:
        """The group as the subject of a sentence."""
        return {
            "column": f"The column {quoted(self.title)}",
            "unheaded-column": f"Column {self.title}, which has no heading,",
            "text": "The text outside the table",
            "label": self.title,
            "comment": "The cell comment",
            "sheet": f"The sheet {quoted(self.title)}",
        }[self.kind]

    def cause(self, kind: str, **facts: Any) -> Cause:
        return Cause.of(kind, passage=self.kind, passage_name=self.title, **facts)

    def place_of(self, cell: TextCell, row: int | None = None) -> Place:
        """Return the cell's place in the row of that number, or else in its first."""
        return self.sheet.place(row if row in cell.rows else cell.rows[0], cell.column)


def distinct_cells(block: Block, index: int) -> dict[Cell, list[int]]:
    """Return the different cells of a column, each with the rows in which it stands."""
    rows: dict[Cell, list[int]] = defaultdict(list)
    for number, row in block.rows.items():
        if index in row:
            rows[row[index]].append(number)
    return rows


def fingerprint(cells: Iterable[TextCell]) -> str:
    """Return a hash of the cells that state something, which does not depend on their order."""
    return sha256(str(sorted({cell.text for cell in cells if cell.statements})).encode(errors="replace")).hexdigest()


class Scopes:
    """The scope of a text is the rows of the input that it may be about."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self.everything = inputs, np.arange(len(inputs.channels))
        self._by_sheet_row, self._named = cache(self._rows_by_sheet_row), cache(self._rows_named)
        # The name of each row's product and radio. The uses and regional variants of a product share its words.
        self.product_names = objects(inputs.ownership.names)[inputs.channels.product]
        self._names = (self.product_names, inputs.channels.radio)
        self.products, self.radios = codes_of(self.product_names), codes_of(*self._names)

    def _rows_by_sheet_row(self, table: schema.TableSchema) -> dict[int, Ints]:
        if table in LEVELS:
            numbers = self._inputs.settings.levels[table].index.to_numpy()
            by_row = pd.Series(numbers).groupby(numbers).indices
            return {row: np.asarray(by_row.get(row, ()), dtype=int) for row in self._inputs.tables[table].rows}
        if table is schema.POSITIONS:
            applied = pd.Series(self._inputs.channels.position_rows).explode().dropna()
            found = applied.groupby(applied).groups
            return {row: np.asarray(found.get(row, ()), dtype=int) for row in self._inputs.tables[table].rows}
        owners = self._inputs.ownership.owners[table]
        return {row: np.flatnonzero(np.isin(self._inputs.channels.product, own)) for row, own in owners.items()}

    @cached_property
    def _rows_by_name(self) -> list[dict[Any, Any]]:
        return [pd.Series(names).groupby(objects(list(map(loose_key, names)))).indices for names in self._names]

    def _rows_named(self, level: int, keys: frozenset[str]) -> Ints:
        """Return the rows of those products or radios, and of those whose names begin with theirs."""
        by_name = self._rows_by_name[level]
        return np.unique([row for name in by_name if name.startswith(tuple(keys)) for row in by_name[name]])

    def _narrowed(self, rows: Ints, texts: tuple[str, ...]) -> Ints:
        """Return those of the rows that are of the products and radios which the texts name, if any are."""
        for level, by_name in enumerate(self._rows_by_name):
            keys = frozenset(key for text in texts for key in names_in(text, by_name))
            if keys and _WIDENING.isdisjoint(words_in(folded(" ".join(texts)))):
                rows = named if len(named := np.intersect1d(rows, self._named(level, keys))) else rows
        return rows

    def of(self, group: TextGroup, cell: TextCell) -> Ints:
        # A label and its figure may stand beside a table.
        if not group.table or (group.kind == "text" and not group.is_input) or len(cell.line) > 1:
            return self._narrowed(self.everything, cell.line)
        by_row = self._by_sheet_row(group.table)
        rows = np.concatenate([by_row.get(row, self.everything) for row in cell.rows])
        is_of_radio = group.table in OF_RADIOS and group.heading.column is not schema.DESCRIPTION
        return rows if is_of_radio else self._narrowed(rows, (cell.text,))
