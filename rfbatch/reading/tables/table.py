"""A sheet's table as typed columns, each cell with its address."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Ints, Objects, objects
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Cell, Row, cell_text, count_figures
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.columns import ColumnPlan, plan_columns
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.values import CellValues, Value, agree
from rfbatch.reading.text import name_key
from rfbatch.schema import Column, Kind

# Where a bare figure could as well be in another unit of the column.
_NEEDS_UNIT = (Kind.FREQUENCY, Kind.BANDS, Kind.CONDUCTED, Kind.RADIATED, Kind.GAIN, Kind.DISTANCE)


class Remark(NamedTuple):
    """A finding that is yet to be given to the products that own the table's `rows`."""

    finding: Finding
    rows: Sequence[int]


@dataclass
class Cells:
    """One column's cells. An empty or bad one holds NaN or None; a bad one still counts as filled."""

    values: NDArray[Any]
    parts: Objects
    slack_db: Floats
    filled: Bools
    bad: Bools
    source: Ints  # the sheet column that the cell stands in, or would; -1 if there is none

    @classmethod
    def empty(cls, column: Column, count: int) -> "Cells":
        values = np.full(count, np.nan) if column.is_float else np.full(count, None)
        no = np.zeros(count, dtype=bool)
        return cls(values, np.full(count, None), np.zeros(count), no, no.copy(), np.full(count, -1))


@dataclass
class Table:
    layout: Layout
    cells: dict[Column, Cells] = field(default_factory=dict)
    members: dict[int, list[tuple[str, Place]]] = field(default_factory=lambda: defaultdict(list))
    remarks: list[Remark] = field(default_factory=list)
    # The table's rows that give anything, and the products that each belongs to.
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))
    owners: list[tuple[int, ...]] = field(default_factory=list)

    def __getitem__(self, column: Column) -> Cells:
        if column not in self.cells:
            self.cells[column] = Cells.empty(column, len(self.layout.rows))
        return self.cells[column]

    def has(self, column: Column) -> bool:
        return column in self.cells and bool(self.cells[column].filled.any())

    def has_cell(self, column: Column, row: int) -> bool:
        return column in self.cells and bool(self.cells[column].source[row] >= 0)

    def place(self, column: Column, row: int) -> Place:
        """The column's cell in that row; the row's first cell if the table has no such column."""
        index = int(self[column].source[row]) if self.has_cell(column, row) else min(self.layout.rows[row])
        return self.layout.sheet.place(self.layout.numbers[row], index)

    def remark(self, code: str, message: str, place: Place, rows: Sequence[int]) -> None:
        self.remarks.append(Remark(Finding(code, message, place), rows))


def numeric_texts(layout: Layout) -> Iterator[str]:
    """The texts in columns of figures that hold a comma or point, which may show the file's decimal mark."""
    for block in layout.blocks:
        for index, heading in block.headings.items():
            if heading.column and heading.column.units:
                cells = {layout.rows[position].get(index) for position in block.positions}
                yield from (cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))


