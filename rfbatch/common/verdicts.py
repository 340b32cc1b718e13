"""Verdicts, and how close to the limit a pass is called narrow."""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum

LOW_MARGIN_RATIO = 0.9


class Verdict(IntEnum):
    """The verdicts, with the worst last, so that the maximum of several is the verdict of the whole."""

    PASS = 0
    EVALUATE = 1
    FAIL = 2
    ERROR = 3


MEANINGS = {
    Verdict.PASS: "within the limit or exempt",
    Verdict.EVALUATE: "no exemption applies, so a SAR evaluation or another measurement is needed",
    Verdict.FAIL: "an exposure limit is exceeded",
    Verdict.ERROR: "the input has an error or an open question",
}


def tally(verdicts: Iterable[Verdict]) -> str:
    return ", ".join(f"{count:,} {verdict.name}" for verdict, count in sorted(Counter(verdicts).items()))
