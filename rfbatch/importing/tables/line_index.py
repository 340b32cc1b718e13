"""The lines that a record may belong to, found without comparing it with every line."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeAlias

from rfbatch.importing.tables import names
from rfbatch.importing.tables.matching import EXCLUSIVE_LABELS, channel_key
from rfbatch.importing.tables.records import Record
from rfbatch.schema import MODE, RADIO
from rfbatch.terms.text import loose_key

_Groups: TypeAlias = list[set[int]]  # of positions; a line that is in none of them cannot match
_Mode: TypeAlias = tuple[str, ...]


def single_frequency_mhz(record: Record) -> float | None:
    """Return a record's frequency, or None if it has a range or no frequency."""
    if not (span := record.span_mhz):
        return None
    low, high = span
    return low if low == high else None


def _labels(record: Record) -> list[str]:
    """Return the labels in which two records must agree, if both give them."""
    mhz = single_frequency_mhz(record)
    return [
        "" if mhz is None else f"{mhz:.2f}",
        loose_key(record.text(RADIO)) if record.is_named else "",
        *(key(record.text(column)) for column, key in EXCLUSIVE_LABELS),
    ]


def _positions(keys: Iterable[Hashable]) -> dict[Hashable, set[int]]:
    positions = defaultdict(set)
    for position, key in enumerate(keys):
        positions[key].add(position)
    return positions


class _Modes:
    """The modes of the lines, by their words."""

    def __init__(self, modes: set[_Mode]) -> None:
        self._with_word: dict[str, list[_Mode]] = defaultdict(list)
        for mode in modes:
            for word in set(mode):
                self._with_word[word].append(mode)
        self._by_rarest_word: dict[str, list[_Mode]] = defaultdict(list)
        for mode in filter(None, modes):
            self._by_rarest_word[self._rarest_word(mode)].append(mode)

    def _rarest_word(self, mode: _Mode) -> str:
        return min(mode, key=lambda word: len(self._with_word[word]))

    def related_to(self, mode: _Mode) -> set[_Mode]:
        """Return the modes that are part of this one, or of which it is a part."""
        special = {each for each in self._with_word[self._rarest_word(mode)] if names.covers(mode, each)}
        general = {each for word in mode for each in self._by_rarest_word[word] if names.covers(each, mode)}
        return {(), *special, *general}


class LineIndex:
    """The positions of the lines by their labels. It rules out only lines that `likeness` would."""

    def __init__(self, lines: list[Record]) -> None:
        modes = [names.mode_key(line.text(MODE)) for line in lines]
        self._all = set(range(len(lines)))
        self._modes, self._by_mode = _Modes(set(modes)), _positions(modes)
        self._by_label = [_positions(labels) for labels in zip(*map(_labels, lines), strict=True)]
        self._by_channel = _positions(map(channel_key, lines))
        self._with_frequency = {position for position, line in enumerate(lines) if line.span_mhz}

    def _conditions(self, record: Record) -> list[_Groups]:
        labels = zip(_labels(record), self._by_label, strict=True)
        conditions = [[lines[label], lines[""]] for label, lines in labels if label]
        if channel := channel_key(record):
            # Where both have a frequency, that decides and the channel does not.
            by_frequency = [self._with_frequency] if record.span_mhz else []
            conditions.append([self._by_channel[channel], self._by_channel[""], *by_frequency])
        if mode := names.mode_key(record.text(MODE)):
            conditions.append([self._by_mode[each] for each in self._modes.related_to(mode)])
        return conditions

    def candidates(self, record: Record) -> list[int]:
        """Return the positions of the lines whose labels do not rule out this record."""
        found = self._all
        for groups in sorted(self._conditions(record), key=lambda groups: sum(map(len, groups))):
            found = {position for group in groups for position in found & group}
        return sorted(found)
