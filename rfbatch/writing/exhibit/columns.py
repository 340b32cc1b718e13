"""The exhibit's tables of result rows."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from rfbatch.common.arrays import Columns
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, ratio_text, round_down, round_up, significant, span_text
from rfbatch.writing.exhibit.document import Report

NOTHING = "–"


def decibels(level: float) -> str:
    return f"{round(level, 2) + 0.0:.2f}"


class Shown(NamedTuple):
    heading: str
    key: str
    text: Callable[[Any], str] = str
    is_figure: bool = False

    def cell(self, rows: Columns, row: int) -> str:
        value = rows[self.key][row]
        return NOTHING if value is None or (isinstance(value, float) and math.isnan(value)) else self.text(value)


def figure(heading: str, key: str, text: Callable[[float], str] = significant) -> Shown:
    return Shown(heading, key, text, True)


RADIO, MODE, CHANNEL, ANTENNA = (Shown(key.title(), key) for key in ("radio", "mode", "channel", "antenna"))
FREQUENCY = figure("f (MHz)", "frequency_mhz", lambda mhz: plain(round(mhz, 4)))
TUNE_UP = (
    *(RADIO, MODE, CHANNEL, Shown("f (MHz)", "frequencies", is_figure=True)),
    figure("Measured (dBm)", "measured_dbm", decibels),
    figure("Measured (mW)", "measured_mw"),
    figure("From radiated (dBm)", "from_radiated_dbm", decibels),
    figure("Target (dBm)", "target_dbm", decibels),
    figure("Tolerance (dB)", "tolerance_db", decibels),
    figure("Declared maximum (dBm)", "max_tune_up_dbm", decibels),
    figure("Tune-up (dBm)", "tune_up_dbm", decibels),
    figure("Tune-up (mW)", "tune_up_mw"),
)
ANTENNAS = (
    *(RADIO, Shown("Frequencies (MHz)", "frequencies"), ANTENNA),
    Shown("Antenna band (MHz)", "band_mhz", lambda bands: "; ".join(span_text(*band) for band in bands)),
    figure("Gain (dBi)", "gain_dbi", decibels),
    figure("Gain (numeric)", "gain_numeric"),
    figure("Cable loss (dB)", "cable_loss_db", decibels),
    figure("Chains", "chains", plain),
    figure("Distance (cm)", "distance_cm", plain),
    Shown("Notes", "radio_notes"),
)
POWERS = (
    *(RADIO, MODE, ANTENNA, FREQUENCY),
    figure("Duty (%)", "duty_percent", plain),
    *(
        column
        for name, key in (("P", "power"), ("EIRP", "eirp"), ("ERP", "erp"))
        for column in (figure(f"{name} (dBm)", f"{key}_dbm", decibels), figure(f"{name} (mW)", f"{key}_mw"))
    ),
)
RESULTS = (
    *(RADIO, MODE, CHANNEL, ANTENNA, FREQUENCY),
    Shown("Method", "method_id"),
    figure("Value", "value"),
    figure("As rounded", "rounded", lambda value: f"{value:.1f}"),
    figure("Limit", "limit"),
    Shown("Unit", "unit"),
    figure("Ratio", "ratio", ratio_text),
    Shown("Verdict", "verdict", lambda verdict: Verdict(verdict).name),
)
HEADROOM = (
    *(RADIO, MODE, ANTENNA, FREQUENCY),
    figure("Margin (dB)", "margin_db", lambda db: decibels(round_down(db))),
    figure("Highest gain (dBi)", "max_gain_dbi", lambda dbi: decibels(round_down(dbi))),
    figure("Highest tune-up (dBm)", "max_power_dbm", lambda dbm: decibels(round_down(dbm))),
    figure("Least distance (cm)", "min_distance_cm", lambda cm: f"{round_up(cm):.2f}"),
)


def rows_table(
    report: Report,
    caption: str,
    columns: Sequence[Shown],
    rows: Columns,
    indexes: Iterable[int],
    frequencies: dict[int, str] | None = None,
) -> None:
    """Columns with nothing in them, and lines that repeat another, are left out."""
    lines = dict.fromkeys(
        tuple(
            frequencies[row] if frequencies and column.key == "frequencies" else column.cell(rows, row)
            for column in columns
        )
        for row in indexes
    )
    kept = [index for index in range(len(columns)) if any(line[index] != NOTHING for line in lines)]
    report.table(
        [[line[index] for index in kept] for line in lines],
        [columns[index].heading for index in kept],
        caption,
        figures=[position for position, index in enumerate(kept) if columns[index].is_figure],
    )
