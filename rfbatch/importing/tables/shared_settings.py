"""Settings that one table gives for a radio, band or use, given to the rows of the others."""

import math
from collections.abc import Iterable
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables import names
from rfbatch.importing.tables.carrying import carried_column, carried_columns
from rfbatch.importing.tables.matching import SHARED, is_wider, likeness, place, with_entries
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

_OTHER_GAIN = carried_column("Gain in another table (dBi)")


def _is_cellular(record: Record) -> bool:
    return not CELLULAR_NAMES.isdisjoint(record.technologies)


def _has_range(record: Record) -> bool:
    span = record.span_mhz
    return span is not None and span[0] < span[1]


def _is_of_same_radio(source: Record, line: Record) -> bool:
    """Return whether the two share a name or a technology, or an unnamed source's range covers the line."""
    if source.text(RADIO) == line.text(RADIO) or not set(source.technologies).isdisjoint(line.technologies):
        return True
    return not source.text(RADIO) and _has_range(source) and line.span_mhz is not None and not is_wider(line, source)


def _calculation_serves(source: Record, line: Record) -> bool:
    """Return whether a calculation for a radio's worst row holds for a line of that radio in another table."""
    ours, theirs = source.span_mhz, line.span_mhz
    if (ours and theirs and not has_same_gain(ours, theirs[0])) or source.tables <= line.tables:
        return False
    if not _is_cellular(source):  # its gain holds in every mode, whereas a modem's mode names the band
        source = replace(
            source, entries={column: each for column, each in source.entries.items() if column is not MODE}
        )
    return _is_of_same_radio(source, line) and likeness(source, line, False) > 0


def _setting_serves(source: Record, line: Record) -> bool:
    """Return whether a row of settings, which has no power, holds for a line."""
    can_be_matched = line.technologies or (source.span_mhz and line.span_mhz) or source.text(RADIO) == line.text(RADIO)
    if source.technologies and not can_be_matched:
        return False
    if _has_range(source) and is_wider(line, source):
        return False
    is_any_bluetooth = source.technologies == (names.BLUETOOTH,) and not source.is_named
    if is_any_bluetooth and line.technologies == (names.BLE,):
        source = replace(source, technologies=(names.BLUETOOTH, names.BLE))
    return likeness(source, line) > 0


def _serves(source: Record, line: Record) -> bool:
    """Return whether what a source gives for its radio, band or use holds for a line."""
    if source.text(USE) and not line.text(USE):
        return False
    return _calculation_serves(source, line) if source.has_power else _setting_serves(source, line)


def _is_gain_nearby(source: Record, line: Record) -> bool:
    """Return whether an antenna's gain is given for one frequency, in the band of a line that lacks a gain."""
    if source.has_power or GAIN in line.entries or not (source.single_mhz and line.span_mhz):
        return False
    return has_same_gain(line.span_mhz, source.single_mhz) and likeness(source, line, False) > 0


def _closeness(source: Record, line: Record) -> tuple[bool, ...]:
    """Return a key that is higher for a source that says more exactly which rows it is for."""
    return (
        bool(source.text(ANTENNA) and line.text(ANTENNA)),
        bool(source.text(USE) and line.text(USE)),
        bool(names.mode_key(source.text(MODE))) and likeness(source, line, False) > 1,
        bool(source.technologies or source.text(RADIO) or source.span_mhz or source.band),
        source.file == line.file,
    )


def _chain_gains(line: Record, sources: list[Record]) -> Record:
    """Return a line of several chains with one gain for each, or with a cell to fill if the counts differ."""
    gains = "; ".join(source.text(GAIN) for source in sources)
    is_each = len(sources) == figure(line.entries, schema.CHAINS)
    entry = (
        ImportedEntry(gains, f"There is one gain for each chain, from {place(sources[0], line)}.")
        if is_each
        else ImportedEntry(None, f"The documents give {gains}. Type the gain of each chain.")
    )
    return replace(line, entries=line.entries | {GAIN: entry}, tables=line.tables | sources[0].tables)


