"""A distance, tolerance or gain that running text gives for the whole product. Only a sole figure is taken."""

import re
from collections.abc import Container, Iterator, Sequence

from rfbatch.common.units import ALL_UNITS
from rfbatch.common.wording import listed, plain
from rfbatch.importing.entries import ImportedEntry, to_fill
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.terms.gains import with_gains_calculated
from rfbatch.importing.terms.products import implied_use
from rfbatch.schema import DISTANCE, PORTABLE_DISTANCE_CM
from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.quantities import DB, GAIN_UNITS
from rfbatch.terms.sentences import Printed, clauses_of, figures_in_units, quantities_in
from rfbatch.terms.text import folded
from rfbatch.terms.topics import Topic
from rfbatch.terms.words import words_in

_SHORT_LENGTHS = ("cm", "mm")
_PERSON = rf"(?:the |any |a |all )?(?:human )?(?:body|{any_of(vocabulary.PERSON)})"
_LEGEND = r"(?<![\w/])[dr] ?(?:\(c?m\) ?)?= ?"
_TO_A_PERSON = re.compile(rf"{any_of(vocabulary.DISTANCE)}|away from|(?:from|to) {_PERSON}\b|{_LEGEND}\d")
_TO_ANOTHER_THING = re.compile(
    r"between (?:the |any |two )*antennas|antenna[ -](?:separation|to[ -]antenna)|ground|probe|metal"
)
# A length in metres is that of a test site, unless it is in a formula's legend or plainly a separation.
_IN_METRES_TOO = re.compile(rf"{_LEGEND}\d|separation|from {_PERSON}\b")
_OF_TEST_SITE = re.compile(r"measur|chamber|\bsite\b|field strength|db[uµμ]v|test distance")
_TEST_RANGES_CM = (300, 1000)
# Words that define a class of device, or bound a formula, state nothing about this product.
_OF_A_CLASS = r"defined|\bmeans\b|\b(?:when|if|devices|transmitters|sources)\b"
_UPPER_BOUND = r"\b(?:within|(?<!no )(?<!not )(?:less|closer) than|up to)\b|[≤<]"
_GENERAL = re.compile(rf"{_OF_A_CLASS}|\b(?:within|than|up to)\b|[≤<]")
_ENDS_IN_BOUND = re.compile(rf"(?:{_UPPER_BOUND})(?:=| or equal to)? ?$")
_QUOTES_RULE = re.compile(r"threshold|exclusion|exempt|formula|method|defined|\bmeans\b")
_FOR_WORKERS = re.compile(r"occupational|\bcontrolled")
_NEAR_THE_BODY = re.compile(r"portable|wearable|hand-?held|sar (?:test )?(?:exclusion|exempt)|sar-based")
_OF_TOLERANCE = re.compile(r"^(?!.*(?:uncertainty|gain)).*(?:tolerance|tune[ -]?up)")
_NAMES_ANTENNA = r"(?!.*(?:horn|bilog|periodic|isotropic|exceed|\bthan\b|\bif\b)).*\bantenna"  # of the product
_OF_ANTENNA_GAIN = re.compile(
    rf"^(?!.*(?:allow|permi|limit|\berp\b|half-wave))(?:.*\bgain|(?=.*\d ?db[id]\b){_NAMES_ANTENNA})"
)
_WHAT_PRODUCT_IS = re.compile(r"^(?:the|this) (?:eut|dut|product|device|equipment) is (?!not\b)(.*)")
_IS_WORN = re.compile(r"^(?:an? \w+ )?(?:\w+-)?(?:worn|hung around the neck)\b(?! (?:by|at least|more than))")
_MOBILE_CM = 20


def _value(figure: Printed) -> float:
    """Return a figure in the template's unit. Only a gain can be negative, and the dash of a range is no sign."""
    is_negative = figure.unit in GAIN_UNITS and figure.may_be_negative and not figure.ends_range
    return ALL_UNITS[figure.unit or ""].convert(-figure.magnitude if is_negative else figure.magnitude)


