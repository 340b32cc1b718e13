"""Most of a large run goes into XlsxWriter's cost for each cell, so our sheets take a shorter way."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import isfinite
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import CellFormulaTuple, Worksheet


class CellFormats(NamedTuple):
    """A column's format for each kind of cell."""

    number: Any
    formula: Any
    text: Any
    empty: Any  # None leaves an empty cell out


@cache
def _letters(count: int) -> list[str]:
    return list(map(xl_col_to_name, range(count)))


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


class QuickWorksheet(Worksheet):  # type: ignore[misc]
    """This saves the same XML as a Worksheet, if cells are given by row and column.

    Formulas must spill into no range, and use none of the functions that Excel has added since 2007.
    """

    write_number, write_string = Worksheet._write_number, Worksheet._write_string

    def write_formula(self, row: int, col: int, formula: str, cell_format: Any = None, value: Any = 0) -> int:
        if self._check_dimensions(row, col):
            return -1
        if self.constant_memory and row > self.previous_row:
            self._write_single_row(row)
        self.table[row][col] = CellFormulaTuple(formula.removeprefix("="), cell_format, value)
        return 0

    def write_cells(
        self, row: int, values: Sequence[Any], formulas: Iterable[str | None], formats: Iterable[CellFormats]
    ) -> None:
        """Write a whole row. Texts must be fit for a cell, and formulas have no equals sign. None and NaN are empty."""
        cells, number, index_of = [], str(row + 1), self.str_table._get_shared_string_index
        for letter, value, formula, own in zip(_letters(len(values)), values, formulas, formats, strict=True):
            if formula and isinstance(value, str):
                look, rest = own.formula, f' t="str"><f>{_escaped(formula)}</f><v>{_escaped(value)}</v></c>'
            elif formula:
                look, rest = own.formula, f"><f>{_escaped(formula)}</f><v>{value}</v></c>"
            elif value and isinstance(value, str):
                look, rest = own.text, f' t="s"><v>{index_of(value)}</v></c>'
            elif value is not None and value != "" and isfinite(value):
                look, rest = own.number, f"><v>{value:.16G}</v></c>"
            else:
                look, rest = own.empty, "/>"
            if look:
                cells.append(f'<c r="{letter}{number}" s="{look.xf_index or look._get_xf_index()}"{rest}')
        if self._check_dimensions(row, 0) or self._check_dimensions(row, len(values) - 1):
            raise ValueError(f"row {number} of {self.name} is beyond Excel's limits")
        if self.constant_memory and row > self.previous_row:
            self._write_single_row(row)
        # The row's span is taken from its keys. A cell that is a link is looked up, and so must stay.
        self.table[row] = dict.fromkeys((*self.table[row], len(values) - 1), "") | {0: "".join(cells)}

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if type(cell) is str:
            self.fh.write(cell)
        else:
            super()._write_cell(row, col, cell)
