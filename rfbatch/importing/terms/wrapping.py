"""The words of headings that a narrow column breaks in two, as in "Distanc e (cm)"."""

import re
from functools import lru_cache

from rfbatch.terms.vocabulary import word_set

_LONG_WORDS = word_set(
    "antenna average bandwidth bluetooth calculated calculation channel conducted density directional distance "
    "evaluation exclusion exemption exposure frequency gain limit linear maximum measured measurement minimum "
    "modulation numeric output power radiated result separation strength target technology threshold tolerance"
)
_BREAK = "(?:-? )?"
_BROKEN_WORD = re.compile(rf"(?i)\b(?:{'|'.join(_BREAK.join(word) for word in sorted(_LONG_WORDS))})\b")


@lru_cache(maxsize=8192)
def unwrapped(text: str) -> str:
    """Return a text in which the words of headings are whole."""
    return _BROKEN_WORD.sub(lambda word: re.sub("[- ]", "", word[0]), text) if " " in text else text
