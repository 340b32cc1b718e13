"""Which lines are one radio. The modes of a Wi-Fi band are alternatives, and so are the technologies of a modem."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission
from rfbatch.importing.gaps import text_of
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.statements.overlaps import overlaps
from rfbatch.importing.statements.together import StatedCombination, combinations, words_of
from rfbatch.importing.tables.names import hardware_in, without_band
from rfbatch.schema import FREQUENCY, MODE, RADIO
from rfbatch.terms.bands import wifi_band_at, wifi_bands_in
from rfbatch.terms.technologies import CELLULAR_NAMES, WIFI, technologies_in, technologies_of_label
from rfbatch.terms.text import folded
from rfbatch.terms.together import affirmed, names_several_legs

# 5G NR often transmits together with LTE.
_OF_ONE_MODEM = CELLULAR_NAMES - {"5G NR", "Cellular"}
_MODEM = "modem"
# All that a name may hold besides its technology. Any other word may tell two transmitters apart.
_BAND_OR_MODE = re.compile(
    r"\d(?:\.\d)? ?g(?:hz)?\b|(?:v?ht|he)? ?(?:20|40|80|160) ?(?:m|mhz)?\b"
    r"|\b(?:ieee|band|mode|[ft]dd|nb|[abgn]|a[cx])\b|[\W_]"
)


class _Kind(NamedTuple):
    """The lines of one kind are one radio."""

    product: str
    transmitter: str  # a modem, or Wi-Fi with its band
    hardware: str  # such as Module 2


def _wifi_radio(entries: Entries) -> str:
    if match := re.match(r"\d+", text_of(entries, FREQUENCY)):
        bands = [band] if (band := wifi_band_at(float(match[0]))) else []
    else:
        bands = list(wifi_bands_in(f"{text_of(entries, RADIO)} {text_of(entries, MODE)}"))
    return f"{WIFI.name} {bands[0].name} GHz" if len(bands) == 1 else ""


def _kind(entries: Entries) -> _Kind | None:
    """Return a line's kind, if its radio is named by nothing but a technology, band or mode."""
    name = text_of(entries, RADIO)
    hardware = hardware_in(name)
    name = name.replace(hardware, "")
    technologies = technologies_of_label(name)
    rest = folded(without_band(name))
    for technology in technologies:
        rest = re.sub(technology.label_pattern, " ", rest)
    if not name or _BAND_OR_MODE.sub("", rest):
        return None
    named = {each.name for each in technologies} - {"Cellular"}
    if named == {WIFI.name} or (not technologies and wifi_bands_in(name)):
        transmitter = _wifi_radio(entries)
    else:
        transmitter = _MODEM if named and named <= _OF_ONE_MODEM else ""
    return _Kind(text_of(entries, schema.PRODUCT), transmitter, hardware) if transmitter else None


def _renamed(entries: Entries, radio: ImportedEntry) -> Entries:
    """Return the entries under another radio. The mode keeps what only the former name says."""
    former, mode = text_of(entries, RADIO), text_of(entries, MODE)
    if set(technologies_in(former)) <= set(technologies_in(mode)) and mode:
        return entries | {RADIO: radio}
    return entries | {RADIO: radio, MODE: ImportedEntry(f"{former} {mode}".strip())}


def _as_one(kind: _Kind, rows: Sequence[Entries], sentences: Sequence[Sentence]) -> list[Entries] | None:
    """Return the rows under one name, or None if they have one, or the text says that some transmit together."""
    names = list(dict.fromkeys(text_of(row, RADIO) for row in rows))
    if len(names) == 1:
        return None
    name = kind.transmitter
    if name == _MODEM:
        name = "/".join(dict.fromkeys(each for former in names for each in technologies_in(former)))
    name += f" ({kind.hardware})" if kind.hardware else ""
    by_name = [{MODE: ImportedEntry(former)} for former in names]
    has_legs = kind.transmitter != _MODEM and any(names_several_legs(each.text) for each in sentences)
    if has_legs or overlaps(sentences, {name: by_name, "": []}) or _are_named_together(names, sentences):
        return None
    note = (
        f"{listed(names, most=6)} are taken as alternatives of one radio. "
        "If some of them transmit simultaneously, give those their own Radio name."
    )
    return [_renamed(row, ImportedEntry(name, note)) for row in rows]


def _are_named_together(names: Sequence[str], sentences: Sequence[Sentence]) -> bool:
    """Return whether the text has two of the radios transmit together."""
    stated = (
        combinations([sentence], dict.fromkeys(names, ()))
        for sentence in sentences
        if "+" in sentence.text or affirmed(sentence.text)
    )
    return any(len(each.radios) > 1 and _tells_apart(each) for found in stated for each in found)


def _tells_apart(combination: StatedCombination) -> bool:
    """Return whether a sentence has a word of its own for two radios, and not only one that they share."""
    own = [words_of(radio) for radio in combination.radios]
    said = words_of(combination.sentence.text)
    return len({words & said for words in own} - {frozenset.intersection(*own) & said}) > 1


def with_radios_merged(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> list[Transmission]:
    """Return the lines with one name for each radio. An exhibit of ours, which names methods, has that already."""
    merged, indices = list(lines), defaultdict(list)
    for index, line in enumerate(lines):
        if schema.METHOD not in line.entries and (kind := _kind(line.entries)):
            indices[kind].append(index)
    for kind, own in indices.items():
        for index, entries in zip(own, _as_one(kind, [lines[i].entries for i in own], sentences) or (), strict=False):
            merged[index] = replace(lines[index], entries=entries)
    return merged
