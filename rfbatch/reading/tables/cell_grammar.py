"""Reads one cell as its column's kind demands."""

import re
from functools import cache

from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Cell, Unusable, cell_text
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks
from rfbatch.reading.tables.dittos import is_ditto
from rfbatch.reading.tables.filing_texts import filing_text
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.shorthand import read_figures
from rfbatch.reading.tables.values import CellValues, Value
from rfbatch.schema import ANTENNA, BODY_PART, CHANNEL, FILING, GAIN, MAX_GAIN, MODULE, PRODUCT, RADIO, Column, Kind
from rfbatch.terms.text import folded, is_misspelling, is_placeholder, loose_key, says_only_unknown

_LONGEST_NAME = 500
_INFO_MARK = re.compile(r"(?i)(?<=.) ?[(（] ?info ?[)）]$")
_ERROR_TEXT = re.compile(r"#(?:REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)|Err:5\d\d")


@cache
def _choices(column: Column) -> dict[str, str]:
    return {loose_key(spelt): choice for choice, others in column.choices.items() for spelt in (choice, *others)}


def _choice(text: str, column: Column) -> str:
    if choice := choice_named(text, column):
        return choice
    # Only a slip of the keys draws a suggestion: a word that merely looks alike may be the less safe choice.
    meant = {choice for spelt, choice in _choices(column).items() if is_misspelling(loose_key(text), spelt)}
    offer = f" Did you mean {quoted(meant.pop())}?" if len(meant) == 1 else ""
    raise CellError(f"is not known. Choose from {column.accepts}.{offer}")


def choice_named(text: str, column: Column) -> str | None:
    return _choices(column).get(loose_key(text))


def read_choices(text: str, column: Column) -> tuple[str, ...]:
    parts = [part for part in re.split(r"[,;/+&]|\band\b", folded(text)) if part.strip()] or [text]
    return tuple(dict.fromkeys(_choice(part, column) for part in parts))


def read_cell(cell: Cell, heading: Heading, marks: DecimalMarks) -> CellValues | None:
    """Return what a cell gives, or None if it counts as empty.

    A cell that cannot be used raises CellError, with a whole message.
    """
    column = heading.column
    assert column
    if isinstance(cell, str) and is_placeholder(cell):
        return None
    if column.kind is Kind.TEXT:
        text = filing_text(cell, column) if column in FILING else cell_text(cell)
        return CellValues({column: Value(_INFO_MARK.sub("", text) if text.endswith((")", "）")) else text)})
    if isinstance(cell, Unusable):
        raise CellError(f"{column.name} contains {cell.kind.value.format(shown=cell.shown)}")
    if is_ditto(cell):
        raise CellError(f"{column.name} repeats the cell above, but that has no value. Type one, or clear the cell.")
    try:
        return _read_value(cell, column, heading, marks)
    except CellError as error:
        raise CellError(f"{column.name} {quoted(cell_text(cell))} {error}", error.code) from None


def _read_name(name: str, column: Column) -> str:
    if len(name) > _LONGEST_NAME and ";" not in name:
        raise CellError(f"is longer than {_LONGEST_NAME} characters. Shorten it, and put the rest under Notes.")
    has_lost_letters = "??" in name or "\N{REPLACEMENT CHARACTER}" in name
    if has_lost_letters and column in (PRODUCT, MODULE, RADIO, ANTENNA):
        raise CellError(
            "has question marks in place of its letters, so it may not match its other rows. "
            "Save the file as CSV UTF-8."
        )
    if column is MODULE and says_only_unknown(name):
        raise CellError("does not say which products have this row. Type the name of its module.")
    # Exports write whole numbers as 6.0.
    return re.sub(r"^(\d+)[.,]0$", r"\1", name) if column is CHANNEL else name


def _read_value(cell: Cell, column: Column, heading: Heading, marks: DecimalMarks) -> CellValues | None:
    assert not isinstance(cell, Unusable)
    if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell):
        raise CellError("is a formula's error value. Correct the formula, or type the value.")
    if column.kind is Kind.NAME:
        return CellValues({column: Value(_read_name(cell_text(cell), column))})
    if isinstance(cell, str) and folded(cell) == "na":
        return None
    if column is GAIN and isinstance(cell, str) and loose_key(cell) in (MAX_GAIN, "maximum"):
        return CellValues({column: Value(0.0, is_max=True)})
    if column.kind is Kind.CHOICE:
        choice = _choice(text := cell_text(cell), column)
        is_interpreted = column is BODY_PART and not text.isalpha()  # a single word, such as Wrist, needs no note
        return CellValues({column: Value(choice)}, f"was read as {choice}" if is_interpreted else "")
    if column.kind is Kind.CHOICES:
        return CellValues({column: Value(read_choices(cell_text(cell), column))})
    return read_figures(cell, column, heading, marks)
