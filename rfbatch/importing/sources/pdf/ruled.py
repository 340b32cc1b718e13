"""Tables whose cells have borders.

The borders' positions divide a table into slots. A region is a set of slots with no border between them: one cell,
merged or not.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise, product
from typing import NamedTuple, TypeAlias

from rfbatch.importing.document import SourceText
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.pdf.borders import NEAR, Border, Lattice
from rfbatch.importing.sources.pdf.contents import Extent, PlacedTable
from rfbatch.importing.sources.pdf.drawing import Box, Glyph
from rfbatch.importing.sources.pdf.lines import TextLine, cell_text, fills, text_lines
from rfbatch.terms.numbers import is_printed_figure

Slot: TypeAlias = tuple[int, int]  # a row and a column between neighbouring edges


class _Slots(NamedTuple):
    """The edges of a table's slots, and the characters in each."""

    xs: list[float]
    ys: list[float]
    glyphs: dict[Slot, list[Glyph]]

    def glyphs_in(self, slots: Iterable[Slot]) -> list[Glyph]:
        return [glyph for slot in slots for glyph in self.glyphs.get(slot, ())]


class _Region:
    """A cell, merged or not."""

    def __init__(self, slots: list[Slot], table: _Slots) -> None:
        self.slots, self.table = slots, table
        rows, columns = (sorted(set(numbers)) for numbers in zip(*slots, strict=True))
        self.rows, self.columns = rows, columns
        self.box = Box(table.xs[columns[0]], table.ys[rows[0]], table.xs[columns[-1] + 1], table.ys[rows[-1] + 1])
        self.glyphs = table.glyphs_in(slots)
        self.lines = text_lines(self.glyphs)
        self.cell = cell_text(self.lines, self.box.width)

    def is_frame(self, page: Box) -> bool:
        """Return whether the region is the body of a page, under a letterhead or around a table."""
        return self.box.width > 0.7 * page.width and self.box.height > 0.2 * page.height

    def parts(self) -> list["_Region"]:
        """Return the region itself, or the cells that it holds if only their borders are missing."""
        if len(self.slots) == 1 or any(glyph.turns for glyph in self.glyphs):
            return [self]
        strips = self._strips()
        if len(strips) == 1:
            return [self]
        return [part for strip in strips for part in _Region(strip, self.table).parts()]

    def _strips(self) -> list[list[Slot]]:
        """Return the slots by column if the text stands in columns, else by row if it stands in rows, else whole."""
        phrases = [phrase for line in self.lines for phrase in line.phrases]
        is_rectangle = len(self.slots) == len(self.rows) * len(self.columns)
        if is_rectangle and len(by_column := self._column_strips(phrases)) > 1:
            return by_column
        values = (phrase for phrase in phrases if is_printed_figure(phrase.text))
        rows_with_values = {bisect_right(self.table.ys, value.y - 0.3 * value.size) for value in values}
        if is_rectangle and len(rows_with_values) <= 1:
            return [self.slots]
        return [[(row, column) for row, column in self.slots if row == wanted] for wanted in self.rows]

    def _column_strips(self, phrases: list[TextLine]) -> list[list[Slot]]:
        """Return the slots parted at the edges that no text crosses, or whole if the text is set as one cell's."""
        xs = self.table.xs
        cuts = [at for at in self.columns[1:] if not any(p.left + 1 < xs[at] < p.right - 1 for p in phrases)]
        is_side_by_side = len(phrases) > len(self.lines)
        if is_side_by_side:
            filled_strips = {bisect_right(cuts, bisect_right(xs, phrase.left + 1) - 1) for phrase in phrases}
            is_one_cell = len(filled_strips) == 1
        else:
            is_one_cell = all(map(self._is_aligned_to_whole, phrases))
        if is_one_cell:
            return [self.slots]
        strips: dict[int, list[Slot]] = {}
        for row, column in self.slots:
            strips.setdefault(bisect_right(cuts, column), []).append((row, column))
        return list(strips.values())

    def _is_aligned_to_whole(self, phrase: TextLine) -> bool:
        is_left = phrase.left < self.table.xs[self.columns[0] + 1]
        is_centred = abs(phrase.left + phrase.right - self.box.left - self.box.right) < 2 * NEAR
        is_right = self.box.right - phrase.right < 3 * NEAR
        return is_left or is_centred or is_right


