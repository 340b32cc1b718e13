"""OpenDocument spreadsheets.

Scanned here because calamine reads an error value as an empty cell and hides merged ranges and percent formats.
"""

import re
import zipfile
from bisect import bisect_right
from contextlib import suppress
from functools import partial

from rfbatch.common.progress import Progress
from rfbatch.reading import limits
from rfbatch.reading.formats.comments import Note, add_comments
from rfbatch.reading.formats.ods_styles import OdsStyles
from rfbatch.reading.formats.rich_text import Run, join_runs, strike_through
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
)
from rfbatch.reading.formats.xml_parts import Scanner, chunks, local_name
from rfbatch.terms.numbers import DIGITS, possible_numbers

# Only these calculate formulas; a library stores 0 or nothing.
_SPREADSHEET_PROGRAM = re.compile(rb"generator>[^<]*(?:Office|Calligra|[Gg]numeric|Google)")
_CELLS = ("table-cell", "covered-table-cell")
_NOT_CELL_TEXT = ("annotation", "frame", "custom-shape")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n", "p": "\n", "h": "\n"}  # in a comment
_TEXT_FAMILIES = {"p": "paragraph", "span": "text"}  # by element, the family of its style
_DEFAULT_STYLE = "default-cell-style-name"
_OFFICE_TYPE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

# An error value in any language: #REF!, #¡VALOR!, #NV, Err:502, Fehler:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]*[!?]?|[^\W\d]+\.? ?: ?(?P<code>5\d\d)")
_SHOWN_NUMBER = re.compile(r"[.,]?\d(?:[\d.,'’]|\s(?=\d))*(?:[eE][+-]?\d+|/\d+)?")


def _error(kind: str | None, attributes: dict[str, str], shown: str) -> str | None:
    """Return a cell's error value. The standard has no type for one, so OpenOffice stores 0 and only shows it."""
    stored = attributes.get("value") or attributes.get("string-value", "")
    if kind == "error" or "error-value" in attributes:
        return attributes.get("error-value") or shown or stored
    if kind in ("string", None) and "formula" not in attributes:
        return None
    if (match := _ERROR.fullmatch(shown or stored)) and match["code"] != stored:
        return match[0]
    has_broken_reference = not shown and stored == "0" and "#REF!" in attributes.get("formula", "")
    return "#REF!" if has_broken_reference else None


def _with_shown_texts(number: float, shown: str) -> Cell:
    """Return a number with a format that adds the same words and signs as the cell shows."""
    before, *after = _SHOWN_NUMBER.split(shown.replace('"', "”"), maxsplit=1)
    before = re.sub("[-−]", "", before) if number <= 0 else before
    if not (after and (before or after[0])):
        return number
    # Either mark may part thousands, so the digits can stand for no more than they do with commas.
    digits = re.sub(r"[\s'’]", "", _SHOWN_NUMBER.findall(shown)[0]).replace(".", ",")
    is_scaled = re.fullmatch(DIGITS, digits) and abs(number) > 2 * possible_numbers(digits)[-1].value + 2
    return Styled(number, f'"{before}"{"0," if is_scaled else "General"}"{after[0]}"')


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
        return _with_shown_texts(float(attributes["value"]), shown)
    return shown or attributes.get("string-value", "").strip() or None


