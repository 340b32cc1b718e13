"""Calculations written out line by line. Every figure is taken from the results."""

import math
from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import CombinationResult, Term, channel_label
from rfbatch.common.arrays import Columns
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, ratio_text, significant
from rfbatch.rules.describe import value_working
from rfbatch.rules.exposure import Exposure
from rfbatch.writing.exhibit.columns import decibels


def _operand(level: float) -> str:
    return f"({decibels(level)})" if level < 0 else decibels(level)


def radiated_lines(rows: Columns, i: int) -> list[str]:
    lines = []
    if not math.isnan(field := rows["field_dbuv_m"][i]):
        at = plain(rows["measured_at_m"][i])
        lines.append(
            f"EIRP = {decibels(field)} dBµV/m + 20·log({at} m) − {FIELD_TO_EIRP_DB} = "
            f"{decibels(rows['field_eirp_dbm'][i])} dBm"
        )
    gain = f"{_operand(rows['gain_dbi'][i])} dBi{' (assumed)' if rows['gain_assumed'][i] else ''}"
    lines.append(
        f"Conducted = EIRP − gain + cable loss = {decibels(rows['highest_radiated_dbm'][i])} dBm − {gain} + "
        f"{decibels(rows['cable_loss_db'][i])} dB = {decibels(rows['from_radiated_dbm'][i])} dBm"
    )
    return lines


def _tune_up_origin(rows: Columns, i: int) -> str:
    tune_up_dbm, tolerance_db = rows["tune_up_dbm"][i], rows["tolerance_db"][i]
    added = "" if math.isnan(tolerance_db) else f" + {decibels(tolerance_db)} dB tolerance"
    if tune_up_dbm == rows["upper_target_dbm"][i]:
        return f"{decibels(rows['target_dbm'][i])} dBm target{added}"
    if tune_up_dbm == rows["max_tune_up_dbm"][i]:
        return "the declared maximum"
    if math.isnan(rows["declared_dbm"][i]):
        return f"{decibels(rows['observed_dbm'][i])} dBm measured{added}"
    return "the measured power, which is above the declared maximum"


def row_lines(rows: Columns, i: int) -> list[str]:
    method, row = rows["method"][i], Exposure.of(rows).take(slice(i, i + 1))
    tune_up_mw, power_mw = significant(rows["tune_up_mw"][i]), significant(rows["power_mw"][i])
    lines = [
        f"Tune-up power = {_tune_up_origin(rows, i)} = {decibels(rows['tune_up_dbm'][i])} dBm = {tune_up_mw} mW",
        f"P = {tune_up_mw} mW × {plain(rows['duty_percent'][i])} % duty cycle = {power_mw} mW",
    ]
    if method.quantity.needs_gain:
        eirp_mw = significant(rows["eirp_mw"][i])
        net = f"({decibels(rows['gain_dbi'][i])} dBi − {decibels(rows['cable_loss_db'][i])} dB)"
        lines.append(f"EIRP = {power_mw} mW × 10^({net}/10) = {eirp_mw} mW")
        if "{erp}" in method.quantity.formula:
            lines.append(f"ERP = {eirp_mw} mW/10^({DIPOLE_GAIN_DBI}/10) = {significant(rows['erp_mw'][i])} mW")
    unit = f" {rows['unit'][i]}" if rows["unit"][i] else ""
    value, limit = significant(rows["value"][i]), significant(rows["limit"][i])
    lines.append(f"Value: {value_working(method, row)} = {value}{unit}")
    if not math.isnan(rows["rounded"][i]):
        lines.append(
            f"With P and d rounded to whole mW and mm, and the result to one decimal: {rows['rounded'][i]:.1f}"
        )
    lines.append(f"Limit: {' = '.join(filter(None, (method.limit_working(row), limit)))}{unit}")
    quotient = f"{value}/{limit}" if method.ratio_exponent == 1 else f"({value}/{limit})²"
    lines.append(f"Ratio = {quotient} = {ratio_text(rows['ratio'][i])}")
    if rows["poor_antenna"][i]:
        outcome = "also passes" if rows["poor_antenna_passes"][i] else "does not pass"
        lines.append(
            f"The gain is unknown. At −20 dBi, P would be {significant(rows['poor_antenna_mw'][i])} mW, which {outcome}"
        )
    lines.append(f"Result: {Verdict(rows['verdict'][i]).name}")
    return lines


def chain_lines(rows: Columns, own: range) -> list[str]:
    lines = (
        f"{channel_label(rows, i)}: {column.name} {'; '.join(map(plain, chains))} dBm per chain, "
        f"in all {decibels(rows[column.key][i])} dBm"
        for i in own
        for column in schema.CONDUCTED_POWERS
        if (chains := rows[f"{column.key}_chains"][i])
    )
    return list(dict.fromkeys(lines))


def term_line(rows: Columns, combination: CombinationResult, term: Term) -> tuple[str, str, str]:
    key, i = combination.term_key, term.row
    row = replace(Exposure.of(rows).take(slice(i, i + 1)), frequency_mhz=rows[f"{key}_mhz"][i : i + 1])
    if key == "general_term":
        row = replace(row, occupational=np.zeros(1, dtype=bool))
    working = "no method gives one" if math.isnan(term.value) else rows[f"{key}_method"][i].term_working(row)
    return channel_label(rows | {"frequency_mhz": rows[f"{key}_mhz"]}, i), working, ratio_text(term.value)


def sum_line(combination: CombinationResult) -> str:
    terms = " + ".join(ratio_text(term.value) for term in combination.terms)
    if math.isnan(combination.sum):
        return f"No sum can be formed. The result is {combination.verdict.name}."
    return f"Sum = {terms} = {ratio_text(combination.sum)}, against 1. The result is {combination.verdict.name}."
