"""The input under the stricter readings of all its doubts at once."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import LOWER_IS_STRICTER, Change, Doubt
from rfbatch.assessment.powers import POOR_GAIN_DBI, powers_of
from rfbatch.common.arrays import Floats, objects
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import NOWHERE
from rfbatch.reading.joining.channels import Channels, Level
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Combination, Product
from rfbatch.reading.unread.topics import Topic
from rfbatch.rules.exposure import FAR_FROM_CM


def _strictest(changes: list[Change], count: int) -> dict[Topic, Floats]:
    figures: dict[Topic, Floats] = defaultdict(lambda: np.full(count, np.nan))
    for topic, rows, values in changes:
        figures[topic][rows] = (np.fmin if topic in LOWER_IS_STRICTER else np.fmax)(figures[topic][rows], values)
    return figures


def _tightened(inputs: Inputs, changes: list[Change]) -> Channels:
    """No row has less power or EIRP than under the documented reading."""
    channels, count = inputs.channels, len(inputs.channels)
    before, figures = powers_of(channels), _strictest(changes, count)
    changed = {topic: ~np.isnan(figures[topic]) for topic in Topic}
    portable, unknown, none = channels.portable | changed[Topic.PORTABLE], np.full(count, np.nan), np.full(count, None)
    distance_cm = np.where(portable & channels.distance_assumed, schema.PORTABLE_DISTANCE_CM, channels.distance_cm)
    distance_cm = np.fmin(distance_cm, figures[Topic.DISTANCE])
    has_no_basis = ~inputs.settings.filled(schema.POWER_BASIS)
    is_poor = changed[Topic.POOR_GAIN] | (
        before.gain_assumed & ~channels.near & (portable | (distance_cm < FAR_FROM_CM))
    )
    gain_dbi = np.fmax(figures[Topic.GAIN], np.where(is_poor, POOR_GAIN_DBI, channels.gain.db))
    read = replace(
        channels,
        gain=Level(gain_dbi, np.where(changed[Topic.GAIN] | changed[Topic.CHAINS], none, channels.gain.by_chain)),
        chains=np.fmax(channels.chains, figures[Topic.CHAINS]),
        mimo=np.where(changed[Topic.CORRELATED], none, channels.mimo),
        per_chain=channels.per_chain | changed[Topic.PER_CHAIN] | (changed[Topic.CHAINS] & has_no_basis),
        cable_loss_db=np.fmin(channels.cable_loss_db, figures[Topic.LOSS]),
        measured_at_m=np.fmax(channels.measured_at_m, figures[Topic.MEASURED_AT]),
    )
    after = powers_of(read)
    per_chain_db = np.where(read.per_chain, 10 * np.log10(read.chains), 0)
    from_eirp_dbm = figures[Topic.EIRP] - before.gain_dbi + channels.cable_loss_db
    candidates = (before.tune_up_dbm, after.tune_up_dbm, figures[Topic.MAXIMUM] + per_chain_db, from_eirp_dbm)
    added_db = np.nan_to_num(figures[Topic.TOLERANCE]) + np.nan_to_num(figures[Topic.ADDED])
    tune_up_dbm = np.fmax.reduce(candidates) + added_db
    # Of the power that a poor antenna hides, none is radiated.
    eirp_dbm = np.fmax(before.tune_up_dbm + before.gain_dbi, np.fmax(figures[Topic.MAXIMUM], from_eirp_dbm)) + added_db
    gain_dbi = np.where(is_poor, np.fmax(after.gain_dbi, eirp_dbm - tune_up_dbm), after.gain_dbi)
    duty_percent = np.fmax(channels.duty_percent, figures[Topic.DUTY])

    # A measurement grows with the power and the gain, and serves no shorter distance than its own.
    measured_cm = np.fmin(channels.distance_cm, inputs.settings.floats(schema.DISTANCE, [schema.RADIOS]))
    rise_db = np.where(is_poor, 0, tune_up_dbm - before.tune_up_dbm + np.fmax(gain_dbi - before.gain_dbi, 0))
    scale = np.where(distance_cm < measured_cm, np.nan, from_db(rise_db) * duty_percent / channels.duty_percent)
    sar_scale = scale * before.sar_scale * np.nan_to_num(figures[Topic.SAR_FACTOR], nan=1)
    sar_10g_w_kg = np.fmax(channels.sar_10g_w_kg * sar_scale, figures[Topic.SAR_10G])
    return replace(
        read,
        low_mhz=np.fmin(channels.low_mhz, figures[Topic.LOW_FREQUENCY]),
        high_mhz=np.fmax(channels.high_mhz, figures[Topic.HIGH_FREQUENCY]),
        distance_cm=distance_cm,
        gain=Level(gain_dbi, none),
        chains=np.ones(count),
        target=Level(unknown, none),
        measured=Level(unknown, none),
        max_tune_up=Level(tune_up_dbm, none),
        radiated_dbm=unknown,
        field_dbuv_m=unknown,
        duty_percent=duty_percent,
        reflection_factor=np.fmax(channels.reflection_factor, figures[Topic.REFLECTION]),
        sar_measured_at_dbm=unknown,
        sar_1g_w_kg=np.fmax(channels.sar_1g_w_kg * sar_scale, figures[Topic.SAR_1G]),
        sar_10g_w_kg=np.where(np.isnan(sar_10g_w_kg), np.nan, np.fmax(sar_10g_w_kg, figures[Topic.SAR_1G])),
        measured_mw_cm2=np.fmax(channels.measured_mw_cm2 * scale, figures[Topic.DENSITY]),
        portable=portable,
        fixed=channels.fixed & ~portable,
        occupational=channels.occupational & ~changed[Topic.GENERAL],
        extremity=channels.extremity & ~changed[Topic.BODY] & ~changed[Topic.IMPLANT],
        implant=channels.implant | changed[Topic.IMPLANT],
    )


def _lent(channels: Channels, doubt: Doubt) -> Channels:
    """Another product's rows, used as this one is."""
    assert doubt.borrowed is not None
    rows, own = (
        channels[doubt.borrowed],
        channels[slice(*np.searchsorted(channels.product, [doubt.product, doubt.product + 1]))],
    )
    first = own[np.zeros(len(rows), dtype=int)]
    distance_cm = np.minimum(rows.distance_cm, own.distance_cm.max())
    use = {
        name: getattr(first, name) for name in ("product", "portable", "fixed", "occupational", "extremity", "implant")
    }
    return replace(rows, distance_cm=distance_cm, **use)


