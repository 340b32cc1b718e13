"""Writes findings as a cell's note, above whatever the note said before."""

import textwrap
from typing import Any

from openpyxl.comments import Comment

from rfbatch.common.findings import SEVERITIES
from rfbatch.common.wording import counted, listed, printable, shortened
from rfbatch.reading.formats.own_notes import END_OF_MARKS, MARK_LINE
from rfbatch.writing.marked.placing import NoteItem

_AUTHOR = "rfbatch"
# So that a note stays within the 32,767 characters that Excel allows.
_MOST_ITEMS, _MOST_PRODUCTS, _LONGEST_LINE = 12, 20, 1000
# In pixels, with room for a font of 11 points.
_WIDTH, _LEAST_WIDTH, _CHARACTER, _LINE, _MARGIN = 360, 240, 7, 20, 12


def _height(text: str, width: float) -> int:
    per_line = max(int(width - _MARGIN) // _CHARACTER, 1)
    return _LINE * sum(len(textwrap.wrap(line, per_line)) or 1 for line in text.split("\n"))


def _paragraph(item: NoteItem, products: list[str]) -> str:
    lines = [f"{item.severity.capitalize()}{f' ({item.about})' if item.about else ''}: {item.message}"]
    if names := list(dict.fromkeys(products)):
        lines.append(f"Product{'s' * (len(names) > 1)}: {listed(names, most=_MOST_PRODUCTS)}")
    if item.key:
        lines.append(f"Key: {item.key}")
    return "\n".join(shortened(printable(line).replace("\n", " "), _LONGEST_LINE) for line in lines)


def copied(text: str) -> Any:
    """Return a note with what a person wrote in the input."""
    text = "\n".join(map(printable, text.replace("\t", " ").splitlines()))
    return Comment(text, "", _height(text, _WIDTH) + _MARGIN, _WIDTH)


def keep(cell: Any, text: str) -> None:
    """Add to a cell's note the lines of a person's text that it does not have."""
    note = cell.comment
    present = {line.strip() for line in note.text.splitlines()} if note else set()
    if missing := [line for line in text.splitlines() if line.strip() and line.strip() not in present]:
        cell.comment = copied("\n".join([note.text, *missing] if note else missing))
        cell.comment.author = note.author if note else ""  # by which the note's signature is known


def add(cell: Any, items: dict[NoteItem, list[str]]) -> None:
    ordered = sorted(items, key=lambda item: SEVERITIES.index(item.severity))
    paragraphs = [_paragraph(item, items[item]) for item in ordered[:_MOST_ITEMS]]
    if rest := ordered[_MOST_ITEMS:]:
        more = f"This cell has {counted(len(rest), 'more finding')}, which the result workbook lists."
        paragraphs.append(_paragraph(NoteItem(rest[0].severity, "", more, None), []))
    ours = "\n\n".join(paragraphs) + f"\n{END_OF_MARKS}"
    if theirs := cell.comment:
        width = max(theirs.width, _LEAST_WIDTH)
        height = _height(ours, width) + _LINE + theirs.height
        cell.comment = Comment(f"{ours}\n\n{theirs.text}", theirs.author, height, width)
    else:
        cell.comment = Comment(ours, _AUTHOR, _height(ours, _WIDTH) + _MARGIN, _WIDTH)


def remove(cell: Any) -> None:
    """Take our lines out of a note. Lines that the engineer has typed among them stay."""
    if not (note := cell.comment) or END_OF_MARKS not in note.text:
        return
    above, _, below = note.text.replace("\r\n", "\n").rpartition(END_OF_MARKS)
    typed = [line for line in above.split("\n") if not MARK_LINE.match(line)]
    text = "\n".join(filter(None, [*typed, below.removeprefix("\n").removeprefix("\n")]))
    height = note.height - _height(above + END_OF_MARKS, note.width) - _LINE
    if typed or height < _LINE:
        height = _height(text, note.width) + _MARGIN
    cell.comment = Comment(text, note.author, height, note.width) if text.strip() else None
