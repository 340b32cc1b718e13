"""The rows of a table as records, one for each transmission."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rfbatch import schema
from rfbatch.common.wording import quoted
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import context, roles
from rfbatch.importing.tables.body import BodyRow, body_of
from rfbatch.importing.tables.carrying import carried, carried_columns, with_noted_tolerance
from rfbatch.importing.tables.figures import entries_of
from rfbatch.importing.tables.labels import frequencies_of, name
from rfbatch.importing.tables.printed import HeadedCell, TitledTable, cells_under
from rfbatch.importing.tables.records import INCLUDED, Record, chains_included, figure
from rfbatch.importing.tables.roles import Field
from rfbatch.importing.tables.transmissions import labels_of, transmissions_in
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import ANTENNA, CHAINS, CHANNEL, FREQUENCY, GAIN, USE
from rfbatch.terms import exhibit
from rfbatch.terms.headings import Other
from rfbatch.terms.technologies import technologies_in
from rfbatch.terms.text import loose_key

_AROUND_CHANNEL_NUMBER = re.compile(r"(?i)^ch(?:annel)?[ .#_-]*(?=\d)|\.0$")
_TITLE_NUMBER = re.compile(r"^(?:Table )?[\d.]+ ")


def _of_own_exhibit(row: list[HeadedCell], entries: Entries) -> Entries:
    """Return the method that an exhibit of ours names. Its power and gain already include the chains."""
    texts = {cell.field.text: cell.text for cell in row}
    if not exhibit.is_results_table(texts):
        return {}
    method = next(text for heading, text in texts.items() if exhibit.METHOD.is_among([heading]))
    named = chains_included(entries, (cell.text for cell in cells_under(row, *roles.NAMES)))
    return {schema.METHOD: ImportedEntry(method)} | (INCLUDED if (figure(entries, CHAINS) or 1) > 1 else named)


def _copied_labels(row: list[HeadedCell]) -> Entries:
    """Return the row's product, use, antenna and channel."""
    entries: Entries = {}
    for column in (schema.PRODUCT, USE, ANTENNA, CHANNEL):
        for cell in cells_under(row, column):
            text = _AROUND_CHANNEL_NUMBER.sub("", cell.text) if column is CHANNEL else cell.text
            entries[column] = ImportedEntry(text, cell.note)
    return entries


def _gain_in_antenna_name(row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return the gain in a name such as "Dipole, 3 dBi"."""
    stated = (context.stated(cell.text, marks) for cell in cells_under(row, ANTENNA))
    return next(({GAIN: each[GAIN]} for each in stated if GAIN in each), {})


def _stated_settings(table: TitledTable, section: str) -> Entries:
    """Return what the text around a table states, unless the row's section is about another radio than the titles."""
    titled = {each for title in table.titles for each in technologies_in(title)}
    is_other_radio = titled and not titled.issuperset(technologies_in(section))
    return ({} if is_other_radio else table.stated) | (context.stated(section, table.marks) if section else {})


def _transmission_records(
    table: TitledTable, row: list[HeadedCell], section: str, has_limit: bool, gaps: Entries
) -> Iterator[Record]:
    """Yield a record for each frequency of a transmission. `gaps` has the cells to fill that it starts with."""
    entries = gaps | _gain_in_antenna_name(row, table.marks) | entries_of(row, table.marks, has_limit)
    entries |= _of_own_exhibit(row, entries) | _copied_labels(row)
    if not entries.keys().isdisjoint(roles.SOURCES):
        entries = _stated_settings(table, section) | entries
        entries |= carried([HeadedCell(Field("Section"), section)])
        if cells_under(row, Other.TUNE_UP):
            entries = with_noted_tolerance(entries, table)
    elif table.printed.is_transposed:  # a description of the product is read with the running text
        entries = {column: entry for column, entry in entries.items() if column not in carried_columns(entries)}
    titles = [*table.titles, *filter(None, [section])]
    names_technology = any(map(technologies_in, labels_of(row, titles)))
    frequencies = frequencies_of(row, table.marks, names_technology)
    for own in [entries | {FREQUENCY: frequency} for frequency in frequencies] or [entries]:
        record = Record(own, table.file, [table.where], (table.number, 0), tables={table.number})
        name(record, row, titles, table.sheet)
        if not record.technologies and not record.has_power:
            remarks = " ".join(cell.text for cell in cells_under(row, None, ANTENNA))
            record.technologies = technologies_in(remarks)
        yield record


def _power_to_fill(fields: list[Field]) -> Entries:
    """Return a cell to fill under the first column of powers that a table has."""
    field = next(field for field in fields if field.role in roles.SOURCES)
    column = field.role if isinstance(field.role, schema.Column) else schema.MAX_TUNE_UP
    note = (
        f"No value could be read under {quoted(field.text)} in the document's row for this frequency. "
        "Type the value, or delete this row if the product does not transmit there."
    )
    return {column: ImportedEntry(None, note)}


def _row_records(table: TitledTable, fields: list[Field], row: BodyRow) -> list[Record]:
    found = {field.role for field in fields}
    needs_power = not found.isdisjoint(roles.SOURCES) and not table.printed.is_transposed
    records: list[Record] = []
    for transmission in transmissions_in(row.cells, [*table.titles, row.section]):
        is_complete = not needs_power or cells_under(transmission, *roles.SOURCES)
        if is_complete or row.lacks_power:
            gaps = {} if is_complete else _power_to_fill(fields)
            records += _transmission_records(table, transmission, row.section, Other.LIMIT in found, gaps)
    return records


def records_of(table: TitledTable, fields: list[Field]) -> tuple[list[Record], int]:
    """Return the records of a table, and how many rows were skipped as struck through or as summaries."""
    body, skipped = body_of(table, fields)
    records = (record for row in body for record in _row_records(table, fields, row))
    return [replace(record, order=(table.number, index)) for index, record in enumerate(records)], skipped


def with_titled_use(records: list[Record], table: TitledTable, uses: set[str]) -> list[Record]:
    """Give the records the use that their table's title names, if it is one of the known uses."""
    for title in reversed(table.titles):
        _, *later_parts = re.split(r"[:(,]", title)
        keys = set(map(loose_key, (_TITLE_NUMBER.sub("", title), *later_parts)))
        if use := next((use for use in sorted(uses) if loose_key(use) in keys), None):
            entry = ImportedEntry(use, "This use was taken from the title of the table.")
            return [replace(record, entries={USE: entry} | record.entries) for record in records]
    return records
