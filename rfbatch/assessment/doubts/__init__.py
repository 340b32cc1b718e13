"""A doubt arises where a careful person could read the input in a way that raises the exposure.

The results that are shown follow the documented reading. Each product is evaluated again under the stricter readings
of all its doubts at once, and passes only if that passes too.
"""

from rfbatch import schema
from rfbatch.assessment.doubts import (
    chains,
    combinations,
    frequencies,
    labels,
    measurements,
    passages,
    power_classes,
    products,
    radios,
    rule_sets,
    settings,
)
from rfbatch.assessment.doubts.doubt import Doubt
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.unread.passages import Passage


def find_doubts(inputs: Inputs, unread: list[Passage]) -> list[Doubt]:
    finder = Finder(inputs)
    settings.find(finder)
    measurements.find(finder)
    chains.find(finder)
    radios.find(finder, unread)
    combinations.find(finder, unread)
    products.find(finder)
    frequencies.find(finder)
    scopes = Scopes(finder)
    passages.find(finder, scopes, unread)
    labels.find(finder, scopes, unread)
    power_classes.find(finder, scopes, unread)
    if any(map(inputs.settings.has, schema.MEASURED_FIELDS)):
        from rfbatch.assessment.doubts import chargers  # few workbooks need it

        chargers.find(finder, scopes, unread)
    rule_sets.find_named_markets(finder, scopes, unread)
    if inputs.tables[schema.CHANNELS].layout.unknown_rows:
        from rfbatch.assessment.doubts import unknown_rows  # few workbooks need it

        unknown_rows.find(finder, unread)
    return finder.doubts
