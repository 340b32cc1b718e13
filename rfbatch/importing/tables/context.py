"""What a table's titles and the text just before it say of all its rows."""

import re
from collections import defaultdict
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cells
from rfbatch.importing.tables.records import as_directional, noted
from rfbatch.importing.terms.gains import says_directional_gain, with_gains_calculated
from rfbatch.importing.terms.settings import stated_figures
from rfbatch.reading.tables.decimal_marks import DecimalMarks

_LONGEST_TITLE = 100
FOOTNOTE = re.compile(r"(?i)notes?\b|remarks?\b|[*†‡]")
_CONDITIONAL = re.compile(r"\b(?:if|exceeds?|than|shall|limit|limits|up to|includ\w+|must|not|below|above)\b")


def titles_among(paragraphs: Sequence[str]) -> list[str]:
    """Return the short lines that stand directly before a table."""
    titles: list[str] = []
    for text in reversed(paragraphs[-2:]):
        is_sentence = text.endswith(".") and len(text.split()) > 6
        if len(text) > _LONGEST_TITLE or is_sentence or FOOTNOTE.match(text):
            break
        titles.insert(0, text)
    return titles


def _entry(figure: str, column: schema.Column, text: str, marks: DecimalMarks) -> ImportedEntry:
    return noted(cells.read(figure, column, None, marks)[column], f"From the text {quoted(shortened(text, 60))}.")


def stated(text: str, marks: DecimalMarks) -> Entries:
    """Return the settings of which a text gives exactly one figure."""
    found: dict[schema.Column, set[str]] = defaultdict(set)
    is_directional = True
    for sentence in re.split(r"(?<=[.;]) ", cells.bare(text)):
        sentence = with_gains_calculated(sentence) if "gain" in sentence else sentence
        if not _CONDITIONAL.search(sentence):
            for column, figure in stated_figures(sentence):
                found[column].add(figure.as_cell)
                is_directional &= column is not schema.GAIN or says_directional_gain(figure.before)
    entries = {column: _entry(each.pop(), column, text, marks) for column, each in found.items() if len(each) == 1}
    if is_directional and schema.GAIN in entries:
        entries[schema.GAIN] = as_directional(entries[schema.GAIN])
    return entries
