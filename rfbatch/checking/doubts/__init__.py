"""A doubt arises where a careful person could read a value or a label in a way that raises the exposure.

The results that are shown follow the values. Each product is evaluated again under the stricter readings of all its
doubts at once, and passes only if that passes too.
"""

from rfbatch.checking.doubts import combinations, frequencies, labels, meanings, neighbours, products, unknowns
from rfbatch.checking.doubts.finder import Doubt, Finder
from rfbatch.checking.texts import Texts
from rfbatch.reading.joining.inputs import Inputs


def find_doubts(inputs: Inputs, texts: Texts) -> list[Doubt]:
    finder = Finder(inputs)
    for module in (meanings, neighbours, products, frequencies):
        module.find(finder)
    combinations.find(finder, texts)
    labels.find(finder, [*texts.extras, *texts.names])
    unknowns.find(finder, texts.other_sheets)
    return finder.doubts
