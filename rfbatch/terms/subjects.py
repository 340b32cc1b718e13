"""Which radio, band and antenna some words of a description, or a row's labels, are about."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from rfbatch.terms import bands
from rfbatch.terms.bands import Span
from rfbatch.terms.technologies import CELLULAR_NAMES, TECHNOLOGIES, WIFI, technologies_of_label
from rfbatch.terms.text import folded

_ANTENNA = re.compile(
    r"\b(?:ant(?:enna)?|chain)[ ._#-]*(\d)(?![\d.]| ?[gd])"
    r"|\b(internal|external|embedded|main|aux|pcb|chip|dipole|pifa)\b"
)
_BAND_LIST = re.compile(r"(?<![a-z])(?:bands?|b|n) ?(\d{1,3}(?: ?[/,&] ?\d{1,3})+)(?![\d.]| ?[mg]hz)")
_GENERATION = re.compile(r"(?<!\d[.,])\b[234]g\b")  # and not the end of 2.4G
_AT_FREQUENCY = r"(?:(.*) at )?(\d+(?:\.\d+)?)(?:-(\d+(?:\.\d+)?))? ?mhz"
_FAMILIES = {each.name: each.family for each in TECHNOLOGIES}
_ANY_CELLULAR = "Cellular"
_EDGE_SHARE = 0.002  # a report may round the edge of a band


@dataclass(frozen=True)
class Subject:
    """An empty field leaves that question open."""

    technologies: frozenset[str] = frozenset()
    spans: tuple[Span, ...] = ()
    band_numbers: frozenset[int] = frozenset()  # of cellular bands
    antennas: frozenset[str] = frozenset()

    @property
    def names_radio(self) -> bool:
        return bool(self.technologies or self.spans or self.band_numbers)

    def within(self, wider: "Subject") -> "Subject":
        """Return the subject with what it leaves open taken from a heading, or from the item before it in a list."""
        if not self.names_radio:
            return replace(wider, antennas=self.antennas or wider.antennas)
        if self.technologies:
            is_same = self.technologies == wider.technologies == {WIFI.name}
            return replace(self, spans=self.spans or wider.spans) if is_same else self
        if self.band_numbers and wider.technologies and wider.technologies.isdisjoint(CELLULAR_NAMES):
            return replace(wider, spans=self.spans)  # Wi-Fi has a "Band 1" too
        # "BT: 1 dBi, 5 GHz: 3 dBi" leaves Bluetooth, so only the technologies of several bands carry on.
        carried = wider.technologies & (CELLULAR_NAMES if self.band_numbers else {WIFI.name})
        return replace(self, technologies=carried if carried == wider.technologies else frozenset())

    def may_be(self, other: "Subject") -> bool:
        """Return whether nothing tells the radios and bands of the two subjects apart."""
        if self.technologies and other.technologies and not self.shares_radio(other):
            return False
        if self.band_numbers and other.band_numbers:
            return not self.band_numbers.isdisjoint(other.band_numbers)
        ours, theirs = self._all_spans, other._all_spans
        return not (ours and theirs) or any(overlap(one, another) for one in ours for another in theirs)

    def shares_radio(self, other: "Subject") -> bool:
        return any(_are_akin(one, another) for one in self.technologies for another in other.technologies)

    @property
    def _all_spans(self) -> tuple[Span, ...]:
        return self.spans or tuple(span for number in self.band_numbers for span in bands.cellular_spans(number))


def _are_akin(one: str, other: str) -> bool:
    """Return whether two names may mean one technology, as Bluetooth and Bluetooth LE may, but not GSM and LTE."""
    if one in CELLULAR_NAMES and other in CELLULAR_NAMES:
        return one == other or _ANY_CELLULAR in (one, other)
    return _FAMILIES[one] == _FAMILIES[other]


def overlap(one: Span, other: Span) -> bool:
    return one[0] <= other[1] * (1 + _EDGE_SHARE) and other[0] <= one[1] * (1 + _EDGE_SHARE)


def _band_numbers(text: str) -> frozenset[int]:
    listed = {int(number) for numbers in _BAND_LIST.findall(text) for number in re.findall(r"\d+", numbers)}
    return frozenset(bands.cellular_band_numbers(text) | listed)


@lru_cache(maxsize=4096)
def subject_of(words: str) -> Subject:
    """Return what the words beside a figure, or the labels of a line, name."""
    text = folded(words)
    names = frozenset(each.name for each in technologies_of_label(text))
    if _GENERATION.search(text):
        names |= {_ANY_CELLULAR}
    if len(names & CELLULAR_NAMES) > 1:  # the FDD of "LTE FDD" names no other technology
        names -= {_ANY_CELLULAR}
    may_be_wifi = not names or WIFI.name in names
    may_be_cellular = not names or not names.isdisjoint(CELLULAR_NAMES)
    spans = tuple((band.low_mhz, band.high_mhz) for band in bands.wifi_bands_in(text) if may_be_wifi)
    numbers = _band_numbers(text) if may_be_cellular and not spans else frozenset()
    return Subject(names, spans, numbers, frozenset(number or kind for number, kind in _ANTENNA.findall(text)))


def band_name(subject: Subject, span_mhz: Span) -> str:
    """Return a name such as "LTE band 4 at 1710-1755 MHz". Workbooks store it, and `subject_named` reads it."""
    low, high = span_mhz
    numbers = [f"band {number}" for number in sorted(subject.band_numbers)]
    radio = " ".join(filter(None, ("/".join(sorted(subject.technologies)), "/".join(numbers))))
    frequency = f"{low:g} MHz" if low == high else f"{low:g}-{high:g} MHz"
    return f"{radio} at {frequency}" if radio else frequency


def subject_named(name: str) -> Subject:
    """Return the subject of a technology's name, or of a name that `band_name` gives."""
    if not (match := re.fullmatch(_AT_FREQUENCY, folded(name))):
        return subject_of(name)
    radio, low, high = match.groups()
    return replace(subject_of(radio or ""), spans=((float(low), float(high or low)),))
