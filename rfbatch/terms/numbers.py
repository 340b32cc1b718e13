"""The grammar of a number, and the questions that readers ask of a cell that may hold one.

The questions run from the narrowest to the widest. Their tests show where they differ.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rfbatch.common.units import ALL_UNITS


def any_of(spellings: Iterable[str]) -> str:
    """Return a pattern that matches the longest of the spellings."""
    return "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))


# A unit in folded text.
UNIT = any_of(ALL_UNITS)
_EXPONENT = r"(?:e[+-]?[0-9]{1,3})?"
# A PDF font without a map of its characters gives U+FFFD for a minus sign.
_SIGN = r"[-+−–\ufffd]"
# Digits with one decimal mark at most, so that the "1,6,11" of a list is not one number.
DECIMAL = rf"\d+(?:[.,]\d+)?{_EXPONENT}"
# A number after one of these is a name, so "Band 5 824 MHz" has no thousands.
_NAMES_BY_NUMBER = "band ch channel class ant antenna chain port path mode radio module lte bluetooth wi-fi wifi table"
_NO_NAME = "".join(rf"(?<!\b{name} )" for name in _NAMES_BY_NUMBER.split())
# Digits in a sentence. As in a cell, a space or an apostrophe may group thousands. "2e5" may be a part's name.
DIGITS = rf"(?:(?:{_NO_NAME}[1-9]\d?(?:[ ']\d{{3}})+(?!\d)|\d+)(?:[.,]\d+)*|\.\d+)(?:e[+-]\d{{1,2}})?"
# A number in a folded cell. It takes a whole run of digits and marks, for the cell's reader to accept or refuse.
NUMBER = rf"[+-]? ?(?:[0-9]|[.,][0-9])(?:[0-9.,']| (?=[0-9]))*+{_EXPONENT}"

_ONE_NUMBER = re.compile(rf"\s*{_SIGN}?{DECIMAL}\s*", re.IGNORECASE)
_PRINTED_FIGURE = re.compile(
    rf"[<≤±]?{_SIGN}?(?i:{DECIMAL})(?: ?[-–~±] ?{_SIGN}?(?i:{DECIMAL}))?"
    r"(?: ?(?:%|dB[mi]?|m?W|[MG]Hz|[cm]m))?[*⁰¹²³⁴-⁹]*"
)
_STARTS_WITH_FIGURE = re.compile(rf"(?:[<>≤≥±]|\+/-)?=? ?{NUMBER} ?(?:{UNIT})?(?:$| ?[(±~;/,@*+-].*| to .*)")
_FIGURES_AND_UNITS = re.compile(r"[^a-z]*\d[^a-z]*(?:[a-zµ/]{1,6}\b[^a-z]*){0,2}", re.IGNORECASE)
# Four letters that begin no unit and no usual remark on a figure.
_WORD = re.compile(r"\b(?!db|[kmg]hz|tol|max|peak|typ|eirp|cond|class)[a-z]{4}", re.IGNORECASE)


def is_number(text: str) -> bool:
    """Return whether a text is one number, without a unit."""
    return _ONE_NUMBER.fullmatch(text) is not None


def is_only_numbers(text: str) -> bool:
    """Return whether a text is a number or a list of them, without a unit. No heading is."""
    return re.fullmatch(rf"{_SIGN}?[\d., ]*\d", text) is not None


def is_printed_figure(text: str) -> bool:
    """Return whether a phrase on a page is one figure or range, with at most a usual unit and a footnote mark."""
    return _PRINTED_FIGURE.fullmatch(text) is not None


def starts_with_figure(folded_text: str) -> bool:
    """Return whether a cell is a figure, which a tolerance, another figure or a remark in brackets may follow."""
    return _STARTS_WITH_FIGURE.fullmatch(folded_text) is not None and not re.match(r"802\.11|\d+-[a-z]", folded_text)


def is_figures_and_units(text: str) -> bool:
    """Return whether a cell holds figures and at most two short words after them, and so is no label or sentence."""
    return _FIGURES_AND_UNITS.fullmatch(text) is not None and not text.startswith("802.1")


def may_hold_figure(text: str) -> bool:
    """Return whether a cell has a digit and no long word, and so may be a figure that is mistyped."""
    return re.search(r"\d", text) is not None and _WORD.search(text) is None


class Number(NamedTuple):
    value: float
    last_digit: float  # what one unit in its last printed place is worth


def possible_numbers(digits: str) -> list[Number]:
    """Return each value that a match of DIGITS may mean, the lowest first. "1,500" has two."""
    mantissa, _, exponent = re.sub("[ ']", "", digits).partition("e")
    scale = 10.0 ** int(exponent or 0)
    *groups, last = re.split("[.,]", mantissa)
    whole, fraction = ("".join(groups), last) if groups else (last, "")
    numbers = [Number(float(f"0{whole}.{fraction}") * scale, 10.0 ** -len(fraction) * scale)]
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3})+", mantissa):
        numbers.append(Number(float(mantissa.replace(",", "")) * scale, scale))
    return numbers
