"""The paragraphs and the ruled tables of a page, as pdfplumber finds them."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pdfplumber.page import Page
from pdfplumber.table import Table

from rfbatch.importing.document import STROKE, SourceText
from rfbatch.importing.sources.characters import as_corrected
from rfbatch.importing.sources.pdf.text import Object, is_several_cells, shown, text_lines, unwrapped

Box = tuple[float, float, float, float]  # left, top, right and bottom, in points

_THICKEST_BORDER = 3.2
_STARTS_PARAGRAPH = re.compile(r"\(?\w{1,2}[.)]|\S+:|[•■]|Table")


class Block(NamedTuple):
    """A table or, if it has no rows, a paragraph."""

    top: float
    bottom: float
    text: str
    rows: tuple[list[SourceText], ...] = ()
    edges: tuple[float, ...] = ()  # of the columns
    lacks_borders: bool = False


def is_border(shape: Object) -> bool:
    """Return whether a shape is a visible line or frame, rather than the shading of a cell."""
    if shape["object_type"] not in ("line", "rect", "curve"):
        return False
    is_white = shape["non_stroking_color"] in (1, (1,), (1, 1, 1))
    return bool(shape["stroke"]) or (min(shape["width"], shape["height"]) <= _THICKEST_BORDER and not is_white)


def is_within(char: Object, box: Box) -> bool:
    left, top, right, bottom = box
    return bool(left <= (char["x0"] + char["x1"]) / 2 < right and top <= (char["top"] + char["bottom"]) / 2 < bottom)


def angle(char: Object) -> float:
    """Return the degrees by which a character is turned anticlockwise."""
    return math.degrees(math.atan2(char["matrix"][1], char["matrix"][0]))


def characters(page: Page, borders: Page) -> list[Object]:
    """Return a page's characters without those of watermarks, and with a stroke after each struck one."""
    watermark_size = max(3 * median([char["size"] for char in page.chars] or [0]), 30)
    strokes: dict[int, list[Object]] = {}
    for edge in borders.horizontal_edges:
        strokes.setdefault(round(edge["top"]), []).append(edge)
    kept = []
    for char in page.chars:
        if char["size"] > watermark_size or abs(math.remainder(angle(char), 90)) > 5 or not is_within(char, page.bbox):
            continue
        baseline, middle = char["bottom"] + char["y0"] - char["matrix"][5], (char["x0"] + char["x1"]) / 2
        heights = range(round(baseline - 0.45 * char["size"]), round(baseline - 0.2 * char["size"]) + 1)
        is_struck = any(edge["x0"] < middle < edge["x1"] for height in heights for edge in strokes.get(height, ()))
        text = shown(char)
        kept.append(char | {"text": text + STROKE if is_struck and char["upright"] and text.strip() else text})
    return kept


def tables_and_lines(borders: Page, chars: list[Object]) -> tuple[list[Block], list[Object]]:
    """Return the tables, and the lines of text outside them. A table inside a cell takes its characters first."""
    tables = []
    for table in sorted(borders.find_tables(), key=lambda table: table.bbox[3] - table.bbox[1]):
        cells = [cell for cell in table.cells if not _is_page_frame(cell, borders)]
        if len({cell[0] for cell in cells}) > 1:
            block, chars = _table(Table(borders, cells), chars)
            tables += [block] if block.text else []
    return tables, text_lines(chars)


def _is_page_frame(cell: Box, page: Page) -> bool:
    return cell[2] - cell[0] > 0.7 * page.width and cell[3] - cell[1] > 0.2 * page.height


def _table(table: Table, chars: list[Object]) -> tuple[Block, list[Object]]:
    """Return a table, in which each part of a merged cell has its text, and the characters outside its cells."""
    lefts, tops = (sorted({cell[side] for cell in table.cells}) for side in (0, 1))
    rows = tuple([SourceText()] * len(lefts) for _ in tops)
    taken: set[int] = set()
    lacks_borders = False
    for row in table.rows:
        near = [char for char in chars if is_within(char, row.bbox)]
        for cell in filter(None, row.cells):
            own = [char for char in near if is_within(char, cell)]
            taken.update(map(id, own))
            lines = text_lines(own)
            lacks_borders |= is_several_cells(lines)
            content = as_corrected(unwrapped(lines, cell[2] - cell[0]))
            for cells in (cells for top, cells in zip(tops, rows, strict=True) if cell[1] <= top < cell[3]):
                cells[:] = [content if cell[0] <= x < cell[2] else old for x, old in zip(lefts, cells, strict=True)]
    text = " ".join(cell.text for row in rows for cell in dict.fromkeys(row) if cell.text)
    block = Block(table.bbox[1], table.bbox[3], text, rows, (*lefts, table.bbox[2]), lacks_borders)
    return block, [char for char in chars if id(char) not in taken]


def paragraphs(lines: list[Object]) -> Iterator[Block]:
    """Yield the paragraphs that the lines make, without the characters that are struck through."""
    right_margin = max((line["x1"] for line in lines), default=0)
    starts = [at for at, pair in enumerate(pairwise(lines), 1) if not _wraps(*pair, right_margin)]
    for start, end in pairwise([0, *starts, len(lines)]):
        if text := " ".join(re.sub(f".{STROKE}", "", unwrapped(lines[start:end])).split()):
            yield Block(lines[start]["top"], lines[end - 1]["bottom"], text)


def _wraps(above: Object, line: Object, right_margin: float) -> bool:
    """Return whether a sentence goes on from one line to the next."""
    first_word, size = line["words"][0]["text"], line["words"][0]["height"]
    is_open_sentence = len(above["words"]) > 8 and not above["text"].endswith((".", ":"))
    had_no_room = above["x1"] + (len(first_word) + 2) * 0.6 * size > right_margin
    is_next_line = line["top"] - above["bottom"] < 0.9 * size and abs(above["words"][0]["height"] - size) < 0.5
    return is_open_sentence and had_no_room and is_next_line and not _STARTS_PARAGRAPH.fullmatch(first_word)
