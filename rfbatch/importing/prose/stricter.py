"""Text that is stricter than the tables. It seldom says for which rows, so it leaves a gap or its place is named."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.decibels import ROUNDING_DB, to_db
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import Entries, ImportedEntry, subject_of_line, text_of, texts_of, to_fill
from rfbatch.importing.prose.facts import Fact
from rfbatch.importing.prose.filling import entry_of, may_be_for
from rfbatch.importing.prose.product import worn_distances
from rfbatch.importing.tables import records
from rfbatch.importing.tables.records import SAME_LEVEL_DB, figure, is_only_radiated, tune_up_dbm
from rfbatch.importing.terms.gains import calculated_gains
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHAINS, DISTANCE, DUTY, GAIN, MAX_TUNE_UP, MIMO, RADIO, REFLECTION, TOLERANCE
from rfbatch.terms.bands import band_of, wifi_band_at
from rfbatch.terms.chains import chains_named, says_mimo, says_per_chain
from rfbatch.terms.subjects import Subject, band_name, overlap, subject_of
from rfbatch.terms.technologies import has_one_chain
from rfbatch.terms.together import affirmed, has_denial

_GROUND_REFLECTION = 2.56  # OET Bulletin 65
_REFLECTS = r"^(?!.*(?:ignor|neglect)).*(?:ground.reflect|reflection factor)"
_OF_ARRAY = r"\b(?<!omni.)directional|total|array|combined|mimo|beamform|log"
_THE_PRODUCT = r"(?:the|this) (?:eut|dut|product|device|equipment|unit|module|host)"
_IS_WORN = (
    rf"^{_THE_PRODUCT} is (?:(?!not |for |with )\S+ ){{0,3}}?\S*(?:worn(?! by| at least| more than)|wearable|watch"
    r"|glasses|headset|headphone|earbud|earphone|wristband|bracelet|pendant|smartphone)(?!.*(?:charg|dock))"
)
_HAS_RADIOS = re.compile(
    rf"(?:(?:note|remark)s? ?\d? ?[:.] ?)?"
    rf"(?:{_THE_PRODUCT} (?:also )?(?:supports|contains|includes|has)|contains|(?:product|eut)(?: name)? ?[:|])"
    r"(.*?)(?=[;☐□]|\b(?:but|if|when|not?|without)\b|$)"
)
_LABELLED = r"^(?!note|remark)[a-z][^:|]{0,40}[:|][^|]{1,80}(?:\|[^|]+\|[^|]+)?$"
_RATIO_OF_PART = r"\b(?:module|radio|transmitter)\b.*\bratio (?:is|of|=) ?\d"


def _is_below(row: Entries, fact: Fact) -> bool:
    """Return whether a row surely has less than a fact states."""
    if fact.column not in schema.POWERS:
        own = figure(row, fact.column)
        has_array_gain = fact.column is GAIN and CHAINS in row and fact.sentence.says(_OF_ARRAY)
        return own is not None and own < fact.value - SAME_LEVEL_DB and not has_array_gain
    gain_dbi = figure(row, GAIN) or 0
    may_be_radiated = fact.column is schema.EIRP or not re.search("conducted|tune", fact.words)
    added_db = -gain_dbi if is_only_radiated(row) else gain_dbi * may_be_radiated
    added_db = max(0, added_db) + 2 * float(to_db(figure(row, CHAINS) or 1))
    return (dbm := tune_up_dbm(row)) is not None and not fact.value <= dbm + added_db + SAME_LEVEL_DB + ROUNDING_DB


def _mark_figures(rows: Sequence[Entries], facts: Sequence[Fact]) -> Iterator[Sentence]:
    """Leave a gap for each figure that is higher than in all its rows. Yield the sentences with such a power."""
    subjects = [subject_of_line(row) for row in rows]
    for fact in (each for each in facts if each.column is not schema.FREQUENCY):
        meant = {subject for subject in set(subjects) if may_be_for(fact, subject)}
        own = [row for row, subject in zip(rows, subjects, strict=True) if subject in meant]
        if fact.column in (GAIN, TOLERANCE, DUTY):
            own = [row for row in own if fact.column is not GAIN or not is_only_radiated(row)]
            for row in own if all(_is_below(row, fact) for row in own) else ():
                said = f"The row has {text_of(row, fact.column)}, but the text says {fact.sentence.cited}."
                row[fact.column] = to_fill(fact.column, said)
        elif all(_is_below(row, fact) for row in own) and not (own and "peak" in fact.words):
            if fact.column is MAX_TUNE_UP and len(texts_of(own, RADIO)) == 1:
                for row in own:
                    row[MAX_TUNE_UP] = entry_of([fact])
            else:
                yield fact.sentence


def _rows_meant(rows: Sequence[Entries], sentence: Sentence) -> list[Entries]:
    return [row for row in rows if subject_of(sentence.text).may_be(subject_of_line(row))]


def _mark_per_chain(rows: Sequence[Entries], sentence: Sentence) -> None:
    """Mark a power that is given per chain."""
    is_plain = not sentence.spans_cells and not sentence.says(r"\b(?:sum\w*|total|limit|if|measur\w+)\b")
    if is_plain and sentence.says(r"\bpowers?\b") and says_per_chain(sentence.text):
        for row in _rows_meant(rows, sentence):
            if not is_only_radiated(row) and not has_one_chain(text_of(row, RADIO)):
                row |= records.per_chain(row, sentence.cited) | row


def _mark_directional(rows: Sequence[Entries], sentence: Sentence) -> None:
    """Count the chains once in a row of several, if the text calculates its gain with them."""
    gains = calculated_gains(sentence.scanned)
    meant = _rows_meant(rows, sentence) if gains else []
    own = [row for row in meant if CHAINS in row or says_mimo(text_of(row, schema.MODE))]
    # If a row has the gain of one antenna, the calculation is for that row, and an equal gain is by chance.
    results = {gain.dbi for gain in gains if all(figure(row, GAIN) != gain.antenna_dbi for row in own)}
    for row in (each for each in own if figure(each, GAIN) in results):
        if CHAINS not in row:
            row.setdefault(schema.POWER_BASIS, records.INCLUDED[schema.POWER_BASIS])
        row.setdefault(MIMO, ImportedEntry("Included", f"{records.DIRECTIONAL} The text says {sentence.cited}."))


def _mark_worn(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Leave the distance to fill where the product is worn nearer than any row says."""
    nearest_cm = min((cm for row in rows if (cm := figure(row, DISTANCE)) is not None), default=0)
    worn = [each for cm, each in worn_distances(sentences).items() if max(cm, schema.PORTABLE_DISTANCE_CM) < nearest_cm]
    worn += [each for each in sentences if nearest_cm >= FAR_FROM_CM and each.says(_IS_WORN)]
    for row in rows if worn else ():
        row[DISTANCE] = to_fill(DISTANCE, f"The rows have {nearest_cm:g} cm, but the text says {worn[0].cited}.")


