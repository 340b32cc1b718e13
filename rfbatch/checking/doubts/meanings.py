"""These doubts concern a value whose meaning depends on the cells beside it."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import POOR_GAIN_DBI, added_tolerance_db
from rfbatch.checking.doubts.finder import Finder, only
from rfbatch.checking.doubts.neighbours import sharing
from rfbatch.checking.doubts.questions import Question, ask
from rfbatch.checking.doubts.stricter import all_chains_db
from rfbatch.checking.quoting import typed_cell
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.findings import Cause
from rfbatch.reading.joining.antennas import in_band
from rfbatch.reading.joining.channels import codes_of
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.tables.table import name_keys
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, RADIOS, Column
from rfbatch.terms.bands import band_around
from rfbatch.terms.chains import UNKNOWN_CHAINS, chain_name, chains_named, says_one_chain
from rfbatch.terms.timing import timing_of
from rfbatch.terms.topics import Topic

_TEST_RANGES_CM = (100, 300, 500, 1000, 3000)
_SLOT_ROUNDING = 1.05  # a slot is also given as 1:8.3
_WATTS = re.compile(r"(?<![a-z])([km]?)w(?:atts?)?(?![a-z/])")
_MILLIWATTS = {"k": 1e6, "": 1e3, "m": 1.0}


def _usual_distance(finder: Finder, where: Bools) -> Floats:
    """Return the usual distance of the device type for those rows whose product types none of its own."""
    on_channels, on_radios, on_products = (finder.inputs.settings.filled(schema.DISTANCE, [each]) for each in LEVELS)
    usual_cm = np.where(finder.channels.portable, schema.PORTABLE_DISTANCE_CM, FAR_FROM_CM)
    return only(where & finder.is_ordinary(Topic.DISTANCE) & ~on_products & ~(on_channels & on_radios), usual_cm)


def _shared_distance(finder: Finder, column: Column) -> Floats:
    filled, channels = finder.inputs.settings.filled, finder.channels
    is_shared = np.where(filled(column, [CHANNELS]), sharing(finder, CHANNELS), sharing(finder, RADIOS)) > 0
    has_type = filled(schema.DEVICE_TYPE, [PRODUCTS]) & (channels.portable | channels.mobile)
    return _usual_distance(finder, is_shared & has_type & filled(column, [CHANNELS, RADIOS]).any())


def _test_range(finder: Finder, column: Column) -> Floats:
    is_range = finder.is_radiated & np.isin(finder.channels.distance_cm, _TEST_RANGES_CM)
    return _usual_distance(finder, is_range & finder.inputs.settings.headed(column, lambda heading: not heading.exact))


def _cells(finder: Finder, column: Column) -> Floats:
    """Return a number for the cell on Channels or Radios that gives each row's value."""
    on_channels = finder.inputs.settings.filled(column, [CHANNELS])
    return np.where(on_channels, finder.channels.channel_row, -finder.channels.radio_row)


def _eirp_of_lowest_gain(finder: Finder, column: Column) -> Floats:
    channels, powers, is_filled = finder.channels, finder.powers, finder.inputs.settings.filled(column)
    net_db = pd.Series(np.where(powers.gain_assumed, np.nan, powers.gain_dbi - channels.cable_loss_db))
    above_db = (net_db - net_db.where(is_filled).groupby(_cells(finder, column)).transform("min")).to_numpy()
    eirp_dbm = powers.highest_radiated_dbm + above_db + added_tolerance_db(channels, powers)
    return only(is_filled & (above_db > 0), eirp_dbm)


def _is_at_antenna(finder: Finder) -> Bools:
    return finder.inputs.settings.headed(schema.MEASURED, lambda heading: "antenna" in heading.words)


def _loss_of_test_lead(finder: Finder, column: Column) -> Floats:
    """The antenna's cable stands beside its gain, and the test lead beside the power that was measured through it."""
    entries = (finder.inputs.settings.entries(each, [CHANNELS]) for each in (column, schema.MEASURED, schema.GAIN))
    loss, power, gain = np.array([[getattr(entry, "sheet_column", np.nan) for entry in own] for own in entries])
    return only((abs(power - loss) < np.nan_to_num(abs(gain - loss), nan=np.inf)) & ~_is_at_antenna(finder))


def _scale_to_tune_up(finder: Finder, column: Column) -> Floats:
    settings, powers = finder.inputs.settings, finder.powers
    is_as_measured = settings.headed(column, lambda heading: "measured" in heading.words)
    is_unscaled = is_as_measured & ~settings.filled(schema.SAR_MEASURED_AT)
    return only(is_unscaled, from_db(powers.tune_up_dbm - powers.measured_dbm))


def _eirp_of_all_chains(finder: Finder, _: Column) -> Floats:
    channels, powers = finder.channels, finder.powers
    rise_db = all_chains_db(channels.chains, channels.mimo)
    # Beside a conducted power, a radiated value that agrees with all chains together is their total.
    is_total = powers.from_radiated_dbm > np.fmax(powers.declared_dbm, powers.measured_dbm) - rise_db / 2
    eirp_dbm = powers.highest_radiated_dbm + rise_db + added_tolerance_db(channels, powers)
    return only(channels.per_chain & (channels.chains > 1) & ~is_total, eirp_dbm)


