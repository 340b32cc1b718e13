"""OpenDocument spreadsheets.

Scanned here because calamine reads an error value as an empty cell and hides merged ranges and percent formats.
"""

import re
import zipfile
from contextlib import suppress
from functools import partial

from rfbatch.common.progress import Progress
from rfbatch.reading import limits
from rfbatch.reading.formats.worksheet import (
    UNCALCULATED,
    Cell,
    Row,
    SheetFullError,
    Styled,
    Workbook,
    Worksheet,
    date_value,
    error_value,
    join_runs,
)
from rfbatch.reading.formats.xml_parts import Scanner, chunks, local_name

# Only these calculate formulas; a library stores 0 or nothing.
_SPREADSHEET_PROGRAM = re.compile(rb"generator>[^<]*(?:Office|Calligra|[Gg]numeric|Google)")
_CELLS = ("table-cell", "covered-table-cell")
_NOT_CELL_TEXT = ("annotation", "frame", "custom-shape")
_OFFICE_TYPE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

# An error value in any language: #REF!, #¡VALOR!, #NV, Err:502, Fehler:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]*[!?]?|[^\W\d]+\.? ?: ?(?P<code>5\d\d)")


def _error(kind: str | None, attributes: dict[str, str], shown: str) -> str | None:
    """The cell's error value. The standard has no type for one, so OpenOffice stores 0 and only shows the error."""
    stored = attributes.get("value") or attributes.get("string-value", "")
    if kind == "error" or "error-value" in attributes:
        return attributes.get("error-value") or shown or stored
    if kind in ("string", None) and "formula" not in attributes:
        return None
    if (match := _ERROR.fullmatch(shown or stored)) and match["code"] != stored:
        return match[0]
    return "#REF!" if not shown and stored == "0" and "#REF!" in attributes.get("formula", "") else None


def _cell(kind: str | None, attributes: dict[str, str], shown: str, calculated: bool) -> Cell | None:
    if (error := _error(kind, attributes, shown)) is not None:
        return error_value(error)
    if "formula" in attributes and not calculated and float(attributes.get("value", 0)) == 0:
        return UNCALCULATED
    if kind in ("date", "time"):
        return date_value(shown)
    if kind == "percentage":
        return Styled(float(attributes["value"]), "0%")
    if kind in ("float", "currency"):
        # A number format may add a unit, which then counts as it does in a typed cell.
        suffix = shown.lstrip("+-−0123456789.,' \xa0")
        number = float(attributes["value"])
        return Styled(number, f'General"{suffix}"') if suffix[:1].isalpha() else number
    return shown or attributes.get("string-value", "").strip() or None


class _Reader:
    def __init__(self, calculated: bool) -> None:
        self._calculated = calculated
        self.sheets: dict[str, Worksheet] = {}
        self._sheet = Worksheet("")
        self._merges: list[tuple[int, int, int, int]] = []
        self._row: Row = {}
        self._number = self._column = self._skipped_depth = 0
        self._row_attributes: dict[str, str] = {}
        self._cell_attributes: dict[str, str] = {}
        self._kind: str | None = None
        self._runs: list[list[str]] = [[]]

    def start(self, name: str, raw: dict[str, str]) -> None:
        tag = local_name(name)
        if self._skipped_depth or tag in _NOT_CELL_TEXT:
            self._skipped_depth += 1
            return
        attributes = {local_name(key): value for key, value in raw.items()}
        if tag in _CELLS:
            self._cell_attributes, self._kind = attributes, raw.get(_CALC_TYPE) or raw.get(_OFFICE_TYPE)
            self._runs = [[]]
        elif tag == "span":
            self._runs.append([])
        elif tag in ("p", "s", "tab", "line-break"):
            self._runs[-1].append(" " if tag == "s" else "\n")
        elif tag == "table-row":
            self._row, self._column, self._row_attributes = {}, 0, attributes
        elif tag == "table":
            self._sheet, self._merges, self._number = Worksheet(attributes.get("name", "")), [], 1
            self.sheets.setdefault(self._sheet.name, self._sheet)

    def text(self, text: str) -> None:
        if not self._skipped_depth:
            self._runs[-1].append(text)

    def end(self, name: str) -> None:
        tag = local_name(name)
        if self._skipped_depth:
            self._skipped_depth -= 1
        elif tag == "span":
            self._runs.append([])
        elif tag in _CELLS:
            self._end_cell(self._cell_attributes)
        elif tag == "table-row":
            self._end_row(self._row_attributes)
        elif tag == "table":
            for merge in self._merges:
                self._sheet.merge(*merge)

    def _end_cell(self, attributes: dict[str, str]) -> None:
        repeats = int(attributes.get("number-columns-repeated", 1))
        value = _cell(self._kind, attributes, join_runs(map("".join, self._runs)).strip(), self._calculated)
        if value is not None:
            filled = range(self._column, self._column + min(repeats, limits.TABLE_COLUMNS + 1))
            self._row.update(dict.fromkeys(filled, value))
            rows, columns = (int(attributes.get(f"number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
            if rows * columns > 1:
                self._merges.append((self._number, self._column, self._number + rows - 1, self._column + columns - 1))
        self._column += repeats

    def _end_row(self, attributes: dict[str, str]) -> None:
        repeats = int(attributes.get("number-rows-repeated", 1))
        if self._row and repeats > limits.TABLE_ROWS:
            self._sheet.over_limit = limits.TOO_MANY_ROWS
        if self._row and not self._sheet.over_limit:
            with suppress(SheetFullError):
                for number in range(self._number, self._number + repeats):
                    self._sheet.add(number, dict(self._row))
                    if attributes.get("visibility", "visible") != "visible":
                        self._sheet.hidden.add(number)
        self._number += repeats

    def sheet(self, name: str, most_rows: int | None) -> Worksheet:
        return self.sheets[name]


def open_workbook(package: zipfile.ZipFile, progress: Progress) -> Workbook:
    about = package.read("meta.xml") if "meta.xml" in package.namelist() else b""
    reader = _Reader(calculated=_SPREADSHEET_PROGRAM.search(about) is not None)
    Scanner(reader.start, reader.text, reader.end).scan(chunks(package, "content.xml", progress))
    return Workbook({name: partial(reader.sheet, name) for name in reader.sheets})
