"""Which records of two tables are of one transmission, and what the one takes from the other."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.importing.tables import names, roles
from rfbatch.importing.tables.carrying import carried_columns
from rfbatch.importing.tables.records import Record, figure, is_declared, noted
from rfbatch.schema import ANTENNA, CHANNEL, DISTANCE, FREQUENCY, GAIN, MEASURED, MODE, RADIO, TOLERANCE, USE, Column
from rfbatch.terms.text import loose_key

SETUP = (GAIN, schema.CABLE_LOSS, DISTANCE, schema.DUTY)
SHARED = (*SETUP, TOLERANCE, *roles.MEASUREMENTS, *roles.CHOICES, schema.CHAINS, schema.REFLECTION, schema.METHOD)
LABELS = (RADIO, MODE, CHANNEL, FREQUENCY, ANTENNA, USE, schema.PRODUCT)
_FREQUENCY_ROUNDING_MHZ = 0.01
# More records with equal labels stay rows of their own: nothing tells which line each is, and trying all is quadratic.
_MOST_WITH_EQUAL_LABELS = 50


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


def _channel_key(record: Record) -> str:
    """Return a key that is equal for 01 and 1, for 00 and 0, and for Middle and Mid."""
    return loose_key(record.text(CHANNEL)).lstrip("0").replace("middle", "mid") or record.text(CHANNEL)[:1]


def is_wider(record: Record, line: Record) -> bool:
    """Tell whether a record covers frequencies that the line does not."""
    if not record.span_mhz or not line.span_mhz:
        return False
    (our_low, our_high), (low, high) = record.span_mhz, line.span_mhz
    return our_low < low - _FREQUENCY_ROUNDING_MHZ or our_high > high + _FREQUENCY_ROUNDING_MHZ


def likeness(one: Record, other: Record, by_channel: bool = True) -> Likeness:
    """Return how well two records' labels agree. Their channels and frequencies count only with `by_channel`."""
    ours, theirs = names.mode_key(one.text(MODE)), names.mode_key(other.text(MODE))
    has_spans = one.span_mhz and other.span_mhz
    differ = (
        not (names.covers(ours, theirs) or names.covers(theirs, ours))
        or (by_channel and is_wider(one, other) and is_wider(other, one))
        or (by_channel and not has_spans and _conflict(_channel_key(one), _channel_key(other)))
        or not _may_be_same_radio(one, other)
        or _conflict(loose_key(one.text(USE)), loose_key(other.text(USE)))
        or _conflict(names.antenna_key(one.text(ANTENNA)), names.antenna_key(other.text(ANTENNA)))
    )
    if differ or not (ours and theirs):
        return Likeness.NONE if differ else Likeness.POSSIBLE
    return Likeness.SAME_MODE if ours == theirs else Likeness.RELATED_MODE


def place(source: Record, line: Record) -> str:
    """Return where a source stands, with its file if that is not the line's."""
    return source.places[0] if source.file == line.file else f"{source.file}, {source.places[0]}"


def with_entries(line: Record, source: Record, columns: Iterable[Column]) -> Record:
    """Return the line with those of these columns that it lacks and the source has."""
    where, taken = place(source, line), {}
    for column in columns:
        is_wanted = column not in line.entries or (column is RADIO and source.is_named and not line.is_named)
        if is_wanted and (entry := source.entries.get(column)):
            needs_no_note = column in LABELS or (entry.note and len(source.tables) > 1)  # it may be a third table's
            taken[column] = entry if needs_no_note else noted(entry, f"This value was taken from {where}.")
    return replace(
        line,
        entries=line.entries | taken,
        places=list(dict.fromkeys([*line.places, where] if taken else line.places)),
        technologies=line.technologies or (source.technologies if RADIO in taken else ()),
        is_named=line.is_named or (RADIO in taken and source.is_named),
        tables=line.tables | source.tables,
    )


def _is_calculation(record: Record) -> bool:
    """Tell whether a record is a row of an exposure calculation, and not only a power."""
    return not record.entries.keys().isdisjoint((schema.REPORTED_VALUE, GAIN, DISTANCE))


def _contradicts(record: Record, line: Record, column: Column) -> bool:
    ours, theirs = figure(record.entries, column), figure(line.entries, column)
    if ours is None or theirs is None:
        return column in record.entries and column in line.entries and ours != theirs
    return abs(ours - theirs) > {DISTANCE: 0.01, schema.DUTY: 0}.get(column, ROUNDING_DB)


def _has_other_setup(record: Record, line: Record) -> bool:
    """Tell whether the settings or choices differ, or only one of two calculations is for hardware such as Module 2."""
    is_one_called = bool(names.hardware_in(record.text(RADIO))) != bool(names.hardware_in(line.text(RADIO)))
    is_other_hardware = is_one_called and _is_calculation(record) and _is_calculation(line)
    choices = (*roles.CHOICES, *carried_columns(record.entries))
    has_other_choice = any(_conflict(record.text(column), line.text(column)) for column in choices)
    return is_other_hardware or has_other_choice or any(_contradicts(record, line, column) for column in SETUP)


