"""The records of several tables, joined into one for each transmission."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from rfbatch import schema
from rfbatch.importing.entries import ImportedEntry
from rfbatch.importing.tables.carrying import carried_columns
from rfbatch.importing.tables.matching import SETUP, SHARED, is_wider, with_entries
from rfbatch.importing.tables.pairing import Match, is_calculation, matches_of
from rfbatch.importing.tables.records import Record, figure, is_declared
from rfbatch.importing.tables.shared_settings import sources_among, with_settings, with_unused_gains
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, MODE, RADIO, REPORTED_VALUE, USE, Column
from rfbatch.terms.text import loose_key

_BETWEEN_PRODUCTS = re.compile(r"[;,&]| and ")


@dataclass(frozen=True)
class _Claim:
    """A record's claim to be the same transmission as one line."""

    index: int  # of the record in its table
    record: Record
    match: Match
    is_worst: bool  # the line has the highest power of those that the record matches

    @property
    def columns(self) -> list[Column]:
        """Return the columns that the line may take from the record."""
        columns = [*SHARED, *schema.MEASURED_FIELDS, RADIO, ANTENNA, USE, schema.PRODUCT, FREQUENCY]
        columns += carried_columns(self.record.entries)
        if self.match.adds_power or len(self.match.positions) == 1:
            columns += [MODE, CHANNEL]
        if self.match.adds_power or is_declared(self.record.entries):
            columns += [*schema.POWERS, schema.MEASURED_AT]
        else:
            columns.remove(schema.TOLERANCE)
        return [*columns, REPORTED_VALUE] if self.is_worst else columns

    def is_exhausted_by(self, line: Record) -> bool:
        """Tell whether the line stands for the whole record. A power for a band outlasts its only measured channel."""
        adds_power_to_one_line = self.match.adds_power and len(self.match.positions) == 1
        return not (adds_power_to_one_line and is_wider(self.record, line) and not is_calculation(self.record))


def _strength(line: Record) -> tuple[float, float]:
    return line.level_dbm or 0, figure(line.entries, schema.MEASURED) or 0


def _claims(records: list[Record], lines: list[Record]) -> dict[int, list[_Claim]]:
    """Return the claims on each line, by its position."""
    claims = defaultdict(list)
    for index, match in matches_of(records, lines).items():
        worst = max(match.positions, key=lambda position: _strength(lines[position]))
        for position in match.positions:
            claims[position].append(_Claim(index, records[index], match, position == worst))
    return claims


def _upheld(claims: list[_Claim]) -> list[_Claim]:
    """Return the closest claims. Two records that differ only in their labels or power cannot both be the line."""
    best = max((claim.match.likeness for claim in claims), default=None)
    by_setup = defaultdict(list)
    for claim in claims:
        if claim.match.likeness is best:
            by_setup[tuple(map(claim.record.text, (*SETUP, ANTENNA, USE)))].append(claim)
    return [claim for claim, *rivals in by_setup.values() if not rivals]


def _with_table(lines: list[Record], records: list[Record]) -> list[Record]:
    """Return the lines with what a further table adds to them, and then the table's other records."""
    claims = _claims(records, lines)
    result, exhausted = [], set[int]()
    for position, line in enumerate(lines):
        upheld = _upheld(claims[position])
        result += [with_entries(line, claim.record, claim.columns) for claim in upheld] or [line]
        exhausted |= {claim.index for claim in upheld if claim.is_exhausted_by(line)}
    return result + [record for index, record in enumerate(records) if index not in exhausted]


def _rank(records: list[Record]) -> tuple[bool, bool, bool]:
    """Put measurements first, then tune-up tables with those that name their radio ahead, then calculations."""
    has_results = any(REPORTED_VALUE in record.entries for record in records)
    has_channels = any(record.single_mhz for record in records)
    names_radio = any(record.technologies or record.span_mhz for record in records)
    return has_results, not has_channels, not names_radio


def _joined(tables: Collection[list[Record]]) -> list[Record]:
    """Return a record for each transmission of one product, with the settings that other tables give."""
    lines: list[Record] = []
    with_powers = [own for records in tables if (own := [record for record in records if record.has_power])]
    for records in sorted(with_powers, key=_rank):
        lines = _with_table(lines, records)
    sources = sources_among(record for records in tables for record in records if not record.has_power)
    if len(with_powers) > 1:
        sources += sources_among(lines)
    return with_unused_gains([each for line in lines for each in with_settings(line, sources)], sources)


def _products_in(cell: str, known: dict[str, str]) -> list[str]:
    """Return the products that a cell lists, or all the known ones if it names none."""
    if cell in ("", schema.ALL_PRODUCTS):
        return list(known.values()) or [cell]
    keys = list(map(loose_key, _BETWEEN_PRODUCTS.split(cell)))
    return [known[key] for key in keys] if all(key in known for key in keys) else [cell]


def _with_own_eirps(lines: list[Record]) -> Iterator[Record]:
    """Leave an EIRP to fill where one row's EIRP would serve a higher gain too."""
    for _, run in groupby(lines, lambda line: line.order):
        copies = [(line, figure(line.entries, schema.GAIN) or 0) for line in run]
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
