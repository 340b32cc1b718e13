"""The duty cycle that a technology, or its number of time slots, implies."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from rfbatch.terms.bands import cellular_band_numbers, cellular_spans
from rfbatch.terms.technologies import CELLULAR_FAMILY, families, technologies_of_label
from rfbatch.terms.text import folded

_SLOT_PERCENT = 12.5  # one of the 8 time slots of GSM
_TDD_PERCENT = 63.3  # LTE's uplink-downlink configuration 0
# These only tell which of several technologies a typed duty cycle was meant for. All others can transmit continuously.
_USUAL_PERCENT = {"DECT": 4.2, "Iridium": 9.2, "LoRa": 10.0, "Sigfox": 1.0, "SRD": 10.0, "Bluetooth": 77.0}
_GSM = re.compile(r"(?<![a-z])(?:e?gsm|e?gprs|edge|[pd]cs ?1[89]00)")
_SLOTS = re.compile(
    r"(?<![\d.])([1-8])[ -]?(?:(?:tx|ul|uplink|time)[ -]?)*(?:slots?|ts|tx|up|ul)(?![a-z])|slots? ?[:=]? ?([1-8])\b"
)
_CLASS = re.compile(r"class ?(\d\d?)\b")
_SLOTS_OF_CLASS = {10: 2, 11: 3, 12: 4, 33: 4}  # the uplink slots of the usual multislot classes


class Timing(NamedTuple):
    usual_percent: float = math.nan
    highest_percent: float = math.nan
    is_stated: bool = False  # the label gives the number of slots


def _cellular_timing(label: str) -> Timing:
    text, names = folded(label), {each.name for each in technologies_of_label(label)} - {"Cellular"}
    if _GSM.search(text) and names <= {"GSM"}:
        slots = max((int(before or after) for before, after in _SLOTS.findall(text)), default=0)
        slots = slots or max((_SLOTS_OF_CLASS.get(int(number), 0) for number in _CLASS.findall(text)), default=0)
        return Timing(max(slots, 1) * _SLOT_PERCENT, max(slots, 1) * _SLOT_PERCENT, slots > 0)
    is_unpaired = [len(cellular_spans(number)) == 1 for number in cellular_band_numbers(label)]
    is_tdd = "fdd" not in text and (all(is_unpaired) if is_unpaired else "tdd" in text)
    return Timing(_TDD_PERCENT, 100.0 if "5G NR" in names else _TDD_PERCENT) if is_tdd else Timing(100.0, 100.0)


@lru_cache(maxsize=4096)
def timing_of(radio: str, mode: str) -> Timing:
    """Return the timing of the technology that the mode names or, if it names none, the radio."""
    is_named = bool(families(mode) or _GSM.search(folded(mode)))
    label = mode if is_named else f"{radio} {mode}"
    named = families(label) or ((CELLULAR_FAMILY,) if _GSM.search(folded(label)) else ())
    if named == (CELLULAR_FAMILY,):
        return _cellular_timing(label)
    return Timing(max(_USUAL_PERCENT.get(family, 100.0) for family in named), 100.0) if named else Timing()
