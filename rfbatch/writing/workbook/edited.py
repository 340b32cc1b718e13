"""This module lets the workbook tell, by formula, which cells differ from the run.

Each table ends in a hidden column. Its formula holds the row's values as they were run, and gives a number in which
each watched cell that differs sets one bit. So one more cell in a row colours any of the others.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from rfbatch.writing.sheet_writer import Col, Formula, SheetWriter

NAME = "As run"
# The defined name, and so the Excel condition, that says whether an input or a result differs from the run's.
EDITED_TEST = "Edited"
# Stands for the row's number in a cell reference.
ROW = "§"
EDITS = Col("Edited cells", 0, "plain", "light heading")
EDITED_LOOK = {"font_color": "#4B0082", "bg_color": "#E3C8FF", "bold": True, "underline": 1}
LEGEND = "A cell that differs from the run is violet and underlined."
_NEAR_ZERO_DB = 1e-3


class Watched(NamedTuple):
    """The cells of this column are compared with the run."""

    position: int
    is_typed: bool = False  # it holds inputs, which have no float error
    in_decibels: bool = False


class TableBody(NamedTuple):
    """The rows of a table, to which formulas on other sheets refer."""

    sheet: str
    first_row: int  # as Excel counts
    length: int
    edits_column: int

    def _cells(self, column: int) -> str:
        letter = xl_col_to_name(column)
        return f"'{self.sheet}'!${letter}${self.first_row}:${letter}${self.first_row + self.length - 1}"

    @property
    def any_edit(self) -> str:
        """Return the Excel condition that a row is edited or deleted."""
        return f"COUNTIF({self._cells(self.edits_column)},0)<>{self.length}"

    @property
    def moved_rows(self) -> str:
        """Return a formula that counts the rows whose No. is not where the other sheets expect it."""
        return f"SUMPRODUCT(--({self._cells(0)}<>ROW({self._cells(0)})-{self.first_row - 1}))"


def _differences(column: Watched, bit: int, values: Sequence[Any]) -> list[str]:
    """Return for each value the Excel term that is 2**bit if its cell holds anything else, and otherwise 0."""
    cell, weight = f"{xl_col_to_name(column.position)}{ROW}", 1 << bit
    empty = f'({cell}<>"")*{weight}'

    def term(value: float | str) -> str:
        if isinstance(value, str):
            return f'({cell}<>"{value}")*{weight}'
        if value == 0 or (column.in_decibels and abs(value) < _NEAR_ZERO_DB):  # Excel takes an empty cell for 0
            return f"(ABS(N({cell})-{value:.9G})+1-COUNT({cell})>1E-8)*{weight}"
        if column.is_typed and float(short := f"{value:.9G}") == value:
            return f"({cell}<>{short})*{weight}"
        return f"(ABS(N({cell})/{value:.9G}-1)>1E-7)*{weight}"

    terms = {value: term(value) for value in set(values) if value is not None and value == value}
    return [terms.get(value, empty) for value in values]


def edit_formulas(watched: Sequence[Watched], columns: Sequence[Sequence[Any]], first_row: int) -> list[str]:
    """Return the hidden column's formulas for the values of a table's `columns`, from Excel's row `first_row` on.

    An error in any cell gives -1, which has every bit set.
    """
    first = watched[0].position
    terms = (_differences(each, each.position - first, columns[each.position]) for each in watched)
    return [
        f"IFERROR({'+'.join(each)},-1)".replace(ROW, str(row))
        for row, each in enumerate(zip(*terms, strict=True), first_row)
    ]


def with_edit_cells(watched: Sequence[Watched], rows: Sequence[Sequence[Any]], first_row: int) -> list[list[Any]]:
    """Return a table's rows, each with its cell of the hidden column."""
    values = [
        [each.value if isinstance(each, Formula) else each for each in cells] for cells in zip(*rows, strict=True)
    ]
    formulas = edit_formulas(watched, values, first_row)
    return [[*cells, Formula(formula, 0)] for cells, formula in zip(rows, formulas, strict=True)]


def highlight_edits(writer: SheetWriter, watched: Sequence[Watched]) -> None:
    """Colour the cells that differ. Call it before any other highlight, because the first that holds wins."""
    edits = f"${xl_col_to_name(writer.columns.index(EDITS))}{writer.first_row + 1}"
    bit = f"2^(COLUMN({{0}})-{watched[0].position + 1})"
    # LibreOffice ranks rules only within one range, so these are the ranges that `end_table` uses.
    shared = [[n for n, column in enumerate(writer.columns) if column.style == style] for style in ("figure", "ratio")]
    single = [[each.position] for each in watched if not any(each.position in positions for positions in shared)]
    for positions in filter(None, (*shared, *single)):
        writer.highlight(positions, f"INT({edits}/{bit})>2*INT({edits}/{bit}/2)", EDITED_LOOK)


def write_as_run(writer: SheetWriter, conditions: list[str]) -> None:
    """Write the hidden sheet on which any of the Excel `conditions` makes the workbook edited."""
    writer.sheet.hide()
    writer.line(Formula(f"=IFERROR(OR({','.join(conditions) or 'FALSE'}),TRUE)", False))
    writer.book.workbook.define_name(EDITED_TEST, f"='{NAME}'!$A$1")
