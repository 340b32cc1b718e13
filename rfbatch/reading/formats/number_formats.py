"""What a number's format says about it."""

import re
from functools import lru_cache

from rfbatch.common.units import ALL_UNITS, spelling
from rfbatch.reading.formats.worksheet import Styled
from rfbatch.terms.text import folded

_FORMAT_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
# A text that is shown (groups 1 to 3 and 5), a part of the number (group 4), or padding, a colour or a condition.
_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|(general|[0#?@.,%]|e[+-]|(?<=[?#])/\d*)|(.)', re.IGNORECASE
)
_WITHOUT_BEARING = re.compile(
    r"^\s*\+|[$€£¥*]|\(?\b(?:max|min|maximum|minimum|avg|average|peak|typ|typical|nom|nominal|approx|rated)\b\.?\)?",
    re.IGNORECASE,
)
_SECTION = r'(?:"[^"]*"|\\.|[^;])+'


def _sections(code: str) -> list[str]:
    """Return the sections of a number format that show the number."""
    return [each for each in re.findall(_SECTION, code) if re.search("[0#?]|General", _FORMAT_LITERAL.sub("", each))]


@lru_cache(maxsize=1024)
def _texts_around(code: str) -> tuple[str, str]:
    """Return what a format shows before and after its number, except what cannot bear on the value."""
    shown = _TOKEN.sub(lambda token: "\0" if token[4] else "".join(token.groups("")), "".join(_sections(code)[:1]))
    before, _, after = _WITHOUT_BEARING.sub("", shown).partition("\0")
    return before.lstrip(), after.replace("\0", "").rstrip()


def _words(code: str) -> str:
    return spelling(folded("".join(_texts_around(code)))).strip("-()")


@lru_cache(maxsize=1024)
def is_misleading(code: str) -> bool:
    """Return whether a number format scales its number, or shows a unit that depends on the number."""
    sections = _sections(code)
    meanings = [(format_meaning(section)[0], _words(section)) for section in sections]
    if not re.search(r"\[[<>=]", code):  # the section for negative numbers often leaves the unit out
        meanings[1:] = filter(any, meanings[1:])
    is_scaled = any(re.search(r"[0#?]\.?,+(?![0#?,])", _FORMAT_LITERAL.sub(" ", each)) for each in sections)
    return is_scaled or len(set(meanings)) > 1


@lru_cache(maxsize=1024)
def shows_more_than_unit(code: str) -> bool:
    """Return whether a number format adds words or signs that may bear on the value, other than one unit."""
    return _words(code) not in ("", *ALL_UNITS) or "-" in folded(_texts_around(code)[0])


def as_typed(cell: Styled) -> str:
    """Return a number with all its digits, and with the words and signs that its format shows."""
    before, after = _texts_around(cell.format)
    is_percent, unit, _ = format_meaning(cell.format)
    number = f"{100 * cell.number:.13g}%" if is_percent else f"{cell.number:.15g}"
    if unit and not shows_more_than_unit(cell.format):
        return f"{number} {(before + after).strip('( )')}"
    return before + number + after


@lru_cache(maxsize=1024)
def format_meaning(code: str) -> tuple[bool, str | None, int]:
    """Return whether a number format shows a percentage, the unit that it appends, and its decimal places."""
    bare, words = _FORMAT_LITERAL.sub("", "".join(_sections(code)[:1])), _words(code)
    decimals = re.search(r"\.(0+)(?![0#]*[eE])", bare)
    return "%" in bare, words if words in ALL_UNITS else None, len(decimals[1]) if decimals else 0
