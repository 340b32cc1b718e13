"""What a cell is read as."""

import math
from typing import NamedTuple

from rfbatch.schema import Column
from rfbatch.units import Unit


class Figure(NamedTuple):
    value: object  # in the template's unit; a float in a numeric column
    parts: tuple[float, ...] | None = None  # one per chain, or the ends of a range
    slack_db: float = 0.0  # how far a second figure for the same thing may be off


class Reported(NamedTuple):
    """A filed report's figure, as printed."""

    value: float
    last_digit: float
    unit: Unit | None

    def __str__(self) -> str:
        decimals = max(0, round(-math.log10(self.last_digit)))
        return f"{self.value:.{decimals}f} {self.unit.label if self.unit else ''}".strip()


class Reading(NamedTuple):
    """What one cell gives: its own column's figure, and perhaps another's, as 14±1 gives the tolerance."""

    figures: dict[Column, Figure]
    remark: str = ""
    unit_assumed: bool = False


def agree(one: Figure, other: Figure) -> bool:
    if isinstance(one.value, float) and isinstance(other.value, float):
        return abs(one.value - other.value) <= max(one.slack_db, other.slack_db) + 1e-9
    return one.value == other.value
