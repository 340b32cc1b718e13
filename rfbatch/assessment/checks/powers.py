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
    uncorrelated = rows.channels.mimo[i] == "Uncorrelated"
    signals = rows.channels.mimo[i].lower() if rows.channels.mimo[i] else "correlated (assumed)"
    said = f"{quoted(rows.channels.radio[i])} has {rows.channels.chains[i]:.0f} chains, {signals}"
    if not np.isnan(rows.channels.gain.db[i]):
        gains = "; ".join(map(plain, rows.channels.gain.by_chain[i] or [rows.channels.gain.db[i]]))
        formula = "10·log[Σ10^(G/10)/N]" if uncorrelated else "10·log[(Σ10^(G/20))²/N]"
        said += (
            f", whose antennas of {gains} dBi give a directional gain of {formula} = {rows.powers.gain_dbi[i]:.2f} dBi"
        )
    added = f", that is {rows.powers.per_chain_db[i]:.2f} dB over each chain's" if rows.powers.per_chain_db[i] else ""
    return f"{said}; the powers shown are the total of all chains{added}. Check this against the design."


def _check_tune_up(reporter: Reporter, rows: Rows) -> None:
    excess_db = rows.powers.observed_dbm - rows.powers.declared_dbm
    reporter.report(
        "measured-above-tune-up",
        excess_db > _SAME_DB,
        lambda i: _observed_column(rows, i),
        lambda i: (
            f"{_observed(rows, i)} is above the declared maximum of {rows.powers.declared_dbm[i]:.2f} dBm and was "
            "used instead. Raise the tune-up figure, or correct the measurement."
        ),
        reporter.per_channel,
        worst=excess_db,
    )
    is_measured = ~np.isnan(rows.powers.measured_dbm)
    short_db = np.where(is_measured, rows.powers.declared_dbm - rows.powers.measured_dbm, -excess_db)
    reporter.report(
        "measured-far-below-tune-up",
        short_db > _FAR_BELOW_DB + _SAME_DB,
        lambda i: schema.MEASURED if is_measured[i] else _observed_column(rows, i),
        lambda i: (
            f"The measured power is {short_db[i]:.2f} dB under the maximum of {rows.powers.declared_dbm[i]:.2f} dBm. "
            f"Reviewers expect a sample within {_FAR_BELOW_DB} dB of it: check both figures."
        ),
        reporter.per_radio,
        worst=short_db,
    )
    has_tolerance = ~np.isnan(rows.channels.tolerance_db)
    reporter.report(
        "no-tolerance",
        ~has_tolerance & (np.isnan(rows.powers.max_tune_up_dbm) | ~np.isnan(rows.powers.target_dbm)),
        schema.TOLERANCE,
        lambda i: (
            f"{quoted(rows.channels.radio[i])} has no tune-up tolerance, so none was added. Type the Tolerance (0 if "
            "the figure is already the maximum), or give only Max tune-up."
        ),
        reporter.per_radio,
    )
    gap_db = rows.powers.upper_target_dbm - rows.powers.max_tune_up_dbm
    reporter.report(
        "tune-up-mismatch",
        has_tolerance & (abs(gap_db) > _ROUNDING_DB),
        schema.MAX_TUNE_UP,
        lambda i: (
            f"Target + Tolerance is {rows.powers.upper_target_dbm[i]:.2f} dBm but Max tune-up is "
            f"{rows.powers.max_tune_up_dbm[i]:.2f} dBm; the higher was used. Correct one of them."
        ),
        [rows.channels.radio_code, gap_db.round(6)],
    )


def _note_assumptions(reporter: Reporter, rows: Rows) -> None:
    reporter.report(
        "gain-assumed",
        rows.powers.gain_assumed,
        schema.GAIN,
        lambda i: (
            f"{quoted(rows.channels.radio[i])} has a radiated figure and no antenna gain, so 0 dBi was taken"
            f"{', and near the body it must also pass at −20 dBi' if rows.powers.poor_antenna[i] else ''}. "
            "Type the gain."
        ),
        reporter.per_radio,
        worst=rows.powers.poor_antenna,
    )
    reporter.report(
        "duty-cycle-applied",
        rows.channels.duty_percent < 100,
        schema.DUTY,
        lambda i: (
            f"The power of {quoted(rows.channels.radio[i])} is averaged with a duty cycle as low as "
            f"{plain(rows.channels.duty_percent[i])} %, which must be source-based, "
            "that is enforced by the protocol or hardware "
            "and not by how the product is used: keep the evidence with the filing."
        ),
        reporter.per_radio,
        worst=-rows.channels.duty_percent,
    )
    reporter.report(
        "default-used",
        rows.channels.distance_assumed,
        schema.DISTANCE,
        lambda i: (
            f"Distance is empty, so {plain(rows.channels.distance_cm[i])} cm was taken for this device type. "
            "Type the distance if it differs."
        ),
        [],
    )
    reporter.report(
        "default-used",
        rows.channels.measured_at_assumed,
        schema.MEASURED_AT,
        lambda i: (
            f"Measured at is empty, so the field strength was taken as measured at {schema.MEASURED_AT_M:g} m. "
            "Type the distance if it differs."
        ),
        [],
    )
    reporter.report(
        "chains-combined",
        rows.channels.chains > 1,
        schema.CHAINS,
        lambda i: _chains(rows, i),
        [rows.channels.radio_code, rows.channels.radio_row, rows.channels.chains],
    )


def check(reporter: Reporter, rows: Rows) -> None:
    _check_tune_up(reporter, rows)
    _note_assumptions(reporter, rows)
