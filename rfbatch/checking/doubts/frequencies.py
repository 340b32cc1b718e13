"""These doubts arise where the labels of a row say that it transmits at other frequencies than its cell does."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import objects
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


def labels_of(channels: Channels) -> list[Labels]:
    columns = (channels.radio, channels.mode, channels.channel, channels.low_mhz, channels.high_mhz, channels.fixed)
    return [
        Labels(radio, mode or "", channel or "", (low_mhz, high_mhz), is_fixed)
        for radio, mode, channel, low_mhz, high_mhz, is_fixed in zip(*(each.tolist() for each in columns), strict=True)
    ]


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


# By the kind of its cause: the other frequencies of a row, what is in the cell, and the correction.
_READINGS = {
    "frequency-in-ghz": (_in_gigahertz, "This frequency may be in GHz.", "Type it in MHz, or with its unit."),
    "downlink": (
        _uplink,
        "This frequency is in the band's downlink, where only a base station transmits.",
        "Type the uplink, or set Device type to Fixed.",
    ),
    "band-combination": (
        _every_leg,
        "The row names several bands, but its Frequency covers only one.",
        "Enter each leg as a radio.",
    ),
}


def _phrase(low_mhz: float, high_mhz: float) -> str:
    low, high = (plain(round(float(mhz), 6)) for mhz in (low_mhz, high_mhz))
    return f"a frequency of {low} MHz" if low == high else f"frequencies of {low} to {high} MHz"


def find(finder: Finder) -> None:
    channels = finder.channels
    codes, labels = pd.factorize(objects(labels_of(channels)))
    for kind, (span_of, text, correction) in _READINGS.items():
        low_mhz, high_mhz = np.array([span_of(row) or (np.nan, np.nan) for row in labels], dtype=float)[codes].T
        differs = (low_mhz != channels.low_mhz) | (high_mhz != channels.high_mhz)
        for rows in channels.groups(differs & ~np.isnan(low_mhz + high_mhz), channels.radio_code):
            first, ends = min(rows.tolist(), key=channels.identity), (low_mhz[rows], high_mhz[rows])
            ranges = sorted(set(zip(*ends, strict=True)))
            reading = Reading(Cause.of("frequencies", ranges=ranges), _phrase(low_mhz[first], high_mhz[first]))
            question = finder.question(schema.FREQUENCY, first, Cause(kind), text, correction)
            is_minor = span_of is _in_gigahertz  # the warning `unusual-value` reports it too
            finder.add(rows, question._replace(is_minor=is_minor), reading, frequencies=ends)
