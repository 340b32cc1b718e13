"""The description's frequencies and gains, given to the lines that lack them."""

import math
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from functools import cache

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.description.facts import Band, Description, Gain
from rfbatch.importing.entries import Discrepancy, Entries, ImportedEntry, OpenGain, Transmission
from rfbatch.importing.prose.subjects import labels_of, subject_of_line
from rfbatch.importing.tables.records import (
    SAME_LEVEL_DB,
    as_directional,
    figure,
    is_only_radiated,
    with_chains_counted_once,
)
from rfbatch.importing.terms.usual_bands import USUAL_BANDS, usual_spans
from rfbatch.rules import DEFAULT_RULES
from rfbatch.schema import FREQUENCY, GAIN
from rfbatch.terms.bands import WIFI_2_4_GHZ, WIFI_5_GHZ, Span, wifi_band_at
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.subjects import Subject, overlap
from rfbatch.terms.technologies import WIFI, has_one_chain

# With one of these numbers a label may name a band, as "LoRa 433" and "Zigbee sub-GHz" do.
_NAMES_OWN_BAND = re.compile(r"(?i)sub|halow|11 ?a[dhy]|(?<![\d.])(?!802)[1-9]\d{2,3}(?!\d)|\d ?g(?:hz)?\b")
_NEWER_WIFI = re.compile(r"(?i)11 ?(?:ax|be)|\b(?:he|eht) ?\d")


def _with(line: Transmission, column: schema.Column, entry: ImportedEntry | None) -> Transmission:
    return replace(line, entries=line.entries | {column: entry}) if entry else line


def _frequency_entry(spans: Iterable[Span], note: str) -> ImportedEntry:
    """Return a Frequency cell for the spans, of which those that overlap become one."""
    merged: list[Span] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            earlier_low, earlier_high = merged.pop()
            low, high = earlier_low, max(high, earlier_high)
        merged.append((low, high))
    (low, high), *others = merged
    if low == high and not others:
        return ImportedEntry(float(low), note)
    return ImportedEntry("; ".join(f"{a:.10g}" if a == b else f"{a:.10g}-{b:.10g}" for a, b in merged), note)


def _is_usual(span: Span, technologies: Iterable[str]) -> bool:
    return any(overlap(span, usual) for name in technologies for usual in usual_spans(name, ""))


def _is_plausible(band: Band, line: Subject, technologies: Set[str]) -> bool:
    """Return whether a band may be that of a line, rather than of another of the product's technologies."""
    named = band.subject.technologies
    if not line.technologies or (named and named <= line.technologies):
        return True
    if line.technologies <= USUAL_BANDS.keys():
        return _is_usual(band.span_mhz, line.technologies)
    return not _is_usual(band.span_mhz, (named or technologies) - line.technologies)


def _described_frequency(line: Subject, bands: Sequence[Band], technologies: Set[str]) -> ImportedEntry | None:
    possible = [
        band
        for band in bands
        if replace(band.subject, spans=(band.span_mhz,)).may_be(line) and _is_plausible(band, line, technologies)
    ]
    if not (own := [band for band in possible if band.subject.shares_radio(line)] or possible):
        return None
    note = f"From the description of the product ({own[0].source})."
    return _frequency_entry((band.span_mhz for band in own), note)


def _usual_frequency(line: Subject, label: str, description: Description, rules: str) -> ImportedEntry | None:
    by_technology = [usual_spans(name, rules) for name in line.technologies]
    spans = [span for each in by_technology for span in each]
    if not all(by_technology) or (_NAMES_OWN_BAND.search(label) and not line.spans):
        return None
    if line.spans:
        spans = [span for span in spans if any(overlap(span, named) for named in line.spans)]
    elif WIFI.name in line.technologies:
        # Wi-Fi is in the 2.4 GHz band alone, unless something points to another.
        subjects = [each.subject for each in description.radios] + [each.subject for each in description.gains]
        named = {wifi_band_at(high - 1) for subject in subjects for _, high in subject.spans}
        named |= {WIFI_2_4_GHZ, WIFI_5_GHZ} if _NEWER_WIFI.search(label) else {WIFI_2_4_GHZ}
        spans = [(low, high) for low, high in spans if wifi_band_at(low) in {*named, None}]
    names = listed(sorted(line.technologies))
    note = f"The documents give no frequency, so this is the usual band of {names} under {rules}. Please check it."
    return _frequency_entry(spans, note) if spans else None


