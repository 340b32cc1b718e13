"""How reports write an antenna gain other than as one value in dBi. The patterns are for folded text."""

import math
import re
from typing import NamedTuple

from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.terms.bands import SAME_GAIN_WIDTH, Span

_DB = r"-?\d{1,2}(?:\.\d{1,4})?"
_CALCULATION = re.compile(
    rf"(?<![\w.,])(?P<antenna>{_DB}) ?(?:dbi?)? ?\+ ?10 ?[x×*·]? ?(?:log(?:10(?= ?\())?|lg) ?"
    rf"(?:\( ?)?(?P<chains>[1-9]\d?)(?: ?/ ?(?P<streams>[1-8]))?(?: ?\))?(?![\d.]\d)(?: ?dbi?\b)?"
    rf"(?: ?= ?(?P<result>{_DB})(?![\d.,]?\d| ?(?:dbi? ?)?\+)(?: ?dbi?\b)?)?"
)
# "3 dBd" is one gain, and a sentence with any of the others converts a gain or explains a formula.
_NOT_A_NOTE_ON_THE_UNIT = re.compile(r"\d ?\(?dbd|dbi|2\.15|=|\be\.?r\.?p\b|\b(?:not|if|limit)\b")


class DirectionalGain(NamedTuple):
    """The gain of one antenna with the gain of the array, as in "3 + 10 log(2) = 6.01 dBi"."""

    antenna_dbi: float
    dbi: float


def _directional_gain(match: re.Match[str]) -> DirectionalGain:
    antenna_dbi = float(match["antenna"])
    dbi = round(antenna_dbi + 10 * math.log10(int(match["chains"]) / int(match["streams"] or 1)), 2)
    is_printed = match["result"] and float(match["result"]) > dbi - ROUNDING_DB
    return DirectionalGain(antenna_dbi, float(match["result"]) if is_printed else dbi)


def calculated_gains(text: str) -> list[DirectionalGain]:
    """Return the directional gains that a text calculates. A printed result that is too low is corrected."""
    return [_directional_gain(match) for match in _CALCULATION.finditer(text)]


def with_gains_calculated(text: str) -> str:
    """Return a text about gains with each such calculation replaced by its result."""
    return _CALCULATION.sub(lambda match: f"{_directional_gain(match).dbi:g} dbi", text)


def says_gains_in_dbd(sentence: str) -> bool:
    """Return whether a sentence gives dBd as the unit of the gains, as in "All gains are in dBd"."""
    return "gain" in sentence and "dbd" in sentence and not _NOT_A_NOTE_ON_THE_UNIT.search(sentence)


def has_same_gain(span_mhz: Span, frequency_mhz: float) -> bool:
    """Return whether a frequency is so near to a range that an antenna's gain in the range holds for it too."""
    low_mhz, high_mhz = span_mhz
    return low_mhz * (1 - SAME_GAIN_WIDTH) <= frequency_mhz <= high_mhz * (1 + SAME_GAIN_WIDTH)


def says_directional_gain(text: str) -> bool:
    """Return whether a text speaks of the gain of all chains together, and not of a kind of antenna."""
    return re.search(r"(?i)(?<!omni[ -])(?<!non[ -])\bdirectional gain(?! antenna)", text) is not None
