"""The frequencies, gains and radios that the labelled lines of a document state, under their section headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import NamedTuple, TypeVar

from rfbatch.importing.description.figures import (
    Found,
    frequencies_in,
    gains_in,
    own_words,
    subject_with_frequencies,
)
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.prose.passages import filled_cells, gives_gains_in_dbd
from rfbatch.importing.terms import descriptions
from rfbatch.importing.terms.gains import with_gains_calculated
from rfbatch.importing.terms.settings import says_directional_gain
from rfbatch.terms import exhibit
from rfbatch.terms.bands import Span
from rfbatch.terms.subjects import Subject, subject_of
from rfbatch.terms.text import folded

_LONGEST_LABEL = 60
_LONGEST_SENTENCE = 200
_LONGEST_VALUE = 3000
_MAY_STATE_FIGURE = re.compile("hz|db")
_POWER = re.compile(r"\d ?(?:dbm|mw)\b")
_NUMBERED_HEADING = re.compile(r"\d+(?:\.\d+)*\.? [a-z]{3}[a-z .()]*")


class Source(NamedTuple):
    file: str
    where: str

    def __str__(self) -> str:
        return ", ".join(filter(None, self))

    def holds(self, file: str, where: str) -> bool:
        """Return whether a table is this one, or a part of it."""
        return file == self.file and f"{where}, ".startswith(f"{self.where}, ")


class Band(NamedTuple):
    subject: Subject
    span_mhz: Span
    source: Source


class Gain(NamedTuple):
    subject: Subject
    dbi: float
    source: Source
    is_directional: bool
    is_labelled: bool  # it is an item of a list or table, and stands in no sentence


class Radio(NamedTuple):
    subject: Subject
    source: Source


_Fact = TypeVar("_Fact", Band, Gain, Radio)


@dataclass
class Description:
    bands: list[Band] = field(default_factory=list)
    gains: list[Gain] = field(default_factory=list)
    radios: list[Radio] = field(default_factory=list)  # those that a heading, a sentence or the product's name gives


class _Line(NamedTuple):
    """A line's texts are folded. A sentence has no label."""

    label: str
    value: str
    source: Source
    is_in_table: bool = False


def _split(text: str, source: Source) -> _Line:
    """Return a paragraph as a label and a value, if it is written so."""
    label, *value = re.split("[:=]", text, maxsplit=1)
    if value and len(label) <= _LONGEST_LABEL and descriptions.is_label(label):
        return _Line(label, value[0].strip(), source)
    return _Line("", text, source)


def _row_lines(cells: list[str], source: Source) -> Iterator[_Line]:
    """Yield each label of a row with the cells up to the next. The cells before the first may name the radio."""
    starts = [
        index
        for index, cell in enumerate(cells[:-1])
        if len(cell) <= _LONGEST_LABEL and descriptions.is_label(cell) and "dbi" not in cell.partition(":")[2]
    ]
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=False):
        yield _Line(" ".join([*cells[: starts[0]], cells[start]]), " : ".join(cells[start + 1 : end]), source, True)


def _heads_radios(row: Sequence[str]) -> bool:
    """Return whether a row gives each radio or band a column of its own."""
    names = set(filter(None, row[1:]))
    return len(names) > 1 and all(map(descriptions.is_radio_heading, names))


def _under_radios(row: Sequence[str], radios: Sequence[str]) -> list[str]:
    """Return a row in which each value starts with the radio that heads its column."""
    return [row[0], *(cell and f"{radio}: {cell}" for radio, cell in zip(radios[1:], row[1:], strict=True))]


def _frequency_columns(grid: Grid, source: Source) -> Iterator[_Line]:
    """Yield the frequencies of a table that has a row for each radio, and no powers or limits."""
    headings = [folded(cell) for cell in grid.rows[0]] if grid.rows and not grid.struck else []
    if descriptions.is_list_of_radios(headings):
        columns = [index for index, text in enumerate(headings) if descriptions.FREQUENCY_LABEL.search(text)]
        for row in grid.rows[1:]:
            for column in columns:
                if subject_of(radio := folded(" ".join(row[: columns[0]]))).technologies:
                    yield _Line(f"{radio} ; {headings[column]}", folded(row[column]), source, True)


def _grid_lines(grid: Grid, source: Source) -> Iterator[_Line]:
    struck = {row for row, _ in grid.struck}
    label = ""
    radios: list[str] = []
    for row in ([folded(cell[:_LONGEST_VALUE]) for cell in row] for i, row in enumerate(grid.rows) if i not in struck):
        cells = filled_cells(row)
        if len(cells) == 1 and descriptions.is_radio_heading(cells[0]):
            radios = []
            yield _Line("", cells[0], source, True)
            continue
        if _heads_radios(row):
            radios = row
        elif radios and len(cells) > 1:
            cells = filled_cells(_under_radios(row, radios))
        if lines := list(_row_lines(cells, source)):
            label = lines[-1].label
            yield from lines
        elif cells and label and not row[0]:  # the label above holds for this row too
            yield _Line(label, " : ".join(cells), source, True)
        else:
            label = ""
            yield from (_split(cell, source) for cell in cells if len(cells) == 1)


