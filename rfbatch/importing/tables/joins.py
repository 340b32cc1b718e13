"""The records of several tables, joined into one for each transmission, with the settings that other tables give."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import groupby

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables import names
from rfbatch.importing.tables.carrying import carried_column, carried_columns
from rfbatch.importing.tables.matching import SHARED, is_wider, likeness, place, with_entries, with_table
from rfbatch.importing.tables.records import SAME_LEVEL_DB, Record, figure, magnitude, with_chains_counted_once
from rfbatch.importing.terms.gains import has_same_gain
from rfbatch.schema import ANTENNA, CABLE_LOSS, DISTANCE, GAIN, MODE, RADIO, USE, Column
from rfbatch.terms.bands import SAME_GAIN_WIDTH
from rfbatch.terms.technologies import CELLULAR_NAMES
from rfbatch.terms.text import loose_key

_BETWEEN_PRODUCTS = re.compile(r"[;,&]| and ")
_OTHER_GAIN = carried_column("Gain in another table (dBi)")


def _serves(source: Record, line: Record) -> bool:
    """Return whether a row of settings, or a calculation for a radio's worst row, holds for a line."""
    ours, theirs, has_same_name = source.span_mhz, line.span_mhz, source.text(RADIO) == line.text(RADIO)
    has_range = ours and not source.single_mhz
    if source.text(USE) and not line.text(USE):
        return False
    if not source.has_power:
        if (source.technologies, line.technologies) == ((names.BLUETOOTH,), (names.BLE,)) and not source.is_named:
            source = replace(source, technologies=line.technologies)
        can_be_matched = not source.technologies or line.technologies or (ours and theirs) or has_same_name
        return bool(can_be_matched and not (has_range and is_wider(line, source)) and likeness(source, line))
    if (ours and theirs and not has_same_gain(ours, theirs[0])) or source.tables <= line.tables:
        return False
    if CELLULAR_NAMES.isdisjoint(source.technologies):  # its gain holds in every mode; a modem's mode names the band
        source = replace(source, entries=source.entries | {MODE: ImportedEntry("")})
    covers_line = not source.text(RADIO) and has_range and theirs and not is_wider(line, source)
    is_same_radio = has_same_name or covers_line or set(source.technologies).intersection(line.technologies)
    return bool(is_same_radio and likeness(source, line, False))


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


def _offers(line: Record, column: Column, sources: list[Record]) -> list[Record]:
    """Return the closest sources of a setting, with each value once."""
    offers = [each for each in sources if column in each.entries]
    offers = [each for each in offers if not each.has_power] or [each for each in offers if column in (GAIN, DISTANCE)]
    if column is CABLE_LOSS:  # that of an antenna comes with its gain
        offers = [each for each in offers if GAIN not in each.entries]
    if not offers or (column is schema.TOLERANCE and schema.MAX_TUNE_UP in line.entries):
        return []
    if column is DISTANCE:  # a radio's distance does not overrule its product's or use's
        offers = [each for each in offers if each.text(USE)] or offers
        return list({each.text(column): each for each in offers}.values())
    best = max(_closeness(each, line) for each in offers)
    return list({each.text(column): each for each in offers if _closeness(each, line) == best}.values())


def _offered_by(source: Record) -> tuple[Column, ...]:
    return (GAIN, DISTANCE) if source.has_power else (*SHARED, *carried_columns(source.entries))


def _sources_among(records: Iterable[Record]) -> list[Record]:
    """Return the records that have a setting to give, with only one of those that would give the same."""
    sources = {}
    for record in (each for each in records if not each.entries.keys().isdisjoint(_offered_by(each))):
        mhz = record.has_power and record.single_mhz  # the neighbouring channels of a calculation count as one
        where = round(math.log(mhz) / (SAME_GAIN_WIDTH / 2)) if mhz else record.span_mhz
        modes = [MODE] if CELLULAR_NAMES.intersection(record.technologies) else []
        columns = [*_offered_by(record), RADIO, ANTENNA, USE, *(modes if record.has_power else [MODE, schema.CHANNEL])]
        sources[frozenset(record.tables), record.technologies, record.band, where, *map(record.text, columns)] = record
    return list(sources.values())


def _on_antennas(line: Record, offers: list[Record]) -> list[Record]:
    """Return a line for each antenna, or one with a gain for each chain, unless the gains are of several radios."""
    is_placed = line.span_mhz or line.band or not any(each.span_mhz or each.band for each in offers)
    is_one_radio = len({(each.text(RADIO), each.technologies) for each in offers}) == 1
    if not (is_placed and is_one_radio and len({each.text(ANTENNA) for each in offers} - {""}) == len(offers)):
        return []
    if (chains := magnitude(line.entries, schema.CHAINS)) <= 1:
        return [with_entries(line, each, [GAIN, CABLE_LOSS, ANTENNA]) for each in offers]
    gains = "; ".join(each.text(GAIN) for each in offers)
    entry = ImportedEntry(gains, f"There is one gain for each chain, from {place(offers[0], line)}.")
    if len(offers) != chains or not all(each.text(GAIN) for each in offers):
        entry = ImportedEntry(None, f"The documents give {gains}. Type the gain of each chain.")
    return [replace(line, entries=line.entries | {GAIN: entry}, tables=line.tables | offers[0].tables)]