def _offers(line: Record, column: Column, sources: list[Record]) -> list[Record]:
    """Return the closest sources of a setting, with each value once."""
    offers = [each for each in sources if column in each.entries]
    offers = [each for each in offers if not each.has_power] or [each for each in offers if column in (GAIN, DISTANCE)]
    if column is schema.CABLE_LOSS:  # that of an antenna comes with its gain
        offers = [each for each in offers if GAIN not in each.entries]
    if not offers or (column is TOLERANCE and MAX_TUNE_UP in line.entries):
        return []
    if column is DISTANCE:  # a radio's distance does not overrule its product's or use's
        offers = [each for each in offers if each.text(USE)] or offers
        return list({each.text(column): each for each in offers}.values())
    best = max(_closeness(each, line) for each in offers)
    return list({each.text(column): each for each in offers if _closeness(each, line) == best}.values())


def _are_antennas(offers: list[Record], line: Record) -> bool:
    """Return whether several gains are those of this line's antennas, rather than of other radios or bands."""
    is_placed = bool(line.span_mhz or line.band) or not any(each.span_mhz or each.band for each in offers)
    is_one_radio = len({(each.text(RADIO), each.technologies) for each in offers}) == 1
    return is_placed and is_one_radio and len({each.text(ANTENNA) for each in offers} - {""}) == len(offers)


def _offered_by(source: Record) -> tuple[Column, ...]:
    return (GAIN, DISTANCE) if source.has_power else (*SHARED, *carried_columns(source.entries))


def _source_key(record: Record) -> tuple[object, ...]:
    """Return a key that is equal for the rows of one radio and band that would give the same."""
    span = record.span_mhz
    where: object = span
    if record.has_power and span and not _has_range(record):
        where = round(math.log(span[0]) / (SAME_GAIN_WIDTH / 2))  # neighbouring channels count as one
    columns = [*_offered_by(record), RADIO, ANTENNA, USE, schema.PRODUCT]
    if not record.has_power:
        columns += [MODE, schema.CHANNEL]
    elif _is_cellular(record):
        columns.append(MODE)
    return frozenset(record.tables), record.technologies, record.band, where, *map(record.text, columns)


def sources_among(records: Iterable[Record]) -> list[Record]:
    """Return the records that have a setting to give, with only one of those that would give the same."""
    sources = (each for each in records if not each.entries.keys().isdisjoint(_offered_by(each)))
    return list({_source_key(source): source for source in sources}.values())


def _left_open(gap: ImportedEntry, sources: list[Record]) -> ImportedEntry:
    """Return a gain to fill, with the tables that leave it open if they all are tables of settings."""
    if any(each.has_power for each in sources):
        return gap
    return replace(gap, left_open_by=tuple(f"{each.file}, {each.places[0]}, " for each in sources))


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


def with_settings(line: Record, sources: list[Record]) -> list[Record]:
    """Return a line with the settings that it lacks, once for each of its antennas."""
    serving = [
        source
        for source in sources
        if any(column in source.entries and column not in line.entries for column in _offered_by(source))
        and _serves(source, line)
    ]
    antennas = {source.text(ANTENNA) for source in serving} | {""}
    serving += [each for each in sources if each.text(ANTENNA) not in antennas and _is_gain_nearby(each, line)]
    lines = [line]
    for column in SHARED:
        if column not in line.entries and (offers := _offers(line, column, serving)):
            lines = _with_setting(lines, line, column, offers)
    for source in serving:
        if unused := not source.has_power and carried_columns(source.entries):
            lines = [with_entries(each, source, unused) if _serves(source, each) else each for each in lines]
    return [replace(each, entries=with_chains_counted_once(each.entries)) for each in lines]


def with_unused_gains(lines: list[Record], sources: list[Record]) -> list[Record]:
    """Return the lines with a further column, where a table of antennas has a higher gain than any of them."""
    marked = list(lines)
    for source in sorted(sources, key=lambda each: figure(each.entries, GAIN) or 0):
        if source.has_power or (gain := figure(source.entries, GAIN)) is None:
            continue
        gain -= figure(source.entries, schema.CABLE_LOSS) or 0
        own = {index: figure(line.entries, GAIN) for index, line in enumerate(lines) if _serves(source, line)}
        if all(each is not None and each < gain - SAME_LEVEL_DB for each in own.values()):
            for index in own:
                entry = ImportedEntry(f"{gain:g}", f"This value was taken from {place(source, lines[index])}.")
                marked[index] = replace(lines[index], entries=lines[index].entries | {_OTHER_GAIN: entry})
    return marked
