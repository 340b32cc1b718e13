"""A report or spreadsheet as its text, tables and sentences, whatever the file type."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from rfbatch.common.wording import quoted
from rfbatch.importing.terms.gains import says_gains_in_dbd
from rfbatch.terms import exhibit
from rfbatch.terms.sentences import as_scanned
from rfbatch.terms.together import affirmed

STROKE = "\u0336"  # follows each struck character of a text that is only partly struck through
_SENTENCE_END = re.compile(r"(?<=[^\W\d]{2}[.!?。]|\d\d[.]) (?=[A-Z])")
_LONGEST_TEXT = 3000
_CELL_BORDER = " | "
_UNIT_IN_BRACKETS = re.compile(r"((?:[:=|]|\bis) ?[-+]?\d[\d.]*) ?(?:\| )?[(\[](db[mid]|m?w|[mg]hz|[cm]m)[)\]]")
_LENGTH_IN_LABEL = re.compile(r" ?\(([cm]m)\) ?[:=|] ?(\d[\d.]*)$")
_LISTS = r"\+[\d.( ]*(?!db)[^\W\d]|\+.*="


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
        """Return the grid of these cells, with short rows filled. An exhibit's turned results are turned back."""
        width = max(map(len, rows))
        rows = [[*row, *[SourceText()] * (width - len(row))] for row in rows]
        if exhibit.is_results_table([cell.text for row in rows for cell in row[:1]]):
            rows = list(zip(*rows, strict=True))
        struck = frozenset((r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell.is_struck)
        return cls(where, tuple(tuple(cell.text for cell in row) for row in rows), struck=struck, pages=pages)

    @property
    def filled_rows(self) -> list[list[str]]:
        """The filled cells of each row in which nothing is struck through. A merged range counts once."""
        struck = {row for row, _ in self.struck}
        rows = (row for index, row in enumerate(self.rows) if index not in struck)
        return [[cell for cell, _ in groupby(row) if cell.strip(" :：")] for row in rows]


@dataclass(frozen=True)
class Sentence:
    text: str
    file: str
    place: str  # in the file

    @property
    def where(self) -> str:
        return ", ".join(filter(None, (self.file, self.place)))

    @property
    def spans_cells(self) -> bool:
        """Whether it runs over several cells of a table's row, and so is no running text."""
        return _CELL_BORDER in self.text

    @cached_property
    def scanned(self) -> str:
        """Its folded text, in which "Distance (cm): 5" and "Distance: 5 (cm)" both read "distance: 5 cm"."""
        return _UNIT_IN_BRACKETS.sub(r"\1 \2", _LENGTH_IN_LABEL.sub(r": \2 \1", as_scanned(self.text)))

    def says(self, pattern: str) -> bool:
        return re.search(pattern, self.scanned) is not None

    @property
    def cited(self) -> str:
        return f"{quoted(self.text)} ({self.where})"

    @cached_property
    def claims_together(self) -> bool:
        """Whether it says, in words or as a list, that radios transmit together. A table's row may end in "No"."""
        return bool(self.says(_LISTS) or affirmed(self.text)) and not self.says(r"\| (?:no|not supported)$")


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

    @property
    def grids(self) -> list[Grid]:
        return [part for part in self.parts if isinstance(part, Grid) and part.rows and part.rows[0]]

    @cached_property
    def sentences(self) -> list[Sentence]:
        """Those of each paragraph and each row of a table. A paragraph that starts in lower case continues the last."""
        passages: list[tuple[str, str]] = []
        for before, part in zip((None, *self.parts), self.parts, strict=False):
            if isinstance(part, Grid):
                passages += [(part.where, _CELL_BORDER.join(cells)) for cells in part.filled_rows]
            elif isinstance(before, Paragraph) and part.text[:1].islower():
                passages[-1] = passages[-1][0], f"{passages[-1][1]} {part.text}"
            else:
                passages.append((part.where, part.text))
        split = ((where, _SENTENCE_END.split(" ".join(text[:_LONGEST_TEXT].split()))) for where, text in passages)
        return [Sentence(text, self.name, where) for where, texts in split for text in texts if text]


def gives_gains_in_dbd(document: Document) -> bool:
    """Return whether a note says that the document's gains are in dBd. A column's heading speaks only for itself."""
    notes = (each for each in document.sentences if "dbd" in each.text.lower() and not each.spans_cells)
    return any(says_gains_in_dbd(each.scanned) for each in notes)
