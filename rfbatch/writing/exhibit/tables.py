"""A WordTable is written as WordprocessingML, with columns wide enough that no value or unit wraps."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.blank import Blank
from rfbatch.writing.exhibit.markup import runs, unbroken

_ROWS_KEPT_TOGETHER = 8
_MOST_ROWS_TURNED = 8
# Widths are in ems of the tables' typeface.
_WIDTHS = dict.fromkeys("ijlI.,:;'’| \u00a0", 0.27) | dict.fromkeys("frt()/-²", 0.37) | dict.fromkeys("mwMW%", 0.88)
_LONGEST_WORD, _SHORT_LABEL, _LONGEST_LINE = 10.0, 6.0, 45.0
_PADDING = 2 * styles.CELL_MARGIN + 25
_SMALLEST_POINTS = 5
# A line may break at a slash, so such a unit gets a line of its own.
_UNIT_IN_HEADING = re.compile(r" (?=\(\w+/\w+\)$)")


@lru_cache(maxsize=4096)
def _extent(text: str) -> tuple[float, float]:
    """Return the width of a text's longest word, and of the whole text."""
    words = [
        sum(_WIDTHS.get(c) or (1 if c >= "\u2e80" else 0.62 if c.isupper() else 0.52) for c in word)
        for word in re.split("[ \n]", unbroken(text[:200]))
    ]
    return max(words), sum(words) + 0.27 * (len(words) - 1)


@dataclass(frozen=True)
class WordTable:
    headings: Sequence[str]  # none for a table of labels and values
    rows: Sequence[Sequence[str]]
    number_columns: Collection[int] = ()  # the columns to align right
    bold: Collection[int] = ()  # rows
    shares: Sequence[float] = ()  # of the width, where the contents do not decide
    row_height: int = 0
    may_turn: bool = False  # its rows may become columns, if it then fits an upright page
    bold_columns: Collection[int] = ()
    is_turned: bool = False

    def fitted(self, width: int, points: float) -> "WordTable":
        """Return a short, wide table with its headings down the side, which spares it a sideways page of its own."""
        if not self.may_turn or len(self.rows) > _MOST_ROWS_TURNED or self.least_width(points) <= width:
            return self
        headings, *rows = zip(self.headings, *self.rows, strict=True)
        turned = WordTable(headings, rows, bold_columns={row + 1 for row in self.bold}, is_turned=True)
        return turned if turned.least_width(points) <= width else self

    @cached_property
    def _needs(self) -> list[tuple[float, float]]:
        """Return each column's least width, and the width at which none of its cells wraps."""
        needs = []
        for index, column in enumerate(zip(*self.rows, strict=True)):
            word, line = map(max, zip(*map(_extent, set(column)), strict=True))
            least = line if index in self.number_columns else max(min(word, _LONGEST_WORD), min(line, _SHORT_LABEL))
            least = max(least, _extent(self.headings[index])[0] if self.headings else 0)
            needs.append((least, max(least, min(line, _LONGEST_LINE))))
        return needs

    def least_width(self, points: float) -> float:
        return 0 if self.shares else sum(20 * points * least + _PADDING for least, _ in self._needs)

    def _widths(self, width: int, points: float) -> list[int]:
        least, wanted = ([20 * points * ems + _PADDING for ems in each] for each in zip(*self._needs, strict=True))
        if self.shares:  # a long number takes what it needs from the texts
            widths = [width * share for share in self.shares]
            numbers = {i: max(own, least[i]) for i, own in enumerate(widths) if i in self.number_columns}
            rest = (width - sum(numbers.values())) / sum(own for i, own in enumerate(widths) if i not in numbers)
            return [int(numbers.get(i, own * rest)) for i, own in enumerate(widths)]
        met = min(max(0, width - sum(least)) / max(sum(wanted) - sum(least), 1), 1)
        widths = [low + (high - low) * met for low, high in zip(least, wanted, strict=True)]
        return [int(each * width / sum(widths)) for each in widths]

    def xml(self, width: int, blank: Blank) -> str:
        points, size, ids = blank.table_points, "", blank.style_ids
        if (least := self.least_width(points)) > width:  # smaller type, rather than a clipped or broken figure
            padding = _PADDING * len(self._needs)
            half_points = max(
                int(2 * styles.TABLE_POINTS * (width - padding) / (least - padding)), 2 * _SMALLEST_POINTS
            )
            points, size = points * half_points / (2 * styles.TABLE_POINTS), f'<w:sz w:val="{half_points}"/>'
        widths = self._widths(width, points)

        def starts(keep: bool, is_heading: bool = False) -> list[str]:
            cells = []
            for index, own in enumerate(widths):
                is_number, is_label = index in self.number_columns, not self.headings and index == 0
                style = styles.TABLE_FIGURE if is_number else styles.TABLE_TEXT
                style_id = ids[styles.TABLE_HEADING if is_heading or is_label else style]
                cells.append(
                    f'<w:tc><w:tcPr><w:tcW w:w="{own}" w:type="dxa"/>'
                    + f'<w:vAlign w:val="{"bottom" if is_heading else "center"}"/>'
                    * (is_heading or bool(self.row_height))
                    + f'</w:tcPr><w:p><w:pPr><w:pStyle w:val="{style_id}"/>'
                    + "<w:keepNext/>" * keep
                    + '<w:jc w:val="right"/>' * (is_heading and is_number)
                    + "</w:pPr>"
                )
            return cells

        def line(texts: Sequence[str], cells: list[str], properties: str, font: str) -> str:
            fonts = [font] * len(cells)
            for index in self.bold_columns:
                fonts[index] = f"<w:b/>{font}"
            own = zip(cells, texts, fonts, strict=True)
            content = "".join(f"{cell}{runs(text, face)}</w:p></w:tc>" for cell, text, face in own)
            return f"<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>{content}</w:tr>"

        headings = [type(text)(_UNIT_IN_HEADING.sub("\n", text)) for text in self.headings]
        lines = [line(headings, starts(keep=True, is_heading=True), "<w:tblHeader/>", size)] if headings else []
        kept, free, last = starts(keep=True), starts(keep=False), len(self.rows) - 1
        height = f'<w:trHeight w:val="{self.row_height}"/>' if self.row_height else ""
        for number, texts in enumerate(self.rows):
            is_kept = number < last and (self.is_turned or last < _ROWS_KEPT_TOGETHER or number in (0, last - 1))
            lines.append(line(texts, kept if is_kept else free, height, "<w:b/>" * (number in self.bold) + size))
        grid = "".join(f'<w:gridCol w:w="{own}"/>' for own in widths)
        return (
            f'<w:tbl><w:tblPr><w:tblStyle w:val="{ids[styles.TABLE]}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
            f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{"0620" if headings else "0600"}"/></w:tblPr>'
            f"<w:tblGrid>{grid}</w:tblGrid>{''.join(lines)}</w:tbl>"
        )
