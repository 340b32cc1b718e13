"""A Table lays its columns out for the screen and the page, writes its rows, and tells by formula which are edited."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from rfbatch.common.arrays import Floats, objects
from rfbatch.common.progress import Progress, silent
from rfbatch.common.wording import listed, shortened
from rfbatch.writing import theme
from rfbatch.writing.quick_worksheet import CellFormats
from rfbatch.writing.sheet_writer import (
    PRINTABLE_WIDTH,
    Col,
    Content,
    Formula,
    Link,
    SheetWriter,
    cell_text,
    fitting_width,
    link_target,
    shown,
    spare_width,
    wrapped_lines,
)

# Stands for the row's number in a cell reference.
ROW = "§"
# Last and on one line, so that a long text runs on to the right and no row grows tall.
REMARKS = Col("Remarks", 120, "one line", "light heading")
ATTENTION = REMARKS._replace(heading="What needs attention")
_HIDDEN = {"number": Col("No.", 0, "plain"), "edited": Col("Edited", 0, "plain")}
_BETWEEN = "\x00"  # the formulas of a row
_IS_FORMULA = "_xlfn.ISFORMULA"
_ROWS_AT_ONCE = 2000
_DIGITS, _MOST_DECIMALS = 4, 6
_ROUNDING_WIDTH = 0.8  # room for the rounding of every width to whole pixels
# Long texts give up an equal share of their width to fit the page, and short ones count as longer, up to this width.
_SHORT_WIDTH, _SHORT_FACTOR = 30, 1.6
_MOST_EVEN_LINES = 2
_LAST_SHARE = 0.42
_LONGEST_HEADER = 220  # Excel takes 255 characters
_BOLD_WIDTH = 0.7  # what bold type adds to a short text

Cells = dict[str, NDArray[Any]]  # by column key; an empty cell is None, NaN or ""


def by_column(rows: Sequence[Mapping[str, Content]]) -> Cells:
    """Return the cells of a short table. In a Formula among them, {key} stands for the letter of that column."""
    return {key: objects([row.get(key) for row in rows]) for key in {key for row in rows for key in row}}


def _is_filled(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(pd.notna(values) & (values != "" if values.dtype == object else True))


def _numbers(values: NDArray[Any]) -> Floats:
    """Return the cells as Excel's N does, with 0 for what is no number."""
    numbers = [0 if isinstance(each, str) else each for each in values.tolist()] if values.dtype == object else values
    return np.asarray(np.nan_to_num(np.array(numbers, dtype=float)))


def _wraps(column: Col) -> bool:
    return "text_wrap" in theme.STYLES[column.style]


def _fitted(column: Col, distinct: NDArray[Any]) -> Col:
    """Return a column with the width and number format that its values need. Texts get at most the given width."""
    if not column.width:
        return column
    least = column.least_width
    if column.style in ("figure", "ratio") and len(magnitudes := np.abs((each := _numbers(distinct))[each != 0])):
        decimals = max(_DIGITS - 1 - math.floor(math.log10(magnitudes.min()) + 1e-9), _DIGITS)
        width = max(
            column.width, least, min(decimals, _MOST_DECIMALS + 1) + 2, min(len(f"{magnitudes.max():.0f}"), 20) + 1
        )
        plain = theme.SCIENTIFIC_FORMAT if decimals > _MOST_DECIMALS else f"{0:.{decimals}f}"
        return column._replace(width=width, number_format=f"{theme.OVER_ONE};{plain}" * (column.style == "ratio"))
    if _wraps(column) or column.style == "one line":
        texts = [each if isinstance(each, str) else f"{each:.7g}.." for each in distinct.tolist()]
        indent = theme.STYLES[column.style].get("indent", 0)
        return column._replace(width=max(least, fitting_width(texts, 0, column.width) + indent))
    return column._replace(
        width=fitting_width([each for each in distinct if type(each) is str], max(column.width, least), 24)
    )


