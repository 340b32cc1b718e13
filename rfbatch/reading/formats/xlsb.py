"""Binary workbooks, whose records ([MS-XLSB] 2.1.4) are scanned here because calamine drops error values and styles."""

import struct
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from xlrd import error_text_from_code

from rfbatch.reading.formats.comments import Note, add_comments, comment_parts, notes_in_xml
from rfbatch.reading.formats.rich_text import Run, join_runs, split_runs, strike_through
from rfbatch.reading.formats.styles import Styles
from rfbatch.reading.formats.worksheet import Cell, Row, SheetFullError, Workbook, Worksheet, error_value
from rfbatch.reading.formats.xml_parts import find_part, relationships

_ROW_HEADER, _END_OF_ROWS, _PROPERTIES, _BUNDLE_SHEET, _MERGED_RANGE = 0, 146, 153, 156, 176
_SHARED_STRING, _FONT, _FORMAT, _STYLE, _BEGIN_CELL_STYLES = 19, 43, 44, 47, 617
_AUTHOR, _BEGIN_NOTE, _NOTE_TEXT = 632, 635, 637
_BLANK, _SHORT_NUMBER, _SHARED_CELL, _RICH_CELL = 1, 2, 7, 62
# The second of each pair is a formula's result.
_ERRORS, _BOOLEANS, _NUMBERS = (3, 11), (4, 10), (5, 9)
_CELLS, _COUNTED_RESULTS = {*range(1, 12), _RICH_CELL}, (8, 9)
_NEXT_CELLS = range(12, 19)  # the first seven kinds again, without a column: each follows the cell before it
_VERY_HIDDEN = 2


def _records(package: zipfile.ZipFile, part: str | None) -> Iterator[tuple[int, bytes]]:
    data = package.read(entry) if part and (entry := find_part(package, part)) else b""
    position = 0

    def number() -> int:
        """Read a number of which each byte has seven bits, and says with its eighth that another follows."""
        nonlocal position
        byte = data[position]
        position += 1
        return byte if byte < 0x80 else byte & 0x7F | number() << 7

    while position < len(data):
        kind, size = number(), number()
        yield kind, data[position : position + size]
        position += size


def _string(record: bytes, offset: int) -> tuple[str, int]:
    end = offset + 4 + 2 * struct.unpack_from("<I", record, offset)[0]
    return record[offset + 4 : end].decode("utf-16-le", errors="replace"), end


def _rich_string(record: bytes, styles: Styles) -> tuple[str, list[Run]]:
    text, end = _string(record, 1)
    if not record[0] & 1:
        return text.strip(), []
    starts = struct.iter_unpack("<HH", record[end + 4 : end + 4 + 4 * struct.unpack_from("<I", record, end)[0]])
    runs = split_runs(text, [(at, font in styles.struck_fonts) for at, font in starts])
    return join_runs(run.text for run in runs).strip(), runs


def _styles(records: Iterator[tuple[int, bytes]], from_1904: bool) -> Styles:
    codes, styles, fonts = dict[int, str](), list[tuple[int, int]](), list[bytes]()
    for kind, record in records:
        if kind == _FONT:
            fonts.append(record)
        elif kind == _FORMAT:
            codes[struct.unpack_from("<H", record)[0]] = _string(record, 2)[0]
        elif kind == _BEGIN_CELL_STYLES:  # the named styles come before, in records of the same kind
            styles.clear()
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<HH", record, 2))
    return Styles(codes, styles, {index for index, font in enumerate(fonts) if font[2] & 0x08}, from_1904)


def _value(kind: int, data: bytes, style: int, styles: Styles) -> Cell:
    """Return the value of a cell that has no rich text."""
    if kind == _SHORT_NUMBER:  # 30 bits of an integer or of a float, which may be in hundredths ([MS-XLSB] RkNumber)
        (bits,) = struct.unpack_from("<i", data)
        number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
        return styles.formatted(number / (100 if bits & 1 else 1), style)
    if kind in _NUMBERS:
        return styles.formatted(struct.unpack_from("<d", data)[0], style)
    if kind in _BOOLEANS:
        return "TRUE" if data[0] else "FALSE"
    return error_value(error_text_from_code.get(data[0], "#N/A")) if kind in _ERRORS else _string(data, 0)[0].strip()


def _notes(package: zipfile.ZipFile, part: str) -> Iterator[Note]:
    authors: dict[int, str] = {}
    author = row = column = 0
    for kind, record in _records(package, part):
        if kind == _AUTHOR:
            authors[len(authors)] = _string(record, 0)[0]
        elif kind == _BEGIN_NOTE:
            author, row, _, column = struct.unpack_from("<4I", record)
        elif kind == _NOTE_TEXT:
            yield Note(row + 1, column, _string(record, 1)[0], authors.get(author, ""))


def _scan_cells(
    records: Iterator[tuple[int, bytes]], styles: Styles, strings: list[tuple[str, list[Run]]], sheet: Worksheet
) -> None:
    row: Row = {}
    value: Cell
    number, column, is_complete = 0, -1, False
    for kind, record in records:
        if kind in _NEXT_CELLS:
            kind, record = kind - _NEXT_CELLS.start + _BLANK, struct.pack("<I", column + 1) + record
        if kind in _CELLS:
            column, style = struct.unpack_from("<IH", record)
            if kind == _SHARED_CELL:
                value, runs = strings[struct.unpack_from("<I", record, 8)[0]]
            elif kind == _RICH_CELL:
                value, runs = _rich_string(record[8:], styles)
            else:
                value, runs = "" if kind == _BLANK else _value(kind, record[8:], style, styles), []
            if value != "":
                value, is_struck = strike_through(value, runs, style in styles.struck)
                row[column] = sheet.formula_result(value) if kind in _COUNTED_RESULTS else value
                if is_struck:
                    sheet.struck.add((number, column))
        elif kind == _ROW_HEADER:
            sheet.add(number, row)
            number, column, row = struct.unpack_from("<I", record)[0] + 1, -1, {}
            if record[11] & 0x10:
                sheet.hidden.add(number)
        elif kind == _END_OF_ROWS:
            sheet.add(number, row)
            is_complete = True
        elif kind == _MERGED_RANGE:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            sheet.merge(top + 1, left, bottom + 1, right)
    if not is_complete:
        raise EOFError(sheet.name)


def open_workbook(package: zipfile.ZipFile, main: str) -> Workbook:
    related, records = relationships(package, main), list(_records(package, main))
    parts = dict(related.values())
    from_1904 = any(kind == _PROPERTIES and record[0] & 1 for kind, record in records)
    styles = _styles(_records(package, parts.get("styles")), from_1904)
    shared = _records(package, parts.get("sharedStrings"))
    strings = [_rich_string(record, styles) for kind, record in shared if kind == _SHARED_STRING]

    def read(name: str, part: str) -> Worksheet:
        sheet = Worksheet(name)
        with suppress(SheetFullError):
            _scan_cells(_records(package, part), styles, strings, sheet)
        for each in comment_parts(package, part):  # threads are XML here too
            add_comments(sheet, (_notes if each.lower().endswith(".bin") else notes_in_xml)(package, each))
        return sheet

    workbook = Workbook({})
    for record in (record for kind, record in records if kind == _BUNDLE_SHEET):
        relationship, end = _string(record, 8)
        name, (kind, part) = _string(record, end)[0], related[relationship]
        if kind == "worksheet":
            workbook.sheets[name] = partial(read, name, part)
            if record[0] == _VERY_HIDDEN:
                workbook.very_hidden.add(name)
    return workbook
