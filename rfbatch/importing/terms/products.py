"""The kinds of product whose name says how near to a person they are used. The patterns are for folded text."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rfbatch.terms.topics import Statement, Topic


class ProductKind(NamedTuple):
    pattern: str
    is_at_head_or_trunk: bool
    example: str


WORN_KINDS = (
    ProductKind(r"(?:smart|sun|eye)?glasses|eyewear|goggles|hmd|helmet|headband", True, "Smart glasses"),
    ProductKind(r"head(?:set|phone)|ear ?(?:bud|phone|piece)|hearing aid|neckband", True, "TWS earbuds"),
    ProductKind(r"necklace|(?:alarm|sos|alert) pendant|chest strap|body ?cam(?:era)?", True, "SOS pendant"),
    ProductKind(r"smartphone|(?:mobile|cell) ?phone|walkie[ -]talkie", True, "Rugged smartphone"),
    ProductKind(r"(?:smart|sports?|fitness|gps|wrist) ?watch|wristband|bracelet|smart ring", False, "Smartwatch"),
    ProductKind(r"(?:fitness|activity) (?:band|tracker)", False, "Fitness tracker"),
)
# What follows one of these is another product than the one that is described.
_OTHER_PRODUCT = (
    r"\b(?:for|with|without|to|from|via|by|on|in(?![ -]ear)|against|no|not|has|using|needs|requires|charges|supports"
    r"|controls|tracks|detects|connects|user's|load|client|companion|charger|charging (?:pad|stand|station|dock))\b.*"
)
_ACCESSORY = (
    r"\b(?:charg\w+|case|dock|base|stand|station|cradle|holder|reader|printer|dongle|adapter|amplifier|amp|gateway|hub"
    r"|booster|repeater|detector|cleaner|washer|dryer|tester|app|jack|socket|port|out|output|mode|profile|control\w*)\b"
)


def _describes(kind: ProductKind, text: str) -> bool:
    """Return whether a text describes a product of a kind, and not one that only serves it."""
    subjects = (re.sub(_OTHER_PRODUCT, "", sentence) for sentence in re.split(r"[;.] ", text))
    return any(re.search(rf"\b(?:{kind.pattern})(?:e?s)?\b(?![^,(]*{_ACCESSORY})", each) for each in subjects)


def implied_use(text: str) -> Iterator[Statement]:
    """Yield the use that the kind of product implies, as smart glasses are worn on the head."""
    for kind in WORN_KINDS:
        if re.search(kind.pattern, text) and _describes(kind, text):
            yield Statement(Topic.PORTABLE)
            if kind.is_at_head_or_trunk:
                yield Statement(Topic.BODY)
