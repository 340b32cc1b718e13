"""These doubts concern a value whose meaning depends on the cells beside it."""

import re

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.stricter import all_chains_db
from rfbatch.assessment.powers import added_tolerance_db
from rfbatch.common.arrays import Floats
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.tables.table import Entry, name_keys
from rfbatch.schema import CHANNELS, RADIOS, Column
from rfbatch.terms.topics import Topic

_ADDING_UP = {schema.SAR_1G: Topic.SAR_1G, schema.SAR_10G: Topic.SAR_10G, schema.MEASURED_DENSITY: Topic.DENSITY}
_WATTS = re.compile(r"(?<![a-z])([km]?)w(?:atts?)?(?![a-z/])")
_MILLIWATTS = {"k": 1e6, "": 1e3, "m": 1.0}


def _radiated_per_chain(finder: Finder) -> None:
    channels, powers = finder.channels, finder.powers
    is_per_chain = channels.per_chain & (channels.chains > 1) & finder.is_radiated
    if not is_per_chain.any():
        return
    rise_db = all_chains_db(channels.chains, channels.mimo)
    # Beside a conducted power, a radiated value that agrees with all chains together is their total.
    is_total = powers.from_radiated_dbm > np.fmax(powers.declared_dbm, powers.measured_dbm) - rise_db / 2
    tolerance_db = added_tolerance_db(channels, powers)
    eirp_dbm = np.where(is_per_chain & ~is_total, powers.highest_radiated_dbm + rise_db + tolerance_db, np.nan)
    ask = finder.asking(
        "radiated-per-chain",
        schema.POWER_BASIS,
        "Power basis is Per chain, so the radiated value may be that of one chain.",
        "Give each power as the total of all chains, and set Power basis to Total.",
    )
    finder.on_rows(Topic.EIRP, eirp_dbm, ask, channels.radio_code)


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
            # A row's number names the cell, and its sign the sheet.
            "cell": np.where(settings.filled(column, [CHANNELS]), channels.channel_row, -channels.radio_row),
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


def _measurements_of_chains(finder: Finder) -> None:
    for column in filter(finder.inputs.settings.has, _ADDING_UP) if (finder.channels.chains > 1).any() else ():
        ask = finder.asking(
            "measurements-of-chains",
            column,
            f"The radio has several chains, so these antennas may transmit together, and their {column.name} adds up.",
            f"Give the antennas one row, with the {column.name} of all chains together.",
        )
        finder.on_rows(_ADDING_UP[column], _sum_over_antennas(finder, column), ask, finder.channels.radio_code)


def _positions(finder: Finder, column: Column) -> Floats:
    """Return the number of the column in which Channels gives each row's value."""
    codes, entries = pd.factorize(finder.inputs.settings.entries(column, [CHANNELS]))
    return np.array([*(entry.sheet_column for entry in entries), np.nan])[codes]


def _loss_of_test_lead(finder: Finder) -> None:
    """The antenna's cable stands beside its gain, and the test lead beside the power that was measured through it."""
    if not finder.inputs.tables[CHANNELS].has(schema.CABLE_LOSS):
        return
    loss = _positions(finder, schema.CABLE_LOSS)
    to_power, to_gain = (abs(_positions(finder, column) - loss) for column in (schema.MEASURED, schema.GAIN))
    at_antenna = finder.inputs.settings.headed(schema.MEASURED, lambda heading: "antenna" in heading.words)
    in_doubt = (to_power < np.nan_to_num(to_gain, nan=np.inf)) & ~at_antenna  # which is a doubt of its own
    ask = finder.asking(
        "loss-of-test-lead",
        schema.CABLE_LOSS,
        "Beside a measured power, this may be the loss of the test cable, which the power already includes.",
        "Clear it or, if it is the loss of the antenna's cable, move it beside Antenna gain.",
    )
    finder.on_rows(Topic.LOSS, np.where(in_doubt, 0, np.nan), ask)


def _typed(finder: Finder, column: Column, row: int) -> tuple[Entry, str] | None:
    """Return the entry that gives a row's value, and the text of its cell."""
    for level in LEVELS:
        table, number = finder.inputs.tables[level], int(finder.inputs.settings.levels[level].index[row])
        if number and (entry := table.entry(column, number)):
            return entry, str(table.layout.block_of[number].rows[number].get(entry.sheet_column, "")).lower()
    return None


def _linear_tolerance_db(finder: Finder, row: int) -> float:
    """Return a tolerance that has no unit as if it had that of the power, if this is in watts."""
    powers = (_typed(finder, column, row) for column in (schema.TARGET, schema.MEASURED, schema.EIRP))
    tolerance, power = _typed(finder, schema.TOLERANCE, row), next(filter(None, powers), None)
    if not (tolerance and power) or re.search("[a-z%]", tolerance[1]):
        return np.nan
    entry, text = power
    unit = _WATTS.search(text if re.search("[a-z]", text) else (entry.heading.unit or "").lower())
    if not unit or entry.value is None:
        return np.nan
    return float(to_db(1 + finder.channels.tolerance_db[row] * _MILLIWATTS[unit[1]] / from_db(entry.value)))


def _tolerance_in_watts(finder: Finder) -> None:
    settings, tolerance_db = finder.inputs.settings, np.full(len(finder.channels), np.nan)
    has_no_unit = settings.headed(schema.TOLERANCE, lambda heading: not heading.unit)
    for row in np.flatnonzero(has_no_unit & np.isnan(finder.powers.max_tune_up_dbm)).tolist():
        tolerance_db[row] = _linear_tolerance_db(finder, row)
    ask = finder.asking(
        "tolerance-in-watts",
        schema.TOLERANCE,
        "This Tolerance has no unit and was read in dB, but it may be in the unit of the power.",
        f"Give it in dB, under the heading {quoted(schema.TOLERANCE.heading)}.",
    )
    finder.on_rows(Topic.TOLERANCE, tolerance_db, ask)


def find(finder: Finder) -> None:
    _radiated_per_chain(finder)
    _measurements_of_chains(finder)
    _loss_of_test_lead(finder)
    _tolerance_in_watts(finder)
