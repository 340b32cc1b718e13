"""Writes the input workbook, blank or filled."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.rules import RULE_SETS
from rfbatch.schema import Column, Kind, TableSchema
from rfbatch.writing.example import Rows
from rfbatch.writing.instructions import write_instructions
from rfbatch.writing.sheet_writer import (
    LAST_ROW,
    SheetWriter,
    ThemedWorkbook,
    cell_text,
    fitting_width,
    new_workbook,
    range_validation,
)

_MEMBER_COLUMNS = 6
_LISTED_ROWS = 5000
_LEAST_WIDTHS = {schema.CHANNEL: 12, schema.PRODUCT: 24, schema.NOTES: 24, schema.REASON: 70}
_LEAST_WIDTHS |= {schema.USE: 12, schema.POSITION: 12, schema.SAR_PEAK: 18}
# The same bytes every time, so that a regenerated file differs only where the template does.
_CREATED = datetime(2026, 1, 1)
_NAME_LISTS = {
    "ProductNames": (schema.PRODUCTS, schema.PRODUCT),
    "RadioNames": (schema.RADIOS, schema.RADIO),
    "ModuleNames": (schema.RADIOS, schema.MODULE),
    "UseNames": (schema.PRODUCTS, schema.USE),
    "AntennaNames": (schema.RADIOS, schema.ANTENNA),
}
# These columns take their names from the list of another.
_NAMED_AS = {schema.MEMBERS: schema.RADIO, schema.MODULES: schema.MODULE}
# How many columns, from the left, say which row it is on each page of a wide sheet, and while it scrolls.
_NAME_COLUMNS = {schema.PRODUCTS: (1, 1), schema.RADIOS: (4, 3), schema.CHANNELS: (4, 3), schema.POSITIONS: (4, 4)}
# Beside its required columns, a product needs these, or others that stand in for them.
_NEEDED = (
    *((schema.PRODUCTS, schema.DISTANCE), (schema.RADIOS, schema.GAIN)),
    *((schema.CHANNELS, schema.TARGET), (schema.ACCEPTED, schema.REASON)),
)
_USUAL_POSITIONS = (
    *("Front", "Back", "Left", "Right", "Top", "Bottom"),
    *("Left cheek", "Left tilt", "Right cheek", "Right tilt"),
)
_RULE_MIXES = ("FCC, ISED", "FCC, ISED, EU", "EU, UK")


class Noted(NamedTuple):
    """A cell in a colour of the theme, with a note."""

    value: str | float
    note: str
    style: str


Cells: TypeAlias = Sequence[Mapping[str, str | float | Noted]]  # rows, by heading


class _SheetColumn(NamedTuple):
    heading: str
    column: Column | None  # None for a column that the schema does not have
    is_rare: bool  # it is in the group that the + opens


def _sheet_columns(table: TableSchema, rows: Cells, filled_first: bool) -> list[_SheetColumn]:
    """Return the columns from left to right: the everyday ones, the caller's own, then the rarely needed ones."""
    filled = dict.fromkeys(heading for row in rows for heading in row)
    member_count = max(_MEMBER_COLUMNS, sum(heading.startswith("Radio ") for heading in filled))
    members = [f"Radio {number + 1}" for number in range(member_count)]
    shown: list[_SheetColumn] = []
    rare: list[_SheetColumn] = []
    for column in table.columns:
        if column in table.everyday or (filled_first and column.heading in filled):
            headings = members if column is schema.MEMBERS else [column.heading]
            shown += [_SheetColumn(heading, column, is_rare=False) for heading in headings]
        elif column in table.rare:
            rare.append(_SheetColumn(column.heading, column, is_rare=True))
    known = {each.heading for each in (*shown, *rare)}
    return [*shown, *(_SheetColumn(heading, None, is_rare=False) for heading in filled if heading not in known), *rare]


def _help(column: Column, table: TableSchema) -> str:
    help, when_empty = table.help.get(column, (column.help, column.when_empty))
    lines = [help]
    if column.example:
        lines.append(f"For example: {column.example}")
    if column in table.required and column is not schema.MEMBERS:
        lines.append("This column is required.")
    elif when_empty:
        lines.append(f"If the cell is empty: {when_empty}.")
    return "\n".join(lines)


def _validation(column: Column, table: TableSchema, cell: str) -> dict[str, Any] | None:
    """Return a column's validation. A list offers its choices without insisting where a cell may hold several."""
    for name, (home, listed) in _NAME_LISTS.items():
        if table is not home and listed is _NAMED_AS.get(column, column):
            return {"validate": "list", "source": f"={name}", "show_error": False}
    if column is schema.RULES:
        return {"validate": "list", "source": "=RuleChoices", "show_error": False}
    if column is schema.POSITION:
        return {"validate": "list", "source": list(_USUAL_POSITIONS), "show_error": False}
    if column.choices:
        return {"validate": "list", "source": list(column.choices), "show_error": column.kind is Kind.CHOICE}
    return range_validation(column, cell) if math.isfinite(column.low) and column.kind is not Kind.POINT else None


