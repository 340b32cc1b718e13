"""This module builds the public result tables. Their keys are the JSON keys and the DataFrames' columns."""

import math
from typing import TYPE_CHECKING, Any, TypeAlias

from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import Verdict

if TYPE_CHECKING:
    from rfbatch.assessment.results import Assessment, ProductResult

JSON_FORMAT = 1
Record: TypeAlias = dict[str, Any]

# fmt: off
KEYS = {
    "products": ("file", "product", "rules", "verdict", "worst_ratio", "worst_sum", "min_distance_cm", "family"),
    "channels": (
        "file", "product", "rules", "radio", "antenna", "mode", "channel", "frequency_mhz", "distance_cm",
        "tune_up_dbm", "gain_dbi", "power_mw", "eirp_mw", "erp_mw", "method", "value", "limit", "unit", "ratio",
        "sum_term", "margin_db", "min_distance_cm", "max_gain_dbi", "max_power_dbm", "verdict", "sheet", "row",
        "use", "module", "position",
    ),
    "combinations": (
        "file", "product", "rules", "combination", "radios", "terms", "sum", "min_distance_cm", "verdict", "use",
        "position", "splsr",
    ),
    "findings": ("file", "product", "severity", "code", "sheet", "cell", "message", "key"),
    "antenna_limits": (
        "file", "product", "rules", "radio", "mode", "low_mhz", "high_mhz", "alone_dbi", "together_dbi", "service_dbi",
        "max_gain_dbi",
    ),
}
FLOAT_KEYS = {
    "worst_ratio", "worst_sum", "min_distance_cm", "frequency_mhz", "distance_cm", "tune_up_dbm", "gain_dbi",
    "power_mw", "eirp_mw", "erp_mw", "value", "limit", "ratio", "sum_term", "margin_db", "max_gain_dbi",
    "max_power_dbm", "sum", "low_mhz", "high_mhz", "alone_dbi", "together_dbi", "service_dbi", "splsr",
}
# fmt: on


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def record(table: str, *values: Any) -> Record:
    return dict(zip(KEYS[table], map(_known, values), strict=True))


def product_records(assessment: "Assessment") -> list[Record]:
    def figures(result: "ProductResult") -> tuple[float, ...]:
        return result.worst_ratio, result.worst_sum, result.min_distance_cm

    return [
        record("products", str(assessment.path), e.name, e.rules, e.verdict.name, *figures(e), e.worst.product.family)
        for e in assessment.results
    ]


def channel_records(assessment: "Assessment") -> list[Record]:
    if not (rows := assessment.rows):
        return []
    channels, powers, headroom, verdicts = rows.channels, rows.powers, rows.headroom, [v.name for v in Verdict]
    columns = (
        *(rows.rules, channels.radio, channels.antenna, channels.mode, channels.channel, rows.frequency_mhz),
        *(channels.distance_cm, powers.tune_up_dbm, powers.gain_dbi, powers.power_mw, powers.eirp_mw, powers.erp_mw),
        *(rows.method_id, rows.value, rows.limit, rows.unit, rows.ratio, rows.sum_term.value, headroom.margin_db),
        *(
            headroom.min_distance_cm,
            headroom.max_gain_dbi,
            headroom.max_power_dbm,
            rows.stated_verdict,
            channels.channel_row,
            channels.module,
        ),
    )
    records, file = [], str(assessment.path)
    for evaluation in (use for result in assessment.results for use in result.uses):
        name, use, sheet = evaluation.product.name, evaluation.product.use, assessment.sheet
        order = evaluation.rows.start + rows.input_row[evaluation.rows.start : evaluation.rows.stop].argsort()
        records += [
            record("channels", file, name, *values, verdicts[verdict], sheet, row, use, module, evaluation.position)
            for *values, verdict, row, module in zip(*(column[order].tolist() for column in columns), strict=True)
        ]
    return records


def combination_records(assessment: "Assessment") -> list[Record]:
    return [
        record(
            "combinations",
            str(assessment.path),
            evaluation.product.name,
            evaluation.rules,
            combination.source.name,
            list(combination.source.radios),
            [_known(term.value) for term in combination.terms],
            combination.sum,
            combination.min_distance_cm,
            evaluation.stated(combination.verdict).name,
            evaluation.product.use,
            evaluation.position,
            combination.splsr and combination.splsr.value,
        )
        for result in assessment.results
        for evaluation in result.uses
        for combination in evaluation.combinations
    ]


def finding_record(file: str | None, finding: Finding) -> Record:
    place = finding.place
    return record(
        "findings",
        file,
        finding.product,
        finding.severity,
        finding.code,
        place.sheet,
        place.cell,
        finding.message,
        finding.key,
    )


def finding_records(assessment: "Assessment") -> list[Record]:
    return [finding_record(str(assessment.path), finding) for finding in assessment.findings]


def antenna_limit_records(assessment: "Assessment") -> list[Record]:
    return [
        record("antenna_limits", str(assessment.path), *(getattr(limit, key) for key in KEYS["antenna_limits"][1:]))
        for limit in assessment.antenna_limits
    ]


RECORDS = {
    "products": product_records,
    "channels": channel_records,
    "combinations": combination_records,
    "findings": finding_records,
    "antenna_limits": antenna_limit_records,
}
