"""A product that needs an evaluation under one edition of the rules may pass under another that is still accepted."""

from dataclasses import replace

import numpy as np

from rfbatch.assessment.evaluations import evaluate
from rfbatch.assessment.results import Evaluation
from rfbatch.common.verdicts import Verdict
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.rules import RULE_SETS

# By a regulator's present edition, the earlier one under which a product may still be filed.
STILL_ACCEPTED = {each.regulator: id for id, each in RULE_SETS.items() if id != each.regulator and not each.superseded}


def _advised(evaluation: Evaluation) -> Evaluation:
    id = STILL_ACCEPTED[str(evaluation.rules)]
    advice = (
        f"{evaluation.advice} These values pass under {id} ({RULE_SETS[id].edition}), which is still in use. "
        f"If your certification body accepts it, type {id} instead of {evaluation.rules} under Rules."
    )
    return replace(evaluation, advice=advice)


def with_editions_advised(evaluations: list[Evaluation], inputs: Inputs) -> list[Evaluation]:
    """Return the evaluations, with further advice where all uses of the product pass under the earlier edition."""
    wanted = [each for each in evaluations if each.verdict is Verdict.EVALUATE and each.rules in STILL_ACCEPTED]
    if not (names := {(each.product.name, each.rules) for each in wanted}):
        return evaluations
    refiled = [
        replace(product, rules=tuple(STILL_ACCEPTED[id] for id in product.rules if (product.name, id) in names))
        for product in inputs.products
    ]
    _, earlier = evaluate(refiled, inputs.channels, np.ones(len(refiled), dtype=bool))
    failing = {product.name for product, own in earlier.items() if any(e.verdict is not Verdict.PASS for e in own)}
    advised = {each: _advised(each) for each in wanted if each.product.name not in failing}
    return [advised.get(each, each) for each in evaluations]
