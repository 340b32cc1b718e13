"""This module evaluates the stricter reading beside the documented one, and says what follows for each doubt."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch.assessment.doubts.doubt import Doubt, Reading, ReadingResult
from rfbatch.assessment.doubts.stricter import stricter_reading
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.headroom import Headroom
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows, standalone_rows
from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.frozen import frozen
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import ratio_text
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product

# The result of a reading that the text itself rules out. It is reported as a note, which a stored key still matches.
RULED_OUT = ReadingResult(True)


@frozen
class Weighed:
    rows: Rows
    evaluations: dict[Product, list[Evaluation]]
    findings: list[Finding]


def result_of(evaluations: list[Evaluation]) -> ReadingResult:
    worst = max(evaluations, key=lambda each: (each.verdict, np.nan_to_num(each.highest)))
    return ReadingResult(
        worst.verdict is Verdict.PASS, worst.highest, worst.rules or "", any(each.withheld for each in evaluations)
    )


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


def _outcome(shown: ReadingResult, stricter: ReadingResult) -> str:
    if stricter.passes:
        return "which also passes" if shown.passes else "which passes"
    if stricter.highest > 1:
        return "which does not pass"
    if stricter.is_withheld:
        return "but another finding then keeps the product from passing"
    return f"but a channel or combination {'then' if shown.passes else 'still'} needs an evaluation"


def _both_results(reading: Reading, where: str, shown: ReadingResult, stricter: ReadingResult, has_others: bool) -> str:
    def ratio(result: ReadingResult) -> str:
        return f"{ratio_text(result.highest)}{f' ({result.rules})' if stricter.rules != shown.rules else ''}"

    as_shown = f"With {reading.shown}, as shown" if reading.shown else "As shown"
    first = f"{as_shown}, the highest exposure ratio{where} is {ratio(shown)}."
    second = f"With {reading.stricter}{', and the stricter readings of the other doubts,' if has_others else ''} it"
    if math.isnan(stricter.highest):
        return f"{first} {second} cannot be computed."
    value = "stays the same" if ratio(stricter) == ratio(shown) else f"is {ratio(stricter)}"
    return f"{first} {second} {value}, {_outcome(shown, stricter)}."


def _changes_nothing(shown: list[Evaluation], stricter: list[Evaluation], rows: Rows) -> bool:
    """Return whether the stricter reading leaves the rule sets, the sums and each radio's highest ratio as they are."""

    def sums(evaluation: Evaluation) -> list[float]:
        return sorted({round(each.sum, 9) for each in evaluation.combinations})

    if [(len(each.rows), sums(each)) for each in shown] != [(len(each.rows), sums(each)) for each in stricter]:
        return False
    radios = [radio.own for each in shown for radio in each.radios]
    return all(math.isclose(rows.ratio[own].max(), rows.stricter_ratio[own].max(), rel_tol=1e-9) for own in radios)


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


def _with_own_headroom(tightened: Rows, shown: Rows, where: Bools) -> Rows:
    """Return the rows with the margins of the documented reading where the doubts change no result."""
    both = Headroom.concatenated([tightened.headroom, shown.headroom])
    return replace(tightened, headroom=both[np.arange(len(shown)) + len(shown) * where])


def _evaluate_stricter(inputs: Inputs, rows: Rows, doubts: list[Doubt]) -> tuple[Rows, dict[int, list[Evaluation]]]:
    """Return the rows with their stricter margins, and the stricter evaluations of each product that has a doubt."""
    if not doubts:
        return rows, {}
    is_wanted = np.bincount([doubt.product for doubt in doubts], minlength=len(inputs.products)) > 0
    products, channels = stricter_reading(inputs, doubts)
    stricter_rows = standalone_rows(products, channels, is_wanted)
    assert stricter_rows
    by_product = evaluate_products(products, stricter_rows)
    evaluations = {index: by_product[product] for index, product in enumerate(products) if is_wanted[index]}
    return _with_stricter_headroom(rows, stricter_rows), evaluations


def _findings(
    inputs: Inputs,
    shown: dict[Product, list[Evaluation]],
    stricter: dict[int, list[Evaluation]],
    unchanged: set[int],
    doubts: list[Doubt],
) -> Iterator[Finding]:
    """Yield a finding for each doubt. It is only a note where the stricter reading changes no result."""
    readings = {(doubt.product, id(doubt.reading)) for doubt in doubts if doubt.result is None}
    counts = Counter(product for product, _ in readings)
    for doubt in doubts:
        product, is_evaluated = inputs.products[doubt.product], doubt.result is None
        result, has_others = (
            doubt.result or result_of(stricter[doubt.product]),
            is_evaluated and counts[doubt.product] > 1,
        )
        results = _both_results(doubt.reading, product.where, result_of(shown[product]), result, has_others)
        is_moot = doubt.question.is_faint and (
            result.passes or not any(each.verdict is Verdict.PASS for each in shown[product])
        )
        is_idle = is_evaluated and result.passes and doubt.product in unchanged
        finding = finding_on(doubt, "other-reading" if result.passes or is_moot else "open-question", inputs, results)
        yield replace(finding, is_harmless=is_moot or is_idle)


def _with_longer_distances(shown: list[Evaluation], stricter: list[Evaluation]) -> list[Evaluation]:
    """Return the evaluations with a minimum separation distance that holds for the stricter sums too."""
    distances = {each.rules: each.min_distance_cm for each in stricter}
    return [
        replace(each, min_distance_cm=float(np.maximum(each.min_distance_cm, distances[each.rules]))) for each in shown
    ]


def weigh(inputs: Inputs, rows: Rows, shown: dict[Product, list[Evaluation]], doubts: list[Doubt]) -> Weighed:
    """Weigh the doubts that are not accepted, of the products that have results."""
    notes = [
        replace(finding_on(doubt, "other-reading", inputs, "The results do not use it."), is_harmless=True)
        for doubt in doubts
        if doubt.result is RULED_OUT
    ]
    doubts = [doubt for doubt in doubts if doubt.result is not RULED_OUT]
    tightened, stricter = _evaluate_stricter(inputs, rows, [doubt for doubt in doubts if doubt.result is None])
    unchanged = [i for i, own in stricter.items() if _changes_nothing(shown[inputs.products[i]], own, tightened)]
    rows = _with_own_headroom(tightened, rows, np.isin(rows.channels.product, unchanged))
    findings = list(_findings(inputs, shown, stricter, set(unchanged), doubts))
    open_products = {finding.product for finding in findings if finding.code == "open-question"}
    withheld = np.array([product.name in open_products for product in inputs.products])  # in all of its variants
    in_doubt = np.isin(rows.channels.product, [doubt.product for doubt in doubts])
    rows = replace(rows, in_doubt=in_doubt, withheld=withheld[rows.channels.product])
    evaluations = evaluate_products(inputs.products, rows)
    for index, others in stricter.items():
        evaluations[inputs.products[index]] = _with_longer_distances(evaluations[inputs.products[index]], others)
    return Weighed(rows, evaluations, findings + notes)
