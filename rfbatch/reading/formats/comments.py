"""What people wrote in the notes and comments of cells, without what their programs put around it."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from rfbatch.reading.formats.own_notes import lines_by_people
from rfbatch.reading.formats.worksheet import Worksheet
from rfbatch.reading.formats.xlsx_strings import RichText, unescaped
from rfbatch.reading.formats.xml_parts import elements, find_part, local_name, relationships

_LONGEST_NOTE = 32_767  # as in Excel
# Excel copies a thread into a note, whose explanation has this link in every language.
_THREAD_LINK = "linkid=870924"
_THREAD_FRAME = re.compile(rf"\[[^\]]*\]|[^\W\d]+ ?[:：]|.*{_THREAD_LINK}.*")  # its title, and labels such as Reply:
# The lines that Google Sheets puts around a comment.
_GOOGLE_FRAME = re.compile(r"======|-{4,6}|ID#\S+|.*\(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\)")
# What Excel calls an author once personal information is removed.
_ANY_AUTHOR = ("Author", "Autor", "Auteur", "作者", "作成者")


class Note(NamedTuple):
    row_number: int
    column: int
    text: str
    author: str = ""


@lru_cache(maxsize=1024)  # every template has the same notes
def _written_by_people(note: Note) -> str:
    lines = lines_by_people(note.text[:_LONGEST_NOTE])
    if _THREAD_LINK in note.text:
        lines = [line for line in lines if not _THREAD_FRAME.fullmatch(line)]
    if lines[:1] == ["======"]:
        lines = [line for line in lines if not _GOOGLE_FRAME.fullmatch(line)]
    text = "\n".join(lines)
    signatures = (f"{author}:" for author in (note.author.strip(), *_ANY_AUTHOR) if author)
    return text.removeprefix(next(filter(text.startswith, signatures), "")).strip()


def add_comments(sheet: Worksheet, notes: Iterable[Note]) -> None:
    """Add to a sheet what people wrote in the notes. A line that a cell's comment already has is not repeated."""
    for note in notes:
        if text := _written_by_people(note):
            cell = note.row_number, note.column
            lines = dict.fromkeys([*sheet.comments.get(cell, "").splitlines(), *text.splitlines()])
            sheet.comments[cell] = "\n".join(lines)[:_LONGEST_NOTE]


def comment_parts(package: zipfile.ZipFile, sheet_part: str) -> list[str]:
    """Return the parts that hold a sheet's notes and its threads."""
    related = relationships(package, sheet_part).values()
    return [part for kind, part in related if kind in ("comments", "threadedComment") and find_part(package, part)]


def notes_in_xml(package: zipfile.ZipFile, part: str) -> Iterator[Note]:
    """Yield the notes, or the entries of the threads, in a part of an Excel workbook."""
    authors: dict[str | None, str] = {}
    for tag, element in elements(package, part):
        if tag == "author":
            authors[str(len(authors))] = unescaped(element.text or "")
        elif tag in ("comment", "threadedComment") and "ref" in element.attrib:
            rich = RichText()
            for each in element.iter():
                rich.start(name := local_name(each.tag), each.attrib)
                if name == ("t" if tag == "comment" else "text"):  # a thread's text has no runs
                    rich.add(unescaped(each.text or ""))
            row, column = xl_cell_to_rowcol(element.attrib["ref"].partition(":")[0].upper())
            yield Note(row + 1, column, rich.text, authors.get(element.get("authorId"), ""))
