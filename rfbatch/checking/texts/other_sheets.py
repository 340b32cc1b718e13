"""Another sheet is not read. But a table of declared powers on it may hold further channels."""

from collections.abc import Iterable
from hashlib import sha256

from rfbatch import schema
from rfbatch.checking.texts.cells import TextCell
from rfbatch.reading.formats.worksheet import HEADING_SEARCH_ROWS, Row, Worksheet, cell_text
from rfbatch.reading.tables.headings import match_heading
from rfbatch.reading.tables.table import Table
from rfbatch.schema import Column, Kind
from rfbatch.terms.numbers import starts_with_figure
from rfbatch.terms.text import folded, name_key

_DECLARED = (schema.TARGET, schema.MAX_TUNE_UP)


def fingerprint(cells: Iterable[TextCell]) -> str:
    """Return a hash of the cells that state something, which does not depend on their order."""
    return sha256(str(sorted({cell.text for cell in cells if cell.statements})).encode(errors="replace")).hexdigest()


def _is_declared_power(text: str) -> bool:
    """Return whether a cell is the template's own heading for a declared power, in any unit."""
    name, bracket, _ = name_key(text).partition("(")
    return bool(bracket) and any(
        name == name_key(column.name) and match_heading(text, schema.CHANNELS).unit in column.units
        for column in _DECLARED
    )


def _values(row: Row, columns: dict[Column, int]) -> tuple[str, ...]:
    return tuple(name_key(cell_text(row.get(index, ""))) for index in columns.values())


def further_channels(sheet: Worksheet, channels: Table) -> list[tuple[int, Row]]:
    """Return the rows of the sheet's table of declared powers that Channels does not have."""
    for position, heading in enumerate(sheet.rows[:HEADING_SEARCH_ROWS]):
        texts = {index: cell for index, cell in heading.items() if isinstance(cell, str)}
        if powers := [index for index, text in texts.items() if _is_declared_power(text)]:
            rows = list(zip(sheet.numbers[position + 1 :], sheet.rows[position + 1 :], strict=True))
            break
    else:
        return []
    headed = {match_heading(text, schema.CHANNELS).column: index for index, text in texts.items()}
    further = [
        (n, row) for n, row in rows if any(starts_with_figure(folded(cell_text(row.get(i, "")))) for i in powers)
    ]
    for block, own in channels.sheet_columns.items():
        # Its other columns, such as Band or Notes, do not make a row another channel.
        compared = [c for c in headed if c and ((c in own and c.kind is not Kind.TEXT) or headed[c] in powers)]
        known = {_values(row, {column: own.get(column, -1) for column in compared}) for row in block.rows.values()}
        further = [(n, row) for n, row in further if _values(row, {c: headed[c] for c in compared}) not in known]
    return further
