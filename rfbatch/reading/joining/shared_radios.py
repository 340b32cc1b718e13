"""An empty Product is the product above. Under another radio's row, it may be meant for all who share its own radio."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.findings import Place
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.tables.table import Table, Tables, name_keys
from rfbatch.schema import PRODUCT, RADIO


class SharedRow(NamedTuple):
    """A row with an empty Product, whose radio has other rows for more products than the one above it."""

    table: Table
    row: int
    owners: tuple[str, ...]  # by the documented reading
    others: tuple[str, ...]  # that share its radio

    @property
    def place(self) -> Place:
        return self.table.place(PRODUCT, self.row)


def _shared_rows_on(table: Table, owners: dict[int, tuple[int, ...]], names: list[str]) -> Iterator[SharedRow]:
    groups: dict[str, set[tuple[int, ...]]] = defaultdict(set)
    continued, typed_radio = [], ""
    for row, radio in zip(table.rows, name_keys(table.entries(RADIO)).tolist(), strict=True):
        if len(owners[row]) > 1:
            groups[radio].add(owners[row])
        if table.entry(schema.MODULE, row):  # it belongs to the products that list it
            continue
        if table.is_typed(PRODUCT, row):
            typed_radio = radio
        elif radio != typed_radio and table.has_cell(PRODUCT, row):
            continued.append((row, radio))
    for row, radio in continued:
        # In a block of one product's radios, no other row gives the radio to this product and further ones.
        own = set(owners[row])
        if others := {owner for group in groups[radio] if not own.isdisjoint(group) for owner in group} - own:
            yield SharedRow(table, row, *(tuple(names[owner] for owner in sorted(each)) for each in (own, others)))


def shared_rows(inputs: Inputs) -> list[SharedRow]:
    whole = inputs.ownership.whole
    sheets = (schema.RADIOS, schema.CHANNELS) if len(whole.names) > 1 else ()
    return [row for each in sheets for row in _shared_rows_on(inputs.tables[each], whole.owners[each], whole.names)]


def with_rows_shared(tables: Tables, shared: list[SharedRow]) -> Tables:
    """Return the tables as if each of these rows named all the products of its radio."""
    widened = dict(tables)
    for sheet in {each.table.schema for each in shared}:
        names = {each.row: "; ".join((*each.owners, *each.others)) for each in shared if each.table.schema is sheet}
        widened[sheet] = tables[sheet].with_values(PRODUCT, names)
    return widened
