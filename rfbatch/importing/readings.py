"""Where a document leaves a power or a distance open, the result that it prints chooses the reading."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import TypeAlias

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, from_db, to_db
from rfbatch.common.wording import plain
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.prose.subjects import labels_of
from rfbatch.importing.tables.cell_values import magnitude
from rfbatch.importing.tables.records import figure, noted, tune_up_dbm
from rfbatch.importing.tables.unit_inference import ABSURD_LEVEL_DBM, is_rounding_of
from rfbatch.importing.terms.conducted import says_conducted
from rfbatch.rules.exposure import FAR_FROM_CM, far_field_mw_cm2, far_field_v_m
from rfbatch.rules.fcc.d01 import exclusion_value
from rfbatch.schema import CONDUCTED_POWERS, DISTANCE, DUTY, EIRP, GAIN, MEASURED, RADIO, REPORTED_VALUE, TOLERANCE
from rfbatch.terms.timing import timing_of

# The distances that reports use, in the order in which they are tried: the usual one, and then the stricter first.
_FAR_FIELD_CM = (FAR_FROM_CM, 5.0, 10.0, 15.0, 25.0, 30.0, 35.0, 40.0, 50.0, 60.0, 100.0)
_SAR_EXCLUSION_CM = (0.5, 1.0, 1.5, 2.0, 2.5)
# The largest last digit, as a part of the result, that can show a usual distance and any other distance.
_COARSE, _PRECISE = 0.5, 0.05
_SHARES_OF_A_SLOT = (1, 8 / 8.3)  # some labs leave out the guard period, and average one slot as 1:8.3
MILLIWATTS = {"mw": 1, "w": 1000}
_AS_EIRP = (
    "The document does not say whether this power is conducted or radiated. Its printed results agree only if the "
    "power is the EIRP, so no antenna gain is added. If it is a conducted power, move it to Measured or Max tune-up."
)
_WITHIN_EIRP = "The EIRP is the document's maximum tune-up power, which already includes the tolerance."

# A result from the time-averaged power and EIRP in mW, the distance in cm and the frequency in MHz.
_Formula: TypeAlias = Callable[[float, float, float, float], float]


def _density_mw_cm2(_power_mw: float, eirp_mw: float, distance_cm: float, _mhz: float) -> float:
    return far_field_mw_cm2(eirp_mw, distance_cm)


def _field_v_m(_power_mw: float, eirp_mw: float, distance_cm: float, _mhz: float) -> float:
    return far_field_v_m(eirp_mw, distance_cm)


def _exclusion_value(power_mw: float, _eirp_mw: float, distance_cm: float, mhz: float) -> float:
    return exclusion_value(power_mw, 10 * distance_cm, mhz)


@dataclass(frozen=True)
class _Result:
    """A printed result, in the unit of the formula that may have given it."""

    formula: _Formula
    value: float
    last_digit: float


def _printed_result(entries: Entries) -> tuple[float, float, str] | None:
    """Return the value, last digit and unit of a line's printed result."""
    digits, _, label = str(entries[REPORTED_VALUE].value if REPORTED_VALUE in entries else "").partition(" ")
    try:
        number = Decimal(digits)
    except InvalidOperation:
        return None
    if not number.is_finite() or not 0 < float(number) < math.inf:
        return None
    return float(number), 10.0 ** int(number.as_tuple().exponent), units.spelling(label)


def _results(entries: Entries) -> list[_Result]:
    """Return what a line's printed result may be. A power in mW shows neither a distance nor a radiated power."""
    if not (printed := _printed_result(entries)):
        return []
    value, last_digit, unit = printed
    if density := units.DENSITY.get(unit):
        return [_Result(_density_mw_cm2, value * density.scale, last_digit * density.scale)]
    formulas: dict[str, tuple[_Formula, ...]] = {"v/m": (_field_v_m,), "": (_density_mw_cm2, _exclusion_value)}
    return [_Result(formula, value, last_digit) for formula in formulas.get(unit, ())]


def _highest_mhz(entries: Entries) -> float:
    try:
        return float(str(entries[schema.FREQUENCY].value).rpartition("-")[2])
    except (KeyError, ValueError):
        return math.nan


def _conducted(entries: Entries) -> list[ImportedEntry]:
    return [entries[column] for column in CONDUCTED_POWERS if column in entries]


def _net_gain_db(entries: Entries) -> float:
    """Return what a line adds to its power for the EIRP, or NaN if its gain is unknown."""
    if not _conducted(entries):
        return 0
    gain_dbi = figure(entries, GAIN)
    return math.nan if gain_dbi is None else gain_dbi - (figure(entries, schema.CABLE_LOSS) or 0)


