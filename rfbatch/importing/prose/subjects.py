"""Which radio, band and antenna a line is about."""

import re
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.entries import Entries, text_of
from rfbatch.terms.channel_plans import named_frequencies
from rfbatch.terms.subjects import Subject, subject_of

_SPAN = re.compile(r"(\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?))?")


def labels_of(entries: Entries) -> tuple[str, str, str]:
    return text_of(entries, schema.RADIO), text_of(entries, schema.MODE), text_of(entries, schema.CHANNEL)


def subject_of_line(entries: Entries) -> Subject:
    """Return a line's technologies, its antenna, and its frequencies or else the band that its labels name."""
    radio, mode, channel = labels_of(entries)
    named = subject_of(f"{radio} ; {mode}")
    spans = tuple((float(low), float(high or low)) for low, high in _SPAN.findall(text_of(entries, schema.FREQUENCY)))
    if not spans and (span := named_frequencies(radio, mode, channel)):
        spans = (span,)
    antenna = text_of(entries, schema.ANTENNA)
    antennas = subject_of(f"antenna {antenna}").antennas if antenna else named.antennas
    return replace(named, spans=spans or named.spans, antennas=antennas)
