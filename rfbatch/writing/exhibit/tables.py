"""A table is given by its columns, and written as WordprocessingML with columns so wide that no value or unit wraps."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, TypeAlias

from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.blank import Blank
from rfbatch.writing.exhibit.markup import Alert, Bold, runs, unbroken

Columns: TypeAlias = Mapping[str, Any]  # the texts of each column, by its heading
Lines: TypeAlias = Sequence[Sequence[str]]
NOTHING, BLANK = "–", " "  # a cell without a text shows the first

_ROWS_KEPT_TOGETHER, _MANY_ROWS = 8, 30
# Widths are in ems of the tables' typeface.
_WIDTHS = dict.fromkeys("ijlI.,:;'’| \u00a0", 0.27) | dict.fromkeys("frt()/-²", 0.37) | dict.fromkeys("mwMW%", 0.88)
_LONGEST_WORD, _SHORT_LABEL, _LONGEST_LINE = 10.0, 4.5, 45.0
_PADDING = 2 * styles.CELL_MARGIN + 25
_SQUEEZE, _MOST_SQUEEZE = 0.885, 0.6  # of the type: before a table is turned, and if it cannot be turned
_FIGURE = re.compile(r"[−\d][\d.–≤> ]*")
# A line may break at a slash, so such a unit gets a line of its own.
_UNIT_IN_HEADING = re.compile(r" (?=\(\w+/\w+\)$)")


def columns_of(headings: Iterable[str], lines: Iterable[Sequence[object]]) -> Columns:
    return dict(zip(headings, zip(*lines, strict=True), strict=True))


def lines_of(columns: Columns, only: Iterable[int] | None, bold: Collection[int]) -> Lines:
    """Return the headings and then all lines, or the distinct ones in `only`. Empty columns are left out."""
    lines = list(zip(*([cell or NOTHING for cell in cells] for cells in columns.values()), strict=True))
    lines = [
        tuple(c if isinstance(c, Alert) else Bold(c) for c in line) if number in bold else line
        for number, line in enumerate(lines)
    ]
    if only is not None:
        lines = list(dict.fromkeys(lines[number] for number in only))
    shown = (column for column in zip(columns, *lines, strict=True) if set(column[1:]) != {NOTHING})
    return list(zip(*shown, strict=True))


@lru_cache(maxsize=4096)
def _extent(text: str) -> tuple[float, float]:
    """Return the width of a text's longest word, and of the whole text."""
    words = [
        sum(_WIDTHS.get(c) or (1 if c >= "\u2e80" else 0.62 if c.isupper() else 0.52) for c in word)
        for word in re.split("[ \n]", unbroken(text[:200]))
    ]
    return max(words), sum(words) + 0.27 * (len(words) - 1)


def _needs(lines: Lines, points: float) -> tuple[list[float], list[float]]:
    """Return each column's least width, and the width at which nothing under its heading wraps, without padding."""
    least, wanted = [], []
    for heading, *cells in zip(*lines, strict=True):
        word, line = map(max, zip(*map(_extent, set(cells)), strict=True))
        least.append(20 * points * max(min(max(word, _extent(heading)[0]), _LONGEST_WORD), min(line, _SHORT_LABEL)))
        wanted.append(max(least[-1], 20 * points * min(line, _LONGEST_LINE)))
    return least, wanted


def _fits(widths: list[float], blank: Blank) -> bool:
    return _SQUEEZE * sum(widths) + _PADDING * len(widths) <= blank.text_width


def fitted(lines: Lines, blank: Blank, spare: Sequence[str]) -> tuple[list[Lines], bool]:
    """Return the table without as many `spare` columns as it takes to fit the page, and whether it is turned.

    If that does not suffice, the whole table is returned in parts that have the headings down the side.
    """
    for may_wrap, count in product((len(lines) <= _MANY_ROWS, True), range(len(spare) + 1)):
        kept = list(zip(*(each for each in zip(*lines, strict=True) if each[0] not in spare[:count]), strict=True))
        least, wanted = _needs(kept, blank.table_points)
        if _fits(least if may_wrap else wanted, blank):
            return [kept], False
    least, _ = _needs(lines, blank.table_points)
    headings, *body = lines
    fitting = int(blank.text_width / (_SQUEEZE * max(least) + _PADDING) - 1.5)  # the headings take more than one column
    size = math.ceil(len(body) / math.ceil(len(body) / max(fitting, 1)))
    return [list(zip(headings, *body[at : at + size], strict=True)) for at in range(0, len(body), size)], True


def _widths(lines: Lines, blank: Blank) -> tuple[list[int], float]:
    """Return the widths of the columns, and the share of its size to which the type must shrink to fit them."""
    least, wanted = _needs(lines, blank.table_points)
    least = wanted if len(lines) > _MANY_ROWS and _fits(wanted, blank) else least  # smaller type saves pages
    room = max(blank.text_width - _PADDING * len(least), 1)
    met = min(max(0, room - sum(least)) / max(sum(wanted) - sum(least), 1), 1)
    widths = [low + (high - low) * met for low, high in zip(least, wanted, strict=True)]
    return [int(each * room / sum(widths)) + _PADDING for each in widths], max(room / sum(least), _MOST_SQUEEZE)


def table_xml(
    lines: Lines, blank: Blank, has_headings: bool = True, is_turned: bool = False, has_note: bool = False
) -> str:
    """Return a table whose first line has the headings, or else whose first column has."""
    (widths, share), ids = _widths(lines, blank), blank.style_ids
    font = f'<w:sz w:val="{int(2 * styles.TABLE_POINTS * share)}"/>' if share < 1 else ""
    firsts = (next((cell for cell in column[1:] if cell != NOTHING), "") for column in zip(*lines, strict=True))
    are_figures = [has_headings and index > 0 and bool(_FIGURE.fullmatch(cell)) for index, cell in enumerate(firsts)]

    def starts(keep: bool, is_heading: bool = False) -> list[str]:
        cells = []
        for index, (width, is_figure) in enumerate(zip(widths, are_figures, strict=True)):
            style = styles.TABLE_FIGURE if is_figure else styles.TABLE_TEXT
            style_id = ids[styles.TABLE_HEADING if is_heading or not (has_headings or index) else style]
            cell = f'<w:tcW w:w="{width}" w:type="dxa"/>' + '<w:vAlign w:val="bottom"/>' * is_heading
            text = "<w:keepNext/>" * keep + '<w:jc w:val="right"/>' * (is_heading and is_figure)
            cells.append(f'<w:tc><w:tcPr>{cell}</w:tcPr><w:p><w:pPr><w:pStyle w:val="{style_id}"/>{text}</w:pPr>')
        return cells

    def row(texts: Iterable[str], cells: list[str], properties: str = "") -> str:
        content = "".join([f"{cell}{runs(text, font)}</w:p></w:tc>" for cell, text in zip(cells, texts, strict=True)])
        return f"<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>{content}</w:tr>"

    kept, free, last = starts(keep=True), starts(keep=False), len(lines) - 1
    is_whole = is_turned or last <= _ROWS_KEPT_TOGETHER
    rows = [
        row(texts, kept if (has_note if number == last else is_whole or number in (0, 1, last - 1)) else free)
        for number, texts in enumerate(lines)
    ]
    if has_headings:
        headings = (type(text)(_UNIT_IN_HEADING.sub("\n", text)) for text in lines[0])
        rows[0] = row(headings, starts(keep=True, is_heading=True), "<w:tblHeader/>")
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{ids[styles.TABLE]}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{"0620" if has_headings else "0600"}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )
