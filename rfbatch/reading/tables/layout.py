"""Finds where a table stands on its sheet: its rows under their headings, and what is neither."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import counted, listed
from rfbatch.reading import limits
from rfbatch.reading.formats.worksheet import Cell, Row, Unusable, Worksheet, cell_text, count_figures, texts_of
from rfbatch.reading.tables.cell_grammar import choice_named
from rfbatch.reading.tables.dittos import is_ditto, without_dittos
from rfbatch.reading.tables.heading_rows import Headings, first_heading, heading_at, repeats_heading
from rfbatch.reading.tables.headings import match_heading
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.numbers import NUMBER, UNIT, is_only_numbers, may_hold_figure, starts_with_figure
from rfbatch.terms.technologies import families
from rfbatch.terms.text import folded, says_unknown

_REMARK = re.compile(r"(?:notes?|remarks?|comments?|results?|conclusion)\b(?: ?\d*([:：.])| \d+ )", re.IGNORECASE)
# These could be names too, so they count only where a row of one name would say nothing.
_FOOTNOTE_OR_TITLE = re.compile(r"(?:[*†]+|\(?\d[.)]) ?[^\W\d]|\[.*\]$|\S+ \S+ .*[.;]$")
_SENTENCE = re.compile(r"(?=(?:\S+ ){3})[^;]* (?:is|are|can|cannot|may|do|does|never|transmits?|operates?) .*")
_SIGNATURE = re.compile(r"(?:\w+ed (?:and \w+ed )?by|sign(?:ature|ed|-off)|date|author|page \d+(?: of \d+)?)(?: ?:.*)?")
_DATE = re.compile(r"(?:20\d\d([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:20\d\d))(?!\d)")
_MOST_CAPTION_CELLS = 6
_SETTINGS = (*schema.ROW_SETTINGS, *schema.PRODUCT_WIDE)


@dataclass(eq=False)
class Block:
    """The rows that stand under one set of headings, however often it is repeated."""

    heading_row: int
    headings: Headings
    rows: dict[int, Row] = field(default_factory=dict)  # by their number on the sheet

    @cached_property
    def filled_columns(self) -> set[int]:
        return set().union(*self.rows.values())


class UnknownRow(NamedTuple):
    """A row of Channels that cannot be evaluated, because it has a word such as TBD in place of its values."""

    number: int
    place: Place  # of that word
    column: Column
    texts: dict[Column, str]


@dataclass
class Layout:
    sheet: Worksheet
    schema: TableSchema
    blocks: list[Block] = field(default_factory=list)
    block_of: dict[int, Block] = field(default_factory=dict)  # by row number
    heading_rows: dict[int, Block] = field(default_factory=dict)
    # The first row after each heading or line of text, with that text.
    sections: dict[int, str] = field(default_factory=dict)
    unknown_rows: list[UnknownRow] = field(default_factory=list)  # these are in no block
    findings: list[Finding] = field(default_factory=list)

    def report(self, code: str, rows: Container[int], problem: str, correction: str) -> None:
        """Add a finding on the sheet's rows with these numbers, if there are any."""
        if numbers := [number for number in self.sheet.numbers if number in rows] if rows else []:
            message = f"{problem}: {counted(len(numbers), 'row')} ({listed(map(str, numbers), most=8)}). {correction}"
            first_column = min(self.sheet.rows[self.sheet.numbers.index(numbers[0])])
            self.findings.append(Finding(code, message, self.sheet.place(numbers[0], first_column)))


def _is_prose(row: Row, table: TableSchema) -> bool:
    """Return whether a row is a remark, a footnote or a sentence."""
    first = next(iter(row.values()))
    if not isinstance(first, str):
        return False
    # A row of these tables may hold names alone, so there "Note 10 Pro" is a product and only "Note 1:" a remark.
    holds_names = table in (schema.PRODUCTS, schema.SIMULTANEOUS)
    remark = _REMARK.match(first)
    if remark and len(row) <= 2 and (remark[1] or not holds_names):
        return not count_figures(row)
    if any(cell != first for cell in row.values()):
        return False
    is_merged_line = len(row) > 3
    if holds_names:
        return (is_merged_line and remark is not None) or _SENTENCE.fullmatch(first) is not None
    return is_merged_line or _FOOTNOTE_OR_TITLE.match(first) is not None


def _is_labelled_line(row: Row, first: str, table: TableSchema) -> bool:
    """Return whether a row is a signature line, or a label with its value such as "Antenna gain (dBi) | 2"."""
    is_label = first.endswith(":") and (table is not schema.SIMULTANEOUS or len(row) == 1)  # "Case 1:" names radios
    if _SIGNATURE.fullmatch(folded(first)) or is_label or (len(row) == 1 and ": " in first):
        return True
    if len(row) != 2:
        return False
    label = match_heading(first, table)
    ends_in_unit = bool(label.unit) and first[-1] in ")]"
    names_setting = label.column in _SETTINGS and len(first) > 3
    return ends_in_unit or names_setting


