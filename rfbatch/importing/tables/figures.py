"""The figures of one transmission: its inputs, kept apart from the results that its row prints."""

import re
from contextlib import suppress

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB, from_db
from rfbatch.common.wording import quoted
from rfbatch.importing.entries import Entries, ImportedEntry, to_fill
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.carrying import carried
from rfbatch.importing.tables.cell_values import magnitude
from rfbatch.importing.tables.inputs import SARS, inputs_in
from rfbatch.importing.tables.printed import HeadedCell, cells_under
from rfbatch.importing.tables.radiated import with_open_powers, with_radiated_tune_up
from rfbatch.importing.tables.records import (
    as_directional,
    figure,
    is_declared,
    is_only_radiated,
    net_gain_db,
    noted,
    per_chain,
    tune_up_dbm,
    with_chains_counted_once,
)
from rfbatch.reading.tables.cell_grammar import choice_named, read_choices
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import CABLE_LOSS, DISTANCE, DUTY, EIRP, FIELD_STRENGTH, GAIN, MEASURED, MEASURED_AT, TOLERANCE
from rfbatch.terms.chains import says_per_chain
from rfbatch.terms.headings import Other
from rfbatch.terms.text import folded, says_only_unknown

_DEEPEST_AVERAGING_DB = 20  # a duty cycle of 1 %
_NEAREST_TEST_SITE_CM = 100
_EXCLUSION_LIMITS = (3.0, 7.5)  # of KDB 447498 D01, for 1-g and 10-g SAR
_EXCLUSION_WORDS = frozenset({"calc", "calculated", "calculation", "result", "value", "threshold", "thresholds"})
_AFTER_DIGITS = re.compile(r" ?[^\d.,e+ -].*| ")


def _says(row: list[HeadedCell], *texts: str) -> bool:
    return any(cells.bare(cell.text) in texts for cell in row)


def _without(entries: Entries, unwanted: schema.Column) -> Entries:
    return {column: entry for column, entry in entries.items() if column is not unwanted}