def _regrouped(product: Product, doubts: list[Doubt], parts: dict[str, list[str]]) -> Product:
    """`parts` gives the transmitters of each radio, the product's own or borrowed."""
    sets = [each.radios for each in product.combinations]
    # A radio that is in every combination is in any further one.
    always = [
        radio for radio in parts if radio not in product.radios.values() or (sets and all(radio in s for s in sets))
    ]
    borrowed = [radio for radio in parts if radio not in product.radios.values()]
    sets = [(*radios, *borrowed) for radios in (*sets, *((radio,) for radio in parts))]
    sets += [(*doubt.together, *always) for doubt in doubts if doubt.together]
    members = {tuple(sorted({part for radio in radios for part in parts[radio]})) for radios in sets}
    return replace(
        product,
        rules=tuple(dict.fromkeys((*product.rules, *(rules for doubt in doubts for rules in doubt.rules)))),
        combinations=[
            Combination(" + ".join(radios), radios, NOWHERE) for radios in sorted(members) if len(radios) > 1
        ],
    )


def stricter_reading(inputs: Inputs, doubts: list[Doubt]) -> tuple[list[Product], Channels]:
    """The input's rows keep their indexes; borrowed ones follow them."""
    channels = _tightened(inputs, [doubt.change for doubt in doubts if doubt.change])
    transmitter = channels.radio.copy()
    for rows, parts in (doubt.split for doubt in doubts if doubt.split):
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
