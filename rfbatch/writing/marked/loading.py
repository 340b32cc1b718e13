"""Loads a workbook with openpyxl, and puts back what that alone would change of the cells and notes."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import MultiCellRange
from openpyxl.xml.constants import ARC_STYLE

from rfbatch.reading.formats.worksheet import Workbook, Worksheet
from rfbatch.reading.formats.xml_parts import elements, local_name, relationships
from rfbatch.writing.marked import notes

_MERGES = re.compile(rb"<(?:\w+:)?mergeCells\b[^>]*(?<!/)>.*?</(?:\w+:)?mergeCells>", re.DOTALL)
_MERGED_RANGE = re.compile(rb"""\bref=["']([^"']+)""")


def _listed_parts(package: zipfile.ZipFile, kind_of_part: str) -> Iterator[tuple[str, str]]:
    """Yield the name and the part of each worksheet or external link, in the workbook's order."""
    main = next(name for kind, name in relationships(package, "").values() if kind == "officeDocument")
    related = relationships(package, main)
    for _, element in elements(package, main):
        attributes = {local_name(name): value for name, value in element.attrib.items()}
        if related.get(attributes.get("id", ""), ("",))[0] == kind_of_part:
            yield attributes.get("name", ""), related[attributes["id"]][1]


def _restore_cell_styles(book: Any, package: zipfile.ZipFile) -> None:
    """Point the cells at their named styles, which openpyxl numbers anew without telling the cells."""
    if ARC_STYLE not in package.namelist():
        return
    numbers = {name: number for number, name in enumerate(book.style_names)}
    named = (element for tag, element in elements(package, ARC_STYLE) if tag == "cellStyle")
    renumbered = {int(element.attrib["xfId"]): numbers.get(element.get("name"), 0) for element in named}
    styles = list(book._cell_styles)
    for sheet in book.worksheets:
        for holders in (sheet._cells, sheet.row_dimensions, sheet.column_dimensions):
            styles += [holder._style for holder in holders.values() if holder.has_style]
    for style in {id(style): style for style in styles}.values():
        style.xfId = renumbered.get(style.xfId, 0)
    book._cell_styles = IndexedList(dict.fromkeys(book._cell_styles))


def _agree_with(read: Worksheet, sheet: Any) -> None:
    """Make a loaded sheet say what was read in it."""
    if read.rows and not sheet._cells:
        raise ValueError("openpyxl finds no cells in a namespace that it does not know")
    for (row, column), text in read.comments.items():  # openpyxl drops comment threads
        notes.keep(sheet.cell(row, column + 1), text)
    rows = dict(zip(read.numbers, read.rows, strict=True))
    for cell in () if read.over_limit else sheet._cells.values():  # it types a link's address into an empty cell
        is_address = cell.hyperlink and cell.value == (cell.hyperlink.target or cell.hyperlink.location)
        if is_address and cell.column - 1 not in rows.get(cell.row, {}):
            cell.value = None


def load(data: bytes, source: Workbook) -> Any:
    package = zipfile.ZipFile(io.BytesIO(data))
    parts = dict(_listed_parts(package, "worksheet"))
    # openpyxl would empty the cells under a merged range, so it is told of the ranges only after loading.
    with zipfile.ZipFile(unmerged := io.BytesIO(), "w") as copy:
        for name in package.namelist():
            copy.writestr(name, _MERGES.sub(b"", package.read(name)) if name in parts.values() else package.read(name))
    book: Any = openpyxl.load_workbook(unmerged, rich_text=True)
    _restore_cell_styles(book, package)
    # Excel gives a linked workbook several addresses. openpyxl keeps the first, which need not be the one in use.
    for link, (_, part) in zip(book._external_links, _listed_parts(package, "externalLink"), strict=True):
        link.file_link = get_dependents(package, get_rels_path(part)).get(link.externalBook.id)
    for name, part in parts.items():
        ranges = _MERGED_RANGE.findall(b"".join(_MERGES.findall(package.read(part))))
        book[name].merged_cells = MultiCellRange(b" ".join(ranges).decode())
        _agree_with(source.sheets[name](), book[name])
    return book
