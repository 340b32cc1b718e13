"""From what is drawn on a page to its text and tables."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

from rfbatch.importing.sources import limits
from rfbatch.importing.sources.characters import UNKNOWN
from rfbatch.importing.sources.pdf.aligned import aligned_table, looks_like_table, runs
from rfbatch.importing.sources.pdf.blocks import Page, Table, Text
from rfbatch.importing.sources.pdf.borders import connected, ruling_of, strike_through
from rfbatch.importing.sources.pdf.drawing import Marks
from rfbatch.importing.sources.pdf.lines import Line, joined, lines_of
from rfbatch.importing.sources.pdf.ruled import ruled_tables

SCANNED = "a picture without text, such as a scan"
UNDECODABLE = "text in a font that does not name its characters"
DRAWING = "a drawing with too many lines"
_OUTLINED_TEXT_CURVES = 200


def lay_out(number: int, marks: Marks) -> Page:
    box = marks.page
    if 2 * sum(glyph.text == UNKNOWN for glyph in marks.glyphs) > len(marks.glyphs):
        return Page(number, box.top, box.bottom, [], (UNDECODABLE,))
    unread = list(_pictures(marks))
    glyphs, strokes = strike_through(marks.glyphs, marks.strokes)
    ruling = ruling_of(strokes)
    blocks: list[Text | Table] = []
    if len(ruling.level) + len(ruling.upright) > limits.PAGE_RULES:
        unread.append(DRAWING)
    else:
        for group in connected(ruling):
            tables, glyphs = ruled_tables(group, glyphs, box)
            blocks += tables

    lines = lines_of(glyph for glyph in glyphs if not glyph.turns)
    margin = max((line.right for line in lines), default=0)
    tops = sorted(block.top for block in blocks)
    for _, between_tables in groupby(lines, lambda line: bisect_right(tops, line.y)):
        prose: list[Line] = []
        for run in runs(list(between_tables)):
            if looks_like_table(run):
                if table := aligned_table(run):
                    blocks.append(table)
                    continue
                unread.append("figures without rules, whose columns cannot be told apart")
            prose += run
        blocks += _paragraphs(prose, margin)
    blocks += [Text(box.top, box.top, line.text) for line in lines_of(glyph for glyph in glyphs if glyph.turns)]
    return Page(number, box.top, box.bottom, sorted(blocks, key=lambda block: block.top), tuple(dict.fromkeys(unread)))


def _pictures(marks: Marks) -> Iterator[str]:
    """Those that may show a table: neither a logo nor a background."""
    page = marks.page
    if not marks.glyphs:
        if marks.pictures or marks.curves > _OUTLINED_TEXT_CURVES:
            yield SCANNED
        return
    for picture in marks.pictures:
        is_large = picture.width > 0.4 * page.width and picture.height > 0.08 * page.height
        in_body = picture.bottom > page.top + 0.15 * page.height and picture.top < page.bottom - 0.15 * page.height
        if is_large and in_body and sum(picture.holds(*glyph.centre) for glyph in marks.glyphs) < 100:
            yield SCANNED if picture.height > 0.8 * page.height else "a picture"


def _paragraphs(lines: list[Line], margin: float) -> Iterator[Text]:
    groups: list[list[Line]] = []
    for line in lines:
        if not (kept := [glyph for glyph in line.glyphs if not glyph.struck]):
            continue
        if len(kept) < len(line.glyphs):
            line = Line(kept)
        if groups and _wraps(groups[-1][-1], line, margin):
            groups[-1].append(line)
        else:
            groups.append([line])
    for group in groups:
        yield Text(group[0].y - group[0].size, group[-1].y, joined(group))


def _wraps(above: Line, line: Line, margin: float) -> bool:
    """Whether a sentence goes on from one line to the next."""
    first_word = line.text.partition(" ")[0]
    return (
        above.text.count(" ") >= 8
        and above.right + (len(first_word) + 2) * 0.6 * line.size > margin
        and line.y - above.y < 1.9 * line.size
        and abs(line.size - above.size) < 0.5
        and not above.text.endswith((".", ":"))
        and not re.fullmatch(r"\(?\w{1,2}[.)]|\S+:|[•■]|Table", first_word)
    )
