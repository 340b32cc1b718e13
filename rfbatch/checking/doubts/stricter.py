"""This module rewrites the input under the stricter readings of all its doubts at once."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import POOR_GAIN_DBI, Powers, powers_of, signals
from rfbatch.checking.doubts.finder import LOWER_IS_STRICTER, Doubt, only, tolerance_included_db
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.findings import NOWHERE
from rfbatch.reading.joining.channels import Channels, Level, codes_of
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.terms.topics import Topic


def all_chains_db(chains: Floats, mimo: Objects) -> Floats:
    """Return how much more all chains radiate than one. The fields of correlated chains add, and else their powers."""
    return to_db(chains) * np.where(np.isin(signals(chains, mimo), ("Uncorrelated", "CDD")), 1, 2)


def _with_stricter_use(channels: Channels, doubts: list[Doubt], stricter: dict[Topic, Floats]) -> Channels:
    """Return the rows with their stricter frequencies, distance and conditions of use."""
    low_mhz, high_mhz = np.full((2, len(channels)), np.nan)  # these replace a row's range, and span all that do
    for rows, (low, high) in ((doubt.rows, doubt.frequencies) for doubt in doubts if doubt.frequencies):
        low_mhz[rows], high_mhz[rows] = np.fmin(low_mhz[rows], low), np.fmax(high_mhz[rows], high)
    low_mhz, high_mhz = np.where(np.isnan(low_mhz), (channels.low_mhz, channels.high_mhz), (low_mhz, high_mhz))
    portable = channels.portable | (stricter[Topic.PORTABLE] > 0)
    distance_cm = np.where(portable & channels.distance_assumed, schema.PORTABLE_DISTANCE_CM, channels.distance_cm)
    return replace(
        channels,
        low_mhz=np.fmin(low_mhz, stricter[Topic.LOW_FREQUENCY]),
        high_mhz=np.fmax(high_mhz, stricter[Topic.HIGH_FREQUENCY]),
        distance_cm=np.fmin(distance_cm, stricter[Topic.DISTANCE]),
        duty_percent=np.fmax(channels.duty_percent, stricter[Topic.DUTY]),
        reflection_factor=np.fmax(channels.reflection_factor, stricter[Topic.REFLECTION]),
        cable_loss_db=np.fmin(channels.cable_loss_db, stricter[Topic.LOSS]),
        measured_at_m=np.fmax(channels.measured_at_m, stricter[Topic.MEASURED_AT]),
        portable=portable,
        fixed=channels.fixed & ~portable,
        occupational=channels.occupational & np.isnan(stricter[Topic.GENERAL]),
        extremity=channels.extremity & np.isnan(stricter[Topic.BODY]) & np.isnan(stricter[Topic.IMPLANT]),
        implant=channels.implant | (stricter[Topic.IMPLANT] > 0),
    )


def _with_stricter_chains(
    channels: Channels, doubts: list[Doubt], stricter: dict[Topic, Floats], has_basis: Bools, is_conducted: Bools
) -> Channels:
    """Return the rows with their further chains, and the MIMO and Power basis of these."""
    mimo, per_chain = channels.mimo.copy(), channels.per_chain.copy()
    is_unknown = np.zeros(len(channels), dtype=bool)  # where a doubt gives chains of unknown use, the worst case holds
    for doubt in doubts:
        is_unknown[doubt.rows] |= bool(doubt.values and doubt.values.topic is Topic.CHAINS and not doubt.chain_use)
    for rows, (use, basis) in ((doubt.rows, doubt.chain_use) for doubt in doubts if doubt.chain_use):
        mimo[rows] = np.where(is_unknown[rows] | (channels.chains[rows] > 1), mimo[rows], use)
        per_chain[rows] |= basis == "Per chain"
        has_basis[rows] |= basis.astype(bool) & ~is_unknown[rows]
    mimo[(stricter[Topic.CORRELATED] > 0) & (mimo != "Included")] = None
    says_chains, says_per_chain = stricter[Topic.CHAINS] > 0, stricter[Topic.PER_CHAIN] > 0
    # A radiated value is that of all chains, however many they are, unless it is said to be per chain.
    has_more = says_chains & (is_conducted | says_per_chain | per_chain)
    chains = np.where(has_more, np.fmax(channels.chains, stricter[Topic.CHAINS]), channels.chains)
    radiated_db = np.where(says_per_chain | (has_more & per_chain), all_chains_db(chains, mimo), 0)
    by_chain = np.where(has_more | ~np.isnan(stricter[Topic.GAIN]), np.array(None), channels.gain.by_chain)
    return replace(
        channels,
        gain=Level(channels.gain.db, by_chain),
        chains=chains,
        mimo=mimo,
        radiated_dbm=channels.radiated_dbm + radiated_db,
        field_dbuv_m=channels.field_dbuv_m + radiated_db,
        per_chain=per_chain | says_per_chain | (says_chains & ~has_basis),
    )


def _power_and_gain(
    shown: Channels, before: Powers, read: Channels, stricter: dict[Topic, Floats], is_poor: Bools
) -> tuple[Floats, Floats]:
    """Return the total tune-up power and the directional gain. No row has less power or EIRP than it is shown with."""
    gain_dbi = np.fmax(stricter[Topic.GAIN], np.where(is_poor, POOR_GAIN_DBI, read.gain.db))
    after = powers_of(replace(read, gain=Level(gain_dbi, read.gain.by_chain)))
    per_chain_db = np.where(read.per_chain, to_db(read.chains), 0)
    from_eirp_dbm = stricter[Topic.EIRP] - before.gain_dbi + shown.cable_loss_db
    candidates = (before.tune_up_dbm, after.tune_up_dbm, stricter[Topic.MAXIMUM] + per_chain_db, from_eirp_dbm)
    further_tolerance_db = np.fmax(stricter[Topic.TOLERANCE] - tolerance_included_db(shown, before), 0)
    added_db = further_tolerance_db + np.nan_to_num(stricter[Topic.ADDED])
    tune_up_dbm = np.fmax.reduce(candidates) + added_db
    # Of the power that a poor antenna hides, none is radiated.
    eirp_dbm = np.fmax(before.tune_up_dbm + before.gain_dbi, np.fmax(stricter[Topic.MAXIMUM], from_eirp_dbm)) + added_db
    return tune_up_dbm, np.fmax(after.gain_dbi, np.where(is_poor, eirp_dbm - tune_up_dbm, before.gain_dbi))


def _stricter_rows(inputs: Inputs, doubts: list[Doubt]) -> Channels:
    """Return the rows as single transmitters that have only a maximum power, a gain and their measurements."""
    shown, settings, before = inputs.channels, inputs.settings, powers_of(inputs.channels)
    unknown, none = np.full(len(shown), np.nan), np.full(len(shown), None)
    stricter: dict[Topic, Floats] = defaultdict(unknown.copy)
    for topic, rows, values in (doubt.values for doubt in doubts if doubt.values):
        stricter[topic][rows] = (np.fmin if topic in LOWER_IS_STRICTER else np.fmax)(stricter[topic][rows], values)
    read = _with_stricter_use(shown, doubts, stricter)
    read = _with_stricter_chains(read, doubts, stricter, settings.filled(schema.POWER_BASIS), before.is_conducted)
    is_poor = ~np.isnan(stricter[Topic.POOR_GAIN]) | (before.gain_assumed & ~shown.near & read.near)
    tune_up_dbm, gain_dbi = _power_and_gain(shown, before, read, stricter, is_poor)
    # A measurement grows with the power and the gain, and serves no shorter distance than its own.
    measured_cm = np.fmin(shown.distance_cm, settings.floats(schema.DISTANCE, [schema.RADIOS]))
    measured_cm = np.fmax(measured_cm, stricter[Topic.SAR_DISTANCE])
    rise_db = np.where(is_poor, 0, tune_up_dbm - before.tune_up_dbm + np.fmax(gain_dbi - before.gain_dbi, 0))
    rise_db = np.nan_to_num(rise_db)  # a row with measured fields may have no power
    scale = np.where(read.distance_cm < measured_cm, np.nan, from_db(rise_db) * read.duty_percent / shown.duty_percent)
    sar_scale = scale * before.sar_scale * np.nan_to_num(stricter[Topic.SAR_FACTOR], nan=1)
    sar_10g_w_kg = np.fmax(shown.sar_10g_w_kg * sar_scale, stricter[Topic.SAR_10G])
    return replace(
        read,
        max_tune_up=Level(tune_up_dbm, none),
        gain=Level(gain_dbi, none),
        chains=np.ones(len(read)),
        target=Level(unknown, none),
        measured=Level(unknown, none),
        radiated_dbm=unknown,
        field_dbuv_m=unknown,
        sar_measured_at_dbm=unknown,
        sar_1g_w_kg=np.fmax(shown.sar_1g_w_kg * sar_scale, stricter[Topic.SAR_1G]),
        sar_10g_w_kg=only(~np.isnan(sar_10g_w_kg), np.fmax(sar_10g_w_kg, stricter[Topic.SAR_1G])),
        measured_mw_cm2=np.fmax(shown.measured_mw_cm2 * scale, stricter[Topic.DENSITY]),
        measured_v_m=np.fmax(shown.measured_v_m * np.sqrt(scale), stricter[Topic.E_FIELD]),
        measured_a_m=np.fmax(shown.measured_a_m * np.sqrt(scale), stricter[Topic.H_FIELD]),
    )


def _lent(channels: Channels, doubt: Doubt) -> Channels:
    """Return another product's rows, in the conditions of use and at each position of this product."""
    assert doubt.borrowed is not None
    rows, own = channels[doubt.borrowed], channels[channels.rows_of(doubt.product)]
    positions = np.unique(own.position_code, return_index=True)[1]
    rows, first = rows[np.tile(np.arange(len(rows)), len(positions))], own[np.repeat(positions, len(rows))]
    distance_cm = np.minimum(rows.distance_cm, own.distance_cm.max())
    of_use = ("product", "position", "position_code", "portable", "fixed", "occupational", "extremity", "implant")
    return replace(rows, distance_cm=distance_cm, **{name: getattr(first, name) for name in of_use})


