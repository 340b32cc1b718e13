"""A document's tables, each with the titles and text that hold for it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from rfbatch.importing.document import Document, Grid, gives_gains_in_dbd
from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import cells, context, names
from rfbatch.importing.tables.printed import TextTable, TitledTable
from rfbatch.importing.tables.row_kinds import names_radio
from rfbatch.importing.tables.splitting import tables_in
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.terms.technologies import technologies_in

_MOST_FOOTNOTES = 10
_LONG_PARAGRAPH = 100  # characters
_TEST = re.compile(
    r"(?i)(spurious|harmonics|unwanted|band.?edge)|fundamental|carrier|output|tune|exposure|\be\.?i?\.?r\.?p\b"
)
_CAPTION_OR_SECTION = re.compile(r"(?i)table\b|\d+(?:\.\d+)*\.? \D")


def _own_titles(table: TextTable) -> list[str]:
    """Return the title rows of a table, and the corner cells that name a radio."""
    corners = [] if table.is_transposed else [row[0] for row in table.headings]
    return [*table.titles, *filter(names_radio, corners)]


def _shared_titles(table: TextTable, first: TextTable, captions: list[str], marks: DecimalMarks) -> list[str]:
    """Return the titles that a later table of a grid shares with the first: not those about one radio."""
    has_own_radio = any(technologies_in(title) or names.hardware_in(title) for title in table.titles)
    shared = [title for title in captions if not (has_own_radio and names_radio(title))]
    return shared + [title for title in first.titles if not names_radio(title) and not context.stated(title, marks)]


def _introduction(paragraphs: list[str]) -> list[str]:
    """Return the last paragraph, unless it is long and names a radio: it may then be about another table."""
    return [text for text in paragraphs[-1:] if len(text) < _LONG_PARAGRAPH or not names_radio(text)]


def _stated_in(texts: list[str], marks: DecimalMarks) -> Entries:
    return {column: entry for text in texts for column, entry in context.stated(text, marks).items()}


def _follows_page_break(grid: Grid, before: Grid, paragraphs: list[str]) -> bool:
    """Tell whether nothing stands between two grids but a page's footer and header."""
    is_other_page = grid.pages != before.pages
    return is_other_page and not any(_CAPTION_OR_SECTION.match(text) or names_radio(text) for text in paragraphs)


def _with_earlier_rows(table: TextTable, before: TextTable, follows_page_break: bool) -> TextTable:
    """Link a table to the one before, if it goes on under the same headings printed again."""
    repeats_headings = table.headings == before.headings and not table.titles and not table.is_transposed
    if not repeats_headings or not table.rows or table.earlier_rows:
        return table
    lacks_first_label = not table.rows[0][0]
    if not (lacks_first_label or follows_page_break):
        return table
    last_section = before.sections[-1] if before.sections else ""
    return replace(table, earlier_rows=before.rows, sections=[section or last_section for section in table.sections])


def _starts_other_radio(captions: list[str]) -> bool:
    return any(names_radio(caption) or names.hardware_in(caption) for caption in captions)


def _without_earlier_labels(table: TextTable, before: TextTable) -> TextTable:
    """Keep only the headings of the table before, and not its titles, section or labels."""
    inherited = before.sections[-1]
    sections = ["" if section == inherited else section for section in table.sections]
    return replace(table, titles=[], sections=sections, earlier_rows=[])


def _grids(document: Document) -> Iterator[tuple[Grid, list[str], list[str]]]:
    """Yield each grid with the paragraphs since the grid before, and with the footnotes directly after it."""
    paragraphs: list[str] = []
    for index, part in enumerate(document.parts, start=1):
        if isinstance(part, Grid):
            later = document.parts[index : index + _MOST_FOOTNOTES]
            texts = ("" if isinstance(each, Grid) else cells.tidy(each.text) for each in later)
            yield part, paragraphs, list(takewhile(context.FOOTNOTE.match, texts))
            paragraphs = []
        else:
            paragraphs.append(cells.tidy(part.text))


def _decimal_marks(document: Document) -> DecimalMarks:
    texts = {cell for part in document.parts if isinstance(part, Grid) for row in part.rows for cell in row}
    return DecimalMarks.seen_in(filter(cells.is_figure, texts))


def tables_of(document: Document, first_number: int) -> list[TitledTable]:
    """Return the tables of a document in reading order."""
    marks, in_dbd = _decimal_marks(document), gives_gains_in_dbd(document)
    placed: list[TitledTable] = []
    last_grid: Grid | None = None
    is_spurious = False
    for grid, paragraphs, footnotes in _grids(document):
        before = placed[-1] if placed and not grid.sheet else None
        first, *later = tables_in(grid, before.printed if before else None) or [TextTable([], [])]
        tests = next(filter(None, map(_TEST.findall, reversed(paragraphs))), None)
        is_spurious = all(tests) if tests else is_spurious
        captions = context.titles_among(paragraphs)
        if before and first.earlier_rows and _starts_other_radio(captions):
            first = _without_earlier_labels(first, before.printed)
        titles = [*captions, *_own_titles(first)]
        stated = _stated_in([*_introduction(paragraphs), *titles], marks)
        if before and last_grid and not _starts_other_radio(captions):
            first = _with_earlier_rows(first, before.printed, _follows_page_break(grid, last_grid, paragraphs))
            if first.earlier_rows:
                titles, stated = before.titles, before.stated
        parts = [(first, titles, stated)]
        for table in later:
            titles = [*_shared_titles(table, first, captions, marks), *_own_titles(table)]
            parts.append((table, titles, _stated_in(titles, marks)))
        for part, (table, titles, stated) in enumerate(parts, start=1):
            number, where = first_number + len(placed), f"{grid.where}, part {part}" if later else grid.where
            placed.append(
                TitledTable(number, document.name, where, table, titles, grid.sheet, stated, marks, in_dbd, is_spurious)
            )
        placed[-1].printed.footnotes += footnotes
        last_grid = grid
    return placed
