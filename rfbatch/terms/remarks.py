"""What a remark says without giving a figure, and the words with which its figures are of something else."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.sentences import printed_figures
from rfbatch.terms.topics import POWER_TOPICS, Mention, Topic


class Remark(NamedTuple):
    pattern: str
    mention: Mention
    example: str


class Aside(NamedTuple):
    """In a name or note with this pattern, a mention of one of these topics does not describe the transmitter."""

    pattern: str
    topics: Container[Topic]
    example: str


_PART = any_of(vocabulary.ON_THE_BODY | {"body", "skin"})
_NOT_DENIED = r"^(?!.*\b(?:not|never|no)\b).*"
REMARKS = (
    Remark(
        rf"{_NOT_DENIED}\b(?:clipped|carried|held|strapped|attached|worn|used) (?:\w+ )?(?:to|in|on|at|against|near) "
        rf"(?:\w+ ){{0,2}}(?:{_PART})\b",
        Mention(Topic.PORTABLE),
        "Clipped to the belt",
    ),
    Remark(
        rf"{_NOT_DENIED}\bcontinuous(?:ly)? (?:tx|transmi\w+)(?!.*\btest)|\btransmits continuously",
        Mention(Topic.DUTY, 100.0),
        "Continuous TX in streaming mode",
    ),
    Remark(r"\bnot (?:enforced|source[ -]based)|typical usage", Mention(Topic.DUTY, 100.0), "10 % is not enforced"),
    Remark(
        r"cable is optional|optional cable|without (?:the )?cable", Mention(Topic.LOSS, 0.0), "The cable is optional"
    ),
    Remark(rf"{_NOT_DENIED}\b(?:per|each) (?:component )?carrier", Mention(Topic.ADDED, 3.01), "Power per carrier"),
)

_NEAR_A_PERSON = any_of(vocabulary.PERSON | vocabulary.BODY | {"body"})
_ADDS = any_of(vocabulary.ON_TOP | vocabulary.ADDED_GAIN | {"gain", "plus", "above", "included", "include"})
ASIDES = (
    Aside(r"\b(?:replaces|previously|formerly)\b", (*POWER_TOPICS, Topic.GAIN), "Replaces the 9 dBi antenna"),
    Aside(r"\b(?:o?p1db|psat|saturat\w+|absolute max\w*)\b", POWER_TOPICS, "PA P1dB 29 dBm"),
    Aside(rf"^(?!.*(?:\b(?:{_ADDS})\b|\+ ?\d))", (Topic.ADDED,), "Reduced by 2 dB for the band edge"),
    Aside(r"\bscaled to\b", (Topic.SAR_FACTOR,), "Scaled to 1.2"),
    Aside(r"\b(?:sar|probe|measure\w+|chamber|oats|range)\b", (Topic.DISTANCE,), "Distance measured: 3 m"),
    Aside(
        rf"^(?!.*\b(?:{_NEAR_A_PERSON})\b).*\b(?:from|between|to the)\b",
        (Topic.DISTANCE,),
        "Distance from the wall 5 cm",
    ),
    Aside(
        r"\b(?:for|with|to|from) (?:\w+ )?(?:wearable|portable|handheld)", (Topic.PORTABLE,), "Hub for wearable sensors"
    ),
)

BARE_READING = "bare reading"  # names a measured value that has neither a unit nor the name of its quantity
_POSITION = rf"(?<!band )\b(?:{any_of(vocabulary.TEST_POSITION)})\b"
_AFTER_POSITION = (
    rf"{_POSITION}(?:[ -](?:case|worn|touch|value|1 ?g|is|was|gave))*"
    r"[ ,(]*(?:(?:at |@ ?)?\d+ ?[cm]m)?[ ):=-]*(?:[\d.]+ ?/ ?)*$"
)
_BEFORE_POSITION = rf" ?(?:\(|(?:on|at) (?:the )?){_POSITION}"
_OF_SOMETHING_ELSE = r" ?(?:[\"x×°]|(?:v|a|g|inch\w*|wlan|wi-?fi|band|limit)\b|(?:[/~-]|to|and) ?[\d.,]+ ?[gm]hz)"


def remarked(clause: str) -> Iterator[Mention]:
    """Yield what a folded clause says in words alone."""
    return (remark.mention for remark in REMARKS if re.search(remark.pattern, clause))


def bare_readings(clause: str) -> Iterator[Mention]:
    """Yield the decimal figures without a unit at a test position, as in "Back side 1.72".

    Such a figure is of whatever was measured in its row, which is most often a SAR.
    """
    for figure in printed_figures(clause) if re.search(r"\d[.,]\d", clause) else ():
        is_bare = not (figure.own_unit or figure.sign or re.match(_OF_SOMETHING_ELSE, figure.after))
        is_decimal = not figure.digits.isdigit() and figure.magnitude > 0
        is_at_position = re.search(_AFTER_POSITION, figure.before) or re.match(_BEFORE_POSITION, figure.after)
        if is_bare and is_decimal and is_at_position:
            yield Mention(Topic.SAR_1G, figure.magnitude, name=BARE_READING)


def is_aside(mention: Mention, clause: str) -> bool:
    return any(mention.topic in aside.topics and re.search(aside.pattern, clause) for aside in ASIDES)
