"""For each product, channel and antenna, the most specific cell gives each setting."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Ints, Objects
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.table import Entry, Tables, parts_of, values_of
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

    @cached_property
    def _entries(self) -> dict[TableSchema, dict[str, Objects]]:
        """The columns as arrays, since taking one from a DataFrame costs far more."""
        return {level: dict(zip(own.columns, own.to_numpy().T, strict=True)) for level, own in self.levels.items()}

    def entries(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Objects:
        """Return the entries of the first of `levels` that fills the cell."""
        if not (arrays := [own[column.key] for level in levels if column.key in (own := self._entries[level])]):
            return np.full(len(self.levels[schema.CHANNELS]), None)
        return reduce(lambda first, second: np.where(pd.isna(first), second, first), arrays)

    def has(self, column: Column) -> bool:
        return any(column.key in own for own in self._entries.values())

    def filled(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Bools:
        return pd.notna(self.entries(column, levels))

    def values(self, column: Column, levels: Sequence[TableSchema] = LEVELS) -> Objects:
        return values_of(self.entries(column, levels)) if self.has(column) else self.entries(column)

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
