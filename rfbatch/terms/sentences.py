"""The one scanner for the figures in a text. `quantities_in` says all that they could be."""

import math
import re
from collections.abc import Container, Iterator, Set
from dataclasses import dataclass
from itertools import zip_longest

from rfbatch.common.units import ALL_UNITS
from rfbatch.terms import vocabulary
from rfbatch.terms.chinese import in_english
from rfbatch.terms.numbers import DIGITS, any_of, possible_numbers
from rfbatch.terms.quantities import Figure, likely_unit, statements_of
from rfbatch.terms.text import folded, is_misspelling
from rfbatch.terms.topics import CONDUCTED_TOPICS, Statement, Topic
from rfbatch.terms.words import UNITS_IN_WORDS, split_heading, words_in

_LONGEST_TEXT = 2000
# In a sentence, "in" is no inch.
UNIT_IN_SENTENCE = any_of((ALL_UNITS.keys() | UNITS_IN_WORDS.keys()) - {"in"})

_PLUS_MINUS = r"\+ ?/? ?-"
# A dash after a word or bracket may only part it from the figure, and one after a number makes a range.
_MINUS = r"(?<![\w)] )(?<![\w)])-|(?<=[a-z] )-"
# The number of "USB-3" is part of a name, but those of "gain-3dBi" and "902MHz-928MHz" are figures.
_NO_SIGN = r"(?<![\w.,])(?:(?<![a-z]-)|(?<=hz-)|(?=[\d.,]+ ?(?:db[mid]?|[cm]m)\b))"
# A slash after a unit makes another unit, as in dBm/MHz, but not after a gain or before a figure in the same unit.
_UNIT_END = r"(?![\w/]|-[a-z])|(?<=db[id])\b|(?=/ ?[-+]?[\d.,]+ ?(?P=unit)\b)"
_FIGURE = re.compile(
    rf"(?P<sign>(?:±|{_PLUS_MINUS}|<|\+) ?|{_MINUS}|{_NO_SIGN})(?P<digits>{DIGITS})"
    rf"(?: ?(?P<unit>{UNIT_IN_SENTENCE})(?:{_UNIT_END})|(?!\w|[.,]\d))"
)
_CLAUSE_END = re.compile(r"[;,.] (?![-+]?\d)| (?:and|but|with) (?![-+]?\d)")
_JOINER = re.compile(r"[ ,;/~-]*(?:to|or|and)? ?")
_RANGE_JOINER = re.compile(r" ?(?:[~-]|to) ?")
_LEADS_TO_FIGURE = re.compile(r"(?:[:=≈≤]|\b(?:is|of|are|to|was|be|now|actually|gave|gives|says)|[)\]]) ?$")
_COUNTED_THING = re.compile(r" ?(?!(?:to|in the|with|for|on|must|should|not|is|was|when)\b)[a-z°]")
_CONDITION = re.compile(r"\b(?:when|if|for)\b.*(?:≤|<=?|≥|>=?) ?$")


@dataclass(frozen=True)
class Printed:
    """A figure as it stands in a folded text."""

    text: str  # the whole text
    start: int
    end: int
    sign: str  # "-", "+", "±", "<" or none
    digits: str
    own_unit: str | None
    unit: str | None  # in "20-33 dBm" and "30±2 dBm", the unit of the last figure is that of all
    tolerance: float  # the 2 of "30±2"
    starts_range: bool

    @property
    def before(self) -> str:
        return self.text[: self.start]

    @property
    def after(self) -> str:
        return self.text[self.end :]

    @property
    def magnitude(self) -> float:
        """The number without its sign. A comma is taken as the decimal mark."""
        return possible_numbers(self.digits)[0].value

    @property
    def may_be_negative(self) -> bool:
        """Whether it has a minus sign, or a dash that may be one, as in "(peak) -2 dBi"."""
        return self.sign == "-" or self.before.endswith(" -")

    @property
    def as_cell(self) -> str:
        """The figure with its sign and unit, for the reader of a cell."""
        sign = "-" if self.may_be_negative else "±" if self.sign == "±" else ""
        return f"{sign}{self.digits} {self.unit or ''}".strip()


