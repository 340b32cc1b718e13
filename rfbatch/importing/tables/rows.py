"""The rows of a table as records, one for each transmission."""

import re

from rfbatch import schema
from rfbatch.common.wording import quoted
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import roles
from rfbatch.importing.tables.carrying import carried, carried_columns, with_noted_tolerance
from rfbatch.importing.tables.figures import entries_of
from rfbatch.importing.tables.labels import frequencies_of, name
from rfbatch.importing.tables.placing import stated_in
from rfbatch.importing.tables.printed import HeadedCell, Row, TitledTable, cells_under
from rfbatch.importing.tables.records import INCLUDED, Record, chains_included, magnitude
from rfbatch.importing.tables.roles import Field
from rfbatch.schema import ANTENNA, CHAINS, CHANNEL, FREQUENCY, GAIN, USE
from rfbatch.terms import exhibit
from rfbatch.terms.headings import Other
from rfbatch.terms.technologies import technologies_in
from rfbatch.terms.text import loose_key

_AROUND_CHANNEL_NUMBER = re.compile(r"(?i)^ch(?:annel)?[ .#_-]*(?=\d)|\.0$")
_TITLE_NUMBER = re.compile(r"^(?:Table )?[\d.]+ ")
_UNREAD_POWER = (
    "No value could be read under {} in the document's row for this frequency. "
    "Type the value, or delete this row if the product does not transmit there."
)


def _own_entries(row: Row, table: TitledTable, fields: list[Field]) -> Entries:
    """Return what the cells of a transmission give, but for its radio, mode and frequency."""
    entries: Entries = {}
    power = next((field for field in fields if field.role in roles.SOURCES), None)
    if power and not cells_under(row, *roles.SOURCES) and not table.printed.is_transposed:
        column = power.role if isinstance(power.role, schema.Column) else schema.MAX_TUNE_UP
        entries[column] = ImportedEntry(None, _UNREAD_POWER.format(quoted(power.text)))
    # An antenna's name may give its gain, as "Dipole, 3 dBi" does.
    if gain := stated_in([cell.text for cell in reversed(cells_under(row, ANTENNA))], table.marks).get(GAIN):
        entries[GAIN] = gain
    entries |= entries_of(row, has_limit=any(field.role is Other.LIMIT for field in fields))
    texts = {cell.field.text: cell.text for cell in row}
    if exhibit.is_results_table(texts):  # an exhibit of ours names the method, and its power includes the chains
        method = next(text for heading, text in texts.items() if exhibit.METHOD.is_among([heading]))
        named = chains_included(entries, (cell.text for cell in cells_under(row, *roles.NAMES)))
        entries |= {schema.METHOD: ImportedEntry(method)} | (INCLUDED if magnitude(entries, CHAINS) > 1 else named)
    for column in (schema.PRODUCT, USE, ANTENNA, CHANNEL):
        for cell in cells_under(row, column):
            text = _AROUND_CHANNEL_NUMBER.sub("", cell.text) if column is CHANNEL else cell.text
            entries[column] = ImportedEntry(text, cell.note)
    return entries


def _with_context(entries: Entries, row: Row, section: str, table: TitledTable) -> Entries:
    """Add what the text around a table states, unless the row's section is about another radio than the titles."""
    if entries.keys().isdisjoint(roles.SOURCES):
        # What a description of the product says in words is read with the running text.
        words = [*carried_columns(entries), *(each for each in roles.CHOICES if each in entries)]
        unread = [each for each in words if table.printed.is_transposed and entries[each].value not in each.choices]
        return {column: entry for column, entry in entries.items() if column not in unread}
    titled = {each for title in table.titles for each in technologies_in(title)}
    is_other_radio = titled and not titled.issuperset(technologies_in(section))
    stated = ({} if is_other_radio else table.stated) | (stated_in([section], table.marks) if section else {})
    entries = stated | entries | carried([HeadedCell(Field("Section"), section, table.marks)])
    return with_noted_tolerance(entries, table) if cells_under(row, Other.TUNE_UP) else entries


def _titled_use(table: TitledTable, uses: set[str]) -> Entries:
    """Return the use that a table's title names, if it is one of the known uses."""
    for title in reversed(table.titles):
        _, *later_parts = re.split(r"[:(,]", title)
        keys = set(map(loose_key, (_TITLE_NUMBER.sub("", title), *later_parts)))
        if use := next((use for use in sorted(uses) if loose_key(use) in keys), None):
            return {USE: ImportedEntry(use, "This use was taken from the title of the table.")}
    return {}


def records_of(table: TitledTable, fields: list[Field], body: list[tuple[Row, str]], uses: set[str]) -> list[Record]:
    """Return a record for each frequency of each transmission."""
    records: list[Record] = []
    use = _titled_use(table, uses)
    for row, section in body:
        entries = use | _with_context(_own_entries(row, table, fields), row, section, table)
        titles = [*filter(None, [section]), *reversed(table.titles)]
        labels = (*titles, *(cell.text for cell in cells_under(row, *roles.NAMES)))
        frequencies = frequencies_of(row, is_known=any(map(technologies_in, labels)))
        for own in [entries | {FREQUENCY: frequency} for frequency in frequencies] or [entries]:
            record = Record(own, table.file, [table.where], (table.number, len(records)), tables={table.number})
            name(record, row, titles, table.sheet)
            if not record.technologies and not record.has_power:
                record.technologies = technologies_in(" ".join(cell.text for cell in cells_under(row, None, ANTENNA)))
            records.append(record)
    return records