def _sum_over_antennas(finder: Finder, column: Column) -> Floats:
    """Return the sum of the highest measurements of as many antennas as a mode has chains."""
    channels, settings = finder.channels, finder.inputs.settings
    scale = 1 if column is schema.MEASURED_DENSITY else finder.powers.sar_scale
    signal = codes_of(channels.radio_code, name_keys(settings.entries(schema.MODE)), np.nan_to_num(channels.low_mhz))
    rows = pd.DataFrame({"signal": signal, "value": settings.floats(column, [CHANNELS, RADIOS]) * scale})
    rows["antenna"] = name_keys(settings.entries(schema.ANTENNA, [RADIOS, CHANNELS]))
    rows["cell"], rows["chains"] = _cells(finder, column), pd.Series(channels.chains).groupby(signal).transform("max")
    terms = rows.dropna(subset="value").sort_values("value", ascending=False).drop_duplicates(["signal", "cell"])
    terms = terms[(terms["antenna"] == "") | ~terms.duplicated(["signal", "antenna"])]
    terms = terms[terms.groupby("signal").cumcount() < terms["chains"]]
    return rows["signal"].map(terms.groupby("signal")["value"].sum(min_count=2)).to_numpy(float)


def _tolerance_in_watts(finder: Finder, column: Column) -> Floats:
    """Return a tolerance that has no unit as if it had that of the power, if this is in watts."""
    has_no_unit = finder.inputs.settings.headed(column, lambda heading: not heading.unit)
    share = np.full(len(finder.channels), np.nan)
    for row in np.flatnonzero(has_no_unit & np.isnan(finder.powers.max_tune_up_dbm)).tolist():
        cell = partial(typed_cell, finder.inputs, finder.channels, row)
        tolerance, powers = cell(column), map(cell, (schema.TARGET, schema.MEASURED, schema.EIRP))
        if tolerance and (power := next(filter(None, powers), None)) and not re.search("(?i)[a-z%]", str(tolerance[1])):
            entry, text = power[0], str(power[1]).lower()
            unit = _WATTS.search(text if re.search("[a-z]", text) else (entry.heading.unit or "").lower())
            if unit and entry.value is not None:
                share[row] = finder.channels.tolerance_db[row] * _MILLIWATTS[unit[1]] / from_db(entry.value)
    return np.asarray(to_db(1 + share))


def _duty_of_own_mode(finder: Finder, column: Column) -> Floats:
    """A duty cycle that several rows inherit may fit the technology, or the time slots, of only some of them."""
    channels, filled, typed = finder.channels, finder.inputs.settings.filled, finder.channels.duty_percent
    is_inherited = (typed < 100) & ~filled(column, [CHANNELS])
    timings = [timing_of(radio, mode or "") for radio, mode in zip(channels.radio, channels.mode, strict=True)]
    usual, highest, is_stated = np.array(timings, dtype=float).T
    cell = np.where(filled(column, [RADIOS]), channels.radio_row, -channels.product_row)
    misfit = pd.Series(np.where(is_inherited & (usual < 100), abs(np.log(usual / typed)), np.nan))
    fits = (misfit == misfit.groupby(cell).transform("min")).to_numpy()
    is_of_another = is_inherited & ~fits & pd.Series(fits).groupby(cell).transform("any").to_numpy()
    return only((is_of_another | (is_stated > 0)) & (highest > typed * _SLOT_ROUNDING), highest)


# By the kind of its question: the topic in each column that it concerns, and the stricter values, or NaN.
_MEANINGS: dict[str, tuple[dict[Column, Topic], Callable[[Finder, Column], Floats]]] = {
    "shared-distance": ({schema.DISTANCE: Topic.DISTANCE}, _shared_distance),
    "test-range": ({schema.DISTANCE: Topic.DISTANCE}, _test_range),
    "unknown-gain": ({schema.GAIN: Topic.POOR_GAIN}, lambda finder, _: only(finder.channels.near, POOR_GAIN_DBI)),
    "shared-radiated": (dict.fromkeys(schema.RADIATED_POWERS, Topic.EIRP), _eirp_of_lowest_gain),
    "power-at-antenna": ({schema.CABLE_LOSS: Topic.LOSS}, lambda finder, _: only(_is_at_antenna(finder))),
    "loss-of-test-lead": ({schema.CABLE_LOSS: Topic.LOSS}, _loss_of_test_lead),
    "unscaled-sar": (dict.fromkeys((schema.SAR_1G, schema.SAR_10G), Topic.SAR_FACTOR), _scale_to_tune_up),
    "radiated-per-chain": ({schema.POWER_BASIS: Topic.EIRP}, _eirp_of_all_chains),
    "measurements-of-chains": ({t.column: t for t in (Topic.SAR_1G, Topic.SAR_10G, Topic.DENSITY)}, _sum_over_antennas),
    "tolerance-in-watts": ({schema.TOLERANCE: Topic.TOLERANCE}, _tolerance_in_watts),
    "duty-of-other-mode": ({schema.DUTY: Topic.DUTY}, _duty_of_own_mode),
}
_ASKED_PER_RADIO = ("unknown-gain", "radiated-per-chain", "measurements-of-chains", "duty-of-other-mode")


