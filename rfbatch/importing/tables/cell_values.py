"""The value of one column of the template, from the cell or cells that a row gives for it."""

import math
import re
from dataclasses import replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.printed import HeadedCell
from rfbatch.importing.tables.records import figure, noted
from rfbatch.importing.tables.transmissions import ports_of
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import DUTY, FIELD_STRENGTH, Column
from rfbatch.terms.headings import Role

_NOTABLE_DIFFERENCE = 2 * ROUNDING_DB  # between two cells, each of which is rounded
_MOST_CELLS_NOTED = 3
_STRICTER_WHEN_LOWER = (schema.DISTANCE, schema.CABLE_LOSS)
_POSSIBLE_UNITS: dict[Role | None, tuple[str, ...]] = {
    **dict.fromkeys((*roles.CONDUCTED, schema.EIRP), ("dbm", "mw", "w")),
    schema.GAIN: ("dbi", "linear"),
    schema.DISTANCE: ("cm", "mm", "m"),
}
_LISTED_BY_CHAIN = (*schema.CONDUCTED_POWERS, schema.GAIN)


def _as_printed(cell: HeadedCell, column: Column, marks: DecimalMarks) -> Entries:
    is_erp = column is schema.EIRP and "erp" in cell.field.words and "eirp" not in cell.field.words
    is_dbd = cell.field.unit == "dbd" and cell.unit == "db"
    text = re.sub(r"(?i) ?db\b", "", cell.text) if is_dbd else cell.text
    entries = cells.read(text, column, cell.field.unit, marks, is_erp)
    return {each: noted(entry, cell.note) for each, entry in entries.items()}


def _without_unit(cell: HeadedCell, remark: str = "") -> ImportedEntry:
    given = f"The document gives {cell.text} under {quoted(cell.field.text)}, with no unit."
    return ImportedEntry(None, " ".join(filter(None, (given, remark, "Type the value with its unit."))))


def _duty_cycle(cell: HeadedCell, marks: DecimalMarks) -> Entries:
    """Read a duty cycle. One of 1 % or less keeps its sign, so that `run` does not take it for a fraction."""
    number = cells.number_in(cell.text, marks)
    if number and number[0] <= 1 and not cells.unit_in(cell.text):
        if cell.field.unit == "%":
            note = f"{quoted(cell.text)} may be a fraction or a percentage. Type the duty cycle with its % sign."
            return {DUTY: ImportedEntry(None, note)}
        cell = replace(cell, text=f"{number[0] * 100:g}%", note=f"{quoted(cell.text)} was read as a fraction of 1.")
    entries = _as_printed(cell, DUTY, marks)
    percent = entries[DUTY].value
    if isinstance(percent, float) and percent <= 1:
        entries[DUTY] = replace(entries[DUTY], value=f"{percent:g}%")
    return entries


def _field_strength(cell: HeadedCell, marks: DecimalMarks) -> Entries:
    """Read a field strength, with the measurement distance that its heading names."""
    if not cell.unit:
        return {FIELD_STRENGTH: _without_unit(cell)}
    distance = cells.read(cell.field.at, schema.MEASURED_AT, None, marks) if cell.field.at else {}
    return distance | _as_printed(cell, FIELD_STRENGTH, marks)


def _possible_units(cell: HeadedCell, column: Column, marks: DecimalMarks) -> tuple[str, ...]:
    """Return the units that a cell may be in, if neither it nor its heading shows which."""
    if column is schema.TOLERANCE or cells.unit_in(cell.text) or cell.has_tolerance:
        return ()
    number = cells.number_in(cell.text, marks)
    must_be_decibels = number and number[0] <= 0 and column is not schema.DISTANCE
    has_unit = cell.field.unit and not (cell.field.unit == "db" and cell.role in roles.POWERS)
    return () if must_be_decibels or has_unit else _POSSIBLE_UNITS.get(cell.role, ())


def of_cell(cell: HeadedCell, column: Column, marks: DecimalMarks) -> Entries:
    """Read a cell for a column. It may fill others too, as 14±1 fills the tolerance."""
    if column is DUTY:
        return _duty_cycle(cell, marks)
    if column is FIELD_STRENGTH:
        return _field_strength(cell, marks)
    entries = _as_printed(cell, column, marks)
    possible = _possible_units(cell, column, marks)
    if possible and entries[column].value is not None:
        labels = listed((units.ALL_UNITS[unit].label for unit in possible), "or")
        return {column: _without_unit(cell, f"The unit may be {labels}.")}
    return entries


def magnitude(entries: Entries, column: Column) -> float:
    """Return a column's value as a number to compare, or minus infinity if it has none."""
    value = entries[column].value if column in entries else None
    number = float(value.rstrip("%")) if isinstance(value, str) and value.endswith("%") else figure(entries, column)
    return -math.inf if number is None else number


def _needs_no_conversion(cell: HeadedCell, column: Column) -> bool:
    return cell.unit not in column.units or column.units[cell.unit].is_identity


def strictest(row: list[HeadedCell], column: Column, marks: DecimalMarks) -> Entries:
    """Read the strictest of several cells for one column, preferring those in the template's unit."""
    if len(row) == 1:
        return of_cell(row[0], column, marks)
    read = {cell: of_cell(cell, column, marks) for cell in row}
    sizes = {cell: magnitude(entries, column) for cell, entries in read.items()}
    readable = [cell for cell in row if sizes[cell] > -math.inf] or row
    preferred = [cell for cell in readable if _needs_no_conversion(cell, column)] or readable
    chosen = (min if column in _STRICTER_WHEN_LOWER else max)(preferred, key=sizes.__getitem__)
    entries = read[chosen]
    if others := [cell for cell in readable if abs(sizes[cell] - sizes[chosen]) > _NOTABLE_DIFFERENCE]:
        rest = listed(f"{cell.text} under {quoted(cell.field.text)}" for cell in others[:_MOST_CELLS_NOTED])
        note = f"This value was taken from the column {quoted(chosen.field.text)}. The row also gives {rest}."
        entries[column] = noted(entries[column], note)
    return entries


def of_column(row: list[HeadedCell], column: Column, marks: DecimalMarks) -> Entries:
    """Read all of a row's cells for one column. Powers and gains that are given by chain are listed by chain."""
    ports = ports_of(row)
    if not ports:
        return strictest(row, column, marks)
    chains = [strictest([cell for cell in row if cell.field.port == port], column, marks) for port in ports]
    for chain in chains:
        if column not in chain or chain[column].value is None:
            return chain
    if len(chains) == 1 or column not in _LISTED_BY_CHAIN:
        return strictest([cell for cell in row if cell.field.port], column, marks)
    text = "; ".join(plain(magnitude(chain, column)) for chain in chains)
    note = f"{listed(ports)} were read as chains that transmit simultaneously."
    return chains[0] | {column: ImportedEntry(text, note), schema.CHAINS: ImportedEntry(float(len(chains)), note)}
