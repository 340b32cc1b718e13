"""One unread cell with what it mentions, named by the heading or the texts around it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from rfbatch.reading.formats.worksheet import Cell, Row, Unusable
from rfbatch.reading.tables.headings import Heading, is_dismissed, split_heading, unit_named
from rfbatch.reading.unread.mentions import mentions_in, shown_text
from rfbatch.reading.unread.topics import Mention, Topic
from rfbatch.terms import vocabulary
from rfbatch.terms.text import is_placeholder

NO_LABEL = Heading("")
_OWN_MEANING = vocabulary.TELLING | vocabulary.NO_QUANTITY | {"channel"}
_ONLY_FIGURES = re.compile(r"[^a-z]*\d[^a-z]*(?:[a-zµ/]{1,6}\b[^a-z]*){0,2}", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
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


@lru_cache(maxsize=65536)
def label_of(text: str) -> Heading:
    words, unit, measured_at_m = split_heading("tolerance" if text in ("±", "+/-") else text[:200])
    unit = unit or next(filter(None, (unit_named(word) for word in words if len(word) > 1)), None)
    return Heading(text, frozenset([*words, *(["10m"] if measured_at_m == 10 else [])]), None, unit)


def _is_figure(text: str) -> bool:
    return _ONLY_FIGURES.fullmatch(text) is not None and not re.match(r"802\.1", text)


def unread_cell(
    rows: list[int], column: int, cell: Cell, labels: Iterable[Heading], line: tuple[str, ...] = ()
) -> Unread:
    text, is_unknown = shown_text(cell), isinstance(cell, Unusable) and not cell.problem.startswith("a date")
    if isinstance(cell, Unusable):  # it is whatever a figure would be here
        mentions = tuple(mention for label in labels for mention in mentions_in("2", label) if is_unknown)
    else:
        mentions = tuple(dict.fromkeys(mention for label in labels for mention in mentions_in(text, label)))
    return Unread(rows, column, text, mentions, line, is_unknown or _is_figure(text), is_unknown)


def _under_title(label: Heading, title: Heading) -> Heading:
    """A table's title gives its figures their meaning, unless their own heading does."""
    has_own = (label.unit and not re.search(r"\d", label.text)) or not label.words.isdisjoint(_OWN_MEANING)
    if has_own or not (title.unit or title.words & vocabulary.TELLING):
        return replace(label, words=label.words | (title.words & vocabulary.LIMIT and title.words | {"rule"}))
    return replace(title, words=title.words | label.words)


def _statements(number: int, index: int, text: str) -> list[Unread]:
    """ "Wi-Fi: 6 dBi; BLE: 2 dBi" is two statements, each about its own radio."""
    parts = text.split(";")
    if len(parts) < 2 or not all(":" in part for part in parts):
        return []
    return [unread_cell([number], index, part.strip(), [NO_LABEL], (part.strip(),)) for part in parts]


def loose_cells(
    rows: Iterable[tuple[int, Row]], untitled: tuple[Heading, ...] = (NO_LABEL,), title: Heading = NO_LABEL
) -> list[Unread]:
    """Outside a table, a figure is named by the text to its left or above it, and may have its unit to its right."""
    above: dict[int, Heading] = {}
    cells = []
    for number, row in rows:
        texts = {index: shown_text(cell) for index, cell in sorted(row.items())}
        line, left = tuple(dict.fromkeys(texts.values())), None
        if is_dismissed(line[0]) or is_dismissed(line[-1]):
            above |= {index: Heading(text) for index, text in texts.items() if is_dismissed(text)}
            cells += [Unread([number], index, text, ()) for index, text in texts.items()]
            continue
        is_table_row = sum(map(_is_figure, texts.values())) > 1
        for index, text in texts.items():
            labels = [label for label in (left, above.get(index)) if label] or list(untitled)
            if any(is_dismissed(label.text) for label in labels):
                labels = []
            elif _is_figure(text) and (is_table_row or index in above):
                labels = [*labels[:-1], _under_title(labels[-1], title)]
            if len(beside := texts.get(index + 1, "")) < 8 and (unit := unit_named(beside)):
                labels = [replace(label, unit=label.unit or unit) for label in labels]
            cell = unread_cell([number], index, row[index], labels, line)
            if text.lower() in vocabulary.YES and index in above:  # a matrix of radios
                cell = replace(
                    cell, mentions=(*cell.mentions, Mention(Topic.TOGETHER, 0)), line=(line[0], above[index].text)
                )
            cells += _statements(number, index, text) or [replace(cell, is_listed=is_table_row or not left)]
            if not cell.is_figure and isinstance(row[index], str) and not is_placeholder(text):
                left = label_of(text)
                is_caption = len(left.words) < 8 and not re.search(
                    r"\d ?[a-zA-Z]+$", text
                )  # and no statement of a figure
                if len(line) == 1 and is_caption and (left.unit or left.words & vocabulary.TELLING):
                    title = left
                # Only a row of headings names the cells beneath it.
                if (len(line) > 1 or (left.unit and is_caption)) and text.lower() not in vocabulary.YES | vocabulary.NO:
                    above[index] = left if left.words or index not in above else replace(above[index], unit=left.unit)
    return cells


def with_chain_count(cells: list[Unread]) -> list[Unread]:
    """Several chains' names say how many there are."""
    named = [(cell, m.name) for cell in cells for m in cell.mentions if m.topic is Topic.CHAIN_NAME]
    if (count := len({name for _, name in named})) < 2:
        return cells
    counted = {cell for cell, _ in named}
    return [
        replace(c, mentions=(*c.mentions, Mention(Topic.CHAINS, count)), line=()) if c in counted else c for c in cells
    ]
