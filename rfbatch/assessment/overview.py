"""The results in brief: a line per product and rule set, and the rows that stand for the others."""

from collections import Counter, defaultdict

import numpy as np

from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.assessment.standalone import Rows, worst_in_runs
from rfbatch.common.findings import SEVERITIES, Finding
from rfbatch.common.outcomes import ProductLine
from rfbatch.common.verdicts import Verdict

_ANY_RULES = ""


def product_lines(assessment: Assessment, results: list[ProductResult]) -> list[ProductLine]:
    """A finding on the whole file counts for each product."""
    counts: dict[str | None, Counter[tuple[str | None, str]]] = defaultdict(Counter)
    for finding in assessment.findings:
        counts[finding.product].update((rules, finding.severity) for rules in finding.rules or (_ANY_RULES,))
    first_errors: dict[str | None, Finding] = {
        f.product: f for f in reversed(assessment.findings) if f.severity == "error"
    }
    lines = []
    for result in results:
        evaluation, name = result.worst, result.name
        use = f"{evaluation.product.use}: " if len(result.uses) > 1 and evaluation.product.use else ""
        remark = evaluation.advice and use + evaluation.advice
        own = counts[name] + counts[None]
        if evaluation.verdict is Verdict.ERROR:
            error = first_errors.get(name) or first_errors[None]
            remark = f"{error.place}: {error.message}".removeprefix(": ")
        lines.append(
            ProductLine(
                name,
                evaluation.rules,
                evaluation.verdict,
                result.worst_ratio,
                result.worst_sum,
                result.min_distance_cm,
                assessment.rows.label(evaluation.worst_row)
                if assessment.rows and evaluation.worst_row is not None
                else "",
                remark,
                *(own[evaluation.rules, severity] + own[_ANY_RULES, severity] for severity in SEVERITIES),
            )
        )
    return lines


def worst_per_mode(rows: Rows, own: range) -> list[int]:
    """The worst row of each radio, mode, antenna and method, in the order of their first rows."""
    groups: dict[tuple[object, ...], list[int]] = {}
    keys = (rows.channels.radio, rows.channels.mode, rows.channels.antenna, rows.channels.radio_row, rows.method_id)
    for row in own:
        groups.setdefault(tuple(key[row] for key in keys), []).append(row)
    return [
        group[worst_in_runs(rows.verdict[group], rows.ratio[group], np.zeros(1, int))[0]] for group in groups.values()
    ]
