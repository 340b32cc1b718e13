"""Array types, and the few operations on them that every layer needs."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.integer[Any]]
Objects: TypeAlias = NDArray[np.object_]
# Equally long arrays by name. In a float array NaN means "unknown" or "does not apply", never zero.
Columns: TypeAlias = dict[str, NDArray[Any]]


def objects(items: Sequence[object]) -> Objects:
    """A one-dimensional object array, even of tuples."""
    return np.fromiter(items, dtype=object, count=len(items))


def take(columns: Columns, index: Ints | Bools | slice) -> Columns:
    return {name: values[index] for name, values in columns.items()}


def concatenate(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def run_starts(*keys: NDArray[Any]) -> Ints:
    """Where each run of equal keys begins."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


def highest(values: Iterable[float]) -> float:
    """The maximum, or NaN if any value is: the built-in max would drop it or not, by its position."""
    listed = list(values)
    return float("nan") if any(value != value for value in listed) else max(listed)


def spread(per_run: NDArray[Any], starts: Ints, count: int) -> NDArray[Any]:
    """Each run's value on all of its `count` rows."""
    return np.repeat(per_run, np.diff(starts, append=count))


def first_highest(values: Floats, starts: Ints) -> Ints:
    """The index of the first maximum in each run, but for float noise. No value may be NaN."""
    top = spread(np.maximum.reduceat(values, starts), starts, len(values))
    at_top = (values == top) | (values >= top * (1 - 1e-13))
    return np.minimum.reduceat(np.where(at_top, np.arange(len(values)), len(values)), starts)
