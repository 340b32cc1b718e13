"""Records of several tables joined into one for each transmission."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import names, roles
from rfbatch.importing.tables.figures import SAME_DB
from rfbatch.importing.tables.records import Record, figure, noted
from rfbatch.reading.text import loose_key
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

_SETUP = (GAIN, schema.CABLE_LOSS, DISTANCE, schema.DUTY)
_LABELS = (RADIO, MODE, CHANNEL, FREQUENCY, ANTENNA, USE, schema.PRODUCT)
LENT = (*_SETUP, TOLERANCE, *roles.MEASUREMENTS, *roles.CHOICES, schema.CHAINS, schema.REFLECTION)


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


def _channel(record: Record) -> str:
    return loose_key(record.text(CHANNEL)).lstrip("0").replace("middle", "mid") or record.text(CHANNEL)[:1]


def _same_channel(one: Record, other: Record) -> bool:
    ours, theirs = one.span_mhz, other.span_mhz
    if ours and theirs:
        return any(a[0] - 0.01 <= b[0] and b[1] <= a[1] + 0.01 for a, b in ((ours, theirs), (theirs, ours)))
    return not (_channel(one) and _channel(other)) or _channel(one) == _channel(other)


def _likeness(one: Record, other: Record, by_channel: bool = True) -> int:
    """0 if they cannot be the same transmission; the higher, the more of their labels agree."""
    if (by_channel and not _same_channel(one, other)) or not _same_radio(one, other):
        return 0
    for column, key in ((schema.PRODUCT, loose_key), (USE, loose_key), (ANTENNA, names.antenna_key)):
        ours, theirs = key(one.text(column)), key(other.text(column))
        if ours and theirs and ours != theirs:
            return 0
    first, second = names.mode_key(one.text(MODE)), names.mode_key(other.text(MODE))
    if not (names.covers(first, second) or names.covers(second, first)):
        return 0
    return 1 + 2 * bool(first and second) + 2 * bool(first and first == second)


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


def _place(lender: Record, line: Record) -> str:
    return lender.places[0] if lender.file == line.file else f"{lender.file}, {lender.places[0]}"


def _with(line: Record, lender: Record, columns: Iterable[Column], remark: str = "") -> Record:
    note = f"From {_place(lender, line)}. {remark}".strip()
    taken = {
        column: lender.entries[column]
        if column in _LABELS or (lender.entries[column].note and len(lender.tables) > 1)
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
        places=list(dict.fromkeys([*line.places, *[_place(lender, line)] * bool(taken)])),
        technologies=line.technologies or (lender.technologies if RADIO in taken else ()),
        is_named=is_named,
        tables=line.tables | lender.tables,
    )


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


def _is_wider(record: Record, line: Record) -> bool:
    """Whether a record covers frequencies that the line does not."""
    ours, theirs = record.span_mhz, line.span_mhz
    return bool(ours and theirs and (ours[0] < theirs[0] - 0.01 or ours[1] > theirs[1] + 0.01))


def _matches(record: Record, lines: list[Record], candidates: list[int]) -> tuple[int, list[int], list[int]]:
    """How alike they are, the lines that a record belongs to, and those among them whose power it gives."""
    scores = {
        index: score
        for index in candidates
        if (score := _likeness(record, lines[index])) and not _differ(record.entries, lines[index].entries, _SETUP)
    }
    adds = [
        i
        for i in scores
        if _is_declared(record)
        and not _is_declared(lines[i])
        and not _differ(record.entries, lines[i].entries, [MEASURED])
    ]
    adds += [
        i
        for i in scores
        if not _is_declared(record)
        and not _is_calculation(record)
        and record.entries.keys().isdisjoint(lines[i].entries.keys() & set(schema.POWERS))
    ]
    adds += [
        i
        for i in scores
        if schema.FIELD_STRENGTH in record.entries
        and lines[i].entries.keys().isdisjoint(schema.RADIATED_POWERS)
        and record.span_mhz == lines[i].span_mhz
    ]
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
    groups = {(lines[i].order[0], lines[i].text(MODE)) for i in taken if _likeness(record, lines[i], False)}
    free = [
        i
        for i, line in enumerate(lines)
        if i not in taken and (line.order[0], line.text(MODE)) in groups and not _is_declared(line)
    ]
    numbers = [_channel(each) for each in (record, *(lines[i] for i in free))]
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
    claims = defaultdict(list)
    for index, found in joined.items():
        for line in found:
            claims[line].append(index)
    result, used = [], set[int]()
    for position, line in enumerate(lines):
        best = max((matches[index][0] for index in claims[position]), default=0)
        setups = defaultdict(list)
        for index in (each for each in claims[position] if matches[each][0] == best):
            setups[tuple(records[index].text(column) for column in (*_SETUP, ANTENNA, USE))].append(index)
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
            if position == max(found, key=lambda i: (lines[i].level_dbm or 0, figure(lines[i].entries, MEASURED) or 0)):
                columns.append(REPORTED_VALUE)
            result.append(_with(line, record, columns, remarks.get(index, "")))
            if not (
                _is_wider(record, line) and not _is_calculation(record) and len(found) == 1 and position in powered
            ):
                used.add(index)
        if not chosen:
            result.append(line)
    return result + [record for index, record in enumerate(records) if index not in used]


def _lend(line: Record, lenders: list[Record]) -> list[Record]:
    """A line with the settings that other tables give for its radio or band: one for each antenna."""
    missing = [column for column in LENT if column not in line.entries]
    own = [lender for lender in lenders if _serves(lender, line)]
    lines = [line]
    for column in missing:
        offers = [lender for lender in own if column in lender.entries]
        if lenders_first := [lender for lender in offers if not lender.has_power]:
            offers = lenders_first
        offers = [each for each in offers if not each.has_power or column in (GAIN, DISTANCE)]
        if (
            not offers
            or (column is schema.CABLE_LOSS and GAIN in missing)
            or (column is schema.CABLE_LOSS and offers[0].entries.keys() >= {GAIN})
        ):
            continue
        if column is TOLERANCE and MAX_TUNE_UP in line.entries:
            continue
        best = max(_closeness(each, line) for each in offers)
        offers = [each for each in offers if _closeness(each, line) == best]
        distinct = list({each.text(column): each for each in offers}.values())
        columns = [column, ANTENNA, schema.CABLE_LOSS] if column is GAIN else [column]
        is_placed = bool(line.span_mhz or line.band) or not any(each.span_mhz or each.band for each in distinct)
        is_one_radio = len({(each.text(RADIO), each.technologies) for each in distinct}) == 1
        if len(distinct) == 1:
            lines = [_with(each, distinct[0], [c for c in columns if c is not ANTENNA]) for each in lines]
        elif (
            column is GAIN
            and is_placed
            and is_one_radio
            and len({each.text(ANTENNA) for each in distinct} - {""}) == len(distinct)
        ):
            if (figure(line.entries, schema.CHAINS) or 1) == 1:
                lines = [_with(line, lender, columns) for lender in distinct]
            else:
                lines = [_chain_gains(line, distinct)]
        else:
            said = listed((f"{each.text(column)} ({_place(each, line)})" for each in distinct), "and", 4)
            gap = Entry(None, f"The documents give {said}. Type the one that holds for this row.")
            lines = [replace(each, entries=each.entries | {column: gap}) for each in lines]
    return lines


def _chain_gains(line: Record, lenders: list[Record]) -> Record:
    gains = "; ".join(lender.text(GAIN) for lender in lenders)
    is_each = len(lenders) == figure(line.entries, schema.CHAINS)
    entry = (
        Entry(gains, f"One for each chain, from {_place(lenders[0], line)}.")
        if is_each
        else Entry(None, f"The documents give {gains}. Type the gain of each chain.")
    )
    return replace(line, entries=line.entries | {GAIN: entry}, tables=line.tables | lenders[0].tables)


def _closeness(lender: Record, line: Record) -> tuple[bool, ...]:
    return (
        bool(lender.text(ANTENNA) and line.text(ANTENNA)),
        bool(lender.text(USE) and line.text(USE)),
        bool(names.mode_key(lender.text(MODE))) and _likeness(lender, line, False) > 1,
        bool(lender.technologies or lender.text(RADIO) or lender.span_mhz or lender.band),
        lender.file == line.file,
    )


def _serves(lender: Record, line: Record) -> bool:
    """Whether what a lender gives for its radio, band or use holds for a line."""
    if lender.text(USE) and not line.text(USE):
        return False
    ours, theirs = lender.span_mhz, line.span_mhz
    if lender.has_power:
        # A calculation for the worst row lends to that radio's other rows in the same band.
        is_near = not (ours and theirs) or abs(ours[0] - theirs[0]) <= 0.04 * ours[0]
        is_cellular = bool(names.CELLULAR.intersection(lender.technologies))
        is_same = lender.text(RADIO) == line.text(RADIO) or bool(set(lender.technologies) & set(line.technologies))
        bare = replace(lender, entries={c: e for c, e in lender.entries.items() if c is not MODE or is_cellular})
        return is_same and is_near and bool(lender.tables - line.tables) and _likeness(bare, line, False) > 0
    if (
        lender.technologies
        and not line.technologies
        and not (ours and theirs)
        and lender.text(RADIO) != line.text(RADIO)
    ):
        return False
    if ours and theirs and ours[0] < ours[1] and theirs[0] < theirs[1]:
        if not ours[0] - 0.01 <= theirs[0] <= theirs[1] <= ours[1] + 0.01:
            return False
    is_general = lender.technologies == (names.BLUETOOTH,) and line.technologies == (names.BLE,)
    if is_general and not lender.is_named:
        lender = replace(lender, technologies=(names.BLUETOOTH, names.BLE))
    return _likeness(lender, line) > 0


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
    lenders = {
        (record.order[0], *(record.text(c) for c in (*LENT, *_LABELS) if c is not CHANNEL)): record
        for record in (*lines, *(each for records in tables for each in records if not each.has_power))
        if record.entries.keys() & ({GAIN, DISTANCE} if record.has_power else set(LENT))
    }
    general = [each for each in lenders.values() if not each.has_power]
    every = list(lenders.values())
    lent = [
        each
        for line in lines
        for each in _lend(line, general if {GAIN, DISTANCE} <= line.entries.keys() or len(with_powers) == 1 else every)
    ]
    return sorted(lent, key=lambda line: line.order)
