"""Tables whose cells have borders."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise, product
from typing import TypeAlias

from rfbatch.importing.sources import limits
from rfbatch.importing.sources.pdf.blocks import Cell, Table
from rfbatch.importing.sources.pdf.borders import NEAR, Rule, Ruling
from rfbatch.importing.sources.pdf.drawing import Box, Glyph
from rfbatch.importing.sources.pdf.lines import Line, fills, is_figure, joined, lines_of

Slot: TypeAlias = tuple[int, int]  # a row and a column between neighbouring rules


def ruled_tables(ruling: Ruling, glyphs: list[Glyph], page: Box) -> tuple[list[Table], list[Glyph]]:
    """The tables that connected rules make, and the characters outside them."""
    box = ruling.box
    xs = _edges([box.left, box.right, *(rule.at for rule in ruling.upright)])
    ys = _edges([box.top, box.bottom, *(rule.at for rule in ruling.level)])
    if not 3 <= len(xs) <= limits.TABLE_COLUMNS or len(ys) < 2:
        return [], glyphs
    inside: dict[Slot, list[Glyph]] = {}
    outside = []
    for glyph in glyphs:
        x, y = glyph.centre
        if xs[0] <= x < xs[-1] and ys[0] <= y < ys[-1]:
            inside.setdefault((bisect_right(ys, y) - 1, bisect_right(xs, x) - 1), []).append(glyph)
        else:
            outside.append(glyph)
    if not inside:
        return [], glyphs

    cells: dict[Slot, _Range] = {}
    for slots in _ranges(ruling, xs, ys):
        merged = _Range(slots, inside, xs, ys)
        if merged.is_frame(page):
            outside += merged.glyphs
        else:
            cells |= {slot: part for part in merged.parts(inside, xs, ys) for slot in part.slots}

    tables: list[Table] = []
    columns = range(len(xs) - 1)
    for is_table, run in groupby(range(len(ys) - 1), lambda row: all((row, column) in cells for column in columns)):
        rows = list(run)
        if is_table:
            tables += _table([[cells[row, column] for column in columns] for row in rows], rows, xs, ys)
        else:
            outside += [glyph for slot in product(rows, columns) if slot in cells for glyph in inside.get(slot, ())]
    return tables, outside


def _edges(positions: Iterable[float]) -> list[float]:
    edges: list[float] = []
    for position in sorted(positions):
        if not edges or position - edges[-1] > NEAR:
            edges.append(position)
    return edges


def _borders(rules: list[Rule], across: list[float], along: list[float]) -> set[Slot]:
    """By edge and slot. An underline, which stops short of the cell's sides, is no border."""
    return {
        (bisect_right(across, rule.at) - 1, slot)
        for rule in rules
        for slot, (start, end) in enumerate(pairwise(along))
        if rule.start <= start + NEAR and rule.end >= end - NEAR
    }


def _ranges(ruling: Ruling, xs: list[float], ys: list[float]) -> Iterator[list[Slot]]:
    """The sets of slots with no border between them."""
    above, left_of = _borders(ruling.level, ys, xs), _borders(ruling.upright, xs, ys)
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
        yield slots


class _Range:
    """A cell, merged or not."""

    def __init__(self, slots: list[Slot], inside: dict[Slot, list[Glyph]], xs: list[float], ys: list[float]) -> None:
        self.slots = slots
        self.rows, self.columns = (sorted(set(numbers)) for numbers in zip(*slots, strict=True))
        self.box = Box(xs[self.columns[0]], ys[self.rows[0]], xs[self.columns[-1] + 1], ys[self.rows[-1] + 1])
        self.glyphs = [glyph for slot in slots for glyph in inside.get(slot, ())]
        self.lines = lines_of(self.glyphs)
        self.cell = _cell(self.lines, self.box.width)

    def is_frame(self, page: Box) -> bool:
        """Whether it is the body of a page, under a letterhead or around a table."""
        return self.box.width > 0.7 * page.width and self.box.height > 0.2 * page.height

    def parts(self, inside: dict[Slot, list[Glyph]], xs: list[float], ys: list[float]) -> list["_Range"]:
        """Itself, or the cells that it holds if only their borders are missing."""
        if len(self.slots) == 1 or any(glyph.turns for glyph in self.glyphs):
            return [self]
        phrases = [phrase for line in self.lines for phrase in line.phrases]
        figures = [phrase for phrase in phrases if is_figure(phrase.text)]
        is_rectangle = len(self.slots) == len(self.rows) * len(self.columns)
        if not is_rectangle or len(strips := self._column_strips(phrases, xs)) == 1:
            is_stacked = len({bisect_right(ys, figure.y - 0.3 * figure.size) for figure in figures}) > 1
            if len(self.rows) == 1 or (is_rectangle and not is_stacked):
                return [self]
            strips = [[slot for slot in self.slots if slot[0] == row] for row in self.rows]
        return [part for strip in strips for part in _Range(strip, inside, xs, ys).parts(inside, xs, ys)]

    def _column_strips(self, phrases: list[Line], xs: list[float]) -> list[list[Slot]]:
        """Its slots, parted at the edges that no text crosses. Whole if its text is set as one cell's."""
        box = self.box
        is_side_by_side = len(phrases) > len(self.lines)
        is_one_cell = not is_side_by_side and all(
            phrase.left < xs[self.columns[0] + 1]
            or abs(phrase.left + phrase.right - box.left - box.right) < 2 * NEAR
            or box.right - phrase.right < 3 * NEAR
            for phrase in phrases
        )
        cuts = [at for at in self.columns[1:] if not any(p.left + 1 < xs[at] < p.right - 1 for p in phrases)]
        filled = {bisect_right(cuts, bisect_right(xs, phrase.left + 1) - 1) for phrase in phrases}
        if is_one_cell or (is_side_by_side and len(filled) == 1):
            return [self.slots]
        strips: dict[int, list[Slot]] = {}
        for slot in self.slots:
            strips.setdefault(bisect_right(cuts, slot[1]), []).append(slot)
        return list(strips.values())