def _write_note(page: SheetWriter, row: int, column: int, text: str) -> None:
    size = {"width": 320, "height": 40 + 17 * sum(len(line) // 50 + 1 for line in text.splitlines())}
    page.sheet.write_comment(row, column, cell_text(text), size | {"font_name": "Calibri", "font_size": 10})


def _width(column: Column | None, cells: Iterable[str | float | Noted]) -> float:
    shown = [str(cell.value if isinstance(cell, Noted) else cell) for cell in cells]
    if column is None:
        return fitting_width(shown, 15, 90)
    return fitting_width(shown, _LEAST_WIDTHS.get(column, 12 if column.is_float else 15), 42)


def _write_cells(page: SheetWriter, index: int, cells: dict[int, str | float | Noted], kind: str) -> None:
    for number, cell in cells.items():
        if isinstance(cell, Noted):
            page.write(number, index, cell.value, f"{cell.style} {kind}")
            _write_note(page, number, index, cell.note)
        else:
            page.write(number, index, cell, f"typed {kind}")


def write_table(book: ThemedWorkbook, table: TableSchema, rows: Cells, filled_first: bool = False) -> None:
    """Write a table's sheet. `filled_first` takes the filled columns out of the group of rarely needed ones."""
    page = book.add_sheet(table.name)
    sheet, columns = page.sheet, _sheet_columns(table, rows, filled_first)
    # The rarely needed columns are one group, which is open only if it holds anything.
    is_closed = not any(each.heading in row for each in columns if each.is_rare for row in rows)
    sheet.set_row(0, 42)
    if table.rare:  # the group's button stands over the column after it
        sheet.set_column(len(columns), len(columns), 30, None, {"collapsed": is_closed})
    printed_widths = []
    for index, each in enumerate(columns):
        cells = {number: row[each.heading] for number, row in enumerate(rows, 1) if each.heading in row}
        kind = "figure" if each.column and each.column.is_float else "text"
        style = f"typed {kind}"
        group = {"level": 1, "hidden": is_closed} if each.is_rare else {}
        width = _width(each.column, cells.values())
        printed_widths.append(0 if group.get("hidden") else width)
        sheet.set_column(index, index, width, book.style(style), group)
        is_required = (table, each.column) in _NEEDED or each.heading in (column.heading for column in table.required)
        heading_style = "heading" if is_required else "light heading"
        sheet.write_string(0, index, each.heading, book.style(heading_style, style))
        if each.column:
            _write_note(page, 0, index, _help(each.column, table))
            if validation := _validation(each.column, table, f"{xl_col_to_name(index)}2"):
                sheet.data_validation(1, index, LAST_ROW, index, validation)
        _write_cells(page, index, cells, kind)
    for name, (home, column) in _NAME_LISTS.items():
        if home is table:
            letter = xl_col_to_name([each.column for each in columns].index(column))
            book.workbook.define_name(name, f"={table.name}!${letter}$2:${letter}${_LISTED_ROWS}")
    repeated, frozen = _NAME_COLUMNS.get(table, (2, 2))
    sheet.freeze_panes(1, frozen)
    sheet.repeat_rows(0)
    page.print_legibly(printed_widths, repeated)


def _define_rule_choices(book: ThemedWorkbook) -> None:
    # An entry with a comma cannot stand in a list that is typed into the validation itself.
    sheet, choices = book.workbook.get_worksheet_by_name(schema.INSTRUCTIONS_SHEET), (*RULE_SETS, *_RULE_MIXES)
    sheet.write_column("Z1", choices)
    sheet.set_column("Z:Z", None, None, {"hidden": True})
    book.workbook.define_name("RuleChoices", f"={schema.INSTRUCTIONS_SHEET}!$Z$1:$Z${len(choices)}")


@contextmanager
def new_template(file: BinaryIO, program: str | None) -> Iterator[ThemedWorkbook]:
    """Start a template with its instructions. The caller writes the tables."""
    with new_workbook(file, "RF exposure input", "RF exposure input", {"created": _CREATED}) as book:
        book.workbook.set_custom_property(schema.FORMAT_LABEL, schema.FORMAT_VERSION)
        write_instructions(book, program)
        yield book
        _define_rule_choices(book)


def write_template(file: BinaryIO, rows: dict[TableSchema, Rows] | None = None, program: str | None = None) -> None:
    with new_template(file, program) as book:
        for table in schema.SHEETS:
            write_table(book, table, (rows or {}).get(table, []))
