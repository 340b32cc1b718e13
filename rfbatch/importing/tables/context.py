"""What a table's titles and the text just before it say of all its rows."""

import re
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import cells
from rfbatch.importing.tables.names import technologies_in
from rfbatch.importing.tables.records import noted
from rfbatch.reading.tables.decimal_marks import DecimalMarks

_LONGEST_TITLE = 100
_NUMBER = r"(?<![\w.,])[+-]?\d+(?:[.,]\d+)?"
_LINK = r"(?: ?\([a-z. ]*\))?(?: (?:is|of|was|used|factor))* ?[:=≥]? ?"
_STATEMENTS = {
    schema.GAIN: rf"({_NUMBER} ?db[id])\b",
    schema.DISTANCE: rf"(?:(?:distance|separation|\b[rd] ?=){_LINK}|(?:\bat|@) ?)({_NUMBER} ?[cm]m)\b",
    schema.TOLERANCE: rf"tolerance{_LINK}((?:±|\+/-)? ?{_NUMBER} ?db)\b",
    schema.DUTY: rf"duty(?: cycle)?{_LINK}({_NUMBER} ?%)",
    schema.CABLE_LOSS: rf"(?:cable|feeder) loss{_LINK}({_NUMBER} ?db)\b",
}
_CONDITIONAL = re.compile(r"\b(?:if|exceeds?|than|shall|limit|limits|up to|includ\w+|must|not|below|above)\b")


def titles_among(paragraphs: Sequence[str]) -> list[str]:
    """The short lines that stand directly before a table."""
    titles: list[str] = []
    for text in reversed(paragraphs[-2:]):
        is_sentence = text.endswith(".") and len(text.split()) > 6
        if len(text) > _LONGEST_TITLE or is_sentence or re.match(r"(?i)notes?\b|remarks?\b", text):
            break
        titles.insert(0, text)
    return titles


def stated(text: str, marks: DecimalMarks) -> Entries:
    """The settings of which a text gives exactly one figure."""
    entries: Entries = {}
    clauses = [each for each in re.split(r"(?<=[.;]) ", cells.bare(text)) if not _CONDITIONAL.search(each)]
    for column, pattern in _STATEMENTS.items():
        found = {figure for clause in clauses for figure in re.findall(pattern, clause)}
        if len(found) == 1:
            entry = cells.read(found.pop(), column, None, marks)[column]
            entries[column] = noted(entry, f"From the text {quoted(shortened(text, 60))}.")
    return entries


def gains_by_radio(text: str, marks: DecimalMarks) -> list[tuple[str, Entry]]:
    """From a text such as "BT: 1.5 dBi; 5 GHz WLAN: 3 dBi", each label with its gain."""
    pairs = re.findall(rf"(.+?)({_NUMBER} ?db[id])\b", cells.bare(text))
    if len(pairs) < 2 or not all(technologies_in(label) or re.search(r"\d ?g", label) for label, _ in pairs):
        return []
    note = f"From {quoted(shortened(text, 60))}."
    return [(label, noted(cells.read(gain, schema.GAIN, None, marks)[schema.GAIN], note)) for label, gain in pairs]
