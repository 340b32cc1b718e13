"""Rows that were not evaluated may be transmitters of any power: those without values, or on another sheet."""

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question, Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.texts.cells import TextCell, TextGroup, fingerprint
from rfbatch.checking.texts.outside import loose_cells
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Row, Worksheet, cell_text, texts_of
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.tables.headings import match_heading
from rfbatch.reading.tables.layout import UnknownRow
from rfbatch.reading.tables.table import Table
from rfbatch.schema import Column, Kind
from rfbatch.terms.numbers import starts_with_figure
from rfbatch.terms.text import folded, name_key, split_names

_LONGEST_NOTE = 1000
_DECLARED = (schema.TARGET, schema.MAX_TUNE_UP)


def _products(row: UnknownRow, inputs: Inputs) -> list[int]:
    """Return the products that the row names, or else those of the row above. Where that is unclear, return all."""
    keys = [name_key(product.name) for product in inputs.products]
    named = set(map(name_key, split_names(row.texts.get(schema.PRODUCT))))
    owners = inputs.ownership.owners[schema.CHANNELS]
    if not named:
        named = {keys[owner] for owner in owners.get(row.number - 1, ())}
    is_clear = bool(named) and named <= set(keys)
    return [index for index, key in enumerate(keys) if key in named or not is_clear]


def _question(row: UnknownRow) -> Question:
    labels = " ".join(filter(None, map(row.texts.get, (schema.RADIO, schema.MODE, schema.CHANNEL))))
    notes = row.texts.get(schema.NOTES, "")[:_LONGEST_NOTE]
    name = f"The row {quoted(labels)}" if labels else "The row"
    text = f"{name} was not evaluated, because its {row.column.name} is {quoted(row.texts[row.column])}."
    if notes:
        text += f" Its Notes cell says: “{notes}”"
    cause = Cause.of("unknown-row", labels=labels, column=row.column.key, notes=notes)
    return Question(cause, (row.place,), text, "Type the row's values, or delete the row.")


def _is_declared_power(text: str) -> bool:
    """Return whether a cell is the template's own heading for a declared power, in any unit."""
    name, bracket, _ = name_key(text).partition("(")
    return bool(bracket) and any(
        name == name_key(column.name) and match_heading(text, schema.CHANNELS).unit in column.units
        for column in _DECLARED
    )


def _values(row: Row, columns: dict[Column, int]) -> tuple[str, ...]:
    return tuple(name_key(cell_text(row.get(index, ""))) for index in columns.values())


def _further_channels(sheet: Worksheet, channels: Table) -> list[tuple[int, Row]]:
    """Return the rows of the sheet's table of declared powers that Channels does not have."""
    for position, heading in enumerate(sheet.rows[:HEADING_SEARCH_ROWS]):
        texts = {index: cell for index, cell in heading.items() if isinstance(cell, str)}
        if powers := [index for index, text in texts.items() if _is_declared_power(text)]:
            rows = list(zip(sheet.numbers[position + 1 :], sheet.rows[position + 1 :], strict=True))
            break
    else:
        return []
    headed = {match_heading(text, schema.CHANNELS).column: index for index, text in texts.items()}
    further = [
        (n, row) for n, row in rows if any(starts_with_figure(folded(cell_text(row.get(i, "")))) for i in powers)
    ]
    for block, own in channels.sheet_columns.items():
        # Its other columns, such as Band or Notes, do not make a row another channel.
        compared = [c for c in headed if c and ((c in own and c.kind is not Kind.TEXT) or headed[c] in powers)]
        known = {_values(row, {column: own.get(column, -1) for column in compared}) for row in block.rows.values()}
        further = [(n, row) for n, row in further if _values(row, {c: headed[c] for c in compared}) not in known]
    return further


def _on_other_sheet(finder: Finder, sheet: Worksheet) -> None:
    if not (further := _further_channels(sheet, finder.inputs.tables[schema.CHANNELS])):
        return
    group = TextGroup("sheet", sheet.name, Place(sheet.name), sheet, None, [])
    lines = {tuple(text for text in texts_of(row).values() if not text[:1].isdigit()) for _, row in further}
    rows = np.concatenate([finder.scopes.of(group, TextCell([], 0, "", line=line)) for line in lines])
    question = Question(
        group.cause("unread-powers"),
        (sheet.place(further[0][0], min(further[0][1])),),
        f"{group.name} was not read, but it declares powers that are not on Channels.",
        f"Move its rows to Channels, or end its name with {schema.INFO_MARK}.",
    )
    cells = loose_cells(zip(sheet.numbers, sheet.rows, strict=True))
    reading = Reading(Cause.of("counted", fingerprint=fingerprint(cells)), "those powers")
    finder.unknown(finder.channels.product[rows], question, reading)


def find(finder: Finder, other_sheets: list[Worksheet]) -> None:
    for row in finder.inputs.tables[schema.CHANNELS].layout.unknown_rows:
        finder.unknown(_products(row, finder.inputs), _question(row), Reading(Cause("unknown-row"), "that row"))
    for sheet in other_sheets:
        _on_other_sheet(finder, sheet)
