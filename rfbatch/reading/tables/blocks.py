"""Reads the cells under one set of headings as entries."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.wording import counted, quoted
from rfbatch.reading.formats.worksheet import Cell, Row, cell_text, count_figures
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.columns import ColumnPlan
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.table import NO_COLUMN, Entry, RowFinding
from rfbatch.reading.tables.values import CellValues, Value, agree
from rfbatch.schema import Column, Kind
from rfbatch.terms.bands import lists_cellular_bands

# The cause of the error that a line of a text file has more cells than headings.
SHIFTED_LINE = Cause.of("shifted-line")
# Where a bare number could as well be in another unit of the column.
_NEEDS_UNIT = (Kind.FREQUENCY, Kind.BANDS, Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN, Kind.DISTANCE)
# Of two such columns, as for peak and average power or for two chains, the higher is the worst case.
_HIGHEST_COUNTS = (Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN)


def _same(column: Column, earlier: Entry, later: Entry) -> bool:
    one, other = (Value(entry.value, entry.parts, entry.slack_db) for entry in (earlier, later))
    return (
        (earlier.is_max, earlier.spans, earlier.per_mhz) == (later.is_max, later.spans, later.per_mhz)
        and agree(one, other)
        and (column.kind is not Kind.FREQUENCY or one.parts == other.parts)
    )


def no_column(column: Column) -> Cause:
    """Return the cause of the error that a table lacks a required column."""
    return Cause.of("no-column", column=column.key)


def _higher_counts(column: Column, earlier: Entry, later: Entry) -> bool:
    is_same_quantity = earlier.heading.column is later.heading.column and earlier.per_mhz == later.per_mhz
    return column.kind in _HIGHEST_COUNTS and is_same_quantity and not (earlier.is_max or later.is_max)


def _may_share_cell(one: Column, other: Column, cell: Cell) -> bool:
    """Return whether a value that is merged across two columns means the same in both, or gives each its own."""
    text, columns = cell_text(cell), {one, other}
    gives_both = columns == {schema.TARGET, schema.TOLERANCE} and re.search(r"\d.*[±+]", text) is not None
    are_powers = columns <= set(schema.POWERS) and one.units == other.units
    return one is other or are_powers or gives_both or not re.search("[1-9]", text)


def _read_cells(
    cells: list[Cell], column: Column, heading: Heading, marks: DecimalMarks
) -> tuple[list[CellValues | None], dict[int, CellError]]:
    """Return what each cell gives and, by their index, the errors of those that cannot be used."""
    read: list[CellValues | None] = []
    errors: dict[int, CellError] = {}
    for index, cell in enumerate(cells):
        try:
            read.append(read_cell(cell, heading, marks))
        except CellError as error:
            read.append(CellValues({column: Value(None)}))
            errors[index] = error
    return read, errors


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
        self._check_line_widths()
        self._check_merged_cells(plans)

    @property
    def frame(self) -> pd.DataFrame:
        cells = np.array(list(self._entries.values()), dtype=object).reshape(len(self._entries), len(self._numbers))
        keys = pd.Index([column.key for column in self._entries], dtype=object)
        return pd.DataFrame(cells.T, index=self._numbers, columns=keys, dtype=object)

    def _report(self, code: str, message: str, place: Place, rows: Sequence[int], cause: Cause | None = None) -> None:
        self.findings.append(RowFinding(Finding(code, message, place, cause=cause), rows))

    def _heading_place(self, plan: ColumnPlan) -> Place:
        return self._sheet.place(self._block.heading_row, plan.index)

    def _rows_with(self, wanted: list[bool], codes: Ints) -> list[int]:
        """Return the numbers of the rows that hold one of the wanted distinct cells."""
        return list(map(int, self._numbers[np.array([*wanted, False])[codes]]))

    def _read_column(self, plan: ColumnPlan, marks: DecimalMarks) -> None:
        column = plan.heading.column
        if column is None or not (plan.read or plan.code):
            return
        if plan.read:
            self.sheet_columns.setdefault(column, plan.index)
        if plan.index not in self._block.filled_columns:
            return
        codes, found = pd.factorize(objects([row.get(plan.index) for row in self._block.rows.values()]))
        distinct = found.tolist()
        if plan.code:
            self._report(plan.code, plan.message, self._heading_place(plan), self._numbers[codes >= 0].tolist())
        if not plan.read:
            self._store(column, [Entry(NO_COLUMN)] * len(distinct), codes)
            return
        read, errors = _read_cells(distinct, column, plan.heading, marks)
        self._store_values(plan, read, codes)
        if errors:
            self._report_errors(plan, errors, codes)
        self._report_readings(column, plan, read, distinct, codes)
        if column.kind in _NEEDS_UNIT or column in (schema.MEASURED_DENSITY, *schema.MEASURED_FIELDS):
            self._report_assumed_unit(column, plan, read, codes)

    def _store_values(self, plan: ColumnPlan, read: list[CellValues | None], codes: Ints) -> None:
        """Store the cells' values under each column that they give, as 14±1 gives Target and Tolerance."""
        for column in dict.fromkeys(column for each in read if each for column in each.by_column):
            values = (each.by_column.get(column) if each else None for each in read)
            self._store(column, [value and Entry(plan.index, *value, heading=plan.heading) for value in values], codes)

    def _store(self, column: Column, distinct: Sequence[Entry | None], codes: Ints) -> None:
        if column is schema.MEMBERS:  # a row's entry lists those of all its radios
            distinct = [entry and Entry(NO_COLUMN, (entry,)) for entry in distinct]
        later = objects([*distinct, None])[codes]
        if (earlier := self._entries.setdefault(column, later)) is later:
            return
        taken = pd.notna(earlier)
        for position in np.flatnonzero(taken & pd.notna(later)).tolist():
            earlier[position] = self._merged(column, earlier[position], later[position], int(self._numbers[position]))
        earlier[~taken] = later[~taken]

    def _merged(self, column: Column, first: Entry, second: Entry, row: int) -> Entry:
        """Return the entry that counts where two cells of a row give the same thing, and report a conflict."""
        if column is schema.MEMBERS:
            return replace(first, value=first.value + second.value)
        if first.value is None or second.value is None or _same(column, first, second):
            return first
        if _higher_counts(column, first, second):
            return max(first, second, key=lambda entry: entry.value)
        message = (
            f"{quoted(cell_text(self._block.rows[row][second.sheet_column]))} and cell "
            f"{self._sheet.place(row, first.sheet_column).cell} both give {column.name}, and do not agree. "
            "Keep the correct value, or delete the column that is not input."
        )
        self._report("conflict", message, self._sheet.place(row, second.sheet_column), [row])
        return first

    def _report_errors(self, plan: ColumnPlan, errors: dict[int, CellError], codes: Ints) -> None:
        for position in np.flatnonzero(np.isin(codes, list(errors))):
            row, error = int(self._numbers[position]), errors[codes[position]]
            self._report(error.code, str(error), self._sheet.place(row, plan.index), [row])

    def _report_readings(
        self, column: Column, plan: ColumnPlan, read: list[CellValues | None], distinct: list[Cell], codes: Ints
    ) -> None:
        """Note each way in which cells were interpreted, once, on the first such cell."""
        for how_read in dict.fromkeys(each.how_read for each in read if each and each.how_read):
            wanted = [bool(each and each.how_read == how_read) for each in read]
            rows = self._rows_with(wanted, codes)
            message = f"{column.name} {quoted(cell_text(distinct[wanted.index(True)]))} {how_read}."
            if len(rows) > 1:
                message += f" The same applies to {counted(len(rows) - 1, 'more cell')} in this column."
            self._report("read-as", message, self._sheet.place(rows[0], plan.index), rows)

    def _report_assumed_unit(
        self, column: Column, plan: ColumnPlan, read: list[CellValues | None], codes: Ints
    ) -> None:
        assumed = [bool(each and each.unit_assumed) for each in read]
        if not any(assumed):
            return
        assert column.unit
        heading, unit = plan.heading.text, column.unit.label
        place, rows = self._heading_place(plan), self._rows_with(assumed, codes)
        problem = f"Neither the heading {quoted(heading)} nor its cells give a unit"
        correction = f"Add the unit to the heading, as in {quoted(column.heading)}."
        if column.kind is Kind.DISTANCE:
            # Reports give distances in mm as often as in cm, and the wrong guess would be a false pass.
            self._report("bad-heading", f"{problem}, so the values may be in mm or cm. {correction}", place, rows)
        else:
            cause = Cause.of("unit-assumed", heading=heading, unit=unit, template_heading=column.heading)
            self._report("unit-assumed", f"{problem}, so {unit} was assumed. {correction}", place, rows, cause)

    def _require_columns(self, plans: list[ColumnPlan], only_radio: str | None) -> None:
        block = self._block
        for column in self._layout.schema.required:
            if not any(plan.heading.column is column and plan.read for plan in plans):
                name = only_radio if column is schema.RADIO else None
                self._store(column, [Entry(NO_COLUMN, name)], np.zeros(len(block.rows), dtype=int))
                if not name:
                    place = self._sheet.place(block.heading_row, min(block.headings))
                    message = f"The table has no column {quoted(column.heading)}. Add a column with that heading."
                    modes = [i for i, heading in block.headings.items() if heading.column is schema.MODE]
                    labels = (cell_text(row.get(index, "")) for row in block.rows.values() for index in modes)
                    if column is schema.FREQUENCY and (mode := next(filter(lists_cellular_bands, labels), None)):
                        message += f" The Mode {quoted(mode)} has several numbers that could be bands."
                    self._report("missing-column", message, place, list(block.rows), no_column(column))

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
                self._report("bad-cell", message, self._sheet.place(number, first), [number])

    def _check_line_widths(self) -> None:
        sheet, block, last = self._sheet, self._block, max(self._block.headings)
        for number in _shifted_lines(sheet.widths, block) if sheet.widths else ():
            message = (
                "The line has more cells than there are headings, so its values may have shifted. "
                'Put quotation marks around each entry that contains the separator, such as "2,5".'
            )
            self._report("bad-cell", message, sheet.place(number, last + 1), [number], SHIFTED_LINE)


def _shifted_lines(widths: dict[int, int], block: Block) -> list[int]:
    """Return the lines of a text file whose cells may have shifted.

    One empty cell too many on every line is only a closing separator.
    """
    last, heading_width = max(block.headings), max(widths[block.heading_row], max(block.headings) + 1)
    column = block.headings[last].column
    uniform = len({widths[number] for number in block.rows}) == 1

    def is_shifted(row: Row, width: int) -> bool:
        if max(row) > last:
            return True
        if width <= heading_width or last not in row:
            return False
        has_stray_number = not (column and column.units) and count_figures({last: row[last]}) > 0
        return not uniform or has_stray_number

    return [number for number, row in block.rows.items() if is_shifted(row, widths[number])]
