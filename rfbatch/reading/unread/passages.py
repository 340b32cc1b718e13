"""Every filled cell that feeds no row, in passages, each cell with what it could mean."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.findings import Cause, Place
from rfbatch.common.frozen import frozen
from rfbatch.common.units import GAIN, POWER
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.formats.worksheet import Cell, Row, Worksheet, cell_text
from rfbatch.reading.tables.columns import ColumnPlan
from rfbatch.reading.tables.headings import Heading, is_dismissed
from rfbatch.reading.tables.layout import Block
from rfbatch.reading.tables.table import Table
from rfbatch.reading.unread.cells import (
    ANY_FIGURE,
    NO_LABEL,
    Unread,
    label_of,
    loose_cells,
    unread_cell,
    with_chain_count,
)
from rfbatch.reading.unread.mentions import mentions_in, shown_text
from rfbatch.schema import Kind, TableSchema
from rfbatch.terms import vocabulary
from rfbatch.terms.chains import chain_name
from rfbatch.terms.text import is_misspelling, is_placeholder
from rfbatch.terms.together import TITLE_OF_COMBINATIONS, speaks_of_together
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Mention, Topic

_STATED_BY_HEADINGS = (Topic.RULES, Topic.TOGETHER, Topic.CHAINS)
TOTAL_OF_COLUMNS = "total of columns"  # names a power that no cell holds
_CHAIN_HEADINGS = {"chain", "path", "port", "stream", "core"}
_LONGEST_CHAIN_NAME = 8
_NAMED_BY: dict[Kind, tuple[str, ...]] = {
    Kind.CONDUCTED: ("power",),
    Kind.GAIN: ("gain",),
    Kind.DISTANCE: ("distance",),
}


class Shape(Enum):
    COLUMN = auto()
    TEXT = auto()  # titles, footnotes and whatever else stands outside a sheet's table
    SHEET = auto()
    LABEL = auto()  # the names or notes of a column, or a cell comment


class Origin(NamedTuple):
    """Where a passage stands. Its kind and title are part of the keys that users store."""

    kind: Literal["column", "unheaded-column", "text", "sheet", "label", "comment"]
    title: str = ""  # the heading, the letter of a column without one, or the name of the sheet
    rows: tuple[int, ...] = ()  # of a text


@frozen(eq=False)
class Passage:
    shape: Shape
    origin: Origin
    place: Place
    sheet: Worksheet
    table: TableSchema | None
    cells: list[Unread]
    heading: Heading = NO_LABEL
    dismissed: bool = False
    restates: bool = False
    is_read: bool = False  # its cells feed their rows, and may mean more besides

    @property
    def name(self) -> str:
        """The passage as the subject of a sentence."""
        kind, title, rows = self.origin
        numbers = f"{'rows' if len(rows) > 1 else 'row'} {listed(map(str, rows), most=8)}"
        return {
            "column": f"The column {quoted(title)}",
            "unheaded-column": f"Column {title}, which has no heading,",
            "text": f"The text outside the table ({numbers})",
            "label": title,
            "comment": "The cell comment",
            "sheet": f"The sheet {quoted(title)}",
        }[kind]

    def cause(self, kind: str, **facts: Any) -> Cause:
        own = {"passage": self.origin.kind, "passage_name": self.origin.title}
        return Cause(kind, own | facts, released={"passage_rows": self.origin.rows})


def columns_on(table: TableSchema, passages: list[Passage]) -> list[Passage]:
    """Return the unread columns of a table that are not marked as being for reference only."""
    return [each for each in passages if each.shape is Shape.COLUMN and each.table is table and not each.dismissed]


def distinct_cells(block: Block, index: int) -> dict[Cell, list[int]]:
    """Return the different cells of a column, each with the rows in which it stands."""
    rows: dict[Cell, list[int]] = defaultdict(list)
    for number, row in block.rows.items():
        if index in row:
            rows[row[index]].append(number)
    return rows


def _column_label(block: Block, index: int, heading: Heading) -> Heading:
    """Return a column's label. One such as Total or Peak takes its quantity from the nearest column to its left."""
    label = label_of(heading.text)
    lefts = (label_of(block.headings[i].text) for i in range(index, -1, -1) if i in block.headings)
    left = next((each for each in lefts if each.unit or not each.words <= vocabulary.VARIANT), label)
    if label.words and left is not label and left.unit in POWER | GAIN:
        return replace(label, words=label.words | (left.words & {"gain", "eirp", "erp"}), unit=left.unit)
    return label


def _as_names(cells: list[Unread], label: Heading) -> list[Unread]:
    """Return a column's cells as the names of chains or of radios, where its label says that they are."""
    words = label.words - {"number", "name", "id", "rf", "tx"}
    if len(words) != 1:
        return cells
    (word,) = words
    if word in _CHAIN_HEADINGS and all(len(cell.text) <= _LONGEST_CHAIN_NAME for cell in cells):
        return [replace(cell, mentions=(Mention(Topic.CHAIN_NAME, name=cell.text),)) for cell in cells]
    if word in vocabulary.RADIO or is_misspelling(word, "radio"):
        return [replace(cell, mentions=(*cell.mentions, Mention(Topic.RADIO, name=cell.text))) for cell in cells]
    return cells