def _inputs_with_duty_once(row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return a row's inputs: its burst power with the duty cycle, or else its time-averaged power with 100 %."""
    averages = [cell for cell in cells_under(row, *roles.POWERS) if cell.field.is_time_averaged]
    entries = inputs_in(row, marks)
    if not averages or magnitude(entries, DUTY) == 100:
        return entries
    burst = inputs_in([cell for cell in row if cell not in averages], marks)
    averaged = inputs_in([cell for cell in row if cell in averages or cell.role not in roles.POWERS], marks)
    burst_dbm, averaged_dbm = tune_up_dbm(burst), tune_up_dbm(averaged)
    if burst_dbm is None and any(column in burst for column in schema.POWERS):  # it is left to fill
        return burst
    if burst_dbm is not None and averaged_dbm is not None and averaged_dbm > burst_dbm + ROUNDING_DB:
        return {column: entry for column, entry in averaged.items() if column is not DUTY}
    if burst_dbm is None or (is_declared(averaged) and not is_declared(burst)):
        note = "The document's power is already time-averaged, so the duty cycle is not applied again."
        return averaged | {DUTY: ImportedEntry(100.0, note)}
    is_same_kind = is_declared(burst) == is_declared(averaged)
    if averaged_dbm is None or not is_same_kind or not 0 <= burst_dbm - averaged_dbm < _DEEPEST_AVERAGING_DB:
        return burst
    note = "This duty cycle was calculated from the burst power and its time average."
    return {DUTY: ImportedEntry(round(100 * float(from_db(averaged_dbm - burst_dbm)), 2), note)} | burst


def _with_power_basis(entries: Entries, row: list[HeadedCell]) -> Entries:
    """Return the entries with Power basis, if a heading gives the power per chain and none gives the total."""
    powers = cells_under(row, *roles.CONDUCTED)
    own = [cell for cell in powers if not cell.field.port and says_per_chain(cell.field.text, is_of_power=True)]
    if not own or any(cell.field.is_total for cell in powers):
        return entries
    return per_chain(entries, f"{own[0].text} under {quoted(own[0].field.text)}") | entries


def _with_two_meanings(entries: Entries, row: list[HeadedCell]) -> Entries:
    """Leave a value to fill, where its heading allows a meaning that the template's heading would hide."""
    powers = cells_under(row, *roles.POWERS)
    words = {word for cell in row for word in cell.field.words}
    is_at_antenna = any("antenna" in cell.field.words for cell in cells_under(row, MEASURED))
    is_in_watts = all(cell.unit in ("mw", "w") for cell in powers) and schema.MAX_TUNE_UP not in entries
    has_bare_tolerance = any(not cell.unit for cell in cells_under(row, TOLERANCE))
    is_tested_at = any(cell.field.words & {"test", "measured", "measurement"} for cell in cells_under(row, DISTANCE))
    is_timed = not powers and words & {"period", "ton"}
    has_factor = any("duty" in cell.field.words and cell.unit == "db" for cell in row) and DISTANCE not in entries
    doubts = (
        (CABLE_LOSS, is_at_antenna or (MEASURED in entries and GAIN not in entries), "may be included in the power"),
        (TOLERANCE, powers and is_in_watts and has_bare_tolerance, "may be in dB or in the unit of the power"),
        (DISTANCE, is_tested_at and is_only_radiated(entries), "may be the measuring distance"),
        (DUTY, is_timed or has_factor, "may be that of the test signal only"),
    )
    return entries | {
        column: to_fill(column, f"The document's value, {entries[column].value}, {doubt}.")
        for column, applies, doubt in doubts
        if applies and column in entries and entries[column].value
    }


def _power_of_sar_test(entries: Entries, row: list[HeadedCell]) -> Entries:
    """Return the power at which a SAR was measured, unless the SAR is already scaled to the tune-up power."""
    headings = [cell.field.words for cell in cells_under(row, *SARS)]
    is_unscaled = headings and all("measured" in words and "reported" not in words for words in headings)
    if not is_unscaled or (power_dbm := figure(entries, MEASURED)) is None:
        return {}
    return {
        schema.SAR_MEASURED_AT: ImportedEntry(power_dbm, "This is the measured power in the row of the measured SAR.")
    }


def _is_eirp_a_result(entries: Entries, row: list[HeadedCell]) -> bool:
    """Tell whether the row's EIRP follows from its field strength or its conducted power."""
    is_conducted = any(figure(entries, column) is not None for column in schema.CONDUCTED_POWERS)
    is_only_measurement = MEASURED not in entries and any("measured" in c.field.words for c in cells_under(row, EIRP))
    return FIELD_STRENGTH in entries or (is_conducted and not is_only_measurement)


def _is_reached(eirp_dbm: float | None, entries: Entries) -> bool:
    """Tell whether a row's power and gain give at least its printed EIRP, which then says nothing new."""
    level_dbm = tune_up_dbm(entries)
    return eirp_dbm is not None and level_dbm is not None and eirp_dbm <= level_dbm + net_gain_db(entries) + ROUNDING_DB


def _with_field_strength_placed(entries: Entries) -> Entries:
    """Keep a field strength only where no power was measured. A long distance beside it is that of the test site."""
    if MEASURED in entries or FIELD_STRENGTH not in entries:
        return _without(_without(entries, FIELD_STRENGTH), MEASURED_AT)
    distance_cm = figure(entries, DISTANCE) or 0
    if distance_cm < _NEAREST_TEST_SITE_CM:
        return entries
    note = "The distance in the row of the field strength was read as the measurement distance."
    return _without(entries, DISTANCE) | {MEASURED_AT: ImportedEntry(distance_cm / 100, note)}


def _distance_in_heading(row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return the distance in a heading such as "Power density at 20 cm"."""
    for cell in cells_under(row, Other.DENSITY, Other.RESULT):
        if cell.field.at:
            entry = cells.read(cell.field.at, DISTANCE, None, marks)[DISTANCE]
            return {DISTANCE: noted(entry, f"This distance was taken from the heading {quoted(cell.field.text)}.")}
    return {}


def _choices(row: list[HeadedCell]) -> Entries:
    entries: Entries = {}
    for column in roles.CHOICES:
        for cell in cells_under(row, column):
            if cell.text.startswith("#") or says_only_unknown(cell.text):  # `run` refuses it, but not an empty cell
                entries[column] = ImportedEntry(cell.text)
            with suppress(ValueError):
                named = read_choices(cell.text, column) if column is schema.RULES else [choice_named(cell.text, column)]
                entries |= {column: ImportedEntry(", ".join(filter(None, named)))} if all(named) else {}
    return entries


def _printed_digits(text: str, number: tuple[float, float]) -> str:
    """Return a number with the digits that the document prints, and with a decimal point."""
    digits = _AFTER_DIGITS.sub("", cells.bare(text))
    if "," not in digits:
        return digits
    value, last_digit = number
    _, decimals = f"{last_digit:.12f}".rstrip("0").split(".")
    return f"{value:.{len(decimals)}f}"


def _unit_in_row(row: list[HeadedCell]) -> str:
    """Return the text in the row's own column of units, if it has one."""
    return next((cell.text for cell in cells_under(row, Other.UNIT)), "")


def _exclusion_values(row: list[HeadedCell], marks: DecimalMarks) -> list[HeadedCell]:
    """Return the cells that give the value of the SAR test exclusion. Labs also call that value a threshold."""
    plain_cells = (cell for cell in cells_under(row, None, Other.LIMIT, Other.IGNORED, Other.RESULT) if not cell.unit)
    numbers = {cell: number[0] for cell in plain_cells if (number := cells.number_in(cell.text.lstrip("≤<= "), marks))}
    limits = [cell for cell, number in numbers.items() if number in _EXCLUSION_LIMITS]
    named = (cell for cell in numbers if cell.field.words & _EXCLUSION_WORDS or "√" in cell.field.text)
    return [cell for cell in named if limits and cell not in limits]


def _compared_power(row: list[HeadedCell]) -> list[HeadedCell]:
    """Return the power in mW or W that a row calculates last, and compares with a limit in that unit."""
    powers = cells_under(row, *roles.CONDUCTED, EIRP)
    if len(powers) < 2 or powers[-1].unit not in ("mw", "w"):
        return []
    return powers[-1:] if any(limit.unit == powers[-1].unit for limit in cells_under(row, Other.LIMIT)) else []


def _reported_value(row: list[HeadedCell], marks: DecimalMarks, has_limit: bool) -> Entries:
    """Return the row's printed result, for `run` to compare with its own."""
    exclusion_values, limits = _exclusion_values(row, marks), cells_under(row, Other.LIMIT)
    results = (*cells_under(row, Other.DENSITY), *cells_under(row, Other.RESULT))
    for cell in (*results, *exclusion_values, *_compared_power(row)):
        number = cells.number_in(cell.text, marks)
        unit = units.REPORTED.get(cell.unit or units.spelling(_unit_in_row(row)))
        if cell.role is Other.DENSITY and not unit:
            unit = next(filter(None, (units.DENSITY.get(limit.unit or "") for limit in limits)), None)
        is_exposure = unit or cell.role is Other.DENSITY or has_limit or cell in exclusion_values
        if number and is_exposure:
            digits = _printed_digits(cell.text, number)
            return {schema.REPORTED_VALUE: ImportedEntry(f"{digits} {unit.label}" if unit else digits)}
    return {}


def _with_directional_gain(entries: Entries, row: list[HeadedCell]) -> Entries:
    if GAIN in entries and any("directional" in cell.field.words for cell in cells_under(row, GAIN)):
        return with_chains_counted_once(entries | {GAIN: as_directional(entries[GAIN])})
    return entries


def _measured_density(row: list[HeadedCell], marks: DecimalMarks) -> Entries:
    """Return the row's result as an input, where the row says that it was measured."""
    entries: Entries = {}
    if _says(row, "measured density"):
        unit = units.spelling(folded(_unit_in_row(row))) or None
        for cell in row:
            if cell.role is Other.DENSITY or cell.field.words == {"value"}:
                entries |= cells.read(cell.text, schema.MEASURED_DENSITY, cell.field.unit or unit, marks)
    return entries


def entries_of(row: list[HeadedCell], marks: DecimalMarks, has_limit: bool) -> Entries:
    """Return the figures and choices of a transmission. `has_limit` tells whether its table has a column of limits."""
    if _says(row, "calculated", "estimated"):
        row = [cell.with_role(Other.RESULT) if cell.role in SARS else cell for cell in row]
    entries = _inputs_with_duty_once(row, marks)
    entries = _power_of_sar_test(entries, row) | entries
    unused = cells_under(row, None, Other.IGNORED) + [c for c in cells_under(row, Other.RESULT) if c.unit == "dbm"]
    printed_eirp_dbm = None
    if _is_eirp_a_result(entries, row):
        printed_eirp_dbm, entries = figure(entries, EIRP), _without(entries, EIRP)
        unused += [] if _is_reached(printed_eirp_dbm, entries) else cells_under(row, EIRP)
    entries = _distance_in_heading(row, marks) | _with_field_strength_placed(entries) | _choices(row)
    entries |= _reported_value(row, marks, has_limit)
    entries = with_radiated_tune_up(entries, row, printed_eirp_dbm, marks)
    entries = with_open_powers(entries, row, printed_eirp_dbm, marks)
    entries = _with_two_meanings(_with_power_basis(entries, row), row) | carried(unused)
    return _with_directional_gain(entries, row) | _measured_density(row, marks)
