"""Reads the cells under one set of headings as entries."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import counted, quoted
from rfbatch.reading.formats.worksheet import Cell, cell_text, count_figures
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.columns import ColumnPlan
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.table import Entry, RowFinding
from rfbatch.reading.tables.values import CellValues, Value, agree
from rfbatch.schema import Column, Kind
from rfbatch.terms.bands import lists_cellular_bands

# The cause of the error that a line of a text file has more cells than headings.
SHIFTED_LINE = Cause.of("shifted-line")
# Where a bare number could as well be in another unit of the column.
_NEEDS_UNIT = (Kind.FREQUENCY, Kind.BANDS, Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN, Kind.DISTANCE)
# Of two such columns, as for peak and average power or for two chains, the higher is the worst case.
_HIGHEST_COUNTS = (Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN)


def no_column(column: Column) -> Cause:
    """Return the cause of the error that a table lacks a required column."""
    return Cause.of("no-column", column=column.key)


def _counting(column: Column, first: Entry, second: Entry) -> Entry | None:
    """Return the entry that counts where two cells of a row give the same thing, or None if they conflict."""
    if column is schema.MEMBERS:
        return replace(first, value=first.value + second.value)
    is_alike = (first.is_max, first.spans, first.per_mhz) == (second.is_max, second.spans, second.per_mhz)
    is_same = is_alike and agree(first, second) and (column.kind is not Kind.FREQUENCY or first.parts == second.parts)
    if is_same or first.value is None or second.value is None:
        return first
    is_same_quantity = is_alike and first.heading.column is second.heading.column
    return max(first, second, key=lambda e: e.value) if is_same_quantity and column.kind in _HIGHEST_COUNTS else None


def _may_share_cell(one: Column, other: Column, cell: Cell) -> bool:
    """Return whether a value that is merged across two columns means the same in both, or gives each its own."""
    text, columns = cell_text(cell), {one, other}
    gives_both = columns == {schema.TARGET, schema.TOLERANCE} and re.search(r"\d.*[±+]", text) is not None
    are_powers = columns <= set(schema.POWERS) and one.units == other.units
    return one is other or are_powers or gives_both or not re.search("[1-9]", text)


class BlockReader:
    """Reads a block column by column.

    Each distinct cell of a column is read once. `codes` gives each row the index of its cell among them, or -1.
    """

    def __init__(
        self, layout: Layout, block: Block, plans: list[ColumnPlan], marks: DecimalMarks, only_radio: str | None
    ) -> None:
        """`only_radio` names the radio of rows that have no column for one."""
        self._layout, self._block, self._sheet = layout, block, layout.sheet
        self._numbers = np.array(list(block.rows), dtype=np.int64)
        self._entries: dict[Column, Objects] = {}
        self.sheet_columns: dict[Column, int] = {}
        self.findings: list[RowFinding] = []
        for plan in plans:
            self._read_column(plan, marks)
        self._require_columns(plans, only_radio)
        if self._sheet.widths:
            self._check_line_widths()
        self._check_merged_cells(plans)

    @property
    def frame(self) -> pd.DataFrame:
        cells = np.array(list(self._entries.values()), dtype=object).reshape(len(self._entries), len(self._numbers))
        keys = pd.Index([column.key for column in self._entries], dtype=object)
        return pd.DataFrame(cells.T, index=self._numbers, columns=keys, dtype=object)

    def _report(
        self, code: str, message: str, at: int, rows: list[int], cause: Cause | None = None, on_heading: bool = False
    ) -> None:
        """Add a finding on these rows. It stands in the sheet column `at`, on the first of them or on the heading."""
        place = self._sheet.place(self._block.heading_row if on_heading else rows[0], at)
        self.findings.append(RowFinding(Finding(code, message, place, cause=cause), rows))

    def _read_column(self, plan: ColumnPlan, marks: DecimalMarks) -> None:
        column = plan.heading.column
        if column is None or not (plan.read or plan.code):
            return
        if plan.read:
            self.sheet_columns.setdefault(column, plan.index)
        if plan.index not in self._block.filled_columns:
            return
        codes, found = pd.factorize(objects([row.get(plan.index) for row in self._block.rows.values()]))
        if plan.code:
            self._report(plan.code, plan.message, plan.index, self._numbers[codes >= 0].tolist(), on_heading=True)
        if not plan.read:
            self._store(column, [Entry(None)] * len(found), codes)
            return
        read, errors = list[CellValues](), dict[int, CellError]()
        for code, cell in enumerate(found.tolist()):
            try:
                read.append(read_cell(cell, plan.heading, marks) or CellValues({}))
            except CellError as error:
                read.append(CellValues({column: Value(None)}))
                errors[code] = error
        # A cell may give several columns, as 14±1 gives Target and Tolerance.
        for given in dict.fromkeys(given for each in read for given in each.by_column):
            values = (each.by_column.get(given) for each in read)
            entries = [Entry(**vars(v), sheet_column=plan.index, heading=plan.heading) if v else None for v in values]
            self._store(given, entries, codes)
        for position in np.flatnonzero(np.isin(codes, list(errors))) if errors else ():
            fault = errors[codes[position]]
            self._report(fault.code, str(fault), plan.index, [int(self._numbers[position])])
        self._report_readings(column, plan, read, codes)

    def _store(self, column: Column, distinct: Sequence[Entry | None], codes: Ints) -> None:
        if column is schema.MEMBERS:  # a row's entry lists those of all its radios
            distinct = [entry and Entry((entry,)) for entry in distinct]
        later = objects([*distinct, None])[codes]
        if (earlier := self._entries.setdefault(column, later)) is later:
            return
        taken = pd.notna(earlier)
        for position in np.flatnonzero(taken & pd.notna(later)).tolist():
            first, second, row = earlier[position], later[position], int(self._numbers[position])
            if counting := _counting(column, first, second):
                earlier[position] = counting
            else:
                message = (
                    f"{quoted(cell_text(self._block.rows[row][second.sheet_column]))} and cell "
                    f"{self._sheet.place(row, first.sheet_column).cell} both give {column.name}, and do not agree. "
                    "Keep the correct value, or delete the column that is not input."
                )
                self._report("conflict", message, second.sheet_column, [row])
        earlier[~taken] = later[~taken]

    def _report_readings(self, column: Column, plan: ColumnPlan, read: list[CellValues], codes: Ints) -> None:
        """Note each way in which cells were interpreted, once, and report a unit that had to be assumed."""

        def rows_with(wanted: list[bool]) -> list[int]:
            return list(map(int, self._numbers[np.array([*wanted, False])[codes]]))

        for how_read in dict.fromkeys(each.how_read for each in read if each.how_read):
            rows = rows_with([each.how_read == how_read for each in read])
            message = f"{column.name} {quoted(cell_text(self._block.rows[rows[0]][plan.index]))} {how_read}."
            if len(rows) > 1:
                message += f" The same applies to {counted(len(rows) - 1, 'more cell')} in this column."
            self._report("read-as", message, plan.index, rows)
        needs_unit = column.kind in _NEEDS_UNIT or column in (schema.MEASURED_DENSITY, *schema.MEASURED_FIELDS)
        if not (column.unit and needs_unit and (rows := rows_with([each.unit_assumed for each in read]))):
            return
        heading, unit = plan.heading.text, column.unit.label
        code, result = "unit-assumed", f"{unit} was assumed"
        cause: Cause | None = Cause.of(code, heading=heading, unit=unit, template_heading=column.heading)
        if column.kind is Kind.DISTANCE:  # reports use mm as often as cm, and the wrong guess would be a false pass
            code, result, cause = "bad-heading", "the values may be in mm or cm", None
        message = (
            f"Neither the heading {quoted(heading)} nor its cells give a unit, so {result}. "
            f"Add the unit to the heading, as in {quoted(column.heading)}."
        )
        self._report(code, message, plan.index, rows, cause, on_heading=True)

    def _require_columns(self, plans: list[ColumnPlan], only_radio: str | None) -> None:
        block = self._block
        for column in self._layout.schema.required:
            if not any(plan.heading.column is column and plan.read for plan in plans):
                name = only_radio if column is schema.RADIO else None
                self._store(column, [Entry(name)], np.zeros(len(block.rows), dtype=int))
                if not name:
                    message = f"The table has no column {quoted(column.heading)}. Add a column with that heading."
                    modes = [i for i, heading in block.headings.items() if heading.column is schema.MODE]
                    labels = (cell_text(row.get(index, "")) for row in block.rows.values() for index in modes)
                    if column is schema.FREQUENCY and (mode := next(filter(lists_cellular_bands, labels), None)):
                        message += f" The Mode {quoted(mode)} has several numbers that could be bands."
                    first, rows = min(block.headings), list(block.rows)
                    self._report("missing-column", message, first, rows, no_column(column), on_heading=True)

    def _check_merged_cells(self, plans: list[ColumnPlan]) -> None:
        numeric = {plan.index: c for plan in plans if plan.read and (c := plan.heading.column) and c.is_float}
        for (number, index), first in self._sheet.merged_from.items():
            cell = self._block.rows.get(number, {}).get(index)
            if cell is None or not numeric.keys() >= {first, index}:
                continue
            if not _may_share_cell(numeric[first], numeric[index], cell):
                message = (
                    f"{quoted(cell_text(cell))} is merged across {numeric[first].name} and {numeric[index].name}, so "
                    "it is not clear which of them it gives. Unmerge the cells, and type each value in its own column."
                )
                self._report("bad-cell", message, first, [number])

    def _check_line_widths(self) -> None:
        """Report shifted lines of a text file. One empty cell too many on every line is only a closing separator."""
        widths, block, last = self._sheet.widths, self._block, max(self._block.headings)
        column, heading_width = block.headings[last].column, max(widths[block.heading_row], last + 1)
        is_uniform = len({widths[number] for number in block.rows}) == 1
        message = (
            "The line has more cells than there are headings, so its values may have shifted. "
            'Put quotation marks around each entry that contains the separator, such as "2,5".'
        )
        for number, row in block.rows.items():
            is_wider = widths[number] > heading_width and last in row
            has_stray_number = is_wider and not (column and column.units) and count_figures({last: row[last]})
            if max(row) > last or has_stray_number or (is_wider and not is_uniform):
                self._report("bad-cell", message, last + 1, [number], SHIFTED_LINE)
