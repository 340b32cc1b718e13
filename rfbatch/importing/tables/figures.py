"""The figures of one transmission: its inputs, kept apart from the results that its row prints."""

import re
from dataclasses import replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB, from_db
from rfbatch.common.wording import plain, quoted
from rfbatch.importing.entries import Entries, ImportedEntry, to_fill
from rfbatch.importing.tables import cells, records, roles
from rfbatch.importing.tables.carrying import carried, unknown_choice
from rfbatch.importing.tables.inputs import SARS, inputs_in
from rfbatch.importing.tables.printed import HeadedCell, Row, cells_under, words_over
from rfbatch.importing.tables.records import figure, is_declared, magnitude, noted, tune_up_dbm
from rfbatch.reading.tables.cell_grammar import read_cell
from rfbatch.reading.tables.decimal_marks import CellError
from rfbatch.reading.tables.headings import Heading
from rfbatch.schema import CABLE_LOSS, DISTANCE, DUTY, EIRP, FIELD_STRENGTH, GAIN, MAX_TUNE_UP, MEASURED, TOLERANCE
from rfbatch.terms.chains import says_per_chain
from rfbatch.terms.headings import Other
from rfbatch.terms.text import folded
from rfbatch.terms.vocabulary import word_set

_DEEPEST_AVERAGING_DB = 20  # a duty cycle of 1 %
_WIDEST_MARGIN_DB = 2  # of a tune-up power over the value that was measured
_NEAREST_TEST_SITE_CM = 100
_EXCLUSION_LIMITS = (3.0, 7.5)  # of KDB 447498 D01, for 1-g and 10-g SAR
_EXCLUSION_WORDS = word_set("calc calculated calculation result value threshold thresholds")
_CONDUCTED_WORDS = word_set("conducted conduct conduction antenna port terminal connector input fed delivered")
_AFTER_DIGITS = re.compile(r" ?[^\d.,e+ -].*| ")


def _without(entries: Entries, *unwanted: schema.Column) -> Entries:
    return {column: entry for column, entry in entries.items() if column not in unwanted}


def _inputs_with_duty_once(row: Row) -> Entries:
    """Return a row's inputs: its burst power with the duty cycle, or else its time-averaged power with 100 %."""
    averages = [cell for cell in cells_under(row, *roles.POWERS) if cell.field.is_time_averaged]
    entries = inputs_in(row)
    if not averages or figure(entries, DUTY) == 100:
        return entries
    burst = inputs_in([cell for cell in row if cell not in averages])
    averaged = inputs_in([cell for cell in row if cell in averages or cell.role not in roles.POWERS])
    burst_dbm, averaged_dbm = tune_up_dbm(burst), tune_up_dbm(averaged)
    if burst_dbm is None and any(column in burst for column in schema.POWERS):  # it is left to fill
        return burst
    if burst_dbm is not None and averaged_dbm is not None and averaged_dbm > burst_dbm + ROUNDING_DB:
        return _without(averaged, DUTY)
    if burst_dbm is None or (is_declared(averaged) and not is_declared(burst)):
        note = "The document's power is already time-averaged, so the duty cycle is not applied again."
        return averaged | {DUTY: ImportedEntry(100.0, note)}
    is_same_kind = is_declared(burst) == is_declared(averaged)
    if averaged_dbm is None or not is_same_kind or not 0 <= burst_dbm - averaged_dbm < _DEEPEST_AVERAGING_DB:
        return burst
    note = "This duty cycle was calculated from the burst power and its time average."
    return {DUTY: ImportedEntry(round(100 * float(from_db(averaged_dbm - burst_dbm)), 2), note)} | burst


def _implied(entries: Entries, row: Row) -> Entries:
    """Return what the headings imply: the distance of a result, a power per chain, and the power of an unscaled SAR."""
    implied: Entries = {}
    if cell := next((cell for cell in cells_under(row, Other.DENSITY, Other.RESULT) if cell.field.at), None):
        entry = cells.read(cell.field.at, DISTANCE, None, cell.marks)[DISTANCE]
        implied[DISTANCE] = noted(entry, f"This distance was taken from the heading {quoted(cell.field.text)}.")
    powers = cells_under(row, *roles.CONDUCTED)
    own = [cell for cell in powers if not cell.field.port and says_per_chain(cell.field.text, is_of_power=True)]
    if own and not any(cell.field.is_total for cell in powers):
        implied |= records.per_chain(entries, f"{own[0].text} under {quoted(own[0].field.text)}")
    sars = {cell.field.words & {"measured", "reported"} for cell in cells_under(row, *SARS)}
    if sars == {frozenset({"measured"})} and (power_dbm := figure(entries, MEASURED)) is not None:
        note = "This is the measured power in the row of the measured SAR."
        implied[schema.SAR_MEASURED_AT] = ImportedEntry(power_dbm, note)
    return implied