def ruled_tables(lattice: Lattice, glyphs: list[Glyph], page: Box) -> tuple[list[PlacedTable], list[Glyph]]:
    """Return the tables that connected borders make, and the characters outside them."""
    box = lattice.box
    xs = _edges([box.left, box.right, *(border.at for border in lattice.vertical)])
    ys = _edges([box.top, box.bottom, *(border.at for border in lattice.horizontal)])
    if not 3 <= len(xs) <= refusals.MOST_TABLE_COLUMNS or len(ys) < 2:
        return [], glyphs
    slots, outside = _sorted_into_slots(glyphs, xs, ys)
    if not slots.glyphs:
        return [], glyphs

    cells: dict[Slot, _Region] = {}
    for region in _regions(lattice, slots):
        if region.is_frame(page):
            outside += region.glyphs
        else:
            cells |= {slot: part for part in region.parts() for slot in part.slots}
    tables, beside_frames = _tables_of_whole_rows(cells, slots)
    return tables, outside + beside_frames


def _edges(positions: Iterable[float]) -> list[float]:
    edges: list[float] = []
    for position in sorted(positions):
        if not edges or position - edges[-1] > NEAR:
            edges.append(position)
    return edges


def _sorted_into_slots(glyphs: list[Glyph], xs: list[float], ys: list[float]) -> tuple[_Slots, list[Glyph]]:
    """Return the slots between these edges with their characters, and the characters outside them."""
    inside: dict[Slot, list[Glyph]] = {}
    outside = []
    for glyph in glyphs:
        x, y = glyph.centre
        if xs[0] <= x < xs[-1] and ys[0] <= y < ys[-1]:
            inside.setdefault((bisect_right(ys, y) - 1, bisect_right(xs, x) - 1), []).append(glyph)
        else:
            outside.append(glyph)
    return _Slots(xs, ys, inside), outside


def _closed_sides(borders: list[Border], across: list[float], along: list[float]) -> set[tuple[int, int]]:
    """Return each edge and slot where a border is drawn. An underline stops short of the sides, and is no border."""
    return {
        (bisect_right(across, border.at) - 1, slot)
        for border in borders
        for slot, (start, end) in enumerate(pairwise(along))
        if border.start <= start + NEAR and border.end >= end - NEAR
    }


def _regions(lattice: Lattice, table: _Slots) -> Iterator[_Region]:
    """Yield the sets of slots that have no border between them."""
    xs, ys = table.xs, table.ys
    above, left_of = _closed_sides(lattice.horizontal, ys, xs), _closed_sides(lattice.vertical, xs, ys)
    every = list(product(range(len(ys) - 1), range(len(xs) - 1)))
    free = set(every)
    for first in every:
        if first not in free:
            continue
        free.remove(first)
        slots = [first]
        for row, column in slots:
            for neighbour, is_closed in (
                ((row - 1, column), (row, column) in above),
                ((row + 1, column), (row + 1, column) in above),
                ((row, column - 1), (column, row) in left_of),
                ((row, column + 1), (column + 1, row) in left_of),
            ):
                if not is_closed and neighbour in free:
                    free.remove(neighbour)
                    slots.append(neighbour)
        yield _Region(slots, table)


def _tables_of_whole_rows(cells: dict[Slot, _Region], slots: _Slots) -> tuple[list[PlacedTable], list[Glyph]]:
    """Return a table for each run of rows that no frame interrupts, and the characters of the other rows' cells."""
    columns = range(len(slots.xs) - 1)

    def is_whole(row: int) -> bool:
        return all((row, column) in cells for column in columns)

    tables: list[PlacedTable] = []
    outside: list[Glyph] = []
    for is_table, run in groupby(range(len(slots.ys) - 1), is_whole):
        rows = list(run)
        if is_table:
            regions = [[cells[row, column] for column in columns] for row in rows]
            tables.append(_table(regions, slots.xs, top=slots.ys[rows[0]], bottom=slots.ys[rows[-1] + 1]))
        else:
            outside += slots.glyphs_in(slot for slot in product(rows, columns) if slot in cells)
    return [table for table in tables if table.text], outside


