"""Struck-through cells count, and the file must pass without them too."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.weighing import result_of
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.reading.formats.worksheet import cell_text
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product


def _struck_cells(inputs: Inputs) -> dict[int, list[tuple[Place, str]]]:
    cells = defaultdict(list)
    for table in inputs.tables.values():
        layout, owners = table.layout, inputs.ownership.owners[table.schema]
        rows = dict(zip(layout.sheet.numbers, layout.sheet.rows, strict=True)) if layout.sheet.struck else {}
        for row, column in sorted(layout.sheet.struck):
            for product in range(len(inputs.products)) if row in layout.heading_rows else owners.get(row, ()):
                cells[product].append((layout.sheet.place(row, column), cell_text(rows[row].get(column, ""))))
    return cells


def _severity(evaluations: list[Evaluation], rows: Rows) -> list[float]:
    """Return values that each grow as the product gets worse."""
    ratios = sum(float(np.nansum(rows.ratio[each.rows.start : each.rows.stop])) for each in evaluations)
    sums = np.nansum([combination.sum for each in evaluations for combination in each.combinations])
    return [max(each.computed_verdict for each in evaluations), max(each.highest for each in evaluations), ratios, sums]


def struck_doubts(
    inputs: Inputs, rows: Rows, evaluations: dict[Product, list[Evaluation]], without: Assessment
) -> Iterator[Doubt | Finding]:
    """Yield a doubt for each product with such cells, or a note where the product is no worse without them."""
    others = defaultdict(list)
    for evaluation in without.evaluations:
        others[evaluation.product.name, evaluation.product.where].append(evaluation)
    for index, cells in _struck_cells(inputs).items():
        if not (own := evaluations.get(product := inputs.products[index])):
            continue
        other, (places, texts), result = others[product.name, product.where], zip(*cells, strict=True), UNCOMPUTABLE
        if without.rows and other and other[0].rows:
            result = result_of(other)
            is_worse = np.greater(_severity(other, without.rows), np.multiply(_severity(own, rows), 1 + 1e-9)).any()
            if not is_worse and set(other[0].product.all_rules) <= set(product.all_rules):
                message = "Struck-through cells are used like all other cells. Delete any that should not be used."
                yield Finding("hidden-rows", message, places[0], product.name)
                continue
        question = Question(
            Cause("struck-through"),
            places,
            "Struck-through cells are used, but you may mean that they are deleted.",
            "Delete them, or remove the strike-through.",
        )
        reading = Reading(Cause.of("emptied", texts=sorted(texts)), "those cells empty", "those cells")
        yield Doubt(index, question, reading, inputs.channels.rows_of(index), result=result)
