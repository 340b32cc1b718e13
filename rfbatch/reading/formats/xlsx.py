"""xlsx and xlsm.

The sheets are scanned here because no library gives, in one bounded pass, all that a safe reading needs: formats,
error values, formulas without a result, merged ranges and hidden rows.
"""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from xml.etree.ElementTree import Element

from xlsxwriter.utility import xl_cell_to_rowcol

from rfbatch.common.progress import Progress
from rfbatch.reading.formats.comments import add_comments, comment_parts, notes_in_xml
from rfbatch.reading.formats.rich_text import strike_through
from rfbatch.reading.formats.styles import Styles
from rfbatch.reading.formats.worksheet import (
    UNCALCULATED,
    Cell,
    Row,
    SheetFullError,
    Workbook,
    Worksheet,
    date_value,
    error_value,
)
from rfbatch.reading.formats.xlsx_strings import RichText, shared_strings, unescaped
from rfbatch.reading.formats.xml_parts import TRUE, Scanner, chunks, elements, local_name, relationships

# Values, and the branches of an AlternateContent, whose tags must stay paired.
_NOT_TO_DROP = (b"<v", b"<is", b"<f", b"Choice", b"Fallback", b"AlternateContent")
_LIBRARY_ENGINE, _LIBRARY_BUILD = 124519, "4505"


@cache
def _column(letters: str) -> int:
    return int(xl_cell_to_rowcol(f"{letters.upper()}1")[1])


def _never_calculated(calculation: dict[str, str], version: dict[str, str]) -> bool:
    """Return whether a formula's stored 0 may be a placeholder.

    Libraries store one, and ask Excel to calculate on opening.
    """
    if calculation.get("fullCalcOnLoad") in TRUE:
        return True
    if calculation.get("calcOnSave", "1") in TRUE:
        return False
    # In manual mode they do not ask. But they pose as the first Excel 2007, whereas Excel names its own engine.
    return int(calculation.get("calcId", 0)) <= _LIBRARY_ENGINE or version.get("rupBuild") == _LIBRARY_BUILD


def _styles(root: Element, from_1904: bool) -> Styles:
    fonts = (font.find("{*}strike") for font in root.findall("{*}fonts/{*}font"))
    codes = root.findall("{*}numFmts/{*}numFmt")
    return Styles(
        {int(code.attrib["numFmtId"]): unescaped(code.get("formatCode", "")) for code in codes},
        [(int(style.get("numFmtId", 0)), int(style.get("fontId", 0))) for style in root.findall("{*}cellXfs/{*}xf")],
        {index for index, strike in enumerate(fonts) if strike is not None and strike.get("val", "1") in TRUE},
        from_1904,
    )


class _Package:
    def __init__(self, package: zipfile.ZipFile, main: str, progress: Progress) -> None:
        self.package, self.progress, self.workbook = package, progress, Workbook({})
        related = relationships(package, main)
        settings: dict[str, dict[str, str]] = {"fileVersion": {}, "workbookPr": {}, "calcPr": {}}
        for tag, element in elements(package, main):
            attributes = {local_name(name): value for name, value in element.attrib.items()}
            if tag == "sheet" and related.get(attributes.get("id", ""), ("",))[0] == "worksheet":
                name = unescaped(attributes["name"])
                self.workbook.sheets[name] = partial(self.sheet, name, related[attributes["id"]][1])
                if attributes.get("state") == "veryHidden":
                    self.workbook.very_hidden.add(name)
            elif tag in settings:
                settings[tag] |= attributes
        self.is_unfinished = settings["calcPr"].get("calcCompleted", "1") not in TRUE
        self.never_calculated = _never_calculated(settings["calcPr"], settings["fileVersion"])
        strings, styles = map(dict(related.values()).get, ("sharedStrings", "styles"))
        self.strings, self._runs = shared_strings(package, strings) if strings else ([], {})
        root = next(elements(package, styles))[1] if styles else Element("")
        self._styles = _styles(root, from_1904=settings["workbookPr"].get("date1904") in TRUE)
        self.format_of = self._styles.format_of
        self.has_strikes = bool(self._styles.struck) or any(run.struck for runs in self._runs.values() for run in runs)

    def cell(self, attributes: dict[str, str], stored: str | None, has_formula: bool) -> Cell | None:
        kind = attributes.get("t", "n")
        if has_formula and (stored is None or self.is_unfinished or self._is_placeholder(kind, stored.strip())):
            return UNCALCULATED
        if not stored or stored.isspace():
            return None
        if kind == "n":
            style = attributes.get("s", "0")
            return self._styles.formatted(float(stored), style) if self.format_of(style) else float(stored)
        if kind == "s":
            return self.strings[int(stored)]
        if kind == "e":
            return error_value(stored.strip())
        if kind == "d":
            return date_value(stored.strip())
        if kind == "b":
            return "TRUE" if stored.strip() in TRUE else "FALSE"
        return (stored if kind == "inlineStr" else unescaped(stored)).strip() or None  # inline runs already are

    def strike_through(
        self, value: Cell, attributes: dict[str, str], stored: str | None, inline: RichText | None
    ) -> tuple[Cell, bool]:
        shared = self._runs.get(int(stored), []) if stored and attributes.get("t") == "s" else []
        runs, font_struck = inline.runs if inline else shared, int(attributes.get("s", 0)) in self._styles.struck
        return strike_through(value, runs, font_struck, "".join)

    def _is_placeholder(self, kind: str, stored: str) -> bool:
        return (not stored and kind != "str") or (self.never_calculated and stored in ("", "0", "0.0"))

    def sheet(self, name: str, part: str) -> Worksheet:
        sheet = Worksheet(name)
        with suppress(SheetFullError):
            _scan_cells(_without_empty_rows(chunks(self.package, part, self.progress)), self, sheet)
        for notes in comment_parts(self.package, part):
            add_comments(sheet, notes_in_xml(self.package, notes))
        return sheet


