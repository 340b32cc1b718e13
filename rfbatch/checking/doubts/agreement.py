"""A row agrees with a text if its values are at least as strict as the text says."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import Powers, signals
from rfbatch.checking.doubts.doubt import LOWER_IS_STRICTER
from rfbatch.checking.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.checking.texts.scanner import SOME, WORN
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, from_db, to_db
from rfbatch.reading.joining.channels import Channels
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.terms.quantities import WATTS
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Statement, Topic

OF_CHAINS = (Topic.CHAINS, Topic.PER_CHAIN, Topic.CORRELATED)


def slack_of(statement: Statement) -> float:
    """Return by how much a level in decibels may differ from a cell through rounding alone."""
    is_level = statement.topic in (*POWER_TOPICS, Topic.GAIN)
    return min(statement.slack, 0.25) + ROUNDING_DB if is_level and statement.slack < 0.5 else 0.0


def _radios_on_channel(finder: Finder, row: int) -> int:
    """Return how many summed radios have the row's mode and frequency. Each may be one chain of a MIMO radio."""
    channels = finder.channels
    rows = channels.rows_of(int(channels.product[row]))
    is_alike = (channels.low_mhz[rows] == channels.low_mhz[row]) & (channels.mode[rows] == channels.mode[row])
    alike = set(channels.radio[rows[is_alike]])
    combinations = finder.inputs.products[channels.product[row]].combinations
    return max(
        (len(alike & set(each.radios)) for each in combinations if channels.radio[row] in each.radios), default=1
    )


def _agrees_on_chains(finder: Finder, statement: Statement, rows: Ints) -> Bools:
    channels = finder.channels
    chains, is_per_chain = channels.chains[rows], channels.per_chain[rows]
    mimo = signals(chains, channels.mimo[rows])
    # Where both the gain and the power are those of all chains, their number does not matter.
    is_of_all = (mimo == "Included") & finder.has_basis[rows] & ~is_per_chain
    least = 2 if statement.name == SOME else statement.value
    lists_each_chain = np.isnan(finder.shown[Topic.PER_CHAIN][rows])
    agrees: dict[Topic, Bools] = {
        Topic.CHAINS: (chains >= least) | is_of_all,
        Topic.CORRELATED: ((chains > 1) & np.isin(mimo, ("Correlated", "Included", statement.name))) | is_of_all,
        Topic.PER_CHAIN: (chains > 1) & (is_per_chain | lists_each_chain),
    }
    if statement.topic is Topic.CHAINS and not agrees[Topic.CHAINS].any():
        return np.asarray(chains * [_radios_on_channel(finder, row) for row in rows.tolist()] >= least)
    return agrees[statement.topic]


def is_explained(finder: Finder, statement: Statement, rows: Ints) -> Bools:
    """Return the rows that already account for a statement, although no cell of theirs has its value."""
    topic, channels, powers = statement.topic, finder.channels, finder.powers
    if topic in OF_CHAINS:
        return _agrees_on_chains(finder, statement, rows)
    if topic is Topic.PORTABLE:
        return channels.distance_cm[rows] < FAR_FROM_CM if statement.name == WORN else channels.near[rows]
    if topic in (Topic.BODY, Topic.GENERAL, Topic.IMPLANT):
        return np.isnan(finder.shown[topic][rows])
    if topic in (Topic.GAIN, Topic.ADDED):  # it may be the directional gain, or the part of it that the array adds
        ours_db = powers.gain_dbi[rows] - (topic is Topic.ADDED) * channels.gain.db[rows]
        return np.asarray(abs(statement.value - ours_db) <= ROUNDING_DB + min(statement.slack, 0.05))
    return np.zeros(len(rows), dtype=bool)


def is_as_strict(finder: Finder, statement: Statement, values: Floats, rows: Ints) -> Bools:
    """Return the rows whose own value is at least as strict as `values`."""
    topic, slack = statement.topic, slack_of(statement) + FLOAT_ERROR
    if topic in CONDUCTED_TOPICS:  # beside a radiated value alone, it may be that value
        radiated_dbm = np.where(finder.is_conducted[rows], np.nan, finder.shown[Topic.EIRP][rows])
        return values <= np.fmax(finder.shown[Topic.MAXIMUM][rows], radiated_dbm) + slack
    if topic in OF_CHAINS or topic.column.kind is schema.Kind.CHOICE:
        return np.zeros(len(rows), dtype=bool)
    bound = finder.shown[topic][rows]
    return values >= bound - slack if topic in LOWER_IS_STRICTER else values <= bound + slack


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
