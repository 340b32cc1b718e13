"""From a row's cells to its tune-up power, P, EIRP and ERP."""

from functools import lru_cache

import numpy as np

from rfbatch import schema
from rfbatch.common.arrays import Columns, Floats
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB, from_db, to_db
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.provisions import Provision, Standing

# A poor antenna hides a high conducted power behind a low radiated one.
POOR_GAIN_DBI = -20.0
CHAINS = Provision("The directional gain of several chains", "KDB 662911", Standing.REPORTS)
POOR_ANTENNA = Provision(
    "A near row whose power is radiated and whose gain is unknown must also pass at −20 dBi, alone and in sums",
    "rfbatch",
    Standing.OURS,
)


@lru_cache(maxsize=4096)
def directional_gain_dbi(chain_gains_dbi: tuple[float, ...], correlated: bool) -> float:
    """KDB 662911. It goes with the total power of all chains."""
    if correlated:
        return float(to_db(sum(from_db(gain / 2) for gain in chain_gains_dbi) ** 2 / len(chain_gains_dbi)))
    return float(to_db(sum(map(from_db, chain_gains_dbi)) / len(chain_gains_dbi)))


def _combine_chains(rows: Columns) -> None:
    rows["chain_gain_dbi"] = rows["gain_dbi"]
    rows["per_chain_db"] = np.zeros(len(rows["chains"]))
    if (rows["chains"] == 1).all():
        return
    all_chains_db, correlated = to_db(rows["chains"]), rows["mimo"] != "Uncorrelated"
    rows["gain_dbi"] = rows["gain_dbi"] + np.where(correlated, all_chains_db, 0)
    for index in np.flatnonzero(rows["gain_dbi_chains"].astype(bool)):
        rows["gain_dbi"][index] = directional_gain_dbi(rows["gain_dbi_chains"][index], bool(correlated[index]))
    for column in schema.CONDUCTED_POWERS:
        per_chain = (rows["power_basis"] == "Per chain") & ~rows[f"{column.key}_chains"].astype(bool)
        rows[column.key] = rows[column.key] + np.where(per_chain, all_chains_db, 0)
        rows["per_chain_db"] = np.where(per_chain & ~np.isnan(rows[column.key]), all_chains_db, rows["per_chain_db"])


def add_powers(rows: Columns) -> None:
    """Conducted figures become the total of all chains, and the gain the directional one."""
    _combine_chains(rows)
    rows["field_eirp_dbm"] = rows["field_dbuv_m"] + 20 * np.log10(rows["measured_at_m"]) - FIELD_TO_EIRP_DB
    rows["highest_radiated_dbm"] = radiated_dbm = np.fmax(rows["radiated_dbm"], rows["field_eirp_dbm"])
    rows["gain_assumed"] = np.isnan(rows["gain_dbi"]) & ~np.isnan(radiated_dbm)
    rows["gain_dbi"] = gain_dbi = np.where(rows["gain_assumed"], 0.0, rows["gain_dbi"])
    tolerance_db, loss_db = np.nan_to_num(rows["tolerance_db"]), rows["cable_loss_db"]
    rows["upper_target_dbm"] = rows["target_dbm"] + tolerance_db
    rows["declared_dbm"] = declared_dbm = np.fmax(rows["upper_target_dbm"], rows["max_tune_up_dbm"])

    def tune_up_dbm(observed_dbm: Floats) -> Floats:
        return np.where(np.isnan(declared_dbm), observed_dbm + tolerance_db, np.fmax(declared_dbm, observed_dbm))

    rows["from_radiated_dbm"] = radiated_dbm - gain_dbi + loss_db
    rows["observed_dbm"] = np.fmax(rows["measured_dbm"], rows["from_radiated_dbm"])
    rows["tune_up_dbm"] = tune_up_dbm(rows["observed_dbm"])
    rows["tune_up_mw"] = from_db(rows["tune_up_dbm"])
    rows["power_mw"] = rows["tune_up_mw"] * rows["duty_percent"] / 100
    rows["eirp_mw"] = rows["power_mw"] * from_db(gain_dbi - loss_db)
    rows["erp_mw"] = rows["eirp_mw"] / from_db(DIPOLE_GAIN_DBI)

    rows["measured_mw"], rows["gain_numeric"] = from_db(rows["measured_dbm"]), from_db(gain_dbi)
    rows |= {f"{name}_dbm": to_db(rows[f"{name}_mw"]) for name in ("power", "eirp", "erp")}

    rows["near"] = Exposure.of(rows).near
    rows["poor_antenna"] = rows["gain_assumed"] & rows["near"]
    at_poor_gain_dbm = tune_up_dbm(np.fmax(rows["measured_dbm"], radiated_dbm - POOR_GAIN_DBI + loss_db))
    at_poor_gain_mw = from_db(at_poor_gain_dbm) * rows["duty_percent"] / 100
    rows["poor_antenna_mw"] = np.where(rows["poor_antenna"], at_poor_gain_mw, rows["power_mw"])
