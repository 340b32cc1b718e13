"""The frequencies, gains, powers, tolerances and duty cycles that sentences state, each with the radio it is for."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rfbatch.common import units
from rfbatch.importing.document import Document, Sentence, gives_gains_in_dbd
from rfbatch.importing.terms.captions import is_radio_heading
from rfbatch.importing.terms.gains import with_gains_calculated
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks, read_number
from rfbatch.schema import DUTY, EIRP, FREQUENCY, GAIN, MAX_TUNE_UP, MEASURED, POWERS, TOLERANCE, Column
from rfbatch.terms import exhibit
from rfbatch.terms.bands import band_of, is_band_name
from rfbatch.terms.quantities import WATTS, Figure, statements_of
from rfbatch.terms.sentences import Printed, printed_figures
from rfbatch.terms.subjects import Subject, subject_of
from rfbatch.terms.text import folded
from rfbatch.terms.topics import CONDUCTED_TOPICS, Topic
from rfbatch.terms.words import words_in


class Fact(NamedTuple):
    column: Column
    value: float  # in the column's unit; NaN if the figure has several meanings
    highest: float  # the upper end of a range of frequencies, or else the value
    subject: Subject
    sentence: Sentence
    words: str  # those that belong to the figure


_OF_A_RULE = re.compile(
    r"(?<!tune.up )limit|exceed|allow|permi|\b(?:than|when|(?<!as )below|above|between|under|pmax)\b(?! test| ?:)"
    r"|threshold|(?<![:|] )[<>≤≥§]|uncertaint|calibrat|\bprobe"
)
_IS_A_RULE = re.compile(r"\b(?:if|shall|(?:is|are) (?:allowed|permitted|exempt\w*)|0 dbd ?=|erp ?20 ?cm)(?![a-z])")
_OF_RECEIVER = re.compile(r"^(?!.*\b(?:tx|transm|ul\b|uplink)).*\b(?:rx|receiv\w+|downlink|dl|gps|gnss)\b")
# A figure is the product's only if its sentence has the needed words, and the words up to it have no barred ones.
_NEEDED = {TOLERANCE: r"tolerance|tune[ -]?up", DUTY: "duty", FREQUENCY: "", GAIN: ""}
_NEEDED_BY_POWER = r"power|\be\.?i?\.?r\.?p\b|tune[ -]?up|\bp(?:t|out)? ?=|module|transmitter|: ?\S+ ?dbm"
_BARRED = {
    FREQUENCY: r"up to|exempt|exclusion|\bcfr\b|\brss|\ben ?\d{3}|spacing|separation|width|stabil|crystal|clock",
    GAIN: r"\berp\b|half-wave|isotropic|\bhorn\b|bilog|periodic|amplifier",
    TOLERANCE: "gain|frequency",
    DUTY: r"\btest",
}
_BARRED_FOR_POWER = (
    r"suppl|rating|\b[ad]c\b|current|consum|\d ?[mµμu]?a\b|adapt|batter|charg|densit|sensitiv|spurious|emission"
    r"|dipole|forward|generator|(?<!antenna )input(?!.*antenna)|(?:exclusion|exemption) level"
)
_COLUMNS = {Topic.GAIN: GAIN, Topic.TOLERANCE: TOLERANCE, Topic.ADDED: TOLERANCE, Topic.DUTY: DUTY, Topic.EIRP: EIRP}
_OF_TRANSMITTER = r"\b(?:rf|tx|output|conducted|radiated|transmit\w*|antenna|tune|e\.?i?\.?r\.?p)\b|\bp\w* ?="
_HAS_UNIT = re.compile(r"hz|db|[\d (]m?w\b|%")
_UNDER_UNIT = re.compile(r".*[(\[](db[mid]|m?w|[kmg]hz)[)\]][^|]*(?:\|[^|]*)?(?<=[:=|,;/~-]) ?")
# The words after a figure that still belong to it, as in "2 dBi (BLE)", "2 dBi for BLE," and "3 dBm ERP".
_TRAILER = re.compile(
    r" ?(?:\((?:[^()]|\([^()]*\))*\)(?! ?:)|(?:for\b|@|at\b|in\b)[^:]*?(?:[;,] |;| and |$)"
    r"|(?:\w+ )?(?:power|e\.?i?\.?r\.?p)\b(?! ?[:=(])|(?=limit\b(?! ?[:=]))\w+)"
)
_RESTATES = re.compile(r"[ =(/,;|≈~-]*(?:or|to|and|i\.e\.)?[ ,]*")
_STARTS_SECTION = re.compile(r"\d+(?:\.\d+)*\.? [a-z]{3}[a-z .()]*$|(?:radio|wireless) (?:type|technology) ?[:|]")
_WIDEST_BAND = 1.4  # its highest frequency over its lowest; a wider range is the scope of a rule
_CHANNEL_WIDTHS_MHZ = frozenset((1, 1.4, 2, 3, 5, 10, 15, 20, 40, 80, 160, 320))


def _figures(text: str, meant_by_db: str) -> Iterator[Printed]:
    """Yield the figures that have a unit: their own, or that of their label, as in "Gain (dBi): 2"."""
    for figure in printed_figures(text):
        unit = figure.unit or ((label := _UNDER_UNIT.fullmatch(figure.before)) and label[1])
        if unit == "db" and "gain" in figure.before:
            unit = meant_by_db
        elif unit == "db" and figure.tolerance:  # in "8 ± 1 dB", the dB is that of the tolerance
            unit = "dbm"
        is_in_range = figure.starts_range or re.search(r"\d ?-$", figure.before)
        is_name = is_band_name(text[figure.start : figure.end]) and not is_in_range
        is_in_name = not figure.own_unit and re.search(r"(?:band|ant\w*|chain|channel|\bch) ?$", figure.before)
        if unit and not (is_name or is_in_name or figure.digits.startswith("802.1")):
            yield replace(figure, unit=unit)


def _with_words(text: str, figures: Sequence[Printed]) -> Iterator[tuple[Printed, str]]:
    """Yield each figure with its words: those before it, or those after it in "2 dBi BLE, 3 dBi Wi-Fi"."""
    starts, ends = [0, *(each.end for each in figures)], [*(each.start for each in figures), len(text)]
    before, *between = (text[start:end] for start, end in zip(starts, ends, strict=True))
    names_follow = bool(between) and not subject_of(before).names_radio and subject_of(between[-1]).names_radio
    words = ""
    for figure, after in zip(figures, between, strict=True):
        trailer = match[0] if (match := _TRAILER.match(after)) else after if names_follow and ":" not in after else ""
        words = f"{words if _RESTATES.fullmatch(before) and not names_follow else before} {trailer}"
        yield figure, words
        words, before = words.removesuffix(trailer), after[len(trailer) :]


def _number(figure: Printed, marks: DecimalMarks) -> float:
    """Return a figure's number as a cell would give it, or NaN where a cell would be refused."""
    try:
        return read_number(figure.digits, marks).value * (-1 if figure.sign == "-" else 1)
    except CellError:
        return math.nan