def _two_meanings(entries: Entries, row: Row) -> Entries:
    """Return cells to fill, where a heading allows a meaning that the template's heading would hide."""
    powers = cells_under(row, *roles.POWERS)
    is_at_antenna = "antenna" in words_over(cells_under(row, MEASURED))
    is_in_watts = all(cell.unit in ("mw", "w") for cell in powers) and MAX_TUNE_UP not in entries
    has_bare_tolerance = any(not cell.unit for cell in cells_under(row, TOLERANCE))
    is_tested_at = words_over(cells_under(row, DISTANCE)) & {"test", "measured", "measurement"}
    is_timed = not powers and words_over(row) & {"period", "ton"}
    has_factor = any("duty" in cell.field.words and cell.unit == "db" for cell in row) and DISTANCE not in entries
    doubts = (
        (CABLE_LOSS, is_at_antenna or (MEASURED in entries and GAIN not in entries), "may be included in the power"),
        (TOLERANCE, powers and is_in_watts and has_bare_tolerance, "may be in dB or in the unit of the power"),
        (DISTANCE, is_tested_at and records.is_only_radiated(entries), "may be the measuring distance"),
        (DUTY, is_timed or has_factor, "may be that of the test signal only"),
    )
    return {
        column: to_fill(column, f"The document's value, {entries[column].value}, {doubt}.")
        for column, applies, doubt in doubts
        if applies and column in entries and entries[column].value
    }


def _with_field_strength_placed(entries: Entries) -> Entries:
    """Keep a field strength only where no power was measured. A long distance beside it is that of the test site."""
    if MEASURED in entries or FIELD_STRENGTH not in entries:
        return _without(entries, FIELD_STRENGTH, schema.MEASURED_AT)
    if (distance_cm := magnitude(entries, DISTANCE)) < _NEAREST_TEST_SITE_CM:
        return entries
    note = "The distance in the row of the field strength was read as the measurement distance."
    return _without(entries, DISTANCE) | {schema.MEASURED_AT: ImportedEntry(distance_cm / 100, note)}


def _choices(row: Row) -> Entries:
    """Read each choice as `run` does. One that cannot be read whole overrules the others of its column."""
    read: Entries = {}
    unknown: Entries = {}
    for column in roles.CHOICES:
        for cell in cells_under(row, column):
            try:
                if values := read_cell(cell.text, Heading("", frozenset(), column, None), cell.marks):
                    named = values.by_column[column].value
                    read[column] = ImportedEntry(", ".join(named) if isinstance(named, tuple) else str(named))
            except CellError:
                unknown |= unknown_choice(cell, column, unknown)
    return read | unknown


def _reported_value(row: Row, own_unit: str, has_limit: bool) -> Entries:
    """Return the row's printed result, for `run` to compare with its own. `own_unit` is from its column of units."""
    # Beside the limit of the SAR test exclusion stands its value, which labs also call a threshold.
    bare = [cell for cell in cells_under(row, None, Other.LIMIT, Other.IGNORED, Other.RESULT) if not cell.unit]
    exclusion_limits = [cell for cell in bare if cell.bound in _EXCLUSION_LIMITS]
    named = (cell for cell in bare if cell.field.words & _EXCLUSION_WORDS or "√" in cell.field.text)
    exclusion_values = [cell for cell in named if exclusion_limits and cell not in exclusion_limits]
    # A row may calculate a power last, and compare it with a limit in the same unit.
    limit_units = [limit.unit or "" for limit in cells_under(row, Other.LIMIT)]
    last_power = cells_under(row, *roles.CONDUCTED, EIRP)[1:][-1:]
    compared = [cell for cell in last_power if cell.unit in ("mw", "w") and cell.unit in limit_units]
    for cell in (*cells_under(row, Other.DENSITY), *cells_under(row, Other.RESULT), *exclusion_values, *compared):
        unit = units.REPORTED.get(cell.unit or own_unit)
        if cell.role is Other.DENSITY and not unit:
            unit = next(filter(None, map(units.DENSITY.get, limit_units)), None)
        if cell.number is not None and (unit or cell.role is Other.DENSITY or has_limit or cell in exclusion_values):
            digits = _AFTER_DIGITS.sub("", cells.bare(cell.text))
            if "," in digits and (number := cells.number_in(cell.text, cell.marks)):
                decimals = f"{number[1]:.12f}".rstrip("0").partition(".")[2]
                digits = f"{number[0]:.{len(decimals)}f}"
            return {schema.REPORTED_VALUE: ImportedEntry(f"{digits} {unit.label}" if unit else digits)}
    return {}


def _has_level(row: Row, level_dbm: float) -> bool:
    """Tell whether one of these cells gives this power, in whichever unit."""
    levels = ((cell.number, units.POWER.get(cell.unit or "")) for cell in row)
    return any(abs(unit.convert(each) - level_dbm) <= ROUNDING_DB for each, unit in levels if each is not None and unit)


def _is_called_conducted(row: Row) -> bool:
    return any(cell.field.port or cell.field.words & _CONDUCTED_WORDS for cell in cells_under(row, *roles.CONDUCTED))


