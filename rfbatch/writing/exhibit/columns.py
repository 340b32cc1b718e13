"""This module builds the columns of the exhibit's tables, and formats their values."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import span_text
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit.notation import plain, significant
from rfbatch.writing.exhibit.tables import WordTable

NOTHING = "–"
VERDICTS = {Verdict.PASS: "Pass", Verdict.EVALUATE: "Not exempt", Verdict.FAIL: "Fail", Verdict.ERROR: "Open"}


def decibels(level: float) -> str:
    return f"{round(level, 2) + 0.0:.2f}".replace("-", "−")


def megahertz(frequency_mhz: float) -> str:
    return plain(round(frequency_mhz, 4))


class TableColumn(NamedTuple):
    heading: str
    cells: list[str]
    is_number: bool = False


def labels(heading: str, values: Iterable[Any]) -> TableColumn:
    return TableColumn(heading, [str(value) if value else NOTHING for value in values])


def numbers(
    heading: str, values: Any, text: Callable[[float], str] = significant, unless: float | None = None
) -> TableColumn:
    """Return a column of numbers. `unless` is a default that needs no column if every line has it."""
    floats = np.asarray(values, dtype=float).tolist()
    is_needless = all(number == unless for number in floats)
    return TableColumn(heading, [NOTHING if is_needless or math.isnan(each) else text(each) for each in floats], True)


def frequencies(rows: Rows) -> TableColumn:
    spans = map(span_text, rows.channels.low_mhz.tolist(), rows.channels.high_mhz.tolist())
    return TableColumn("Frequency (MHz)", list(spans), True)


def channel_labels(rows: Rows) -> list[TableColumn]:
    channels = rows.channels
    return [
        labels(exhibit.RADIO.text, channels.radio),
        labels("Mode", channels.mode),
        labels("Channel", channels.channel),
    ]


def table_of(
    columns: Sequence[TableColumn], only: Iterable[int] | None = None, bold: Collection[int] = ()
) -> WordTable:
    """Return a table of all lines, or of the distinct lines in `only`. Empty columns are left out."""
    lines = list(zip(*(column.cells for column in columns), strict=True))
    if only is not None:
        lines = list(dict.fromkeys(lines[index] for index in only))
    kept = [index for index in range(len(columns)) if any(line[index] != NOTHING for line in lines)]
    return WordTable(
        [columns[index].heading for index in kept],
        [[line[index] for index in kept] for line in lines],
        {position for position, index in enumerate(kept) if columns[index].is_number},
        bold,
    )
