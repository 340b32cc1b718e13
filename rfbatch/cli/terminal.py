"""Printing. It is plain text, which any console can show and in which users' names steer nothing."""

import errno
import os
import sys
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Event

import typer

from rfbatch.common.progress import Progress
from rfbatch.common.wording import printable

COLOURS = {"PASS": "green", "EVALUATE": "yellow", "FAIL": "red", "ERROR": "red", "error": "red", "warning": "yellow"}
WIDTH = 99  # a Windows console breaks a line that fills its last column
_GAP = "  "
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
_BAR_AFTER_SECONDS, _BAR_STEPS = 0.7, 200
pipe_closed = Event()


def echo(text: str, error: bool = False, end: str = "\n") -> None:
    """Print text as it is. If the program that reads it has ended, as `head` does, the command goes on without it."""
    try:
        typer.echo(text + end, nl=False, err=error)
    except OSError as problem:
        # Python would try the unwritten text again on its way out, and exit with 120.
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if error else sys.stdout).fileno())
        if problem.errno not in _CLOSED_PIPE:
            raise
        pipe_closed.set()


def say(text: str = "", error: bool = False) -> None:
    echo(printable(text), error)


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def table_lines(rows: Sequence[Sequence[str]], right_aligned: Collection[int], styled: bool = False) -> list[str]:
    """Return aligned columns, in which nothing is wrapped or clipped. A styled table has its headings in row 0."""
    from rich.cells import cell_len

    columns = []
    for index, column in enumerate(zip(*rows, strict=True)):
        texts = list(map(one_line, column))
        width = max(map(cell_len, texts))
        gaps = [" " * (width - cell_len(text)) for text in texts]
        if styled:
            cells = (typer.style(text, COLOURS.get(text)) if texts[0] == "Verdict" else text for text in texts[1:])
            texts = [typer.style(texts[0], bold=True), *cells]
        cells_and_gaps = zip(texts, gaps, strict=True)
        columns.append([gap + text if index in right_aligned else text + gap for text, gap in cells_and_gaps])
    return [_GAP.join(row).rstrip() for row in zip(*columns, strict=True)]


def fits_width(columns: Sequence[Sequence[str]]) -> bool:
    from rich.cells import cell_len

    return sum(max(map(cell_len, column)) + len(_GAP) for column in columns) - len(_GAP) <= WIDTH


def print_table(rows: Sequence[Sequence[str]], right_aligned: Sequence[int] = ()) -> None:
    echo("\n".join(table_lines(rows, right_aligned, styled=True)))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback. The bar appears only on a terminal, and only once the work has proved long."""
    started = time.monotonic()
    with ExitStack() as stack:
        bar = cache(lambda: stack.enter_context(typer.progressbar(length=_BAR_STEPS, label="Working", file=sys.stderr)))

        def show(share: float) -> None:
            if sys.stderr.isatty() and time.monotonic() - started > _BAR_AFTER_SECONDS:
                bar().update(max(0, int(share * _BAR_STEPS) - bar().pos))

        yield show
        show(1)
