"""A line takes what it lacks from the facts about its radio, or from what is usual, or gets a cell to fill."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from rfbatch import schema
from rfbatch.importing import entries
from rfbatch.importing.document import Document, Sentence
from rfbatch.importing.entries import UNKNOWN, Entries, ImportedEntry, Transmission, grouped, text_of, to_fill
from rfbatch.importing.prose.facts import Fact
from rfbatch.importing.tables.records import as_directional, is_only_radiated, tune_up_dbm, with_chains_counted_once
from rfbatch.importing.terms.gains import says_directional_gain
from rfbatch.importing.terms.usual_bands import usual_spans
from rfbatch.rules import DEFAULT_RULES
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.rules.fcc.d01 import FCC_D01
from rfbatch.schema import DISTANCE, DUTY, FREQUENCY, GAIN, MAX_TUNE_UP, RULES, TOLERANCE, Column
from rfbatch.terms.bands import WIFI_2_4_GHZ, wifi_band_at
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.subjects import Subject, overlap, subject_of
from rfbatch.terms.technologies import CELLULAR_NAMES, WIFI, has_one_chain

# With one of these a label may name a band, as "LoRa 433" and "Zigbee sub-GHz" do, or have several, as 802.11ax does.
_NAMES_OWN_BAND = re.compile(r"(?i)sub|halow|11 ?(?:a[dhxy]|be)|(?<![\d.])(?!802)[1-9]\d{2,3}(?!\d)|\d ?g(?:hz)?\b")
_EXCLUSION_DBM = 13.01  # 20 mW
_NEAREST = "The documents give no clear distance for their exclusion, so the worst case is used."
_NOT_GIVEN = "The documents do not give this value."
_SEVERAL_CHAINS = "There are several chains. Type Total if the power is that of all chains, or else Per chain."
_NO_GAIN = (
    "The documents give no gain, and compare this power itself with the low-power exclusion level of EN 62479. "
    "0 dBi does the same. Type the antenna's peak gain if you know it."
)


def may_be_for(fact: Fact, line: Subject) -> bool:
    """Return whether nothing says that a fact is about another radio or band than a line's."""
    if fact.column is not FREQUENCY:
        is_of_chains = says_directional_gain(fact.words)
        return fact.subject.may_be(line) and not (is_of_chains and has_one_chain(" ".join(line.technologies)))
    span = (fact.value, fact.highest)
    if math.isnan(sum(span)):
        return fact.subject.may_be(line)
    usual = [each for name in line.technologies for each in usual_spans(name, "")]
    is_named = fact.subject.technologies and fact.subject.technologies <= line.technologies
    is_likely = is_named or any(overlap(span, each) for each in usual)
    is_likely = is_likely or not (usual or (line.technologies & CELLULAR_NAMES and wifi_band_at(fact.value)))
    return bool(is_likely) and replace(fact.subject, spans=(span,)).may_be(line)


def _closest(facts: Sequence[Fact], column: Column, line: Subject) -> list[Fact]:
    """Return the facts that name a line's radio and antenna, or else all that may be for it."""
    own = [fact for fact in facts if fact.column is column and may_be_for(fact, line)]
    named = [fact for fact in own if line.technologies and fact.subject.names_radio]
    has_bands = not line.technologies.isdisjoint((WIFI.name, *CELLULAR_NAMES))  # which may name it alone
    own = [fact for fact in named if has_bands or fact.subject.shares_radio(line)] or named or own
    return [fact for fact in own if line.antennas and fact.subject.antennas >= line.antennas] or own


