"""The colours of marked cells and tabs, put on so that a later run can take them off again.

A marked cell gets a hidden cell style that holds its own colours. That moves with the cell when rows are inserted or
sorted, and outlasts a save. A tab's own colour is kept in a document property.
"""

import re
from copy import copy
from itertools import count
from typing import Any

from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import NamedStyle, PatternFill
from openpyxl.styles.colors import Color

from rfbatch.common.findings import Severity

# Just off Excel's palette, so that no colour of the engineer's is taken for ours.
_FILLS = {"error": "FFA7A9", "warning": "FFE27B"}
_TABS = {"error": "D01F21", "warning": "F2B101"}
_INK = "1B0101"  # a heading's white would not show on the fills
_STYLE = re.compile(r"rfbatch \d+ over (.*)")
_TAB_PROPERTY = "rfbatch tab colour of {}"


def _rgb(colour: Any) -> str | None:
    return str(colour.rgb[-6:].upper()) if colour is not None and colour.type == "rgb" else None


def _set_ink(cell: Any, colour: Any) -> None:
    font = copy(cell.font)
    font.color = colour
    cell.font = font


def _style_of(cell: Any) -> Any:
    styles, index = cell.parent.parent._named_styles, cell._style.xfId if cell.has_style else 0
    return styles[index if index < len(styles) else 0]


def _rebase(cell: Any, name: str) -> None:
    """Give a cell another named style. Setting `cell.style` would reset the cell's own formats."""
    names = cell.parent.parent.style_names
    cell._style.xfId = names.index(name) if name in names else 0


def _keeper(cell: Any) -> str:
    """Return the name of a style that holds the cell's fill and font, and names the cell's present style."""
    book, base = cell.parent.parent, _style_of(cell).name
    fill, font = copy(cell.fill), copy(cell.font)
    for style in book._named_styles:
        if (ours := _STYLE.fullmatch(style.name)) and ours[1] == base and style.fill == fill and style.font == font:
            return str(style.name)
    name = next(name for number in count(1) if (name := f"rfbatch {number} over {base}") not in book.style_names)
    book.add_named_style(NamedStyle(name, font=font, fill=fill, hidden=True))
    return name


def colour_cell(cell: Any, severity: Severity) -> None:
    keeper = _keeper(cell)
    cell.fill = PatternFill("solid", fgColor=f"FF{_FILLS[severity]}")
    _set_ink(cell, Color(f"FF{_INK}"))
    _rebase(cell, keeper)


def clear_cell(cell: Any) -> None:
    """Take our colours off a cell. A colour that the engineer has changed since stays."""
    if not cell.has_style:
        return
    style = _style_of(cell)
    ours = _STYLE.fullmatch(style.name)
    if _rgb(getattr(cell.fill, "fgColor", None)) in _FILLS.values():
        cell.fill = copy(style.fill) if ours else PatternFill()
    if _rgb(cell.font.color) == _INK:
        _set_ink(cell, style.font.color if ours else None)
    if ours:
        _rebase(cell, ours[1])


def colour_tab(sheet: Any, severity: Severity) -> None:
    if (own := sheet.sheet_properties.tabColor) is not None:
        kept = StringProperty(name=_TAB_PROPERTY.format(sheet.title), value=f"{own.type} {own.value} {own.tint}")
        sheet.parent.custom_doc_props.append(kept)
    sheet.sheet_properties.tabColor = f"FF{_TABS[severity]}"


def clear_tab(sheet: Any) -> None:
    properties, name = sheet.parent.custom_doc_props, _TAB_PROPERTY.format(sheet.title)
    own = None
    if name in properties.names:
        kind, value, tint = properties[name].value.split()
        own = Color(**{kind: value}, tint=float(tint))
        del properties[name]
    if _rgb(sheet.sheet_properties.tabColor) in _TABS.values():
        sheet.sheet_properties.tabColor = own
