"""Whether two records are of one transmission, and what one takes from the other."""

from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum

from rfbatch import schema
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables import names, roles
from rfbatch.importing.tables.records import Record, noted
from rfbatch.schema import ANTENNA, CHANNEL, DISTANCE, FREQUENCY, GAIN, MODE, RADIO, TOLERANCE, USE, Column
from rfbatch.terms.text import loose_key

SETUP = (GAIN, schema.CABLE_LOSS, DISTANCE, schema.DUTY)
SHARED = (*SETUP, TOLERANCE, *roles.MEASUREMENTS, *roles.CHOICES, schema.CHAINS, schema.REFLECTION, schema.METHOD)
LABELS = (RADIO, MODE, CHANNEL, FREQUENCY, ANTENNA, USE, schema.PRODUCT)
EXCLUSIVE_LABELS = ((USE, loose_key), (ANTENNA, names.antenna_key))
_FREQUENCY_ROUNDING_MHZ = 0.01


class Likeness(IntEnum):
    """How well the labels of two records agree."""

    NONE = 0  # they cannot be one transmission
    POSSIBLE = 1  # nothing tells them apart, but one names no mode
    RELATED_MODE = 2  # as 802.11n and 802.11n HT20 are
    SAME_MODE = 3


def _conflict(ours: str, theirs: str) -> bool:
    """Tell whether two labels are both given, and differ."""
    return bool(ours and theirs and ours != theirs)


def _may_be_same_radio(one: Record, other: Record) -> bool:
    if _conflict(one.band, other.band):
        return False
    if one.text(RADIO) and loose_key(one.text(RADIO)) == loose_key(other.text(RADIO)):
        return True
    if one.is_named and other.is_named:
        return False
    if one.technologies and other.technologies:
        return not set(one.technologies).isdisjoint(other.technologies)
    return not (one.text(RADIO) and other.text(RADIO))


def channel_key(record: Record) -> str:
    """Return a key that is equal for 01 and 1, for 00 and 0, and for Middle and Mid."""
    return loose_key(record.text(CHANNEL)).lstrip("0").replace("middle", "mid") or record.text(CHANNEL)[:1]


def is_wider(record: Record, line: Record) -> bool:
    """Tell whether a record covers frequencies that the line does not."""
    if not record.span_mhz or not line.span_mhz:
        return False
    (our_low, our_high), (low, high) = record.span_mhz, line.span_mhz
    return our_low < low - _FREQUENCY_ROUNDING_MHZ or our_high > high + _FREQUENCY_ROUNDING_MHZ


def _may_be_same_channel(one: Record, other: Record) -> bool:
    if one.span_mhz and other.span_mhz:
        return not (is_wider(one, other) and is_wider(other, one))
    return not _conflict(channel_key(one), channel_key(other))


def likeness(one: Record, other: Record, by_channel: bool = True) -> Likeness:
    """Return how well two records' labels agree. Their channels and frequencies count only with `by_channel`."""
    ours, theirs = names.mode_key(one.text(MODE)), names.mode_key(other.text(MODE))
    may_be_same = (
        (names.covers(ours, theirs) or names.covers(theirs, ours))
        and (not by_channel or _may_be_same_channel(one, other))
        and _may_be_same_radio(one, other)
        and not any(_conflict(key(one.text(column)), key(other.text(column))) for column, key in EXCLUSIVE_LABELS)
    )
    if not may_be_same:
        return Likeness.NONE
    if not (ours and theirs):
        return Likeness.POSSIBLE
    return Likeness.SAME_MODE if ours == theirs else Likeness.RELATED_MODE


def place(source: Record, line: Record) -> str:
    """Return where a source stands, with its file if that is not the line's."""
    return source.places[0] if source.file == line.file else f"{source.file}, {source.places[0]}"


def _taken(source: Record, column: Column, note: str) -> ImportedEntry:
    """Return a source's entry with a note of its source, unless it is a label or may come from a third table."""
    entry = source.entries[column]
    is_passed_on = entry.note and len(source.tables) > 1
    return entry if column in LABELS or is_passed_on else noted(entry, note)


def with_entries(line: Record, source: Record, columns: Iterable[Column]) -> Record:
    """Return the line with those of these columns that it lacks and the source has."""
    where = place(source, line)
    note = f"This value was taken from {where}."
    offered = [column for column in columns if column in source.entries]
    taken = {column: _taken(source, column, note) for column in offered if column not in line.entries}
    takes_name = RADIO in offered and source.is_named and not line.is_named
    if takes_name:
        taken[RADIO] = source.entries[RADIO]
    return replace(
        line,
        entries=line.entries | taken,
        places=list(dict.fromkeys([*line.places, where] if taken else line.places)),
        technologies=line.technologies or (source.technologies if RADIO in taken else ()),
        is_named=line.is_named or takes_name,
        tables=line.tables | source.tables,
    )
