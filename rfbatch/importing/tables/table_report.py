"""What the sheet "Import (info)" says of each table."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.wording import counted, listed, quoted, shortened
from rfbatch.importing.entries import TableOutcome
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.carrying import footnotes_of
from rfbatch.importing.tables.printed import TextRow, TitledTable
from rfbatch.importing.tables.purpose import Refusal
from rfbatch.importing.tables.records import Record
from rfbatch.importing.tables.roles import Field
from rfbatch.terms.headings import Other

_POWER_AND_GAIN_UNITS = frozenset({*units.POWER, "dbi", "dbd"})
_EQUIPMENT_WORDS = frozenset({"serial", "manufacturer", "uncertainty"})
_LIKE_MEGAHERTZ = re.compile(r"\d{3,4}(?:[.,]\d+)?")
_OPTIONAL = frozenset({schema.CABLE_LOSS, schema.TOLERANCE})
_LONGEST_VALUE = 39  # characters; a longer cell is a remark
_LONGEST_BEGINNING = 80


@dataclass(frozen=True)
class ReadTable:
    """A table and what was read from it."""

    table: TitledTable
    fields: list[Field]
    refusal: Refusal | None
    records: list[Record]
    skipped_rows: int


def _unread_fields(read: ReadTable) -> list[Field]:
    """Return the columns that were not understood and may hold a power or a gain."""
    table, found = read.table, {field.role for field in read.fields}
    has_input_title = roles.title_field([table.sheet, *table.titles]) is not None
    has_figures = found & {*roles.FIGURES, Other.LIMIT, Other.DENSITY} or any("psd" in f.words for f in read.fields)
    promises_powers = has_input_title or found & {schema.CHANNEL, schema.MODE, schema.FREQUENCY}
    lacks_figures = promises_powers and not has_figures and not table.printed.is_transposed
    # Under a title that promises powers, a column that was taken for a data rate may hold them.
    unknown_roles = (None, Other.DETAIL) if has_input_title and lacks_figures else (None,)
    unread = []
    for field, column in zip(read.fields, zip(*table.printed.rows, strict=True), strict=False):
        is_unknown = field.role in unknown_roles or (field.role is Other.RESULT and field.unit == "dbm")
        figures = list(filter(cells.is_figure, column)) if is_unknown else []
        has_unit = _POWER_AND_GAIN_UNITS.intersection((field.unit, *map(cells.unit_in, figures)))
        if figures and (lacks_figures or has_unit or field.port or "power" in field.words):
            unread.append(field)
    return unread


def _has_unread_powers(read: ReadTable) -> bool:
    """Tell whether a table gave no power, though it lists dBm by frequency or mode under an unknown heading."""
    found = {field.role for field in read.fields}
    if read.refusal:
        return read.refusal is Refusal.UNSURE and not found.isdisjoint(roles.SOURCES)
    if Other.LIMIT in found or any(record.has_power for record in read.records):
        return False
    has_dbm = any(field.role is None and field.unit == "dbm" for field in _unread_fields(read))
    return has_dbm and not found.isdisjoint((schema.FREQUENCY, schema.CHANNEL, schema.MODE, Other.LABEL))


def _looks_like_input(row: TextRow) -> bool:
    """Tell whether a row has a power or a gain by its unit, or a frequency beside another figure."""
    has_unit = any(cells.unit_in(cell) in _POWER_AND_GAIN_UNITS for cell in row if len(cell) <= _LONGEST_VALUE)
    return has_unit or (sum(map(cells.is_figure, row)) > 1 and any(map(_LIKE_MEGAHERTZ.fullmatch, row)))


def _why_unused(read: ReadTable, lines: list[Record]) -> tuple[str, bool]:
    """Return why a table served no line, and whether it needs a look."""
    if offered := {column for record in read.records for column in record.entries if column in roles.FIGURES}:
        is_wanted = not lines or any(not line.text(column) for line in lines for column in offered - _OPTIONAL)
        return "Not imported: no row uses a value from this table.", is_wanted
    table, is_recognised = read.table.printed, any(f.role or f.words & _EQUIPMENT_WORDS for f in read.fields)
    has_figures_as_headings = not table.rows and any(sum(map(cells.is_figure, row)) > 1 for row in table.headings)
    if has_figures_as_headings or (not is_recognised and any(map(_looks_like_input, table.rows))):
        return "Not imported: the headings of this table were not recognised.", True
    return "Not imported: no power was found in this table.", False


def _outcome(read: ReadTable, own: int, served: int, lines: list[Record]) -> tuple[str, bool]:
    """Return what became of a table that gave `own` lines and served `served`, and whether it needs a look."""
    if read.refusal:
        return f"Not imported: {read.refusal.value}", read.refusal in (Refusal.UNSURE, Refusal.LIMITS)
    text, needs_look = ("", False) if served else _why_unused(read, lines)
    if own:
        text += f"Imported as {counted(own, 'row')}."
    if served > own:
        text += f" Its values were used for {counted(served - own, 'row')} from other tables."
    if read.skipped_rows:
        skipped = counted(read.skipped_rows, "row")
        text += f" The import skipped {skipped} with a struck-through power or a summary of other rows."
    if unread := _unread_fields(read):
        headings = listed((quoted(field.text or "no heading") for field in unread), most=4)
        text += f" The values under {headings} were not imported, because their meaning was not recognised."
    return text.strip(), needs_look or bool(unread)


def outcomes_of(tables: list[ReadTable], lines: list[Record]) -> Iterator[TableOutcome]:
    """Yield what became of each table, given the lines that all the tables gave."""
    own = Counter(line.order[0] for line in lines)
    served = Counter(number for line in lines for number in line.tables)
    for read in tables:
        table, printed = read.table, read.table.printed
        texts = dict.fromkeys(filter(str.isprintable, filter(None, next(iter(printed.headings or printed.rows), ()))))
        yield TableOutcome(
            table.file,
            table.where,
            shortened(printed.titles[-1] if printed.titles else " | ".join(texts), _LONGEST_BEGINNING),
            *_outcome(read, own[table.number], served[table.number], lines),
            may_hold_powers=_has_unread_powers(read),
            footnotes=footnotes_of(table) if any(record.has_power for record in read.records) else (),
        )
