"""What the import could not take is written into the workbook, so that `run` reminds the user of it.

A part of a document that was not read, and may hold powers, gets a row on Channels that keeps the product from passing.
A radio that is described but not assessed gets a cell on Products that gives a warning.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import ImportedEntry, TableOutcome
from rfbatch.importing.gaps import UNKNOWN
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.sheets import SOURCE, Row

_RADIO = "Unknown radio"
_MOST_PLACES = 8
_WHAT_TO_DO = (
    "Look at this part of the document. Add or correct the rows for any powers and gains that it gives. "
    "Then delete this row."
)
_NO_RESULT = (
    "The description lists this, but no result was found for it. Add its rows on Channels. "
    "If it does not transmit, clear this cell."
)
_HAS_ROW = f'The product cannot pass until you have checked this and deleted the row "{_RADIO}" on Channels.'


def reminder_rows(outcomes: Sequence[TableOutcome], products: Sequence[Row]) -> list[Row]:
    """Return the rows for each product. Places of one file with the same reason share a row."""
    places = defaultdict(list)
    for each in outcomes:
        if each.may_hold_powers:
            places[each.file, each.outcome].append(each.where)
    sources = [(f"{file}, {listed(own, most=_MOST_PLACES)}", outcome) for (file, outcome), own in places.items()]
    return [
        {
            schema.PRODUCT.heading: ImportedEntry(product),
            schema.RADIO.heading: ImportedEntry(_RADIO),
            schema.MAX_TUNE_UP.heading: ImportedEntry(UNKNOWN, f"{source}. {outcome} {_WHAT_TO_DO}"),
            schema.NOTES.heading: ImportedEntry(f"{source}. {outcome} {_WHAT_TO_DO}"),
            SOURCE: ImportedEntry(source),
        }
        for product in dict.fromkeys(row[schema.PRODUCT.heading].value for row in products)
        for source, outcome in sources
    ]


def with_radios_not_assessed(products: Sequence[Row], missing: dict[str, Sentence]) -> list[Row]:
    """Return the rows of Products, in which each product's first row lists the radios and bands without a result."""
    if not missing:
        return list(products)
    places = listed(dict.fromkeys(each.where for each in missing.values()), most=_MOST_PLACES)
    cell = {schema.NOT_ASSESSED.heading: ImportedEntry("; ".join(missing), f"From {places}. {_NO_RESULT}")}
    firsts = {row[schema.PRODUCT.heading].value: row for row in reversed(products)}
    return [row | cell if firsts[row[schema.PRODUCT.heading].value] is row else row for row in products]


def with_reminders_named(outcomes: Sequence[TableOutcome]) -> list[TableOutcome]:
    """Return the outcomes, of which those that have such a row say so."""
    return [replace(each, outcome=f"{each.outcome} {_HAS_ROW}") if each.may_hold_powers else each for each in outcomes]
