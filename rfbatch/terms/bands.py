"""The cellular and Wi-Fi bands, and when two frequencies are in one band."""

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from rfbatch.terms.technologies import CELLULAR_FAMILY, WIFI
from rfbatch.terms.text import folded

Span: TypeAlias = tuple[float, float]  # in MHz

# "The same band" has two meanings. One transmitter or antenna may serve frequencies as far apart as the ends of the
# 5 GHz band. But its gain changes over that width, so a gain is copied only as far as the ends of the 2.4 GHz band.
BAND_WIDTH = 1.15  # the highest frequency over the lowest
SAME_GAIN_WIDTH = 0.04  # as a share of the frequency
# An antenna that is specified at one frequency may serve the neighbouring bands too, as one for 700 MHz serves 824 MHz.
_ANTENNA_REACH = 1.2


class WifiBand(NamedTuple):
    name: str  # in GHz
    low_mhz: float
    usual_low_mhz: float  # without the channels that few countries allow
    high_mhz: float
    pattern: str
    example: str


def _gigahertz(number: str) -> str:
    return rf"(?<![\d.]){number}(?:[.,]\d+)? ?g(?:hz)?(?![a-vx-z])"  # a w may follow, as in 5GWLAN


WIFI_2_4_GHZ = WifiBand("2.4", 2400, 2400, 2500, _gigahertz("2[.,]4") + "|11 ?[bg](?![a-z])", "802.11g")
WIFI_5_GHZ = WifiBand("5", 4900, 5150, 5925, rf"{_gigahertz('5')}|11 ?ac?(?![a-z])|nii[ -]?[1-4]", "U-NII-2A")
WIFI_6_GHZ = WifiBand("6", 5925, 5925, 7125, rf"{_gigahertz('6')}|nii[ -]?[5-8](?![\d.]| ?g)", "U-NII-7")
WIFI_BANDS = (WIFI_2_4_GHZ, WIFI_5_GHZ, WIFI_6_GHZ)

