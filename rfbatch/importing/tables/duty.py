"""The duty cycle of a row, read so that it is applied exactly once."""

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB, from_db, to_db
from rfbatch.common.wording import plain
from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.tables import cells, roles, unit_inference
from rfbatch.importing.tables.cell_values import magnitude
from rfbatch.importing.tables.inputs import inputs_in
from rfbatch.importing.tables.printed import HeadedCell, cells_under
from rfbatch.importing.tables.records import figure, tune_up_dbm
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import DUTY
from rfbatch.terms.headings import Other

_DEEPEST_AVERAGING_DB = 20  # a duty cycle of 1 %


def _is_declared(entries: Entries) -> bool:
    return schema.TARGET in entries or schema.MAX_TUNE_UP in entries


def _implied_duty(burst: Entries, averaged: Entries) -> Entries:
    """Return the duty cycle that lies between a burst power and its time average."""
    for column in schema.CONDUCTED_POWERS:
        burst_dbm, averaged_dbm = figure(burst, column), figure(averaged, column)
        if burst_dbm is None or averaged_dbm is None:
            continue
        if 0 <= (drop_db := burst_dbm - averaged_dbm) < _DEEPEST_AVERAGING_DB:
            note = (
                "This duty cycle was calculated from the time-averaged power, "
                f"which is {plain(round(drop_db, 2))} dB below the burst power."
            )
            return {DUTY: ImportedEntry(round(100 * float(from_db(-drop_db)), 2), note)}
    return {}


def inputs_with_duty_once(row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return a row's inputs: its burst power with the duty cycle, or else its time-averaged power with 100 %."""
    averages = [cell for cell in cells_under(row, *roles.POWERS) if cell.field.is_time_averaged]
    entries = inputs_in(row, marks)
    if not averages or magnitude(entries, DUTY) == 100:
        return entries
    burst = inputs_in([cell for cell in row if cell not in averages], marks)
    averaged = inputs_in([cell for cell in row if cell in averages or cell.role not in roles.POWERS], marks)
    is_only_average_declared = _is_declared(averaged) and not _is_declared(burst)
    if tune_up_dbm(burst) is None or is_only_average_declared:
        note = "The document's power is already time-averaged, so the duty cycle is not applied again."
        return averaged | {DUTY: ImportedEntry(100.0, note)}
    return burst if DUTY in burst else burst | _implied_duty(burst, averaged)


def _prints_in_milliwatts(level_dbm: float, heading: str, row: list[HeadedCell], marks: DecimalMarks) -> bool:
    """Tell whether a row prints this level in mW, under a heading of this one word."""
    own = [cell for cell in row if cell.unit == "mw" and cell.field.words == {heading}]
    numbers = filter(None, (cells.number_in(cell.text, marks) for cell in own))
    return any(abs(units.POWER["mw"].convert(value) - level_dbm) <= ROUNDING_DB for value, _ in numbers)


def _agrees(percent: float, entries: Entries, row: list[HeadedCell], marks: DecimalMarks) -> bool:
    """Tell whether the row's printed density, or else a power that it derives in mW, is that of this duty cycle."""
    if (burst_dbm := tune_up_dbm(entries)) is None or percent <= 0:
        return False
    power_dbm = burst_dbm + float(to_db(percent / 100))
    eirp_dbm = power_dbm + (figure(entries, schema.GAIN) or 0) - (figure(entries, schema.CABLE_LOSS) or 0)
    for cell in cells_under(row, Other.DENSITY):
        if density := cells.number_in(cell.text, marks):
            reflected_dbm = eirp_dbm + float(to_db(figure(entries, schema.REFLECTION) or 1))
            distance_cm = figure(entries, schema.DISTANCE) or FAR_FROM_CM
            return unit_inference.is_density_of(density, cell.unit, reflected_dbm, distance_cm)
    return _prints_in_milliwatts(power_dbm, "p", row, marks) or _prints_in_milliwatts(eirp_dbm, "eirp", row, marks)


def _fraction_or_percentage(entries: Entries, row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return a duty cycle such as 0.5, if the printed result agrees with only one of its two readings."""
    number = next((cells.number_in(cell.text, marks) for cell in cells_under(row, DUTY)), None)
    if not number:
        return {}
    agreeing = [each for each in (number[0], 100 * number[0]) if each <= 100 and _agrees(each, entries, row, marks)]
    if len(agreeing) != 1:
        return {}
    note = "The document's value may be a fraction or a percentage. Only this reading agrees with its result."
    return {DUTY: ImportedEntry(f"{agreeing[0]:g}%", note)}


def duty_by_result(entries: Entries, row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return the duty cycle, where the row's printed result corrects or decides it."""
    if DUTY not in entries:
        return {}
    if entries[DUTY].value is None:
        return _fraction_or_percentage(entries, row, marks)
    percent = magnitude(entries, DUTY)
    is_average = any("average" in cell.field.words for cell in cells_under(row, *roles.POWERS))
    if is_average and percent > 0 and _agrees(100, entries, row, marks) and not _agrees(percent, entries, row, marks):
        note = "The document's result shows that its average power already includes the duty cycle."
        return {DUTY: ImportedEntry(100.0, note)}
    return {}
