"""These sections give each channel's power and result, a worked calculation for each method, and the allowed gains."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import from_db
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, round_down, span_text
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.method import Method
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.columns import (
    VERDICTS,
    TableColumn,
    channel_labels,
    decibels,
    frequencies,
    labels,
    megahertz,
    numbers,
    table_of,
)
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain, ratio_text
from rfbatch.writing.exhibit.worst_cases import shown_rows, with_models, worst_radios

_ROUNDING_NOTE = (
    "The rounded value decides the verdict. The exposure ratio of such a value is not part of the rule: this "
    "evaluation gives it for information, from the unrounded value."
)
_ON_MODELS = (
    "Each radio is shown for the model in which it is worst, and any further line contributes to the worst case of a "
    "combination."
)


def _uses(filing: Filing) -> TableColumn:
    return labels(filing.use_heading, (filing.use_name(use) for use in filing.uses for _ in use.rows))


def _sar_rows(filing: Filing) -> list[int]:
    return [row for row, method in enumerate(filing.rows.method) if method is filing.rule_set.measured_sar]


def _is_swept(rows: Rows) -> Bools:
    """Return which rows are ranges whose value or limit may change across them."""
    is_swept: Bools = (rows.channels.low_mhz < rows.channels.high_mhz) & (rows.unit != "W/kg")
    return is_swept


def _strongest_of_each_radio(rows: Rows, where: list[int]) -> list[int]:
    """Return each radio's row with the highest power, among those in `where`."""
    ordered = sorted(where, key=lambda row: -rows.powers.tune_up_dbm[row])
    return sorted({rows.channels.radio[row]: row for row in reversed(ordered)}.values())


def _tune_up_sentences(rows: Rows) -> list[str]:
    """Return how the tune-up power was found, in the ways that some row uses."""
    channels, powers = rows.channels, rows.powers
    sentences = (
        ("The tune-up power is the target plus its tolerance.", powers.tune_up_dbm == powers.upper_target_dbm),
        (
            "If a specified maximum is higher, that maximum is used.",
            ~np.isnan(powers.max_tune_up_dbm + powers.target_dbm),
        ),
        (
            "If the measured power is above the specified maximum, the measured power is used.",
            powers.observed_dbm > powers.declared_dbm,
        ),
        (
            "Where no target or maximum is specified, the tune-up power is the measured power plus any tolerance.",
            np.isnan(powers.declared_dbm) & powers.is_given,
        ),
        ("Powers are the total of all chains.", channels.chains > 1),
    )
    return [sentence for sentence, where in sentences if where.any()]


def _power_columns(filing: Filing) -> list[TableColumn]:
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    eirp = "EIRP" if filing.eirp_densities else "Measured EIRP"
    return [
        *channel_labels(rows),
        frequencies(rows),
        *(
            labels(
                f"{column.name} by chain (dBm)", (each and "; ".join(map(decibels, each)) for each in level.by_chain)
            )
            for column, level in channels.conducted.items()
        ),
        numbers("Field strength (dBµV/m)", channels.field_dbuv_m, decibels),
        numbers(f"{eirp} (dBm)", powers.highest_radiated_dbm, decibels),
        numbers("Conducted, derived (dBm)", powers.from_radiated_dbm, decibels),
        numbers("Measured (dBm)", powers.measured_dbm, decibels),
        numbers("Target (dBm)", powers.target_dbm, decibels),
        numbers("Tolerance (dB)", channels.tolerance_db, decibels),
        numbers("Specified maximum (dBm)", powers.max_tune_up_dbm, decibels),
        numbers(exhibit.TUNE_UP_POWER.text, powers.tune_up_dbm, decibels),
        numbers("Tune-up power (mW)", from_db(powers.tune_up_dbm)),
    ]


