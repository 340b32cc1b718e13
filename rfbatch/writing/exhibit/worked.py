"""This module writes calculations out as equations. Every value in them is taken from the results."""

import math

import numpy as np

from rfbatch.assessment.powers import signals
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.checks.powers import EirpDensity
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB, from_db
from rfbatch.rules.describe import value_working
from rfbatch.rules.exposure import Exposure, within
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.method import Method
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import decibels, plain, ratio_text, significant
from rfbatch.writing.exhibit.worst_cases import severity

_TERMS_ON_A_LINE = 4


def uses_erp(method: Method) -> bool:
    return "{erp}" in method.quantity.formula


def _level_sum(levels: tuple[float, ...], divisor: int) -> tuple[list[str], str]:
    """Return the sum of the levels as plain factors, after the lines on which a long sum is worked out."""
    terms = [f"10^({decibels(level)}/{divisor})" for level in levels]
    if len(terms) <= _TERMS_ON_A_LINE:
        return [], " + ".join(terms)
    starts = range(0, len(terms), _TERMS_ON_A_LINE)
    lines = [f"A_{n} = {' + '.join(terms[at : at + _TERMS_ON_A_LINE])}" for n, at in enumerate(starts, 1)]
    return lines, " + ".join(f"A_{n}" for n in range(1, len(lines) + 1))


def gain_lines(rows: Rows, i: int) -> tuple[str, ...]:
    gain, total = rows.channels.gain, f"{decibels(rows.powers.gain_dbi[i])} dBi"
    if rows.channels.mimo[i] == "Included":
        return (f"G = {total}",)
    (mimo,) = signals(rows.channels.chains[[i]], rows.channels.mimo[[i]])
    correlated = mimo == "Correlated"
    if not (gains := gain.by_chain[i]) or mimo == "CDD":
        array = f"10 × log({plain(rows.channels.chains[i])})" if correlated else "0 dB"
        working = f"G_ant + G_array = {decibels(np.nan_to_num(gain.db[i]))} dBi + {array} = "
        return (f"G = {'' if rows.powers.gain_assumed[i] else working}{total}",)
    if shares := rows.powers.chain_shares_db[i]:
        weighted = tuple(dbi + db for dbi, db in zip(gains, shares, strict=True))
        steps = [
            f"G_{n} + 10 × log(P_{n}/P_max) = {decibels(dbi)} dBi − {decibels(-db)} dB = {decibels(dbi + db)} dBi"
            for n, (dbi, db) in enumerate(zip(gains, shares, strict=True), 1)
        ]
        lines, terms = _level_sum(weighted, 20 if correlated else 10)
        return (*steps, *lines, f"G = 10 × log({f'({terms})²' if correlated else terms}) = {total}")
    lines, terms = _level_sum(gains, 20 if correlated else 10)
    return (*lines, f"G = 10 × log(({terms}){'²' * correlated}/{len(gains)}) = {total}")


def chain_power_lines(rows: Rows, i: int) -> list[str]:
    """Return the equations that add up the first conducted power that is given for each chain."""
    for column, level in rows.channels.conducted.items():
        name, total = f'"{column.name}"', f"{decibels(rows.powers.conducted_dbm[column][i])} dBm"
        if levels := level.by_chain[i]:
            lines, terms = _level_sum(levels, 10)
            return [*lines, f"{name} = 10 × log({terms}) = {total}"]
        if rows.powers.per_chain_db[i] > 0 and not math.isnan(level.db[i]):
            return [f"{name} = {decibels(level.db[i])} dBm + 10 × log({plain(rows.channels.chains[i])}) = {total}"]
    return []


def density_line(rows: Rows, i: int, density: EirpDensity) -> str:
    """Return the equation that sums a density over a row's range. A narrower range takes the whole density."""
    width_mhz = max(rows.channels.high_mhz[i] - rows.channels.low_mhz[i], density.per_mhz)
    bandwidths = f"10 × log({plain(width_mhz)}/{plain(density.per_mhz)})"
    return f"EIRP = {decibels(density.dbm)} dBm + {bandwidths} = {decibels(rows.channels.radiated_dbm[i])} dBm"


def radiated_lines(rows: Rows, i: int) -> list[str]:
    channels, powers, lines = rows.channels, rows.powers, []
    if not math.isnan(field := channels.field_dbuv_m[i]):
        at = f"20 × log({plain(channels.measured_at_m[i])} m)"
        eirp = f"{decibels(powers.field_eirp_dbm[i])} dBm"
        lines.append(f"EIRP = {decibels(field)} dBµV/m + {at} − {FIELD_TO_EIRP_DB} = {eirp}")
    loss = f" + {decibels(loss_db)} dB" if (loss_db := channels.cable_loss_db[i]) else ""
    gain = f"{decibels(powers.gain_dbi[i])} dBi"
    difference = f"{decibels(powers.highest_radiated_dbm[i])} dBm − {f'({gain})' if gain[0] == '−' else gain}{loss}"
    return [*lines, f"P_conducted = {difference} = {decibels(powers.from_radiated_dbm[i])} dBm"]


def _tune_up_origin(rows: Rows, i: int) -> str:
    powers, tolerance_db = rows.powers, rows.channels.tolerance_db[i]
    is_target = powers.tune_up_dbm[i] == powers.upper_target_dbm[i]
    if not tolerance_db > 0 or not (is_target or math.isnan(powers.declared_dbm[i])):
        return ""
    start_dbm = powers.target_dbm[i] if is_target else powers.observed_dbm[i]
    return f"{decibels(start_dbm)} dBm + {decibels(tolerance_db)} dB = "


