"""Which column of the template each figure of a row belongs to. Labs use one heading for different powers."""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeAlias

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.common.wording import plain
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cell_values, cells, roles
from rfbatch.importing.tables.printed import HeadedCell, cells_under
from rfbatch.importing.tables.records import figure
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import EIRP, MAX_TUNE_UP, MEASURED, TARGET, TOLERANCE, Column
from rfbatch.terms.headings import Other, Role

SARS = (schema.SAR_1G, schema.SAR_10G)
_COPIED = (*roles.FIGURES, schema.CHAINS, schema.REFLECTION, schema.MEASURED_AT)
_WIDEST_TOLERANCE_DB = 6
_USUAL_TUNE_UP_MARGIN_DB = 2  # of a maximum tune-up power over the measured power
_CellsByColumn: TypeAlias = dict[Column, list[HeadedCell]]


def _level(row: list[HeadedCell], column: Column, marks: DecimalMarks) -> float | None:
    own = cells_under(row, column)
    return figure(cell_values.strictest(own, column, marks), column) if own else None


def _is_target(tune_up_dbm: float, row: list[HeadedCell], marks: DecimalMarks) -> bool:
    """Tell whether a tune-up power is the target and not the maximum, by the rest of its row."""
    if _level(row, TARGET, marks) is not None:
        return False
    if (highest_dbm := _level(row, MAX_TUNE_UP, marks)) is not None:
        return tune_up_dbm < highest_dbm - ROUNDING_DB
    measured_dbm, tolerance_db = _level(row, MEASURED, marks), _level(row, TOLERANCE, marks)
    if not tolerance_db:
        return False
    includes_tolerance = measured_dbm is not None and abs(measured_dbm + tolerance_db - tune_up_dbm) <= ROUNDING_DB
    return not includes_tolerance


def _under_tune_up(cell: HeadedCell, row: list[HeadedCell], marks: DecimalMarks) -> Column:
    if cells.is_spread(cell.text):
        return TOLERANCE
    if cell.has_tolerance:
        return TARGET
    level_dbm = figure(cell_values.of_cell(cell, MAX_TUNE_UP, marks), MAX_TUNE_UP)
    return TARGET if level_dbm is not None and _is_target(level_dbm, row, marks) else MAX_TUNE_UP


def _under_tolerance(cell: HeadedCell, _row: list[HeadedCell], marks: DecimalMarks) -> Column:
    if cell.has_tolerance:
        return TARGET
    number = cells.number_in(cell.text, marks)
    if not number or cell.unit not in units.POWER:
        return TOLERANCE
    may_be_tolerance = cell.unit == "dbm" and 0 <= number[0] <= _WIDEST_TOLERANCE_DB
    return TOLERANCE if may_be_tolerance and "power" not in cell.field.words else MAX_TUNE_UP


def _under_power(cell: HeadedCell, row: list[HeadedCell], _marks: DecimalMarks) -> Column:
    words = cell.field.words
    if cell.has_tolerance:
        return MEASURED if "measured" in words else TARGET
    is_maximum = "max" in words and words <= {"max", "power", "output"}
    return MAX_TUNE_UP if is_maximum and cells_under(row, TARGET) else MEASURED


# Under these headings, the cell and its row decide the column. Any other heading names its column.
_LOOSE_HEADINGS: dict[Role | None, Callable[[HeadedCell, list[HeadedCell], DecimalMarks], Column]] = {
    Other.TUNE_UP: _under_tune_up,
    TOLERANCE: _under_tolerance,
    MEASURED: _under_power,
}


def _by_column(row: list[HeadedCell], marks: DecimalMarks) -> _CellsByColumn:
    by_column = defaultdict(list)
    for cell in cells_under(row, *_COPIED):
        column = _LOOSE_HEADINGS[cell.role](cell, row, marks) if cell.role in _LOOSE_HEADINGS else cell.role
        assert isinstance(column, Column)
        by_column[column].append(cell)
    return dict(by_column)


def _measured_powers(by_column: _CellsByColumn) -> list[HeadedCell]:
    """Return the measured powers to import. Beside a tune-up power, the average counts and not the peak."""
    own = by_column[MEASURED]
    if TARGET in by_column or MAX_TUNE_UP in by_column:
        own = [cell for cell in own if "average" in cell.field.words] or own
    if MAX_TUNE_UP in by_column:
        own = [cell for cell in own if cell.field.words != {"p"}]  # P is a step of the calculation
    return own


def _reported_sars(own: list[HeadedCell]) -> list[HeadedCell]:
    """Return the SAR values to import: those scaled to the tune-up power, if the row has any."""
    scaled = [cell for cell in own if "measured" not in cell.field.words]
    return [cell for cell in scaled or own if cells.is_figure(cell.text)]


def _doubtful_tolerance(entries: Entries, by_column: _CellsByColumn) -> Entries:
    """Return a cell to fill, where a tolerance in dBm is so near the measured power that it may be the maximum."""
    tolerance, measured_dbm = figure(entries, TOLERANCE), figure(entries, MEASURED)
    if tolerance is None or measured_dbm is None or TARGET in by_column or MAX_TUNE_UP in by_column:
        return {}
    is_in_dbm = any(cell.unit == "dbm" and not cells.is_spread(cell.text) for cell in by_column.get(TOLERANCE, ()))
    if not (is_in_dbm and 0 <= tolerance - measured_dbm <= _USUAL_TUNE_UP_MARGIN_DB):
        return {}
    note = (
        f"The document's {plain(tolerance)} dBm may be the tune-up tolerance or the maximum tune-up power. "
        "Type it here if it is the tolerance, or else under Max tune-up."
    )
    return {TOLERANCE: ImportedEntry(None, note)}


def _tolerance_within_eirp(by_column: _CellsByColumn) -> Entries:
    """Return a tolerance of 0, where the row's only power is an EIRP that includes the tolerance."""
    eirps = [cell for cell in by_column.get(EIRP, ()) if not cell.has_tolerance]
    is_included = any(cell.field.words & {"tuneup", "tolerance"} for cell in eirps)
    if is_included and by_column.keys().isdisjoint(schema.CONDUCTED_POWERS):
        return {TOLERANCE: ImportedEntry(0.0, "The document's EIRP already includes the tune-up tolerance.")}
    return {}


def inputs_in(row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return the powers, settings and measurements in a row, each under its column of the template."""
    by_column = _by_column(row, marks)
    entries: Entries = {}
    for column, own in by_column.items():
        if column is MEASURED:
            own = _measured_powers(by_column)
        elif column in SARS:
            own = _reported_sars(own)
        for filled, entry in (cell_values.of_column(own, column, marks) if own else {}).items():
            # A column's own cell goes before what another cell implies for it.
            if filled is column or filled not in entries:
                entries[filled] = entry
    return entries | _doubtful_tolerance(entries, by_column) | _tolerance_within_eirp(by_column)
