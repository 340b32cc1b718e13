"""From strokes to the rules of tables."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from rfbatch.importing.sources.pdf.drawing import Box, Glyph

# Lines nearer than this, in points, are one: a doubled or thick border, or the pieces of a rule.
NEAR = 3.2


class Rule(NamedTuple):
    at: float
    start: float
    end: float


class Ruling(NamedTuple):
    level: list[Rule]
    upright: list[Rule]

    @property
    def box(self) -> Box:
        ends = [(x, rule.at) for rule in self.level for x in rule[1:]]
        return Box.around(ends + [(rule.at, y) for rule in self.upright for y in rule[1:]])


def strike_through(glyphs: list[Glyph], strokes: list[Box]) -> tuple[list[Glyph], list[Box]]:
    """Marks the characters that a line runs through, and gives the other lines."""
    order = sorted((index for index, glyph in enumerate(glyphs) if not glyph.turns), key=lambda index: glyphs[index].y)
    baselines = [glyphs[index].y for index in order]
    marked, others = list(glyphs), []
    for stroke in strokes:
        y = (stroke.top + stroke.bottom) / 2
        near = order[bisect_left(baselines, y) : bisect_right(baselines, y + 7)] if stroke.width > NEAR else []
        crossed = [
            index
            for index in near
            if 0.17 < (glyphs[index].y - y) / (glyphs[index].size or 1) < 0.45
            and stroke.left < glyphs[index].centre[0] < stroke.right
        ]
        if crossed and sum(glyphs[index].width for index in crossed) > 0.6 * stroke.width:
            for index in crossed:
                marked[index] = glyphs[index]._replace(struck=True)
        else:
            others.append(stroke)
    return marked, others


def ruling_of(strokes: list[Box]) -> Ruling:
    level = (Rule((box.top + box.bottom) / 2, box.left, box.right) for box in strokes if box.width > box.height)
    upright = (Rule((box.left + box.right) / 2, box.top, box.bottom) for box in strokes if box.width <= box.height)
    return Ruling(_merged(level), _merged(upright))


def _merged(pieces: Iterable[Rule]) -> list[Rule]:
    bands: list[list[Rule]] = []
    for piece in sorted(pieces):
        if not bands or piece.at - bands[-1][0].at > NEAR:
            bands.append([])
        bands[-1].append(piece)
    rules = []
    for band in bands:
        runs: list[Rule] = []
        for piece in sorted(band, key=lambda piece: piece.start):
            if runs and piece.start - runs[-1].end <= NEAR:
                longer = max(runs[-1], piece, key=lambda rule: rule.end - rule.start)
                runs[-1] = Rule(longer.at, runs[-1].start, max(runs[-1].end, piece.end))
            else:
                runs.append(piece)
        rules += [run for run in runs if run.end - run.start > 1.5 * NEAR]
    return rules


def connected(ruling: Ruling) -> list[Ruling]:
    """The sets of rules that meet, smallest first."""
    groups: list[tuple[set[Rule], set[Rule]]] = []
    for rule in ruling.level:
        level = {rule}
        upright = {
            other
            for other in ruling.upright
            if rule.start - NEAR <= other.at <= rule.end + NEAR and other.start - NEAR <= rule.at <= other.end + NEAR
        }
        for group in [group for group in groups if not group[1].isdisjoint(upright)]:
            groups.remove(group)
            level |= group[0]
            upright |= group[1]
        if upright:
            groups.append((level, upright))
    found = [Ruling(sorted(level), sorted(upright)) for level, upright in groups]
    return sorted(found, key=lambda group: group.box.width * group.box.height)