def power_lines(rows: Rows, i: int, method: Method) -> list[str]:
    channels, powers = rows.channels, rows.powers
    tune_up, power = (f"{significant(mw)} mW" for mw in (from_db(powers.tune_up_dbm[i]), powers.power_mw[i]))
    lines = [
        f"P_max = {_tune_up_origin(rows, i)}{decibels(powers.tune_up_dbm[i])} dBm = {tune_up}",
        f"P = {tune_up} × {plain(channels.duty_percent[i])} % = {power}",
    ]
    if method.quantity.needs_gain:
        eirp, gain = f"{significant(powers.eirp_mw[i])} mW", decibels(powers.gain_dbi[i])
        loss_db = channels.cable_loss_db[i]
        lines.append(f"EIRP = {power} × 10^({f'({gain} − {decibels(loss_db)})' if loss_db else gain}/10) = {eirp}")
        if uses_erp(method):
            lines.append(f"ERP = {eirp}/10^({DIPOLE_GAIN_DBI}/10) = {significant(powers.erp_mw[i])} mW")
    return lines


def rounded_comparison(rows: Rows, i: int) -> str:
    """Return a text such as "3.0 ≤ 3.0", for a row whose rule rounds its value."""
    rounded, limit = rows.extras["rounded"][i], rows.limit[i]
    return f"{rounded:.1f} {'≤' if within(np.array(rounded / limit)) else '>'} {limit:.1f}"


def value_lines(method: Method, row: Exposure) -> list[str]:
    """Return the equation of a calculated value, unless it is simply one of the powers."""
    symbol = "" if " = " in method.quantity.text else "Value = "
    value = f"{significant(method.value(row)[0])} {method.quantity.unit or ''}".strip()
    return [f"{symbol}{value_working(method, row)} = {value}"] if method.quantity.working else []


def comparison_lines(method: Method, row: Exposure, scale: float = 1) -> list[str]:
    """Return the equations from the powers of a single row to its ratio. `scale` is that of a measured SAR."""
    unit = f" {method.quantity.unit}" if method.quantity.unit else ""
    value, limit = (significant(figure[0]) for figure in (method.value(row), method.limit(row)))
    if method.measured:
        scaled = f" = {significant(method.value(row)[0] / scale)}{unit} × {significant(scale)}" if scale > 1 else ""
        lines = [f"Value{scaled} = {value}{unit}"]
    else:
        lines = value_lines(method, row)
    lines += method.limit_steps(row)
    lines.append(" = ".join(filter(None, ("Limit", method.limit_working(row), limit + unit))))
    quotient = f"{value}/{limit}" if method.ratio_exponent == 1 else f"({value}/{limit})²"
    return [*lines, f'"Exposure ratio" = {quotient} = {ratio_text(method.ratio(row)[0])}']


def distinct_name(method: Method, rows: Rows) -> str:
    """Return a method's name, or its title if another clause in use has the same name."""
    is_shared = sum(each.name == method.name for each in set(rows.method) if each) > 1
    return method.title if is_shared and not isinstance(method, MeasuredField) else method.name


def _calculation(report: ExhibitDocument, filing: Filing, i: int, where: str) -> None:
    rows, method, row = filing.rows, filing.rows.method[i], filing.rows.exposure[i : i + 1]
    lines = [] if method.measured else power_lines(rows, i, method)
    said = f"This method gives its highest exposure ratio for {where}:"
    if isinstance(method, MeasuredField):  # each field is compared with each level that applies at its frequency
        report.text(said, keep=True)
        clauses = [each for each in filing.rule_set.measured_fields.clauses if not math.isnan(each.ratio(row)[0])]
        for clause in clauses:
            report.equations(f"{clause.title}:", comparison_lines(clause, row))
        if len(clauses) > 1:
            highest = max(float(clause.ratio(row)[0]) for clause in clauses)
            report.text(f"The highest of these exposure ratios counts: {ratio_text(highest)}.")
    elif math.isnan(rows.extras["rounded"][i]):
        scale = rows.powers.sar_scale[i] if method is filing.rule_set.measured_sar else 1
        report.equations(said, lines + comparison_lines(method, row, scale))
    else:
        said = f"This method gives its highest value for {where}. Before rounding:"
        report.equations(said, lines + value_lines(method, row))
        said = "The rule rounds P to whole mW and d to whole mm, and then the value to one decimal:"
        report.equations(said, method.rounding_steps(row))
        report.text(f"The rounded value decides the verdict: {rounded_comparison(rows, i)}.")


def worked_calculations(report: ExhibitDocument, filing: Filing) -> None:
    rows, clauses = filing.rows, filing.rule_set.measured_fields.clauses  # one calculation shows them all
    rising = sorted(np.flatnonzero(~np.isnan(rows.ratio)).tolist(), key=lambda row: (severity(rows, row), -row))
    if highest := {clauses[0] if rows.method[row] in clauses else rows.method[row]: row for row in rising}:
        report.section("Worked calculations")
    for method in filter(highest.__contains__, filing.rule_set.methods):
        row = highest[method]
        use = filing.position_name(next(use for use in filing.evaluations if row in filing.own(use.rows)))
        report.heading(distinct_name(method, rows))
        where = f"{rows.label(row)}, at {plain(rows.channels.distance_cm[row])} cm{use and f' ({use})'}"
        _calculation(report, filing, row, where)
