"""Ownership says which products a file names, and which of them each row belongs to."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import objects
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import nearest, quoted, suggestion
from rfbatch.reading import limits
from rfbatch.reading.tables.table import RowFinding, Table, Tables, filled_in, values_of
from rfbatch.schema import PRODUCT, TableSchema
from rfbatch.terms.text import bare_key, name_key, split_names

# Of an unknown name with a known one. Beyond this no nearest name is sought, so that errors cost linear time.
_MOST_COMPARISONS = 2_000_000


def module_keys(cell: str | None) -> list[str]:
    return list(map(bare_key, split_names(cell)))


@dataclass(frozen=True)
class Ownership:
    """A name stands once for each of the product's variants, once it has been split into them."""

    names: list[str]
    places: list[Place]
    listed_count: int  # the names after these match no product
    owners: dict[TableSchema, dict[int, tuple[int, ...]]]  # by row, as indexes of `names`
    stands_for: dict[str, str]  # by the key of an unknown name, the product that answers for its rows
    spare_rows: dict[TableSchema, set[int]] = field(default_factory=dict)  # of the modules that no product lists
    # By product and radio key, where several of its modules have that radio: the name of each, by the module's key.
    namesakes: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    unsplit: "Ownership | None" = None

    @property
    def whole(self) -> "Ownership":
        return self.unsplit or self

    def radio_names(self, owner: int, radio: str, module: str | None) -> list[str]:
        """Return what a product calls the radio of a row. Without a module, the row is for all radios of that name."""
        names = self.namesakes.get((self.names[owner], name_key(radio)), {})
        keys = module_keys(module) or ([""] if "" in names else names)
        return [names[key] for key in keys if key in names] or [radio]

    def by_radio(self, table: Table, **columns: NDArray[Any]) -> pd.DataFrame:
        """Return each row with its number, its radio and these columns, once for every product that it belongs to."""
        owners = list(self.owners[table.schema].values())
        limits.check_result_rows(sum(map(len, owners)))
        at = np.repeat(np.arange(len(owners)), np.array(list(map(len, owners)), dtype=int))
        products = np.fromiter(chain.from_iterable(owners), dtype=int)
        radios, modules = (values_of(table.entries(each))[at] for each in (schema.RADIO, schema.MODULE))
        if self.namesakes:
            names = [self.radio_names(*each) for each in zip(products, [r or "" for r in radios], modules, strict=True)]
            at, products = (np.repeat(each, np.array(list(map(len, names)), dtype=int)) for each in (at, products))
            radios = objects(list(chain.from_iterable(names)))
        keys = objects([name_key(radio or "") for radio in radios])
        own = {key: column[at] for key, column in {"row": np.array(table.rows, dtype=int), **columns}.items()}
        return pd.DataFrame({**own, "product": products, "radio": radios, "radio_key": keys})

    def attributed(self, table: Table, row_findings: list[RowFinding]) -> list[Finding]:
        """An error goes to each product that its rows belong to. A warning or note on several is one for the file."""
        findings, of_row = [], self.owners[table.schema]
        for finding, all_rows in row_findings:
            if not (rows := [row for row in all_rows if row not in self.spare_rows.get(table.schema, ())]) and all_rows:
                continue
            owners = sorted({owner for each in {of_row.get(row, ()) for row in rows} for owner in each})
            names: list[str | None] = [self.names[owner] for owner in owners]
            if finding.severity != "error":
                if len(names) != 1:
                    of_cell = of_row.get(finding.place.row or 0, owners)
                    finding, names = replace(finding, shared_by=tuple(self.names[owner] for owner in of_cell)), [None]
            elif any(not of_row[row] and not split_names(table.value(PRODUCT, row)) for row in rows):
                names = [None]
            elif not names:  # the row's product is unknown
                names = [self.stands_for.get(name_key(split_names(table.value(PRODUCT, rows[0]))[0]))]
            findings += [replace(finding, product=name) for name in names]
        return findings


def names_several(cell: str) -> bool:
    return len(names := split_names(cell)) > 1 or schema.ALL_PRODUCTS in names


