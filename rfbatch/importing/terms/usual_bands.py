"""The bands in which a technology usually transmits, in North America and in Europe."""

from typing import NamedTuple

from rfbatch.terms.bands import Span


class UsualBands(NamedTuple):
    america: tuple[Span, ...]
    europe: tuple[Span, ...]


def _everywhere(*spans: Span) -> UsualBands:
    return UsualBands(spans, spans)


_BLUETOOTH = _everywhere((2402, 2480))
_IEEE_802_15_4 = _everywhere((2405, 2480))
_SUB_GIGAHERTZ = UsualBands(((902, 928),), ((863, 870),))

# By the name of the technology. One that has many bands, such as LTE or RFID, has no usual one.
USUAL_BANDS = {
    "Bluetooth": _BLUETOOTH,
    "Bluetooth LE": _BLUETOOTH,
    "Wi-Fi": UsualBands(((2412, 2462), (5180, 5825), (5955, 7115)), ((2412, 2472), (5180, 5825), (5955, 6415))),
    "Zigbee": _IEEE_802_15_4,
    "Thread": _IEEE_802_15_4,
    "IEEE 802.15.4": _IEEE_802_15_4,
    "LoRa": _SUB_GIGAHERTZ,
    "Sigfox": _SUB_GIGAHERTZ,
    "Z-Wave": _SUB_GIGAHERTZ,
    "Wi-SUN": _SUB_GIGAHERTZ,
    "NFC": _everywhere((13.56, 13.56)),
    "DECT": UsualBands(((1920, 1930),), ((1880, 1900),)),
    "Iridium": _everywhere((1616, 1626.5)),
}
_AMERICAN = ("FCC", "ISED")


def usual_spans(technology: str, rules: str) -> list[Span]:
    """Return a technology's usual bands under the rule sets of a Rules cell, or everywhere if that is empty."""
    if not (bands := USUAL_BANDS.get(technology)):
        return []
    ids = [each.strip() for each in rules.split(",") if each.strip()]
    regions = [bands.america if id.startswith(_AMERICAN) else bands.europe for id in ids] or list(bands)
    return sorted({span for region in regions for span in region})
