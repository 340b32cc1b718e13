"""Which column a heading means, and in which unit."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

from rfbatch import schema
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.bilingual import Parts, parts_of
from rfbatch.terms.chains import chains_named
from rfbatch.terms.headings import Other, role_of
from rfbatch.terms.text import folded, name_key
from rfbatch.terms.words import split_heading, unit_named, words_in

_LONGEST_HEADING = 120
_PLUS_MINUS = re.compile(r"\(?(?:±|\+ ?/? ?-) ?[(\[]?(db)?[)\]]?")
_MEMBER = re.compile(r"(?:radio|tx|transmitter)(?:number)?(?:\d*|[a-h])")
_ABOUT_CHAINS = (schema.CHAINS, schema.MIMO, schema.POWER_BASIS)
# With one of these, a maximum is not the maximum.
_NO_MAXIMUM = {"measured", "excluding", "typical", "min"}


@dataclass(frozen=True)
class Heading:
    text: str
    words: frozenset[str] = frozenset()
    column: Column | None = None
    unit: str | None = None  # its spelling
    measured_at_m: float | None = None

    @cached_property
    def exact(self) -> bool:
        if self.column is schema.MEMBERS:
            return re.fullmatch(r"radio(s|\d+)", name_key(self.text)) is not None
        return self.column is not None and name_key(self.text) == name_key(self.column.heading)

    @property
    def is_erp(self) -> bool:
        return "erp" in self.words

    @property
    def is_total_power(self) -> bool:
        allowed = {"total", "power", "conducted", "output", "measured"}
        return {"total", "power"} <= self.words <= allowed and self.unit in ("dbm", "mw")

    @property
    def is_bare_tune_up(self) -> bool:
        """Whether it says only tune-up power, which some labs use for the target and others for the maximum."""
        return "tuneup" in self.words and self.words <= {"tuneup", "power", "conducted", "output"}


def is_dismissed(name: str) -> bool:
    """Return whether a heading or sheet name says that what follows is no input."""
    return name_key(name).endswith(schema.INFO_MARK)


@cache
def _patterns(column: Column) -> list[tuple[set[str], set[str]]]:
    """Return the words that a heading must hold, and all that it may hold, for the column's name and each alias."""
    patterns = []
    for alias in (folded(column.name), *column.aliases):
        required, _, optional = alias.partition("|")
        patterns.append((set(words_in(required)), set(words_in(f"{required} {optional}"))))
    return patterns


def _column(words: list[str], table: TableSchema) -> Column | None:
    together, present = "".join(words), set(words)
    if table is schema.SIMULTANEOUS and _MEMBER.fullmatch(together):
        return schema.MEMBERS
    for column in (*table.columns, *(each for each in schema.COLUMNS.values() if each not in schema.OF_OWN_SHEETS)):
        if together == name_key(column.name).replace("-", "") or any(
            required <= present <= allowed for required, allowed in _patterns(column)
        ):
            return schema.BAND if column is schema.FREQUENCY and table is schema.RADIOS else column
    return None


def _in_one_language(text: str, table: TableSchema) -> Heading:
    words, unit, measured_at_m = split_heading(text)
    heading = Heading(text, frozenset(words), None, unit, measured_at_m)
    return replace(heading, column=schema.MAX_TUNE_UP if heading.is_bare_tune_up else _column(words, table))


def _says_the_same(parts: Parts, english: Heading) -> bool:
    """Return whether the other language adds no chains, unit or quantity to the English part of a heading."""
    all_words = english.words.union(words_in(folded(parts.whole)))
    added = all_words - english.words - set(words_in(folded(parts.english)))
    if chains_named(parts.whole) is not None and english.column not in _ABOUT_CHAINS:
        return False
    if {unit_named(word) for word in added} - {None, english.unit}:
        return False
    if english.column is schema.MAX_TUNE_UP and added & _NO_MAXIMUM:
        return False
    known = {word for word in added if word.isascii() and not unit_named(word)}
    role = role_of(english.words | known, english.unit)
    if english.column is schema.MEASURED_AT:
        return role in (schema.DISTANCE, role_of(english.words, english.unit))
    is_name = english.column is not None and not english.column.units
    return role in (english.column, role_of(english.words, english.unit)) or (is_name and role is not Other.LIMIT)


@lru_cache(maxsize=65536)
def match_heading(text: str, table: TableSchema) -> Heading:
    """Return a heading with the column that it means, which may be one that belongs on another sheet."""
    if is_dismissed(text):
        return Heading(text)
    if sign := _PLUS_MINUS.fullmatch(folded(text)):
        return Heading(text, frozenset({"tolerance"}), schema.TOLERANCE, "db" if sign[1] else None)
    if len(text) > _LONGEST_HEADING or not re.search("[^\\W\\d]", text):
        return Heading(text)
    if not (parts := parts_of(text)):
        return _in_one_language(text, table)
    english = _in_one_language(parts.english, table)
    if english.column and _says_the_same(parts, english):
        return replace(english, text=text)
    # Its words are weighed as those of any unread column, which can only raise the exposure.
    return replace(_in_one_language(text, table), column=None)


def is_heading(text: str) -> bool:
    return match_heading(text, schema.CHANNELS).column is not None
