"""These checks find rows that repeat each other."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Ints, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.channels import codes_of
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.terms.text import name_key


def _first_alike(codes: Ints) -> Ints:
    first: Ints = np.unique(codes, return_index=True)[1][codes]
    return first


def check(reporter: Reporter, rows: Rows) -> None:
    channels, powers = rows.channels, rows.powers
    names = (
        objects([name and name_key(name) for name in each.tolist()])
        for each in (channels.mode, channels.channel, channels.antenna)
    )
    labels = codes_of(channels.radio_code, rows.rules_position, channels.low_mhz, channels.high_mhz, *names)
    if labels.max() + 1 == len(rows):
        return
    set_up = codes_of(labels, powers.gain_dbi, channels.cable_loss_db, channels.distance_cm, rows.method_id)
    levels = (powers.measured_dbm, powers.declared_dbm, powers.from_radiated_dbm, channels.duty_percent, rows.value)
    fields = (channels.measured_v_m, channels.measured_a_m)
    twin, namesake = _first_alike(codes_of(set_up, *levels, *fields)), _first_alike(set_up)
    has_twin, number = twin != np.arange(len(rows)), channels.channel_row

    repeats_channel = has_twin & (channels.radio_row[twin] == channels.radio_row)
    for i, report in reporter.causes("duplicate-row", repeats_channel, reporter.per_channel):
        message = f"This row repeats row {number[twin[i]]}, so it changes no result. Delete it, or change its values."
        report(schema.FREQUENCY, message, Cause.of("repeated-channel"))
    for i, report in reporter.causes("duplicate-row", has_twin & (number[twin] == number), channels.radio_row):
        message = f"This antenna of {quoted(channels.radio[i])} repeats an earlier row. Delete it, or give it a name."
        report(schema.GAIN, message, Cause.of("repeated-antenna", radio=channels.radio[i]))
    for i, report in reporter.causes(
        "same-channel-twice", ~has_twin & (number[namesake] != number), reporter.per_radio
    ):
        report(
            schema.FREQUENCY,
            f"This row has the labels and frequency of row {number[namesake[i]]}, but other values. "
            "Both rows were evaluated. Give them different names under Mode.",
        )
