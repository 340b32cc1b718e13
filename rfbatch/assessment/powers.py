"""From a row's cells to its tune-up power, P, EIRP and ERP."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Objects, PerRow, objects
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB, Level, from_db, to_db
from rfbatch.reading.joining.channels import Channels
from rfbatch.rules.exposure import FLOAT_ERROR, Exposure
from rfbatch.rules.provisions import Provision, Standing

# A poor antenna hides a high conducted power behind a low radiated one.
POOR_GAIN_DBI = -20.0
COIL_UNDER_MHZ = 10
CHAINS = Provision("The directional gain of several chains", "KDB 662911", Standing.REPORTS)
MOST_CDD_CHAINS = 4
CDD = Provision(
    "The applicant chose to take the highest antenna gain with no array gain for up to 4 chains with cyclic delay "
    "diversity (CDD). The guidance gives this allowance for output power",
    "KDB 662911",
    Standing.REPORTS,
)
UNEQUAL_CHAINS = Provision(
    "Where the chains have unequal powers and gains, the EIRP is at least that of each power with its own gain",
    "rfbatch",
    Standing.OURS,
)
SAR_SCALING = Provision(
    "A measured SAR is scaled up by the ratio of the tune-up power to the measured power. It is never scaled down",
    "KDB 447498",
    Standing.REPORTS,
)
POOR_ANTENNA = Provision(
    "A portable transmitter with a radiated power and an unknown antenna gain must also pass with a gain of −20 dBi, "
    "both standalone and in simultaneous transmission",
    "rfbatch",
    Standing.OURS,
)


def signals(chains: Floats, mimo: Objects) -> Objects:
    """Return the MIMO that is evaluated. It is Correlated for an empty cell, and for CDD with too many chains."""
    return np.where(mimo.astype(bool) & ~((mimo == "CDD") & (chains > MOST_CDD_CHAINS)), mimo, "Correlated")


@lru_cache(maxsize=4096)
def directional_gain_dbi(gains_dbi: tuple[float, ...], correlated: bool, powers_dbm: tuple[float, ...] = ()) -> float:
    """Return the gain that goes with the total power of all chains. For equal powers it is that of KDB 662911."""
    powers_mw = from_db(np.array(powers_dbm or [0.0] * len(gains_dbi)))
    eirps_mw = powers_mw * from_db(np.array(gains_dbi))
    return float(to_db((np.sqrt(eirps_mw).sum() ** 2 if correlated else eirps_mw.sum()) / powers_mw.sum()))


@dataclass(frozen=True, eq=False)
class Powers(PerRow):
    """The powers of each row. Conducted values are the total of all chains, and the gain is the directional gain."""

    gain_dbi: Floats
    gain_assumed: Bools
    chain_shares_db: Objects  # of the tune-up power, where unequal powers raise the gain; otherwise None
    per_chain_db: Floats  # what was added to a power that is given per chain
    target_dbm: Floats
    max_tune_up_dbm: Floats
    measured_dbm: Floats
    upper_target_dbm: Floats  # with its tolerance
    declared_dbm: Floats  # the higher of that and Max tune-up
    field_eirp_dbm: Floats
    highest_radiated_dbm: Floats
    from_radiated_dbm: Floats  # the conducted power that this implies
    observed_dbm: Floats  # the higher of that and Measured
    tune_up_dbm: Floats
    sar_scale: Floats  # from the power at which a SAR was measured, up to the tune-up power
    # Time-averaged.
    power_mw: Floats
    eirp_mw: Floats
    erp_mw: Floats

    @property
    def is_given(self) -> Bools:
        """Return which rows have a power. One with measured fields needs none."""
        return ~np.isnan(self.tune_up_dbm)

    @property
    def is_conducted(self) -> Bools:
        return ~np.isnan(np.fmax(self.declared_dbm, self.measured_dbm))

    @property
    def conducted_dbm(self) -> dict[schema.Column, Floats]:
        return dict(
            zip(schema.CONDUCTED_POWERS, (self.target_dbm, self.max_tune_up_dbm, self.measured_dbm), strict=True)
        )


def _gain_dbi(channels: Channels, upper_dbm: list[Floats]) -> tuple[Floats, Objects]:
    """Return the directional gain and, where unequal powers raise it, each chain's share of the tune-up power.

    `upper_dbm` holds each conducted power, with the tolerance that is added to it.
    """
    mimo = signals(channels.chains, channels.mimo)
    correlated, takes_highest = mimo == "Correlated", (mimo == "Included") | (mimo == "CDD")
    gain_dbi = channels.gain.db + np.where(correlated, to_db(channels.chains), 0)
    shares_db, below_highest_db = objects([None] * len(channels)), np.fmax.reduce(upper_dbm) - upper_dbm
    for row in np.flatnonzero((channels.gain.listed > 0) & ~takes_highest):
        gains, is_correlated = channels.gain.by_chain[row], bool(correlated[row])
        gain_dbi[row] = directional_gain_dbi(gains, is_correlated)
        for level, below_db in zip(channels.conducted.values(), below_highest_db[:, row], strict=True):
            if len(powers := level.by_chain[row] or ()) == len(gains):
                weighted_dbi = directional_gain_dbi(gains, is_correlated, powers) - below_db
                if weighted_dbi > gain_dbi[row] + FLOAT_ERROR:
                    gain_dbi[row], shares_db[row] = (
                        weighted_dbi,
                        tuple(dbm - level.db[row] - below_db for dbm in powers),
                    )
    return gain_dbi, shares_db


def upper_levels_dbm(target_dbm: Floats, max_tune_up_dbm: Floats, observed_dbm: Floats, tolerance_db: Floats) -> Floats:
    """Return the tune-up power. The tolerance is added to an observed power only where none is declared."""
    declared_dbm = np.fmax(target_dbm + tolerance_db, max_tune_up_dbm)
    return np.where(np.isnan(declared_dbm), observed_dbm + tolerance_db, np.fmax(declared_dbm, observed_dbm))


def averaged_eirp_mw(tune_up_dbm: Level, duty_percent: Level, net_gain_db: Level) -> Level:
    return from_db(tune_up_dbm) * duty_percent / 100 * from_db(net_gain_db)


def powers_of(channels: Channels) -> Powers:
    levels = channels.conducted.values()
    added_db = [
        np.where(channels.per_chain & (c.listed == 0) & ~np.isnan(c.db), to_db(channels.chains), 0) for c in levels
    ]
    target_dbm, max_tune_up_dbm, measured_dbm = (level.db + db for level, db in zip(levels, added_db, strict=True))
    field_eirp_dbm = channels.field_dbuv_m + 20 * np.log10(channels.measured_at_m) - FIELD_TO_EIRP_DB
    radiated_dbm = np.fmax(channels.radiated_dbm, field_eirp_dbm)
    gain_assumed = np.isnan(channels.gain.db) & ~np.isnan(radiated_dbm)
    tolerance_db, loss_db = np.nan_to_num(channels.tolerance_db), channels.cable_loss_db
    declared_dbm = np.fmax(target_dbm + tolerance_db, max_tune_up_dbm)
    upper_measured_dbm = measured_dbm + np.where(np.isnan(declared_dbm), tolerance_db, 0)
    gain_dbi, chain_shares_db = _gain_dbi(channels, [target_dbm + tolerance_db, max_tune_up_dbm, upper_measured_dbm])
    gain_dbi[gain_assumed] = 0.0
    from_radiated_dbm = radiated_dbm - gain_dbi + loss_db
    observed_dbm = np.fmax(measured_dbm, from_radiated_dbm)
    tune_up_dbm = upper_levels_dbm(target_dbm, max_tune_up_dbm, observed_dbm, tolerance_db)
    power_mw = from_db(tune_up_dbm) * channels.duty_percent / 100
    eirp_mw = averaged_eirp_mw(tune_up_dbm, channels.duty_percent, gain_dbi - loss_db)
    return Powers(
        gain_dbi=gain_dbi,
        gain_assumed=gain_assumed,
        chain_shares_db=chain_shares_db,
        per_chain_db=np.maximum.reduce(added_db),
        target_dbm=target_dbm,
        max_tune_up_dbm=max_tune_up_dbm,
        measured_dbm=measured_dbm,
        upper_target_dbm=target_dbm + tolerance_db,
        declared_dbm=declared_dbm,
        field_eirp_dbm=field_eirp_dbm,
        highest_radiated_dbm=radiated_dbm,
        from_radiated_dbm=from_radiated_dbm,
        observed_dbm=observed_dbm,
        tune_up_dbm=tune_up_dbm,
        sar_scale=np.fmax(from_db(tune_up_dbm - channels.sar_measured_at_dbm), 1.0),
        power_mw=power_mw,
        eirp_mw=eirp_mw,
        erp_mw=eirp_mw / from_db(DIPOLE_GAIN_DBI),
    )


def is_coil_by_radiation(channels: Channels, powers: Powers) -> Bools:
    """Return where the only power is a radiated one, at a frequency at which it says nothing of the power fed in."""
    return (channels.low_mhz < COIL_UNDER_MHZ) & powers.is_given & ~powers.is_conducted


def exposure_of(channels: Channels, powers: Powers, frequency_mhz: Floats) -> Exposure:
    measured = (
        channels.sar_1g_w_kg * powers.sar_scale,
        channels.sar_10g_w_kg * powers.sar_scale,
        channels.measured_mw_cm2,
        channels.measured_v_m,
        channels.measured_a_m,
    )
    use = (channels.portable, channels.fixed, channels.occupational, channels.extremity, channels.implant)
    return Exposure(
        frequency_mhz,
        channels.distance_cm,
        powers.power_mw,
        powers.eirp_mw,
        channels.duty_percent,
        channels.reflection_factor,
        *measured,
        *use,
        channels.position_code >= 0,
    )


def added_tolerance_db(channels: Channels, powers: Powers) -> Floats:
    """Return the tolerance that is added to a measured power, which is none where a maximum is declared."""
    return np.where(np.isnan(powers.declared_dbm), np.nan_to_num(channels.tolerance_db), 0)