def _regrouped(product: Product, doubts: list[Doubt], parts: dict[str, list[str]]) -> Product:
    """Return the product with its further rules and combinations. `parts` gives the transmitters of each radio."""
    sets = [each.radios for each in product.combinations]
    borrowed = [radio for radio in parts if radio not in product.radios.values()]
    # A radio that is in every combination is in any further one.
    always = borrowed + [radio for radio in parts if sets and all(radio in each for each in sets)]
    sets = [(*radios, *borrowed) for radios in (*sets, *((radio,) for radio in parts))]
    sets += [(*doubt.together, *always) for doubt in doubts if doubt.together]
    members = {tuple(sorted({part for radio in radios for part in parts[radio]})) for radios in sets}
    combinations = [Combination(" + ".join(radios), radios, NOWHERE) for radios in sorted(members) if len(radios) > 1]
    rules = dict.fromkeys((*product.rules, *(rules for doubt in doubts for rules in doubt.rules)))
    return replace(product, rules=tuple(rules), combinations=combinations)


def stricter_reading(inputs: Inputs, doubts: list[Doubt]) -> tuple[list[Product], Channels]:
    """Return the products and rows to evaluate. The input's rows keep their indexes, and borrowed rows follow them."""
    channels = _stricter_rows(inputs, doubts)
    transmitter = channels.radio.copy()
    for rows, names in ((doubt.rows, doubt.split) for doubt in doubts if doubt.split is not None):
        transmitter[rows] = objects([f"{radio}\n{part}" for radio, part in zip(transmitter[rows], names, strict=True)])
    lent = [_lent(channels, doubt) for doubt in doubts if doubt.borrowed is not None]
    channels = Channels.concatenated([channels, *lent])
    transmitter = np.concatenate([transmitter, *(each.radio for each in lent)])
    products, by_product = list(inputs.products), defaultdict(list)
    for doubt in doubts:
        by_product[doubt.product].append(doubt)
    parts: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for product, radio, part in set(zip(channels.product.tolist(), channels.radio, transmitter, strict=True)):
        parts[product][radio].append(part)
    for index, own in by_product.items():
        products[index] = _regrouped(products[index], own, parts[index])
    return products, replace(channels, radio=transmitter, radio_code=codes_of(channels.product, transmitter))
