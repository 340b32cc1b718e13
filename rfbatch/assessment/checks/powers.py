"""Checks on the power chain, and notes on what it assumed."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.schema import Column

_SAME_DB = 1e-6
_FAR_BELOW_DB = 2
# Two declared maxima that differ by less than this differ only by the rounding of a figure in mW.
_ROUNDING_DB = 0.005


def _observed_column(rows: Rows, i: int) -> Column:
    if rows.powers.observed_dbm[i] == rows.powers.measured_dbm[i]:
        return schema.MEASURED
    return (
        schema.EIRP
        if not rows.powers.field_eirp_dbm[i] > np.nan_to_num(rows.channels.radiated_dbm[i], nan=-np.inf)
        else schema.FIELD_STRENGTH
    )


def _observed(rows: Rows, i: int) -> str:
    column, dbm = _observed_column(rows, i), f"{rows.powers.observed_dbm[i]:.2f} dBm"
    return (
        f"The measured power, {dbm},"
        if column is schema.MEASURED
        else f"The conducted power from {column.name}, {dbm},"
    )


def _chains(rows: Rows, i: int) -> str:
    channels, powers = rows.channels, rows.powers
    uncorrelated = channels.mimo[i] == "Uncorrelated"
    signals = channels.mimo[i].lower() if channels.mimo[i] else "correlated (assumed)"
    said = f"{quoted(channels.radio[i])} has {channels.chains[i]:.0f} chains, {signals}"
    if not np.isnan(channels.gain.db[i]):
        gains = "; ".join(map(plain, channels.gain.by_chain[i] or [channels.gain.db[i]]))
        formula = "10·log[Σ10^(G/10)/N]" if uncorrelated else "10·log[(Σ10^(G/20))²/N]"
        said += f", whose antennas of {gains} dBi give a directional gain of {formula} = {powers.gain_dbi[i]:.2f} dBi"
    added = f", that is {powers.per_chain_db[i]:.2f} dB over each chain's" if powers.per_chain_db[i] else ""
    return f"{said}; the powers shown are the total of all chains{added}. Check this against the design."


def _check_tune_up(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    excess_db = powers.observed_dbm - powers.declared_dbm
    for i, report in reporter.causes(
        "measured-above-tune-up", excess_db > _SAME_DB, reporter.per_channel, worst=excess_db
    ):
        report(
            _observed_column(rows, i),
            f"{_observed(rows, i)} is above the declared maximum of {powers.declared_dbm[i]:.2f} dBm and was "
            "used instead. Raise the tune-up figure, or correct the measurement.",
        )
    is_measured = ~np.isnan(powers.measured_dbm)
    short_db = np.where(is_measured, powers.declared_dbm - powers.measured_dbm, -excess_db)
    for i, report in reporter.causes(
        "measured-far-below-tune-up", short_db > _FAR_BELOW_DB + _SAME_DB, reporter.per_radio, worst=short_db
    ):
        report(
            schema.MEASURED if is_measured[i] else _observed_column(rows, i),
            f"The measured power is {short_db[i]:.2f} dB under the maximum of {powers.declared_dbm[i]:.2f} dBm. "
            f"Reviewers expect a sample within {_FAR_BELOW_DB} dB of it: check both figures.",
        )
    has_tolerance = ~np.isnan(channels.tolerance_db)
    for i, report in reporter.causes(
        "no-tolerance",
        ~has_tolerance & (np.isnan(powers.max_tune_up_dbm) | ~np.isnan(powers.target_dbm)),
        reporter.per_radio,
    ):
        report(
            schema.TOLERANCE,
            f"{quoted(channels.radio[i])} has no tune-up tolerance, so none was added. Type the Tolerance (0 if "
            "the figure is already the maximum), or give only Max tune-up.",
        )
    gap_db = powers.upper_target_dbm - powers.max_tune_up_dbm
    for i, report in reporter.causes(
        "tune-up-mismatch", has_tolerance & (abs(gap_db) > _ROUNDING_DB), channels.radio_code, gap_db.round(6)
    ):
        report(
            schema.MAX_TUNE_UP,
            f"Target + Tolerance is {powers.upper_target_dbm[i]:.2f} dBm but Max tune-up is "
            f"{powers.max_tune_up_dbm[i]:.2f} dBm; the higher was used. Correct one of them.",
        )


def _note_assumptions(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    for i, report in reporter.causes("gain-assumed", powers.gain_assumed, reporter.per_radio, worst=channels.near):
        report(
            schema.GAIN,
            f"{quoted(channels.radio[i])} has a radiated figure and no antenna gain, so 0 dBi was taken"
            f"{', and near the body it must also pass at −20 dBi' if channels.near[i] else ''}. "
            "Type the gain.",
        )
    for i, report in reporter.causes(
        "duty-cycle-applied", channels.duty_percent < 100, reporter.per_radio, worst=-channels.duty_percent
    ):
        report(
            schema.DUTY,
            f"The power of {quoted(channels.radio[i])} is averaged with a duty cycle as low as "
            f"{plain(channels.duty_percent[i])} %, which must be source-based, "
            "that is enforced by the protocol or hardware "
            "and not by how the product is used: keep the evidence with the filing.",
        )
    is_scaled = (powers.sar_scale > 1) & rows.traits.measured
    for i, report in reporter.causes("sar-scaled", is_scaled, reporter.per_radio, worst=powers.sar_scale):
        said = f"The SAR of {quoted(channels.radio[i])} was scaled by up to {powers.sar_scale[i]:.3f}, from"
        report(
            schema.SAR_MEASURED_AT, f"{said} {channels.sar_measured_at_dbm[i]:.2f} to {powers.tune_up_dbm[i]:.2f} dBm."
        )
    for i, report in reporter.causes("default-used", channels.distance_assumed):
        report(
            schema.DISTANCE,
            f"Distance is empty, so {plain(channels.distance_cm[i])} cm was taken for this device type. "
            "Type the distance if it differs.",
        )
    for _, report in reporter.causes("default-used", channels.measured_at_assumed):
        report(
            schema.MEASURED_AT,
            f"Measured at is empty, so the field strength was taken as measured at {schema.MEASURED_AT_M:g} m. "
            "Type the distance if it differs.",
        )
    for i, report in reporter.causes(
        "chains-combined", channels.chains > 1, channels.radio_code, channels.radio_row, channels.chains
    ):
        report(schema.CHAINS, _chains(rows, i))


def check(reporter: Reporter, rows: Rows) -> None:
    _check_tune_up(reporter, rows)
    _note_assumptions(reporter, rows)
