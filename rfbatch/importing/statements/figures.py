"""A distance, tolerance or gain that running text gives for the whole product. Only a sole figure is taken."""

import re
from collections.abc import Sequence

from rfbatch.common.wording import listed, plain
from rfbatch.importing.entries import Entry
from rfbatch.importing.statements.texts import Sentence
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.text import folded
from rfbatch.reading.unread.mentions import mentions_in
from rfbatch.reading.unread.topics import Topic

_LENGTH = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d{1,2})?) ?(cm|centimet(?:er|re)s?|mm|millimet(?:er|re)s?)(?![\w/])")
_TO_A_PERSON = re.compile(r"distance|separation|away from|from (?:the |any |a )?(?:body|user|person|human)")
_TO_ANOTHER_THING = re.compile(
    r"between (?:the |any |two )*antennas|antenna[ -](?:separation|to[ -]antenna)|ground|probe"
)
# Words that define a class of device, or bound a formula, state nothing about this product.
_GENERAL = re.compile(r"defined|\bmeans\b|\b(?:when|if|within|than|up to)\b|[≤<]")
_NEAR_THE_BODY = re.compile(r"portable|\bworn\b|wearable|hand-?held|sar (?:test )?(?:exclusion|exempt)|sar-based")
_MOBILE_CM = 20


def stated_distance(said: Sequence[Sentence]) -> Entry | None:
    """A gap that lists the figures, where the text leaves a choice."""
    named: dict[float, list[Sentence]] = {}
    for sentence in said:
        text = folded(sentence.text)
        if _TO_A_PERSON.search(text) and not _TO_ANOTHER_THING.search(text):
            for number, unit in _LENGTH.findall(text):
                cm = float(number.replace(",", ".")) / (1 if unit.startswith("c") else 10)
                named.setdefault(cm, []).append(sentence)
    if not named:
        return None
    (cm, sentences), *others = named.items()
    claims = [each for each in sentences if not _GENERAL.search(folded(each.text))]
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
