"""This section lists the transmitters and their antennas."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import starmap

import numpy as np

from rfbatch.assessment.powers import signals
from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import from_db
from rfbatch.common.wording import listed, span_text
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.columns import TableColumn, decibels, frequencies, labels, numbers, table_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain
from rfbatch.writing.exhibit.tables import WordTable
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
    radios, *columns = with_models(filing, [labels("Radio", channels.radio), *columns])
    groups = defaultdict(list)
    for row, key in enumerate(zip(channels.radio, *(column.cells for column in columns), strict=True)):
        groups[key].append(row)
    spans = {group[0]: _frequencies(rows, group) for group in groups.values()}
    # The modes tell apart the lines of one antenna that has several gains.
    is_needed = len({(channels.radio[row], channels.antenna[row]) for row in spans}) < len(spans)
    modes = {own[0]: ", ".join(dict.fromkeys(filter(None, channels.mode[own]))) for own in groups.values() if is_needed}
    first = [radios, labels("Modes", map(modes.get, range(len(rows))))]
    first.append(labels("Frequencies evaluated (MHz)", map(spans.get, range(len(rows)))))
    note = f"{_ON_HOST_ANTENNA} {_FROM_APPLICANT}" if filing.antenna_limits else _FROM_APPLICANT
    if assumed := listed(dict.fromkeys(channels.radio[rows.powers.gain_assumed].tolist())):
        note += f" The gain of 0 dBi for {assumed} is assumed, because the applicant gave only a radiated value."
    report.table(table_of(first + columns, only=spans), "Radios and antennas", note)
    _sources(report, filing)
    if receivers := list(dict.fromkeys(name for use in filing.uses for name in use.product.receivers)):
        report.text(f"Receivers do not transmit, and so are not evaluated. This applies to {listed(receivers)}.")
    if len(with_gain := np.flatnonzero(is_mimo & ~np.isnan(gain_dbi))):
        _directional_gains(report, filing, with_gain.tolist())


def _sources(report: ExhibitDocument, filing: Filing) -> None:
    """Write what enforces each duty cycle, and where the values come from, if the applicant says so."""
    channels = filing.rows.channels
    bases, sources = np.where(filing.by_fields, "", channels.duty_basis), channels.data_source
    if not (own := np.flatnonzero(bases.astype(bool) | sources.astype(bool)).tolist()):
        return
    duty_percent = np.where(bases.astype(bool), channels.duty_percent, np.nan)
    duty = [numbers("Duty cycle (%)", duty_percent, plain), labels(exhibit.DUTY_BASIS.text, bases)]
    source = labels(exhibit.DATA_SOURCE.text, sources)
    further = (labels("Antenna", channels.antenna), labels("Mode", channels.mode), frequencies(filing.rows))
    names = _telling_apart([labels(exhibit.RADIO.text, channels.radio)], further, [*duty, source])
    report.table(table_of(with_models(filing, [*names, *duty, source]), only=own), "Information from the applicant")


def _ambiguous_rows(names: list[TableColumn], values: list[TableColumn]) -> list[bool]:
    """Return whether each row shares its names with a row that has other values."""
    keys, lines = (list(zip(*(column.cells for column in each), strict=True)) for each in (names, values))
    variants = Counter(key for key, _ in set(zip(keys, lines, strict=True)))
    return [variants[key] > 1 for key in keys]


def _telling_apart(
    names: list[TableColumn], further: Iterable[TableColumn], values: list[TableColumn]
) -> list[TableColumn]:
    """Return the columns of names, with each further one that helps to tell lines with different values apart.

    Where it is not needed, a further column says "All", so that equal lines become one.
    """
    needed = list(further)
    least = sum(_ambiguous_rows([*names, *needed], values))
    for name in needed[::-1]:  # two columns may help only together
        if sum(_ambiguous_rows([*names, *(each for each in needed if each is not name)], values)) == least:
            needed = [each for each in needed if each is not name]
    for name in needed:
        ambiguous = _ambiguous_rows(names, values)
        cells = [cell if is_needed else "All" for cell, is_needed in zip(name.cells, ambiguous, strict=True)]
        names = [*names, name._replace(cells=cells)]
    return names


def _declared_chains(filing: Filing, own: list[int]) -> WordTable:
    """Return the gains and powers of the chains as declared. Powers that differ by chain are under Output power."""
    rows, channels, gain = filing.rows, filing.rows.channels, filing.rows.channels.gain
    has_own_gain = (channels.mimo != "Included") & ~channels.gain_is_max & ~np.isnan(gain.db)
    gains = (
        "; ".join(map(decibels, by_chain or [dbi])) if is_declared else None
        for by_chain, dbi, is_declared in zip(gain.by_chain, gain.db.tolist(), has_own_gain, strict=True)
    )
    is_per_chain = channels.per_chain & (channels.chains > 1)
    powers = [
        numbers(f"{c.name} per chain (dBm)", np.where(is_per_chain & (level.listed == 0), level.db, np.nan), decibels)
        for c, level in channels.conducted.items()
    ]
    names = [labels(exhibit.RADIO.text, channels.radio)]
    further = (labels("Mode", channels.mode), labels("Antenna", channels.antenna), frequencies(rows))
    values = [
        numbers("Chains", channels.chains, plain),
        labels(exhibit.SIGNALS.text, (_SIGNALS.get(mimo, mimo) for mimo in signals(channels.chains, channels.mimo))),
        labels(exhibit.GAIN_PER_CHAIN.text, gains),
        *powers,
    ]
    return table_of(with_models(filing, [*_telling_apart(names, further, values), *values]), only=own)


def _directional_gains(report: ExhibitDocument, filing: Filing, own: list[int]) -> None:
    rows, channels = filing.rows, filing.rows.channels
    report.heading("Directional gain")
    source = " of KDB 662911" if filing.rule_set.regulator == "FCC" else ""
    report.text(
        f"For a mode with several active chains, their total power is used with the directional gain G{source}.",
        keep=True,
    )
    report.table(_declared_chains(filing, own), "Chains")
    modes: dict[tuple[str, str | None, str, tuple[str, ...]], dict[str, None]] = defaultdict(dict)
    for row, mimo in zip(own, signals(channels.chains[own], channels.mimo[own]), strict=True):
        key = (channels.radio[row], channels.antenna[row], _ON_SIGNALS[mimo], worked.gain_lines(rows, row))
        modes[key][channels.mode[row]] = None
    for (radio, antenna, on_signals, lines), names in modes.items():
        where = f" ({listed(filter(None, names))})" if any(names) else ""
        subject = ", ".join(filter(None, (radio + where, antenna)))
        report.text(f"{subject}, {on_signals}:", keep=True)
        report.equations(lines)
