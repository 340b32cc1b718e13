"""What a text says when a part of it is struck through."""

import re
from collections.abc import Sequence

from rfbatch.importing.document import STROKE, SourceText
from rfbatch.importing.sources.characters import has_digit
from rfbatch.terms.numbers import UNIT

_STRUCK = "\0"  # stands for struck text while it is examined
_TOUCHES_NUMBER = re.compile(rf"[\d.,-]{_STRUCK}|{_STRUCK}[.,]?\d")
_ONLY_A_UNIT = re.compile(rf"\W*(?:{UNIT})?\W*", re.IGNORECASE)


def as_corrected(pieces: Sequence[SourceText]) -> SourceText:
    """Return the text without the struck words that stand beside their correction.

    Struck digits that touch a number, or that no number replaces, stay in the text, each with a stroke.
    """
    whole = _single_spaced("".join(piece.text for piece in pieces))
    marked = "".join(re.sub(r"\S", _STRUCK, text) if is_struck else text for text, is_struck in pieces)
    if _STRUCK not in marked:
        return SourceText(whole)
    kept = _single_spaced(marked.replace(_STRUCK, " "))
    if _ONLY_A_UNIT.fullmatch(kept):
        return SourceText(whole, is_struck=True)
    if _TOUCHES_NUMBER.search(marked) or (has_digit(whole) and not has_digit(kept)):
        stroked = (re.sub(r"\S", rf"\g<0>{STROKE}", text) if is_struck else text for text, is_struck in pieces)
        return SourceText(_single_spaced("".join(stroked)))
    return SourceText(kept)


def _single_spaced(text: str) -> str:
    return " ".join(text.split())