def printed_figures(text: str) -> list[Printed]:
    """Return the figures of a folded text, in their order."""
    figures: list[Printed] = []
    for match in reversed(list(_FIGURE.finditer(text))):
        own_unit: str | None = UNITS_IN_WORDS.get(match["unit"], match["unit"])
        unit, tolerance, starts_range = own_unit, 0.0, False
        if figures:
            following = figures[-1]
            between = text[match.end() : following.start]
            starts_range = _RANGE_JOINER.fullmatch(between) is not None
            is_in_decibels = following.own_unit in (None, "db", "dbm") and not following.after.lstrip().startswith("%")
            if following.sign in ("±", "+") and is_in_decibels and not between.strip(" ("):
                tolerance = possible_numbers(following.digits)[-1].value
            if not own_unit and _JOINER.fullmatch(between):
                unit = following.unit
        sign = re.sub(_PLUS_MINUS, "±", match["sign"]).strip()
        figures.append(Printed(text, *match.span(), sign, match["digits"], own_unit, unit, tolerance, starts_range))
    return figures[::-1]


def figures_in_units(text: str, units: Container[str]) -> list[Printed]:
    """Return the figures of a folded text that surely are in one of the units. Both ends of a range are."""
    figures = printed_figures(text)
    return [
        figure
        for figure, following in zip_longest(figures, figures[1:])
        if figure.unit in units and (figure.own_unit or (figure.starts_range and following.own_unit))
    ]


def as_scanned(text: str) -> str:
    """Return a text folded for the scanner, and cut to the length that is read."""
    return folded(in_english(text[:_LONGEST_TEXT]).replace("m²", "m2").replace("^", ""))


def clauses_of(text: str) -> list[str]:
    """Return the clauses of a folded text. A list of figures stays in one."""
    return _CLAUSE_END.split(text)


def _is_named(printed: Printed) -> bool:
    """Return whether a sentence gives a number without a unit as the value of something."""
    follows_name = not vocabulary.TELLING.isdisjoint(words_in(printed.before)[-1:])
    is_value = follows_name or printed.sign == "±" or _LEADS_TO_FIGURE.search(printed.before) is not None
    return is_value and not _COUNTED_THING.match(printed.after)


def _does_not_hold(printed: Printed, words: Set[str]) -> bool:
    """Return whether a figure is the bound of a condition, or a former value as in "reduced from 30 dBm"."""
    is_former = not words.isdisjoint(vocabulary.FORMERLY) and printed.before.endswith("from ")
    return is_former or _CONDITION.search(printed.before + printed.sign) is not None


def _words_about(printed: Printed, words: frozenset[str], label_words: Set[str]) -> frozenset[str]:
    """Return the words without a limit that is named only later. A limit stands before its figure or right after."""
    if words.isdisjoint(vocabulary.LIMIT):
        return words
    later = vocabulary.LIMIT.intersection(words_in(printed.after)[1:])
    return words - later.difference(words_in(printed.before), label_words)


def described_figures(
    clause: str, label_words: Set[str] = frozenset(), label_unit: str | None = None
) -> Iterator[tuple[Printed, Figure]]:
    """Yield the figures of a folded clause that state something, each with the words and the unit that describe it."""
    if not (found := printed_figures(clause)):
        return
    own_words, own_unit, _ = split_heading(re.sub(r" +", " ", _FIGURE.sub(" ", clause)).strip(" :="))
    words = frozenset({*label_words, *own_words}) | ({"%"} if "%" in clause else set())
    words |= {meant for word in words for meant in vocabulary.TELLING if is_misspelling(word, meant)}
    is_alone = vocabulary.QUALIFIERS.issuperset(own_words)
    for printed in found:
        # In "30 ± 2 dB", the dB is that of the tolerance alone.
        unit = printed.own_unit if printed.tolerance and printed.unit == "db" else printed.unit
        if (unit or is_alone or _is_named(printed)) and not _does_not_hold(printed, words):
            is_upper_tolerance = printed.sign == "+" and re.match(r" ?/ ?-", printed.after)
            sign, about = "±" if is_upper_tolerance else printed.sign, _words_about(printed, words, label_words)
            names = words | {"tolerance"} if printed.sign == "±" else words
            for magnitude, last_digit in possible_numbers(printed.digits):
                number = -magnitude if sign == "-" else magnitude
                likely = unit or own_unit or label_unit or likely_unit(names, number)
                yield printed, Figure(number, last_digit, likely, about, sign, is_alone)


def quantities_in(
    clause: str, label_words: Set[str] = frozenset(), label_unit: str | None = None
) -> Iterator[Statement]:
    """Yield all that the figures of a folded clause could be. The label is the heading or the text beside it."""
    for printed, figure in described_figures(clause, label_words, label_unit):
        for statement in statements_of(figure):
            if printed.tolerance and statement.topic in CONDUCTED_TOPICS:
                statement = Statement(Topic.MAXIMUM, statement.value + printed.tolerance, statement.slack)
            column = statement.topic.column
            is_in_range = column.low <= statement.value <= column.high or statement.topic is Topic.SAR_FACTOR
            if math.isfinite(statement.value) and is_in_range:
                yield statement
