"""Workbooks that no library here writes: edited packages, and minimal .xlsx, .ods and .xlsb ([MS-XLSB]) files."""

import struct
import zipfile
from itertools import accumulate
from typing import NamedTuple

from rfbatch.common.progress import silent
from rfbatch.reading.formats import open_workbook


def opened(path):
    return open_workbook(path.read_bytes(), path, bool, silent)


def first_sheet(path):
    return next(iter(opened(path).sheets.values()))()


def cells_of(path):
    """The first sheet's cells, in reading order."""
    return [cell for row in first_sheet(path).rows for cell in row.values()]


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as package:
        for name, data in parts.items():
            package.writestr(name, data)
    return path


def relationships(*related):
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    lines = (
        f'<Relationship Id="rId{n}" Type="{kinds}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(related, 1)
    )
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(lines)}</Relationships>'


def xlsx_parts(rows, styles="", strings="", book='<sheets><sheet name="Data" r:id="rId1"/></sheets>'):
    """The parts of a workbook, from the XML within each."""
    spaces = (
        'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" '
        'xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" '
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        'xmlns:x14="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main" xmlns:other="urn:other"'
    )
    return {
        "_rels/.rels": relationships(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": relationships(
            ("worksheet", "worksheets/sheet1.xml"), ("styles", "styles.xml"), ("sharedStrings", "strings.xml")
        ),
        "xl/workbook.xml": f"<workbook {spaces}>{book}</workbook>",
        "xl/worksheets/sheet1.xml": f"<worksheet {spaces}><sheetData>{rows}</sheetData></worksheet>",
        "xl/styles.xml": f"<styleSheet {spaces}>{styles}</styleSheet>",
        "xl/strings.xml": f"<sst {spaces}>{strings}</sst>",
    }


def raw_xlsx(path, rows, **parts):
    return zipped(path, xlsx_parts(rows, **parts))


def alternate(fallback=None, **choices):
    """Each choice is named for the prefix that it requires."""
    branches = "".join(f'<mc:Choice Requires="{prefix}">{xml}</mc:Choice>' for prefix, xml in choices.items())
    last = "" if fallback is None else f"<mc:Fallback>{fallback}</mc:Fallback>"
    return f"<mc:AlternateContent>{branches}{last}</mc:AlternateContent>"


def raw_ods(path, table, styles="", named_styles=""):
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    content = (
        f'<office:document-content{spaces} xmlns:gnm="http://www.gnumeric.org/odf-extension/1.0">'
        f"<office:automatic-styles>{styles}</office:automatic-styles><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    named = f"<office:document-styles{spaces}><office:styles>{named_styles}</office:styles></office:document-styles>"
    about = "<meta:generator>OpenOffice/4.1</meta:generator>"
    return zipped(path, {"content.xml": content, "styles.xml": named, "meta.xml": about})


def rewrite(path, edit):
    """Passes each part's name and text through `edit`."""
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        for name, data in parts.items():
            package.writestr(name, edit(name, data.decode()) if name.endswith((".xml", ".rels")) else data)
    return path


def _record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(data)) + data


def _string(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


class Struck(NamedTuple):
    """A cell of an .xlsb file in a struck font."""

    value: object


class Percent(NamedTuple):
    """A number of an .xlsb file in the custom format 0.0%."""

    value: float


class Next(NamedTuple):
    """A number of an .xlsb file that is stored without its column."""

    value: float


class Short(NamedTuple):
    """A number of an .xlsb file in four bytes."""

    bits: int


def _rich_string(runs):
    starts = accumulate((len(text) for text, _ in runs), initial=0)
    fonts = [
        struct.pack("<HH", at, struck) for at, (_, struck) in zip(starts, runs, strict=False) if struck is not None
    ]
    return b"\1" + _string("".join(text for text, _ in runs)) + struct.pack("<I", len(fonts)) + b"".join(fonts)


def _styles():
    """Font 1 and cell style 1 are struck through, and style 2 shows a percentage."""
    fonts = [_record(43, struct.pack("<HHH15x", 220, flags, 400) + _string("Arial")) for flags in (0, 8)]
    styles = [_record(47, struct.pack("<HHH10x", 0, code, font)) for code, font in ((0, 0), (0, 1), (164, 0))]
    groups = {615: [_record(44, struct.pack("<H", 164) + _string("0.0%"))], 611: fonts, 626: styles[:1], 617: styles}
    listed = (
        _record(kind, struct.pack("<I", len(each))) + b"".join(each) + _record(kind + 1)
        for kind, each in groups.items()
    )
    return _record(278) + b"".join(listed) + _record(279)


def _cell(column, value, strings):
    """A list is rich text, as (text, struck) runs; it is shared unless `strings` is None."""
    head = struct.pack("<II", column, {Struck: 1, Percent: 2}.get(type(value), 0))
    value = value.value if isinstance(value, Struck | Percent) else value
    if isinstance(value, list) and strings is None:
        return _record(62, head + _rich_string(value))
    if isinstance(value, list):
        strings.append(_record(19, _rich_string(value)))
        return _record(7, head + struct.pack("<I", len(strings) - 1))
    if isinstance(value, Next):
        return _record(16, head[4:] + struct.pack("<d", value.value))
    if isinstance(value, Short):
        return _record(2, head + struct.pack("<i", value.bits))
    if value == "#REF!":
        return _record(3, head + b"\x17")
    return _record(6, head + _string(value)) if isinstance(value, str) else _record(5, head + struct.pack("<d", value))


def write_xlsb(path, rows, hidden=(), merged=(), state=0, inline=False):
    """`rows` maps a row, from 0, to its cells by column."""
    strings = []
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, max(rows), 0, 9)) + _record(145)
    for index, cells in rows.items():
        sheet += _record(0, struct.pack("<IIHBBBI", index, 0, 300, 0, 0x10 * (index in hidden), 0, 0))
        sheet += b"".join(
            _cell(column, value, None if inline else strings) for column, value in cells.items() if value is not None
        )
    sheet += _record(146) + b"".join(_record(176, struct.pack("<4I", *each)) for each in merged) + _record(130)
    bundle = _record(156, struct.pack("<II", state, 1) + _string("rId1") + _string("Channels"))
    parts = {
        "_rels/.rels": relationships(("officeDocument", "xl/workbook.bin")),
        "xl/workbook.bin": _record(131) + _record(143) + bundle + _record(144) + _record(132),
        "xl/_rels/workbook.bin.rels": relationships(
            ("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin"), ("sharedStrings", "sharedStrings.bin")
        ),
        "xl/styles.bin": _styles(),
        "xl/sharedStrings.bin": _record(159, struct.pack("<II", len(strings), len(strings)))
        + b"".join(strings)
        + _record(160),
        "xl/worksheets/sheet1.bin": sheet,
    }
    return zipped(path, parts)
