"""The exhibit's tables of result rows."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import starmap
from typing import Any, NamedTuple

from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import from_db, to_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, ratio_text, round_down, round_up, significant, span_text
from rfbatch.writing.exhibit.document import Report

NOTHING = "–"


def decibels(level: float) -> str:
    return f"{round(level, 2) + 0.0:.2f}"


class Shown(NamedTuple):
    heading: str
    of: Callable[[Rows, int], Any] | None  # None: the frequencies that the table is given
    text: Callable[[Any], str] = str
    is_figure: bool = False

    def cell(self, rows: Rows, row: int) -> str:
        value = self.of(rows, row) if self.of else None
        return NOTHING if value is None or (isinstance(value, float) and math.isnan(value)) else self.text(value)


def figure(heading: str, of: Callable[[Rows, int], float], text: Callable[[float], str] = significant) -> Shown:
    return Shown(heading, of, text, True)


def _power(name: str, mw: Callable[[Rows, int], float]) -> tuple[Shown, Shown]:
    return figure(f"{name} (dBm)", lambda r, i: to_db(mw(r, i)), decibels), figure(f"{name} (mW)", mw)


RADIO, MODE = Shown("Radio", lambda r, i: r.channels.radio[i]), Shown("Mode", lambda r, i: r.channels.mode[i])
CHANNEL = Shown("Channel", lambda r, i: r.channels.channel[i])
ANTENNA = Shown("Antenna", lambda r, i: r.channels.antenna[i])
FREQUENCY = figure("f (MHz)", lambda r, i: r.frequency_mhz[i], lambda mhz: plain(round(mhz, 4)))
TUNE_UP = (
    *(RADIO, MODE, CHANNEL, Shown("f (MHz)", None, is_figure=True)),
    figure("Measured (dBm)", lambda r, i: r.powers.measured_dbm[i], decibels),
    figure("Measured (mW)", lambda r, i: from_db(r.powers.measured_dbm[i])),
    figure("From radiated (dBm)", lambda r, i: r.powers.from_radiated_dbm[i], decibels),
    figure("Target (dBm)", lambda r, i: r.powers.target_dbm[i], decibels),
    figure("Tolerance (dB)", lambda r, i: r.channels.tolerance_db[i], decibels),
    figure("Declared maximum (dBm)", lambda r, i: r.powers.max_tune_up_dbm[i], decibels),
    figure("Tune-up (dBm)", lambda r, i: r.powers.tune_up_dbm[i], decibels),
    figure("Tune-up (mW)", lambda r, i: from_db(r.powers.tune_up_dbm[i])),
)
ANTENNAS = (
    *(RADIO, Shown("Frequencies (MHz)", None), ANTENNA),
    Shown(
        "Antenna band (MHz)", lambda r, i: r.channels.band_mhz[i], lambda bands: "; ".join(starmap(span_text, bands))
    ),
    figure("Gain (dBi)", lambda r, i: r.powers.gain_dbi[i], decibels),
    figure("Gain (numeric)", lambda r, i: from_db(r.powers.gain_dbi[i])),
    figure("Cable loss (dB)", lambda r, i: r.channels.cable_loss_db[i], decibels),
    figure("Chains", lambda r, i: r.channels.chains[i], plain),
    figure("Distance (cm)", lambda r, i: r.channels.distance_cm[i], plain),
    Shown("Notes", lambda r, i: r.channels.radio_notes[i]),
)
POWERS = (
    *(RADIO, MODE, ANTENNA, FREQUENCY),
    figure("Duty (%)", lambda r, i: r.channels.duty_percent[i], plain),
    *_power("P", lambda r, i: r.powers.power_mw[i]),
    *_power("EIRP", lambda r, i: r.powers.eirp_mw[i]),
    *_power("ERP", lambda r, i: r.powers.erp_mw[i]),
)
RESULTS = (
    *(RADIO, MODE, CHANNEL, ANTENNA, FREQUENCY),
    Shown("Method", lambda r, i: r.method_id[i]),
    figure("Value", lambda r, i: r.value[i]),
    figure("As rounded", lambda r, i: r.extras["rounded"][i], lambda value: f"{value:.1f}"),
    figure("Limit", lambda r, i: r.limit[i]),
    Shown("Unit", lambda r, i: r.unit[i]),
    figure("Ratio", lambda r, i: r.ratio[i], ratio_text),
    Shown("Verdict", lambda r, i: Verdict(r.verdict[i]).name),
)
HEADROOM = (
    *(RADIO, MODE, ANTENNA, FREQUENCY),
    figure("Margin (dB)", lambda r, i: round_down(r.headroom.margin_db[i]), decibels),
    figure("Highest gain (dBi)", lambda r, i: round_down(r.headroom.max_gain_dbi[i]), decibels),
    figure("Highest tune-up (dBm)", lambda r, i: round_down(r.headroom.max_power_dbm[i]), decibels),
    figure("Least distance (cm)", lambda r, i: round_up(r.headroom.min_distance_cm[i]), decibels),
)


def rows_table(
    report: Report,
    caption: str,
    columns: Sequence[Shown],
    rows: Rows,
    indexes: Iterable[int],
    frequencies: dict[int, str] | None = None,
) -> None:
    """Columns with nothing in them, and lines that repeat another, are left out."""
    lines = dict.fromkeys(
        tuple(frequencies[row] if frequencies and not column.of else column.cell(rows, row) for column in columns)
        for row in indexes
    )
    kept = [index for index in range(len(columns)) if any(line[index] != NOTHING for line in lines)]
    report.table(
        [[line[index] for index in kept] for line in lines],
        [columns[index].heading for index in kept],
        caption,
        figures=[position for position, index in enumerate(kept) if columns[index].is_figure],
    )
