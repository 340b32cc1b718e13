"""Which of the lines known so far each record of a further table belongs to."""

from collections import Counter
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.importing.tables import names
from rfbatch.importing.tables.line_index import LineIndex
from rfbatch.importing.tables.matching import LABELS, SETUP, Likeness, channel_key, likeness
from rfbatch.importing.tables.records import Record, figure
from rfbatch.schema import CHANNEL, DISTANCE, GAIN, MEASURED, MODE, RADIO, Column

_DISTANCE_ROUNDING_CM = 0.01
_FEWEST_MATCHED_CHANNELS = 2  # before another is taken to be misnumbered
# More records with equal labels stay rows of their own: nothing tells which line each is, and trying all is quadratic.
_MOST_WITH_EQUAL_LABELS = 50


@dataclass(frozen=True)
class Match:
    """The lines that a record belongs to."""

    positions: list[int]  # among the lines
    likeness: Likeness
    adds_power: bool  # the record gives a kind of power that they lack; otherwise it repeats their power
    remark: str = ""  # for the note on each value that they take


def is_calculation(record: Record) -> bool:
    """Tell whether a record is a row of an exposure calculation, and not only a power."""
    return not record.entries.keys().isdisjoint((schema.REPORTED_VALUE, GAIN, DISTANCE))


def is_declared(record: Record) -> bool:
    """Tell whether a record gives a power that the manufacturer declares."""
    return schema.TARGET in record.entries or schema.MAX_TUNE_UP in record.entries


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
    if is_declared(record):
        return not is_declared(line) and not _contradicts(record, line, MEASURED)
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


def _match(record: Record, lines: list[Record], candidates: list[int]) -> Match | None:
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


def _are_neighbours(one: Record, other: Record) -> bool:
    ours, theirs = channel_key(one), channel_key(other)
    return ours.isdigit() and theirs.isdigit() and abs(int(ours) - int(theirs)) == 1


def _table_and_mode(line: Record) -> tuple[int, str]:
    table_number, _ = line.order
    return table_number, line.text(MODE)


def _misnumbered_match(record: Record, lines: list[Record], matches: list[Match]) -> Match | None:
    """Match a tune-up table's last unmatched channel to the last measured one, if their numbers differ by 1."""
    if len(matches) < _FEWEST_MATCHED_CHANNELS or record.span_mhz or not is_declared(record):
        return None
    taken = {position for match in matches for position in match.positions}
    groups = {_table_and_mode(lines[each]) for each in taken if likeness(record, lines[each], by_channel=False)}
    free = [
        position
        for position, line in enumerate(lines)
        if position not in taken and _table_and_mode(line) in groups and not is_declared(line)
    ]
    if len(free) != 1 or not _are_neighbours(record, lines[free[0]]):
        return None
    remark = f"That table gives it for channel {record.text(CHANNEL)}, which was read as this channel."
    return Match(free, Likeness.POSSIBLE, adds_power=True, remark=remark)


def matches_of(records: list[Record], lines: list[Record]) -> dict[int, Match]:
    """Return the match of each record that has one, by the record's position in its table."""
    if not lines:
        return {}
    known = LineIndex(lines)
    labels = [tuple(map(record.text, LABELS)) for record in records]
    counts = Counter(labels)
    matches = {
        index: match
        for index, record in enumerate(records)
        if counts[labels[index]] <= _MOST_WITH_EQUAL_LABELS
        and (match := _match(record, lines, known.candidates(record)))
    }
    unmatched = [index for index in range(len(records)) if index not in matches]
    if len(unmatched) == 1 and (match := _misnumbered_match(records[unmatched[0]], lines, list(matches.values()))):
        matches[unmatched[0]] = match
    return matches
