"""The strokes of a page, sorted into lines that strike text through and the borders of tables."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from rfbatch.importing.sources.pdf.drawing import Box, Glyph

# Lines nearer than this, in points, are one: a doubled or thick border, or the pieces of a border.
NEAR = 3.2


class Border(NamedTuple):
    """A horizontal or vertical line, which lies `at` a position and runs from `start` to `end`."""

    at: float
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def reaches(self, position: float) -> bool:
        return self.start - NEAR <= position <= self.end + NEAR


class Lattice(NamedTuple):
    """The borders of a page or of one table."""

    horizontal: list[Border]
    vertical: list[Border]

    @property
    def box(self) -> Box:
        ends = [(x, border.at) for border in self.horizontal for x in (border.start, border.end)]
        return Box.around(ends + [(border.at, y) for border in self.vertical for y in (border.start, border.end)])


def strike_through(glyphs: list[Glyph], strokes: list[Box]) -> tuple[list[Glyph], list[Box]]:
    """Return the characters, with those marked that a stroke runs through, and the other strokes."""
    order = sorted((index for index, glyph in enumerate(glyphs) if not glyph.turns), key=lambda index: glyphs[index].y)
    baselines = [glyphs[index].y for index in order]
    marked, others = list(glyphs), []
    for stroke in strokes:
        _, y = stroke.centre
        near = order[bisect_left(baselines, y) : bisect_right(baselines, y + 7)] if stroke.width > NEAR else []
        crossed = [index for index in near if _runs_through(stroke, glyphs[index])]
        is_mostly_over_text = sum(glyphs[index].width for index in crossed) > 0.6 * stroke.width
        if is_mostly_over_text:
            for index in crossed:
                marked[index] = glyphs[index]._replace(is_struck=True)
        else:
            others.append(stroke)
    return marked, others


def _runs_through(stroke: Box, glyph: Glyph) -> bool:
    (x, _), (_, y) = glyph.centre, stroke.centre
    font_sizes_above_baseline = (glyph.y - y) / (glyph.size or 1)
    return 0.17 < font_sizes_above_baseline < 0.45 and stroke.left < x < stroke.right


def lattice_of(strokes: list[Box]) -> Lattice:
    horizontal = (Border((box.top + box.bottom) / 2, box.left, box.right) for box in strokes if box.width > box.height)
    vertical = (Border((box.left + box.right) / 2, box.top, box.bottom) for box in strokes if box.width <= box.height)
    return Lattice(_merged(horizontal), _merged(vertical))


def _merged(pieces: Iterable[Border]) -> list[Border]:
    """Join the parallel pieces that touch, and leave out what is too short to be a border."""
    collinear: list[list[Border]] = []
    for piece in sorted(pieces):
        if not collinear or piece.at - collinear[-1][0].at > NEAR:
            collinear.append([])
        collinear[-1].append(piece)
    return [border for group in collinear for border in _end_to_end(group) if border.length > 1.5 * NEAR]


def _end_to_end(pieces: list[Border]) -> list[Border]:
    borders: list[Border] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        if borders and piece.start - borders[-1].end <= NEAR:
            longer = max(borders[-1], piece, key=lambda border: border.length)
            borders[-1] = Border(longer.at, borders[-1].start, max(borders[-1].end, piece.end))
        else:
            borders.append(piece)
    return borders


def connected(lattice: Lattice) -> list[Lattice]:
    """Return the sets of borders that meet, smallest first."""
    groups: list[Lattice] = []
    for border in lattice.horizontal:
        horizontal = {border}
        vertical = {other for other in lattice.vertical if border.reaches(other.at) and other.reaches(border.at)}
        for group in [group for group in groups if not vertical.isdisjoint(group.vertical)]:
            groups.remove(group)
            horizontal.update(group.horizontal)
            vertical.update(group.vertical)
        if vertical:
            groups.append(Lattice(list(horizontal), list(vertical)))
    found = [Lattice(sorted(group.horizontal), sorted(group.vertical)) for group in groups]
    return sorted(found, key=lambda group: group.box.width * group.box.height)
