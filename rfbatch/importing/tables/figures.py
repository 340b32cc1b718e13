"""The figures of one transmission, chosen among the cells of its row."""

import re
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.importing.entries import Entries, Entry
from rfbatch.importing.tables import cells, roles, unit_inference
from rfbatch.importing.tables.records import DIRECTIONAL, figure, noted, tune_up_dbm, with_chains_counted_once
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.importing.tables.understatement import without_shortfalls
from rfbatch.reading.tables.cell_grammar import choice_named
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import DUTY, EIRP, FIELD_STRENGTH, GAIN, MAX_TUNE_UP, MEASURED, TARGET, TOLERANCE, Column
from rfbatch.terms.text import folded

SAME_DB = 0.06
_WIDEST_TOLERANCE_DB = 6
_NEAREST_TEST_SITE_CM = 100
_SARS = (schema.SAR_1G, schema.SAR_10G)
_COPIED = (*roles.FIGURES, schema.CHAINS, schema.REFLECTION, schema.MEASURED_AT)


@dataclass(frozen=True)
class Cell:
    field: Field
    text: str
    note: str = ""

    @property
    def unit(self) -> str | None:
        return cells.unit_in(self.text) or self.field.unit

    @property
    def has_tolerance(self) -> bool:
        return re.search(r"\d ?(?:dbm)? ?\(?(?:±|\+ ?/? ?-|\+[\d.]+ ?/)", cells.bare(self.text)) is not None


def _read(cell: Cell, column: Column, marks: DecimalMarks) -> Entries:
    field, number = cell.field, cells.number_in(cell.text, marks)
    text = cell.text
    if column is DUTY and number and number[0] <= 1 and not cells.unit_in(text):
        if field.unit == "%":
            return {DUTY: Entry(None, f"{quoted(text)} may be a fraction or a percentage. Type it with its % sign.")}
        text, cell = f"{number[0] * 100:g}%", replace(cell, note=f"{quoted(text)} was read as a fraction.")
    entries = dict(
        cells.read(
            text, column, field.unit, marks, column is EIRP and "erp" in field.words and "eirp" not in field.words
        )
    )
    options = unit_inference.readings(field) if column is not TOLERANCE else ()
    is_decibels = cell.has_tolerance or (number and number[0] <= 0 and column is not schema.DISTANCE)
    if options and not cells.unit_in(text) and not is_decibels and entries[column].value is not None:
        choices = listed((units.ALL_UNITS[each].label for each in options), "or")
        return {
            column: Entry(None, f"{quoted(field.text)} gives {text}, which may be {choices}. Type it with its unit.")
        }
    if column is DUTY and isinstance(value := entries[DUTY].value, float) and value <= 1:
        entries[DUTY] = Entry(f"{value:g}%", entries[DUTY].note)
    if column is FIELD_STRENGTH and not cell.unit:
        return {column: Entry(None, f"{quoted(field.text)} gives {text} with no unit. Type it with its unit.")}
    if column is FIELD_STRENGTH and field.at:
        entries = cells.read(field.at, schema.MEASURED_AT, None, marks) | entries
    return {each: noted(entry, cell.note) for each, entry in entries.items()}


def _value(entries: Entries, column: Column) -> float:
    value = entries[column].value if column in entries else None
    found = float(value.rstrip("%")) if isinstance(value, str) and value.endswith("%") else figure(entries, column)
    return float("-inf") if found is None else found


def _one(own: list[Cell], column: Column, marks: DecimalMarks) -> Entries:
    """Of several cells for one column: those in the template's unit first, then the strictest."""
    if len(own) == 1:
        return _read(own[0], column, marks)
    read = [(cell, _read(cell, column, marks)) for cell in own]
    known = [(cell, entries) for cell, entries in read if _value(entries, column) > float("-inf")] or read
    direct = [each for each in known if column.units.get(each[0].unit or "", units.Unit("")).is_identity] or known
    pick = min if column in (schema.DISTANCE, schema.CABLE_LOSS) else max
    cell, entries = pick(direct, key=lambda each: _value(each[1], column))
    others = [other for other, found in known if abs(_value(found, column) - _value(entries, column)) > 2 * SAME_DB]
    if others:
        rest = listed(f"{other.text} under {quoted(other.field.text)}" for other in others[:3])
        entries[column] = noted(entries[column], f"From {quoted(cell.field.text)}; the row also gives {rest}.")
    return entries


