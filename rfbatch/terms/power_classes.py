"""The high power classes of LTE and NR, with their nominal powers."""

import re
from typing import NamedTuple

from rfbatch.terms.sentences import as_scanned
from rfbatch.terms.signs import without_denied


class PowerClass(NamedTuple):
    pattern: str  # for folded text
    dbm: float
    example: str


def _numbered(number: str) -> str:
    """Return a pattern for the class of a number, which may stand in a list such as PC3/2."""
    return rf"(?<![a-z])(?:pc|power class(?:es)?)[ :=-]*(?:\d(?:\.5)?(?: ?[/,&] ?| and | or ))*{number}(?!\w|[.,]5)"


_HPUE = r"(?<![a-z])(?:hpue|high[ -]power ue)(?![a-z])"
POWER_CLASSES = (
    PowerClass(_numbered("1"), 31, "Power class 1"),
    PowerClass(rf"(?:\b[bn]|band )14 {_HPUE}", 31, "LTE B14 HPUE"),
    PowerClass(_numbered("1[.,]5"), 29, "n41 PC1.5"),
    PowerClass(_numbered("(?:2|ii)") + r"|\bclass 2 power\b", 26, "PC3/2"),
    PowerClass(_HPUE, 26, "HPUE"),
)
_HINT = re.compile(r"pc|class|hpue|power ue|等[级級]", re.IGNORECASE)
# Other standards number their classes too, and a pin or a computer may be called PC2.
_OF_SOMETHING_ELSE = r"\b(?:poe|802\.3\w*|bluetooth|bt|ble|gpio|pins?|laptop|computer)\b"
_SWITCHED_OFF = r"\b(?:disabled|unsupported|off)\b"


def power_class_dbm(text: str) -> float | None:
    """Return the nominal power of the highest class that a text names and does not deny."""
    if not _HINT.search(text):
        return None
    any_class = f"(?:{'|'.join(each.pattern for each in POWER_CLASSES)})"
    clauses = re.split(r"[;,.] (?!\d)", without_denied(any_class, re.sub(_SWITCHED_OFF, "not", as_scanned(text))))
    affirmed = "; ".join(clause for clause in clauses if not re.search(_OF_SOMETHING_ELSE, clause))
    return max((each.dbm for each in POWER_CLASSES if re.search(each.pattern, affirmed)), default=None)
