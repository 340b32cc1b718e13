"""Most of a large run goes into XlsxWriter's cost for each cell, so our sheets take a shorter way."""

from functools import cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import CellFormulaTuple, CellNumberTuple, CellStringTuple, Worksheet

_letters = cache(xl_col_to_name)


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

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        kind = type(cell)
        if kind is CellNumberTuple:
            rest = f"><v>{cell.number:.16G}</v></c>"
        elif kind is CellStringTuple and not self.constant_memory:
            rest = f' t="s"><v>{cell.string}</v></c>'
        elif kind is CellFormulaTuple and type(cell.value) is float:
            rest = f"><f>{_escaped(cell.formula)}</f><v>{cell.value}</v></c>"
        elif kind is CellFormulaTuple and type(cell.value) is str and cell.value.isalpha():
            rest = f' t="str"><f>{_escaped(cell.formula)}</f><v>{cell.value}</v></c>'
        else:
            rest = ""
        if rest and cell.format:
            self.fh.write(f'<c r="{_letters(col)}{row + 1}" s="{cell.format._get_xf_index()}"{rest}')
        else:
            super()._write_cell(row, col, cell)
