"""The template as an import fills it, with its interpreted cells, its gaps and the list of tables."""

from typing import BinaryIO

from rfbatch import schema
from rfbatch.importing import Imported
from rfbatch.importing.entries import Entry, TableFate
from rfbatch.importing.gaps import UNKNOWN, is_gap
from rfbatch.writing.pages import Col, Document
from rfbatch.writing.template import Noted, new_template, write_table

IMPORT_SHEET = f"Import {schema.INFO_MARK}"
_COLUMNS = (Col("File", 30), Col("Where", 22), Col("Begins with", 45), Col("What became of it", 62), Col("Look at", 9))


def _cell(entry: Entry) -> str | float | Noted:
    value = "" if entry.value is None else entry.value
    if is_gap(entry):
        return Noted(value, f"To fill. {entry.note}", "gap")
    return Noted(value, f"Interpreted. {entry.note}", "interpreted") if entry.note else value


def _write_fates(document: Document, fates: list[TableFate]) -> None:
    page = document.page(IMPORT_SHEET)
    page.introduce(
        "Import", "Compare the other sheets with your documents before you run them. This sheet is no input."
    )
    for style, sample, meaning in (
        ("gap", "To fill", f"Empty, or {UNKNOWN}: the documents leave it unknown. Its note says what to type."),
        ("interpreted", "Interpreted", "Converted, joined or taken from nearby text. Its note says how."),
    ):
        page.write(page.next_row, 0, sample, f"{style} text")
        page.line(meaning, column=1)
    page.line(None)
    page.start_table(_COLUMNS, 1)
    for each in fates:
        styles = dict.fromkeys(range(len(_COLUMNS)), "bold text") if each.needs_look else None
        page.add_row([each.file, each.where, each.begins, each.fate, "Yes" * each.needs_look], styles)
    page.end_table()


def write_imported(file: BinaryIO, imported: Imported) -> None:
    with new_template(file) as document:
        for table in schema.SHEETS:
            rows = [{heading: _cell(entry) for heading, entry in row.items()} for row in imported.rows.get(table, [])]
            write_table(document, table, rows, filled_first=True)
        _write_fates(document, imported.fates)
        document.workbook.get_worksheet_by_name(schema.CHANNELS.name).activate()
