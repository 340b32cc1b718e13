"""Array types, the base of every stage's value, and reductions over runs of sorted rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.integer[Any]]
Objects: TypeAlias = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class PerRow:
    """Fields that each hold one item per row. NaN means "unknown" or "does not apply", never zero."""

    def _fields(self) -> list[Any]:
        return [getattr(self, name) for name in self.__dataclass_fields__]

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(*(values[rows] for values in self._fields()))

    @classmethod
    def concatenated(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        fields = zip(*(part._fields() for part in parts), strict=True)
        return cls(*(f[0].concatenated(f) if isinstance(f[0], PerRow) else np.concatenate(f) for f in fields))


def objects(items: Sequence[object]) -> Objects:
    """Return a one-dimensional object array, even of tuples."""
    return np.fromiter(items, dtype=object, count=len(items))


def run_starts(*keys: NDArray[Any]) -> Ints:
    """Return the index at which each run of equal keys begins."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


def highest(values: Iterable[float]) -> float:
    """Return the maximum, or NaN if any value is NaN. The built-in max would drop it or not, by its position."""
    listed = list(values)
    return float("nan") if any(value != value for value in listed) else max(listed)


def spread(per_run: NDArray[Any], starts: Ints, count: int) -> NDArray[Any]:
    """Return an array of `count` rows, in which every row has the value of its run."""
    return np.repeat(per_run, np.diff(starts, append=count))


def first_highest(values: Floats, starts: Ints) -> Ints:
    """Return the index of the first maximum in each run, ignoring float noise. No value may be NaN."""
    top = spread(np.maximum.reduceat(values, starts), starts, len(values))
    at_top = (values == top) | (values >= top * (1 - 1e-13))
    return np.minimum.reduceat(np.where(at_top, np.arange(len(values)), len(values)), starts)
