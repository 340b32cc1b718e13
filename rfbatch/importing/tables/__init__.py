"""The tables of other people's documents, as lines of the template.

A grid is cut into tables (blocks, placing), whose columns get roles (roles, columns), whose rows become records
(rows, figures, labels), which are joined across tables (joins, lending).
"""

from collections.abc import Sequence

from rfbatch import schema
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Line, TableFate
from rfbatch.importing.tables.columns import Table, fields_of
from rfbatch.importing.tables.joins import joined
from rfbatch.importing.tables.placing import tables_of, with_uses
from rfbatch.importing.tables.roles import FIGURES
from rfbatch.importing.tables.rows import records_of
from rfbatch.importing.tables.table_report import fate_of, why_left


def lines_of(documents: Sequence[Document]) -> tuple[list[Line], list[TableFate]]:
    """Every transmission that the documents' tables give, and what became of each table."""
    tables: list[Table] = []
    for document in documents:
        tables += tables_of(document, len(tables))
    read, uses = [], set[str]()
    for table in tables:
        fields = fields_of(table)
        has_input = table.block.rows and any(field.role in (*FIGURES, schema.ANTENNA, schema.USE) for field in fields)
        records, left_out = records_of(table, fields) if has_input and not why_left(table, fields) else ([], 0)
        uses |= {record.text(schema.USE) for record in records} - {""}
        read.append((table, fields, with_uses(records, table, uses), left_out))
    lines = joined([records for _, _, records, _ in read])
    fates = [fate_of(table, fields, records, lines, left_out) for table, fields, records, left_out in read]
    return [Line(line.entries, line.file, "; ".join(line.places)) for line in lines], fates
