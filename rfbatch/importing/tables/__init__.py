"""The tables of other people's documents, as lines of the template.

The steps, with their modules:

1. A grid is split into tables, with their titles: splitting, row_kinds, placing.
2. Each column gets a role, and tables that the import is not for are set aside: roles, columns, purpose.
3. Each row is completed and split into its transmissions: body.
4. Each transmission becomes a record: rows, labels, figures, inputs, carrying.
5. The records of all the tables are joined: joins, matching.
6. The user is told what became of each table: table_report.
"""

from collections.abc import Sequence

from rfbatch import schema
from rfbatch.importing.document import Document
from rfbatch.importing.entries import TableOutcome, Transmission
from rfbatch.importing.tables.body import body_of
from rfbatch.importing.tables.columns import fields_of
from rfbatch.importing.tables.joins import join_tables
from rfbatch.importing.tables.labels import with_wifi_by_band
from rfbatch.importing.tables.placing import tables_of
from rfbatch.importing.tables.printed import cells_under
from rfbatch.importing.tables.purpose import refusal_of
from rfbatch.importing.tables.roles import FIGURES, USE_CHOICES
from rfbatch.importing.tables.rows import records_of
from rfbatch.importing.tables.table_report import ReadTable, outcomes_of

_INPUTS = (*FIGURES, *USE_CHOICES, schema.ANTENNA, schema.USE)


def read_tables(documents: Sequence[Document]) -> list[ReadTable]:
    """Read each table by itself. A later table's title may name a use that an earlier table lists."""
    read: list[ReadTable] = []
    uses = set[str]()
    for document in documents:
        for table in tables_of(document, first_number=len(read)):
            fields = fields_of(table)
            refusal = refusal_of(table, fields)
            has_input = table.printed.rows and any(field.role in _INPUTS for field in fields)
            body, skipped = body_of(table, fields) if has_input and not refusal else ([], 0)
            uses |= {cell.text for row, _ in body for cell in cells_under(row, schema.USE)}
            read.append(ReadTable(table, fields, refusal, records_of(table, fields, body, uses), skipped))
    return read


def transmissions_of(read: list[ReadTable]) -> tuple[list[Transmission], list[TableOutcome]]:
    """Return every transmission that the tables give, and what became of each table."""
    lines = with_wifi_by_band(join_tables([each.records for each in read]))
    outcomes = list(outcomes_of(read, lines))
    return [Transmission(line.entries, line.file, "; ".join(line.places)) for line in lines], outcomes
