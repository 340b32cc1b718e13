"""Text as people type and paste it, reduced to one spelling."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache

_SIGNS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒―", "-"),
        **dict.fromkeys("〜∼", "~"),
        **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad"),
        "μ": "u",
        "’": "'",
        "【": "[",
        "】": "]",
        "≧": "≥",
        "≦": "≤",
        "⩾": "≥",
        "⩽": "≤",
    }
)
_PLACEHOLDER = re.compile(r"n ?/ ?a|n\.a\.?|/+|\\|-+|")
_UNKNOWN = (
    r"[(\[<]?(?:\?|(?:t\.?b\.?[acd]|unknown|not (?:yet )?(?:known|measured)|pending$|unbekannt"
    r"|to be (?:advised|confirmed|decided|defined|determined|measured|provided|tested))\b"
    r"|待[定测測确確补補]|未[定知]|不明|미정)"
)


def folded(text: str) -> str:
    """Return a text in lower case and single-spaced, with ordinary forms for full-width and typographic characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).casefold().translate(_SIGNS)
    return " ".join(text.lower().split())


@lru_cache(maxsize=65536)
def name_key(name: str) -> str:
    """Return a key that is equal for names that differ only in case and spacing."""
    return folded(name).replace(" ", "")


def is_placeholder(text: str) -> bool:
    """Return whether a cell says that it is empty, as N/A, / and -- do."""
    return _PLACEHOLDER.fullmatch(folded(text)) is not None


def says_unknown(text: str) -> bool:
    """Return whether a cell says that its value exists but is not known, as ? and TBD do."""
    return re.match(_UNKNOWN, folded(text)) is not None


def says_only_unknown(text: str) -> bool:
    """Return whether a cell says that and no more. "TBC Corporation" is a name."""
    return re.fullmatch(rf"{_UNKNOWN}\W*", folded(text)) is not None


@lru_cache(maxsize=65536)
def is_misspelling(word: str, meant: str) -> bool:
    """Return whether a word is one slip of the keys from another. In a short word only swapped letters are a slip."""
    if len(meant) < 4 or abs(len(word) - len(meant)) > 1 or word[:1] != meant[0]:
        return False
    if word == meant or len(set(word) ^ set(meant)) > 2 or (len(meant) < 6 and sorted(word) != sorted(meant)):
        return False
    from rapidfuzz.distance import OSA

    return (word + meant).isalpha() and OSA.distance(word, meant) == 1


@lru_cache(maxsize=65536)
def loose_key(name: str) -> str:
    """Return a key that is equal for names that differ only in case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", folded(name))


def names_in(text: str, keys: Container[str]) -> set[str]:
    """Return the loose keys that a text names. A very short one counts only as the whole text, or in capitals."""
    words = re.findall(r"[^\W_]+", text[:2000])
    spans = ("".join(words[start:end]) for start in range(len(words)) for end in range(start + 1, start + 7))
    named = {loose_key(span) for span in spans if len(span) > 2 or (len(span) == 2 and span.isupper())}
    return {key for key in (*named, loose_key(text)) if key in keys}


def split_names(cell: str | None) -> list[str]:
    return [name for part in (cell or "").replace("；", ";").split(";") if (name := part.strip())]


@lru_cache(maxsize=65536)
def bare_key(name: str) -> str:
    """Return a key that is also equal for names that differ in hyphens or points, except between digits."""
    return re.sub(r"(?<!\d)[-_.]|[-_.](?!\d)", "", name_key(name))
