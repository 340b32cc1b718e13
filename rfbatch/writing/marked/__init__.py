"""The engineer's own workbook, with its errors and warnings on their cells."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Font

from rfbatch.common.filetypes import TEXT_SUFFIXES
from rfbatch.common.findings import Finding
from rfbatch.common.progress import silent
from rfbatch.common.wording import listed
from rfbatch.reading.formats import open_workbook
from rfbatch.reading.tables.headings import is_heading
from rfbatch.writing.marked import colours, loading, losses, notes, placing, rebuilding, views

_STAMP_PROPERTY = "rfbatch marked copy"
_ONLY_CELLS = "holds the input's cells, but not its formulas, layout, comments, charts, pictures or macros"
_NO_RESULTS = "has formulas: open it in Excel and save it before you run it"

# openpyxl writes a font's properties in an order that validators reject. This is Excel's.
Font.__elements__ = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign"),
    *("sz", "color", "name", "family", "charset", "scheme"),
)


def _mark(book: Any, findings: Sequence[Finding], titles: dict[str, str]) -> None:
    for sheet in book.worksheets:
        colours.clear_tab(sheet)
        for cell in sheet._cells.values():  # iter_rows would create every empty cell of the sheet's extent
            colours.clear_cell(cell)
            notes.remove(cell)
    marks = placing.place(book, findings, titles)
    for mark in marks:
        colours.colour_cell(mark.cell, mark.severity)
        notes.add(mark.cell, mark.remarks)
    # Errors come first, so each sheet takes the colour and the view of its gravest mark.
    firsts = {mark.cell.parent: mark for mark in reversed(marks)}
    for sheet, mark in firsts.items():
        colours.colour_tab(sheet, mark.severity)
        views.go_to(mark.cell)
    if shown := [mark for mark in marks if not mark.hidden]:
        views.go_to(shown[0].cell)
        views.activate(shown[0].cell.parent)


def _stamp(book: Any, text: str) -> None:
    properties = book.custom_doc_props
    if _STAMP_PROPERTY in properties.names:
        del properties[_STAMP_PROPERTY]
    properties.append(StringProperty(name=_STAMP_PROPERTY, value=text))


def marked_copy(data: bytes, name: Path, findings: Sequence[Finding], stamp: str) -> tuple[bytes, list[str]]:
    """The copy of an input's bytes, and what to know about it, in phrases that go on from its name."""
    source = open_workbook(data, name, is_heading, silent)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl's, on what it drops: `losses` says that in plain words
        own = loading.load(data, source) if name.suffix.lower() in (".xlsx", ".xlsm") else None
        book, titles = (own, {}) if own else rebuilding.rebuild(source, findings)
        _mark(book, findings, titles)
        _stamp(book, stamp)
        book.save(saved := io.BytesIO())
    if not own:
        is_text = name.suffix.lower() in TEXT_SUFFIXES
        return saved.getvalue(), [] if is_text else [_ONLY_CELLS]
    lost = losses.lost(data, saved.getvalue())
    caveats = [f"lacks the input's {listed(lost)}, so keep the original"] if lost else []
    has_formulas = any(cell.data_type == "f" for sheet in own.worksheets for cell in sheet._cells.values())
    return saved.getvalue(), caveats + [_NO_RESULTS] * has_formulas
