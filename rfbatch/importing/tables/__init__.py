"""The tables of other people's documents, as lines of the template.

The steps, with their modules:

1. A grid is split into tables, with their titles: splitting, row_kinds, transposed, placing, context.
2. Each column gets a role, and tables that the import is not for are set aside: roles, columns, purpose.
3. Each row is completed and split into its transmissions: body, transmissions.
4. Each transmission becomes a record: rows, labels, figures, inputs, cell_values, carrying.
5. The records of all the tables are joined: joins, pairing, matching, shared_settings.
6. The user is told what became of each table: table_report.
"""

from collections.abc import Iterator, Sequence

from rfbatch import schema
from rfbatch.importing.document import Document
from rfbatch.importing.entries import TableOutcome, Transmission
from rfbatch.importing.tables.columns import fields_of
from rfbatch.importing.tables.joins import join_tables
from rfbatch.importing.tables.labels import with_wifi_by_band
from rfbatch.importing.tables.placing import tables_of
from rfbatch.importing.tables.printed import TitledTable
from rfbatch.importing.tables.purpose import refusal_of
from rfbatch.importing.tables.roles import FIGURES, USE_CHOICES
from rfbatch.importing.tables.rows import records_of, with_titled_use
from rfbatch.importing.tables.table_report import ReadTable, outcomes_of

_INPUTS = (*FIGURES, *USE_CHOICES, schema.ANTENNA, schema.USE)


def _read(tables: list[TitledTable]) -> Iterator[ReadTable]:
    """Read each table by itself. A later table's title may name a use that an earlier table lists."""
    uses = set[str]()
    for table in tables:
        fields = fields_of(table)
        refusal = refusal_of(table, fields)
        has_input = table.printed.rows and any(field.role in _INPUTS for field in fields)
        records, skipped = records_of(table, fields) if has_input and not refusal else ([], 0)
        uses |= {record.text(schema.USE) for record in records} - {""}
        yield ReadTable(table, fields, refusal, with_titled_use(records, table, uses), skipped)


def read_tables(documents: Sequence[Document]) -> list[ReadTable]:
    tables: list[TitledTable] = []
    for document in documents:
        tables += tables_of(document, first_number=len(tables))
    return list(_read(tables))


def transmissions_of(read: list[ReadTable]) -> tuple[list[Transmission], list[TableOutcome]]:
    """Return every transmission that the tables give, and what became of each table."""
    lines = with_wifi_by_band(join_tables([each.records for each in read]))
    return [Transmission(line.entries, line.file, "; ".join(line.places)) for line in lines], outcomes_of(read, lines)
