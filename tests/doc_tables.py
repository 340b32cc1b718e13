"""Reads the tables of a page of the manual, and types them into the blank template as its reader would.

A table is named by the bold words that begin the paragraph above it, such as **Radios**.
"""

import re

import openpyxl

from tests.support import ROOT, invoke

NAMED_TABLE = re.compile(r"^\*\*(?P<name>[^*\n]+)\*\*.*\n(?:.+\n)*\n(?P<lines>(?:\|.*\n)+)", re.MULTILINE)
NUMBER = re.compile(r"-?\d+(\.\d+)?")
TEXT_FORMAT = "@"


def sections(page):
    """Return the text under each second-level heading of a page in docs/."""
    _, *parts = re.split(r"^## (.+)\n", (ROOT / "docs" / page).read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def tables(text):
    """Return the named tables of a text, each as rows of texts by heading."""
    found = {}
    for table in NAMED_TABLE.finditer(text):
        headings, _, *rows = map(_cells, table["lines"].splitlines())
        found[table["name"]] = [dict(zip(headings, cells, strict=True)) for cells in rows]
    return found


def fill_template(path, named_tables):
    """Write the blank template, and type in each table that has the name of one of its sheets."""
    status, output = invoke("template", path, "--force")
    assert status == 0, output
    book = openpyxl.load_workbook(path)
    for sheet in book:
        columns = {cell.value: cell.column for cell in sheet[1]}
        for number, cells in enumerate(named_tables.get(sheet.title, []), 2):
            for heading, text in cells.items():
                _type(sheet.cell(number, columns[heading]), text)
    book.save(path)
    return path


def column_of(cell):
    """Return the width, format and folding of a cell's column. A file stores like neighbours as one span."""
    return next(span for span in cell.parent.column_dimensions.values() if span.min <= cell.column <= span.max)


def _cells(line):
    return [cell.strip().strip("`") for cell in line.strip()[1:-1].split("|")]


def _type(cell, text):
    """Store a text as Excel does: as a number if it is one, unless the column is formatted as Text."""
    if text:
        cell.number_format = column_of(cell).number_format
        cell.value = float(text) if NUMBER.fullmatch(text) and cell.number_format != TEXT_FORMAT else text
