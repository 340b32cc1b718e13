"""The words by which a document says that a power is the one fed to the antenna."""

import re

from rfbatch.terms.text import folded
from rfbatch.terms.vocabulary import word_set

# In the heading of a power.
CONDUCTED_WORDS = word_set("conducted conduct conduction antenna port terminal connector input fed delivered")
_CONDUCTED_POWER = re.compile(
    r"\bconducted (?:\S+ ){0,3}power|\bpower \(?conducted"
    r"|\bpower (?:\S+ ){0,2}(?:to|into|at) (?:the )?antenna|\bantenna (?:input|port|terminal) power"
)


def says_conducted(text: str) -> bool:
    """Tell whether a title, a sentence or the legend of a formula speaks of a conducted power."""
    return _CONDUCTED_POWER.search(folded(text)) is not None
