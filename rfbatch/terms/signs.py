"""A sign states a feature, unless it is denied: "non-MIMO", "without beamforming", "EN-DC is not supported"."""

import re
from collections.abc import Iterable
from typing import NamedTuple


class Sign(NamedTuple):
    pattern: str  # for folded text
    example: str


def any_sign(signs: Iterable[Sign]) -> str:
    return f"(?:{'|'.join(sign.pattern for sign in signs)})"


def without_denied(feature: str, text: str) -> str:
    """Return a folded text without the features that it denies. `feature` is a pattern for any one of them.

    A denial reaches only the features beside it: "MIMO without beamforming" still has several chains.
    """
    if re.search(feature, text):
        features = rf"{feature}(?:(?: ?[,/] ?|,? (?:n?or|and) ){feature})*"
        before = rf"(?:\b(?:no|not|never|neither|cannot|without|w/o)|n't)(?: [a-z]+){{0,3}}?[ -]{features}"
        after = rf"{features}(?: [a-z]+){{0,2}}?[ :|=(?,-]+(?:not\b(?! incl)|(?:no|none)\W*$)"
        for denial in (rf"\bnon[ -]?{feature}", before, after):
            text = re.sub(denial, " ; ", text)
    return text
