"""The titles, footnotes and other cells around a table. The texts beside and above a figure say what it is."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rfbatch.checking.texts.cells import NO_HEADING, TextCell
from rfbatch.checking.texts.scanner import as_heading, label_cell, shown_text
from rfbatch.reading.formats.worksheet import Cell, Row, cell_text
from rfbatch.reading.tables.headings import Heading, is_dismissed
from rfbatch.reading.tables.table import Table
from rfbatch.terms import vocabulary
from rfbatch.terms.text import is_placeholder
from rfbatch.terms.words import unit_named

_LONGEST_UNIT = 7


def _is_in_heading(cell: Cell, heading: Heading | None) -> bool:
    return heading is not None and cell_text(cell).strip("()[]（）") in heading.text


def rows_outside(table: Table) -> Iterator[tuple[int, Row]]:
    """Yield the filled cells of a sheet that are neither headings of its table nor values in it, row by row."""
    layout, kept = table.layout, set(table.rows)
    for number, row in zip(layout.sheet.numbers, layout.sheet.rows, strict=True):
        if number in kept:
            continue
        if block := layout.heading_rows.get(number):  # a group's title that is no part of its columns' headings
            row = {index: cell for index, cell in row.items() if not _is_in_heading(cell, block.headings.get(index))}
        elif number in layout.block_of:  # a note in a row that gives nothing else
            read = {plan.index for plan in table.plans[layout.block_of[number]] if plan.read}
            row = {index: cell for index, cell in row.items() if index in read}
        if row:
            yield number, row


def loose_cells(
    rows: Iterable[tuple[int, Row]], unnamed: tuple[Heading, ...] = (NO_HEADING,), footnotes_from: float = math.inf
) -> Iterator[TextCell]:
    """Yield the cells of rows outside a table. `unnamed` are the headings of a figure that has none.

    Watts in a title may rate the product. In a footnote of a table of transmitters they are a power.
    """
    above: dict[int, Heading] = {}
    for number, row in rows:
        texts = {index: shown_text(cell) for index, cell in sorted(row.items())}
        line, left = tuple(dict.fromkeys(texts.values())), None
        for index, text in texts.items():
            headings = [heading for heading in (left, above.get(index)) if heading] or list(unnamed)
            if any(map(is_dismissed, (line[0], line[-1], *(heading.text for heading in headings)))):
                headings = []
            if len(right := texts.get(index + 1, "")) <= _LONGEST_UNIT and (unit := unit_named(right)):
                headings = [replace(heading, unit=heading.unit or unit) for heading in headings]
            is_title = len(line) == 1 and not above.get(index) and number < footnotes_from
            cell = label_cell([number], index, row[index], headings, watts_are_ratings=is_title)
            yield replace(cell, line=line)
            if not (cell.is_figure or is_placeholder(text) or text.lower() in vocabulary.YES | vocabulary.NO):
                left = as_heading(text)
                if len(line) > 1 or (left.unit and not re.search(r"\d", text)):
                    above[index] = left
