"""Which lines are one radio. The modes of a Wi-Fi band are alternatives, and so are the technologies of a modem."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.entries import Entries, ImportedEntry, Transmission, text_of
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.prose.subjects import subject_of_line
from rfbatch.importing.prose.together import claims_of_together, joins_rows
from rfbatch.importing.tables.names import hardware_in, without_band
from rfbatch.schema import FREQUENCY, MODE, RADIO
from rfbatch.terms.bands import bands_of, wifi_band_at, wifi_bands_in
from rfbatch.terms.technologies import CELLULAR_NAMES, WIFI, technologies_in, technologies_of_label
from rfbatch.terms.text import folded
from rfbatch.terms.together import names_several_legs

# 5G NR often transmits together with LTE.
_OF_ONE_MODEM = CELLULAR_NAMES - {"5G NR", "Cellular"}
_MODEM = "modem"
_UNNAMED_RADIO = "The documents do not name the radio. Give rows the same name only if they never transmit together."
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


def _first_mhz(entries: Entries) -> float:
    """Return a line's first frequency, or else one in the band that its labels name, or else 0."""
    spans = subject_of_line(entries).spans
    if text_of(entries, FREQUENCY):
        return spans[0][0] if spans else 0
    return sum(spans[0]) / 2 if len(spans) == 1 else 0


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
        transmitter = f"{WIFI.name} {band.name} GHz" if (band := wifi_band_at(_first_mhz(entries))) else ""
    else:
        transmitter = _MODEM if named and named <= _OF_ONE_MODEM else ""
    return _Kind(text_of(entries, schema.PRODUCT), transmitter, hardware) if transmitter else None


def _renamed(entries: Entries, radio: ImportedEntry) -> Entries:
    """Return the entries under another radio. The mode keeps what only the former name says."""
    former, mode = text_of(entries, RADIO), text_of(entries, MODE)
    if set(technologies_in(former)) <= set(technologies_in(mode)) and mode:
        return entries | {RADIO: radio}
    return entries | {RADIO: radio, MODE: ImportedEntry(f"{former} {mode}".strip())}


def _as_one(kind: _Kind, rows: Sequence[Entries], claims: Sequence[Sentence]) -> list[Entries] | None:
    """Return the rows under one name, or None if they have one, or the text says that some transmit together."""
    names = list(dict.fromkeys(text_of(row, RADIO) for row in rows))
    if len(names) == 1 or any(joins_rows(claim, rows, has_joint_row=True) for claim in claims):
        return None
    name = kind.transmitter
    if name == _MODEM:
        name = "/".join(dict.fromkeys(each for former in names for each in technologies_in(former)))
    name += f" ({kind.hardware})" if kind.hardware else ""
    note = (
        f"{listed(names, most=6)} are taken as alternatives of one radio. "
        "If some of them transmit simultaneously, give those their own Radio name."
    )
    return [_renamed(row, ImportedEntry(name, note)) for row in rows]


def with_radios_merged(lines: Sequence[Transmission], sentences: Sequence[Sentence]) -> list[Transmission]:
    """Return the lines with one name for each radio. An exhibit of ours, which names methods, has that already."""
    merged, indices = list(lines), defaultdict(list)
    claims, has_legs = claims_of_together(sentences), any(names_several_legs(each.text) for each in sentences)
    for index, line in enumerate(lines):
        kind = None if schema.METHOD in line.entries else _kind(line.entries)
        if kind and (kind.transmitter == _MODEM or not has_legs):
            indices[kind].append(index)
    for kind, own in indices.items():
        for index, entries in zip(own, _as_one(kind, [lines[i].entries for i in own], claims) or (), strict=False):
            merged[index] = replace(lines[index], entries=entries)
    return merged


def name_radios_by_band(rows: Sequence[Entries]) -> None:
    """Give the rows without a radio one for each band. One name for two radios would drop their sum."""
    unnamed = [row for row in rows if not text_of(row, RADIO)]
    starts = bands_of(list(map(_first_mhz, unnamed)))
    has_several = len(set(starts)) > 1
    for row, start in zip(unnamed, starts, strict=True):
        name = f"{schema.ONLY_RADIO} at {start:.0f} MHz" if start and has_several else schema.ONLY_RADIO
        row[RADIO] = ImportedEntry(name, _UNNAMED_RADIO)