def _is_lone(row: Row) -> bool:
    """Return whether a row holds one value, which may be merged across several columns."""
    return len(set(row.values())) == 1


def _is_title_among_channels(row: Row, columns: dict[int, Column], block: Block, following: Row) -> bool:
    """Return whether a row of names alone is a title, rather than a channel whose values are missing."""

    def texts_under(column: Column) -> list[str]:
        return [cell_text(cell) for index, cell in row.items() if columns.get(index) is column]

    if not following and any(named_frequencies("", mode, "") for mode in texts_under(schema.MODE)):
        return False
    names_radio = any(map(families, texts_under(schema.RADIO)))
    if _is_lone(row):
        heads_rows = bool(following) and (
            next(iter(row)) not in following or bool(families(" ".join(texts_of(following).values())))
        )
        return heads_rows or not names_radio
    row_above = next(reversed(block.rows.values()), row)
    continues_row_above = not row_above.items().isdisjoint(row.items())
    return len(row) == 2 and not names_radio and not continues_row_above


def _is_caption(row: Row, block: Block, following: Row, table: TableSchema) -> bool:
    """Return whether a row is a section's title, a label or a signature: in the table's columns, but no row of it."""
    first_index, first = next(iter(row.items()))
    if not isinstance(first, str) or len(row) > _MOST_CAPTION_CELLS:
        return False
    if _is_labelled_line(row, first, table):
        return True
    columns = _columns_of(row, block)
    numeric = (row[index] for index, column in columns.items() if column.units)
    if any(not isinstance(cell, str) or may_hold_figure(cell) for cell in numeric):
        return False
    if table is schema.RADIOS:  # where a name alone is a whole row
        return _is_lone(row) and columns.get(first_index) not in (schema.RADIO, schema.ANTENNA)
    return table is schema.CHANNELS and _is_title_among_channels(row, columns, block, following)


def _columns_of(row: Row, block: Block) -> dict[int, Column]:
    return {index: column for index in row if index in block.headings and (column := block.headings[index].column)}


def _is_about_document(row: Row) -> bool:
    """Return whether a row is a signature line, or a line such as "Report number | TBD"."""
    first = cell_text(next(iter(row.values())))
    label = match_heading(first, schema.CHANNELS).column
    return bool(_SIGNATURE.fullmatch(folded(first)) or (label and label.kind is schema.Kind.TEXT))


def _is_unknown(column: Column, text: str) -> bool:
    """Return whether a cell stands for unknown values: "TBD" in place of one, or a mode such as "802.11ax TBD"."""
    if column is schema.MODE:
        return bool(families(text)) and says_unknown(text.rpartition(" ")[2])
    return column.is_float and says_unknown(text)


def _unknown_row(layout: Layout, number: int, row: Row, block: Block) -> UnknownRow | None:
    """Return a row of Channels in which a value is said to be unknown."""
    columns, texts = _columns_of(row, block), texts_of(row)
    unknown = [index for index, column in columns.items() if _is_unknown(column, texts[index])]
    if layout.schema is not schema.CHANNELS or not unknown or _is_about_document(row):
        return None
    by_column = {column: texts[index] for index, column in columns.items()}
    return UnknownRow(number, layout.sheet.place(number, unknown[0]), columns[unknown[0]], by_column)


def _only_reserves_place(row: Row, block: Block, following: Row) -> bool:
    """Return whether a row has only unknown values, for a radio of which no technology, mode or channel is named."""
    if len(row) > _MOST_CAPTION_CELLS or not all(isinstance(cell, str) for cell in row.values()):
        return False
    columns = {index: column for index, column in _columns_of(row, block).items() if column is not schema.NOTES}
    names = {index for index, column in columns.items() if column in (schema.PRODUCT, schema.RADIO)}
    values = columns.keys() - names
    if not values or not all(columns[index].is_float and says_unknown(cell_text(row[index])) for index in values):
        return False
    names_radio = any(families(cell_text(row[index])) for index in names if columns[index] is schema.RADIO)
    is_continued = bool(following) and not names <= following.keys() and not _is_prose(following, schema.CHANNELS)
    return not (names_radio or is_continued or _is_about_document(row))


