"""Tells the notes that rfbatch writes from those of people.

It goes by the text alone, which unlike a note's author outlasts a save by any program. Users keep their workbooks, so
these marks must not change.
"""

import re

from rfbatch import schema

# Closes the marked copy's part of a note.
END_OF_MARKS = "(marked by rfbatch)"
MARK_LINE = re.compile(r"(?:Error|Warning)(?::| \()|Key: \S+$|Products?: |\s*$")
_IMPORT_LINE = re.compile(r"\s*(?:To fill in:|To fill\.|Interpreted[:.])(?: |$)")
# The note on a template's heading is one line of help, perhaps an example, and a line that starts with one of these.
_CLOSING = r"(?:If the cell is empty:|When empty:|This column is required\.)"
_AFTER_HELP = re.compile(rf"^(?:For example:|{_CLOSING}).*", re.MULTILINE)
_ANY_HELP = re.compile(rf"^.*\n(?:For example:.*\n)?{_CLOSING}.*", re.MULTILINE)


def lines_by_people(note: str) -> list[str]:
    """Return the filled lines of a note, without the findings of a marked copy, an import's remark or the help."""
    marks, _, rest = note.rpartition(END_OF_MARKS)
    lines = [line for line in marks.splitlines() if not MARK_LINE.match(line)] + rest.splitlines()
    text = "\n".join(line.strip() for line in lines if line.strip() and not _IMPORT_LINE.match(line))
    # The help of an earlier template has other words, and is known only by its place.
    known = max((column.help for column in schema.COLUMNS.values() if column.help in text), key=len, default="")
    text = _AFTER_HELP.sub("", text.replace(known, "")) if known else _ANY_HELP.sub("", text)
    return [line.strip() for line in text.splitlines() if line.strip()]