def _cell(lines: list[Line], width: float) -> Cell:
    return Cell(joined(lines, width), any(glyph.struck for line in lines for glyph in line.glyphs))


def _table(ranges: list[list[_Range]], numbers: list[int], xs: list[float], ys: list[float]) -> Iterator[Table]:
    # An edge that no cell of these rows has is another table's, or a letterhead's.
    starts = [0, *(at for at in range(1, len(xs) - 1) if any(row[at] is not row[at - 1] for row in ranges))]
    rows = [row for cells in ranges for row in _rows([cells[at] for at in starts])]
    if any(cell.text for row in rows for cell in row):
        columns = list(pairwise([*(xs[at] for at in starts), xs[-1]]))
        yield Table(ys[numbers[0]], ys[numbers[-1] + 1], rows, columns, is_ruled=True)


def _rows(ranges: list[_Range]) -> list[list[Cell]]:
    """One row, or several where lines of figures stand side by side between the same two rules."""
    own = [cell for cell in dict.fromkeys(ranges) if len(cell.rows) == 1 and cell.lines]
    stacks = [cell for cell in own if _is_stack(cell)]
    if not stacks or any(map(_is_dbm_over_mw, stacks)):
        return [[cell.cell for cell in ranges]]
    model = max(stacks, key=lambda cell: len(cell.lines)).lines

    def row_of(line: Line) -> int | None:
        return next((at for at, other in enumerate(model) if abs(other.y - line.y) < 0.3 * other.size), None)

    aligned = [cell for cell in own if len(cell.lines) > 1 and None not in map(row_of, cell.lines)]
    is_list = len(own) > 1 and all(cell in aligned and len(cell.lines) == len(model) for cell in own)
    if not is_list and sum(cell in aligned for cell in stacks) < 2:
        return [[cell.cell for cell in ranges]]

    def split(cell: _Range) -> list[Cell]:
        places = list(map(row_of, cell.lines))
        has_figures = any(is_figure(line.text) for line in cell.lines)
        is_wrapped_label = (
            not has_figures
            and len(places) < len(model)
            and all(below.y - line.y < 1.6 * line.size for line, below in pairwise(cell.lines))
        )
        if cell not in own or None in places or is_wrapped_label:
            return [cell.cell] * len(model)
        by_row = dict(zip(places, cell.lines, strict=True))
        return [_cell([by_row[at]], cell.box.width) if at in by_row else Cell() for at in range(len(model))]

    return [list(row) for row in zip(*map(split, ranges), strict=True)]


def _is_dbm_over_mw(cell: _Range) -> bool:
    """One power in two units, which must not become two rows."""
    try:
        dbm, mw = (float(line.text) for line in cell.lines)
    except ValueError:
        return False
    return mw > 0 and dbm != mw and abs(10 * math.log10(mw) - dbm) < 0.02


def _is_stack(cell: _Range) -> bool:
    """Whether it holds figures under one another, rather than one figure that is wrapped."""
    figures = [line for line in cell.lines if is_figure(line.text)]
    if len(figures) == 2 and len(cell.lines) == 2:
        first, second = figures
        return not (fills(first, cell.box.width) and second.text.isdigit() and len(second.text) < len(first.text))
    return len(figures) > 1
