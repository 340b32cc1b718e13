"""Decides which of a file's sheets hold its tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Workbook, Worksheet, cell_text
from rfbatch.reading.tables.heading_rows import holds_table
from rfbatch.reading.tables.headings import is_dismissed
from rfbatch.reading.tables.layout import Layout, lay_out
from rfbatch.schema import TableSchema
from rfbatch.terms.text import is_misspelling, name_key

_TABLES_BY_NAME = {
    name: table for table in schema.SHEETS for name in (table.name.lower(), table.name.lower().removesuffix("s"))
}
_FORMAT = re.compile(rf"{schema.FORMAT_LABEL} (\d{{1,6}})")


@dataclass(frozen=True)
class Sheets:
    layouts: list[Layout]  # of every table, empty where the file has none
    others: list[Worksheet]
    findings: list[Finding]  # on the file as a whole


def _is_template_text(sheet: Worksheet) -> bool:
    """Return whether a sheet names a template format, and refuse a format that is too new."""
    is_template = False
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        for column, cell in row.items():
            if not (match := _FORMAT.match(cell_text(cell))):
                continue
            if int(match[1]) > schema.FORMAT_VERSION:
                message = (
                    f"The template has format {match[1]}, but this version of rfbatch reads formats up to "
                    f"{schema.FORMAT_VERSION}. Install a newer version of rfbatch."
                )
                raise RefusedFileError("newer-template", message, sheet.place(number, column))
            is_template = True
    return is_template


def _beyond_instructions(sheet: Worksheet) -> Worksheet:
    """Return the Instructions sheet without the template's own text."""
    if not _is_template_text(sheet):
        return sheet
    ends = (index + 1 for index, row in enumerate(sheet.rows) if row.get(0) == schema.LAST_INSTRUCTION)
    start = next(ends, len(sheet.rows))
    return replace(sheet, numbers=sheet.numbers[start:], rows=sheet.rows[start:])


def _candidates(others: dict[str, Worksheet], very_hidden: set[str]) -> list[str]:
    """Return the filled sheets that are not marked (info), and of those the ones that a user can see, if any."""
    filled = [name for name, sheet in others.items() if (sheet.rows or sheet.over_limit) and not is_dismissed(name)]
    return [name for name in filled if name not in very_hidden] or filled


def _flat_table(others: dict[str, Worksheet], very_hidden: set[str]) -> str:
    """Return the one sheet that holds a table of channels, in a file with no Channels sheet."""
    filled = _candidates(others, very_hidden)
    with_channels = [name for name in filled if holds_table(others[name], schema.CHANNELS, schema.FREQUENCY)]
    if len(names := with_channels or filled) == 1:
        return names[0]
    if {"Summary", "Standalone"} <= others.keys():
        problem = "This is a result workbook. Run rfbatch on the filled template instead."
    elif with_channels:
        problem = (
            f"Several sheets contain channels: {listed(map(quoted, names))}. Combine them on one sheet named Channels, "
            f"or add {schema.INFO_MARK} to the name of each sheet that is for reference only."
        )
    else:
        problem = (
            "No table of channels was found. Put it on a sheet named Channels, with the headings Radio and "
            "Frequency (MHz)."
        )
    raise RefusedFileError("missing-table", problem)


def _misspelt(sheet: Worksheet, missing: list[TableSchema]) -> Iterator[Finding]:
    for table in missing:
        if is_misspelling(name_key(sheet.name), table.name.lower()):
            message = f"The sheet name {quoted(sheet.name)} is not known. Did you mean {quoted(table.name)}? Rename it."
            yield Finding("missing-table", message, Place(sheet.name))


def _sort_sheets(workbook: Workbook) -> tuple[dict[TableSchema, str], dict[str, Worksheet], list[Worksheet]]:
    """Return the name of each table's sheet, the first rows of the other sheets, and what was added to Instructions."""
    if len(workbook.sheets) == 1:
        return {schema.CHANNELS: next(iter(workbook.sheets))}, {}, []
    named: dict[TableSchema, str] = {}
    others: dict[str, Worksheet] = {}
    instructions = []
    for name, load in workbook.sheets.items():
        table = _TABLES_BY_NAME.get(name_key(name))
        if table in named:
            message = (
                f"Both {quoted(named[table])} and {quoted(name)} have the name of the {table.name} sheet. "
                "Combine them, or rename one."
            )
            raise RefusedFileError("missing-table", message, Place(name))
        if table:
            named[table] = name
        elif name_key(name) != name_key(schema.INSTRUCTIONS_SHEET):
            others[name] = load(HEADING_SEARCH_ROWS)
        else:
            instructions.append(_beyond_instructions(load(None)))
    if schema.CHANNELS not in named:
        named[schema.CHANNELS] = _flat_table(others, workbook.very_hidden)
        del others[named[schema.CHANNELS]]
    return named, others, instructions


def read_sheets(workbook: Workbook) -> Sheets:
    named, first_rows, instructions = _sort_sheets(workbook)
    missing = [table for table in schema.SHEETS if table not in named]
    whole = (
        workbook.sheets[name](None) if len(sheet.rows) == HEADING_SEARCH_ROWS and not is_dismissed(name) else sheet
        for name, sheet in first_rows.items()
    )
    others = [sheet for sheet in (*instructions, *whole) if sheet.rows or sheet.comments]
    findings = [finding for sheet in others for finding in _misspelt(sheet, missing)]
    layouts = [
        lay_out(workbook.sheets[named[table]](None) if table in named else Worksheet(table.name), table)
        for table in schema.SHEETS
    ]
    return Sheets(layouts, others, findings + [finding for layout in layouts for finding in layout.findings])