def with_frequencies(lines: Sequence[Transmission], description: Description, product: Entries) -> list[Transmission]:
    """Return the lines, with the described or else the usual band where they have no frequency."""
    rules = str(product[schema.RULES].value or "") if schema.RULES in product else ""
    subjects = [*(subject_of_line(line.entries) for line in lines), *(each.subject for each in description.radios)]
    technologies = {name for subject in subjects for name in subject.technologies}

    @cache
    def frequency(subject: Subject, label: str) -> ImportedEntry | None:
        described = _described_frequency(subject, description.bands, technologies)
        return described or _usual_frequency(subject, label, description, rules or DEFAULT_RULES[0])

    joined = []
    for line in lines:
        radio, mode, channel = labels_of(line.entries)
        has_own = FREQUENCY in line.entries or named_frequencies(radio, mode, channel)
        entry = None if has_own else frequency(subject_of_line(line.entries), f"{radio} {mode}")
        joined.append(_with(line, FREQUENCY, entry))
    return joined


def _closeness(gain: Subject, line: Subject) -> int:
    """Return a rank that is higher for a gain that says more exactly that it is for this line."""
    if not line.technologies:
        return 0
    is_band_of_wifi = WIFI.name in line.technologies and gain.spans
    if not gain.technologies.isdisjoint(line.technologies) or is_band_of_wifi or gain.band_numbers:
        return 2
    return 1 if gain.names_radio else 0


def _gains_for(line: Subject, gains: Sequence[Gain]) -> list[Gain]:
    """Return the gains that the description gives most exactly for a line's radio, band and antenna."""
    is_single = has_one_chain(" ".join(line.technologies))
    possible = [gain for gain in gains if gain.subject.may_be(line) and not (gain.is_directional and is_single)]
    best = max((_closeness(gain.subject, line) for gain in possible), default=0)
    # A gain that names no radio, and is higher than all that do, may be that of a further antenna for any of them.
    highest_named = max((gain.dbi for gain in gains if gain.subject.names_radio), default=-math.inf)
    closest = [gain for gain in possible if _closeness(gain.subject, line) == best or gain.dbi > highest_named]
    return [gain for gain in closest if line.antennas and gain.subject.antennas >= line.antennas] or closest


def _highest(gains: Iterable[Gain]) -> Gain:
    return max(gains, key=lambda gain: gain.dbi)


def _has_any(line: Transmission, columns: Iterable[schema.Column]) -> bool:
    return any(column in line.entries for column in columns)


def _behind_radiated(gains: Sequence[Gain]) -> ImportedEntry:
    """Return the lowest gain, which gives the highest conducted power behind a radiated one."""
    lowest = min(gains, key=lambda gain: gain.dbi)
    return ImportedEntry(lowest.dbi, f"This is the lowest gain in the description of the product ({lowest.source}).")


def _described_gain(gains: Sequence[Gain]) -> ImportedEntry:
    highest, values = _highest(gains), sorted({gain.dbi for gain in gains})
    choice = f" It is the highest of {listed(f'{dbi:g}' for dbi in values)} dBi." if len(values) > 1 else ""
    entry = ImportedEntry(highest.dbi, f"From the description of the product ({highest.source}).{choice}")
    return replace(entry, is_directional=highest.is_directional)