class _Register:
    def __init__(self, tables: Tables, file_stem: str) -> None:
        self.tables = tables
        self.names: list[str] = []
        self.places: list[Place] = []
        self.index: dict[str, int] = {}
        self.findings: list[Finding] = []
        self.stands_for: dict[str, str] = {}
        self.strays: list[tuple[str, Table, list[int]]] = []
        self.rows_by_cell: dict[TableSchema, dict[str | None, list[int]]] = {t: defaultdict(list) for t in tables}
        for table in tables.values():
            of_modules = set(table.frame.index[filled_in(table.frame, schema.MODULE)])
            for row, cell in table.values(PRODUCT).items():
                meant = cell or (schema.ALL_PRODUCTS if row in of_modules else None)
                self.rows_by_cell[table.schema][meant].append(row)
        self._add_named(schema.PRODUCTS)
        if not self.names:
            self._add_named(schema.RADIOS)
            cells = self.rows_by_cell[schema.RADIOS]
            if not cells or any(cell is None or schema.ALL_PRODUCTS in split_names(cell) for cell in cells):
                self._add_named(schema.CHANNELS)
        if not self.names:
            self._add_named(schema.SIMULTANEOUS)
        if not self.names:
            self._add(file_stem, Place(tables[schema.CHANNELS].layout.sheet.name))
        self.everyone = tuple(range(len(self.names)))
        self.owners: dict[TableSchema, dict[int, tuple[int, ...]]] = {}
        for each, table in tables.items():
            self.owners[each] = dict.fromkeys(table.rows, ())
            for cell, rows in self.rows_by_cell[each].items():
                self.owners[each] |= dict.fromkeys(rows, self._owners(table, split_names(cell), rows))

    def _add(self, name: str, place: Place) -> str:
        if self.index.setdefault(name_key(name), len(self.names)) == len(self.names):
            self.names.append(name)
            self.places.append(place)
        return self.names[self.index[name_key(name)]]

    def _add_named(self, table: TableSchema) -> None:
        for cell, rows in self.rows_by_cell[table].items():
            for name in split_names(cell):
                if name != schema.ALL_PRODUCTS:
                    self._add(name, self.tables[table].place(PRODUCT, rows[0]))

    def _owners(self, table: Table, names: list[str], rows: list[int]) -> tuple[int, ...]:
        if not names:
            is_list = table.schema is schema.PRODUCTS
            needs_name = len(self.everyone) > 1 or (is_list and len(table.frame) > 1)
            if needs_name and not all(table.entry(PRODUCT, row) for row in rows):
                correction = "Name the product." if is_list else "Name the product, or type * for all."
                message = f"Product is empty, and the file has several products. {correction}"
                self.findings.append(Finding("missing-value", message, table.place(PRODUCT, rows[0])))
            return self.everyone if len(self.everyone) == 1 else ()
        if schema.ALL_PRODUCTS in names:
            return self.everyone
        self.strays += [(name, table, rows) for name in names if name_key(name) not in self.index]
        return tuple(dict.fromkeys(i for name in names if (i := self.index.get(name_key(name))) is not None))

    def stray_findings(self) -> list[Finding]:
        """A row with an unknown product is missing from some real one, which therefore cannot pass either."""
        known = list(self.names)
        sheets_naming: dict[str, set[TableSchema]] = defaultdict(set)
        for name, table, _ in self.strays:
            sheets_naming[name_key(name)].add(table.schema)
        findings, unstopped = [], defaultdict[str, set[int]](set)  # by radio, the products that have it
        for each in (schema.RADIOS, schema.CHANNELS) if self.strays else ():
            radios = self.tables[each].values(schema.RADIO).values()
            for radio, own in set(zip(radios, self.owners[each].values(), strict=True)):
                unstopped[name_key(radio or "")].update(own)
        for count, (name, table, rows) in enumerate(self.strays):
            place, correction = table.place(PRODUCT, rows[0]), "Correct it, or add it to Products."
            if count * len(known) > _MOST_COMPARISONS:  # it stops the whole file instead
                findings.append(Finding("unknown-name", f"There is no product {quoted(name)}. {correction}", place))
                continue
            if not (suspects := nearest(name, known, likeness=0.6)):
                complete = {schema.RADIOS, schema.CHANNELS} <= sheets_naming[name_key(name)]
                # One such row is enough to stop the products that have its radio.
                owners = {o for key in ([] if complete else _radio_keys(table, rows)) for o in unstopped.pop(key, ())}
                suspects = [*(self.names[owner] for owner in sorted(owners)), self._add(name, place)]
            self.stands_for[name_key(name)] = suspects[-1]
            message = f"There is no product {quoted(name)}.{suggestion(name, known)} {correction}"
            findings += [Finding("unknown-name", message, place, suspect) for suspect in suspects]
        return findings


def _radio_keys(table: Table, rows: list[int]) -> set[str]:
    members = (entry.value for row in rows for entry in table.value(schema.MEMBERS, row) or ())
    return {name_key(name) for name in (*(table.value(schema.RADIO, row) for row in rows), *members) if name}


def read_ownership(tables: Tables, file_stem: str) -> tuple[Ownership, list[Finding]]:
    register = _Register(tables, file_stem)
    findings = [*register.findings, *register.stray_findings()]
    ownership = Ownership(register.names, register.places, len(register.everyone), register.owners, register.stands_for)
    return ownership, findings
