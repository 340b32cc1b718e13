"""Which tables are left, and what is said of each."""

import re

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.wording import counted, listed, quoted, shortened
from rfbatch.importing.entries import TableFate
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.columns import Table
from rfbatch.importing.tables.records import Record
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.reading.tables.headings import words_in
from rfbatch.terms.text import folded

_FORMULA = re.compile(r"\d ?[/·×*] ?√?\(?[fr]\b|\d ?[fr](?:\b|\d)|√")
_TELLING = frozenset({*units.POWER, "dbi", "dbd"})
_OTHER_TITLES = frozenset({"bandwidth", "edge", "equipment", "instruments", "uncertainty"})


def why_left(table: Table, fields: list[Field]) -> tuple[str, bool] | None:
    """For a table whose figures only look like input: its fate, and whether it needs a look."""
    title = set(words_in(folded(table.titles[-1] if table.titles else table.sheet)))
    found = {field.role for field in fields}
    headings = {word for field in fields for word in field.words}
    is_other = title & roles.OTHER_TESTS or (title & _OTHER_TITLES and not table.block.is_list and "power" not in title)
    if (is_other and not title & {"output", "fundamental"}) or ("uncertainty" in headings and table.block.is_list):
        return "Left: it belongs to another test.", False
    if schema.FIELD_STRENGTH in found and headings & {"margin", "reading"} and "fundamental" not in title:
        return "Left: it seems to list emissions. If one is the fundamental, type its field strength.", True
    is_formula = any(_FORMULA.search(folded(cell)) for row in table.block.rows for cell in row if len(cell) < 30)
    is_titled = title & {"limit", "limits", "threshold", "thresholds"} and Other.LIMIT not in found
    is_plain = not found & {*roles.NAMES, schema.CHANNEL, schema.GAIN, *roles.CONDUCTED} and "tuneup" not in title
    if (is_formula or is_titled) and is_plain and not table.block.is_list:
        return "Left: it holds limits.", not is_formula and not found.isdisjoint(schema.RADIATED_POWERS)
    is_bare = found <= {None, schema.FREQUENCY} and not any(field.across or field.unit == "dbm" for field in fields)
    if is_bare and title & {"exclusion", "exemption"}:
        return "Left: it holds limits.", False
    if {"by", "exposure", "alone"} <= headings:
        return "Left: it holds the highest gains that were calculated.", False
    return None


def _unread(table: Table, fields: list[Field]) -> list[str]:
    """The headings of columns that were not understood and may hold a power or a gain."""
    found = {field.role for field in fields}
    is_understood = found & {*roles.FIGURES, Other.LIMIT, Other.DENSITY} or "psd" in {
        w for f in fields for w in f.words
    }
    is_titled = roles.title_field([table.sheet, *table.titles]) is not None
    is_suspect = (
        not is_understood
        and not table.block.is_list
        and (is_titled or bool(found & {schema.CHANNEL, schema.MODE, schema.FREQUENCY}))
    )
    unread = []
    for field, column in zip(fields, zip(*table.block.rows, strict=True), strict=False):
        is_open = (
            field.role is None
            or (field.role is Other.RESULT and field.unit == "dbm")
            or (is_titled and is_suspect and field.role is Other.DETAIL)
        )
        figures = [cell for cell in column if cells.is_figure(cell)]
        is_telling = (
            field.unit in _TELLING
            or field.port
            or "power" in field.words
            or _TELLING & set(map(cells.unit_in, figures))
        )
        if is_open and figures and (is_suspect or is_telling):
            unread.append(field.text or "no heading")
    return unread


def _has_no_headings(table: Table, fields: list[Field]) -> bool:
    """Whether rows of figures stand under nothing that is known."""
    if any(field.role or field.words & {"serial", "manufacturer", "uncertainty"} for field in fields):
        return False
    rows = [row for row in table.block.rows if not any(_FORMULA.search(folded(cell)) for cell in row)]
    return len(rows) == len(table.block.rows) and any(
        _TELLING & {cells.unit_in(cell) for cell in row if len(cell) < 40}
        or (sum(map(cells.is_figure, row)) > 1 and any(re.fullmatch(r"\d{3,4}(?:[.,]\d+)?", cell) for cell in row))
        for row in rows
    )


def _outcome(
    table: Table, fields: list[Field], records: list[Record], lines: list[Record], left_out: int
) -> tuple[str, bool]:
    own = sum(line.order[0] == table.number for line in lines)
    served = sum(table.number in line.tables for line in lines) - own
    offered = {column for record in records for column in record.entries if column in roles.FIGURES}
    said, needs_look = [], False
    if own:
        said.append(f"Gave {counted(own, 'row')}.")
    if served:
        said.append(f"Joined to {counted(served, 'row')} of other tables.")
    if not said and offered:
        said.append("Left: no row takes a figure from it.")
        lacking = offered - {schema.CABLE_LOSS, schema.TOLERANCE}
        needs_look = not lines or any(
            not line.text(column) for line in lines for column in lacking if isinstance(column, schema.Column)
        )
    elif not said:
        is_lost_row = not table.block.rows and any(sum(map(cells.is_figure, row)) > 1 for row in table.block.headings)
        needs_look = is_lost_row or _has_no_headings(table, fields)
        said.append("Left: its headings were not understood." if needs_look else "Left: no powers were found in it.")
    if left_out:
        said.append(f"Left out {counted(left_out, 'row')}, struck through or a summary.")
    if unread := _unread(table, fields):
        said.append(f"Figures under {listed(map(quoted, unread), 'and', 4)} were not understood.")
    return " ".join(said), needs_look or bool(unread)


def fate_of(table: Table, fields: list[Field], records: list[Record], lines: list[Record], left_out: int) -> TableFate:
    block = table.block
    first = next(iter(block.headings or block.rows), ())
    headings = " | ".join(dict.fromkeys(cell for cell in first if cell and cell.isprintable()))
    fate, needs_look = why_left(table, fields) or _outcome(table, fields, records, lines, left_out)
    return TableFate(
        table.file, table.where, shortened(block.titles[-1] if block.titles else headings, 80), fate, needs_look
    )
