"""These checks compare the values of a row with its labels, with the other rows, and with what is usual."""

from collections.abc import Iterator, Set
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.doubts.frequencies import Labels, distinct_labels, is_ism_band_in_ghz, is_of_microwaves
from rfbatch.checking.quoting import typed
from rfbatch.common.arrays import Floats, Ints, objects
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed, plain, quoted, span_text
from rfbatch.reading.joining.channels import codes_of
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.schema import Column
from rfbatch.terms.channel_plans import CHANNEL_NUMBER, cellular_band, technologies
from rfbatch.terms.subjects import Subject, subject_named, subject_of
from rfbatch.terms.technologies import families
from rfbatch.terms.text import name_key

_OFF_CHANNEL_MHZ = 0.5
_OFF_BAND_MHZ = 1.0  # reports round band edges, as in 698 for 699
_SAME_CHANNEL_PLAN_MHZ = 200
_CHANNEL_NUMBERS = range(234)
_USUAL_MHZ = (400, 72_000)  # of every technology that is known here by name
_USUAL_MAX_DBM, _USUAL_MAX_NEAR_DBM, _USUAL_MAX_SMALL_EIRP_DBM, _USUAL_MIN_DBM = 53.0, 38.5, 56.0, -30.0
_USUAL_MAX_DBI, _USUAL_MAX_SMALL_DBI, _USUAL_MIN_DBI = 40.0, 20.0, -30.0
_USUAL_MAX_TOLERANCE_DB = 6.0
_MOST_NAMED = 12


def _unit_slip(row: Labels) -> tuple[str, Cause] | None:
    low_mhz = row.span_mhz[0]
    is_radar = low_mhz > _USUAL_MHZ[1] and "Radar" in families(f"{row.radio} {row.mode}")
    is_usual = _USUAL_MHZ[0] <= low_mhz <= _USUAL_MHZ[1] or is_radar or not is_of_microwaves(row)
    if is_usual and not is_ism_band_in_ghz(low_mhz):
        return None
    guess = f"If it is in GHz, type {plain(1000 * low_mhz)} MHz." if low_mhz < 100 else "Check its digits and unit."
    message = f"The evaluation uses {span_text(*row.span_mhz)} MHz, which is unusual for {quoted(row.radio)}. {guess}"
    return message, Cause.of("unusual-frequency", radio=row.radio, span_mhz=row.span_mhz)


def _wrong_channel(row: Labels) -> tuple[str, Cause] | None:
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
    return f"{problem}{hint}. The evaluation uses the frequency. Correct Channel or Frequency.", cause


def _wrong_band(row: Labels) -> tuple[str, Cause] | None:
    if not (band := cellular_band(row.radio, row.mode, row.channel)):
        return None
    (number, ranges), (low_mhz, high_mhz) = band, row.span_mhz
    if any(low_mhz >= start - _OFF_BAND_MHZ and high_mhz <= end + _OFF_BAND_MHZ for start, end in ranges):
        return None
    spans = listed(span_text(start, end) for start, end in ranges)
    said = f"Band {number} covers {spans} MHz, but the evaluation uses {span_text(*row.span_mhz)} MHz."
    cause = Cause.of("wrong-band", band=number, band_mhz=ranges, span_mhz=row.span_mhz)
    return f"{said} Correct the band or the frequency.", cause


def _check_frequencies(reporter: Reporter, labels: list[Labels], codes: Ints) -> None:
    is_open = np.ones(len(labels), dtype=bool)  # a row gets only the first warning that fits
    for code, column, mismatch in (
        ("unusual-value", schema.FREQUENCY, _unit_slip),
        ("channel-frequency-mismatch", schema.CHANNEL, _wrong_channel),
        ("band-frequency-mismatch", schema.FREQUENCY, _wrong_band),
    ):
        found = objects([mismatch(row) for row in labels])
        facts = pd.factorize(objects([each and mismatch is not _unit_slip and str(each[1].facts) for each in found]))[0]
        for i, report in reporter.causes(code, (is_open & found.astype(bool))[codes], reporter.per_radio, facts[codes]):
            report(column, *found[codes[i]])
        is_open &= ~found.astype(bool)


def _check_unusual(reporter: Reporter, rows: Rows, usual_max_dbm: Floats) -> None:
    channels, powers, is_short_range = rows.channels, rows.powers, usual_max_dbm < _USUAL_MAX_DBM

    def unusual(column: Column, i: int) -> str:
        return f"{column.name} is {typed(reporter, column, i)}, which is unusual for {quoted(channels.radio[i])}."

    is_small = channels.near | is_short_range
    gain_dbi = np.where(channels.gain_is_max, np.nan, channels.gain.db)
    odd_gain = (gain_dbi > np.where(is_small, _USUAL_MAX_SMALL_DBI, _USUAL_MAX_DBI)) | (gain_dbi < _USUAL_MIN_DBI)
    for i, report in reporter.causes("unusual-value", odd_gain, channels.radio_code, gain_dbi):
        message = f"{unusual(schema.GAIN, i)} The evaluation uses it. Check its unit and its decimal mark."
        report(schema.GAIN, message, Cause.of("unusual-gain", radio=channels.radio[i], gain_dbi=gain_dbi[i]))
    power_dbm = np.fmax(powers.declared_dbm, powers.measured_dbm) - powers.per_chain_db
    too_high = power_dbm > np.minimum(usual_max_dbm, np.where(channels.near, _USUAL_MAX_NEAR_DBM, np.inf))
    too_low = is_short_range & (power_dbm < _USUAL_MIN_DBM)
    radiates_too_much = is_small & (channels.radiated_dbm > _USUAL_MAX_SMALL_EIRP_DBM)
    for i, report in reporter.causes("unusual-value", too_high | too_low | radiates_too_much, reporter.per_radio):
        given = {column: dbm[i] for column, dbm in powers.conducted_dbm.items() if not np.isnan(dbm[i])}
        column = max(given, key=given.__getitem__, default=schema.EIRP)
        cause = Cause.of("unusual-power", radio=channels.radio[i], power_dbm=powers.tune_up_dbm[i])
        report(column, f"{unusual(column, i)} The evaluation uses it. Check its sign and its unit.", cause)
    odd_tolerance = channels.tolerance_db > _USUAL_MAX_TOLERANCE_DB
    for i, report in reporter.causes("unusual-value", odd_tolerance, reporter.per_radio):
        said = f"Tolerance adds {plain(channels.tolerance_db[i])} dB to the power, which is unusual."
        cause = Cause.of("unusual-tolerance", tolerance_db=channels.tolerance_db[i])
        report(schema.TOLERANCE, f"{said} If this value is the maximum power, move it to Max tune-up.", cause)