def _with_setting(lines: list[Record], line: Record, column: Column, offers: list[Record]) -> list[Record]:
    """Return the copies of a line with the one value offered, with each antenna offered, or with a cell to fill."""
    # The description may yet settle a gain that only tables of settings leave open.
    may_be_settled = column is GAIN and not any(each.has_power for each in offers)
    tables = tuple(f"{each.file}, {each.places[0]}, " for each in offers if may_be_settled)
    source, *others = offers
    if not others:
        if tables and not source.text(GAIN):
            source = replace(
                source, entries=source.entries | {GAIN: replace(source.entries[GAIN], left_open_by=tables)}
            )
        return [with_entries(each, source, [GAIN, CABLE_LOSS] if column is GAIN else [column]) for each in lines]
    if column is GAIN and (copies := _on_antennas(line, offers)):
        return copies
    values = listed((f"{each.text(column)} ({place(each, line)})" for each in offers), "and", 4)
    note = f"The documents give {values}. Type the value that applies to this row."
    return [
        replace(each, entries={column: ImportedEntry(None, note, left_open_by=tables)} | each.entries) for each in lines
    ]


def _with_settings(line: Record, sources: list[Record]) -> list[Record]:
    """Return a line with the settings that it lacks, once for each of its antennas."""
    useful = (each for each in sources if (each.entries.keys() - line.entries.keys()).intersection(_offered_by(each)))
    serving = [source for source in useful if _serves(source, line)]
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


def _with_unused_gains(lines: list[Record], sources: list[Record]) -> list[Record]:
    """Return the lines with a further column, where a table of antennas has a higher gain than any of them."""
    marked = list(lines)
    for source in sorted(sources, key=lambda each: figure(each.entries, GAIN) or 0):
        if source.has_power or (gain := figure(source.entries, GAIN)) is None:
            continue
        gain -= figure(source.entries, CABLE_LOSS) or 0
        own = {index: figure(line.entries, GAIN) for index, line in enumerate(lines) if _serves(source, line)}
        if all(each is not None and each < gain - SAME_LEVEL_DB for each in own.values()):
            for index in own:
                entry = ImportedEntry(f"{gain:g}", f"This value was taken from {place(source, lines[index])}.")
                marked[index] = replace(lines[index], entries=lines[index].entries | {_OTHER_GAIN: entry})
    return marked


def _rank(records: list[Record]) -> tuple[bool, bool, bool]:
    """Put measurements first, then tune-up tables with those that name their radio ahead, then calculations."""
    has_results = any(schema.REPORTED_VALUE in record.entries for record in records)
    has_channels = any(record.single_mhz for record in records)
    names_radio = any(record.technologies or record.span_mhz for record in records)
    return has_results, not has_channels, not names_radio


def _joined(tables: Collection[list[Record]]) -> list[Record]:
    """Return a record for each transmission of one product, with the settings that other tables give."""
    with_powers = [own for records in tables if (own := [record for record in records if record.has_power])]
    lines = reduce(with_table, sorted(with_powers, key=_rank)) if with_powers else []
    settings = [record for records in tables for record in records if not record.has_power]
    sources = _sources_among(settings + lines if len(with_powers) > 1 else settings)
    return _with_unused_gains([each for line in lines for each in _with_settings(line, sources)], sources)


def _products_in(cell: str, known: dict[str, str]) -> list[str]:
    """Return the products that a cell lists, or all the known ones if it names none."""
    if cell in ("", schema.ALL_PRODUCTS):
        return list(known.values()) or [cell]
    keys = list(map(loose_key, _BETWEEN_PRODUCTS.split(cell)))
    return [known[key] for key in keys] if all(key in known for key in keys) else [cell]


def _with_own_eirps(lines: list[Record]) -> Iterator[Record]:
    """Leave an EIRP to fill where one row's EIRP would serve a higher gain too."""
    for _, run in groupby(lines, lambda line: line.order):
        copies = [(line, figure(line.entries, GAIN) or 0) for line in run]
        lowest_dbi = min(gain_dbi for _, gain_dbi in copies)
        for line, gain_dbi in copies:
            shared = [column for column in schema.RADIATED_POWERS if column in line.entries and gain_dbi > lowest_dbi]
            gap = ImportedEntry(None, "The document's value serves several antennas. Type the value for this one.")
            yield replace(line, entries=line.entries | dict.fromkeys(shared, gap)) if shared else line


def join_tables(tables: list[list[Record]]) -> list[Record]:
    """Return a record for each transmission, in the documents' order. Each product is joined by itself."""
    cells = dict.fromkeys(record.text(schema.PRODUCT) for records in tables for record in records)
    known = {loose_key(cell): cell for cell in cells if loose_key(cell) and not _BETWEEN_PRODUCTS.search(cell)}
    known |= {loose_key(cell): cell for cell in cells if loose_key(cell) and _products_in(cell, known) == [cell]}
    by_product: dict[str, dict[int, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for number, records in enumerate(tables):
        for record in records:
            for product in _products_in(record.text(schema.PRODUCT), known):
                named = {schema.PRODUCT: ImportedEntry(product)} if product else {}
                by_product[product][number].append(replace(record, entries=record.entries | named))
    lines = (line for own in by_product.values() for line in _joined(own.values()))
    return list(_with_own_eirps(sorted(lines, key=lambda line: line.order)))
