"""This module defines the Standalone sheet's columns, and what each contains."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.assessment.standalone import Rows, Terms
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import round_down, round_up, span_text
from rfbatch.rules import EXTRA_HEADINGS, RULE_SETS
from rfbatch.rules.exposure import exceeds
from rfbatch.writing.sheet_writer import Col
from rfbatch.writing.workbook.display import MAXIMUM_GAIN, MINIMUM_DISTANCE, NONE, method_name, shown_gain, shown_power
from rfbatch.writing.workbook.edited import EDITS

OVER_LIMIT, NOT_OVER_LIMIT = "over limit", "not over"
Cells = Callable[[Rows], NDArray[Any]]  # None or NaN for an empty one


class SheetColumn(NamedTuple):
    look: Col
    cells: Cells | None = None  # None: they come from the assessment, not its rows


def _or_none(values: Floats, shown: Bools | bool = True) -> Objects:
    return np.where(shown, np.where(np.isnan(values), np.array(NONE, dtype=object), values), np.array(None))


def _with_power(rows: Rows, values: Floats) -> Floats:
    """Return a setting of the power, without its values on rows that have only measured fields."""
    return np.where(rows.powers.is_given, values, np.nan)


def beside_method(rows: Rows) -> Objects:
    """Return whether a measurement that the row's method leaves aside is over its limit, or None if there is none."""
    said = np.full(len(rows), None)
    index = np.flatnonzero(rows.exposure.has_measurement & ~np.isnan(rows.ratio))
    for rules, method in set(zip(rows.rules[index].tolist(), rows.method[index].tolist(), strict=True)):
        these = index[(rows.rules[index] == rules) & (rows.method[index] == method)]
        own, others = rows.exposure[these], RULE_SETS[rules].measurements_beside(method)
        is_over = np.any([exceeds(each.ratio(own)) for each in others], axis=0)
        has_one = np.any([each.is_given_on(own) for each in others], axis=0)
        said[these[has_one]] = np.where(is_over, OVER_LIMIT, NOT_OVER_LIMIT)[has_one].tolist()
    return said


def _ranges(rows: Rows) -> Objects:
    ends = zip(rows.channels.low_mhz.tolist(), rows.channels.high_mhz.tolist(), strict=True)
    return objects([span_text(low, high) if high > low else None for low, high in ends])


def shown_terms(rows: Rows) -> dict[str, tuple[Terms, Bools]]:
    """Return the terms and the rows that show them, by column."""
    general = np.isin(rows.rules, [id for id, rule_set in RULE_SETS.items() if rule_set.general_terms])
    return {
        "sum_term": (rows.sum_term, np.ones(len(rows), dtype=bool)),
        "general_term": (rows.general_term, general & rows.channels.occupational),
        "worst_case_term": (rows.worst_case_term, rows.traits.worst_case),
    }


def _term(heading: str, key: str) -> SheetColumn:
    return SheetColumn(
        Col(heading, 11.5, "ratio"), lambda r: _or_none(shown_terms(r)[key][0].value, shown_terms(r)[key][1])
    )


def _extra(key: str, width: float = 9.5, style: str = "figure") -> SheetColumn:
    return SheetColumn(Col(EXTRA_HEADINGS[key], width, style), lambda rows: rows.extras[key])


def _as_run(heading: str, width: float, style: str, cells: Cells | None = None) -> SheetColumn:
    return SheetColumn(Col(heading, width, style, "light heading"), cells)


def _rounded(heading: str, width: float, values: Cells, rounding: Callable[[float], float]) -> SheetColumn:
    return _as_run(heading, width, "decimals", lambda rows: np.array(list(map(rounding, values(rows).tolist()))))


def _highest(heading: str, highest: Cells, entered: Cells, shown: Callable[[float, float], float | str]) -> SheetColumn:
    return _as_run(
        heading, 12.5, "decimals", lambda r: objects(list(map(shown, highest(r).tolist(), entered(r).tolist())))
    )


def input_look(column: schema.Column) -> Col:
    heading = "Measured EIRP (dBm)" if column is schema.EIRP else column.heading
    width = max(6.0, 0.9 * max(map(len, heading.split())) + 1)
    in_decibels = column.unit and column.unit.label.startswith("dB")
    # With a decimal, an edit to 19.6 cm or 0.5 % does not show as a round figure.
    decimals = 1 if column in (schema.DISTANCE, schema.DUTY) else None
    return Col(heading, width, "input decimals" if in_decibels else "input", "input heading", decimals)


INPUTS: dict[schema.Column, Cells] = {
    schema.FREQUENCY: lambda r: r.frequency_mhz,
    schema.DISTANCE: lambda r: r.channels.distance_cm,
    schema.DUTY: lambda r: _with_power(r, r.channels.duty_percent),
    schema.GAIN: lambda r: _with_power(r, r.powers.gain_dbi),
    schema.CABLE_LOSS: lambda r: _with_power(r, r.channels.cable_loss_db),
    schema.REFLECTION: lambda r: np.where(r.channels.reflection_factor > 1, r.channels.reflection_factor, np.nan),
    schema.SAR_1G: lambda r: r.channels.sar_1g_w_kg,
    schema.SAR_10G: lambda r: r.channels.sar_10g_w_kg,
    schema.SAR_MEASURED_AT: lambda r: r.channels.sar_measured_at_dbm,
    schema.MEASURED_DENSITY: lambda r: r.channels.measured_mw_cm2,
    schema.MEASURED_E: lambda r: r.channels.measured_v_m,
    schema.MEASURED_H: lambda r: r.channels.measured_a_m,
}