def _narrowed(column: Col, share: float) -> Col:
    counted_as = max(column.width, min(_SHORT_WIDTH, _SHORT_FACTOR * column.width))
    width = min(column.width, max(column.least_width, share * counted_as))
    return column._replace(width=width) if _wraps(column) else column


def _formats(writer: SheetWriter, column: Col, is_bold: bool, is_printed: bool) -> CellFormats:
    """Return a column's formats. Only a typed number looks like an input, and only the printed part is ruled."""
    digits = column.number_format or theme.STYLES[column.style].get("num_format")
    typed = writer.book.style(column.style, None, digits, is_bold and is_printed)
    other = (
        writer.book.style("number", None, digits, is_bold and is_printed) if column.style.startswith("input") else typed
    )
    return CellFormats(number=typed, formula=other, text=other, empty=other if is_printed else None)


class Table:
    """Its layout is known before it is written, so that other sheets can refer to it. Empty columns are left out.

    The `further` columns are not printed, nor as many of `spare`, in that order, as the page is too narrow for.
    Those of `folded` that are not printed stand in a closed group.
    A table with `watched` columns has two hidden ones, which tell whether a row is moved or differs from the run.
    """

    bold_rows: Collection[int] = ()
    least_share = 0.42  # of their width that texts keep, as long as there is a column to spare
    last_to_spare: Sequence[str] = ()  # these give way only if texts would keep less than _LAST_SHARE
    folded: Collection[str] = ()

    def __init__(
        self,
        sheet: str,
        first_row: int,  # as Excel counts
        columns: dict[str, Col],
        cells: Cells,
        further: dict[str, Col] | None = None,
        spare: Iterable[str] = (),
        watched: Sequence[str] = (),
    ) -> None:
        self.sheet, self.first_row, self.count = sheet, first_row, len(next(iter(cells.values()), ()))
        self._contents = {
            key: each for key, each in cells.items() if each.dtype == object and {Formula, Link} & set(map(type, each))
        }
        values = cells | {key: objects(list(map(shown, each))) for key, each in self._contents.items()}
        if watched:
            values |= {"number": np.arange(1, self.count + 1), "edited": np.zeros(self.count)}
        filled = {key: own for key, each in values.items() if len(own := pd.unique(each[_is_filled(each)]))}
        self.values = {key: values[key] for key in filled}
        self._watched = [key for key in watched if key in self.values]
        wanted = columns | {key: each for key, each in _HIDDEN.items() if key not in columns} | (further or {})
        fitted = {key: _fitted(each, filled[key]) for key, each in wanted.items() if key in self.values}
        self._printed = {key: each for key, each in fitted.items() if key in columns}
        shares = dict.fromkeys(spare, self.least_share)
        shares |= {key: _LAST_SHARE for key in self.last_to_spare if key not in shares}
        for key, least in shares.items():
            if not self._fits(least):
                self._printed.pop(key, None)
        share = bisect(range(1, 101), False, key=lambda percent: not self._fits(percent / 100)) / 100
        self._printed = {key: _narrowed(each, share) for key, each in self._printed.items()}
        rest = {key: each for key, each in fitted.items() if key not in self._printed}
        group = {key: each._replace(is_folded=True) for key, each in rest.items() if key in self.folded}
        self._left_out = {key: each.heading for key, each in rest.items() if each.width and key not in group}
        self.columns = self._printed | group | {key: each for key, each in rest.items() if key not in group}
        self.letters = {key: xl_col_to_name(index) for index, key in enumerate(self.columns)}
        self.width = PRINTABLE_WIDTH - spare_width(each.width for each in self._printed.values())

    def _fits(self, share: float) -> bool:
        return spare_width([*(_narrowed(each, share).width for each in self._printed.values()), _ROUNDING_WIDTH]) >= 0

    def index(self, key: str) -> int:
        return list(self.columns).index(key)

    def place(self, row: int) -> int:
        """Return where the row stands that others know by that index, from 0."""
        return row

    def cells(self, key: str, rows: range | None = None) -> str:
        """Return the reference to a column's cells in `rows`, or in all rows."""
        first, last = (self.place(rows[0]), self.place(rows[-1])) if rows else (0, self.count - 1)
        letter = self.letters[key]
        return f"'{self.sheet}'!${letter}${self.first_row + first}:${letter}${self.first_row + last}"

    def at(self, key: str, row: int) -> str:
        return f"'{self.sheet}'!${self.letters[key]}${self.first_row + self.place(row)}"

    def link(self, first: int, last: int | None = None) -> str:
        end = f"{xl_col_to_name(len(self._printed) - 1)}{self.first_row + self.place(last or first)}"
        return f"internal:{self.sheet}!A{self.first_row + self.place(first)}:{end}"

    @property
    def is_edited(self) -> str:
        """Return the Excel condition that a row is edited or deleted, or a verdict is typed over."""
        condition = f"COUNTIF({self.cells('edited')},0)<>{self.count}"
        if "verdict" not in self.values:
            return condition
        return f'{condition},COUNTIF({self.cells("verdict")},"PASS")<>{(self.values["verdict"] == "PASS").sum()}'

    @property
    def moved_rows(self) -> str:
        """Return a formula that counts the rows which are not where the other sheets expect them."""
        return f"SUMPRODUCT(--({self.cells('number')}<>ROW({self.cells('number')})-{self.first_row - 1}))"

    def typed_passes(self, rows: range) -> str:
        """Return a formula that counts the verdicts over which PASS was typed."""
        cells = self.cells("verdict", rows)
        return f'SUMPRODUCT(({cells}="PASS")*(1-{_IS_FORMULA}({cells})))'

    def joined(self, formulas: Mapping[str, str]) -> str:
        """Return a row's formulas as one text, so that its references are filled in all at once."""
        return _BETWEEN.join(formulas.get(key, "") for key in self.columns)

    def formulas(self) -> Iterator[str]:
        """Yield each row's joined formulas, which have no equals sign."""
        for row in range(self.count):
            own = ((key, contents[row]) for key, contents in self._contents.items())
            yield self.joined({key: c.text.format_map(self.letters) for key, c in own if isinstance(c, Formula)})

    def _edit_formulas(self) -> Iterator[str]:
        """Yield for each row a formula that is 1 if the checksum of its watched cells is not that of the run."""
        # The weights are unlike each other, so that two edits do not cancel.
        weights = {key: round((index + 2) ** 0.7, 3) for index, key in enumerate(self._watched)}
        cells = [self.letters[key] + ROW for key in weights]
        live = "+".join(f"N({cell})*{weight}" for cell, weight in zip(cells, weights.values(), strict=True))
        live += f"+COUNTA({','.join(cells)})"
        parts = np.array([_numbers(self.values[key]) * w + _is_filled(self.values[key]) for key, w in weights.items()])
        for total, size in zip(parts.sum(axis=0).tolist(), np.abs(parts).sum(axis=0).tolist(), strict=True):
            yield f"IFERROR(1*(ABS({live}-{total:.15G})>{(size + 1) * 1e-10:.0E}),1)"

    def _lines(self) -> list[int]:
        """Return the lines of text that each row has room for. They are the same for all, unless a text is long."""
        lines = np.ones(self.count, dtype=int)
        for key, column in self.columns.items():
            if column.width and not column.is_folded and _wraps(column) and self.values[key].dtype == object:
                codes, texts = pd.factorize(self.values[key])
                width = column.width - theme.STYLES[column.style].get("indent", 0) - _BOLD_WIDTH * bool(self.bold_rows)
                needed = [wrapped_lines(text, width) if type(text) is str else 1 for text in texts]
                lines = np.maximum(lines, np.array([*needed, 1])[codes])
        return list(np.maximum(lines, min(lines.max(), _MOST_EVEN_LINES)).tolist())

    def _rows(self, progress: Progress) -> Iterator[tuple[Any, ...]]:
        for start in range(0, self.count, _ROWS_AT_ONCE):
            columns = (self.values[key][start : start + _ROWS_AT_ONCE].tolist() for key in self.columns)
            yield from zip(*([cell_text(x) if type(x) is str else x for x in each] for each in columns), strict=True)
            progress(min(1, (start + _ROWS_AT_ONCE) / self.count))

    def _write_rows(self, writer: SheetWriter, progress: Progress) -> None:
        """Write the table's body. This is the hot loop of writing, so it calls the worksheet directly."""
        plain, bold = (
            [_formats(writer, column, is_bold, key in self._printed) for key, column in self.columns.items()]
            for is_bold in (False, True)
        )
        linked = [(self.index(key), contents) for key, contents in self._contents.items() if key in self.columns]
        edit_formulas, edited = self._edit_formulas(), self._watched and self.index("edited")
        for index, (values, joined, lines) in enumerate(
            zip(self._rows(progress), self.formulas(), self._lines(), strict=True)
        ):
            row, number = writer.first_row + index, str(self.first_row + index)
            formulas = joined.replace(ROW, number).split(_BETWEEN)
            if edited:
                formulas[edited] = next(edit_formulas).replace(ROW, number)
            if lines > 1:
                writer.fit_row(row, lines)
            for column, contents in linked:
                writer.link(row, column, link_target(contents[index]))
            writer.sheet.write_cells(row, values, formulas, bold if index in self.bold_rows else plain)
        writer.next_row += self.count

    def write(
        self, writer: SheetWriter, frozen: str = "", verdicts: dict[str, str] | None = None, progress: Progress = silent
    ) -> None:
        """Write the table. The columns up to `frozen` stay in view. For `verdicts`, see `SheetWriter.end_table`."""
        writer.start_table(list(self.columns.values()), frozen_columns=self.index(frozen) + 1 if frozen else 1)
        self._write_rows(writer, progress)
        if self._watched and "verdict" in self.columns:
            writer.highlight(self.index("verdict"), f'AND({{0}}="PASS",NOT({_IS_FORMULA}({{0}})))', theme.EDITED)
        writer.end_table({self.index(key): verdict for key, verdict in (verdicts or {}).items()})
        if self._watched:
            writer.highlight(0, f"${self.letters['edited']}{self.first_row}<>0", theme.EDITED)
        self._set_print_area(writer)

    def end_print(self, writer: SheetWriter) -> None:
        """Print what was written under the table too."""
        self._set_print_area(writer)
        writer.break_pages(self.width)

    def _set_print_area(self, writer: SheetWriter) -> None:
        names = shortened(", ".join(each.partition(" (")[0] for each in self._left_out.values()), _LONGEST_HEADER)
        writer.sheet.set_header(names and f"&R&8 Not printed: {names}", {"margin": 0.3})
        if any(column.width for key, column in self.columns.items() if key not in self._printed):
            writer.sheet.print_area(0, 0, writer.next_row - 1, len(self._printed) - 1)

    def print_remarks(self, writer: SheetWriter, names: Sequence[str]) -> None:
        """Write each remark once under the table, with the names of its rows, since their column is not printed."""
        named: dict[str, list[str]] = defaultdict(list)
        for name, remark in zip(names, self.values.get("remarks", ()), strict=False):
            if remark:
                named[remark].append(name)
        texts = [f"{listed(own, most=12)}: {remark}" for remark, own in named.items()]
        writer.paragraphs(self._left_out.pop("remarks", None), texts, self.width)

    def explain(self, writer: SheetWriter, key: str, text: str) -> None:
        """Write a note on a column in the line above the table, so that it prints only if the column does."""
        if key in self.columns:
            writer.write(writer.next_row - 1, 0 if key in self._printed else self.index(key), text, "aside")
