"""An input table as a DataFrame, in which every cell keeps its address."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rfbatch.common.arrays import Bools, Objects, objects
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.tables.columns import ColumnPlan
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.layout import Block, Layout
from rfbatch.reading.tables.values import Value
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.text import name_key

NO_COLUMN = -1
_NO_HEADING = Heading("")
FROM_NAME = Heading("a band or channel")  # that of a frequency which no cell gives


@dataclass(frozen=True, eq=False, slots=True)
class Entry(Value):
    """A filled cell. Its row is its label in the DataFrame, so equal cells of a column share one entry."""

    sheet_column: int = NO_COLUMN
    heading: Heading = _NO_HEADING


def values_of(entries: Iterable[object]) -> Objects:
    return objects([entry.value if type(entry) is Entry else None for entry in entries])


def parts_of(entries: Iterable[object]) -> Objects:
    return objects([entry.parts if type(entry) is Entry else None for entry in entries])


def name_keys(entries: Iterable[object]) -> Objects:
    """Return keys that are equal for matching names, and empty where there is no name."""
    return objects([name_key(entry.value) if type(entry) is Entry and entry.value else "" for entry in entries])


def entries_in(frame: pd.DataFrame, column: Column) -> Objects:
    return frame[column.key].to_numpy() if column.key in frame.columns else np.full(len(frame), None)


def filled_in(frame: pd.DataFrame, column: Column) -> Bools:
    """Return which rows fill a column. A bad cell counts, so that it is not also reported as missing."""
    return pd.notna(entries_in(frame, column))


class RowFinding(NamedTuple):
    """A finding that is yet to be given to the products that own the table's `rows`."""

    finding: Finding
    rows: Sequence[int]


@dataclass(frozen=True, eq=False)
class Table:
    layout: Layout
    # An Entry for each filled cell, by the sheet's row number and the key of each column that holds anything.
    frame: pd.DataFrame
    sheet_columns: dict[Block, dict[Column, int]]  # where an empty cell stands
    plans: dict[Block, list[ColumnPlan]]
    findings: list[RowFinding]

    @property
    def schema(self) -> TableSchema:
        return self.layout.schema

    @property
    def rows(self) -> list[int]:
        return self.frame.index.tolist()

    @cached_property
    def _entries(self) -> dict[str, Objects]:
        """Return the columns as arrays, since looking up a single cell costs pandas ten times as much."""
        return dict(zip(self.frame.columns, self.frame.to_numpy().T, strict=True))

    def has(self, column: Column) -> bool:
        return column.key in self._entries

    def entries(self, column: Column) -> Objects:
        return self._entries[column.key] if column.key in self._entries else np.full(len(self.frame), None)

    def values(self, column: Column) -> dict[int, Any]:
        """Return a column's values by row, with None for an empty or bad cell."""
        return dict(zip(self.rows, values_of(self.entries(column)).tolist(), strict=True))

    def entry(self, column: Column, row: int) -> Entry | None:
        found = self._entries[column.key][self.frame.index.get_loc(row)] if column.key in self._entries else None
        return found if isinstance(found, Entry) else None

    def value(self, column: Column, row: int) -> Any:
        return entry.value if (entry := self.entry(column, row)) else None

    def has_cell(self, column: Column, row: int) -> bool:
        return column in self.sheet_columns[self.layout.block_of[row]]

    def is_typed(self, column: Column, row: int) -> bool:
        """Return whether the row itself fills the cell, rather than continuing it from above."""
        block = self.layout.block_of[row]
        return self.sheet_columns[block].get(column) in block.rows[row]

    def place(self, column: Column, row: int) -> Place:
        """Return the column's cell in a row, or the row's first cell if the table has no such column."""
        block, entry = self.layout.block_of[row], self.entry(column, row)
        if entry and entry.sheet_column in block.rows[row]:
            return self.layout.sheet.place(row, entry.sheet_column)
        return self.layout.sheet.place(row, self.sheet_columns[block].get(column, min(block.rows[row])))

    def with_values(self, column: Column, values: dict[int, str]) -> "Table":
        """Return the table with other values in some filled cells of a column."""
        entries = zip(self.rows, self.entries(column), strict=True)
        changed = objects([replace(entry, value=values[row]) if row in values else entry for row, entry in entries])
        return replace(self, frame=self.frame.assign(**{column.key: changed}))

    def respelt(self, column: Column, changes: dict[int, tuple[str, str]]) -> "Table":
        """Return the table with other names in some rows, and notes on them. A change is a name and its meaning."""
        rows_of = defaultdict(list)
        for row, (_, meaning) in changes.items():
            rows_of[f"{column.name} {quoted(self.value(column, row))} was read as {meaning}."].append(row)
        notes = [RowFinding(Finding("read-as", note, self.place(column, own[0])), own) for note, own in rows_of.items()]
        names = {row: name for row, (name, _) in changes.items()}
        return replace(self.with_values(column, names), findings=self.findings + notes) if changes else self


Tables = dict[TableSchema, Table]
