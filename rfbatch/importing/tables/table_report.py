"""What the sheet "Import (info)" says of each table."""

import re
from collections import Counter
from dataclasses import dataclass

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.wording import counted, listed, quoted, shortened
from rfbatch.importing.entries import TableOutcome
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.carrying import footnotes_of
from rfbatch.importing.tables.printed import TextRow, TextTable, TitledTable
from rfbatch.importing.tables.purpose import Refusal
from rfbatch.importing.tables.records import Record
from rfbatch.importing.tables.roles import Field
from rfbatch.terms.headings import Other

_POWER_AND_GAIN_UNITS = frozenset({*units.POWER, "dbi", "dbd"})
_EQUIPMENT_WORDS = frozenset({"serial", "manufacturer", "uncertainty"})
_LIKE_MEGAHERTZ = re.compile(r"\d{3,4}(?:[.,]\d+)?")
_OPTIONAL = (schema.CABLE_LOSS, schema.TOLERANCE)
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


def _may_hold_input(field: Field, figures: list[str]) -> bool:
    """Tell whether a column's heading or cells suggest a power or a gain."""
    has_unit = not _POWER_AND_GAIN_UNITS.isdisjoint((field.unit, *map(cells.unit_in, figures)))
    return has_unit or bool(field.port) or "power" in field.words


def _lacks_its_figures(read: ReadTable, has_input_title: bool) -> bool:
    """Tell whether a table looks like one of powers, though no column of figures was recognised."""
    found = {field.role for field in read.fields}
    is_spectral_density = any("psd" in field.words for field in read.fields)
    if found & {*roles.FIGURES, Other.LIMIT, Other.DENSITY} or is_spectral_density or read.table.printed.is_transposed:
        return False
    return has_input_title or not found.isdisjoint((schema.CHANNEL, schema.MODE, schema.FREQUENCY))


def _unread_headings(read: ReadTable) -> list[str]:
    """Return the headings of the columns that were not understood and may hold a power or a gain."""
    table = read.table
    has_input_title = roles.title_field([table.sheet, *table.titles]) is not None
    lacks_figures = _lacks_its_figures(read, has_input_title)
    # Under a title that promises powers, a column that was taken for a data rate may hold them.
    unknown_roles = (None, Other.DETAIL) if has_input_title and lacks_figures else (None,)
    unread = []
    for field, column in zip(read.fields, zip(*table.printed.rows, strict=True), strict=False):
        is_unknown = field.role in unknown_roles or (field.role is Other.RESULT and field.unit == "dbm")
        figures = list(filter(cells.is_figure, column))
        if is_unknown and figures and (lacks_figures or _may_hold_input(field, figures)):
            unread.append(field.text or "no heading")
    return unread


def _has_unread_powers(read: ReadTable) -> bool:
    """Tell whether a table gave no power, though it lists dBm by frequency or mode under an unknown heading."""
    found = {field.role for field in read.fields}
    if read.refusal:
        return read.refusal is Refusal.UNSURE and not found.isdisjoint(roles.SOURCES)
    if Other.LIMIT in found or any(record.has_power for record in read.records):
        return False
    unread = _unread_headings(read)
    has_dbm = any(field.role is None and field.unit == "dbm" and field.text in unread for field in read.fields)
    return has_dbm and not found.isdisjoint((schema.FREQUENCY, schema.CHANNEL, schema.MODE, Other.LABEL))


def _has_several_figures(row: TextRow) -> bool:
    return sum(map(cells.is_figure, row)) > 1


def _looks_like_input(row: TextRow) -> bool:
    """Tell whether a row has a power or a gain by its unit, or a frequency beside another figure."""
    has_unit = any(cells.unit_in(cell) in _POWER_AND_GAIN_UNITS for cell in row if len(cell) <= _LONGEST_VALUE)
    return has_unit or (_has_several_figures(row) and any(map(_LIKE_MEGAHERTZ.fullmatch, row)))


def _has_figures_without_headings(table: TextTable, fields: list[Field]) -> bool:
    """Tell whether rows of figures stand under nothing that is known, or were themselves taken for headings."""
    if not table.rows:
        return any(map(_has_several_figures, table.headings))
    is_recognised = any(field.role or field.words & _EQUIPMENT_WORDS for field in fields)
    return not is_recognised and any(map(_looks_like_input, table.rows))


def _uses(own: int, served: int) -> list[str]:
    """Return a sentence for the lines that a table gave, and one for the others that it served."""
    sentences = [f"Imported as {counted(own, 'row')}."] if own else []
    if served > own:
        sentences.append(f"Its values were used for {counted(served - own, 'row')} from other tables.")
    return sentences


def _why_unused(read: ReadTable, lines: list[Record]) -> tuple[str, bool]:
    """Return why a table served no line, and whether it needs a look."""
    offered = {column for record in read.records for column in record.entries if column in roles.FIGURES}
    if offered:
        is_wanted = not lines or any(not line.text(column) for line in lines for column in offered - {*_OPTIONAL})
        return "Not imported: no row uses a value from this table.", is_wanted
    if _has_figures_without_headings(read.table.printed, read.fields):
        return "Not imported: the headings of this table were not recognised.", True
    return "Not imported: no power was found in this table.", False


def _outcome(read: ReadTable, uses: list[str], lines: list[Record]) -> tuple[str, bool]:
    """Return what became of a table, and whether it needs a look."""
    if read.refusal:
        return f"Not imported: {read.refusal.value}", read.refusal in (Refusal.UNSURE, Refusal.LIMITS)
    sentences, needs_look = list(uses), False
    if not sentences:
        reason, needs_look = _why_unused(read, lines)
        sentences.append(reason)
    if read.skipped_rows:
        skipped = counted(read.skipped_rows, "row")
        sentences.append(f"The import skipped {skipped} with a struck-through power or a summary of other rows.")
    if unread := _unread_headings(read):
        headings = listed(map(quoted, unread), most=4)
        sentences.append(f"The values under {headings} were not imported, because their meaning was not recognised.")
    return " ".join(sentences), needs_look or bool(unread)


def _beginning(table: TextTable) -> str:
    """Return a table's title or else its first row, by which the user can find it."""
    first_row = next(iter(table.headings or table.rows), ())
    texts = dict.fromkeys(cell for cell in first_row if cell and cell.isprintable())
    return shortened(table.titles[-1] if table.titles else " | ".join(texts), _LONGEST_BEGINNING)


def outcomes_of(tables: list[ReadTable], lines: list[Record]) -> list[TableOutcome]:
    """Return what became of each table, given the lines that all the tables gave."""
    own = Counter(line.order[0] for line in lines)
    served = Counter(number for line in lines for number in line.tables)
    return [
        TableOutcome(
            read.table.file,
            read.table.where,
            _beginning(read.table.printed),
            *_outcome(read, _uses(own[read.table.number], served[read.table.number]), lines),
            may_hold_powers=_has_unread_powers(read),
            footnotes=footnotes_of(read.table) if any(record.has_power for record in read.records) else (),
        )
        for read in tables
    ]
