"""A new workbook with the cells of a file that openpyxl cannot load, each of which reads as it did there."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import openpyxl
from openpyxl.cell.cell import ERROR_CODES
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from rfbatch.common.findings import Finding, RefusedFileError
from rfbatch.reading.formats.worksheet import Cell, Styled, Unusable, Workbook, Worksheet, cell_text
from rfbatch.reading.tables.blocks import SHIFTED_LINE
from rfbatch.writing.marked import notes

_LONGEST_TEXT, _LONGEST_TITLE = 32_767, 31
_NARROWEST, _WIDEST, _MEASURED_ROWS = 10, 40, 200
_NOT_IN_TITLE = re.compile(r"[\\/*?:\[\]\x00-\x1f\ud800-\udfff]")
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")
# Only a date's text is known, so it gets the format that shows it as it was.
_DATE_FORMATS = {
    "%Y-%m-%d": "yyyy-mm-dd",
    "%Y-%m-%d %H:%M:%S": "yyyy-mm-dd hh:mm:ss",
    "%Y-%m-%dT%H:%M:%S": "yyyy-mm-dd hh:mm:ss",
    "%m/%d/%y": "mm/dd/yy",
    "%m/%d/%Y": "mm/dd/yyyy",
    "%d/%m/%y": "dd/mm/yy",
    "%d/%m/%Y": "dd/mm/yyyy",
    "%d.%m.%y": r"dd\.mm\.yy",
    "%d.%m.%Y": r"dd\.mm\.yyyy",
    "%H:%M:%S": "hh:mm:ss",
}


def _unfaithful(reason: str) -> RefusedFileError:
    """Return the error for a copy that would not mean what the input means."""
    return RefusedFileError("unwritable-output", reason)


def _write_date(cell: Any, shown: str) -> None:
    for pattern, number_format in _DATE_FORMATS.items():
        with suppress(ValueError):
            moment = datetime.strptime(shown, pattern)
            cell.value, cell.number_format = moment if "%d" in pattern else moment.time(), number_format
            return
    # As plain text, 1-6 would pass for a range.
    cell.value, cell.number_format = '=VALUE("{}")'.format(shown.replace('"', '""')), "yyyy-mm-dd"


def _write_cell(cell: Any, value: Cell) -> None:
    if isinstance(value, str):
        text = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        if len(text) > _LONGEST_TEXT:
            raise _unfaithful(f"{cell.coordinate} contains more text than Excel allows in a cell. Shorten it.")
        # The type keeps =1+1 from being a formula now, and the format does once the cell is edited.
        cell.value, cell.data_type, cell.number_format = text, "s", "@"
    elif isinstance(value, Styled):
        cell.value, cell.number_format = value
    elif not isinstance(value, Unusable):
        cell.value = value
    elif value.is_uncalculated:
        cell.value = "=NA()"
    elif value.is_date:
        _write_date(cell, value.shown)
    else:
        cell.value = value.shown if value.shown in ERROR_CODES else "#VALUE!"


def _write_sheet(sheet: Any, source: Worksheet) -> None:
    if source.over_limit:
        raise _unfaithful(f'the sheet "{source.name}" is too large to be copied. Save the input as .xlsx.')
    for number, row in zip(source.numbers, source.rows, strict=True):
        for column, value in row.items():
            _write_cell(sheet.cell(number, column + 1), value)
    for number, column in source.struck:
        sheet.cell(number, column + 1).font = Font(name="Calibri", size=11, strike=True)
    for (number, column), text in source.comments.items():
        notes.keep(sheet.cell(number, column + 1), text)
    for number in source.hidden:
        sheet.row_dimensions[number].hidden = True
    for column in source.columns:
        longest = max((len(cell_text(row.get(column, ""))) for row in source.rows[:_MEASURED_ROWS]), default=0)
        dimension = sheet.column_dimensions[get_column_letter(column + 1)]
        dimension.min = dimension.max = column + 1
        dimension.width = min(max(longest + 3, _NARROWEST), _WIDEST)
        if source.widths:  # a text file, whose empty cells are text too
            dimension.number_format = "@"


def title_for(name: str) -> str:
    """Return a title that Excel accepts. A file's name, or a sheet's in LibreOffice, may not be one."""
    return _NOT_IN_TITLE.sub("_", name)[:_LONGEST_TITLE].strip("'") or "Sheet"


def rebuild(source: Workbook, findings: Sequence[Finding]) -> Any:
    # Only a text file shows that a line has too many cells: its copy would pass with the shifted values.
    if shifted := next((finding for finding in findings if finding.cause == SHIFTED_LINE), None):
        raise _unfaithful(
            f"a workbook would hide that the line of {shifted.place.cell} has too many cells. Correct that line first."
        )
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for name, load in source.sheets.items():
        _write_sheet(sheet := book.create_sheet(title_for(name)), load())
        if sheet.title != title_for(name):  # openpyxl has numbered it
            raise _unfaithful(f'in Excel, the sheet "{name}" would have the name of another. Shorten its name.')
        if name in source.very_hidden:
            sheet.sheet_state = "veryHidden"
    return book
