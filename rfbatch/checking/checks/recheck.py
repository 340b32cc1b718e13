"""This check compares the values of a filed report with ours, and names the common mistake that explains a gap."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import CombinationResult, Evaluation, Recheck, Rechecks
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.quoting import converted
from rfbatch.common import units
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


class _Comparison(NamedTuple):
    code: str | None  # of the finding to make
    remark: str  # what stands beside the row
    ours: float  # in the report's unit
    fitting: tuple[tuple[float, str, str], ...] = ()  # the gap, mistake and radio of each candidate that explains it
    is_note: bool = True


def _agrees(reported: Reported, ours: float) -> bool:
    """Return whether the values agree within the printed digits, or within 1 %."""
    in_decibels = reported.unit is not None and reported.unit.label.startswith("dB")
    allowed = max(reported.last_digit / 2, float(to_db(1.01)) if in_decibels else 0.01 * abs(ours))
    return abs(reported.value - ours) <= allowed * (1 + 1e-9)


def _kind(label: str | None) -> units.Units | None:
    return next((kind for kind in _KINDS if label and units.spelling(label) in kind), None)


def _in_unit(value: float, unit: str | None, theirs: Unit | None) -> float:
    if theirs is None or unit is None:
        return float(value)
    ours = _UNITS[unit]
    return converted(ours.decibels * np.log10(value * ours.scale) if ours.decibels else value * ours.scale, theirs)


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


def _slipped(rows: Rows, i: int, quantity: Quantity) -> list[tuple[str, float]]:
    """Return each common mistake with the row's value if it were made. One that cannot happen changes nothing."""
    channels, powers = rows.channels, rows.powers
    gain_dbi, net_db = powers.gain_dbi[i], powers.gain_dbi[i] - channels.cable_loss_db[i]
    # The mistake; what it adds to the conducted power and to the gain, in dB; and its factor on a density.
    slips = [
        ("tolerance-left-out", -channels.tolerance_db[i], 0, 1),
        ("tolerance-left-out", powers.observed_dbm[i] - powers.tune_up_dbm[i], 0, 1),
        ("gain-left-out", 0, -gain_dbi, 1),
        ("radiated-for-conducted", net_db, -net_db, 1),
        ("gain-twice", 0, net_db, 1),
        ("erp-for-eirp", 0, -DIPOLE_GAIN_DBI, 1),
        ("eirp-for-erp", 0, DIPOLE_GAIN_DBI, 1),
        ("gain-20-log", 0, -gain_dbi / 2, 1),
        *(("distance-not-squared", 0, 0, channels.distance_cm[i] / cm) for cm in (1, 100)),
        *(("density-unit", 0, 0, factor) for factor in (10, 0.1)),
        ("duty-left-out", -to_db(channels.duty_percent[i] / 100), 0, 1),
    ]
    mistakes, power_db, gain_db, factor = zip(*slips, strict=True)
    row, (power, gain) = rows.exposure[np.full(len(slips), i)], from_db(np.nan_to_num([power_db, gain_db]))
    values = quantity.of(replace(row, power_mw=row.power_mw * power, eirp_mw=row.eirp_mw * power * gain))
    return list(zip(mistakes, values * (factor if _kind(quantity.unit) is units.DENSITY else 1), strict=True))


def _mismatch(reported: Reported, ours: float, candidates: list[tuple[float, str, str]], terms: int = 1) -> _Comparison:
    """Each candidate is a value that a report might print, its mistake, and any radio that was left out."""
    agreeing = (each for each in candidates if _agrees(reported, each[0]))
    fitting = tuple(sorted((abs(value - reported.value), mistake, radio) for value, mistake, radio in agreeing))
    # Further digits may have been cut off. In a sum that no mistake explains, each term may have lost them.
    has_decimals = reported.last_digit < 1 and not (reported.unit and reported.unit.label.startswith("dB"))
    if has_decimals and 0 <= ours - reported.value < (1 if fitting else terms) * reported.last_digit * (1 - 1e-9):
        return _Comparison("reported-mismatch", "agrees, if digits were cut off instead of rounded", ours, fitting)
    names = dict.fromkeys(_MISTAKES[mistake].format(radio) for _, mistake, radio in fitting)
    why = f"the cause may be {listed(names, 'or')}" if names else "no common mistake explains it"
    return _Comparison("reported-mismatch", f"differs: {why}", ours, fitting, is_note=False)


def _is_power_of_exemption(rows: Rows, i: int, reported: Reported) -> bool:
    """Return whether a report gives the power that an exemption compares, where rfbatch uses the power density."""
    if reported.unit not in units.POWER.values() or _kind(rows.method[i].quantity.unit) is not units.DENSITY:
        return False
    quantities = (method.quantity for method in RULE_SETS[rows.rules[i]].methods)
    powers = [each for each in quantities if _kind(each.unit) is units.POWER and each.needs_gain]
    row = rows.exposure[i : i + 1]
    return any(_agrees(reported, _in_unit(each.of(row)[0], each.unit, reported.unit)) for each in powers)