def _lengths(text: str) -> list[Printed]:
    """Return the figures of a folded text that may be a distance to a person."""
    if not _TO_A_PERSON.search(text) or _TO_ANOTHER_THING.search(text):
        return []
    takes_metres = _IN_METRES_TOO.search(text) and not _OF_TEST_SITE.search(text)
    in_metres = figures_in_units(text, ("m",)) if takes_metres else []
    return figures_in_units(text, _SHORT_LENGTHS) + [each for each in in_metres if _value(each) not in _TEST_RANGES_CM]


def _distances(sentences: Sequence[Sentence]) -> dict[float, list[Sentence]]:
    """Return each distance to a person, in cm, with the sentences that name it."""
    named: dict[float, list[Sentence]] = {}
    for sentence in sentences:
        for figure in _lengths(sentence.scanned):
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


def worn_product(sentences: Sequence[Sentence]) -> Sentence | None:
    """Return a sentence by which the product is worn, such as "The EUT is a smartwatch"."""
    for sentence in sentences:
        match = _WHAT_PRODUCT_IS.match(folded(sentence.text))
        if match and (_IS_WORN.match(match[1]) or next(implied_use(match[1]), None)):
            return sentence
    return None


def _is_for_workers(sentence: Sentence) -> bool:
    text = folded(sentence.text)
    return _FOR_WORKERS.search(text) is not None and not re.search("general|uncontrolled", text)


def _is_near_the_body(sentence: Sentence) -> bool:
    text = folded(sentence.text)
    is_definition = re.search(_OF_A_CLASS, text) and _QUOTES_RULE.search(text)
    return (_NEAR_THE_BODY.search(text) is not None or _says_worn(sentence)) and not is_definition


def _claims_distance(sentence: Sentence, cm: float) -> bool:
    """Return whether a sentence gives a distance as this product's, and not as the bound or the range of a rule."""
    text = sentence.scanned
    if re.search(_OF_A_CLASS, text):
        return False

    def is_bound(figure: Printed) -> bool:
        is_upper = figure.sign == "<" or _ENDS_IN_BOUND.search(figure.before)
        is_in_range = figure.starts_range or re.search(r"\d ?(?:[cm]m)? ?(?:to|[-~]) ?$", figure.before)
        return bool(is_in_range or (is_upper and cm > PORTABLE_DISTANCE_CM) or "≤" in figure.after[:2])

    return any(_value(figure) == cm and not is_bound(figure) for figure in _lengths(text))


def stated_distance(sentences: Sequence[Sentence], is_occupational: bool = False) -> ImportedEntry | None:
    """Return the product's distance, or a gap that lists the figures where the text leaves a choice."""
    if not (named := _distances(sentences)):
        return None
    claims = {
        cm: sentence
        for cm, naming in named.items()
        for sentence in naming
        if _claims_distance(sentence, cm) and (is_occupational or not _is_for_workers(sentence))
    }
    if len(claims) == 1:
        ((cm, claim),) = claims.items()
        nearer = (sentence for other, naming in named.items() if other < cm for sentence in naming)
        has_nearer = any(_says_worn(each) or not _QUOTES_RULE.search(folded(each.text)) for each in nearer)
        if not has_nearer and not (cm >= _MOBILE_CM and any(map(_is_near_the_body, sentences))):
            return ImportedEntry(cm, f"From the text: {claim.cited}.")
    figures = listed((f"{plain(each)} cm" for each in sorted(named)), most=6)
    return to_fill(DISTANCE, f"The text mentions {figures}, but not clearly as this product's separation distance.")


def _claims(sentences: Sequence[Sentence]) -> Iterator[tuple[str, Sentence]]:
    """Yield the sentences of running text that are about this product, each after its folded text."""
    for sentence in sentences:
        text = sentence.scanned
        text = with_gains_calculated(text) if "gain" in text else text
        if not (sentence.spans_cells or _is_general(sentence) or "exceed" in text):
            yield text, sentence


def stated_figure(sentences: Sequence[Sentence], topic: Topic, word: str, unit: str) -> ImportedEntry | None:
    """Return the sole figure of a topic in the sentences that hold both the word and the unit."""
    found = {
        mention.value: sentence
        for text, sentence in _claims(sentences)
        if word in text and unit in text
        for clause in clauses_of(text)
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