def _listed(own: list[Cell], column: Column, marks: DecimalMarks) -> Entries:
    """One figure for each chain."""
    ports = dict.fromkeys(cell.field.port for cell in own)
    chains = [_one([cell for cell in own if cell.field.port == port], column, marks) for port in ports]
    gap = next((chain for chain in chains if column not in chain or chain[column].value is None), None)
    if gap or len(chains) == 1 or column not in (*schema.CONDUCTED_POWERS, GAIN):
        return gap or _one(own, column, marks)
    text = "; ".join(plain(_value(chain, column)) for chain in chains)
    note = f"{listed(ports)} were taken as chains that transmit at once."
    return chains[0] | {column: Entry(text, note), schema.CHAINS: Entry(float(len(chains)), note)}


def _column_of(cell: Cell, row: list[Cell], marks: DecimalMarks) -> Column:
    role, number = cell.field.role, cells.number_in(cell.text, marks)
    if role is Other.TUNE_UP and cells.is_spread(cell.text):
        return TOLERANCE
    if role in (Other.TUNE_UP, MEASURED, TOLERANCE) and cell.has_tolerance:
        return TARGET if role is not MEASURED or "measured" not in cell.field.words else MEASURED
    if role is TOLERANCE and number and cell.unit in units.POWER:
        is_power = cell.unit != "dbm" or not 0 <= number[0] <= _WIDEST_TOLERANCE_DB or "power" in cell.field.words
        return MAX_TUNE_UP if is_power else TOLERANCE
    is_ceiling = "max" in cell.field.words and cell.field.words <= {"max", "power", "output"}
    if role is MEASURED and is_ceiling and any(other.field.role is TARGET for other in row):
        return MAX_TUNE_UP
    if role is not Other.TUNE_UP:
        assert isinstance(role, Column)
        return role

    def level(column: Column) -> float | None:
        own = [other for other in row if other.field.role is column]
        return figure(_one(own, column, marks), column) if own else None

    own_dbm, highest, tolerance = (
        figure(_read(cell, MAX_TUNE_UP, marks), MAX_TUNE_UP),
        level(MAX_TUNE_UP),
        level(TOLERANCE),
    )
    if own_dbm is None or level(TARGET) is not None:
        return MAX_TUNE_UP
    if highest is not None:
        return TARGET if own_dbm < highest - SAME_DB else MAX_TUNE_UP
    measured = level(MEASURED)
    is_sum = measured is not None and tolerance is not None and abs(measured + tolerance - own_dbm) <= SAME_DB
    return TARGET if tolerance and not is_sum else MAX_TUNE_UP


def _inputs(row: list[Cell], marks: DecimalMarks) -> Entries:
    by_column: dict[Column, list[Cell]] = {}
    for cell in (each for each in row if each.field.role in _COPIED):
        by_column.setdefault(_column_of(cell, row, marks), []).append(cell)
    entries: Entries = {}
    for column, own in by_column.items():
        if column is MEASURED and (TARGET in by_column or MAX_TUNE_UP in by_column):
            own = [cell for cell in own if "average" in cell.field.words] or own
        if column is MEASURED and MAX_TUNE_UP in by_column:
            own = [cell for cell in own if cell.field.words != {"p"}]  # a step of the calculation
        if column in _SARS:
            own = [cell for cell in own if "measured" not in cell.field.words] or own
            own = [cell for cell in own if cells.is_figure(cell.text)]
        by_port = [cell for cell in own if cell.field.port]
        if own:
            found = _listed(by_port, column, marks) if by_port else _one(own, column, marks)
            entries = found | entries | {each: found[each] for each in found if each is column}
    tolerance, measured = figure(entries, TOLERANCE), figure(entries, MEASURED)
    is_in_dbm = any(c.unit == "dbm" and not cells.is_spread(c.text) for c in by_column.get(TOLERANCE, ()))
    is_alone = by_column.keys().isdisjoint((TARGET, MAX_TUNE_UP))
    if is_in_dbm and is_alone and tolerance is not None and measured is not None and 0 <= tolerance - measured <= 2:
        note = f"{plain(tolerance)} dBm may be the tolerance or the maximum. Type it here or under Max tune-up."
        entries[TOLERANCE] = Entry(None, note)
    is_upper = any({"tuneup", "tolerance"} & c.field.words for c in by_column.get(EIRP, ()) if not c.has_tolerance)
    if is_upper and by_column.keys().isdisjoint(schema.CONDUCTED_POWERS):
        entries[TOLERANCE] = Entry(0.0, "The EIRP includes the tolerance.")
    return entries


