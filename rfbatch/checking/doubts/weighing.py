"""Evaluates a stricter reading, and says what follows from it for each doubt."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfbatch.assessment.evaluations import evaluate
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.doubts.doubt import Doubt, Outcome
from rfbatch.checking.doubts.stricter import stricter_reading
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import ratio_text
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.rules.exposure import FLOAT_ERROR


class Results(NamedTuple):
    """The results of one variant of a product under one reading."""

    evaluations: list[Evaluation]
    rows: Rows

    @property
    def outcome(self) -> Outcome:
        worst = max(self.evaluations, key=lambda each: (each.verdict, np.nan_to_num(each.highest)))
        return Outcome(worst.verdict, worst.highest)

    @property
    def passing(self) -> set[str | None]:
        return {each.rules for each in self.evaluations if each.verdict is Verdict.PASS}

    @property
    def figures(self) -> dict[object, float]:
        """By rule set, the verdict, the highest ratio of each radio and each total."""
        figures: dict[object, float] = {}
        for each in self.evaluations:
            figures[each.rules] = each.verdict
            figures |= {(each.rules, radio.name): self.rows.ratio[radio.own].max() for radio in each.radios}
            figures |= {(each.rules, frozenset(total.source.radios)): total.sum for total in each.combinations}
        return {key: math.inf if math.isnan(figure) else figure for key, figure in figures.items()}

    def is_worse_than(self, other: "Results") -> bool:
        others = other.figures
        return any(figure > others.get(key, -1) * (1 + FLOAT_ERROR) for key, figure in self.figures.items())


def shown_results(assessment: Assessment) -> dict[int, Results]:
    """Return the results of each variant that has any, by its index."""
    results: dict[int, Results] = {}
    for each in assessment.evaluations:
        if (rows := assessment.rows) and each.rows:
            index = int(rows.channels.product[each.rows.start])
            results.setdefault(index, Results([], rows)).evaluations.append(each)
    return results


def stricter_results(inputs: Inputs, doubts: list[Doubt]) -> dict[int, Results]:
    """Return the results of each variant that has a doubt, under the stricter readings of all its doubts at once."""
    if not (doubts := [doubt for doubt in doubts if doubt.result is None]):
        return {}
    is_wanted = np.bincount([doubt.product for doubt in doubts], minlength=len(inputs.products)) > 0
    products, channels = stricter_reading(inputs, doubts)
    rows, evaluations = evaluate(products, channels, is_wanted)
    assert rows
    return {index: Results(evaluations[products[index]], rows) for index in np.flatnonzero(is_wanted).tolist()}


def consequence(words: str, outcome: Outcome) -> str:
    """Return the sentence that says what becomes of a product with a stricter reading."""
    if outcome.verdict is Verdict.ERROR:
        return "So a PASS cannot be shown."
    does = {Verdict.PASS: "passes", Verdict.EVALUATE: "needs an evaluation", Verdict.FAIL: "fails"}[outcome.verdict]
    ratio = "" if math.isnan(outcome.highest) else f" (exposure ratio {ratio_text(outcome.highest)})"
    return f"With {words}, the product {does}{ratio}."


def finding_on(doubt: Doubt, code: str, inputs: Inputs, result: str = "") -> Finding:
    """Return the doubt as a finding. Its key does not depend on `result`, which other doubts may change."""
    question, asked, read = doubt.question, doubt.question.cause, doubt.reading.cause
    place, *others = dict.fromkeys(question.places)
    numbers = tuple(np.unique(inputs.channels.channel_row[doubt.rows]).tolist())
    cause = Cause(asked.kind, {**asked.facts, "reading": read.kind, **read.facts}, numbers)
    message = f"{question.text} {result} {question.correction}" if result else question.text
    return Finding(code, message, place, inputs.products[doubt.product].name, also_at=tuple(others), cause=cause)


def weigh(inputs: Inputs, shown: dict[int, Results], doubts: list[Doubt]) -> Iterator[tuple[Finding, Doubt]]:
    """Yield a finding for each doubt. It is only a note where the stricter reading changes no result."""
    stricter = stricter_results(inputs, doubts)
    unchanged = {index for index, results in stricter.items() if not results.is_worse_than(shown[index])}
    counts = Counter(product for product, _ in {(d.product, id(d.reading)) for d in doubts if d.result is None})
    for doubt in doubts:
        index, outcome = doubt.product, doubt.result or stricter[doubt.product].outcome
        others = " and the other doubts" * (doubt.result is None and counts[index] > 1)
        result = consequence(f"{doubt.reading.words}{others}{inputs.products[index].where}", outcome)
        passes = outcome.verdict is Verdict.PASS
        is_moot = doubt.question.is_minor and (passes or not shown[index].passing)
        finding = finding_on(doubt, "other-reading" if passes or is_moot else "open-question", inputs, result)
        yield replace(finding, is_note=is_moot or (passes and doubt.result is None and index in unchanged)), doubt
