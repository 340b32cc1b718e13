"""These sections give each channel's power and result."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import from_db
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, span_text
from rfbatch.rules.exposure import RADIAN_LENGTH_CM_MHZ
from rfbatch.rules.fields import MeasuredField
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import positions, worked
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import VERDICTS, decibels, figures, megahertz, plain, ratio_text
from rfbatch.writing.exhibit.tables import Columns
from rfbatch.writing.exhibit.worst_cases import with_models, worst_combinations, worst_radios

_ROUNDING_NOTE = (
    "The rounded value decides the verdict. The exposure ratio of such a value is not part of the rule: this "
    "evaluation gives it for information, from the unrounded value."
)
_FROM_MEASURED = "Where no target or maximum is specified, the tune-up power is the measured power plus any tolerance."
_ON_SCALING = "The SAR is scaled up, never down, from the power at which it was measured to the tune-up power."
_OF_FIELDS = "the field with the highest exposure ratio. For heating, that ratio is (value ÷ limit)²"
_ON_MODELS = (
    "Each radio is shown for the model in which it is worst, and any further line contributes to the worst case of a "
    "combination."
)


def _uses(filing: Filing) -> Columns:
    return {filing.use_heading: [filing.use_name(use) for use in filing.uses for _ in filing.rows_of(use)]}


def _deciding(filing: Filing, own: Iterable[int], key: Callable[[int], Hashable]) -> list[int]:
    """Return the worst of the rows that have the same key."""
    rows, alike = filing.rows, defaultdict(list)
    for row in sorted(own):
        alike[key(row)].append(row)
    rank = np.nan_to_num([rows.verdict, rows.extras["rounded"] / rows.limit, rows.ratio, rows.powers.tune_up_dbm]).T
    return sorted(max(each, key=lambda row: tuple(rank[row])) for each in alike.values())


def _with_positions(filing: Filing, columns: Columns, own: list[int]) -> Columns:
    """Return the columns after those of the use and the positions. Positions with the same result share a line."""
    uses, position, names = _uses(filing), filing.rows.channels.position, defaultdict[Hashable, dict[str, None]](dict)
    lines = list(zip(*uses.values(), *columns.values(), strict=True))
    for row in own:
        names[lines[row]][position[row]] = None
    return {**uses, "Position": [", ".join(filter(None, names[line])) for line in lines], **columns}


def _is_swept(rows: Rows) -> Bools:
    """Return which rows are ranges whose value or limit may change across them."""
    is_swept: Bools = (rows.channels.low_mhz < rows.channels.high_mhz) & (rows.unit != "W/kg")
    return is_swept


def _strongest_of_each_radio(rows: Rows, where: Iterable[int]) -> list[int]:
    """Return each radio's row with the highest power, among those in `where`."""
    ordered = sorted(where, key=lambda row: -rows.powers.tune_up_dbm[row])
    return sorted({rows.channels.radio[row]: row for row in reversed(ordered)}.values())


def _on_tune_up(rows: Rows) -> str:
    """Return how the tune-up power was found, in the ways that some row uses."""
    powers, has_both = rows.powers, ~np.isnan(rows.powers.max_tune_up_dbm + rows.powers.target_dbm)
    sentences = {
        "The tune-up power is the target plus its tolerance.": powers.tune_up_dbm == powers.upper_target_dbm,
        "If a specified maximum is higher, that maximum is used.": has_both,
        "A measured power above the specified maximum is used in its place.": powers.observed_dbm > powers.declared_dbm,
        _FROM_MEASURED: np.isnan(powers.declared_dbm) & powers.is_given,
        "Powers are the total of all chains.": rows.channels.chains > 1,
    }
    return " ".join(sentence for sentence, where in sentences.items() if where.any())


def _power_columns(filing: Filing) -> Columns:
    channels, powers = filing.rows.channels, filing.rows.powers
    by_chain = {
        f"{column.name} by chain (dBm)": ["; ".join(map(decibels, each or ())) for each in level.by_chain]
        for column, level in channels.conducted.items()
    }
    levels = {
        "Field strength (dBµV/m)": channels.field_dbuv_m,
        "EIRP (dBm)" if filing.eirp_densities else "Measured EIRP (dBm)": powers.highest_radiated_dbm,
        "Conducted, derived (dBm)": powers.from_radiated_dbm,
        "Measured (dBm)": powers.measured_dbm,
        "Target (dBm)": powers.target_dbm,
        "Tolerance (dB)": channels.tolerance_db,
        "Specified maximum (dBm)": powers.max_tune_up_dbm,
        exhibit.TUNE_UP_POWER.text: powers.tune_up_dbm,
    }
    columns = {**filing.labels, **filing.frequencies, **by_chain}
    columns |= {heading: figures(values, decibels) for heading, values in levels.items()}
    return with_models(filing, columns | {"Tune-up power (mW)": figures(from_db(powers.tune_up_dbm))})


