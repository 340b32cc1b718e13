"""What people wrote in the notes and comments of cells, without what their programs put around it."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from rfbatch.common.progress import silent
from rfbatch.reading import limits
from rfbatch.reading.formats.own_notes import lines_by_people
from rfbatch.reading.formats.worksheet import Worksheet
from rfbatch.reading.formats.xlsx_strings import RichText, unescaped
from rfbatch.reading.formats.xml_parts import Scanner, chunks, has_part, local_name, relationships, relationships_part

_LONGEST_NOTE = 32_767  # as in Excel
_TOO_MANY = f"The sheet is over the limit of {limits.TABLE_ROWS:,} comments."
# Excel copies a thread into a note, whose explanation has this link in every language.
_THREAD_LINK = "linkid=870924"
_THREAD_TITLE = re.compile(r"\[[^\]]*\]\s*")
_THREAD_LABEL = re.compile(r"[^\W\d]+ ?[:：]")  # Comment: and Reply:, above their indented text
# The lines that Google Sheets puts around a comment.
_GOOGLE_FRAME = re.compile(r"======|-{4,6}|ID#\S+|.*\(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\)")
# What Excel calls an author once personal information is removed.
_ANY_AUTHOR = ("Author", "Autor", "Auteur", "作者", "作成者")


class Note(NamedTuple):
    row_number: int
    column: int
    text: str
    author: str = ""


def _without_thread_frame(lines: list[str]) -> list[str]:
    if not any(_THREAD_LINK in line for line in lines):
        return lines
    is_frame = (_THREAD_TITLE.fullmatch, _THREAD_LABEL.fullmatch, lambda line: _THREAD_LINK in line)
    return [line for line in lines if not any(test(line) for test in is_frame)]


def _written_by_people(note: Note) -> str:
    lines = _without_thread_frame(lines_by_people(note.text[:_LONGEST_NOTE]))
    if lines[:1] == ["======"]:
        lines = [line for line in lines if not _GOOGLE_FRAME.fullmatch(line)]
    text = "\n".join(line.strip() for line in lines)
    signatures = (f"{author}:" for author in (note.author.strip(), *_ANY_AUTHOR) if author)
    return text.removeprefix(next(filter(text.startswith, signatures), "")).strip()


def add_comments(sheet: Worksheet, notes: Iterable[Note]) -> None:
    """Add to a sheet what people wrote in the notes. A line that a cell's comment already has is not repeated."""
    for note in notes:
        if not (text := _written_by_people(note)):
            continue
        if len(sheet.comments) >= limits.TABLE_ROWS:
            sheet.over_limit = _TOO_MANY
            return
        cell = note.row_number, note.column
        lines = dict.fromkeys([*sheet.comments.get(cell, "").splitlines(), *text.splitlines()])
        sheet.comments[cell] = "\n".join(lines)[:_LONGEST_NOTE]


def comment_parts(package: zipfile.ZipFile, sheet_part: str) -> list[str]:
    """Return the parts that hold a sheet's notes and its threads."""
    if not has_part(package, relationships_part(sheet_part)):
        return []
    related = relationships(package, sheet_part).values()
    return [part for kind, part in related if kind in ("comments", "threadedComment") and has_part(package, part)]


def notes_in_xml(package: zipfile.ZipFile, part: str) -> list[Note]:
    """Return the notes, or the entries of the threads, in a part of an Excel workbook."""
    notes: list[Note] = []
    authors: dict[str, str] = {}
    pieces: list[str] = []
    own: dict[str, str] = {}
    rich = RichText()

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal own, rich
        pieces.clear()
        if (tag := local_name(name)) in ("comment", "threadedComment"):
            own, rich = attributes, RichText()
        rich.start(tag, attributes)

    def end(name: str) -> None:
        tag = local_name(name)
        if tag == "author":
            authors[str(len(authors))] = unescaped("".join(pieces))
        elif tag == "t" or (tag == "text" and "authorId" not in own):  # a thread's text has no runs
            rich.add(unescaped("".join(pieces)))
        elif tag in ("comment", "threadedComment") and "ref" in own:
            row, column = xl_cell_to_rowcol(own["ref"].partition(":")[0].upper())
            notes.append(Note(row + 1, column, rich.text, authors.get(own.get("authorId", ""), "")))
        pieces.clear()

    def within_limit() -> Iterator[bytes]:
        for chunk in chunks(package, part, silent):
            if len(notes) > limits.TABLE_ROWS:
                raise limits.refusal(_TOO_MANY)
            yield chunk

    Scanner(start, pieces.append, end).scan(within_limit())
    return notes
