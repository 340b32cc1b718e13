"""The frequencies and gains in one line of a description, each with the words that say what it is for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rfbatch.common.units import ALL_UNITS
from rfbatch.terms.bands import Span, band_of, is_band_name
from rfbatch.terms.numbers import DIGITS, possible_numbers
from rfbatch.terms.quantities import GAIN_UNITS
from rfbatch.terms.sentences import printed_figures
from rfbatch.terms.subjects import Subject, subject_of

_HERTZ = "[kmg]hz"
_FREQUENCY = re.compile(
    rf"(?<![\w.])(?!802\.1[15])(?P<low>{DIGITS}) ?(?P<low_unit>{_HERTZ})?"
    rf"(?: ?(?:-+|~|to) ?(?P<high>{DIGITS}) ?(?P<unit>{_HERTZ})?)?(?![\w]|\.\d)"
)
_LOWEST_MHZ, _HIGHEST_MHZ = 0.003, 300_000
_WIDEST_BAND = 2  # the highest frequency over the lowest; a wider range is that of a limit or a test
_CHANNEL_WIDTHS_MHZ = frozenset((1, 1.4, 2, 3, 5, 10, 15, 20, 40, 80, 160, 320))
_STARTS_VALUE = re.compile(r"(?:^|[:=]) ?$")
_NEXT_IN_LIST = re.compile(r" ?(?:[/,;~&-]|and|to)? ?")
# The words after a figure that still belong to it, as in "2 dBi (BLE)" and "2 dBi for BLE,".
_TRAILER = re.compile(r" ?(?:\((?:[^()]|\([^()]*\))*\)(?! ?:)|(?:for\b|@|at\b|in\b)[^:]*?(?:[;,] |;| and |$))")


class Found(NamedTuple):
    start: int
    end: int
    low: float  # in MHz or dBi
    high: float


def _span_mhz(match: re.Match[str], label_unit: str) -> Span | None:
    unit = match["unit"] or match["low_unit"] or label_unit
    if not unit or is_band_name(match[0].strip()):
        return None
    ends = ((match["low"], match["low_unit"] or unit), (match["high"] or match["low"], unit))
    # "2,402" is thousands of MHz, but a fraction of GHz.
    low, high = (ALL_UNITS[own].convert(possible_numbers(n)[0 if own == "ghz" else -1].value) for n, own in ends)
    is_band = _LOWEST_MHZ <= low <= high <= min(low * _WIDEST_BAND, _HIGHEST_MHZ)
    return (round(low, 6), round(high, 6)) if is_band and high not in _CHANNEL_WIDTHS_MHZ else None


def frequencies_in(text: str, label: str = "") -> list[Found]:
    """Return the frequencies and ranges of a folded text. The label may give their unit."""
    label_unit = match[0] if (match := re.search(rf"\b{_HERTZ}(?=[)\]])", label)) else ""
    found: list[Found] = []
    for match in _FREQUENCY.finditer(text):
        is_bare = not (match["unit"] or match["low_unit"])
        if is_bare and not (match["high"] or _is_value(text, match.start(), found)):
            continue
        # In "2412, 2437, 2462 MHz", the last unit is that of all.
        shared = re.match(rf"(?: ?[/,;&] ?[\d.~-]{{3,}})+ ?({_HERTZ})", text[match.end() :]) if is_bare else None
        if span := _span_mhz(match, shared[1] if shared else label_unit):
            found.append(Found(match.start(), match.end(), *span))
    return found


def _is_value(text: str, start: int, earlier: Sequence[Found]) -> bool:
    """Return whether a number without a unit stands where a value does, unlike that of "Band 2" or "Antenna 1"."""
    follows_value = earlier and _NEXT_IN_LIST.fullmatch(text[earlier[-1].end : start])
    return bool(follows_value or _STARTS_VALUE.search(text[:start]))


def gains_in(text: str, label: str = "", meant_by_db: str = "dbi") -> list[Found]:
    """Return the gains of a folded text, in dBi. A dash that may be no minus sign is not taken as one."""
    label_unit = next((unit for unit in GAIN_UNITS if unit in label), None)
    found: list[Found] = []
    for figure in printed_figures(text):
        unit = figure.unit or label_unit
        if unit == "db" and "gain" in label:
            unit = label_unit or meant_by_db
        if unit not in GAIN_UNITS or not (figure.own_unit or _is_value(text, figure.start, found)):
            continue
        if figure.sign != "±":
            dbi = ALL_UNITS[unit].convert(-figure.magnitude if figure.sign == "-" else figure.magnitude)
            dbi = round(dbi + (figure.tolerance if figure.sign != "<" else 0), 4)
            found.append(Found(figure.start, figure.end, dbi, dbi))
    return found


def own_words(text: str, figures: Sequence[Found]) -> Iterator[str]:
    """Yield the words that belong to each figure: those before it, or those after it in "2 dBi BLE, 3 dBi Wi-Fi"."""
    starts, ends = [0, *(each.end for each in figures)], [*(each.start for each in figures), len(text)]
    before, *between = (text[start:end] for start, end in zip(starts, ends, strict=True))
    names_follow = not subject_of(before).names_radio and subject_of(between[-1]).names_radio
    for words in between:
        match = _TRAILER.match(words)
        trailer = match[0] if match else words if names_follow and ":" not in words else ""
        yield f"{before} {trailer}"
        before = words[len(trailer) :]


def subject_with_frequencies(words: str) -> Subject:
    """Return what the words beside a gain name, where a frequency stands for its band."""
    subject = subject_of(words)
    spans = tuple(
        (each.low, each.high) if each.low < each.high else band_of(each.low) for each in frequencies_in(words)
    )
    return replace(subject, spans=spans or subject.spans)
