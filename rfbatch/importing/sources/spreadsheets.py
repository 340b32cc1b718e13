"""Workbooks and text files as grids, through the readers of `run`."""

import re
from collections.abc import Collection
from pathlib import Path

from rfbatch.common.findings import Place
from rfbatch.common.progress import silent
from rfbatch.importing.document import Document, Grid, Unread
from rfbatch.reading import limits
from rfbatch.reading.formats import open_workbook, read_bytes
from rfbatch.reading.formats.number_formats import as_typed, format_meaning, is_misleading, shows_more_than_unit
from rfbatch.reading.formats.worksheet import Cell, Styled, Unusable, Worksheet, cell_text
from rfbatch.reading.tables.headings import is_heading
from rfbatch.terms.numbers import is_number

_SEPARATOR = re.compile(r"[;\t|]")  # the comma may be a decimal mark
_UNREAD_SHEET = "Not read: the sheet is hidden so that Excel does not offer to unhide it."


def read_spreadsheet(path: Path) -> Document:
    workbook = open_workbook(read_bytes(path), path, _is_whole_field, silent)
    grids, unread = [], []
    for name, load in workbook.sheets.items():
        if name in workbook.very_hidden:
            unread.append(Unread(f"sheet {name}", _UNREAD_SHEET, may_hold_powers=False))
            continue
        sheet = load()
        if sheet.over_limit:
            raise limits.refusal(sheet.over_limit, Place(name))
        if sheet.rows:
            grids.append(_grid(sheet))
    if workbook.guessed_encoding:
        guess = f"The text was read as {workbook.guessed_encoding}. If names look wrong, save the file as CSV UTF-8."
        unread.append(Unread("the whole file", guess, may_hold_powers=False))
    return Document(path.name, tuple(grids), tuple(unread))


def _is_whole_field(text: str) -> bool:
    """Return whether a text is one number or heading, which shows a text file's separator without known headings."""
    return not _SEPARATOR.search(text) and (is_number(text) or is_heading(text))


def _grid(sheet: Worksheet) -> Grid:
    cells = dict(zip(sheet.numbers, sheet.rows, strict=True))
    rows, columns = _with_gaps(sheet.numbers), _with_gaps(sheet.columns)
    texts = tuple(tuple(_text(cells.get(row, {}).get(column, "")) for column in columns) for row in rows)
    struck = frozenset((rows[row], columns[at]) for row, at in sheet.struck if row in cells and at in sheet.columns)
    return Grid(f"sheet {sheet.name}", texts, sheet.name, struck)


def _with_gaps(filled: Collection[int]) -> dict[int, int]:
    """Return the position, from 0, of each filled row or column, and of the first of each run of empty ones."""
    kept = sorted({*filled, *(number + 1 for number in filled)})[:-1]
    return {number: position for position, number in enumerate(kept)}


def _text(cell: Cell) -> str:
    """Return a cell as its number format shows it. An error has no digit that could be taken for its value."""
    if isinstance(cell, Unusable):
        shown = "UNCALCULATED" if cell.is_uncalculated else "DATE" if cell.is_date else cell.shown.lstrip("#")
        return re.sub(r"/0|[\d:]", "", f"#{shown}")
    if isinstance(cell, Styled) and is_misleading(cell.format):
        return "#FORMAT"
    if isinstance(cell, Styled) and (any(format_meaning(cell.format)[:2]) or shows_more_than_unit(cell.format)):
        return as_typed(cell)
    return cell_text(cell)
