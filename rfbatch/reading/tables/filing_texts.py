"""The exhibit prints the texts that identify a filing, so a number or a date among them is read as a person sees it."""

import re
from datetime import date, timedelta

from rfbatch import schema
from rfbatch.reading.formats.number_formats import format_meaning
from rfbatch.reading.formats.worksheet import Cell, Styled, cell_text
from rfbatch.schema import Column

# The formats 0.00, "V"0.0 and \V00, with the literal texts before and after the digits.
_LITERAL = r'(?:"[^"]*"|\\.|[A-Za-z ])*'
_FIXED_POINT = re.compile(rf"(?P<before>{_LITERAL})#*(?P<whole>0+)(?:\.0+)?(?P<after>{_LITERAL})(?:_.)?")
_DATE_AND_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[ T]\d\d:\d\d.*")
_MIDNIGHT = re.compile(r"(?:^| )0?0:00(?::00)?$")
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIAL_DAYS = range(36526, 55154)  # the years 2000 to 2050


def _as_shown(cell: Cell) -> str:
    if not (isinstance(cell, Styled) and (parts := _FIXED_POINT.fullmatch(cell.format.partition(";")[0]))):
        return cell_text(cell)
    decimals = format_meaning(cell.format)[2]
    digits = f"{cell.number:0{len(parts['whole']) + bool(decimals) + decimals}.{decimals}f}"
    return re.sub(r'["\\]', "", parts["before"] + digits + parts["after"]).strip()


def _date_text(cell: Cell) -> str:
    """Return a date of Excel as year-month-day. Another text stays as typed, since 03/04 has two meanings."""
    text = cell_text(cell)
    # A date that is pasted into a cell of another format becomes its serial number.
    if (serial := re.fullmatch(r"(\d{5})(?:\.\d+)?", text)) and int(serial[1]) in _SERIAL_DAYS:
        return (_EXCEL_EPOCH + timedelta(days=int(serial[1]))).isoformat()
    return timed[1] if (timed := _DATE_AND_TIME.fullmatch(text)) else _MIDNIGHT.sub("", text)


def filing_text(cell: Cell, column: Column) -> str:
    return _date_text(cell) if column is schema.DATE else _as_shown(cell)