def _bands(text: str, figures: Sequence[Printed], marks: DecimalMarks) -> Iterator[tuple[Printed, float, float]]:
    """Yield each frequency or range as one figure, with its ends in MHz."""
    rest = [each for each in figures if each.unit in units.FREQUENCY]
    while rest:
        first = rest.pop(0)
        is_range = rest and re.fullmatch(r" ?(?:-+|~|to) ?-?", text[first.end : rest[0].start] + rest[0].sign)
        last = rest.pop(0) if is_range else first
        low, high = (round(abs(units.FREQUENCY[f.unit or ""].convert(_number(f, marks))), 6) for f in (first, last))
        if math.isnan(low + high) or (0 < low <= high < low * _WIDEST_BAND and high not in _CHANNEL_WIDTHS_MHZ):
            yield replace(first, end=last.end), low, high


def _level(figure: Printed, words: str, number: float) -> tuple[Column, float] | None:
    """Return the column and the value that the scanner of `run` gives a figure, with its tolerance added."""
    is_tolerance_of_power = figure.sign == "±" and re.search(r"(?:\d|dbm|w)[ ()]*$", figure.before)
    is_bound = figure.sign == "<" and not re.search(r"[:|] ?$", figure.before)
    is_rating = figure.unit == "w" and not re.search(_OF_TRANSMITTER, f"{figure.before} {words}")
    if is_tolerance_of_power or is_bound or is_rating or (figure.unit in WATTS and number <= 0):
        return None
    has_unclear_dash = figure.unit in units.GAIN and figure.may_be_negative and figure.sign != "-"
    if has_unclear_dash or (figure.unit in WATTS and re.match(r"[ ()]*(?:±|\+/-)", figure.after)):
        number = math.nan
    words = re.sub(r"^.*, (?=.*power is)", "", words)  # an earlier clause may name a limit
    for topic, value, *_ in statements_of(Figure(number, 0, figure.unit, frozenset(words_in(words)), figure.sign)):
        conducted = MAX_TUNE_UP if figure.tolerance or "tune" in words else MEASURED
        if column := conducted if topic in CONDUCTED_TOPICS else _COLUMNS.get(topic):
            return column, round(value + figure.tolerance, 3)
    return None


