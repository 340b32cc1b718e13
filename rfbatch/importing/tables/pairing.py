"""Which of the lines known so far each record of a further table belongs to."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.importing.tables import names
from rfbatch.importing.tables.matching import LABELS, SETUP, Likeness, likeness
from rfbatch.importing.tables.records import Record, figure, is_declared
from rfbatch.schema import DISTANCE, GAIN, MEASURED, MODE, RADIO, Column

_DISTANCE_ROUNDING_CM = 0.01
# More records with equal labels stay rows of their own: nothing tells which line each is, and trying all is quadratic.
_MOST_WITH_EQUAL_LABELS = 50


@dataclass(frozen=True)
class Match:
    """The lines that a record belongs to."""

    positions: list[int]  # among the lines
    likeness: Likeness
    adds_power: bool  # the record gives a kind of power that they lack; otherwise it repeats their power


def is_calculation(record: Record) -> bool:
    """Tell whether a record is a row of an exposure calculation, and not only a power."""
    return not record.entries.keys().isdisjoint((schema.REPORTED_VALUE, GAIN, DISTANCE))


def _is_unplaced(record: Record) -> bool:
    return not record.span_mhz and not record.technologies


def _contradicts(record: Record, line: Record, column: Column) -> bool:
    if column not in record.entries or column not in line.entries:
        return False
    if column is not schema.DUTY:
        ours, theirs = figure(record.entries, column), figure(line.entries, column)
        if ours is not None and theirs is not None:
            return abs(ours - theirs) > (_DISTANCE_ROUNDING_CM if column is DISTANCE else ROUNDING_DB)
    return record.entries[column].value != line.entries[column].value


def _adds_power(record: Record, line: Record) -> bool:
    """Tell whether a record gives a kind of power that the line lacks, and contradicts none."""
    if is_declared(record.entries):
        return not is_declared(line.entries) and not _contradicts(record, line, MEASURED)
    kinds = [column for column in schema.POWERS if column in record.entries]
    is_readable = any(record.entries[column].value is not None for column in kinds)
    if not is_readable or not line.entries.keys().isdisjoint(kinds):
        return False
    return record.span_mhz == line.span_mhz if schema.FIELD_STRENGTH in kinds else not is_calculation(record)


def _repeats_power(record: Record, line: Record, alike: Likeness) -> bool:
    """Tell whether a record gives the line's own power again. Only a calculation may add a mode in doing so."""
    adds_mode = alike is Likeness.POSSIBLE and names.mode_key(record.text(MODE))
    if (level_dbm := record.level_dbm) is None or (adds_mode and not is_calculation(record)):
        return False
    known = (line.level_dbm, figure(line.entries, MEASURED))
    return any(each is not None and abs(each - level_dbm) <= ROUNDING_DB for each in known)


def _is_guess(match: Match, record: Record, lines: list[Record]) -> bool:
    """Tell whether a record says too little of itself to be given to these lines."""
    if is_calculation(record):
        return match.likeness is Likeness.POSSIBLE and match.adds_power and _is_unplaced(record)
    radios = {lines[position].text(RADIO) for position in match.positions}
    return len(radios) > 1 and not record.technologies


def _is_further_hardware(record: Record, line: Record) -> bool:
    """Tell whether only one of two calculations is for hardware such as Module 2. It may have the other's power."""
    is_one_called = bool(names.hardware_in(record.text(RADIO))) != bool(names.hardware_in(line.text(RADIO)))
    return is_one_called and is_calculation(record) and is_calculation(line)


def _match(record: Record, lines: list[Record], candidates: Iterable[int]) -> Match | None:
    """Return the lines most like a record, among those to which it adds a power or else whose power it repeats."""
    alike = {
        position: degree
        for position in candidates
        if (degree := likeness(record, lines[position]))
        and not _is_further_hardware(record, lines[position])
        and not any(_contradicts(record, lines[position], column) for column in SETUP)
    }
    completed = [position for position in alike if _adds_power(record, lines[position])]
    found = completed or [position for position in alike if _repeats_power(record, lines[position], alike[position])]
    if not found:
        return None
    best = max(alike[position] for position in found)
    match = Match([position for position in found if alike[position] is best], best, bool(completed))
    return None if _is_guess(match, record, lines) else match


def matches_of(records: list[Record], lines: list[Record]) -> dict[int, Match]:
    """Return the match of each record that has one, by the record's position in its table."""
    at_frequency = defaultdict(list)
    for position, line in enumerate(lines):
        at_frequency[line.single_mhz].append(position)
    counts = Counter(tuple(map(record.text, LABELS)) for record in records)
    matches = {}
    for index, record in enumerate(records if lines else ()):
        mhz = record.single_mhz
        candidates = sorted(at_frequency[mhz] + at_frequency[None]) if mhz else range(len(lines))
        is_few = counts[tuple(map(record.text, LABELS))] <= _MOST_WITH_EQUAL_LABELS
        if is_few and (match := _match(record, lines, candidates)):
            matches[index] = match
    return matches
