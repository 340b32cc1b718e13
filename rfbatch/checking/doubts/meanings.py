"""These doubts concern a value whose meaning depends on the cells beside it. Each is a row of `MEANINGS`."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import POOR_GAIN_DBI, added_tolerance_db
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.doubts.overrides import sharing
from rfbatch.checking.doubts.stricter import all_chains_db
from rfbatch.checking.quoting import typed_cell
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.findings import Cause
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.tables.table import name_keys
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, RADIOS, Column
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
    return np.where(where & ~on_products & ~(on_channels & on_radios), usual_cm, np.nan)


def _shared_distance(finder: Finder, column: Column) -> Floats:
    filled, channels = finder.inputs.settings.filled, finder.channels
    if not filled(column, [CHANNELS, RADIOS]).any():
        return np.full(len(channels), np.nan)
    is_shared = np.where(filled(column, [CHANNELS]), sharing(finder, CHANNELS), sharing(finder, RADIOS)) > 0
    has_type = filled(schema.DEVICE_TYPE, [PRODUCTS]) & (channels.portable | channels.mobile)
    return _usual_distance(finder, is_shared & has_type)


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
    return np.where(is_filled & (above_db > 0), eirp_dbm, np.nan)


def _is_at_antenna(finder: Finder) -> Bools:
    return finder.inputs.settings.headed(schema.MEASURED, lambda heading: "antenna" in heading.words)


def _positions(finder: Finder, column: Column) -> Floats:
    """Return the number of the column in which Channels gives each row's value."""
    codes, entries = pd.factorize(finder.inputs.settings.entries(column, [CHANNELS]))
    return np.array([*(entry.sheet_column for entry in entries), np.nan])[codes]


def _loss_of_test_lead(finder: Finder, column: Column) -> Floats:
    """The antenna's cable stands beside its gain, and the test lead beside the power that was measured through it."""
    loss, power, gain = (_positions(finder, each) for each in (column, schema.MEASURED, schema.GAIN))
    is_beside_power = abs(power - loss) < np.nan_to_num(abs(gain - loss), nan=np.inf)
    return np.where(is_beside_power & ~_is_at_antenna(finder), 0, np.nan)


def _scale_to_tune_up(finder: Finder, column: Column) -> Floats:
    settings, powers = finder.inputs.settings, finder.powers
    is_as_measured = settings.headed(column, lambda heading: "measured" in heading.words)
    is_unscaled = is_as_measured & ~settings.filled(schema.SAR_MEASURED_AT)
    return np.where(is_unscaled, from_db(powers.tune_up_dbm - powers.measured_dbm), np.nan)


def _eirp_of_all_chains(finder: Finder, _: Column) -> Floats:
    channels, powers = finder.channels, finder.powers
    rise_db = all_chains_db(channels.chains, channels.mimo)
    # Beside a conducted power, a radiated value that agrees with all chains together is their total.
    is_total = powers.from_radiated_dbm > np.fmax(powers.declared_dbm, powers.measured_dbm) - rise_db / 2
    eirp_dbm = powers.highest_radiated_dbm + rise_db + added_tolerance_db(channels, powers)
    return np.where(channels.per_chain & (channels.chains > 1) & ~is_total, eirp_dbm, np.nan)


def _sum_over_antennas(finder: Finder, column: Column) -> Floats:
    """Return the sum of the highest measurements of as many antennas as a mode has chains."""
    channels, settings = finder.channels, finder.inputs.settings
    scale = 1 if column is schema.MEASURED_DENSITY else finder.powers.sar_scale
    rows = pd.DataFrame(
        {
            "radio": channels.radio_code,
            "mode": name_keys(settings.entries(schema.MODE)),
            "mhz": channels.low_mhz,
            "antenna": name_keys(settings.entries(schema.ANTENNA, [RADIOS, CHANNELS])),
            "cell": _cells(finder, column),
            "value": settings.floats(column, [CHANNELS, RADIOS]) * scale,
            "chains": channels.chains,
        }
    )
    rows["signal"] = rows.groupby(["radio", "mode", "mhz"], dropna=False).ngroup()
    rows["chains"] = rows.groupby("signal")["chains"].transform("max")
    terms = rows.dropna(subset="value").sort_values("value", ascending=False)
    terms = terms.drop_duplicates(["signal", "cell"])
    terms = terms[(terms["antenna"] == "") | ~terms.duplicated(["signal", "antenna"])]
    terms = terms[terms.groupby("signal").cumcount() < terms["chains"]]
    sums = terms.groupby("signal")["value"].sum(min_count=2)
    return rows["signal"].map(sums).to_numpy(float)


def _linear_tolerance_db(finder: Finder, row: int) -> float:
    """Return a tolerance that has no unit as if it had that of the power, if this is in watts."""
    cell = partial(typed_cell, finder.inputs, finder.channels, row)
    powers = map(cell, (schema.TARGET, schema.MEASURED, schema.EIRP))
    tolerance, power = cell(schema.TOLERANCE), next(filter(None, powers), None)
    if not (tolerance and power) or re.search("[a-z%]", str(tolerance[1]).lower()):
        return np.nan
    entry, text = power[0], str(power[1]).lower()
    unit = _WATTS.search(text if re.search("[a-z]", text) else (entry.heading.unit or "").lower())
    if not unit or entry.value is None:
        return np.nan
    return float(to_db(1 + finder.channels.tolerance_db[row] * _MILLIWATTS[unit[1]] / from_db(entry.value)))


