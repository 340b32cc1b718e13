"""Tables in the terminal. A cell is only text, and is never wrapped or clipped."""

import io
from collections.abc import Callable, Collection, Sequence

from rfbatch.common.wording import printable

_ENDLESS = 100_000


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def table_lines(
    rows: Sequence[Sequence[str]], right_aligned: Collection[int], style: Callable[[int, int], str] = lambda *_: ""
) -> list[str]:
    """Return the lines of a table. `style` gives the style of the cell in a row and column."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    for index in range(len(rows[0])):
        table.add_column(justify="right" if index in right_aligned else "left")
    for number, row in enumerate(rows):
        table.add_row(*(Text.assemble((one_line(cell), style(number, index))) for index, cell in enumerate(row)))
    file = io.StringIO()
    Console(file=file, width=_ENDLESS, height=_ENDLESS, color_system="standard", legacy_windows=False).print(table)
    return [line.rstrip() for line in file.getvalue().splitlines()]