def _table(regions: list[list[_Region]], xs: list[float], top: float, bottom: float) -> PlacedTable:
    # An edge that no cell of these rows has is another table's, or a letterhead's.
    starts = [0, *(at for at in range(1, len(xs) - 1) if any(row[at] is not row[at - 1] for row in regions))]
    rows = [row for cells in regions for row in _rows([cells[at] for at in starts])]
    columns = [Extent(left, right) for left, right in pairwise([*(xs[at] for at in starts), xs[-1]])]
    return PlacedTable(top, bottom, rows, columns, is_ruled=True)


def _rows(regions: list[_Region]) -> list[list[SourceText]]:
    """Return one row, or several where lines of values stand side by side between the same two borders."""
    own = [region for region in dict.fromkeys(regions) if len(region.rows) == 1 and region.lines]
    row_lines = _row_lines(own)
    if not row_lines:
        return [[region.cell for region in regions]]
    columns = [_split(region, row_lines) if region in own else [region.cell] * len(row_lines) for region in regions]
    return [list(row) for row in zip(*columns, strict=True)]


def _row_lines(regions: list[_Region]) -> list[TextLine]:
    """Return a line for each of the rows that these cells hold, or none if they are one row."""
    stacks = [region for region in regions if _is_stack(region)]
    if not stacks or any(map(_is_dbm_over_mw, stacks)):
        return []
    lines = max(stacks, key=lambda region: len(region.lines)).lines
    level = [region for region in regions if len(region.lines) > 1 and None not in _row_numbers(region, lines)]
    is_list = len(regions) > 1 and all(region in level and len(region.lines) == len(lines) for region in regions)
    has_level_stacks = sum(region in level for region in stacks) >= 2
    return lines if is_list or has_level_stacks else []


def _row_numbers(region: _Region, row_lines: list[TextLine]) -> list[int | None]:
    """Return the row with which each line of a cell is level, or None for a line between the rows."""
    return [
        next((at for at, other in enumerate(row_lines) if abs(other.y - line.y) < 0.3 * other.size), None)
        for line in region.lines
    ]


def _split(region: _Region, row_lines: list[TextLine]) -> list[SourceText]:
    """Return a cell's text for each row. A label that is only wrapped, or is level with no row, is for all."""
    numbers = _row_numbers(region, row_lines)
    has_values = any(is_printed_figure(line.text) for line in region.lines)
    is_closely_spaced = all(below.y - line.y < 1.6 * line.size for line, below in pairwise(region.lines))
    is_wrapped_label = not has_values and len(numbers) < len(row_lines) and is_closely_spaced
    if None in numbers or is_wrapped_label:
        return [region.cell] * len(row_lines)
    by_row = dict(zip(numbers, region.lines, strict=True))
    return [cell_text([by_row[at]], region.box.width) if at in by_row else SourceText() for at in range(len(row_lines))]


def _is_dbm_over_mw(region: _Region) -> bool:
    """Return whether a cell holds one power in two units, which must not become two rows."""
    try:
        dbm, mw = (float(line.text) for line in region.lines)
    except ValueError:
        return False
    return mw > 0 and dbm != mw and abs(10 * math.log10(mw) - dbm) < 0.02


def _is_stack(region: _Region) -> bool:
    """Return whether a cell holds values under one another, rather than one value that is wrapped."""
    values = [line for line in region.lines if is_printed_figure(line.text)]
    if len(values) == 2 and len(region.lines) == 2:
        first, second = values
        is_wrapped = fills(first, region.box.width) and second.text.isdigit() and len(second.text) < len(first.text)
        return not is_wrapped
    return len(values) > 1
