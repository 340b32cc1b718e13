"""A remark never changes a verdict. It gets a warning if a product that passes would not pass with it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from rfbatch.checking.accepting import Accepted
from rfbatch.checking.doubts import labels
from rfbatch.checking.doubts.finder import Doubt, Finder
from rfbatch.checking.doubts.weighing import Results, consequence, stricter_results
from rfbatch.checking.texts.cells import TextGroup
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.joining.inputs import Inputs


def _disagreements(
    inputs: Inputs, shown: dict[int, Results], doubts: list[Doubt]
) -> Iterator[tuple[list[Doubt], Results]]:
    """Yield the doubts of each remark that alone takes a PASS from a variant, with that variant's results."""
    remarks: dict[int, dict[object, list[Doubt]]] = defaultdict(lambda: defaultdict(list))
    for doubt in doubts:
        remarks[doubt.product][doubt.question.places[0].sheet, doubt.question.cause.facts["text"]].append(doubt)
    with_all = stricter_results(inputs, doubts)
    at_risk = [remarks[index].values() for index, own in with_all.items() if shown[index].passing - own.passing]
    # Each evaluation takes one remark of every variant. A lone remark has been evaluated already.
    for batch in (list(filter(None, each)) for each in zip_longest(*at_risk)):
        several = [doubt for own in batch if len(remarks[own[0].product]) > 1 for doubt in own]
        results = with_all | stricter_results(inputs, several)
        for own in (own for own in batch if shown[own[0].product].passing - results[own[0].product].passing):
            yield own, results[own[0].product]


def _warning(inputs: Inputs, doubts: list[Doubt], results: Results, product_count: int = 1) -> Finding:
    product, question = inputs.products[doubts[0].product], doubts[0].question
    text, words = question.cause.facts["text"], listed(dict.fromkeys(doubt.reading.words for doubt in doubts))
    said = f"{question.text} {consequence(words + product.where, results.outcome)}"
    if product_count > 1:
        said = f"This remark says {quoted(text)}. With {words}, {product_count} products do not pass."
    cause = Cause.of("remark", text=text)
    return Finding("remark-disagrees", f"{said} {question.correction}", question.places[0], product.name, cause=cause)


def check(inputs: Inputs, shown: dict[int, Results], remarks: list[TextGroup], accepted: Accepted) -> Iterator[Finding]:
    """Yield one warning for each cell, however many products share it, and a note for each that has accepted it."""
    finder = Finder(inputs)
    labels.find(finder, [group for group in remarks if group.cells], are_remarks=True)
    doubts = [doubt for doubt in finder.doubts if doubt.product in shown and shown[doubt.product].passing]
    by_cell: dict[Place, dict[str, tuple[list[Doubt], Results]]] = defaultdict(dict)
    for own, results in _disagreements(inputs, shown, doubts):
        if (finding := accepted.applied(_warning(inputs, own, results), own)).reason:
            yield finding
        else:
            by_cell[finding.place].setdefault(str(finding.product), (own, results))
    for by_product in by_cell.values():
        finding = accepted.applied(_warning(inputs, *next(iter(by_product.values())), len(by_product)))
        yield replace(finding, product=None, shared_by=tuple(by_product)) if len(by_product) > 1 else finding
