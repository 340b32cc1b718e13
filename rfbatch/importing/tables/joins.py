"""Records of several tables joined into one for each transmission."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from rfbatch import schema
from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import names
from rfbatch.importing.tables.figures import SAME_DB
from rfbatch.importing.tables.matching import LENT, SETUP, channel_key, is_wider, likeness, with_entries
from rfbatch.importing.tables.records import Record, figure
from rfbatch.importing.tables.shared_settings import lend, lenders_among, with_unused_gains
from rfbatch.schema import (
    ANTENNA,
    CHANNEL,
    DISTANCE,
    FREQUENCY,
    GAIN,
    MAX_TUNE_UP,
    MEASURED,
    MODE,
    RADIO,
    REPORTED_VALUE,
    TARGET,
    TOLERANCE,
    USE,
    Column,
)


def _differ(one: Entries, other: Entries, columns: Iterable[Column]) -> bool:
    return any(
        abs(a - b) > SAME_DB / (6 if column is DISTANCE else 1)
        if column is not schema.DUTY
        and (a := figure(one, column)) is not None
        and (b := figure(other, column)) is not None
        else one[column].value != other[column].value
        for column in columns
        if column in one and column in other
    )


def _is_calculation(record: Record) -> bool:
    return REPORTED_VALUE in record.entries or GAIN in record.entries or DISTANCE in record.entries


def _is_declared(record: Record) -> bool:
    return TARGET in record.entries or MAX_TUNE_UP in record.entries


def _repeats(record: Record, line: Record) -> bool:
    """Whether a record's power is one that the line has already."""
    level = record.level_dbm
    known = (line.level_dbm, figure(line.entries, MEASURED))
    return level is not None and any(each is not None and abs(each - level) <= SAME_DB for each in known)


def _candidates(records: list[Record], lines: list[Record]) -> dict[int, list[int]]:
    """For each record the lines worth comparing: all but those on another single frequency."""

    def frame(items: list[Record], name: str) -> pd.DataFrame:
        spans = [item.span_mhz for item in items]
        mhz = [round(span[0], 2) if span and span[0] == span[1] else -1.0 for span in spans]
        return pd.DataFrame({name: range(len(items)), "mhz": mhz})

    if not lines:
        return {}
    left, right = frame(records, "record"), frame(lines, "line")
    pairs = pd.concat(
        [
            left[left.mhz > 0].merge(right, on="mhz"),
            left[left.mhz > 0].merge(right[right.mhz < 0], how="cross"),
            left[left.mhz < 0].merge(right, how="cross"),
        ]
    )
    found = defaultdict(list)
    for record, line in zip(pairs["record"].tolist(), pairs["line"].tolist(), strict=True):
        found[int(record)].append(int(line))
    return found


def _completes(record: Record, line: Record) -> bool:
    """Whether a record gives a kind of power that the line lacks, and contradicts none."""
    if _is_declared(record):
        return not _is_declared(line) and not _differ(record.entries, line.entries, [MEASURED])
    if all(record.entries[column].value is None for column in schema.POWERS if column in record.entries):
        return False
    is_new = not any(column in record.entries and column in line.entries for column in schema.POWERS)
    if schema.FIELD_STRENGTH in record.entries:
        return is_new and record.span_mhz == line.span_mhz
    return is_new and not _is_calculation(record)


def _matches(record: Record, lines: list[Record], candidates: list[int]) -> tuple[int, list[int], list[int]]:
    """How alike they are, the lines that a record belongs to, and those among them whose power it gives."""
    scores = {
        index: score
        for index in candidates
        if (score := likeness(record, lines[index])) and not _differ(record.entries, lines[index].entries, SETUP)
    }
    adds = [index for index in scores if _completes(record, lines[index])]
    repeated = [i for i in scores if _repeats(record, lines[i])]
    is_exact = [
        i for i in repeated if _is_calculation(record) or (scores[i] > 1 or not names.mode_key(record.text(MODE)))
    ]
    found = list(dict.fromkeys(adds or is_exact))
    best = max((scores[index] for index in found), default=0)
    found = [index for index in found if scores[index] == best]
    if (
        len({lines[index].text(RADIO) for index in found}) > 1
        and not record.technologies
        and not _is_calculation(record)
    ):
        return 0, [], []
    if best == 1 and adds and _is_calculation(record) and not record.span_mhz and not record.technologies:
        return 0, [], []
    return best, found, found if adds else []


