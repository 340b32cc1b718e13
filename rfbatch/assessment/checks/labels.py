"""Checks of a row's figures against what its labels say, and against the other rows."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.checks.channel_plans import CELLULAR, cellular_band, technologies
from rfbatch.common.arrays import Columns, Ints, objects
from rfbatch.common.wording import listed, plain, quoted, span_text
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.reading.text import name_key
from rfbatch.schema import Column

_CHANNEL_NUMBER = re.compile(r"(?:ch(?:annel)?\.? ?#?)?(\d{1,3})", re.IGNORECASE)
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

    if known and (number := _CHANNEL_NUMBER.fullmatch(channel)):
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


def _codes(rows: Columns, *keys: str) -> Ints:
    """A number for each row that is the same where all these columns are, counted from 0 in order of appearance."""
    combined = np.zeros(len(rows["product"]), dtype=np.int64)
    for key in keys:
        codes, distinct = pd.factorize(rows[key])
        if rows[key].dtype == object:
            spellings = objects([name_key(text) for text in distinct.tolist()])
            codes = np.append(pd.factorize(spellings)[0], -1)[codes]
        combined = pd.factorize(combined * (len(distinct) + 1) + codes + 1)[0]
    return combined


def _power_column(rows: Columns, i: int) -> Column:
    given = [
        column for column in (*schema.CONDUCTED_POWERS, *schema.RADIATED_POWERS) if not np.isnan(rows[column.key][i])
    ]
    return max(given, key=lambda column: rows[column.key][i] if column in schema.CONDUCTED_POWERS else -np.inf)


def _check_unusual(reporter: Reporter, usual_max_dbm: np.ndarray) -> None:
    rows = reporter.rows
    gain_dbi, small = rows["chain_gain_dbi"], rows["near"] | (usual_max_dbm < _USUAL_MAX_DBM)
    reporter.report(
        "unusual-value",
        (gain_dbi > np.where(small, _USUAL_MAX_SMALL_DBI, _USUAL_MAX_DBI)) | (gain_dbi < _USUAL_MIN_DBI),
        schema.GAIN,
        lambda i: (
            f"A gain of {plain(gain_dbi[i])} dBi is unusual for {quoted(rows['radio'][i])}. Is it a numeric gain, "
            "or is a decimal mark missing? Correct it if so."
        ),
        [rows["radio_code"], gain_dbi],
    )
    power_dbm = np.fmax(rows["declared_dbm"], rows["measured_dbm"]) - rows["per_chain_db"]
    reporter.report(
        "unusual-value",
        (power_dbm > np.minimum(usual_max_dbm, np.where(rows["near"], _USUAL_MAX_NEAR_DBM, np.inf)))
        | ((power_dbm < _USUAL_MIN_DBM) & (usual_max_dbm < _USUAL_MAX_DBM))
        | (small & (rows["radiated_dbm"] > _USUAL_MAX_SMALL_EIRP_DBM)),
        lambda i: _power_column(rows, i),
        lambda i: (
            f"A power of {rows['tune_up_dbm'][i]:.2f} dBm is unusual for {quoted(rows['radio'][i])}. Is the figure "
            "in mW or dBµV/m, or is its sign wrong? If so, type it with its unit."
        ),
        reporter.per_radio,
    )
    reporter.report(
        "unusual-value",
        rows["tolerance_db"] > _USUAL_MAX_TOLERANCE_DB,
        schema.TOLERANCE,
        lambda i: (
            f"A tolerance of {plain(rows['tolerance_db'][i])} dB is unusual. If it is the maximum power, move it "
            "to Max tune-up."
        ),
        reporter.per_radio,
    )


def _check_duplicates(reporter: Reporter) -> None:
    rows = reporter.rows
    labelled = rows | {
        "labels": _codes(rows, "radio_code", "rules_position", "mode", "channel", "low_mhz", "high_mhz", "antenna")
    }
    if labelled["labels"].max() + 1 == len(rows["product"]):
        return
    labelled["set_up"] = _codes(labelled, "labels", "gain_dbi", "cable_loss_db", "distance_cm", "method_id")
    figures = _codes(labelled, "set_up", "measured_dbm", "declared_dbm", "from_radiated_dbm", "duty_percent", "value")
    each = np.arange(len(figures))
    twin, namesake = (np.unique(codes, return_index=True)[1][codes] for codes in (figures, labelled["set_up"]))
    same_channel = rows["channel_row"][twin] == rows["channel_row"]
    reporter.report(
        "duplicate-row",
        (twin != each) & (rows["radio_row"][twin] == rows["radio_row"]),
        schema.FREQUENCY,
        lambda i: (
            f"The row repeats row {rows['row'][twin[i]]}. Delete it or, if it was copied, change what should differ."
        ),
        reporter.per_channel,
    )
    reporter.report(
        "duplicate-row",
        (twin != each) & same_channel,
        schema.GAIN,
        lambda i: f"This antenna of {quoted(rows['radio'][i])} repeats an earlier row. Delete it, or name it.",
        [rows["radio_row"]],
    )
    reporter.report(
        "same-channel-twice",
        (twin == each) & (rows["channel_row"][namesake] != rows["channel_row"]),
        schema.FREQUENCY,
        lambda i: (
            f"The row has the labels and frequency of row {rows['row'][namesake[i]]} but other figures; both "
            "count. Tell them apart under Mode."
        ),
        reporter.per_radio,
    )


def check(reporter: Reporter) -> None:
    rows = reporter.rows
    _, firsts, inverse = np.unique(rows["channel_row"], return_index=True, return_inverse=True)
    columns = (rows[key][firsts].tolist() for key in ("radio", "mode", "channel", "low_mhz", "high_mhz"))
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
            per = [*reporter.per_radio, pd.factorize(by_row)[0]] if each_its_own else reporter.per_radio
            reporter.report(code, by_row != "", column, by_row.item, per)
    _check_unusual(reporter, np.array([each.usual_max_dbm for each in read])[inverse])
    _check_duplicates(reporter)
