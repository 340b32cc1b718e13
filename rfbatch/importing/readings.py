"""Where a document leaves a power or a distance open, the result that it prints chooses the reading."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from rfbatch import schema
from rfbatch.assessment.powers import averaged_eirp_mw
from rfbatch.common import units
from rfbatch.common.wording import plain
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, grouped, labels_of, text_of
from rfbatch.importing.tables.records import figure, is_declared, magnitude, net_gain_db, noted, tune_up_dbm
from rfbatch.rules.exposure import FAR_FROM_CM, far_field_mw_cm2, far_field_v_m
from rfbatch.schema import CONDUCTED_POWERS, DISTANCE, DUTY, EIRP, GAIN, MEASURED, REPORTED_VALUE, TOLERANCE
from rfbatch.terms.chains import says_correlated
from rfbatch.terms.timing import timing_of
from rfbatch.terms.together import has_condition, has_denial

# The distances that reports use, in the order in which they are tried: the usual one, and then the stricter first.
_FAR_FIELD_CM = (FAR_FROM_CM, 5.0, 10.0, 15.0, 25.0, 30.0, 35.0, 40.0, 50.0, 60.0, 100.0)
# The largest last digit, as a part of the result, that can show a usual distance and any other distance.
_COARSE, _PRECISE = 0.5, 0.05
_SHARES_OF_A_SLOT = (1, 8 / 8.3)  # some labs leave out the guard period, and average one slot as 1:8.3
_STEP_ROUNDING = 0.03  # of a result, because reports round each step
_ABSURD_LEVEL_DBM = 200
_CONDUCTED_POWER = (
    r"\bconducted (?:\S+ ){0,3}power|\bpower \(?conducted"
    r"|\bpower (?:\S+ ){0,2}(?:to|into|at) (?:the )?antenna|\bantenna (?:input|port|terminal) power"
)
_AS_EIRP = (
    "The document does not say whether this power is conducted or radiated. Its printed results agree only if the "
    "power is the EIRP, so no antenna gain is added. If it is a conducted power, move it to Measured or Max tune-up."
)
_IMPLIED_GAIN = "The documents give no antenna gain. This is the row's EIRP of {} dBm minus its power of {} dBm."
_WITHIN_EIRP = "The EIRP is the document's maximum tune-up power, which already includes the tolerance."


class _Result(NamedTuple):
    value: float
    last_digit: float
    unit: str


def _printed_result(row: Entries) -> _Result | None:
    """Return a row's printed density or field. At a few millimetres, a bare figure may be the value of D01."""
    digits, _, label = str(row[REPORTED_VALUE].value if REPORTED_VALUE in row else "").partition(" ")
    unit = units.spelling(label) or ("mw/cm2" if _distance_cm(row) >= FAR_FROM_CM else "")
    is_result = unit in (*units.DENSITY, "v/m") and re.fullmatch(r"(?i)\d*\.?\d+(?:e[-+]?\d\d?)?", digits)
    if not is_result or not 0 < float(digits) < math.inf or tune_up_dbm(row) is None:
        return None
    return _Result(float(digits), 10.0 ** int(Decimal(digits).as_tuple().exponent), unit)


def _distance_cm(row: Entries) -> float:
    return figure(row, DISTANCE) or FAR_FROM_CM


def _conducted(row: Entries) -> list[ImportedEntry]:
    return [row[column] for column in CONDUCTED_POWERS if column in row]


def _reproduces(row: Entries, cm: float | None, gain_db: float) -> bool:
    """Tell whether a row's tune-up or measured power gives its printed result, rounded or with digits cut off."""
    if not (result := _printed_result(row)) or not cm:
        return False
    percent, density = max(magnitude(row, DUTY), 0) or 100, units.DENSITY.get(result.unit)
    for level_dbm in (tune_up_dbm(row), figure(row, MEASURED), figure(row, EIRP)):
        if level_dbm is not None and abs(level_dbm) + abs(gain_db) < _ABSURD_LEVEL_DBM:
            eirp_mw = averaged_eirp_mw(level_dbm, percent, gain_db) * (figure(row, schema.REFLECTION) or 1)
            ours = far_field_mw_cm2(eirp_mw, cm) / density.scale if density else far_field_v_m(eirp_mw, cm)
            slack = _STEP_ROUNDING * ours
            if -result.last_digit / 2 - slack <= ours - result.value < result.last_digit + slack:
                return True
    return False


def _distance_of(table: Sequence[Transmission]) -> float | None:
    """Return the distance at which all rows give their results. A gain that was left out must not pass for one."""
    shown = [(line.entries, result) for line in table if (result := _printed_result(line.entries))]
    for cm in _FAR_FIELD_CM:
        precision = _COARSE if cm == FAR_FROM_CM else _PRECISE
        if any(result.last_digit <= precision * result.value for _, result in shown) and all(
            _reproduces(row, cm, net_gain_db(row)) or _reproduces(row, cm, min(0, net_gain_db(row))) for row, _ in shown
        ):
            return cm
    return None


