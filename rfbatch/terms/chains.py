"""How labels speak of several chains."""

import re

from rfbatch.terms.text import folded

# Stands in where signs of several chains do not say how many.
UNKNOWN_CHAINS = 4
_CHAINS = re.compile(
    r"(?<![\w.])(?:([2-8]|16|32|64) ?[x×] ?(?:[1-8]|16|32|64)(?!\.?\d| ?(?:[cm]m|x|aa+|inch)\b| ?[x×] ?\d)"
    r"|([2-8]|16|32|64) ?t ?\d+ ?r|([2-8]) ?-?(?:tx|ss|chains|streams)\b|nss ?=? ?([2-8])"
    r"|ant(?:enna)?s? ?(\w(?: ?\+ ?(?:ant(?:enna)? ?)?\w\b)+))"
)
PER_CHAIN = r"(?:per|each) (?:chain|port|path)"
_CHAIN_WORD = re.compile(rf"\b(?:[ms]u-?)?(?:mimo|cdd|txbf|stbc|beam-?forming|{PER_CHAIN})\b")
_CHAIN_NAME = re.compile(r"\b(chain|path|core|port|ant|antenna|tx) ?[_#-]?(\d|[a-d])\b")


def chains_named(text: str) -> int | None:
    """How many chains a label speaks of: 0 if several but it does not say, and None if it gives no sign."""
    text = folded(text).replace("_", " ")
    if (match := _CHAINS.search(text)) and not (match[3] and re.search("slot|gsm|gprs|edge", text)):
        return match[5].count("+") + 1 if match[5] else int(next(filter(None, match.groups())))
    is_denied = re.search(r"\b(?:no|non|not|without)\b", text)
    return 0 if _CHAIN_WORD.search(text) and not is_denied else None


def chain_name(text: str, kinds: tuple[str, ...] = ()) -> str | None:
    match = _CHAIN_NAME.search(folded(text).replace("_", " "))
    return match[2] if match and (not kinds or match[1] in kinds) else None
