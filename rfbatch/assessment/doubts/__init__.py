"""Doubts: where a careful person could read the input in a way that raises the exposure.

The figures shown follow the documented reading. Each product is evaluated again under the stricter readings of all
its doubts at once, and passes only if that passes too.
"""

from rfbatch.assessment.doubts import chains, passages, radios, settings
from rfbatch.assessment.doubts.doubt import Doubt, Finder
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.unread.passages import Passage


def find_doubts(inputs: Inputs, unread: list[Passage]) -> list[Doubt]:
    finder = Finder(inputs)
    settings.find(finder)
    chains.find(finder)
    radios.find(finder, unread)
    passages.find(finder, unread)
    return finder.doubts