def output_power(report: ExhibitDocument, filing: Filing) -> None:
    """Write the section on powers, unless only the tune-up power is known, which the results show."""
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    by_chain = [(powers.per_chain_db > 0) | (level.listed > 0) for level in channels.conducted.values()]
    summed = np.flatnonzero(np.logical_or.reduce(by_chain)).tolist()
    if np.isnan(np.fmax(powers.observed_dbm, powers.target_dbm)).all() and not summed:
        return
    report.section("Output power")
    is_radiated = ~np.isnan(powers.from_radiated_dbm)
    if sentences := _tune_up_sentences(rows):
        report.text(" ".join(sentences), keep=True)
    report.table(
        table_of(with_models(filing, _power_columns(filing)), only=np.flatnonzero(powers.is_given).tolist()),
        "Conducted power and tune-up",
    )
    for row in _strongest_of_each_radio(rows, list(filing.eirp_densities)):
        density = filing.eirp_densities[row]
        report.text(
            f"The EIRP of {channels.radio[row]} is given as a spectral density, for each {plain(density.per_mhz)} MHz. "
            "The table shows its total over the width of the frequency range, as for "
            f"{span_text(channels.low_mhz[row], channels.high_mhz[row])} MHz:",
            keep=True,
        )
        report.equations([worked.density_line(rows, row, density)])
    for row in _strongest_of_each_radio(rows, np.flatnonzero(is_radiated).tolist()):
        report.text(f"The conducted power is derived from the radiated power, as for {rows.label(row)}:", keep=True)
        report.equations(worked.radiated_lines(rows, row))
    for row in _strongest_of_each_radio(rows, summed):
        report.text(f"The powers of the chains are added, as for {rows.label(row)}:", keep=True)
        report.equations(worked.chain_power_lines(rows, row))


def _result_columns(filing: Filing) -> list[TableColumn]:
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    units = {unit for unit, method in zip(rows.unit, rows.method, strict=True) if method}
    unit = f" ({next(iter(units))})" if len(units) == 1 and any(units) else ""

    def used(power_mw: Floats, *names: str) -> Floats:
        """Return a power only for the rows in which it is a step on the way to the value."""
        formulas = [method.quantity.formula if method else "" for method in rows.method]
        return np.where(
            [any(name in formula and name != formula for name in names) for formula in formulas], power_mw, np.nan
        )

    def of_power(values: Floats, default: float) -> Floats:
        """Return a setting only for the rows that it bears on, and for none if these all have the default."""
        bears = ~filing.by_fields
        return np.where(bears & (values[bears] != default).any(), values, np.nan)

    return [
        _uses(filing),
        *channel_labels(rows),
        labels("Antenna", channels.antenna),
        frequencies(rows),
        numbers(exhibit.WORST_FREQUENCY.text, np.where(_is_swept(rows), rows.frequency_mhz, np.nan), megahertz),
        numbers(exhibit.TUNE_UP_POWER.text, powers.tune_up_dbm, decibels),
        numbers("Chains", of_power(channels.chains, 1), plain),
        numbers("Source-based duty cycle (%)", of_power(channels.duty_percent, 100), plain),
        numbers("Antenna gain (dBi)", powers.gain_dbi, decibels),
        numbers("Cable loss (dB)", of_power(channels.cable_loss_db, 0), decibels),
        numbers("Reflection factor", of_power(channels.reflection_factor, 1), plain),
        numbers(exhibit.DISTANCE.text, channels.distance_cm, plain),
        numbers(exhibit.MEASURED_E.text, channels.measured_v_m),
        numbers(exhibit.MEASURED_H.text, channels.measured_a_m),
        numbers("P (mW)", used(powers.power_mw, "{p}")),
        numbers("EIRP (mW)", used(powers.eirp_mw, "{eirp}")),
        numbers("ERP (mW)", used(powers.erp_mw, "{erp}")),
        labels(exhibit.METHOD.text, (method.name if method else "None applies" for method in rows.method)),
        numbers(f"Value{unit}", rows.value),
        numbers("Value, rounded", rows.extras["rounded"], "{:.1f}".format),
        numbers(f"Limit{unit}", rows.limit),
        labels("Unit", [None] * len(rows) if unit else rows.unit),
        numbers("Exposure ratio", rows.ratio, ratio_text),
        labels(exhibit.VERDICT.text, (VERDICTS[Verdict(verdict)] for verdict in rows.stated_verdict.tolist())),
    ]


def _distinct_name(method: Method, rows: Rows) -> str:
    """Return a method's name, or its title if another clause in use has the same name."""
    is_shared = sum(each.name == method.name for each in set(rows.method) if each) > 1
    return method.title if is_shared and not isinstance(method, MeasuredField) else method.name


def _value_words(method: Method) -> str:
    if isinstance(method, MeasuredField):
        return "the field with the highest exposure ratio. For heating, that ratio is (value ÷ limit)²"
    return method.quantity.words


