"""The many powers of a radio or SAR test report, summarised as the highest of each radio and band."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import counted, listed, plain
from rfbatch.importing.entries import ImportedEntry, TableOutcome
from rfbatch.importing.tables import names
from rfbatch.importing.tables.records import Record, figure, noted
from rfbatch.importing.tables.table_report import ReadTable
from rfbatch.schema import CHANNEL, FREQUENCY, GAIN, MODE, REPORTED_VALUE, Column
from rfbatch.terms.bands import bands_of
from rfbatch.terms.chains import chains_named, says_mimo

_FEWEST_OTHER_TESTS = 2  # tables, in a test report
_MOST_ROWS_KEPT = 40  # of a test report, before they are summarised
_LEVELS = (*schema.POWERS, schema.SAR_1G, schema.SAR_10G)
_MOST_PLACES_NAMED = 3


def _long_test_reports(read: list[ReadTable], lines: list[Record]) -> list[str]:
    """Return the files that report other tests, and many powers without an exposure result."""
    files = [each.table.file for each in read if each.lookalike and each.lookalike.is_of_a_test]
    return [
        file
        for file in dict.fromkeys(files)
        if files.count(file) >= _FEWEST_OTHER_TESTS and len(_powers_of(file, lines)) > _MOST_ROWS_KEPT
    ]


def _powers_of(file: str, lines: list[Record]) -> list[Record]:
    return [line for line in lines if line.file == file and REPORTED_VALUE not in line.entries]


def _shared(line: Record, column: Column) -> Hashable:
    """Return what the rows of one summary must have in common in a column."""
    has_gains_by_chain = ";" in line.text(GAIN)  # the highest total power then need not give the highest EIRP
    if column in _LEVELS and not has_gains_by_chain:
        return bool(line.text(column)), line.text(column).count(";")
    return line.text(column)


def _group_key(line: Record, band_start_mhz: float) -> Hashable:
    """Return a key that is equal for rows that differ only in their power, mode and channel within a band."""
    mode = line.text(MODE)
    band = band_start_mhz if line.span_mhz else (line.band or names.mode_in(mode) or mode)
    settings = {(each, _shared(line, each)) for each in line.entries if each not in (MODE, CHANNEL, FREQUENCY)}
    return band, chains_named(mode), says_mimo(mode), frozenset(settings)


def _highest(group: list[Record], column: Column) -> Record:
    readable = [line for line in group if line.text(column)] or group
    return max(readable, key=lambda line: figure(line.entries, column) or 0)


def _summary(group: list[Record]) -> Record:
    """Return one row with the highest of each power, over all the frequencies of the group."""
    if len(group) == 1:
        return group[0]
    highest = {column: _highest(group, column) for column in _LEVELS if column in group[0].entries}
    first = next(iter(highest.values()), group[0])
    note = f"This row stands for {counted(len(group), 'row')} of the test report, and takes their highest value."
    entries = {column: entry for column, entry in first.entries.items() if column is not CHANNEL}
    entries |= {column: noted(line.entries[column], note) for column, line in highest.items()}
    if ends := sorted({mhz for line in group for mhz in line.span_mhz or ()}):
        span = f"{plain(ends[0])}-{plain(ends[-1])}" if len(ends) > 1 else ends[0]
        entries[FREQUENCY] = ImportedEntry(span, "This covers all the rows that this row stands for.")
    places = list(dict.fromkeys(place for line in (first, *highest.values()) for place in line.places))
    return replace(first, entries=entries, places=places, tables={number for line in group for number in line.tables})


def _summaries(lines: list[Record]) -> list[Record]:
    groups = defaultdict(list)
    starts_mhz = bands_of([line.span_mhz[0] if line.span_mhz else 0 for line in lines])
    for line, start_mhz in zip(lines, starts_mhz, strict=True):
        groups[_group_key(line, start_mhz)].append(line)
    return list(map(_summary, groups.values()))


def _outcome(file: str, rows: int, summaries: list[Record]) -> TableOutcome:
    places = listed(dict.fromkeys(line.places[0] for line in summaries), most=_MOST_PLACES_NAMED)
    outcome = (
        f"This is a test report, and not an RF exposure report. Its {rows} rows of powers were imported as "
        f"{counted(len(summaries), 'row')}, with the highest power of each radio and band. These come from {places}. "
        "Check that they include the tune-up tolerance."
    )
    return TableOutcome(file, "all tables", "", outcome, needs_look=True)


def with_test_reports_summarised(lines: list[Record], read: list[ReadTable]) -> tuple[list[Record], list[TableOutcome]]:
    """Return the lines with those of each long test report summarised, and a remark on each such report."""
    outcomes = []
    for file in _long_test_reports(read, lines):
        own = _powers_of(file, lines)
        summaries = _summaries(own)
        lines = [line for line in lines if line.file != file or REPORTED_VALUE in line.entries] + summaries
        outcomes.append(_outcome(file, len(own), summaries))
    return sorted(lines, key=lambda line: line.order), outcomes
