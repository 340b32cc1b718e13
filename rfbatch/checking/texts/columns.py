"""Finds the labels of a table: its names, its extra columns and the text around it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.checking.texts.cells import NO_HEADING, TextCell, TextGroup, distinct_cells
from rfbatch.checking.texts.scanner import (
    ANY_FIGURE,
    as_heading,
    label_cell,
    label_statements,
    shown_text,
    with_chain_count,
)
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.units import GAIN, POWER
from rfbatch.reading.formats.worksheet import Cell, Row, cell_text
from rfbatch.reading.tables.columns import ColumnPlan
from rfbatch.reading.tables.headings import Heading, is_dismissed
from rfbatch.reading.tables.layout import Block
from rfbatch.reading.tables.table import Entry, Table, Tables
from rfbatch.schema import Column, Kind
from rfbatch.terms import vocabulary
from rfbatch.terms.chains import chain_name, says_one_chain
from rfbatch.terms.numbers import is_figures_and_units, is_only_numbers
from rfbatch.terms.text import is_misspelling, is_placeholder
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Statement, Topic
from rfbatch.terms.words import unit_named

TOTAL_OF_COLUMNS = "total of columns"  # names a power that no cell holds
# Body part is a value, but its entry has lost the word that was typed, such as Head.
NAMES = (
    *(schema.USE, schema.POSITION, schema.BODY_PART, schema.RADIO, schema.ANTENNA),
    *(schema.MODE, schema.CHANNEL, schema.COMBINATION),
)
_STATED_BY_HEADINGS = (Topic.RULES, Topic.TOGETHER, Topic.LEGS, Topic.CHAINS)
_CHAIN_HEADINGS = {"chain", "path", "port", "stream", "core"}
_LONGEST_CHAIN_NAME = 8
_NAMED_BY = {Kind.CONDUCTED: "power", Kind.GAIN: "gain", Kind.DISTANCE: "distance"}
_FEWEST_WORDS_OF_A_SENTENCE = 4
_WORD = re.compile(r"(?<![\w/-])[^\W\d\u3400-\u9fff]{2,}(?![\w/])|[\u3400-\u9fff]{2}")  # or two Chinese characters
_LONGEST_UNIT = 7


def is_sentence(cell: Cell) -> bool:
    words = _WORD.findall(cell) if isinstance(cell, str) else ()
    return len(words) >= _FEWEST_WORDS_OF_A_SENTENCE <= sum(not unit_named(word) for word in words)


def holds_remarks(block: Block, plan: ColumnPlan) -> bool:
    """Return whether an extra column holds remarks, because it is headed so or contains a sentence."""
    is_headed_so = any(word in plan.heading.text.casefold() for word in vocabulary.REMARKS)
    return is_headed_so or any(map(is_sentence, distinct_cells(block, plan.index)))


def extra_columns(table: Table) -> Iterator[tuple[Block, ColumnPlan]]:
    for block, plans in table.plans.items():
        yield from ((block, plan) for plan in plans if not plan.read and not plan.code)


def _full_heading(block: Block, plan: ColumnPlan) -> Heading:
    """Return a column's heading. One such as Total or Peak takes its quantity from the nearest column to its left."""
    heading = as_heading(plan.heading.text)
    lefts = (as_heading(block.headings[i].text) for i in range(plan.index, -1, -1) if i in block.headings)
    left = next((each for each in lefts if each.unit or not each.words <= vocabulary.VARIANT), heading)
    if heading.words and left is not heading and left.unit in POWER | GAIN:
        return replace(heading, words=heading.words | (left.words & {"gain", "eirp", "erp"}), unit=left.unit)
    return heading


def _stated_by_heading(heading: Heading, cell: TextCell) -> list[Statement]:
    """Return what a heading says of a filled cell: that it names a chain or a radio, or what the heading states."""
    if is_placeholder(cell.text) or cell.text.lower() in vocabulary.NO:
        return []
    word = " ".join(heading.words - {"number", "name", "id", "rf", "tx"})
    if word in _CHAIN_HEADINGS and len(cell.text) <= _LONGEST_CHAIN_NAME:
        return [Statement(Topic.CHAIN_NAME, name=cell.text)]
    if word in vocabulary.RADIO or is_misspelling(word, "radio"):
        return [Statement(Topic.RADIO, name=cell.text)]
    stated = (each for each in label_statements(heading.text) if each.topic in _STATED_BY_HEADINGS)
    return [each for each in stated if each.topic is not Topic.CHAINS or not says_one_chain(cell.text)]


