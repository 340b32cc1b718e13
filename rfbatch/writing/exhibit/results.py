"""Each channel's power and result, a worked calculation for each method, and the highest gains."""

import math

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import from_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, ratio_text, round_down, span_text
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.columns import (
    VERDICTS,
    Shown,
    channel_labels,
    decibels,
    figures,
    frequencies,
    labels,
    megahertz,
    table_of,
)
from rfbatch.writing.exhibit.document import Report
from rfbatch.writing.exhibit.filing import Filing


def _uses(filing: Filing) -> Shown:
    return labels("Use", (filing.use_name(use) for use in filing.uses for _ in use.rows))


def _sar_rows(filing: Filing) -> list[int]:
    return [row for row, method in enumerate(filing.rows.method) if method is filing.rule_set.measured_sar]


def _is_swept(rows: Rows) -> Bools:
    """A range whose value or limit may change across it."""
    is_swept: Bools = (rows.channels.low_mhz < rows.channels.high_mhz) & (rows.unit != "W/kg")
    return is_swept


def _first_of_each_radio(rows: Rows, where: list[int]) -> list[int]:
    """That with the highest power."""
    ordered = sorted(where, key=lambda row: -rows.powers.tune_up_dbm[row])
    return sorted({rows.channels.radio[row]: row for row in reversed(ordered)}.values())


def output_power(report: Report, filing: Filing) -> None:
    """Left out where the tune-up power is all that is known, since the results show it."""
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    by_chain = [(powers.per_chain_db > 0) | (level.listed > 0) for level in channels.conducted.values()]
    summed = np.flatnonzero(np.logical_or.reduce(by_chain)).tolist()
    if np.isnan(np.fmax(powers.observed_dbm, powers.target_dbm)).all() and not summed:
        return
    report.section("Output power")
    is_radiated, is_declared = ~np.isnan(powers.from_radiated_dbm), ~np.isnan(powers.declared_dbm)
    said = (
        ("The tune-up power is the target plus its tolerance.", powers.tune_up_dbm == powers.upper_target_dbm),
        (
            "Where a maximum is specified, it is no less than that.",
            ~np.isnan(powers.max_tune_up_dbm + powers.target_dbm),
        ),
        (
            "A measured power above the specified maximum is used in its place.",
            powers.observed_dbm > powers.declared_dbm,
        ),
        (
            "Where no target or maximum is specified, the tune-up power is the measured power plus any tolerance.",
            ~is_declared,
        ),
        ("Powers are the total of all chains.", channels.chains > 1),
    )
    if sentences := [sentence for sentence, where in said if where.any()]:
        report.text(" ".join(sentences), keep=True)
    columns = [
        *channel_labels(rows),
        frequencies(rows),
        *(
            labels(
                f"{column.name} by chain (dBm)", (each and "; ".join(map(decibels, each)) for each in level.by_chain)
            )
            for column, level in channels.conducted.items()
        ),
        figures("Field strength (dBµV/m)", channels.field_dbuv_m, decibels),
        figures("Measured EIRP (dBm)", powers.highest_radiated_dbm, decibels),
        figures("Conducted, derived (dBm)", powers.from_radiated_dbm, decibels),
        figures("Measured (dBm)", powers.measured_dbm, decibels),
        figures("Target (dBm)", powers.target_dbm, decibels),
        figures("Tolerance (dB)", channels.tolerance_db, decibels),
        figures("Specified maximum (dBm)", powers.max_tune_up_dbm, decibels),
        figures("Tune-up power (dBm)", powers.tune_up_dbm, decibels),
        figures("Tune-up power (mW)", from_db(powers.tune_up_dbm)),
    ]
    report.table(table_of(columns, only=range(len(rows))), "Conducted power and tune-up")
    for row in _first_of_each_radio(rows, np.flatnonzero(is_radiated).tolist()):
        report.text(
            f"The conducted power is derived from the radiated measurement, as for {rows.label(row)}:", keep=True
        )
        report.equations(worked.radiated_lines(rows, row))
    for row in _first_of_each_radio(rows, summed):
        report.text(f"The powers of the chains are added, as for {rows.label(row)}:", keep=True)
        report.equations(worked.chain_power_lines(rows, row))


def _result_columns(filing: Filing) -> list[Shown]:
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    units = {unit for unit, method in zip(rows.unit, rows.method, strict=True) if method}
    unit = f" ({next(iter(units))})" if len(units) == 1 and any(units) else ""

    def used(power_mw: Floats, *names: str) -> Floats:
        """Only where it is a step on the way to the value."""
        formulas = [method.quantity.formula if method else "" for method in rows.method]
        return np.where(
            [any(name in formula and name != formula for name in names) for formula in formulas], power_mw, np.nan
        )

    return [
        _uses(filing),
        *channel_labels(rows),
        labels("Antenna", channels.antenna),
        frequencies(rows),
        figures("Worst at (MHz)", np.where(_is_swept(rows), rows.frequency_mhz, np.nan), megahertz),
        figures("Tune-up power (dBm)", powers.tune_up_dbm, decibels),
        figures("Duty cycle (%)", channels.duty_percent, plain, unless=100),
        figures("Antenna gain (dBi)", powers.gain_dbi, decibels),
        figures("Cable loss (dB)", channels.cable_loss_db, decibels, unless=0),
        figures("Reflection factor", channels.reflection_factor, plain, unless=1),
        figures("Distance (cm)", channels.distance_cm, plain),
        figures("P (mW)", used(powers.power_mw, "{p}")),
        figures("EIRP (mW)", used(powers.eirp_mw, "{eirp}")),
        figures("ERP (mW)", used(powers.erp_mw, "{erp}")),
        labels("Method", (method.name if method else "None applies" for method in rows.method)),
        figures(f"Value{unit}", rows.value),
        figures("Value, rounded", rows.extras["rounded"], "{:.1f}".format),
        figures(f"Limit{unit}", rows.limit),
        labels("Unit", [None] * len(rows) if unit else rows.unit),
        figures("Ratio", rows.ratio, ratio_text),
        labels("Verdict", (VERDICTS[Verdict(verdict)] for verdict in rows.stated_verdict.tolist())),
    ]