def _tolerance_in_watts(finder: Finder, column: Column) -> Floats:
    has_no_unit = finder.inputs.settings.headed(column, lambda heading: not heading.unit)
    tolerance_db = np.full(len(finder.channels), np.nan)
    for row in np.flatnonzero(has_no_unit & np.isnan(finder.powers.max_tune_up_dbm)).tolist():
        tolerance_db[row] = _linear_tolerance_db(finder, row)
    return tolerance_db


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
    return np.where((is_of_another | (is_stated > 0)) & (highest > typed * _SLOT_ROUNDING), highest, np.nan)


class OtherMeaning(NamedTuple):
    kind: str  # part of the keys that users store
    topics: dict[Column, Topic]  # by each column that it concerns, what `values` gives
    values: Callable[[Finder, Column], Floats]  # NaN for a row that it does not concern
    text: str  # {name} and {heading} are those of the column
    correction: str
    is_per_radio: bool = False  # or else there is one doubt for the product


# fmt: off
MEANINGS = (
    OtherMeaning(
        "shared-distance", {schema.DISTANCE: Topic.DISTANCE}, _shared_distance,
        "Other products or uses share this Distance, which is long for this Device type.",
        "Type the product's own Distance on Products."),
    OtherMeaning(
        "test-range", {schema.DISTANCE: Topic.DISTANCE}, _test_range,
        "Beside a radiated value, this may be the measuring distance.",
        'Change the heading to "Measured at (m)" or "{heading}".'),
    OtherMeaning(
        "unknown-gain", {schema.GAIN: Topic.POOR_GAIN},
        lambda finder, _: np.where(finder.channels.near, POOR_GAIN_DBI, np.nan),
        "The gain is empty. A poor antenna can hide a high conducted power.",
        "Type the gain.", is_per_radio=True),
    OtherMeaning(
        "shared-radiated", dict.fromkeys(schema.RADIATED_POWERS, Topic.EIRP), _eirp_of_lowest_gain,
        "This {name} serves several antennas, and may be that of the lowest gain.",
        "Give each product its own row."),
    OtherMeaning(
        "power-at-antenna", {schema.CABLE_LOSS: Topic.LOSS},
        lambda finder, _: np.where(_is_at_antenna(finder), 0, np.nan),
        "The power at the antenna may already include this Cable loss.",
        'Clear it, or head the power "Measured (dBm)".'),
    OtherMeaning(
        "loss-of-test-lead", {schema.CABLE_LOSS: Topic.LOSS}, _loss_of_test_lead,
        "Beside a measured power, this may be the loss of the test cable.",
        "Clear it, or move it beside Antenna gain."),
    OtherMeaning(
        "unscaled-sar", dict.fromkeys((schema.SAR_1G, schema.SAR_10G), Topic.SAR_FACTOR), _scale_to_tune_up,
        "This SAR may not be scaled to the tune-up power.",
        'Fill in SAR measured at, or change the heading to "{heading}".'),
    OtherMeaning(
        "radiated-per-chain", {schema.POWER_BASIS: Topic.EIRP}, _eirp_of_all_chains,
        "Power basis is Per chain, so the radiated value may be that of one chain.",
        "Type total powers, and choose Total.", is_per_radio=True),
    OtherMeaning(
        "measurements-of-chains",
        {schema.SAR_1G: Topic.SAR_1G, schema.SAR_10G: Topic.SAR_10G, schema.MEASURED_DENSITY: Topic.DENSITY},
        _sum_over_antennas,
        "The radio has several chains, so the {name} of its antennas may add up.",
        "Type one value for all chains.", is_per_radio=True),
    OtherMeaning(
        "tolerance-in-watts", {schema.TOLERANCE: Topic.TOLERANCE}, _tolerance_in_watts,
        "This Tolerance has no unit, and may be in the unit of the power.",
        'Type it in dB, under "{heading}".'),
    OtherMeaning(
        "duty-of-other-mode", {schema.DUTY: Topic.DUTY}, _duty_of_own_mode,
        "This Duty cycle fits another technology or number of slots than a mode has.",
        "Type each mode's Duty cycle on Channels.", is_per_radio=True),
)
# fmt: on


def _question(finder: Finder, meaning: OtherMeaning, column: Column, row: int) -> Question:
    words = (each.format(name=column.name, heading=column.heading) for each in (meaning.text, meaning.correction))
    return finder.question(column, row, Cause(meaning.kind), *words)


def find(finder: Finder) -> None:
    for meaning in MEANINGS:
        per = (finder.channels.radio_code,) if meaning.is_per_radio else ()
        for column, topic in meaning.topics.items():
            if finder.inputs.settings.has(column) or topic is Topic.POOR_GAIN:
                finder.on_rows(topic, meaning.values(finder, column), partial(_question, finder, meaning, column), *per)
