"""The input workbook, blank or filled."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.rules import RULE_SETS
from rfbatch.schema import Column, Kind, TableSchema
from rfbatch.writing.example import Rows
from rfbatch.writing.instructions import write_instructions
from rfbatch.writing.pages import LAST_ROW, Document, Page, cell_text, fitting_width, new_document, range_validation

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


class Noted(NamedTuple):
    """A cell in a colour of the theme, with a note."""

    value: str | float
    note: str
    style: str


Cells: TypeAlias = Sequence[Mapping[str, str | float | Noted]]  # rows, by heading


def _headings(table: TableSchema, rows: Cells, filled_first: bool) -> list[tuple[str, Column | None, bool]]:
    """Each with its column, and whether it is in the group of rarely needed ones."""
    filled = dict.fromkeys(heading for row in rows for heading in row)
    members = max(_MEMBER_COLUMNS, sum(heading.startswith("Radio ") for heading in filled))
    shown: dict[str, Column | None] = {}
    grouped = {}
    for column in table.columns:
        names = [f"Radio {n + 1}" for n in range(members)] if column is schema.MEMBERS else [column.heading]
        if column in table.everyday or (filled_first and column.heading in filled):
            shown |= dict.fromkeys(names, column)
        elif column in table.rare:
            grouped[column.heading] = column
    shown |= {heading: None for heading in filled if heading not in shown and heading not in grouped}
    return [(*each, False) for each in shown.items()] + [(*each, True) for each in grouped.items()]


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


def _write_note(page: Page, row: int, column: int, text: str) -> None:
    size = {"width": 320, "height": 40 + 17 * sum(len(line) // 50 + 1 for line in text.splitlines())}
    page.sheet.write_comment(row, column, cell_text(text), size | {"font_name": "Calibri", "font_size": 10})


def write_table(document: Document, table: TableSchema, rows: Cells, filled_first: bool = False) -> None:
    """`filled_first` takes the columns that hold anything out of the group of rarely needed ones."""
    page = document.page(table.name)
    sheet, headings = page.sheet, _headings(table, rows, filled_first)
    is_closed = not any(heading in row for heading, _, is_rare in headings if is_rare for row in rows)
    sheet.set_row(0, 42)
    if table.rare:  # its button stands over the column after it
        sheet.set_column(len(headings), len(headings), 30, None, {"collapsed": is_closed})
    for index, (heading, column, is_rare) in enumerate(headings):
        cells = {number: row[heading] for number, row in enumerate(rows, 1) if heading in row}
        is_figure = bool(column and column.is_float)
        least = 12 if is_figure or column is schema.CHANNEL else 24 if column in (schema.PRODUCT, schema.NOTES) else 15
        least = 70 if column is schema.REASON else least
        shown = [str(cell.value if isinstance(cell, Noted) else cell) for cell in cells.values()]
        kind = "figure" if is_figure else "text"
        style = f"typed {kind}"
        # The rarely needed columns are one group, which is open only if it holds anything.
        group = {"level": 1, "hidden": is_closed} if is_rare else {}
        sheet.set_column(index, index, fitting_width(shown, least, 42 if column else 90), document.style(style), group)
        heading_style = "heading" if column in table.everyday else "light heading"
        sheet.write_string(0, index, heading, document.style(heading_style, style))
        if column:
            _write_note(page, 0, index, _help(column, table))
            if validation := _validation(column, table, f"{xl_col_to_name(index)}2"):
                sheet.data_validation(1, index, LAST_ROW, index, validation)
        for number, cell in cells.items():
            if isinstance(cell, Noted):
                page.write(number, index, cell.value, f"{cell.style} {kind}")
                _write_note(page, number, index, cell.note)
            else:
                page.write(number, index, cell, style)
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


@contextmanager
def new_template(file: BinaryIO) -> Iterator[Document]:
    """With its instructions; the caller writes the tables."""
    with new_document(file, "RF exposure input", "RF exposure input", {"created": _CREATED}) as document:
        document.workbook.set_custom_property(schema.FORMAT_LABEL, schema.FORMAT_VERSION)
        write_instructions(document)
        yield document
        _define_lists(document)


def write_template(file: BinaryIO, rows: dict[TableSchema, Rows] | None = None) -> None:
    with new_template(file) as document:
        for table in schema.SHEETS:
            write_table(document, table, (rows or {}).get(table, []))