def _adds_power(record: Record, line: Record) -> bool:
    """Tell whether a record gives a kind of power that the line lacks, and contradicts none."""
    if is_declared(record.entries):
        return not is_declared(line.entries) and not _contradicts(record, line, MEASURED)
    kinds = [column for column in schema.POWERS if column in record.entries]
    is_readable = any(record.entries[column].value is not None for column in kinds)
    if not is_readable or not line.entries.keys().isdisjoint(kinds):
        return False
    return record.span_mhz == line.span_mhz if schema.FIELD_STRENGTH in kinds else not _is_calculation(record)


def _repeats_power(record: Record, line: Record, alike: Likeness) -> bool:
    """Tell whether a record gives the line's own power again. Only a calculation may add a mode in doing so."""
    adds_mode = alike is Likeness.POSSIBLE and names.mode_key(record.text(MODE))
    if (level_dbm := record.level_dbm) is None or (adds_mode and not _is_calculation(record)):
        return False
    known = (line.level_dbm, figure(line.entries, MEASURED))
    return any(each is not None and abs(each - level_dbm) <= ROUNDING_DB for each in known)


class _Claim(NamedTuple):
    """A record's claim to be the same transmission as one line."""

    record: Record
    likeness: Likeness
    columns: list[Column]  # that the line may take from the record
    is_whole: bool  # the line stands for the whole record


def _claims_of(record: Record, lines: dict[int, Record]) -> dict[int, _Claim]:
    """Return a record's claims on the lines most like it, of those that lack its power or else that have the same."""
    alike = {at: degree for at, line in lines.items() if (degree := likeness(record, line))}
    alike = {at: degree for at, degree in alike.items() if not _has_other_setup(record, lines[at])}
    completed = [at for at in alike if _adds_power(record, lines[at])]
    found = completed or [at for at in alike if _repeats_power(record, lines[at], alike[at])]
    best = max((alike[at] for at in found), default=Likeness.NONE)
    own = [at for at in found if alike[at] is best]
    if _is_calculation(record):
        is_guess = best is Likeness.POSSIBLE and bool(completed) and not record.span_mhz
    else:
        is_guess = len({lines[at].text(RADIO) for at in own}) > 1
    if not own or (is_guess and not record.technologies):
        return {}
    gives_power = completed or is_declared(record.entries)
    columns = [each for each in SHARED if gives_power or each is not TOLERANCE]
    columns += [*schema.MEASURED_FIELDS, RADIO, ANTENNA, USE, schema.PRODUCT, FREQUENCY]
    columns += carried_columns(record.entries) + ([MODE, CHANNEL] if completed or len(own) == 1 else [])
    columns += [*schema.POWERS, schema.MEASURED_AT] if gives_power else []
    worst = max(own, key=lambda at: (lines[at].level_dbm or 0, figure(lines[at].entries, MEASURED) or 0))
    # A power for a band outlasts its only measured channel.
    outlasts = completed and len(own) == 1 and is_wider(record, lines[worst]) and not _is_calculation(record)
    claim = _Claim(record, best, columns, is_whole=not outlasts)
    return dict.fromkeys(own, claim) | {worst: claim._replace(columns=[*columns, schema.REPORTED_VALUE])}


def with_table(lines: list[Record], records: list[Record]) -> list[Record]:
    """Return the lines with what a further table adds to them, and then the table's other records."""
    at_frequency, claims = defaultdict(list), defaultdict(list)
    for at, line in enumerate(lines):
        at_frequency[line.single_mhz].append(at)
    counts = Counter(tuple(map(record.text, LABELS)) for record in records)
    for record in (each for each in records if counts[tuple(map(each.text, LABELS))] <= _MOST_WITH_EQUAL_LABELS):
        near = sorted(at_frequency[mhz] + at_frequency[None]) if (mhz := record.single_mhz) else range(len(lines))
        for at, claim in _claims_of(record, {at: lines[at] for at in near}).items():
            claims[at].append(claim)
    result, used = [], set[tuple[int, int]]()
    for at, line in enumerate(lines):
        best = max((claim.likeness for claim in claims[at]), default=None)
        by_setup = defaultdict(list)
        for claim in (each for each in claims[at] if each.likeness is best):
            by_setup[tuple(map(claim.record.text, (*SETUP, ANTENNA, USE)))].append(claim)
        # Two records that differ only in their labels or power cannot both be the line.
        upheld = [claim for claim, *rivals in by_setup.values() if not rivals]
        result += [with_entries(line, claim.record, claim.columns) for claim in upheld] or [line]
        used |= {claim.record.order for claim in upheld if claim.is_whole}
    return result + [record for record in records if record.order not in used]
