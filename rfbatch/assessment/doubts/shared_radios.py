"""A row with an empty Product may be meant for all products that share its radio. Each must pass with it too."""

import math
from collections import defaultdict

import numpy as np

from rfbatch.assessment.doubts.devices import exposure_keys
from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.weighing import result_of
from rfbatch.assessment.identities import radio_keys
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.findings import Cause
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.joining.products import Product
from rfbatch.reading.joining.shared_radios import SharedRow, shared_rows
from rfbatch.schema import RADIO


def _highest(evaluations: list[Evaluation], rows: Rows) -> dict[object, float]:
    """Return the highest ratio of each radio, and each total."""
    highest: dict[object, float] = {}
    for each in evaluations:
        highest |= {(each.rules, radio.name): float(rows.ratio[radio.own].max()) for radio in each.radios}
        highest |= {(each.rules, total.source.radios): total.sum for total in each.combinations}
    return highest


def _with_lower_gains(shown: list[AntennaLimit], widened: list[AntennaLimit]) -> set[str]:
    """Return the products that would pass with the further rows only because a gain of max is then lower."""
    gains = {(each.product, each.rules, each.radio, each.mode): each.max_gain_dbi for each in shown}
    return {
        each.product
        for each in widened
        if each.max_gain_dbi < gains.get((each.product, each.rules, each.radio, each.mode), math.inf)
    }


def _question(rows: list[SharedRow], is_faint: bool) -> Question:
    first, radios = rows[0], sorted({each.table.value(RADIO, each.row) for each in rows})
    return Question(
        Cause.of("shared-radio", radios=radios),
        tuple(each.place for each in rows),
        f"Product is empty, so this row applies only to {listed(map(quoted, first.owners), most=3)}, like the row "
        f"above. But other rows of {quoted(first.table.value(RADIO, first.row))} also apply to this product.",
        "Type the products of the row, or All.",
        is_faint=is_faint,
    )


def shared_radio_doubts(
    inputs: Inputs, rows: Rows, shown: dict[Product, list[Evaluation]], limits: list[AntennaLimit], widened: Assessment
) -> dict[Doubt, list[Evaluation]]:
    """Return each doubt with the evaluations that include the further rows, which are none if they have an error."""
    further, evaluations, doubts = defaultdict(list), defaultdict(list), {}
    for row in shared_rows(inputs):
        for name in row.others:
            further[name].append(row)
    for each in widened.evaluations:
        evaluations[each.product.name, each.product.use].append(each)
    with_lower_gains = _with_lower_gains(limits, widened.antenna_limits)
    for index, product in enumerate(inputs.products):
        if product.name not in further or product not in shown:
            continue
        whole = [each for each in evaluations[product.name, product.use] if each.rows and each.rules in product.rules]
        result, exposure, is_faint = UNCOMPUTABLE, [], False
        if whole and widened.rows:
            channels = widened.rows.channels[np.concatenate([each.rows for each in whole])]
            exposure = sorted(exposure_keys(channels, radio_keys(channels)))
            is_faint = _highest(whole, widened.rows) == _highest(shown[product], rows)
            result = result_of(whole)
        stricter = "that row in this product too"
        if product.name in with_lower_gains:
            result, is_faint, stricter = UNCOMPUTABLE, False, f"{stricter}, which changes its maximum allowed gains,"
        reading = Reading(Cause.of("shared-rows", rows=exposure), stricter)
        question = _question(further[product.name], is_faint)
        doubts[Doubt(index, question, reading, inputs.channels.rows_of(index), result=result)] = whole
    return doubts