def output_power(report: ExhibitDocument, filing: Filing) -> None:
    """Write the section on powers, unless only the tune-up power is known and the results show every channel."""
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    by_chain = [(powers.per_chain_db > 0) | (level.listed > 0) for level in channels.conducted.values()]
    summed = np.flatnonzero(np.logical_or.reduce(by_chain)).tolist()
    is_abridged = channels.position.astype(bool).any() or any(len(band) > 1 for band in rows.sar_bands.values())
    if np.isnan(np.fmax(powers.observed_dbm, powers.target_dbm)).all() and not (summed or is_abridged):
        return
    report.section("Output power")
    given = np.flatnonzero(powers.is_given).tolist()
    report.table(_power_columns(filing), "Conducted power and tune-up", _on_tune_up(rows), only=given)
    for row in _strongest_of_each_radio(rows, filing.eirp_densities):
        density, span = filing.eirp_densities[row], span_text(channels.low_mhz[row], channels.high_mhz[row])
        said = (
            f"The EIRP of {channels.radio[row]} is given as a spectral density, for each {plain(density.per_mhz)} MHz. "
            f"The table shows its total over the width of the frequency range, as for {span} MHz:"
        )
        report.equations(said, [worked.density_line(rows, row, density)])
    for row in _strongest_of_each_radio(rows, np.flatnonzero(~np.isnan(powers.from_radiated_dbm)).tolist()):
        said = f"The conducted power is derived from the radiated power, as for {rows.label(row)}:"
        report.equations(said, worked.radiated_lines(rows, row))
    for row in _strongest_of_each_radio(rows, summed):
        said = f"The powers of the chains are added, as for {rows.label(row)}:"
        report.equations(said, worked.chain_power_lines(rows, row))


def _result_columns(filing: Filing) -> Columns:
    rows, channels, powers = filing.rows, filing.rows.channels, filing.rows.powers
    units = {unit for unit, method in zip(rows.unit, rows.method, strict=True) if method}
    unit = f" ({next(iter(units))})" if len(units) == 1 and any(units) else ""
    formulas = [method.quantity.formula if method else "" for method in rows.method]
    from_radian = [bool(method and method.needs_radian_length) for method in rows.method]

    def step(power_mw: Floats, name: str) -> list[str | None]:
        """Return a power if it is a step on the way to some row's value."""
        is_step = any(name in formula and name != formula for formula in formulas)
        return figures(np.where(is_step & ~rows.traits.measured, power_mw, np.nan))

    def of_power(values: Floats) -> Floats:
        return np.where(filing.by_fields, np.nan, values)

    return {
        **filing.band_labels,
        exhibit.WORST_FREQUENCY.text: figures(np.where(_is_swept(rows), rows.frequency_mhz, np.nan), megahertz),
        exhibit.TUNE_UP_POWER.text: figures(powers.tune_up_dbm, decibels),
        "Chains": figures(of_power(channels.chains), plain, unless=1),
        "Source-based duty cycle (%)": figures(of_power(channels.duty_percent), plain, unless=100),
        "Antenna gain (dBi)": filing.of_bands(figures(powers.gain_dbi, decibels)),
        "Cable loss (dB)": figures(of_power(channels.cable_loss_db), decibels, unless=0),
        "Reflection factor": figures(of_power(channels.reflection_factor), plain, unless=1),
        exhibit.DISTANCE.text: figures(channels.distance_cm, plain),
        "λ/2π (cm)": figures(np.where(from_radian, RADIAN_LENGTH_CM_MHZ / channels.low_mhz, np.nan)),
        exhibit.MEASURED_E.text: figures(channels.measured_v_m),
        exhibit.MEASURED_H.text: figures(channels.measured_a_m),
        "P (mW)": step(powers.power_mw, "{p}"),
        "EIRP (mW)": step(powers.eirp_mw, "{eirp}"),
        "ERP (mW)": step(powers.erp_mw, "{erp}"),
        exhibit.METHOD.text: [method.name if method else "None applies" for method in rows.method],
        f"Value{unit}": figures(rows.value),
        "Value, rounded": figures(rows.extras["rounded"], "{:.1f}".format),
        f"Limit{unit}": figures(rows.limit),
        "Unit": [None] * len(rows) if unit else rows.unit,
        "Exposure ratio": figures(rows.ratio, ratio_text),
        exhibit.VERDICT.text: [VERDICTS[verdict] for verdict in rows.stated_verdict.tolist()],
    }


