"""The transmissions of a report that has no table of them, and gives its powers in sentences or labelled lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import log10

from rfbatch import schema
from rfbatch.common.decibels import DIPOLE_GAIN_DBI
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission
from rfbatch.importing.prose.passages import Sentence, sentences
from rfbatch.importing.tables.names import WIFI, hardware_in, wifi_band
from rfbatch.schema import Column
from rfbatch.terms import vocabulary
from rfbatch.terms.bands import same_band
from rfbatch.terms.numbers import DIGITS, any_of, possible_numbers
from rfbatch.terms.sentences import Printed, figures_in_units
from rfbatch.terms.technologies import technologies_in
from rfbatch.terms.words import words_in

MILLIWATTS = {"mw": 1, "w": 1000}
_MEGAHERTZ = {"mhz": 1, "ghz": 1000}
_WIDEST_BAND = 1.4  # its highest frequency over its lowest; a wider range is the scope of a rule
_OF_FREQUENCY = vocabulary.word_set("frequency operating operates")
_LONGEST_TITLE = 8  # words
_NOT_TRANSMITTED = (
    vocabulary.SUPPLY_RATING
    | vocabulary.OTHER_TESTS
    | vocabulary.word_set("rating dc density dipole forward verification validation generator sensitivity")
)
# A power needs no other name after a symbol, or in dBm after a label.
_SYMBOL = re.compile(r"\bp(?:t|out)? ?= ?$")
_LABEL = re.compile(r"[a-z][^:]*: ?$")
_NAMED_AFTER = re.compile(r"(?: ?\([^)]*\))? (?:\w+ )?(?:power|e\.?i?\.?r\.?p)\b")
_LIMIT = re.compile(rf"[<≤]|\b(?:{any_of(vocabulary.LIMIT)}|(?<!as )below(?! ?:)|under|than|exceeds?|pmax|p max)\b")
# After one of these, a limit that the sentence has named is not what the figure gives.
_OWN_POWER = re.compile(
    r".*\b(?:max|maximum|highest|measured|tune[ -]?up|eut)\b(?! (?:allow|permi))(?=.*(?:power|rp\b))"
)
_NAMED_AS_LIMIT = re.compile(rf" ?\(?(?:{any_of(vocabulary.LIMIT)})\b(?! ?[:=])")
_PLUS_MINUS, _WATTS = r"(?:±|\+/-)", any_of(MILLIWATTS)
_TOLERANCE_OF_WATTS = re.compile(rf"\)? ?\(?{_PLUS_MINUS} ?({DIGITS}) ?(%|(?:db|{_WATTS})\b)")
_RESTATES = re.compile(r"[ =(/,≈]*(?:or|i\.e\.)?[ ,]*")


@dataclass
class _Radio:
    """What the text says of one radio."""

    powers: dict[Column, tuple[float, Sentence]] = field(default_factory=dict)  # the highest of each kind, in dBm
    spans: list[tuple[float, float, Sentence]] = field(default_factory=list)  # in MHz

    def add_power(self, column: Column, dbm: float, sentence: Sentence) -> None:
        if column not in self.powers or dbm > self.powers[column][0]:
            self.powers[column] = dbm, sentence

    def add_span(self, low: float, high: float, sentence: Sentence) -> None:
        """Add a range of frequencies, or widen the one in the same band."""
        for index, (start, end, first) in enumerate(self.spans):
            if same_band(start, low):
                self.spans[index] = min(low, start), max(high, end), first
                return
        self.spans.append((low, high, sentence))


def radio_in(text: str) -> str:
    """Return the name of the one radio that a text speaks of, or nothing."""
    technologies = technologies_in(text)
    if len(technologies) != 1:
        return ""
    band = wifi_band(text) if technologies[0] == WIFI else ""
    hardware = hardware_in(text)
    return " ".join(filter(None, (technologies[0], band and f"{band} GHz", hardware and f"({hardware})")))


def _highest(digits: str) -> float:
    """Return the higher reading of a number such as 1,000."""
    return max(number.value for number in possible_numbers(digits))


def _dbm(figure: Printed) -> float | None:
    """Return a power in dBm, with its tolerance."""
    if figure.unit == "dbm":
        return (-figure.magnitude if figure.sign == "-" else figure.magnitude) + figure.tolerance
    if figure.sign == "±" or not (mw := _highest(figure.digits) * MILLIWATTS[figure.unit or ""]):
        return None
    if not (tolerance := _TOLERANCE_OF_WATTS.match(figure.after)):
        return 10 * log10(mw)
    amount, unit = _highest(tolerance[1]), tolerance[2]
    if unit == "db":
        return 10 * log10(mw) + amount
    return 10 * log10(mw + amount * (mw / 100 if unit == "%" else MILLIWATTS[unit]))


def _is_limit(lead: str, figure: Printed) -> bool:
    rest = lead[match.end() :] if (match := _OWN_POWER.match(lead)) else lead
    return bool(figure.sign == "<" or _LIMIT.search(rest) or _NAMED_AS_LIMIT.match(figure.after))


def _power_figures(text: str, is_of_radio: bool) -> Iterator[tuple[Printed, str]]:
    """Yield each power that the product transmits, with the words that lead to it."""
    start, lead, names_power = 0, "", is_of_radio
    for figure in figures_in_units(text, ("dbm", *MILLIWATTS)):
        between, start = text[start : figure.start], figure.end
        if not _RESTATES.fullmatch(between):
            lead = between
        words = set(words_in(lead))
        names_power |= not words.isdisjoint(vocabulary.POWER)
        is_labelled = _SYMBOL.search(lead) or (figure.unit == "dbm" and _LABEL.match(lead))
        is_power = names_power or is_labelled or _NAMED_AFTER.match(figure.after)
        is_other = not words.isdisjoint(_NOT_TRANSMITTED) or ("input" in words and "antenna" not in words)
        if is_power and not is_other and not _is_limit(lead, figure):
            yield figure, lead


def powers_in(text: str, is_of_radio: bool = False) -> Iterator[tuple[Column, float, str]]:
    """Yield the column and the dBm of each power, with the words that lead to it.

    In a text that introduces a radio, `is_of_radio`, a power needs no word that names it.
    """
    # In "8±1 dBm" the unit is the power's.
    text = re.sub(r"(?<=\d) ?(?:dbm)? ?\(?(?:±|\+/-) ?([\d.]+) ?(?:dbm?)\)?", r" dbm±\1 db", text)
    text = re.sub(rf"(?<=\d) ?{_PLUS_MINUS} ?({DIGITS}) ?({_WATTS})\b", r" \2±\1 \2", text)
    for figure, lead in _power_figures(text, is_of_radio):
        if (dbm := _dbm(figure)) is None:
            continue
        words = set(words_in(lead))
        if words.isdisjoint(vocabulary.POWER):
            words = set(words_in(figure.before))
        words |= set(words_in(figure.after[:7])) & vocabulary.EIRP if ":" not in figure.after[:9] else set()
        if words & vocabulary.EIRP and "conducted" not in words:
            yield schema.EIRP, dbm + DIPOLE_GAIN_DBI * ("erp" in words and "eirp" not in words), lead
        else:
            has_tolerance = figure.tolerance or _TOLERANCE_OF_WATTS.match(figure.after)
            yield schema.MAX_TUNE_UP if has_tolerance or "tuneup" in words else schema.MEASURED, dbm, lead


def spans_in(text: str) -> Iterator[tuple[float, float]]:
    """Yield the frequencies of a text as ranges in MHz, unless they are the scope of a rule."""
    if re.search(r"[<≤>≥]|\b(?:above|below|between|frequencies)\b(?! ?:)", text.split("hz")[0]):
        return
    figures = figures_in_units(text, _MEGAHERTZ)
    # "2.4 GHz" names a band, and a few MHz are a bandwidth.
    values = [
        (each.magnitude * _MEGAHERTZ[each.unit or ""], each.starts_range or re.match(" ?(?:[-~]|to) ?\\d", each.after))
        for each in figures
        if each.unit == "mhz" or len(each.digits) > len("2.4") or each.starts_range
    ]
    while values:
        low, starts_range = values.pop(0)
        high = values.pop(0)[0] if starts_range and values else low
        if 0 < low <= high < low * _WIDEST_BAND:
            yield low, high


def _radios(text_of_document: Sequence[Sentence]) -> dict[str, _Radio]:
    """Return what is said of each radio. A sentence that names none is about that of the last title or power."""
    radios: dict[str, _Radio] = {}
    current = ""
    for sentence in text_of_document:
        text = sentence.scanned
        powers, words = list(powers_in(text)), set(words_in(text))
        if powers or len(text.split()) <= _LONGEST_TITLE:
            current = radio_in(sentence.text) or current
        for column, dbm, lead in powers:
            name = radio_in(sentence.text) or radio_in(lead) or current
            radios.setdefault(name, _Radio()).add_power(column, dbm, sentence)
        gives_frequency = powers or (words & _OF_FREQUENCY and words.isdisjoint(vocabulary.OTHER_FREQUENCY))
        if gives_frequency and len(technologies_in(text)) < 2:
            for low, high in spans_in(text):
                radios.setdefault(radio_in(sentence.text) or current, _Radio()).add_span(low, high, sentence)
    return radios


def _with_unnamed_placed(radios: dict[str, _Radio]) -> dict[str, _Radio]:
    """Return the radios, with a power that names none given to the only radio that is named, if that has none."""
    named = [name for name in radios if name]
    if len(named) != 1 or radios[named[0]].powers or "" not in radios:
        return radios
    unnamed = radios[""]
    for span in radios[named[0]].spans:
        unnamed.add_span(*span)
    return {named[0]: unnamed}


def _lines(name: str, radio: _Radio, file: str) -> Iterator[Transmission]:
    """Yield a line for each band of a radio, with the radio's highest powers."""
    entries: Entries = {
        column: ImportedEntry(round(dbm, 3), f"This is the highest such power in the text: {sentence.cited}.")
        for column, (dbm, sentence) in radio.powers.items()
    }
    if name:
        entries[schema.RADIO] = ImportedEntry(name, "The text names this radio beside or above its power.")
    where = next(iter(radio.powers.values()))[1].where.removeprefix(file).lstrip(", ") or "text"
    for low, high, sentence in radio.spans:
        frequency = ImportedEntry(low if low == high else f"{low:g}-{high:g}", f"From the text: {sentence.cited}.")
        yield Transmission(entries | {schema.FREQUENCY: frequency}, file, where)
    if not radio.spans:
        yield Transmission(entries, file, where)


def stated_transmissions(documents: Sequence[Document]) -> list[Transmission]:
    """Return a line for each radio and band to which the running text gives a power."""
    return [
        line
        for document in documents
        for name, radio in _with_unnamed_placed(_radios(sentences([document]))).items()
        if radio.powers
        for line in _lines(name, radio, document.name)
    ]
