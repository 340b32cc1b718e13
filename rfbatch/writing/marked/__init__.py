"""The engineer's own workbook, with its errors and warnings on their cells."""

import io
import warnings
from collections.abc import Sequence
from copy import copy
from itertools import filterfalse
from pathlib import Path
from typing import Any

from openpyxl.packaging.custom import StringProperty
from openpyxl.utils.indexed_list import IndexedList

from rfbatch.common.filetypes import TEXT_SUFFIXES
from rfbatch.common.findings import Finding
from rfbatch.common.progress import silent
from rfbatch.reading.formats import open_workbook
from rfbatch.reading.tables.headings import is_heading
from rfbatch.writing.marked import colours, loading, notes, placing, rebuilding

_STAMP_PROPERTY = "rfbatch marked copy"
_KEEP_THE_ORIGINAL = "only marks the cells, so make your corrections in the original"

# openpyxl writes a font's properties in an order that validators reject. This is Excel's.
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign"),
    *("sz", "color", "name", "family", "charset", "scheme"),
)


def _in_excels_order(font: Any) -> Any:
    ordered = copy(font)  # the default font is shared by every workbook of the process
    ordered.__elements__ = _FONT_ORDER
    return ordered


def _saved(book: Any) -> bytes:
    book._fonts = IndexedList(map(_in_excels_order, book._fonts))
    for style in book._differential_styles.styles:
        style.font = style.font and _in_excels_order(style.font)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _mark(book: Any, findings: Sequence[Finding]) -> None:
    marks = placing.place(book, findings)
    for sheet in book.worksheets:
        for cell in sheet._cells.values():  # iter_rows would create every empty cell of the sheet's extent
            notes.remove(cell)
        own = [cell for cell in marks if cell.parent is sheet]
        colours.colour(sheet, {cell.coordinate: notes.add(cell, marks[cell]) for cell in own})
        for note in filter(None, (cell.comment for cell in sheet._cells.values())):
            notes.fit(note)
        if first := next(filterfalse(placing.is_hidden, own), None):
            placing.go_to(first)
    if first := next(filterfalse(placing.is_hidden, marks), None):
        placing.activate(first.parent)


def marked_copy(data: bytes, name: Path, findings: Sequence[Finding], stamp: str) -> tuple[bytes, list[str]]:
    """Return the marked copy of an input's bytes, and what to know about it, in phrases that go on from its name."""
    source = open_workbook(data, name, is_heading, silent)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl's, on what it drops
        try:
            book = loading.load(data, source)
        except MemoryError:
            raise
        except Exception:  # openpyxl has no one error for what it cannot load: Strict workbooks, other file types
            book = rebuilding.rebuild(source, findings)
        _mark(book, findings)
        theirs = [each for each in book.custom_doc_props if each.name != _STAMP_PROPERTY]
        book.custom_doc_props.props = [*theirs, StringProperty(name=_STAMP_PROPERTY, value=stamp)]
        saved = _saved(book)
    may_replace_input = findings and name.suffix.lower() not in TEXT_SUFFIXES  # nobody corrects a copy without marks
    return saved, [_KEEP_THE_ORIGINAL] if may_replace_input else []
