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
from rfbatch.writing.sheet_writer import Col
from rfbatch.writing.workbook.display import MAXIMUM_GAIN, MINIMUM_DISTANCE, NONE, method_name, shown_gain, shown_power
from rfbatch.writing.workbook.edits import input_look
from rfbatch.writing.workbook.table import REMARKS

Cells = Callable[[Rows], NDArray[Any]]  # None or NaN for an empty one


class SheetColumn(NamedTuple):
    look: Col
    cells: Cells | None = None  # None: they come from the assessment, not its rows


def _or_none(values: Floats, shown: Bools | bool = True) -> Objects:
    return np.where(shown, np.where(np.isnan(values), np.array(NONE, dtype=object), values), np.array(None))


def _with_power(rows: Rows, values: Floats) -> Floats:
    """Return a setting of the power, without its values on rows that have only measured fields."""
    return np.where(rows.powers.is_given, values, np.nan)


def methods_and_clauses(rows: Rows) -> Objects:
    """Return each row's method with the first of its provisions that applies to the row."""
    texts = np.full(len(rows), NONE, dtype=object)
    for method in filter(None, set(rows.method.tolist())):
        own = np.flatnonzero(rows.method == method)
        exposure = rows.exposure[own]
        for each in reversed(method.provisions):
            texts[own[each.applies(exposure)] if each.applies else own] = f"{method.name}: {each.citation}"
    return texts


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
    return SheetColumn(Col(heading, width, style).as_run, cells)


def _rounded(heading: str, width: float, values: Cells, rounding: Callable[[float], float]) -> SheetColumn:
    return _as_run(heading, width, "decimals", lambda rows: np.array(list(map(rounding, values(rows).tolist()))))


def _highest(heading: str, highest: Cells, entered: Cells, shown: Callable[[float, float], float | str]) -> SheetColumn:
    return _as_run(
        heading, 12.5, "decimals", lambda r: objects(list(map(shown, highest(r).tolist(), entered(r).tolist())))
    )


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


PRINTED = {
    "number": SheetColumn(Col("No.", 5, "count")),
    "product": SheetColumn(Col("Product", 24)),
    "rules": SheetColumn(Col("Rules", 9), lambda r: r.rules),
    "use": SheetColumn(Col("Use", 18), lambda r: r.channels.use),
    "position": SheetColumn(Col("Position", 18), lambda r: r.channels.position),
    "radio": SheetColumn(Col("Radio", 20), lambda r: r.channels.radio),
    "antenna": SheetColumn(Col("Antenna", 20), lambda r: r.channels.antenna),
    "mode": SheetColumn(Col("Mode", 24), lambda r: r.channels.mode),
    "channel": SheetColumn(Col("Channel", 16), lambda r: r.channels.channel),
    **{column.key: SheetColumn(input_look(column), cells) for column, cells in INPUTS.items()},
    "tune_up_dbm": SheetColumn(Col("Tune-up power (dBm)", 7.5, "decimals"), lambda r: r.powers.tune_up_dbm),
    "power_mw": SheetColumn(Col("Time-averaged P (mW)", 8.5, "figure"), lambda r: r.powers.power_mw),
    "eirp_mw": SheetColumn(Col("EIRP (mW)", 7, "figure"), lambda r: r.powers.eirp_mw),
    "erp_mw": SheetColumn(Col("ERP (mW)", 7, "figure"), lambda r: r.powers.erp_mw),
    "method_id": SheetColumn(Col("Method", 22, "spaced text"), lambda r: objects(list(map(method_name, r.method_id)))),
    "value": SheetColumn(Col("Value", 7.5, "figure"), lambda r: r.value),
    "rounded": _extra("rounded", 8.5, "tenths"),
    "limit": SheetColumn(Col("Limit", 7.5, "figure"), lambda r: r.limit),
    "unit": SheetColumn(Col("Unit", 8, "centred"), lambda r: r.unit),
    "ratio": SheetColumn(Col("Exposure ratio", 8.5, "ratio"), lambda r: _or_none(r.ratio)),
    "verdict": SheetColumn(
        Col("Verdict", 9, "verdict"), lambda r: objects([v.name for v in Verdict])[r.stated_verdict]
    ),
}
FURTHER = {
    "sum_term": _term("Contribution to total", "sum_term"),
    "general_term": _term("Contribution, general population", "general_term"),
    "worst_case_term": _term("Contribution, worst case", "worst_case_term"),
    **{key: _extra(key) for key in EXTRA_HEADINGS if key != "rounded"},
    "margin_db": _rounded("Margin (dB)", 7.5, lambda r: r.headroom.margin_db, round_down),
    "max_gain_dbi": _highest(MAXIMUM_GAIN, lambda r: r.headroom.max_gain_dbi, lambda r: r.powers.gain_dbi, shown_gain),
    "max_power_dbm": _highest(
        "Maximum allowed power (dBm)", lambda r: r.headroom.max_power_dbm, lambda r: r.powers.tune_up_dbm, shown_power
    ),
    "min_distance_cm": _rounded(MINIMUM_DISTANCE, 11.5, lambda r: r.headroom.min_distance_cm, round_up),
    "range": SheetColumn(Col("Range (MHz)", 13, "centred"), _ranges),
    "row": SheetColumn(Col("Input row", 9, "count"), lambda r: r.channels.channel_row),
    "reported": SheetColumn(Col("Reported value", 13, "number")),
    "reported_ours": _as_run("Calculated, in the same unit", 11, "figure"),
    "recheck": _as_run("Recheck", 60, "one line"),
    "clause": SheetColumn(Col("Method and clause", 0, "plain"), methods_and_clauses),
    "label": SheetColumn(Col("Label", 0, "plain"), lambda r: objects(list(map(r.label, range(len(r)))))),
    "remarks": SheetColumn(REMARKS),
}
