"""The cells under one set of headings, read as entries."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Cell, Row, cell_text, count_figures
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.columns import ColumnPlan
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.table import NO_COLUMN, Entry, Remark
from rfbatch.reading.tables.values import CellValues, Value, agree
from rfbatch.schema import Column, Kind

# Where a bare figure could as well be in another unit of the column.
_NEEDS_UNIT = (Kind.FREQUENCY, Kind.BANDS, Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN, Kind.DISTANCE)
# Of two such columns, as for peak and average power or for two chains, the higher is the worst case.
_HIGHEST_COUNTS = (Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN)


def _same(column: Column, earlier: Entry, later: Entry) -> bool:
    one, other = (Value(entry.value, entry.parts, entry.slack_db) for entry in (earlier, later))
    return (
        earlier.is_max == later.is_max
        and agree(one, other)
        and (column.kind is not Kind.FREQUENCY or one.parts == other.parts)
    )


def no_column_message(column: Column) -> str:
    return f"The table has no column {quoted(column.heading)}. Add it, with that heading."


class BlockReader:
    def __init__(
        self, layout: Layout, block: Block, plans: list[ColumnPlan], marks: DecimalMarks, only_radio: str | None
    ) -> None:
        """`only_radio` names the radio of rows that have no column for one."""
        self._layout, self._block, self._sheet = layout, block, layout.sheet
        self._numbers = np.array(list(block.rows), dtype=np.int64)
        self._entries: dict[Column, Objects] = {}
        self.sheet_columns: dict[Column, int] = {}
        self.remarks: list[Remark] = []
        for plan in plans:
            self._read_column(plan, marks)
        self._require_columns(plans, only_radio)
        self._check_line_widths()

    @property
    def frame(self) -> pd.DataFrame:
        cells = np.array(list(self._entries.values()), dtype=object).reshape(len(self._entries), len(self._numbers))
        keys = pd.Index([column.key for column in self._entries], dtype=object)
        return pd.DataFrame(cells.T, index=self._numbers, columns=keys, dtype=object)

    def _remark(self, code: str, message: str, place: Place, rows: Sequence[int]) -> None:
        self.remarks.append(Remark(Finding(code, message, place), rows))

    def _read_column(self, plan: ColumnPlan, marks: DecimalMarks) -> None:
        """Each distinct cell is read once."""
        column = plan.heading.column
        if column is None or not (plan.read or plan.code):
            return
        if plan.read:
            self.sheet_columns.setdefault(column, plan.index)
        codes, found = pd.factorize(objects([row.get(plan.index) for row in self._block.rows.values()]))
        if not (distinct := found.tolist()):
            return
        if plan.code:
            place = self._sheet.place(self._block.heading_row, plan.index)
            self._remark(plan.code, plan.message, place, self._numbers[codes >= 0].tolist())
        if not plan.read:
            self._store(column, [Entry(NO_COLUMN)] * len(distinct), codes)
            return

        read: list[CellValues | None] = []
        errors: dict[int, CellError] = {}
        for code, cell in enumerate(distinct):
            try:
                read.append(read_cell(cell, plan.heading, marks))
            except CellError as error:
                read.append(CellValues({column: Value(None)}))
                errors[code] = error
        for target in dict.fromkeys(target for each in read if each for target in each.by_column):
            values = (each.by_column.get(target) if each else None for each in read)
            self._store(target, [value and Entry(plan.index, *value, heading=plan.heading) for value in values], codes)
        for position in np.flatnonzero(np.isin(codes, list(errors))) if errors else ():
            row, problem = int(self._numbers[position]), errors[codes[position]]
            self._remark(problem.code, str(problem), self._sheet.place(row, plan.index), [row])
        self._remark_on(column, plan, read, distinct, codes)

    def _store(self, column: Column, distinct: Sequence[Entry | None], codes: Ints) -> None:
        """Where an earlier column gives the same thing it counts, and the two must agree or the higher count."""
        if column is schema.MEMBERS:  # a row's entry lists those of all its radios
            distinct = [entry and Entry(NO_COLUMN, (entry,)) for entry in distinct]
        later = objects([*distinct, None])[codes]
        if (earlier := self._entries.setdefault(column, later)) is later:
            return
        taken = pd.notna(earlier)
        for position in np.flatnonzero(taken & pd.notna(later)).tolist():
            first, second, row = earlier[position], later[position], int(self._numbers[position])
            if column is schema.MEMBERS:
                earlier[position] = replace(first, value=first.value + second.value)
            elif first.value is None or second.value is None or _same(column, first, second):
                continue
            elif (
                column.kind in _HIGHEST_COUNTS
                and first.heading.column is second.heading.column
                and not (first.is_max or second.is_max)
            ):
                earlier[position] = max(first, second, key=lambda entry: entry.value)
            else:
                message = (
                    f"{quoted(cell_text(self._block.rows[row][second.sheet_column]))} and cell "
                    f"{self._sheet.place(row, first.sheet_column).cell} both give {column.name}, and do not agree. "
                    "Keep the right one, or delete the column that is not input."
                )
                self._remark("conflict", message, self._sheet.place(row, second.sheet_column), [row])
        earlier[~taken] = later[~taken]

    def _remark_on(
        self, column: Column, plan: ColumnPlan, read: list[CellValues | None], distinct: list[Cell], codes: Ints
    ) -> None:
        def rows_with(wanted: list[bool]) -> list[int]:
            return list(map(int, self._numbers[np.array([*wanted, False])[codes]]))

        for remark in dict.fromkeys(each.remark for each in read if each and each.remark):
            rows = rows_with(wanted := [bool(each and each.remark == remark) for each in read])
            more = f" So it is with {len(rows) - 1:,} more in the column." if len(rows) > 1 else ""
            message = f"{column.name} {quoted(cell_text(distinct[wanted.index(True)]))} {remark}.{more}"
            self._remark("read-as", message, self._sheet.place(rows[0], plan.index), rows)
        needs_unit = column.kind in _NEEDS_UNIT or column is schema.MEASURED_DENSITY
        assumed = [bool(each and each.unit_assumed) for each in read] if needs_unit else []
        if any(assumed):
            assert column.unit
            said = f"Neither the heading {quoted(plan.heading.text)} nor its cells give a unit"
            mend = f"Put the unit in the heading, as in {quoted(column.heading)}."
            # Reports give distances in mm as often as in cm, and the wrong guess would be a false pass.
            code, message = (
                ("bad-heading", f"{said}, so they may be mm or cm. {mend}")
                if column.kind is Kind.DISTANCE
                else ("unit-assumed", f"{said}, so {column.unit.label} was taken. {mend}")
            )
            self._remark(code, message, self._sheet.place(self._block.heading_row, plan.index), rows_with(assumed))

    def _require_columns(self, plans: list[ColumnPlan], only_radio: str | None) -> None:
        block = self._block
        for column in self._layout.schema.required:
            if not any(plan.heading.column is column and plan.read for plan in plans):
                name = only_radio if column is schema.RADIO else None
                self._store(column, [Entry(NO_COLUMN, name)], np.zeros(len(block.rows), dtype=int))
                if not name:
                    place = self._sheet.place(block.heading_row, min(block.headings))
                    self._remark("missing-column", no_column_message(column), place, list(block.rows))

    def _check_line_widths(self) -> None:
        sheet, block, last = self._sheet, self._block, max(self._block.headings)
        for number in _shifted_lines(sheet.widths, block) if sheet.widths else ():
            message = (
                "The line has more cells than there are headings, so its figures may have shifted. Put quotation "
                "marks around any entry that holds the separator, as a decimal comma may."
            )
            self._remark("bad-cell", message, sheet.place(number, last + 1), [number])


def _shifted_lines(widths: dict[int, int], block: Block) -> list[int]:
    """In a text file. One empty cell too many on every line is only a closing separator."""
    last, heading_width = max(block.headings), max(widths[block.heading_row], max(block.headings) + 1)
    column = block.headings[last].column
    uniform = len({widths[number] for number in block.rows}) == 1

    def is_shifted(row: Row, width: int) -> bool:
        if max(row) > last:
            return True
        if width <= heading_width or last not in row:
            return False
        return not uniform or (not (column and column.units) and count_figures({last: row[last]}) > 0)

    return [number for number, row in block.rows.items() if is_shifted(row, widths[number])]
