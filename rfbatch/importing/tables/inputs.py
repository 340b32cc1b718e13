"""The powers and settings of a row, under the columns of the template. Labs use one heading for different powers."""

import math
import re
from collections import defaultdict
from dataclasses import replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.body import ports_of
from rfbatch.importing.tables.printed import HeadedCell, Row, cells_under, words_over
from rfbatch.importing.tables.records import figure, magnitude, noted
from rfbatch.schema import DISTANCE, DUTY, EIRP, FIELD_STRENGTH, MAX_TUNE_UP, MEASURED, TARGET, TOLERANCE, Column
from rfbatch.terms.headings import Other, Role

SARS = (schema.SAR_1G, schema.SAR_10G)
_WIDEST_TOLERANCE_DB = 6
_USUAL_TUNE_UP_MARGIN_DB = 2  # of a maximum tune-up power over the measured power
_NOTABLE_DIFFERENCE = 2 * ROUNDING_DB  # between two cells, each of which is rounded
_POSSIBLE_UNITS: dict[Role | None, str] = {
    **dict.fromkeys((*roles.CONDUCTED, EIRP), "dBm, mW or W"),
    schema.GAIN: "dBi or linear",
    DISTANCE: "cm, mm or m",
    FIELD_STRENGTH: "dBµV/m or µV/m",
}


def _lacks_unit(cell: HeadedCell, column: Column) -> bool:
    """Tell whether neither a cell nor its heading shows which of several possible units it is in."""
    if column is FIELD_STRENGTH:
        return not cell.unit
    must_be_decibels = cell.has_tolerance or (cell.number is not None and cell.number <= 0 and column is not DISTANCE)
    has_unit = cells.unit_in(cell.text) or (cell.unit and not (cell.unit == "db" and cell.role in roles.POWERS))
    return cell.role in _POSSIBLE_UNITS and column is not TOLERANCE and not (must_be_decibels or has_unit)


def _of_cell(cell: HeadedCell, column: Column) -> Entries:
    """Read a cell for a column. It may fill others too, as 14±1 fills the tolerance."""
    field, text, note = cell.field, cell.text, cell.note
    if column is DUTY and cell.number is not None and cell.number <= 1 and not cells.unit_in(text):
        if field.unit == "%":
            note = f"{quoted(text)} may be a fraction or a percentage. Type the duty cycle with its % sign."
            return {DUTY: ImportedEntry(None, note)}
        text, note = f"{cell.number * 100:g}%", f"{quoted(text)} was read as a fraction of 1."
    if field.unit == "dbd" and cell.unit == "db":
        text = re.sub(r"(?i) ?db\b", "", text)
    is_erp = column is EIRP and "erp" in field.words and "eirp" not in field.words
    read = cells.read(text, column, field.unit, cell.marks, is_erp)
    entries = {each: noted(entry, note) for each, entry in read.items()}
    if figure(entries, column) is not None and _lacks_unit(cell, column):
        given = f"The document gives {text} under {quoted(field.text)}, with no unit."
        advice = f"The unit may be {_POSSIBLE_UNITS[cell.role]}. Type the value with its unit."
        return {column: ImportedEntry(None, f"{given} {advice}")}
    if column is DUTY and -math.inf < magnitude(entries, DUTY) <= 1:  # without its sign, `run` would see a fraction
        entries[DUTY] = replace(entries[DUTY], value=f"{magnitude(entries, DUTY):g}%")
    has_distance = column is FIELD_STRENGTH and field.at
    return (cells.read(field.at, schema.MEASURED_AT, None, cell.marks) if has_distance else {}) | entries


def _strictest(row: Row, column: Column) -> Entries:
    """Read the strictest of the cells for one column, preferring those in the template's unit."""
    if len(row) < 2:
        return _of_cell(row[0], column) if row else {}
    sizes = {cell: magnitude(_of_cell(cell, column), column) for cell in row}
    readable = [cell for cell in row if sizes[cell] > -math.inf] or row
    preferred = [cell for cell in readable if cell.unit not in column.units or column.units[cell.unit].is_identity]
    chosen = (min if column in (DISTANCE, schema.CABLE_LOSS) else max)(preferred or readable, key=sizes.__getitem__)
    entries = _of_cell(chosen, column)
    if others := [cell for cell in readable if abs(sizes[cell] - sizes[chosen]) > _NOTABLE_DIFFERENCE]:
        rest = listed((f"{cell.text} under {quoted(cell.field.text)}" for cell in others), most=3)
        note = f"This value was taken from the column {quoted(chosen.field.text)}. The row also gives {rest}."
        entries[column] = noted(entries[column], note)
    return entries


