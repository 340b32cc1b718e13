"""What a cell is read as."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from rfbatch.common.units import Unit
from rfbatch.schema import Column


@dataclass(frozen=True, eq=False)
class Value:
    value: Any  # in the template's unit; a float in a numeric column; None for a bad cell
    parts: tuple[float, ...] | None = None  # one per chain, or the ends of a range
    slack_db: float = 0.0  # how far a second figure for the same thing may be off
    is_max: bool = False  # a gain that is to be found
    spans: tuple[tuple[float, float], ...] | None = None  # the ranges of a list of frequencies
    per_mhz: float = 0.0  # the bandwidth of an EIRP that is a density
    family: str = ""  # of the technologies to which the name of a Band belongs


class Reported(NamedTuple):
    """A filed report's figure, as printed."""

    value: float
    last_digit: float
    unit: Unit | None

    def __str__(self) -> str:
        decimals = max(0, round(-math.log10(self.last_digit)))
        return f"{self.value:.{decimals}f} {self.unit.label if self.unit else ''}".strip()


class CellValues(NamedTuple):
    """What one cell gives: its own column's figure, and perhaps another's, as 14±1 gives the tolerance."""

    by_column: dict[Column, Value]
    how_read: str = ""
    unit_assumed: bool = False


def agree(one: Value, other: Value) -> bool:
    if isinstance(one.value, float) and isinstance(other.value, float):
        return abs(one.value - other.value) <= max(one.slack_db, other.slack_db) + 1e-9
    return bool(one.value == other.value)
