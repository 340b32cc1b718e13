"""The tables of other people's documents, as lines of the template.

The steps, with their modules:

1. A grid is split into tables, with their titles: splitting, row_kinds, transposed, placing, context.
2. Each column gets a role, and tables that only look like input are set aside: roles, columns, lookalikes.
3. Each row is completed and split into its transmissions: body, unit_inference, transmissions.
4. Each transmission becomes a record: rows, labels, figures, duty, inputs, cell_values, understatement.
5. The records of all the tables are joined: joins, pairing, line_index, matching, shared_settings, summaries.
6. The user is told what became of each table: table_report.
"""

from collections.abc import Iterator, Sequence

from rfbatch import schema
from rfbatch.importing.document import Document
from rfbatch.importing.entries import TableOutcome, Transmission
from rfbatch.importing.tables.columns import fields_of
from rfbatch.importing.tables.joins import join_tables
from rfbatch.importing.tables.labels import with_wifi_by_band
from rfbatch.importing.tables.lookalikes import lookalike_of
from rfbatch.importing.tables.placing import tables_of
from rfbatch.importing.tables.printed import TitledTable
from rfbatch.importing.tables.roles import FIGURES
from rfbatch.importing.tables.rows import records_of, with_titled_use
from rfbatch.importing.tables.summaries import with_test_reports_summarised
from rfbatch.importing.tables.table_report import ReadTable, outcome_of


def _read(tables: list[TitledTable]) -> Iterator[ReadTable]:
    """Read each table by itself. A later table's title may name a use that an earlier table lists."""
    uses = set[str]()
    for table in tables:
        fields = fields_of(table)
        lookalike = lookalike_of(table, fields)
        has_input = table.printed.rows and any(field.role in (*FIGURES, schema.ANTENNA, schema.USE) for field in fields)
        records, skipped = records_of(table, fields) if has_input and not lookalike else ([], 0)
        uses |= {record.text(schema.USE) for record in records} - {""}
        yield ReadTable(table, fields, lookalike, with_titled_use(records, table, uses), skipped)


def transmissions_of(documents: Sequence[Document]) -> tuple[list[Transmission], list[TableOutcome]]:
    """Return every transmission that the documents' tables give, and what became of each table."""
    tables: list[TitledTable] = []
    for document in documents:
        tables += tables_of(document, first_number=len(tables))
    read = list(_read(tables))
    lines = with_wifi_by_band(join_tables([each.records for each in read]))
    lines, outcomes = with_test_reports_summarised(lines, read)
    outcomes += [outcome_of(each, lines) for each in read]
    return [Transmission(line.entries, line.file, "; ".join(line.places)) for line in lines], outcomes
