"""What is drawn on a page, as its text and tables."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER
from rfbatch.importing.sources.pdf.aligned import aligned_table, looks_like_table, table_candidates
from rfbatch.importing.sources.pdf.borders import connected, lattice_of, strike_through
from rfbatch.importing.sources.pdf.contents import Omission, PageContents, PlacedTable, PlacedText, UnreadReason
from rfbatch.importing.sources.pdf.drawing import MOST_BORDERS, Drawing
from rfbatch.importing.sources.pdf.lines import TextLine, text_lines, unwrapped
from rfbatch.importing.sources.pdf.omissions import omissions, shows_levels
from rfbatch.importing.sources.pdf.ruled import ruled_tables

_STARTS_PARAGRAPH = re.compile(r"\(?\w{1,2}[.)]|\S+:|[•■]|Table")


def page_contents(number: int, drawing: Drawing) -> PageContents:
    """Return the text and tables of a page, from the top, and what could not be read."""
    box = drawing.page
    is_mostly_unknown = 2 * sum(glyph.text == UNKNOWN_CHARACTER for glyph in drawing.glyphs) > len(drawing.glyphs)
    if is_mostly_unknown:
        return PageContents(number, box.top, box.bottom, [], (Omission(UnreadReason.UNDECODABLE),))
    unread = list(omissions(drawing))
    glyphs, strokes = strike_through(drawing.glyphs, drawing.strokes)
    lattice = lattice_of(strokes)
    ruled: list[PlacedTable] = []
    if len(lattice.horizontal) + len(lattice.vertical) > MOST_BORDERS:
        unread = [each for each in unread if each.reason is not UnreadReason.NO_TEXT]
        unread.append(Omission(UnreadReason.DRAWING, shows_levels(drawing)))
    else:
        for group in connected(lattice):
            tables, glyphs = ruled_tables(group, glyphs, box)
            ruled += tables

    others, has_unclear_columns = _outside_borders(text_lines(glyph for glyph in glyphs if not glyph.turns), ruled)
    if has_unclear_columns:
        unread.append(Omission(UnreadReason.UNCLEAR_COLUMNS, shows_levels(drawing)))
    turned = [PlacedText(box.top, box.top, line.text) for line in text_lines(glyph for glyph in glyphs if glyph.turns)]
    items: list[PlacedText | PlacedTable] = [*ruled, *others, *turned]
    items.sort(key=lambda item: item.top)
    return PageContents(number, box.top, box.bottom, items, tuple(unread))


def _outside_borders(lines: list[TextLine], ruled: list[PlacedTable]) -> tuple[list[PlacedText | PlacedTable], bool]:
    """Return the paragraphs and aligned tables between the ruled ones, and whether any had unclear columns."""
    right_margin = max((line.right for line in lines), default=0)
    tops = sorted(table.top for table in ruled)
    items: list[PlacedText | PlacedTable] = []
    has_unclear_columns = False
    for _, between_tables in groupby(lines, lambda line: bisect_right(tops, line.y)):
        prose: list[TextLine] = []
        for group in table_candidates(list(between_tables)):
            if looks_like_table(group):
                if table := aligned_table(group):
                    items.append(table)
                    continue
                has_unclear_columns = True
            prose += group
        items += _paragraphs(prose, right_margin)
    return items, has_unclear_columns


def _paragraphs(lines: list[TextLine], right_margin: float) -> Iterator[PlacedText]:
    """Yield the paragraphs that the lines make, without the words that are struck through."""
    groups: list[list[TextLine]] = []
    for line in lines:
        if not (kept := [glyph for glyph in line.glyphs if not glyph.is_struck]):
            continue
        if len(kept) < len(line.glyphs):
            line = TextLine(kept)
        if groups and _wraps(groups[-1][-1], line, right_margin):
            groups[-1].append(line)
        else:
            groups.append([line])
    for group in groups:
        yield PlacedText(group[0].y - group[0].size, group[-1].y, unwrapped(group))


def _wraps(above: TextLine, line: TextLine, right_margin: float) -> bool:
    """Return whether a sentence goes on from one line to the next."""
    first_word, _, _ = line.text.partition(" ")
    is_open_sentence = above.text.count(" ") >= 8 and not above.text.endswith((".", ":"))
    had_no_room = above.right + (len(first_word) + 2) * 0.6 * line.size > right_margin
    is_next_line = line.y - above.y < 1.9 * line.size and abs(line.size - above.size) < 0.5
    return is_open_sentence and had_no_room and is_next_line and not _STARTS_PARAGRAPH.fullmatch(first_word)
