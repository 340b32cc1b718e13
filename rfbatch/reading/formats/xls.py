"""Excel 97-2003 workbooks, with xlrd: unlike calamine it tells an error value from an empty cell, and gives formats."""

import io
from contextlib import suppress
from functools import partial
from typing import Any

import xlrd

from rfbatch.common.findings import RefusedFileError
from rfbatch.reading.formats.comments import Note, add_comments
from rfbatch.reading.formats.rich_text import Run, join_runs, split_runs, strike_through
from rfbatch.reading.formats.styles import Styles
from rfbatch.reading.formats.worksheet import UNCALCULATED, Cell, Row, SheetFullError, Workbook, Worksheet, error_value

_VERY_HIDDEN = 2


def _cell(source: Any, runs: list[Run], book: Any, styles: Styles) -> Cell | None:
    if source.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return styles.formatted(float(source.value), source.xf_index)
    if source.ctype == xlrd.XL_CELL_ERROR:
        return error_value(xlrd.error_text_from_code.get(source.value, "#N/A"))
    if source.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if source.value else "FALSE"
    # xlwt, which leaves the author empty, stores an empty text for a formula's result.
    if source.ctype == xlrd.XL_CELL_TEXT and not source.value and book.user_name in ("", "None"):
        return UNCALCULATED
    return (join_runs(run.text for run in runs) if runs else str(source.value)).strip() or None


def _sheet(book: Any, styles: Styles, name: str) -> Worksheet:
    source, sheet = book.sheet_by_name(name), Worksheet(name)
    sheet.hidden = {index + 1 for index, info in source.rowinfo_map.items() if info.hidden}
    with suppress(SheetFullError):
        for index, cells in enumerate(source.get_rows()):
            row: Row = {}
            for column, each in enumerate(cells):
                starts = source.rich_text_runlist_map.get((index, column))
                runs = split_runs(each.value, [(at, f in styles.struck_fonts) for at, f in starts]) if starts else []
                if (value := _cell(each, runs, book, styles)) is not None:
                    row[column], is_struck = strike_through(value, runs, each.xf_index in styles.struck)
                    if is_struck:
                        sheet.struck.add((index + 1, column))
            sheet.add(index + 1, row)
    for top, below, left, beyond in source.merged_cells:
        sheet.merge(top + 1, left, below, beyond - 1)
    add_comments(sheet, (Note(n.rowx + 1, n.colx, n.text, n.author) for n in source.cell_note_map.values()))
    return sheet


def open_workbook(data: bytes) -> Workbook:
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options)
    except xlrd.XLRDError as error:
        raise RefusedFileError.encrypted() if "encrypted" in str(error) else error from None
    styles = Styles(
        {key: each.format_str for key, each in book.format_map.items()},
        [(style.format_key, style.font_index) for style in book.xf_list],
        {index for index, font in enumerate(book.font_list) if font.struck_out},
        from_1904=book.datemode == 1,
    )
    # The public Sheet.visibility would load every sheet.
    states = dict(zip(book.sheet_names(), book._sheet_visibility, strict=False))
    very_hidden = {name for name, state in states.items() if state == _VERY_HIDDEN}
    return Workbook({name: partial(_sheet, book, styles, name) for name in book.sheet_names()}, very_hidden)
