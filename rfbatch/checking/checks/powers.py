"""These checks follow a row from its cells to its power, and note what was assumed on the way."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import MOST_CDD_CHAINS, POOR_GAIN_DBI
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.quoting import NOISE, in_unit, typed
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.units import POWER
from rfbatch.common.verdicts import FAR_BELOW_DB
from rfbatch.common.wording import plain, quoted, span_text
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules.exposure import exceeds
from rfbatch.rules.restrictions import NEAR_FIELD_FREE_MW
from rfbatch.schema import Column

# Two declared maxima that differ by less than this differ only by the rounding of a value in mW.
_SAME_MAXIMUM_DB = 0.005
_USES_HIGHER = "The evaluation uses the higher power."
_KINDS_OF_CHAINS = {None: "correlated (assumed) ", "Correlated": "correlated ", "Uncorrelated": "uncorrelated "}


class EirpDensity(NamedTuple):
    dbm: float
    per_mhz: float


def _observed_column(rows: Rows, i: int) -> Column:
    """Return the column that gives the row's highest measured or radiated power."""
    if rows.powers.observed_dbm[i] == rows.powers.measured_dbm[i]:
        return schema.MEASURED
    field_is_higher = rows.powers.field_eirp_dbm[i] > np.nan_to_num(rows.channels.radiated_dbm[i], nan=-np.inf)
    return schema.FIELD_STRENGTH if field_is_higher else schema.EIRP


def _check_measured(reporter: Reporter, rows: Rows) -> None:
    powers, code = rows.powers, "measured-above-tune-up"
    excess_db = powers.observed_dbm - powers.declared_dbm
    for i, report in reporter.causes(code, excess_db > NOISE, reporter.per_channel, worst=excess_db):
        column, observed_dbm, declared_dbm = _observed_column(rows, i), powers.observed_dbm[i], powers.declared_dbm[i]
        cell = typed(reporter, column, i)
        declared = in_unit(declared_dbm, cell.unit if column is schema.MEASURED else POWER["dbm"])
        conducted = "" if column is schema.MEASURED else f", which is {observed_dbm:.2f} dBm conducted"
        said = f"{column.name} is {cell}{conducted}, but the tune-up power is only {declared}. {_USES_HIGHER}"
        cause = Cause.of(code, column=column.name, observed_dbm=observed_dbm, declared_dbm=declared_dbm)
        report(column, f"{said} Raise the tune-up power, or correct this cell.", cause)
    is_measured = ~np.isnan(powers.measured_dbm)
    short_db = powers.declared_dbm - np.where(is_measured, powers.measured_dbm, powers.observed_dbm)
    is_far_below = short_db > FAR_BELOW_DB + NOISE
    for i, report in reporter.causes("measured-far-below-tune-up", is_far_below, reporter.per_radio, worst=short_db):
        column = schema.MEASURED if is_measured[i] else _observed_column(rows, i)
        said = f"{column.name} is {typed(reporter, column, i)}, so the test sample is {short_db[i]:.2f} dB below"
        report(column, f"{said} the tune-up power. Reviewers expect at most {FAR_BELOW_DB} dB. Check both values.")


def _check_tolerance(reporter: Reporter, rows: Rows) -> None:
    channels, powers, has_tolerance = rows.channels, rows.powers, ~np.isnan(rows.channels.tolerance_db)
    needs_tolerance = powers.is_given & np.isnan(powers.max_tune_up_dbm)
    for i, report in reporter.causes("no-tolerance", needs_tolerance & ~has_tolerance, reporter.per_radio):
        said = f"Tolerance is empty, so nothing was added to the power of {quoted(channels.radio[i])}."
        message = f"{said} Type the tune-up tolerance, or 0 if the power is already the maximum."
        is_note = bool(rows.by_fields[report.group].all())
        report(schema.TOLERANCE, message, Cause.of("no-tolerance", radio=channels.radio[i]), is_note)
    gap_db = powers.upper_target_dbm - powers.max_tune_up_dbm
    differs = np.where(has_tolerance, abs(gap_db), gap_db) > _SAME_MAXIMUM_DB
    for i, report in reporter.causes("tune-up-mismatch", differs, channels.radio_code, gap_db.round(6)):
        upper_dbm, cell = powers.upper_target_dbm[i], typed(reporter, schema.MAX_TUNE_UP, i)
        said = f"Max tune-up is {cell}, but Target + Tolerance is {in_unit(upper_dbm, cell.unit)}."
        cause = Cause.of("tune-up-mismatch", upper_target_dbm=upper_dbm, max_tune_up_dbm=powers.max_tune_up_dbm[i])
        report(schema.MAX_TUNE_UP, f"{said} {_USES_HIGHER} Correct one of them.", cause)


