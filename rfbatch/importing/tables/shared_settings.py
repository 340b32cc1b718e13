"""Settings that one table gives for a radio, band or use, lent to the rows of the others."""

import math
from collections.abc import Iterable
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import ImportedEntry, OpenGain, to_fill
from rfbatch.importing.tables import names
from rfbatch.importing.tables.matching import LENT, is_wider, likeness, place, with_entries
from rfbatch.importing.tables.records import SAME_LEVEL_DB, Record, figure, with_chains_counted_once
from rfbatch.importing.terms.gains import has_same_gain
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
from rfbatch.terms.bands import SAME_GAIN_WIDTH
from rfbatch.terms.technologies import CELLULAR_NAMES


def _is_cellular(record: Record) -> bool:
    return not CELLULAR_NAMES.isdisjoint(record.technologies)


def _has_range(record: Record) -> bool:
    span = record.span_mhz
    return span is not None and span[0] < span[1]


def _is_of_same_radio(lender: Record, line: Record) -> bool:
    """Return whether the two share a name or a technology, or an unnamed lender's range covers the line."""
    if lender.text(RADIO) == line.text(RADIO) or not set(lender.technologies).isdisjoint(line.technologies):
        return True
    return not lender.text(RADIO) and _has_range(lender) and line.span_mhz is not None and not is_wider(line, lender)


def _calculation_serves(lender: Record, line: Record) -> bool:
    """Return whether a calculation for a radio's worst row holds for a line of that radio in another table."""
    ours, theirs = lender.span_mhz, line.span_mhz
    if (ours and theirs and not has_same_gain(ours, theirs[0])) or lender.tables <= line.tables:
        return False
    if not _is_cellular(lender):  # its gain holds in every mode, whereas a modem's mode names the band
        lender = replace(
            lender, entries={column: each for column, each in lender.entries.items() if column is not MODE}
        )
    return _is_of_same_radio(lender, line) and likeness(lender, line, False) > 0


def _setting_serves(lender: Record, line: Record) -> bool:
    """Return whether a row of settings, which has no power, holds for a line."""
    can_be_matched = line.technologies or (lender.span_mhz and line.span_mhz) or lender.text(RADIO) == line.text(RADIO)
    if lender.technologies and not can_be_matched:
        return False
    if _has_range(lender) and is_wider(line, lender):
        return False
    is_any_bluetooth = lender.technologies == (names.BLUETOOTH,) and not lender.is_named
    if is_any_bluetooth and line.technologies == (names.BLE,):
        lender = replace(lender, technologies=(names.BLUETOOTH, names.BLE))
    return likeness(lender, line) > 0


def _serves(lender: Record, line: Record) -> bool:
    """Return whether what a lender gives for its radio, band or use holds for a line."""
    if lender.text(USE) and not line.text(USE):
        return False
    return _calculation_serves(lender, line) if lender.has_power else _setting_serves(lender, line)


def _closeness(lender: Record, line: Record) -> tuple[bool, ...]:
    """Return a key that is higher for a lender that says more exactly which rows it is for."""
    return (
        bool(lender.text(ANTENNA) and line.text(ANTENNA)),
        bool(lender.text(USE) and line.text(USE)),
        bool(names.mode_key(lender.text(MODE))) and likeness(lender, line, False) > 1,
        bool(lender.technologies or lender.text(RADIO) or lender.span_mhz or lender.band),
        lender.file == line.file,
    )


def _chain_gains(line: Record, lenders: list[Record]) -> Record:
    """Return a line of several chains with one gain for each, or with a cell to fill if the counts differ."""
    gains = "; ".join(lender.text(GAIN) for lender in lenders)
    is_each = len(lenders) == figure(line.entries, schema.CHAINS)
    entry = (
        ImportedEntry(gains, f"There is one gain for each chain, from {place(lenders[0], line)}.")
        if is_each
        else ImportedEntry(None, f"The documents give {gains}. Type the gain of each chain.")
    )
    return replace(line, entries=line.entries | {GAIN: entry}, tables=line.tables | lenders[0].tables)


def _offers(line: Record, column: Column, lenders: list[Record]) -> list[Record]:
    """Return the closest lenders of a setting, with each value once."""
    offers = [each for each in lenders if column in each.entries]
    offers = [each for each in offers if not each.has_power] or [each for each in offers if column in (GAIN, DISTANCE)]
    if column is schema.CABLE_LOSS:  # that of an antenna comes with its gain
        offers = [each for each in offers if GAIN not in each.entries]
    if not offers or (column is TOLERANCE and MAX_TUNE_UP in line.entries):
        return []
    best = max(_closeness(each, line) for each in offers)
    return list({each.text(column): each for each in offers if _closeness(each, line) == best}.values())


