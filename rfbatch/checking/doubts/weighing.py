"""Evaluates a stricter reading, and says what follows from it for each doubt.

A file may also be read without its struck-through cells, or with rows shared. That is assessed as a file of its own.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from rfbatch.assessment import assess
from rfbatch.assessment.evaluations import evaluate
from rfbatch.assessment.powers import powers_of
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.checking.doubts.finder import UNCOMPUTABLE, Doubt, Outcome, Reading
from rfbatch.checking.doubts.questions import Question, ask
from rfbatch.checking.doubts.stricter import stricter_reading
from rfbatch.checking.identities import radio_keys
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, quoted, ratio_text
from rfbatch.reading.formats.worksheet import cell_text
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.shared_radios import shared_rows
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.schema import MEASUREMENTS, RADIO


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
        failing = {each.rules for each in self.evaluations if each.verdict is not Verdict.PASS}
        return {each.rules for each in self.evaluations} - failing

    @property
    def figures(self) -> dict[object, float]:
        """By rule set and position, the verdict, the highest ratio of each radio and each total."""
        figures: dict[object, float] = {}
        for each in self.evaluations:
            figures[case := (each.rules, each.position)] = each.verdict
            figures |= {(case, radio.name): self.rows.ratio[radio.own].max() for radio in each.radios}
            figures |= {(case, frozenset(total.source.radios)): total.sum for total in each.combinations}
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


def _struck_cells(inputs: Inputs, _: dict[int, Results]) -> Iterator[tuple[int, Question, Reading]]:
    cells = defaultdict(list)
    for table in inputs.tables.values():
        layout, owners = table.layout, inputs.ownership.owners[table.schema]
        rows = dict(zip(layout.sheet.numbers, layout.sheet.rows, strict=True))
        for row, column in sorted(layout.sheet.struck):
            for product in range(len(inputs.products)) if row in layout.heading_rows else owners.get(row, ()):
                cells[product].append((layout.sheet.place(row, column), cell_text(rows[row].get(column, ""))))
    for index, own in cells.items():
        places, texts = zip(*own, strict=True)
        reading = Reading(Cause.of("emptied", texts=sorted(texts)), "those cells empty")
        yield index, ask(Cause("struck-through"), *places), reading


def _exposures(results: Results) -> list[str]:
    """Return one text for each distinct row, made of its radio's key and the values that decide its exposure."""
    channels = results.rows.channels[np.concatenate([each.rows for each in results.evaluations])]
    powers = powers_of(channels)
    columns = [channels.low_mhz, channels.high_mhz, channels.distance_cm, channels.duty_percent, channels.cable_loss_db]
    columns += [powers.tune_up_dbm, powers.gain_dbi, *(getattr(channels, column.key) for column in MEASUREMENTS)]
    values = (np.column_stack(columns).round(6) + 0.0).tolist()
    return sorted({f"{key} {own}" for key, own in zip(radio_keys(channels), values, strict=True)})


def _shared_rows(inputs: Inputs, others: dict[int, Results]) -> Iterator[tuple[int, Question, Reading]]:
    shared = shared_rows(inputs)
    for index, product in enumerate(inputs.products):
        if rows := [row for row in shared if product.name in row.others]:
            first, radios = rows[0], sorted({each.table.value(RADIO, each.row) for each in rows})
            owners, radio = listed(map(quoted, first.owners), most=3), first.table.value(RADIO, first.row)
            places = (each.place for each in rows)
            question = ask(Cause.of("shared-radio", radios=radios), *places, owners=owners, radio=radio)
            cause = Cause.of("shared-rows", rows=_exposures(others[index]) if index in others else [])
            yield index, question, Reading(cause, "that row")


def _with_lower_gains(shown: Assessment, other: Assessment) -> set[str]:
    """Return the products that would pass in the other reading only because a gain of max is lower there."""
    key = attrgetter("product", "rules", "radio", "mode")
    gains = {key(each): each.max_gain_dbi for each in shown.antenna_limits}
    return {each.product for each in other.antenna_limits if each.max_gain_dbi < gains.get(key(each), np.inf)}


def _by_variant_of(inputs: Inputs, results: dict[int, Results]) -> dict[int, Results]:
    """Return the results of another reading by the index of the same product and use in `inputs`."""
    by_use, found = defaultdict(list), dict[int, Results]()
    for evaluation, rows in ((each, rows) for evaluations, rows in results.values() for each in evaluations):
        by_use[evaluation.product.name, evaluation.product.use].append((evaluation, rows))
    for index, product in enumerate(inputs.products):
        for evaluation, rows in by_use[product.name, product.use]:
            if evaluation.rules in product.rules or evaluation.rules not in product.all_rules:
                found.setdefault(index, Results([], rows)).evaluations.append(evaluation)
    return found


def _asked(inputs: Inputs, doubt: Doubt) -> tuple[object, ...]:
    """Return what is equal for the same doubt in two readings, beginning with its product and use."""
    product = inputs.products[doubt.product]
    return product.name, product.use, doubt.question.cause.kind, doubt.question.places[:1]


def of_other_readings(
    assessment: Assessment, doubts: list[Doubt], open_doubts: Callable[[Assessment], list[Doubt]]
) -> Iterator[Doubt]:
    """Yield a doubt for each variant that is worse in another reading, or does not pass by a doubt of that one alone.

    `doubts` are those of the documented reading, and `open_doubts` finds those of another.
    """
    source, inputs, shown = assessment.source, assessment.inputs, shown_results(assessment)
    assert source
    asked = {_asked(inputs, doubt) for doubt in doubts}
    readings = ((source.without_struck, _struck_cells), (source.with_rows_shared, _shared_rows))
    for other, questions in ((assess(each), questions) for each, questions in readings if each):
        typed, stricter, further = shown_results(other), {}, defaultdict[object, list[Doubt]](list)
        if other.source and other.source.inputs:
            stricter = _by_variant_of(inputs, stricter_results(other.inputs, own := open_doubts(other)))
            for doubt in (each for each in own if _asked(other.inputs, each) not in asked):
                further[_asked(other.inputs, doubt)[:2]].append(doubt)
        typed, lower_gains = _by_variant_of(inputs, typed), _with_lower_gains(assessment, other)
        for index, question, reading in (each for each in questions(inputs, typed) if each[0] in shown):
            product, outcome = inputs.products[index], UNCOMPUTABLE
            if index in typed and product.name not in lower_gains:
                added = further[product.name, product.use]
                outcomes = [stricter.get(index, typed[index]).outcome, *(each.result for each in added if each.result)]
                outcome = max(outcomes, key=lambda each: each.verdict)
                loses_pass = added and shown[index].passing and outcome.verdict is not Verdict.PASS
                if not (loses_pass or typed[index].is_worse_than(shown[index])):
                    continue
            yield Doubt(index, question, reading, inputs.channels.rows_of(index), result=outcome)
