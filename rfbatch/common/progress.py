"""How long work tells its caller how far it has come."""

from collections.abc import Callable
from typing import TypeAlias

# Called with the share of the work that is done, from 0 to 1.
Progress: TypeAlias = Callable[[float], None]


def silent(share: float) -> None:
    """Report progress to nobody."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Return the callback for a step that covers the work from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share)
