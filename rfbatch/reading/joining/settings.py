"""For each product, channel and antenna, the most specific cell gives each setting."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Ints, Objects
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.table import Entry, Tables, entries_in, filled_in, parts_of, values_of
from rfbatch.schema import Column, TableSchema

LEVELS = (schema.CHANNELS, schema.RADIOS, schema.PRODUCTS)
INHERITED_LEVELS = (schema.RADIOS, schema.PRODUCTS)


@dataclass(frozen=True)
class Settings:
    """`levels` holds, for each of the three tables, the entries of the row that each pair takes from it."""

    levels: dict[TableSchema, pd.DataFrame]

    @classmethod
    def of(cls, tables: Tables, rows: Sequence[Ints]) -> "Settings":
        return cls({level: tables[level].frame.reindex(own) for level, own in zip(LEVELS, rows, strict=True)})

    def entries(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Objects:
        """Return the entries of the first of `levels` that fills the cell."""
        frames = [self.levels[level] for level in levels if column.key in self.levels[level].columns]
        if len(frames) < 2:
            return entries_in((frames or [self.levels[levels[0]]])[0], column)
        stacked = pd.concat([frame[column.key].reset_index(drop=True) for frame in frames]).dropna()
        return np.asarray(stacked[~stacked.index.duplicated()].reindex(range(len(frames[0]))))

    def has(self, column: Column) -> bool:
        return any(column.key in frame.columns for frame in self.levels.values())

    def filled(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Bools:
        filled: Bools = np.logical_or.reduce([filled_in(self.levels[level], column) for level in levels])
        return filled

    def values(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Objects:
        entries = self.entries(column, levels)
        return values_of(entries) if self.has(column) else entries

    def floats(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Floats:
        if not self.has(column):
            return np.full(len(self.levels[schema.CHANNELS]), np.nan)
        return self.values(column, levels).astype(float)

    def lists(self, column: Column) -> Objects:
        """Return the values of each chain, where the cell lists them."""
        return parts_of(self.entries(column)) if self.has(column) else self.entries(column)

    def where(self, column: Column, fits: Callable[[Entry], object]) -> Bools:
        codes, entries = pd.factorize(self.entries(column))
        return np.array([*(bool(fits(entry)) for entry in entries), False])[codes]

    def headed(self, column: Column, fits: Callable[[Heading], object]) -> Bools:
        """Return where the cell stands under such a heading."""
        return self.where(column, lambda entry: fits(entry.heading))
