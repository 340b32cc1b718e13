"""A report or spreadsheet as its text and tables, whatever the file type."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paragraph:
    where: str  # such as "page 3"; empty in a Word file
    text: str


@dataclass(frozen=True)
class Grid:
    """A table of a document, or a whole sheet. It may hold several stacked tables, with titles and empty rows."""

    where: str  # such as "page 3, table 2", "table 2" or "sheet Wi-Fi"
    # Rows of one length. Every cell of a merged range holds its text, and a line break is a space.
    rows: tuple[tuple[str, ...], ...]
    sheet: str = ""  # the sheet's name, which may name the radio
    struck: frozenset[tuple[int, int]] = frozenset()  # the rows and columns, from 0, of struck-through cells


@dataclass(frozen=True)
class Document:
    name: str  # the file's
    parts: tuple[Paragraph | Grid, ...]  # in reading order
    unread: tuple[tuple[str, str], ...] = ()  # where and what could not be read, such as a scanned page
