"""This package fills a template from other people's documents. It does all the guessing, and gives no verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rfbatch import schema
from rfbatch.importing.description import with_description
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Discrepancy, ImportedEntry, TableOutcome
from rfbatch.importing.gaps import completed
from rfbatch.importing.methods import with_forced_methods
from rfbatch.importing.prose.passages import sentences
from rfbatch.importing.radios import with_radios_merged
from rfbatch.importing.reminders import reminder_rows, with_radios_not_assessed, with_reminders_named
from rfbatch.importing.sheets import Row, sheet_rows
from rfbatch.importing.statements.further_radios import further_transmissions
from rfbatch.importing.statements.powers import stated_transmissions
from rfbatch.importing.statements.product import entries_by_use, product_entries
from rfbatch.importing.tables import transmissions_of
from rfbatch.schema import TableSchema

_NAMED_AFTER_FILE = "The documents do not name the product, so the name of the file is used."


@dataclass(frozen=True)
class Imported:
    """The rows of each sheet of the template, and what became of each table of the documents."""

    rows: dict[TableSchema, list[Row]]
    outcomes: list[TableOutcome]
    discrepancies: Sequence[Discrepancy] = ()
    reminders: Sequence[Row] = ()  # further rows of Channels, for the parts that were not read

    def written(self, table: TableSchema) -> list[Row]:
        """Return all the rows that the workbook gets on a sheet."""
        return [*self.rows.get(table, []), *(self.reminders if table is schema.CHANNELS else ())]


def interpret(documents: Sequence[Document]) -> Imported:
    """Return the template that the documents of one product fill."""
    lines, outcomes = transmissions_of(documents)
    for document in documents:
        outcomes += [
            TableOutcome(
                document.name, where, "", reason, needs_look=True, is_unread=True, may_hold_powers=may_hold_powers
            )
            for where, reason, may_hold_powers in document.unread
        ]
    running_text = sentences(documents)
    lines += further_transmissions(lines, documents) if lines else stated_transmissions(documents)
    product = product_entries(documents, running_text)
    product.setdefault(schema.PRODUCT, ImportedEntry(Path(documents[0].name).stem, _NAMED_AFTER_FILE))
    lines, discrepancies = with_description(lines, documents, product)
    lines = with_radios_merged(lines, running_text)
    lines = completed(lines, product, entries_by_use(documents), running_text)
    rows = with_forced_methods(sheet_rows(lines, running_text))
    rows[schema.PRODUCTS] = with_radios_not_assessed(rows[schema.PRODUCTS], discrepancies)
    return Imported(rows, with_reminders_named(outcomes), discrepancies, reminder_rows(outcomes, rows[schema.PRODUCTS]))
