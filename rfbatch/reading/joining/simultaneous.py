"""The sheet Simultaneous says which radios of each product transmit together."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.wording import listed, quoted, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.ownership import Ownership, names_several
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.joining.spellings import listed_spelling
from rfbatch.reading.tables.table import Tables
from rfbatch.terms.text import name_key

_JOINERS = re.compile(r"([+＋;,&])")
_NEVER = name_key(schema.NEVER_TOGETHER)


class _Member(NamedTuple):
    name: str
    key: str
    place: Place


def _split(cell: str, known: dict[str, str]) -> list[str]:
    """Return the names in "Wi-Fi + BLE". A radio's own name may hold a joiner too, as BR+EDR does."""
    pieces = _JOINERS.split(cell)
    parts = [piece.strip() for piece in pieces[::2] if piece.strip()]
    if parts and all(name_key(part) in known for part in parts) and len(set(map(name_key, parts))) == len(parts):
        return parts
    names, start = [], 0
    while start < len(pieces):
        ends = range(min(len(pieces), start + 19), start, -1)
        end = next((end for end in ends if name_key("".join(pieces[start:end])) in known), start + 1)
        names.append("".join(pieces[start:end]).strip())
        start = end + end % 2
    return [name for name in names if name] or [cell]


def _names_of(product: Product) -> dict[str, str]:
    """Return, by key, the radios that a row may name, including those that add nothing to a sum."""
    return product.radios | product.absent | {name_key(name): name for name in product.receivers}