def _check_duplicates(reporter: Reporter, rows: Rows) -> None:
    channels, powers, number = rows.channels, rows.powers, rows.channels.channel_row
    texts = (channels.mode, channels.channel, channels.antenna)
    names = (objects([name and name_key(name) for name in each.tolist()]) for each in texts)
    places = (channels.radio_code, rows.rules_position, channels.position_code)
    labels = codes_of(*places, channels.low_mhz, channels.high_mhz, *names)
    if labels.max() + 1 == len(rows):
        return
    set_up = codes_of(labels, powers.gain_dbi, channels.cable_loss_db, channels.distance_cm, rows.method_id)
    levels = (powers.measured_dbm, powers.declared_dbm, powers.from_radiated_dbm, channels.duty_percent, rows.value)
    everything = codes_of(set_up, *levels, channels.measured_v_m, channels.measured_a_m)
    # These are the first rows that are equal in everything, and in their set-up.
    twin, namesake = (np.unique(codes, return_index=True)[1][codes] for codes in (everything, set_up))
    has_twin = twin != np.arange(len(rows))
    repeats_channel = has_twin & (channels.radio_row[twin] == channels.radio_row)
    for i, report in reporter.causes("duplicate-row", repeats_channel, reporter.per_channel):
        message = f"This row repeats row {number[twin[i]]}, so it changes no result. Delete it, or change its values."
        report(schema.FREQUENCY, message, Cause.of("repeated-channel"))
    for i, report in reporter.causes("duplicate-row", has_twin & (number[twin] == number), channels.radio_row):
        message = f"This antenna of {quoted(channels.radio[i])} repeats an earlier row. Delete it, or give it a name."
        report(schema.GAIN, message, Cause.of("repeated-antenna", radio=channels.radio[i]))
    differs = ~has_twin & (number[namesake] != number)
    for i, report in reporter.causes("same-channel-twice", differs, reporter.per_radio):
        said = f"This row has the labels and frequency of row {number[namesake[i]]}, but other values."
        report(schema.FREQUENCY, f"{said} Both rows were evaluated. Give them different names under Mode.")


def _has_row(name: str, rows: Set[Subject]) -> bool:
    """Return whether a row has that radio or band. If the name gives no band, the row must name its technology."""
    wanted = subject_named(name)
    has_band = bool(wanted.spans or wanted.band_numbers)
    return any(wanted.may_be(row) and (has_band or wanted.shares_radio(row)) for row in rows)


def _not_assessed(inputs: Inputs) -> Iterator[Finding]:
    """Remind the user of the radios and bands that an imported report describes but does not assess."""
    table, products = inputs.tables[schema.PRODUCTS], objects(inputs.ownership.names)[inputs.channels.product]
    for row, product in dict.fromkeys((each.row, each.name) for each in inputs.products if each.row):
        if not (text := table.value(schema.NOT_ASSESSED, row)):
            continue
        labels = distinct_labels(inputs.channels[products == product])[0]
        subjects = {replace(subject_of(f"{each.radio} ; {each.mode}"), spans=(each.span_mhz,)) for each in labels}
        wanted = {name.strip() for name in text.split(";")} - {""}
        if missing := sorted(name for name in wanted if not _has_row(name, subjects)):
            names, them = listed(missing, most=_MOST_NAMED), "it" if len(missing) == 1 else "them"
            said = f"The imported documents describe {names}, but Channels has no row for {them}."
            message = f"{said} Add a row for each radio and band that transmits, or clear this cell if none does."
            cause = Cause.of("radio-not-assessed", radios=", ".join(missing))
            yield Finding("radio-not-assessed", message, table.place(schema.NOT_ASSESSED, row), product, cause=cause)


def check(reporter: Reporter, rows: Rows) -> None:
    labels, codes = distinct_labels(reporter.inputs.channels)
    _check_frequencies(reporter, labels, codes[rows.input_row])
    known = (technologies(row.radio, row.mode) for row in labels)
    usual_max_dbm = [max((each.usual_max_dbm for each in own), default=_USUAL_MAX_DBM) for own in known]
    _check_unusual(reporter, rows, np.array(usual_max_dbm)[codes[rows.input_row]])
    _check_duplicates(reporter, rows)
    reporter.findings += _not_assessed(reporter.inputs)
