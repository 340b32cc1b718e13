"""This check compares the values of a filed report with ours, and names the common mistake that explains a gap."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import CombinationResult, Evaluation, Recheck, Rechecks
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.quoting import converted
from rfbatch.common import units
from rfbatch.common.arrays import Floats
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, from_db, to_db
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.units import Unit
from rfbatch.common.wording import listed, significant
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.reading.tables.values import Reported
from rfbatch.rules import RULE_SETS, exposure
from rfbatch.rules.exposure import Quantity
from rfbatch.rules.fields import ELECTRIC, MeasuredField
from rfbatch.rules.method import Method

_AGREES = "agrees"
# The common mistakes, by id.
_MISTAKES = {
    "tolerance-left-out": "the tolerance left out",
    "gain-left-out": "conducted power used as radiated power (the antenna gain left out)",
    "radiated-for-conducted": "radiated power used as conducted power",
    "gain-twice": "radiated power used as conducted power (the antenna gain counted twice)",
    "erp-for-eirp": "ERP used as EIRP",
    "eirp-for-erp": "EIRP used as ERP",
    "gain-20-log": "the gain converted with 20·log",
    "distance-not-squared": "the distance not squared",
    "density-unit": "W/m² confused with mW/cm²",
    "duty-left-out": "the duty cycle not applied",
    "lower-power": "the lower of the conducted and radiated powers used",
    "ratio-for-value": "the ratio given instead of the value",
    "radio-left-out": "{} left out",
}
_KINDS = (units.DENSITY, units.POWER, units.FIELD, units.SAR)
_UNITS = {unit.label: unit for kind in _KINDS for unit in kind.values()}


def _agrees(reported: Reported, ours: float) -> bool:
    """Return whether the values agree within the printed digits, or within 1 %."""
    in_decibels = reported.unit is not None and reported.unit.label.startswith("dB")
    allowed = max(reported.last_digit / 2, float(to_db(1.01)) if in_decibels else 0.01 * abs(ours))
    return abs(reported.value - ours) <= allowed * (1 + 1e-9)


def _kind(label: str | None) -> units.Units | None:
    return next((kind for kind in _KINDS if label and units.spelling(label) in kind), None)


def _in_unit(values: Floats, unit: str | None, theirs: Unit | None) -> Floats:
    if theirs is None or unit is None:
        return values
    ours = _UNITS[unit]
    return converted(ours.decibels * np.log10(values * ours.scale) if ours.decibels else values * ours.scale, theirs)


def _compared(method: Method, theirs: Unit | None) -> Quantity | None:
    """Return the method's own quantity or, if the report's unit is of another kind, the quantity of that kind."""
    kind = _kind(theirs.label) if theirs else None
    if theirs is None or (kind and kind is _kind(method.quantity.unit)):
        return method.quantity
    if kind is units.FIELD and isinstance(method, MeasuredField):
        return ELECTRIC
    if kind is units.POWER:
        return exposure.EIRP if method.density_term else exposure.POWER
    return exposure.DENSITY_MW_CM2 if kind is units.DENSITY else exposure.FIELD_V_M if kind is units.FIELD else None


class _Slip(NamedTuple):
    """What a common mistake does to a row."""

    mistake: str
    power_db: float = 0  # its effect on the conducted power, and so on EIRP
    gain_db: float = 0
    density_factor: float = 1


def _slips(rows: Rows, i: int) -> list[_Slip]:
    gain_dbi, distance_cm = rows.powers.gain_dbi[i], rows.channels.distance_cm[i]
    net_db = gain_dbi - rows.channels.cable_loss_db[i]
    return [
        _Slip("tolerance-left-out", power_db=-rows.channels.tolerance_db[i]),
        _Slip("tolerance-left-out", power_db=rows.powers.observed_dbm[i] - rows.powers.tune_up_dbm[i]),
        _Slip("gain-left-out", gain_db=-gain_dbi),
        _Slip("radiated-for-conducted", power_db=net_db, gain_db=-net_db),
        _Slip("gain-twice", gain_db=net_db),
        _Slip("erp-for-eirp", gain_db=-DIPOLE_GAIN_DBI),
        _Slip("eirp-for-erp", gain_db=DIPOLE_GAIN_DBI),
        _Slip("gain-20-log", gain_db=-gain_dbi / 2),
        _Slip("distance-not-squared", density_factor=distance_cm),
        _Slip("distance-not-squared", density_factor=distance_cm / 100),
        _Slip("density-unit", density_factor=10),
        _Slip("density-unit", density_factor=0.1),
        _Slip("duty-left-out", power_db=-to_db(rows.channels.duty_percent[i] / 100)),
    ]


def _slipped(rows: Rows, i: int, slips: list[_Slip], quantity: Quantity) -> Floats:
    """Return the row's value with each mistake made. A mistake that cannot happen there changes nothing."""
    row = rows.exposure[np.full(len(slips), i)]
    power, gain = from_db(np.nan_to_num([(slip.power_db, slip.gain_db) for slip in slips])).T
    values = quantity.of(replace(row, power_mw=row.power_mw * power, eirp_mw=row.eirp_mw * power * gain))
    return values * [slip.density_factor for slip in slips] if _kind(quantity.unit) is units.DENSITY else values