def _choose_distances(lines: Sequence[Transmission]) -> None:
    """Give the lines without a distance the one at which their table's results, or else their radio's, were found."""
    tables = grouped((line for line in lines if DISTANCE not in line.entries), lambda line: line.where)
    by_table = {where: cm for where, own in tables.items() if (cm := _distance_of(own))}
    for own in grouped(lines, lambda line: line.labels(schema.PRODUCT, schema.USE, schema.RADIO)).values():
        nearest_cm = min((by_table[line.where] for line in own if line.where in by_table), default=None)
        for line in own:
            if cm := by_table.get(line.where, nearest_cm):
                note = f"No separation distance was found in the documents. Their printed results agree with {cm:g} cm."
                line.entries.setdefault(DISTANCE, ImportedEntry(cm, note))


def _may_be_eirp(row: Entries) -> bool:
    """Tell whether nothing in a row says that its power is conducted, and none of its inputs is in doubt."""
    powers = _conducted(row)
    is_open = bool(powers) and all(power.may_be_radiated and isinstance(power.value, float) for power in powers)
    has_gap = any(row[column].value is None for column in (GAIN, TOLERANCE) if column in row)
    return is_open and not has_gap and row.keys().isdisjoint((schema.CHAINS, *schema.RADIATED_POWERS))


def _choose_eirps(lines: Sequence[Transmission]) -> None:
    """Read a document's open powers as EIRP, if that reproduces all their results and adding the gain does not."""
    open_lines = [line for line in lines if _may_be_eirp(line.entries)]
    shown = [line for line in open_lines if _printed_result(line.entries)]
    rows = [(line.entries, figure(line.entries, DISTANCE)) for line in shown]
    agrees_as_read = all(_reproduces(row, cm, net_gain_db(row)) for row, cm in rows)
    is_eirp = not agrees_as_read and all(_reproduces(row, cm, 0) for row, cm in rows)
    tables = {line.where for line in shown if is_eirp}
    for row in (line.entries for line in open_lines if line.where in tables):
        if is_declared(row):
            row[EIRP] = ImportedEntry(round(tune_up_dbm(row) or 0, 4), _AS_EIRP)
            row[TOLERANCE] = ImportedEntry(0.0, _WITHIN_EIRP)
        else:
            row[EIRP] = noted(row[MEASURED], _AS_EIRP)
        for column in CONDUCTED_POWERS:
            row.pop(column, None)


def _choose_gain(row: Entries) -> None:
    """Give a row without a gain the one between its lowest power and its printed EIRP, unless that is a loss."""
    printed = [power.printed_eirp_dbm for power in _conducted(row) if power.printed_eirp_dbm is not None]
    levels = [level for column in CONDUCTED_POWERS if (level := figure(row, column)) is not None]
    is_simple = row.keys().isdisjoint((GAIN, schema.CHAINS, schema.CABLE_LOSS, DUTY))
    if printed and levels and is_simple and max(printed) >= min(levels):
        note = _IMPLIED_GAIN.format(plain(round(max(printed), 2)), plain(round(min(levels), 2)))
        row[GAIN] = ImportedEntry(round(max(printed) - min(levels), 2), note)


def _choose_duty(row: Entries) -> None:
    """Give a row the duty cycle of its time slots, or 100 % in place of its own, if only that gives its result."""
    cm, gain_db = _distance_cm(row), net_gain_db(row)
    if not _printed_result(row) or _reproduces(row, cm, gain_db):
        return
    radio, mode, channel = labels_of(row)
    percent, _, is_stated = timing_of(radio, f"{mode} {channel}".strip())
    note = "The row names its time slots, and its printed result agrees only with their share of GSM's 8 slots."
    if DUTY in row:
        percent, is_stated, note = 100.0, True, "The document's result does not apply its duty cycle to this power."
    averaged = (row | {DUTY: ImportedEntry(percent * share)} for share in _SHARES_OF_A_SLOT)
    if is_stated and any(_reproduces(each, cm, gain_db) for each in averaged):
        row[DUTY] = ImportedEntry(percent, note)


def _choose_signals(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Take the text's plain word that the chains are uncorrelated, where a row's result has no gain of the array."""
    claims = [each for each in sentences if each.says("correlated") and not has_condition(each.text)]
    is_plain = claims and not any(each.says(r"\bcorrelated") or has_denial(each.text) for each in claims)
    for row in rows if is_plain and not any(says_correlated(each.text) for each in sentences) else ():
        has_chains = schema.CHAINS in row or any(";" in text_of(row, column) for column in CONDUCTED_POWERS)
        if has_chains and _reproduces(row, _distance_cm(row), net_gain_db(row)):
            note = f"The text says {claims[0].cited}, and the printed result agrees."
            row.setdefault(schema.MIMO, ImportedEntry("Uncorrelated", note))


def choose_by_results(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> None:
    """Give the lines the readings that reproduce their document's results. Any other line stays as it is."""
    for line in lines:
        _choose_gain(line.entries)
        _choose_duty(line.entries)
    _choose_signals([line.entries for line in lines], sentences)
    is_conducted = any(sentence.says(_CONDUCTED_POWER) for sentence in sentences)
    for own in grouped(lines, lambda line: line.file).values():
        _choose_distances(own)
        if not is_conducted:
            _choose_eirps(own)
