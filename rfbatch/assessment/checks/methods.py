"""Remarks on how the methods were applied, and on how well their figures are checked."""

from collections import defaultdict

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import Evaluation, channel_label
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import LOW_MARGIN_RATIO, Verdict
from rfbatch.common.wording import plain, quoted, ratio_text, significant
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import FLOAT_ERROR, RADIAN_LENGTH_CM_MHZ, within
from rfbatch.rules.provisions import Standing


def _check_distances(reporter: Reporter) -> None:
    rows = reporter.rows
    reporter.report(
        "distance-raised",
        rows["raised"],
        schema.DISTANCE,
        lambda i: (
            f"The distance of {plain(rows['distance_cm'][i])} cm is under 5 mm, so the threshold was computed at "
            "5 mm, as the rule says. Nothing needs to change."
        ),
        [],
    )
    reporter.report(
        "near-field",
        rows["near_field"],
        schema.DISTANCE,
        lambda i: (
            f"{quoted(rows['radio'][i])} is evaluated at {plain(rows['distance_cm'][i])} cm, closer than λ/2π "
            f"({significant(RADIAN_LENGTH_CM_MHZ / rows['low_mhz'][i])} cm at {plain(rows['low_mhz'][i])} "
            "MHz), where the "
            "far-field formula may understate the fields. Keep that distance, or have the fields measured."
        ),
        reporter.per_radio,
    )


def _check_rounding(reporter: Reporter) -> None:
    rows = reporter.rows
    by_rule = within(rows["rounded"] / rows["limit"])
    reporter.report(
        "rounding-decides",
        ~np.isnan(rows["rounded"]) & (by_rule != within(rows["ratio"])),
        schema.FREQUENCY,
        lambda i: (
            f"The value is {significant(rows['value'][i])} unrounded but {rows['rounded'][i]:.1f} as the KDB rounds "
            f"it, against {rows['limit'][i]:.1f}; the verdict follows the KDB. "
            "Lower the power to be clear on both counts."
        ),
        [rows["radio_code"], by_rule],
    )


def _check_standing(reporter: Reporter) -> None:
    rows = reporter.rows
    resting: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(len(rows["rules"]), dtype=bool))
    for id in set(rows["rules"].tolist()):
        rule_set, under = RULE_SETS[id], rows["rules"] == id
        for provision, bit in rule_set.provision_bits.items():
            if provision.standing is Standing.UNVERIFIED:
                resting[provision.figure, provision.citation] |= under & (rows["unverified"] & bit != 0)
    for (figure, citation), where in sorted(resting.items()):
        message = (
            f"The verdict rests on a figure that has not been checked against the publication: {figure[0].lower()}"
            f"{figure[1:]}. Compare it with {citation} before filing."
        )
        reporter.report("unverified-rule", where, schema.RULES, message, [])


def _check_margins(reporter: Reporter, evaluations: list[Evaluation]) -> None:
    rows, advice = reporter.rows, "Check that the tune-up power and the gain are true maxima."
    reporter.report(
        "low-margin",
        (rows["verdict"] == Verdict.PASS) & (rows["ratio"] > LOW_MARGIN_RATIO + FLOAT_ERROR),
        schema.FREQUENCY,
        lambda i: (
            f"{channel_label(rows, i)} passes {rows['rules'][i]} with a ratio of "
            f"{ratio_text(rows['ratio'][i])}. {advice}"
        ),
        reporter.per_radio,
        worst=rows["ratio"],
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


def check(reporter: Reporter, evaluations: list[Evaluation]) -> None:
    _check_distances(reporter)
    _check_rounding(reporter)
    _check_standing(reporter)
    _check_margins(reporter, evaluations)
    for evaluation in evaluations:
        if evaluation.rule_set and evaluation.rule_set.superseded:
            place = reporter.inputs.place(schema.RULES, reporter.rows, evaluation.rows.start)
            reporter.findings.append(
                Finding(
                    "superseded-rules",
                    evaluation.rule_set.superseded,
                    place,
                    evaluation.product.name,
                    rules=(evaluation.rules,),
                )
            )