class _SimultaneousReader:
    def __init__(self, tables: Tables, ownership: Ownership, products: list[Product]) -> None:
        self.table, self.products, self.namesakes = tables[schema.SIMULTANEOUS], products, ownership.namesakes
        # A shared row may name the radio of any module, whether or not its products list that module.
        cells = (tables[schema.CHANNELS].values(column).values() for column in (schema.RADIO, schema.MODULE))
        self.of_modules = {name_key(radio): radio for radio, module in zip(*cells, strict=True) if radio and module}
        self.findings: list[Finding] = []
        self.never: dict[int, Place] = {}
        self.shortened: set[tuple[int, Place]] = set()
        self.rows_of: dict[int, list[Combination]] = defaultdict(list)

    def report(self, code: str, message: str, place: Place, *owners: int, cause: Cause | None = None) -> None:
        self.findings += [Finding(code, message, place, self.products[owner].name, cause=cause) for owner in owners]

    def _check_names(self, members: list[_Member], known: dict[str, str], owners: tuple[int, ...]) -> None:
        seen = set()
        for name, key, place in members:
            if name == "?" and key not in known:
                message = (
                    'The cell has "?" in place of a radio. If antennas or bands of one radio transmit simultaneously, '
                    "give each its own Radio name, or fill in Chains. Then correct or delete this row."
                )
                self.report("unknown-name", message, place, *owners)
            elif key not in known:
                message = f"There is no radio {quoted(name)}.{suggestion(name, list(known.values()))} Correct the name."
                self.report("unknown-name", message, place, *owners)
            elif key in seen:
                message = f"The row lists {quoted(name)} twice. If there are two such radios, give each its own name."
                self.report("conflict", message, place, *owners)
            elif key != name_key(name):
                self.report("read-as", f"The radio {quoted(name)} was read as {quoted(known[key])}.", place, *owners)
            seen.add(key)

    def _add(self, row: int, owner: int, keys: list[str], known: dict[str, str]) -> None:
        """Give a product the row's combination, without the radios that the product lacks."""
        table, product, place = self.table, self.products[owner], self.table.place(schema.MEMBERS, row)
        names = (self.namesakes.get((product.name, key), {"": key}).values() for key in keys)
        keys = [name_key(name) for own in names for name in own]
        if lacking := [known[key] for key in keys if key in known and key not in _names_of(product)]:
            message = f"The product has no {listed(map(quoted, lacking))}, so this shared row is used without it."
            self.report("radio-dropped", message, place, owner)
        if not product.radios.keys() >= set(keys):
            self.shortened.add((owner, place))
        if radios := tuple(product.radios[key] for key in dict.fromkeys(keys) if key in product.radios):
            name, notes = table.value(schema.COMBINATION, row) or "", table.value(schema.NOTES, row)
            reported = table.value(schema.REPORTED_SUM, row), table.place(schema.REPORTED_SUM, row)
            self.rows_of[owner].append(Combination(name, radios, place, *reported, notes, row))

    def read(self, row: int, owners: tuple[int, ...]) -> None:
        table, products = self.table, [self.products[owner] for owner in owners]
        is_shared = names_several(table.value(schema.PRODUCT, row) or schema.ALL_PRODUCTS)
        known = {
            key: name
            for key, name in self.of_modules.items()
            if is_shared or any((product.name, key) in self.namesakes for product in products)
        }
        known |= {key: name for product in products for key, name in _names_of(product).items()}
        members = [
            _Member(
                name, listed_spelling(name, known) or name_key(name), table.layout.sheet.place(row, entry.sheet_column)
            )
            for entry in table.value(schema.MEMBERS, row) or ()
            for name in (_split(entry.value, known) if entry.value else ())
        ]
        keys = [member.key for member in members]
        is_heading_again = keys == [f"radio{n}" for n in range(1, len(keys) + 1)] and known.keys().isdisjoint(keys)
        is_labelled = table.entry(schema.COMBINATION, row) or table.entry(schema.REPORTED_SUM, row)
        if is_labelled and not table.value(schema.MEMBERS, row):
            advice = f"List the radios that transmit together, or type {schema.NEVER_TOGETHER}."
            self.report("missing-value", f"The row lists no radio. {advice}", table.place(schema.MEMBERS, row), *owners)
        elif _NEVER in keys and _NEVER not in known:
            if len(set(keys)) > 1:
                message = f"The row says {schema.NEVER_TOGETHER} and also lists radios. Keep only one of the two."
                self.report("conflict", message, members[keys.index(_NEVER)].place, *owners)
            self.never |= dict.fromkeys(owners, self.table.place(schema.MEMBERS, row))
        elif members and not is_heading_again:
            self._check_names(members, known, owners)
            for owner in owners:
                self._add(row, owner, keys, known)

    def _joined(self, rows: list[Combination]) -> list[Combination]:
        """Join rows of one radio each that bear the same name: they are one combination, listed downwards."""
        joined: dict[object, Combination] = {}
        for row in rows:
            key = name_key(row.name) if row.name and len(row.radios) == 1 else row.place
            first = joined.setdefault(key, row)
            joined[key] = replace(first, radios=tuple(dict.fromkeys(first.radios + row.radios)))
        return list(joined.values())

    def combinations(self, owner: int) -> list[Combination]:
        radios, rows = tuple(self.products[owner].radios.values()), self._joined(self.rows_of[owner])
        if owner in self.never:
            if not any(len(row.radios) > 1 for row in rows):
                return []
            message = (
                "This row says that the radios never transmit together, but another row lists some that do. "
                "That other row was used. Delete one of the two."
            )
            self.report(
                "simultaneous-conflict", message, self.never[owner], owner, cause=Cause("simultaneous-conflict")
            )
        if len(radios) < 2:
            return []
        if not rows:
            place = Place(self.table.layout.sheet.name) if self.table.layout.blocks else Place()
            message = (
                "The product has no row on Simultaneous, so all its radios were added together. List the radios "
                f"that transmit simultaneously, or type {schema.NEVER_TOGETHER} under Radio 1 if they never do."
            )
            self.report("assumed-simultaneous", message, place, owner)
            return [Combination("All radios (assumed)", radios, place)]

        listed_radios = {radio for row in rows for radio in row.radios}
        left_out = tuple(radio for radio in radios if radio not in listed_radios)
        for radio in left_out:
            message = (
                f"The radio {quoted(radio)} is in no Simultaneous row, so it was added to every combination. "
                "Add it to its combinations. If it transmits alone, give it its own row."
            )
            cause = Cause.of("radio-not-in-combination", radio=radio)
            self.report("radio-not-in-combination", message, rows[0].place, owner, cause=cause)
        self._report_repeats(owner, rows)
        completed = [replace(row, radios=row.radios + left_out) for row in rows]
        return [replace(row, name=row.name or " + ".join(row.radios)) for row in completed if len(row.radios) > 1]

    def _report_repeats(self, owner: int, rows: list[Combination]) -> None:
        first_places: dict[frozenset[str], Place] = {}
        for row in (row for row in rows if (owner, row.place) not in self.shortened):
            if (first := first_places.setdefault(frozenset(row.radios), row.place)) != row.place:
                message = f"The row lists the same radios as {first.cell}. Delete one of the two rows."
                cause = Cause.of("repeated-combination", radios=sorted(row.radios))
                self.report("duplicate-row", message, row.place, owner, cause=cause)


def with_combinations(
    products: list[Product], tables: Tables, ownership: Ownership
) -> tuple[list[Product], list[Finding]]:
    owners = ownership.owners[schema.SIMULTANEOUS]
    limits.check_result_rows(sum(map(len, owners.values())))
    rows = _SimultaneousReader(tables, ownership, products)
    for row, own in owners.items():
        rows.read(row, own)
    terms, completed = 0, []
    for owner, product in enumerate(products):
        completed.append(replace(product, combinations=rows.combinations(owner), listed_together=rows.rows_of[owner]))
        terms += len(product.rules) * sum(len(combination.radios) + 1 for combination in completed[-1].combinations)
        limits.check_result_rows(terms)
    return completed, rows.findings
