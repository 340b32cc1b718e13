"""The paragraphs and the ruled tables of a page, as pdfplumber finds them, with struck and raised characters."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple, TypeAlias

from pdfplumber import utils
from pdfplumber.page import Page
from pdfplumber.table import Table

from rfbatch.importing.document import STROKE, SourceText
from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER, as_corrected, lowered, raised, readable, symbol
from rfbatch.terms.numbers import is_printed_figure

Object: TypeAlias = dict[str, Any]  # a character, word, line, edge or picture of pdfplumber
Box = tuple[float, float, float, float]  # left, top, right and bottom, in points

_THICKEST_BORDER = 3.2
_STARTS_PARAGRAPH = re.compile(r"\(?\w{1,2}[.)]|\S+:|[•■]|Table")
# A line break after a sign, beside a decimal point, or after the hyphen of a word or range, is within one word.
_BROKEN = re.compile(r"(?:^|[(=:] ?)[-−–+±\ufffd]\n\d|^[-−+]?\d+\.\n\d+$|\d\n\.\d+$|\w[-–]\n\w")
_BROKEN_DECIMALS = re.compile(r"[-−+]?\d+\.\d+\n\d{1,2}")
_WORDS: dict[str, Any] = {"x_tolerance_ratio": 0.2, "char_dir_rotated": "btt", "line_dir_rotated": "ltr"}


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
        text = _shown(char)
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
    return tables, _text_lines(chars)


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
            lines = _text_lines(own)
            lacks_borders |= _is_several_cells(lines)
            content = as_corrected(_unwrapped(lines, cell[2] - cell[0]))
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
        if text := " ".join(re.sub(f".{STROKE}", "", _unwrapped(lines[start:end])).split()):
            yield Block(lines[start]["top"], lines[end - 1]["bottom"], text)


def _wraps(above: Object, line: Object, right_margin: float) -> bool:
    """Return whether a sentence goes on from one line to the next."""
    first_word, size = line["words"][0]["text"], line["words"][0]["height"]
    is_open_sentence = len(above["words"]) > 8 and not above["text"].endswith((".", ":"))
    had_no_room = above["x1"] + (len(first_word) + 2) * 0.6 * size > right_margin
    is_next_line = line["top"] - above["bottom"] < 0.9 * size and abs(above["words"][0]["height"] - size) < 0.5
    return is_open_sentence and had_no_room and is_next_line and not _STARTS_PARAGRAPH.fullmatch(first_word)


def _shown(char: Object) -> str:
    """Return what a character shows. Without a character map, the Symbol font's µ would be read as m."""
    text, font = char["text"], str(char["fontname"]).rpartition("+")[2]
    if not text or text.startswith("(cid:"):
        return UNKNOWN_CHARACTER
    if font.startswith("Symbol") and text.isascii():
        return symbol(ord(text[0]), font)
    return readable(text.replace("\xad", "-"), font)


def _text_lines(chars: list[Object]) -> list[Object]:
    """Return the lines from the top, each with its box, its words and its text."""
    size = median([char["size"] for char in chars] or [0])
    upright, turned = ([char for char in chars if char["upright"] == way] for way in (True, False))
    lines = []
    for line in (turned, *utils.cluster_objects(upright, lambda char: char["top"] + char["bottom"], size)):
        if words := utils.extract_words(line, y_tolerance=size, return_chars=True, **_WORDS):
            words = [word | {"text": _spelt(word["chars"])} for word in words]
            lines.append(utils.objects_to_rect(words) | {"words": words, "text": " ".join(w["text"] for w in words)})
    return lines


def _spelt(chars: list[Object]) -> str:
    """Return a word, in which no footnote mark or index becomes part of a number."""
    ordinary = max(chars, key=lambda char: (char["text"][:1].isalnum(), round(char["size"]), char["bottom"]))
    is_overprinted = any(char["x0"] - before["x0"] <= 1 for before, char in pairwise(chars))  # to look bold
    text = ""
    for char in utils.dedupe_chars(chars) if is_overprinted else chars:
        if char["upright"] and ordinary["bottom"] - char["bottom"] > 0.25 * ordinary["size"]:
            text += raised(char["text"])
        elif char["upright"] and char["size"] < 0.85 * ordinary["size"]:
            text += lowered(char["text"], text)
        else:
            text += char["text"]
    return text


def _unwrapped(lines: list[Object], width: float = math.inf) -> str:
    """Return the text of a paragraph, or of a cell of this width, in which a wrapped number is whole."""
    text: str = lines[0]["text"] if lines else ""
    for above, line in pairwise(lines):
        pair = f"{text}\n{line['text']}"
        had_no_room = width - (above["x1"] - above["x0"]) < 12 + 0.6 * (line["bottom"] - line["top"])
        is_one_word = _BROKEN.search(pair) or (had_no_room and _BROKEN_DECIMALS.fullmatch(pair))
        text += line["text"] if is_one_word else f" {line['text']}"
    return text


def figures_apart(line: Object) -> int:
    """Count the figures of a line that follow a gap wider than any space, as they do in the columns of a table."""
    apart = (word for before, word in pairwise(line["words"]) if word["x0"] - before["x1"] > 0.8 * word["height"])
    return 0 if ": " in line["text"] else sum(is_printed_figure(word["text"]) for word in apart)


def _is_several_cells(lines: list[Object]) -> bool:
    """Return whether a cell holds figures in columns, or under a heading, with no border between them."""
    starts = [is_printed_figure(line["words"][0]["text"]) for line in lines]
    has_columns = any(start + figures_apart(line) > 1 for start, line in zip(starts, lines, strict=True))
    is_heading = bool(lines) and not starts[0]
    return has_columns or (is_heading and sum(is_printed_figure(line["text"]) for line in lines) > 1)