class _ColumnReader:
    """Reads each distinct cell of one column once."""

    def __init__(self, table: Table, block: Block, plan: ColumnPlan) -> None:
        self.table, self.plan, self.sheet = table, plan, table.layout.sheet
        self.heading_place = self.sheet.place(block.heading_row, plan.index)
        self.positions = np.array(block.positions, dtype=int)
        rows = table.layout.rows
        self.codes, distinct = pd.factorize(objects([rows[position].get(plan.index) for position in block.positions]))
        self.distinct: list[Cell] = distinct.tolist()

    def place(self, row: int) -> Place:
        return self.sheet.place(self.table.layout.numbers[row], self.plan.index)

    def rows_of(self, wanted: Sequence[bool]) -> tuple[Ints, Ints]:
        """The table's rows that hold one of the wanted distinct cells, and which each holds."""
        chosen = np.array([*wanted, False])[self.codes]
        return self.positions[chosen], self.codes[chosen]

    def read(self, marks: DecimalMarks) -> None:
        plan, column = self.plan, self.plan.heading.column
        filled_rows = self.positions[self.codes >= 0].tolist()
        if plan.code and filled_rows:
            self.table.remark(plan.code, plan.message, self.heading_place, filled_rows)
        if column is None or column not in self.table.layout.schema.columns:
            return
        cells = self.table[column]
        if not plan.read:
            if plan.code == "bad-heading":
                cells.filled[filled_rows] = cells.bad[filled_rows] = True
            return
        cells.source[self.positions[cells.source[self.positions] < 0]] = plan.index

        readings: list[CellValues | None] = []
        errors: dict[int, CellError] = {}
        for code, cell in enumerate(self.distinct):
            try:
                readings.append(read_cell(cell, plan.heading, marks))
            except CellError as error:
                readings.append(None)
                errors[code] = error
        for target in dict.fromkeys(target for reading in readings if reading for target in reading.by_column):
            self._store(target, [reading.by_column.get(target) if reading else None for reading in readings])
        if errors:
            rows, codes = self.rows_of([code in errors for code in range(len(readings))])
            cells.filled[rows] = cells.bad[rows] = True
            for row, code in zip(rows.tolist(), codes.tolist(), strict=True):
                self.table.remark(errors[code].code, str(errors[code]), self.place(row), [row])
        self._remark_on(column, readings)

    def _store(self, column: Column, figures: list[Value | None]) -> None:
        cells = self.table[column]
        rows, codes = self.rows_of([figure is not None for figure in figures])
        present = [figure or Value(np.nan) for figure in figures]
        if column is schema.MEMBERS:
            for row, code in zip(rows.tolist(), codes.tolist(), strict=True):
                self.table.members[row].append((str(present[code].value), self.place(row)))
            cells.filled[rows] = True
            return
        taken = cells.filled[rows]
        for row, code in zip(rows[taken].tolist(), codes[taken].tolist(), strict=True):
            earlier = Value(cells.values[row], cells.parts[row], cells.slack_db[row])
            same = agree(earlier, present[code]) and (
                column.kind is not Kind.FREQUENCY or earlier.parts == present[code].parts
            )
            if not same and not cells.bad[row]:
                message = (
                    f"{quoted(cell_text(self.distinct[code]))} and cell {self.table.place(column, row).cell} both give "
                    f"{column.name}, and do not agree. Keep the right one, or delete the column that is not input."
                )
                self.table.remark("conflict", message, self.place(row), [row])
        rows, codes = rows[~taken], codes[~taken]
        values, parts, slack_db = zip(*present, strict=True)
        cells.values[rows] = (np.array(values) if column.is_float else objects(values))[codes]
        cells.parts[rows], cells.slack_db[rows] = objects(parts)[codes], np.array(slack_db)[codes]
        cells.filled[rows], cells.source[rows] = True, self.plan.index

    def _remark_on(self, column: Column, readings: list[CellValues | None]) -> None:
        for remark in dict.fromkeys(reading.remark for reading in readings if reading and reading.remark):
            rows, codes = self.rows_of([bool(reading and reading.remark == remark) for reading in readings])
            more = f" So it is with {len(rows) - 1:,} more in the column." if len(rows) > 1 else ""
            message = f"{column.name} {quoted(cell_text(self.distinct[codes[0]]))} {remark}.{more}"
            self.table.remark("read-as", message, self.place(rows[0]), rows.tolist())
        needs_unit = column.kind in _NEEDS_UNIT or column is schema.MEASURED_DENSITY
        assumed = [bool(reading and reading.unit_assumed) for reading in readings] if needs_unit else []
        if any(assumed) and column.unit:
            said = f"Neither the heading {quoted(self.plan.heading.text)} nor its cells give a unit"
            mend = f"Put the unit in the heading, as in {quoted(column.heading)}."
            # Reports give distances in mm as often as in cm, and the wrong guess would be a false pass.
            code, message = (
                ("bad-heading", f"{said}, so they may be mm or cm. {mend}")
                if column.kind is Kind.DISTANCE
                else ("unit-assumed", f"{said}, so {column.unit.label} was taken. {mend}")
            )
            self.table.remark(code, message, self.heading_place, self.rows_of(assumed)[0].tolist())


