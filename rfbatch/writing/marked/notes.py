"""Writes findings as a cell's note, above whatever the note said before."""

import textwrap
from typing import Any, NamedTuple, TypeAlias

from openpyxl.comments import Comment

from rfbatch.common.findings import SEVERITIES, Severity
from rfbatch.common.wording import counted, listed, printable, shortened
from rfbatch.reading.formats.own_notes import END_OF_MARKS, MARK_LINE

_AUTHOR = "rfbatch"
# So that a note stays within the 32,767 characters that Excel allows.
_MOST_ITEMS, _MOST_PRODUCTS, _LONGEST_LINE = 12, 20, 1000
# In pixels, with room for a font of 11 points.
_WIDTH, _LINE, _MARGIN = 360, 20, 12
_LINE_LENGTH = 49


class NoteItem(NamedTuple):
    """One finding, as a paragraph of a cell's note."""

    severity: Severity
    about: str  # what it concerns, unless that is the cell that carries it
    message: str
    key: str | None


NoteItems: TypeAlias = dict[NoteItem, list[str]]  # each with its products


def fit(note: Any) -> None:
    """Give a note the size that its text needs. openpyxl loads every note with the same small size."""
    lines = sum(len(textwrap.wrap(line, _LINE_LENGTH)) or 1 for line in note.text.split("\n"))
    note.width, note.height = _WIDTH, _LINE * lines + _MARGIN


def _paragraph(item: NoteItem, products: list[str]) -> str:
    lines = [f"{item.severity.capitalize()}{f' ({item.about})' if item.about else ''}: {item.message}"]
    if names := list(dict.fromkeys(products)):
        lines.append(f"Product{'s' * (len(names) > 1)}: {listed(names, most=_MOST_PRODUCTS)}")
    if item.key:
        lines.append(f"Key: {item.key}")
    return "\n".join(shortened(printable(line).replace("\n", " "), _LONGEST_LINE) for line in lines)


def keep(cell: Any, text: str) -> None:
    """Add to a cell's note the lines of a person's text that it does not have."""
    own, author = (cell.comment.text, cell.comment.author) if cell.comment else ("", "")
    present = " ".join(own.split())
    lines = text.replace("\t", " ").splitlines()
    if missing := [printable(line) for line in lines if " ".join(line.split()) not in present]:
        cell.comment = Comment("\n".join(filter(None, [own, *missing])), author)


def add(cell: Any, items: NoteItems) -> Severity:
    """Write the findings into a cell's note, and return the gravest severity."""
    ordered = sorted(items, key=lambda item: SEVERITIES.index(item.severity))
    paragraphs = [_paragraph(item, items[item]) for item in ordered[:_MOST_ITEMS]]
    if rest := ordered[_MOST_ITEMS:]:
        more = f"This cell has {counted(len(rest), 'more finding')}, which the result workbook lists."
        paragraphs.append(_paragraph(NoteItem(rest[0].severity, "", more, None), []))
    ours = "\n\n".join(paragraphs) + f"\n{END_OF_MARKS}"
    theirs = cell.comment
    cell.comment = Comment(f"{ours}\n\n{theirs.text}", theirs.author) if theirs else Comment(ours, _AUTHOR)
    return ordered[0].severity


def remove(cell: Any) -> None:
    """Take our lines out of a note. Lines that the engineer has typed among them stay."""
    if not (note := cell.comment) or END_OF_MARKS not in note.text:
        return
    above, _, below = note.text.replace("\r\n", "\n").rpartition(END_OF_MARKS)
    typed = [line for line in above.split("\n") if not MARK_LINE.match(line)]
    text = "\n".join(filter(None, [*typed, below.removeprefix("\n").removeprefix("\n")]))
    cell.comment = Comment(text, note.author) if text.strip() else None
