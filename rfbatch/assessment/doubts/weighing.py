"""This module evaluates the stricter reading beside the documented one, and says what follows for each doubt."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rfbatch.assessment.doubts.doubt import Doubt, Reading, ReadingResult
from rfbatch.assessment.doubts.frequencies import IN_GIGAHERTZ
from rfbatch.assessment.doubts.stricter import stricter_reading
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows, standalone_rows
from rfbatch.common.arrays import Floats
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import ratio_text
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product

# The result of a reading that the text itself rules out. It is reported as a note, which a stored key still matches.
RULED_OUT = ReadingResult(True)


@dataclass(frozen=True)
class Weighed:
    rows: Rows
    evaluations: dict[Product, list[Evaluation]]
    findings: list[Finding]


def result_of(evaluations: list[Evaluation]) -> ReadingResult:
    worst = max(evaluations, key=lambda each: (each.verdict, np.nan_to_num(each.highest)))
    return ReadingResult(worst.verdict is Verdict.PASS, worst.highest, worst.rules or "")


def finding_on(doubt: Doubt, code: str, inputs: Inputs, results: str = "") -> Finding:
    """Return the doubt as a finding. Its key does not depend on `results`, which other doubts may change."""
    question, asked, read = doubt.question, doubt.question.cause, doubt.reading.cause
    results = results or f"The stricter reading is with {doubt.reading.stricter}."
    place, *others = dict.fromkeys(question.places)
    cause = Cause(
        asked.kind,
        {**asked.facts, "reading": read.kind, **read.facts},
        channel_rows=tuple(np.unique(inputs.channels.channel_row[doubt.rows]).tolist()),
        released={**asked.released, **read.released},
    )
    message, product = f"{question.text} {results} {question.correction}", inputs.products[doubt.product]
    return Finding(code, message, place, product.name, also_at=tuple(others), cause=cause)


def _both_results(reading: Reading, where: str, shown: ReadingResult, stricter: ReadingResult, has_others: bool) -> str:
    def ratio(result: ReadingResult) -> str:
        return f"{ratio_text(result.highest)}{f' ({result.rules})' if stricter.rules != shown.rules else ''}"

    as_shown = f"With {reading.shown}, as shown" if reading.shown else "As shown"
    first = f"{as_shown}, the highest exposure ratio{where} is {ratio(shown)}."
    second = f"With {reading.stricter}{', and the stricter readings of the other doubts,' if has_others else ''} it"
    if math.isnan(stricter.highest):
        return f"{first} {second} cannot be computed."
    fails = "which does not pass" if stricter.highest > 1 else "but a channel or combination then needs an evaluation"
    return f"{first} {second} is {ratio(stricter)}, {'which also passes' if stricter.passes else fails}."


def _changes_nothing(shown: list[Evaluation], stricter: list[Evaluation], rows: Rows) -> bool:
    """Return whether the stricter reading has the same rule sets, rows, ratios and sums as the documented one."""

    def sums(evaluation: Evaluation) -> list[float]:
        return sorted({round(each.sum, 9) for each in evaluation.combinations})

    if [(len(each.rows), sums(each)) for each in shown] != [(len(each.rows), sums(each)) for each in stricter]:
        return False
    own = slice(shown[0].rows.start, shown[-1].rows.stop)
    return bool(np.allclose(rows.ratio[own], rows.stricter_ratio[own], rtol=1e-9, atol=0))


def _with_stricter_headroom(rows: Rows, stricter: Rows) -> Rows:
    """Return the rows with the smaller margins of the two readings."""
    positions = pd.MultiIndex.from_arrays([stricter.input_row, stricter.rules]).get_indexer(
        pd.MultiIndex.from_arrays([rows.input_row, rows.rules])
    )
    other, own = stricter[positions], rows.headroom

    def where_read(values: Floats, otherwise: Floats) -> Floats:
        return np.where(positions >= 0, values, otherwise)

    power_dbm = rows.powers.tune_up_dbm + other.headroom.max_power_dbm - other.powers.tune_up_dbm
    gain_dbi = rows.powers.gain_dbi + other.headroom.max_gain_dbi - other.powers.gain_dbi
    headroom = replace(
        own,
        max_power_dbm=where_read(np.minimum(own.max_power_dbm, power_dbm), own.max_power_dbm),
        max_gain_dbi=where_read(np.minimum(own.max_gain_dbi, gain_dbi), own.max_gain_dbi),
        min_distance_cm=where_read(np.maximum(own.min_distance_cm, other.headroom.least_cm), own.min_distance_cm),
        manual_cm=where_read(np.maximum(own.manual_cm, other.headroom.manual_cm), own.manual_cm),
    )
    return replace(rows, headroom=headroom, stricter_ratio=where_read(other.ratio, rows.stricter_ratio))


def weigh(inputs: Inputs, rows: Rows, shown: dict[Product, list[Evaluation]], doubts: list[Doubt]) -> Weighed:
    """Weigh the doubts that are not accepted, of the products that have results."""
    notes = [
        replace(finding_on(doubt, "other-reading", inputs, "The results do not use it."), is_harmless=True)
        for doubt in doubts
        if doubt.result is RULED_OUT
    ]
    doubts = [doubt for doubt in doubts if doubt.result is not RULED_OUT]
    to_evaluate = [doubt for doubt in doubts if doubt.result is None]
    counts = np.bincount([doubt.product for doubt in to_evaluate], minlength=len(inputs.products))
    stricter: dict[int, list[Evaluation]] = {}
    if to_evaluate:
        products, channels = stricter_reading(inputs, to_evaluate)
        stricter_rows = standalone_rows(products, channels, counts > 0)
        assert stricter_rows
        by_product = evaluate_products(products, stricter_rows)
        stricter = {index: by_product[product] for index, product in enumerate(products) if counts[index]}
        rows = _with_stricter_headroom(rows, stricter_rows)

    questions = Counter(product for product, _ in {(doubt.product, id(doubt.reading)) for doubt in to_evaluate})
    unchanged = {i for i, own in stricter.items() if _changes_nothing(shown[inputs.products[i]], own, rows)}
    findings, in_doubt, withheld = notes, np.zeros(len(counts), dtype=bool), np.zeros(len(counts), dtype=bool)
    for doubt in doubts:
        product, result = inputs.products[doubt.product], doubt.result or result_of(stricter[doubt.product])
        in_doubt[doubt.product] = True
        withheld[doubt.product] |= not result.passes
        readings = _both_results(
            doubt.reading,
            product.where,
            result_of(shown[product]),
            result,
            not doubt.result and questions[doubt.product] > 1,
        )
        finding = finding_on(doubt, "other-reading" if result.passes else "open-question", inputs, readings)
        is_idle = doubt.result is None and (doubt.product in unchanged or doubt.question.cause.kind == IN_GIGAHERTZ)
        findings.append(replace(finding, is_harmless=result.passes and is_idle))
    names = {product.name for product, is_open in zip(inputs.products, withheld, strict=True) if is_open}
    withheld = np.array([product.name in names for product in inputs.products])  # in all of its variants
    rows = replace(rows, in_doubt=in_doubt[rows.channels.product], withheld=withheld[rows.channels.product])
    evaluations = evaluate_products(inputs.products, rows)
    for index, others in stricter.items():  # a manual's distance must hold for the stricter sums too
        distances = {each.rules: each.min_distance_cm for each in others}
        own = evaluations[inputs.products[index]]
        own[:] = [replace(e, min_distance_cm=float(np.maximum(e.min_distance_cm, distances[e.rules]))) for e in own]
    return Weighed(rows, evaluations, findings)
