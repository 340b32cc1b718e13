"""This module says which cells can be edited, and guards every input by formula.

An input that several rows share stands in one cell, to which the others refer. A row's guards hold, and withdraw its
verdict, if that cell has no value that its column accepts, or if any other of the row's inputs is typed over.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Ints
from rfbatch.writing.sheet_writer import Col, Formula, SheetWriter, range_validation
from rfbatch.writing.workbook.table import ROW, Table

NAME = "As run"
# Two Excel conditions. The first is a defined name.
EDITED_TEST, ROWS_IN_ORDER = "Edited", f"'{NAME}'!$A$2=0"
# Stands for the row's guards in a formula, since rows with the same formulas do not share them.
GUARDS = "¤"
POWERS = (
    *(schema.MEASURED, schema.TARGET, schema.TOLERANCE, schema.MAX_TUNE_UP),
    *(schema.EIRP, schema.FIELD_STRENGTH, schema.MEASURED_AT),
)
# The inputs of Standalone. Those rows of a product share one cell that have the same value, and the same of these.
SHARED_BY = {
    schema.DISTANCE: ("use",),
    schema.DUTY: ("radio",),
    schema.GAIN: ("radio", "antenna"),
    schema.CABLE_LOSS: ("radio", "antenna"),
}
_EDITABLE = {*POWERS, *SHARED_BY}
# A spreadsheet stores a typed 50% as 0.5, so a duty cycle up to this may be a fraction.
_MAYBE_FRACTION = 1


def input_look(column: schema.Column) -> Col:
    heading = "Measured EIRP (dBm)" if column is schema.EIRP else column.heading
    if column not in _EDITABLE:
        return Col(heading, 12, "number")
    in_decibels = column.unit and column.unit.label.startswith("dB")
    return Col(heading, 7, "input decimals" if in_decibels else "input", "input heading")


def _without_nan(values: NDArray[Any]) -> list[Any]:
    """Return the values with None for NaN, which equals nothing."""
    return list(np.where(values == values, values, np.array(None)).tolist())


def first_alike(*keys: NDArray[Any]) -> Ints:
    """Return for each row the first row with the same keys."""
    first: dict[tuple[Any, ...], int] = {}
    return np.array([first.setdefault(own, row) for row, own in enumerate(zip(*map(_without_nan, keys), strict=True))])


def _guard(column: schema.Column, cell: str, value: float | str | None, source: str | None) -> str:
    """Return the guards of a cell that was run with `value`, and refers to `source` if it has one."""
    if value is None or isinstance(value, str):
        return f'{cell}<>"{value or ""}"'
    if column not in _EDITABLE:
        return f"ABS({cell}-{value:.15G})>1E-9"
    typed = source or cell
    below = f"{typed}{'<=' if column.above_low else '<'}{column.low:.15G}"
    if column is schema.DUTY:
        below = f"AND({typed}<={_MAYBE_FRACTION},ABS({typed}-{value:.15G})>1E-12)"
    return f"COUNT({typed})=0,{below},{typed}>{column.high:.15G}" + f",{cell}<>{source}" * bool(source)


def guards(table: Table, inputs: Iterable[schema.Column], sources: dict[str, list[str]]) -> Iterator[str]:
    """Yield each row's guards, joined by commas. `sources` has by column the cell that each row refers to, if any."""
    by_column = (
        map(
            cache(partial(_guard, column, table.letters[column.key] + ROW)),
            _without_nan(table.values[column.key]),
            sources.get(column.key, repeat(None)),
        )
        for column in inputs
        if column.key in table.letters
    )
    return map(",".join, zip(*by_column, strict=True))


def validate(writer: SheetWriter, table: Table, inputs: Iterable[schema.Column]) -> None:
    """Have the spreadsheet refuse a value that the guards would."""
    for column in (each for each in inputs if each.key in table.letters):
        cell, index = f"{table.letters[column.key]}{table.first_row}", table.index(column.key)
        validation = range_validation(column, cell)
        if column is schema.DUTY:
            validation["value"] = f"=AND({cell}>{_MAYBE_FRACTION},{cell}<=100)"
            validation["error_message"] = (
                "Type a value over 1 and up to 100, without a % sign: 50, not 50%. For 1 % or less, change the input "
                "workbook and run rfbatch again."
            )
        writer.sheet.data_validation(writer.first_row, index, writer.first_row + table.count - 1, index, validation)


def write_as_run(writer: SheetWriter, tables: list[Table]) -> None:
    """Write the hidden sheet that says whether any of the tables is edited, and how many of their rows are moved."""
    writer.sheet.hide()
    writer.line(Formula(f"=IFERROR(OR({','.join(['A2>0', *(table.is_edited for table in tables)])}),TRUE)", False))
    writer.line(Formula(f"={'+'.join(table.moved_rows for table in tables) or 0}", 0))
    writer.book.workbook.define_name(EDITED_TEST, f"='{NAME}'!$A$1")