def _without_empty_rows(source: Iterator[bytes]) -> Iterator[bytes]:
    """Drop the whole rows of a chunk that holds no value, so that formatted empty rows cost next to nothing."""
    for chunk in source:
        if any(mark in chunk for mark in _NOT_TO_DROP) or (first := chunk.find(b"<row ")) < 0:
            yield chunk
        else:
            yield chunk[:first] + chunk[chunk.rfind(b"<row ") :]


def _scan_cells(source: Iterator[bytes], workbook: _Package, sheet: Worksheet) -> None:
    """Add a sheet's cells to `sheet`.

    This is the hot loop of reading, and so is not split into calls. To halve the events it hears only start tags, each
    of which ends what came before.
    """
    pieces: list[str] = []
    row: Row = {}
    number, column = 0, -1
    cell: dict[str, str] | None = None
    stored: str | None = None
    inline: RichText | None = None
    in_text = has_formula = False
    has_strikes = workbook.has_strikes

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal row, number, column, cell, stored, inline, in_text, has_formula
        if in_text:
            stored, in_text = "".join(pieces), False
        try:
            tag = _TAGS[name]
        except KeyError:
            tag = _TAGS[name] = local_name(name)
        if cell is not None:
            if tag == "v":
                pieces.clear()
                in_text = True
                return
            if tag == "is":
                stored = None  # some programs store the text a second time, as a value
                return
            if tag == "t":
                pieces.clear()
                scanner.handlers.EndElementHandler = end_text
                return
            if tag not in _AFTER_A_CELL:
                if tag == "f":
                    has_formula = True
                elif inline:
                    inline.start(tag, attributes)
                elif tag == "r" or tag == "rPh":
                    inline = RichText()
                    inline.add(stored or "")
                    inline.start(tag, attributes)
                return
            if (stored or has_formula) and (value := workbook.cell(cell, stored, has_formula)) is not None:
                if has_strikes or inline:
                    value, is_struck = workbook.strike_through(value, cell, stored, inline)
                    if is_struck:
                        sheet.struck.add((number, column))
                row[column] = sheet.formula_result(value) if has_formula else value
            cell = stored = inline = None
            has_formula = False
        if tag == "c":
            cell = attributes
            column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else column + 1
            return
        if row:
            sheet.add(number, row)
            row = {}
        if tag == "row":
            number, column = int(attributes.get("r", number + 1)), -1
            if attributes.get("hidden") in TRUE:
                sheet.hidden.add(number)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
            sheet.merge(top + 1, left, bottom + 1, right)

    def end_text(_: str) -> None:
        """End a text. This one end tag is heard, or the indentation between two runs would be taken for text."""
        nonlocal stored
        scanner.handlers.EndElementHandler = None
        if "_x" in (stored := "".join(pieces)):
            stored = unescaped(stored)
        if inline:
            inline.add(stored)
            stored = inline.text

    scanner = Scanner(start, pieces.append)
    scanner.scan(source)
    start("row", {})


_TAGS: dict[str, str] = {}  # local names, since a look-up is cheaper than even a cached call
# The elements that can follow a cell, up to those that may hold an <f> of their own.
_AFTER_A_CELL = frozenset({"c", "row", "mergeCells", "extLst"})


def open_workbook(package: zipfile.ZipFile, main: str, progress: Progress) -> Workbook:
    return _Package(package, main, progress).workbook
