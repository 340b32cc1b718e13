"""This module writes workbooks and sheets in the theme. Text stays text, and no cell is silently dropped."""

import math
import re
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from rfbatch.common.arrays import Floats
from rfbatch.common.verdicts import LOW_MARGIN_RATIO
from rfbatch.common.wording import printable, shortened
from rfbatch.schema import Column
from rfbatch.version import VERSION
from rfbatch.writing import theme

LAST_ROW = 1_048_575
_LONGEST_TEXT = 32_767
_MOST_LINKS = 65_530
_LONGEST_LINK = 2_000
# Cells that are held until the end share their strings, which is quicker, at about 150 bytes each.
_CELLS_WITHOUT_SCRATCH_FILES, _CELLS_IN_MEMORY = 100_000, 7_500_000
_A4 = 9
_LINE_POINTS, _TALLEST_ROW_POINTS = 13, 409
_LONGEST_SHOWN = 4000
_MOST_DECIMALS, _MOST_DIGITS = 8, 10
OUT_OF_RANGE = "OUT OF RANGE"


class Col(NamedTuple):
    heading: str
    width: float
    style: str = "text"
    heading_style: str = "heading"
    decimals: int | None = None  # see `fitted`; None leaves the format to the style

    @property
    def number_format(self) -> str | None:
        return None if self.decimals is None else theme.column_format(self.style, self.decimals)


class Formula(NamedTuple):
    text: str
    value: float | str | bool
    link: str | None = None


class Link(NamedTuple):
    text: str
    target: str


Content = str | float | Formula | Link | None


def _shown(content: object) -> object:
    """Return the text or number that a cell shows."""
    if isinstance(content, Formula):
        return content.value
    return content.text if isinstance(content, Link) else content


def _link_target(content: Content) -> str | None:
    if isinstance(content, Formula):
        return content.link
    return content.target if isinstance(content, Link) else None


