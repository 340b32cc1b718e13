"""These doubts concern rows that were not evaluated, and may be transmitters of any power."""

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.texts.cells import TextCell, TextGroup
from rfbatch.checking.texts.other_sheets import fingerprint, further_channels
from rfbatch.checking.texts.outside import loose_cells
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import quoted
from rfbatch.reading.formats.worksheet import Worksheet, texts_of
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.tables.layout import UnknownRow
from rfbatch.terms.text import name_key, split_names

_LONGEST_NOTE = 1000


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


def _add(finder: Finder, products: list[int], question: Question, reading: Reading) -> None:
    for product in products:
        finder.doubts.append(Doubt(product, question, reading, finder.channels.rows_of(product), result=UNCOMPUTABLE))


def _on_other_sheet(finder: Finder, sheet: Worksheet) -> None:
    if not (further := further_channels(sheet, finder.inputs.tables[schema.CHANNELS])):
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
    _add(finder, np.unique(finder.channels.product[rows]).tolist(), question, reading)


def find(finder: Finder, other_sheets: list[Worksheet]) -> None:
    for row in finder.inputs.tables[schema.CHANNELS].layout.unknown_rows:
        _add(finder, _products(row, finder.inputs), _question(row), Reading(Cause("unknown-row"), "that row"))
    for sheet in other_sheets:
        _on_other_sheet(finder, sheet)
