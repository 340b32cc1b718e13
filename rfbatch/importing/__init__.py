"""This package fills a template from other people's documents. It does all the guessing, and gives no verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rfbatch import schema
from rfbatch.common.wording import quoted
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Entries, ImportedEntry, TableOutcome, Transmission, text_of
from rfbatch.importing.gaps import with_gaps
from rfbatch.importing.methods import highest_ratio, with_forced_methods
from rfbatch.importing.prose.assumptions import assume_low_power_settings, usual_frequency
from rfbatch.importing.prose.distance import stated_distance
from rfbatch.importing.prose.facts import facts_of
from rfbatch.importing.prose.filling import stated_transmissions, with_facts
from rfbatch.importing.prose.passages import Sentence, sentences
from rfbatch.importing.prose.product import entries_by_use, product_entries
from rfbatch.importing.prose.stricter import chains_described, mark_stricter_text, not_assessed, together_with_unknown
from rfbatch.importing.radios import name_radios_by_band, with_radios_merged
from rfbatch.importing.readings import chosen_by_results
from rfbatch.importing.reminders import reminder_rows, with_radios_not_assessed, with_reminders_named
from rfbatch.importing.sheets import Row, sheet_rows
from rfbatch.importing.sums import not_reached, part_added_antennas, printed_sums
from rfbatch.importing.tables import read_tables, transmissions_of
from rfbatch.importing.tables.carrying import footnote_rows
from rfbatch.schema import TableSchema

_NAMED_AFTER_FILE = "The documents do not name the product, so the name of the file is used."
_HIGHER_POWER = "The text gives a power that no row has: {}."
_HIGHER_SUM = "The report gives a sum that the imported rows do not reach: {}."
_OTHER_RADIO = "The text says that a radio without a row transmits simultaneously: {}."
_CHAINS = "The description says {}, but no row gives the number of chains."
_NO_RESULT = "The description lists {}, but no result was found for it. Add a row if it transmits."


@dataclass(frozen=True)
class Imported:
    """The rows of each sheet of the template, and what became of each table of the documents."""

    rows: dict[TableSchema, list[Row]]
    outcomes: list[TableOutcome]
    reminders: Sequence[Row] = ()  # further rows of Channels, for the parts that were not read

    def written(self, table: TableSchema) -> list[Row]:
        """Return all the rows that the workbook gets on a sheet."""
        further = [*self.reminders, *footnote_rows(self.outcomes)] if table is schema.CHANNELS else []
        return [*self.rows.get(table, []), *further]


def _with_product(
    lines: Sequence[Transmission], documents: Sequence[Document], text: Sequence[Sentence]
) -> list[Transmission]:
    """Return the lines with what the documents state for the whole product and for each of its uses."""
    product: Entries = {schema.PRODUCT: ImportedEntry(Path(documents[0].name).stem, _NAMED_AFTER_FILE)}
    product |= product_entries(documents, text)
    if distance := stated_distance(text, text_of(product, schema.POPULATION) == "Occupational"):
        product.setdefault(schema.DISTANCE, distance)
    uses = entries_by_use(documents)
    rows = (product | uses.get(text_of(line.entries, schema.USE), {}) | line.entries for line in lines)
    return [replace(line, entries=row | usual_frequency(row)) for line, row in zip(lines, rows, strict=True)]


def _outcome(sentence: Sentence, text: str, may_hold_powers: bool = False) -> TableOutcome:
    return TableOutcome(sentence.file, sentence.place or "text", "", text, True, may_hold_powers=may_hold_powers)


def interpret(documents: Sequence[Document]) -> Imported:
    """Return the template that the documents of one product fill."""
    tables = read_tables(documents)
    lines, outcomes = transmissions_of(tables)
    for document in documents:
        outcomes += [
            TableOutcome(
                document.name, where, "", reason, needs_look=True, is_unread=True, may_hold_powers=may_hold_powers
            )
            for where, reason, may_hold_powers in document.unread
        ]
    text, stated = sentences(documents), [(document, facts_of(document)) for document in documents]
    facts = [fact for _, own in stated for fact in own]
    lines = lines or [line for document, own in stated for line in stated_transmissions(document, own)]
    lines = _with_product(with_facts(lines, facts), documents, text)
    lines = chosen_by_results(with_radios_merged(lines, text), text)
    rows = [dict(line.entries) for line in lines]
    name_radios_by_band(rows)
    sums = printed_sums(tables, text, rows) if rows else []
    part_added_antennas(rows, sums, text)
    higher, missing = mark_stricter_text(rows, facts, text), not_assessed(rows, facts, text) if rows else {}
    assume_low_power_settings(rows, text)
    outcomes += [_outcome(each, _NO_RESULT.format(name)) for name, each in missing.items()]
    outcomes += [
        replace(_outcome(each, _CHAINS.format(quoted(each.text))), footnotes=(each.text.replace(" | ", ": "),))
        for each in chains_described(rows, text)
    ]
    lines = [replace(line, entries=with_gaps(row)) for line, row in zip(lines, rows, strict=True)]
    sheets = with_forced_methods(sheet_rows(lines, text))
    unexplained = dict.fromkeys(not_reached(sums, rows, highest_ratio(sheets)) if sums else (), _HIGHER_SUM)
    unexplained |= dict.fromkeys(together_with_unknown(rows, text), _OTHER_RADIO) | dict.fromkeys(higher, _HIGHER_POWER)
    outcomes += [_outcome(each, why.format(quoted(each.text)), True) for each, why in unexplained.items()]
    sheets[schema.PRODUCTS] = with_radios_not_assessed(sheets[schema.PRODUCTS], missing)
    return Imported(sheets, with_reminders_named(outcomes), reminder_rows(outcomes, sheets[schema.PRODUCTS]))
