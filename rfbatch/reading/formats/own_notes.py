"""Tells the notes that rfbatch writes from those of people.

It goes by the text alone, which unlike a note's author outlasts a save by any program. Users keep their workbooks, so
these marks must not change.
"""

import re

# Closes the marked copy's part of a note.
END_OF_MARKS = "(marked by rfbatch)"
MARK_LINE = re.compile(r"(?:Error|Warning)(?::| \()|Key: \S+$|Products?: |\s*$")
# These end the notes on the template's headings.
_LAST_LINE_OF_HELP = ("If the cell is empty:", "When empty:", "This column is required.")
_IMPORT_LINE = re.compile(r"\s*(?:To fill in:|To fill\.|Interpreted[:.])(?: |$)")


def lines_by_people(note: str) -> list[str]:
    """Return the filled lines of a note, without the findings of a marked copy, an import's remark or the help."""
    marks, _, rest = note.rpartition(END_OF_MARKS)
    lines = [line for line in marks.splitlines() if not MARK_LINE.match(line)] + rest.splitlines()
    help_ends = [number for number, line in enumerate(lines, 1) if line.lstrip().startswith(_LAST_LINE_OF_HELP)]
    return [line for line in lines[max(help_ends, default=0) :] if line.strip() and not _IMPORT_LINE.match(line)]
