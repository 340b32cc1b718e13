"""Text in several fonts, and what strike-through makes of it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from rfbatch.reading.formats.worksheet import Cell, Unusable, UnusableKind

_STROKE = "\u0336"


class Run(NamedTuple):
    text: str
    struck: bool | None = None  # None if it has the cell's font


def split_runs(text: str, starts: Sequence[tuple[int, bool]]) -> list[Run]:
    """Split a text of the binary formats, which give each change of font its offset in UTF-16 units."""
    units = text.encode("utf-16-le", "surrogatepass")
    marks: list[tuple[int, bool | None]] = [(0, None), *starts, (len(units), None)]
    return [Run(units[2 * a : 2 * b].decode("utf-16-le", "replace"), struck) for (a, struck), (b, _) in pairwise(marks)]


def join_runs(runs: Iterable[str]) -> str:
    """Join the runs of a text. Digits stay apart, since the later one may be a footnote mark."""
    text = ""
    for run in runs:
        text += f" {run}" if text[-1:].isdigit() and run[:1].isdigit() else run
    return text


def strike_through(
    value: Cell, runs: Sequence[Run], font_struck: bool, join: Callable[[Iterable[str]], str] = join_runs
) -> tuple[Cell, bool]:
    """Return the cell's value, and whether all of it is struck through.

    Partly struck text is unusable, because neither reading is safe.
    """
    if not runs:
        return value, font_struck
    struck = [bool(run.text.strip()) and (font_struck if run.struck is None else run.struck) for run in runs]
    kinds = {each for run, each in zip(runs, struck, strict=True) if run.text.strip()}
    if len(kinds) < 2:
        return value, kinds.pop() if kinds else font_struck
    if isinstance(value, Unusable):
        return value, False
    shown = join(run.text + _STROKE * each for run, each in zip(runs, struck, strict=True))
    return Unusable(" ".join(shown.split()), UnusableKind.PARTLY_STRUCK), False
