"""The separation distance that the text gives for the whole product. Only a sole figure is taken."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rfbatch.common.units import ALL_UNITS
from rfbatch.common.wording import listed, plain
from rfbatch.importing.entries import ImportedEntry, to_fill
from rfbatch.importing.prose.passages import Sentence
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import DISTANCE, PORTABLE_DISTANCE_CM
from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.sentences import figures_in_units

_PERSON = rf"(?:the |any |a |all )?(?:human )?(?:body|{any_of(vocabulary.PERSON)})"
_LEGEND = r"(?<![\w/])[dr] ?(?:\(c?m\) ?)?= ?\d"
_TO_A_PERSON = re.compile(rf"{any_of(vocabulary.DISTANCE)}|away from|(?:from|to) {_PERSON}\b|{_LEGEND}")
_TO_ANOTHER_THING = r"between (?:the |any |two )*antennas|antenna[ -](?:separation|to[ -]antenna)|ground|probe|metal"
_OF_TEST_SITE = r"measur|chamber|\bsite\b|field strength|db[uµμ]v|test distance|\b(?:3|10) ?m\b"
_OF_A_CLASS = r"defined|\bmeans\b|\b(?:when|if|devices|transmitters|sources)\b"
_ENDS_IN_BOUND = r"(?:\b(?:within|(?<!no )(?<!not )(?:less|closer) than|up to)\b|[≤<])(?:=| or equal to)? ?$"
_QUOTES_RULE = r"threshold|exclusion|exempt|formula|method|defined|\bmeans\b"
_FOR_WORKERS = r"^(?!.*(?:general|uncontrolled)).*(?:occupational|\bcontrolled)"
_WORN = rf"\b(?:{any_of(vocabulary.WORN)}|hand[ -]held)s?\b"
_NEAR_THE_BODY = rf"portable|sar (?:test )?(?:exclusion|exempt)|sar-based|{_WORN}"


class _Mention(NamedTuple):
    cm: float
    sentence: Sentence
    is_claim: bool  # it is this product's, and not the bound or the range of a rule


def _mentions(sentences: Sequence[Sentence]) -> Iterator[_Mention]:
    for sentence in sentences:
        if not _TO_A_PERSON.search(text := sentence.scanned) or sentence.says(_TO_ANOTHER_THING):
            continue
        takes_metres = sentence.says(rf"{_LEGEND}|separation|from {_PERSON}\b") and not sentence.says(_OF_TEST_SITE)
        for figure in figures_in_units(text, ("cm", "mm", "m") if takes_metres else ("cm", "mm")):
            cm = ALL_UNITS[figure.unit or ""].convert(figure.magnitude)
            is_bound = figure.sign == "<" or re.search(_ENDS_IN_BOUND, figure.before)
            is_in_range = figure.starts_range or re.search(r"\d ?(?:[cm]m)? ?(?:to|[-~]) ?$", figure.before)
            is_of_rule = is_in_range or (is_bound and cm > PORTABLE_DISTANCE_CM) or "≤" in figure.after[:2]
            yield _Mention(cm, sentence, not is_of_rule and not sentence.says(_OF_A_CLASS))


def worn_distances(sentences: Sequence[Sentence]) -> dict[float, Sentence]:
    """Return the distances at which running text says that the product is worn or held."""
    worn = [each for each in sentences if not each.spans_cells and each.says(_WORN)]
    of_rules = f"{_OF_A_CLASS}|{_QUOTES_RULE}"
    return {cm: sentence for cm, sentence, is_claim in _mentions(worn) if is_claim or not sentence.says(of_rules)}


def stated_distance(sentences: Sequence[Sentence], is_occupational: bool = False) -> ImportedEntry | None:
    """Return the product's distance, or a gap that lists the figures where the text leaves a choice."""
    if not (mentions := list(_mentions(sentences))):
        return None
    claims = {
        cm: each for cm, each, is_claim in mentions if is_claim and (is_occupational or not each.says(_FOR_WORKERS))
    }
    if len(claims) == 1:
        ((cm, claim),) = claims.items()
        has_nearer = any(
            other < cm and (each.says(_WORN) or not each.says(_QUOTES_RULE)) for other, each, _ in mentions
        )
        near = (each for each in sentences if each.says(_NEAR_THE_BODY))
        is_near = any(not (each.says(_OF_A_CLASS) and each.says(_QUOTES_RULE)) for each in near)
        if not has_nearer and not (cm >= FAR_FROM_CM and is_near):
            return ImportedEntry(cm, f"From the text: {claim.cited}.")
    figures = listed((f"{plain(cm)} cm" for cm in sorted({each.cm for each in mentions})), most=6)
    return to_fill(DISTANCE, f"The text mentions {figures}, but not clearly as this product's separation distance.")
