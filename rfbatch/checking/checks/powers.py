"""These checks follow a row from its cells to its power, and note what was assumed on the way."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import MOST_CDD_CHAINS, POOR_GAIN_DBI
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.quoting import in_unit, typed
from rfbatch.common.arrays import Bools
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import Cause
from rfbatch.common.units import POWER
from rfbatch.common.verdicts import FAR_BELOW_DB
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules.exposure import exceeds
from rfbatch.rules.restrictions import NEAR_FIELD_FREE_MW
from rfbatch.schema import Column

_FLOAT_ERROR_DB = 1e-6
# Two declared maxima that differ by less than this differ only by the rounding of a value in mW.
_SAME_MAXIMUM_DB = 0.005
_KINDS_OF_CHAINS = {
    None: "correlated (assumed) chains",
    "Correlated": "correlated chains",
    "Uncorrelated": "uncorrelated chains",
}


def _observed_column(rows: Rows, i: int) -> Column:
    """Return the column that gives the row's highest measured or radiated power."""
    if rows.powers.observed_dbm[i] == rows.powers.measured_dbm[i]:
        return schema.MEASURED
    field_is_higher = rows.powers.field_eirp_dbm[i] > np.nan_to_num(rows.channels.radiated_dbm[i], nan=-np.inf)
    return schema.FIELD_STRENGTH if field_is_higher else schema.EIRP


def _check_measured_above(reporter: Reporter, rows: Rows) -> None:
    powers, code = rows.powers, "measured-above-tune-up"
    excess_db = powers.observed_dbm - powers.declared_dbm
    for i, report in reporter.causes(code, excess_db > _FLOAT_ERROR_DB, reporter.per_channel, worst=excess_db):
        column, observed_dbm, declared_dbm = _observed_column(rows, i), powers.observed_dbm[i], powers.declared_dbm[i]
        cell = typed(reporter, column, i)
        unit = cell.unit if column is schema.MEASURED else POWER["dbm"]
        conducted = "" if column is schema.MEASURED else f", which is {observed_dbm:.2f} dBm conducted"
        report(
            column,
            f"{column.name} is {cell}{conducted}, but the tune-up power is only {in_unit(declared_dbm, unit)}. "
            "The evaluation uses the higher power. Raise the tune-up power, or correct this cell.",
            Cause.of(code, column=column.name, observed_dbm=observed_dbm, declared_dbm=declared_dbm),
        )


def _note_measured_far_below(reporter: Reporter, rows: Rows) -> None:
    powers = rows.powers
    is_measured = ~np.isnan(powers.measured_dbm)
    short_db = powers.declared_dbm - np.where(is_measured, powers.measured_dbm, powers.observed_dbm)
    is_far_below = short_db > FAR_BELOW_DB + _FLOAT_ERROR_DB
    for i, report in reporter.causes("measured-far-below-tune-up", is_far_below, reporter.per_radio, worst=short_db):
        column = schema.MEASURED if is_measured[i] else _observed_column(rows, i)
        report(
            column,
            f"{column.name} is {typed(reporter, column, i)}, so the test sample is {short_db[i]:.2f} dB below the "
            f"tune-up power. Reviewers expect at most {FAR_BELOW_DB} dB. Check both values.",
        )


