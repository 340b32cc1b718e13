"""Which lines are one radio. The modes of a Wi-Fi band are alternatives, and so are the technologies of a modem."""

import re
from collections.abc import Sequence

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import Entries, ImportedEntry, grouped, subject_of_line, text_of
from rfbatch.importing.prose.together import joins_rows
from rfbatch.importing.tables.names import hardware_in, without_band
from rfbatch.schema import FREQUENCY, MODE, PRODUCT, RADIO
from rfbatch.terms.bands import bands_of, wifi_band_at, wifi_bands_in
from rfbatch.terms.technologies import CELLULAR_NAMES, WIFI, technologies_in, technologies_of_label
from rfbatch.terms.text import folded
from rfbatch.terms.together import names_several_legs

# 5G NR often transmits together with LTE.
_OF_ONE_MODEM = CELLULAR_NAMES - {"5G NR", "Cellular"}
_MODEM = "modem"
_MERGED = "{} are taken as one radio. If some of them transmit simultaneously, give those their own Radio name."
_UNNAMED_RADIO = "The documents do not name the radio. Give rows the same name only if they never transmit together."
# All that a name may hold besides its technology. Any other word may tell two transmitters apart.
_BAND_OR_MODE = re.compile(
    r"\d(?:\.\d)? ?g(?:hz)?\b|(?:v?ht|he)? ?(?:20|40|80|160) ?(?:m|mhz)?\b"
    r"|\b(?:ieee|band|mode|[ft]dd|nb|[abgn]|a[cx])\b|[\W_]"
)


def _first_mhz(entries: Entries) -> float:
    """Return a line's first frequency, or else one in the band that its labels name, or else 0."""
    spans = subject_of_line(entries).spans
    if text_of(entries, FREQUENCY):
        return spans[0][0] if spans else 0
    return sum(spans[0]) / 2 if len(spans) == 1 else 0


def _transmitter(entries: Entries) -> tuple[str, str]:
    """Return the modem or Wi-Fi band, and hardware such as Module 2, of a line whose radio's name says no more."""
    hardware = hardware_in(text_of(entries, RADIO))
    name = text_of(entries, RADIO).replace(hardware, "")
    technologies, rest = technologies_of_label(name), folded(without_band(name))
    for technology in technologies:
        rest = re.sub(technology.label_pattern, " ", rest)
    named = {each.name for each in technologies} - {"Cellular"}
    if _BAND_OR_MODE.sub("", rest):
        return "", ""
    if named == {WIFI.name} or (not technologies and wifi_bands_in(name)):
        return f"{WIFI.name} {band.name} GHz" if (band := wifi_band_at(_first_mhz(entries))) else "", hardware
    return _MODEM if named and named <= _OF_ONE_MODEM else "", hardware


def merge_radios(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Give the rows of each radio one name. An exhibit of ours, which names methods, has that already."""
    has_legs = any(names_several_legs(each.text) for each in sentences)
    foreign = (row for row in rows if schema.METHOD not in row)
    for (_, name, hardware), own in grouped(foreign, lambda row: (text_of(row, PRODUCT), *_transmitter(row))).items():
        names = list(dict.fromkeys(text_of(row, RADIO) for row in own))
        may_be_one = len(names) > 1 and (name == _MODEM or (name and not has_legs))
        if not may_be_one or any(joins_rows(each, own, has_joint_row=True) for each in sentences):
            continue
        if name == _MODEM:
            name = "/".join(dict.fromkeys(each for former in names for each in technologies_in(former)))
        radio = ImportedEntry(f"{name} ({hardware})" if hardware else name, _MERGED.format(listed(names, most=6)))
        for row in own:
            former, mode = text_of(row, RADIO), text_of(row, MODE)
            if not mode or not set(technologies_in(former)) <= set(technologies_in(mode)):
                row[MODE] = ImportedEntry(f"{former} {mode}".strip())  # it keeps what only the former name says
            row[RADIO] = radio


def name_radios_by_band(rows: Sequence[Entries]) -> None:
    """Give the rows without a radio one for each band. One name for two radios would drop their sum."""
    unnamed = [row for row in rows if not text_of(row, RADIO)]
    starts = bands_of(list(map(_first_mhz, unnamed)))
    has_several = len(set(starts)) > 1
    for row, start in zip(unnamed, starts, strict=True):
        name = f"{schema.ONLY_RADIO} at {start:.0f} MHz" if start and has_several else schema.ONLY_RADIO
        row[RADIO] = ImportedEntry(name, _UNNAMED_RADIO)