def _with_duty_once(row: list[Cell], marks: DecimalMarks) -> Entries:
    averaged = [cell for cell in row if cell.field.role in roles.POWERS and cell.field.is_time_averaged]
    entries = _inputs(row, marks)
    if not averaged or _value(entries, DUTY) == 100:
        return entries
    burst = _inputs([cell for cell in row if cell not in averaged], marks)
    mean = _inputs([cell for cell in row if cell in averaged or cell.field.role not in roles.POWERS], marks)
    is_declared = [bool(each.keys() & {TARGET, MAX_TUNE_UP}) for each in (burst, mean)]
    if tune_up_dbm(burst) is None or is_declared == [False, True]:
        return mean | {DUTY: Entry(100.0, "The power is already time-averaged, so no duty cycle is applied again.")}
    for column in schema.CONDUCTED_POWERS if DUTY not in burst else ():
        high, low = figure(burst, column), figure(mean, column)
        if high is not None and low is not None and -20 < low - high <= 0:
            note = f"From the time-averaged power, {plain(round(high - low, 2))} dB below the burst power."
            return burst | {DUTY: Entry(round(100 * float(from_db(low - high)), 2), note)}
    return burst


def _reported(row: list[Cell], marks: DecimalMarks, has_limit: bool) -> Entries:
    named = next((cell.text for cell in row if cell.field.role is Other.UNIT), "")
    for role in (Other.DENSITY, Other.RESULT):
        for cell in row:
            if cell.field.role is role and (number := cells.number_in(cell.text, marks)):
                unit = units.REPORTED.get(cell.unit or units.spelling(named))
                digits = re.sub(r" ?[^\d.,e+ -].*| ", "", cells.bare(cell.text))
                if "," in digits:
                    digits = f"{number[0]:.{len(f'{number[1]:.12f}'.rstrip('0')) - 2 if number[1] < 1 else 0}f}"
                if unit or role is Other.DENSITY or has_limit:
                    return {schema.REPORTED_VALUE: Entry(f"{digits} {unit.label if unit else ''}".strip())}
    return {}


def _fits_duty(percent: float, entries: Entries, row: list[Cell], marks: DecimalMarks) -> bool:
    """Whether the row's printed density, or else a power derived in mW, is that of this duty cycle."""
    if (level := tune_up_dbm(entries)) is None or percent <= 0:
        return False
    level += float(to_db(percent / 100))
    gain = (figure(entries, GAIN) or 0) - (figure(entries, schema.CABLE_LOSS) or 0)
    for cell in row:
        if not (printed := cells.number_in(cell.text, marks)):
            continue
        if cell.field.role is Other.DENSITY:
            unit = cell.unit if cell.unit in units.DENSITY else None
            eirp_dbm = level + gain + float(to_db(figure(entries, schema.REFLECTION) or 1))
            return unit_inference.fits(printed, unit, eirp_dbm, figure(entries, schema.DISTANCE) or FAR_FROM_CM)
    derived = {frozenset({"p"}): level, frozenset({"eirp"}): level + gain}
    return any(
        abs(units.POWER["mw"].convert(number[0]) - derived[cell.field.words]) <= SAME_DB
        for cell in row
        if cell.unit == "mw" and cell.field.words in derived and (number := cells.number_in(cell.text, marks))
    )