class _Candidate(NamedTuple):
    """The value that a report would print if it made this mistake."""

    value: float
    mistake: str
    radio: str = ""  # that was left out


class _Comparison(NamedTuple):
    code: str | None  # of the finding to make
    remark: str  # what stands beside the row
    ours: float  # in the report's unit
    fitting: tuple[tuple[float, str, str], ...] = ()  # the gap, mistake and radio of each candidate that explains it
    is_note: bool = False


def _is_truncated(reported: Reported, ours: float, terms: int) -> bool:
    """Return whether the value is ours with its further digits cut off. In a sum, each term may have lost them."""
    has_decimals = reported.last_digit < 1 and not (reported.unit and reported.unit.label.startswith("dB"))
    return has_decimals and 0 <= ours - reported.value < terms * reported.last_digit * (1 - 1e-9)


def _mismatch(reported: Reported, ours: float, candidates: list[_Candidate], terms: int = 1) -> _Comparison:
    fitting = sorted(
        (abs(value - reported.value), mistake, radio)
        for value, mistake, radio in candidates
        if _agrees(reported, value)
    )
    is_explained_sum = terms > 1 and bool(fitting)
    if _is_truncated(reported, ours, 1 if is_explained_sum else terms):
        remark = f"{_AGREES}, if digits were cut off instead of rounded"
        return _Comparison("reported-mismatch", remark, ours, tuple(fitting), is_note=True)
    names = dict.fromkeys(_MISTAKES[mistake].format(radio) for _, mistake, radio in fitting)
    why = f"the cause may be {listed(names, 'or')}" if names else "no common mistake explains it"
    return _Comparison("reported-mismatch", f"differs: {why}", ours, tuple(fitting))


def _as_estimated_sar(rows: Rows, i: int, reported: Reported) -> _Comparison | None:
    if reported.unit not in units.SAR.values():
        return None
    estimate = float(_in_unit(rows.extras["estimated_sar"][i : i + 1], "W/kg", reported.unit)[0])
    # Reports estimate it from a rounded power.
    agrees = abs(reported.value - estimate) <= max(reported.last_digit, 0.05 * estimate)
    return _Comparison(None, f"{_AGREES}, as an estimated SAR", estimate) if agrees else None


def _is_power_of_exemption(rows: Rows, i: int, reported: Reported) -> bool:
    """Return whether a report gives the power that an exemption compares, where rfbatch uses the power density."""
    if reported.unit not in units.POWER.values() or _kind(rows.method[i].quantity.unit) is not units.DENSITY:
        return False
    quantities = (method.quantity for method in RULE_SETS[rows.rules[i]].methods)
    powers = [each for each in quantities if _kind(each.unit) is units.POWER and each.needs_gain]
    row = rows.exposure[i : i + 1]
    return any(_agrees(reported, _in_unit(each.of(row), each.unit, reported.unit)[0]) for each in powers)


def compare_row(rows: Rows, i: int) -> _Comparison:
    reported, method, row = rows.channels.reported_value[i], rows.method[i], rows.exposure[i : i + 1]
    quantity = _compared(method, reported.unit) if method else None
    if quantity is None and (estimated := _as_estimated_sar(rows, i, reported)):
        return estimated
    ours = float(_in_unit(quantity.of(row), quantity.unit, reported.unit)[0]) if quantity else math.nan
    if quantity is None or not math.isfinite(ours):
        return _Comparison("reported-convention", "is not compared, as this row has no result in that unit", math.nan)
    if _agrees(reported, ours):
        return _Comparison(None, _AGREES, ours)
    if reported.unit is None and any(_agrees(reported, other[0]) for other in method.other_readings(row)):
        return _Comparison("reported-convention", "agrees after the rounding that the rule prescribes", ours)
    if quantity.lower and _agrees(reported, lower := _in_unit(quantity.lower(row), quantity.unit, reported.unit)[0]):
        return _mismatch(reported, ours, [_Candidate(lower, "lower-power")])
    slips = _slips(rows, i)
    values = _in_unit(_slipped(rows, i, slips, quantity), quantity.unit, reported.unit)
    candidates = [_Candidate(value, slip.mistake) for slip, value in zip(slips, values.tolist(), strict=True)]
    candidates += [] if reported.unit else [_Candidate(rows.ratio[i], "ratio-for-value")]
    compared = _mismatch(reported, ours, candidates)
    if _is_power_of_exemption(rows, i, reported):
        return compared._replace(remark=f"{_AGREES}, as the power that an exemption uses", is_note=True)
    return compared


