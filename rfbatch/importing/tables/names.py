"""How test reports name modes, antennas and the hardware of a radio."""

import re
from functools import lru_cache

from rfbatch.terms import technologies
from rfbatch.terms.text import loose_key

WIFI, BLUETOOTH, BLE = technologies.WIFI.name, technologies.BLUETOOTH.name, technologies.BLE.name
OTHER_BAND = "other"  # than those of Wi-Fi
_MODE = re.compile(
    r"(?<![a-z0-9])(?:(?:ieee ?)?(?:802\.?)?11 ?(?:ac|ax|be|[abgn])(?:/[a-z]{1,2})*"
    r"(?:[ (_-]*(?:v?ht|hew?|eht)?[ _-]?(?:20|40|80|160|320)(?: ?mhz)?\)?)?"
    r"|(?:(?:π|pi) ?/ ?4[ -]?|\d+[ -]?|o-?)?(?:g?[fm]sk|d?[qb]?psk|qam|ofdm|dsss|ook)|band ?[nb]?\d+"
    r"|(?:lte|wcdma|umts|nr) ?[bn]\d+"
    r"|(?:gsm|gprs|pcs|dcs) ?\d{3,4})(?![a-z0-9])",
    re.IGNORECASE,
)
# A mode's name may have these or leave them out. Technologies are in their standard spelling.
_NOT_OF_MODE = re.compile(
    r"ieee|802\.?|\b(?:peak|average|avg?|mode|mhz|fdd|tdd|lte|wifi|bluetooth|le|low energy|zigbee|zwave)\b"
    r"|(?:v?ht|hew?|eht)(?=[ _-]?\d)|(?<![\d.])(?:2\.4|5(?:\.\d)?) ?g(?:hz)?\b|(?<=\d)mhz|(?<=m)bps"
)


def mode_in(title: str) -> str:
    """Return the mode that a title names, or nothing unless there is exactly one."""
    modes = {match[0].strip() for match in _MODE.finditer(title)}
    return modes.pop() if len(modes) == 1 else ""


def names_radio(text: str) -> bool:
    return bool(technologies.technologies_in(text) or mode_in(text))


@lru_cache(maxsize=8192)
def mode_key(mode: str) -> tuple[str, ...]:
    """Return the same words for 802.11n HT20 and IEEE 802.11n20 (Peak), and none if a mode only names its radio."""
    text = re.sub(r"\bb(?=\d)", "band", technologies.with_standard_names(mode).replace("π", "pi"))
    return tuple(re.findall(r"\d+|[^\W\d_]+", _NOT_OF_MODE.sub(" ", text)))


@lru_cache(maxsize=65536)
def covers(general: tuple[str, ...], special: tuple[str, ...]) -> bool:
    """Return whether one mode's key is part of another's, as 802.11n is of 802.11n HT20."""
    rest = iter(special)
    return all(word in rest for word in general)


def hardware_in(text: str) -> str:
    """Return what tells two radios of one kind apart, such as Radio 2 or Scanning radio."""
    numbered = re.findall(r"\b(?i:radio|module|transmitter) ?#?(?:\d|(?<= )[A-D])(?![\w.])(?! ?[GM]Hz)", text)
    if numbered:
        return str(numbered[0]).title() if len(numbered) == 1 else ""
    is_called = re.fullmatch(r"(?i)(?!the )[a-z]+ radio", text) and not technologies.technologies_in(text)
    return text.capitalize() if is_called else ""


def without_band(name: str) -> str:
    """Return LTE for LTE Band 12, since a modem's bands are alternatives."""
    if not technologies.CELLULAR_NAMES.intersection(technologies.technologies_in(name)):
        return name
    return re.sub(r"(?i)[ ,_(-]*(?:[ft]dd ?)?(?:band ?[\divx]+\b|\b[bn]\d+\b|\d{3,4}\b).*", "", name) or name


@lru_cache(maxsize=8192)
def antenna_key(name: str) -> str:
    """Return the same key for Ant 1, Antenna 1 and Chain 1."""
    return re.sub("antenna|ant|chain|port", "", loose_key(name))
