"""An assessment as the tables that are compared. Each label has a column of keys beside it, by which rows match."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, span_text
from rfbatch.comparing.chains import chain_columns
from rfbatch.comparing.change import Where
from rfbatch.rules.fcc.splsr import Point
from rfbatch.terms.text import name_key

NOT_STATED = "not stated"
MEASUREMENTS = [column.key for column in (*schema.MEASUREMENTS, schema.SAR_MEASURED_AT)]
SETTINGS = ["distance_cm", "duty_percent", "cable_loss_db", "reflection_factor", "chains", *MEASUREMENTS]
_GAIN_LIMITS = ("alone_dbi", "together_dbi", "service_dbi", "max_gain_dbi")
_HERTZ_DIGITS = 6


class Revision(NamedTuple):
    products: pd.DataFrame  # per rule set
    uses: pd.DataFrame
    channels: pd.DataFrame
    combinations: pd.DataFrame
    antenna_limits: pd.DataFrame


def keys(*labels: str) -> list[str]:
    return [f"{label}_key" for label in labels]


def _labelled(frame: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Return the table with every label and its key. An absent label is None, and its key is empty."""
    columns = {}
    for label in Where._fields:
        given = frame[label].tolist() if label in frame else [None] * len(frame)
        spelt = names if label == "product" else {}
        texts = [spelt.get(text, text) if isinstance(text, str) else None for text in given]
        columns[label] = pd.Series(texts, dtype=object)
        columns[f"{label}_key"] = pd.Series([name_key(text or "") for text in texts], dtype=object)
    return frame.assign(**columns)


def _peaks_text(peaks: tuple[Point, ...] | None) -> str | None:
    return " and ".join("; ".join(map(plain, peak)) for peak in sorted(set(peaks or ()))) or None


def _channels(rows: Rows, evaluations: list[Evaluation]) -> pd.DataFrame:
    channels, powers = rows.channels, rows.powers
    owners = {row: evaluation for evaluation in evaluations for row in evaluation.rows}
    low_mhz, high_mhz = channels.low_mhz.round(_HERTZ_DIGITS), channels.high_mhz.round(_HERTZ_DIGITS)
    stated = ("use", "position", "module", "radio", "mode", "channel", "antenna", *SETTINGS)
    return pd.DataFrame(
        {name: getattr(channels, name) for name in stated}
        | {name: getattr(powers, name) for name in ("tune_up_dbm", "gain_dbi", "power_mw", "eirp_mw")}
        | {name: getattr(rows, name) for name in ("rules", "frequency_mhz", "value", "limit", "unit", "ratio")}
        | chain_columns(rows)
        | {
            "product": [owners[row].product.name for row in range(len(rows))],
            "index_in_use": [row - owners[row].rows.start for row in range(len(rows))],
            "antenna_name": [name_key(name or "") for name in channels.antenna],  # its key becomes that of a successor
            "sar_peak_mm": list(map(_peaks_text, channels.peaks_mm)),
            "radiated_dbm": powers.highest_radiated_dbm,
            "declared_dbm": powers.declared_dbm,
            "is_conducted": powers.is_conducted,
            "is_exempt": rows.traits.exemption & (rows.verdict == Verdict.PASS),
            "low_mhz": low_mhz,
            "high_mhz": high_mhz,
            "span": list(map(span_text, low_mhz.tolist(), high_mhz.tolist())),
            "near": np.where(channels.near, "near", "far"),
            "at_max": channels.gain_is_max,
            "method": rows.method_id,
            "verdict": np.array([verdict.name for verdict in Verdict])[rows.stated_verdict],
        }
    )


def _use(rows: Rows, positions: list[Evaluation]) -> dict[str, Any]:
    product, own = positions[0].product, [row for each in positions for row in each.rows]
    return {
        "product": product.name,
        "rules": positions[0].rules,
        "use": product.use,
        "positions": ", ".join(each.position or "" for each in positions),
        "device_type": product.settings.get(schema.DEVICE_TYPE, NOT_STATED),
        "population": product.choice(schema.POPULATION),
        "body_part": product.choice(schema.BODY_PART),
        "spacing_cm": product.spacing_cm,
        "own_distance_cm": np.nan if product.distance_cm is None else float(product.distance_cm),
        "row_distances": str(np.unique(rows.channels.distance_cm[own]).tolist()),
    }


def _combinations(rows: Rows, evaluations: list[Evaluation]) -> pd.DataFrame:
    records = [
        (
            *(evaluation.product.name, evaluation.rules, evaluation.product.use, evaluation.position),
            each.source.name,
            " + ".join(each.source.radios),
            frozenset(map(name_key, each.source.radios)),
            each.sum,
            each.splsr.value if each.splsr else np.nan,
            evaluation.stated(each.verdict).name,
            any(rows.channels.gain_is_max[term.radio.own].any() for term in each.terms),
        )
        for evaluation in evaluations
        for each in evaluation.combinations
    ]
    columns = ["combination", "radios", "members", "sum", "splsr", "verdict", "at_max"]
    return pd.DataFrame(records, columns=["product", "rules", "use", "position", *columns])


def _products(assessment: Assessment, rows: Rows) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "product": result.name,
            "rules": result.rules,
            "verdict": result.verdict.name,
            "worst_ratio": result.worst_ratio,
            "worst_sum": result.worst_sum,
            "min_distance_cm": result.min_distance_cm,
            "has_sums": any(use.combinations for use in result.uses),
            "at_max": any(rows.channels.gain_is_max[use.rows.start : use.rows.stop].any() for use in result.uses),
        }
        for result in assessment.results
    )


def revision_of(assessment: Assessment, names: Mapping[str, str]) -> Revision:
    """Return the tables of a file without errors. `names` renames products as in the other revision."""
    rows, evaluations = assessment.rows, assessment.evaluations
    assert rows
    columns = ["product", "rules", "radio", "mode", *_GAIN_LIMITS]
    limits = [[getattr(limit, column) for column in columns] for limit in assessment.antenna_limits]
    frames = (
        _products(assessment, rows),
        pd.DataFrame(_use(rows, list(own)) for _, own in groupby(evaluations, lambda each: (each.product, each.rules))),
        _channels(rows, evaluations),
        _combinations(rows, evaluations),
        pd.DataFrame(limits, columns=columns),
    )
    return Revision(*(_labelled(frame, names) for frame in frames))
