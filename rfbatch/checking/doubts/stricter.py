"""This module rewrites the input under the stricter readings of all its doubts at once."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import POOR_GAIN_DBI, Powers, powers_of, signals
from rfbatch.checking.doubts.doubt import LOWER_IS_STRICTER, Doubt, StricterValues
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.findings import NOWHERE
from rfbatch.reading.joining.channels import Channels, Level
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.terms.topics import Topic


def _strictest(changes: list[StricterValues], count: int) -> dict[Topic, Floats]:
    strictest: dict[Topic, Floats] = defaultdict(lambda: np.full(count, np.nan))
    for topic, rows, values in changes:
        strictest[topic][rows] = (np.fmin if topic in LOWER_IS_STRICTER else np.fmax)(strictest[topic][rows], values)
    return strictest


def _at_other_frequencies(channels: Channels, doubts: list[Doubt]) -> Channels:
    """Return the rows with the ranges that replace their own. Several ranges for one row are spanned."""
    low_mhz, high_mhz = np.full((2, len(channels)), np.nan)
    for rows, (low, high) in ((doubt.rows, doubt.frequencies) for doubt in doubts if doubt.frequencies):
        low_mhz[rows], high_mhz[rows] = np.fmin(low_mhz[rows], low), np.fmax(high_mhz[rows], high)
    low_mhz, high_mhz = np.where(np.isnan(low_mhz), (channels.low_mhz, channels.high_mhz), (low_mhz, high_mhz))
    return replace(channels, low_mhz=low_mhz, high_mhz=high_mhz)


def _with_chain_use(channels: Channels, doubts: list[Doubt], has_basis: Bools) -> tuple[Channels, Bools]:
    """Return the rows with the MIMO and Power basis of their further chains, and where that basis is known."""
    mimo, per_chain, has_basis = channels.mimo.copy(), channels.per_chain.copy(), has_basis.copy()
    # Where another doubt gives chains of unknown use, the worst case holds.
    is_unknown = np.zeros(len(channels), dtype=bool)
    for doubt in doubts:
        if doubt.values and doubt.values.topic is Topic.CHAINS and not doubt.chain_use:
            is_unknown[doubt.rows] = True
    for rows, (use, basis) in ((doubt.rows, doubt.chain_use) for doubt in doubts if doubt.chain_use):
        mimo[rows] = np.where(is_unknown[rows] | (channels.chains[rows] > 1), mimo[rows], use)
        per_chain[rows] |= basis == "Per chain"
        has_basis[rows] |= basis.astype(bool) & ~is_unknown[rows]
    return replace(channels, mimo=mimo, per_chain=per_chain), has_basis


def _with_stricter_use(channels: Channels, stricter: dict[Topic, Floats]) -> Channels:
    """Return the rows with their stricter frequencies, distance and conditions of use."""
    is_set = {topic: ~np.isnan(stricter[topic]) for topic in Topic}
    portable = channels.portable | is_set[Topic.PORTABLE]
    distance_cm = np.where(portable & channels.distance_assumed, schema.PORTABLE_DISTANCE_CM, channels.distance_cm)
    return replace(
        channels,
        low_mhz=np.fmin(channels.low_mhz, stricter[Topic.LOW_FREQUENCY]),
        high_mhz=np.fmax(channels.high_mhz, stricter[Topic.HIGH_FREQUENCY]),
        distance_cm=np.fmin(distance_cm, stricter[Topic.DISTANCE]),
        duty_percent=np.fmax(channels.duty_percent, stricter[Topic.DUTY]),
        reflection_factor=np.fmax(channels.reflection_factor, stricter[Topic.REFLECTION]),
        portable=portable,
        fixed=channels.fixed & ~portable,
        occupational=channels.occupational & ~is_set[Topic.GENERAL],
        extremity=channels.extremity & ~is_set[Topic.BODY] & ~is_set[Topic.IMPLANT],
        implant=channels.implant | is_set[Topic.IMPLANT],
    )


def all_chains_db(chains: Floats, mimo: Objects) -> Floats:
    """Return how much more all chains radiate than one. The fields of correlated chains add, and else their powers."""
    return to_db(chains) * np.where(np.isin(signals(chains, mimo), ("Uncorrelated", "CDD")), 1, 2)


def _with_stricter_antenna(
    channels: Channels, stricter: dict[Topic, Floats], is_poor: Bools, has_basis: Bools
) -> Channels:
    """Return the rows with their stricter gain, chains, cable loss and measuring distance."""
    is_set = {topic: ~np.isnan(stricter[topic]) for topic in Topic}
    gain_dbi = np.fmax(stricter[Topic.GAIN], np.where(is_poor, POOR_GAIN_DBI, channels.gain.db))
    none = np.full(len(channels), None)
    mimo = np.where(is_set[Topic.CORRELATED] & (channels.mimo != "Included"), none, channels.mimo)
    # A radiated value is that of all chains, however many they are, unless it is said to be per chain.
    is_conducted = ~np.isnan([level.db for level in channels.conducted.values()]).all(axis=0)
    has_more_chains = is_set[Topic.CHAINS] & (is_conducted | is_set[Topic.PER_CHAIN] | channels.per_chain)
    chains = np.where(has_more_chains, np.fmax(channels.chains, stricter[Topic.CHAINS]), channels.chains)
    is_of_one_chain = is_set[Topic.PER_CHAIN] | (has_more_chains & channels.per_chain)
    radiated_db = np.where(is_of_one_chain, all_chains_db(chains, mimo), 0)
    return replace(
        channels,
        gain=Level(gain_dbi, np.where(is_set[Topic.GAIN] | has_more_chains, none, channels.gain.by_chain)),
        chains=chains,
        mimo=mimo,
        radiated_dbm=channels.radiated_dbm + radiated_db,
        field_dbuv_m=channels.field_dbuv_m + radiated_db,
        per_chain=channels.per_chain | is_set[Topic.PER_CHAIN] | (is_set[Topic.CHAINS] & ~has_basis),
        cable_loss_db=np.fmin(channels.cable_loss_db, stricter[Topic.LOSS]),
        measured_at_m=np.fmax(channels.measured_at_m, stricter[Topic.MEASURED_AT]),
    )


def tolerance_included_db(channels: Channels, powers: Powers) -> Floats:
    """Return the tolerance in each tune-up power. It is NaN for a maximum that is plainly one, and so takes none."""
    to_maximum_db = np.where(channels.max_may_be_target, 0, powers.max_tune_up_dbm - powers.target_dbm)
    return np.maximum(
        np.nan_to_num(channels.tolerance_db), np.where(np.isnan(powers.max_tune_up_dbm), 0, to_maximum_db)
    )


def _power_and_gain(
    shown: Channels, read: Channels, stricter: dict[Topic, Floats], is_poor: Bools
) -> tuple[Floats, Floats]:
    """Return the total tune-up power and the directional gain. No row has less power or EIRP than it is shown with."""
    before, after = powers_of(shown), powers_of(read)
    per_chain_db = np.where(read.per_chain, to_db(read.chains), 0)
    from_eirp_dbm = stricter[Topic.EIRP] - before.gain_dbi + shown.cable_loss_db
    candidates = (before.tune_up_dbm, after.tune_up_dbm, stricter[Topic.MAXIMUM] + per_chain_db, from_eirp_dbm)
    further_tolerance_db = np.fmax(stricter[Topic.TOLERANCE] - tolerance_included_db(shown, before), 0)
    added_db = further_tolerance_db + np.nan_to_num(stricter[Topic.ADDED])
    tune_up_dbm = np.fmax.reduce(candidates) + added_db
    # Of the power that a poor antenna hides, none is radiated.
    eirp_dbm = np.fmax(before.tune_up_dbm + before.gain_dbi, np.fmax(stricter[Topic.MAXIMUM], from_eirp_dbm)) + added_db
    return tune_up_dbm, np.fmax(after.gain_dbi, np.where(is_poor, eirp_dbm - tune_up_dbm, before.gain_dbi))


def _with_power(channels: Channels, tune_up_dbm: Floats, gain_dbi: Floats) -> Channels:
    """Return the rows as single transmitters that have only this maximum power and this gain."""
    unknown, none = np.full(len(channels), np.nan), np.full(len(channels), None)
    return replace(
        channels,
        gain=Level(gain_dbi, none),
        chains=np.ones(len(channels)),
        target=Level(unknown, none),
        measured=Level(unknown, none),
        max_tune_up=Level(tune_up_dbm, none),
        radiated_dbm=unknown,
        field_dbuv_m=unknown,
        sar_measured_at_dbm=unknown,
    )


def _with_measurements(channels: Channels, stricter: dict[Topic, Floats], scale: Floats, sar_scale: Floats) -> Channels:
    sar_scale = scale * sar_scale * np.nan_to_num(stricter[Topic.SAR_FACTOR], nan=1)
    sar_10g_w_kg = np.fmax(channels.sar_10g_w_kg * sar_scale, stricter[Topic.SAR_10G])
    field_scale = np.sqrt(scale)
    return replace(
        channels,
        sar_1g_w_kg=np.fmax(channels.sar_1g_w_kg * sar_scale, stricter[Topic.SAR_1G]),
        sar_10g_w_kg=np.where(np.isnan(sar_10g_w_kg), np.nan, np.fmax(sar_10g_w_kg, stricter[Topic.SAR_1G])),
        measured_mw_cm2=np.fmax(channels.measured_mw_cm2 * scale, stricter[Topic.DENSITY]),
        measured_v_m=np.fmax(channels.measured_v_m * field_scale, stricter[Topic.E_FIELD]),
        measured_a_m=np.fmax(channels.measured_a_m * field_scale, stricter[Topic.H_FIELD]),
    )


def _stricter_rows(inputs: Inputs, doubts: list[Doubt]) -> Channels:
    shown, settings = inputs.channels, inputs.settings
    before, stricter = powers_of(shown), _strictest([doubt.values for doubt in doubts if doubt.values], len(shown))
    read = _with_stricter_use(_at_other_frequencies(shown, doubts), stricter)
    is_poor = ~np.isnan(stricter[Topic.POOR_GAIN]) | (before.gain_assumed & ~shown.near & read.near)
    read, has_basis = _with_chain_use(read, doubts, settings.filled(schema.POWER_BASIS))
    read = _with_stricter_antenna(read, stricter, is_poor, has_basis)
    tune_up_dbm, gain_dbi = _power_and_gain(shown, read, stricter, is_poor)

    # A measurement grows with the power and the gain, and serves no shorter distance than its own.
    measured_cm = np.fmin(shown.distance_cm, settings.floats(schema.DISTANCE, [schema.RADIOS]))
    measured_cm = np.fmax(measured_cm, stricter[Topic.SAR_DISTANCE])
    rise_db = np.where(is_poor, 0, tune_up_dbm - before.tune_up_dbm + np.fmax(gain_dbi - before.gain_dbi, 0))
    rise_db = np.nan_to_num(rise_db)  # a row with measured fields may have no power
    scale = np.where(read.distance_cm < measured_cm, np.nan, from_db(rise_db) * read.duty_percent / shown.duty_percent)
    return _with_measurements(_with_power(read, tune_up_dbm, gain_dbi), stricter, scale, before.sar_scale)


def _lent(channels: Channels, doubt: Doubt) -> Channels:
    """Return another product's rows, in the conditions of use of this product."""
    assert doubt.borrowed is not None
    rows, own = channels[doubt.borrowed], channels[channels.rows_of(doubt.product)]
    first = own[np.zeros(len(rows), dtype=int)]
    distance_cm = np.minimum(rows.distance_cm, own.distance_cm.max())
    of_use = ("product", "portable", "fixed", "occupational", "extremity", "implant")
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
    for rows, parts in ((doubt.rows, doubt.split) for doubt in doubts if doubt.split is not None):
        transmitter[rows] = objects([f"{radio}\n{part}" for radio, part in zip(transmitter[rows], parts, strict=True)])
    lent = [_lent(channels, doubt) for doubt in doubts if doubt.borrowed is not None]
    channels = Channels.concatenated([channels, *lent])
    transmitter = np.concatenate([transmitter, *(each.radio for each in lent)])
    radios = pd.DataFrame({"product": channels.product, "radio": channels.radio, "part": transmitter})

    by_product: dict[int, list[Doubt]] = defaultdict(list)
    for doubt in doubts:
        by_product[doubt.product].append(doubt)
    parts_by_product: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for product, radio, part in radios.drop_duplicates().to_numpy().tolist():
        parts_by_product[product][radio].append(part)
    products = [
        _regrouped(product, by_product[index], parts_by_product[index]) if index in by_product else product
        for index, product in enumerate(inputs.products)
    ]
    radio_code = radios.groupby(["product", "part"], sort=False).ngroup().to_numpy()
    return products, replace(channels, radio=transmitter, radio_code=radio_code)
