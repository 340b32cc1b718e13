"""A record is a table's row while other tables may still add to it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import upper_levels_dbm
from rfbatch.common.decibels import from_db, to_db
from rfbatch.importing.entries import Entries, ImportedEntry, text_of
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
        return text_of(self.entries, column)

    @property
    def has_power(self) -> bool:
        """Whether it has a power, or the measured fields that stand in for one."""
        return any(column in self.entries for column in (*schema.POWERS, *schema.MEASURED_FIELDS))

    @property
    def span_mhz(self) -> tuple[float, float] | None:
        ends = self.text(schema.FREQUENCY).split("-")
        return (float(ends[0]), float(ends[-1])) if ends[0] else None

    @property
    def single_mhz(self) -> float | None:
        """Its frequency, unless it has a range or none."""
        span = self.span_mhz
        return round(span[0], 2) if span and span[0] == span[1] else None

    @property
    def level_dbm(self) -> float | None:
        return tune_up_dbm(self.entries)


def figure(entries: Entries, column: Column) -> float | None:
    """Return a column's number. For several chains, that is the total power or the highest gain."""
    value = entries[column].value if column in entries else None
    if not isinstance(value, str):
        return value
    parts = [float(part.rstrip("%")) for part in value.split(";")]
    return max(parts) if column in (schema.GAIN, schema.DUTY) else float(to_db(math.fsum(map(from_db, parts))))


def magnitude(entries: Entries, column: Column) -> float:
    """Return a column's value as a number to compare, or minus infinity if it has none."""
    return -math.inf if (number := figure(entries, column)) is None else number


def net_gain_db(entries: Entries) -> float:
    """Return what a row adds to its power for the EIRP, or NaN if its gain is unknown."""
    if is_only_radiated(entries):
        return 0
    gain_dbi = figure(entries, schema.GAIN)
    return math.nan if gain_dbi is None else gain_dbi - (figure(entries, schema.CABLE_LOSS) or 0)


def tune_up_dbm(entries: Entries) -> float | None:
    """Return the tune-up power as `run` finds it. That of a row with only an EIRP is radiated too."""
    columns = (schema.TARGET, schema.MAX_TUNE_UP, schema.MEASURED, schema.EIRP, schema.TOLERANCE)
    target, highest, measured, eirp, tolerance = np.array([figure(entries, each) for each in columns], dtype=float)
    observed = np.fmax(measured, eirp - net_gain_db(entries))
    level_dbm = float(upper_levels_dbm(target, highest, observed, np.fmax(tolerance, 0)))
    return None if math.isnan(level_dbm) else level_dbm


def is_declared(entries: Entries) -> bool:
    """Tell whether a row gives a power that the manufacturer declares."""
    return schema.TARGET in entries or schema.MAX_TUNE_UP in entries


def per_chain(entries: Entries, text: str) -> Entries:
    """Return what a row gains from a text that says that its power is per chain."""
    if any(";" in str(entries[column].value) for column in schema.CONDUCTED_POWERS if column in entries):
        return {}
    count = ImportedEntry(
        None, f"The power is given per chain: {text}. Type the number of chains that transmit together."
    )
    return {schema.POWER_BASIS: ImportedEntry("Per chain", f"This comes from {text}."), schema.CHAINS: count}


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
            note = f"This is the total of {kept[column].value}."
            kept[column] = ImportedEntry(round(magnitude(kept, column), 4), note)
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
