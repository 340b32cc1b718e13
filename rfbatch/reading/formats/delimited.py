"""CSV and TSV."""

import csv
import io
import re
from contextlib import suppress
from sys import intern

from rfbatch.findings import Finding, Place, RefusedFileError
from rfbatch.reading.formats.encodings import decode
from rfbatch.reading.headings import match_heading
from rfbatch.reading.sheet import HEADING_SEARCH_ROWS, Book, Row, Sheet, SheetFullError
from rfbatch.schema import CHANNELS

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
# How exports keep Excel from turning 007 into 7.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def _separator(text: str) -> str:
    """The one that yields the most known headings in a line."""

    def known_headings(separator: str) -> int:
        most = 0
        with suppress(csv.Error):
            lines = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=separator, skipinitialspace=True)
            for _, fields in zip(range(HEADING_SEARCH_ROWS), filter(any, lines), strict=False):
                most = max(most, sum(match_heading(field, CHANNELS).column is not None for field in fields))
        return most

    return max(_SEPARATORS, key=known_headings)


def _field(text: str) -> str:
    text = text.strip()
    return intern(kept[1] if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)) else text)


def open_book(data: bytes, name: str) -> Book:
    text, guess = decode(data)
    if "\0" in text:
        raise RefusedFileError("unreadable-file", "It is named as a text file but is not one. Save it again as CSV.")
    declared = _DECLARED_SEPARATOR.match(text)
    text = text[declared.end() if declared else 0 :].rstrip("\x1a")
    separator = declared[1] if declared else _separator(text)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    sheet, widths, number = Sheet(name, delimited=True), [], 0
    try:
        with suppress(SheetFullError):
            for number, fields in enumerate(lines, 1):
                row: Row = {column: value for column, value in enumerate(map(_field, fields)) if value}
                if row:
                    widths.append(len(fields))
                    sheet.add(number, row)
    except csv.Error:
        message = "A quotation mark is out of place or never closed, or the file is cut short. Save it again as CSV."
        raise RefusedFileError("unreadable-file", message, sheet.place(number + 1, 0)) from None

    ends_short = len(widths) > 1 and widths[-1] < min(widths[-4:-1]) and not text.endswith(("\n", "\r"))
    if ends_short and not sheet.over_limit and any(re.fullmatch(r"[\d.,]+", str(v)) for v in sheet.rows[-1].values()):
        message = "The last line ends early, so the file seems cut short. Get a new copy, or complete the line."
        raise RefusedFileError("unreadable-file", message, sheet.place(sheet.numbers[-1], widths[-1] - 1))

    book = Book({name: lambda most_rows: sheet})
    if guess:
        message = f"The text was read as {guess}. If names look wrong, save it as CSV UTF-8."
        book.findings.append(Finding("read-as", message, Place(name)))
    return book