def _mark_reflection(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Give the rows the ground reflection that only the text has, or leave it to fill."""
    claims = (each for each in sentences if each.says(_REFLECTS) and not has_denial(each.text))
    if (claim := next(claims, None)) and not any(REFLECTION in row for row in rows):
        note = f"The text says {claim.cited}."
        is_plain = claim.says(r"^ground reflection[\w ()]*\W+(?:yes|2\.56)\W*$")
        for row in rows:
            row[REFLECTION] = ImportedEntry(_GROUND_REFLECTION, note) if is_plain else to_fill(REFLECTION, note)


def mark_stricter_text(rows: Sequence[Entries], facts: Sequence[Fact], sentences: Sequence[Sentence]) -> list[Sentence]:
    """Leave cells of the rows to fill. Return the sentences that give a power which no row reaches."""
    for mark in (_mark_per_chain, _mark_directional):
        for sentence in sentences:
            mark(rows, sentence)
    _mark_worn(rows, sentences)
    _mark_reflection(rows, sentences)
    return list(dict.fromkeys(_mark_figures(rows, facts)))


def not_assessed(rows: Sequence[Entries], facts: Sequence[Fact], sentences: Sequence[Sentence]) -> dict[str, Sentence]:
    """Return the bands and technologies that the text gives the product, but for which there is no row."""
    lines = {subject_of_line(row) for row in rows}
    bands = {
        fact: replace(fact.subject, spans=((fact.value, fact.highest),))
        for fact in facts
        if fact.column is schema.FREQUENCY and not math.isnan(fact.value + fact.highest)
        if fact.subject.names_radio or fact.value < fact.highest
    }
    assessed = [band.spans[0] for band in bands.values() if any(map(band.may_be, lines))]
    missing = {}
    for fact, band in bands.items():
        # A report may assess one part of a Wi-Fi band as the worst case of all its parts.
        wifi = wifi_band_at(fact.value)
        parts = [span for span in assessed if wifi and wifi_band_at(span[0]) is wifi]
        whole = replace(band, spans=(band_of(fact.value),)) if fact.value == fact.highest else band
        if not any(map(whole.may_be, lines)) and not (parts and all(overlap(parts[0], span) for span in parts)):
            missing[band_name(band, band.spans[0])] = fact.sentence
            lines.add(band)
    for sentence in sentences:
        if match := _HAS_RADIOS.match(sentence.scanned):
            missing |= dict.fromkeys(_without_row(match[1], sentence, lines), sentence)
    return missing


def _without_row(words: str, sentence: Sentence, lines: set[Subject]) -> list[str]:
    """Return the technologies that some words of a sentence name, and that transmit but have no row."""
    named = () if sentence.says("disabled|receive[ -]only") else sorted(subject_of(words).technologies)
    return [name for name in named if not any(map(Subject(frozenset({name})).may_be, lines))]


def together_with_unknown(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> Iterator[Sentence]:
    """Yield the claims that a radio without a row transmits with another. The sentence before may name that radio."""
    lines, is_one_radio = set(map(subject_of_line, rows)), len(texts_of(rows, RADIO)) == 1
    for before, claim in zip([*sentences[:1], *sentences], sentences, strict=False):
        if not claim.claims_together:
            continue
        named = subject_of(claim.text).technologies
        refers_back = len(named) < 2 and claim.text.endswith(".") and not before.spans_cells
        for each in (before, claim) if refers_back else (claim,):
            words = affirmed(each.text) or ("" if has_denial(each.text) else each.text)
            is_of_two = refers_back or len(named) > 1
            if (is_of_two and _without_row(words, each, lines)) or (is_one_radio and each.says(_RATIO_OF_PART)):
                yield each


def chains_described(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> list[Sentence]:
    """Return the labels with a value, such as "Antenna | 2T2R", that count chains of which no row knows."""
    is_named = any(map(says_mimo, texts_of(rows, schema.PRODUCT, schema.MODE, schema.ANTENNA)))
    if is_named or len(texts_of(rows, schema.ANTENNA)) > 1 or any(CHAINS in row or MIMO in row for row in rows):
        return []
    return [each for each in sentences if each.says(_LABELLED) and chains_named(each.text)]
