"""From pages to one sequence of text and tables, with tables that go on over a page made whole."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile

from rfbatch.importing.document import Grid, Paragraph
from rfbatch.importing.sources.pdf.blocks import Cell, Page, Table, Text
from rfbatch.importing.sources.pdf.borders import NEAR
from rfbatch.importing.sources.pdf.lines import is_figure

_PAGE_NUMBER = re.compile(r"\bpage\D{0,6}\d+(?: ?(?:of|/) ?\d+)?|\b\d+ of \d+|^\W*\d+(?: ?/ ?\d+)?\W*$", re.IGNORECASE)
_CONTINUED = re.compile(r"\((?:continued|cont\.?|cont['’]d)\)$|^\W*(?:to be )?continued\b", re.IGNORECASE)
_MARGIN = 0.18  # the share of a page's height in which its header or footer lies


@dataclass
class _Growing:
    """A table, which the next page may continue."""

    first_page: int
    last_page: int
    number: int
    table: Table
    rows: list[list[Cell]]

    def grid(self) -> Grid:
        first, last = self.first_page, self.last_page
        pages = f"page {first}" if first == last else f"pages {first}-{last}"
        struck = frozenset((r, c) for r, row in enumerate(self.rows) for c, cell in enumerate(row) if cell.struck)
        texts = tuple(tuple(cell.text for cell in row) for row in self.rows)
        return Grid(f"{pages}, table {self.number}", texts, struck=struck)


def parts_of(pages: list[Page]) -> tuple[Paragraph | Grid, ...]:
    keys = {page.number: {_margin_key(page, block) for block in page.blocks} - {None} for page in pages}
    counts = Counter(key for page_keys in keys.values() for key in page_keys)
    parts: list[Paragraph | _Growing] = []
    last: _Growing | None = None  # the table that only headers and footers have followed
    for page in pages:
        number = 0
        before, after = (keys.get(page.number + step, set()) for step in (-1, 1))
        for block in page.blocks:
            key = _margin_key(page, block)
            # What stands on nearly every page is given once. What stands on a few may be a title.
            if key in before and counts[key] >= max(3, len(pages) - 1):
                continue
            # A header is also on the page before, and a footer on the next; otherwise it parts two tables.
            neighbour = before if block.top < (page.top + page.bottom) / 2 else after
            is_margin = key is not None and (key in neighbour or bool(_PAGE_NUMBER.search(block.text)))
            if isinstance(block, Text) or is_margin:
                parts += [Paragraph(f"page {page.number}", text) for text in _texts(block)]
                if not is_margin and not _CONTINUED.search(block.text):
                    last = None
                continue
            number += 1
            if last and last.last_page == page.number - 1 and (rows := _continuation(last, block)) is not None:
                last.rows += rows
                last.last_page = page.number
            else:
                last = _Growing(page.number, page.number, number, block, list(block.rows))
                parts.append(last)
        if page.unread:
            last = None
    return tuple(part.grid() if isinstance(part, _Growing) else part for part in parts)


def _texts(block: Text | Table) -> list[str]:
    if isinstance(block, Text):
        return [block.text]
    rows = (" ".join(dict.fromkeys(cell.text for cell in row if cell.text)) for row in block.rows)
    return [row for row in rows if row]


def _margin_key(page: Page, block: Text | Table) -> str | None:
    """What a header or footer has in common with those of other pages. None in the body of the page."""
    margin = _MARGIN * (page.bottom - page.top)
    if block.bottom > page.top + margin and block.top < page.bottom - margin:
        return None
    if isinstance(block, Table) and sum(_count_figures(row) for row in block.rows) > 1:
        return None
    return _PAGE_NUMBER.sub("#", block.text)


def _count_figures(row: list[Cell]) -> int:
    return sum(is_figure(cell.text) for cell in row)


def _continuation(earlier: _Growing, table: Table) -> list[list[Cell]] | None:
    """The rows that a table adds, or None if it has other columns or headings."""
    if not _same_columns(earlier.table, table):
        return None
    repeated = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(earlier.rows, table.rows, strict=False))))
    rows = table.rows[repeated:]
    if not rows:
        return None
    corner = earlier.rows[0][0].text
    has_figures = any(map(_count_figures, earlier.rows))
    is_other_heading = has_figures and (not _count_figures(rows[0]) or (bool(corner) and rows[0][0].text == corner))
    # A row of figures over the first row's figures, with no label to tell by, may be another table's channels.
    if is_other_heading or (not repeated and not corner and not rows[0][0].text and _count_figures(earlier.rows[0])):
        return None
    return rows


def _same_columns(first: Table, second: Table) -> bool:
    if first.is_ruled != second.is_ruled or len(first.columns) != len(second.columns):
        return False
    pairs = list(zip(first.columns, second.columns, strict=True))
    if first.is_ruled:  # by width, since facing pages have other margins
        return all(abs((a[1] - a[0]) - (b[1] - b[0])) <= NEAR for a, b in pairs)
    return all(a[0] < b[1] and b[0] < a[1] for a, b in pairs)
