"""An EIRP may be typed as a density. A note gives its total, and carries the density for the exhibit to work it out."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import plain, span_text
from rfbatch.reading.joining.inputs import Inputs

_KIND = "eirp-density"


class EirpDensity(NamedTuple):
    dbm: float
    per_mhz: float


def density_notes(inputs: Inputs, rows: Rows) -> Iterator[Finding]:
    if not inputs.settings.has(schema.EIRP):
        return
    channels, entries = rows.channels, inputs.settings.entries(schema.EIRP)
    is_density = inputs.settings.where(schema.EIRP, lambda entry: entry.per_mhz)
    for row in np.flatnonzero(is_density[rows.input_row]).tolist():
        entry, span = entries[rows.input_row[row]], span_text(channels.low_mhz[row], channels.high_mhz[row])
        yield Finding(
            "read-as",
            f"{plain(entry.value)} dBm in each {plain(entry.per_mhz)} MHz of {span} MHz gives a total EIRP of "
            f"{channels.radiated_dbm[row]:.2f} dBm.",
            inputs.place(schema.EIRP, inputs.channels, int(rows.input_row[row])),
            inputs.products[channels.product[row]].name,
            rows=[row],
            cause=Cause.of(_KIND, density=EirpDensity(entry.value, entry.per_mhz)),
        )


def densities_in(findings: Iterable[Finding]) -> dict[int, EirpDensity]:
    """Return the density of each result row whose EIRP was typed as one."""
    causes = ((finding.cause, finding.rows) for finding in findings)
    return {row: cause.facts["density"] for cause, rows in causes if cause and cause.kind == _KIND for row in rows}
