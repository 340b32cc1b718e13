"""Cells that give no value, with what their words state."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Literal

from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Cell, Worksheet
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.layout import Block
from rfbatch.schema import TableSchema
from rfbatch.terms.topics import Statement

NO_HEADING = Heading("")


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
