"""A product that needs an evaluation under one edition of the rules may pass under another that is still accepted."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import standalone_rows
from rfbatch.common.verdicts import Verdict
from rfbatch.reading import Source
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS

# By a regulator's present edition, the earlier one under which a product may still be filed.
STILL_ACCEPTED = {each.regulator: id for id, each in RULE_SETS.items() if id != each.regulator and not each.superseded}


def _earlier(ids: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(STILL_ACCEPTED.get(id, id) for id in ids))


def _refiled(product: Product) -> Product:
    stated = {column: _earlier(ids) for column, ids in product.settings.items() if column is schema.RULES}
    return replace(
        product,
        rules=_earlier(product.rules),
        all_rules=_earlier(product.all_rules),
        settings=product.settings | stated,
    )


def under_earlier_editions(source: Source, names: Collection[str]) -> Source:
    """Return the file as it would be read if these products named the earlier editions under Rules."""
    if source.inputs is None:
        return source
    products = [_refiled(product) if product.name in names else product for product in source.inputs.products]
    without_struck = source.without_struck and under_earlier_editions(source.without_struck, names)
    widened = source.widened and under_earlier_editions(source.widened, names)
    inputs = replace(source.inputs, products=products)
    return replace(source, inputs=inputs, without_struck=without_struck, widened=widened)


def may_pass_earlier(assessment: Assessment, inputs: Inputs) -> set[str]:
    """Return the products that need an evaluation, but pass under an earlier edition if their doubts are ignored."""
    needs_evaluation = {
        (result.name, result.rules)
        for result in assessment.results
        if result.rules in STILL_ACCEPTED and result.verdict is Verdict.EVALUATE
    }
    if not needs_evaluation:
        return set()
    products = [
        replace(
            product, rules=tuple(STILL_ACCEPTED[id] for id in product.rules if (product.name, id) in needs_evaluation)
        )
        for product in inputs.products
    ]
    rows = standalone_rows(products, inputs.channels, np.ones(len(products), dtype=bool))
    evaluations = [each for own in evaluate_products(products, rows).values() for each in own] if rows else []
    failing = {each.product.name for each in evaluations if each.verdict is not Verdict.PASS}
    # A gain of max is not found here, so only the full assessment can judge its product.
    failing -= {products[index].name for index in inputs.channels.product[inputs.channels.gain_is_max].tolist()}
    return {name for name, _ in needs_evaluation} - failing


def with_editions_advised(assessment: Assessment, earlier: Assessment) -> Iterator[Evaluation]:
    """Yield the evaluations, with further advice where the product passes in `earlier`."""
    passing = {(result.name, result.rules) for result in earlier.results if result.verdict is Verdict.PASS}
    for each in assessment.evaluations:
        id = STILL_ACCEPTED.get(each.rules or "")
        if id and each.verdict is Verdict.EVALUATE and (each.product.name, id) in passing:
            advice = (
                f"{each.advice} The product passes under {id} ({RULE_SETS[id].edition}), which laboratories still "
                f"file under. Ask your certification body, and then type {id} instead of {each.rules} under Rules."
            )
            yield replace(each, advice=advice)
        else:
            yield each
