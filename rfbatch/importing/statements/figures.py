"""A distance, tolerance or gain that running text gives for the whole product. Only a sole figure is taken."""

import re
from collections.abc import Sequence

from rfbatch.common.wording import listed, plain
from rfbatch.importing.entries import Entry
from rfbatch.importing.statements.texts import Sentence
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.unread.mentions import mentions_in
from rfbatch.reading.unread.topics import Topic
from rfbatch.terms.text import folded

_LENGTH = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d{1,2})?) ?(cm|centimet(?:er|re)s?|mm|millimet(?:er|re)s?)(?![\w/])")
_TO_A_PERSON = re.compile(r"distance|separation|away from|from (?:the |any |a )?(?:body|user|person|human)")
_TO_ANOTHER_THING = re.compile(
    r"between (?:the |any |two )*antennas|antenna[ -](?:separation|to[ -]antenna)|ground|probe"
)
# Words that define a class of device, or bound a formula, state nothing about this product.
_GENERAL = re.compile(r"defined|\bmeans\b|\b(?:when|if|within|than|up to|devices|transmitters|sources)\b|[≤<]")
_FOR_WORKERS = re.compile(r"occupational|\bcontrolled")
_WORN = re.compile(r"\bworn\b|wearable|hand-?held")
_NEAR_THE_BODY = re.compile(rf"portable|{_WORN.pattern}|sar (?:test )?(?:exclusion|exempt)|sar-based")
_MOBILE_CM = 20


def _distances(said: Sequence[Sentence]) -> dict[float, list[Sentence]]:
    named: dict[float, list[Sentence]] = {}
    for sentence in said:
        text = folded(sentence.text)
        if _TO_A_PERSON.search(text) and not _TO_ANOTHER_THING.search(text):
            for number, unit in _LENGTH.findall(text):
                cm = float(number.replace(",", ".")) / (1 if unit.startswith("c") else 10)
                named.setdefault(cm, []).append(sentence)
    return named


def worn_distance(said: Sequence[Sentence]) -> tuple[float, Sentence] | None:
    """The least distance at which the text says that the product is worn or held."""
    for cm, sentences in sorted(_distances(said).items()):
        for each in sentences:
            text = folded(each.text)
            if cm < _MOBILE_CM and _WORN.search(text) and not _GENERAL.search(text) and " | " not in text:
                return cm, each
    return None


def _is_for_workers(text: str) -> bool:
    return _FOR_WORKERS.search(text) is not None and not re.search("general|uncontrolled", text)


def stated_distance(said: Sequence[Sentence], is_occupational: bool = False) -> Entry | None:
    """A gap that lists the figures, where the text leaves a choice."""
    if not (named := _distances(said)):
        return None
    (cm, sentences), *others = named.items()
    claims = [each for each in sentences if not _GENERAL.search(folded(each.text))]
    claims = [each for each in claims if is_occupational or not _is_for_workers(folded(each.text))]
    may_be_nearer = cm >= _MOBILE_CM and any(_NEAR_THE_BODY.search(folded(each.text)) for each in said)
    if claims and not others and not may_be_nearer:
        return Entry(cm, f"From the text: {claims[-1].cited}.")
    figures = listed((f"{plain(each)} cm" for each in sorted(named)), most=6)
    return Entry(None, f"The text names {figures}, but not clearly as this product's distance.")


def stated_figure(said: Sequence[Sentence], topic: Topic, word: str, unit: str) -> Entry | None:
    """From the sentences that hold both the word and the unit."""
    found: dict[float, Sentence] = {}
    for sentence in said:
        text = folded(sentence.text)
        if word in text and unit in text and " | " not in text:
            if _GENERAL.search(text) or "exceed" in text:
                continue
            found |= {each.value: sentence for each in mentions_in(text, Heading("")) if each.topic is topic}
    if len(found) != 1:
        return None
    ((value, sentence),) = found.items()
    return Entry(value, f"From the text: {sentence.cited}.")


def highest_figures(said: Sequence[Sentence], phrase: str, unit: str) -> dict[float, Sentence]:
    """From each sentence of running text that has the phrase, the highest figure in the unit."""
    found: dict[float, Sentence] = {}
    for sentence in said:
        text = folded(sentence.text)
        if re.search(phrase, text) and " | " not in text and not (_GENERAL.search(text) or "exceed" in text):
            # The minus of a tolerance is no sign, nor is the dash of a range.
            sign = r"(?:(?<![\d-])(?<!\d )-)?" if unit == "dbi" else ""
            if numbers := re.findall(rf"(?<![\w.,])({sign}\d+(?:[.,]\d+)?) ?{unit}\b", text):
                found.setdefault(max(float(each.replace(",", ".")) for each in numbers), sentence)
    return {figure: sentence for figure, sentence in found.items() if figure or unit == "dbi"}
