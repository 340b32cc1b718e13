"""Remarks on how the methods were applied, and on how well their figures are checked."""

from collections import defaultdict

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import LOW_MARGIN_RATIO, Verdict
from rfbatch.common.wording import plain, quoted, ratio_text, significant
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules.exposure import FLOAT_ERROR, RADIAN_LENGTH_CM_MHZ, within


def _check_distances(reporter: Reporter, rows: Rows) -> None:
    reporter.report(
        "distance-raised",
        rows.traits.distance_raised,
        schema.DISTANCE,
        lambda i: (
            f"The distance of {plain(rows.channels.distance_cm[i])} cm is under 5 mm, so the threshold was computed at "
            "5 mm, as the rule says. Nothing needs to change."
        ),
        [],
    )
    reporter.report(
        "near-field",
        rows.traits.near_field,
        schema.DISTANCE,
        lambda i: (
            f"{quoted(rows.channels.radio[i])} is evaluated at {plain(rows.channels.distance_cm[i])} cm, "
            "closer than λ/2π "
            f"({significant(RADIAN_LENGTH_CM_MHZ / rows.channels.low_mhz[i])} cm at {plain(rows.channels.low_mhz[i])} "
            "MHz), where the "
            "far-field formula may understate the fields. Keep that distance, or have the fields measured."
        ),
        reporter.per_radio,
    )


def _check_rounding(reporter: Reporter, rows: Rows) -> None:
    by_rule = within(rows.extras["rounded"] / rows.limit)
    reporter.report(
        "rounding-decides",
        ~np.isnan(rows.extras["rounded"]) & (by_rule != within(rows.ratio)),
        schema.FREQUENCY,
        lambda i: (
            f"The value is {significant(rows.value[i])} unrounded but {rows.extras['rounded'][i]:.1f} as the KDB "
            "rounds "
            f"it, against {rows.limit[i]:.1f}; the verdict follows the KDB. "
            "Lower the power to be clear on both counts."
        ),
        [rows.channels.radio_code, by_rule],
    )


def _check_standing(reporter: Reporter, evaluations: list[Evaluation]) -> None:
    resting: dict[tuple[str, str], Bools] = defaultdict(lambda: np.zeros(len(reporter.channels), dtype=bool))
    for evaluation in evaluations:
        for provision, rows in evaluation.unverified.items():
            resting[provision.figure, provision.citation][rows] = True
    for (figure, citation), where in sorted(resting.items()):
        message = (
            f"The verdict rests on a figure that has not been checked against the publication: {figure[0].lower()}"
            f"{figure[1:]}. Compare it with {citation} before filing."
        )
        reporter.report("unverified-rule", where, schema.RULES, message, [])


def _check_margins(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    advice = "Check that the tune-up power and the gain are true maxima."
    reporter.report(
        "low-margin",
        (rows.verdict == Verdict.PASS) & (rows.ratio > LOW_MARGIN_RATIO + FLOAT_ERROR),
        schema.FREQUENCY,
        lambda i: f"{rows.label(i)} passes {rows.rules[i]} with a ratio of {ratio_text(rows.ratio[i])}. {advice}",
        reporter.per_radio,
        worst=rows.ratio,
    )
    for evaluation in evaluations:
        for combination in evaluation.combinations:
            close = combination.sum_passes and combination.sum > LOW_MARGIN_RATIO + FLOAT_ERROR
            if close and combination.verdict is Verdict.PASS:
                source = combination.source
                message = (
                    f"{source.name} passes {evaluation.rules} with a sum of {ratio_text(combination.sum)}. {advice}"
                )
                reporter.findings.append(
                    Finding("low-margin", message, source.place, evaluation.product.name, rules=(evaluation.rules,))
                )


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    _check_distances(reporter, rows)
    _check_rounding(reporter, rows)
    _check_standing(reporter, evaluations)
    _check_margins(reporter, rows, evaluations)
    for evaluation in evaluations:
        if evaluation.rule_set and evaluation.rule_set.superseded:
            place = reporter.inputs.place(schema.RULES, rows.channels, evaluation.rows.start)
            reporter.findings.append(
                Finding(
                    "superseded-rules",
                    evaluation.rule_set.superseded,
                    place,
                    evaluation.product.name,
                    rules=(evaluation.rules,),
                )
            )
