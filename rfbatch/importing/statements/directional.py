"""A gain that the document calculates from the number of chains does not get the gain of the chains again."""

from collections.abc import Sequence

from rfbatch.importing.entries import Entries, ImportedEntry
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.statements.stricter import rows_meant
from rfbatch.importing.tables.records import DIRECTIONAL, figure
from rfbatch.importing.terms.gains import calculated_gains
from rfbatch.schema import CHAINS, GAIN, MIMO


def with_calculated_gains_included(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> list[Entries]:
    """Return the rows, with MIMO as Included where the gain is the result of such a calculation."""
    done = [dict(row) for row in rows]
    with_chains = [row for row in done if CHAINS in row and GAIN in row]
    for sentence in sentences if with_chains else ():
        for gain in calculated_gains(sentence.scanned):
            own = rows_meant(with_chains, sentence)
            # If a row has the gain of one antenna, the calculation is for that row, and an equal gain is by chance.
            if all(figure(row, GAIN) != gain.antenna_dbi for row in own):
                for row in (row for row in own if row[GAIN].value == gain.dbi):
                    row.setdefault(MIMO, ImportedEntry("Included", f"{DIRECTIONAL} The text says {sentence.cited}."))
    return done
