"""The regulators and markets that a name or note gives for a product. The patterns are for folded text."""

import re
from functools import cache
from typing import NamedTuple

from rfbatch.rules import RULE_SETS
from rfbatch.terms import vocabulary
from rfbatch.terms.denials import without_denied
from rfbatch.terms.sentences import as_scanned
from rfbatch.terms.words import words_in


class Market(NamedTuple):
    """A name that also has other meanings, and so is a market only where its sentence speaks of sale or approval."""

    pattern: str
    rules: tuple[str, ...]
    example: str


MARKETS = (
    Market(r"\b(?:the us|us(?= market| and| ?[,/])|u\.s)\b|美[国國]", ("FCC",), "Sold in the US"),
    Market(r"(?<!\brf )\bic\b(?! is)|加拿大", ("ISED",), "IC certification is planned"),
    Market(r"\bnorth america|北美", ("FCC", "ISED"), "For the North American market"),
    Market(r"\b(?:ce|eea|germany|france|italy|spain)\b|[欧歐][盟洲]", ("EU",), "Ships to Germany"),
    Market(r"\b(?:uk|ukca|united kingdom|britain)\b|英[国國]", ("UK",), "Also for sale in the UK"),
)
_OF_SALE = (
    r"\b(?:sold|sell\w*|sales?|market\w*|ship\w*|export\w*|launch\w*|certif\w+|approv\w+|fil(?:ed|ing)|fcc|ised|also)\b"
    r"|[销銷售]|市[场場]|[认認][证證]|出口"
)
_SENTENCE_END = r"(?<!u\.s)[;.] |,? but "
_AFFIRMS = r"\balso\b|, for\b|(?:,| and)(?: is)? (?:sold|ship)"
# A denial reaches over a list of places, up to where something is affirmed again.
_DENIED = rf"(?:\b(?:not(?! only)|no|never|except|excluding|outside)\b|n't|[不未])(?:(?!{_AFFIRMS}).)*"
_LEFT_OUT = r"\b(?:excluded|n/a)\b"
# These name a regulator or a country as the source of a value, a method or a part.
_CITED = (
    r"\b(?:from|per|see|as in|according to)\b[^,]*?\b(?:reports?|grant|filing)\b|\b(?:fcc )?(?:kdb|oet)\b|\bfcc id\b"
    r"|\w+ (?:power )?(?:plug|socket|adapter|cord)|\bmade in (?:the )?\w+"
)


@cache
def _any_market() -> str:
    known = (rf"\b(?:{each.known_by})\b" for each in RULE_SETS.values() if each.known_by)
    return f"(?:{'|'.join((*known, *(market.pattern for market in MARKETS)))})"


def _named_in(words: str, is_of_sale: bool) -> set[str]:
    known = {id for id, each in RULE_SETS.items() if each.known_by and re.search(rf"\b(?:{each.known_by})\b", words)}
    return known | {id for each in MARKETS if is_of_sale and re.search(each.pattern, words) for id in each.rules}


def _affirmed_in(sentence: str) -> set[str]:
    """Return what a sentence names, unless a denial stands before or after it."""
    is_of_sale = re.search(_OF_SALE, sentence) is not None
    if not (is_of_sale or vocabulary.ADDRESS.isdisjoint(words_in(sentence))):
        return set()
    without_earlier = _named_in(re.sub(f"{_DENIED}|{_CITED}", " ", sentence), is_of_sale)
    return without_earlier & _named_in(without_denied(_any_market(), re.sub(_LEFT_OUT, "not", sentence)), is_of_sale)


def markets_in(text: str) -> set[str]:
    """Return the rule sets of the regulators and markets that a text names, and neither denies nor merely cites."""
    if not re.search(_any_market(), text := as_scanned(text)):
        return set()
    return {id for sentence in re.split(_SENTENCE_END, text) for id in _affirmed_in(sentence)}
