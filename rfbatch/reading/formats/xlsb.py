"""Binary workbooks, with calamine.

Calamine reads an error value as an empty cell, hides merged ranges, hidden rows and styles, and allocates a sheet's
whole extent. So each sheet's records ([MS-XLSB] 2.1.4) are first scanned for just those things.
"""

import io
import struct
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from rfbatch.common.findings import Place, RefusedFileError
from rfbatch.reading import limits
from rfbatch.reading.formats.comments import Note, add_comments, comment_parts, notes_in_xml
from rfbatch.reading.formats.number_formats import builtin_format, formatted, is_plain
from rfbatch.reading.formats.rich_text import Run, join_runs, split_runs, strike_through
from rfbatch.reading.formats.worksheet import Cell, Row, SheetFullError, Workbook, Worksheet, date_value, error_value
from rfbatch.reading.formats.xml_parts import find_part, has_part, relationships

_ROW_HEADER, _BUNDLE_SHEET, _MERGED_RANGE = 0, 156, 176
_SHARED_STRING, _FONT, _FORMAT, _STYLE, _BEGIN_CELL_STYLES = 19, 43, 44, 47, 617
_AUTHOR, _BEGIN_NOTE, _NOTE_TEXT = 632, 635, 637
_SHARED_CELL, _RICH_CELL, _TEXT_FORMULA, _NUMBER_FORMULA = 7, 62, 8, 9
_FILLED_CELLS, _ERROR_CELLS = (*range(2, 12), 62), (3, 11)
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
_VERY_HIDDEN = 2
_MOST_CELLS = 10_000_000


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0

    def number() -> int:
        nonlocal position
        value = shift = 0
        while True:
            byte = data[position]
            position += 1
            value |= (byte & 0x7F) << shift
            shift += 7
            if byte < 0x80:
                return value

    while position < len(data):
        kind, size = number(), number()
        yield kind, data[position : position + size]
        position += size


def _string(record: bytes, offset: int) -> tuple[str, int]:
    end = offset + 4 + 2 * struct.unpack_from("<I", record, offset)[0]
    return record[offset + 4 : end].decode("utf-16-le", errors="replace"), end


class _Styles:
    """The number formats, which styles are struck through, and the runs of the shared strings that have any."""

    def __init__(self, styles: bytes, strings: bytes) -> None:
        self._struck_fonts: set[int] = set()
        self.struck: set[int] = set()
        self.formats: dict[int, str] = {}  # of the styles that have one
        fonts, cell_styles, custom = count(), None, dict[int, str]()
        for kind, record in _records(styles):
            if kind == _FONT:
                font = next(fonts)
                if record[2] & 0x08:
                    self._struck_fonts.add(font)
            elif kind == _FORMAT:
                custom[struct.unpack_from("<H", record)[0]] = _string(record, 2)[0]
            elif kind == _BEGIN_CELL_STYLES:  # the named styles come before, in records of the same kind
                cell_styles = count()
            elif kind == _STYLE and cell_styles:
                style, (format_id, font) = next(cell_styles), struct.unpack_from("<HH", record, 2)
                if font in self._struck_fonts:
                    self.struck.add(style)
                if not is_plain(code := custom.get(format_id) or builtin_format(format_id)):
                    self.formats[style] = code
        shared = (record for kind, record in _records(strings) if kind == _SHARED_STRING)
        self.shared = {index: self.runs(record) for index, record in enumerate(shared) if record[0] & 1}

    def runs(self, rich_string: bytes) -> list[Run]:
        text, end = _string(rich_string, 1)
        size = 4 * struct.unpack_from("<I", rich_string, end)[0] if rich_string[0] & 1 else 0
        starts = struct.iter_unpack("<HH", rich_string[end + 4 : end + 4 + size])
        return split_runs(text, [(at, font in self._struck_fonts) for at, font in starts])


@dataclass
class _SheetScan:
    """What calamine does not tell of a sheet."""

    cells: dict[int, Row] = field(default_factory=dict)  # by row, the errors and rich texts
    struck: set[tuple[int, int]] = field(default_factory=set)
    formulas: set[tuple[int, int]] = field(default_factory=set)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)