def _with_gain(line: Transmission, gain: ImportedEntry | None) -> Transmission:
    """Return the line with a gain. A directional gain does not get the gain of the chains again."""
    basis = line.entries.get(schema.POWER_BASIS)
    has_total = schema.CHAINS in line.entries and not (basis and basis.value == "Per chain")
    if gain and gain.is_directional and has_total:
        return replace(line, entries=with_chains_counted_once(line.entries | {GAIN: as_directional(gain)}))
    return _with(line, GAIN, gain)


def _settled(open_gain: OpenGain, gains: Sequence[Gain]) -> ImportedEntry | None:
    """Return the gain of a line that tables left open, if each of those tables is among the sources of its gains."""
    if not all(any(gain.source.holds(*table) for gain in gains) for table in open_gain.tables):
        return None
    if not open_gain.own:
        return _described_gain(gains)
    # The row's own gain returns only if `with_higher_gains` will weigh the higher one.
    highest, own_dbi = _highest(gains), figure({GAIN: open_gain.own}, GAIN)
    return open_gain.own if own_dbi is not None and _is_plain(highest) and highest.dbi > own_dbi else None


def with_gains(lines: Sequence[Transmission], gains: Sequence[Gain]) -> list[Transmission]:
    """Return the lines, with the highest gain that is described for them where they need one."""
    gains_for = cache(lambda subject: _gains_for(subject, gains))

    def gain_of(line: Transmission) -> ImportedEntry | None:
        entry = line.entries.get(GAIN)
        is_needed = entry.open_gain is not None if entry else not _has_any(line, schema.MEASURED_FIELDS)
        if not is_needed or not (own := gains_for(subject_of_line(line.entries))):
            return None
        if not entry and _has_any(line, schema.RADIATED_POWERS):
            return _behind_radiated(own) if is_only_radiated(line.entries) else None
        return _settled(entry.open_gain, own) if entry and entry.open_gain else _described_gain(own)

    return [_with_gain(line, gain_of(line)) for line in lines]


def _is_plain(gain: Gain) -> bool:
    """Return whether a gain holds without a condition. `with_stricter_text` leaves the others to the user."""
    return gain.is_labelled and not gain.is_directional


def _with_gain_of(line: Transmission, gain: Gain) -> Transmission:
    """Return a copy of a line with the described gain, and without the results that were printed for its own."""
    note = (
        f"This row repeats the row above with the higher gain that the description gives ({gain.source}). "
        "Delete it if that gain does not apply."
    )
    entries = {column: entry for column, entry in line.entries.items() if column is not schema.REPORTED_VALUE}
    return replace(line, entries=entries | {GAIN: ImportedEntry(gain.dbi, note)})


def with_higher_gains(
    lines: Sequence[Transmission], gains: Sequence[Gain]
) -> tuple[list[Transmission], list[Discrepancy]]:
    """Return the lines, each followed by a copy if the description gives it a higher gain that no line uses."""
    plain = list(filter(_is_plain, gains))
    gains_for = cache(lambda subject: _gains_for(subject, plain))
    served: dict[Gain, dict[int, float]] = {}
    for index, line in enumerate(lines):
        if not is_only_radiated(line.entries) and (own_dbi := figure(line.entries, GAIN)) is not None:
            for gain in gains_for(subject_of_line(line.entries)):
                served.setdefault(gain, {})[index] = own_dbi
    unused = [gain for gain, own in served.items() if max(own.values()) < gain.dbi - SAME_LEVEL_DB]
    higher = {index: gain for gain in sorted(unused, key=lambda gain: gain.dbi) for index in served[gain]}
    joined = []
    for index, line in enumerate(lines):
        joined += [line, _with_gain_of(line, higher[index])] if index in higher else [line]
    discrepancies = [
        Discrepancy(
            *gain.source,
            f"The description gives an antenna gain of {gain.dbi:g} dBi, but the results use at most "
            f"{max(served[gain].values()):g} dBi. The workbook has rows for both gains.",
        )
        for gain in dict.fromkeys(higher.values())
    ]
    return joined, discrepancies
