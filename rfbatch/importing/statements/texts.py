"""A document's words as sentences, and as labels with their values."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rfbatch.common.wording import quoted
from rfbatch.importing.document import Document, Grid, Paragraph

_SENTENCE_END = re.compile(r"(?<=[^\W\d]{2}[.!?。]|\d\d[.]) (?=[A-Z])")
_LONGEST_TEXT = 3000


class Sentence(NamedTuple):
    text: str
    where: str

    @property
    def cited(self) -> str:
        return f"{quoted(self.text)} ({self.where})"


class Labelled(NamedTuple):
    label: str
    value: str
    where: str


def place(document: Document, part: Paragraph | Grid) -> str:
    return ", ".join(filter(None, (document.name, part.where)))


def filled_cells(row: Sequence[str]) -> list[str]:
    """A merged range counts once."""
    return [cell for cell, _ in groupby(row) if cell.strip(" :：")]


def _running_text(document: Document) -> Iterator[Sentence]:
    """A PDF's lines are joined where one goes on in lower case. A table's row is one text."""
    text = where = ""
    for part in document.parts:
        if isinstance(part, Paragraph) and text and part.text[:1].islower():
            text += f" {part.text}"
            continue
        yield Sentence(text, where)
        text, where = part.text if isinstance(part, Paragraph) else "", place(document, part)
        if isinstance(part, Grid):
            yield from (Sentence(" | ".join(filled_cells(row)), where) for row in _unstruck(part))
    yield Sentence(text, where)


def _unstruck(grid: Grid) -> Iterator[Sequence[str]]:
    struck = {row for row, _ in grid.struck}
    return (row for index, row in enumerate(grid.rows) if index not in struck)


def sentences(documents: Sequence[Document]) -> list[Sentence]:
    return [
        Sentence(text, passage.where)
        for document in documents
        for passage in _running_text(document)
        for text in _SENTENCE_END.split(" ".join(passage.text[:_LONGEST_TEXT].split()))
        if text
    ]


def labelled_values(documents: Sequence[Document]) -> Iterator[Labelled]:
    for document in documents:
        for part in document.parts:
            rows = [[part.text]] if isinstance(part, Paragraph) else map(filled_cells, _unstruck(part))
            for cells in rows:
                if len(cells) == 1:
                    cells = re.split("[:：]", cells[0], maxsplit=1)
                if len(cells) in (2, 4):
                    for label, value in zip(cells[::2], cells[1::2], strict=True):
                        yield Labelled(
                            label.strip(" .:：…"), " ".join(value.split()).lstrip(":： "), place(document, part)
                        )
