"""DataFrames as sheets: the column labels are the headings, in row 1, and the first row of data is row 2."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from decimal import Decimal
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd

from rfbatch.reading.formats.worksheet import Cell, SheetFullError, Workbook, Worksheet, date_value

_UNNAMED = re.compile(r"Unnamed: \d+(?:_level_\d+)?")


def _cell(value: object) -> Cell | None:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, date | time | timedelta | np.datetime64 | np.timedelta64):
        return date_value(str(value))
    if isinstance(value, Real | Decimal):
        return float(str(value) if isinstance(value, np.floating) else value)  # a float32 of 0.1 means 0.1
    return str(value).strip() or None


def _headings(labels: list[object]) -> list[object]:
    """Undo what pandas adds on reading a file: a name for an empty heading, and .1 after a repeated one."""

    def original(label: str) -> str | None:
        base = re.sub(r"\.\d+$", "", label)
        return None if _UNNAMED.fullmatch(label) else base if base in labels else label

    return [original(label) if isinstance(label, str) else label for label in labels]


def _lines(frame: pd.DataFrame) -> Iterator[list[object] | tuple[object, ...]]:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if not pd.api.types.is_integer_dtype(frame.columns):  # numbered columns have their headings among the rows
        yield from (_headings(frame.columns.get_level_values(n).tolist()) for n in range(frame.columns.nlevels))
    yield from zip(*(frame.iloc[:, index].array for index in range(frame.shape[1])), strict=True)


def _sheet(name: str, frame: pd.DataFrame) -> Worksheet:
    sheet = Worksheet(name)
    with suppress(SheetFullError):
        for number, line in enumerate(_lines(frame), 1):
            sheet.add(number, {column: cell for column, cell in enumerate(map(_cell, line)) if cell is not None})
    return sheet


def open_workbook(frames: Mapping[str, pd.DataFrame]) -> Workbook:
    return Workbook({str(name): partial(_sheet, str(name), frame) for name, frame in frames.items()})
