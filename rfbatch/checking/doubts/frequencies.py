"""These doubts arise where the labels of a row say that it transmits at other frequencies than its cell does."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.checking.doubts.finder import Finder, Reading
from rfbatch.common.arrays import Ints, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain
from rfbatch.reading.joining.channels import Channels
from rfbatch.terms.bands import Span, cellular_spans
from rfbatch.terms.channel_plans import cellular_band, technologies
from rfbatch.terms.technologies import NAMES_3GPP, families
from rfbatch.terms.together import bands_of_combination

_MOST_GIGAHERTZ = 300
_MICROWAVE_FAMILIES = {"UWB", "Radar"}


class Labels(NamedTuple):
    radio: str
    mode: str
    channel: str
    span_mhz: Span
    is_fixed: bool


def distinct_labels(channels: Channels) -> tuple[list[Labels], Ints]:
    """Return the different labels of the rows, and which of them each row has."""
    columns = (channels.radio, channels.mode, channels.channel, channels.low_mhz, channels.high_mhz, channels.fixed)
    codes, rows = pd.factorize(objects(list(zip(*(each.tolist() for each in columns), strict=True))))
    labels = [Labels(radio, mode or "", name or "", (low, high), fixed) for radio, mode, name, low, high, fixed in rows]
    return labels, codes


def is_of_microwaves(row: Labels) -> bool:
    """Return whether a row names a technology that is never used below 400 MHz."""
    names = f"{row.radio} {row.mode}"
    is_cellular = cellular_band(row.radio, row.mode, row.channel) or NAMES_3GPP.search(names.lower())
    return bool(technologies(row.radio, row.mode) or is_cellular or _MICROWAVE_FAMILIES.intersection(families(names)))


def is_ism_band_in_ghz(low_mhz: float) -> bool:
    return 2.4 <= low_mhz <= 2.484 or 5.15 <= low_mhz <= 5.9


def _in_gigahertz(row: Labels) -> Span | None:
    low_mhz, high_mhz = row.span_mhz
    is_likely = is_ism_band_in_ghz(low_mhz) or (low_mhz < 130 and is_of_microwaves(row))
    return (1000 * low_mhz, 1000 * high_mhz) if is_likely and high_mhz <= _MOST_GIGAHERTZ else None


def _uplink(row: Labels) -> Span | None:
    """Only a base station transmits on the downlink."""
    if row.is_fixed or not (band := cellular_band(row.radio, row.mode, row.channel)):
        return None
    uplink, *downlinks = band[1]
    is_downlink = any(low - 1 <= row.span_mhz[0] and row.span_mhz[1] <= high + 1 for low, high in downlinks)
    return uplink if is_downlink else None


def _every_leg(row: Labels) -> Span | None:
    """Either band of a name such as DC_12A_n41A may take the whole power."""
    numbers = bands_of_combination(f"{row.mode} {row.channel}")
    low_mhz, high_mhz = row.span_mhz
    uplinks = [spans[0] for spans in map(cellular_spans, numbers) if spans]
    others = [edge for low, high in uplinks if high < low_mhz or low > high_mhz for edge in (low, high)]
    return (min(low_mhz, *others), max(high_mhz, *others)) if others else None


# By the kind of its question, the other frequencies of a row.
_READINGS = {"frequency-in-ghz": _in_gigahertz, "downlink": _uplink, "band-combination": _every_leg}


def find(finder: Finder) -> None:
    channels, (labels, codes) = finder.channels, distinct_labels(finder.channels)
    for kind, span_of in _READINGS.items():
        low_mhz, high_mhz = np.array([span_of(row) or (np.nan, np.nan) for row in labels], dtype=float)[codes].T
        differs = (low_mhz != channels.low_mhz) | (high_mhz != channels.high_mhz)
        for rows, first in finder.radios_where(differs & ~np.isnan(low_mhz + high_mhz)):
            ends = (low_mhz[rows], high_mhz[rows])
            low, high = (plain(round(float(mhz[first]), 6)) for mhz in (low_mhz, high_mhz))
            words = f"a frequency of {low} MHz" if low == high else f"frequencies of {low} to {high} MHz"
            reading = Reading(Cause.of("frequencies", ranges=sorted(set(zip(*ends, strict=True)))), words)
            # The warning `unusual-value` reports gigahertz too.
            question = finder.ask(kind, schema.FREQUENCY, first)._replace(is_minor=span_of is _in_gigahertz)
            finder.add(rows, question, reading, frequencies=ends)
