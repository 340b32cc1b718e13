"""What the import could not take is written into the workbook, so that `run` reminds the user of it.

A line gets cells that say what to type. A part of a document that was not read, and may hold powers, gets a row on
Channels that keeps the product from passing. A radio that is described but not assessed gets a cell on Products.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import (
    UNKNOWN,
    Entries,
    ImportedEntry,
    TableOutcome,
    grouped,
    labels_of,
    text_of,
    to_fill,
)
from rfbatch.importing.sheets import SOURCE, Row
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.rules.fcc.d01 import FCC_D01
from rfbatch.schema import DISTANCE, FREQUENCY, GAIN, MAX_TUNE_UP, NOTES, PRODUCT, RADIO, Column
from rfbatch.terms.channel_plans import named_frequencies

_NOT_GIVEN = "The documents do not give this value."
_SEVERAL_CHAINS = "There are several chains. Type Total if the power is that of all chains, or else Per chain."
_RADIO = "Unknown radio"
_HAS_ROW = f'The product cannot pass until you have checked this and deleted the row "{_RADIO}" on Channels.'
_WHAT_TO_DO = "Look at this part. Add or correct the rows for its powers and gains. Then delete this row."
_NO_RESULT = "No result was found for this. Add its rows on Channels. If it does not transmit, clear this cell."
_MOST_PLACES = 8


def _required(row: Entries) -> list[Column]:
    """Return the columns in which `run` refuses an empty cell. D01's SAR test exclusion needs no gain."""
    filled = {column for column in row if text_of(row, column)}
    required = [DISTANCE] if named_frequencies(*labels_of(row)) and FREQUENCY not in row else [DISTANCE, FREQUENCY]
    if not filled.isdisjoint(schema.MEASURED_FIELDS):
        return required
    if filled.isdisjoint(schema.POWERS):
        required += [column for column in schema.POWERS if column in row] or [MAX_TUNE_UP]
    cm = row[DISTANCE].value if DISTANCE in row else None
    is_exclusion = text_of(row, schema.RULES) == FCC_D01.id and not (isinstance(cm, float) and cm >= FAR_FROM_CM)
    needs_gain = filled.isdisjoint(schema.RADIATED_POWERS) and (GAIN in row or not is_exclusion)
    return [*required, GAIN] if needs_gain else required


def mark_gaps(row: Entries) -> None:
    """Make a cell to fill of each that is empty or missing, with the note that it already has or the usual one."""
    required = _required(row)
    powers = "".join(text_of(row, column) for column in schema.CONDUCTED_POWERS)
    if text_of(row, schema.CHAINS) not in ("", "1") and powers and ";" not in powers:
        row.setdefault(schema.POWER_BASIS, ImportedEntry(None, _SEVERAL_CHAINS))
    for column in [column for column in (*required, *row) if not text_of(row, column)]:
        gap = row[column] if column in row and row[column].note else to_fill(column, _NOT_GIVEN)
        takes_default = column not in required and column.kind not in (schema.Kind.NAME, schema.Kind.TEXT)
        row[column] = replace(gap, value=UNKNOWN if takes_default else None)
    if row[DISTANCE].value is None and (kind := row.pop(schema.DEVICE_TYPE, None)):
        # A device type would stand in for the distance.
        row[DISTANCE] = ImportedEntry(None, f"{row[DISTANCE].note} The device type is given as {kind.value}.")


def reminder_rows(outcomes: Sequence[TableOutcome], products: Sequence[Row]) -> Iterator[Row]:
    """Yield the rows for each product. Places of one file with the same reason share a row."""
    places = grouped((each for each in outcomes if each.may_hold_powers), lambda each: (each.file, each.outcome))
    for product in dict.fromkeys(row[PRODUCT.heading].value for row in products):
        for (file, outcome), own in places.items():
            source = f"{file}, {listed((each.where for each in own), most=_MOST_PLACES)}"
            note = f"{source}. {outcome} {_WHAT_TO_DO}"
            texts = {PRODUCT.heading: product, RADIO.heading: _RADIO, NOTES.heading: note, SOURCE: source}
            gap = {MAX_TUNE_UP.heading: ImportedEntry(UNKNOWN, note)}
            yield {heading: ImportedEntry(text) for heading, text in texts.items()} | gap


def mark_not_assessed(products: Sequence[Row], missing: dict[str, Sentence]) -> None:
    """List the radios and bands without a result in each product's first row."""
    for first, *_ in grouped(products, lambda row: row[PRODUCT.heading].value).values() if missing else ():
        places = listed(dict.fromkeys(each.where for each in missing.values()), most=_MOST_PLACES)
        first[schema.NOT_ASSESSED.heading] = ImportedEntry("; ".join(missing), f"From {places}. {_NO_RESULT}")


def with_reminder_named(each: TableOutcome) -> TableOutcome:
    return replace(each, outcome=f"{each.outcome} {_HAS_ROW}") if each.may_hold_powers else each
