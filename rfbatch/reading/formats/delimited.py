"""Reads CSV and TSV files."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from sys import intern

from rfbatch.common.findings import Place, RefusedFileError
from rfbatch.reading import limits
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, SheetFullError, Workbook, Worksheet, count_figures

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
# How exports keep Excel from turning 007 into 7.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def _separator(text: str, is_heading: Callable[[str], bool]) -> str:
    """Return the separator that yields the most known headings in a line."""

    def known_headings(separator: str) -> int:
        most = 0
        with suppress(csv.Error):
            lines = _lines(text[:100_000], separator, strict=False)
            for _, fields in zip(range(HEADING_SEARCH_ROWS), filter(any, lines), strict=False):
                most = max(most, sum(map(is_heading, fields)))
        return most

    return max(_SEPARATORS, key=known_headings)


def _field(text: str) -> str:
    text = text.strip()
    return intern(kept[1] if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)) else text)


def _lines(text: str, separator: str, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _read(text: str, separator: str, sheet: Worksheet) -> None:
    has_quotes, most_rows = '"' in text, limits.TABLE_ROWS + HEADING_SEARCH_ROWS
    try:
        # The rows are first counted, since to keep those of a wide table may take more memory than there is.
        if text.count("\n") > most_rows and sum(map(any, _lines(text, separator))) > most_rows:
            raise limits.refusal(limits.TOO_MANY_ROWS, Place(sheet.name))
        for number, fields in enumerate(_lines(text, separator), 1):
            # Two ditto marks would quote everything between them.
            if has_quotes and any(field.startswith(separator) and "\n" in field for field in fields):
                raise csv.Error
            sheet.widths[number] = len(fields)
            sheet.add(number, {column: value for column, value in enumerate(map(_field, fields)) if value})
    except csv.Error:
        message = (
            "A quotation mark is out of place or is never closed, or the file is incomplete. Correct the line, "
            "or save the file again as CSV."
        )
        raise RefusedFileError("unreadable-file", message, sheet.place(max(sheet.numbers, default=0) + 1, 0)) from None
    if not text.endswith(("\n", "\r")):
        _check_last_line(sheet)


def _check_last_line(sheet: Worksheet) -> None:
    """Refuse a file whose last line holds numbers, but fewer cells than the lines before it."""
    *earlier, last = [sheet.widths[number] for number in sheet.numbers[-4:]] or [0]
    if earlier and last < min(earlier) and count_figures(sheet.rows[-1]):
        message = "The last line ends early, so the file seems to be incomplete. Get a new copy, or complete the line."
        raise RefusedFileError("unreadable-file", message, sheet.place(sheet.numbers[-1], last - 1))


def open_workbook(data: bytes, name: str, is_heading: Callable[[str], bool]) -> Workbook:
    import chardet  # not at the top, because a workbook does not need it

    encoding = chardet.detect(data, encoding_era=chardet.EncodingEra.MODERN_WEB, max_bytes=len(data))["encoding"]
    if not encoding or "\0" in (text := data.decode(encoding)):
        raise RefusedFileError(
            "unreadable-file", "The file has the name of a text file, but is not text. Save it again as CSV."
        )
    csv.field_size_limit(limits.FILE_BYTES)
    declared = _DECLARED_SEPARATOR.match(text)
    text, sheet = text[declared.end() if declared else 0 :].rstrip("\x1a"), Worksheet(name)
    with suppress(SheetFullError):
        _read(text, declared[1] if declared else _separator(text, is_heading), sheet)
    is_certain = encoding.lower().startswith(("ascii", "utf"))
    return Workbook({name: lambda: sheet}, guessed_encoding=None if is_certain else encoding)
