"""What a number's format says about it."""

import re
from functools import lru_cache

from rfbatch.common.units import ALL_UNITS, spelling
from rfbatch.reading.formats.worksheet import Cell, Styled, date_value
from rfbatch.terms.text import folded

_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_SECTION = r'(?:"[^"]*"|\\.|[^;])+'
_PLAIN = ("general", "@", "")
# Built-in formats whose code depends on the locale, and which are all dates or times.
_LOCAL_DATE_IDS = (*range(27, 37), *range(50, 59), *range(71, 82))


@lru_cache(maxsize=1024)
def _is_date(code: str) -> bool:
    from openpyxl.styles.numbers import is_date_format  # slow to import, and most files have no formats

    return bool(is_date_format(code))


def builtin_format(format_id: int) -> str:
    if format_id in (0, 49):
        return "General"
    from openpyxl.styles.numbers import builtin_format_code

    return "yyyy-mm-dd" if format_id in _LOCAL_DATE_IDS else builtin_format_code(format_id) or "General"


def is_plain(code: str) -> bool:
    return code.lower() in _PLAIN


def formatted(number: float, code: str, from_1904: bool) -> Cell:
    if is_plain(code):
        return number
    if not _is_date(code):
        return Styled(number, code)
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    return date_value(str(from_excel(number, epoch)).removesuffix(" 00:00:00") if 0 <= number < 1e6 else "")


@lru_cache(maxsize=1024)
def is_misleading(code: str) -> bool:
    """Return whether a number format scales its number, or shows a unit that depends on the number."""
    sections = [
        each for each in re.findall(_SECTION, code) if re.search("[0#?]|General", _FORMAT_LITERAL.sub("", each))
    ]
    meanings = [(*format_meaning(section)[:2], format_words(section)) for section in sections]
    if not re.search(r"\[[<>=]", code):  # the section for negative numbers often leaves the unit out
        meanings[1:] = filter(any, meanings[1:])
    is_scaled = any(re.search(r"[0#?]\.?,+(?![0#?,])", _FORMAT_LITERAL.sub(" ", each)) for each in sections)
    return is_scaled or len(set(meanings)) > 1


@lru_cache(maxsize=1024)
def format_words(code: str) -> str:
    """Return the words that a number format adds, unless they are only a unit."""
    words = "".join(a + b for a, b in _FORMAT_LITERAL.findall(code.partition(";")[0])).strip()
    is_percent, unit, _ = format_meaning(code)
    return words if re.search("[a-z]", folded(words)) and not (is_percent or unit) else ""


@lru_cache(maxsize=1024)
def format_meaning(code: str) -> tuple[bool, str | None, int]:
    """Return whether a number format shows a percentage, the unit that it appends, and its decimal places."""
    section = code.partition(";")[0]
    literal = spelling(folded("".join(a + b for a, b in _FORMAT_LITERAL.findall(section))))
    bare = _FORMAT_LITERAL.sub("", section)
    decimals = re.search(r"\.(0+)(?![0#]*[eE])", bare)
    return "%" in bare, literal if literal in ALL_UNITS else None, len(decimals[1]) if decimals else 0
