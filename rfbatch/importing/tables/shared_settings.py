"""Settings that one table gives for a radio, band or use, lent to the rows of the others."""

import math
from collections.abc import Iterable
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import Entry
from rfbatch.importing.tables import names
from rfbatch.importing.tables.matching import LENT, is_wider, likeness, place, with_entries
from rfbatch.importing.tables.records import Record, figure, with_chains_counted_once
from rfbatch.schema import (
    ANTENNA,
    DISTANCE,
    GAIN,
    MAX_TUNE_UP,
    MODE,
    RADIO,
    TOLERANCE,
    USE,
    Column,
)

_ROUNDING_DB = 0.1
_NEAR = 0.04  # of the frequency: the width of a band


def _serves(lender: Record, line: Record) -> bool:
    """Whether what a lender gives for its radio, band or use holds for a line."""
    if lender.text(USE) and not line.text(USE):
        return False
    ours, theirs = lender.span_mhz, line.span_mhz
    if lender.has_power:
        # A calculation for the worst row lends to that radio's other rows in the same band.
        is_near = not (ours and theirs) or ours[0] * (1 - _NEAR) <= theirs[0] <= ours[1] * (1 + _NEAR)
        is_cellular = bool(names.CELLULAR.intersection(lender.technologies))
        is_same = lender.text(RADIO) == line.text(RADIO) or bool(set(lender.technologies) & set(line.technologies))
        is_same |= bool(ours and theirs and ours[0] < ours[1] and not lender.text(RADIO) and not is_wider(line, lender))
        bare = replace(lender, entries={c: e for c, e in lender.entries.items() if c is not MODE or is_cellular})
        return is_same and is_near and bool(lender.tables - line.tables) and likeness(bare, line, False) > 0
    if (
        lender.technologies
        and not line.technologies
        and not (ours and theirs)
        and lender.text(RADIO) != line.text(RADIO)
    ):
        return False
    if ours and ours[0] < ours[1] and is_wider(line, lender):
        return False
    is_general = lender.technologies == (names.BLUETOOTH,) and line.technologies == (names.BLE,)
    if is_general and not lender.is_named:
        lender = replace(lender, technologies=(names.BLUETOOTH, names.BLE))
    return likeness(lender, line) > 0


def _closeness(lender: Record, line: Record) -> tuple[bool, ...]:
    return (
        bool(lender.text(ANTENNA) and line.text(ANTENNA)),
        bool(lender.text(USE) and line.text(USE)),
        bool(names.mode_key(lender.text(MODE))) and likeness(lender, line, False) > 1,
        bool(lender.technologies or lender.text(RADIO) or lender.span_mhz or lender.band),
        lender.file == line.file,
    )


def _chain_gains(line: Record, lenders: list[Record]) -> Record:
    gains = "; ".join(lender.text(GAIN) for lender in lenders)
    is_each = len(lenders) == figure(line.entries, schema.CHAINS)
    entry = (
        Entry(gains, f"One for each chain, from {place(lenders[0], line)}.")
        if is_each
        else Entry(None, f"The documents give {gains}. Type the gain of each chain.")
    )
    return replace(line, entries=line.entries | {GAIN: entry}, tables=line.tables | lenders[0].tables)


def _offers(line: Record, column: Column, lenders: list[Record]) -> list[Record]:
    """The closest lenders of a setting, each figure and antenna once."""
    offers = [each for each in lenders if column in each.entries]
    offers = [each for each in offers if not each.has_power] or [each for each in offers if column in (GAIN, DISTANCE)]
    if column is schema.CABLE_LOSS:  # that of an antenna comes with its gain
        offers = [each for each in offers if GAIN not in each.entries]
    if not offers or (column is TOLERANCE and MAX_TUNE_UP in line.entries):
        return []
    best = max(_closeness(each, line) for each in offers)
    return list({each.text(column): each for each in offers if _closeness(each, line) == best}.values())


def _are_antennas(offers: list[Record], line: Record) -> bool:
    """Whether several gains are those of several antennas for this line, rather than of other radios or bands."""
    is_placed = bool(line.span_mhz or line.band) or not any(each.span_mhz or each.band for each in offers)
    is_one_radio = len({(each.text(RADIO), each.technologies) for each in offers}) == 1
    return is_placed and is_one_radio and len({each.text(ANTENNA) for each in offers} - {""}) == len(offers)


def _lent_by(lender: Record) -> tuple[Column, ...]:
    return (GAIN, DISTANCE) if lender.has_power else LENT


def lenders_among(records: Iterable[Record]) -> list[Record]:
    """Of the rows of one radio and band that would lend the same, only one."""
    lenders = {}
    for record in (each for each in records if not each.entries.keys().isdisjoint(_lent_by(each))):
        span = record.span_mhz
        is_point = record.has_power and span and span[0] == span[1]
        where = round(math.log(span[0]) / (_NEAR / 2)) if span and is_point else span
        has_mode = not record.has_power or names.CELLULAR.intersection(record.technologies)
        columns = (*_lent_by(record), RADIO, ANTENNA, USE, schema.PRODUCT, *([MODE] if has_mode else []))
        channel = "" if record.has_power else record.text(schema.CHANNEL)
        key = (frozenset(record.tables), record.technologies, record.band, where, channel, *map(record.text, columns))
        lenders[key] = record
    return list(lenders.values())


def lend(line: Record, lenders: list[Record]) -> list[Record]:
    """A line with the settings that it lacks: one for each antenna."""
    serving = [
        lender
        for lender in lenders
        if any(column in lender.entries and column not in line.entries for column in _lent_by(lender))
        and _serves(lender, line)
    ]
    lines = [line]
    for column in (each for each in LENT if each not in line.entries):
        offers = _offers(line, column, serving)
        columns = [column, schema.CABLE_LOSS] if column is GAIN else [column]
        if len(offers) == 1:
            lines = [with_entries(each, offers[0], columns) for each in lines]
        elif column is GAIN and offers and _are_antennas(offers, line):
            is_mimo = (figure(line.entries, schema.CHAINS) or 1) > 1
            lines = (
                [_chain_gains(line, offers)]
                if is_mimo
                else [with_entries(line, each, [*columns, ANTENNA]) for each in offers]
            )
        elif offers:
            said = listed((f"{each.text(column)} ({place(each, line)})" for each in offers), "and", 4)
            gap = Entry(None, f"The documents give {said}. Type the one that holds for this row.")
            lines = [replace(each, entries={column: gap} | each.entries) for each in lines]
    return [replace(each, entries=with_chains_counted_once(each.entries)) for each in lines]


def with_unused_gains(lines: list[Record], lenders: list[Record]) -> list[Record]:
    """A gap for the rows' own gain, where a table of antennas has a higher one than any row that it serves."""
    marked = list(lines)
    for lender in lenders:
        if lender.has_power or (gain := figure(lender.entries, GAIN)) is None:
            continue
        gain -= figure(lender.entries, schema.CABLE_LOSS) or 0
        own = {i: figure(line.entries, GAIN) for i, line in enumerate(lines) if _serves(lender, line)}
        if all(each is not None and each < gain - _ROUNDING_DB for each in own.values()):
            for index, each in own.items():
                line = marked[index]
                note = f"The row gives {each:g} dBi, but {place(lender, line)} gives {lender.text(GAIN)} dBi."
                marked[index] = replace(line, entries=line.entries | {GAIN: Entry(None, note)})
    return marked
