"""One unread cell with what it mentions, named by the heading or the texts around it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from rfbatch import schema
from rfbatch.common.frozen import frozen
from rfbatch.reading.formats.worksheet import Cell, Row, Unusable
from rfbatch.reading.tables.headings import Heading, is_dismissed
from rfbatch.reading.unread.mentions import mentions_in, shown_text
from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import is_figures_and_units
from rfbatch.terms.text import is_placeholder
from rfbatch.terms.topics import Mention, Topic
from rfbatch.terms.words import split_heading, unit_named

NO_LABEL = Heading("")
_OWN_MEANING = vocabulary.TELLING | vocabulary.NO_QUANTITY | {"channel"}
_YES_OR_NO = vocabulary.YES | vocabulary.NO
# Stands for a figure whose value is not known, to find what a label would make of one.
ANY_FIGURE = "2"
_MOST_CAPTION_WORDS = 7
_LONGEST_UNIT = 7
_FEWEST_OWN_HEADINGS = 6
_OWN_HEADINGS = frozenset(column.heading for column in schema.COLUMNS.values())


@frozen(eq=False)
class Unread:
    """One cell, or all the equal cells of a column."""

    rows: list[int]
    column: int
    text: str
    mentions: tuple[Mention, ...]
    line: tuple[str, ...] = ()  # the texts beside it, which may name the products or radios that it is about
    is_figure: bool = False  # and no sentence
    is_unknown: bool = False  # an error value, or a formula without a result
    is_listed: bool = False  # in a table, rather than alone beside its label
    unit_text: str = ""  # of another cell, whose unit this one is read in
    is_own_heading: bool = False  # in a row of the template's headings, as on a copy of one of its sheets


@lru_cache(maxsize=65536)
def label_of(text: str) -> Heading:
    """Return a text as the label of the figures beside or beneath it."""
    words, unit, measured_at_m = split_heading("tolerance" if text in ("±", "+/-") else text[:200])
    unit = unit or next(filter(None, (unit_named(word) for word in words if len(word) > 1)), None)
    return Heading(text, frozenset([*words, *(["10m"] if measured_at_m == 10 else [])]), None, unit)


def unread_cell(
    rows: list[int], column: int, cell: Cell, labels: Iterable[Heading], line: tuple[str, ...] = ()
) -> Unread:
    """Return a cell with what it mentions under each of the labels."""
    text = shown_text(cell)
    if not isinstance(cell, Unusable):
        mentions = tuple(dict.fromkeys(mention for label in labels for mention in mentions_in(text, label)))
        return Unread(rows, column, text, mentions, line, is_figure=is_figures_and_units(text))
    if cell.is_date:
        return Unread(rows, column, text, (), line, is_figure=is_figures_and_units(text))
    mentions = tuple(mention for label in labels for mention in mentions_in(ANY_FIGURE, label))
    return Unread(rows, column, text, mentions, line, is_figure=True, is_unknown=True)


def _under_title(label: Heading, title: Heading) -> Heading:
    """Return a figure's label with the meaning of its table's title, unless the label has a meaning of its own."""
    has_own = (label.unit and not re.search(r"\d", label.text)) or not label.words.isdisjoint(_OWN_MEANING)
    if not has_own and _names_quantity(title):
        return replace(title, words=title.words | label.words)
    if title.words & vocabulary.LIMIT:  # every figure of a table of limits is some rule's limit
        return replace(label, words=label.words | title.words | {"rule"})
    return label


def _names_quantity(label: Heading) -> bool:
    return bool(label.unit or label.words & vocabulary.TELLING)


def _statements(number: int, index: int, text: str) -> list[Unread]:
    """Return the parts of a text such as "Wi-Fi: 6 dBi; BLE: 2 dBi", of which each is about its own radio."""
    parts = text.split(";")
    if len(parts) < 2 or not all(":" in part for part in parts):
        return []
    return [unread_cell([number], index, part.strip(), [NO_LABEL], (part.strip(),)) for part in parts]


@dataclass
class _LooseText:
    """Reads the rows outside a table from the top down, and keeps the labels that it has passed."""

    untitled: tuple[Heading, ...]  # the labels of a figure that has none
    title: Heading
    above: dict[int, Heading] = field(default_factory=dict)  # by column

    def cells_of(self, number: int, row: Row) -> Iterator[Unread]:
        texts = {index: shown_text(cell) for index, cell in sorted(row.items())}
        line = tuple(dict.fromkeys(texts.values()))
        if is_dismissed(line[0]) or is_dismissed(line[-1]):
            self.above |= {index: Heading(text) for index, text in texts.items() if is_dismissed(text)}
            yield from (Unread([number], index, text, ()) for index, text in texts.items())
            return
        is_table_row = sum(map(is_figures_and_units, texts.values())) > 1
        own_headings = _OWN_HEADINGS if len(_OWN_HEADINGS.intersection(line)) >= _FEWEST_OWN_HEADINGS else ()
        left = None
        for index, text in texts.items():
            cell = unread_cell([number], index, row[index], self._labels(texts, index, left, is_table_row), line)
            cell = replace(
                self._in_matrix(cell), is_listed=is_table_row or not left, is_own_heading=text in own_headings
            )
            yield from _statements(number, index, text) or [cell]
            if not cell.is_figure and isinstance(row[index], str) and not is_placeholder(text):
                left = label_of(text)
                self._keep(left, index, is_alone=len(line) == 1)

    def _labels(self, texts: dict[int, str], index: int, left: Heading | None, is_table_row: bool) -> list[Heading]:
        """Return the labels to the left of a cell and above it, with the unit that stands to its right."""
        labels = [label for label in (left, self.above.get(index)) if label] or list(self.untitled)
        if any(is_dismissed(label.text) for label in labels):
            return []
        if is_figures_and_units(texts[index]) and (is_table_row or index in self.above):
            labels.append(_under_title(labels.pop(), self.title))
        right = texts.get(index + 1, "")
        unit = unit_named(right) if len(right) <= _LONGEST_UNIT else None
        return [replace(label, unit=label.unit or unit) for label in labels] if unit else labels

    def _in_matrix(self, cell: Unread) -> Unread:
        """Return a cell that says Yes under a heading as a pair in a matrix of radios that transmit together."""
        if cell.text.lower() not in vocabulary.YES or cell.column not in self.above:
            return cell
        pair = (cell.line[0], self.above[cell.column].text)
        return replace(cell, mentions=(*cell.mentions, Mention(Topic.TOGETHER, 0)), line=pair)

    def _keep(self, label: Heading, index: int, is_alone: bool) -> None:
        """Keep a label as the title of what follows, or as the heading of the cells beneath it."""
        ends_in_figure = re.search(r"\d ?[a-zA-Z]+$", label.text)
        is_caption = len(label.words) <= _MOST_CAPTION_WORDS and not ends_in_figure
        if is_alone and is_caption and _names_quantity(label):
            self.title = label
        is_heading = not is_alone or (label.unit and is_caption)
        if is_heading and label.text.lower() not in _YES_OR_NO:
            is_unit_row = not label.words and index in self.above
            self.above[index] = replace(self.above[index], unit=label.unit) if is_unit_row else label


def loose_cells(
    rows: Iterable[tuple[int, Row]], untitled: tuple[Heading, ...] = (NO_LABEL,), title: Heading = NO_LABEL
) -> list[Unread]:
    """Return the cells of rows outside a table, each named by the texts around it."""
    reader = _LooseText(untitled, title)
    return [cell for number, row in rows for cell in reader.cells_of(number, row)]


def with_chain_count(cells: list[Unread]) -> list[Unread]:
    """Return the cells with the number of chains, where they name several."""
    named = [(cell, m.name) for cell in cells for m in cell.mentions if m.topic is Topic.CHAIN_NAME]
    if (count := len({name for _, name in named})) < 2:
        return cells
    counted = {cell for cell, _ in named}
    return [
        replace(c, mentions=(*c.mentions, Mention(Topic.CHAINS, count)), line=()) if c in counted else c for c in cells
    ]
