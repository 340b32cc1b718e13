"""A product, and the settings that hold for the whole of it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rfbatch import schema
from rfbatch.common.findings import NOWHERE, Cause, Finding, Place
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.tables.table import Entry, Table, Tables
from rfbatch.reading.tables.values import Reported
from rfbatch.rules import DEFAULT_RULES
from rfbatch.schema import PRODUCT, Column

NO_ROW = 0
_Given = list[tuple[Any, Table, int]]  # values, each with the first table and row to give it
# Typed for one use, these hold for the others too.
_OF_EVERY_USE = (*schema.IDENTITY, *schema.FILING, schema.RULES, schema.ANTENNA_SPACING, schema.FAMILY)
_OF_ONE_USE = (schema.DEVICE_TYPE, schema.POPULATION, schema.BODY_PART, schema.NOTES)


@dataclass(frozen=True)
class Combination:
    name: str
    radios: tuple[str, ...]
    place: Place
    reported: Reported | None = None
    reported_place: Place = NOWHERE
    notes: str | None = None
    row: int = NO_ROW


@dataclass(frozen=True, eq=False)
class Product:
    """A product in one use and, if it is regional, under one rule set."""

    name: str
    place: Place
    row: int = NO_ROW  # on the Products sheet
    listed: bool = True  # False for a name that matches no product
    settings: dict[Column, Any] = field(default_factory=dict)  # the product-wide ones that are filled
    rules: tuple[str, ...] = DEFAULT_RULES
    use: str | None = None
    all_rules: tuple[str, ...] = ()  # of all its variants
    is_regional: bool = False
    absent: dict[str, str] = field(default_factory=dict)  # the radios that only its other variants have
    radios: dict[str, str] = field(default_factory=dict)  # names by key
    modules: tuple[str, ...] = ()
    unsold: frozenset[tuple[str, int]] = frozenset()  # the radio keys and rows of Radios that its Antennas leave out
    receivers: tuple[str, ...] = ()  # the radios that only receive, and so have no channel
    combinations: list[Combination] = field(default_factory=list)
    listed_together: list[Combination] = field(default_factory=list)  # its rows on Simultaneous, as they stand
    bad_settings: frozenset[Column] = frozenset()
    distance_cm: float | None = None  # on the Products sheet; its radios and channels may have others

    @property
    def where(self) -> str:
        """Words that tell it from its other variants, with a space before them."""
        use = f" in the use {quoted(self.use)}" if self.use else ""
        return use + (f" under {self.rules[0]}" if self.is_regional and len(self.all_rules) > 1 else "")

    @property
    def family(self) -> str | None:
        return self.settings.get(schema.FAMILY) or None

    def choice(self, column: Column) -> str:
        return str(self.settings.get(column, column.when_empty))

    @property
    def spacing_cm(self) -> float:
        return float(self.settings.get(schema.ANTENNA_SPACING, math.nan))

    @property
    def reported_rules(self) -> str:
        """The rule set that a filed report's figures belong to."""
        return str(self.settings.get(schema.RULES, self.all_rules)[0])


def _shown(value: object) -> str:
    return plain(value) if isinstance(value, float) else ", ".join(value) if isinstance(value, tuple) else str(value)


def _stated(tables: Tables, ownership: Ownership, column: Column) -> dict[int, _Given]:
    """Return, by product, each value that its rows give for the column."""
    stated, listing = defaultdict(list), tables[schema.PRODUCTS]
    only_listed = column is schema.NOTES or (column in (*schema.FILING, schema.FAMILY) and listing.rows)
    sources = [listing] if only_listed else [listing, tables[schema.RADIOS], tables[schema.CHANNELS]]
    for table in (each for each in sources if each.has(column)):
        owners, first_rows = ownership.owners[table.schema], dict[tuple[tuple[int, ...], object], int]()
        for row, entry in zip(table.rows, table.entries(column).tolist(), strict=True):
            if isinstance(entry, Entry):
                first_rows.setdefault((owners[row], entry.value), row)
        for (products, value), row in first_rows.items():
            for product in products:
                stated[product].append((value, table, row))
    return stated


