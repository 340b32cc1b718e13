"""These doubts arise where the file can be read in another way: without its struck-through cells, or with rows shared.

The other reading is assessed as a file of its own, and has its own doubts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from rfbatch.assessment import assess
from rfbatch.assessment.powers import powers_of
from rfbatch.assessment.results import Assessment
from rfbatch.checking.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.checking.doubts.weighing import Results, shown_results, stricter_results
from rfbatch.checking.identities import radio_keys
from rfbatch.common.findings import Cause
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.formats.worksheet import cell_text
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.shared_radios import shared_rows
from rfbatch.schema import MEASUREMENTS, RADIO


def _struck_cells(inputs: Inputs, _: dict[int, Results]) -> Iterator[tuple[int, Question, Reading]]:
    cells = defaultdict(list)
    for table in inputs.tables.values():
        layout, owners = table.layout, inputs.ownership.owners[table.schema]
        rows = dict(zip(layout.sheet.numbers, layout.sheet.rows, strict=True))
        for row, column in sorted(layout.sheet.struck):
            for product in range(len(inputs.products)) if row in layout.heading_rows else owners.get(row, ()):
                cells[product].append((layout.sheet.place(row, column), cell_text(rows[row].get(column, ""))))
    text = "Struck-through cells are used, but may be meant as deleted."
    for index, own in cells.items():
        places, texts = zip(*own, strict=True)
        reading = Reading(Cause.of("emptied", texts=sorted(texts)), "those cells empty")
        yield (
            index,
            Question(Cause("struck-through"), places, text, "Delete them, or remove the strike-through."),
            reading,
        )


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
            question = Question(
                Cause.of("shared-radio", radios=radios),
                tuple(each.place for each in rows),
                f"Product is empty, so this row applies only to {listed(map(quoted, first.owners), most=3)}, although "
                f"this product has {quoted(first.table.value(RADIO, first.row))} too.",
                "Type the row's products.",
            )
            cause = Cause.of("shared-rows", rows=_exposures(others[index]) if index in others else [])
            yield index, question, Reading(cause, "that row")


def _with_lower_gains(shown: Assessment, other: Assessment) -> set[str]:
    """Return the products that would pass in the other reading only because a gain of max is lower there."""
    gains = {(each.product, each.rules, each.radio, each.mode): each.max_gain_dbi for each in shown.antenna_limits}
    return {
        each.product
        for each in other.antenna_limits
        if each.max_gain_dbi < gains.get((each.product, each.rules, each.radio, each.mode), np.inf)
    }


def _by_variant_of(inputs: Inputs, results: dict[int, Results]) -> dict[int, Results]:
    """Return the results of another reading by the index of the same product and use in `inputs`."""
    by_use: dict[object, Results] = {}
    for evaluations, rows in results.values():
        product = evaluations[0].product
        by_use.setdefault((product.name, product.use), Results([], rows)).evaluations.extend(evaluations)
    found: dict[int, Results] = {}
    for index, product in enumerate(inputs.products):
        if own := by_use.get((product.name, product.use)):
            kept = [e for e in own.evaluations if e.rules in product.rules or e.rules not in product.all_rules]
            found |= {index: Results(kept, own.rows)} if kept else {}
    return found


def _asked(inputs: Inputs, doubt: Doubt) -> tuple[object, ...]:
    """Return what is equal for the same doubt in two readings, beginning with its product and use."""
    product = inputs.products[doubt.product]
    return product.name, product.use, doubt.question.cause.kind, doubt.question.places[:1]


def find(
    assessment: Assessment, doubts: list[Doubt], open_doubts: Callable[[Assessment], list[Doubt]]
) -> Iterator[Doubt]:
    """Yield a doubt for each variant that is worse in another reading, or does not pass by a doubt of that one alone.

    `doubts` are those of the documented reading, and `open_doubts` finds those of another.
    """
    source, shown = assessment.source, shown_results(assessment)
    assert source and source.inputs
    inputs = source.inputs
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
            if index not in typed or inputs.products[index].name in lower_gains:
                yield Doubt(index, question, reading, inputs.channels.rows_of(index), result=UNCOMPUTABLE)
                continue
            added = further[inputs.products[index].name, inputs.products[index].use]
            outcomes = [stricter.get(index, typed[index]).outcome, *(each.result for each in added if each.result)]
            outcome = max(outcomes, key=lambda each: each.verdict)
            loses_pass = added and shown[index].passing and outcome.verdict is not Verdict.PASS
            if loses_pass or typed[index].is_worse_than(shown[index]):
                yield Doubt(index, question, reading, inputs.channels.rows_of(index), result=outcome)
