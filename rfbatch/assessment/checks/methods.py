"""Remarks on how the methods were applied, and on how well their figures are checked."""

from collections import defaultdict

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.service import service_room
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Finding
from rfbatch.common.verdicts import LOW_MARGIN_RATIO, Verdict
from rfbatch.common.wording import plain, quoted, ratio_text, round_up, significant
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules.exposure import FLOAT_ERROR, RADIAN_LENGTH_CM_MHZ, within
from rfbatch.rules.provisions import Standing

_SAME_DB = 1e-6


def _check_distances(reporter: Reporter, rows: Rows) -> None:
    channels = rows.channels
    for i, report in reporter.causes("distance-raised", rows.traits.distance_raised):
        report(
            schema.DISTANCE,
            f"The distance of {plain(channels.distance_cm[i])} cm is under 5 mm, so the threshold was computed at "
            "5 mm, as the rule says. Nothing needs to change.",
        )
    for i, report in reporter.causes("near-field", rows.traits.near_field, reporter.per_radio):
        report(
            schema.DISTANCE,
            f"{quoted(channels.radio[i])} is evaluated at {plain(channels.distance_cm[i])} cm, "
            "closer than λ/2π "
            f"({significant(RADIAN_LENGTH_CM_MHZ / channels.low_mhz[i])} cm at {plain(channels.low_mhz[i])} "
            "MHz), where the "
            "far-field formula may understate the fields. Keep that distance, or have the fields measured.",
        )


def _check_unused_densities(reporter: Reporter, rows: Rows) -> None:
    is_unused = ~np.isnan(rows.channels.measured_mw_cm2) & ~rows.traits.measured & ~rows.channels.near & ~rows.forced
    for i, report in reporter.causes("method-not-used", is_unused, reporter.per_radio, rows.rules_position):
        said = f"{rows.rules[i]} has no density limit for this row, so it was calculated as if nothing were measured."
        report(schema.MEASURED_DENSITY, said)


def _check_service_limits(reporter: Reporter, rows: Rows) -> None:
    service, channels = service_room(rows), rows.channels
    is_over = service.room_db < -_SAME_DB
    clauses = pd.factorize(service.limit)[0]
    for i, report in reporter.causes(
        "over-service-limit", is_over, reporter.per_radio, clauses, worst=-service.room_db
    ):
        limit = service.limit[i]
        report(
            schema.GAIN,
            f"{quoted(channels.mode[i] or channels.radio[i])} radiates {service.eirp_dbm[i]:.2f} dBm EIRP, "
            f"{round_up(-service.room_db[i]):.2f} dB over the {limit.text(channels.near[i])} of {limit.citation}. "
            "That changes no exposure verdict. Lower the gain or the power.",
        )
    is_unverified = np.array([bool(limit) and limit.standing is Standing.UNVERIFIED for limit in service.limit])
    decides = is_over | (channels.gain_is_max & (service.room_db < 0.01))
    for i, report in reporter.causes("unverified-rule", is_unverified & decides, clauses):
        said = f"The service limit of {service.limit[i].text(channels.near[i])} has not been checked"
        report(
            schema.RULES, f"{said} against the publication. Compare it with {service.limit[i].citation} before filing."
        )


def _check_rounding(reporter: Reporter, rows: Rows) -> None:
    by_rule = within(rows.extras["rounded"] / rows.limit)
    for i, report in reporter.causes(
        "rounding-decides",
        ~np.isnan(rows.extras["rounded"]) & (by_rule != within(rows.ratio)),
        rows.channels.radio_code,
        by_rule,
    ):
        report(
            schema.FREQUENCY,
            f"The value is {significant(rows.value[i])} unrounded but {rows.extras['rounded'][i]:.1f} as the KDB "
            "rounds "
            f"it, against {rows.limit[i]:.1f}; the verdict follows the KDB. "
            "Lower the power to be clear on both counts.",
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
        for _, report in reporter.causes("unverified-rule", where):
            report(schema.RULES, message)


def _check_margins(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    advice = "Check that the tune-up power and the gain are true maxima."
    for i, report in reporter.causes(
        "low-margin",
        (rows.verdict == Verdict.PASS) & ~rows.channels.gain_is_max & (rows.ratio > LOW_MARGIN_RATIO + FLOAT_ERROR),
        reporter.per_radio,
        worst=rows.ratio,
    ):
        report(
            schema.FREQUENCY,
            f"{rows.label(i)} passes {rows.rules[i]} with a ratio of {ratio_text(rows.ratio[i])}. {advice}",
        )
    for evaluation in evaluations:
        for combination in evaluation.combinations:
            close = combination.sum_passes and combination.sum > LOW_MARGIN_RATIO + FLOAT_ERROR
            is_filled = any(rows.channels.gain_is_max[term.row] for term in combination.terms)
            if close and not is_filled and combination.verdict is Verdict.PASS:
                source = combination.source
                message = (
                    f"{source.name} passes {evaluation.rules} with a sum of {ratio_text(combination.sum)}. {advice}"
                )
                reporter.findings.append(
                    Finding("low-margin", message, source.place, evaluation.product.name, rules=(evaluation.rules,))
                )


def check(reporter: Reporter, rows: Rows, evaluations: list[Evaluation]) -> None:
    _check_distances(reporter, rows)
    _check_unused_densities(reporter, rows)
    _check_service_limits(reporter, rows)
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
