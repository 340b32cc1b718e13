"""A heading or phrase as its words and unit, and the test that a row of a table makes of them."""

import re
import unicodedata
from collections.abc import Container, Set
from dataclasses import dataclass
from typing import NamedTuple

from rfbatch.common.units import ALL_UNITS, spelling
from rfbatch.terms.chinese import in_english
from rfbatch.terms.text import folded

ABBREVIATIONS = {
    "ant": "antenna", "avg": "average", "ave": "average", "ch": "channel", "chan": "channel", "chnl": "channel",
    "cond": "conducted", "dist": "distance", "freq": "frequency", "incl": "including", "with": "including",
    "maximum": "max", "meas": "measured", "minimum": "min", "no": "number", "num": "number", "pk": "peak",
    "pwr": "power", "sep": "separation", "tgt": "target", "tol": "tolerance", "typ": "typical", "rules": "rule",
    "av": "average", "numerical": "numeric", "regulations": "regulation",
}  # fmt: skip
_FILLERS = {"rf", "the", "of", "in", "and", "level", "declared"}
# The units that are also written as words, with their spellings.
UNITS_IN_WORDS = {
    "inches": "in", "watt": "w", "watts": "w", "milliwatts": "mw", "meters": "m", "metres": "m",
    **dict.fromkeys(("centimeter", "centimeters", "centimetre", "centimetres"), "cm"),
    **dict.fromkeys(("millimeter", "millimeters", "millimetre", "millimetres"), "mm"),
}  # fmt: skip
_UNITS_BY_LETTERS = {unit.replace("/", ""): unit for unit in ALL_UNITS} | UNITS_IN_WORDS | {"numerical": "numeric"}


# Words that are written in several parts.
_COMPOUNDS = {
    r"(?:tune|turn)[ _-]*up": "tuneup",
    r"(?<![0-9])(10?)[ _-]*g(?![a-z])": r"\1g",
    r"\bhand[ -]held\b": "handheld",
}
_INITIALS = re.compile(r"\b(?:[a-z]\.){2,}[a-z]?")
# Words run together, as in AntennaGain; dBm and kHz stay whole.
_CAPITAL_IN_WORD = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2}|[MG]Hz)")
_FOOTNOTE = re.compile(
    r"[*†‡]+\d?|[(\[] ?(?:see )?(?:note ?)?\d ?[)\]]|(?<=\S) ?\b(?:see )?note ?\d\b|(?<=[)\]]) ?\d\)?$"
)
_MEASURED_AT = re.compile(r"(?:@|\bat\b) ?(\d+(?:\.\d+)?) ?m\b")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SEPARATED_UNITS = "|".join(re.escape(unit).replace("/", "[/ _]?") for unit in sorted(ALL_UNITS, key=len, reverse=True))
_TRAILING_UNIT = re.compile(rf"(?:^|[ _/,:-]|(?=%))({_SEPARATED_UNITS})$")


def unit_named(text: str) -> str | None:
    """Return the spelling of the unit that a text consists of, with or without brackets."""
    return _UNITS_BY_LETTERS.get(re.sub(r"[/_()\[\]±+.-]", "", spelling(folded(text))))


def words_in(text: str) -> list[str]:
    """Return the words of a folded text, with abbreviations spelt out and without fillers."""
    text = _INITIALS.sub(lambda match: match[0].replace(".", ""), in_english(text))
    for parts, word in _COMPOUNDS.items():
        text = re.sub(parts, f" {word} ", text)
    words = (ABBREVIATIONS.get(word, word) for word in re.findall(r"[^\W_]+", text))
    return [word for word in words if word not in _FILLERS]


class HeadingParts(NamedTuple):
    words: list[str]
    unit: str | None  # its spelling
    measured_at_m: float | None  # of a field strength


def _without_footnotes(text: str) -> str:
    text = text.replace("m²", "m2")
    text = "".join(character for character in text if unicodedata.category(character) not in ("No", "Lm"))
    return _FOOTNOTE.sub(" ", folded(_CAPITAL_IN_WORD.sub(" ", text))).replace("^", "")


def _split_off_unit(text: str) -> tuple[str, str | None]:
    """Return a heading without the unit that stands in brackets or at its end, and that unit."""
    for bracket in _BRACKETS.finditer(text):
        if unit := unit_named(bracket[1]):
            return text.replace(bracket[0], " "), unit
    text = text.strip()
    if trailing := _TRAILING_UNIT.search(text):
        return text[: trailing.start(1)], unit_named(trailing[1])
    return text, None


def split_heading(text: str) -> HeadingParts:
    """Return a heading's words, its unit and the measuring distance that it names."""
    text = _without_footnotes(in_english(text))
    measured_at = _MEASURED_AT.search(text) if "field" in text else None
    if measured_at:
        text = text.replace(measured_at[0], " ")
    text, unit = _split_off_unit(text)
    words = words_in(text)
    if not unit and (unit := next((word for word in words if word in ("numeric", "linear")), None)):
        words.remove(unit)
    return HeadingParts(words, unit, float(measured_at[1]) if measured_at else None)


NO_UNIT = frozenset({None})


@dataclass(frozen=True, kw_only=True, eq=False)
class WordPattern:
    """The words and units by which a row of a table is recognised. Every condition that is given must hold."""

    example: str
    units: Container[str | None] | None = None  # the unit is one of these
    not_units: Container[str | None] = ()
    words: Set[str] = frozenset()  # one of these is there,
    and_words: Set[str] = frozenset()  # and one of these,
    all_words: Set[str] = frozenset()  # and each of these,
    not_words: Set[str] = frozenset()  # and none of these,
    only_words: Set[str] | None = None  # and no others than these

    def fits(self, words: Set[str], unit: str | None) -> bool:
        if unit in self.not_units or (self.units is not None and unit not in self.units):
            return False
        if any(wanted and wanted.isdisjoint(words) for wanted in (self.words, self.and_words)):
            return False
        has_no_others = self.only_words is None or words <= self.only_words
        return has_no_others and self.all_words <= words and self.not_words.isdisjoint(words)
