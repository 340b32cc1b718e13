"""The Standalone sheet's columns, and what each holds for a stretch of result rows."""

from typing import Any

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import LABEL_KEYS, label
from rfbatch.common.arrays import Columns
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import round_down, round_up, span_text
from rfbatch.rules import RULE_SETS
from rfbatch.writing.pages import Col

NONE = "none"
_EXTRAS = {
    extra.key: extra.heading for rules in RULE_SETS.values() for method in rules.methods for extra in method.extras
}
_POWER_INPUTS = (
    schema.MEASURED,
    schema.TARGET,
    schema.TOLERANCE,
    schema.MAX_TUNE_UP,
    schema.EIRP,
    schema.FIELD_STRENGTH,
)
INPUTS = (
    *(
        schema.FREQUENCY,
        schema.DISTANCE,
        *_POWER_INPUTS,
        schema.MEASURED_AT,
        schema.DUTY,
        schema.GAIN,
        schema.CABLE_LOSS,
    ),
    *(schema.SAR_1G, schema.SAR_10G, schema.MEASURED_DENSITY),
)


def _input(column: schema.Column) -> Col:
    heading = "Measured EIRP (dBm)" if column is schema.EIRP else column.heading
    width = max(6.0, 0.9 * max(map(len, heading.split())) + 1)
    style = "input decimals" if column in (*_POWER_INPUTS, schema.GAIN, schema.CABLE_LOSS) else "input"
    return Col(heading, width, style, "input heading")


def _as_run(heading: str, width: float, style: str) -> Col:
    return Col(heading, width, style, "light heading")


LABELS = {
    "number": Col("No.", 5, "count"),
    "product": Col("Product", 12),
    "rules": Col("Rules", 7.5),
    "radio": Col("Radio", 7),
    "antenna": Col("Antenna", 8),
    "mode": Col("Mode", 7),
    "channel": Col("Channel", 7.5),
}
COLUMNS = {
    **LABELS,
    **{column.key: _input(column) for column in INPUTS},
    "tune_up_dbm": Col("Tune-up power (dBm)", 7.5, "decimals"),
    "power_mw": Col("Time-averaged P (mW)", 8.5, "figure"),
    "eirp_mw": Col("EIRP (mW)", 8.5, "figure"),
    "erp_mw": Col("ERP (mW)", 8.5, "figure"),
    "method_id": Col("Method", 9, "spaced text"),
    "value": Col("Value", 8.5, "figure"),
    "rounded": Col(_EXTRAS["rounded"], 10, "number"),
    "limit": Col("Limit", 8.5, "figure"),
    "unit": Col("Unit", 8, "centred"),
    "ratio": Col("Ratio", 8.5, "ratio"),
    "verdict": Col("Verdict", 10, "verdict"),
    "worst": _as_run("Radio's worst row", 7, "centred"),
    "marks": _as_run("Findings", 12, "centred"),
    "sum_term": Col("Term in a sum", 8.5, "ratio"),
    "general_term": Col("Term at General limits", 8.5, "ratio"),
    "worst_case_term": Col("Term at worst", 8.5, "ratio"),
    "poor_antenna_mw": Col("P at −20 dBi (mW)", 8.5, "figure"),
    "poor_antenna_passes": Col("Passes at −20 dBi", 8, "centred"),
    **{key: Col(heading, 9.5, "figure") for key, heading in _EXTRAS.items() if key != "rounded"},
    "margin_db": _as_run("Margin (dB)", 7.5, "decimals"),
    "max_gain_dbi": _as_run("Highest gain (dBi)", 7.5, "decimals"),
    "max_power_dbm": _as_run("Highest tune-up (dBm)", 7.5, "decimals"),
    "min_distance_cm": _as_run("Least distance (cm)", 8, "decimals"),
    "range": _as_run("Range (MHz)", 13, "centred"),
    "row": _as_run("Input row", 6, "count"),
    "reported": _as_run("Reported value", 13, "number"),
    "reported_ours": _as_run("Ours, in its unit", 9, "figure"),
    "recheck": _as_run("Recheck", 32, "spaced text"),
    "label": _as_run("Label", 0, "plain"),
    # Last and on one line, so that a long text runs on to the right and no row grows tall. It is not printed.
    "remarks": _as_run("Remarks", 120, "one line"),
}
# A further printed page may begin at these.
PAGE_FOLDS = ("method_id", "sum_term")
ALWAYS_SHOWN = {
    "number",
    "product",
    "verdict",
    "worst",
    "sum_term",
    "label",
    "value",
    "limit",
    "ratio",
    "method_id",
    "gain_dbi",
}


def shown_columns(rows: Columns) -> Columns:
    """The result columns as the sheet shows them: NaN or None wherever a cell stays empty."""
    uses_tolerance = ~np.isnan(rows["target_dbm"]) | np.isnan(rows["declared_dbm"])
    general = np.isin(rows["rules"], [id for id, rule_set in RULE_SETS.items() if rule_set.general_terms])
    general &= rows["occupational"]
    return rows | {
        "tolerance_db": np.where(uses_tolerance, np.nan_to_num(rows["tolerance_db"]), np.nan),
        "measured_at_m": np.where(np.isnan(rows["field_dbuv_m"]), np.nan, rows["measured_at_m"]),
        "poor_antenna_mw": np.where(rows["poor_antenna"], rows["poor_antenna_mw"], np.nan),
        "poor_antenna_passes": np.where(
            rows["poor_antenna"], np.where(rows["poor_antenna_passes"], "yes", "no"), np.array(None)
        ),
        "general_term": np.where(general, rows["general_term"], np.nan),
        "general_term_shown": general,
        "worst_case_term": np.where(rows["worst_case"], rows["worst_case_term"], np.nan),
        "worst_case_term_shown": rows["worst_case"],
        "range": np.where(rows["high_mhz"] > rows["low_mhz"], rows["high_mhz"], np.nan),
    }


def contents(key: str, rows: Columns) -> list[Any]:
    """A column's cells; None or NaN for an empty one."""
    if key == "label":
        return list(map(label, *(rows[name].tolist() for name in LABEL_KEYS)))
    values = rows[key].tolist()
    match key:
        case "verdict":
            names = [verdict.name for verdict in Verdict]
            return [names[verdict] for verdict in values]
        case "margin_db" | "max_gain_dbi" | "max_power_dbm":
            return list(map(round_down, values))
        case "min_distance_cm":
            return list(map(round_up, values))
        case "range":
            return [
                span_text(low, high) if high == high else None
                for low, high in zip(rows["low_mhz"].tolist(), values, strict=True)
            ]
        case "reported":
            return [reported and str(reported) for reported in values]
        case "method_id":
            return [id or NONE for id in values]
        case "ratio" | "sum_term":
            return [value if value == value else NONE for value in values]
        case "general_term" | "worst_case_term":
            return [
                NONE if shown and value != value else value
                for shown, value in zip(rows[f"{key}_shown"].tolist(), values, strict=True)
            ]
    return values  # type: ignore[no-any-return]
