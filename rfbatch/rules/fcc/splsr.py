"""The SAR to peak location separation ratio (SPLSR) passes a sum of SAR whose peaks lie far enough apart."""

import math
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.rules.provisions import Provision, Standing

Point: TypeAlias = tuple[float, float, float]
LIMIT_1G, LIMIT_10G = 0.04, 0.10
EQUATION = "SPLSR = (SAR_1 + SAR_2)^1.5/R"
_STATED = (
    "A sum of measured SAR over its limit passes if the SAR to peak location separation ratio (SPLSR) of every pair "
    "is at most 0.04 for 1 g, or 0.10 for 10 g. R is the distance between the two peaks in mm. Radios whose peaks lie "
    "close together count as one group, whose sum must be within the SAR limit."
)
_TEXT = "The SAR to peak location separation ratio (SPLSR)"
BY_D01 = Provision(_TEXT, "KDB 447498 D01 v06 4.3.2", Standing.REPORTS, stated=_STATED)
BY_D04 = Provision(_TEXT, "KDB 447498 D04", Standing.UNVERIFIED, stated=_STATED, id="d04-splsr")
CHOICES = Provision(
    "The SPLSR is compared unrounded. A radio enters with its highest SAR and the nearest of its peaks, and the "
    "nearest pair that does not pass is joined first",
    "rfbatch",
    Standing.OURS,
)


class Group(NamedTuple):
    """One radio, or several whose peaks lie close together."""

    radios: tuple[str, ...]
    sar_w_kg: float
    peaks: tuple[Point, ...]


class Pair(NamedTuple):
    one: Group
    other: Group

    @property
    def nearest(self) -> tuple[Point, Point]:
        return min(product(self.one.peaks, self.other.peaks), key=lambda peaks: math.dist(*peaks))

    @property
    def distance_mm(self) -> float:
        return math.dist(*self.nearest)

    @property
    def value(self) -> float:
        return (
            math.pow(self.one.sar_w_kg + self.other.sar_w_kg, 1.5) / self.distance_mm if self.distance_mm else math.inf
        )

    @property
    def joined(self) -> Group:
        one, other = self
        return Group(one.radios + other.radios, one.sar_w_kg + other.sar_w_kg, one.peaks + other.peaks)


class Splsr(NamedTuple):
    pairs: list[Pair]
    limit: float
    sar_limit_w_kg: float

    @property
    def failing(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.value > self.limit * (1 + FLOAT_ERROR)]

    @property
    def passes(self) -> bool:
        return not self.failing

    @property
    def value(self) -> float:
        return max(pair.value for pair in self.pairs)


def splsr_of(groups: Sequence[Group], limit: float, sar_limit_w_kg: float) -> Splsr:
    """Return the pairs, after joining failing ones for as long as a group stays within the SAR limit."""
    result = Splsr([Pair(*pair) for pair in combinations(groups, 2)], limit, sar_limit_w_kg)
    nearest = min(result.failing, key=lambda pair: pair.distance_mm, default=None)
    if nearest is None or len(groups) == 2 or nearest.joined.sar_w_kg > sar_limit_w_kg * (1 + FLOAT_ERROR):
        return result
    return splsr_of([*(group for group in groups if group not in nearest), nearest.joined], limit, sar_limit_w_kg)
