"""The products of a file, which rows belong to each, and the settings that hold for a whole product."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from rfbatch import schema
from rfbatch.common.findings import NOWHERE, Finding, Place
from rfbatch.common.wording import nearest, plain, quoted, suggestion
from rfbatch.reading.tables.table import Table
from rfbatch.reading.tables.values import Reported
from rfbatch.reading.text import name_key
from rfbatch.rules import DEFAULT_RULES
from rfbatch.schema import PRODUCT, Column, TableSchema


@dataclass(frozen=True)
class Combination:
    name: str
    radios: tuple[str, ...]
    place: Place
    reported: Reported | None = None
    reported_place: Place = NOWHERE
    notes: str | None = None


@dataclass(eq=False)
class Product:
    name: str
    place: Place
    row: int | None = None  # in the Products table
    listed: bool = True  # False for a name that matches no product
    settings: dict[Column, Any] = field(default_factory=dict)  # the product-wide ones that are filled
    rules: tuple[str, ...] = DEFAULT_RULES
    radios: dict[str, str] = field(default_factory=dict)  # names by key
    combinations: list[Combination] = field(default_factory=list)
    bad_settings: set[Column] = field(default_factory=set)

    def choice(self, column: Column) -> str:
        return str(self.settings.get(column, column.when_empty))

    @property
    def spacing_cm(self) -> float:
        return float(self.settings.get(schema.ANTENNA_SPACING, math.nan))

    @property
    def reported_rules(self) -> str:
        """The rule set that a filed report's figures belong to."""
        return str(self.settings.get(schema.RULES, self.rules)[0])


def _names(cell: str | None) -> list[str]:
    return [name for part in (cell or "").replace("；", ";").split(";") if (name := part.strip())]


class _Register:
    def __init__(self, tables: dict[TableSchema, Table], file_stem: str) -> None:
        self.tables = tables
        self.products: list[Product] = []
        self.index: dict[str, int] = {}
        self.findings: list[Finding] = []
        self.strays: list[tuple[str, Table, list[int]]] = []
        self._add_named(tables[schema.PRODUCTS])
        radios = tables[schema.RADIOS]
        if not self.products:
            self._add_named(radios)
            cells = radios[PRODUCT].values[radios.rows].tolist()
            if not cells or any(cell is None or schema.ALL_PRODUCTS in _names(cell) for cell in cells):
                self._add_named(tables[schema.CHANNELS])
        if not self.products:
            self._add_named(tables[schema.SIMULTANEOUS])
        if not self.products:
            self._add(Product(file_stem, Place(tables[schema.CHANNELS].layout.sheet.name)))
        self.everyone = tuple(range(len(self.products)))

    def _add(self, product: Product) -> int:
        if name_key(product.name) not in self.index:
            self.index[name_key(product.name)] = len(self.products)
            self.products.append(product)
        return self.index[name_key(product.name)]

    def _add_named(self, table: Table) -> None:
        first_rows: dict[str | None, int] = {}
        for row, cell in zip(table.rows.tolist(), table[PRODUCT].values[table.rows].tolist(), strict=True):
            first_rows.setdefault(cell, row)
        for cell, row in first_rows.items():
            for name in _names(cell):
                if name != schema.ALL_PRODUCTS:
                    self._add(Product(name, table.place(PRODUCT, row)))

    def assign(self, table: Table) -> None:
        table.owners = [()] * len(table.layout.rows)
        rows_by_cell: dict[str | None, list[int]] = defaultdict(list)
        for row, cell in zip(table.rows.tolist(), table[PRODUCT].values[table.rows].tolist(), strict=True):
            rows_by_cell[cell].append(row)
        for cell, rows in rows_by_cell.items():
            owners = self._owners(table, _names(cell), rows)
            for row in rows:
                table.owners[row] = owners

    def _owners(self, table: Table, names: list[str], rows: list[int]) -> tuple[int, ...]:
        place = table.place(PRODUCT, rows[0])
        if not names:
            is_list = table.layout.schema is schema.PRODUCTS
            unnamed = [row for row in rows if not table[PRODUCT].bad[row]]
            if unnamed and (len(self.everyone) > 1 or (is_list and len(table.rows) > 1)):
                mend = "Name the product." if is_list else "Name the product, or type * for all."
                self.findings.append(
                    Finding("missing-value", f"Product is empty, and there are several. {mend}", place)
                )
            return self.everyone if len(self.everyone) == 1 else ()
        if schema.ALL_PRODUCTS in names:
            return self.everyone
        self.strays += [(name, table, rows) for name in names if name_key(name) not in self.index]
        return tuple(dict.fromkeys(i for name in names if (i := self.index.get(name_key(name))) is not None))

    def stray_findings(self) -> list[Finding]:
        """A row with an unknown product is missing from some real one, which therefore cannot pass either."""
        known = [product.name for product in self.products]
        sheets_naming: dict[str, set[TableSchema]] = defaultdict(set)
        for name, table, _ in self.strays:
            sheets_naming[name_key(name)].add(table.layout.schema)
        findings = []
        for name, table, rows in self.strays:
            place = table.place(PRODUCT, rows[0])
            complete = {schema.RADIOS, schema.CHANNELS} <= sheets_naming[name_key(name)]
            meant = nearest(name, known, likeness=0.6)
            suspects = meant or ([] if complete else self._having_radios(table, rows))
            if not meant:
                suspects.append(self.products[self._add(Product(name, place, listed=False))].name)
            message = f"There is no product {quoted(name)}.{suggestion(name, known)} Correct it, or add it to Products."
            findings += [Finding("unknown-name", message, place, suspect) for suspect in suspects]
        return findings

    def _having_radios(self, table: Table, rows: list[int]) -> list[str]:
        names = [*table[schema.RADIO].values[rows].tolist(), *(name for row in rows for name, _ in table.members[row])]
        keys = {name_key(name) for name in names if name}
        owners = {
            owner
            for other in (self.tables[schema.RADIOS], self.tables[schema.CHANNELS])
            for radio, row_owners in set(zip(other[schema.RADIO].values.tolist(), other.owners, strict=True))
            if radio and name_key(radio) in keys
            for owner in row_owners
        }
        return [self.products[owner].name for owner in sorted(owners)]


