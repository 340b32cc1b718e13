"""A report or spreadsheet as its text and tables, whatever the file type."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rfbatch.terms import exhibit

STROKE = "\u0336"  # follows each struck character of a text that is only partly struck through


class SourceText(NamedTuple):
    """The text of a cell or of some words, and whether it is struck through."""

    text: str = ""
    is_struck: bool = False


@dataclass(frozen=True)
class Paragraph:
    where: str  # such as "page 3"; empty in a Word file
    text: str


@dataclass(frozen=True)
class Grid:
    """A table of a document, or a whole sheet. It may hold several stacked tables, with titles and empty rows."""

    where: str  # such as "page 3, table 2", "table 2" or "sheet Wi-Fi"
    # The rows have one length. Every cell of a merged range holds its text, and a line break is a space.
    rows: tuple[tuple[str, ...], ...]
    sheet: str = ""  # the sheet's name, which may name the radio
    struck: frozenset[tuple[int, int]] = frozenset()  # the rows and columns, from 0, of struck-through cells
    pages: tuple[int, int] | None = field(default=None, compare=False)  # the first and the last, in a PDF file

    @classmethod
    def of_cells(cls, where: str, rows: Sequence[Sequence[SourceText]], pages: tuple[int, int] | None = None) -> "Grid":
        """Return the grid of these cells, in which short rows are filled with empty cells."""
        width = max(map(len, rows))
        texts = tuple((*(cell.text for cell in row), *[""] * (width - len(row))) for row in rows)
        struck = frozenset((r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell.is_struck)
        return cls(where, texts, struck=struck, pages=pages)._upright()

    def _upright(self) -> "Grid":
        """Turn back a table of results that an exhibit of ours prints with its headings down the side."""
        if not exhibit.is_results_table([cell for row in self.rows for cell in row[:1]]):
            return self
        struck = frozenset((column, row) for row, column in self.struck)
        return replace(self, rows=tuple(zip(*self.rows, strict=True)), struck=struck)


class Unread(NamedTuple):
    """A place that could not be read, such as a scanned page."""

    where: str
    reason: str  # a sentence
    may_hold_powers: bool = True  # unlike a photo, or a stamp on the cover


@dataclass(frozen=True)
class Document:
    name: str  # of the file
    parts: tuple[Paragraph | Grid, ...]  # in reading order
    unread: tuple[Unread, ...] = ()