def _tune_up_eirp(row: Row, tune_up_dbm: float, eirp_dbm: float) -> HeadedCell | None:
    """Return a tune-up power that rounds up the EIRP before it, and that the row then prints in mW with no gain."""
    later = row[max((index for index, cell in enumerate(row) if cell.role in (EIRP, GAIN)), default=len(row)) + 1 :]
    results = [cell for cell in cells_under(later, *roles.CONDUCTED, Other.RESULT) if cell.unit == "mw"]
    is_final = _has_level(results, tune_up_dbm) and not cells_under(later, Other.DENSITY)
    is_radiated = -ROUNDING_DB <= tune_up_dbm - eirp_dbm <= _WIDEST_MARGIN_DB and not _is_called_conducted(later)
    return next(iter(cells_under(later, MAX_TUNE_UP, Other.TUNE_UP)), None) if is_final and is_radiated else None


def _conducted_tune_up(entries: Entries, row: Row, eirp_dbm: float | None) -> Entries:
    """Return a conducted Max tune-up, where the row's maximum tune-up power is an EIRP."""
    measured_dbm, gain_dbi = figure(entries, MEASURED), figure(entries, GAIN)
    has_other_terms = entries.keys() & {schema.TARGET, schema.CHAINS, CABLE_LOSS, DUTY}
    if eirp_dbm is None or measured_dbm is None or gain_dbi is None or has_other_terms:
        return {}
    excess_db = eirp_dbm - measured_dbm - gain_dbi
    if MAX_TUNE_UP in entries:
        highest_dbm = magnitude(entries, MAX_TUNE_UP)
        cell = _tune_up_eirp(row, highest_dbm, eirp_dbm) if abs(excess_db) <= ROUNDING_DB and gain_dbi else None
    else:
        named = (cell for cell in cells_under(row, EIRP) if cell.field.words & {"tuneup", "tolerance"})
        highest_dbm, cell = (
            eirp_dbm,
            next(named, None) if excess_db > ROUNDING_DB and TOLERANCE not in entries else None,
        )
    if cell is None:
        return {}
    note = (
        f"The {cell.text} under {quoted(cell.field.text)} was read as a radiated power, which includes the antenna "
        f"gain. The gain of {plain(gain_dbi)} dBi was subtracted, so that it is not counted twice."
    )
    return {MAX_TUNE_UP: ImportedEntry(round(highest_dbm - gain_dbi, 4), note)}


def _marked_powers(entries: Entries, row: Row, eirp_dbm: float | None) -> Entries:
    """Mark the powers that may be an EIRP. A power beside its gain, or beside its EIRP, is a conducted one."""
    gain_dbi, measured = magnitude(entries, GAIN), cells_under(row, MEASURED)
    includes_gain = gain_dbi > 2 * ROUNDING_DB and _has_level(measured, magnitude(entries, MEASURED) - gain_dbi)
    is_conducted = cells_under(row, EIRP) or (cells_under(row, GAIN) and not includes_gain) or _is_called_conducted(row)
    own = {column: entries[column] for column in schema.CONDUCTED_POWERS if column in entries}
    return {each: replace(own[each], may_be_radiated=not is_conducted, printed_eirp_dbm=eirp_dbm) for each in own}


def entries_of(row: Row, has_limit: bool) -> Entries:
    """Return the figures and choices of a transmission. `has_limit` tells whether its table has a column of limits."""
    texts = {cells.bare(cell.text) for cell in row}
    if texts & {"calculated", "estimated"}:
        row = [replace(c, field=replace(c.field, role=Other.RESULT)) if c.role in SARS else c for c in row]
    entries, eirp_dbm = _inputs_with_duty_once(row), None
    unused = cells_under(row, None, Other.IGNORED) + [c for c in cells_under(row, Other.RESULT) if c.unit == "dbm"]
    is_conducted = any(figure(entries, column) is not None for column in schema.CONDUCTED_POWERS)
    is_only_measurement = MEASURED not in entries and "measured" in words_over(cells_under(row, EIRP))
    if FIELD_STRENGTH in entries or (is_conducted and not is_only_measurement):
        # The EIRP is then a result. It says something new only if the power and the gain do not reach it.
        eirp_dbm, entries = figure(entries, EIRP), _without(entries, EIRP)
        level_dbm, gain_db = tune_up_dbm(entries), records.net_gain_db(entries)
        if eirp_dbm is None or level_dbm is None or not eirp_dbm <= level_dbm + gain_db + ROUNDING_DB:
            unused += cells_under(row, EIRP)
    own_unit = next((units.spelling(folded(cell.text)) for cell in cells_under(row, Other.UNIT)), "")
    entries = _with_field_strength_placed(entries) | _choices(row) | _reported_value(row, own_unit, has_limit)
    entries |= _conducted_tune_up(entries, row, eirp_dbm)
    entries = _implied(entries, row) | entries | _marked_powers(entries, row, eirp_dbm)
    entries |= _two_meanings(entries, row) | carried(unused)
    if GAIN in entries and "directional" in words_over(cells_under(row, GAIN)):
        entries = records.with_chains_counted_once(entries | {GAIN: records.as_directional(entries[GAIN])})
    for cell in row if "measured density" in texts else ():  # the row's result is then an input
        if cell.role is Other.DENSITY or cell.field.words == {"value"}:
            entries |= cells.read(cell.text, schema.MEASURED_DENSITY, cell.field.unit or own_unit, cell.marks)
    return entries