def _column_cells(table: Table, block: Block, plan: ColumnPlan) -> list[TextCell]:
    heading, is_of_product = _full_heading(block, plan), table.schema is schema.PRODUCTS
    are_remarks, names_quantity = holds_remarks(block, plan), heading.unit or heading.words & vocabulary.TELLING
    cells = []
    for cell, rows in distinct_cells(block, plan.index).items():
        text = shown_text(cell)
        # A sentence in a column of powers does not make remarks of its numbers.
        is_remark = are_remarks and not (names_quantity and is_figures_and_units(text))
        if is_remark or is_dismissed(plan.heading.text) or table.schema is schema.ACCEPTED:
            cells.append(TextCell(rows, plan.index, text))
        else:
            own = label_cell(rows, plan.index, cell, [heading], watts_are_ratings=is_of_product)
            cells.append(replace(own, statements=(*own.statements, *_stated_by_heading(heading, own))))
    return with_chain_count(cells)


def rows_outside(table: Table) -> Iterator[tuple[int, Row]]:
    """Yield the filled cells of a sheet that are neither headings of its table nor values in it, row by row."""
    layout, kept = table.layout, set(table.rows)
    for number, row in zip(layout.sheet.numbers, layout.sheet.rows, strict=True):
        if number in kept:
            continue
        if block := layout.heading_rows.get(number):  # a group's title that is no part of its columns' headings
            own = {i for i, each in block.headings.items() if cell_text(row.get(i, "")).strip("()[]（）") in each.text}
            row = {index: cell for index, cell in row.items() if index not in own}
        elif number in layout.block_of:  # a note in a row that gives nothing else
            read = {plan.index for plan in table.plans[layout.block_of[number]] if plan.read}
            row = {index: cell for index, cell in row.items() if index in read}
        if row:
            yield number, row


def loose_cells(
    rows: Iterable[tuple[int, Row]], unnamed: tuple[Heading, ...] = (NO_HEADING,), footnotes_from: float = math.inf
) -> Iterator[TextCell]:
    """Yield the cells of rows outside a table. `unnamed` are the headings of a figure that has none.

    Watts in a title may rate the product. In a footnote of a table of transmitters they are a power.
    """
    above: dict[int, Heading] = {}
    for number, row in rows:
        texts = {index: shown_text(cell) for index, cell in sorted(row.items())}
        line, left = tuple(dict.fromkeys(texts.values())), None
        for index, text in texts.items():
            headings = [heading for heading in (left, above.get(index)) if heading] or list(unnamed)
            if any(map(is_dismissed, (line[0], line[-1], *(heading.text for heading in headings)))):
                headings = []
            if len(right := texts.get(index + 1, "")) <= _LONGEST_UNIT and (unit := unit_named(right)):
                headings = [replace(heading, unit=heading.unit or unit) for heading in headings]
            is_title = len(line) == 1 and not above.get(index) and number < footnotes_from
            cell = label_cell([number], index, row[index], headings, watts_are_ratings=is_title)
            yield replace(cell, line=line)
            if not (cell.is_figure or is_placeholder(text) or text.lower() in vocabulary.YES | vocabulary.NO):
                left = as_heading(text)
                if len(line) > 1 or (left.unit and not re.search(r"\d", text)):
                    above[index] = left


def _unheaded_cells(block: Block, index: int) -> list[TextCell]:
    """Return the cells under no heading. Bare figures may be powers, gains or tolerances, unless they count rows."""
    own = {number: row[index] for number, row in block.rows.items() if index in row}
    texts = list(map(shown_text, own.values()))
    if any(map(is_sentence, own.values())) or texts == [str(n + (texts[0] != "0")) for n in range(len(own))]:
        return [TextCell([number], index, text) for number, text in zip(own, texts, strict=True)]
    outside = ((n, {i: cell for i, cell in block.rows[n].items() if i not in block.headings}) for n in own)
    cells = loose_cells(outside, tuple(map(as_heading, ("Power", "Gain", "Tolerance"))))
    return [cell for cell in cells if cell.column == index]


def _twin_columns(block: Block, plans: list[ColumnPlan]) -> Iterator[list[ColumnPlan]]:
    """Yield each group of columns of power or gain whose headings differ at most in a chain's name."""
    twins: dict[object, list[ColumnPlan]] = defaultdict(list)
    for plan in sorted(plans, key=lambda plan: plan.index):
        heading, statements = plan.heading, label_statements(ANY_FIGURE, as_heading(plan.heading.text))
        is_level = any(each.topic in (*POWER_TOPICS, Topic.GAIN) for each in statements)
        if is_level and not is_dismissed(heading.text) and plan.index in block.filled_columns:
            name = chain_name(heading.text)
            twins[frozenset(w for w in heading.words if not name or not w.endswith(name)), heading.unit].append(plan)
    return (group for group in twins.values() if len(group) > 1)


def _twin_cells(block: Block, twins: list[ColumnPlan]) -> Iterator[TextCell]:
    """Yield that the columns may each belong to one chain, and for each row the sum of their conducted powers."""
    index = twins[-1].index
    for cell, rows in distinct_cells(block, index).items():
        yield TextCell(rows, index, shown_text(cell), (Statement(Topic.CHAINS, len(twins)),))
    for number, row in block.rows.items():
        cells = (label_cell([], 0, row[p.index], [as_heading(p.heading.text)]) for p in twins if p.index in row)
        powers = ([s.value for s in c.statements if s.topic in CONDUCTED_TOPICS] for c in cells if not c.is_unknown)
        if len(levels := [min(own) for own in powers if own]) > 1:
            total = Statement(Topic.POWER, float(to_db(sum(map(from_db, levels)))), name=TOTAL_OF_COLUMNS)
            yield TextCell([number], index, f"{total.value:.2f} dBm", (total,))