# Uplink and downlink in MHz, or one range for TDD. NR bands share the numbers of the LTE bands that they reuse.
# They agree with nrarfcn 2.6.0, which follows 3GPP TS 36.104 V19.2.0 and TS 38.104 V19.4.0.
_CELLULAR_BANDS_MHZ = {
    1: (1920, 1980, 2110, 2170), 2: (1850, 1910, 1930, 1990), 3: (1710, 1785, 1805, 1880),
    4: (1710, 1755, 2110, 2155), 5: (824, 849, 869, 894), 7: (2500, 2570, 2620, 2690), 8: (880, 915, 925, 960),
    11: (1427.9, 1447.9, 1475.9, 1495.9), 12: (699, 716, 729, 746), 13: (777, 787, 746, 756),
    14: (788, 798, 758, 768), 17: (704, 716, 734, 746), 18: (815, 830, 860, 875), 19: (830, 845, 875, 890),
    20: (832, 862, 791, 821), 21: (1447.9, 1462.9, 1495.9, 1510.9), 24: (1626.5, 1660.5, 1525, 1559),
    25: (1850, 1915, 1930, 1995), 26: (814, 849, 859, 894), 27: (807, 824, 852, 869), 28: (703, 748, 758, 803),
    30: (2305, 2315, 2350, 2360), 31: (452.5, 457.5, 462.5, 467.5), 34: (2010, 2025), 38: (2570, 2620),
    39: (1880, 1920), 40: (2300, 2400), 41: (2496, 2690), 42: (3400, 3600), 43: (3600, 3800), 46: (5150, 5925),
    48: (3550, 3700), 53: (2483.5, 2495), 65: (1920, 2010, 2110, 2200), 66: (1710, 1780, 2110, 2200),
    70: (1695, 1710, 1995, 2020), 71: (663, 698, 617, 652), 72: (451, 456, 461, 466), 77: (3300, 4200),
    78: (3300, 3800), 79: (4400, 5000), 85: (698, 716, 728, 746), 257: (26500, 29500), 258: (24250, 27500),
    260: (37000, 40000), 261: (27500, 28350),
}  # fmt: skip
_BAND_NUMBER = re.compile(
    r"(?<![a-z0-9.])(?:band[ _-]?n?|b|n|(?:lte|fdd|tdd|wcdma|umts)[ _-]?b?)(\d{1,3})(?![\d.]| ?[mg]hz|[mg]\b)"
)
# A number that says what it is, and so is no band: a bandwidth, a modulation, a category, a count of slots.
_OTHER_NUMBER = re.compile(
    r"(?<![a-z])rb[ #]?\d+[/#@]\d+|(?<![\d.])\d+rb(?: ?[#@])?\d+|(?<![\d.])[1-4]?\d?\d(?:\.\d+)?[ -]?"
    r"(?:[mk](?:hz)?|g|gpp|qam(?!16|64|256)|[ab]?psk|rbs?(?!#?\d)|slots?|ts|[tr]x|up|ul|dbm?|dbi)(?![a-z])"
    r"|(?<![a-z])(?:cat[ .-]?(?:m|nb)?|nb|lte-m|pc|class|ant(?:enna)?|port|mcs|scs|rb|bw|qam|ch(?:annel)?|rel(?:ease)?"
    r"|[tr]x|slots?|sub-?test|config|offset|ns_|fr|part)[ .#-]?\d+(?:\.\d+)?|\d ?[x×t] ?\dr?|(?:π|pi)/[24]|\d{5,}"
)
# 3GPP numbers its bands 1 to 110 and 256 to 263. From 380 on, a number may name a band by its frequency.
_NO_BAND = (0, *range(111, 256), *range(264, 380))
_GSM = re.compile(r"(?<![a-z])(?:e?-?gsm|e?gprs|edge|dcs|pcs)[ _-]?(850|900|1800|1900)(?!\d| ?/)(?: ?mhz)?")
_GSM_BANDS = {"850": 5, "900": 8, "1800": 3, "1900": 2}
_ROMAN = re.compile(r"\b(wcdma|umts|band|fdd)[ _-]?(i|ii|iii|iv|v|viii)\b")
_ROMAN_BANDS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "viii": 8}
# 47 CFR 15.407(a)
_U_NII_BANDS_MHZ = {
    "1": (5150, 5250), "2": (5250, 5725), "2a": (5250, 5350), "2c": (5470, 5725), "3": (5725, 5850),
    "4": (5850, 5895), "5": (5925, 6425), "6": (6425, 6525), "7": (6525, 6875), "8": (6875, 7125),
}  # fmt: skip
_U_NII_NAME = re.compile(r"u-?nii[ -]?(\d[ac]?)")
_WIFI_NAME = re.compile(r"(?:(?:wi-?fi|wlan|ism) ?)?(2[.,]4|5|6) ?g(?:hz)?(?: ?(?:wi-?fi|wlan|ism))?(?: band)?")
_CELLULAR_NAME = re.compile(
    r"(?:(?:lte(?:-m)?|[45]g|nr|nb-?iot|[ft]dd|wcdma|umts|gsm)[ _-]?)*(?:bands?[ _-]?[bn]?|[bn]|(?<=lte ))(\d{1,3})"
)


class NamedBand(NamedTuple):
    family: str  # of the technologies that call it so
    spans: list[Span]


def with_band_numbers(text: str) -> str:
    """Return the text folded, with each cellular band as its number: GSM850 and WCDMA V are band 5."""
    text = _GSM.sub(lambda match: f"gsm band {_GSM_BANDS[match[1]]}", folded(text))
    return _ROMAN.sub(lambda match: f"{match[1]} band {_ROMAN_BANDS[match[2]]}", text)


def cellular_band_numbers(text: str) -> set[int]:
    """Return the numbers that a cellular row's label gives as bands."""
    return {int(number) for number in _BAND_NUMBER.findall(with_band_numbers(text))}


def lists_cellular_bands(text: str) -> bool:
    """Return whether a label that names a cellular band has another number that could be one, as "B2/4/12" has."""
    if len(numbers := cellular_band_numbers(text)) != 1:
        return len(numbers) > 1
    (band,), rest = numbers, _OTHER_NUMBER.sub(" ", _BAND_NUMBER.sub(" ", with_band_numbers(text)))
    edges_mhz = _CELLULAR_BANDS_MHZ.get(band, (0,))
    others = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", rest)} - {band, *_NO_BAND}
    is_own_frequency = [min(edges_mhz) - 10 <= number <= max(edges_mhz) for number in others]  # as in "B4 (1700)"
    return not all(is_own_frequency) or re.search(r"\b[ivx]+\b", rest) is not None