def _are_antennas(offers: list[Record], line: Record) -> bool:
    """Return whether several gains are those of this line's antennas, rather than of other radios or bands."""
    is_placed = bool(line.span_mhz or line.band) or not any(each.span_mhz or each.band for each in offers)
    is_one_radio = len({(each.text(RADIO), each.technologies) for each in offers}) == 1
    return is_placed and is_one_radio and len({each.text(ANTENNA) for each in offers} - {""}) == len(offers)


def _lent_by(lender: Record) -> tuple[Column, ...]:
    return (GAIN, DISTANCE) if lender.has_power else LENT


def _lending_key(record: Record) -> tuple[object, ...]:
    """Return a key that is equal for the rows of one radio and band that would lend the same."""
    span = record.span_mhz
    where: object = span
    if record.has_power and span and not _has_range(record):
        where = round(math.log(span[0]) / (SAME_GAIN_WIDTH / 2))  # neighbouring channels count as one
    columns = [*_lent_by(record), RADIO, ANTENNA, USE, schema.PRODUCT]
    if not record.has_power:
        columns += [MODE, schema.CHANNEL]
    elif _is_cellular(record):
        columns.append(MODE)
    return frozenset(record.tables), record.technologies, record.band, where, *map(record.text, columns)


def lenders_among(records: Iterable[Record]) -> list[Record]:
    """Return the records that have a setting to lend, with only one of those that would lend the same."""
    lenders = (each for each in records if not each.entries.keys().isdisjoint(_lent_by(each)))
    return list({_lending_key(lender): lender for lender in lenders}.values())


def _left_open(gap: ImportedEntry, lenders: list[Record], own: ImportedEntry | None = None) -> ImportedEntry:
    """Return a gain to fill, with the tables that leave it open if they all are tables of settings."""
    if any(each.has_power for each in lenders):
        return gap
    return replace(gap, open_gain=OpenGain(tuple((each.file, each.places[0]) for each in lenders), own))


def _with_setting(lines: list[Record], line: Record, column: Column, offers: list[Record]) -> list[Record]:
    """Return the copies of a line with the one value offered, with each antenna offered, or with a cell to fill."""
    columns = [column, schema.CABLE_LOSS] if column is GAIN else [column]
    if len(offers) == 1:
        if column is GAIN and not offers[0].text(GAIN):
            gap = _left_open(offers[0].entries[GAIN], offers)
            offers = [replace(offers[0], entries=offers[0].entries | {GAIN: gap})]
        return [with_entries(each, offers[0], columns) for each in lines]
    if column is GAIN and _are_antennas(offers, line):
        if (figure(line.entries, schema.CHAINS) or 1) > 1:
            return [_chain_gains(line, offers)]
        return [with_entries(line, each, [*columns, ANTENNA]) for each in offers]
    values = listed((f"{each.text(column)} ({place(each, line)})" for each in offers), "and", 4)
    gap = ImportedEntry(None, f"The documents give {values}. Type the value that applies to this row.")
    gap = _left_open(gap, offers) if column is GAIN else gap
    return [replace(each, entries={column: gap} | each.entries) for each in lines]


def lend(line: Record, lenders: list[Record]) -> list[Record]:
    """Return a line with the settings that it lacks, once for each of its antennas."""
    serving = [
        lender
        for lender in lenders
        if any(column in lender.entries and column not in line.entries for column in _lent_by(lender))
        and _serves(lender, line)
    ]
    lines = [line]
    for column in LENT:
        if column not in line.entries and (offers := _offers(line, column, serving)):
            lines = _with_setting(lines, line, column, offers)
    return [replace(each, entries=with_chains_counted_once(each.entries)) for each in lines]


def with_unused_gains(lines: list[Record], lenders: list[Record]) -> list[Record]:
    """Return the lines with their gain left to fill, where a table of antennas has a higher gain than any of them."""
    marked = list(lines)
    for lender in lenders:
        if lender.has_power or (gain := figure(lender.entries, GAIN)) is None:
            continue
        gain -= figure(lender.entries, schema.CABLE_LOSS) or 0
        own = {index: figure(line.entries, GAIN) for index, line in enumerate(lines) if _serves(lender, line)}
        if all(each is not None and each < gain - SAME_LEVEL_DB for each in own.values()):
            for index, each in own.items():
                line = marked[index]
                reason = f"The row gives {each:g} dBi, but {place(lender, line)} gives {lender.text(GAIN)} dBi."
                is_first = line is lines[index]
                gap = to_fill(GAIN, reason)
                gap = _left_open(gap, [lender], line.entries[GAIN]) if is_first else gap
                marked[index] = replace(line, entries=line.entries | {GAIN: gap})
    return marked
