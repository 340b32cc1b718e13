"""Decides which of a file's sheets hold its tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding, Place, RefusedFileError
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.formats.worksheet import Workbook, Worksheet, cell_text
from rfbatch.reading.tables.heading_rows import first_heading, heading_at, holds_table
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


def _beyond_instructions(sheet: Worksheet) -> Worksheet:
    """Return the Instructions sheet without the template's own text, and refuse a format that is too new."""
    cells = ((n, at, cell) for n, row in zip(sheet.numbers, sheet.rows, strict=True) for at, cell in row.items())
    formats = {int(match[1]): sheet.place(n, at) for n, at, cell in cells if (match := _FORMAT.match(cell_text(cell)))}
    if not formats:
        return sheet
    if (newest := max(formats)) > schema.FORMAT_VERSION:
        message = (
            f"The template has format {newest}, but this version of rfbatch reads formats up to "
            f"{schema.FORMAT_VERSION}. Install a newer version of rfbatch."
        )
        raise RefusedFileError("newer-template", message, formats[newest])
    ends = (index + 1 for index, row in enumerate(sheet.rows) if row.get(0) == schema.LAST_INSTRUCTION)
    start = next(ends, len(sheet.rows))
    return replace(sheet, numbers=sheet.numbers[start:], rows=sheet.rows[start:])


def _flat_table(others: dict[str, Worksheet], very_hidden: set[str]) -> str:
    """Return the one sheet that holds a table of channels, in a file with no Channels sheet."""
    filled = [name for name, sheet in others.items() if sheet.rows or sheet.over_limit]
    filled = [name for name in filled if name not in very_hidden] or filled
    with_channels = [name for name in filled if holds_table(others[name], schema.CHANNELS, schema.FREQUENCY)]
    if len(names := with_channels or filled) == 1:
        return names[0]
    if {"Summary", "Sign-off"} <= others.keys():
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


def _signs_of_positions(sheet: Worksheet) -> int:
    """Count which of these a sheet's headings have: a position, a radio, and a distance or measurement.

    Only a sheet with all three is that table, since users may have a sheet Positions for something else.
    """
    start = first_heading(sheet, schema.POSITIONS)
    headings = () if start is None else heading_at(sheet, start, schema.POSITIONS)[0].values()
    columns = {schema.SAR_1G if "sar" in heading.words else heading.column for heading in headings}
    kinds = ((schema.POSITION,), (schema.RADIO,), (schema.DISTANCE, *schema.MEASUREMENTS))
    return sum(not columns.isdisjoint(kind) for kind in kinds)


def _on_other_sheet(sheet: Worksheet, missing: list[TableSchema]) -> Iterator[Finding]:
    name, place = quoted(sheet.name), Place(sheet.name)
    for table in missing:
        is_alike = is_misspelling(name_key(sheet.name), table.name.lower())
        if table is schema.POSITIONS:
            if (is_alike or "position" in name_key(sheet.name)) and _signs_of_positions(sheet) > 1:
                message = (
                    f"The sheet {name} was not read. Test positions need the sheet Positions, with the template's "
                    f"headings. If this sheet is for reference only, end its name with {schema.INFO_MARK}."
                )
                yield Finding("data-ignored", message, place, cause=Cause.of("positions-not-read", sheet=sheet.name))
        elif is_alike:
            message = f"The sheet name {name} is not known. Did you mean {quoted(table.name)}? Rename it."
            yield Finding("missing-table", message, place)
    if sheet.over_limit:
        message = (
            f"{sheet.over_limit} So the sheet {name} was not checked for powers or remarks after row "
            f"{max(sheet.numbers, default=0)}. Move any input to Channels, or end its name with {schema.INFO_MARK}."
        )
        yield Finding("data-ignored", message, place, cause=Cause.of("sheet-over-limit", sheet=sheet.name))


def read_sheets(workbook: Workbook) -> Sheets:
    named: dict[TableSchema, Worksheet] = {}
    others: dict[str, Worksheet] = {}
    instructions = []
    for name, load in workbook.sheets.items():
        table = _TABLES_BY_NAME.get(name_key(name)) if len(workbook.sheets) > 1 else schema.CHANNELS
        sheet = Worksheet(name) if is_dismissed(name) and not table else load()
        if table is schema.POSITIONS and _signs_of_positions(sheet) < 3:
            table = None
        if table in named:
            message = (
                f"Both {quoted(named[table].name)} and {quoted(name)} have the name of the {table.name} sheet. "
                "Combine them, or rename one."
            )
            raise RefusedFileError("missing-table", message, Place(name))
        if table:
            named[table] = sheet
        elif name_key(name) == name_key(schema.INSTRUCTIONS_SHEET):
            instructions.append(_beyond_instructions(sheet))
        else:
            others[name] = sheet
    if schema.CHANNELS not in named:
        named[schema.CHANNELS] = others.pop(_flat_table(others, workbook.very_hidden))
    missing = [table for table in schema.SHEETS if table not in named]
    unread = [
        s for s in (*instructions, *others.values()) if s.rows or s.comments or s.over_limit or is_dismissed(s.name)
    ]
    findings = [finding for sheet in unread for finding in _on_other_sheet(sheet, missing)]
    layouts = [lay_out(named.get(table) or Worksheet(table.name), table) for table in schema.SHEETS]
    return Sheets(layouts, unread, findings + [finding for layout in layouts for finding in layout.findings])
