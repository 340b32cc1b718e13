"""What the styles of an Excel workbook say of a cell: its number format, and whether it is struck through."""

from functools import cache, lru_cache

from rfbatch.reading.formats.worksheet import Cell, Styled, date_value

_GENERAL_IDS = (0, 49)
# Built-in formats whose code depends on the locale, and which are all dates or times.
_LOCAL_DATE_IDS = (*range(27, 37), *range(50, 59), *range(71, 82))


def _builtin_format(format_id: int) -> str | None:
    from openpyxl.styles.numbers import builtin_format_code  # slow to import, and most files have no formats

    return "yyyy-mm-dd" if format_id in _LOCAL_DATE_IDS else builtin_format_code(format_id)


@lru_cache(maxsize=1024)
def _is_date(code: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(code))


class Styles:
    def __init__(self, codes: dict[int, str], styles: list[tuple[int, int]], struck_fonts: set[int], from_1904: bool):
        """`codes` are the workbook's own number formats, and `styles` has each style's format and font."""
        self._codes = dict.fromkeys(_GENERAL_IDS, "General") | codes
        self._styles, self._from_1904 = styles, from_1904
        self.struck_fonts = struck_fonts
        self.struck = {style for style, (_, font) in enumerate(styles) if font in struck_fonts}
        self.format_of = cache(self._format_of)

    def _format_of(self, style: int | str) -> str | None:
        """Return a style's number format, or None if it shows the number as it is."""
        format_id = self._styles[int(style)][0] if int(style) < len(self._styles) else 0
        code = self._codes.get(format_id) or _builtin_format(format_id)
        return None if not code or code.lower() in ("general", "@") else code

    def formatted(self, number: float, style: int | str) -> Cell:
        if not (code := self.format_of(style)):
            return number
        if not _is_date(code):
            return Styled(number, code)
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        epoch = MAC_EPOCH if self._from_1904 else WINDOWS_EPOCH
        return date_value(str(from_excel(number, epoch)).removesuffix(" 00:00:00") if 0 <= number < 1e6 else "")