def _spare(filing: Filing) -> list[str]:
    """Return the columns that a wide table does without: other tables give them, or they follow from the rest."""
    channels = filing.rows.channels
    has_one_antenna = len({*zip(channels.radio, channels.antenna, strict=True)}) == len({*channels.radio})
    gain_counts = any(method and method.quantity.needs_gain for method in filing.rows.method)
    named = ["Antenna"] * has_one_antenna + ["Antenna gain (dBi)"] * (not gain_counts)
    derived = ["P (mW)", "EIRP (mW)", "ERP (mW)", exhibit.WORST_FREQUENCY.text]
    return [*named, "Channel", *derived, *["Mode"] * all(channels.position), "Chains"]


def _notes(filing: Filing, has_bold: bool) -> Iterator[str]:
    rows = filing.rows
    yield _ON_MODELS * filing.has_models
    for method in filter(None, dict.fromkeys(rows.method)):
        if method.name.lower() not in method.quantity.words.lower():
            words = _OF_FIELDS if isinstance(method, MeasuredField) else method.quantity.words
            yield f"{worked.distinct_name(method, rows)}: the value is {words}."
    general = listed(
        dict.fromkeys(
            rows.channels.radio[row]
            for row in np.flatnonzero(rows.channels.occupational).tolist()
            for provision in (rows.method[row].provisions if rows.method[row] else ())
            if provision.takes_general_limits and provision.applies(rows.exposure[row : row + 1])[0]
        )
    )
    notes = {
        _ROUNDING_NOTE: ~np.isnan(rows.extras["rounded"]),
        "For test positions, only the deciding channels are shown.": rows.channels.position.astype(bool),
        "A SAR covers its whole frequency range.": [len(band) > 1 for band in rows.sar_bands.values()],
        "A measurement over its limit fails its channel, whichever method would otherwise apply.": rows.overruled,
        f"For {general}, general population/uncontrolled limits are applied, also in occupational use.": bool(general),
        "Where a radio has several results, its worst case is in bold.": has_bold,
        "A frequency range is evaluated at its worst-case frequency.": _is_swept(rows),
        "For several chains, the power is their total and the gain is the directional gain.": rows.channels.chains > 1,
        "Not exempt: a calculation is not sufficient.": rows.verdict == Verdict.EVALUATE,
    }
    yield from (note for note, where in notes.items() if np.any(np.asarray(where)))


def _shown_rows(filing: Filing) -> tuple[list[int], list[int]]:
    """Return the rows of the table of results, and those of the table of measured SAR."""
    rows, channels, bands = filing.rows, filing.rows.channels, filing.rows.sar_bands
    measured = _deciding(filing, bands, lambda row: bands[row][0])
    in_sums = {filing.own_row[term.row] for each in worst_combinations(filing) for term in each.terms}
    own = in_sums.union(*(filing.own(radio.rows) for radio in worst_radios(filing)))
    own = (own - bands.keys()) | {row for row in measured if own.intersection(bands[row].tolist())}

    def line(row: int) -> Hashable:
        if not channels.position[row]:
            return row
        where = filing.band_labels["Frequency (MHz)"][row] if row in bands else channels.position[row]
        return channels.radio_code[row], channels.antenna[row], rows.method[row], where

    # A channel that decides only a sum is added, unless the one that is shown contributes the same.
    terms = np.nan_to_num(rows.sum_term.value)
    shown = [*_deciding(filing, own, line), *(in_sums - bands.keys())]
    return sorted({(line(row), terms[row]): row for row in reversed(shown)}.values()), measured


def results(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Results")
    positions.radios_by_position(report, filing)
    rows, channels, (shown, measured) = filing.rows, filing.rows.channels, _shown_rows(filing)
    of_radio = Counter(channels.radio_code[shown].tolist())
    unplaced = (row for row in shown if of_radio[channels.radio_code[row]] > 1 and not channels.position[row])
    worst = _deciding(filing, unplaced, channels.radio_code.item)
    note = " ".join(dict.fromkeys(filter(None, _notes(filing, has_bold=bool(worst)))))
    columns = _with_positions(filing, _result_columns(filing), shown)
    report.table(columns, "Standalone results", note, shown, bold=worst, spare=_spare(filing))
    if measured:
        is_scaled = ~np.isnan(channels.sar_measured_at_dbm)
        columns = {
            **filing.band_labels,
            "SAR 1 g (W/kg)": figures(channels.sar_1g_w_kg, plain),
            "SAR 10 g (W/kg)": figures(channels.sar_10g_w_kg, plain),
            "SAR measured at (dBm)": figures(channels.sar_measured_at_dbm, decibels),
            "Scaled to (dBm)": figures(np.where(is_scaled, rows.powers.tune_up_dbm, np.nan), decibels),
            "Scaling factor": figures(np.where(is_scaled, rows.powers.sar_scale, np.nan)),
            "SAR used (W/kg)": figures(np.where(is_scaled, rows.value, np.nan)),
            "SAR report": channels.sar_report,
        }
        note = _ON_SCALING * bool(is_scaled[measured].any())
        report.table(_with_positions(filing, columns, measured), "Measured SAR", note, only=measured)