def _notes_on_exceptions(filing: Filing) -> Iterator[str]:
    """Yield a note for the rows that are not judged as their use and their usual method would suggest."""
    rows = filing.rows
    if rows.overruled.any():
        yield "A measurement over its limit fails its channel, whichever method would otherwise apply."
    general = [
        rows.channels.radio[row]
        for row in np.flatnonzero(rows.channels.occupational).tolist()
        for provision in (rows.method[row].provisions if rows.method[row] else ())
        if provision.takes_general_limits and provision.applies(rows.exposure[row : row + 1])[0]
    ]
    if general:
        yield (
            f"For {listed(dict.fromkeys(general))}, general population/uncontrolled limits are applied although the "
            "use is occupational; see Limits and methods."
        )


def results(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Results")
    rows, channels = filing.rows, filing.rows.channels
    shown = shown_rows(filing)
    worst = {shown.index(filing.position[radio.worst_row]) for radio in worst_radios(filing) if len(radio.rows) > 1}
    methods = [m for m in dict.fromkeys(rows.method) if m and m.name.lower() not in m.quantity.words.lower()]
    notes = (
        _ON_MODELS * filing.has_models,
        *(f"{_distinct_name(method, rows)}: the value is {_value_words(method)}." for method in methods),
        _ROUNDING_NOTE * bool((~np.isnan(rows.extras["rounded"])).any()),
        *_notes_on_exceptions(filing),
        "Where a radio has several results, its worst case is in bold." * bool(worst),
        "A frequency range is evaluated at its worst-case frequency." * bool(_is_swept(rows).any()),
        "For several chains, the power is their total and the gain is the directional gain."
        * bool((channels.chains > 1).any()),
        "Not exempt: a calculation is not sufficient." * bool((rows.verdict == Verdict.EVALUATE).any()),
    )
    columns = [column._replace(cells=[column.cells[row] for row in shown]) for column in _result_columns(filing)]
    table = replace(table_of(columns, bold=worst), may_turn=True)
    report.table(table, "Standalone results", " ".join(dict.fromkeys(filter(None, notes))))
    if measured := _sar_rows(filing):
        is_scaled = ~np.isnan(channels.sar_measured_at_dbm)
        columns = [
            _uses(filing),
            *channel_labels(rows),
            frequencies(rows),
            numbers("SAR 1 g (W/kg)", channels.sar_1g_w_kg, plain),
            numbers("SAR 10 g (W/kg)", channels.sar_10g_w_kg, plain),
            numbers("SAR measured at (dBm)", channels.sar_measured_at_dbm, decibels),
            numbers("Scaled to (dBm)", np.where(is_scaled, rows.powers.tune_up_dbm, np.nan), decibels),
            numbers("Scaling factor", np.where(is_scaled, rows.powers.sar_scale, np.nan)),
            numbers("SAR used (W/kg)", np.where(is_scaled, rows.value, np.nan)),
            labels("SAR report", channels.sar_report),
        ]
        note = (
            "The SAR is multiplied by the tune-up power divided by the power at which it was measured. It is never "
            "scaled down."
        )
        report.table(table_of(columns, only=measured), "Measured SAR", note * bool(is_scaled[measured].any()))


def _worked_fields(report: ExhibitDocument, clauses: Iterable[MeasuredField], row: Exposure) -> None:
    """Compare each measured field of a row with each level that applies at its frequency."""
    ratios = {clause: ratio for clause in clauses if not math.isnan(ratio := float(clause.ratio(row)[0]))}
    for clause in ratios:
        report.text(f"{clause.title}:", keep=True)
        report.equations(worked.comparison_lines(clause, row))
    if len(ratios) > 1:
        report.text(f"The highest of these exposure ratios counts: {ratio_text(max(ratios.values()))}.")


def _worked_rounding(report: ExhibitDocument, rows: Rows, i: int, where: str) -> None:
    method, row = rows.method[i], rows.exposure[i : i + 1]
    report.text(f"This method gives its highest value for {where}. Before rounding:", keep=True)
    report.equations(worked.power_lines(rows, i, method) + worked.value_lines(method, row))
    report.text("The rule rounds P to whole mW and d to whole mm, and then the value to one decimal:", keep=True)
    report.equations(method.rounding_steps(row))
    report.text(f"The rounded value decides the verdict: {worked.rounded_comparison(rows, i)}.")


def worked_calculations(report: ExhibitDocument, filing: Filing) -> None:
    rows, uses = filing.rows, _uses(filing).cells
    with_ratio = np.flatnonzero(~np.isnan(rows.ratio)).tolist()
    clauses = filing.rule_set.measured_fields.clauses  # one calculation shows them all
    highest = {
        clauses[0] if rows.method[row] in clauses else rows.method[row]: row
        for row in sorted(with_ratio, key=lambda row: (worked.severity(rows, row), -row))
    }
    if highest:
        report.section("Worked calculations")
    for method in filter(highest.__contains__, filing.rule_set.methods):
        row = highest[method]
        use = f" ({uses[row]})" if len(filing.uses) > 1 else ""
        report.heading(_distinct_name(method, rows))
        where = f"{rows.label(row)}, at {plain(rows.channels.distance_cm[row])} cm{use}"
        if method in clauses:
            report.text(f"This method gives its highest exposure ratio for {where}.", keep=True)
            _worked_fields(report, clauses, rows.exposure[row : row + 1])
            continue
        if not math.isnan(rows.extras["rounded"][row]):
            _worked_rounding(report, rows, row, where)
            continue
        report.text(f"This method gives its highest exposure ratio for {where}:", keep=True)
        scale = rows.powers.sar_scale[row] if method is filing.rule_set.measured_sar else 1
        lines = [] if method.measured else worked.power_lines(rows, row, method)
        report.equations(lines + worked.comparison_lines(method, rows.exposure[row : row + 1], scale))


def _antenna_limit_columns(limits: list[AntennaLimit], has_service_limits: bool) -> list[TableColumn]:
    def gains(heading: str, values: Iterable[float]) -> TableColumn:
        return numbers(heading, list(map(round_down, values)), decibels)

    def service(limit: AntennaLimit) -> str:
        return "None known" if math.isnan(limit.service_dbi) else limit.service

    return [
        labels("Radio", (limit.radio for limit in limits)),
        labels("Mode", (limit.mode for limit in limits)),
        TableColumn("Band (MHz)", [span_text(limit.low_mhz, limit.high_mhz) for limit in limits], True),
        gains(exhibit.STANDALONE_GAIN.text, (limit.alone_dbi for limit in limits)),
        gains("By exposure, simultaneous (dBi)", (limit.together_dbi for limit in limits)),
        gains("By service rule (dBi)", (limit.service_dbi for limit in limits)),
        gains("Maximum allowed antenna gain (dBi)", (limit.max_gain_dbi for limit in limits)),
        labels("Limited by", (limit.set_by.capitalize() for limit in limits)),
        *([labels("Service limit", map(service, limits))] if has_service_limits else []),
    ]


def antenna_limits(report: ExhibitDocument, filing: Filing) -> None:
    if not filing.antenna_limits:
        return
    report.section("Antenna limits")
    channels = filing.rows.channels
    included = listed(dict.fromkeys(channels.radio[channels.gain_is_max & (channels.mimo == "Included")].tolist()))
    exception = included and f", except where a directional gain is specified for {included}: there it is that gain"
    has_chains = bool(included or (channels.chains[channels.gain_is_max] > 1).any())
    on_chains = f" For a radio with several chains, it is the gain of each antenna{exception}." * has_chains
    report.text(
        "The maximum allowed antenna gain is the lowest of the gains that the limits below allow, rounded down. The "
        f"results above are evaluated with every antenna at this gain.{on_chains}",
        keep=True,
    )
    has_service_limits = filing.rule_set.service_limits is not None
    note = (
        "Service limits apply to the radiated power during transmission."
        + " Where no service limit is applied, the gain is based on exposure only."
        * any(limit.service_citation is None for limit in filing.antenna_limits)
        if has_service_limits
        else f"These gains are based on exposure only. {filing.rule_set.regulator} limits on radiated power are not "
        "applied here, and may require a lower gain."
    )
    columns = _antenna_limit_columns(filing.antenna_limits, has_service_limits)
    columns.insert(0, labels("Model", (limit.product * filing.has_models for limit in filing.antenna_limits)))
    report.table(table_of(columns), "Maximum allowed antenna gains", note)
