"""What was found in the documents, under the template's columns."""

from dataclasses import dataclass
from typing import TypeAlias

from rfbatch.schema import Column


@dataclass(frozen=True)
class Entry:
    """A cell of the template: copied, interpreted (a value with a note) or left to fill (a note alone)."""

    value: str | float | None  # a figure in the column's unit, or text that the column accepts, such as 14±1
    note: str = ""  # how it was interpreted, or what to type


Entries: TypeAlias = dict[Column, Entry]


@dataclass(frozen=True)
class Line:
    """One transmission: a radio's mode and channel on one antenna."""

    entries: Entries
    file: str
    where: str  # the tables that it comes from


@dataclass(frozen=True)
class TableFate:
    file: str
    where: str
    begins: str  # its title or first headings, by which to find it
    fate: str  # what became of it, as a sentence
    needs_look: bool = False  # it may hold input that was not taken