class _ContentReader:
    """Builds the sheets from the events of content.xml."""

    def __init__(self, calculated: bool, styles: OdsStyles) -> None:
        self._calculated, self._styles = calculated, styles
        self.sheets: dict[str, Worksheet] = {}
        self._sheet = Worksheet("")
        self._merges: list[tuple[int, int, int, int]] = []
        self._row: Row = {}
        self._number = self._column = 0
        self._row_attributes: dict[str, str] = {}
        self._cell_attributes: dict[str, str] = {}
        self._kind: str | None = None
        self._runs: list[tuple[list[str], bool | None]] = [([], None)]  # the pieces of each, and whether it is struck
        self._open_struck: list[bool | None] = [None]  # of the open paragraph and spans
        self._struck_columns: list[int] = []  # in this row
        self._skipped: list[str] = []  # the open elements whose text is not the cell's
        self._author = self._comment = ""
        self._column_ends: list[int] = []
        self._column_styles: list[str] = []

    def start(self, name: str, raw: dict[str, str]) -> None:
        tag = local_name(name)
        if self._skipped or tag in _NOT_CELL_TEXT:
            self._skipped.append(tag)
            self.text(_SPACES.get(tag, ""))
            return
        attributes = {local_name(key): value for key, value in raw.items()}
        if tag in _CELLS:
            self._cell_attributes, self._kind = attributes, raw.get(_CALC_TYPE) or raw.get(_OFFICE_TYPE)
            self._runs = [([], None)]
        elif tag in _TEXT_FAMILIES:
            self._start_text(tag, attributes.get("style-name"))
        elif tag in ("s", "tab", "line-break"):
            self.text(" " if tag == "s" else "\n")
        elif tag == "table-row":
            self._row, self._column, self._row_attributes, self._struck_columns = {}, 0, attributes, []
        elif tag == "table-column":
            start = self._column_ends[-1] if self._column_ends else 0
            self._column_ends.append(start + int(attributes.get("number-columns-repeated", 1)))
            self._column_styles.append(attributes.get(_DEFAULT_STYLE, "Default"))
        elif tag == "table":
            self._sheet, self._merges, self._number = Worksheet(attributes.get("name", "")), [], 1
            self._column_ends, self._column_styles = [], []
            self.sheets.setdefault(self._sheet.name, self._sheet)
        else:
            self._styles.start(name, raw)

    def _start_text(self, tag: str, style: str | None) -> None:
        """Open a paragraph or span, which is struck through as its parent is unless its style says."""
        struck = None if style is None else self._styles.struck(_TEXT_FAMILIES[tag], style)
        self._open_struck.append(self._open_struck[-1] if struck is None else struck)
        self._runs.append((["\n"] if tag == "p" else [], self._open_struck[-1]))

    def text(self, text: str) -> None:
        match self._skipped:
            case []:
                self._runs[-1][0].append(text)
            case ["annotation", "creator"]:
                self._author += text
            case ["annotation", "p" | "h" | "list", *_]:
                self._comment += text

    def end(self, name: str) -> None:
        tag = local_name(name)
        if self._skipped:
            if self._skipped.pop() == "annotation":
                add_comments(self._sheet, [Note(self._number, self._column, self._comment, self._author)])
                self._author = self._comment = ""
        elif tag in _TEXT_FAMILIES:
            self._open_struck.pop()
            if tag == "span":
                self._runs.append(([], self._open_struck[-1]))
        elif tag in _CELLS:
            self._end_cell(self._cell_attributes)
        elif tag == "table-row":
            self._end_row(self._row_attributes)
        elif tag == "table":
            for merge in self._merges:
                self._sheet.merge(*merge)

    def _end_cell(self, attributes: dict[str, str]) -> None:
        repeats = int(attributes.get("number-columns-repeated", 1))
        shown = join_runs(["".join(pieces) for pieces, _ in self._runs]).strip()
        value = _cell(self._kind, attributes, shown, self._calculated)
        if value is not None:
            value = self._sheet.formula_result(value) if "formula" in attributes else value
            filled = range(self._column, self._column + min(repeats, limits.TABLE_COLUMNS + 1))
            self._row.update(dict.fromkeys(filled, value))
            if self._styles.has_strikes:
                self._strike_through(value, filled)
            rows, columns = (int(attributes.get(f"number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
            if rows * columns > 1:
                self._merges.append((self._number, self._column, self._number + rows - 1, self._column + columns - 1))
        self._column += repeats

    def _strike_through(self, value: Cell, columns: range) -> None:
        """Record which cells are struck through. A cell with no style has its row's, or else its column's."""
        runs = [Run("".join(pieces), struck) for pieces, struck in self._runs]
        own = self._cell_attributes.get("style-name") or self._row_attributes.get(_DEFAULT_STYLE)
        for column in columns:
            index = bisect_right(self._column_ends, column)
            style = own or (self._column_styles[index] if index < len(self._column_styles) else "Default")
            self._row[column], is_struck = strike_through(value, runs, bool(self._styles.struck("table-cell", style)))
            if is_struck:
                self._struck_columns.append(column)

    def _end_row(self, attributes: dict[str, str]) -> None:
        repeats = int(attributes.get("number-rows-repeated", 1))
        if self._row and repeats > limits.TABLE_ROWS:
            self._sheet.over_limit = limits.TOO_MANY_ROWS
        if self._row and not self._sheet.over_limit:
            with suppress(SheetFullError):
                for number in range(self._number, self._number + repeats):
                    self._sheet.struck.update((number, column) for column in self._struck_columns)
                    self._sheet.add(number, dict(self._row))
                    if attributes.get("visibility", "visible") != "visible":
                        self._sheet.hidden.add(number)
        self._number += repeats


def open_workbook(package: zipfile.ZipFile, progress: Progress) -> Workbook:
    about = package.read("meta.xml") if "meta.xml" in package.namelist() else b""
    styles = OdsStyles()
    if "styles.xml" in package.namelist():
        Scanner(styles.start, lambda _: None).scan(chunks(package, "styles.xml"))
    reader = _ContentReader(_SPREADSHEET_PROGRAM.search(about) is not None, styles)
    Scanner(reader.start, reader.text, reader.end).scan(chunks(package, "content.xml", progress))
    return Workbook({name: partial(reader.sheets.__getitem__, name) for name in reader.sheets})
