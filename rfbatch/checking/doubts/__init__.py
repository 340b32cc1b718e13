"""A doubt arises where a careful person could read a value or a label in a way that raises the exposure.

The results that are shown follow the values. Each product is evaluated again under the stricter readings of all its
doubts at once, and passes only if that passes too.
"""

from rfbatch.checking.doubts import (
    antennas,
    chains,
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
    for module in (overrides, meanings, antennas, neighbours, rule_sets, measurements, chains, products, frequencies):
        module.find(finder)
    radios.find(finder, texts)
    combinations.find(finder, texts)
    labels.find(finder, [*texts.extras, *texts.names])
    unknown_rows.find(finder, texts.other_sheets)
    return finder.doubts
