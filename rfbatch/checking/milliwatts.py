"""A figure in mW or W beside a row agrees with it if it is any of the row's powers."""

import numpy as np

from rfbatch.assessment.powers import Powers
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, from_db, to_db
from rfbatch.reading.joining.channels import Channels
from rfbatch.terms.quantities import WATTS
from rfbatch.terms.topics import POWER_TOPICS, Statement


def all_powers_mw(channels: Channels, powers: Powers) -> Floats:
    """Return every power that each row has, with one line for each kind of power."""
    conducted = [*powers.conducted_dbm.values(), powers.upper_target_dbm, powers.tune_up_dbm]
    net_db = powers.gain_dbi - channels.cable_loss_db
    on_air = [dbm + db for dbm in conducted for db in (0, -powers.per_chain_db, net_db, net_db - DIPOLE_GAIN_DBI)]
    on_air.append(powers.highest_radiated_dbm)
    return from_db(np.array([*on_air, *(dbm + to_db(channels.duty_percent / 100) for dbm in on_air)]))


def is_among(statement: Statement, powers_mw: Floats) -> Bools:
    """Return which rows have a power that a figure in mW or W gives, within its printed digits."""
    if statement.topic not in POWER_TOPICS or statement.unit not in WATTS:
        return np.zeros(powers_mw.shape[1], dtype=bool)
    printed_mw = from_db(statement.value)
    # 2 W is no rounded 1.5 W.
    half_digit_mw = min(from_db(statement.value + statement.slack) - printed_mw, max(0.5, 0.05 * printed_mw))
    return np.asarray((abs(powers_mw - printed_mw) <= half_digit_mw + 0.002 * printed_mw).any(axis=0))
