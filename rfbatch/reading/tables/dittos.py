"""A ditto mark stands for the cell above it."""

import re

from rfbatch import schema
from rfbatch.reading.formats.worksheet import Cell, Row
from rfbatch.reading.tables.heading_rows import Headings
from rfbatch.terms.text import folded

_DITTO = re.compile(
    r"""-* ?(?:["“”„〃]{1,2}|['′‘]{2}) ?-*|↑|do\."""
    r"|\(?(?:ditt?o|dto|idem|same|(?:same )?as above|same above|wie oben|同上|상동|위와 같음)[.。]?\)?"
)
_LONGEST_DITTO = 20
# An empty cell of these columns continues the name above it.
_CONTINUED = (schema.PRODUCT, schema.MODULE, schema.RADIO, schema.MODE, schema.COMBINATION)


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) <= _LONGEST_DITTO and _DITTO.fullmatch(folded(cell)) is not None


def without_dittos(row: Row, marks: set[Cell], headings: Headings, rows_above: dict[int, Row]) -> Row:
    """Return a row with the cell above in place of each mark. A mark under an empty cell stays."""

    def cell_above(index: int) -> Cell:
        for above in reversed(rows_above.values()):
            if index in above or index not in headings or headings[index].column not in _CONTINUED:
                return above.get(index, row[index])
        return row[index]

    return {index: cell_above(index) if cell in marks else cell for index, cell in row.items()}
