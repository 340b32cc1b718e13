"""These doubts arise where the labels of a row say that it transmits at other frequencies than its cell does."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.findings import Cause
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


def is_of_microwaves(row: Labels) -> bool:
    """Return whether a row names a technology that is never used below 400 MHz."""
    names = f"{row.radio} {row.mode}"
    is_cellular = cellular_band(row.radio, row.mode, row.channel) or NAMES_3GPP.search(names.lower())
    return bool(technologies(row.radio, row.mode) or is_cellular or _MICROWAVE_FAMILIES.intersection(families(names)))


def is_ism_band_in_ghz(low_mhz: float) -> bool:
    return 2.4 <= low_mhz <= 2.484 or 5.15 <= low_mhz <= 5.9


def _in_gigahertz(row: Labels, is_fixed: bool) -> Span | None:
    low_mhz, high_mhz = row.span_mhz
    is_likely = high_mhz <= _MOST_GIGAHERTZ and (
        is_ism_band_in_ghz(low_mhz) or (low_mhz < 130 and is_of_microwaves(row))
    )
    return (1000 * low_mhz, 1000 * high_mhz) if is_likely else None


def _uplink(row: Labels, is_fixed: bool) -> Span | None:
    """Only a base station transmits on the downlink."""
    if is_fixed or not (band := cellular_band(row.radio, row.mode, row.channel)):
        return None
    uplink, *downlinks = band[1]
    is_downlink = any(low - 1 <= row.span_mhz[0] and row.span_mhz[1] <= high + 1 for low, high in downlinks)
    return uplink if is_downlink else None


def _every_leg(row: Labels, is_fixed: bool) -> Span | None:
    """Either band of a name such as DC_12A_n41A may take the whole power."""
    numbers = bands_of_combination(f"{row.mode} {row.channel}")
    low_mhz, high_mhz = row.span_mhz
    uplinks = [spans[0] for spans in map(cellular_spans, numbers) if spans]
    others = [edge for low, high in uplinks if high < low_mhz or low > high_mhz for edge in (low, high)]
    return (min(low_mhz, *others), max(high_mhz, *others)) if others else None


class _OtherFrequency(NamedTuple):
    kind: str
    span_of: Callable[[Labels, bool], Span | None]
    text: str
    correction: str
    is_minor: bool = False  # the warning `unusual-value` reports it too


_READINGS = (
    _OtherFrequency(
        "frequency-in-ghz",
        _in_gigahertz,
        "This frequency may be in GHz.",
        "Type it in MHz, or with its unit.",
        is_minor=True,
    ),
    _OtherFrequency(
        "downlink",
        _uplink,
        "This frequency is in the band's downlink, where only a base station transmits.",
        "Type the uplink, or set Device type to Fixed.",
    ),
    _OtherFrequency(
        "band-combination",
        _every_leg,
        "The row names several bands, but its Frequency covers only one.",
        "Enter each leg as a radio.",
    ),
)


@lru_cache(maxsize=65536)
def _spans(row: Labels, is_fixed: bool) -> list[Span]:
    return [reading.span_of(row, is_fixed) or (np.nan, np.nan) for reading in _READINGS]


def _ask(finder: Finder, reading: _OtherFrequency, row: int) -> Question:
    place = finder.inputs.place(schema.FREQUENCY, finder.channels, row)
    return Question(Cause(reading.kind), (place,), reading.text, reading.correction, is_minor=reading.is_minor)


def find(finder: Finder) -> None:
    channels = finder.channels
    columns = (channels.radio, channels.mode, channels.channel, channels.low_mhz, channels.high_mhz, channels.fixed)
    spans = np.array(
        [
            _spans(Labels(radio, mode or "", channel or "", (low_mhz, high_mhz)), is_fixed)
            for radio, mode, channel, low_mhz, high_mhz, is_fixed in zip(
                *(each.tolist() for each in columns), strict=True
            )
        ],
        dtype=float,
    )
    for index, reading in enumerate(_READINGS):
        low_mhz, high_mhz = spans[:, index].T
        finder.at_other_frequencies(low_mhz, high_mhz, partial(_ask, finder, reading), channels.radio_code)