def _of_column(row: Row, column: Column) -> Entries:
    """Read all of a row's cells for one column. Powers and gains that are given by chain are listed by chain."""
    ports = ports_of(row)
    chains = [_strictest([cell for cell in row if cell.field.port == port], column) for port in ports]
    if unreadable := [chain for chain in chains if figure(chain, column) is None]:
        return unreadable[0]
    if len(chains) < 2 or column not in (*schema.CONDUCTED_POWERS, schema.GAIN):
        return _strictest([cell for cell in row if cell.field.port] or row, column)
    text = "; ".join(plain(magnitude(chain, column)) for chain in chains)
    note = f"{listed(ports)} were read as chains that transmit simultaneously."
    return chains[0] | {column: ImportedEntry(text, note), schema.CHAINS: ImportedEntry(float(len(chains)), note)}


def _is_target(cell: HeadedCell, row: Row) -> bool:
    """Tell whether a tune-up power is the target and not the maximum, by the rest of its row."""
    level_dbm = figure(_of_cell(cell, MAX_TUNE_UP), MAX_TUNE_UP)
    target_dbm, highest_dbm, measured_dbm, tolerance_db = (
        figure(_strictest(cells_under(row, each), each), each) for each in (TARGET, MAX_TUNE_UP, MEASURED, TOLERANCE)
    )
    if level_dbm is None or target_dbm is not None:
        return False
    if highest_dbm is not None:
        return level_dbm < highest_dbm - ROUNDING_DB
    return bool(tolerance_db and (measured_dbm is None or abs(measured_dbm + tolerance_db - level_dbm) > ROUNDING_DB))


def _column_of(cell: HeadedCell, row: Row) -> Column:
    """Return the column for a cell. Under Tune-up, Tolerance or Power, the cell and its row decide."""
    role, words = cell.role, cell.field.words
    if role in (Other.TUNE_UP, TOLERANCE, MEASURED) and cell.has_tolerance:
        return MEASURED if role is MEASURED and "measured" in words else TARGET
    if role is Other.TUNE_UP:
        return TOLERANCE if cells.is_spread(cell.text) else TARGET if _is_target(cell, row) else MAX_TUNE_UP
    if role is TOLERANCE and cell.number is not None and cell.unit in units.POWER:
        may_be_tolerance = cell.unit == "dbm" and 0 <= cell.number <= _WIDEST_TOLERANCE_DB
        return TOLERANCE if may_be_tolerance and "power" not in words else MAX_TUNE_UP
    assert isinstance(role, Column)
    is_maximum = role is MEASURED and "max" in words and words <= {"max", "power", "output"}
    return MAX_TUNE_UP if is_maximum and cells_under(row, TARGET) else role


def _wanted(column: Column, by_column: dict[Column, Row]) -> Row:
    """Return a column's cells to import: the average power beside a tune-up power, and the SAR that is scaled to it."""
    own = by_column[column]
    if column in SARS:
        scaled = [cell for cell in own if "measured" not in cell.field.words]
        return [cell for cell in scaled or own if cells.is_figure(cell.text)]
    if column is MEASURED and by_column.keys() & {TARGET, MAX_TUNE_UP}:
        own = [cell for cell in own if "average" in cell.field.words] or own
        return [cell for cell in own if cell.field.words != {"p"} or MAX_TUNE_UP not in by_column]  # P is only a step
    return own


def _corrected_tolerance(entries: Entries, by_column: dict[Column, Row]) -> Entries:
    """Return 0 if the only power is an EIRP that includes the tolerance, or a cell to fill if it may be a power."""
    eirps = [cell for cell in by_column.get(EIRP, ()) if not cell.has_tolerance]
    if words_over(eirps) & {"tuneup", "tolerance"} and by_column.keys().isdisjoint(schema.CONDUCTED_POWERS):
        return {TOLERANCE: ImportedEntry(0.0, "The document's EIRP already includes the tune-up tolerance.")}
    is_in_dbm = any(cell.unit == "dbm" and not cells.is_spread(cell.text) for cell in by_column.get(TOLERANCE, ()))
    is_near_power = 0 <= magnitude(entries, TOLERANCE) - magnitude(entries, MEASURED) <= _USUAL_TUNE_UP_MARGIN_DB
    if not (is_in_dbm and is_near_power) or by_column.keys() & {TARGET, MAX_TUNE_UP}:
        return {}
    note = (
        f"The document's {plain(magnitude(entries, TOLERANCE))} dBm may be the tune-up tolerance or the maximum "
        "tune-up power. Type it here if it is the tolerance, or else under Max tune-up."
    )
    return {TOLERANCE: ImportedEntry(None, note)}


def inputs_in(row: Row) -> Entries:
    """Return the powers, settings and measurements in a row, each under its column of the template."""
    by_column = defaultdict(list)
    for cell in cells_under(row, *roles.FIGURES, schema.CHAINS, schema.REFLECTION, schema.MEASURED_AT):
        by_column[_column_of(cell, row)].append(cell)
    entries: Entries = {}
    for column in by_column:
        read = _of_column(_wanted(column, by_column), column)
        # A column's own cell goes before what another cell implies for it.
        entries |= {each: entry for each, entry in read.items() if each is column or each not in entries}
    return entries | _corrected_tolerance(entries, by_column)
