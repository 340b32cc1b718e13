"""Excel 97-2003 workbooks, with xlrd: unlike calamine it tells an error value from an empty cell, and gives formats."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from rfbatch.common.findings import RefusedFileError
from rfbatch.reading.formats.comments import Note, add_comments
from rfbatch.reading.formats.number_formats import builtin_format, formatted
from rfbatch.reading.formats.rich_text import Run, join_runs, split_runs, strike_through
from rfbatch.reading.formats.worksheet import (
    UNCALCULATED,
    Cell,
    Row,
    SheetFullError,
    Workbook,
    Worksheet,
    error_value,
)

_VERY_HIDDEN = 2


@contextmanager
def _explained(data: bytes) -> Iterator[None]:
    """Explain xlrd's refusal. It is stricter than Excel, so a file is called damaged only if calamine fails too."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if "encrypted" in str(error):
            raise RefusedFileError.encrypted() from None
        from python_calamine import CalamineWorkbook

        CalamineWorkbook.from_filelike(io.BytesIO(data))  # which parses every sheet of an xls file
        message = "This kind of .xls file cannot be read safely. Open it in Excel and save it as .xlsx."
        raise RefusedFileError("unreadable-file", message) from error


def open_workbook(data: bytes) -> Workbook:
    import xlrd

    def cell(source: Any, runs: list[Run]) -> Cell | None:
        if source.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            format_id = workbook.xf_list[source.xf_index].format_key
            code = workbook.format_map[format_id].format_str or builtin_format(format_id)
            return formatted(float(source.value), code, from_1904=workbook.datemode == 1)
        if source.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(source.value, "#N/A"))
        if source.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if source.value else "FALSE"
        # xlwt, which leaves the author empty, stores an empty text for a formula's result.
        if source.ctype == xlrd.XL_CELL_TEXT and not source.value and workbook.user_name in ("", "None"):
            return UNCALCULATED
        return (join_runs(run.text for run in runs) if runs else str(source.value)).strip() or None

    def is_struck(font: int) -> bool:
        return font < len(workbook.font_list) and bool(workbook.font_list[font].struck_out)

    @_explained(data)
    def read(name: str, most_rows: int | None) -> Worksheet:
        source, sheet = workbook.sheet_by_name(name), Worksheet(name, most_rows)
        sheet.hidden = {index + 1 for index, info in source.rowinfo_map.items() if info.hidden}
        with suppress(SheetFullError):
            for index, cells in enumerate(source.get_rows()):
                row: Row = {}
                for column, each in enumerate(cells):
                    starts = source.rich_text_runlist_map.get((index, column))
                    runs = split_runs(each.value, [(at, is_struck(font)) for at, font in starts]) if starts else []
                    if (value := cell(each, runs)) is not None:
                        struck = each.xf_index in struck_styles
                        row[column], struck = strike_through(value, runs, struck) if runs else (value, struck)
                        if struck:
                            sheet.struck.add((index + 1, column))
                if row:
                    sheet.add(index + 1, row)
        for top, below, left, beyond in source.merged_cells:
            sheet.merge(top + 1, left, below, beyond - 1)
        notes = source.cell_note_map.values()
        add_comments(sheet, (Note(note.rowx + 1, note.colx, note.text, note.author) for note in notes))
        return sheet

    with _explained(data):
        workbook = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    struck_styles = {index for index, style in enumerate(workbook.xf_list) if is_struck(style.font_index)}
    # The public Sheet.visibility would load every sheet.
    states = dict(zip(workbook.sheet_names(), workbook._sheet_visibility, strict=False))
    very_hidden = {name for name, state in states.items() if state == _VERY_HIDDEN}
    return Workbook({name: partial(read, name) for name in workbook.sheet_names()}, very_hidden=very_hidden)