def _lines(document: Document) -> Iterator[_Line]:
    for part in document.parts:
        source = Source(document.name, part.where)
        if isinstance(part, Paragraph):
            yield _split(folded(part.text[:_LONGEST_VALUE]), source)
        else:
            yield from _frequency_columns(part, source)
            yield from _grid_lines(part, source)


def _is_of_product(line: _Line) -> bool:
    """Return whether a line may state a figure of the product, rather than of a rule or a test site."""
    is_short = len(line.value) <= (_LONGEST_VALUE if line.label else _LONGEST_SENTENCE)
    return is_short and not descriptions.NOT_OF_PRODUCT.search(line.label or line.value)


def _subjects(line: _Line, figures: Sequence[Found], section: Subject, of_gain: bool) -> Iterator[tuple[Subject, str]]:
    """Yield the subject of each figure, and its own words."""
    read = subject_with_frequencies if of_gain else subject_of
    subject = heading = read(line.label).within(section)
    for words in own_words(line.value, figures):
        own = read(words)
        subject = own.within(heading if own.technologies else subject)
        yield subject, words


def _bands(line: _Line, section: Subject) -> Iterator[Band]:
    is_labelled = descriptions.FREQUENCY_LABEL.search(line.label or line.value) is not None
    if (line.label and not is_labelled) or not (figures := frequencies_in(line.value, line.label)):
        return
    is_received = descriptions.is_received(line.label)
    for figure, (subject, words) in zip(figures, _subjects(line, figures, section, False), strict=True):
        if re.search("[a-z]{2}", words):
            is_received = descriptions.is_received(f"{line.label} {words}")
        # Without a label, only a technology's name makes a frequency the product's.
        is_stated = line.label or subject_of(words).technologies or (is_labelled and figure.low < figure.high)
        if is_stated and not is_received:
            yield Band(replace(subject, spans=()), (figure.low, figure.high), line.source)


def _gains(line: _Line, section: Subject, meant_by_db: str) -> Iterator[Gain]:
    if "gain" in line.label + line.value:
        line = line._replace(value=with_gains_calculated(line.value))
    has_other_label = line.label and not descriptions.GAIN_LABEL.search(line.label)
    is_result = line.is_in_table and "gain" not in line.label and _POWER.search(line.value)
    if has_other_label or is_result or not (figures := gains_in(line.value, line.label, meant_by_db)):
        return
    for figure, (subject, words) in zip(figures, _subjects(line, figures, section, True), strict=True):
        if not descriptions.is_received(f"{line.label} {words}"):
            is_directional = says_directional_gain(f"{line.label} {words}")
            yield Gain(subject, figure.high, line.source, is_directional, bool(line.label) or ":" in words)


def _section_begun(line: _Line) -> Subject | None:
    """Return the subject of the section that a line begins, or None if it begins none."""
    if descriptions.RADIO_LABEL.fullmatch(line.label.strip(" :")):
        return subject_of(descriptions.without_absent_radios(line.value))
    if line.label:
        return None
    if descriptions.is_radio_heading(line.value):
        return subject_of(line.value)
    return Subject() if not line.is_in_table and _NUMBERED_HEADING.fullmatch(line.value) else None


def _is_our_exhibit(document: Document) -> bool:
    """Return whether rfbatch wrote the document. Its results then hold all of its input."""
    headings = (part.rows[0] for part in document.parts if isinstance(part, Grid) and part.rows)
    return any(map(exhibit.is_results_table, headings))


def _once(facts: list[_Fact]) -> list[_Fact]:
    return list(dict.fromkeys(facts))


def description_of(documents: Sequence[Document]) -> Description:
    """Return what the documents state of the product's radios."""
    description = Description()
    for document in filterfalse(_is_our_exhibit, documents):
        section, meant_by_db = Subject(), "dbd" if gives_gains_in_dbd(document) else "dbi"
        for line in _lines(document):
            if supported := descriptions.supported_radios(line.value):
                description.radios.append(Radio(subject_of(supported), line.source))
            if (begun := _section_begun(line)) is not None:
                section = begun
                description.radios.append(Radio(section, line.source))
            elif descriptions.PRODUCT_LABEL.fullmatch(line.label.strip(" :")):
                section = Subject()
                description.radios.append(Radio(subject_of(line.value), line.source))
            elif _MAY_STATE_FIGURE.search(line.label + line.value) and _is_of_product(line):
                description.bands += _bands(line, section)
                description.gains += _gains(line, section, meant_by_db)
    return Description(_once(description.bands), _once(description.gains), _once(description.radios))
