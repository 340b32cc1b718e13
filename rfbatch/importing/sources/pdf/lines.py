"""The characters of a page or a cell, as lines of text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from rfbatch.importing.document import SourceText
from rfbatch.importing.sources.characters import lowered, raised
from rfbatch.importing.sources.pdf.drawing import Glyph
from rfbatch.importing.sources.struck import as_corrected

# A line break after a sign, beside a decimal point, or after the hyphen of a word or range.
_BROKEN = re.compile(r"(?:^|[(=:] ?)[-−–+±\ufffd]\n\d|^[-−+]?\d+\.\n\d+$|\d\n\.\d+$|\w[-–]\n\w")
_BROKEN_DECIMALS = re.compile(r"[-−+]?\d+\.\d+\n\d{1,2}")
# These gaps are in font sizes.
_WORD_GAP, _COLUMN_GAP, _SAME_LINE = 0.2, 0.8, 0.55


@dataclass(frozen=True)
class TextLine:
    """The characters on one baseline, or a phrase of them."""

    glyphs: Sequence[Glyph]  # from the left

    @property
    def left(self) -> float:
        return self.glyphs[0].x

    @property
    def right(self) -> float:
        return self.glyphs[-1].right

    @property
    def y(self) -> float:
        return self._ordinary.y

    @property
    def size(self) -> float:
        return self._ordinary.size

    @property
    def is_struck(self) -> bool:
        return any(glyph.is_struck for glyph in self.glyphs)

    @cached_property
    def _ordinary(self) -> Glyph:
        """Return a character that is neither raised nor lowered."""
        letters = [glyph for glyph in self.glyphs if glyph.text.isalnum()] or self.glyphs
        largest = max(glyph.size for glyph in letters)
        return next(glyph for glyph in letters if glyph.size >= 0.9 * largest)

    @cached_property
    def phrases(self) -> list["TextLine"]:
        """Return the parts between gaps wider than any space."""
        starts = [
            at
            for at, (before, glyph) in enumerate(pairwise(self.glyphs), 1)
            if glyph.x - before.right > _COLUMN_GAP * max(before.size, glyph.size)
        ]
        return [TextLine(self.glyphs[start:end]) for start, end in pairwise([0, *starts, len(self.glyphs)])]

    @cached_property
    def text(self) -> str:
        return "".join(text for text, _ in self._pieces())

    @property
    def corrected(self) -> SourceText:
        """Return the text as its struck characters leave it."""
        if not self.is_struck:
            return SourceText(self.text)
        return as_corrected([SourceText(*piece) for piece in self._pieces()])

    def _pieces(self) -> Iterator[tuple[str, bool]]:
        """Yield each character and space, and whether it is struck through."""
        for number, phrase in enumerate(self.phrases):
            if number:
                yield " ", False
            text, before, y, size = "", phrase.glyphs[0], phrase.y, phrase.size
            for glyph in phrase.glyphs:
                if text and glyph.x - before.right > (0.05 if glyph.after_space else _WORD_GAP) * size:
                    text = " "
                    yield text, False
                is_superscript = y - glyph.y > 0.18 * size
                is_subscript = glyph.size < 0.85 * before.size and glyph.y - y > 0.05 * size
                if is_superscript:
                    text = raised(glyph.text)
                else:
                    text = lowered(glyph.text, text) if is_subscript else glyph.text
                yield text, glyph.is_struck
                before = glyph


def cell_text(lines: Sequence[TextLine], width: float) -> SourceText:
    """Return the text of a cell of this width, as its struck characters leave it."""
    if not any(line.is_struck for line in lines):
        return SourceText(unwrapped(lines, width))
    return as_corrected([piece for line in lines for piece in (line.corrected, SourceText(" "))])


def text_lines(glyphs: Iterable[Glyph]) -> list[TextLine]:
    """Return the lines from the top. Text that is turned comes first, in its own reading order."""
    by_turns: dict[int, list[Glyph]] = {}
    for glyph in glyphs:
        by_turns.setdefault(glyph.turns, []).append(glyph.turned(glyph.turns) if glyph.turns else glyph)
    return [line for turns in sorted(by_turns, reverse=True) for line in _upright_lines(by_turns[turns])]


def _upright_lines(glyphs: list[Glyph]) -> list[TextLine]:
    rows: list[list[Glyph]] = []
    largest = glyphs[0]
    for glyph in sorted(glyphs, key=lambda glyph: glyph.y):
        if not rows or glyph.y - largest.y > _SAME_LINE * max(glyph.size, largest.size):
            rows.append([])
            largest = glyph
        elif glyph.size > largest.size:
            largest = glyph
        rows[-1].append(glyph)
    return [TextLine(sorted(row, key=lambda glyph: glyph.x)) for row in rows]


def unwrapped(lines: Sequence[TextLine], width: float = float("inf")) -> str:
    """Return the text of a paragraph, or of a cell of this width, in which a wrapped number is whole."""
    text = lines[0].text if lines else ""
    for above, line in pairwise(lines):
        pair = f"{text}\n{line.text}"
        is_one_word = _BROKEN.search(pair) or (_BROKEN_DECIMALS.fullmatch(pair) and fills(above, width))
        text += line.text if is_one_word else f" {line.text}"
    return text


def fills(line: TextLine, width: float) -> bool:
    """Return whether a cell with the usual margins has no room for another digit."""
    return width - (line.right - line.left) < 12 + 0.6 * line.size
