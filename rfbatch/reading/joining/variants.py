"""A product's variants: one for each use and, where its rows differ by regulator, for each rule set.

From here on each variant is evaluated as a product of its own, which shares its name with the others.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from typing import Any, TypeVar

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed, quoted, suggestion
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.joining.products import Product
from rfbatch.reading.tables.table import Entry, Table, Tables
from rfbatch.rules import RULE_SETS
from rfbatch.schema import ONLY_UNDER, PRODUCTS, USE, Column
from rfbatch.terms.text import name_key, split_names

Label = TypeVar("Label")


def _split(
    ownership: Ownership,
    tables: Tables,
    labels: Sequence[Sequence[Label]],
    column: Column,
    applies: Callable[[Table, Any, Label], bool],
) -> Ownership:
    """Repeat each product for each of its labels. `applies` says whether a row with that cell belongs to a label."""
    starts = list(accumulate(map(len, labels), initial=0))

    @cache
    def owners(table: Table, own: tuple[int, ...], cell: object) -> tuple[int, ...]:
        return tuple(starts[p] + n for p in own for n, label in enumerate(labels[p]) if applies(table, cell, label))

    return replace(
        ownership,
        names=[name for name, own in zip(ownership.names, labels, strict=True) for _ in own],
        places=[place for place, own in zip(ownership.places, labels, strict=True) for _ in own],
        listed_count=starts[ownership.listed_count],
        owners={
            each: {row: owners(table, ownership.owners[each][row], cell) for row, cell in table.values(column).items()}
            for each, table in tables.items()
        },
        unsplit=ownership.whole,
    )


def _use_names(cell: str | None) -> dict[str, str]:
    """Return the uses that a cell names, by key, or none if it means every use."""
    names = split_names(cell)
    return (
        {}
        if schema.ALL_PRODUCTS in names or name_key(cell or "") == "all"
        else {name_key(name): name for name in names}
    )


def _named_uses(table: Table, ownership: Ownership) -> dict[tuple[tuple[int, ...], str | None], int]:
    """Return the first row of each distinct pair of owners and Use cell."""
    owners = ownership.owners[table.schema]
    return {(owners[row], cell): row for row, cell in reversed(table.values(USE).items())}


def _unknown_uses(tables: Tables, ownership: Ownership, uses: list[dict[str, str | None]]) -> list[Finding]:
    """A row whose use a product lacks would be lost to it."""
    findings = []
    for table in (table for table in tables.values() if table.schema is not PRODUCTS):
        for (owners, cell), row in _named_uses(table, ownership).items():
            named = _use_names(cell)
            unknown = [name for key, name in named.items() if not any(key in uses[owner] for owner in owners)]
            for owner in owners if named else ():
                known = [name for name in uses[owner].values() if name]
                if lacking := unknown or ([*named.values()] if known and uses[owner].keys().isdisjoint(named) else []):
                    message = (
                        f"The product has no use {quoted(lacking[0])}.{suggestion(lacking[0], known)} Correct it, give "
                        "the use a row on Products, or clear the cell for every use."
                    )
                    findings.append(Finding("unknown-name", message, table.place(USE, row), ownership.names[owner]))
    return findings


def split_by_use(tables: Tables, ownership: Ownership) -> tuple[Ownership, list[str | None], list[Finding]]:
    """The uses are those of Products or, if it names none, those that the other rows name."""
    if not any(table.has(USE) for table in tables.values()):
        return ownership, [None] * len(ownership.names), []
    uses: list[dict[str, str | None]] = [{} for _ in ownership.names]
    are_listed = tables[PRODUCTS].has(USE)
    for table in [tables[PRODUCTS]] if are_listed else [tables[schema.RADIOS], tables[schema.CHANNELS]]:
        for (owners, cell), _ in sorted(_named_uses(table, ownership).items(), key=lambda item: item[1]):
            for owner in owners:
                named: dict[str, str | None] = {**_use_names(cell)} or ({"": None} if are_listed and not cell else {})
                uses[owner] = {**uses[owner], **named, **uses[owner]}
    labels = [[(key, len(own) > 1 or bool(key)) for key in own] or [("", False)] for own in uses]

    def applies(table: Table, cell: str | None, label: tuple[str, bool]) -> bool:
        key, has_uses = label
        if table.schema is PRODUCTS and are_listed and not cell:
            return not key
        return not has_uses or not (named := _use_names(cell)) or key in named

    names = [name for own in uses for name in own.values() or [None]]
    return _split(ownership, tables, labels, USE, applies), names, _unknown_uses(tables, ownership, uses)


def _regional(tables: Tables, ownership: Ownership) -> set[int]:
    """Return the products whose rows differ by rule set, through Only under or through a gain of max."""
    regional: set[int] = set()
    for table in tables.values():
        owners = ownership.owners[table.schema].values()
        for column in filter(table.has, (ONLY_UNDER, schema.GAIN)):
            entries = zip(table.entries(column).tolist(), owners, strict=True)
            differing = {own for e, own in entries if isinstance(e, Entry) and (column is ONLY_UNDER or e.is_max)}
            regional.update(*differing)
    return regional


def _rows_under_no_rules(tables: Tables, before: Ownership, after: Ownership, products: list[Product]) -> list[Finding]:
    findings = []
    for table in (table for table in tables.values() if table.has(ONLY_UNDER)):
        left_out: dict[int, list[int]] = defaultdict(list)
        for row, owners in before.owners[table.schema].items():
            for owner in () if after.owners[table.schema][row] else owners:
                left_out[owner].append(row)
        for owner, rows in left_out.items():
            product = products[owner]
            message = (
                f"This row applies to none of the product's rules ({listed(product.rules)}), so it was not evaluated."
                f"{f' The same is true of {len(rows) - 1:,} more.' if len(rows) > 1 else ''} Check Rules."
            )
            code = "not-read" if schema.RULES in product.settings else "data-ignored"
            cause = Cause.of("under-no-rules", rules=product.rules, count=len(rows))
            findings.append(Finding(code, message, table.place(ONLY_UNDER, rows[0]), product.name, cause=cause))
    return findings


def split_by_rules(
    tables: Tables, ownership: Ownership, products: list[Product]
) -> tuple[Ownership, list[Product], list[Finding]]:
    if not (regional := _regional(tables, ownership)):
        return ownership, products, []
    labels = [
        [(id,) for id in p.rules] if index in regional and p.rules else [p.rules] for index, p in enumerate(products)
    ]

    def applies(table: Table, regulators: tuple[str, ...] | None, rules: tuple[str, ...]) -> bool:
        return not regulators or not rules or RULE_SETS[rules[0]].market in regulators

    split = _split(ownership, tables, labels, ONLY_UNDER, applies)
    variants = [
        replace(product, rules=rules, is_regional=index in regional)
        for index, (product, own) in enumerate(zip(products, labels, strict=True))
        for rules in own
    ]
    return split, variants, _rows_under_no_rules(tables, ownership, split, products)
