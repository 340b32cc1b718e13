"""Loads a workbook with openpyxl, and puts back what that alone would drop or change."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import openpyxl
from defusedxml.ElementTree import fromstring
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import MultiCellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.xml.constants import ARC_STYLE

from rfbatch.reading.formats.comments import notes_in_xml
from rfbatch.reading.formats.worksheet import Workbook
from rfbatch.reading.formats.xml_parts import elements, has_part, local_name, relationships
from rfbatch.writing.marked import notes

_MERGES = re.compile(rb"<(?:\w+:)?mergeCells\b[^>]*(?<!/)>.*?</(?:\w+:)?mergeCells>", re.DOTALL)
_MERGED_RANGE = re.compile(rb"""\bref=["']([^"']+)""")
_LATER_VALIDATION = re.compile(rb"<x14:dataValidation\b.*?</x14:dataValidation>", re.DOTALL)
_PREFIX = re.compile(rb"(?<=[</ ])(?:x14|xm|xr):")
# The drawings of notes are often not well-formed XML, so they are searched and not parsed.
_SHAPE = re.compile(r"<(?:\w+:)?shape\b.*?</(?:\w+:)?shape>", re.DOTALL)
_SHAPE_CELL = re.compile(r"\bRow>\s*(\d+)\s*<.*?\bColumn>\s*(\d+)", re.DOTALL)
_SHAPE_SIZE = re.compile(r"""[\s;"'](width|height):\s*([\d.]+)(px|pt|in|cm|mm)""")
_PIXELS = {"px": 1, "pt": 96 / 72, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}


def listed_parts(package: zipfile.ZipFile, kind_of_part: str) -> Iterator[tuple[str, str]]:
    """Yield the name and the part of each worksheet or external link, in the workbook's order."""
    main = next(name for kind, name in relationships(package, "").values() if kind == "officeDocument")
    related = relationships(package, main)
    for _, element in elements(package, main):
        attributes = {local_name(name): value for name, value in element.attrib.items()}
        if related.get(attributes.get("id", ""), ("",))[0] == kind_of_part:
            yield attributes.get("name", ""), related[attributes["id"]][1]


def _restore_note_sizes(sheet: Any, package: zipfile.ZipFile, part: str) -> None:
    with suppress(KeyError):  # a sheet without relationships
        drawings = [name for kind, name in relationships(package, part).values() if kind == "vmlDrawing"]
        for shape in (shape for name in drawings for shape in _SHAPE.findall(package.read(name).decode("latin-1"))):
            at = _SHAPE_CELL.search(shape)
            if at and (note := sheet.cell(int(at[1]) + 1, int(at[2]) + 1).comment):
                for side, length, unit in _SHAPE_SIZE.findall(shape.partition(">")[0]):
                    setattr(note, side, round(float(length) * _PIXELS[unit]))


def _keep_threads_as_notes(sheet: Any, package: zipfile.ZipFile, part: str) -> None:
    """Keep the words of comment threads, which can raise a doubt. Excel repeats them in a note, but others need not."""
    with suppress(KeyError):  # a sheet without relationships
        for kind, name in relationships(package, part).values():
            for entry in notes_in_xml(package, name) if kind == "threadedComment" and has_part(package, name) else ():
                notes.keep(sheet.cell(entry.row_number, entry.column + 1), entry.text)


def _restore_validations(sheet: Any, xml: bytes) -> None:
    """Put back the lists that stand on another sheet.

    Excel stores them in an extension, but reads them from the usual place too.
    """
    for match in _LATER_VALIDATION.finditer(xml):
        element = fromstring(_PREFIX.sub(b"", match[0]))
        settings: dict[str, Any] = {key: value for key, value in element.attrib.items() if key != "uid"}
        settings |= {child.tag: "".join(child.itertext()).strip() for child in element}
        sheet.add_data_validation(DataValidation(**settings))


def _empty_linked_cells(sheet: Any, source: Workbook) -> None:
    """Empty the cells into which openpyxl has typed the address of their link."""
    cells = sheet._cells.values()
    if linked := [c for c in cells if c.hyperlink and c.value == (c.hyperlink.target or c.hyperlink.location)]:
        read = source.sheets[sheet.title](None)
        rows = dict(zip(read.numbers, read.rows, strict=True))
        for cell in linked:
            if not read.over_limit and cell.column - 1 not in rows.get(cell.row, {}):
                cell.value = None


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


def _has_its_cells(sheet: Any, source: Workbook) -> bool:
    """Return whether a sheet was loaded. In an unknown namespace, openpyxl finds an empty sheet and no fault."""
    return bool(sheet._cells) or not source.sheets[sheet.title](1).rows


def _load(package: zipfile.ZipFile, source: Workbook) -> Any:
    parts = dict(listed_parts(package, "worksheet"))
    # openpyxl would empty the cells under a merged range, so it is told of the ranges only after loading.
    with zipfile.ZipFile(unmerged := io.BytesIO(), "w") as copy:
        for name in package.namelist():
            copy.writestr(name, _MERGES.sub(b"", package.read(name)) if name in parts.values() else package.read(name))
    book: Any = openpyxl.load_workbook(unmerged, rich_text=True)
    if not all(_has_its_cells(book[name], source) for name in parts):
        return None
    _restore_cell_styles(book, package)
    # Excel gives a linked workbook several addresses. openpyxl keeps the first, which need not be the one in use.
    for link, (_, part) in zip(book._external_links, listed_parts(package, "externalLink"), strict=True):
        link.file_link = get_dependents(package, get_rels_path(part)).get(link.externalBook.id)
    for name, part in parts.items():
        sheet, xml = book[name], package.read(part)
        ranges = _MERGED_RANGE.findall(b"".join(_MERGES.findall(xml)))
        sheet.merged_cells = MultiCellRange(b" ".join(ranges).decode())
        _restore_note_sizes(sheet, package, part)
        _keep_threads_as_notes(sheet, package, part)
        _restore_validations(sheet, xml)
        _empty_linked_cells(sheet, source)
    return book


def load(data: bytes, source: Workbook) -> Any:
    """Return the workbook, or None if openpyxl cannot load every sheet, as with a Strict workbook."""
    try:
        return _load(zipfile.ZipFile(io.BytesIO(data)), source)
    except MemoryError:
        raise
    except Exception:  # openpyxl has no one error for what it does not understand
        return None
