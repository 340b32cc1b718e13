"""Radios by test positions, as text. Before anything is measured, this is the test plan."""

from collections import defaultdict
from collections.abc import Iterator

from rfbatch.cli.terminal import fits_width, one_line, table_lines
from rfbatch.common.outcomes import PositionTable
from rfbatch.common.wording import listed


def _lines(table: PositionTable) -> Iterator[str]:
    """Yield a table with a line for each position. Radios that do not fit beside the others get a further one."""
    names = ["Position", *(f"{name} (worst)" if name == table.worst else name for name in table.cells)]
    columns, everywhere = [], defaultdict(list)
    for radio in table.radios:
        cells = [str(own[radio]).partition("; ") for own in table.cells.values()]
        if is_alike := len({other_bands for *_, other_bands in cells}) == 1 and cells[0][2]:
            everywhere[cells[0][2]].append(radio)
        columns.append([radio, *(cell[0] if is_alike else "".join(cell) for cell in cells)])
    has_sums = bool(set(table.sums.values()) - {"not yet known"})
    parts = [[names]]
    for column in [*columns, *([["Highest sum", *table.sums.values()]] if has_sums else [])]:
        if len(parts[-1]) > 1 and not fits_width([*parts[-1], column]):
            parts.append([names])
        parts[-1].append(column)
    for number, part in enumerate(parts):
        yield from [""] * bool(number)
        yield from table_lines(list(zip(*part, strict=True)), right_aligned=(), styled=True)
    yield from (one_line(f"{listed(radios)}, at every position: {text}.") for text, radios in everywhere.items())


def position_texts(tables: list[PositionTable]) -> Iterator[str]:
    """Yield the tables with their titles. Rule sets with the same results share one."""
    alike = defaultdict(list)
    for table in tables:
        alike[table.product, table.use, "\n".join(_lines(table))].append(table.rules)
    for (product, use, text), rules in alike.items():
        title = one_line(f"Positions of {product} ({', '.join(filter(None, (*rules, use)))})")
        yield f"{title}, with any exposure ratios in brackets:\n{text}"
