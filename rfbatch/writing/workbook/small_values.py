"""A small value is shown as a decimal, like the values beside it, in a column that is wide enough for its digits."""

import math
from collections.abc import Iterable

from rfbatch.writing import sheet_writer, theme
from rfbatch.writing.sheet_writer import Col, Formula, SheetWriter

_DIGITS = 4
_USUAL_DECIMALS, _MOST_DECIMALS = 6, 20  # the theme's formats go as far as the first
_BEFORE_DECIMALS = len("0.")


def fitted(column: Col, contents: Iterable[object]) -> Col:
    """Return a column with the number format that `contents` need, and with room for the smallest as a decimal."""
    cells = [each.value if isinstance(each, Formula) else each for each in contents]
    column = sheet_writer.fitted(column, cells)
    if column.style not in ("figure", "ratio") and column.decimals != theme.SCIENTIFIC:
        return column
    least = min((each for each in cells if isinstance(each, float) and 0 < each < 1), default=1)
    decimals = _DIGITS - 1 - math.floor(math.log10(least) + 1e-9)
    if not _USUAL_DECIMALS < decimals <= _MOST_DECIMALS:
        return column
    width = max(column.width, decimals + _BEFORE_DECIMALS)
    return column._replace(width=width, decimals=None if column.style == "figure" else decimals)


def show_as_decimals(writer: SheetWriter, each_ratio_apart: bool = False) -> None:
    """Give small values four digits, as far as their column has room. Call it just before `end_table`.

    LibreOffice ranks rules only within one range, so the ranges are those that `end_table` uses. It takes each column
    of ratios apart if each has its own verdict.
    """
    figures, ratios = ([n for n, each in enumerate(writer.columns) if each.style == s] for s in ("figure", "ratio"))
    groups = [figures, *([[n] for n in ratios] if each_ratio_apart else [ratios])]
    for group in groups if writer.next_row > writer.first_row else ():
        for decimals in range(_USUAL_DECIMALS + 1, _MOST_DECIMALS + 1):
            if not (roomy := [n for n in group if writer.columns[n].width >= decimals + _BEFORE_DECIMALS]):
                break
            in_decade = f"{{0}}>=1E{_DIGITS - 1 - decimals},{{0}}<1E{_DIGITS - decimals}"
            in_column = ",".join(f"COLUMN({{0}})={n + 1}" for n in roomy)
            writer.highlight(group, f"AND({in_decade},OR({in_column}))", {"num_format": f"{0:.{decimals}f}"})