def _shown(value: object) -> str:
    return plain(value) if isinstance(value, float) else ", ".join(value) if isinstance(value, tuple) else str(value)


def _gather_settings(tables: dict[TableSchema, Table], products: list[Product]) -> list[Finding]:
    findings = []
    for column in (*schema.IDENTITY, *schema.PRODUCT_WIDE, schema.NOTES):
        places: dict[int, Place] = {}
        sources = (schema.PRODUCTS,) if column is schema.NOTES else (schema.PRODUCTS, schema.RADIOS, schema.CHANNELS)
        for table in (tables[source] for source in sources if tables[source].has(column)):
            cells, first_rows = table[column], dict[tuple[tuple[int, ...], object], int]()
            for row in cells.filled.nonzero()[0].tolist():
                first_rows.setdefault((table.owners[row], None if cells.bad[row] else cells.values[row]), row)
            for (owners, value), row in first_rows.items():
                for owner in owners:
                    product = products[owner]
                    if value is None:
                        product.bad_settings.add(column)
                        continue
                    earlier, place = product.settings.setdefault(column, value), table.place(column, row)
                    places.setdefault(owner, place)
                    same = set(value) == set(earlier) if isinstance(value, tuple) else value == earlier
                    if column in schema.PRODUCT_WIDE and not same:
                        message = (
                            f"{column.name} is {_shown(value)} here but {_shown(earlier)} in {places[owner]}, "
                            "and it holds "
                            "for the whole product. Make them agree, or enter the device as two products."
                        )
                        findings.append(Finding("conflict", message, place, product.name))
    return findings


def _link_rows(table: Table, products: list[Product]) -> list[Finding]:
    """Gives each product its row of the Products table; a second row must say the same."""
    findings = []
    for row in table.rows.tolist():
        for product in (products[owner] for owner in table.owners[row]):
            if product.row is None:
                product.row = row
                continue
            first = table.place(PRODUCT, product.row)
            same = all(
                str(cells.values[row]) == str(cells.values[product.row])
                for column, cells in table.cells.items()
                if column in (*schema.ROW_SETTINGS, schema.BAND)
            )
            message = (
                f"The product already has a row, at {first.cell}. Keep one row for it, or give this one its own name."
            )
            findings.append(
                Finding("duplicate-row" if same else "conflict", message, table.place(PRODUCT, row), product.name)
            )
    return findings


def read_products(
    tables: dict[TableSchema, Table], file_stem: str, rules: tuple[str, ...] | None
) -> tuple[list[Product], list[Finding]]:
    """Also sets each table's `owners`. `rules` overrides the file's."""
    register = _Register(tables, file_stem)
    for table in tables.values():
        register.assign(table)
    products = register.products
    findings = [*register.findings, *register.stray_findings()]
    findings += _link_rows(tables[schema.PRODUCTS], products) + _gather_settings(tables, products)
    for product in products:
        unknown = () if schema.RULES in product.bad_settings or not product.listed else DEFAULT_RULES
        product.rules = rules or product.settings.get(schema.RULES, unknown)
    return products, findings


def attribute_remarks(table: Table, products: list[Product]) -> list[Finding]:
    """An error goes to each product that its rows belong to. A lesser remark on several is one for the file."""
    findings = []
    for finding, rows in table.remarks:
        owner_sets = {table.owners[row] for row in rows}
        owners = sorted({owner for owner_set in owner_sets for owner in owner_set})
        if finding.severity == "error":
            unowned = any(not table.owners[row] and not _names(table[PRODUCT].values[row]) for row in rows)
            names: list[str | None] = [None] if unowned else [products[owner].name for owner in owners]
            names = names or _stray_owner(table, rows[0], products)
        else:
            names = [products[owners[0]].name if len(owners) == 1 else None]
        findings += [Finding(finding.code, finding.message, finding.place, name) for name in names]
    return findings


def _stray_owner(table: Table, row: int, products: list[Product]) -> list[str | None]:
    """Who answers for a bad cell in a row whose product is unknown."""
    return list(nearest(_names(table[PRODUCT].values[row])[0], [product.name for product in products]))
