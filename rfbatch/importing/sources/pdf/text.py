"""pdfplumber's characters as lines of text, in which struck and raised characters stay recognisable."""

import math
import re
from itertools import pairwise
from statistics import median
from typing import Any, TypeAlias

from pdfplumber import utils

from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER, lowered, raised, readable, symbol
from rfbatch.terms.numbers import is_printed_figure

Object: TypeAlias = dict[str, Any]  # a character, word, line, edge or picture of pdfplumber

# A line break after a sign, beside a decimal point, or after the hyphen of a word or range, is within one word.
_BROKEN = re.compile(r"(?:^|[(=:] ?)[-−–+±\ufffd]\n\d|^[-−+]?\d+\.\n\d+$|\d\n\.\d+$|\w[-–]\n\w")
_BROKEN_DECIMALS = re.compile(r"[-−+]?\d+\.\d+\n\d{1,2}")
_WORDS: dict[str, Any] = {"x_tolerance_ratio": 0.2, "char_dir_rotated": "btt", "line_dir_rotated": "ltr"}


def shown(char: Object) -> str:
    """Return what a character shows. Without a character map, the Symbol font's µ would be read as m."""
    text, font = char["text"], str(char["fontname"]).rpartition("+")[2]
    if not text or text.startswith("(cid:"):
        return UNKNOWN_CHARACTER
    if font.startswith("Symbol") and text.isascii():
        return symbol(ord(text[0]), font)
    return readable(text.replace("\xad", "-"), font)


def text_lines(chars: list[Object]) -> list[Object]:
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


def unwrapped(lines: list[Object], width: float = math.inf) -> str:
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


def is_several_cells(lines: list[Object]) -> bool:
    """Return whether a cell holds figures in columns, or under a heading, with no border between them."""
    starts = [is_printed_figure(line["words"][0]["text"]) for line in lines]
    has_columns = any(start + figures_apart(line) > 1 for start, line in zip(starts, lines, strict=True))
    is_heading = bool(lines) and not starts[0]
    return has_columns or (is_heading and sum(is_printed_figure(line["text"]) for line in lines) > 1)
