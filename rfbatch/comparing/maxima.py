"""The lines of the sheet Transmitters, old beside new: the maximum of each radio and band."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rfbatch.assessment.results import Assessment
from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.common.outcomes import Transmitter
from rfbatch.comparing.change import Comparison
from rfbatch.terms.text import name_key


class BandChange(NamedTuple):
    """One radio and band in both revisions. One side is None where only the other revision has it."""

    product: str
    old: Transmitter | None
    new: Transmitter | None
    rules: list[str]


def _lines(assessment: Assessment, names: Mapping[str, str]) -> dict[tuple[str, ...], list[Transmitter]]:
    """Return the lines of each product, use, radio and rule set."""
    lines: dict[tuple[str, ...], list[Transmitter]] = defaultdict(list)
    for line in transmitters_of(assessment):
        for rules in line.results:
            product = names.get(line.product, line.product)
            lines[product, name_key(line.use or ""), name_key(line.radio), rules].append(line)
    return lines


def _is_same_band(old: Transmitter, new: Transmitter) -> bool:
    """Return whether the bands have one name or, if either has none, whether their frequencies overlap."""
    if old.band and new.band:
        return old.band == new.band
    before, after = old.reading.frequency_mhz, new.reading.frequency_mhz
    return (before.low or 0) <= (after.high or 0) and (after.low or 0) <= (before.high or 0)


def _pairs(old: list[Transmitter], new: list[Transmitter]) -> Iterator[tuple[Transmitter | None, Transmitter | None]]:
    if len(old) == len(new) == 1 and not (old[0].band and new[0].band):
        yield old[0], new[0]
        return
    remaining = list(old)
    for line in new:
        if earlier := next((each for each in remaining if _is_same_band(each, line)), None):
            remaining.remove(earlier)
        yield earlier, line
    yield from ((line, None) for line in remaining)


def band_changes(comparison: Comparison) -> list[BandChange]:
    """Return every radio and band, changed or not. Rule sets that read both revisions alike share an entry."""
    before, after = _lines(comparison.old, comparison.new_names), _lines(comparison.new, {})
    found: dict[object, BandChange] = {}
    for key in after | before:
        product, *_, rules = key
        for pair in _pairs(before.get(key, []), after.get(key, [])):
            found.setdefault(pair, BandChange(product, *pair, [])).rules.append(rules)
    return list(found.values())
