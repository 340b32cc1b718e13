"""These doubts concern which radios the sheet Simultaneous says transmit together."""

import re
from collections import defaultdict
from collections.abc import Iterator

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.texts import Texts
from rfbatch.checking.texts.cells import TextGroup
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.tables.table import Table
from rfbatch.schema import SIMULTANEOUS
from rfbatch.terms import vocabulary
from rfbatch.terms.text import loose_key, name_key, names_in
from rfbatch.terms.together import has_denial, speaks_of_together

_JOINED_NAMES = re.compile(r"[+&]|\b(?:and|with)\b")


def radios_named(product: Product, *texts: str) -> set[str]:
    radios = {loose_key(name): name for name in product.radios.values()}
    return {radios[key] for text in texts for key in names_in(text, radios)}


def _may_continue(table: Table, group: list[Combination], row: Combination) -> bool:
    """Return whether a row may belong to the combination above it. Rows that share a radio are alternatives."""
    above = group[-1]
    if row.name or not set(row.radios).isdisjoint(above.radios):
        return False
    block = table.layout.block_of[row.row]
    columns = sorted(index for index, heading in block.headings.items() if heading.column is schema.MEMBERS)
    has_title = len(group) > 1 or bool(above.name or (above.reported and len(above.radios) == 1))
    is_list = len(columns) == 1 and name_key(block.headings[columns[0]].text) != "radio1" and len(row.radios) == 1
    is_indented = table.is_typed(schema.PRODUCT, above.row) and not table.is_typed(schema.PRODUCT, row.row)
    return has_title or is_list or is_indented or columns[0] not in block.rows[row.row]


def _continued_rows(finder: Finder, index: int, product: Product) -> None:
    groups: dict[object, list[Combination]] = defaultdict(list)
    group: list[Combination] = []
    for row in product.listed_together:
        if not (group and _may_continue(finder.inputs.tables[SIMULTANEOUS], group, row)):
            group = groups[name_key(row.name) or row.row]
        group.append(row)
    for first, *others in (rows for rows in groups.values() if len(rows) > 1):
        question = Question(
            Cause.of("continued-combination", sheet=first.place.sheet),
            tuple(row.place for row in (*others, first)),
            f"This row may continue the combination in {first.place}.",
            "List each combination in one row, and give each its own name.",
        )
        finder.together(index, [radio for row in (first, *others) for radio in row.radios], question)


def _members_by_column(table: Table, row: Combination) -> dict[int, str]:
    return {entry.sheet_column: entry.value for entry in table.value(schema.MEMBERS, row.row) or () if entry.value}


def _continued_members(finder: Finder, index: int, product: Product) -> None:
    """The empty cells before a row's first radio may repeat the radios above them."""
    table, above = finder.inputs.tables[SIMULTANEOUS], dict[int, str]()
    for position, row in enumerate(product.listed_together):
        own = _members_by_column(table, row)
        continued = {column: name for column, name in above.items() if column < min(own)}
        above = continued | own
        if continued and not _may_continue(table, [product.listed_together[position - 1]], row):
            question = Question(
                Cause("continued-member"),
                (table.layout.sheet.place(row.row, min(continued)),),
                f"This cell is empty, but it may repeat {quoted(continued[min(continued)])} from the row above.",
                "List all its radios, from Radio 1.",
            )
            finder.together(index, [*row.radios, *radios_named(product, *continued.values())], question)


def _names_of_combinations(finder: Finder, index: int, product: Product) -> None:
    for row in product.listed_together:
        if _JOINED_NAMES.search(row.name) and not has_denial(row.name):
            question = Question(
                Cause.of("combination-name", name=row.name),
                (row.place,),
                f"The name {quoted(row.name)} mentions more radios than the row lists.",
                "List all of them in the row.",
            )
            finder.together(index, [*row.radios, *radios_named(product, row.name)], question)


def _groups_by_column(column: TextGroup, product: Product) -> Iterator[list[str]]:
    """Yield the radios that transmit together if the column names further radios, or groups rows by equal cells."""
    text_of = {row: cell.text for cell in column.cells for row in cell.rows}
    has_values = any(each.topic.column.units for cell in column.cells for each in cell.statements)
    says_together = speaks_of_together(column.heading.text)
    groups: dict[object, list[str]] = defaultdict(list)
    label = ""
    for row in product.listed_together:
        text = text_of.get(row.row)
        named = set() if text is None else radios_named(product, text, f"{text} + {column.heading.text}")
        label = label if text is None else text
        names_group = label and (says_together or label.lower() not in vocabulary.YES | vocabulary.NO)
        joins_group = names_group and not named and not has_values and set(row.radios).isdisjoint(groups[label])
        groups[label if joins_group else row.row] += [*row.radios, *named]
    yield from groups.values()


def _grouping_column(finder: Finder, column: TextGroup) -> None:
    question = Question(
        column.cause("grouping-column"),
        (column.place,),
        f"{column.name} was not read, but may say which radios transmit together.",
        f"List each combination in one row, or end the heading with {schema.INFO_MARK}.",
    )
    for index, product in enumerate(finder.inputs.products):
        for radios in _groups_by_column(column, product):
            finder.together(index, radios, question)


def find(finder: Finder, texts: Texts) -> None:
    for index, product in enumerate(finder.inputs.products):
        _names_of_combinations(finder, index, product)
        _continued_rows(finder, index, product)
        _continued_members(finder, index, product)
    for column in texts.columns_on(SIMULTANEOUS):
        _grouping_column(finder, column)
