"""A distance, tolerance or gain that running text gives for the whole product. Only a sole figure is taken."""

import re
from collections.abc import Container, Iterator, Sequence

from rfbatch.common.units import ALL_UNITS
from rfbatch.common.wording import listed, plain
from rfbatch.importing.entries import ImportedEntry, to_fill
from rfbatch.importing.statements.texts import Sentence
from rfbatch.schema import DISTANCE
from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.quantities import DB, GAIN_UNITS
from rfbatch.terms.sentences import Printed, as_scanned, clauses_of, figures_in_units, quantities_in
from rfbatch.terms.text import folded
from rfbatch.terms.topics import Topic
from rfbatch.terms.words import words_in

# A length in metres is nearly always that of a test site.
_SHORT_LENGTHS = ("cm", "mm")
_TO_A_PERSON = re.compile(
    rf"{any_of(vocabulary.DISTANCE)}|away from|from (?:the |any |a )?(?:body|{any_of(vocabulary.PERSON)})"
)
_TO_ANOTHER_THING = re.compile(
    r"between (?:the |any |two )*antennas|antenna[ -](?:separation|to[ -]antenna)|ground|probe"
)
# Words that define a class of device, or bound a formula, state nothing about this product.
_GENERAL = re.compile(r"defined|\bmeans\b|\b(?:when|if|within|than|up to|devices|transmitters|sources)\b|[≤<]")
_FOR_WORKERS = re.compile(r"occupational|\bcontrolled")
_NEAR_THE_BODY = re.compile(r"portable|wearable|hand-?held|sar (?:test )?(?:exclusion|exempt)|sar-based")
_OF_TOLERANCE = re.compile(r"^(?!.*(?:uncertainty|gain)).*(?:tolerance|tune[ -]?up)")
_OF_ANTENNA_GAIN = re.compile(r"^(?!.*(?:allow|permi|limit|\berp\b|half-wave)).*\bgain")
_MOBILE_CM = 20


def _value(figure: Printed) -> float:
    """Return a figure in the template's unit. Only a gain can be negative, and the dash of a range is no sign."""
    is_negative = figure.unit in GAIN_UNITS and figure.may_be_negative and not figure.ends_range
    return ALL_UNITS[figure.unit or ""].convert(-figure.magnitude if is_negative else figure.magnitude)


def _distances(sentences: Sequence[Sentence]) -> dict[float, list[Sentence]]:
    """Return each distance to a person, in cm, with the sentences that name it."""
    named: dict[float, list[Sentence]] = {}
    for sentence in sentences:
        text = folded(sentence.text)
        if _TO_A_PERSON.search(text) and not _TO_ANOTHER_THING.search(text):
            for figure in figures_in_units(text, _SHORT_LENGTHS):
                named.setdefault(_value(figure), []).append(sentence)
    return named


def _is_general(sentence: Sentence) -> bool:
    return _GENERAL.search(folded(sentence.text)) is not None


def _says_worn(sentence: Sentence) -> bool:
    return not vocabulary.WORN.isdisjoint(word.removesuffix("s") for word in words_in(folded(sentence.text)))


def worn_distance(sentences: Sequence[Sentence]) -> tuple[float, Sentence] | None:
    """Return the shortest distance at which the text says that the product is worn or held."""
    for cm, naming in sorted(_distances(sentences).items()):
        for sentence in naming:
            if cm < _MOBILE_CM and _says_worn(sentence) and not _is_general(sentence) and not sentence.spans_cells:
                return cm, sentence
    return None


def _is_for_workers(sentence: Sentence) -> bool:
    text = folded(sentence.text)
    return _FOR_WORKERS.search(text) is not None and not re.search("general|uncontrolled", text)


def _is_near_the_body(sentence: Sentence) -> bool:
    return _NEAR_THE_BODY.search(folded(sentence.text)) is not None or _says_worn(sentence)


def stated_distance(sentences: Sequence[Sentence], is_occupational: bool = False) -> ImportedEntry | None:
    """Return the product's distance, or a gap that lists the figures where the text leaves a choice."""
    if not (named := _distances(sentences)):
        return None
    (cm, naming), *others = named.items()
    claims = [each for each in naming if not _is_general(each) and (is_occupational or not _is_for_workers(each))]
    may_be_nearer = cm >= _MOBILE_CM and any(map(_is_near_the_body, sentences))
    if claims and not others and not may_be_nearer:
        return ImportedEntry(cm, f"From the text: {claims[-1].cited}.")
    figures = listed((f"{plain(each)} cm" for each in sorted(named)), most=6)
    return to_fill(DISTANCE, f"The text mentions {figures}, but not clearly as this product's separation distance.")


def _claims(sentences: Sequence[Sentence]) -> Iterator[tuple[str, Sentence]]:
    """Yield the sentences of running text that are about this product, each after its folded text."""
    for sentence in sentences:
        text = folded(sentence.text)
        if not (sentence.spans_cells or _is_general(sentence) or "exceed" in text):
            yield text, sentence


def stated_figure(sentences: Sequence[Sentence], topic: Topic, word: str, unit: str) -> ImportedEntry | None:
    """Return the sole figure of a topic in the sentences that hold both the word and the unit."""
    found = {
        mention.value: sentence
        for text, sentence in _claims(sentences)
        if word in text and unit in text
        for clause in clauses_of(as_scanned(text))
        for mention in quantities_in(clause)
        if mention.topic is topic
    }
    if len(found) != 1:
        return None
    ((value, sentence),) = found.items()
    return ImportedEntry(value, f"From the text: {sentence.cited}.")


def _highest(sentences: Sequence[Sentence], subject: re.Pattern[str], units: Container[str]) -> dict[float, Sentence]:
    """Return the highest figure in the units from each sentence on the subject."""
    found: dict[float, Sentence] = {}
    for text, sentence in _claims(sentences):
        if subject.search(text) and (figures := figures_in_units(text, units)):
            found.setdefault(max(map(_value, figures)), sentence)
    return found


def highest_gains(sentences: Sequence[Sentence]) -> dict[float, Sentence]:
    """Return the highest gain, in dBi, of each sentence that states one."""
    return _highest(sentences, _OF_ANTENNA_GAIN, GAIN_UNITS)


def stated_tolerances(sentences: Sequence[Sentence]) -> list[Sentence]:
    """Return a sentence for each tolerance that the text states, other than 0 dB."""
    return [sentence for db, sentence in _highest(sentences, _OF_TOLERANCE, DB).items() if db]
