"""A cell of somebody else's table, read by the reader's grammar with some allowance for remarks."""

import re
import unicodedata
from functools import lru_cache

from rfbatch import schema
from rfbatch.common.wording import plain, quoted
from rfbatch.importing.document import STROKE
from rfbatch.importing.entries import Entries, ImportedEntry, to_fill
from rfbatch.importing.terms.gains import calculated_gains, with_gains_calculated
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks, read_number
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.numeric_grammar import read_numeric
from rfbatch.reading.tables.values import Value
from rfbatch.schema import Column
from rfbatch.terms.numbers import NUMBER, UNIT, starts_with_figure
from rfbatch.terms.text import folded, is_placeholder
from rfbatch.terms.vocabulary import word_set

_LONGEST_FIGURE = 100
_WITH_UNIT = re.compile(rf"(?<![\w.,])({NUMBER}) ?({UNIT})(?![\w/])")
_NOTHING = re.compile(r"na|none|nil|not (?:used|applicable|supported|tested|available|required)|x|off")
_FOOTNOTE = re.compile(r"(?i)(?<=\S) ?(?:[*†‡]+\d?|#\d|\(?(?:see )?note ?\d\)?|\[\d\])$")
_RAISED = "[⁰¹²³⁴-⁹]"
_POWER_OF_TEN = re.compile(rf"(?<=\d) ?[×xX*·] ?10([⁺⁻]?{_RAISED}+)")
# A value is not read from a cell with one of these, because the digits that are left would make another number.
_UNCLEAR = (
    (re.compile(STROKE), "is partly struck through"),
    (re.compile(rf"{_RAISED}[.,]?\d|\d[.,]{_RAISED}|{_RAISED}\.{_RAISED}"), "has a raised digit inside a number"),
    (re.compile(rf"(?<![\d.,])10[⁺⁻]?{_RAISED}+ ?m?W"), "may be a power of ten, or have a footnote mark"),
    (re.compile(r"\ufffd ?\d|\d\ufffd|^\ufffd$"), "contains something that could not be read"),
)
_LONG_WORDS = word_set(
    "antenna average bandwidth bluetooth calculated calculation channel conducted density directional distance "
    "evaluation exclusion exemption exposure frequency gain limit linear maximum measured measurement minimum "
    "modulation numeric output power radiated result separation strength target technology threshold tolerance"
)
_BREAK = "(?:-? )?"
_BROKEN_WORD = re.compile(rf"(?i)\b(?:{'|'.join(_BREAK.join(word) for word in sorted(_LONG_WORDS))})\b")


def _with_exponent(text: str) -> str:
    """Return the text with 3.5×10³ written as 3.5e3."""
    return _POWER_OF_TEN.sub(lambda power: "e" + unicodedata.normalize("NFKC", power[1]).replace("−", "-"), text)


def tidy(text: str) -> str:
    return " ".join(text.split()).removeprefix(":").strip()


@lru_cache(maxsize=8192)
def unwrapped(text: str) -> str:
    """Return a text with the words whole that a narrow column broke, as in "Distanc e (cm)"."""
    return _BROKEN_WORD.sub(lambda word: re.sub("[- ]", "", word[0]), text) if " " in text else text


@lru_cache(maxsize=65536)
def bare(text: str) -> str:
    """Return a cell's text folded, and without footnote marks."""
    text = re.sub(r"m ?²", "m2", _with_exponent(text))
    return _FOOTNOTE.sub("", folded("".join(each for each in text if unicodedata.category(each) != "No")))


@lru_cache(maxsize=65536)
def is_empty(text: str) -> bool:
    return not text or is_placeholder(text) or _NOTHING.fullmatch(bare(text)) is not None


@lru_cache(maxsize=65536)
def is_figure(text: str) -> bool:
    return len(text) < _LONGEST_FIGURE and starts_with_figure(bare(text))


def is_spread(text: str) -> bool:
    """Return whether a cell holds only a tolerance or an uncertainty."""
    return bare(text).startswith(("±", "+/-"))


def unit_in(text: str) -> str | None:
    match = _WITH_UNIT.search(bare(text))
    return match[2] if match else None


def number_in(text: str, marks: DecimalMarks) -> tuple[float, float] | None:
    """Return the value and last digit of a cell that holds one plain figure."""
    match = re.fullmatch(rf"({NUMBER}) ?(?:{UNIT})?", bare(text))
    try:
        return read_number(match[1], marks) if match else None
    except CellError:
        return None


def _picked(text: str, column: Column) -> str | None:
    """Return the only figure for the column in a cell that holds words too."""
    if "±" in text or "+/-" in text:
        return re.sub(r" ?\([a-z .]*\)$", "", text)
    spans = re.findall(r"(?<![\w.,])[\d.]+ ?(?:[mg]hz)? ?(?:-|~|to) ?[\d.]+ ?[mg]hz", text)
    if column is schema.FREQUENCY and spans:
        return str(spans[0]) if len(spans) == 1 else None
    found = [match[0] for match in _WITH_UNIT.finditer(text) if match[2] in column.units]
    if not found and column is schema.FREQUENCY:
        found = re.findall(r"(?<![\w.,])\d{3,5}(?:\.\d+)?(?![\w.])", text)
    if not found and (remarked := re.fullmatch(rf"({NUMBER}) ?\([a-z][a-z .]*\)", text)):
        found = [remarked[1]]
    return found[0] if len(found) == 1 and not re.search(r"\beirp|\berp|limit", text) else None


def _entry(value: Value, column: Column) -> str | float:
    if value.parts:
        return ("-" if column is schema.FREQUENCY else "; ").join(plain(round(part, 6)) for part in value.parts)
    assert isinstance(value.value, float)
    return round(value.value, 6 if column is schema.FREQUENCY else 4)


@lru_cache(maxsize=65536)
def read(text: str, column: Column, unit: str | None, marks: DecimalMarks, is_erp: bool = False) -> Entries:
    """Return the entries of a cell, in the template's units. The caller must not change the result."""
    for pattern, fault in _UNCLEAR:
        if pattern.search(_with_exponent(text)):
            return {column: to_fill(column, f"The document's {quoted(text)} {fault}.")}
    heading = Heading("", frozenset({"erp"} if is_erp else ()), column, unit if unit in column.units else None)
    cell, notes = bare(text), []
    if column is schema.GAIN and calculated_gains(cell):
        cell, notes = with_gains_calculated(cell), [f"This is the result of {quoted(text)}."]
    if column is schema.DISTANCE and cell.startswith(("<", "≤")):
        cell, notes = cell.lstrip("<≤= "), [f"The document gives only a bound, {quoted(text)}. That distance was used."]
    try:
        try:
            values = read_numeric(cell, column, heading, marks)
        except CellError:
            if not (picked := _picked(cell, column)):
                raise
            values, cell = read_numeric(picked, column, heading, marks), picked
            notes.append(f"Taken from {quoted(text)}.")
    except CellError as error:
        return {column: ImportedEntry(None, f"The document's {quoted(text)} {error}")}
    own_unit = unit_in(cell)
    given = column.units.get(own_unit or unit or "")
    printed = f"{text} {given.label}" if given and not own_unit else text
    if is_erp or (given and not given.is_identity):
        notes.append(f"Converted from {'an ERP of ' if is_erp else ''}{printed}.")
    if values.how_read:
        notes.append(f"{quoted(text)} {values.how_read}.")
    return {
        each: ImportedEntry(_entry(value, each), " ".join(notes) if each is column else "")
        for each, value in values.by_column.items()
    }
