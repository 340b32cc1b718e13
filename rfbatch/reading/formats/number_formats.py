"""What a number's format says about it."""

from functools import lru_cache

from rfbatch.reading.sheet import Cell, Styled, date_value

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


def formatted(number: float, code: str) -> Cell:
    if is_plain(code):
        return number
    if not _is_date(code):
        return Styled(number, code)
    from openpyxl.utils.datetime import from_excel

    return date_value(str(from_excel(number)).removesuffix(" 00:00:00") if 0 <= number < 1e6 else "")
