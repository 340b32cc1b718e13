"""The scope of a text is the rows of the input that it may be about."""

from collections import defaultdict
from functools import cache, cached_property

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.common.arrays import Ints, Objects
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.terms.text import folded, loose_key, names_in
from rfbatch.terms.words import words_in

_WIDENING = {"all", "other", "others", "except", "every", "rest", "both"}


class Scopes:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._channels = inputs, inputs.channels
        self._by_sheet_row, self._named = cache(self._rows_by_sheet_row), cache(self._rows_named)
        self.everything = np.arange(len(inputs.channels))

    def _rows_by_sheet_row(self, table: schema.TableSchema) -> dict[int, Ints]:
        if table in LEVELS:
            numbers = self._inputs.settings.levels[table].index.to_numpy()
            by_row = pd.Series(numbers).groupby(numbers).indices
            return {row: np.asarray(by_row.get(row, ()), dtype=int) for row in self._inputs.tables[table].rows}
        owners = self._inputs.ownership.owners[table]
        return {row: np.flatnonzero(np.isin(self._channels.product, own)) for row, own in owners.items()}

    @cached_property
    def product_names(self) -> Objects:
        """The name of each row's product. The uses and regional variants of a product share its words."""
        return np.array(self._inputs.ownership.names, dtype=object)[self._channels.product]

    @cached_property
    def _rows_by_name(self) -> list[dict[str, list[int]]]:
        by_name: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
        for rows, names in zip(by_name, (self.product_names, self._channels.radio), strict=True):
            for row, name in enumerate(names.tolist()):
                rows[loose_key(name)].append(row)
        return by_name

    def _rows_named(self, level: int, keys: frozenset[str]) -> Ints:
        """Return the rows of those products or radios, and of those whose names begin with theirs."""
        by_name = self._rows_by_name[level]
        return np.unique([row for name in by_name if name.startswith(tuple(keys)) for row in by_name[name]])

    def _narrowed(self, rows: Ints, texts: tuple[str, ...]) -> Ints:
        """Return those of the rows that are of the products and radios which the texts name, if any are."""
        for level, by_name in enumerate(self._rows_by_name):
            keys = frozenset(key for text in texts for key in names_in(text, by_name))
            if keys and _WIDENING.isdisjoint(words_in(folded(" ".join(texts)))):
                rows = named if len(named := np.intersect1d(rows, self._named(level, keys))) else rows
        return rows

    def of(self, group: TextGroup, cell: TextCell) -> Ints:
        # A label and its figure may stand beside a table.
        if not group.table or (group.kind == "text" and not group.is_input) or len(cell.line) > 1:
            return self._narrowed(self.everything, cell.line)
        by_row = self._by_sheet_row(group.table)
        rows = np.concatenate([by_row.get(row, self.everything) for row in cell.rows])
        is_of_product = (
            group.table in (schema.PRODUCTS, schema.SIMULTANEOUS) or group.heading.column is schema.DESCRIPTION
        )
        return self._narrowed(rows, (cell.text,)) if is_of_product else rows