def _is_filled(cell: Unread) -> bool:
    return not is_placeholder(cell.text) and cell.text.lower() not in vocabulary.NO


def _column_cells(block: Block, index: int, heading: Heading) -> list[Unread]:
    label = _column_label(block, index, heading)
    cells = [unread_cell(rows, index, cell, [label]) for cell, rows in distinct_cells(block, index).items()]
    # What the heading says holds wherever the column is filled.
    stated = tuple(m for m in mentions_in(heading.text, NO_LABEL) if m.topic in _STATED_BY_HEADINGS)
    return with_chain_count(
        [
            replace(cell, mentions=cell.mentions + stated) if _is_filled(cell) else cell
            for cell in _as_names(cells, label)
        ]
    )


def _unheaded_cells(block: Block, index: int) -> list[Unread]:
    """Return the cells under no heading. Bare figures may be powers, gains or tolerances, unless they count rows."""
    figures = [row[index] for row in block.rows.values() if index in row]
    first = 0 if shown_text(figures[0]) == "0" else 1
    counts = all(shown_text(cell) == str(n) for n, cell in enumerate(figures, first))
    outside = ({i: cell for i, cell in row.items() if i not in block.headings} for row in block.rows.values())
    cells = loose_cells(
        ((n, row) for n, row in zip(block.rows, outside, strict=True) if row),
        (NO_LABEL,) if counts else tuple(map(label_of, ("Power", "Gain", "Tolerance"))),
    )
    return [cell for cell in cells if cell.column == index]


def _may_hold_for(plan: ColumnPlan, unit: str, cell: Unread, own_rows: bool) -> bool:
    """Return whether the unit in a cell may be that of a column: one that it names or follows, or one without any."""
    heading, column = plan.heading, plan.heading.column
    if not (plan.read and column and unit in column.units and unit != heading.unit):
        return False
    is_named = any(word.removesuffix("s") in _NAMED_BY.get(column.kind, ()) for word in label_of(cell.text).words)
    return not heading.unit or is_named or (own_rows and plan.index == cell.column - 1)


def _in_other_unit(table: Table, block: Block, cell: Unread, own_rows: bool) -> Iterator[Unread]:
    """Yield the figures for which a unit that stands apart may hold, each read in that unit."""
    for unit in (mention.name for mention in cell.mentions if mention.topic is Topic.UNIT):
        for plan in table.plans[block]:
            if plan.heading.column and _may_hold_for(plan, unit, cell, own_rows):
                yield from read_in_unit(block, plan, cell.rows if own_rows else block.rows, unit, cell.text)


def read_in_unit(block: Block, plan: ColumnPlan, rows: Iterable[int], unit: str, unit_text: str) -> Iterator[Unread]:
    """Yield a column's cells in those rows, as they read in the unit that another cell states."""
    assert plan.heading.column
    label = replace(label_of(plan.heading.column.name), unit=unit)
    for number in rows:
        if plan.index in block.rows[number]:
            yield replace(
                unread_cell([number], plan.index, block.rows[number][plan.index], [label]), unit_text=unit_text
            )


def _twin_columns(block: Block, plans: list[ColumnPlan]) -> Iterator[list[ColumnPlan]]:
    """Yield each group of columns of power or gain whose headings differ at most in a chain's name."""
    twins: dict[object, list[ColumnPlan]] = defaultdict(list)
    for plan in sorted(plans, key=lambda plan: plan.index):
        heading = plan.heading
        is_level = any(m.topic in (*POWER_TOPICS, Topic.GAIN) for m in mentions_in(ANY_FIGURE, label_of(heading.text)))
        if is_level and not is_dismissed(heading.text) and distinct_cells(block, plan.index):
            name = chain_name(heading.text)
            twins[frozenset(w for w in heading.words if not name or not w.endswith(name)), heading.unit].append(plan)
    return (group for group in twins.values() if len(group) > 1)


def _totals(block: Block, twins: list[ColumnPlan]) -> Iterator[Unread]:
    """Yield, for each row, the sum of the conducted powers in columns that may each belong to one chain."""
    for number, row in block.rows.items():
        cells = [
            unread_cell([number], p.index, row[p.index], [label_of(p.heading.text)]) for p in twins if p.index in row
        ]
        levels = [
            min(own)
            for cell in cells
            if not cell.is_unknown and (own := [m.value for m in cell.mentions if m.topic in CONDUCTED_TOPICS])
        ]
        if len(levels) > 1:
            total_dbm = float(to_db(sum(map(from_db, levels))))
            mention = Mention(Topic.POWER, total_dbm, name=TOTAL_OF_COLUMNS)
            yield Unread([number], twins[-1].index, f"{total_dbm:.2f} dBm", (mention,))


