"""This package fills a template from other people's documents. It does all the guessing, and gives no verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common.wording import quoted
from rfbatch.importing import radios, sums
from rfbatch.importing.document import Document, Sentence
from rfbatch.importing.entries import TableOutcome
from rfbatch.importing.prose import filling, stricter
from rfbatch.importing.prose.facts import facts_of
from rfbatch.importing.prose.product import add_product
from rfbatch.importing.readings import choose_by_results
from rfbatch.importing.sheets import HAS_ROW, Row, Sheets, mark_not_assessed, reminder_rows, sheet_rows
from rfbatch.importing.tables import read_tables, transmissions_of
from rfbatch.importing.tables.carrying import footnote_rows

_HIGHER_POWER = "The text gives a power that no row has: {}."
_HIGHER_SUM = "The report gives a sum that the imported rows do not reach: {}."
_OTHER_RADIO = "The text says that a radio without a row transmits simultaneously: {}."
_CHAINS = "The description says {}, but no row gives the number of chains."
_NO_RESULT = "The description lists {}, but no result was found for it. Add a row if it transmits."


@dataclass(frozen=True)
class Imported:
    """The rows of each sheet of the template, and what became of each table of the documents."""

    rows: Sheets
    outcomes: list[TableOutcome]
    reminders: Sequence[Row] = ()  # further rows of Channels, for the parts that were not read

    def written(self, table: schema.TableSchema) -> list[Row]:
        """Return all the rows that the workbook gets on a sheet."""
        further = [*self.reminders, *footnote_rows(self.outcomes)] if table is schema.CHANNELS else []
        return [*self.rows.get(table, []), *further]


def _outcome(sentence: Sentence, text: str, may_hold_powers: bool = False) -> TableOutcome:
    return TableOutcome(sentence.file, sentence.place or "text", "", text, True, may_hold_powers=may_hold_powers)


def interpret(documents: Sequence[Document]) -> Imported:
    """Return the template that the documents of one product fill. Each step completes the rows in place."""
    tables = read_tables(documents)
    lines, outcomes = transmissions_of(tables)
    for document in documents:
        for where, why, may_hold_powers in document.unread:
            outcome = TableOutcome(document.name, where, "", why, needs_look=True, may_hold_powers=may_hold_powers)
            outcomes.append(replace(outcome, is_unread=True))
    text = [each for document in documents for each in document.sentences]
    stated = [(document, facts_of(document)) for document in documents]
    facts = [fact for _, own in stated for fact in own]
    lines = lines or [line for document, own in stated for line in filling.stated_transmissions(document, own)]
    lines = [replace(line, entries=dict(line.entries)) for line in lines]
    if not (rows := [line.entries for line in lines]):
        return Imported(sheet_rows([], []), outcomes)

    filling.add_facts(rows, facts)
    add_product(rows, documents)
    for row in rows:
        filling.assume_usual_band(row)
    radios.merge_radios(rows, text)
    choose_by_results(lines, text)
    radios.name_radios_by_band(rows)
    printed_sums = sums.printed_sums(tables, text, rows)
    sums.part_added_antennas(rows, printed_sums, text)
    unexplained = dict.fromkeys(stricter.mark_stricter_text(rows, facts, text), _HIGHER_POWER)
    unexplained = dict.fromkeys(stricter.together_with_unknown(rows, text), _OTHER_RADIO) | unexplained
    missing = stricter.not_assessed(rows, facts, text)
    filling.assume_low_power_settings(rows, text)
    outcomes += [_outcome(each, _NO_RESULT.format(name)) for name, each in missing.items()]
    for each in stricter.chains_described(rows, text):
        footnote = each.text.replace(" | ", ": ")
        outcomes.append(replace(_outcome(each, _CHAINS.format(quoted(each.text))), footnotes=(footnote,)))
    for row in rows:
        filling.mark_gaps(row)

    sheets = sheet_rows(lines, text)
    for each, is_unexplained in sums.higher_sums(printed_sums, lines, sheets).items():
        if each not in unexplained:
            outcomes.append(_outcome(each, _HIGHER_SUM.format(quoted(each.text)), is_unexplained))
    outcomes += [_outcome(each, why.format(quoted(each.text)), True) for each, why in unexplained.items()]
    mark_not_assessed(sheets[schema.PRODUCTS], missing)
    reminders = list(reminder_rows(outcomes, sheets[schema.PRODUCTS]))
    outcomes = [replace(it, outcome=f"{it.outcome} {HAS_ROW}") if it.may_hold_powers else it for it in outcomes]
    return Imported(sheets, outcomes, reminders)
