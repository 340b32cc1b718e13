"""The records of several tables, joined into one for each transmission."""

from collections import defaultdict
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.importing.tables.line_index import single_frequency_mhz
from rfbatch.importing.tables.matching import LENT, SETUP, is_wider, with_entries
from rfbatch.importing.tables.pairing import Match, is_calculation, is_declared, matches_of
from rfbatch.importing.tables.records import Record, figure
from rfbatch.importing.tables.shared_settings import lend, lenders_among, with_unused_gains
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, MODE, RADIO, REPORTED_VALUE, USE, Column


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
        columns = [*LENT, *schema.MEASURED_FIELDS, RADIO, ANTENNA, USE, schema.PRODUCT, FREQUENCY]
        if self.match.adds_power or len(self.match.positions) == 1:
            columns += [MODE, CHANNEL]
        if self.match.adds_power or is_declared(self.record):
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
        result += [with_entries(line, claim.record, claim.columns, claim.match.remark) for claim in upheld] or [line]
        exhausted |= {claim.index for claim in upheld if claim.is_exhausted_by(line)}
    return result + [record for index, record in enumerate(records) if index not in exhausted]


def _rank(records: list[Record]) -> tuple[bool, bool, bool]:
    """Put measurements first, then tune-up tables with those that name their radio ahead, then calculations."""
    has_results = any(REPORTED_VALUE in record.entries for record in records)
    has_channels = any(single_frequency_mhz(record) is not None for record in records)
    names_radio = any(record.technologies or record.span_mhz for record in records)
    return has_results, not has_channels, not names_radio


def join_tables(tables: list[list[Record]]) -> list[Record]:
    """Return a record for each transmission in the documents' order, with the settings that other tables give."""
    lines: list[Record] = []
    with_powers = [own for records in tables if (own := [record for record in records if record.has_power])]
    for records in sorted(with_powers, key=_rank):
        lines = _with_table(lines, records)
    lenders = lenders_among(record for records in tables for record in records if not record.has_power)
    if len(with_powers) > 1:
        lenders += lenders_among(lines)
    lines = with_unused_gains([each for line in lines for each in lend(line, lenders)], lenders)
    return sorted(lines, key=lambda line: line.order)
