"""Tables without upright rules, whose columns are told by the white space between them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import TypeAlias

from rfbatch.importing.sources.pdf.blocks import Cell, Table
from rfbatch.importing.sources.pdf.lines import Line, is_figure

Span: TypeAlias = tuple[float, float]

_NO_FIGURE = re.compile(r"[-–—/]+|N/?A", re.IGNORECASE)
_WIDEST_ROW_STEP = 3.2  # in font sizes


def runs(lines: list[Line]) -> Iterator[list[Line]]:
    """Lines in groups, each of which may be one table: headings, then rows of figures."""
    run: list[Line] = []
    for line, below in zip(lines, [*lines[1:], None], strict=False):
        if run and not _goes_on(run, line, below):
            yield run
            run = []
        run.append(line)
    if run:
        yield run


def _goes_on(run: list[Line], line: Line, below: Line | None) -> bool:
    if len(run[0].phrases) < 2 or line.y - run[-1].y > _WIDEST_ROW_STEP * line.size:
        return False
    if len(line.phrases) > 1:
        return _is_data(line) or not any(map(_is_data, run))
    # A wrapped word or a subheading, unless it reaches over several columns.
    widest = max(run, key=lambda other: len(other.phrases))
    is_narrow = sum(_overlaps(line, (phrase.left, phrase.right)) for phrase in widest.phrases) < 2
    return (
        is_narrow and below is not None and len(below.phrases) > 1 and (_is_data(below) or not any(map(_is_data, run)))
    )


def _is_data(line: Line) -> bool:
    return len(line.phrases) > 1 and any(
        is_figure(phrase.text) or _NO_FIGURE.fullmatch(phrase.text) for phrase in line.phrases[1:]
    )


def looks_like_table(run: list[Line]) -> bool:
    figures = sum(is_figure(phrase.text) for line in run if _is_data(line) for phrase in line.phrases)
    is_equation = any(phrase.text.startswith("=") for phrase in run[0].phrases)
    return len(run) > 1 and figures > 1 and not is_equation


def aligned_table(run: list[Line]) -> Table | None:
    """None unless every figure stands in one column, under headings that are its own."""
    data = [line for line in run if _is_data(line)]
    columns = _spans([phrase for line in data for phrase in line.phrases])
    # A heading in line with the figures widens its column, as when it is set left and they are set right.
    for line in run:
        if len(line.phrases) == len(columns):
            pairs = zip(line.phrases, columns, strict=True)
            wider = [(min(left, phrase.left), max(right, phrase.right)) for phrase, (left, right) in pairs]
            is_clear = all(before[1] < after[0] for before, after in pairwise(wider))
            if is_clear and any(map(_overlaps, line.phrases, columns)):
                columns = wider
    headings = [phrase for line in run for phrase in line.phrases]
    columns = sorted(columns + _spans([p for p in headings if not any(_overlaps(p, span) for span in columns)]))

    rows = []
    last_heading = run[run.index(data[0]) - 1]
    for line in run:
        row = [Cell()] * len(columns)
        for phrase in line.phrases:
            under = [at for at, span in enumerate(columns) if _overlaps(phrase, span)]
            if any(row[at].text for at in under) or (len(under) > 1 and line is last_heading):
                return None
            for at in under:
                row[at] = Cell(phrase.text, any(glyph.struck for glyph in phrase.glyphs))
        rows.append(row)
    return Table(run[0].y - run[0].size, run[-1].y, rows, columns, is_ruled=False)


def _overlaps(phrase: Line, span: Span) -> bool:
    return phrase.left <= span[1] and phrase.right >= span[0]


def _spans(phrases: list[Line]) -> list[Span]:
    spans: list[Span] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.left):
        if spans and phrase.left <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(spans[-1][1], phrase.right))
        else:
            spans.append((phrase.left, phrase.right))
    return spans
