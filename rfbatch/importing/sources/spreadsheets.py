"""Workbooks and text files as grids, through the readers of `run`."""

import re
from collections.abc import Iterable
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

# The comma is not among these, because it may be a decimal mark.
_SEPARATOR = re.compile(r"[;\t|]")
_UNREAD_SHEET = "Not read: the sheet is hidden so that Excel does not offer to unhide it."


def read_spreadsheet(path: Path) -> Document:
    workbook = open_workbook(read_bytes(path), path, _is_whole_field, silent)
    grids, unread = [], []
    for name, load in workbook.sheets.items():
        if name in workbook.very_hidden:
            unread.append(Unread(f"sheet {name}", _UNREAD_SHEET, may_hold_powers=False))
            continue
        sheet = load(None)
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
    row_at, column_at = _positions(sheet.numbers), _positions(sheet.columns)
    rows = [[""] * (max(column_at.values()) + 1) for _ in range(max(row_at.values()) + 1)]
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        for column, cell in row.items():
            rows[row_at[number]][column_at[column]] = _text(cell)
    struck = frozenset((row_at[row], column_at[at]) for row, at in sheet.struck if row in row_at and at in column_at)
    return Grid(f"sheet {sheet.name}", tuple(map(tuple, rows)), sheet.name, struck)


def _positions(filled: Iterable[int]) -> dict[int, int]:
    """Return the position, from 0, of each filled row or column. Any run of empty ones takes one position."""
    positions: dict[int, int] = {}
    position = -2
    for number in sorted(filled):
        positions[number] = position = position + (1 if number - 1 in positions else 2)
    return positions


def _text(cell: Cell) -> str:
    """Return a cell as text, with the unit, words and signs that its number format shows."""
    if isinstance(cell, Unusable):
        return _error_text(cell)
    if isinstance(cell, Styled):
        if is_misleading(cell.format):
            return "#FORMAT"
        if any(format_meaning(cell.format)[:2]) or shows_more_than_unit(cell.format):
            return as_typed(cell)
    return cell_text(cell)


def _error_text(cell: Unusable) -> str:
    """Return a text like Excel's error values, without any digit that could be taken for the cell's value."""
    if cell.is_uncalculated:
        return "#UNCALCULATED"
    if cell.is_date:
        return "#DATE"
    return re.sub(r"/0|[\d:]", "", f"#{cell.shown.lstrip('#')}")
