"""The words of an input: its labels, which can raise a doubt, and its remarks, which can give one warning."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rfbatch import schema
from rfbatch.assessment.results import Assessment
from rfbatch.checking.texts.cells import NO_HEADING, TextCell, TextGroup, distinct_cells
from rfbatch.checking.texts.columns import extra_columns, extra_groups, holds_remarks, name_groups
from rfbatch.checking.texts.scanner import remark_statements, shown_text
from rfbatch.common.findings import Place
from rfbatch.reading.formats.worksheet import Worksheet, cell_text
from rfbatch.reading.tables.headings import Heading, is_dismissed
from rfbatch.reading.tables.layout import Block
from rfbatch.reading.tables.table import Table
from rfbatch.terms.numbers import is_number

_REMARK_COLUMNS = (schema.PRODUCT, schema.DESCRIPTION, schema.NOTES, *schema.PROVENANCE, *schema.FILING)
_HEADINGS = {column.heading for column in schema.COLUMNS.values()}  # on a copied sheet, MIMO states nothing
_GAIN_UNIT = re.compile(r"(?i)[(\[](db[id])[)\]]")


class Texts(NamedTuple):
    names: list[TextGroup]
    extras: list[TextGroup]  # the extra columns of the tables, and the text around them
    remarks: list[TextGroup]
    other_sheets: list[Worksheet]  # but for those that are marked as for reference only

    def columns_on(self, table: schema.TableSchema) -> list[TextGroup]:
        return [each for each in self.extras if each.is_column and each.table is table and not is_dismissed(each.title)]


def _remarks(block: Block, index: int) -> list[TextCell]:
    cells = distinct_cells(block, index).items()
    stated = ((cell, rows, remark_statements(cell)) for cell, rows in cells if isinstance(cell, str))
    return [TextCell(rows, index, cell_text(cell), own) for cell, rows, own in stated if own and not is_dismissed(cell)]


def _comments(table: Table) -> Iterator[TextGroup]:
    """Yield each comment. One in a row is about that row, and any other about the whole table."""
    layout, sheet = table.layout, table.layout.sheet
    for (row, index), text in sorted(sheet.comments.items()):
        block = layout.block_of.get(row) or layout.heading_rows.get(row)
        heading = block.headings.get(index, NO_HEADING) if block else NO_HEADING
        is_of_gain = heading.column is schema.GAIN
        statements = remark_statements(f"{text} {heading.unit}" if is_of_gain and is_number(text) else text)
        if statements and not (is_dismissed(text) or is_dismissed(heading.text)):
            cell = TextCell([row], index, text, statements)
            yield TextGroup("comment", heading.text, sheet.place(row, index), sheet, table.schema, [cell], heading)


def _table_remarks(table: Table, products: set[str]) -> Iterator[TextGroup]:
    """Yield a table's remarks. `products` collects the names that were read, since the later sheets repeat them."""
    sheet, place = table.layout.sheet, Place(table.layout.sheet.name)
    for block, columns in table.sheet_columns.items():
        for column in filter(columns.__contains__, _REMARK_COLUMNS):
            cells = _remarks(block, columns[column])
            if column is schema.PRODUCT:
                cells = [cell for cell in cells if cell.text not in products]
                products.update(cell.text for cell in cells)
            heading = Heading(column.name, column=column)
            yield TextGroup("label", column.name, place, sheet, table.schema, cells, heading)
        for index in sorted(block.filled_columns - block.headings.keys()):
            yield TextGroup("label", "This cell", place, sheet, table.schema, _remarks(block, index))
    for block, plan in extra_columns(table):
        if holds_remarks(block, plan) and not is_dismissed(plan.heading.text):
            yield TextGroup("column", plan.heading.text, place, sheet, table.schema, _remarks(block, plan.index))
    yield from _comments(table)


def _sheet_remarks(sheet: Worksheet) -> TextGroup:
    """Return the remarks on a sheet that holds no table. A number under a heading such as Gain (dBi) is one too."""
    texts = {cell for row in sheet.rows for cell in row.values() if isinstance(cell, str)}
    stated = {text: own for text in texts - _HEADINGS if (own := remark_statements(text)) and not is_dismissed(text)}
    gain_headings = {text: unit[1] for text in texts if (unit := _GAIN_UNIT.search(text))}
    cells, above = [], dict[int, str]()
    for number, row in zip(sheet.numbers, sheet.rows, strict=True) if stated or gain_headings else ():
        for index, cell in row.items():
            statements = stated.get(cell) if isinstance(cell, str) else None
            if isinstance(cell, str) and cell in gain_headings:
                above[index] = cell
            elif index in above and is_number(text := shown_text(cell)) and not is_dismissed(above[index]):
                quantity, label = _GAIN_UNIT.sub("", above[index]), gain_headings[above[index]]
                statements = remark_statements(f"{quantity}: {text} {label}")
            if statements:
                line = tuple(map(shown_text, row.values()))
                cells.append(TextCell([number], index, shown_text(cell), statements, line))
    for (number, index), text in sheet.comments.items():
        if (own := remark_statements(text)) and not is_dismissed(text):
            cells.append(TextCell([number], index, cell_text(text), own, (text,)))
    return TextGroup("sheet", sheet.name, Place(sheet.name), sheet, None, cells)


def texts_in(assessment: Assessment) -> Texts:
    source, tables, products = assessment.source, assessment.inputs.tables, set[str]()
    assert source and source.accepted
    others = [sheet for sheet in source.other_sheets if not is_dismissed(sheet.name)]
    extras = [group for table in (*tables.values(), source.accepted) for group in extra_groups(table)]
    remarks = [group for table in tables.values() for group in _table_remarks(table, products)]
    return Texts(list(name_groups(tables)), extras, [*remarks, *map(_sheet_remarks, others)], others)
