"""A doubt arises where a careful person could read a value or a label in a way that raises the exposure.

The results that are shown follow the values. Each product is evaluated again under the stricter readings of all its
doubts at once, and passes only if that passes too.
"""

from rfbatch.checking.doubts import (
    antennas,
    combinations,
    frequencies,
    labels,
    meanings,
    measurements,
    neighbours,
    overrides,
    products,
    radios,
    rule_sets,
    unknown_rows,
)
from rfbatch.checking.doubts.doubt import Doubt
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.texts import Texts
from rfbatch.reading.joining.inputs import Inputs


def find_doubts(inputs: Inputs, texts: Texts) -> list[Doubt]:
    finder = Finder(inputs)
    overrides.find(finder)
    meanings.find(finder)
    antennas.find_left_out(finder)
    neighbours.find(finder)
    rule_sets.find(finder)
    measurements.find_coils(finder)
    overrides.find_replaced(finder)
    measurements.find_without_limit(finder)
    antennas.find_chains(finder)
    products.find_shared_names(finder)
    products.find_unlisted_uses(finder)
    frequencies.find(finder)
    radios.find(finder, texts)
    combinations.find(finder, texts)
    labels.find(finder, [*texts.extras, *texts.names])
    unknown_rows.find(finder, texts.other_sheets)
    return finder.doubts
