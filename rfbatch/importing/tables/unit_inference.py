"""The unit of a column that names none, worked out from the table's own arithmetic."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import ROUNDING_DB, from_db
from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.printed import TextRow
from rfbatch.importing.tables.records import figure
from rfbatch.importing.tables.roles import Field
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.rules.exposure import FAR_FROM_CM, far_field_mw_cm2
from rfbatch.terms.headings import Other, Role

_POSSIBLE_UNITS: dict[Role | None, tuple[str, ...]] = {
    **dict.fromkeys((*roles.CONDUCTED, schema.EIRP), ("dbm", "mw", "w")),
    schema.GAIN: ("dbi", "linear"),
    schema.DISTANCE: ("cm", "mm", "m"),
}
_MOST_COLUMNS_IN_DOUBT = 4
_ROWS_TRIED = 30
_STEP_ROUNDING = 0.03  # of a result, because reports round each step
_WIDEST_POWER_SPREAD_DB = 4  # between the measured, target and maximum power of one row
ABSURD_LEVEL_DBM = 200


@dataclass(frozen=True)
class _Number:
    """A number in a row, in the unit that is being tried."""

    field: Field
    value: float
    last_digit: float
    unit: str


def possible_units(field: Field) -> tuple[str, ...]:
    """Return the units that a column may be in, if it names none. A power "in dB" names none."""
    has_unit = field.unit and not (field.unit == "db" and field.role in roles.POWERS)
    return () if has_unit else _POSSIBLE_UNITS.get(field.role, ())


def is_rounding_of(printed: float, last_digit: float, ours: float) -> bool:
    """Tell whether a printed result is our value, rounded or with its further digits cut off."""
    slack = _STEP_ROUNDING * ours
    return bool(-last_digit / 2 - slack <= ours - printed < last_digit + slack)


def is_density_of(printed: tuple[float, float], unit: str | None, eirp_dbm: float, distance_cm: float) -> bool:
    """Tell whether a printed density, given as its value and last digit, is that of this EIRP."""
    if distance_cm <= 0 or abs(eirp_dbm) > ABSURD_LEVEL_DBM:
        return False
    scale = units.DENSITY.get(unit or "", units.DENSITY["mw/cm2"]).scale
    return is_rounding_of(*printed, far_field_mw_cm2(from_db(eirp_dbm), distance_cm) / scale)


def _under(numbers: list[_Number], *wanted: Role) -> list[_Number]:
    return [number for number in numbers if number.field.role in wanted]


def _converted(numbers: Iterable[_Number], known: Mapping[str, units.Unit]) -> list[float]:
    return [known[number.unit].convert(number.value) for number in numbers if number.unit in known]


def _derived_eirp_dbm(powers_dbm: list[float], numbers: list[_Number], stated: Entries) -> float | None:
    """Return the time-averaged EIRP of a row's conducted powers, or None if they disagree or have no gain."""
    *_, gain_dbi = figure(stated, schema.GAIN), *_converted(_under(numbers, schema.GAIN), units.GAIN)
    if gain_dbi is None or any(map(math.isnan, powers_dbm)):
        return None
    if max(powers_dbm) - min(powers_dbm) > _WIDEST_POWER_SPREAD_DB:
        return None
    loss_db = sum(loss.value for loss in _under(numbers, schema.CABLE_LOSS))
    duty_db = sum(10 * math.log10(duty.value / 100) for duty in _under(numbers, schema.DUTY) if 1 < duty.value <= 100)
    return max(powers_dbm) + gain_dbi - loss_db + duty_db


def _adds_up(numbers: list[_Number], stated: Entries) -> bool:
    """Tell whether a row's inputs give its printed density, or else its printed EIRP."""
    powers_dbm = _converted(_under(numbers, *roles.CONDUCTED), units.POWER)
    eirps = [number for number in _under(numbers, schema.EIRP) if "erp" not in number.field.words]
    eirps_dbm = _converted(eirps, units.POWER)
    eirp_dbm = _derived_eirp_dbm(powers_dbm, numbers, stated) if powers_dbm else max(eirps_dbm, default=None)
    if eirp_dbm is None:
        return False
    if density := next(iter(_under(numbers, Other.DENSITY)), None):
        distances_cm = _converted(_under(numbers, schema.DISTANCE), units.CENTIMETRES)
        distance_cm = distances_cm[-1] if distances_cm else figure(stated, schema.DISTANCE) or FAR_FROM_CM
        return is_density_of((density.value, density.last_digit), density.unit, eirp_dbm, distance_cm)
    return bool(powers_dbm and eirps_dbm) and abs(eirp_dbm - eirps_dbm[0]) < ROUNDING_DB


def _numbers(row: TextRow, fields: list[Field], marks: DecimalMarks) -> list[_Number]:
    return [
        _Number(field, *number, cells.unit_in(cell) or field.unit or "")
        for field, cell in zip(fields, row, strict=True)
        if (number := cells.number_in(cell, marks))
    ]


def _columns_in_doubt(fields: list[Field], rows: Sequence[TextRow], marks: DecimalMarks) -> dict[int, tuple[str, ...]]:
    """Return the possible units of each column in which a number stands without a unit."""
    return {
        index: possible
        for index, field in enumerate(fields)
        if (possible := possible_units(field))
        and any(cells.number_in(row[index], marks) and not cells.unit_in(row[index]) for row in rows)
    }


def inferred_units(
    fields: list[Field], rows: Sequence[TextRow], marks: DecimalMarks, stated: Entries
) -> dict[int, str]:
    """Return, by column, each unit that all the best choices of units share. A choice must explain half the rows."""
    rows = rows[:_ROWS_TRIED]
    doubts = _columns_in_doubt(fields, rows, marks)
    if not doubts or len(doubts) > _MOST_COLUMNS_IN_DOUBT:
        return {}
    choices = [dict(zip(doubts, choice, strict=True)) for choice in product(*doubts.values())]
    scores = []
    for choice in choices:
        tried = [replace(field, unit=choice.get(index, field.unit)) for index, field in enumerate(fields)]
        scores.append(sum(_adds_up(_numbers(row, tried, marks), stated) for row in rows))
    if 2 * max(scores) < len(rows):
        return {}
    best, *equals = (choice for choice, score in zip(choices, scores, strict=True) if score == max(scores))
    return {index: unit for index, unit in best.items() if all(other[index] == unit for other in equals)}
