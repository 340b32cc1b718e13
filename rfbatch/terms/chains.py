"""How labels and sentences speak of several transmit chains, and of a power that is given for each."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from rfbatch.terms.chinese import in_english
from rfbatch.terms.signs import Sign, any_sign, without_denied
from rfbatch.terms.text import folded

# Stands in where signs of several chains do not say how many.
UNKNOWN_CHAINS = 4


class CountSign(NamedTuple):
    """A sign that says how many chains there are, in the first group of its pattern."""

    pattern: str
    example: str  # of two chains
    to_count: Callable[[str], int] | None = None  # if the group is not the number itself
    unless: str = "(?!)"  # in a text with this, the sign counts something else


NUMBER_WORDS = {"two": 2, "dual": 2, "both": 2, "three": 3, "triple": 3, "four": 4, "quad": 4, "six": 6, "eight": 8}
_LAST_HT_MCS, _HT_MCS_PER_STREAM = 31, 8


def _number(word: str) -> int:
    return NUMBER_WORDS.get(word) or int(word)


def _ht_streams(indexes: str) -> int:
    """Return the spatial streams of the highest of some 802.11n MCS indexes (IEEE 802.11-2020, 19.5)."""
    numbers = [int(number) for number in re.findall(r"\d+", indexes)]
    if re.search(r"(?:[-~]|to)\D*32$", indexes):  # MCS 32 itself has one stream
        numbers.append(_LAST_HT_MCS)
    return max((number for number in numbers if number <= _LAST_HT_MCS), default=0) // _HT_MCS_PER_STREAM + 1


_MANY = "[2-8]|16|32|64"
_IN_WORDS = "|".join(NUMBER_WORDS)
_KIND = "(?:rf |tx |transmit )?"
_EACH_OF = rf"each of (?:the |its )?({_IN_WORDS}|[2-8]) {_KIND}(?:antenna )?(?:chain|port|path|connector)s\b"
_HT = r"(?:(?:ieee)?(?:802\.)?11 ?[abg/]*n|ht(?=[ -]?(?:20|40|mcs)))(?![a-z])"
# From 802.11ac on, the index does not tell the number of streams.
_UP_TO_A_LATER_PHY = r"(?:(?!vht|eht|\bhe(?![a-z])|(?<![a-z])(?:ac|ax|be)(?![a-z])).){0,30}?"
_MCS_INDEXES = r"mcs[ =:-]{0,2}(\d\d?(?: ?(?:[-~/,]|to) ?(?:mcs ?)?\d\d?(?![\d.]| ?(?:m[hb]|db)))*)(?!\d)"
_IN_TURN = r"\b(?:not|never|alternat\w+|in turns?|at a time|diversity)\b"
_NOT_A_SIZE = r"(?!\.?\d| ?(?:[cm]m|x|aa+|inch|ft|feet|hdmi|matrix|keypad|vehicles?|trucks?)\b| ?[x×] ?\d)"
COUNT_SIGNS = (
    CountSign(rf"({_MANY}) ?[x×] ?(?:1|{_MANY}){_NOT_A_SIZE}", "2x2"),
    CountSign(rf"({_MANY}) ?t ?\d+ ?r", "2T2R"),
    CountSign(r"([2-8]) ?-?(?:tx|ss|chains|streams)\b", "HT20_2TX", unless="slot|gsm|gprs|edge"),
    CountSign(r"nss ?=? ?([2-8])", "Nss=2"),
    CountSign(
        r"ant(?:enna)?s? ?(\w(?: ?\+ ?(?:ant(?:enna)? ?)?\w\b)+)",
        "Ant 1+2",
        to_count=lambda names: names.count("+") + 1,
    ),
    CountSign(
        f"{_HT}{_UP_TO_A_LATER_PHY}{_MCS_INDEXES}", "802.11n HT20 MCS8", _ht_streams, r"^(?!.*11 ?n).*11 ?(?:ac|ax|be)"
    ),
    CountSign(rf"({_IN_WORDS})[ -]{_KIND}(?:chain|(?:spatial )?stream)s?\b", "Dual-chain"),
    CountSign(
        rf"({_IN_WORDS}|[2-8]) (?:tx|transmit(?:ter|ting)?) (?:chain|path|port|antenna)s\b", "Two transmit paths"
    ),
    CountSign(r"([2-8])[ -](?:chain\b(?! ?\d)|(?:rf chain|spatial stream)s\b)", "2 spatial streams"),
    CountSign(_EACH_OF, "20 dBm at each of the two antenna ports"),
    CountSign(
        rf"(?:all )?({_IN_WORDS}|(?<=all )[2-8]) (?:antenna|port)s "
        "(?:(?:can|may|will|are|always) )?(?:transmit|radiat)",
        "Both antennas transmit",
        unless=_IN_TURN,
    ),
    # Identical transmitters that one row stands for are at worst as many chains.
    CountSign(
        rf"({_IN_WORDS}|[2-8]) (?:identical (?:antenna|module|radio|transmitter)"
        r"|(?:identical )?(?:pa|power amplifier))s\b",
        "Two identical modules",
        unless=_IN_TURN,
    ),
    CountSign(r"(?:module|radio|transmitter)s? \(?[x×] ?([2-8])\b", "Wi-Fi module x2"),
)
# These say that several chains carry the same signal, but not how many.
CORRELATED_SIGNS = (
    Sign(r"cdd", "CDD"),
    Sign(r"tx ?-?bf", "TxBF"),
    Sign(r"(?<![a-z\d])[ei]?bf(?![\d-]|[ :=(]*off)", "BF"),
    Sign(r"beam[ -]?(?:form|steer)(?:ing|ed|er)?", "Beamformed"),
    Sign(r"fed in[ -]phase", "Fed in phase"),
)
WORD_SIGNS = (Sign(r"(?:[ms]u-?)?mimo", "MU-MIMO"), *CORRELATED_SIGNS, Sign(r"stbc", "STBC"))
PER_CHAIN_SIGNS = (
    Sign(rf"\b(?:per|each)[ -]{_KIND}(?:chain|port|path)\b", "per chain"),
    Sign(rf"\bper[ -]{_KIND}antenna\b", "per antenna"),
)
# These are common in other senses, so the text must speak of a power.
POWER_PER_CHAIN_SIGNS = (
    Sign(rf"\beach {_KIND}antenna\b", "17 dBm at each antenna"),
    Sign(rf"/ ?{_KIND}(?:chain|port|path|antenna)\b(?! ?\d)", "dBm/chain"),  # but "Chain 0/Chain 1" is a list
)
ONE_CHAIN_SIGNS = (
    Sign(r"siso", "SISO"),
    Sign(r"non[ -]?mimo", "non-MIMO"),
    Sign(r"(?<![\d.])1 ?(?:[x×] ?1|t ?\d ?r)(?!\.?\d)", "1T1R"),
)

_POWER = re.compile(r"\b(?:powers?|pwr|output|level|target|tune[ -]?up|conducted)\b|(?<![a-z])(?:dbm|mw)\b|\d ?w\b")
_OTHER_QUANTITY = re.compile(r"\b(?:gains?|loss|distance)\b|(?<![a-z])dbi\b")
_SEVERAL = f"{any_sign(WORD_SIGNS)}(?![a-z])"
_ANY_WORD = f"(?:{_SEVERAL}|{any_sign(PER_CHAIN_SIGNS)})"
_NOT_ONE_CHAIN = re.compile(
    r"(?:\b(?:not|non|never)|n't)(?: (?:a|in|only|just))?[ -]?siso\b|\bsiso (?:is )?not supported"
)
PORT_WORDS = "chain|path|core|port|ant|antenna"
_CHAIN_NAME = re.compile(rf"\b({PORT_WORDS}|tx) ?[_#-]?(\d|[a-d])\b")


def _spaced(text: str) -> str:
    return folded(in_english(text)).replace("_", " ")


@lru_cache(maxsize=8192)
def _affirmed(text: str) -> str:
    """Return the text folded, without the signs that it denies."""
    return without_denied(_ANY_WORD, _NOT_ONE_CHAIN.sub("; mimo ;", _spaced(text)))


def _counted(text: str) -> int | None:
    """Return the highest count of chains that a text gives."""
    counts = [
        (sign.to_count or _number)(match[1])
        for sign in COUNT_SIGNS
        for match in re.finditer(rf"(?<![\w.]){sign.pattern}", text)
        if not re.search(sign.unless, text)
    ]
    return max((count for count in counts if count > 1), default=None)


def says_per_chain(text: str, is_of_power: bool = False) -> bool:
    """Return whether a text gives a power for each chain. `is_of_power` says that the text heads or labels a power."""
    text = _affirmed(text)
    is_said = re.search(f"{any_sign(PER_CHAIN_SIGNS)}(?! gain)", text) is not None
    if not (is_of_power or _POWER.search(text)):
        return is_said and not _OTHER_QUANTITY.search(text)
    return is_said or re.search(f"{_EACH_OF}|{any_sign(POWER_PER_CHAIN_SIGNS)}(?! gain)", text) is not None


def says_mimo(text: str) -> bool:
    """Return whether a text affirms a way of using several chains, such as MIMO, TxBF or 2T2R."""
    return _counted(_spaced(text)) is not None or re.search(_SEVERAL, _affirmed(text)) is not None


def says_correlated(text: str, apart_from: str = "") -> bool:
    """Return whether a text affirms that its chains carry the same signal, as CDD and beamforming do."""
    return any(re.search(sign.pattern, _affirmed(text)) for sign in CORRELATED_SIGNS if sign.example != apart_from)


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
    return bool(re.search(any_sign(ONE_CHAIN_SIGNS), _spaced(text))) and not re.search(_SEVERAL, _affirmed(text))


def chain_name(text: str, kinds: tuple[str, ...] = ()) -> str | None:
    """Return the digit or letter of a name such as Chain 0. `kinds` limits the words that may stand before it."""
    match = _CHAIN_NAME.search(_spaced(text))
    return match[2] if match and (not kinds or match[1] in kinds) else None
