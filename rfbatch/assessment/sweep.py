"""A sweep: rows at one frequency each, under one rule set. A single frequency is one point, and a range several."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rfbatch.common.arrays import Floats, Ints, Objects
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.method import Method
from rfbatch.rules.rule_set import NO_METHOD, RuleSet

# How far beside an edge its two sides are tried: clear of float error, and far below any printed digit.
_BESIDE = 1e-8
_BISECTIONS = 45
_MOST_SWITCHES = 3


@dataclass(frozen=True)
class Sweep:
    rule_set: RuleSet
    rows: Exposure
    forced: Objects
    owner: Ints  # the row that each point is of

    def at(self, index: Ints, frequency_mhz: Floats) -> "Sweep":
        rows = replace(self.rows[index], frequency_mhz=frequency_mhz)
        return Sweep(self.rule_set, rows, self.forced[index], self.owner[index])

    def select(self) -> Ints:
        """Return each point's method."""
        return self.rule_set.select(self.rows, self.forced)


def by_method(rule_set: RuleSet, rows: Exposure, selected: Ints) -> Iterator[tuple[Method, Ints, Exposure]]:
    for index in np.flatnonzero(np.bincount(selected[selected != NO_METHOD])):
        these = np.flatnonzero(selected == index)
        yield rule_set.methods[index], these, rows if len(these) == len(rows) else rows[these]


def _switch_points(base: Sweep, index: Ints, frequency_mhz: Floats) -> tuple[Ints, Floats]:
    """Return the frequency at which the method changes, between neighbouring points with different methods."""
    order = np.lexsort((frequency_mhz, index))
    index, f = index[order], frequency_mhz[order]
    chosen = base.at(index, f).select()
    gaps = np.flatnonzero(
        (index[1:] == index[:-1]) & (chosen[1:] != chosen[:-1]) & (f[1:] > f[:-1] * (1 + 3 * _BESIDE))
    )
    at, low, high = index[gaps], f[gaps], f[gaps + 1]
    for _ in range(_BISECTIONS if len(gaps) else 0):
        middle = np.sqrt(low * high)
        as_low = base.at(at, middle).select() == chosen[gaps]
        low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
    return at, low


def across_ranges(base: Sweep, low_mhz: Floats, high_mhz: Floats) -> Sweep:
    """Return points at every frequency where a range can be at its worst, in the order of their rows.

    Between a method's edges and turning points every ratio is monotonic, so these are the ends, those points with
    both their sides, and both sides of each change of method. Within a row the round frequencies come first.
    """
    ranges = np.flatnonzero(high_mhz > low_mhz)
    if not len(ranges):
        return base
    indexes: list[Ints] = [np.arange(len(low_mhz)), ranges]
    frequencies, beside = [low_mhz, high_mhz[ranges]], [False, False]

    def add(index: Ints, points: Floats, sides: tuple[int, ...]) -> None:
        for side in sides:
            f = points * (1 + side * _BESIDE)
            if (inside := (f > low_mhz[index]) & (f < high_mhz[index])).any():
                indexes.append(index[inside])
                frequencies.append(f[inside])
                beside.append(side != 0)

    rows = base.rows[ranges]
    lowest, highest = low_mhz[ranges].min(), high_mhz[ranges].max()
    for edge in base.rule_set.edges_mhz:
        if lowest <= edge <= highest:
            add(ranges, np.full(len(ranges), float(edge)), (0, -1, 1))
    add(ranges, rows.radian_length_cm * rows.frequency_mhz / rows.distance_cm, (-1, 1))
    for method in base.rule_set.methods:
        for points in method.turning_points_mhz(rows):
            add(ranges, points, (0,))
    for _ in range(_MOST_SWITCHES):
        at, points = _switch_points(base, np.concatenate(indexes), np.concatenate(frequencies))
        if not len(at):
            break
        add(at, points, (-1, 1))

    index, f = np.concatenate(indexes), np.concatenate(frequencies)
    order = np.lexsort((f, np.repeat(beside, list(map(len, indexes))), index))
    return base.at(index[order], f[order])
