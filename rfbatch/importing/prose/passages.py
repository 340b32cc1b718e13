"""A document's words as sentences, and as labels with their values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from rfbatch.common.wording import quoted
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.terms.gains import says_gains_in_dbd
from rfbatch.terms.sentences import as_scanned

_SENTENCE_END = re.compile(r"(?<=[^\W\d]{2}[.!?。]|\d\d[.]) (?=[A-Z])")
_LONGEST_TEXT = 3000
_CELL_BORDER = " | "
_UNIT_IN_BRACKETS = re.compile(r"((?:[:=|]|\bis) ?[-+]?\d[\d.]*) ?(?:\| )?[(\[](db[mid]|m?w|[mg]hz|[cm]m)[)\]]")
_LENGTH_IN_LABEL = re.compile(r" ?\(([cm]m)\) ?[:=|] ?(\d[\d.]*)$")


@dataclass(frozen=True)
class Sentence:
    text: str
    file: str
    place: str  # in the file

    @property
    def where(self) -> str:
        return ", ".join(filter(None, (self.file, self.place)))

    @property
    def spans_cells(self) -> bool:
        """Whether it runs over several cells of a table's row, and so is no running text."""
        return _CELL_BORDER in self.text

    @cached_property
    def scanned(self) -> str:
        """Its folded text, in which "Distance (cm): 5" and "Distance: 5 (cm)" both read "distance: 5 cm"."""
        return _UNIT_IN_BRACKETS.sub(r"\1 \2", _LENGTH_IN_LABEL.sub(r": \2 \1", as_scanned(self.text)))

    def says(self, pattern: str) -> bool:
        return re.search(pattern, self.scanned) is not None

    @property
    def cited(self) -> str:
        return f"{quoted(self.text)} ({self.where})"


class Labelled(NamedTuple):
    label: str
    value: str
    where: str


def filled_cells(row: Sequence[str]) -> list[str]:
    """Return the filled cells of a row. A merged range counts once."""
    return [cell for cell, _ in groupby(row) if cell.strip(" :：")]


def _running_text(document: Document) -> Iterator[Sentence]:
    """Yield each paragraph and each row of a table as one text. A line that starts in lower case continues the last."""
    text = where = ""
    for part in document.parts:
        if isinstance(part, Paragraph) and text and part.text[:1].islower():
            text += f" {part.text}"
            continue
        yield Sentence(text, document.name, where)
        text, where = part.text if isinstance(part, Paragraph) else "", part.where
        if isinstance(part, Grid):
            rows = map(filled_cells, _unstruck(part))
            yield from (Sentence(_CELL_BORDER.join(cells), document.name, where) for cells in rows)
    yield Sentence(text, document.name, where)


def _unstruck(grid: Grid) -> Iterator[Sequence[str]]:
    struck = {row for row, _ in grid.struck}
    return (row for index, row in enumerate(grid.rows) if index not in struck)


def sentences(documents: Sequence[Document]) -> list[Sentence]:
    return [
        Sentence(text, document.name, passage.place)
        for document in documents
        for passage in _running_text(document)
        for text in _SENTENCE_END.split(" ".join(passage.text[:_LONGEST_TEXT].split()))
        if text
    ]


def gives_gains_in_dbd(document: Document) -> bool:
    """Return whether a note says that the document's gains are in dBd. A column's heading speaks only for itself."""
    notes = (each for each in sentences([document]) if "dbd" in each.text.lower() and not each.spans_cells)
    return any(says_gains_in_dbd(as_scanned(each.text)) for each in notes)


def labelled_values(document: Document) -> Iterator[Labelled]:
    """Yield the pairs of the lines such as "Model: A1", and of the rows with two or four cells."""
    for part in document.parts:
        where = ", ".join(filter(None, (document.name, part.where)))
        for row in [[part.text]] if isinstance(part, Paragraph) else map(filled_cells, _unstruck(part)):
            cells = re.split("[:：]", row[0], maxsplit=1) if len(row) == 1 else row
            for label, value in zip(cells[::2], cells[1::2], strict=True) if len(cells) in (2, 4) else ():
                yield Labelled(label.strip(" .:：…"), " ".join(value.split()).lstrip(":： "), where)
