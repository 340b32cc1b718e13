"""Reads the tables of a page of the manual, and types them into a workbook as its reader would.

A table is named by the bold words that begin the paragraph above it, such as **Radios**.
"""

import re
import shutil
from copy import copy
from pathlib import Path
from typing import Any, TypeAlias

import openpyxl

from scripts import ROOT

Table: TypeAlias = list[dict[str, str]]

_NAMED_TABLE = re.compile(r"^\*\*(?P<name>[^*\n]+)\*\*.*\n(?:.+\n)*\n(?P<lines>(?:\|.*\n)+)", re.MULTILINE)
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_TEXT_FORMAT = "@"


def sections(page: str) -> dict[str, str]:
    """Return the text under each second-level heading of a page in docs/."""
    _, *parts = re.split(r"^## (.+)\n", (ROOT / "docs" / page).read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def _cells(line: str) -> list[str]:
    return [cell.strip().strip("`") for cell in line.strip()[1:-1].split("|")]


def tables(text: str) -> dict[str, Table]:
    """Return the named tables of a text, each as rows of texts by heading."""
    found = {}
    for table in _NAMED_TABLE.finditer(text):
        headings, _, *rows = map(_cells, table["lines"].splitlines())
        found[table["name"]] = [dict(zip(headings, cells, strict=True)) for cells in rows]
    return found


def column_of(cell: Any) -> Any:
    """Return the width, format and folding of a cell's column. A file stores like neighbours as one span."""
    return next(span for span in cell.parent.column_dimensions.values() if span.min <= cell.column <= span.max)


def _type(cell: Any, text: str) -> None:
    """Store a text as Excel does: as a number if it is one, unless the column is formatted as Text."""
    if text:
        column = column_of(cell)
        cell.number_format, cell.alignment = column.number_format, copy(column.alignment)
        cell.value = float(text) if _NUMBER.fullmatch(text) and cell.number_format != _TEXT_FORMAT else text


def type_into(path: Path, named_tables: dict[str, Table]) -> Path:
    """Type in each table that has the name of a sheet, from row 2 on. An empty text leaves its cell as it is."""
    book: Any = openpyxl.load_workbook(path)
    for sheet in book:
        columns = {cell.value: cell.column for cell in sheet[1]}
        for number, cells in enumerate(named_tables.get(sheet.title, []), 2):
            for heading, text in cells.items():
                _type(sheet.cell(number, columns[heading]), text)
    book.save(path)
    return path


def fill_template(path: Path, named_tables: dict[str, Table]) -> Path:
    """Copy the blank template, and type the tables into the copy."""
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "templates" / "template.xlsx", path)
    return type_into(path, named_tables)
