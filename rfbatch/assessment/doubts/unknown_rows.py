"""A row of Channels with a word such as TBD in place of its values may be a transmitter of any power."""

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.tables.layout import UnknownRow
from rfbatch.reading.tables.product_lists import split_names
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.terms.text import name_key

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


def _question(row: UnknownRow, passage: Passage | None) -> Question:
    labels = " ".join(filter(None, map(row.texts.get, (schema.RADIO, schema.MODE, schema.CHANNEL))))
    notes = row.texts.get(schema.NOTES, "")[:_LONGEST_NOTE]
    name = f"The row {quoted(labels)}" if labels else "The row"
    text = f"{name} was not evaluated, because its {row.column.name} is {quoted(row.texts[row.column])}."
    if notes:
        text += f" Its Notes cell says: “{notes}”"
    cause = Cause.of("unknown-row", labels=labels, column=row.column.key, notes=notes)
    return Question(cause, (row.place,), text, "Type the row's values, or delete the row.", passage)


def find(finder: Finder, unread: list[Passage]) -> None:
    table = finder.inputs.tables[schema.CHANNELS]
    text = next((each for each in unread if each.shape is Shape.TEXT and each.table is schema.CHANNELS), None)
    reading = Reading(Cause("unknown-row"), "that row")
    for row in table.layout.unknown_rows:
        question = _question(row, text)
        finder.doubts += [
            Doubt(product, question, reading, finder.channels.rows_of(product), result=UNCOMPUTABLE)
            for product in _products(row, finder.inputs)
        ]
