"""Calculates powers, standalone verdicts, margins and sums from the values. It reads no text, and knows of no doubt."""

from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.advice import row_advice
from rfbatch.assessment.antenna_limits import with_highest_gains
from rfbatch.assessment.editions import with_editions_advised
from rfbatch.assessment.evaluations import evaluate
from rfbatch.assessment.forcing import with_methods_advised
from rfbatch.assessment.missing import report_missing_values
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.common.findings import Place
from rfbatch.common.verdicts import Verdict
from rfbatch.reading import Source
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS


def _with_errors(product: Product) -> list[Evaluation]:
    return [Evaluation(product, RULE_SETS[id]) for id in product.rules] or [Evaluation(product, None)]


# Outside a method's range the arithmetic gives NaN by design, and NaN never passes.
@np.errstate(all="ignore")
def assess(source: Source) -> Assessment:
    """Assess all products of a file together. An error in one variant of a product stops the whole product."""
    if (inputs := source.inputs) is None:
        unread = Product(source.path.stem, Place(), rules=())
        return Assessment(source.path, source.sha256, _with_errors(unread), source.findings)
    findings = source.findings + report_missing_values(inputs)
    at_fault = {finding.product for finding in findings if finding.severity == "error"}
    is_sound = np.array([None not in at_fault and product.name not in at_fault for product in inputs.products])
    inputs, limits = with_highest_gains(inputs, is_sound)
    rows, by_product = evaluate(inputs.products, inputs.channels, is_sound)
    evaluations = [each for product in inputs.products for each in by_product.get(product) or _with_errors(product)]
    evaluations, by_method = with_methods_advised(evaluations, rows, inputs.products) if rows else (evaluations, {})
    not_passing = np.flatnonzero(rows.verdict != Verdict.PASS).tolist() if rows else []
    return Assessment(
        source.path,
        source.sha256,
        with_editions_advised(evaluations, inputs),
        findings,
        rows,
        sheet=inputs.tables[schema.CHANNELS].layout.sheet.name,
        advice={row: by_method.get(row) or row_advice(rows, row) for row in not_passing if rows},
        antenna_limits=limits,
        source=replace(source, inputs=inputs),
    )
