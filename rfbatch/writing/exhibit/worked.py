"""Calculations written out line by line. Every figure is taken from the results."""

import math
from dataclasses import replace

import numpy as np

from rfbatch.assessment.results import CombinationResult, Term
from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB, from_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, ratio_text, significant
from rfbatch.rules.describe import value_working
from rfbatch.writing.exhibit.columns import decibels


def _operand(level: float) -> str:
    return f"({decibels(level)})" if level < 0 else decibels(level)


def radiated_lines(rows: Rows, i: int) -> list[str]:
    lines = []
    if not math.isnan(field := rows.channels.field_dbuv_m[i]):
        at = plain(rows.channels.measured_at_m[i])
        lines.append(
            f"EIRP = {decibels(field)} dBµV/m + 20·log({at} m) − {FIELD_TO_EIRP_DB} = "
            f"{decibels(rows.powers.field_eirp_dbm[i])} dBm"
        )
    gain = f"{_operand(rows.powers.gain_dbi[i])} dBi{' (assumed)' if rows.powers.gain_assumed[i] else ''}"
    lines.append(
        f"Conducted = EIRP − gain + cable loss = {decibels(rows.powers.highest_radiated_dbm[i])} dBm − {gain} + "
        f"{decibels(rows.channels.cable_loss_db[i])} dB = {decibels(rows.powers.from_radiated_dbm[i])} dBm"
    )
    return lines


def _tune_up_origin(rows: Rows, i: int) -> str:
    tune_up_dbm, tolerance_db = rows.powers.tune_up_dbm[i], rows.channels.tolerance_db[i]
    added = "" if math.isnan(tolerance_db) else f" + {decibels(tolerance_db)} dB tolerance"
    if tune_up_dbm == rows.powers.upper_target_dbm[i]:
        return f"{decibels(rows.powers.target_dbm[i])} dBm target{added}"
    if tune_up_dbm == rows.powers.max_tune_up_dbm[i]:
        return "the declared maximum"
    if math.isnan(rows.powers.declared_dbm[i]):
        return f"{decibels(rows.powers.observed_dbm[i])} dBm measured{added}"
    return "the measured power, which is above the declared maximum"


def row_lines(rows: Rows, i: int) -> list[str]:
    method, row = rows.method[i], rows.exposure[i : i + 1]
    tune_up_mw, power_mw = significant(from_db(rows.powers.tune_up_dbm[i])), significant(rows.powers.power_mw[i])
    lines = [
        f"Tune-up power = {_tune_up_origin(rows, i)} = {decibels(rows.powers.tune_up_dbm[i])} dBm = {tune_up_mw} mW",
        f"P = {tune_up_mw} mW × {plain(rows.channels.duty_percent[i])} % duty cycle = {power_mw} mW",
    ]
    if method.quantity.needs_gain:
        eirp_mw = significant(rows.powers.eirp_mw[i])
        net = f"({decibels(rows.powers.gain_dbi[i])} dBi − {decibels(rows.channels.cable_loss_db[i])} dB)"
        lines.append(f"EIRP = {power_mw} mW × 10^({net}/10) = {eirp_mw} mW")
        if "{erp}" in method.quantity.formula:
            lines.append(f"ERP = {eirp_mw} mW/10^({DIPOLE_GAIN_DBI}/10) = {significant(rows.powers.erp_mw[i])} mW")
    unit = f" {rows.unit[i]}" if rows.unit[i] else ""
    value, limit = significant(rows.value[i]), significant(rows.limit[i])
    lines.append(f"Value: {value_working(method, row)} = {value}{unit}")
    if not math.isnan(rows.extras["rounded"][i]):
        lines.append(
            f"With P and d rounded to whole mW and mm, and the result to one decimal: {rows.extras['rounded'][i]:.1f}"
        )
    lines.append(f"Limit: {' = '.join(filter(None, (method.limit_working(row), limit)))}{unit}")
    quotient = f"{value}/{limit}" if method.ratio_exponent == 1 else f"({value}/{limit})²"
    lines.append(f"Ratio = {quotient} = {ratio_text(rows.ratio[i])}")
    lines.append(f"Result: {Verdict(rows.verdict[i]).name}")
    return lines


def chain_lines(rows: Rows, own: range) -> list[str]:
    lines = (
        f"{rows.label(i)}: {column.name} {'; '.join(map(plain, chains))} dBm per chain, "
        f"in all {decibels(rows.powers.conducted_dbm[column][i])} dBm"
        for i in own
        for column, level in rows.channels.conducted.items()
        if (chains := level.by_chain[i])
    )
    return list(dict.fromkeys(lines))


def term_line(rows: Rows, combination: CombinationResult, term: Term) -> tuple[str, str, str]:
    terms, i = rows.terms(combination.at_general_limits), term.row
    row = replace(rows.exposure[i : i + 1], frequency_mhz=terms.frequency_mhz[i : i + 1])
    if combination.at_general_limits:
        row = replace(row, occupational=np.zeros(1, dtype=bool))
    working = "no method gives one" if math.isnan(term.value) else terms.method[i].term_working(row)
    return rows.label(i, terms.frequency_mhz[i]), working, ratio_text(term.value)


def sum_line(combination: CombinationResult) -> str:
    terms = " + ".join(ratio_text(term.value) for term in combination.terms)
    if math.isnan(combination.sum):
        return f"No sum can be formed. The result is {combination.verdict.name}."
    return f"Sum = {terms} = {ratio_text(combination.sum)}, against 1. The result is {combination.verdict.name}."
