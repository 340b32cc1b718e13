"""Checks of a row's figures against what its labels say, and against the other rows."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Ints, objects
from rfbatch.common.wording import listed, plain, quoted, span_text
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.schema import Column
from rfbatch.terms.channel_plans import CELLULAR, CHANNEL_NUMBER, cellular_band, technologies
from rfbatch.terms.text import name_key

_OFF_CHANNEL_MHZ = 0.5
_OFF_BAND_MHZ = 1.0  # reports round band edges, as in 698 for 699
_USUAL_MHZ = (400, 72_000)  # of every technology that is known here by name
_USUAL_MAX_DBM, _USUAL_MAX_NEAR_DBM, _USUAL_MAX_SMALL_EIRP_DBM, _USUAL_MIN_DBM = 53.0, 38.5, 56.0, -30.0
_USUAL_MAX_DBI, _USUAL_MAX_SMALL_DBI, _USUAL_MIN_DBI = 40.0, 20.0, -30.0
_USUAL_MAX_TOLERANCE_DB = 6.0


class _Labelled(NamedTuple):
    unit_slip: str = ""
    wrong_channel: str = ""
    wrong_band: str = ""
    usual_max_dbm: float = _USUAL_MAX_DBM


@lru_cache(maxsize=65536)
def _read_labels(radio: str, mode: str, channel: str, low_mhz: float, high_mhz: float) -> _Labelled:
    known, band = technologies(radio, mode), cellular_band(radio, mode, channel)
    frequency = span_text(low_mhz, high_mhz)
    read = _Labelled(usual_max_dbm=max((technology.usual_max_dbm for technology in known), default=_USUAL_MAX_DBM))

    is_named = known or band or CELLULAR.search(f"{radio} {mode}".lower())
    ism_in_ghz = 2.4 <= low_mhz <= 2.484 or 5.15 <= low_mhz <= 5.9
    if ism_in_ghz or (is_named and not _USUAL_MHZ[0] <= low_mhz <= _USUAL_MHZ[1]):
        guess = (
            f"Is it in GHz, and so {plain(1000 * low_mhz)} MHz?" if low_mhz < 100 else "Is a digit or the unit wrong?"
        )
        return read._replace(unit_slip=f"{frequency} MHz is unusual for {quoted(radio)}. {guess} Correct it if so.")

    if known and (number := CHANNEL_NUMBER.fullmatch(channel)):
        expected = sorted({f for technology in known for f in technology.frequencies_mhz(int(number[1]))})
        if not any(low_mhz - _OFF_CHANNEL_MHZ <= f <= high_mhz + _OFF_CHANNEL_MHZ for f in expected):
            name, close = known[0].name, [f for f in expected if abs(f - low_mhz) < 200] or expected
            said = f"{name} has no channel {channel}"
            if expected:
                said = f"{name} channel {channel} is at {listed(map(plain, close), 'or')} MHz, not {frequency}"
            there = [n for n in range(234) if low_mhz in known[0].frequencies_mhz(n)][:1]
            said += "".join(f"; {frequency} MHz is channel {n}" for n in there)
            return read._replace(wrong_channel=f"{said}. Correct the channel or the frequency.")

    if band and not any(low_mhz >= start - _OFF_BAND_MHZ and high_mhz <= end + _OFF_BAND_MHZ for start, end in band[1]):
        spans = listed(span_text(start, end) for start, end in band[1])
        said = f"Band {band[0]} covers {spans} MHz, not {frequency}. Correct the band or the frequency."
        return read._replace(wrong_band=said)
    return read


def _codes(*columns: NDArray[Any]) -> Ints:
    """A number for each row that is the same where all these columns are, counted from 0 in order of appearance."""
    return (
        pd.DataFrame(dict(enumerate(columns)))
        .groupby(list(range(len(columns))), sort=False, dropna=False)
        .ngroup()
        .to_numpy()
    )


def _power_column(rows: Rows, i: int) -> Column:
    given = {column: dbm[i] for column, dbm in rows.powers.conducted_dbm.items() if not np.isnan(dbm[i])}
    radiated = schema.FIELD_STRENGTH if np.isnan(rows.channels.radiated_dbm[i]) else schema.EIRP
    return max(given, key=given.__getitem__, default=radiated)


def _check_unusual(reporter: Reporter, rows: Rows, usual_max_dbm: np.ndarray) -> None:
    channels, powers = rows.channels, rows.powers
    gain_dbi, small = (
        np.where(channels.gain_is_max, np.nan, channels.gain.db),
        channels.near | (usual_max_dbm < _USUAL_MAX_DBM),
    )
    for i, report in reporter.causes(
        "unusual-value",
        (gain_dbi > np.where(small, _USUAL_MAX_SMALL_DBI, _USUAL_MAX_DBI)) | (gain_dbi < _USUAL_MIN_DBI),
        channels.radio_code,
        gain_dbi,
    ):
        report(
            schema.GAIN,
            f"A gain of {plain(gain_dbi[i])} dBi is unusual for {quoted(channels.radio[i])}. "
            "Is it a numeric gain, "
            "or is a decimal mark missing? Correct it if so.",
        )
    power_dbm = np.fmax(powers.declared_dbm, powers.measured_dbm) - powers.per_chain_db
    for i, report in reporter.causes(
        "unusual-value",
        (
            (power_dbm > np.minimum(usual_max_dbm, np.where(channels.near, _USUAL_MAX_NEAR_DBM, np.inf)))
            | ((power_dbm < _USUAL_MIN_DBM) & (usual_max_dbm < _USUAL_MAX_DBM))
            | (small & (channels.radiated_dbm > _USUAL_MAX_SMALL_EIRP_DBM))
        ),
        reporter.per_radio,
    ):
        report(
            _power_column(rows, i),
            f"A power of {powers.tune_up_dbm[i]:.2f} dBm is unusual for {quoted(channels.radio[i])}. "
            "Is the figure "
            "in mW or dBµV/m, or is its sign wrong? If so, type it with its unit.",
        )
    for i, report in reporter.causes(
        "unusual-value", channels.tolerance_db > _USUAL_MAX_TOLERANCE_DB, reporter.per_radio
    ):
        report(
            schema.TOLERANCE,
            f"A tolerance of {plain(channels.tolerance_db[i])} dB is unusual. If it is the maximum power, move it "
            "to Max tune-up.",
        )


def _check_duplicates(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    names = (
        [name and name_key(name) for name in each.tolist()]
        for each in (channels.mode, channels.channel, channels.antenna)
    )
    labels = _codes(channels.radio_code, rows.rules_position, channels.low_mhz, channels.high_mhz, *map(objects, names))
    if labels.max() + 1 == len(rows):
        return
    set_up = _codes(labels, powers.gain_dbi, channels.cable_loss_db, channels.distance_cm, rows.method_id)
    levels = (powers.measured_dbm, powers.declared_dbm, powers.from_radiated_dbm, channels.duty_percent, rows.value)
    figures = _codes(set_up, *levels)
    each = np.arange(len(figures))
    twin, namesake = (np.unique(codes, return_index=True)[1][codes] for codes in (figures, set_up))
    same_channel = rows.channels.channel_row[twin] == rows.channels.channel_row
    for i, report in reporter.causes(
        "duplicate-row",
        (twin != each) & (rows.channels.radio_row[twin] == rows.channels.radio_row),
        reporter.per_channel,
    ):
        report(
            schema.FREQUENCY,
            f"The row repeats row {rows.channels.channel_row[twin[i]]}. Delete it or, if it was copied, "
            "change what should differ.",
        )
    for i, report in reporter.causes("duplicate-row", (twin != each) & same_channel, rows.channels.radio_row):
        report(
            schema.GAIN,
            f"This antenna of {quoted(rows.channels.radio[i])} repeats an earlier row. Delete it, or name it.",
        )
    for i, report in reporter.causes(
        "same-channel-twice",
        (twin == each) & (rows.channels.channel_row[namesake] != rows.channels.channel_row),
        reporter.per_radio,
    ):
        report(
            schema.FREQUENCY,
            f"The row has the labels and frequency of row {rows.channels.channel_row[namesake[i]]} but other figures; "
            "both "
            "count. Tell them apart under Mode.",
        )


def check(reporter: Reporter, rows: Rows) -> None:
    _, firsts, inverse = np.unique(rows.channels.channel_row, return_index=True, return_inverse=True)
    channels = rows.channels
    labels = (channels.radio, channels.mode, channels.channel, channels.low_mhz, channels.high_mhz)
    columns = (each[firsts].tolist() for each in labels)
    read = [
        _read_labels(radio, mode or "", channel or "", low, high)
        for radio, mode, channel, low, high in zip(*columns, strict=True)
    ]
    for code, messages, column, each_its_own in (
        ("unusual-value", [each.unit_slip for each in read], schema.FREQUENCY, False),
        ("channel-frequency-mismatch", [each.wrong_channel for each in read], schema.CHANNEL, True),
        ("band-frequency-mismatch", [each.wrong_band for each in read], schema.FREQUENCY, True),
    ):
        if any(messages):
            by_row = objects(messages)[inverse]
            per = [reporter.per_radio, pd.factorize(by_row)[0]] if each_its_own else [reporter.per_radio]
            for i, report in reporter.causes(code, by_row != "", *per):
                report(column, by_row[i])
    _check_unusual(reporter, rows, np.array([each.usual_max_dbm for each in read])[inverse])
    _check_duplicates(reporter, rows)
