"""The input workbook, blank or filled."""

import math
from datetime import datetime
from typing import Any, BinaryIO

from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.rules import RULE_SETS
from rfbatch.schema import Column, Kind, TableSchema
from rfbatch.writing.example import Rows
from rfbatch.writing.instructions import write_instructions
from rfbatch.writing.pages import LAST_ROW, Document, fitting_width, new_document, range_validation

_MEMBER_COLUMNS = 6
_LISTED_ROWS = 5000
# The same bytes every time, so that a regenerated file differs only where the template does.
_CREATED = datetime(2026, 1, 1)
_NAME_LISTS = {
    "ProductNames": (schema.PRODUCTS, schema.PRODUCT),
    "RadioNames": (schema.RADIOS, schema.RADIO),
    "AntennaNames": (schema.RADIOS, schema.ANTENNA),
}
_RULE_MIXES = ("FCC, ISED", "FCC, ISED, EU")


def _headings(table: TableSchema) -> list[tuple[str, Column]]:
    headings = []
    for column in (*table.everyday, *table.rare):
        names = [f"Radio {n + 1}" for n in range(_MEMBER_COLUMNS)] if column is schema.MEMBERS else [column.heading]
        headings += [(name, column) for name in names]
    return headings


def _help(column: Column, table: TableSchema) -> str:
    lines = [column.help]
    if column.example:
        lines.append(f"For example: {column.example}")
    if column in table.required and column is not schema.MEMBERS:
        lines.append("Required.")
    elif column.when_empty:
        lines.append(f"When empty: {column.when_empty}.")
    return "\n".join(lines)


def _validation(column: Column, table: TableSchema, cell: str) -> dict[str, Any] | None:
    """A list whose cell may also hold several entries offers its choices without insisting on them."""
    for name, (home, listed) in _NAME_LISTS.items():
        if table is not home and listed is (schema.RADIO if column is schema.MEMBERS else column):
            return {"validate": "list", "source": f"={name}", "show_error": False}
    if column is schema.RULES:
        return {"validate": "list", "source": "=RuleChoices", "show_error": False}
    if column.choices:
        return {"validate": "list", "source": list(column.choices), "show_error": column.kind is Kind.CHOICE}
    return range_validation(column, cell) if math.isfinite(column.low) else None


def _write_table(document: Document, table: TableSchema, rows: Rows) -> None:
    page = document.page(table.name)
    sheet, headings = page.sheet, _headings(table)
    is_closed = not any(column.heading in row for column in table.rare for row in rows)
    sheet.set_row(0, 42)
    if table.rare:  # its button stands over the column after it
        sheet.set_column(len(headings), len(headings), 30, None, {"collapsed": is_closed})
    for index, (heading, column) in enumerate(headings):
        is_figure = column.is_float
        least = 12 if is_figure or column is schema.CHANNEL else 24 if column in (schema.PRODUCT, schema.NOTES) else 15
        least = 70 if column is schema.REASON else least
        width = fitting_width([str(row.get(heading, "")) for row in rows], least, 42)
        style = "typed figure" if is_figure else "typed text"
        # The rarely needed columns are one group, which is open only if it holds anything.
        group = {"level": 1, "hidden": is_closed} if column in table.rare else {}
        sheet.set_column(index, index, width, document.style(style), group)
        sheet.write_string(
            0, index, heading, document.style("heading" if column in table.everyday else "light heading", style)
        )
        text = _help(column, table)
        size = {"width": 320, "height": 40 + 17 * sum(len(line) // 50 + 1 for line in text.splitlines())}
        sheet.write_comment(0, index, text, size | {"font_name": "Calibri", "font_size": 10})
        if validation := _validation(column, table, f"{xl_col_to_name(index)}2"):
            sheet.data_validation(1, index, LAST_ROW, index, validation)
        for number, row in enumerate(rows, 1):
            if heading in row:
                page.write(number, index, row[heading], style)
    sheet.freeze_panes(1, 1 if table is schema.PRODUCTS else 2)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _define_lists(document: Document) -> None:
    for name, (table, column) in _NAME_LISTS.items():
        letter = xl_col_to_name(table.everyday.index(column))
        document.workbook.define_name(name, f"={table.name}!${letter}$2:${letter}${_LISTED_ROWS}")
    # An entry with a comma cannot stand in a list that is typed into the validation itself.
    sheet, choices = document.workbook.get_worksheet_by_name(schema.INSTRUCTIONS_SHEET), (*RULE_SETS, *_RULE_MIXES)
    sheet.write_column("Z1", choices)
    sheet.set_column("Z:Z", None, None, {"hidden": True})
    document.workbook.define_name("RuleChoices", f"={schema.INSTRUCTIONS_SHEET}!$Z$1:$Z${len(choices)}")


def write_template(file: BinaryIO, rows: dict[TableSchema, Rows] | None = None) -> None:
    with new_document(file, "RF exposure input", "RF exposure input", {"created": _CREATED}) as document:
        document.workbook.set_custom_property(schema.FORMAT_LABEL, schema.FORMAT_VERSION)
        write_instructions(document)
        for table in schema.SHEETS:
            _write_table(document, table, (rows or {}).get(table, []))
        _define_lists(document)
