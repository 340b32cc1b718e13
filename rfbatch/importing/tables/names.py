"""Radios and modes, as labs name them."""

import re
from functools import lru_cache

from rfbatch.terms.text import folded, loose_key

WIFI, BLUETOOTH, BLE = "Wi-Fi", "Bluetooth", "Bluetooth LE"
OTHER_BAND = "other"
_TECHNOLOGIES = {
    name: re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")
    for name, pattern in {
        BLE: r"(?:bt|bluetooth)[ ,(_-]*(?:v?\d\.\d)?[ (_-]*(?:b?le|low energy)|ble|le(?=[ _-]?(?:[12] ?m|coded))",
        BLUETOOTH: r"bt|bluetooth|b?dr|br|edr",
        WIFI: r"(?:(?<=\dg)|(?<=ghz))?(?:wi-?fi|wi fi|wlan)|u-?nii|(?:802\.?)?11(?:ac|ax|be|[abgn])|802\.11",
        "Zigbee": "zig ?bee",
        "Thread": "thread",
        "Z-Wave": "z[ -]?wave",
        "LoRa": "lora(?:wan)?",
        "Sigfox": "sigfox",
        "LTE": "e?lte|cat[ .-]?m1?",
        "NB-IoT": "nb[ -]?iot",
        "5G NR": "(?:5g ?)?nr",
        "WCDMA": "w-?cdma|umts|hs[du]?pa",
        "GSM": r"gsm|e?gprs|[pd]cs(?= ?1[89]00)",
        "CDMA": "cdma|ev-?do",
        "NFC": "nfc",
        "RFID": "rfid",
        "UWB": "uwb",
        "DECT": "dect",
        "SRD": "srd",
    }.items()
}
CELLULAR = frozenset({"LTE", "NB-IoT", "5G NR", "WCDMA", "GSM", "CDMA"})
_MODE = re.compile(
    r"(?<![a-z0-9])(?:(?:ieee ?)?(?:802\.?)?11 ?(?:ac|ax|be|[abgn])(?:/[a-z]{1,2})*"
    r"(?:[ (_-]*(?:v?ht|hew?|eht)?[ _-]?(?:20|40|80|160|320)(?: ?mhz)?\)?)?"
    r"|(?:(?:π|pi) ?/ ?4[ -]?|\d+[ -]?|o-?)?(?:g?[fm]sk|d?[qb]?psk|qam|ofdm|dsss|ook)|band ?[nb]?\d+"
    r"|(?:gsm|gprs|pcs|dcs) ?\d{3,4})(?![a-z0-9])",
    re.IGNORECASE,
)
_NOT_OF_MODE = re.compile(
    r"ieee|802\.?|\b(?:peak|average|avg?|mode|mhz|fdd|tdd|lte|wi-?fi|wlan|bluetooth|bt|b?le|low energy|"
    r"zigbee|z-?wave)\b"
    r"|(?:v?ht|hew?|eht)(?=[ _-]?\d)|(?<![\d.])(?:2\.4|5(?:\.\d)?) ?g(?:hz)?\b|(?<=\d)mhz|(?<=m)bps"
)
_GIGAHERTZ = re.compile(r"(?<![\d.])(2[.,]4|5|6)(?:[.,]\d+)? ?g(?:hz)?(?![a-z])")


def _spaced(text: str) -> str:
    return re.sub(r"(?<=\dg)(?=w)|(?<=ghz)(?=w)", " ", folded(text))


@lru_cache(maxsize=8192)
def technologies_in(text: str) -> tuple[str, ...]:
    rest, found = _spaced(text), []
    for name, pattern in _TECHNOLOGIES.items():
        rest, count = pattern.subn(" ", rest)
        found += [name] * bool(count)
    return tuple(found)


def technology_in(text: str) -> str:
    """Empty unless the text names exactly one."""
    found = technologies_in(text)
    return found[0] if len(found) == 1 else ""


@lru_cache(maxsize=8192)
def wifi_band(text: str, frequency_mhz: float | None = None) -> str:
    if frequency_mhz:
        edges = (("2.4", 2400, 2500), ("5", 4900, 5925), ("6", 5925, 7125))
        return next((band for band, low, high in edges if low <= frequency_mhz < high), "")
    text = _spaced(text)
    bands = {band.replace(",", ".") for band in _GIGAHERTZ.findall(text)}
    bands |= {"2.4"} if re.search(r"11 ?[bg](?![a-z])", text) else set()
    bands |= {"5"} if re.search(r"11 ?ac?(?![a-z])|nii[ -]?[1-3]", text) else set()
    return bands.pop() if len(bands) == 1 else ""


def is_band_name(text: str) -> bool:
    """Such as 5 GHz, which is not 5000 MHz."""
    return re.fullmatch(r"(?:2[.,]4|5(?:[.,]\d)?|6) ?g(?:hz)?(?: band)?", folded(text)) is not None


def mode_in(title: str) -> str:
    """Empty unless the title names exactly one."""
    modes = {match[0].strip() for match in _MODE.finditer(title)}
    return modes.pop() if len(modes) == 1 else ""


@lru_cache(maxsize=8192)
def mode_key(mode: str) -> tuple[str, ...]:
    """Equal for 802.11n HT20 and IEEE 802.11n20 (Peak). Empty for a mode that only names its radio."""
    text = re.sub(r"\bb(?=\d)", "band", _spaced(mode).replace("π", "pi"))
    return tuple(re.findall(r"\d+|[^\W\d_]+", _NOT_OF_MODE.sub(" ", text)))


@lru_cache(maxsize=65536)
def covers(general: tuple[str, ...], special: tuple[str, ...]) -> bool:
    """Whether one mode's key is part of another's, as 802.11n is of 802.11n HT20."""
    rest = iter(special)
    return all(word in rest for word in general)


def hardware_in(text: str) -> str:
    """What tells two radios of one kind apart, such as Radio 2 or Scanning radio."""
    numbered = re.findall(r"\b(?i:radio|module|transmitter) ?#?(?:\d|(?<= )[A-D])(?![\w.])(?! ?[GM]Hz)", text)
    if numbered:
        return str(numbered[0]).title() if len(numbered) == 1 else ""
    is_called = re.fullmatch(r"(?i)(?!the )[a-z]+ radio", text) and not technologies_in(text)
    return text.capitalize() if is_called else ""


def without_band(name: str) -> str:
    """LTE for LTE Band 12: a modem's bands are alternatives."""
    if not CELLULAR.intersection(technologies_in(name)):
        return name
    return re.sub(r"(?i)[ ,_(-]*(?:[ft]dd ?)?(?:band ?[\divx]+\b|\b[bn]\d+\b|\d{3,4}\b).*", "", name) or name


@lru_cache(maxsize=8192)
def antenna_key(name: str) -> str:
    return re.sub("antenna|ant|chain|port", "", loose_key(name))
