"""Power chain, choice of method, sums, headroom and review checks. All products of a file go through as one table."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.advice import row_advice
from rfbatch.assessment.checks import review
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.missing import report_missing_figures
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import standalone_rows
from rfbatch.common.findings import SEVERITIES, Finding, Place
from rfbatch.common.verdicts import Verdict
from rfbatch.reading import Source
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS


def _with_errors(product: Product) -> list[Evaluation]:
    return [Evaluation(product, RULE_SETS[id]) for id in product.rules] or [Evaluation(product, None)]


def _tidied(findings: list[Finding]) -> list[Finding]:
    """Each once, the gravest first."""
    distinct = {(finding.product, finding.code, finding.place, finding.message): finding for finding in findings}
    return sorted(distinct.values(), key=lambda finding: SEVERITIES.index(finding.severity))


def assess(source: Source) -> Assessment:
    if (inputs := source.inputs) is None:
        unread = Product(source.path.stem, Place(), rules=())
        return Assessment(source.path, source.sha256, _with_errors(unread), source.findings)
    # Outside a method's range the arithmetic gives NaN by design, and NaN never passes.
    with np.errstate(all="ignore"):
        findings = source.findings + report_missing_figures(inputs)
        at_fault = {finding.product for finding in findings if finding.severity == "error"}
        sound = np.array([None not in at_fault and product.name not in at_fault for product in inputs.products])
        rows = standalone_rows(inputs.products, inputs.channels, sound)
        by_product = evaluate_products(inputs.products, rows) if rows else {}
        evaluations = [each for product in inputs.products for each in by_product.get(product) or _with_errors(product)]
        if not rows:
            return Assessment(source.path, source.sha256, evaluations, _tidied(findings))
        remarks, rechecks = review(inputs, rows, [evaluation for evaluation in evaluations if evaluation.rows])
        advice = {row: row_advice(rows, row) for row in np.flatnonzero(rows.verdict != Verdict.PASS).tolist()}
    sheet = inputs.tables[schema.CHANNELS].layout.sheet.name
    return Assessment(
        source.path, source.sha256, evaluations, _tidied(findings + remarks), rows, sheet, advice, rechecks
    )
