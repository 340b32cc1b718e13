"""Where a document leaves a power or a distance open, the result that it prints chooses the reading."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import from_db
from rfbatch.common.wording import plain
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.prose.subjects import labels_of
from rfbatch.importing.tables.cell_values import magnitude
from rfbatch.importing.tables.records import figure, is_declared, net_gain_db, noted, tune_up_dbm
from rfbatch.rules.exposure import FAR_FROM_CM, far_field_mw_cm2, far_field_v_m
from rfbatch.schema import CONDUCTED_POWERS, DISTANCE, DUTY, EIRP, GAIN, MEASURED, RADIO, REPORTED_VALUE, TOLERANCE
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
_WITHIN_EIRP = "The EIRP is the document's maximum tune-up power, which already includes the tolerance."


class _Result(NamedTuple):
    value: float
    last_digit: float
    unit: str


def _printed_result(entries: Entries) -> _Result | None:
    """Return a line's printed density or field. At a few millimetres, a bare figure may be the value of D01."""
    digits, _, label = str(entries[REPORTED_VALUE].value if REPORTED_VALUE in entries else "").partition(" ")
    is_far = (figure(entries, DISTANCE) or FAR_FROM_CM) >= FAR_FROM_CM
    unit = units.spelling(label) or ("mw/cm2" if is_far else "")
    try:
        number = Decimal(digits)
    except InvalidOperation:
        return None
    if unit not in (*units.DENSITY, "v/m") or not 0 < float(number) < math.inf or tune_up_dbm(entries) is None:
        return None
    return _Result(float(number), 10.0 ** int(number.as_tuple().exponent), unit)


def _conducted(entries: Entries) -> list[ImportedEntry]:
    return [entries[column] for column in CONDUCTED_POWERS if column in entries]


def _reproduces(entries: Entries, distance_cm: float | None, gain_db: float) -> bool:
    """Tell whether a line's tune-up or measured power gives its printed result, rounded or with digits cut off."""
    if not (result := _printed_result(entries)) or not distance_cm:
        return False
    percent = magnitude(entries, DUTY)
    factor = (percent / 100 if percent > 0 else 1) * (figure(entries, schema.REFLECTION) or 1)
    for level_dbm in (tune_up_dbm(entries), figure(entries, MEASURED), figure(entries, EIRP)):
        if level_dbm is not None and abs(level_dbm + gain_db) < _ABSURD_LEVEL_DBM:
            eirp_mw = float(from_db(level_dbm + gain_db)) * factor
            if density := units.DENSITY.get(result.unit):
                ours = far_field_mw_cm2(eirp_mw, distance_cm) / density.scale
            else:
                ours = far_field_v_m(eirp_mw, distance_cm)
            slack = _STEP_ROUNDING * ours
            if -result.last_digit / 2 - slack <= ours - result.value < result.last_digit + slack:
                return True
    return False


def _distance_of(table: list[Entries]) -> float | None:
    """Return the distance at which all rows give their results. A gain that was left out must not pass for one."""
    shown = [(row, result) for row in table if (result := _printed_result(row))]
    for cm in _FAR_FIELD_CM:
        precision = _COARSE if cm == FAR_FROM_CM else _PRECISE
        if any(result.last_digit <= precision * result.value for _, result in shown) and all(
            _reproduces(row, cm, net_gain_db(row)) or _reproduces(row, cm, min(0, net_gain_db(row))) for row, _ in shown
        ):
            return cm
    return None


def _with_distances(lines: list[Transmission]) -> list[Transmission]:
    """Give the lines without a distance the one at which their table's results, or else their radio's, were found."""
    tables = defaultdict(list)
    for line in lines:
        if DISTANCE not in line.entries:
            tables[line.where].append(line.entries)
    by_table = {where: cm for where, rows in tables.items() if (cm := _distance_of(rows))}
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