def _check_block(table: Table, block: Block, plans: list[ColumnPlan]) -> None:
    sheet, rows = table.layout.sheet, table.layout.rows
    for column in table.layout.schema.required:
        if block.positions and not any(plan.heading.column is column for plan in plans):
            table[column].filled[block.positions] = table[column].bad[block.positions] = True
            if not any(quoted(column.heading) in plan.message for plan in plans if plan.code == "bad-heading"):
                message = f"The table has no column {quoted(column.heading)}. Add it, with that heading."
                table.remark(
                    "missing-column", message, sheet.place(block.heading_row, min(block.headings)), block.positions
                )
    last = max(block.headings)
    for index in sorted(index for index in sheet.columns - block.headings.keys() if not sheet.widths or index < last):
        if filled := [position for position in block.positions if index in rows[position]]:
            holds_tolerance = any("±" in cell_text(rows[position][index]) for position in filled)
            message = "This column has no heading and was not read. If it is input, give it a heading of the template."
            place = sheet.place(table.layout.numbers[filled[0]], index)
            table.remark("bad-heading" if holds_tolerance else "data-ignored", message, place, filled)
    for position in _shifted_lines(table.layout, block):
        message = (
            "The line has more cells than there are headings, so its figures may have shifted. Put quotation marks "
            "around any entry that holds the separator, as a decimal comma may."
        )
        table.remark("bad-cell", message, sheet.place(table.layout.numbers[position], last + 1), [position])


def _shifted_lines(layout: Layout, block: Block) -> list[int]:
    """In a text file. One empty cell too many on every line is only a closing separator."""
    if not (widths := layout.sheet.widths):
        return []
    last, heading_width = max(block.headings), max(widths[block.heading_row], max(block.headings) + 1)
    column = block.headings[last].column
    uniform = len({widths[layout.numbers[position]] for position in block.positions}) == 1

    def is_shifted(row: Row, width: int) -> bool:
        if max(row) > last:
            return True
        if width <= heading_width or last not in row:
            return False
        return not uniform or (not (column and column.units) and count_figures({last: row[last]}) > 0)

    return [p for p in block.positions if is_shifted(layout.rows[p], widths[layout.numbers[p]])]


def _continue_names(table: Table) -> None:
    """An empty Product, Radio or Mode continues the one above, for as long as the names before it stay the same."""
    new_group = np.zeros(len(table.rows), dtype=bool)
    # Under a lone column headed Radio, a combination is listed downwards.
    members = [h.text for block in table.layout.blocks for h in block.headings.values() if h.column is schema.MEMBERS]
    downwards = [schema.COMBINATION] if list(map(name_key, members)) == ["radio"] else []
    for column in (schema.PRODUCT, schema.RADIO, schema.MODE, *downwards):
        if column is schema.RADIO:  # a section's title may announce another radio
            new_group |= np.isin(table.rows, table.layout.after_titles)
        if not table.has(column):
            continue
        cells = table[column]
        own = cells.filled[table.rows] | new_group
        source = table.rows[np.maximum.accumulate(np.where(own, np.arange(len(own)), 0))]
        for array in (cells.values, cells.filled, cells.bad):
            array[table.rows] = array[source]
        keys = objects([name and name_key(name) for name in cells.values[table.rows].tolist()])
        new_group[1:] |= keys[1:] != keys[:-1]


def read_table(layout: Layout, marks: DecimalMarks, adds_tolerance: bool) -> Table:
    table = Table(layout)
    for block in layout.blocks:
        plans = plan_columns(block, layout.schema, adds_tolerance)
        for plan in plans:
            _ColumnReader(table, block, plan).read(marks)
        _check_block(table, block, plans)
    gives_input = np.zeros(len(layout.rows), dtype=bool)
    for column, cells in table.cells.items():
        if column is not schema.NOTES:
            gives_input |= cells.filled
    for remark in table.remarks:
        if remark.finding.severity == "error":
            gives_input[list(remark.rows)] = True
    table.rows = np.flatnonzero(gives_input)
    if layout.schema is not schema.PRODUCTS:
        _continue_names(table)
    return table
