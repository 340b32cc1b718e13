"""Tables without vertical borders, whose columns are found from the white space between them."""

import re
from collections.abc import Iterator
from itertools import pairwise

from rfbatch.importing.document import SourceText
from rfbatch.importing.sources.pdf.contents import Extent, PlacedTable
from rfbatch.importing.sources.pdf.lines import TextLine
from rfbatch.terms.numbers import is_printed_figure

_NO_VALUE = re.compile(r"[-–—/]+|N/?A", re.IGNORECASE)
_WIDEST_ROW_STEP = 3.2  # in font sizes


def table_candidates(lines: list[TextLine]) -> Iterator[list[TextLine]]:
    """Yield the lines in groups, each of which may be one table: headings, then rows of values."""
    group: list[TextLine] = []
    for line, below in zip(lines, [*lines[1:], None], strict=False):
        if group and not _continues(group, line, below):
            yield group
            group = []
        group.append(line)
    if group:
        yield group


def _continues(group: list[TextLine], line: TextLine, below: TextLine | None) -> bool:
    """Return whether a line belongs to the table that the group may be."""
    is_far_below = line.y - group[-1].y > _WIDEST_ROW_STEP * line.size
    if not _has_columns(group[0]) or is_far_below:
        return False
    if _has_columns(line):
        return _may_be_next_row(group, line)
    # A single phrase is a wrapped word or a subheading, unless it reaches over several columns.
    widest = max(group, key=lambda other: len(other.phrases))
    is_narrow = sum(_overlaps(line, Extent(phrase.left, phrase.right)) for phrase in widest.phrases) < 2
    return is_narrow and below is not None and _has_columns(below) and _may_be_next_row(group, below)


def _has_columns(line: TextLine) -> bool:
    return len(line.phrases) > 1


def _may_be_next_row(group: list[TextLine], line: TextLine) -> bool:
    """Return whether a line is data or a further heading. Headings under data start another table."""
    return _is_data(line) or not any(map(_is_data, group))


def _is_data(line: TextLine) -> bool:
    return any(is_printed_figure(phrase.text) or _NO_VALUE.fullmatch(phrase.text) for phrase in line.phrases[1:])


def looks_like_table(group: list[TextLine]) -> bool:
    values = sum(is_printed_figure(phrase.text) for line in group if _is_data(line) for phrase in line.phrases)
    is_equation = any(phrase.text.startswith("=") for phrase in group[0].phrases)
    return len(group) > 1 and values > 1 and not is_equation


def aligned_table(group: list[TextLine]) -> PlacedTable | None:
    """Return the table, or None unless every value stands in one column, under headings that are its own."""
    data = [line for line in group if _is_data(line)]
    columns = _columns(group, data)
    last_heading = group[group.index(data[0]) - 1]
    rows = []
    for line in group:
        row = _row(line, columns, may_span=line is not last_heading)
        if row is None:
            return None
        rows.append(row)
    return PlacedTable(group[0].y - group[0].size, group[-1].y, rows, columns, is_ruled=False)


def _columns(group: list[TextLine], data: list[TextLine]) -> list[Extent]:
    """Return the columns of the data, and those of headings that have no data under them."""
    columns = _extents([phrase for line in data for phrase in line.phrases])
    for line in group:
        columns = _widened(columns, line)
    phrases = (phrase for line in group for phrase in line.phrases)
    outside = [phrase for phrase in phrases if not any(_overlaps(phrase, column) for column in columns)]
    return sorted(columns + _extents(outside))


def _widened(columns: list[Extent], line: TextLine) -> list[Extent]:
    """Widen each column to its heading, as when headings are aligned left and values right."""
    if len(line.phrases) != len(columns):
        return columns
    wider = [
        Extent(min(column.left, phrase.left), max(column.right, phrase.right))
        for phrase, column in zip(line.phrases, columns, strict=True)
    ]
    stay_apart = all(before.right < after.left for before, after in pairwise(wider))
    return wider if stay_apart and any(map(_overlaps, line.phrases, columns)) else columns


def _row(line: TextLine, columns: list[Extent], may_span: bool) -> list[SourceText] | None:
    """Return a line's cells, or None if two phrases share a column or one spans several where it may not."""
    row = [SourceText()] * len(columns)
    for phrase in line.phrases:
        covered = [at for at, column in enumerate(columns) if _overlaps(phrase, column)]
        is_taken = any(row[at].text for at in covered)
        if is_taken or (len(covered) > 1 and not may_span):
            return None
        for at in covered:
            row[at] = phrase.corrected
    return row


def _overlaps(phrase: TextLine, column: Extent) -> bool:
    return phrase.left <= column.right and phrase.right >= column.left


def _extents(phrases: list[TextLine]) -> list[Extent]:
    """Return the extents that the phrases cover, from the left. Phrases that overlap share one."""
    extents: list[Extent] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.left):
        if extents and phrase.left <= extents[-1].right:
            extents[-1] = Extent(extents[-1].left, max(extents[-1].right, phrase.right))
        else:
            extents.append(Extent(phrase.left, phrase.right))
    return extents