def _as_eirp(entries: Entries) -> Entries:
    """Return a line with its highest power as the EIRP."""
    others = {column: entry for column, entry in entries.items() if column not in CONDUCTED_POWERS}
    if not is_declared(entries):
        return others | {EIRP: noted(entries[MEASURED], _AS_EIRP)}
    level_dbm = tune_up_dbm(entries) or 0
    return others | {EIRP: ImportedEntry(round(level_dbm, 4), _AS_EIRP), TOLERANCE: ImportedEntry(0.0, _WITHIN_EIRP)}


def _with_eirps(lines: list[Transmission]) -> list[Transmission]:
    """Read a document's open powers as EIRP, if that reproduces all their results and adding the gain does not."""
    shown = [line for line in lines if _may_be_eirp(line.entries) and _printed_result(line.entries)]
    rows = [(line.entries, figure(line.entries, DISTANCE)) for line in shown]
    agrees_as_read = all(_reproduces(row, cm, net_gain_db(row)) for row, cm in rows)
    if agrees_as_read or not all(_reproduces(row, cm, 0) for row, cm in rows):
        return lines
    tables = {line.where for line in shown}
    return [
        replace(line, entries=_as_eirp(line.entries)) if line.where in tables and _may_be_eirp(line.entries) else line
        for line in lines
    ]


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


def _with_shown_duty(entries: Entries) -> Entries:
    """Give a line the duty cycle of its time slots, or 100 % in place of its own, if only that gives its result."""
    cm, gain_db = figure(entries, DISTANCE) or FAR_FROM_CM, net_gain_db(entries)
    if not _printed_result(entries) or _reproduces(entries, cm, gain_db):
        return entries
    radio, mode, channel = labels_of(entries)
    percent, _, is_stated = timing_of(radio, f"{mode} {channel}".strip())
    note = "The row names its time slots, and its printed result agrees only with their share of GSM's 8 slots."
    if DUTY in entries:
        percent, is_stated, note = 100.0, True, "The document's result does not apply its duty cycle to this power."
    averaged = (entries | {DUTY: ImportedEntry(percent * share)} for share in _SHARES_OF_A_SLOT)
    is_shown = is_stated and any(_reproduces(each, cm, gain_db) for each in averaged)
    return entries | {DUTY: ImportedEntry(percent, note)} if is_shown else entries


def _with_uncorrelated_chains(entries: Entries, claim: Sentence) -> Entries:
    """Take the text's word that the chains are uncorrelated, if a line's result has no gain of the array."""
    has_chains = schema.CHAINS in entries or any(";" in str(power.value) for power in _conducted(entries))
    if not has_chains or not _reproduces(entries, figure(entries, DISTANCE) or FAR_FROM_CM, net_gain_db(entries)):
        return entries
    note = f"The text says {claim.cited}, and the printed result agrees."
    return {schema.MIMO: ImportedEntry("Uncorrelated", note)} | entries


def _claim_of_uncorrelated(sentences: Sequence[Sentence]) -> Sentence | None:
    """Return a sentence that calls the signals uncorrelated, unless another says that some are correlated."""
    plain_ones = [each for each in sentences if each.says("correlated") and not has_condition(each.text)]
    if not plain_ones or any(says_correlated(each.text) for each in sentences):
        return None
    return None if any(each.says(r"\bcorrelated") or has_denial(each.text) for each in plain_ones) else plain_ones[0]


def chosen_by_results(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> list[Transmission]:
    """Return the lines with the readings that reproduce their document's results. Any other line stays as it is."""
    is_conducted = any(sentence.says(_CONDUCTED_POWER) for sentence in sentences)
    positions = defaultdict(list)
    for position, line in enumerate(lines):
        positions[line.file].append(position)
    rows = (_with_shown_duty(_with_implied_gain(line.entries)) for line in lines)
    if claim := _claim_of_uncorrelated(sentences):
        rows = (_with_uncorrelated_chains(row, claim) for row in rows)
    done = [replace(line, entries=entries) for line, entries in zip(lines, rows, strict=True)]
    for own in positions.values():
        chosen = _with_distances([done[position] for position in own])
        for position, line in zip(own, chosen if is_conducted else _with_eirps(chosen), strict=True):
            done[position] = line
    return done