def cell_text(text: str) -> str:
    # Excel counts a character beyond the basic plane as two.
    return shortened(printable(text), _LONGEST_TEXT if text.isascii() else _LONGEST_TEXT // 2)


def margin_text(text: str) -> str:
    """Return a text for a page's header or footer, where & begins a code.

    It takes at most 200 of Excel's 255 characters.
    """
    escaped = shortened(printable(text).replace("\n", " "), 80).replace("&", "&&")
    # XlsxWriter takes &G and &[Picture] for codes even in an escaped &&, so the font size is set again between them.
    return re.sub(r"&&(?=[G\[])", "&&&8", escaped)


def _text_width(text: str) -> float:
    """Return a text's width in Excel's unit, the width of a digit.

    Capitals are wide, and East Asian characters wider.
    """
    return 0.8 * len(text) + 0.3 * sum(map(str.isupper, text)) + sum(character > "\u2e7f" for character in text)


def fitting_width(texts: Sequence[str | None], least: float, most: float) -> float:
    """Return the column width that fits the texts, from `least` to `most`. Longer texts wrap."""
    return min(max([least, *(_text_width(text) + 2 for text in set(texts) if text)]), most)


@lru_cache(maxsize=4096)
def wrapped_lines(text: str, width: float) -> int:
    """Return about how many lines a text takes in a column, erring high."""
    if _text_width(text) <= width - 1:
        return 1
    per_line = max(1, int((width - 1.5) * len(text) / _text_width(text)))
    return len(textwrap.wrap(text[:_LONGEST_SHOWN], per_line))


def _decimals_for(least: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(least) + 1e-9)


def _magnitudes(contents: Iterable[object]) -> Floats:
    """Return the absolute values of the finite numbers other than 0."""
    magnitudes = np.abs(
        np.array([each for each in map(_shown, contents) if isinstance(each, int | float)], dtype=float)
    )
    kept: Floats = magnitudes[np.isfinite(magnitudes) & (magnitudes > 0)]
    return kept


def fitted(column: Col, contents: Iterable[object]) -> Col:
    """Return a column of values, ratios or inputs with the one number format, and the width, that `contents` need."""
    if column.style not in ("figure", "ratio", "input"):
        return column
    magnitudes = _magnitudes(contents)
    least, most = (magnitudes.min(), magnitudes.max()) if len(magnitudes) else (1, 1)
    whole = len(f"{most:.0f}")
    decimals = max(_decimals_for(least, 3), 2 if column.style == "figure" else 3)
    is_long = decimals > 5 or (decimals > 3 and whole + decimals > 7)
    if column.style == "input":  # as they were typed
        exact = (n for n in range(decimals) if np.allclose(magnitudes.round(n), magnitudes, rtol=1e-7, atol=0))
        decimals = max(next(exact, decimals), column.decimals or 0)
    elif is_long:
        decimals -= 1
    if decimals > _MOST_DECIMALS or whole + decimals > _MOST_DIGITS:
        return column._replace(decimals=theme.SCIENTIFIC, width=max(column.width, 8.5))
    return column._replace(decimals=decimals, width=max(column.width, whole + decimals + 1.5))


def ratio_style(ratio: object) -> str:
    return "ratio just over 1" if isinstance(ratio, float) and 1 + 1e-9 < ratio < theme.JUST_OVER_ONE else "ratio"


class _QuickWorksheet(Worksheet):  # type: ignore[misc]
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        """Our functions are all old ones, so the search of every formula for new ones would only cost time."""
        return formula.removeprefix("=")


class ThemedWorkbook:
    """This wraps an XlsxWriter workbook, and gives its sheets the theme's formats and page set-up."""

    def __init__(self, workbook: Any, footer: str) -> None:
        self.workbook, self.footer = workbook, footer
        self._formats: dict[object, Any] = {}

    def style(self, name: str, aligned_as: str | None = None, number_format: str | None = None) -> Any:
        if (key := (name, aligned_as, number_format)) not in self._formats:
            other = theme.STYLES[aligned_as] if aligned_as else {}
            alignment = {setting: other[setting] for setting in ("align", "indent") if setting in other}
            font = {"font_name": theme.FONT, "font_size": 10}
            figures = {"num_format": number_format} if number_format else {}
            self._formats[key] = self.workbook.add_format(font | theme.STYLES[name] | alignment | figures)
        return self._formats[key]

    def highlight(self, properties: dict[str, Any]) -> Any:
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def add_sheet(self, name: str) -> "SheetWriter":
        sheet = self.workbook.add_worksheet(name, _QuickWorksheet)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
        sheet.set_footer(f"&L&8 {margin_text(self.footer)}&C&8&A&R&8Page &P of &N")
        return SheetWriter(self, sheet)


@contextmanager
def _storage(cells: int) -> Iterator[dict[str, Any]]:
    """Yield XlsxWriter's options for holding that many cells."""
    if cells <= _CELLS_WITHOUT_SCRATCH_FILES:
        yield {"in_memory": True}
        return
    with TemporaryDirectory(prefix="rfbatch-", ignore_cleanup_errors=True) as folder:
        yield {"tmpdir": folder, "constant_memory": cells > _CELLS_IN_MEMORY}


@contextmanager
def new_workbook(
    file: BinaryIO, title: str, footer: str, properties: dict[str, Any], cells: int = 0
) -> Iterator[ThemedWorkbook]:
    """Yield a new workbook, and save it.

    With many `cells` a row goes to disk as soon as the next begins, so write every sheet from the top down.
    """
    with _storage(cells) as options, warnings.catch_warnings():
        # XlsxWriter only warns of what would make Excel offer a repair.
        warnings.filterwarnings("error", category=UserWarning)
        workbook = xlsxwriter.Workbook(file, options)
        workbook.set_properties(
            {"title": shortened(printable(title), 250), "author": f"rfbatch {VERSION}"} | properties
        )
        yield ThemedWorkbook(workbook, footer)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


@dataclass
class SheetWriter:
    """A SheetWriter fills one sheet from the top down, with lines of text and one table."""

    book: ThemedWorkbook
    sheet: Any
    columns: Sequence[Col] = ()
    first_row: int = 0  # of the table's body, from 0
    next_row: int = 0
    _links: int = 0

    def write(self, row: int, column: int, content: Content, style: str, number_format: str | None = None) -> None:
        sheet, shown, target = self.sheet, _shown(content), _link_target(content)
        if style == "ratio" and not number_format:
            style = ratio_style(shown)
        cell_format = self.book.style(style, None, number_format)
        if target and self._links < _MOST_LINKS and len(target) < _LONGEST_LINK:
            self._links += 1
            sheet.write_url(row, column, target, cell_format, " ")
        if isinstance(shown, str):
            shown = cell_text(shown)
        if isinstance(content, Formula):
            status = sheet.write_formula(row, column, content.text, cell_format, shown)
        elif isinstance(shown, str) and shown:
            status = sheet.write_string(row, column, shown, cell_format)
        elif isinstance(shown, int | float) and math.isfinite(shown):
            status = sheet.write_number(row, column, shown, cell_format)
        else:
            status = sheet.write_blank(row, column, None, cell_format)
        if status:
            raise ValueError(f"cell {xl_col_to_name(column)}{row + 1} of {sheet.name} is beyond Excel's limits")

    def headings(self, texts: Sequence[str], column: int = 0) -> None:
        """Write the headings of a small table of centred cells."""
        for index, text in enumerate(texts, column):
            self.sheet.write_string(self.next_row, index, text, self.book.style("light heading", "centred"))
        self.next_row += 1

    def line(self, content: Content, style: str = "plain", column: int = 0) -> None:
        if content is not None:
            self.write(self.next_row, column, content, style)
        self.next_row += 1

    def introduce(self, title: str, *lines: str) -> None:
        self.sheet.hide_gridlines(2)
        self.line(title, "title")
        for text in lines:
            self.line(text, "aside")

    def start_table(self, columns: Sequence[Col], heading_lines: int = 2, frozen_columns: int = 0) -> None:
        """The headings stay in view on screen and repeat on every printed page."""
        self.columns, row = columns, self.next_row
        self.sheet.set_row(row, _LINE_POINTS * heading_lines + 15)  # the last line is left to the filter buttons
        for index, column in enumerate(columns):
            self.sheet.set_column(index, index, column.width, None, {"hidden": not column.width})
            self.sheet.write_string(row, index, column.heading, self.book.style(column.heading_style, column.style))
        self.sheet.freeze_panes(row + 1, frozen_columns)
        self.sheet.repeat_rows(row)
        self.first_row = self.next_row = row + 1

    def fit_row(self, row: int, lines: int) -> None:
        """Not every program makes a row tall enough for its wrapped text by itself."""
        if lines > 1:
            self.sheet.set_row(row, min(_LINE_POINTS * lines + 2, _TALLEST_ROW_POINTS))

    def add_row(self, contents: Sequence[Content], styles: dict[int, str] | None = None) -> None:
        shown = map(_shown, contents)
        texts = ((text, column) for text, column in zip(shown, self.columns, strict=True) if isinstance(text, str))
        self.fit_row(self.next_row, max(wrapped_lines(text, column.width) for text, column in texts))
        for index, (column, content) in enumerate(zip(self.columns, contents, strict=True)):
            style = styles.get(index, column.style) if styles else column.style
            self.write(self.next_row, index, content, style, column.number_format)
        self.next_row += 1

    def end_table(self, one_page_wide: bool = True) -> None:
        if one_page_wide:
            self.sheet.fit_to_pages(1, 0)
        if self.next_row == self.first_row:
            return
        self.sheet.autofilter(self.first_row - 1, 0, self.next_row - 1, len(self.columns) - 1)
        for index, column in enumerate(self.columns):
            if column.style == "verdict":
                self.highlight(index, '{}="PASS"', theme.GOOD)
                self.highlight(index, '{}="EVALUATE"', theme.DOUBTFUL)
                self.highlight(index, '{}<>""', theme.BAD)
            elif column.style == "ratio":
                just_over = {} if column.number_format else {"num_format": theme.JUST_OVER_ONE_FORMAT}
                self.highlight(index, "AND(ISNUMBER({0}),{0}>1+1E-9)", theme.BAD | just_over)
                self.highlight(index, f"AND(ISNUMBER({{0}}),{{0}}>{LOW_MARGIN_RATIO})", theme.DOUBTFUL)
                if column.decimals not in (None, theme.SCIENTIFIC):
                    small = f"AND({{0}}>0,{{0}}<{theme.too_small(column.decimals or 0)})"
                    self.highlight(index, small, {"num_format": theme.SCIENTIFIC_FORMAT})

    def highlight(self, column: int, condition: str, properties: dict[str, Any]) -> None:
        """The first condition that holds for a cell of the table's column wins."""
        rule = {
            "type": "formula",
            "criteria": "=" + condition.format(f"{xl_col_to_name(column)}{self.first_row + 1}"),
            "format": self.book.highlight(properties),
            "stop_if_true": True,
        }
        self.sheet.conditional_format(self.first_row, column, self.next_row - 1, column, rule)


def range_validation(column: Column, cell: str) -> dict[str, Any]:
    """Return a validation that refuses a number outside a column's range, and lets text such as 14±1 through."""
    above = ">" if column.above_low else ">="
    return {
        "validate": "custom",
        "value": f"=OR(ISTEXT({cell}),AND({cell}{above}{column.low:.10g},{cell}<={column.high:.10g}))",
        "error_title": shortened(column.name, 32),
        "error_message": f"{column.name} must be {column.accepts}. For example: {column.example}",
    }
