"""Radios by test positions, as text. Before anything is measured, this is the test plan."""

from collections.abc import Iterator

from rfbatch.cli.terminal import fits_width, one_line, table_lines
from rfbatch.common.outcomes import PositionTable


def position_lines(table: PositionTable) -> Iterator[str]:
    """Yield a table with a line for each position. Radios that do not fit beside the others get a further one."""
    names = ["Position", *(f"{name} (worst)" if name == table.worst else name for name in table.cells)]
    columns = [[radio, *(str(own[radio]) for own in table.cells.values())] for radio in table.radios]
    parts = [[names]]
    for column in [*columns, *([["Highest sum", *table.sums.values()]] if table.sums else [])]:
        if len(parts[-1]) > 1 and not fits_width([*parts[-1], column]):
            parts.append([names])
        parts[-1].append(column)
    conditions = ", ".join(filter(None, (table.rules, table.use)))
    yield one_line(f"Positions of {table.product} ({conditions}), with exposure ratios in brackets:")
    for number, part in enumerate(parts):
        yield from [""] * bool(number)
        yield from table_lines(list(zip(*part, strict=True)), right_aligned=(), styled=True)
