"""What was found in the documents, under the template's columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from rfbatch.schema import ANTENNA, CHANNEL, DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, MODE, RADIO, REFLECTION, Column
from rfbatch.terms.bands import Span
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.subjects import Subject, subject_of

Item = TypeVar("Item")
Key = TypeVar("Key")
# Where an empty cell would take a default, a gap holds this instead, which `run` refuses.
UNKNOWN = "?"
_SPAN = re.compile(r"(\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?))?")
_WHAT_TO_TYPE = {
    FREQUENCY: "Type the frequency or its range, such as 2402-2480.",
    GAIN: "Type the antenna's peak gain in dBi.",
    DISTANCE: "Type the minimum separation distance between the antenna and a person, in cm.",
    MAX_TUNE_UP: "Type the maximum conducted power in dBm, including the tune-up tolerance.",
    REFLECTION: "Type 2.56 for ground reflection, 4 for full reflection, or 1 for none.",
}


@dataclass(frozen=True)
class ImportedEntry:
    """A cell of the template is copied, interpreted (a value with a note) or left to fill (a note alone).

    The note of a cell to fill says what to type; `to_fill` adds the usual advice.
    """

    value: str | float | None  # a number in the column's unit, or text that the column accepts, such as 14±1
    note: str = ""  # how it was interpreted, or what to type; only people read it
    is_directional: bool = False  # a gain that already includes the gain of the array of chains
    left_open_by: tuple[str, ...] = ()  # the tables that give several gains, which the description may settle
    may_be_radiated: bool = False  # a power that its table neither calls conducted nor treats as conducted
    printed_eirp_dbm: float | None = None  # that the row of a conducted power prints as a result

    @property
    def is_gap(self) -> bool:
        return self.value in (None, UNKNOWN) and bool(self.note)


def to_fill(column: Column, reason: str) -> ImportedEntry:
    """Return a cell to fill, whose note gives the reason and then says what to type in this column."""
    advice = _WHAT_TO_TYPE.get(column, "Type the value, or clear the cell.")
    return ImportedEntry(None, f"{reason} {advice}".strip())


def frequency_entry(spans: Iterable[Span], note: str) -> ImportedEntry:
    """Return a Frequency cell for the spans, of which those that overlap become one."""
    merged: list[Span] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    text = "; ".join(f"{low:.10g}" if low == high else f"{low:.10g}-{high:.10g}" for low, high in merged)
    return ImportedEntry(float(merged[0][0]) if merged[0][0] == merged[-1][1] else text, note)


Entries: TypeAlias = dict[Column, ImportedEntry]


def text_of(entries: Entries, column: Column) -> str:
    value = entries[column].value if column in entries else None
    return f"{value:.12g}" if isinstance(value, float) else value or ""


def texts_of(rows: Iterable[Entries], *columns: Column) -> set[str]:
    return {text_of(row, column) for row in rows for column in columns}


def labels_of(entries: Entries) -> tuple[str, str, str]:
    return text_of(entries, RADIO), text_of(entries, MODE), text_of(entries, CHANNEL)


def subject_of_line(entries: Entries) -> Subject:
    """Return a line's technologies, its antenna, and its frequencies or else the band that its labels name."""
    radio, mode, channel = labels_of(entries)
    named = subject_of(f"{radio} ; {mode}")
    spans = tuple((float(low), float(high or low)) for low, high in _SPAN.findall(text_of(entries, FREQUENCY)))
    if not spans and (span := named_frequencies(radio, mode, channel)):
        spans = (span,)
    antenna = text_of(entries, ANTENNA)
    antennas = subject_of(f"antenna {antenna}").antennas if antenna else named.antennas
    return replace(named, spans=spans or named.spans, antennas=antennas)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


@dataclass(frozen=True)
class Transmission:
    """A transmission is a radio's mode and channel on one antenna."""

    entries: Entries
    file: str
    where: str  # the tables that it comes from

    def labels(self, *columns: Column) -> tuple[str, ...]:
        return tuple(text_of(self.entries, column) for column in columns)


@dataclass(frozen=True)
class TableOutcome:
    file: str
    where: str
    begins: str  # its title or first headings, by which to find it
    outcome: str  # what became of it, as a sentence
    needs_look: bool = False  # it may hold input that was not taken
    is_unread: bool = False  # it is a page, picture or file that could not be read, rather than a table
    may_hold_powers: bool = False  # it was not imported, and the product cannot pass until somebody has looked at it
    footnotes: tuple[str, ...] = ()  # of a table that was imported; they go under Channels, where `run` reads them
