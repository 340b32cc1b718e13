"""A record is a table's row while other tables may still add to it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from rfbatch import schema
from rfbatch.common.decibels import from_db, to_db
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.schema import Column
from rfbatch.terms.chains import chains_named

SAME_LEVEL_DB = 0.1  # one place may print a power or a gain with one decimal, and another with two
DIRECTIONAL = "The gain is the directional gain, so the chains are not counted again."
INCLUDED: Entries = {
    schema.MIMO: ImportedEntry("Included", DIRECTIONAL),
    schema.POWER_BASIS: ImportedEntry("Total", "A directional gain goes with the total power of all chains."),
}


@dataclass
class Record:
    """The entries of one row, with what is known of its radio and where it came from."""

    entries: Entries
    file: str
    places: list[str]
    order: tuple[int, int]  # of its table, and within it
    technologies: tuple[str, ...] = ()
    band: str = ""  # 2.4, 5 or 6 (GHz), or another; empty if unknown
    is_named: bool = False  # its radio's name is the document's own
    tables: set[int] = field(default_factory=set)  # all that gave it something

    def text(self, column: Column) -> str:
        entry = self.entries.get(column)
        return "" if entry is None or entry.value is None else str(entry.value)

    @property
    def has_power(self) -> bool:
        """Whether it has a power, or the measured fields that stand in for one."""
        return any(column in self.entries for column in (*schema.POWERS, *schema.MEASURED_FIELDS))

    @property
    def span_mhz(self) -> tuple[float, float] | None:
        ends = self.text(schema.FREQUENCY).split("-")
        return (float(ends[0]), float(ends[-1])) if ends[0] else None

    @property
    def level_dbm(self) -> float | None:
        return tune_up_dbm(self.entries)


def figure(entries: Entries, column: Column) -> float | None:
    """Return a column's number. For several chains, that is the total power or the highest gain."""
    value = entries[column].value if column in entries else None
    if not isinstance(value, str):
        return value
    parts = [float(part) for part in value.split(";")]
    return max(parts) if column is schema.GAIN else float(to_db(math.fsum(map(from_db, parts))))


def tune_up_dbm(entries: Entries) -> float | None:
    """Return the maximum tune-up power, or else the first power that is given, plus the tolerance."""
    if (highest := figure(entries, schema.MAX_TUNE_UP)) is not None:
        return highest
    for column in (schema.TARGET, schema.MEASURED, schema.EIRP):
        if (level := figure(entries, column)) is not None:
            return level + (figure(entries, schema.TOLERANCE) or 0)
    return None


def chains_included(entries: Entries, labels: Iterable[str]) -> Entries:
    """Return the cells that say that power and gain include the chains, if a label names chains. `run` would ask."""
    named = [count for label in labels if (count := chains_named(label)) is not None]
    if not named:
        return {}
    chains = max(figure(entries, schema.CHAINS) or 0, *named)
    return INCLUDED | ({schema.CHAINS: ImportedEntry(float(chains))} if chains > 1 else {})


def with_chains_counted_once(entries: Entries) -> Entries:
    """Return the entries as one transmitter with the total power, if their gain is a directional gain."""
    if schema.GAIN not in entries or not entries[schema.GAIN].is_directional:
        return entries
    if schema.POWER_BASIS in entries and entries[schema.POWER_BASIS].value == "Per chain":
        note = "The document gives a directional gain, but a power per chain. Type the gain of each antenna."
        return entries | {schema.GAIN: ImportedEntry(None, note)}
    of_chains = (schema.CHAINS, schema.MIMO, schema.POWER_BASIS)
    kept = {column: entry for column, entry in entries.items() if column not in of_chains}
    for column in schema.CONDUCTED_POWERS:
        if column in kept and isinstance(kept[column].value, str):
            kept[column] = ImportedEntry(
                round(figure(kept, column) or 0, 4), f"This is the total of {kept[column].value}."
            )
    return kept | chains_included(entries, (str(kept[c].value) for c in (schema.RADIO, schema.MODE) if c in kept))


def is_only_radiated(entries: Entries) -> bool:
    """Return whether a row has a radiated power and no conducted one. A higher gain then raises nothing."""
    return not entries.keys().isdisjoint(schema.RADIATED_POWERS) and entries.keys().isdisjoint(schema.CONDUCTED_POWERS)


def noted(entry: ImportedEntry, note: str) -> ImportedEntry:
    """Return the entry with a further note, unless it has that note already."""
    return entry if note in entry.note else replace(entry, note=f"{entry.note} {note}".strip())


def as_directional(gain: ImportedEntry) -> ImportedEntry:
    """Return a gain that is marked, for the code and for the reader, as a directional gain."""
    return replace(noted(gain, DIRECTIONAL), is_directional=True)
