"""The template as an import fills it, with its interpreted cells, its gaps and the list of tables."""

from typing import BinaryIO

from rfbatch import schema
from rfbatch.importing import Imported
from rfbatch.importing.entries import UNKNOWN, ImportedEntry
from rfbatch.writing.sheet_writer import Col, ThemedWorkbook
from rfbatch.writing.template import Noted, new_template, write_table

IMPORT_SHEET = f"Import {schema.INFO_MARK}"
_COLUMNS = (Col("File", 30), Col("Where", 22), Col("Table begins with", 45), Col("Result", 62), Col("Check", 9))
_INTRODUCTION = (
    "Compare the other sheets with your documents before you run this workbook. This sheet is for reference only.",
    "Every table that was found is listed below. Check those in bold: they may contain values that you must add.",
)
_GAP = f"The documents give no clear value. The cell is empty or shows {UNKNOWN} and its note says what to type."
_INTERPRETED = "The value was converted, or taken from another table or from nearby text. The cell's note says how."
_LEGEND = (("gap", "To fill in", _GAP), ("interpreted", "Interpreted", _INTERPRETED))  # style, sample and meaning


def _cell(entry: ImportedEntry) -> str | float | Noted:
    value = "" if entry.value is None else entry.value
    if entry.is_gap:
        return Noted(value, f"To fill in: {entry.note}", "gap")
    return Noted(value, f"Interpreted: {entry.note}", "interpreted") if entry.note else value


def _write_outcomes(book: ThemedWorkbook, imported: Imported) -> None:
    page = book.add_sheet(IMPORT_SHEET)
    page.introduce("Import", *_INTRODUCTION)
    for style, sample, meaning in _LEGEND:
        page.write(page.next_row, 0, sample, f"{style} text")
        page.line(meaning, column=1)
    page.line(None)
    page.start_table(_COLUMNS, 1)
    for each in imported.outcomes:
        styles = dict.fromkeys(range(len(_COLUMNS)), "bold text") if each.needs_look else None
        page.add_row([each.file, each.where, each.begins, each.outcome, "Yes" if each.needs_look else ""], styles)
    page.end_table()


def write_imported(file: BinaryIO, imported: Imported, program: str | None = None) -> None:
    with new_template(file, program) as book:
        for table in schema.SHEETS:
            rows = [{heading: _cell(entry) for heading, entry in row.items()} for row in imported.written(table)]
            write_table(book, table, rows, filled_first=True)
        _write_outcomes(book, imported)
        book.workbook.get_worksheet_by_name(schema.CHANNELS.name).activate()
