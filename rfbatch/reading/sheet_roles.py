"""Which of a file's sheets hold its tables."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.common.findings import Finding, Place, RefusedFileError
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Row, Workbook, Worksheet, cell_text
from rfbatch.reading.tables.heading_rows import holds_table
from rfbatch.reading.tables.headings import is_dismissed
from rfbatch.reading.tables.layout import Layout, lay_out
from rfbatch.reading.unread.passages import Passage, sheet_passage
from rfbatch.schema import TableSchema
from rfbatch.terms.text import is_misspelling, name_key

_TABLES_BY_NAME = {
    name: table for table in schema.SHEETS for name in (table.name.lower(), table.name.lower().removesuffix("s"))
}
_FORMAT = re.compile(rf"{schema.FORMAT_LABEL} (\d{{1,6}})")


@dataclass(frozen=True)
class Sheets:
    layouts: list[Layout]  # of every table, empty where the file has none
    others: list[Passage]
    findings: list[Finding]  # on the file as a whole


def _beyond_instructions(sheet: Worksheet) -> list[tuple[int, Row]]:
    """The rows that are not the template's own text, which ends with its worked example's Result."""
    rows, is_template = list(zip(sheet.numbers, sheet.rows, strict=True)), False
    for number, row in rows:
        for column, cell in row.items():
            is_template |= bool(match := _FORMAT.match(cell_text(cell)))
            if match and int(match[1]) > schema.FORMAT_VERSION:
                message = (
                    f"The template is of format {match[1]}, and this release reads up to {schema.FORMAT_VERSION}. "
                    "Install a later rfbatch."
                )
                raise RefusedFileError("newer-template", message, sheet.place(number, column))
    last = next((number for number, row in rows if row.get(0) == "Result"), math.inf) if is_template else 0
    return [(number, row) for number, row in rows if number > last]


def _flat_table(others: dict[str, Worksheet], very_hidden: set[str]) -> str:
    """With no Channels sheet, the one sheet that holds a table of channels."""
    filled = [name for name, sheet in others.items() if (sheet.rows or sheet.over_limit) and not is_dismissed(name)]
    filled = [name for name in filled if name not in very_hidden] or filled
    names = [name for name in filled if holds_table(others[name], schema.CHANNELS, schema.FREQUENCY)] or filled[:2]
    if len(names) == 1:
        return names[0]
    if {"Summary", "Standalone"} <= others.keys():
        problem = "This is a result workbook. Give the filled template instead."
    elif names and holds_table(others[names[0]], schema.CHANNELS, schema.FREQUENCY):
        problem = (
            f"Several sheets hold channels: {listed(map(quoted, names))}. Join them on one sheet named Channels, "
            f"or end the names of those that are no input in {schema.INFO_MARK}."
        )
    else:
        problem = "No table of channels was found. Put it on a sheet named Channels, with Radio and Frequency (MHz)."
    raise RefusedFileError("missing-table", problem)


def _misspelt(sheet: Worksheet, missing: list[TableSchema]) -> Iterator[Finding]:
    for table in missing:
        if is_misspelling(name_key(sheet.name), table.name.lower()):
            message = f"The sheet name {quoted(sheet.name)} is not known. Did you mean {quoted(table.name)}? Rename it."
            yield Finding("missing-table", message, Place(sheet.name))


def read_sheets(workbook: Workbook) -> Sheets:
    named: dict[TableSchema, str] = {}
    others: dict[str, Worksheet] = {}
    passages = []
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
            if added := _beyond_instructions(sheet := load(None)):
                passages.append(sheet_passage(sheet, added))
        else:
            others[name] = load(HEADING_SEARCH_ROWS)
    if schema.CHANNELS not in named:
        named[schema.CHANNELS] = _flat_table(others, workbook.very_hidden)
        del others[named[schema.CHANNELS]]

    missing = [table for table in schema.SHEETS if table not in named]
    findings = list(workbook.findings)
    for name, sheet in others.items():
        if len(sheet.rows) == HEADING_SEARCH_ROWS and not is_dismissed(name):
            sheet = workbook.sheets[name](None)
        if sheet.over_limit and not is_dismissed(name):
            mend = f"If it is no input, end its name in {schema.INFO_MARK}."
            raise RefusedFileError("input-limit", f"{sheet.over_limit} {mend}", Place(name))
        if sheet.rows:
            findings += _misspelt(sheet, missing)
            passages.append(sheet_passage(sheet, zip(sheet.numbers, sheet.rows, strict=True)))
    layouts = [
        lay_out(workbook.sheets[named[table]](None) if table in named else Worksheet(table.name), table)
        for table in schema.SHEETS
    ]
    return Sheets(layouts, passages, findings + [finding for layout in layouts for finding in layout.findings])
