"""The radios and bands that a description lists, but that no line evaluates."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from rfbatch.common.wording import listed
from rfbatch.importing.description.facts import Band, Description, Source
from rfbatch.importing.entries import Discrepancy, Transmission
from rfbatch.importing.prose.subjects import subject_of_line
from rfbatch.terms.bands import wifi_band_at
from rfbatch.terms.subjects import Subject, band_name, overlap

_MOST_NAMED = 12


def _is_evaluated(subject: Subject, lines: Set[Subject]) -> bool:
    return any(subject.may_be(line) for line in lines)


def _has_line(band: Band, lines: Set[Subject]) -> bool:
    return _is_evaluated(replace(band.subject, spans=(band.span_mhz,)), lines)


def _has_worst_case(band: Band, bands: Sequence[Band], lines: Set[Subject]) -> bool:
    """Return whether one part of a Wi-Fi band is evaluated for the whole band, rather than each part for itself."""
    if not (wifi := wifi_band_at(band.span_mhz[0])):
        return False
    if not _is_evaluated(replace(band.subject, spans=((wifi.low_mhz, wifi.high_mhz),)), lines):
        return False
    parts = [each.span_mhz for each in bands if wifi_band_at(each.span_mhz[0]) is wifi and _has_line(each, lines)]
    return all(overlap(one, other) for one in parts for other in parts)


def _omitted(lines: Set[Subject], description: Description) -> Iterator[tuple[str, Source]]:
    bands = list({(band.subject, band.span_mhz): band for band in reversed(description.bands)}.values())[::-1]
    named = Subject()
    for band in bands:
        # A single frequency without a radio's name may as well be that of a threshold or a test.
        is_band = band.subject.names_radio or band.span_mhz[0] < band.span_mhz[1]
        if is_band and not _has_line(band, lines) and not _has_worst_case(band, bands, lines):
            named = Subject(named.technologies | band.subject.technologies)
            yield band_name(band.subject, band.span_mhz), band.source
    for radio in description.radios:
        for name in sorted(radio.subject.technologies):
            subject = Subject(frozenset({name}))
            if not subject.shares_radio(named) and not _is_evaluated(subject, lines):
                named = Subject(named.technologies | {name})
                yield name, radio.source


def omissions(lines: Sequence[Transmission], description: Description) -> list[Discrepancy]:
    """Return a discrepancy for each place that describes a radio or band for which there is no line."""
    names: dict[Source, list[str]] = {}
    for name, source in _omitted({subject_of_line(line.entries) for line in lines}, description) if lines else ():
        names.setdefault(source, []).append(name)
    return [
        Discrepancy(
            *source,
            f"The description lists {listed(dict.fromkeys(own), most=_MOST_NAMED)}, but no result was found for "
            f"{'it' if len(set(own)) == 1 else 'them'}. Add a row for each radio and band that transmits.",
            not_assessed=tuple(own),
        )
        for source, own in names.items()
    ]