def results(report: Report, filing: Filing) -> None:
    report.section("Results")
    rows, channels = filing.rows, filing.rows.channels
    worst = {filing.position[radio.worst_row] for use in filing.uses for radio in use.radios if len(radio.rows) > 1}
    methods = [m for m in dict.fromkeys(rows.method) if m and m.name.lower() not in m.quantity.words.lower()]
    notes = (
        *(f"{method.name}: the value is {method.quantity.words}." for method in methods),
        "The worst line of each radio is in bold." * bool(worst),
        "A range is evaluated at its worst frequency." * bool(_is_swept(rows).any()),
        "For several chains, the power is their total and the gain the directional gain."
        * bool((channels.chains > 1).any()),
        "Not exempt: a calculation does not suffice." * bool((rows.verdict == Verdict.EVALUATE).any()),
    )
    table = table_of(_result_columns(filing), bold=worst)
    report.table(table, "Each transmitter alone", " ".join(dict.fromkeys(filter(None, notes))))
    if measured := _sar_rows(filing):
        is_scaled = ~np.isnan(channels.sar_measured_at_dbm)
        columns = [
            _uses(filing),
            *channel_labels(rows),
            frequencies(rows),
            figures("SAR 1 g (W/kg)", channels.sar_1g_w_kg, plain),
            figures("SAR 10 g (W/kg)", channels.sar_10g_w_kg, plain),
            figures("SAR measured at (dBm)", channels.sar_measured_at_dbm, decibels),
            figures("Scaled to (dBm)", np.where(is_scaled, rows.powers.tune_up_dbm, np.nan), decibels),
            figures("Scaling factor", np.where(is_scaled, rows.powers.sar_scale, np.nan)),
            figures("SAR used (W/kg)", np.where(is_scaled, rows.value, np.nan)),
            labels("SAR report", channels.sar_report),
        ]
        note = "A SAR is scaled by the tune-up power over the power at which it was measured, and never down."
        report.table(table_of(columns, only=measured), "Measured SAR", note * bool(is_scaled[measured].any()))


def worked_calculations(report: Report, filing: Filing) -> None:
    rows, uses = filing.rows, _uses(filing).cells
    with_ratio = np.flatnonzero(~np.isnan(rows.ratio)).tolist()
    highest = {rows.method[row]: row for row in sorted(with_ratio, key=lambda row: (rows.ratio[row], -row))}
    if highest:
        report.section("Worked calculations")
    for method in filter(highest.__contains__, filing.rule_set.methods):
        row = highest[method]
        use = f" ({uses[row]})" if len(filing.uses) > 1 else ""
        report.heading(method.name)
        where = f"{rows.label(row)}, at {plain(rows.channels.distance_cm[row])} cm{use}"
        report.text(f"The highest ratio by this method is that of {where}:", keep=True)
        scale = rows.powers.sar_scale[row] if method is filing.rule_set.measured_sar else 1
        lines = [] if method.measured else worked.power_lines(rows, row, method)
        report.equations(lines + worked.comparison_lines(method, rows.exposure[row : row + 1], scale))
        if not math.isnan(rounded := rows.extras["rounded"][row]):
            report.text(f"Rounded as the rule prescribes, the value is {rounded:.1f}, and that decides the verdict.")


def antenna_limits(report: Report, filing: Filing) -> None:
    if not (limits := filing.antenna_limits):
        return
    report.section("Antenna limits")
    report.text(
        "The highest gain is the least of those that the limits below allow, rounded down. The results above are "
        "evaluated at these gains, all at once. Where a radio has several chains, it is the gain of each antenna.",
        keep=True,
    )
    is_applied = filing.rule_set.service_limits is not None

    def gains(heading: str, values: list[float]) -> Shown:
        return figures(f"{heading} (dBi)", list(map(round_down, values)), decibels)

    columns = [
        labels("Radio", (limit.radio for limit in limits)),
        labels("Mode", (limit.mode for limit in limits)),
        Shown("Band (MHz)", [span_text(limit.low_mhz, limit.high_mhz) for limit in limits], True),
        gains("By exposure, alone", [limit.alone_dbi for limit in limits]),
        gains("By exposure, together", [limit.together_dbi for limit in limits]),
        gains("By service rule", [limit.service_dbi for limit in limits]),
        gains("Highest gain", [limit.max_gain_dbi for limit in limits]),
        labels("Set by", (limit.set_by.capitalize() for limit in limits)),
        labels(
            "Service limit", (is_applied and (e.service if e.service[0].isdigit() else "None known") for e in limits)
        ),
    ]
    note = (
        "Service limits concern the radiated power while on air. Where none is known, none is applied, and the gain "
        "rests on exposure alone."
        if is_applied
        else f"These gains rest on exposure alone. {filing.rule_set.regulator} limits on radiated power are not "
        "applied here, and may require a lower gain."
    )
    report.table(table_of(columns), "Highest antenna gains", note)