def _in_stated_unit(table: Table, cell: TextCell, unit: str, is_in_row: bool) -> Iterator[TextCell]:
    """Yield in a cell's unit the values of each column that the cell names or follows, or that has no unit."""
    named = {word.removesuffix("s") for word in as_heading(cell.text).words}
    for block, plan in ((block, plan) for block, plans in table.plans.items() for plan in plans if plan.read):
        column, own = plan.heading.column, plan.heading.unit
        is_meant = not own or (is_in_row and plan.index == cell.column - 1)
        if column and unit in column.units and unit != own and (is_meant or _NAMED_BY.get(column.kind) in named):
            heading = replace(as_heading(column.name), unit=unit)
            for number in cell.rows if is_in_row else block.rows:
                if (value := block.rows.get(number, {}).get(plan.index)) is not None:
                    yield replace(label_cell([number], plan.index, value, [heading]), unit_text=cell.text)


def _with_stated_units(table: Table, group: TextGroup) -> Iterator[TextGroup]:
    """Yield the group, and then the table's values in each other unit that it states."""
    yield group
    cells = {cell.text: cell for cell in group.cells}.values()
    units = ((cell, each.name) for cell in cells for each in cell.statements if each.topic is Topic.UNIT)
    if values := [each for cell, unit in units for each in _in_stated_unit(table, cell, unit, group.is_column)]:
        yield replace(group, cells=values, is_input=True)


def extra_groups(table: Table) -> Iterator[TextGroup]:
    """Yield the extra columns of a table, and the text around it."""
    sheet = table.layout.sheet

    def column(block: Block, plan: ColumnPlan, cells: Iterable[TextCell]) -> TextGroup:
        place = sheet.place(block.heading_row, plan.index)
        return TextGroup("column", plan.heading.text, place, sheet, table.schema, list(cells), plan.heading)

    for block, plan in extra_columns(table):
        if cells := _column_cells(table, block, plan):
            yield from _with_stated_units(table, replace(column(block, plan, cells), restates=plan.restates))
    for block, plans in table.plans.items():
        for index in sorted(block.filled_columns - block.headings.keys()):
            cells = _unheaded_cells(block, index)
            place = sheet.place(cells[0].rows[0], index)
            yield TextGroup("unheaded-column", xl_col_to_name(index), place, sheet, table.schema, cells)
        for twins in _twin_columns(block, plans):
            yield replace(column(block, twins[-1], _twin_cells(block, twins)), heading=NO_HEADING, is_input=True)
    if table.layout.blocks and (outside := list(rows_outside(table))):
        footnotes_from = math.inf if table.schema is schema.PRODUCTS else table.layout.blocks[0].heading_row
        loose = loose_cells(outside, footnotes_from=footnotes_from)
        cells = [] if table.schema is schema.ACCEPTED else with_chain_count(list(loose))
        place = sheet.place(outside[0][0], min(outside[0][1]))
        yield from _with_stated_units(table, TextGroup("text", "", place, sheet, table.schema, cells))


def _names(table: Table, column: Column) -> Iterator[tuple[list[int], int, str]]:
    """Yield each name of a column with its rows, including those in which it continues from above."""
    if column is schema.BODY_PART:
        for block, columns in table.sheet_columns.items():
            found = distinct_cells(block, columns[column]).items() if column in columns else ()
            yield from ((rows, columns[column], shown_text(cell)) for cell, rows in found)
        return
    rows_of = defaultdict(list)
    for row, entry in zip(table.rows, table.entries(column).tolist(), strict=True):
        if isinstance(entry, Entry) and entry.value and entry.sheet_column >= 0:
            rows_of[entry].append(row)
    yield from ((rows, e.sheet_column, e.value) for e, rows in rows_of.items() if not is_only_numbers(e.value))


def name_groups(tables: Tables) -> Iterator[TextGroup]:
    """Yield the names in the template's columns. A use or radio is read on the first sheet that names any."""
    for column in NAMES:
        own = [tables[each] for each in schema.TABLES if tables[each].has(column)]
        heading, is_rated = Heading(column.name, column=column), column in (schema.ANTENNA, schema.USE)
        for table in own[:1] if column in (schema.USE, schema.RADIO) else own:
            cells = [
                TextCell(rows, index, text, label_statements(text, heading, is_rated))
                for rows, index, text in _names(table, column)
                if not is_dismissed(text)
            ]
            sheet = table.layout.sheet
            yield TextGroup("label", column.name, sheet.place(1, 0), sheet, table.schema, cells, heading)
