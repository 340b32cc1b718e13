"""This section lists the transmitters and their antennas."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import starmap

import numpy as np

from rfbatch.assessment.powers import signals
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Objects
from rfbatch.common.decibels import from_db
from rfbatch.common.wording import listed, span_text
from rfbatch.reading.joining.channels import Channels
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import decibels, figures, plain
from rfbatch.writing.exhibit.tables import Columns, columns_of
from rfbatch.writing.exhibit.worst_cases import with_models

_MOST_FREQUENCIES = 24  # that are listed one by one
_FROM_APPLICANT = (
    "The applicant provided the data of the transmitters and antennas. The results are valid only for these values."
)
_ON_HOST_ANTENNA = (
    "For an antenna that the host product supplies, the maximum allowed antenna gain is shown; see Antenna limits."
)
_SIGNALS = {"Included": "Included in the gain"}
_ON_SIGNALS = {
    "Correlated": "with correlated signals",
    "Uncorrelated": "with uncorrelated signals",
    "CDD": "with cyclic delay diversity (CDD), for which the applicant chose the highest gain and no array gain, as "
    "KDB 662911 allows for the output power of up to 4 chains",
    "Included": "with the directional gain that the applicant specifies for all chains",
}


def _frequencies(rows: Rows, group: list[int]) -> str:
    """Return a group's frequencies as text. A span stands only for a range, and many single channels are counted."""
    spans = sorted(set(zip(rows.channels.low_mhz[group].tolist(), rows.channels.high_mhz[group].tolist(), strict=True)))
    is_long = len(spans) > _MOST_FREQUENCIES and all(low == high for low, high in spans)
    return f"{len(spans)} frequencies, listed below" if is_long else ", ".join(starmap(span_text, spans))


def _grouped(filing: Filing, values: Columns, own: Iterable[int], with_frequencies: bool = False) -> Columns:
    """Return one line for the rows of a radio that have the same values, with the names that tell the lines apart."""
    channels, columns = filing.rows.channels, with_models(filing, {"Radio": filing.rows.channels.radio, **values})
    lines, groups = list(zip(*columns.values(), strict=True)), defaultdict(list)
    for row in own:
        groups[lines[row]].append(row)

    def ambiguous(*names: Objects) -> list[bool]:
        keys = [set(zip(*(name[group] for name in names), strict=True)) for group in groups.values()]
        counts = Counter(key for own in keys for key in own)
        return [any(counts[key] > 1 for key in own) for own in keys]

    def joined(labels: Objects, *names: Objects) -> list[str]:
        is_needed = any(ambiguous(*names))
        return [", ".join(dict.fromkeys(filter(None, labels[group]))) * is_needed for group in groups.values()]

    antennas, modes = joined(channels.antenna, channels.radio), joined(channels.mode, channels.radio, channels.antenna)
    needed = [each or with_frequencies for each in ambiguous(channels.radio, channels.antenna, channels.mode)]
    spans = [
        _frequencies(filing.rows, group) if is_needed else "All" * any(needed)
        for group, is_needed in zip(groups.values(), needed, strict=True)
    ]
    scope = {"Radio": (), "Modes": modes, "Frequencies evaluated (MHz)": spans, "Antenna": antennas}
    return {**scope, **columns_of(columns, groups)}


def transmitters(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Transmitters and antennas")
    rows, channels, gain_dbi = filing.rows, filing.rows.channels, filing.rows.powers.gain_dbi
    is_mimo = (channels.chains > 1) | (channels.mimo == "Included")
    values = {
        "Antenna": channels.antenna,
        "Antenna band (MHz)": ["; ".join(starmap(span_text, bands or ())) for bands in channels.band_mhz],
        "Chains": figures(channels.chains, plain, unless=1),
        f"{'Directional gain' if is_mimo.any() else 'Gain'} (dBi)": figures(gain_dbi, decibels),
        "Gain (numeric)": figures(from_db(gain_dbi)),
        "Cable loss (dB)": figures(channels.cable_loss_db, decibels, unless=0),
        "Notes": channels.radio_notes,
    }
    note = f"{_ON_HOST_ANTENNA} {_FROM_APPLICANT}" if filing.antenna_limits else _FROM_APPLICANT
    if assumed := listed(dict.fromkeys(channels.radio[rows.powers.gain_assumed].tolist())):
        note += f" The gain of 0 dBi for {assumed} is assumed, because the applicant gave only a radiated value."
    report.table(_grouped(filing, values, range(len(rows)), with_frequencies=True), "Radios and antennas", note)
    _sources(report, filing)
    if receivers := list(dict.fromkeys(name for use in filing.uses for name in use.product.receivers)):
        report.text(f"Receivers do not transmit, and so are not evaluated. This applies to {listed(receivers)}.")
    if with_gain := np.flatnonzero(is_mimo & ~np.isnan(gain_dbi)).tolist():
        _directional_gains(report, filing, with_gain)


def _sources(report: ExhibitDocument, filing: Filing) -> None:
    """Write what enforces each duty cycle, and where the values come from, if the applicant says so."""
    channels = filing.rows.channels
    bases = np.where(filing.by_fields, "", channels.duty_basis)
    values = {
        "Duty cycle (%)": figures(np.where(bases.astype(bool), channels.duty_percent, np.nan), plain),
        exhibit.DUTY_BASIS.text: bases,
        exhibit.DATA_SOURCE.text: channels.data_source,
    }
    if own := np.flatnonzero(bases.astype(bool) | channels.data_source.astype(bool)).tolist():
        report.table(_grouped(filing, values, own), "Information from the applicant")


def _declared_chains(channels: Channels) -> Columns:
    """Return the gains and powers of the chains as declared. Powers that differ by chain are under Output power."""
    gain, is_per_chain = channels.gain, channels.per_chain & (channels.chains > 1)
    has_own_gain = (channels.mimo != "Included") & ~channels.gain_is_max & ~np.isnan(gain.db)
    gains = zip(gain.by_chain, gain.db.tolist(), has_own_gain, strict=True)
    powers = {
        f"{c.name} per chain (dBm)": figures(np.where(is_per_chain & (level.listed == 0), level.db, np.nan), decibels)
        for c, level in channels.conducted.items()
    }
    return {
        "Chains": figures(channels.chains, plain),
        exhibit.SIGNALS.text: [_SIGNALS.get(mimo, mimo) for mimo in signals(channels.chains, channels.mimo)],
        exhibit.GAIN_PER_CHAIN.text: ["; ".join(map(decibels, own or [dbi])) if has else "" for own, dbi, has in gains],
        **powers,
    }


def _directional_gains(report: ExhibitDocument, filing: Filing, own: list[int]) -> None:
    rows, channels = filing.rows, filing.rows.channels
    report.heading("Directional gain")
    source = " of KDB 662911" if filing.rule_set.regulator == "FCC" else ""
    report.text(f"With several chains, their total power is used with the directional gain G{source}.", keep=True)
    report.table(_grouped(filing, _declared_chains(channels), own), "Chains")
    modes: dict[tuple[str, str | None, str, tuple[str, ...]], dict[str, None]] = defaultdict(dict)
    for row, mimo in zip(own, signals(channels.chains[own], channels.mimo[own]), strict=True):
        key = (channels.radio[row], channels.antenna[row], _ON_SIGNALS[mimo], worked.gain_lines(rows, row))
        modes[key][channels.mode[row]] = None
    for (radio, antenna, on_signals, lines), names in modes.items():
        where = f" ({listed(filter(None, names))})" if any(names) else ""
        subject = ", ".join(filter(None, (radio + where, antenna)))
        report.equations(f"{subject}, {on_signals}:", lines)
