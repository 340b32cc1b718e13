"""A filed report's figures beside ours, and the common slip that explains a gap."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import CombinationResult, Evaluation, Recheck, Rechecks
from rfbatch.assessment.standalone import Rows
from rfbatch.common import units
from rfbatch.common.arrays import Floats
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, from_db, to_db
from rfbatch.common.findings import Finding, Place
from rfbatch.common.units import Unit
from rfbatch.common.wording import listed, significant
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.reading.tables.values import Reported
from rfbatch.rules import RULE_SETS, exposure
from rfbatch.rules.exposure import Quantity
from rfbatch.rules.method import Method

_AGREES = "agrees"
_LOWER = "the lower of the conducted and the radiated power taken for the greater"
_KINDS = (units.DENSITY, units.POWER, units.FIELD, units.SAR)
_UNITS = {unit.label: unit for kind in _KINDS for unit in kind.values()}


def _agrees(reported: Reported, ours: float) -> bool:
    """Within its printed digits, or within 1 %."""
    in_decibels = reported.unit is not None and reported.unit.label.startswith("dB")
    allowed = max(reported.last_digit / 2, float(to_db(1.01)) if in_decibels else 0.01 * abs(ours))
    return abs(reported.value - ours) <= allowed * (1 + 1e-9)


def _kind(label: str | None) -> units.Units | None:
    return next((kind for kind in _KINDS if label and units.spelling(label) in kind), None)


def _in_unit(values: Floats, unit: str | None, theirs: Unit | None) -> Floats:
    if theirs is None or unit is None:
        return values
    ours = _UNITS[unit]
    base = ours.decibels * np.log10(values * ours.scale) if ours.decibels else values * ours.scale
    return (
        10 ** ((base - theirs.offset) / theirs.decibels) / theirs.scale
        if theirs.decibels
        else (base - theirs.offset) / theirs.scale
    )


def _compared(method: Method, theirs: Unit | None) -> Quantity | None:
    """The method's own quantity or, if the report's unit is of another kind, the row's figure of that kind."""
    kind = _kind(theirs.label) if theirs else None
    if theirs is None or (kind and kind is _kind(method.quantity.unit)):
        return method.quantity
    if kind is units.POWER:
        return exposure.EIRP if method.density_term else exposure.POWER
    return exposure.DENSITY_MW_CM2 if kind is units.DENSITY else exposure.FIELD_V_M if kind is units.FIELD else None


@dataclass(frozen=True)
class _Slip:
    name: str
    power_db: float = 0  # its effect on the conducted power, and so on EIRP
    gain_db: float = 0
    density_factor: float = 1


def _slips(rows: Rows, i: int) -> list[_Slip]:
    gain_dbi, distance_cm = rows.powers.gain_dbi[i], rows.channels.distance_cm[i]
    net_db = gain_dbi - rows.channels.cable_loss_db[i]
    tolerance = "the tolerance left out"
    return [
        _Slip(tolerance, power_db=-rows.channels.tolerance_db[i]),
        _Slip(tolerance, power_db=rows.powers.observed_dbm[i] - rows.powers.tune_up_dbm[i]),
        _Slip("conducted power taken for radiated (the antenna gain left out)", gain_db=-gain_dbi),
        _Slip("radiated power taken for conducted", power_db=net_db, gain_db=-net_db),
        _Slip("radiated power taken for conducted (the antenna gain counted twice)", gain_db=net_db),
        _Slip("ERP taken for EIRP", gain_db=-DIPOLE_GAIN_DBI),
        _Slip("EIRP taken for ERP", gain_db=DIPOLE_GAIN_DBI),
        _Slip("the gain converted with 20·log", gain_db=-gain_dbi / 2),
        _Slip("the distance not squared", density_factor=distance_cm),
        _Slip("the distance not squared", density_factor=distance_cm / 100),
        _Slip("W/m² taken for mW/cm²", density_factor=10),
        _Slip("W/m² taken for mW/cm²", density_factor=0.1),
        _Slip("the duty cycle not applied", power_db=-to_db(rows.channels.duty_percent[i] / 100)),
    ]


def _slipped(rows: Rows, i: int, slips: list[_Slip], quantity: Quantity) -> Floats:
    """The row's figure with each slip made; a slip that cannot happen there leaves it as it is."""
    row = rows.exposure[np.full(len(slips), i)]
    power, gain = from_db(np.nan_to_num([(slip.power_db, slip.gain_db) for slip in slips])).T
    values = quantity.of(replace(row, power_mw=row.power_mw * power, eirp_mw=row.eirp_mw * power * gain))
    return values * [slip.density_factor for slip in slips] if _kind(quantity.unit) is units.DENSITY else values


def _explanation(reported: Reported, candidates: list[tuple[str, float]]) -> str:
    fitting = sorted((abs(value - reported.value), name) for name, value in candidates if _agrees(reported, value))
    names = list(dict.fromkeys(name for _, name in fitting))
    return f"it fits {listed(names, 'or')}" if names else "no common slip explains it"


