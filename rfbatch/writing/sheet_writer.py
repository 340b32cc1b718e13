"""This module writes workbooks and sheets in the theme. Text stays text, and no cell is silently dropped."""

import math
import re
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from rfbatch.common.verdicts import LOW_MARGIN_RATIO
from rfbatch.common.wording import printable, shortened
from rfbatch.schema import Column
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.quick_worksheet import QuickWorksheet

LAST_ROW = 1_048_575
_LONGEST_TEXT = 32_767
_MOST_LINKS = 65_530
_LONGEST_LINK = 2_000
# Holding the cells until the end is quicker, and takes up to 150 bytes each.
_CELLS_WITHOUT_SCRATCH_FILES, _CELLS_IN_MEMORY = 100_000, 7_500_000
_A4 = 9
_LINE_POINTS, _TALLEST_ROW_POINTS = 13, 409
_ROW_POINTS = 15
_LONGEST_SHOWN = 4000
_LEAST_ROWS_ON_PAGE = 3
_REMARKS, _MOST_LINES_UNDER_TABLE = "Remarks", 12
# What an A4 page holds at full size, by whether it is upright: its width in Excel's unit, and its height in points.
_PAGES = {False: (148, 500), True: (94, 745)}
_CELL_PADDING = 0.72
# In Excel's unit of width. A landscape page, A4 or Letter, holds 140; 10 pt type may shrink to 8 pt.
_LEAST_SCALE_PERCENT = 80
PRINTABLE_WIDTH = 140 * 100 / _LEAST_SCALE_PERCENT


class Col(NamedTuple):
    heading: str
    width: float
    style: str = "text"
    heading_style: str = "heading"
    number_format: str | None = None  # None leaves it to the style
    is_folded: bool = False  # into a closed group

    @property
    def as_run(self) -> "Col":
        """Return this column marked as one that no formula recalculates."""
        return self._replace(heading_style="light heading")

    @property
    def least_width(self) -> float:
        """Return the width at which no word of the bold heading breaks. On a screen, its filter button takes some."""
        return 1.1 * _widest_word(self.heading) + 3 + ("indent" in theme.STYLES[self.style])


class Formula(NamedTuple):
    text: str
    value: float | str | bool
    link: str | None = None


class Link(NamedTuple):
    shown: str | float
    target: str


Content = str | float | Formula | Link | None


def shown(content: object) -> object:
    """Return the text or number that a cell shows."""
    if isinstance(content, Formula):
        return content.value
    return content.shown if isinstance(content, Link) else content


def link_target(content: object) -> str | None:
    if isinstance(content, Formula):
        return content.link
    return content.target if isinstance(content, Link) else None


@lru_cache(maxsize=4096)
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


@lru_cache(maxsize=4096)
def _text_width(text: str) -> float:
    """Return a text's width in Excel's unit, the width of a digit.

    Capitals are wide, and East Asian characters wider.
    """
    return 0.8 * len(text) + 0.3 * sum(map(str.isupper, text)) + sum(character > "\u2e7f" for character in text)


@lru_cache(maxsize=1024)
def _widest_word(heading: str) -> float:
    return max(map(_text_width, re.split(r"\s|(?<=-)", heading)))


def fitting_width(texts: Sequence[str | None], least: float, most: float) -> float:
    """Return the column width that fits the texts, from `least` to `most`. Longer texts wrap."""
    return min(max([least, *(_text_width(text) + 2 for text in set(texts) if text)]), most)


@lru_cache(maxsize=4096)
def wrapped_lines(text: str, width: float) -> int:
    """Return about how many lines a text takes in a column, erring high."""
    if _text_width(text) <= width - 1:
        return 1
    per_line = max(1, int((width - 0.7) * len(text) / _text_width(text)))
    return len(textwrap.wrap(text[:_LONGEST_SHOWN], per_line))


def spare_width(widths: Iterable[float]) -> float:
    """Return how much wider these columns may be and still print on one landscape page at 8 pt. Negative: too wide."""
    return PRINTABLE_WIDTH - sum(width + _CELL_PADDING for width in widths if width)


def narrowed(columns: Sequence[Col], least: dict[int, float]) -> list[Col]:
    """Return columns that print on one page at 8 pt, if they can. Those in `least` give up width, down to that one."""
    slack = {index: max(columns[index].width - max(least[index], columns[index].least_width), 0) for index in least}
    excess = -spare_width(column.width for column in columns)
    if excess <= 0 or not any(slack.values()):
        return list(columns)
    share = min(excess / sum(slack.values()), 1)
    return [column._replace(width=column.width - share * slack.get(index, 0)) for index, column in enumerate(columns)]