def _check_assumed_gain(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    channels, powers = rows.channels, rows.powers
    # No gain can change a result that follows from the radiated value alone, or from the fields.
    by_power = rows.traits.near_field & exceeds(powers.power_mw * from_db(-POOR_GAIN_DBI) / NEAR_FIELD_FREE_MW)
    by_power |= powers.is_conducted | channels.near | ~np.isnan(channels.sar_measured_at_dbm)
    is_idle = (rows.traits.far_field_term & ~by_power) | rows.by_fields
    for combination in (each for evaluation in evaluations for each in evaluation.combinations):
        for term in combination.terms if combination.low_power_passes and not combination.sum_passes else ():
            is_idle[term.radio.own] = False
    for i, report in reporter.causes("gain-assumed", powers.gain_assumed, reporter.per_radio, worst=channels.near):
        radio, is_near, is_note = channels.radio[i], bool(channels.near[i]), bool(is_idle[report.group].all())
        near = "In portable use it must also pass with −20 dBi. " * is_near
        advice = "The gain cannot change this result." if is_note else f"{near}Type the gain."
        message = f"Antenna gain is empty, so the evaluation of {quoted(radio)} uses 0 dBi. {advice}"
        report(schema.GAIN, message, Cause.of("gain-assumed", radio=radio, is_near=is_near), is_note)


def _note_scaling(reporter: Reporter, rows: Rows) -> None:
    radios, duty, scale = rows.channels.radio, rows.channels.duty_percent, rows.powers.sar_scale
    is_averaged = (duty < 100) & rows.powers.is_given & ~rows.by_fields
    for i, report in reporter.causes("duty-cycle-applied", is_averaged, reporter.per_radio, worst=-duty):
        said = f"The power of {quoted(radios[i])} is time-averaged with a duty cycle as low as {plain(duty[i])} %."
        advice = "Keep evidence that it is source-based: the protocol or the hardware must enforce it."
        report(schema.DUTY, f"{said} {advice}")
    for i, report in reporter.causes("sar-scaled", (scale > 1) & rows.traits.measured, reporter.per_radio, worst=scale):
        said = f"SAR measured at is {typed(reporter, schema.SAR_MEASURED_AT, i)}, so the SAR of {quoted(radios[i])} was"
        report(schema.SAR_MEASURED_AT, f"{said} scaled to the tune-up power, by a factor of up to {scale[i]:.3f}.")


def _note_defaults(reporter: Reporter, rows: Rows) -> None:
    for i, report in reporter.causes("default-used", rows.channels.distance_assumed):
        said = f"Distance is empty, so the evaluation uses {plain(rows.channels.distance_cm[i])} cm"
        report(schema.DISTANCE, f"{said} for this device type. Type the separation distance if it is different.")
    for _, report in reporter.causes("default-used", rows.channels.measured_at_assumed):
        said = f"Measured at is empty, so the evaluation uses a measuring distance of {schema.MEASURED_AT_M:g} m."
        report(schema.MEASURED_AT, f"{said} Type the distance if it is different.")


def _note_chains(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    per = (channels.radio_code, channels.radio_row, channels.chains, pd.factorize(channels.mimo)[0], channels.per_chain)
    for i, report in reporter.causes("chains-combined", (channels.chains > 1) & powers.is_given, *per):
        mimo, gain_dbi = channels.mimo[i], powers.gain_dbi[i]
        text = f"{quoted(channels.radio[i])} has {channels.chains[i]:.0f} {_KINDS_OF_CHAINS.get(mimo, '')}chains."
        if mimo == "CDD":
            text += f" CDD adds no array gain for up to {MOST_CDD_CHAINS} chains, and more count as correlated."
        if mimo == "Included" and not np.isnan(channels.gain.db[i]):
            text += f" MIMO is Included, so {gain_dbi:.2f} dBi is the directional gain, and nothing was added."
        elif not np.isnan(channels.gain.db[i]):
            gains = "; ".join(map(plain, channels.gain.by_chain[i] or [channels.gain.db[i]]))
            unequal = " and unequal powers" if powers.chain_shares_db[i] else ""
            text += f" With antennas of {gains} dBi{unequal}, the directional gain is {gain_dbi:.2f} dBi."
        added = f" (one chain + {powers.per_chain_db[i]:.2f} dB)" if powers.per_chain_db[i] else ""
        report(schema.CHAINS, f"{text} The powers shown are totals{added}.")


def _note_densities(reporter: Reporter, rows: Rows) -> None:
    """Give the total of an EIRP that is typed as a density. The note carries that density for the exhibit."""
    inputs, channels, entries = reporter.inputs, rows.channels, reporter.inputs.settings.entries(schema.EIRP)
    for i in np.flatnonzero(inputs.settings.where(schema.EIRP, lambda entry: entry.per_mhz)[rows.input_row]).tolist():
        entry, span = entries[rows.input_row[i]], span_text(channels.low_mhz[i], channels.high_mhz[i])
        said = f"{plain(entry.value)} dBm in each {plain(entry.per_mhz)} MHz of {span} MHz"
        message = f"{said} gives a total EIRP of {channels.radiated_dbm[i]:.2f} dBm."
        place, name = inputs.place(schema.EIRP, channels, i), inputs.products[channels.product[i]].name
        cause = Cause.of("eirp-density", density=EirpDensity(entry.value, entry.per_mhz))
        reporter.findings.append(Finding("read-as", message, place, name, rows=[i], cause=cause))


def densities_in(findings: Iterable[Finding]) -> dict[int, EirpDensity]:
    """Return the density of each result row whose EIRP was typed as one."""
    causes = ((each.cause, each.rows) for each in findings if each.cause)
    return {row: cause.facts["density"] for cause, rows in causes if cause.kind == "eirp-density" for row in rows}


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    _check_measured(reporter, rows)
    _check_tolerance(reporter, rows)
    _check_assumed_gain(reporter, rows, evaluations)
    _note_scaling(reporter, rows)
    _note_defaults(reporter, rows)
    _note_chains(reporter, rows)
    _note_densities(reporter, rows)