def _settled_duty(entries: Entries, row: list[Cell], marks: DecimalMarks) -> Entries:
    """The printed result tells whether 0.5 is a fraction, and whether an average power holds the duty cycle."""
    given = next((cells.number_in(cell.text, marks) for cell in row if cell.field.role is DUTY), None)
    if given and DUTY in entries and entries[DUTY].value is None:
        fitting = [each for each in (given[0], 100 * given[0]) if each <= 100 and _fits_duty(each, entries, row, marks)]
        if len(fitting) == 1:
            return {DUTY: Entry(f"{fitting[0]:g}%", "The printed result fits only this reading.")}
    is_average = any(cell.field.role in roles.POWERS and "average" in cell.field.words for cell in row)
    duty = _value(entries, DUTY)
    if is_average and duty > 0 and _fits_duty(100, entries, row, marks) and not _fits_duty(duty, entries, row, marks):
        return {DUTY: Entry(100.0, "The printed result shows that the average power holds the duty cycle.")}
    return {}


def entries_of(row: list[Cell], marks: DecimalMarks, has_limit: bool) -> Entries:
    """From the cells that are not empty."""
    if any(cells.bare(cell.text) in ("calculated", "estimated") for cell in row):
        row = [replace(c, field=replace(c.field, role=Other.RESULT)) if c.field.role in _SARS else c for c in row]
    entries = _with_duty_once(row, marks)
    sars = [cell for cell in row if cell.field.role in _SARS]
    is_unscaled = sars and all("measured" in c.field.words and "reported" not in c.field.words for c in sars)
    if is_unscaled and (power := figure(entries, MEASURED)) is not None:
        entries.setdefault(schema.SAR_MEASURED_AT, Entry(power, "The measured power beside the measured SAR."))
    is_measured = any(cell.field.role is EIRP and "measured" in cell.field.words for cell in row)
    is_conducted = any(figure(entries, column) is not None for column in schema.CONDUCTED_POWERS)
    printed_eirp = None
    # Whichever of these follows from another is a result.
    if FIELD_STRENGTH in entries or (is_conducted and (MEASURED in entries or not is_measured)):
        printed_eirp = figure(entries, EIRP)
        entries.pop(EIRP, None)
    if MEASURED in entries and FIELD_STRENGTH in entries:
        entries.pop(FIELD_STRENGTH)
    if FIELD_STRENGTH not in entries:
        entries.pop(schema.MEASURED_AT, None)
    elif (distance_cm := figure(entries, schema.DISTANCE) or 0) >= _NEAREST_TEST_SITE_CM:
        entries[schema.MEASURED_AT] = Entry(distance_cm / 100, "The distance beside the field strength.")
        del entries[schema.DISTANCE]
    for cell in row:
        role = cell.field.role
        if cell.field.at and role in (Other.DENSITY, Other.RESULT) and schema.DISTANCE not in entries:
            entry = cells.read(cell.field.at, schema.DISTANCE, None, marks)[schema.DISTANCE]
            entries[schema.DISTANCE] = noted(entry, f"From the heading {quoted(cell.field.text)}.")
        if isinstance(role, Column) and role in roles.CHOICES and (choice := choice_named(cell.text, role)):
            entries[role] = Entry(choice)
    entries |= _settled_duty(entries, row, marks) | _reported(row, marks, has_limit)
    entries = without_shortfalls(entries, [(cell.field, cell.text) for cell in row], printed_eirp, marks)
    if GAIN in entries and any(cell.field.role is GAIN and "directional" in cell.field.words for cell in row):
        entries = with_chains_counted_once(entries | {GAIN: noted(entries[GAIN], DIRECTIONAL)})
    if any(cells.bare(cell.text) == "measured density" for cell in row):
        named = next((units.spelling(folded(cell.text)) for cell in row if cell.field.role is Other.UNIT), None)
        for cell in (each for each in row if each.field.role is Other.DENSITY or each.field.words == {"value"}):
            entries |= cells.read(cell.text, schema.MEASURED_DENSITY, cell.field.unit or named, marks)
    return entries