def _stated(sentence: Sentence, section: Subject, marks: DecimalMarks, meant_by_db: str) -> Iterator[Fact]:
    text = with_gains_calculated(sentence.scanned) if "gain" in sentence.scanned else sentence.scanned
    figures = list(_figures(text, meant_by_db))
    bands = {figure: (low, high) for figure, low, high in _bands(text, figures, marks)}
    levels = [each for each in figures if each.unit not in units.FREQUENCY]
    has_power = any(each.unit in units.POWER for each in levels)
    if has_power and sentence.text.count(" | ") > 1:  # a row of results
        return
    for own in (list(bands), levels):
        subject = heading = subject_of(re.split("[:|]", text)[0]).within(section) if ":" in text else section
        for figure, words in _with_words(text, own):
            named = subject_of(words)
            subject = named.within(heading if named.technologies else subject)
            if figure in bands:
                if (subject.technologies and named.names_radio) or has_power or re.search("freq|operat|band", text):
                    yield Fact(FREQUENCY, *bands[figure], replace(subject, spans=()), sentence, words)
            elif level := _level(figure, words, _number(figure, marks)):
                near = (ends for band, ends in bands.items() if text[band.start : band.end] in words)
                spans = tuple((low, high) if low < high else band_of(low) for low, high in near if low <= high)
                yield Fact(*level, level[1], replace(subject, spans=spans or subject.spans), sentence, words)


def _is_of_product(fact: Fact) -> bool:
    """Return whether a figure is the product's, and not that of a rule, a receiver, a supply or a test site."""
    is_power, text = fact.column in POWERS, fact.sentence.scanned
    lead = text[: max(0, text.find(fact.words.strip()[:20]))] + fact.words
    # A list or a sentence may name a limit before the product's own figure.
    is_own = (is_power and re.search(r"\b(?:max\w*|highest|measured|eut)\b", fact.words)) or ":" in fact.words
    is_of_other = _OF_A_RULE.search(fact.words if is_own else lead) or _OF_RECEIVER.match(fact.words)
    is_of_other = is_of_other or _IS_A_RULE.search(text) or re.search(_BARRED.get(fact.column, _BARRED_FOR_POWER), lead)
    return not is_of_other and fact.sentence.says(_NEEDED.get(fact.column, _NEEDED_BY_POWER))


def _under_radios(own: Sequence[Sentence]) -> Iterator[Sentence]:
    """Yield the sentences. Where radios head the columns of a table, each value starts with its radio."""
    radios: list[str] = []
    place = ""
    for sentence in own:
        label, *cells = sentence.text.split(" | ")
        if len(cells) > 1 and all(is_radio_heading(folded(cell)) for cell in cells):
            radios, place = cells, sentence.place
        elif cells and len(cells) == len(radios) and sentence.place == place:
            sentence = replace(sentence, text=f"{label} | {'; '.join(map('{}: {}'.format, radios, cells))}")
        yield sentence


def facts_of(document: Document) -> list[Fact]:
    """Return what a document states of the product's radios. An exhibit of ours has all of that in its results."""
    if any(exhibit.is_results_table(grid.rows[0]) for grid in document.grids):
        return []
    marks = DecimalMarks.seen_in(each.text for each in document.sentences)
    section, meant_by_db = Subject(), "dbd" if gives_gains_in_dbd(document) else "dbi"
    facts: list[Fact] = []
    for sentence in _under_radios(document.sentences):
        if _STARTS_SECTION.match(text := sentence.scanned) or (not sentence.spans_cells and is_radio_heading(text)):
            section = subject_of(text)
        elif _HAS_UNIT.search(text):
            facts += filter(_is_of_product, _stated(sentence, section, marks, meant_by_db))
    return list({fact[:4]: fact for fact in reversed(facts)}.values())[::-1]
