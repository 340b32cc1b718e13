"""A document's tables, each with the titles and text that hold for it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from rfbatch import schema
from rfbatch.importing.document import Document, Grid
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import cells, context, names
from rfbatch.importing.tables.blocks import Block, blocks_of
from rfbatch.importing.tables.columns import Table
from rfbatch.importing.tables.records import Record
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.terms.text import loose_key


def _names_radio(title: str) -> bool:
    return bool(names.mode_in(title) or names.technologies_in(title))


def _titles(blocks: list[Block], index: int, lead: list[str], marks: DecimalMarks) -> list[str]:
    """A later table of a grid shares only those titles of the first that say nothing of one radio."""
    block = blocks[index]
    corners = [row[0] for row in block.headings if not block.is_list and _names_radio(row[0])]
    if not index:
        return [*lead, *block.titles, *corners]
    is_own = any(map(names.technologies_in, block.titles))
    shared = [title for title in lead if not (is_own and _names_radio(title))]
    shared += [title for title in blocks[0].titles if not _names_radio(title) and not context.stated(title, marks)]
    return [*shared, *block.titles, *corners]


def tables_of(document: Document, first: int) -> Iterator[Table]:
    """Numbered from `first`."""
    texts = {cell for part in document.parts if isinstance(part, Grid) for row in part.rows for cell in row}
    marks = DecimalMarks.seen_in(filter(cells.is_figure, texts))
    paragraphs: list[str] = []
    last: Table | None = None
    numbers = count(first)
    for part in document.parts:
        if not isinstance(part, Grid):
            paragraphs.append(cells.tidy(part.text))
            continue
        before = None if part.sheet else last
        blocks = blocks_of(part, before.block if before else None) or [Block([], [])]
        lead = context.titles_among(paragraphs)
        for index, block in enumerate(blocks):
            titles = _titles(blocks, index, lead, marks)
            # A long paragraph that names a radio may be about another table.
            prose = [text for text in paragraphs[-1:] if not index and (len(text) < 100 or not _names_radio(text))]
            around: Entries = {}
            for text in (*prose, *titles):
                around |= context.stated(text, marks)
            if before and not index and not any(map(_names_radio, lead)):
                is_repeated = block.headings == before.block.headings and not (block.titles or block.is_list)
                if (
                    is_repeated
                    and block.rows
                    and not block.earlier
                    and (not block.rows[0][0] or _is_next_page(part, before, paragraphs))
                ):
                    sections = [section or "".join(before.block.sections[-1:]) for section in block.sections]
                    block = replace(block, earlier=before.block.rows, sections=sections)
                if block.earlier:
                    titles, around = before.titles, before.around
            where = part.where + (f", part {index + 1}" if len(blocks) > 1 else "")
            yield (last := Table(next(numbers), document.name, where, block, titles, part.sheet, around, marks))
        paragraphs = []


def _is_next_page(grid: Grid, before: Table, paragraphs: list[str]) -> bool:
    """With nothing between them but a page's header and footer."""
    is_paged = grid.where.startswith("page") and grid.where.split(",")[0] != before.where.split(",")[0]
    return is_paged and not any(
        re.match(r"(?i)table\b|\d+(?:\.\d+)*\.? \D", text) or _names_radio(text) for text in paragraphs
    )


def with_uses(records: list[Record], table: Table, uses: set[str]) -> list[Record]:
    """A table under a heading that is the name of a use holds for that use."""
    for title in reversed(table.titles):
        parts = {
            loose_key(part) for part in (re.sub(r"^(?:Table )?[\d.]+ ", "", title), *re.split(r"[:(,]", title)[1:])
        }
        for use in (use for use in uses if loose_key(use) in parts):
            entry = Entry(use, "From the table's heading.")
            return [replace(record, entries={schema.USE: entry} | record.entries) for record in records]
    return records