def _is_value(cell: Cell, column: Column) -> bool:
    """Return whether a cell is a number that its heading may stand for, or a choice that its heading offers."""
    if not isinstance(cell, str):
        return bool(column.units or column.is_float) and not (isinstance(cell, Unusable) and cell.is_date)
    if column.units or column.is_float:
        text = folded(cell)
        unit = re.match(rf"{NUMBER} ?({UNIT})", text)
        is_other_quantity = _DATE.match(text) or (unit and unit[1] not in column.units)
        return (starts_with_figure(text) and not is_other_quantity) or text == schema.MAX_GAIN
    return bool(column.choices and choice_named(cell, column))


def _is_outside_table(row: Row, block: Block, following: Row, table: TableSchema) -> bool:
    if not _is_lone(row) and any(_is_value(row[index], column) for index, column in _columns_of(row, block).items()):
        return False
    if _is_prose(row, table) or _is_caption(row, block, following, table):
        return True
    return table is schema.CHANNELS and _only_reserves_place(row, block, following)


def _key_column(headings: Headings, table: TableSchema) -> int:
    """Return the sheet column of the table's last required heading, or else the first column."""
    return max(headings, key=lambda column: headings[column].column is table.required[-1])


def _find_blocks(layout: Layout, start: int) -> None:
    """Sort the rows from the first heading on into headings, lines of text and the rows of each block."""
    sheet, table = layout.sheet, layout.schema
    titles = [row for row in sheet.rows[:start] if _is_lone(row)]
    blocks: dict[object, Block] = {}
    index, key_column, block = start, 0, Block(0, {})
    # The text since the last row of data. It is None within a section.
    above: list[str] | None = [cell_text(next(iter(titles[-1].values())))] if titles else []
    dittos = set(filter(is_ditto, set().union(*map(dict.values, sheet.rows))))
    while index < len(sheet.rows):
        row, number, height = sheet.rows[index], sheet.numbers[index], 1
        if dittos:
            row = without_dittos(row, dittos, block.headings, block.rows)
        following = sheet.rows[index + 1] if index + 1 < len(sheet.rows) else {}
        if index == start or repeats_heading(row, block.headings, key_column, table):
            headings, height = heading_at(sheet, index, table)
            block = blocks.setdefault(tuple(headings.items()), Block(number, headings))
            layout.heading_rows |= dict.fromkeys(sheet.numbers[index : index + height], block)
            key_column, above = _key_column(headings, table), above or []
        elif row.keys().isdisjoint(block.headings):
            pass  # it stands beside the table
        elif row in titles or _is_outside_table(row, block, following, table):
            above = [*(above or []), *dict.fromkeys(texts_of(row).values())]
            if unknown := _unknown_row(layout, number, row, block):
                layout.unknown_rows.append(unknown)
        else:
            block.rows[number], layout.block_of[number] = row, block
            if above is not None:
                layout.sections[number], above = " ".join(above), None
        index += height
    layout.blocks = list(blocks.values())


def _report_rows(layout: Layout, start: int) -> None:
    """Report the rows that may not be read as their author expects."""
    sheet, key_column = layout.sheet, _key_column(layout.blocks[0].headings, layout.schema)
    above = zip(sheet.numbers[:start], sheet.rows, strict=False)
    values = {n for n, row in above if count_figures(row) > 1 and is_only_numbers(cell_text(row.get(key_column, "")))}
    problem = "There are values above the first complete row of headings"
    layout.report("missing-column", values, problem, "Add the same headings above them.")
    hidden = sheet.hidden.intersection(layout.block_of)
    problem = "Hidden or filtered rows are evaluated like the other rows"
    layout.report("hidden-rows", hidden, problem, "Delete any that should not be evaluated.")
    struck = {number for number, _ in sheet.struck if number in layout.block_of or number in layout.heading_rows}
    layout.report("hidden-rows", struck, "Struck-through cells are used too", "Delete any that should not be used.")
    rows = zip(sheet.numbers, sheet.rows, strict=True)
    dittos = {n for n, row in rows if n in layout.block_of and layout.block_of[n].rows[n] != row}
    layout.report(
        "read-as", dittos, "A ditto mark was read as the cell above it", "If you meant another value, type it."
    )


def lay_out(sheet: Worksheet, table: TableSchema) -> Layout:
    if sheet.over_limit:
        raise limits.refusal(sheet.over_limit, Place(sheet.name))
    layout = Layout(sheet, table)
    start = first_heading(sheet, table)
    if start is None:
        required = listed(column.heading for column in table.required)
        correction = f"Add headings as in the template. The table needs at least {required}."
        layout.report("missing-column", set(sheet.numbers), "No row of headings was found", correction)
        return layout
    _find_blocks(layout, start)
    if len(layout.block_of) > limits.TABLE_ROWS:
        raise limits.refusal(limits.TOO_MANY_ROWS, Place(sheet.name))
    _report_rows(layout, start)
    return layout