def _powers_mw(entries: Entries) -> list[float]:
    """Return the time-averaged powers from which a report may calculate: with the tolerance, or as measured."""
    percent = magnitude(entries, DUTY)
    duty_db = float(to_db(percent / 100)) if percent > 0 else 0
    levels = (tune_up_dbm(entries), figure(entries, MEASURED), figure(entries, EIRP))
    return [float(from_db(each + duty_db)) for each in levels if each is not None and abs(each) < ABSURD_LEVEL_DBM]


def _reproduced(entries: Entries, distance_cm: float, gain_db: float) -> list[_Result]:
    """Return the meanings of a line's printed result that follow from its power, with this distance and gain."""
    if distance_cm <= 0 or abs(gain_db) > ABSURD_LEVEL_DBM:
        return []
    factor, mhz = float(from_db(gain_db)) * (figure(entries, schema.REFLECTION) or 1), _highest_mhz(entries)
    return [
        result
        for result in _results(entries)
        if any(
            is_rounding_of(result.value, result.last_digit, result.formula(mw, mw * factor, distance_cm, mhz))
            for mw in _powers_mw(entries)
        )
    ]


def _shows_distance(rows: list[Entries], distance_cm: float) -> bool:
    """Tell whether all rows give their results at a distance. A gain that was left out must not pass for a distance."""
    is_near = distance_cm in _SAR_EXCLUSION_CM
    precision = _COARSE if distance_cm in (FAR_FROM_CM, schema.PORTABLE_DISTANCE_CM) else _PRECISE
    found = [
        [
            result
            for gain_db in {_net_gain_db(row), min(0, _net_gain_db(row))}
            for result in _reproduced(row, distance_cm, gain_db)
            if (result.formula is _exclusion_value) == is_near
        ]
        for row in rows
    ]
    return all(found) and any(each.last_digit <= precision * each.value for own in found for each in own)


def _distance_of(table: list[Entries]) -> float | None:
    rows = [row for row in table if _results(row) and _powers_mw(row)]
    return next((cm for cm in (*_SAR_EXCLUSION_CM, *_FAR_FIELD_CM) if _shows_distance(rows, cm)), None)


def _with_distances(lines: list[Transmission]) -> list[Transmission]:
    """Give the lines without a distance the one at which their table's results, or else their radio's, were found."""
    tables = defaultdict(list)
    for line in lines:
        if DISTANCE not in line.entries:
            tables[line.where].append(line.entries)
    by_table = {where: cm for where, rows in tables.items() if any(map(_results, rows)) and (cm := _distance_of(rows))}
    by_radio: dict[object, float] = {}
    for line in lines:
        if line.where in by_table:
            by_radio[_radio(line)] = min(by_table[line.where], by_radio.get(_radio(line), math.inf))
    done = []
    for line in lines:
        if DISTANCE not in line.entries and (cm := by_table.get(line.where) or by_radio.get(_radio(line))):
            note = f"No separation distance was found in the documents. Their printed results agree with {cm:g} cm."
            line = replace(line, entries=line.entries | {DISTANCE: ImportedEntry(cm, note)})
        done.append(line)
    return done


def _radio(line: Transmission) -> tuple[object, ...]:
    labels = (line.entries.get(column) for column in (schema.PRODUCT, schema.USE, RADIO))
    return tuple(label and label.value for label in labels)


def _may_be_eirp(entries: Entries) -> bool:
    """Tell whether nothing in a line says that its power is conducted, and none of its inputs is in doubt."""
    powers = _conducted(entries)
    is_open = bool(powers) and all(power.may_be_radiated and isinstance(power.value, float) for power in powers)
    has_gap = any(entries[column].value is None for column in (GAIN, TOLERANCE) if column in entries)
    return is_open and not has_gap and entries.keys().isdisjoint((schema.CHAINS, *schema.RADIATED_POWERS))


def _gives_far_field(entries: Entries, gain_db: float) -> bool:
    """Tell whether a gain gives a line's density or field. At 5 mm, a density is nearly equal to the D01 value."""
    distance_cm = figure(entries, DISTANCE) or 0
    if distance_cm < FAR_FROM_CM and any(result.formula is _exclusion_value for result in _results(entries)):
        return False
    return any(result.formula is not _exclusion_value for result in _reproduced(entries, distance_cm, gain_db))


def _as_eirp(entries: Entries) -> Entries:
    """Return a line with its highest power as the EIRP."""
    others = {column: entry for column, entry in entries.items() if column not in CONDUCTED_POWERS}
    if entries.keys().isdisjoint((schema.TARGET, schema.MAX_TUNE_UP)):
        return others | {EIRP: noted(entries[MEASURED], _AS_EIRP)}
    level_dbm = max(each for each in (tune_up_dbm(entries), figure(entries, MEASURED)) if each is not None)
    return others | {EIRP: ImportedEntry(round(level_dbm, 4), _AS_EIRP), TOLERANCE: ImportedEntry(0.0, _WITHIN_EIRP)}


