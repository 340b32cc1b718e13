"""The description of the product, which gives frequencies and gains by technology or band, apart from the results.

1. The labelled lines of the documents become facts: facts, figures, subjects.
2. The facts are joined to the lines that lack them: joining.
3. The user is told of the radios and bands that no line evaluates: omissions.
"""

from collections.abc import Sequence

from rfbatch.importing.description.facts import description_of
from rfbatch.importing.description.joining import with_frequencies, with_gains, with_higher_gains
from rfbatch.importing.description.omissions import omissions
from rfbatch.importing.document import Document
from rfbatch.importing.entries import Discrepancy, Entries, Transmission


def with_description(
    lines: Sequence[Transmission], documents: Sequence[Document], product: Entries
) -> tuple[list[Transmission], list[Discrepancy]]:
    """Return the lines with what the description adds to them, and a discrepancy wherever it says more than they do."""
    description = description_of(documents)
    joined = with_gains(with_frequencies(lines, description, product), description.gains)
    joined, discrepancies = with_higher_gains(joined, description.gains)
    return joined, [*discrepancies, *omissions(joined, description)]
