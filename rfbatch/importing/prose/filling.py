"""A line takes the frequency, gain and tolerance that it lacks from the facts about its radio."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from rfbatch import schema
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, frequency_entry, to_fill
from rfbatch.importing.prose.facts import Fact
from rfbatch.importing.prose.passages import sentences
from rfbatch.importing.prose.subjects import labels_of, subject_of_line
from rfbatch.importing.tables.records import as_directional, is_only_radiated, with_chains_counted_once
from rfbatch.importing.terms.gains import says_directional_gain
from rfbatch.importing.terms.usual_bands import usual_spans
from rfbatch.schema import DUTY, FREQUENCY, GAIN, MAX_TUNE_UP, TOLERANCE, Column
from rfbatch.terms.bands import wifi_band_at
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.subjects import Subject, overlap, subject_of
from rfbatch.terms.technologies import CELLULAR_NAMES, WIFI, has_one_chain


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
        return frequency_entry([(fact.value, fact.highest) for fact in facts], note)
    choice = f" It is the {'lowest' if takes_lowest else 'highest'} one given." if len(facts) > 1 else ""
    entry = ImportedEntry(chosen.value, note + choice)
    return as_directional(entry) if chosen.column is GAIN and says_directional_gain(chosen.words) else entry


def _needs_gain(entries: Entries, gains: Sequence[Fact]) -> bool:
    """Return whether a line lacks a gain, or the only tables that leave it open are those of these facts."""
    if GAIN not in entries:
        has_both_powers = not entries.keys().isdisjoint(schema.RADIATED_POWERS) and not is_only_radiated(entries)
        return not has_both_powers and entries.keys().isdisjoint(schema.MEASURED_FIELDS)
    tables, places = entries[GAIN].left_open_by, tuple(f"{gain.sentence.where}, " for gain in gains)
    return bool(tables) and all(table.startswith(places) for table in tables)


def with_facts(lines: Sequence[Transmission], facts: Sequence[Fact]) -> list[Transmission]:
    """Return the lines with what they lack. Behind a radiated power, the lowest gain is the worst case."""
    closest = cache(lambda column, subject: _closest(facts, column, subject))

    def filled(entries: Entries) -> Entries:
        has_frequency = FREQUENCY in entries or named_frequencies(*labels_of(entries))
        if not has_frequency and (bands := closest(FREQUENCY, subject_of_line(entries))):
            entries = entries | {FREQUENCY: entry_of(bands)}
        subject = subject_of_line(entries)
        if entries.keys().isdisjoint((MAX_TUNE_UP, TOLERANCE)) and (tolerances := closest(TOLERANCE, subject)):
            entries = entries | {TOLERANCE: entry_of(tolerances)}
        if (gains := closest(GAIN, subject)) and _needs_gain(entries, gains):
            return with_chains_counted_once(entries | {GAIN: entry_of(gains, is_only_radiated(entries))})
        return entries

    return [replace(line, entries=filled(line.entries)) for line in lines] if facts else list(lines)


def _radio_name(subject: Subject) -> str:
    name = "/".join(sorted(subject.technologies))
    band = wifi_band_at(subject.spans[0][1] - 1) if name == WIFI.name and subject.spans else None
    return f"{name} {band.name} GHz" if band else name


def stated_transmissions(document: Document, facts: Sequence[Fact]) -> Iterator[Transmission]:
    """Yield a line for each radio and band to which a report without a table of powers gives a power."""
    named = {name for each in sentences([document]) for name in subject_of(each.text).technologies}
    only_radio = Subject(frozenset(named if len(named) == 1 else ()))
    powers: dict[str, list[Fact]] = {}
    for fact in facts:
        if fact.column in schema.POWERS:
            subject = replace(fact.subject, technologies=fact.subject.technologies or only_radio.technologies)
            powers.setdefault(_radio_name(subject), []).append(fact)
    for name, own in powers.items():
        entries = {fact.column: entry_of([each for each in own if each.column is fact.column]) for fact in own}
        if name:
            entries[schema.RADIO] = ImportedEntry(name, "The text names this radio.")
        if duties := _closest(facts, DUTY, subject_of(name)):
            entries[DUTY] = entry_of(duties)
        where = own[0].sentence.place or "text"
        bands = _closest(facts, FREQUENCY, subject_of(name))
        frequencies = [{FREQUENCY: entry_of(bands)}] if bands else [{}]
        if bands and isinstance((cell := entry_of(bands)).value, str):  # each band may be a radio of its own
            frequencies = [{FREQUENCY: replace(cell, value=band)} for band in cell.value.split("; ")]
        yield from (Transmission(entries | frequency, document.name, where) for frequency in frequencies)
