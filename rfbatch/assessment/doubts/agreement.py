"""A row agrees with a text if its cells are at least as strict as the text says."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import LOWER_IS_STRICTER
from rfbatch.assessment.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.assessment.doubts.values import slack_of
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.terms.products import WORN
from rfbatch.terms.topics import CONDUCTED_TOPICS, Mention, Topic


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


def _agrees_on_chains(finder: Finder, mention: Mention, rows: Ints) -> Bools:
    channels = finder.channels
    chains, mimo, is_per_chain = channels.chains[rows], channels.mimo[rows], channels.per_chain[rows]
    # Where both the gain and the power are those of all chains, their number does not matter.
    is_of_all = (mimo == "Included") & finder.inputs.settings.filled(schema.POWER_BASIS)[rows] & ~is_per_chain
    least = 2 if mention.name else mention.value
    lists_each_chain = np.isnan(finder.shown[Topic.PER_CHAIN][rows])
    agrees: dict[Topic, Bools] = {
        Topic.CHAINS: (chains >= least) | is_of_all,
        Topic.CORRELATED: ((chains > 1) & (mimo != "Uncorrelated")) | is_of_all,
        Topic.PER_CHAIN: (chains > 1) & (is_per_chain | lists_each_chain),
    }
    if mention.topic is Topic.CHAINS and not agrees[Topic.CHAINS].any():
        return np.asarray(chains * [_radios_on_channel(finder, row) for row in rows.tolist()] >= least)
    return agrees[mention.topic]


def _bound(finder: Finder, topic: Topic, rows: Ints, is_per_chain: bool) -> Floats:
    """Return the strictest value that a text may give for each row and still describe its cells."""
    powers, gain_dbi = finder.powers, finder.channels.gain.db[rows]
    if topic is Topic.GAIN:  # it may be the directional gain
        return np.fmax(gain_dbi, powers.gain_dbi[rows])
    if topic is Topic.ADDED:  # it may be the array gain
        return powers.gain_dbi[rows] - gain_dbi
    if topic in CONDUCTED_TOPICS:  # beside a radiated value alone, it may be that value
        radiated_dbm = np.where(finder.is_conducted[rows], np.nan, finder.shown[Topic.EIRP][rows])
        return np.fmax(powers.tune_up_dbm[rows] - is_per_chain * powers.per_chain_db[rows], radiated_dbm)
    return finder.shown[topic][rows]


def agrees(finder: Finder, mention: Mention, rows: Ints, is_per_chain: bool) -> Bools:
    """Return which rows agree with a mention. `is_per_chain` says that its text gives the power of one chain."""
    topic = mention.topic
    if topic in (Topic.CHAINS, Topic.CORRELATED, Topic.PER_CHAIN):
        return _agrees_on_chains(finder, mention, rows)
    if topic is Topic.PORTABLE:
        return finder.channels.distance_cm[rows] < FAR_FROM_CM if mention.name == WORN else finder.channels.near[rows]
    if topic in (Topic.BODY, Topic.GENERAL, Topic.IMPLANT):
        return np.isnan(finder.shown[topic][rows])
    bound, slack = _bound(finder, topic, rows, is_per_chain), slack_of(mention) + FLOAT_ERROR
    return mention.value >= bound - slack if topic in LOWER_IS_STRICTER else mention.value <= bound + slack