def cellular_spans(number: int) -> list[Span]:
    """Return the frequency ranges of a cellular band, the uplink first, or none if the band is not known."""
    edges = _CELLULAR_BANDS_MHZ.get(number, ())
    return list(zip(edges[::2], edges[1::2], strict=True))


def wifi_bands_in(text: str) -> list[WifiBand]:
    """Return the Wi-Fi bands that a text names, by their frequency or by a mode that only one band has."""
    text = folded(text)
    return [band for band in WIFI_BANDS if re.search(band.pattern, text)]


def wifi_band_at(frequency_mhz: float) -> WifiBand | None:
    return next((band for band in WIFI_BANDS if band.low_mhz <= frequency_mhz < band.high_mhz), None)


def is_band_name(text: str) -> bool:
    """Return whether a text is only the name of a band, such as 5 GHz, which is not 5000 MHz."""
    return re.fullmatch(r"(?:2[.,]4|5(?:[.,]\d)?|6) ?g(?:hz)?(?: band)?", folded(text)) is not None


def band_named(text: str) -> NamedBand | None:
    """Return the band whose name is the whole of a text, such as 2.4 GHz, U-NII-3 or LTE B12."""
    text = with_band_numbers(text)
    family, spans = WIFI.family, list[Span]()
    if match := _WIFI_NAME.fullmatch(text):
        spans = [(band.low_mhz, band.high_mhz) for band in WIFI_BANDS if band.name == match[1].replace(",", ".")]
    elif (match := _U_NII_NAME.fullmatch(text)) and match[1] in _U_NII_BANDS_MHZ:
        spans = [_U_NII_BANDS_MHZ[match[1]]]
    elif match := _CELLULAR_NAME.fullmatch(text):
        family, spans = CELLULAR_FAMILY, cellular_spans(int(match[1]))
    return NamedBand(family, [(float(low), float(high)) for low, high in spans]) if spans else None


def same_band(one_mhz: float, other_mhz: float) -> bool:
    """Return whether two frequencies are taken for those of one transmitter, where nothing else tells."""
    low_mhz, high_mhz = sorted((one_mhz, other_mhz))
    lower, upper = wifi_band_at(low_mhz), wifi_band_at(high_mhz)
    if lower and upper and low_mhz >= lower.usual_low_mhz:
        return lower is upper
    return high_mhz <= low_mhz * BAND_WIDTH


def bands_of(frequencies_mhz: Iterable[float]) -> list[float]:
    """Return, for each frequency, the lowest of those that are in its band."""
    frequencies = list(map(float, frequencies_mhz))
    lowest: dict[float, float] = {}
    start = min(frequencies, default=0)
    for mhz in sorted(set(frequencies)):
        start = start if same_band(start, mhz) else mhz
        lowest[mhz] = start
    return [lowest[mhz] for mhz in frequencies]


def _known_edges(frequency_mhz: float) -> list[float]:
    """Return the edges of the Wi-Fi and cellular bands that a frequency is in."""
    known = [(band.low_mhz, band.high_mhz) for band in WIFI_BANDS]
    known += [span for number in _CELLULAR_BANDS_MHZ for span in cellular_spans(number)]
    return [float(edge) for low, high in known if low <= frequency_mhz <= high for edge in (low, high)]


def band_of(frequency_mhz: float) -> Span:
    """Return the band that a data sheet's single frequency stands for."""
    near = [round(frequency_mhz * (1 + share), 6) for share in (-SAME_GAIN_WIDTH, SAME_GAIN_WIDTH)]
    wifi = wifi_band_at(frequency_mhz)
    edges = [float(wifi.low_mhz), float(wifi.high_mhz)] if wifi else [*_known_edges(frequency_mhz), *near]
    return min(edges), max(edges)


def band_around(frequency_mhz: float) -> Span:
    """Return the widest range that a single frequency may stand for, with any known band that it is in."""
    edges = [*_known_edges(frequency_mhz), frequency_mhz / _ANTENNA_REACH, frequency_mhz * _ANTENNA_REACH]
    return min(edges), max(edges)
