"""Other people's documents to a filled template. All the guessing lives here, and it gives no verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rfbatch import schema
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Entry, TableFate
from rfbatch.importing.gaps import completed
from rfbatch.importing.methods import with_forced_methods
from rfbatch.importing.sheets import Row, sheet_rows
from rfbatch.importing.statements.product import entries_by_use, product_entries
from rfbatch.importing.statements.texts import sentences
from rfbatch.importing.tables import lines_of
from rfbatch.schema import TableSchema


@dataclass(frozen=True)
class Imported:
    rows: dict[TableSchema, list[Row]]
    fates: list[TableFate]


def interpret(documents: Sequence[Document]) -> Imported:
    lines, fates = lines_of(documents)
    fates += [TableFate(each.name, where, "", what, True) for each in documents for where, what in each.unread]
    said = sentences(documents)
    product = product_entries(documents, said)
    name = Entry(Path(documents[0].name).stem, "The documents do not name the product, so this is the file's name.")
    product.setdefault(schema.PRODUCT, name)
    rows = sheet_rows(completed(lines, product, entries_by_use(documents), said), said)
    return Imported(with_forced_methods(rows), fates)
