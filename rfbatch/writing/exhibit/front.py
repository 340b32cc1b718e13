"""The first sections give the result, identify the product and the applicant, and list the transmitters."""

import math
from collections import defaultdict
from datetime import date
from itertools import starmap

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import from_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, plain, ratio_text, shortened, span_text
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import styles, worked
from rfbatch.writing.exhibit.columns import VERDICTS, decibels, labels, numbers, table_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.draft import identifier_columns, needed_columns
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.tables import WordTable

_LABEL_AND_VALUE = (0.22, 0.78)
_MOST_FREQUENCIES = 24  # that are listed one by one
_OF_THE_PRODUCT = (schema.DESCRIPTION, schema.MODEL, schema.HVIN)
_OF_THE_FILING = (
    schema.APPLICANT,
    schema.ADDRESS,
    schema.MANUFACTURER,
    schema.LABORATORY,
    schema.REPORT_NUMBER,
    schema.REVISION,
)
_USE_HEADINGS = ("Device type", "Population", "Body part", "Separation distance")
_POPULATIONS = {"General": "General population/uncontrolled", "Occupational": "Occupational/controlled"}


def running_title(filing: Filing) -> str:
    number, revision = (shortened(filing.setting(column), 40) for column in (schema.REPORT_NUMBER, schema.REVISION))
    parts = (
        f"RF exposure evaluation: {shortened(filing.result.name, 60)}",
        number,
        revision and f"Revision {revision}",
    )
    return "  |  ".join(filter(None, parts))


def outcome(filing: Filing) -> str:
    result, edition = filing.result, filing.rule_set.edition
    if filing.passes:
        total = (
            ""
            if math.isnan(result.worst_sum)
            else f" and the highest total exposure ratio is {ratio_text(result.worst_sum)}"
        )
        # The low-power rule for several transmitters passes whatever their sum; so may a rule's own rounding.
        is_over = max(result.worst_ratio, np.nan_to_num(result.worst_sum)) > 1 + 1e-9
        against = (
            ", which the rules allow for the reason given with that value" if is_over else ", against a limit of 1"
        )
        return (
            f"{result.name} complies with the RF exposure requirements of {edition}. "
            f"The highest standalone exposure ratio is {ratio_text(result.worst_ratio)}{total}{against}."
        )
    is_exceeded = result.verdict is Verdict.FAIL
    why = (
        "An exposure limit is exceeded"
        if is_exceeded
        else "A calculation is not sufficient, so a measurement is needed"
    )
    return f"{result.name} does not pass under {edition}. {why}."


def summary(report: ExhibitDocument, filing: Filing) -> None:
    report.title("RF exposure evaluation")
    report.text(outcome(filing), styles.VERDICT)
    lines = []
    for use in filing.uses:
        for radio in use.radios:
            own = filing.own(radio.rows)
            ratio = np.fmax.reduce(filing.rows.ratio[own])
            methods = listed(dict.fromkeys(method.name for method in filing.rows.method[own] if method))
            lines.append((filing.use_name(use), radio.name, methods, ratio, VERDICTS[use.stated(radio.verdict)]))
        if use.combinations:
            verdict = VERDICTS[use.stated(max(each.verdict for each in use.combinations))]
            lines.append(
                (filing.use_name(use), "Simultaneous transmission", "Total exposure ratio", use.worst_sum, verdict)
            )
    uses, radios, names, ratios, verdicts = zip(*lines, strict=True)
    columns = [labels("Use", uses), labels("Source", radios), labels("Assessed by", names)]
    columns += [numbers("Highest exposure ratio", ratios, ratio_text), labels("Verdict", verdicts)]
    report.table(table_of(columns), "Summary")


def _conditions(filing: Filing, use: Evaluation) -> list[str]:
    product, channels, own = use.product, filing.rows.channels, filing.own(use.rows)
    by_distance = "Portable" if channels.near[own].all() else "Portable and mobile" if channels.near[own].any() else ""
    return [
        product.settings.get(schema.DEVICE_TYPE) or by_distance or "Mobile",
        _POPULATIONS[product.choice(schema.POPULATION)],
        product.choice(schema.BODY_PART),
        listed(f"{plain(cm)} cm" for cm in sorted(set(channels.distance_cm[own].tolist()))),
    ]


def identification(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Identification")
    needed = needed_columns(filing)
    columns = (*_OF_THE_PRODUCT, *identifier_columns(filing), *_OF_THE_FILING)
    items = [("Product", filing.result.name)]
    items += [
        (c.name, filing.setting(c) or exhibit.TO_BE_FILLED_IN.text) for c in columns if filing.setting(c) or c in needed
    ]
    items += [("Date", date.today().isoformat()), ("Rules", f"{filing.rule_set.regulator}: {filing.rule_set.edition}")]
    if len(filing.uses) == 1:
        (use,) = filing.uses
        items += [("Use", use.product.use)] if use.product.use else []
        items += zip(_USE_HEADINGS, _conditions(filing, use), strict=True)
    items += [("Notes", notes)] if (notes := filing.setting(schema.NOTES)) else []
    report.table(WordTable((), items, shares=_LABEL_AND_VALUE))
    if len(filing.uses) > 1:
        lines = [(filing.use_name(use), *_conditions(filing, use)) for use in filing.uses]
        report.table(WordTable(("Use", *_USE_HEADINGS), lines), "Uses, each of which is evaluated")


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