class ThemedWorkbook:
    """This wraps an XlsxWriter workbook, and gives its sheets the theme's formats and page set-up."""

    outdated = ""  # the Excel condition that strikes out what no formula follows: light-headed columns and remarks

    def __init__(self, workbook: Any, footer: str) -> None:
        self.workbook, self.footer = workbook, footer
        self._formats: dict[object, Any] = {}

    def style(
        self, name: str, aligned_as: str | None = None, number_format: str | None = None, is_worst: bool = False
    ) -> Any:
        if (key := (name, aligned_as, number_format, is_worst)) not in self._formats:
            other = theme.STYLES[aligned_as] if aligned_as else {}
            alignment = {setting: other[setting] for setting in ("align", "indent") if setting in other}
            font = {"font_name": theme.FONT, "font_size": 10} | (theme.WORST_ROW if is_worst else {})
            figures = {"num_format": number_format} if number_format else {}
            self._formats[key] = self.highlight(font | theme.STYLES[name] | alignment | figures)
        return self._formats[key]

    def highlight(self, properties: dict[str, Any]) -> Any:
        """Return the one format with these properties. XlsxWriter would look a twin up anew for every cell."""
        if (key := frozenset(properties.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    @cached_property
    def remarks(self) -> "SheetWriter":
        """This sheet takes the texts that would otherwise print alone under a table's repeated headings."""
        writer = self.add_sheet(_REMARKS)
        writer.introduce(_REMARKS)
        return writer

    def add_sheet(self, name: str) -> "SheetWriter":
        sheet = self.workbook.add_worksheet(name, QuickWorksheet)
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
    _table_end: int = 0  # the row after the table's body
    _points: dict[int, float] = field(default_factory=dict)  # the heights of rows that are not _ROW_POINTS
    _kept_with_next: set[int] = field(default_factory=set)
    _links: int = 0

    def link(self, row: int, column: int, target: str | None) -> None:
        """Make a cell a link. Write its content afterwards."""
        if target and self._links < _MOST_LINKS and len(target) < _LONGEST_LINK:
            self._links += 1
            self.sheet.write_url(row, column, target, None, " ")

    def write(self, row: int, column: int, content: Content, style: str) -> None:
        sheet, value, cell_format = self.sheet, shown(content), self.book.style(style)
        self.link(row, column, link_target(content))
        if isinstance(value, str):
            value = cell_text(value)
        if isinstance(content, Formula):
            status = sheet.write_formula(row, column, content.text, cell_format, value)
        elif isinstance(value, str) and value:
            status = sheet.write_string(row, column, value, cell_format)
        elif isinstance(value, int | float) and math.isfinite(value):
            status = sheet.write_number(row, column, value, cell_format)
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

    def section(self, title: str) -> None:
        """Begin a section, whose title never ends a printed page."""
        self.next_row += 1
        self.line(title, "section")
        self.keep_together(self.next_row - 1, self.next_row)

    def paragraphs(self, title: str | None, texts: Sequence[str], width: float, style: str = "plain") -> None:
        """Write texts under a table of that width. Each line takes a row, since a wrapped cell must be merged."""
        wrapper = textwrap.TextWrapper(int(1.1 * width), subsequent_indent="    ")
        lines = [line for text in texts for line in wrapper.wrap(text[:_LONGEST_SHOWN])]
        if title and lines:
            if self._fills_a_page(width) and self.next_row - self._table_end + len(lines) > _MOST_LINES_UNDER_TABLE:
                rest = self.book.remarks
                target = f"internal:{_REMARKS}!A{rest.next_row + 2}"
                self.line(Link(f"{title}: see the sheet {_REMARKS}.", target), "plain link")
                rest.paragraphs(f"{self.sheet.name}: {title}", texts, _PAGES[False][0], style)
                rest.break_pages(_PAGES[False][0])
                return
            self.section(title)
        if lines and style == "plain":
            self._strike_when_outdated(self.next_row, self.next_row + len(lines) - 1, 0)
        for line in lines:
            self.set_height(self.next_row, _LINE_POINTS)
            self.line(line, style)

    def _strike_when_outdated(self, first: int, last: int, column: int) -> None:
        if self.book.outdated:
            self.colour(range(first, last + 1), range(column, column + 1), self.book.outdated, theme.OUTDATED)

    def _fills_a_page(self, width: float) -> bool:
        """Return whether the table goes on after the first page, so that its headings repeat on every page."""
        page_width, page_points = _PAGES[False]
        points = sum(self._points.get(row, _ROW_POINTS) for row in range(self._table_end))
        return points > page_points * max(1, width / page_width)

    def introduce(self, title: str, *lines: str) -> None:
        self.sheet.hide_gridlines(2)
        self.set_height(self.next_row, 22)
        self.line(title, "title")
        for text in lines:
            self.line(text, "aside")

    def start_table(self, columns: Sequence[Col], heading_lines: int = 1, frozen_columns: int = 0) -> None:
        """The headings stay in view on screen and repeat on every printed page."""
        self.columns, row = columns, self.next_row
        needed = (len(textwrap.wrap(c.heading, int(1.1 * c.width), break_long_words=False)) for c in columns if c.width)
        self.set_height(row, _LINE_POINTS * max(heading_lines, *needed) + 15)  # a line is left to the filter buttons
        for index, column in enumerate(columns):
            is_hidden, is_beside_group = column.is_folded or not column.width, index and columns[index - 1].is_folded
            options = {
                "hidden": is_hidden,
                "level": int(column.is_folded),
                "collapsed": is_beside_group and not is_hidden,
            }
            self.sheet.set_column(index, index, column.width, None, options)
            self.sheet.write_string(row, index, column.heading, self.book.style(column.heading_style, column.style))
        self.sheet.freeze_panes(row + 1, frozen_columns)
        self.sheet.repeat_rows(row)
        self.first_row = self.next_row = row + 1

    def set_height(self, row: int, points: float) -> None:
        self._points[row] = points
        self.sheet.set_row(row, points)

    def fit_row(self, row: int, lines: int) -> None:
        """Programs differ in how tall they make a row by themselves."""
        self.set_height(row, min(_LINE_POINTS * lines + 2, _TALLEST_ROW_POINTS))

    def add_row(self, contents: Sequence[Content], styles: dict[int, str] | None = None) -> None:
        cells = list(zip(self.columns, contents, strict=True))
        texts = ((shown(content), column) for column, content in cells if column.style != "one line")
        lines = (wrapped_lines(text, column.width) for text, column in texts if isinstance(text, str))
        self.fit_row(self.next_row, max(lines, default=1))
        for index, (column, content) in enumerate(cells):
            self.write(self.next_row, index, content, (styles or {}).get(index, column.style))
        self.next_row += 1

    def keep_together(self, first: int, last: int) -> None:
        self._kept_with_next.update(range(first, last))

    def break_pages(self, width: float, upright: bool = False) -> None:
        """Print a sheet of that width one page wide, and begin no page within rows that are kept together."""
        self.sheet.fit_to_pages(1, 0)
        if upright:
            self.sheet.set_portrait()
        page_width, page_points = _PAGES[upright]
        tops = [0, *accumulate(self._points.get(row, _ROW_POINTS) for row in range(self.next_row))]
        room, start = page_points * max(1, width / page_width), 0.0
        # What follows a table must not stand alone under its repeated headings.
        if self._table_end and not self._fills_a_page(width):
            self.sheet.repeat_rows(0, 1)
        elif self._table_end and tops[-1] - tops[self._table_end - _LEAST_ROWS_ON_PAGE] + tops[self.first_row] <= room:
            self.keep_together(self._table_end - _LEAST_ROWS_ON_PAGE, self.next_row - 1)
        starts = [row for row in range(self.next_row + 1) if row - 1 not in self._kept_with_next]
        breaks = []
        for first, end in pairwise(starts):
            if first and tops[end] - start > room:
                breaks.append(first)
                start = tops[first] - tops[self.first_row]  # the headings are repeated
        self.sheet.set_h_pagebreaks(breaks)

    def end_table(self, verdicts: dict[int, str] | None = None) -> None:
        """A ratio over 1 takes its colour from the next verdict column to its right, or else from the last one.

        `verdicts` gives other ones: for a ratio column's index, the Excel expression of the first row's verdict.
        """
        self.sheet.fit_to_pages(1, 0)
        self._table_end = self.next_row
        if self.next_row == self.first_row:
            return
        self.sheet.autofilter(self.first_row - 1, 0, self.next_row - 1, len(self.columns) - 1)
        for index in (index for index, column in enumerate(self.columns) if column == column.as_run):
            self._strike_when_outdated(self.first_row, self.next_row - 1, index)
        if verdict_columns := self._columns_of("verdict"):
            for condition, look in theme.VERDICT_LOOKS.items():
                self.highlight(verdict_columns, condition, look)
        by_verdict: dict[str | None, list[int]] = {}
        for index in self._columns_of("ratio"):
            verdict = (verdicts or {}).get(index) or self._verdict_beside(index, verdict_columns)
            by_verdict.setdefault(verdict, []).append(index)
        for verdict, ratio_columns in by_verdict.items():
            self._colour_ratios(ratio_columns, verdict)
            self._show_four_digits(ratio_columns)
        if figure_columns := self._columns_of("figure"):
            self.highlight(figure_columns, "{}>=9.9995", {"num_format": theme.DIGITS_FROM_TEN})
            self._show_four_digits(figure_columns)

    def print_legibly(self, widths: Iterable[float], name_columns: int) -> None:
        """Print one page wide, or else at 8 pt over several pages that each repeat the first `name_columns`."""
        if spare_width(widths) >= 0:
            self.sheet.fit_to_pages(1, 0)
            return
        self.sheet.set_print_scale(_LEAST_SCALE_PERCENT)
        self.sheet.repeat_columns(0, name_columns - 1)
        self.sheet.print_across()

    def colour(self, rows: range, columns: range, condition: str, look: dict[str, Any] = theme.BAD) -> None:
        """Give cells a look while an Excel condition holds."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.highlight(look)}
        self.sheet.conditional_format(rows[0], columns[0], rows[-1], columns[-1], rule | {"stop_if_true": True})

    def _columns_of(self, style: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.style == style]

    def _verdict_beside(self, column: int, verdict_columns: list[int]) -> str | None:
        if not verdict_columns:
            return None
        nearest = next((index for index in verdict_columns if index > column), verdict_columns[-1])
        return f"${xl_col_to_name(nearest)}{self.first_row + 1}"

    def _colour_ratios(self, columns: list[int], verdict: str | None) -> None:
        """LibreOffice applies only one rule to a cell, so each colour brings its number format."""
        looks = {f',{verdict}="EVALUATE"': theme.EVALUATE, f',{verdict}<>"PASS"': theme.BAD}
        for condition, look in (looks if verdict else {"": theme.BAD}).items():
            for over, digits in (("9.9995", theme.DIGITS_FROM_TEN), ("1+1E-9", theme.JUST_OVER_ONE_FORMAT)):
                self.highlight(columns, f"AND(ISNUMBER({{0}}),{{0}}>{over}{condition})", look | {"num_format": digits})
        near_limit = theme.NEAR_LIMIT | {"num_format": theme.JUST_OVER_ONE_FORMAT}
        self.highlight(columns, f"AND(ISNUMBER({{0}}),{{0}}>{LOW_MARGIN_RATIO})", near_limit)

    def _show_four_digits(self, columns: list[int]) -> None:
        self.highlight(columns, "{}>=0.01", {"num_format": theme.DIGITS_FROM_A_HUNDREDTH})
        self.highlight(columns, "ISNUMBER({})", {"num_format": theme.DIGITS_UNDER_A_HUNDREDTH})

    def highlight(self, column: int | list[int], condition: str, properties: dict[str, Any]) -> None:
        """The first condition that holds for a cell of the table's column, or columns, wins."""
        indexes, top = [column] if isinstance(column, int) else column, self.first_row + 1
        letters = list(map(xl_col_to_name, indexes))
        rule = {
            "type": "formula",
            "criteria": "=" + condition.format(f"{letters[0]}{top}"),
            "format": self.book.highlight(properties),
            "stop_if_true": True,
        }
        if len(letters) > 1:
            rule["multi_range"] = " ".join(f"{letter}{top}:{letter}{self.next_row}" for letter in letters)
        self.sheet.conditional_format(self.first_row, indexes[0], self.next_row - 1, indexes[0], rule)


def range_validation(column: Column, cell: str) -> dict[str, Any]:
    """Return a validation that refuses a number outside a column's range, and lets text such as 14±1 through."""
    above = ">" if column.above_low else ">="
    return {
        "validate": "custom",
        "value": f"=OR(ISTEXT({cell}),AND({cell}{above}{column.low:.10g},{cell}<={column.high:.10g}))",
        "error_title": shortened(column.name, 32),
        "error_message": f"{column.name} must be {column.accepts}. For example: {column.example}",
    }