def _scan(data: bytes, styles: _Styles) -> _SheetScan:
    scan, number = _SheetScan(), 0
    for kind, record in _records(data):
        if kind == _ROW_HEADER:
            number = struct.unpack_from("<I", record)[0] + 1
            if record[11] & 0x10:
                scan.hidden.add(number)
        elif kind in _FILLED_CELLS:
            column, style = struct.unpack_from("<II", record)
            scan.rows.add(number)
            scan.columns.add(column)
            struck, runs = style & 0xFFFFFF in styles.struck, None
            if code := styles.formats.get(style & 0xFFFFFF):
                scan.formats[number, column] = code
            if kind in _ERROR_CELLS:
                scan.cells.setdefault(number, {})[column] = error_value(_ERRORS.get(record[8], "#N/A"))
            elif kind in (_TEXT_FORMULA, _NUMBER_FORMULA):
                scan.formulas.add((number, column))
            elif kind == _SHARED_CELL:
                runs = styles.shared.get(struct.unpack_from("<I", record, 8)[0])
            elif kind == _RICH_CELL:
                runs = styles.runs(record[8:])
            if runs and (text := join_runs(run.text for run in runs).strip()):
                scan.cells.setdefault(number, {})[column], struck = strike_through(text, runs, struck)
            if struck:
                scan.struck.add((number, column))
        elif kind == _MERGED_RANGE:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            scan.merges.append((top + 1, left, bottom + 1, right))
    return scan


def _notes(package: zipfile.ZipFile, part: str) -> Iterator[Note]:
    if not part.lower().endswith(".bin"):  # threads are XML here too
        yield from notes_in_xml(package, part)
        return
    authors: dict[int, str] = {}
    author = row = column = 0
    for kind, record in _records(package.read(find_part(package, part))):
        if kind == _AUTHOR:
            authors[len(authors)] = _string(record, 0)[0]
        elif kind == _BEGIN_NOTE:
            author, row, _, column = struct.unpack_from("<4I", record)
        elif kind == _NOTE_TEXT:
            yield Note(row + 1, column, _string(record, 1)[0], authors.get(author, ""))


def _cell(value: object, code: str | None) -> Cell | None:
    if isinstance(value, str | bool):
        return str(value).strip() or None
    if not isinstance(value, int | float):
        return date_value(str(value))
    return formatted(float(value), code, from_1904=False) if code else float(value)


def open_workbook(package: zipfile.ZipFile, main: str, data: bytes) -> Workbook:
    from python_calamine import CalamineWorkbook

    calamine = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str, part: str, most_rows: int | None) -> Worksheet:
        scan = _scan(package.read(find_part(package, part)), styles)
        sheet = Worksheet(name, most_rows, hidden=scan.hidden)
        if max(scan.rows, default=0) * (max(scan.columns, default=0) + 1) > _MOST_CELLS:
            if most_rows:
                return sheet
            if len(scan.columns) > limits.TABLE_COLUMNS:
                raise limits.refusal(limits.TOO_MANY_COLUMNS, Place(name))
            message = (
                f"The used range is over the limit of {_MOST_CELLS:,} cells for an .xlsb sheet. "
                "Delete any stray cell far from the table, or save the file as .xlsx."
            )
            raise RefusedFileError("input-limit", message, sheet.place(max(scan.rows), max(scan.columns)))
        with suppress(SheetFullError):
            lines = calamine.get_sheet_by_name(name).to_python(skip_empty_area=False)
            lines += [[]] * (max(scan.cells, default=0) - len(lines))  # rows in which calamine sees nothing
            for number, values in enumerate(lines, 1):
                cells = (_cell(value, scan.formats.get((number, at))) for at, value in enumerate(values))
                row = {column: cell for column, cell in enumerate(cells) if cell is not None}
                row |= {at: sheet.formula_result(cell) for at, cell in row.items() if (number, at) in scan.formulas}
                if row := row | scan.cells.get(number, {}):
                    if scan.struck:
                        sheet.struck.update(scan.struck.intersection((number, column) for column in row))
                    sheet.add(number, row)
        for merge in scan.merges:
            sheet.merge(*merge)
        for notes_part in comment_parts(package, part):
            add_comments(sheet, _notes(package, notes_part))
        return sheet

    related, workbook = relationships(package, main), Workbook({})
    parts = {kind: part for kind, part in related.values() if has_part(package, part)}
    styles = _Styles(
        *(
            package.read(find_part(package, parts[kind])) if kind in parts else b""
            for kind in ("styles", "sharedStrings")
        )
    )
    for kind, record in _records(package.read(find_part(package, main))):
        if kind == _BUNDLE_SHEET:
            relationship, end = _string(record, 8)
            name = _string(record, end)[0]
            if related[relationship][0] == "worksheet":
                workbook.sheets[name] = partial(read, name, related[relationship][1])
                if record[0] == _VERY_HIDDEN:
                    workbook.very_hidden.add(name)
    return workbook
