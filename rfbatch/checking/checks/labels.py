"""These checks compare the values of a row with what its labels say, and with what is usual."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.doubts.frequencies import Labels, is_ism_band_in_ghz, is_of_microwaves, labels_of
from rfbatch.checking.quoting import typed
from rfbatch.common.arrays import Floats, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed, plain, quoted, span_text
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.schema import Column
from rfbatch.terms.channel_plans import CHANNEL_NUMBER, cellular_band, technologies
from rfbatch.terms.technologies import families

_OFF_CHANNEL_MHZ = 0.5
_OFF_BAND_MHZ = 1.0  # reports round band edges, as in 698 for 699
_SAME_CHANNEL_PLAN_MHZ = 200
_CHANNEL_NUMBERS = range(234)
_USUAL_MHZ = (400, 72_000)  # of every technology that is known here by name
_USUAL_MAX_DBM, _USUAL_MAX_NEAR_DBM, _USUAL_MAX_SMALL_EIRP_DBM, _USUAL_MIN_DBM = 53.0, 38.5, 56.0, -30.0
_USUAL_MAX_DBI, _USUAL_MAX_SMALL_DBI, _USUAL_MIN_DBI = 40.0, 20.0, -30.0
_USUAL_MAX_TOLERANCE_DB = 6.0


class _Mismatch(NamedTuple):
    code: str
    message: str
    cause: Cause


def _unit_slip(row: Labels) -> _Mismatch | None:
    low_mhz = row.span_mhz[0]
    is_radar = low_mhz > _USUAL_MHZ[1] and "Radar" in families(f"{row.radio} {row.mode}")
    is_usual = _USUAL_MHZ[0] <= low_mhz <= _USUAL_MHZ[1] or is_radar or not is_of_microwaves(row)
    if is_usual and not is_ism_band_in_ghz(low_mhz):
        return None
    guess = f"If it is in GHz, type {plain(1000 * low_mhz)} MHz." if low_mhz < 100 else "Check its digits and unit."
    message = f"The evaluation uses {span_text(*row.span_mhz)} MHz, which is unusual for {quoted(row.radio)}. {guess}"
    return _Mismatch("unusual-value", message, Cause.of("unusual-frequency", radio=row.radio, span_mhz=row.span_mhz))


def _wrong_channel(row: Labels) -> _Mismatch | None:
    known, number = technologies(row.radio, row.mode), CHANNEL_NUMBER.fullmatch(row.channel)
    low_mhz, high_mhz = row.span_mhz
    if not (known and number):
        return None
    expected = sorted({mhz for technology in known for mhz in technology.frequencies_mhz(int(number[1]))})
    if any(low_mhz - _OFF_CHANNEL_MHZ <= mhz <= high_mhz + _OFF_CHANNEL_MHZ for mhz in expected):
        return None
    name, frequency = known[0].name, span_text(low_mhz, high_mhz)
    expected = [mhz for mhz in expected if abs(mhz - low_mhz) < _SAME_CHANNEL_PLAN_MHZ] or expected
    there = [each for each in _CHANNEL_NUMBERS if low_mhz in known[0].frequencies_mhz(each)][:1]
    problem = f"{name} has no channel {row.channel}"
    if expected:
        problem = f"{name} channel {row.channel} is at {listed(map(plain, expected), 'or')} MHz, not {frequency} MHz"
    hint = "".join(f"; {frequency} MHz is channel {each}" for each in there)
    cause = Cause.of("wrong-channel", channel=row.channel, span_mhz=row.span_mhz)
    message = f"{problem}{hint}. The evaluation uses the frequency. Correct Channel or Frequency."
    return _Mismatch("channel-frequency-mismatch", message, cause)


def _wrong_band(row: Labels) -> _Mismatch | None:
    if not (band := cellular_band(row.radio, row.mode, row.channel)):
        return None
    (number, ranges), (low_mhz, high_mhz) = band, row.span_mhz
    if any(low_mhz >= start - _OFF_BAND_MHZ and high_mhz <= end + _OFF_BAND_MHZ for start, end in ranges):
        return None
    spans = listed(span_text(start, end) for start, end in ranges)
    message = (
        f"Band {number} covers {spans} MHz, but the evaluation uses {span_text(*row.span_mhz)} MHz. "
        "Correct the band or the frequency."
    )
    cause = Cause.of("wrong-band", band=number, band_mhz=ranges, span_mhz=row.span_mhz)
    return _Mismatch("band-frequency-mismatch", message, cause)


def _power_column(rows: Rows, i: int) -> Column:
    given = {column: dbm[i] for column, dbm in rows.powers.conducted_dbm.items() if not np.isnan(dbm[i])}
    radiated = schema.FIELD_STRENGTH if np.isnan(rows.channels.radiated_dbm[i]) else schema.EIRP
    return max(given, key=given.__getitem__, default=radiated)


def _check_unusual(reporter: Reporter, rows: Rows, usual_max_dbm: Floats) -> None:
    channels, powers = rows.channels, rows.powers
    is_short_range = usual_max_dbm < _USUAL_MAX_DBM
    is_small = channels.near | is_short_range
    gain_dbi = np.where(channels.gain_is_max, np.nan, channels.gain.db)
    odd_gain = (gain_dbi > np.where(is_small, _USUAL_MAX_SMALL_DBI, _USUAL_MAX_DBI)) | (gain_dbi < _USUAL_MIN_DBI)
    for i, report in reporter.causes("unusual-value", odd_gain, channels.radio_code, gain_dbi):
        report(
            schema.GAIN,
            f"Antenna gain is {typed(reporter, schema.GAIN, i)}, which is unusual for {quoted(channels.radio[i])}. "
            "The evaluation uses it. Check its unit and its decimal mark.",
            Cause.of("unusual-gain", radio=channels.radio[i], gain_dbi=gain_dbi[i]),
        )
    power_dbm = np.fmax(powers.declared_dbm, powers.measured_dbm) - powers.per_chain_db
    too_high = power_dbm > np.minimum(usual_max_dbm, np.where(channels.near, _USUAL_MAX_NEAR_DBM, np.inf))
    too_low = is_short_range & (power_dbm < _USUAL_MIN_DBM)
    radiates_too_much = is_small & (channels.radiated_dbm > _USUAL_MAX_SMALL_EIRP_DBM)
    for i, report in reporter.causes("unusual-value", too_high | too_low | radiates_too_much, reporter.per_radio):
        column = _power_column(rows, i)
        report(
            column,
            f"{column.name} is {typed(reporter, column, i)}, which is unusual for {quoted(channels.radio[i])}. "
            "The evaluation uses it. Check its sign and its unit.",
            Cause.of("unusual-power", radio=channels.radio[i], power_dbm=powers.tune_up_dbm[i]),
        )
    odd_tolerance = channels.tolerance_db > _USUAL_MAX_TOLERANCE_DB
    for i, report in reporter.causes("unusual-value", odd_tolerance, reporter.per_radio):
        report(
            schema.TOLERANCE,
            f"Tolerance adds {plain(channels.tolerance_db[i])} dB to the power, which is unusual. If this value is the "
            "maximum power, move it to Max tune-up.",
            Cause.of("unusual-tolerance", tolerance_db=channels.tolerance_db[i]),
        )


def check(reporter: Reporter, rows: Rows) -> None:
    channels = rows.channels
    # One row of the sheet may list several frequencies.
    cells = np.column_stack([channels.channel_row, channels.low_mhz, channels.high_mhz])
    _, firsts, inverse = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    labels = labels_of(channels[firsts])
    mismatches = [_unit_slip(row) or _wrong_channel(row) or _wrong_band(row) for row in labels]
    for code, column, is_one_per_radio in (
        ("unusual-value", schema.FREQUENCY, True),
        ("channel-frequency-mismatch", schema.CHANNEL, False),
        ("band-frequency-mismatch", schema.FREQUENCY, False),
    ):
        own = objects([each if each and each.code == code else None for each in mismatches])[inverse]
        if (where := own.astype(bool)).any():
            facts = pd.factorize(objects([each and str(each.cause.facts) for each in own]))[0]
            for i, report in reporter.causes(code, where, reporter.per_radio, *([] if is_one_per_radio else [facts])):
                report(column, own[i].message, own[i].cause)
    known = (technologies(row.radio, row.mode) for row in labels)
    usual_max_dbm = [max((each.usual_max_dbm for each in own), default=_USUAL_MAX_DBM) for own in known]
    _check_unusual(reporter, rows, np.array(usual_max_dbm)[inverse])