def _check_tolerance(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    has_tolerance = ~np.isnan(channels.tolerance_db)
    needs_tolerance = powers.is_given & np.isnan(powers.max_tune_up_dbm)
    for i, report in reporter.causes("no-tolerance", needs_tolerance & ~has_tolerance, reporter.per_radio):
        report(
            schema.TOLERANCE,
            f"Tolerance is empty, so nothing was added to the power of {quoted(channels.radio[i])}. "
            "Type the tune-up tolerance, or 0 if the power is already the maximum.",
            Cause.of("no-tolerance", radio=channels.radio[i]),
            is_note=bool(rows.by_fields[report.group].all()),
        )
    gap_db = powers.upper_target_dbm - powers.max_tune_up_dbm
    differs = np.where(has_tolerance, abs(gap_db), gap_db) > _SAME_MAXIMUM_DB
    for i, report in reporter.causes("tune-up-mismatch", differs, channels.radio_code, gap_db.round(6)):
        upper_dbm, maximum_dbm = powers.upper_target_dbm[i], powers.max_tune_up_dbm[i]
        cell = typed(reporter, schema.MAX_TUNE_UP, i)
        report(
            schema.MAX_TUNE_UP,
            f"Max tune-up is {cell}, but Target + Tolerance is {in_unit(upper_dbm, cell.unit)}. "
            "The evaluation uses the higher power. Correct one of them.",
            Cause.of("tune-up-mismatch", upper_target_dbm=upper_dbm, max_tune_up_dbm=maximum_dbm),
        )


def _is_gain_idle(rows: Rows, evaluations: list[Evaluation]) -> Bools:
    """Return where no gain could change the result: it follows from the radiated value alone, or from the fields."""
    powers, traits = rows.powers, rows.traits
    by_power = traits.near_field & exceeds(powers.power_mw * from_db(-POOR_GAIN_DBI) / NEAR_FIELD_FREE_MW)
    by_power |= powers.is_conducted | rows.channels.near | ~np.isnan(rows.channels.sar_measured_at_dbm)
    is_idle: Bools = (traits.far_field_term & ~by_power) | rows.by_fields
    for combination in (each for evaluation in evaluations for each in evaluation.combinations):
        for term in combination.terms if combination.low_power_passes and not combination.sum_passes else ():
            is_idle[term.radio.own] = False
    return is_idle


def _check_assumed_gain(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    if not rows.powers.gain_assumed.any():
        return
    channels, is_idle = rows.channels, _is_gain_idle(rows, evaluations)
    for i, report in reporter.causes("gain-assumed", rows.powers.gain_assumed, reporter.per_radio, worst=channels.near):
        near = " In portable use it must also pass with −20 dBi." if channels.near[i] else ""
        is_note = bool(is_idle[report.group].all())
        advice = " The gain cannot change this result." if is_note else f"{near} Type the gain."
        report(
            schema.GAIN,
            f"Antenna gain is empty, so the evaluation of {quoted(channels.radio[i])} uses 0 dBi.{advice}",
            Cause.of("gain-assumed", radio=channels.radio[i], is_near=bool(channels.near[i])),
            is_note,
        )


def _note_duty_cycles(reporter: Reporter, rows: Rows) -> None:
    channels, duty_percent = rows.channels, rows.channels.duty_percent
    is_applied = (duty_percent < 100) & rows.powers.is_given & ~rows.by_fields
    for i, report in reporter.causes("duty-cycle-applied", is_applied, reporter.per_radio, worst=-duty_percent):
        report(
            schema.DUTY,
            f"The power of {quoted(channels.radio[i])} is time-averaged with a duty cycle as low as "
            f"{plain(duty_percent[i])} %. Keep evidence that it is source-based: the protocol or the hardware must "
            "enforce it.",
        )


def _note_scaled_sar(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    is_scaled = (powers.sar_scale > 1) & rows.traits.measured
    for i, report in reporter.causes("sar-scaled", is_scaled, reporter.per_radio, worst=powers.sar_scale):
        report(
            schema.SAR_MEASURED_AT,
            f"SAR measured at is {typed(reporter, schema.SAR_MEASURED_AT, i)}, so the SAR of "
            f"{quoted(channels.radio[i])} was scaled to the tune-up power, by a factor of up to "
            f"{powers.sar_scale[i]:.3f}.",
        )


def _note_defaults(reporter: Reporter, rows: Rows) -> None:
    for i, report in reporter.causes("default-used", rows.channels.distance_assumed):
        report(
            schema.DISTANCE,
            f"Distance is empty, so the evaluation uses {plain(rows.channels.distance_cm[i])} cm for this device type. "
            "Type the separation distance if it is different.",
        )
    for _, report in reporter.causes("default-used", rows.channels.measured_at_assumed):
        report(
            schema.MEASURED_AT,
            f"Measured at is empty, so the evaluation uses a measuring distance of {schema.MEASURED_AT_M:g} m. "
            "Type the distance if it is different.",
        )


def _how_chains_were_combined(rows: Rows, i: int) -> str:
    channels, powers = rows.channels, rows.powers
    is_included, gain_dbi = channels.mimo[i] == "Included", powers.gain_dbi[i]
    text = (
        f"{quoted(channels.radio[i])} has {channels.chains[i]:.0f} {_KINDS_OF_CHAINS.get(channels.mimo[i], 'chains')}."
    )
    if channels.mimo[i] == "CDD":
        text += f" CDD adds no array gain for up to {MOST_CDD_CHAINS} chains, and more count as correlated."
    if is_included and not np.isnan(channels.gain.db[i]):
        text += f" MIMO is Included, so {gain_dbi:.2f} dBi is the directional gain, and nothing was added."
    elif not np.isnan(channels.gain.db[i]):
        gains = "; ".join(map(plain, channels.gain.by_chain[i] or [channels.gain.db[i]]))
        unequal = " and unequal powers" if powers.chain_shares_db[i] else ""
        text += f" With antennas of {gains} dBi{unequal}, the directional gain is {gain_dbi:.2f} dBi."
    added = f" (one chain + {powers.per_chain_db[i]:.2f} dB)" if powers.per_chain_db[i] else ""
    return f"{text} The powers shown are totals{added}."


def _note_chains(reporter: Reporter, rows: Rows) -> None:
    channels = rows.channels
    per = (channels.radio_code, channels.radio_row, channels.chains, pd.factorize(channels.mimo)[0], channels.per_chain)
    for i, report in reporter.causes("chains-combined", (channels.chains > 1) & rows.powers.is_given, *per):
        report(schema.CHAINS, _how_chains_were_combined(rows, i))


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    _check_measured_above(reporter, rows)
    _note_measured_far_below(reporter, rows)
    _check_tolerance(reporter, rows)
    _check_assumed_gain(reporter, rows, evaluations)
    _note_duty_cycles(reporter, rows)
    _note_scaled_sar(reporter, rows)
    _note_defaults(reporter, rows)
    _note_chains(reporter, rows)