def _antennas_left_out(finder: Finder) -> None:
    """An antenna that no channel uses, or whose Band is a single frequency, may serve its radio's whole band."""
    inputs, channels, table = finder.inputs, finder.channels, finder.inputs.tables[RADIOS]
    gain_dbi, source = np.full(len(channels), np.nan), np.zeros(len(channels), dtype=int)
    used = set(zip(finder.scopes.product_names, channels.radio_row.tolist(), strict=True))
    all_bands, gains = table.values(schema.BAND), table.values(schema.GAIN)
    antennas = inputs.ownership.by_radio(table)
    for row, owner, radio in zip(*(antennas[label].tolist() for label in ("row", "product", "radio_key")), strict=True):
        product, bands = inputs.products[owner], all_bands[row]
        rows = finder.rows_by_radio.get((owner, product.radios.get(radio, "")))
        is_settled = (product.name, row) in used and all(low != high for low, high in bands or ())
        if rows is None or is_settled or gains[row] is None or (radio, row) in product.unsold:
            continue
        spans = bands and tuple(band_around(low) if low == high else (low, high) for low, high in bands)
        fits = in_band(objects([spans] * len(rows)), channels.low_mhz[rows], channels.high_mhz[rows])
        # Where the antenna has a gain of its own for the channel, that holds.
        own = channels.channel_row[rows][channels.antenna[rows] == table.value(schema.ANTENNA, row)]
        net_dbi = gains[row] - (table.value(schema.CABLE_LOSS, row) or 0) + channels.cable_loss_db[rows]
        fits &= ~np.isin(channels.channel_row[rows], own) & ~(gain_dbi[rows] >= net_dbi)
        gain_dbi[rows[fits]], source[rows[fits]] = net_dbi[fits], row

    def question(row: int) -> Question:
        cause = Cause.of("antenna-left-out", frequency_mhz=channels.low_mhz[row])
        return ask(cause, table.place(schema.GAIN, int(source[row])))

    finder.on_rows(Topic.GAIN, gain_dbi, question, source)


def _counts(finder: Finder, texts: Objects) -> Floats:
    """Return how many chains each text names: 0 for a sign that gives no number, and NaN for no sign.

    Different names within a radio, such as Chain 0 and Chain 1, are counted too.
    """
    codes, distinct = pd.factorize(texts)
    stated: Floats = np.array([*map(chains_named, distinct), None], dtype=float)[codes]
    if not any(names := [chain_name(text, ("chain", "path", "core")) for text in distinct]):
        return stated
    named = pd.Series(np.array([*names, None], dtype=object)[codes])
    counts = named.groupby(finder.channels.radio_code).transform("nunique").to_numpy()
    return np.fmax(stated, np.where((counts > 1) & named.notna(), counts, np.nan))


def _signs_of_chains(finder: Finder) -> None:
    """Doubt an empty Chains where the labels or settings of its row speak of several."""
    channels, inputs = finder.channels, finder.inputs
    labels = {each: getattr(channels, each.key) for each in (schema.MODE, schema.ANTENNA, schema.RADIO, schema.CHANNEL)}
    signs = [(column, texts, _counts(finder, texts)) for column, texts in labels.items()]
    for column, is_sign in ((schema.POWER_BASIS, channels.per_chain), (schema.MIMO, channels.mimo.astype(bool))):
        signs.append((column, inputs.settings.values(column), np.where(is_sign, 0, np.nan)))
    counts = np.fmax.reduce([each for _, _, each in signs])
    if np.isnan(counts).all():
        return
    most = finder.highest_of_radio(counts)
    unsaid = np.where(most > 0, most, np.where(channels.chains > 1, np.nan, UNKNOWN_CHAINS))
    is_single = np.array([says_one_chain(mode or "") for mode in channels.mode])
    chains = np.where(inputs.settings.filled(schema.CHAINS) | is_single, np.nan, np.where(counts == 0, unsaid, counts))

    def question(row: int) -> Question:
        column, texts, _ = next(sign for sign in signs if sign[2][row] == counts[row])
        places = (inputs.place(column, channels, row, any_level=True), inputs.place(schema.CHAINS, channels, row))
        return ask(Cause.of("chain-sign", text=texts[row]), *places)

    finder.on_rows(Topic.CHAINS, chains, question, channels.radio_code)


def find(finder: Finder) -> None:
    for kind, (topics, values) in _MEANINGS.items():
        per = finder.channels.radio_code if kind in _ASKED_PER_RADIO else finder.channels.product
        for column, topic in topics.items():
            if finder.inputs.settings.has(column) or topic is Topic.POOR_GAIN:
                finder.on_rows(topic, values(finder, column), partial(finder.ask, kind, column), per)
    _antennas_left_out(finder)
    _signs_of_chains(finder)
