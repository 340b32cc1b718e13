"""How labels and sentences speak of several transmit chains, and of a power that is given for each."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from rfbatch.terms.text import folded

# Stands in where signs of several chains do not say how many.
UNKNOWN_CHAINS = 4


class CountSign(NamedTuple):
    """A sign that says how many chains there are, in the first group of its pattern."""

    pattern: str
    example: str  # of two chains
    count: Callable[[str], int] = int
    unless: str = "(?!)"  # in a text with this, the sign counts something else


class WordSign(NamedTuple):
    """A sign of several chains that does not say how many."""

    pattern: str
    example: str
    is_correlated: bool = False  # the chains carry the same signal


class PerChainSign(NamedTuple):
    """A sign that a value is that of each chain."""

    pattern: str
    example: str
    needs_power: bool = False  # it is common in other senses, so the text must speak of a power


_MANY = "[2-8]|16|32|64"
_NOT_A_SIZE = r"(?!\.?\d| ?(?:[cm]m|x|aa+|inch)\b| ?[x×] ?\d)"
COUNT_SIGNS = (
    CountSign(rf"({_MANY}) ?[x×] ?(?:1|{_MANY}){_NOT_A_SIZE}", "2x2"),
    CountSign(rf"({_MANY}) ?t ?\d+ ?r", "2T2R"),
    CountSign(r"([2-8]) ?-?(?:tx|ss|chains|streams)\b", "HT20_2TX", unless="slot|gsm|gprs|edge"),
    CountSign(r"nss ?=? ?([2-8])", "Nss=2"),
    CountSign(
        r"ant(?:enna)?s? ?(\w(?: ?\+ ?(?:ant(?:enna)? ?)?\w\b)+)", "Ant 1+2", count=lambda names: names.count("+") + 1
    ),
)
WORD_SIGNS = (
    WordSign(r"(?:[ms]u-?)?mimo", "MU-MIMO"),
    WordSign(r"cdd", "CDD", is_correlated=True),
    WordSign(r"tx ?-?bf", "TxBF", is_correlated=True),
    WordSign(r"beam[ -]?forming", "Beamforming", is_correlated=True),
    WordSign(r"stbc", "STBC"),
)
_KIND = "(?:rf |tx |transmit )?"
PER_CHAIN_SIGNS = (
    PerChainSign(rf"\b(?:per|each)[ -]{_KIND}(?:chain|port|path)\b", "per chain"),
    PerChainSign(rf"\bper[ -]{_KIND}antenna\b", "per antenna"),
    PerChainSign(rf"\beach {_KIND}antenna\b", "17 dBm at each antenna", needs_power=True),
    # "Chain 0/Chain 1" is a list.
    PerChainSign(rf"/ ?{_KIND}(?:chain|port|path|antenna)\b(?! ?\d)", "dBm/chain", needs_power=True),
)
ONE_CHAIN_SIGNS = (
    WordSign(r"siso", "SISO"),
    WordSign(r"non[ -]?mimo", "non-MIMO"),
    WordSign(r"(?<![\d.])1 ?(?:[x×] ?1|t ?\d ?r)(?!\.?\d)", "1T1R"),
)
_PER_CHAIN = "|".join(sign.pattern for sign in PER_CHAIN_SIGNS if not sign.needs_power)

_POWER = re.compile(r"\b(?:powers?|pwr|output|level|target|tune[ -]?up|conducted)\b|(?<![a-z])(?:dbm|mw)\b|\d ?w\b")
_OTHER_QUANTITY = re.compile(r"\b(?:gains?|loss|distance)\b|(?<![a-z])dbi\b")
_SEVERAL = rf"(?:{'|'.join(sign.pattern for sign in WORD_SIGNS)})(?![a-z])"
_ANY_WORD = rf"(?:{_SEVERAL}|{_PER_CHAIN})"
_WORD_LIST = rf"{_ANY_WORD}(?:(?: ?[,/] ?|,? (?:n?or|and) ){_ANY_WORD})*"
# A denial reaches only the signs beside it: "MIMO without beamforming" still has several chains.
_DENIALS = (
    re.compile(rf"\bnon[ -]?{_ANY_WORD}"),
    re.compile(rf"(?:\b(?:no|not|never|neither|cannot|without|w/o)|n't)(?: [a-z]+){{0,3}}?[ -]{_WORD_LIST}"),
    re.compile(rf"{_WORD_LIST}(?: [a-z]+){{0,2}}?[ :|=(?,-]+(?:not\b(?! incl)|(?:no|none)\W*$)"),
)
PORT_WORDS = "chain|path|core|port|ant|antenna"
_CHAIN_NAME = re.compile(rf"\b({PORT_WORDS}|tx) ?[_#-]?(\d|[a-d])\b")


def _spaced(text: str) -> str:
    return folded(text).replace("_", " ")


@lru_cache(maxsize=8192)
def _affirmed(text: str) -> str:
    """Return the text folded, without the signs that it denies."""
    text = _spaced(text)
    if re.search(_ANY_WORD, text):
        for denial in _DENIALS:
            text = denial.sub(" ; ", text)
    return text


def _counted(text: str) -> int | None:
    """Return the highest count of chains that a text gives."""
    counts = [
        sign.count(match[1])
        for sign in COUNT_SIGNS
        for match in re.finditer(rf"(?<![\w.]){sign.pattern}", text)
        if not re.search(sign.unless, text)
    ]
    return max(counts, default=None)


def says_per_chain(text: str, is_of_power: bool = False) -> bool:
    """Return whether a text gives a power for each chain. `is_of_power` says that the text heads or labels a power."""
    text = _affirmed(text)
    has_power = is_of_power or _POWER.search(text) is not None
    if not has_power and _OTHER_QUANTITY.search(text):
        return False
    signs = (sign for sign in PER_CHAIN_SIGNS if has_power or not sign.needs_power)
    return any(re.search(rf"{sign.pattern}(?! gain)", text) for sign in signs)


def says_mimo(text: str) -> bool:
    """Return whether a text affirms a way of using several chains, such as MIMO, TxBF or 2T2R."""
    return _counted(_spaced(text)) is not None or re.search(_SEVERAL, _affirmed(text)) is not None


def says_correlated(text: str) -> bool:
    """Return whether a text affirms that its chains carry the same signal, as CDD and beamforming do."""
    return any(re.search(sign.pattern, _affirmed(text)) for sign in WORD_SIGNS if sign.is_correlated)


@lru_cache(maxsize=8192)
def chains_named(text: str) -> int | None:
    """Return how many chains a text speaks of: 0 if several but it does not say, and None if it gives no sign."""
    if count := _counted(_spaced(text)):
        return count
    # A gain per chain shows that there are several. A gain per antenna does not, since antennas may take turns.
    is_of_each_chain = re.search(r"\b(?:per|each) (?:chain|port|path)\b", _affirmed(text))
    return 0 if says_mimo(text) or says_per_chain(text) or is_of_each_chain else None


def says_one_chain(text: str) -> bool:
    """Return whether a text says that one chain transmits, as SISO does, and has no word for several."""
    has_sign = any(re.search(sign.pattern, _spaced(text)) for sign in ONE_CHAIN_SIGNS)
    return has_sign and not re.search(_SEVERAL, _affirmed(text))


def chain_name(text: str, kinds: tuple[str, ...] = ()) -> str | None:
    """Return the digit or letter of a name such as Chain 0. `kinds` limits the words that may stand before it."""
    match = _CHAIN_NAME.search(_spaced(text))
    return match[2] if match and (not kinds or match[1] in kinds) else None
