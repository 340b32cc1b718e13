"""What a text says about a wireless charger: its rated power, and the load and coils with which it was measured."""

import re
from enum import Enum, auto
from typing import NamedTuple

from rfbatch.common.frozen import frozen
from rfbatch.terms.chains import NUMBER_WORDS
from rfbatch.terms.numbers import any_of
from rfbatch.terms.sentences import Printed, as_scanned, clauses_of, printed_figures


class Role(Enum):
    RATING = auto()
    LOAD = auto()
    OTHER = auto()


class Wattage(NamedTuple):
    """A row of WATTAGES. Its pattern is searched in a folded clause, in which # stands for the figure."""

    pattern: str
    role: Role
    example: str


_CHARGER = r"\b(?:charg\w+|qi\d?|wpt|wireless power|pad|output|magsafe|epp|mpp)\b"
_SUPPLY = r"(?:adapt[eo]r|supply|input|usb(?:-[ac])?|pd|wired|consum\w+|speaker|lamp|led|total)"
# The first row that fits decides.
WATTAGES = (
    Wattage(rf"\b{_SUPPLY}\b[^#\d]*#|# (?:[\w-]+ )?{_SUPPLY}\b", Role.OTHER, "30 W USB-C adapter"),
    Wattage(r"\bworst\b", Role.OTHER, "5 W is the worst load"),
    Wattage(r"(?<!not )(?<!be )\b(?:scaled|extrapolated) (?:up )?to (?:\w+ )?#", Role.LOAD, "Scaled to 15 W"),
    Wattage(r"\b(?:supports?|rat(?:ed|ing)|max(?:imum)?|up to|full|w of)\b[^#\d]*#", Role.RATING, "Supports 15 W"),
    Wattage(r"# (?:wireless )?(?:rated|max|charger|pad|product)", Role.RATING, "A 15 W charger"),
    Wattage(r"\b(?:measured|tested|taken|loads?|receiver|rx|client)\b|[负負][载載]", Role.LOAD, "Measured at 5 W load"),
    Wattage(_CHARGER, Role.RATING, "Qi2 15 W"),
)
_SHARE_OF_LOAD = r"(\d+|half)(?: ?%)?(?<=[%f]) (?:of (?:\w+ ){1,2})?(?:load|power)\b|\bload(?: of|:)? (\d+) ?%"
_COUNTS = {**NUMBER_WORDS, "single": 1}
_COILS = rf"(?<![\w.])(\d|{any_of(_COUNTS)})(?: ?x)?[ -]?(?:(?:tx|primary|charging|active) )?coils?\b"
# "15 W per coil" is a rating.
_OF_ONE_COIL = r"(?<!\dw )(?<! w )\b(?:per|each)[ -]coil|\b(?:measured|tested) (?:\w+ ){1,3}(?:one|single|1)[ -]coil"
_NEVER_TOGETHER = (
    r"\b(?:one|single|1) (?:\w+ ){0,3}at a time|^(?!.*\b(?:measured|tested)\b).*\bonly (?:one|1|a single) coil"
    r"|\bcoils (?:\w+ )?(?:not|never|cannot) (?:\w+ ){0,2}(?:together|simultaneous|at the same time)"
)


@frozen
class ChargerWords:
    """Each number is 0 where the text does not give it."""

    rated_w: float
    load_w: float
    load_share: float  # of the rated power
    coils: int
    is_per_coil: bool
    has_one_active_coil: bool


def role_of(figure: Printed, otherwise: Role = Role.OTHER) -> Role:
    marked = f"{figure.before}#{figure.after}"
    return next((row.role for row in WATTAGES if re.search(row.pattern, marked)), otherwise)


def charger_words(text: str, unnamed_watts: Role) -> ChargerWords:
    """Return what a text says. `unnamed_watts` is the role of a power that no word explains."""
    clauses = clauses_of((text := as_scanned(text)).replace("#", " "))
    figures = [figure for clause in clauses for figure in printed_figures(clause) if figure.unit == "w"]

    def highest_w(role: Role) -> float:
        return max((each.magnitude for each in figures if role_of(each, unnamed_watts) is role), default=0)

    shares = ["".join(groups) for groups in re.findall(_SHARE_OF_LOAD, text)]
    counts = re.findall(_COILS, re.sub(_OF_ONE_COIL, " ", text))
    return ChargerWords(
        rated_w=highest_w(Role.RATING),
        load_w=highest_w(Role.LOAD),
        load_share=max((0.5 if share == "half" else float(share) / 100 for share in shares), default=0),
        coils=max((_COUNTS.get(count) or int(count) for count in counts), default=0),
        is_per_coil=re.search(_OF_ONE_COIL, text) is not None,
        has_one_active_coil=any(re.search(_NEVER_TOGETHER, clause) for clause in clauses),
    )
