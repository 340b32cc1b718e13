"""The scope of an unread cell is the rows of the input that it may be about."""

from bisect import bisect_left
from collections import defaultdict
from functools import cache, cached_property

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.common.arrays import Ints
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.terms.text import folded, loose_key, names_in
from rfbatch.terms.words import words_in

_NO_ROWS = np.zeros(0, dtype=int)
_WIDENING = {"all", "other", "others", "except", "every", "rest", "both"}


class Scopes:
    def __init__(self, finder: Finder) -> None:
        self._finder, self._channels = finder, finder.channels
        self._by_sheet_row, self.named = cache(self._rows_by_sheet_row), cache(self._named)
        self.names = cache(self._names)

    def _rows_by_sheet_row(self, table: schema.TableSchema) -> dict[int, Ints]:
        if table in LEVELS:
            numbers = self._finder.inputs.settings.levels[table].index.to_numpy()
            return pd.Series(numbers).groupby(numbers).indices  # type: ignore[return-value]
        owners = self._finder.inputs.ownership.owners[table]
        return {row: np.flatnonzero(np.isin(self._channels.product, own)) for row, own in owners.items()}

    @cached_property
    def _rows_by_name(self) -> tuple[dict[str, list[Ints]], ...]:
        products: dict[str, list[Ints]] = defaultdict(list)
        radios: dict[str, list[Ints]] = defaultdict(list)
        for (product, radio), rows in self._finder.rows_by_radio.items():
            products[loose_key(self._finder.inputs.products[product].name)].append(rows)
            radios[loose_key(radio)].append(rows)
        return products, radios

    @cached_property
    def _ordered_names(self) -> list[list[str]]:
        return list(map(sorted, self._rows_by_name))

    def _names(self, line: tuple[str, ...]) -> tuple[frozenset[str], ...]:
        """Return the products and the radios that a line names."""
        if not _WIDENING.isdisjoint(words_in(folded(" ".join(line)))):
            return frozenset(), frozenset()
        return tuple(frozenset(key for text in line for key in names_in(text, each)) for each in self._rows_by_name)

    def _named(self, names: tuple[frozenset[str], ...]) -> Ints:
        """Return the rows of those names and of the names that begin with them, or all rows if there is no name."""
        scope: Ints | None = None
        for keys, by_name, ordered in zip(names, self._rows_by_name, self._ordered_names, strict=True):
            alike = {
                name
                for key in keys
                for name in ordered[bisect_left(ordered, key) : bisect_left(ordered, key + "\U0010ffff")]
            }
            if named := [rows for name in alike for rows in by_name[name]]:
                own = np.sort(np.concatenate(named))
                both = own if scope is None else np.intersect1d(scope, own, assume_unique=True)
                scope = both if len(both) else scope
        return np.arange(len(self._channels)) if scope is None else scope

    def everything(self) -> Ints:
        return self.named((frozenset(), frozenset()))

    def key(self, passage: Passage, cell: Unread) -> object:
        """Return a value that is equal for cells with the same scope."""
        return self.names(cell.line) if passage.shape is not Shape.COLUMN or len(cell.line) > 1 else cell

    def of(self, passage: Passage, cell: Unread) -> Ints:
        # A label and its figure may stand beside a table.
        if passage.shape not in (Shape.COLUMN, Shape.LABEL) or len(cell.line) > 1:
            return self.named(self.names(cell.line))
        assert passage.table
        known = self._finder.inputs.tables[passage.table].frame.index
        if not all(row in known for row in cell.rows):
            return self.everything()
        by_row = self._by_sheet_row(passage.table)
        return np.concatenate([by_row.get(row, _NO_ROWS) for row in cell.rows])
