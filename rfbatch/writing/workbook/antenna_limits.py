"""The Antenna limits sheet gives the maximum allowed antenna gain of each mode, for radios whose gain is max."""

import math

from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.wording import span_text
from rfbatch.rules.describe import SERVICE_LIMITS_ELSEWHERE
from rfbatch.writing.sheet_writer import Col, Content, Formula
from rfbatch.writing.workbook.display import AMPLE_GAIN, MAXIMUM_GAIN, NONE, shown_gain
from rfbatch.writing.workbook.table import ROW, Table, by_column

NAME = "Antenna limits"
INTRODUCTION = (
    "Each mode has its maximum allowed antenna gain, for the worst of its channels and uses. Standalone and "
    "Simultaneous are evaluated with all of these gains together.",
    f"{SERVICE_LIMITS_ELSEWHERE} {AMPLE_GAIN} To try another gain, edit it on Standalone.",
)
_GAINS = {"alone_dbi": "exposure, standalone", "together_dbi": "exposure, simultaneous", "service_dbi": "service rule"}
_COLUMNS = {
    "product": Col("Product", 26, "bold text"),
    **{key: Col(key.capitalize(), 26) for key in ("rules", "radio", "mode")},
    "frequency": Col("Frequency (MHz)", 16, "centred"),
    **{key: Col(f"By {what} (dBi)", 11.5, "decimals", "light heading") for key, what in _GAINS.items()},
    "least": Col(MAXIMUM_GAIN, 14, "bold decimals").as_run,
    "set_by": Col("Limited by", 24, "spaced text", "light heading"),
    "service": Col("Service limit", 40),
}


def _cells(limit: AntennaLimit) -> dict[str, Content]:
    cells = {key: getattr(limit, key) for key in ("product", "rules", "radio", "mode", "set_by", "service")}
    gains = {key: shown_gain(getattr(limit, key), limit.max_gain_dbi) for key in _GAINS}
    gains = {key: gain for key, gain in gains.items() if gain == gain}
    least = Formula(f"MIN({','.join(f'{{{key}}}{ROW}' for key in gains)})", limit.max_gain_dbi)
    frequency = span_text(limit.low_mhz, limit.high_mhz)
    return cells | gains | {"frequency": frequency, "least": NONE if math.isnan(limit.max_gain_dbi) else least}


def limits_table(limits: list[AntennaLimit]) -> Table:
    cells = by_column(list(map(_cells, limits)))
    return Table(NAME, len(INTRODUCTION) + 3, _COLUMNS, cells, watched=(*_GAINS, "least"))
