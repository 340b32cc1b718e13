"""Which radios of each product transmit together."""

import re
from collections import defaultdict
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.wording import listed, quoted, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.tables.table import Table
from rfbatch.terms.text import name_key

_JOINERS = re.compile(r"([+＋;,&])")


def _split(cell: str, known: dict[str, str]) -> list[str]:
    """The names in "Wi-Fi + BLE". A radio's own name may hold a joiner too, as BR+EDR does."""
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


class _Rows:
    def __init__(self, table: Table, products: list[Product]) -> None:
        self.table, self.products = table, products
        self.findings: list[Finding] = []
        self.never: dict[int, Place] = {}
        self.shortened: set[tuple[int, Place]] = set()
        self.rows_of: dict[int, list[Combination]] = defaultdict(list)

    def report(
        self, code: str, message: str, place: Place, owners: tuple[int, ...], cause: Cause | None = None
    ) -> None:
        self.findings += [Finding(code, message, place, self.products[owner].name, cause=cause) for owner in owners]

    def read(self, row: int, owners: tuple[int, ...]) -> None:
        table, entries = self.table, self.table.value(schema.MEMBERS, row) or ()
        cells = [(entry.value, table.layout.sheet.place(row, entry.sheet_column)) for entry in entries if entry.value]
        place = table.place(schema.MEMBERS, row)
        if not cells:
            labelled = table.entry(schema.COMBINATION, row) or table.entry(schema.REPORTED_SUM, row)
            if labelled and not entries:
                message = f"The row lists no radio. List those that transmit together, or type {schema.NEVER_TOGETHER}."
                self.report("missing-value", message, place, owners)
            return
        known = {
            key: name
            for owner in owners
            for key, name in (self.products[owner].radios | self.products[owner].absent).items()
        }
        members = [(name, at) for cell, at in cells for name in _split(cell, known)]
        keys = [name_key(name) for name, _ in members]
        if keys == [f"radio{n}" for n in range(1, len(keys) + 1)] and known.keys().isdisjoint(keys):
            return  # the heading again
        if (never := name_key(schema.NEVER_TOGETHER)) in keys and never not in known:
            if len(set(keys)) > 1:
                message = f"The row says {schema.NEVER_TOGETHER} and also lists radios. Keep one or the other."
                self.report("conflict", message, members[keys.index(never)][1], owners)
            self.never |= dict.fromkeys(owners, place)
            return
        for index, (name, at) in enumerate(members):
            if keys[index] not in known:
                message = f"There is no radio {quoted(name)}.{suggestion(name, list(known.values()))} Correct the name."
                self.report("unknown-name", message, at, owners)
            elif keys[index] in keys[:index]:
                message = f"The row lists {quoted(name)} twice. If there are two such radios, give each its own name."
                self.report("conflict", message, at, owners)
        for owner in owners:
            radios = self.products[owner].radios
            if lacking := [
                known[key] for key in keys if key in known and key not in radios | self.products[owner].absent
            ]:
                message = f"The product has no {listed(map(quoted, lacking))}, so this shared row counts without it."
                self.report("radio-dropped", message, place, (owner,))
            if not radios.keys() >= set(keys):
                self.shortened.add((owner, place))
            if own := tuple(radios[key] for key in dict.fromkeys(keys) if key in radios):
                self.rows_of[owner].append(
                    Combination(
                        table.value(schema.COMBINATION, row) or "",
                        own,
                        place,
                        table.value(schema.REPORTED_SUM, row),
                        table.place(schema.REPORTED_SUM, row),
                        table.value(schema.NOTES, row),
                        row,
                    )
                )

    def _joined(self, rows: list[Combination]) -> list[Combination]:
        """Rows of one radio each that bear the same name are one combination, listed downwards."""
        joined: dict[object, Combination] = {}
        for row in rows:
            first = joined.setdefault(
                key := name_key(row.name) if row.name and len(row.radios) == 1 else row.place, row
            )
            joined[key] = replace(first, radios=tuple(dict.fromkeys(first.radios + row.radios)))
        return list(joined.values())

    def combinations(self, owner: int) -> list[Combination]:
        radios, rows = tuple(self.products[owner].radios.values()), self._joined(self.rows_of[owner])
        if owner in self.never:
            if not any(len(row.radios) > 1 for row in rows):
                return []
            message = (
                "This row says that the radios never transmit together, but another lists some that do, "
                "and counts. Delete one."
            )
            self.report(
                "simultaneous-conflict", message, self.never[owner], (owner,), Cause.of("simultaneous-conflict")
            )
        if len(radios) < 2:
            return []
        if not rows:
            place = Place(self.table.layout.sheet.name) if self.table.layout.blocks else Place()
            message = (
                "No Simultaneous row covers this product, so all its radios were summed. List those that transmit "
                f"together, or type {schema.NEVER_TOGETHER} under Radio 1 if they never do."
            )
            self.report("assumed-simultaneous", message, place, (owner,))
            return [Combination("All radios (assumed)", radios, place)]

        listed_radios = {radio for row in rows for radio in row.radios}
        left_out = tuple(radio for radio in radios if radio not in listed_radios)
        for radio in left_out:
            message = (
                f"The radio {quoted(radio)} is in no Simultaneous row, so it was added to each. "
                "List it with those that "
                "it transmits with, or in a row of its own if it transmits alone."
            )
            cause = Cause.of("radio-not-in-combination", radio=radio)
            self.report("radio-not-in-combination", message, rows[0].place, (owner,), cause)
        self._report_repeats(owner, rows)
        completed = [replace(row, radios=row.radios + left_out) for row in rows]
        return [replace(row, name=row.name or " + ".join(row.radios)) for row in completed if len(row.radios) > 1]

    def _report_repeats(self, owner: int, rows: list[Combination]) -> None:
        first_places: dict[frozenset[str], Place] = {}
        for row in rows:
            if (owner, row.place) in self.shortened:
                continue
            if (first := first_places.setdefault(frozenset(row.radios), row.place)) != row.place:
                message = f"The row lists the same radios as {first.cell}. Delete one."
                cause = Cause.of("repeated-combination", radios=sorted(row.radios))
                self.report("duplicate-row", message, row.place, (owner,), cause)


def with_combinations(
    products: list[Product], table: Table, owners: dict[int, tuple[int, ...]]
) -> tuple[list[Product], list[Finding]]:
    limits.check_result_rows(sum(map(len, owners.values())))
    rows = _Rows(table, products)
    for row, own in owners.items():
        rows.read(row, own)
    terms, completed = 0, []
    for owner, product in enumerate(products):
        completed.append(replace(product, combinations=rows.combinations(owner), listed_together=rows.rows_of[owner]))
        terms += len(product.rules) * sum(len(combination.radios) + 1 for combination in completed[-1].combinations)
        limits.check_result_rows(terms)
    return completed, rows.findings