def _recheck_row(rows: Rows, i: int) -> tuple[str | None, str, float]:
    """The code of the finding to make, what is said beside the row, and our figure in their unit."""
    reported, method = rows.channels.reported_value[i], rows.method[i]
    quantity = _compared(method, reported.unit) if method else None
    row = rows.exposure[i : i + 1]
    if quantity is None and _kind(reported.unit and reported.unit.label) is units.SAR:
        estimate = float(_in_unit(rows.extras["estimated_sar"][i : i + 1], "W/kg", reported.unit)[0])
        # Reports estimate it from a rounded power.
        if abs(reported.value - estimate) <= max(reported.last_digit, 0.05 * estimate):
            return None, f"{_AGREES}, as an estimated SAR", estimate
    ours = float(_in_unit(quantity.of(row), quantity.unit, reported.unit)[0]) if quantity else math.nan
    if quantity is None or not math.isfinite(ours):
        return "reported-convention", "is not compared, as this row has no figure in that unit", math.nan
    if _agrees(reported, ours):
        return None, _AGREES, ours
    if reported.unit is None and any(_agrees(reported, other[0]) for other in method.other_readings(row)):
        return "reported-convention", "agrees once rounded as the rule does", ours
    slips = _slips(rows, i)
    values = _in_unit(_slipped(rows, i, slips, quantity), quantity.unit, reported.unit)
    candidates = [(slip.name, value) for slip, value in zip(slips, values.tolist(), strict=True)]
    if quantity.lower:
        lower = float(_in_unit(quantity.lower(row), quantity.unit, reported.unit)[0])
        if _agrees(reported, lower):
            return "reported-mismatch", f"differs: it fits {_LOWER}", ours
    candidates += [] if reported.unit else [("the ratio given in place of the value", rows.ratio[i])]
    return "reported-mismatch", f"differs: {_explanation(reported, candidates)}", ours


def _sar_limit_w_kg(rows: Rows, combination: CombinationResult) -> float:
    """By which a sum of ratios becomes one of SAR; NaN if no radio in it is near."""
    near = [term.row for term in combination.terms if rows.channels.near[term.row]]
    return (
        float(RULE_SETS[rows.rules[near[0]]].measured_sar.limit(rows.exposure[np.array(near[:1])])[0])
        if near
        else math.nan
    )


def _recheck_sum(rows: Rows, combination: CombinationResult, reported: Reported) -> tuple[str | None, str, float]:
    """As for a row. A bare figure may be a sum of ratios or of SAR."""
    limit_w_kg, unit = _sar_limit_w_kg(rows, combination), reported.unit
    scale = 1.0 if unit is None else limit_w_kg / unit.scale if unit in units.SAR.values() else 100.0
    if math.isnan(ours := scale * combination.sum):
        return "reported-convention", "is not compared, as there is no such sum", ours
    if _agrees(reported, ours):
        return None, _AGREES, ours
    if unit is None and _agrees(reported, limit_w_kg * combination.sum):
        return None, f"{_AGREES}, as a sum of SAR in W/kg", limit_w_kg * combination.sum
    slips = _slips(rows, combination.terms[0].row)
    sums = np.zeros(len(slips))
    for term in combination.terms:
        method = rows.sum_term.method[term.row]
        quantity = exposure.DENSITY_MW_CM2 if method.far_field_term else method.quantity
        slipped = _slipped(rows, term.row, [*_slips(rows, term.row), _Slip("none")], quantity)
        sums += term.value * (1 if method.fixed_term else slipped[:-1] / slipped[-1])
    candidates = [(slip.name, total) for slip, total in zip(slips, sums.tolist(), strict=True)]
    candidates += [(f"{term.radio.name} left out", combination.sum - term.value) for term in combination.terms]
    explanation = _explanation(reported, [(name, scale * total) for name, total in candidates])
    return "reported-mismatch", f"differs: {explanation}", ours


def _finding(code: str, recheck: Recheck, unit: str, place: Place, product: str) -> Finding:
    ours = "none" if math.isnan(recheck.ours) else f"{significant(recheck.ours)} {unit}".strip()
    mend = "Check the inputs, then correct the report." if code == "reported-mismatch" else "Compare the two by eye."
    said = f"The report gives {recheck.reported} and rfbatch {ours}. Theirs {recheck.said}. {mend}"
    return Finding(code, said, place, product)


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> Rechecks:
    rechecks, channels = Rechecks(), rows.channels
    has_value = channels.reported_value.astype(bool)
    # A figure is compared at its worst antenna and use.
    worst_rows: dict[tuple[str, int], int] = {}
    worst_sums: dict[tuple[str, Place], CombinationResult] = {}
    for evaluation in (each for each in evaluations if each.rules == each.product.reported_rules):
        product, own = evaluation.product.name, evaluation.rows
        for i in (np.flatnonzero(has_value[own.start : own.stop]) + own.start).tolist():
            if rows.ratio[i] > rows.ratio[worst_rows.setdefault((product, channels.channel_row[i]), i)]:
                worst_rows[product, channels.channel_row[i]] = i
        for combination in (each for each in evaluation.combinations if each.source.reported):
            if combination.sum > worst_sums.setdefault((product, combination.source.reported_place), combination).sum:
                worst_sums[product, combination.source.reported_place] = combination
    for (product, _), i in worst_rows.items():
        code, said, ours = _recheck_row(rows, i)
        rechecks.rows[i] = Recheck(reported := channels.reported_value[i], ours, said)
        if code:
            unit = reported.unit.label if reported.unit else rows.unit[i] or ""
            place = reporter.inputs.place(schema.REPORTED_VALUE, channels, i)
            reporter.findings.append(replace(_finding(code, rechecks.rows[i], unit, place, product), rows=[i]))
    for (product, place), combination in worst_sums.items():
        assert combination.source.reported
        reported = combination.source.reported
        code, said, ours = _recheck_sum(rows, combination, reported)
        rechecks.sums[combination] = Recheck(reported, ours, said)
        if code:
            finding = _finding(
                code, rechecks.sums[combination], reported.unit.label if reported.unit else "", place, product
            )
            reporter.findings.append(replace(finding, rules=(rows.rules[combination.terms[0].row],)))
    return rechecks
