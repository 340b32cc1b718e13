"""The pages as one sequence of text and tables, in which a table that continues on the next page is whole."""

import re
from itertools import takewhile
from typing import NamedTuple

from rfbatch.importing.document import Grid, Paragraph, SourceText
from rfbatch.importing.sources.pdf.omissions import UnreadReason
from rfbatch.importing.sources.pdf.page import Block
from rfbatch.terms.numbers import is_printed_figure

_PAGE_NUMBER = re.compile(r"\bpage\D{0,6}\d+(?: ?(?:of|/) ?\d+)?|\b\d+ of \d+|^\W*\d+(?: ?/ ?\d+)?\W*$", re.IGNORECASE)
_CONTINUED = re.compile(r"\((?:continued|cont\.?|cont['’]d)\)$|^\W*(?:to be )?continued\b", re.IGNORECASE)
_MARGIN = 0.18  # the share of a page's height in which its header or footer lies
_SAME_COLUMN = 4  # points


class PageContents(NamedTuple):
    height: float
    blocks: list[Block]  # from the top
    unread: dict[UnreadReason, bool]  # with whether that part may hold powers


def parts_of(pages: list[PageContents]) -> tuple[Paragraph | Grid, ...]:
    """Return the text and tables of all pages, in reading order. A header or footer is given only once."""
    keys = [{_margin_key(page, block) for block in page.blocks} - {None} for page in pages]
    on_all = {key for key in set().union(*keys) if sum(key in own for own in keys) >= max(3, len(pages) - 1)}
    parts: list[Paragraph | Grid] = []
    last: Block | None = None  # the table that only headers and footers have followed
    place = first = own_number = 0  # its index in the parts, its first page, and its number there
    for number, (page, before, after) in enumerate(zip(pages, [set(), *keys], [*keys[1:], set()], strict=False), 1):
        table_number = 0
        for block in page.blocks:
            key = _margin_key(page, block)
            if key in on_all & before:
                continue
            if key and (key in (before if block.top < page.height / 2 else after) or _PAGE_NUMBER.search(block.text)):
                parts += _paragraphs(block, number)
            elif not block.rows:
                parts += _paragraphs(block, number)
                last = last if _CONTINUED.search(block.text) else None
            elif (table_number := table_number + 1) == 1 and last and (rows := _continuing_rows(last, block)):
                last = last._replace(rows=last.rows + rows)
                parts[place] = Grid.of_cells(f"pages {first}-{number}, table {own_number}", last.rows, (first, number))
            else:
                last, place, first, own_number = block, len(parts), number, table_number
                parts.append(Grid.of_cells(f"page {number}, table {table_number}", block.rows, (number, number)))
        last = last if table_number else None
    return tuple(parts)


def _paragraphs(block: Block, number: int) -> list[Paragraph]:
    texts = [" ".join(cell.text for cell in dict.fromkeys(row) if cell.text) for row in block.rows] or [block.text]
    return [Paragraph(f"page {number}", text) for text in texts if text]


def _margin_key(page: PageContents, block: Block) -> str | None:
    """Return what a header or footer has in common with those of other pages, or None in the body of the page."""
    is_in_body = block.bottom > _MARGIN * page.height and block.top < (1 - _MARGIN) * page.height
    return None if is_in_body or sum(map(_count_values, block.rows)) > 1 else _PAGE_NUMBER.sub("#", block.text)


def _count_values(row: list[SourceText]) -> int:
    return sum(is_printed_figure(cell.text) for cell in row)


def _continuing_rows(earlier: Block, table: Block) -> tuple[list[SourceText], ...]:
    """Return the rows that a table adds to an earlier one, or none if it has other columns or headings."""
    shifts = [new - old for old, new in zip(earlier.edges, table.edges, strict=False)]
    repeated = sum(takewhile(bool, (old == new for old, new in zip(earlier.rows, table.rows, strict=False))))
    rows = table.rows[repeated:]
    if not rows or len(earlier.edges) != len(table.edges) or max(shifts) - min(shifts) > _SAME_COLUMN:
        return ()
    corner, first_label = earlier.rows[0][0].text, rows[0][0].text
    looks_like_heading = not _count_values(rows[0]) or (bool(corner) and first_label == corner)
    has_other_headings = looks_like_heading and any(map(_count_values, earlier.rows))
    # Where the headings are values with no label before them, such a row may be another table's channels.
    may_be_other_channels = not (repeated or corner or first_label) and _count_values(earlier.rows[0]) > 0
    return () if has_other_headings or may_be_other_channels else rows
