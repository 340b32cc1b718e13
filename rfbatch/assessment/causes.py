import re
from typing import Any

from rfbatch import schema
from rfbatch.common.findings import Cause
from rfbatch.reading.tables.table import Table
from rfbatch.reading.unread.passages import Passage, Shape


def passage_cause(passage: Passage, kind: str, **facts: Any) -> Cause:
    rows: list[str] = []
    if passage.shape is Shape.SHEET:
        origin, name = "sheet", passage.sheet.name
    elif match := re.fullmatch(r'The column "(.*)"', passage.name, re.DOTALL):
        origin, name = "column", match[1]
    elif passage.name.startswith("Column"):
        origin, name = "unheaded-column", passage.name.split()[1][:-1]
    else:
        origin, name, rows = "text", "", re.findall(r"\d+", passage.name)
    return Cause(kind, {"passage": origin, "passage_name": name, **facts}, released={"passage_rows": rows})


def columns_on(table: schema.TableSchema, passages: list[Passage]) -> list[Passage]:
    """Return the unread columns of a table that are not marked as being for reference only."""
    return [each for each in passages if each.shape is Shape.COLUMN and each.table is table and not each.dismissed]


def is_typed(table: Table, column: schema.Column, row: int) -> bool:
    """Return whether the row itself fills the cell, rather than continuing it from above."""
    block = table.layout.block_of[row]
    return table.sheet_columns[block].get(column) in block.rows[row]
