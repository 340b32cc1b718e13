"""This section lists the transmitters and their antennas."""

from collections import defaultdict
from itertools import starmap

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import from_db
from rfbatch.common.wording import listed, plain, span_text
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.columns import decibels, labels, numbers, table_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing

_MOST_FREQUENCIES = 24  # that are listed one by one


def _frequencies(rows: Rows, group: list[int]) -> str:
    """Return a group's frequencies as text. A span stands only for a range, and many single channels are counted."""
    spans = sorted(set(zip(rows.channels.low_mhz[group].tolist(), rows.channels.high_mhz[group].tolist(), strict=True)))
    is_long = len(spans) > _MOST_FREQUENCIES and all(low == high for low, high in spans)
    return f"{len(spans)} frequencies, listed with the results" if is_long else ", ".join(starmap(span_text, spans))


def transmitters(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Transmitters and antennas")
    rows, channels, gain_dbi = filing.rows, filing.rows.channels, filing.rows.powers.gain_dbi
    is_mimo = (channels.chains > 1) | (channels.mimo == "Included")
    columns = [
        labels("Antenna", channels.antenna),
        labels("Antenna band (MHz)", (bands and "; ".join(starmap(span_text, bands)) for bands in channels.band_mhz)),
        numbers("Chains", channels.chains, plain, unless=1),
        numbers(f"{'Directional gain' if is_mimo.any() else 'Gain'} (dBi)", gain_dbi, decibels),
        numbers("Gain (numeric)", from_db(gain_dbi)),
        numbers("Cable loss (dB)", channels.cable_loss_db, decibels, unless=0),
        labels("Notes", channels.radio_notes),
    ]
    groups = defaultdict(list)
    for row, key in enumerate(zip(channels.radio, *(column.cells for column in columns), strict=True)):
        groups[key].append(row)
    spans = {group[0]: _frequencies(rows, group) for group in groups.values()}
    # The modes tell apart the lines of one antenna that has several gains.
    is_needed = len({(channels.radio[row], channels.antenna[row]) for row in spans}) < len(spans)
    modes = {own[0]: ", ".join(dict.fromkeys(filter(None, channels.mode[own]))) for own in groups.values() if is_needed}
    first = [labels("Radio", channels.radio), labels("Modes", map(modes.get, range(len(rows))))]
    first.append(labels("Frequencies evaluated (MHz)", map(spans.get, range(len(rows)))))
    note = (
        "For an antenna that the host product supplies, the maximum allowed antenna gain is shown; see Antenna limits."
    )
    report.table(table_of(first + columns, only=spans), "Radios and antennas", note * bool(filing.antenna_limits))
    if receivers := list(dict.fromkeys(name for use in filing.uses for name in use.product.receivers)):
        report.text(f"Receivers do not transmit, and so are not evaluated. This applies to {listed(receivers)}.")
    if len(with_gain := np.flatnonzero(is_mimo & ~np.isnan(gain_dbi))):
        _directional_gains(report, rows, with_gain.tolist())


def _on_signals(mimo: str | None) -> str:
    if mimo == "Included":
        return "with the directional gain that the applicant specifies for all chains"
    return f"with {'uncorrelated' if mimo == 'Uncorrelated' else 'correlated'} signals"


def _directional_gains(report: ExhibitDocument, rows: Rows, own: list[int]) -> None:
    channels = rows.channels
    report.heading("Directional gain")
    report.text(
        "For a mode with several active chains, their total power is used with the directional gain G of KDB 662911.",
        keep=True,
    )
    modes: dict[tuple[str, str | None, str, tuple[str, ...]], dict[str, None]] = defaultdict(dict)
    for row in own:
        key = (
            channels.radio[row],
            channels.antenna[row],
            _on_signals(channels.mimo[row]),
            worked.gain_lines(rows, row),
        )
        modes[key][channels.mode[row]] = None
    for (radio, antenna, signals, lines), names in modes.items():
        where = f" ({listed(filter(None, names))})" if any(names) else ""
        subject = ", ".join(filter(None, (radio + where, antenna)))
        report.text(f"{subject}, {signals}:", keep=True)
        report.equations(lines)
