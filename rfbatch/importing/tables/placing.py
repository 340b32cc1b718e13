"""A document's tables, each with the titles that hold for it and the settings that the text around it states."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from rfbatch.common.wording import quoted, shortened
from rfbatch.importing.document import Document, Grid, gives_gains_in_dbd
from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import cells
from rfbatch.importing.tables.names import hardware_in, names_radio
from rfbatch.importing.tables.printed import TextTable, TitledTable
from rfbatch.importing.tables.records import as_directional, noted
from rfbatch.importing.tables.splitting import tables_in
from rfbatch.importing.terms.gains import says_directional_gain, with_gains_calculated
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CABLE_LOSS, DISTANCE, DUTY, GAIN, TOLERANCE, Column
from rfbatch.terms import vocabulary
from rfbatch.terms.numbers import any_of
from rfbatch.terms.quantities import DB, GAIN_UNITS
from rfbatch.terms.sentences import printed_figures
from rfbatch.terms.technologies import technologies_in

FOOTNOTE = re.compile(r"(?i)notes?\b|remarks?\b|[*†‡]")
_MOST_FOOTNOTES = 10
_LONGEST_TITLE = 100
_TEST = re.compile(
    r"(?i)(spurious|harmonics|unwanted|band.?edge)|fundamental|carrier|output|tune|exposure|\be\.?i?\.?r\.?p\b"
)
_CAPTION_OR_SECTION = re.compile(r"(?i)table\b|\d+(?:\.\d+)*\.? \D")
_CONDITIONAL = re.compile(r"\b(?:if|exceeds?|than|shall|limit|limits|up to|includ\w+|must|not|below|above)\b")
_IS = r"(?: ?\([a-z. ]*\))?(?: (?:is|of|was|used|factor))* ?[:=≥]? ?"
# A setting is a figure in one of these units, directly after this lead, and without one of these signs. The unit of a
# gain says what it is, so every such figure counts. The reader of cells refuses one after "±".
_SETTINGS = (
    (GAIN, GAIN_UNITS, "", ()),
    (DISTANCE, {"cm", "mm"}, rf"(?:(?:{any_of(vocabulary.DISTANCE)}|\b[rd] ?=){_IS}|(?:\bat|@) ?)", ("<", "±")),
    (TOLERANCE, DB, rf"tolerance{_IS}", ("<",)),
    (DUTY, {"%"}, rf"(?:duty(?: cycle)?|airtime|activity factor){_IS}", ("<", "±")),
    (CABLE_LOSS, DB, rf"(?:{any_of(vocabulary.CABLE)}) (?:{any_of(vocabulary.LOSS)}){_IS}", ("<", "±")),
)


def _figures_stated(text: str) -> Iterator[tuple[Column, str, bool]]:
    """Yield each figure that a text plainly states, with its column and whether it is called a directional gain."""
    for printed in re.split(r"(?<=[.;]) ", cells.bare(text)):
        sentence = with_gains_calculated(printed) if "gain" in printed else printed
        for figure in () if _CONDITIONAL.search(sentence) else printed_figures(sentence):
            for column, units, lead, other_signs in _SETTINGS:
                if figure.own_unit in units and figure.sign not in other_signs and re.search(f"{lead}$", figure.before):
                    yield column, figure.as_cell, says_directional_gain(figure.before)


def stated_in(texts: list[str], marks: DecimalMarks) -> Entries:
    """Return the settings of which a text gives exactly one figure. A later text overrules an earlier one."""
    entries: Entries = {}
    for text in texts:
        found: dict[Column, dict[str, bool]] = defaultdict(dict)
        for column, figure, is_directional in _figures_stated(text):
            found[column][figure] = is_directional and column is GAIN and found[column].get(figure, True)
        for column, figures in found.items():
            figure, is_directional = figures.popitem()
            entry = noted(
                cells.read(figure, column, None, marks)[column], f"From the text {quoted(shortened(text, 60))}."
            )
            if not figures:
                entries[column] = as_directional(entry) if is_directional else entry
    return entries


def _is_caption(text: str) -> bool:
    is_sentence = text.endswith(".") and len(text.split()) > 6
    return len(text) <= _LONGEST_TITLE and not is_sentence and not FOOTNOTE.match(text)


def _own_titles(table: TextTable) -> list[str]:
    """Return the title rows of a table, and the corner cells that name a radio."""
    return [*table.titles, *(row[0] for row in table.headings if names_radio(row[0]) and not table.is_transposed)]


def _continuing(table: TextTable, before: TextTable, is_other_radio: bool, follows_page_break: bool) -> TextTable:
    """Link a table to the one before, if it goes on under the same headings. Another radio keeps only the headings."""
    last_section = before.sections[-1] if before.sections else ""
    if is_other_radio and table.earlier_rows:
        sections = ["" if section == last_section else section for section in table.sections]
        return replace(table, titles=[], sections=sections, earlier_rows=[])
    is_alike = table.headings == before.headings and not (table.titles or table.is_transposed or is_other_radio)
    if is_alike and table.rows and not table.earlier_rows and (follows_page_break or not table.rows[0][0]):
        return replace(table, earlier_rows=before.rows, sections=[each or last_section for each in table.sections])
    return table


def _grids(document: Document) -> Iterator[tuple[Grid, list[str], list[str], bool]]:
    """Yield each grid with the paragraphs before it, its footnotes, and whether only a page break precedes it."""
    paragraphs: list[str] = []
    pages = None
    for index, part in enumerate(document.parts, start=1):
        if isinstance(part, Grid):
            later = document.parts[index : index + _MOST_FOOTNOTES]
            texts = ("" if isinstance(each, Grid) else cells.tidy(each.text) for each in later)
            is_bare = not any(_CAPTION_OR_SECTION.match(text) or names_radio(text) for text in paragraphs)
            yield part, paragraphs, list(takewhile(FOOTNOTE.match, texts)), is_bare and part.pages != pages
            paragraphs, pages = [], part.pages
        else:
            paragraphs.append(cells.tidy(part.text))


def tables_of(document: Document, first_number: int) -> list[TitledTable]:
    """Return the tables of a document in reading order."""
    texts = {cell for part in document.parts if isinstance(part, Grid) for row in part.rows for cell in row}
    marks, in_dbd = DecimalMarks.seen_in(filter(cells.is_figure, texts)), gives_gains_in_dbd(document)
    placed: list[TitledTable] = []
    is_spurious = False
    for grid, paragraphs, footnotes, follows_page_break in _grids(document):
        before = placed[-1] if placed and not grid.sheet else None
        first, *later = list(tables_in(grid, before.printed if before else None)) or [TextTable([], [])]
        tests = next(filter(None, map(_TEST.findall, reversed(paragraphs))), None)
        is_spurious = all(tests) if tests else is_spurious
        captions = list(takewhile(_is_caption, reversed(paragraphs[-2:])))[::-1]
        if before:
            is_other_radio = any(names_radio(caption) or hardware_in(caption) for caption in captions)
            first = _continuing(first, before.printed, is_other_radio, follows_page_break)
        titles = [*captions, *_own_titles(first)]
        # A long paragraph that names a radio may be about another table.
        lead = [text for text in paragraphs[-1:] if len(text) < _LONGEST_TITLE or not names_radio(text)]
        stated = stated_in([*lead, *titles], marks)
        parts = [(first, before.titles, before.stated) if before and first.earlier_rows else (first, titles, stated)]
        for table in later:  # they share the titles of the first that are not about one radio
            has_own_radio = any(technologies_in(title) or hardware_in(title) for title in table.titles)
            titles = [title for title in captions if not (has_own_radio and names_radio(title))]
            titles += [title for title in first.titles if not names_radio(title) and not stated_in([title], marks)]
            titles += _own_titles(table)
            parts.append((table, titles, stated_in(titles, marks)))
        for part, (table, titles, stated) in enumerate(parts, start=1):
            number, where = first_number + len(placed), f"{grid.where}, part {part}" if later else grid.where
            placed.append(
                TitledTable(number, document.name, where, table, titles, grid.sheet, stated, marks, in_dbd, is_spurious)
            )
        placed[-1].printed.footnotes += footnotes
    return placed
