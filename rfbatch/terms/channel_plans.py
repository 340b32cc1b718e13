"""Which frequencies a radio technology's channels and bands have."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache


def _wifi_mhz(channel: int) -> list[float]:
    """IEEE 802.11. A number may stand for a channel in several bands."""
    plans = (
        (1 <= channel <= 13, 2407 + 5 * channel),
        (channel == 14, 2484),
        (32 <= channel <= 181, 5000 + 5 * channel),
        (182 <= channel <= 196, 4000 + 5 * channel),
        (channel == 2, 5935),
        (1 <= channel <= 233 and channel % 2 == 1, 5950 + 5 * channel),
    )
    return [frequency for exists, frequency in plans if exists]


def _bluetooth_mhz(channel: int) -> list[float]:
    return [2402 + channel] if channel <= 78 else []


def _ble_mhz(channel: int) -> list[float]:
    """Test reports number the channels by frequency; the link layer gives the advertising ones 37 to 39."""
    link_layer = {37: 2402, 38: 2426, 39: 2480}.get(channel, 2404 + 2 * channel + (2 if channel > 10 else 0))
    return [2402 + 2 * channel, link_layer] if channel <= 39 else []


def _zigbee_mhz(channel: int) -> list[float]:
    """IEEE 802.15.4, page 0."""
    if channel > 26:
        return []
    return [868.3 if channel == 0 else 904 + 2 * channel if channel <= 10 else 2350 + 5 * channel]


@dataclass(frozen=True)
class Technology:
    name: str
    pattern: str
    frequencies_mhz: Callable[[int], list[float]]
    usual_max_dbm: float


_WIFI = Technology("Wi-Fi", r"wi-?fi|wlan|802\.11|u-?nii", _wifi_mhz, 30.5)
_BLE = Technology("BLE", r"(?<![a-z])(?:ble|btle|le)(?![a-z])|low energy", _ble_mhz, 23)
_CLASSIC = Technology("Bluetooth", r"(?<![a-z])(?:br|b?edr|bdr|classic)(?![a-z])", _bluetooth_mhz, 23)
_ZIGBEE = Technology("Zigbee", r"zig ?bee|(?<![a-z])thread|802\.15\.4", _zigbee_mhz, 30.5)
_ANY_BLUETOOTH = r"bluetooth|(?<![a-z])bt(?![a-z])"
_OTHER_NUMBERING = r"802\.11 ?a[dhy]|802\.11 ?[jp]\b|halow|wigig|802\.15\.4 ?[agz]\b|uwb"


def _named_in(text: str) -> list[Technology]:
    found = [technology for technology in (_WIFI, _CLASSIC, _BLE, _ZIGBEE) if re.search(technology.pattern, text)]
    if re.search(_ANY_BLUETOOTH, text) and (not {_CLASSIC, _BLE} & {*found} or re.search("[/+&,]", text)):
        found += [technology for technology in (_CLASSIC, _BLE) if technology not in found]
    return found


@lru_cache(maxsize=4096)
def technologies(radio: str, mode: str) -> tuple[Technology, ...]:
    """Those that a row may be of. The mode is more specific than the radio."""
    if re.search(_OTHER_NUMBERING, f"{radio} {mode}".lower()):
        return ()
    found = _named_in(mode.lower()) or _named_in(radio.lower())
    if _CLASSIC in found and re.search("dqpsk|8-?dpsk|[123]-?dh[135]", mode.lower()):
        return (_CLASSIC,)
    return tuple(found)


# Uplink and downlink in MHz, or one range for TDD. NR bands share the numbers of the LTE bands that they reuse.
# They agree with nrarfcn 2.6.0, which follows 3GPP TS 36.104 V19.2.0 and TS 38.104 V19.4.0.
_BANDS_MHZ = {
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
CELLULAR = re.compile(
    r"(?<![a-z])(?:lte|nr|wwan|cellular|nb-?iot|cat[ .-]?(?:m|nb)|e-?utra|[ft]dd|gsm|wcdma|umts|e?gprs|hs[du]?pa)"
)
_BAND_NUMBER = re.compile(
    r"(?<![a-z0-9.])(?:band[ _-]?n?|b|n|(?:lte|fdd|tdd|wcdma|umts)[ _-]?b?)(\d{1,3})(?![\d.]| ?[mg]hz|[mg]\b)"
)
_SEVERAL_BANDS = re.compile(
    r"\d ?(?:[/,+&;-]|and|or) ?(?:[a-z]{1,5} ?)?(?:\d+(?![\d.]| ?(?:[mk]hz|m\b|qam|rb|slot|tx))|[ivx]+\b)"
)


_FAMILIES = {
    "Wi-Fi": rf"{_WIFI.pattern}|(?<![a-z0-9.])(?:11(?:[abgn]|ac|ax|be)|v?ht[248]0|he[248]0|cck)(?![a-z])",
    "Bluetooth": rf"{_BLE.pattern}|{_CLASSIC.pattern}|{_ANY_BLUETOOTH}|dqpsk|8-?dpsk",
    "Zigbee": _ZIGBEE.pattern,
    "cellular": rf"{CELLULAR.pattern}|cdma|^(?:band ?|b|n)\d{{1,3}}$",
    **{name: rf"(?<![a-z]){name.lower().replace('-', '-?')}" for name in (
        "LoRa", "Sigfox", "Z-Wave", "DECT", "NFC", "RFID", "UWB", "Radar", "UHF", "VHF", "Iridium", "EnOcean", "Wi-SUN",
    )},
}  # fmt: skip


@lru_cache(maxsize=4096)
def families(text: str) -> tuple[str, ...]:
    """The technologies that a text names, each of which is usually a transmitter of its own."""
    return tuple(name for name, pattern in _FAMILIES.items() if re.search(pattern, text.lower()))


_GSM = re.compile(r"(?<![a-z])(?:e?-?gsm|e?gprs|edge|dcs|pcs)[ _-]?(850|900|1800|1900)(?!\d| ?/)(?: ?mhz)?")
_GSM_BANDS = {"850": 5, "900": 8, "1800": 3, "1900": 2}
_ROMAN = re.compile(r"\b(wcdma|umts|band|fdd)[ _-]?(i|ii|iii|iv|v|viii)\b")
_ROMAN_BANDS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5, "viii": 8}


def _in_numbers(text: str) -> str:
    """GSM850 and WCDMA V are band 5."""
    text = _GSM.sub(lambda match: f"gsm band {_GSM_BANDS[match[1]]}", text)
    return _ROMAN.sub(lambda match: f"{match[1]} band {_ROMAN_BANDS[match[2]]}", text)


@lru_cache(maxsize=4096)
def is_cellular(radio: str, mode: str, channel: str) -> bool:
    texts = [_in_numbers(text.lower()) for text in (mode, channel, radio)]
    only_bands = any(re.fullmatch(r"(?:band ?|[bn])\d+(?: ?[/,+&] ?[bn]?\d+)*", text) for text in texts)
    return not technologies(radio, mode) and bool(only_bands or CELLULAR.search(" ".join(texts)) or "5g" in texts)


@lru_cache(maxsize=4096)
def cellular_band(radio: str, mode: str, channel: str) -> tuple[int, list[tuple[float, float]]] | None:
    """The one cellular band that a row names, with its frequency ranges, the uplink first."""
    for text in (_in_numbers(each.lower()) for each in (mode, channel, radio) if is_cellular(radio, mode, channel)):
        if numbers := {int(number) for number in _BAND_NUMBER.findall(text)}:
            edges = _BANDS_MHZ.get(min(numbers))
            if len(numbers) > 1 or _SEVERAL_BANDS.search(text) or not edges:
                return None
            return min(numbers), list(zip(edges[::2], edges[1::2], strict=True))
    return None


CHANNEL_NUMBER = re.compile(r"(?:ch(?:annel)?\.? ?#?)?(\d{1,3})", re.IGNORECASE)
# What a Wi-Fi row's labels may say of its band, since the 6 GHz band uses the others' channel numbers again.
_WIFI_BANDS_MHZ = {
    r"(?<![\d.])6 ?(?:g|e\b)|u-?nii-?[5-8]": (5926, 7125),
    r"2[.,]4 ?g|11 ?[bg](?![a-z])": (2400, 2500),
    r"(?<![\d.])5(?:[.,]\d)? ?g|u-?nii-?[1-4]|11 ?(?:a|ac|n)(?![a-z])|v?ht ?\d": (2400, 5925),
}


@lru_cache(maxsize=4096)
def named_frequencies(radio: str, mode: str, channel: str) -> tuple[float, float] | None:
    """The uplink of the row's cellular band, or the frequency of its channel if that has only one."""
    labels = f"{radio} {mode} {channel}".lower()
    # A bare "Band 2" may be another technology's.
    is_plain = re.search(rf"{CELLULAR.pattern}|\b[bn]\d+\b|\b[345]g\b", _in_numbers(labels))
    if is_plain and (band := cellular_band(radio, mode, channel)):
        return float(band[1][0][0]), float(band[1][0][1])
    is_sub_ghz = re.search(
        r"sub|(?<![\d.])(?!802)[3-9]\d\d(?![\d.])", f"{radio} {mode}".lower()
    )  # with its own channels
    if is_sub_ghz or not (number := CHANNEL_NUMBER.fullmatch(channel)):
        return None
    known = technologies(radio, mode)
    found = {mhz for technology in known for mhz in technology.frequencies_mhz(int(number[1]))}
    if known == (_WIFI,) and (
        bands := [ends for pattern, ends in _WIFI_BANDS_MHZ.items() if re.search(pattern, labels)]
    ):
        found = {mhz for mhz in found if any(low <= mhz <= high for low, high in bands)}
    return (float(min(found)),) * 2 if len(found) == 1 else None
