"""Whether two records are of one transmission, and what one takes from the other."""

from collections.abc import Iterable
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.tables import names, roles
from rfbatch.importing.tables.records import Record, noted
from rfbatch.schema import (
    ANTENNA,
    CHANNEL,
    DISTANCE,
    FREQUENCY,
    GAIN,
    MODE,
    RADIO,
    TOLERANCE,
    USE,
    Column,
)
from rfbatch.terms.text import loose_key

SETUP = (GAIN, schema.CABLE_LOSS, DISTANCE, schema.DUTY)
LABELS = (RADIO, MODE, CHANNEL, FREQUENCY, ANTENNA, USE, schema.PRODUCT)
LENT = (*SETUP, TOLERANCE, *roles.MEASUREMENTS, *roles.CHOICES, schema.CHAINS, schema.REFLECTION, schema.METHOD)


def _same_radio(one: Record, other: Record) -> bool:
    """Or at least not known to be another."""
    if one.band and other.band and one.band != other.band:
        return False
    if one.text(RADIO) and loose_key(one.text(RADIO)) == loose_key(other.text(RADIO)):
        return True
    if one.is_named and other.is_named:
        return False
    if one.technologies and other.technologies:
        return not set(one.technologies).isdisjoint(other.technologies)
    return not (one.text(RADIO) and other.text(RADIO))


def channel_key(record: Record) -> str:
    return loose_key(record.text(CHANNEL)).lstrip("0").replace("middle", "mid") or record.text(CHANNEL)[:1]


def _same_channel(one: Record, other: Record) -> bool:
    ours, theirs = one.span_mhz, other.span_mhz
    if ours and theirs:
        return any(a[0] - 0.01 <= b[0] and b[1] <= a[1] + 0.01 for a, b in ((ours, theirs), (theirs, ours)))
    return not (channel_key(one) and channel_key(other)) or channel_key(one) == channel_key(other)


def likeness(one: Record, other: Record, by_channel: bool = True) -> int:
    """0 if they cannot be the same transmission; the higher, the more of their labels agree."""
    first, second = names.mode_key(one.text(MODE)), names.mode_key(other.text(MODE))
    if not (names.covers(first, second) or names.covers(second, first)):
        return 0
    if (by_channel and not _same_channel(one, other)) or not _same_radio(one, other):
        return 0
    for column, key in ((schema.PRODUCT, loose_key), (USE, loose_key), (ANTENNA, names.antenna_key)):
        ours, theirs = key(one.text(column)), key(other.text(column))
        if ours and theirs and ours != theirs:
            return 0
    return 1 + 2 * bool(first and second) + 2 * bool(first and first == second)


def is_wider(record: Record, line: Record) -> bool:
    """Whether a record covers frequencies that the line does not."""
    ours, theirs = record.span_mhz, line.span_mhz
    return bool(ours and theirs and (ours[0] < theirs[0] - 0.01 or ours[1] > theirs[1] + 0.01))


def place(lender: Record, line: Record) -> str:
    return lender.places[0] if lender.file == line.file else f"{lender.file}, {lender.places[0]}"


def with_entries(line: Record, lender: Record, columns: Iterable[Column], remark: str = "") -> Record:
    note = f"From {place(lender, line)}. {remark}".strip()
    taken = {
        column: lender.entries[column]
        if column in LABELS or (lender.entries[column].note and len(lender.tables) > 1)
        else noted(lender.entries[column], note)
        for column in columns
        if column in lender.entries and column not in line.entries
    }
    is_named = line.is_named
    if lender.is_named and not is_named and RADIO in columns:
        taken[RADIO], is_named = lender.entries[RADIO], True
    return replace(
        line,
        entries=line.entries | taken,
        places=list(dict.fromkeys([*line.places, *[place(lender, line)] * bool(taken)])),
        technologies=line.technologies or (lender.technologies if RADIO in taken else ()),
        is_named=is_named,
        tables=line.tables | lender.tables,
    )
