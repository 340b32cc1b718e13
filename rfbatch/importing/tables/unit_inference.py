"""The unit of a column that names none, settled by the table's own arithmetic."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import from_db
from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.blocks import Row
from rfbatch.importing.tables.records import figure
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.rules.exposure import FAR_FROM_CM

_MOST_DOUBTS = 4
_ROWS_TRIED = 30
_SLACK = 0.03  # reports round each step


def readings(field: Field) -> tuple[str, ...]:
    """The units that a column may be in, if it names none."""
    if field.unit and not (field.unit == "db" and field.role in roles.POWERS):
        return ()
    if field.role in (*roles.CONDUCTED, schema.EIRP):
        return ("dbm", "mw", "w")
    return (
        ("dbi", "linear") if field.role is schema.GAIN else ("cm", "mm", "m") if field.role is schema.DISTANCE else ()
    )


def fits(printed: tuple[float, float], unit: str | None, eirp_dbm: float, distance_cm: float) -> bool:
    """Whether a printed density is that of this EIRP."""
    if distance_cm <= 0 or abs(eirp_dbm) > 200:
        return False
    ours = from_db(eirp_dbm) / (4 * math.pi * distance_cm**2) / units.DENSITY[unit or "mw/cm2"].scale
    return bool(abs(ours - printed[0]) <= printed[1] / 2 + _SLACK * ours)


def _row_fits(fields: Sequence[Field], row: Row, marks: DecimalMarks, around: Entries) -> bool:
    powers, gain_dbi, others_db = [], figure(around, schema.GAIN), 0.0
    distance_cm, printed, eirps = figure(around, schema.DISTANCE) or FAR_FROM_CM, [], []
    for field, cell in zip(fields, row, strict=True):
        if not (number := cells.number_in(cell, marks)):
            continue
        value, unit = number[0], cells.unit_in(cell) or field.unit or ""
        if field.role in roles.CONDUCTED and unit in units.POWER:
            powers.append(units.POWER[unit].convert(value))
        elif field.role is schema.EIRP and unit in units.POWER and "erp" not in field.words:
            eirps.append(units.POWER[unit].convert(value))
        elif field.role is schema.GAIN and unit in units.GAIN:
            gain_dbi = units.GAIN[unit].convert(value)
        elif field.role is schema.DISTANCE and unit in units.CENTIMETRES:
            distance_cm = units.CENTIMETRES[unit].convert(value)
        elif field.role is schema.CABLE_LOSS:
            others_db -= value
        elif field.role is schema.DUTY and 1 < value <= 100:
            others_db += 10 * math.log10(value / 100)
        elif field.role is Other.DENSITY:
            printed.append((number, unit if unit in units.DENSITY else None))
    if any(map(math.isnan, powers)) or (powers and max(powers) - min(powers) > 4) or (powers and gain_dbi is None):
        return False
    eirp_dbm = max(powers) + (gain_dbi or 0) + others_db if powers else max(eirps, default=math.nan)
    if printed:
        return fits(*printed[0], eirp_dbm, distance_cm)
    return bool(powers and eirps) and abs(eirp_dbm - eirps[0]) < 0.06


def settled(fields: list[Field], rows: Sequence[Row], marks: DecimalMarks, around: Entries) -> dict[int, str]:
    """The unit of each doubtful column on which all the readings that fit the printed results best agree."""
    rows = rows[:_ROWS_TRIED]
    doubts = {
        index: options
        for index, field in enumerate(fields)
        if (options := readings(field))
        and any(cells.number_in(row[index], marks) and not cells.unit_in(row[index]) for row in rows)
    }
    if not doubts or len(doubts) > _MOST_DOUBTS:
        return {}
    scores = {}
    for choice in product(*doubts.values()):
        chosen = dict(zip(doubts, choice, strict=True))
        tried = [replace(field, unit=chosen.get(index, field.unit)) for index, field in enumerate(fields)]
        scores[choice] = sum(_row_fits(tried, row, marks, around) for row in rows)
    best = [choice for choice, score in scores.items() if score == max(scores.values()) and 2 * score >= len(rows)]
    agreed = zip(doubts, zip(*best, strict=True), strict=False)
    return {index: found[0] for index, found in agreed if len(set(found)) == 1}
