"""Which of a file's sheets hold the four tables."""

import re

from rfbatch import schema
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.wording import listed, nearest, quoted
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Workbook, Worksheet, cell_text
from rfbatch.reading.tables.heading_rows import holds_table
from rfbatch.reading.tables.ingest import ingest
from rfbatch.reading.tables.layout import lay_out
from rfbatch.reading.tables.table import Tables
from rfbatch.reading.text import name_key
from rfbatch.schema import TableSchema

_TABLES_BY_NAME = {
    name: table for table in schema.TABLES for name in (table.name.lower(), table.name.lower().removesuffix("s"))
}
_FORMAT = re.compile(rf"{schema.FORMAT_LABEL} (\d{{1,6}})")
# The columns by which a table is known under another sheet name.
_TELLING_COLUMNS = {
    schema.CHANNELS: (schema.FREQUENCY,),
    schema.RADIOS: (schema.GAIN,),
    schema.PRODUCTS: (schema.DISTANCE, *schema.PRODUCT_WIDE),
    schema.SIMULTANEOUS: (schema.MEMBERS,),
}


def _check_format(instructions: Worksheet) -> None:
    for number, row in zip(instructions.numbers, instructions.rows, strict=True):
        for column, cell in row.items():
            if (match := _FORMAT.match(cell_text(cell))) and int(match[1]) > schema.FORMAT_VERSION:
                message = (
                    f"The template is of format {match[1]}, and this release reads up to {schema.FORMAT_VERSION}. "
                    "Install a later rfbatch."
                )
                raise RefusedFileError("newer-template", message, instructions.place(number, column))


def _flat_table(others: dict[str, Worksheet]) -> str:
    """With no Channels sheet, the one sheet that holds a table of channels."""
    filled = [name for name, sheet in others.items() if sheet.rows or sheet.over_limit]
    names = [name for name in filled if holds_table(others[name], schema.CHANNELS, schema.FREQUENCY)] or filled[:2]
    if len(names) == 1:
        return names[0]
    if {"Summary", "Standalone"} <= others.keys():
        problem = "This is a result workbook. Give the filled template instead."
    elif names and holds_table(others[names[0]], schema.CHANNELS, schema.FREQUENCY):
        problem = f"Several sheets hold channels: {listed(map(quoted, names))}. Join them on one sheet named Channels."
    else:
        problem = "No table of channels was found. Put it on a sheet named Channels, with Radio and Frequency (MHz)."
    raise RefusedFileError("missing-table", problem)


def _extra_sheet(sheet: Worksheet, missing: list[TableSchema]) -> Finding:
    place, name = Place(sheet.name), quoted(sheet.name)
    if meant := nearest(sheet.name, [table.name for table in missing], likeness=0.72):
        return Finding(
            "missing-table", f"The sheet name {name} is not known. Did you mean {quoted(meant[0])}? Rename it.", place
        )
    for table, columns in _TELLING_COLUMNS.items():
        if holds_table(sheet, table, *columns):
            message = (
                f"The sheet {name} looks like a {table.name} table but was not read. Move any input to {table.name}."
            )
            return Finding("data-ignored", message, place)
    return Finding("not-read", f"The sheet {name} is not one of the template's and was not read.", place)


def read_tables(workbook: Workbook) -> tuple[Tables, list[Finding]]:
    """All four tables, empty where the file has none, and the findings that concern the file as a whole."""
    named: dict[TableSchema, str] = {}
    others: dict[str, Worksheet] = {}
    for name, load in workbook.sheets.items():
        table = _TABLES_BY_NAME.get(name_key(name))
        if len(workbook.sheets) == 1:
            named[schema.CHANNELS] = name
        elif table in named:
            message = (
                f"Both {quoted(named[table])} and {quoted(name)} are named as {table.name}. Join them, or rename one."
            )
            raise RefusedFileError("missing-table", message, Place(name))
        elif table:
            named[table] = name
        elif name_key(name) == name_key(schema.INSTRUCTIONS_SHEET):
            _check_format(load(HEADING_SEARCH_ROWS))
        else:
            others[name] = load(HEADING_SEARCH_ROWS)
    if schema.CHANNELS not in named:
        named[schema.CHANNELS] = _flat_table(others)
        del others[named[schema.CHANNELS]]

    missing = [table for table in schema.TABLES if table not in named]
    findings = [*workbook.findings, *(_extra_sheet(sheet, missing) for sheet in others.values() if sheet.rows)]
    layouts = [
        lay_out(workbook.sheets[named[table]](None) if table in named else Worksheet(table.name), table)
        for table in schema.TABLES
    ]
    findings += [finding for layout in layouts for finding in layout.findings]
    return ingest(layouts), findings
