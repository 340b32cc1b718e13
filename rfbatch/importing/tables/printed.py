"""A table as its document prints it, and one of its cells under its heading."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import cells
from rfbatch.importing.tables.roles import Field
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.terms.headings import Role

TextRow: TypeAlias = tuple[str, ...]
STRUCK = "\0struck"  # stands for the text of a cell that is struck through
_WITH_TOLERANCE = re.compile(r"\d ?(?:dbm)? ?\(?(?:±|\+ ?/? ?-|\+[\d.]+ ?/)")


@dataclass
class TextTable:
    """The texts of one table, turned so that its headings stand on top."""

    titles: list[str]
    headings: list[TextRow]
    rows: list[TextRow] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)  # of each row, the title row above it within the table
    is_transposed: bool = False  # its headings stood down the side
    earlier_rows: list[TextRow] = field(default_factory=list)  # those of the table that it continues
    footnotes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class TitledTable:
    """A table with its place in a document, and what the document says around it."""

    number: int  # among the tables of all the documents
    file: str
    where: str
    printed: TextTable
    titles: list[str]  # the nearest last
    sheet: str
    stated: Entries  # the settings that its titles and the text before it state
    marks: DecimalMarks
    has_gains_in_dbd: bool  # a note of its document says so
    is_under_spurious: bool  # the last text that named a test named that of spurious emissions


@dataclass(frozen=True)
class HeadedCell:
    """The text of a cell, with what the heading of its column means."""

    field: Field
    text: str
    marks: DecimalMarks
    note: str = ""  # how it was interpreted so far

    @property
    def role(self) -> Role | None:
        return self.field.role

    @property
    def unit(self) -> str | None:
        return cells.unit_in(self.text) or self.field.unit

    @property
    def number(self) -> float | None:
        """The value of a cell that holds one plain figure."""
        number = cells.number_in(self.text, self.marks)
        return number[0] if number else None

    @property
    def bound(self) -> float | None:
        """The value of a cell that holds one figure, which may follow a sign such as ≤."""
        return replace(self, text=self.text.lstrip("≤<= ")).number

    @property
    def has_tolerance(self) -> bool:
        """Tell whether the cell holds a level with its tolerance, such as 14±1."""
        return _WITH_TOLERANCE.search(cells.bare(self.text)) is not None


Row: TypeAlias = list[HeadedCell]


def cells_under(row: Row, *wanted: Role | None) -> Row:
    """Return the cells of a row whose columns have one of these roles."""
    return [cell for cell in row if cell.field.role in wanted]


def words_over(row: Iterable[HeadedCell]) -> set[str]:
    """Return all the words in the headings of these cells."""
    return {word for cell in row for word in cell.field.words}
