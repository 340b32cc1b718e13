"""The pages as one sequence of text and tables, in which a table that continues on the next page is whole."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from rfbatch.importing.document import Grid, Paragraph, SourceText
from rfbatch.importing.sources.pdf.borders import NEAR
from rfbatch.importing.sources.pdf.contents import PageContents, PlacedTable, PlacedText
from rfbatch.terms.numbers import is_printed_figure

_PAGE_NUMBER = re.compile(r"\bpage\D{0,6}\d+(?: ?(?:of|/) ?\d+)?|\b\d+ of \d+|^\W*\d+(?: ?/ ?\d+)?\W*$", re.IGNORECASE)
_CONTINUED = re.compile(r"\((?:continued|cont\.?|cont['’]d)\)$|^\W*(?:to be )?continued\b", re.IGNORECASE)
_MARGIN = 0.18  # the share of a page's height in which its header or footer lies


@dataclass
class _OpenTable:
    """A table that the next page may continue."""

    first_page: int
    last_page: int
    number: int  # on its first page
    start: PlacedTable
    rows: list[list[SourceText]]

    def grid(self) -> Grid:
        first, last = self.first_page, self.last_page
        pages = f"page {first}" if first == last else f"pages {first}-{last}"
        return Grid.of_cells(f"{pages}, table {self.number}", self.rows, (first, last))


class _Margins:
    """The headers and footers of a document, which are known by their repetition."""

    def __init__(self, pages: list[PageContents]) -> None:
        self._keys = {page.number: {_margin_key(page, item) for item in page.items} - {None} for page in pages}
        self._counts = Counter(key for keys in self._keys.values() for key in keys)
        self._nearly_all = max(3, len(pages) - 1)

    def items(self, page: PageContents) -> Iterator[tuple[PlacedText | PlacedTable, bool]]:
        """Yield each item of a page, and whether it is a header or footer.

        What stands on nearly every page is given only once. What stands on a few may be a title.
        """
        before, after = (self._keys.get(page.number + step, set()) for step in (-1, 1))
        for item in page.items:
            key = _margin_key(page, item)
            if key in before and self._counts[key] >= self._nearly_all:
                continue
            # A header is also on the page before, and a footer on the next; otherwise the item parts two tables.
            neighbour = before if item.top < (page.top + page.bottom) / 2 else after
            yield item, key is not None and (key in neighbour or bool(_PAGE_NUMBER.search(item.text)))


def parts_of(pages: list[PageContents]) -> tuple[Paragraph | Grid, ...]:
    """Return the text and tables of all pages, in reading order."""
    margins = _Margins(pages)
    parts: list[Paragraph | _OpenTable] = []
    last: _OpenTable | None = None  # the table that only headers and footers have followed
    for page in pages:
        table_number = 0
        for item, is_margin in margins.items(page):
            if isinstance(item, PlacedText) or is_margin:
                parts += [Paragraph(f"page {page.number}", text) for text in _texts(item)]
                if not is_margin and not _CONTINUED.search(item.text):
                    last = None
                continue
            table_number += 1
            if last and last.last_page == page.number - 1 and (rows := _continuing_rows(last, item)):
                last.rows += rows
                last.last_page = page.number
            else:
                last = _OpenTable(page.number, page.number, table_number, item, list(item.rows))
                parts.append(last)
        if any(reason.may_hide_table for reason in page.unread):
            last = None
    return tuple(part.grid() if isinstance(part, _OpenTable) else part for part in parts)


def _texts(item: PlacedText | PlacedTable) -> list[str]:
    if isinstance(item, PlacedText):
        return [item.text]
    rows = (" ".join(dict.fromkeys(cell.text for cell in row if cell.text)) for row in item.rows)
    return [row for row in rows if row]


def _margin_key(page: PageContents, item: PlacedText | PlacedTable) -> str | None:
    """Return what a header or footer has in common with those of other pages, or None in the body of the page."""
    margin = _MARGIN * (page.bottom - page.top)
    is_in_body = item.bottom > page.top + margin and item.top < page.bottom - margin
    if is_in_body or (isinstance(item, PlacedTable) and sum(map(_count_values, item.rows)) > 1):
        return None
    return _PAGE_NUMBER.sub("#", item.text)


def _count_values(row: list[SourceText]) -> int:
    return sum(is_printed_figure(cell.text) for cell in row)


def _continuing_rows(earlier: _OpenTable, table: PlacedTable) -> list[list[SourceText]]:
    """Return the rows that a table adds to an earlier one, or none if it has other columns or headings."""
    if not _same_columns(earlier.start, table):
        return []
    repeated = sum(takewhile(bool, (old == new for old, new in zip(earlier.rows, table.rows, strict=False))))
    rows = table.rows[repeated:]
    if not rows:
        return []
    corner, first_label = earlier.rows[0][0].text, rows[0][0].text
    looks_like_heading = not _count_values(rows[0]) or (bool(corner) and first_label == corner)
    has_other_headings = looks_like_heading and any(map(_count_values, earlier.rows))
    # Where the headings are values with no label before them, such a row may be another table's channels.
    may_be_other_channels = not (repeated or corner or first_label) and _count_values(earlier.rows[0]) > 0
    return [] if has_other_headings or may_be_other_channels else rows


def _same_columns(first: PlacedTable, second: PlacedTable) -> bool:
    if first.is_ruled != second.is_ruled or len(first.columns) != len(second.columns):
        return False
    pairs = list(zip(first.columns, second.columns, strict=True))
    if first.is_ruled:  # widths are compared, since facing pages have different margins
        return all(abs(a.width - b.width) <= NEAR for a, b in pairs)
    return all(a.left < b.right and b.left < a.right for a, b in pairs)