def _as_run_checksum(rows: Rows) -> Floats:
    """The stricter reading is not live, so a row in doubt holds only while its inputs add up as they did."""
    if not rows.in_doubt.any():
        return np.full(len(rows), np.nan)
    total = sum(
        np.nan_to_num(cells(rows)) * weight
        for cells, weight in zip(INPUTS.values(), INPUT_WEIGHTS.values(), strict=True)
    )
    return np.where(rows.in_doubt, total, np.nan)


# Unlike each other, so that two edits cannot cancel.
INPUT_WEIGHTS = {column.key: round((index + 2) ** 0.7, 4) for index, column in enumerate(INPUTS)}
LABELS = {
    "number": SheetColumn(Col("No.", 5, "count")),
    "product": SheetColumn(Col("Product", 12)),
    "rules": SheetColumn(Col("Rules", 5.5), lambda r: r.rules),
    "use": SheetColumn(Col("Use", 7), lambda r: r.channels.use),
    "radio": SheetColumn(Col("Radio", 6), lambda r: r.channels.radio),
    "antenna": SheetColumn(Col("Antenna", 8), lambda r: r.channels.antenna),
    "mode": SheetColumn(Col("Mode", 6), lambda r: r.channels.mode),
    "channel": SheetColumn(Col("Channel", 7.5), lambda r: r.channels.channel),
}
COLUMNS = {
    **LABELS,
    **{column.key: SheetColumn(input_look(column), cells) for column, cells in INPUTS.items()},
    "tune_up_dbm": SheetColumn(Col("Tune-up power (dBm)", 7.5, "decimals"), lambda r: r.powers.tune_up_dbm),
    "power_mw": SheetColumn(Col("Time-averaged P (mW)", 8.5, "figure"), lambda r: r.powers.power_mw),
    "eirp_mw": SheetColumn(Col("EIRP (mW)", 7, "figure"), lambda r: r.powers.eirp_mw),
    "erp_mw": SheetColumn(Col("ERP (mW)", 7, "figure"), lambda r: r.powers.erp_mw),
    "method_id": SheetColumn(Col("Method", 9, "spaced text"), lambda r: objects(list(map(method_name, r.method_id)))),
    "value": SheetColumn(Col("Value", 7.5, "figure"), lambda r: r.value),
    "rounded": _extra("rounded", 8.5, "tenths"),
    "limit": SheetColumn(Col("Limit", 7.5, "figure"), lambda r: r.limit),
    "unit": SheetColumn(Col("Unit", 7.5, "centred"), lambda r: r.unit),
    "ratio": SheetColumn(Col("Exposure ratio", 8.5, "ratio"), lambda r: _or_none(r.ratio)),
    "verdict": SheetColumn(
        Col("Verdict", 10, "verdict"), lambda r: objects([v.name for v in Verdict])[r.stated_verdict]
    ),
    "worst": _as_run("Radio's worst row", 7, "centred"),
    "marks": _as_run("Findings", 12, "centred"),
    "sum_term": _term("Contribution to total", "sum_term"),
    "general_term": _term("Contribution, general population", "general_term"),
    "worst_case_term": _term("Contribution, worst case", "worst_case_term"),
    "unused": SheetColumn(Col("Unused measurement", 12.5, "centred"), beside_method),
    **{key: _extra(key) for key in EXTRA_HEADINGS if key != "rounded"},
    "margin_db": _rounded("Margin (dB)", 7.5, lambda r: r.headroom.margin_db, round_down),
    "max_gain_dbi": _highest(MAXIMUM_GAIN, lambda r: r.headroom.max_gain_dbi, lambda r: r.powers.gain_dbi, shown_gain),
    "max_power_dbm": _highest(
        "Maximum allowed power (dBm)", lambda r: r.headroom.max_power_dbm, lambda r: r.powers.tune_up_dbm, shown_power
    ),
    "min_distance_cm": _rounded(MINIMUM_DISTANCE, 11.5, lambda r: r.headroom.min_distance_cm, round_up),
    "range": _as_run("Range (MHz)", 13, "centred", _ranges),
    "row": _as_run("Input row", 6, "count", lambda r: r.channels.channel_row),
    "reported": _as_run("Reported value", 13, "number"),
    "reported_ours": _as_run("Calculated, in the same unit", 11, "figure"),
    "recheck": _as_run("Recheck", 32, "spaced text"),
    "as_run": _as_run("Inputs as run", 0, "plain", _as_run_checksum),
    "label": _as_run("Label", 0, "plain", lambda r: objects(list(map(r.label, range(len(r)))))),
    "edits": SheetColumn(EDITS),
    # Last and on one line, so that a long text runs on to the right and no row grows tall. It is not printed.
    "remarks": _as_run("Remarks", 120, "one line"),
}
ALWAYS_SHOWN = {"number", "product", "verdict", "worst", "sum_term", "label", "value", "limit", "ratio", "gain_dbi"}