def _with_eirps(lines: list[Transmission]) -> list[Transmission]:
    """Read a document's open powers as EIRP, if that reproduces all their results and adding the gain does not."""
    shown = [line for line in lines if _may_be_eirp(line.entries) and _results(line.entries)]
    agrees_as_read = all(_gives_far_field(line.entries, _net_gain_db(line.entries)) for line in shown)
    if agrees_as_read or not all(_gives_far_field(line.entries, 0) for line in shown):
        return lines
    tables = {line.where for line in shown}
    return [
        replace(line, entries=_as_eirp(line.entries)) if line.where in tables and _may_be_eirp(line.entries) else line
        for line in lines
    ]


def _without_derived_eirp(entries: Entries) -> Entries:
    """Keep the measured power and the gain in place of an EIRP that follows from them."""
    measured_dbm, eirp_dbm = figure(entries, MEASURED), figure(entries, EIRP)
    if measured_dbm is None or eirp_dbm is None or schema.CHAINS in entries:
        return entries
    follows = abs(measured_dbm + _net_gain_db(entries) - eirp_dbm) <= ROUNDING_DB
    return {column: entry for column, entry in entries.items() if not (follows and column is EIRP)}


def _with_implied_gain(entries: Entries) -> Entries:
    """Give a line without a gain the one between its lowest power and its printed EIRP, unless that is a loss."""
    printed = [power.printed_eirp_dbm for power in _conducted(entries) if power.printed_eirp_dbm is not None]
    levels = [level for column in CONDUCTED_POWERS if (level := figure(entries, column)) is not None]
    is_simple = entries.keys().isdisjoint((GAIN, schema.CHAINS, schema.CABLE_LOSS, DUTY))
    if not (printed and levels and is_simple) or max(printed) < min(levels):
        return entries
    note = (
        f"No antenna gain was found in the documents. This is the row's EIRP of {plain(round(max(printed), 2))} dBm "
        f"minus its power of {plain(round(min(levels), 2))} dBm."
    )
    return entries | {GAIN: ImportedEntry(round(max(printed) - min(levels), 2), note)}


def _gives_result(entries: Entries, percent: float) -> bool:
    """Tell whether a duty cycle gives a line's printed result, which may be its averaged power, EIRP or ERP."""
    averaged, gain_db = entries | {DUTY: ImportedEntry(percent)}, _net_gain_db(entries)
    value, last_digit, unit = _printed_result(entries) or (0, 0, "")
    if scale := MILLIWATTS.get(unit):
        added_db = (0, gain_db, gain_db - DIPOLE_GAIN_DBI) if abs(gain_db) < ABSURD_LEVEL_DBM else (0,)
        levels = (mw * from_db(db) / scale for mw in _powers_mw(averaged) for db in added_db)
        return any(is_rounding_of(value, last_digit, level) for level in levels)
    return bool(_reproduced(averaged, figure(entries, DISTANCE) or FAR_FROM_CM, gain_db))


def _with_slot_duty(entries: Entries) -> Entries:
    """Give a line such as "GPRS, 2 Tx slots" its duty cycle, if its printed result is time-averaged with it."""
    if DUTY in entries or REPORTED_VALUE not in entries:
        return entries
    radio, mode, channel = labels_of(entries)
    percent, _, is_stated = timing_of(radio, f"{mode} {channel}".strip())
    if not is_stated or _gives_result(entries, 100.0):
        return entries
    if not any(_gives_result(entries, percent * share) for share in _SHARES_OF_A_SLOT):
        return entries
    note = "The row names its time slots, and its printed result agrees only with their share of GSM's 8 slots."
    return entries | {DUTY: ImportedEntry(percent, note)}


def chosen_by_results(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> list[Transmission]:
    """Return the lines with the readings that reproduce their document's results. Any other line stays as it is."""
    is_conducted = any(says_conducted(sentence.text) for sentence in sentences)
    positions = defaultdict(list)
    for position, line in enumerate(lines):
        positions[line.file].append(position)
    rows = (_with_slot_duty(_with_implied_gain(_without_derived_eirp(line.entries))) for line in lines)
    done = [replace(line, entries=entries) for line, entries in zip(lines, rows, strict=True)]
    for own in positions.values():
        chosen = _with_distances([done[position] for position in own])
        for position, line in zip(own, chosen if is_conducted else _with_eirps(chosen), strict=True):
            done[position] = line
    return done