def entry_of(facts: Sequence[Fact], takes_lowest: bool = False) -> ImportedEntry:
    """Return the cell for the facts of one column: all their frequencies, or else their highest figure."""
    if unclear := next((fact for fact in facts if math.isnan(fact.value + fact.highest)), None):
        return to_fill(unclear.column, f"A figure in the text is not clear: {unclear.sentence.cited}.")
    chosen = (min if takes_lowest else max)(facts, key=lambda fact: fact.value)
    note = f"From the text: {chosen.sentence.cited}."
    if chosen.column is FREQUENCY:
        return entries.frequency_entry([(fact.value, fact.highest) for fact in facts], note)
    choice = f" It is the {'lowest' if takes_lowest else 'highest'} one given." if len(facts) > 1 else ""
    entry = ImportedEntry(chosen.value, note + choice)
    return as_directional(entry) if chosen.column is GAIN and says_directional_gain(chosen.words) else entry


def _lacks_frequency(row: Entries) -> bool:
    return FREQUENCY not in row and not named_frequencies(*entries.labels_of(row))


def _needs_gain(row: Entries, gains: Sequence[Fact]) -> bool:
    """Return whether a line lacks a gain, or the only tables that leave it open are those of these facts."""
    if GAIN not in row:
        has_both_powers = not row.keys().isdisjoint(schema.RADIATED_POWERS) and not is_only_radiated(row)
        return not has_both_powers and row.keys().isdisjoint(schema.MEASURED_FIELDS)
    tables, places = row[GAIN].left_open_by, tuple(f"{gain.sentence.where}, " for gain in gains)
    return bool(tables) and all(table.startswith(places) for table in tables)


def add_facts(rows: Sequence[Entries], facts: Sequence[Fact]) -> None:
    """Give the rows what they lack. Behind a radiated power, the lowest gain is the worst case."""
    closest = cache(lambda column, subject: _closest(facts, column, subject))
    for row in rows if facts else ():
        if _lacks_frequency(row) and (bands := closest(FREQUENCY, entries.subject_of_line(row))):
            row[FREQUENCY] = entry_of(bands)
        subject = entries.subject_of_line(row)
        if row.keys().isdisjoint((MAX_TUNE_UP, TOLERANCE)) and (tolerances := closest(TOLERANCE, subject)):
            row[TOLERANCE] = entry_of(tolerances)
        if (gains := closest(GAIN, subject)) and _needs_gain(row, gains):
            counted_once = with_chains_counted_once(row | {GAIN: entry_of(gains, is_only_radiated(row))})
            row.clear()
            row.update(counted_once)


def stated_transmissions(document: Document, facts: Sequence[Fact]) -> Iterator[Transmission]:
    """Yield a line for each radio and band to which a report without a table of powers gives a power."""
    named = {name for each in document.sentences for name in subject_of(each.text).technologies}
    only_radio = named if len(named) == 1 else set()

    def radio_of(fact: Fact) -> str:
        name, spans = "/".join(sorted(fact.subject.technologies or only_radio)), fact.subject.spans
        band = wifi_band_at(spans[0][1] - 1) if name == WIFI.name and spans else None
        return f"{name} {band.name} GHz" if band else name

    for name, powers in grouped((fact for fact in facts if fact.column in schema.POWERS), radio_of).items():
        own = [*powers, *_closest(facts, DUTY, subject_of(name)), *_closest(facts, FREQUENCY, subject_of(name))]
        row = {column: entry_of(each) for column, each in grouped(own, lambda fact: fact.column).items()}
        if name:
            row[schema.RADIO] = ImportedEntry(name, "The text names this radio.")
        cell, rows = row.get(FREQUENCY), [row]
        if cell and isinstance(cell.value, str):  # each band may be a radio of its own
            rows = [row | {FREQUENCY: replace(cell, value=band)} for band in cell.value.split("; ")]
        yield from (Transmission(each, document.name, powers[0].sentence.place or "text") for each in rows)