def compare_row(rows: Rows, i: int) -> _Comparison:
    reported, method, row = rows.channels.reported_value[i], rows.method[i], rows.exposure[i : i + 1]
    quantity = _compared(method, reported.unit) if method else None
    if quantity is None and reported.unit in units.SAR.values():
        estimate = _in_unit(rows.extras["estimated_sar"][i], "W/kg", reported.unit)
        if abs(reported.value - estimate) <= max(reported.last_digit, 0.05 * estimate):  # from a rounded power
            return _Comparison(None, "agrees, as an estimated SAR", estimate)
    if quantity is None or not math.isfinite(ours := _in_unit(quantity.of(row)[0], quantity.unit, reported.unit)):
        return _Comparison("reported-convention", "is not compared, as this row has no result in that unit", math.nan)
    if _agrees(reported, ours):
        return _Comparison(None, "agrees", ours)
    if reported.unit is None and any(_agrees(reported, other[0]) for other in method.other_readings(row)):
        return _Comparison("reported-convention", "agrees after the rounding that the rule prescribes", ours)
    if quantity.lower and _agrees(reported, lower := _in_unit(quantity.lower(row)[0], quantity.unit, reported.unit)):
        return _mismatch(reported, ours, [(lower, "lower-power", "")])
    slipped = [*_slipped(rows, i, quantity), *([] if reported.unit else [("ratio-for-value", rows.ratio[i])])]
    compared = _mismatch(reported, ours, [(_in_unit(v, quantity.unit, reported.unit), slip, "") for slip, v in slipped])
    if _is_power_of_exemption(rows, i, reported):
        return compared._replace(remark="agrees, as the power that an exemption uses", is_note=True)
    return compared


def compare_sum(rows: Rows, combination: CombinationResult, reported: Reported) -> _Comparison:
    """Compare a reported sum with ours. Without a unit it may be a total exposure ratio or a sum of SAR."""
    near, unit = (term.row for term in combination.terms if rows.channels.near[term.row]), reported.unit
    limits = (RULE_SETS[rows.rules[i]].measured_sar.limit(rows.exposure[i : i + 1])[0] for i in near)
    limit_w_kg = float(next(limits, math.nan))
    scale = 1.0 if unit is None else limit_w_kg / unit.scale if unit in units.SAR.values() else 100.0
    if math.isnan(ours := scale * combination.sum):
        return _Comparison("reported-convention", "is not compared, as there is no such sum", ours)
    if _agrees(reported, ours):
        return _Comparison(None, "agrees", ours)
    if unit is None and _agrees(reported, limit_w_kg * combination.sum):
        return _Comparison(None, "agrees, as a sum of SAR in W/kg", limit_w_kg * combination.sum)
    sums: dict[tuple[int, str], float] = defaultdict(float)
    for term in combination.terms:
        method = rows.sum_term.method[term.row]
        quantity = exposure.DENSITY_MW_CM2 if method.far_field_term else method.quantity
        right = quantity.of(rows.exposure[term.row : term.row + 1])[0]
        for position, (mistake, value) in enumerate(_slipped(rows, term.row, quantity)):
            sums[position, mistake] += term.value * (1 if method.fixed_term else value / right)
    candidates = [(scale * total, mistake, "") for (_, mistake), total in sums.items()]
    candidates += [(ours - scale * term.value, "radio-left-out", term.radio.name) for term in combination.terms]
    return _mismatch(reported, ours, candidates, len(combination.terms))


def _findings(reported: Reported, compared: _Comparison, unit: str | None, place: Place, product: str) -> list[Finding]:
    if not compared.code:
        return []
    unit = reported.unit.label if reported.unit else unit or ""
    ours = "no value" if math.isnan(compared.ours) else f"{significant(compared.ours)} {unit}".strip()
    advice = "Compare the two values." if compared.is_note else "Check the inputs and the report."
    said = f"The report gives {reported}, and the evaluation gives {ours}. The reported value {compared.remark}."
    cause = Cause.of("reported-value", reported=str(reported), ours=compared.ours, unit=unit)
    return [Finding(compared.code, f"{said} {advice}", place, product, cause=cause, is_note=compared.is_note)]


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> Rechecks:
    """Compare each reported value with the worst antenna and use of its row."""
    rechecks, has_value = Rechecks(), rows.channels.reported_value.astype(bool)
    worst_rows, worst_sums = dict[tuple[str, int], int](), dict[tuple[str, Place], CombinationResult]()
    for evaluation in (each for each in evaluations if each.rules == each.product.reported_rules):
        product, own = evaluation.product.name, evaluation.rows
        for i in (np.flatnonzero(has_value[own.start : own.stop]) + own.start).tolist():
            if rows.ratio[i] > rows.ratio[worst_rows.setdefault((product, rows.channels.channel_row[i]), i)]:
                worst_rows[product, rows.channels.channel_row[i]] = i
        for total in (each for each in evaluation.combinations if each.source.reported):
            if total.sum > worst_sums.setdefault((product, total.source.reported_place), total).sum:
                worst_sums[product, total.source.reported_place] = total
    for (product, _), i in worst_rows.items():
        reported, compared = rows.channels.reported_value[i], compare_row(rows, i)
        rechecks.rows[i] = Recheck(reported, compared.ours, compared.remark)
        place = reporter.inputs.place(schema.REPORTED_VALUE, rows.channels, i)
        reporter.findings += [replace(f, rows=[i]) for f in _findings(reported, compared, rows.unit[i], place, product)]
    for (product, place), total in worst_sums.items():
        reported, rules = total.source.reported, rows.rules[total.terms[0].row]
        assert reported
        compared = compare_sum(rows, total, reported)
        rechecks.sums[total] = Recheck(reported, compared.ours, compared.remark)
        reporter.findings += [replace(f, rules=(rules,)) for f in _findings(reported, compared, None, place, product)]
    return rechecks
