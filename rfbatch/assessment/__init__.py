"""Power chain, choice of method, sums, headroom and review checks. All products of a file go through as one table."""

from pathlib import Path

import numpy as np

from rfbatch import schema
from rfbatch.assessment.advice import add_row_advice
from rfbatch.assessment.checks import review
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.power import add_powers
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import report_missing_figures, standalone_rows
from rfbatch.common.arrays import take
from rfbatch.common.findings import SEVERITIES, Finding
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS


def _with_errors(product: Product) -> list[Evaluation]:
    return [Evaluation(product, RULE_SETS[id]) for id in product.rules] or [Evaluation(product, None)]


def _tidied(findings: list[Finding]) -> list[Finding]:
    """Each once, the gravest first."""
    distinct = {(finding.product, finding.code, finding.place, finding.message): finding for finding in findings}
    return sorted(distinct.values(), key=lambda finding: SEVERITIES.index(finding.severity))


def assess(path: Path, inputs: Inputs) -> Assessment:
    assessment = Assessment(path, inputs.sha256, [], list(inputs.findings))
    evaluations: dict[Product, list[Evaluation]] = {}
    # Outside a method's range the arithmetic gives NaN by design, and NaN never passes.
    with np.errstate(all="ignore"):
        if inputs.rows:
            add_powers(inputs.rows)
            assessment.findings += report_missing_figures(inputs)
            at_fault = {finding.product for finding in assessment.findings if finding.severity == "error"}
            sound = np.array([None not in at_fault and product.name not in at_fault for product in inputs.products])
            if (usable := sound[inputs.rows["product"]]).any():
                rows = standalone_rows(inputs.products, inputs.rows if usable.all() else take(inputs.rows, usable))
                add_row_advice(rows)
                evaluations = evaluate_products(inputs.products, rows)
                assessment.rows, assessment.sheet = rows, inputs.tables[schema.CHANNELS].layout.sheet.name
        assessment.evaluations = [
            evaluation
            for product in inputs.products
            for evaluation in evaluations.get(product) or _with_errors(product)
        ]
        if evaluations:
            assessment.findings += review(inputs, assessment)
    assessment.findings = _tidied(assessment.findings)
    return assessment
