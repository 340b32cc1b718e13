"""A doubt is a question about the input, with the stricter reading that would answer it safely."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rfbatch.common.arrays import Floats, Ints, Objects
from rfbatch.common.findings import Cause, Place
from rfbatch.common.verdicts import Verdict
from rfbatch.terms.topics import Topic

LOWER_IS_STRICTER = (Topic.LOSS, Topic.DISTANCE, Topic.LOW_FREQUENCY, Topic.POOR_GAIN)


class Question(NamedTuple):
    cause: Cause
    places: tuple[Place, ...]
    text: str  # what is in the cell
    correction: str  # the edit that ends the doubt
    is_minor: bool = False  # it is only a note, unless its stricter reading takes away a PASS


class Reading(NamedTuple):
    """The stricter reading of a doubt."""

    cause: Cause
    words: str  # they follow "with"


class StricterValues(NamedTuple):
    topic: Topic
    rows: Ints
    values: Floats


class Outcome(NamedTuple):
    """The result of a stricter reading."""

    verdict: Verdict
    highest: float = math.nan  # ratio or sum


UNCOMPUTABLE = Outcome(Verdict.ERROR)


@dataclass(frozen=True, eq=False)
class Doubt:
    product: int
    question: Question
    reading: Reading
    rows: Ints  # an acceptance holds for as long as the exposure of these rows stays the same
    # The stricter reading is any of the following.
    values: StricterValues | None = None
    chain_use: tuple[Objects, Objects] | None = None  # the MIMO and Power basis of further chains; None is the worst
    frequencies: tuple[Floats, Floats] | None = None  # the ends of each row's range, instead of its own
    rules: tuple[str, ...] = ()  # further rule sets
    together: tuple[str, ...] = ()  # a further combination
    split: Objects | None = None  # for each of the rows, which are of one radio, its transmitter
    borrowed: Ints | None = None  # rows of another product that are this one's too
    result: Outcome | None = None  # where it cannot be computed, or comes from reading the file in another way