def _leftover(records: list[Record], lines: list[Record], joined: dict[int, list[int]]) -> tuple[int, int] | None:
    """A tune-up table's only unmatched channel and the only measured one left, where one is misnumbered."""
    unmatched = [index for index in range(len(records)) if index not in joined]
    if len(unmatched) != 1 or len(joined) < 2 or (record := records[unmatched[0]]).span_mhz or not _is_declared(record):
        return None
    taken = {index for found in joined.values() for index in found}
    groups = {(lines[i].order[0], lines[i].text(MODE)) for i in taken if likeness(record, lines[i], False)}
    free = [
        i
        for i, line in enumerate(lines)
        if i not in taken and (line.order[0], line.text(MODE)) in groups and not _is_declared(line)
    ]
    numbers = [channel_key(each) for each in (record, *(lines[i] for i in free))]
    is_near = len(free) == 1 and all(map(str.isdigit, numbers)) and abs(int(numbers[0]) - int(numbers[1])) == 1
    return (unmatched[0], free[0]) if is_near else None


def _join_table(lines: list[Record], records: list[Record]) -> list[Record]:
    candidates = _candidates(records, lines)
    matches = {index: _matches(record, lines, candidates.get(index, [])) for index, record in enumerate(records)}
    joined = {index: found for index, (_, found, _) in matches.items() if found}
    remarks = {}
    if pair := _leftover(records, lines, joined):
        matches[pair[0]], joined[pair[0]] = (1, [pair[1]], [pair[1]]), [pair[1]]
        remarks[pair[0]] = f"It is given there for channel {records[pair[0]].text(CHANNEL)}."
    worst = {
        index: max(found, key=lambda i: (lines[i].level_dbm or 0, figure(lines[i].entries, MEASURED) or 0))
        for index, found in joined.items()
    }
    claims = defaultdict(list)
    for index, found in joined.items():
        for position in found:
            claims[position].append(index)
    result, used = [], set[int]()
    for position, line in enumerate(lines):
        best = max((matches[index][0] for index in claims[position]), default=0)
        setups = defaultdict(list)
        for index in (each for each in claims[position] if matches[each][0] == best):
            setups[tuple(records[index].text(column) for column in (*SETUP, ANTENNA, USE))].append(index)
        # Two rows that differ in nothing but their labels or power cannot both be this line.
        chosen = [own[0] for own in setups.values() if len(own) == 1]
        for index in chosen:
            record, (_, found, powered) = records[index], matches[index]
            columns = [*LENT, RADIO, ANTENNA, USE, schema.PRODUCT, FREQUENCY]
            columns += [MODE, CHANNEL] if len(found) == 1 or position in powered else []
            if position in powered or _is_declared(record):
                columns += [*schema.POWERS, schema.MEASURED_AT]
            else:
                columns.remove(TOLERANCE)
            if position == worst[index]:
                columns.append(REPORTED_VALUE)
            result.append(with_entries(line, record, columns, remarks.get(index, "")))
            if not (is_wider(record, line) and not _is_calculation(record) and len(found) == 1 and position in powered):
                used.add(index)
        if not chosen:
            result.append(line)
    return result + [record for index, record in enumerate(records) if index not in used]


def _rank(records: list[Record]) -> tuple[bool, bool, bool]:
    """Measurements first, then tune-up tables with those that name their radio ahead, then calculations."""
    return (
        any(REPORTED_VALUE in record.entries for record in records),
        not any(record.span_mhz and record.span_mhz[0] == record.span_mhz[1] for record in records),
        not any(record.technologies for record in records) and not any(record.span_mhz for record in records),
    )


def joined(tables: list[list[Record]]) -> list[Record]:
    lines: list[Record] = []
    with_powers = [own for records in tables if (own := [record for record in records if record.has_power])]
    for records in sorted(with_powers, key=_rank):
        lines = _join_table(lines, records)
    lenders = lenders_among(record for records in tables for record in records if not record.has_power)
    lenders += lenders_among(lines) if len(with_powers) > 1 else []
    lines = with_unused_gains([each for line in lines for each in lend(line, lenders)], lenders)
    return sorted(lines, key=lambda line: line.order)