def _column_passages(table: Table, block: Block) -> Iterator[Passage]:
    sheet, plans = table.layout.sheet, table.plans[block]

    def passage(origin: Origin, row: int, index: int, cells: list[Unread], heading: Heading = NO_LABEL) -> Passage:
        return Passage(Shape.COLUMN, origin, sheet.place(row, index), sheet, table.schema, cells, heading)

    for plan in (plan for plan in plans if not plan.read and not plan.code):
        heading = plan.heading
        if is_dismissed(heading.text) or table.schema is schema.ACCEPTED:
            cells = [
                Unread(rows, plan.index, shown_text(cell), ())
                for cell, rows in distinct_cells(block, plan.index).items()
            ]
        else:
            cells = _column_cells(block, plan.index, heading)
        if cells:
            found = passage(Origin("column", heading.text), block.heading_row, plan.index, cells, heading)
            yield replace(found, dismissed=is_dismissed(heading.text), restates=plan.restates)
            if again := [each for cell in cells for each in _in_other_unit(table, block, cell, own_rows=True)]:
                yield replace(found, cells=again, is_read=True)
    for index in sorted({index for row in block.rows.values() for index in row} - block.headings.keys()):
        cells = _unheaded_cells(block, index)
        yield passage(Origin("unheaded-column", xl_col_to_name(index)), cells[0].rows[0], index, cells)
    for twins in _twin_columns(block, plans):
        plan, count = twins[-1], len(twins)
        cells = [
            Unread(rows, plan.index, shown_text(cell), (Mention(Topic.CHAINS, count),))
            for cell, rows in distinct_cells(block, plan.index).items()
        ]
        cells += _totals(block, twins)
        yield replace(passage(Origin("column", plan.heading.text), block.heading_row, plan.index, cells), is_read=True)


def _outside_table(table: Table) -> Iterator[tuple[int, Row]]:
    """Yield the filled cells of a sheet that are neither headings of its table nor values in it, row by row."""
    layout, kept = table.layout, set(table.rows)
    for number, row in zip(layout.sheet.numbers, layout.sheet.rows, strict=True):
        if block := layout.heading_rows.get(number):  # a group's title that is no part of its columns' headings
            row = {index: cell for index, cell in row.items() if not _is_in_heading(cell, block.headings.get(index))}
        elif number in layout.block_of:  # a note in a row that gives nothing else
            if number in kept:
                continue
            read = {plan.index for plan in table.plans[layout.block_of[number]] if plan.read}
            row = {index: cell for index, cell in row.items() if index in read}
        if row:
            yield number, row


def _is_in_heading(cell: Cell, heading: Heading | None) -> bool:
    return heading is not None and cell_text(cell).strip("()[]（）") in heading.text


def _text_passages(table: Table, outside: list[tuple[int, Row]]) -> Iterator[Passage]:
    """Yield the text outside a table, and then the table's figures in each other unit that the text names."""
    sheet = table.layout.sheet
    cells = with_chain_count(loose_cells(outside)) if table.schema is not schema.ACCEPTED else []
    origin = Origin("text", rows=tuple(number for number, _ in outside))
    first_number, first_row = outside[0]
    text = Passage(Shape.TEXT, origin, sheet.place(first_number, min(first_row)), sheet, table.schema, cells)
    yield text
    for cell in {cell.text: cell for cell in cells if any(m.topic is Topic.UNIT for m in cell.mentions)}.values():
        if again := [each for block in table.plans for each in _in_other_unit(table, block, cell, own_rows=False)]:
            place = sheet.place(cell.rows[0], cell.column)
            yield replace(text, shape=Shape.COLUMN, place=place, cells=again, is_read=True)


def table_passages(table: Table) -> Iterator[Passage]:
    """Yield the unread columns of a sheet's table, and the text around it."""
    for block in table.plans:
        yield from _column_passages(table, block)
    if table.layout.blocks and (outside := list(_outside_table(table))):
        yield from _text_passages(table, outside)


def sheet_passage(sheet: Worksheet, rows: Iterable[tuple[int, Row]]) -> Passage:
    """Return a sheet that holds none of the tables."""
    dismissed = is_dismissed(sheet.name)
    cells = [] if dismissed else loose_cells(rows, title=label_of(sheet.name))
    for (number, index), text in () if dismissed else sorted(sheet.comments.items()):
        cells += [] if is_dismissed(text) else [unread_cell([number], index, text, [NO_LABEL], (text,))]
    # Where the sheet's name or first lines speak of transmitting together, so does each line with several texts.
    top = (sheet.name, *(cell.text for cell in cells[:12]))
    if any(speaks_of_together(text) or TITLE_OF_COMBINATIONS.search(text.lower()) for text in top):
        cells = [
            replace(c, mentions=(*c.mentions, Mention(Topic.TOGETHER, 0))) if len(c.line) > 1 else c for c in cells
        ]
    return Passage(Shape.SHEET, Origin("sheet", sheet.name), Place(sheet.name), sheet, None, cells, dismissed=dismissed)