def assume_usual_band(row: Entries) -> None:
    """Give a row without a frequency the usual band of its technology. Wi-Fi is at 2.4 GHz unless it says more."""
    if not _lacks_frequency(row):
        return
    line, rules = entries.subject_of_line(row), text_of(row, RULES) or DEFAULT_RULES[0]
    spans = [span for name in line.technologies for span in usual_spans(name, rules)]
    if line.spans:
        spans = [span for span in spans if any(overlap(span, named) for named in line.spans)]
    elif _NAMES_OWN_BAND.search(" ".join(entries.labels_of(row))) or len(line.technologies) > 1:
        return
    else:
        spans = [span for span in spans if wifi_band_at(span[0]) in (WIFI_2_4_GHZ, None)]
    note = f"The documents give no frequency, so this is the technology's usual band under {rules}. Please check it."
    if spans:
        row[FREQUENCY] = entries.frequency_entry(spans, note)


def assume_low_power_settings(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Give the rows the distance and the gain that repeat the report's low-power exclusion, where they lack them."""

    def says(pattern: str) -> bool:
        return any(each.says(pattern) for each in sentences)

    rules = {id for text in entries.texts_of(rows, RULES) for id in text.split(", ")}
    is_sar = rules == {"FCC-D01"} and says(r"sar (?:test )?exclusion") and not says(r"\bmpe\b|power density|\b20 ?cm")
    is_european = rules <= {"EU", "UK"} and says(r"62479|50663|low[ -]power exclusion")
    if is_european and says(r"62311|50665|50385|\bv/m\b"):
        is_european = all((dbm := tune_up_dbm(row)) is not None and dbm <= _EXCLUSION_DBM for row in rows)
    lacks_gain = is_european and not says(r"(?<![a-z])db[id]\b|\bgain\b")
    for row in rows if is_sar or is_european else ():
        if not text_of(row, DISTANCE) and text_of(row, schema.DEVICE_TYPE) in ("", "Portable"):
            row[DISTANCE] = ImportedEntry(schema.PORTABLE_DISTANCE_CM, _NEAREST)
        kinds = [row.keys().isdisjoint(kind) for kind in (schema.CONDUCTED_POWERS, schema.RADIATED_POWERS)]
        if lacks_gain and sum(kinds) == 1:  # both kinds of power imply a gain
            row.setdefault(GAIN, ImportedEntry(0.0, _NO_GAIN))


def _required(row: Entries) -> list[Column]:
    """Return the columns in which `run` refuses an empty cell. D01's SAR test exclusion needs no gain."""
    filled = {column for column in row if text_of(row, column)}
    required = [DISTANCE, FREQUENCY] if _lacks_frequency(row) else [DISTANCE]
    if not filled.isdisjoint(schema.MEASURED_FIELDS):
        return required
    if filled.isdisjoint(schema.POWERS):
        required += [column for column in schema.POWERS if column in row] or [MAX_TUNE_UP]
    cm = row[DISTANCE].value if DISTANCE in row else None
    is_exclusion = text_of(row, schema.RULES) == FCC_D01.id and not (isinstance(cm, float) and cm >= FAR_FROM_CM)
    needs_gain = filled.isdisjoint(schema.RADIATED_POWERS) and (GAIN in row or not is_exclusion)
    return [*required, GAIN] if needs_gain else required


def mark_gaps(row: Entries) -> None:
    """Make a cell to fill of each that is empty or missing, with the note that it already has or the usual one."""
    required = _required(row)
    powers = "".join(text_of(row, column) for column in schema.CONDUCTED_POWERS)
    if text_of(row, schema.CHAINS) not in ("", "1") and powers and ";" not in powers:
        row.setdefault(schema.POWER_BASIS, ImportedEntry(None, _SEVERAL_CHAINS))
    for column in [column for column in (*required, *row) if not text_of(row, column)]:
        gap = row[column] if column in row and row[column].note else to_fill(column, _NOT_GIVEN)
        takes_default = column not in (FREQUENCY, *required) and column.kind not in (schema.Kind.NAME, schema.Kind.TEXT)
        row[column] = replace(gap, value=UNKNOWN if takes_default else None)
    if row[DISTANCE].value is None and (kind := row.pop(schema.DEVICE_TYPE, None)):
        # A device type would stand in for the distance.
        row[DISTANCE] = ImportedEntry(None, f"{row[DISTANCE].note} The device type is given as {kind.value}.")