def _sar_limit_w_kg(rows: Rows, combination: CombinationResult) -> float:
    """Return the factor from a total exposure ratio to a sum of SAR, or NaN if no radio in it is near the body."""
    for i in (term.row for term in combination.terms if rows.channels.near[term.row]):
        return float(RULE_SETS[rows.rules[i]].measured_sar.limit(rows.exposure[i : i + 1])[0])
    return math.nan


def compare_sum(rows: Rows, combination: CombinationResult, reported: Reported) -> _Comparison:
    """Compare a reported sum with ours. Without a unit it may be a total exposure ratio or a sum of SAR."""
    limit_w_kg, unit = _sar_limit_w_kg(rows, combination), reported.unit
    scale = 1.0 if unit is None else limit_w_kg / unit.scale if unit in units.SAR.values() else 100.0
    if math.isnan(ours := scale * combination.sum):
        return _Comparison("reported-convention", "is not compared, as there is no such sum", ours)
    if _agrees(reported, ours):
        return _Comparison(None, _AGREES, ours)
    if unit is None and _agrees(reported, limit_w_kg * combination.sum):
        return _Comparison(None, f"{_AGREES}, as a sum of SAR in W/kg", limit_w_kg * combination.sum)
    slips = _slips(rows, combination.terms[0].row)
    sums = np.zeros(len(slips))
    for term in combination.terms:
        method = rows.sum_term.method[term.row]
        quantity = exposure.DENSITY_MW_CM2 if method.far_field_term else method.quantity
        slipped = _slipped(rows, term.row, [*_slips(rows, term.row), _Slip("none")], quantity)
        sums += term.value * (1 if method.fixed_term else slipped[:-1] / slipped[-1])
    candidates = [_Candidate(scale * total, slip.mistake) for slip, total in zip(slips, sums.tolist(), strict=True)]
    for term in combination.terms:
        candidates.append(_Candidate(scale * (combination.sum - term.value), "radio-left-out", term.radio.name))
    return _mismatch(reported, ours, candidates, len(combination.terms))


def _findings(reported: Reported, compared: _Comparison, unit: str | None, place: Place, product: str) -> list[Finding]:
    if not compared.code:
        return []
    unit = reported.unit.label if reported.unit else unit or ""
    ours = "no value" if math.isnan(compared.ours) else f"{significant(compared.ours)} {unit}".strip()
    is_mismatch = compared.code == "reported-mismatch" and not compared.is_note
    advice = "Check the inputs and the report." if is_mismatch else "Compare the two values."
    said = f"The report gives {reported}, and the evaluation gives {ours}. The reported value {compared.remark}."
    cause = Cause.of("reported-value", reported=str(reported), ours=compared.ours, unit=unit)
    return [Finding(compared.code, f"{said} {advice}", place, product, cause=cause, is_note=compared.is_note)]


def _worst_rows(rows: Rows, evaluations: list[Evaluation]) -> dict[tuple[str, int], int]:
    """Return, by product and row of Channels, the row of the worst antenna and use that has a reported value."""
    has_value, worst = rows.channels.reported_value.astype(bool), dict[tuple[str, int], int]()
    for evaluation in evaluations:
        own = evaluation.rows
        for i in (np.flatnonzero(has_value[own.start : own.stop]) + own.start).tolist():
            key = evaluation.product.name, rows.channels.channel_row[i]
            if rows.ratio[i] > rows.ratio[worst.setdefault(key, i)]:
                worst[key] = i
    return worst


def _worst_sums(evaluations: list[Evaluation]) -> dict[tuple[str, Place], CombinationResult]:
    worst: dict[tuple[str, Place], CombinationResult] = {}
    for evaluation in evaluations:
        for combination in (each for each in evaluation.combinations if each.source.reported):
            key = evaluation.product.name, combination.source.reported_place
            if combination.sum > worst.setdefault(key, combination).sum:
                worst[key] = combination
    return worst


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> Rechecks:
    rechecks, as_reported = Rechecks(), [each for each in evaluations if each.rules == each.product.reported_rules]
    for (product, _), i in _worst_rows(rows, as_reported).items():
        reported, compared = rows.channels.reported_value[i], compare_row(rows, i)
        rechecks.rows[i] = Recheck(reported, compared.ours, compared.remark)
        place = reporter.inputs.place(schema.REPORTED_VALUE, rows.channels, i)
        reporter.findings += [replace(f, rows=[i]) for f in _findings(reported, compared, rows.unit[i], place, product)]
    for (product, place), combination in _worst_sums(as_reported).items():
        reported, rules = combination.source.reported, rows.rules[combination.terms[0].row]
        assert reported
        compared = compare_sum(rows, combination, reported)
        rechecks.sums[combination] = Recheck(reported, compared.ours, compared.remark)
        reporter.findings += [replace(f, rules=(rules,)) for f in _findings(reported, compared, None, place, product)]
    return rechecks