def _setting(column: Column, given: _Given) -> Any:
    """Return the first value. Where the rows of a lone table differ, a Date or Family is not the product's."""
    first, table, _ = given[0]
    if table.schema is schema.PRODUCTS or column not in (*schema.INCIDENTAL_TEXTS, schema.FAMILY):
        return first
    texts = dict.fromkeys(text for text, _, _ in given)
    return "" if column in (schema.DATE, schema.FAMILY) and len(texts) > 1 else "; ".join(texts)


def _disagreements(column: Column, given: _Given, product: str) -> Iterator[Finding]:
    first, first_table, first_row = given[0]
    for value, table, row in given if column in schema.PRODUCT_WIDE else ():
        if set(value) != set(first) if isinstance(value, tuple) else value != first:
            message = (
                f"{column.name} is {_shown(value)} here but {_shown(first)} in {first_table.place(column, first_row)}, "
                "and it applies to the whole product. Make them the same, or give each Use its own row."
            )
            yield Finding("conflict", message, table.place(column, row), product)


def _own_rows(table: Table, ownership: Ownership) -> tuple[dict[int, int], list[Finding]]:
    """Return each product's row of the Products table. A second row must say the same."""
    rows: dict[int, int] = {}
    findings = []
    for row, products in ownership.owners[table.schema].items():
        for product in products:
            if (first := rows.setdefault(product, row)) != row:
                same = all(table.value(c, row) == table.value(c, first) for c in (*schema.ROW_SETTINGS, schema.BAND))
                message = (
                    f"The product already has a row, at {table.place(PRODUCT, first).cell}. "
                    "Keep one row for it, or give this one its own name or Use."
                )
                code = "duplicate-row" if same else "conflict"
                place, name = table.place(PRODUCT, row), ownership.names[product]
                findings.append(Finding(code, message, place, name, cause=Cause.of("repeated-product")))
    return rows, findings


def read_products(
    tables: Tables, ownership: Ownership, uses: list[str | None], rules: tuple[str, ...] | None
) -> tuple[list[Product], list[Finding]]:
    """Return the products, as yet without radios and combinations. `rules` overrides the file's."""
    rows, findings = _own_rows(tables[schema.PRODUCTS], ownership)
    settings: dict[int, dict[Column, Any]] = defaultdict(dict)
    bad: dict[int, set[Column]] = defaultdict(set)
    for column in (*_OF_EVERY_USE, *_OF_ONE_USE):
        for index, stated in _stated(tables, ownership, column).items():
            sound = [each for each in stated if each[0] is not None]
            bad[index] |= {column} if len(sound) < len(stated) else set()
            if sound:
                settings[index][column] = _setting(column, sound)
                findings += _disagreements(column, sound, ownership.names[index])
    common: dict[str, dict[Column, Any]] = defaultdict(dict)
    for index, name in enumerate(ownership.names):
        for column in filter(settings[index].__contains__, _OF_EVERY_USE):
            earlier = common[name].setdefault(column, settings[index][column])
            if column in schema.PRODUCT_WIDE:
                both = (earlier, settings[index][column])
                common[name][column] = tuple(dict.fromkeys(sum(both, ()))) if column is schema.RULES else min(both)
    products = []
    for index, (name, place) in enumerate(zip(ownership.names, ownership.places, strict=True)):
        listed, own = index < ownership.listed_count, common[name] | settings[index]
        unstated = DEFAULT_RULES if listed and schema.RULES not in bad[index] else ()
        own_rules, all_rules = (rules or each.get(schema.RULES, unstated) for each in (own, common[name]))
        row, bad_settings = rows.get(index, NO_ROW), frozenset(bad[index])
        distance_cm = tables[schema.PRODUCTS].value(schema.DISTANCE, row) if row != NO_ROW else None
        product = Product(name, place, row, listed, own, own_rules, uses[index], all_rules)
        products.append(replace(product, bad_settings=bad_settings, distance_cm=distance_cm))
    return products, findings
