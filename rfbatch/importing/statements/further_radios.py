"""The radios that only the text gives, beside the tables of the others. Without them, the sum would be too low."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.description.figures import gains_in
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, to_fill
from rfbatch.importing.gaps import text_of
from rfbatch.importing.prose.passages import Sentence, sentences
from rfbatch.importing.prose.subjects import subject_of_line
from rfbatch.importing.statements.powers import powers_in, radio_in, spans_in
from rfbatch.importing.tables.records import figure, tune_up_dbm
from rfbatch.importing.terms import descriptions
from rfbatch.importing.terms.usual_bands import usual_spans
from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, PRODUCT, RADIO, USE
from rfbatch.terms.bands import band_of
from rfbatch.terms.subjects import Subject
from rfbatch.terms.technologies import technologies_in

_HARDWARE = r"(?:module|radio|transmitter|transceiver|modem)s?\b"
# The group has the words that say which radio it is.
_INTRODUCES = re.compile(
    rf"\b(?:contains|includes|incorporates|integrates|has|(?:equipped|fitted|co-?located) with) "
    rf"([^,;()]{{0,60}}?){_HARDWARE}"
)
_ANOTHER = re.compile(rf"\b(?:second|another|additional|further) (?:\S+ ){{0,3}}{_HARDWARE}")
_DOES_NOT_TRANSMIT = re.compile(
    r"\b(?:no|not|never|without|disabled|deactivated|unused|passive|receive[ -]only|if|when)\b"
)
_FURTHER = "No table gives this radio, but the text says {}. Delete its rows if it does not transmit."
_SAME_DISTANCE = "This is the separation distance of the radios in the tables."


def _names(words: str) -> list[str]:
    """Return the radios that some words name, with the band or hardware of a single one."""
    words = descriptions.without_absent_radios(words)
    return [name] if (name := radio_in(words)) else list(technologies_in(words))


def _figures(words: str, sentence: Sentence) -> Iterator[Entries]:
    """Yield the highest gain in a radio's words, once with each of their frequencies."""
    note = f"From the text: {sentence.cited}."
    gains = [each.high for each in gains_in(words)]
    gain = {GAIN: ImportedEntry(max(gains), note)} if gains else {}
    frequencies = [low if low == high else f"{low:g}-{high:g}" for low, high in spans_in(words)]
    yield from [gain | {FREQUENCY: ImportedEntry(each, note)} for each in frequencies] or [gain]


def _with_powers(sentence: Sentence, title: str) -> Iterator[tuple[str, Entries]]:
    """Yield the name and the entries of each power in a sentence. An unnamed one needs an introduction or a title."""
    text = sentence.scanned
    names = _names(text)
    is_of_radio = _INTRODUCES.search(text) or _ANOTHER.search(text)
    for column, dbm, lead in powers_in(text, bool(is_of_radio)):
        names = _names(lead) or names
        power = {column: ImportedEntry(round(dbm, 3), f"From the text: {sentence.cited}.")}
        for name in names or [""]:
            for entries in _figures(_words_on(name, text), sentence):
                if name or (is_of_radio and FREQUENCY in entries):
                    yield name, entries | power
                elif title:
                    yield title, entries | power


def _words_on(name: str, text: str) -> str:
    """Return the clauses of a text from the one that names a radio up to one that names only others."""
    own, is_own, kept = set(technologies_in(name)), len(technologies_in(text)) < 2, []
    for clause in re.split(r"(?<=[;,] )|(?<= and )", text):
        if named := technologies_in(clause):
            is_own = not own.isdisjoint(named)
        kept += [clause] if is_own else []
    return "".join(kept)


def _without_powers(sentence: Sentence) -> Iterator[tuple[str, Entries]]:
    """Yield each radio that a sentence says the product contains, with its power to fill in."""
    text = sentence.scanned
    if (match := _INTRODUCES.search(text)) and not _DOES_NOT_TRANSMIT.search(text):
        gap = {MAX_TUNE_UP: to_fill(MAX_TUNE_UP, _FURTHER.format(sentence.cited))}
        for name in _names(match[1]):
            yield from ((name, entries | gap) for entries in _figures(_words_on(name, text), sentence))


def _stated(document: Document) -> Iterator[tuple[Transmission, bool]]:
    """Yield a line for each radio in the running text, and whether the text calls it a second one of its kind."""
    title = ""
    for sentence in sentences([document]):
        if sentence.spans_cells:
            title = ""
        elif descriptions.is_radio_heading(sentence.scanned):
            title = radio_in(sentence.text)
        else:
            where = sentence.where.removeprefix(document.name).lstrip(", ") or "text"
            another = _ANOTHER.search(sentence.scanned)
            for name, entries in list(_with_powers(sentence, title)) or _without_powers(sentence):
                is_another = bool(another and set(technologies_in(name)) & set(technologies_in(another[0])))
                radio = ImportedEntry(f"Second {name}" if is_another else name, _FURTHER.format(sentence.cited))
                yield Transmission(entries | ({RADIO: radio} if name else {}), document.name, where), is_another


def _is_among(line: Transmission, subjects: set[Subject]) -> bool:
    """Return whether a line may be of one of these radios and bands. A radio without a name is known by its band."""
    own = subject_of_line(line.entries)
    own = replace(own, spans=tuple(band_of(low) if low == high else (low, high) for low, high in own.spans))
    usual = tuple(span for name in own.technologies for span in usual_spans(name, ""))
    placed = replace(own, spans=own.spans or usual)
    return any((own if other.technologies else placed).may_be(other) for other in subjects)


def _strongest(lines: Sequence[Transmission]) -> list[Transmission]:
    """Return the highest power of each kind for each radio and frequency, and no mere mention of a radio with one."""
    with_power = [line for line in lines if tune_up_dbm(line.entries) is not None]
    known = {subject_of_line(line.entries) for line in with_power}
    mentions = [line for line in lines if tune_up_dbm(line.entries) is None and not _is_among(line, known)]
    merged: dict[tuple[str, ...], Transmission] = {}
    for line in [*sorted(with_power, key=lambda line: tune_up_dbm(line.entries) or 0), *mentions]:
        key = tuple(text_of(line.entries, column) for column in (RADIO, FREQUENCY, GAIN))
        merged[key] = replace(line, entries=merged.get(key, line).entries | line.entries)
    return list(merged.values())


def _settings(lines: Sequence[Transmission]) -> Iterator[Entries]:
    """Yield, for each product and use of the tables, what holds for all its radios."""
    groups: dict[tuple[str, str], list[Entries]] = {}
    for line in lines:
        groups.setdefault((text_of(line.entries, PRODUCT), text_of(line.entries, USE)), []).append(line.entries)
    for rows in groups.values():
        shared = {column: rows[0][column] for column in (PRODUCT, USE, *schema.PRODUCT_WIDE) if column in rows[0]}
        distance_cm, *others = {figure(row, DISTANCE) for row in rows}
        has_one_distance = distance_cm is not None and not others
        yield shared | ({DISTANCE: ImportedEntry(distance_cm, _SAME_DISTANCE)} if has_one_distance else {})


def further_transmissions(lines: Sequence[Transmission], documents: Sequence[Document]) -> list[Transmission]:
    """Return the lines of the radios that no table gives. An exhibit of ours, which names methods, has none."""
    if any(schema.METHOD in line.entries for line in lines):
        return []
    known = {subject_of_line(line.entries) for line in lines}
    stated = (each for document in documents for each in _stated(document))
    further = _strongest([line for line, is_another in stated if is_another or not _is_among(line, known)])
    return [replace(line, entries=shared | line.entries) for shared in _settings(lines) for line in further]
