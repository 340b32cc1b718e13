"""These are the verdicts, and the margins at which a value is pointed out to the reviewer."""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum

LOW_MARGIN_RATIO = 0.9
# Reviewers expect the power of the test sample to be within this of the declared maximum.
FAR_BELOW_DB = 2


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
