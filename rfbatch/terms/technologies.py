"""The radio technologies, and the words that name them."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from rfbatch.terms.text import folded

CELLULAR_FAMILY = "cellular"


@dataclass(frozen=True)
class Technology:
    """A radio technology. Its patterns are searched in folded text."""

    name: str
    family: str  # the technologies of one family usually share a transmitter
    example: str
    spellings: str = ""  # of its name
    modes: str = ""  # of this technology alone, so that they name it too
    hints: str = ""  # name it in a row's label, but may mean something else in a sentence
    has_one_chain: bool = False

    @property
    def label_pattern(self) -> str:
        return _either(self.spellings, self.modes, self.hints)


@cache
def _either(*patterns: str) -> str:
    return "|".join(filter(None, patterns)) or "(?!)"


def _word(pattern: str) -> str:
    """Return a pattern for a whole word, which a digit may touch, as in GSM850."""
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


def _start(pattern: str) -> str:
    """Return a pattern for the start of a word, as in LTEB12."""
    return rf"(?<![a-z])(?:{pattern})"


_BLUETOOTH_AND_VERSION = r"(?:bt|bluetooth)[ (_-]*(?:v?\d\.\d)?[ (_-]*"

BLE = Technology(
    "Bluetooth LE",
    "Bluetooth",
    "BT 5.0 LE",
    spellings=_word(rf"{_BLUETOOTH_AND_VERSION}(?:ble|(?:, )?(?:le|low energy))|ble"),
    modes=_word(r"le(?=[ _-]?(?:[12] ?m|coded))"),
    hints=_word("le|low energy"),
    has_one_chain=True,
)
BLUETOOTH_CLASSIC = Technology(
    "Bluetooth", "Bluetooth", "BR/EDR", modes=_word("br|bdr|(?:br?)?edr"), hints=_word("classic"), has_one_chain=True
)
BLUETOOTH = Technology("Bluetooth", "Bluetooth", "BT", rf"bluetooth|{_word('bt')}", has_one_chain=True)
WIFI = Technology(
    "Wi-Fi",
    "Wi-Fi",
    "2.4GWLAN",
    spellings=r"wi[ -]?fi(?![a-z])|wi-?fi|wlan",
    modes=r"u-?nii|802\.11[a-z]{0,2}|(?:802|(?<![a-z\d]))11(?:ac|ax|be|[abgn])(?![a-z])",
    hints=r"(?<![a-z\d.])(?:v?ht[248]0|he[248]0|cck)(?![a-z])",
)
ZIGBEE = Technology("Zigbee", "Zigbee", "ZigBee 3.0", "zig ?bee")
THREAD = Technology("Thread", "Zigbee", "Thread", _word("thread"))
IEEE_802_15_4 = Technology("IEEE 802.15.4", "Zigbee", "802.15.4", hints=r"802\.15\.4")

# A row takes its words out of the text before the next is tried, so Bluetooth LE stands before Bluetooth.
TECHNOLOGIES = (
    BLE,
    BLUETOOTH_CLASSIC,
    BLUETOOTH,
    WIFI,
    ZIGBEE,
    THREAD,
    IEEE_802_15_4,
    Technology("Z-Wave", "Z-Wave", "Z Wave", _word("z[ -]?wave")),
    Technology("LoRa", "LoRa", "LoRaWAN", _word("lora(?:wan)?")),
    Technology("Sigfox", "Sigfox", "SIGFOX RC2", _start("sigfox")),
    Technology("LTE", CELLULAR_FAMILY, "E-UTRA", _start("e?lte|e-?utran?"), modes=_word("cat[ .-]?m[12]?")),
    Technology("NB-IoT", CELLULAR_FAMILY, "Cat NB2", _start("nb[ -]?iot"), modes=_word("cat[ .-]?nb")),
    Technology("5G NR", CELLULAR_FAMILY, "NR n78", _start(r"(?:5g ?)?nr(?:(?![a-z])|(?=n\d|n?sa\b|fr[12]))")),
    Technology("WCDMA", CELLULAR_FAMILY, "UMTS", _start("w-?cdma|umts"), modes=_start("hs[du]?pa")),
    Technology("GSM", CELLULAR_FAMILY, "PCS1900", _start("e?gsm"), modes=_start("e?gprs|[pd]cs(?= ?1[89]00)")),
    Technology("CDMA", CELLULAR_FAMILY, "1xEV-DO", _word("cdma"), modes=_word("(?:1x)?ev-?do"), hints="cdma"),
    Technology("Cellular", CELLULAR_FAMILY, "WWAN", hints=_start("wwan|cellular|[ft]dd")),
    Technology("NFC", "NFC", "NFC-A", _start("nfc")),
    Technology("RFID", "RFID", "RFID reader", _start("rfid")),
    Technology("UWB", "UWB", "UWB channel 9", _start("uwb")),
    Technology("DECT", "DECT", "DECT 6.0", _word("dect")),
    Technology("SRD", "SRD", "SRD 868", _word("srd")),
    Technology("Iridium", "Iridium", "Iridium SBD", _word("iridium")),
    Technology("EnOcean", "EnOcean", "EnOcean", _word("enocean")),
    Technology("Wi-SUN", "Wi-SUN", "WiSUN", _word("wi-?sun")),
    # These are kinds of transmitter, of which a product may have several.
    Technology("Radar", "Radar", "60 GHz radar", hints=_start("radar")),
    Technology("UHF", "UHF", "UHF", hints=_start("uhf")),
    Technology("VHF", "VHF", "VHF marine", hints=_start("vhf")),
)
CELLULAR_NAMES = frozenset(each.name for each in TECHNOLOGIES if each.family == CELLULAR_FAMILY)
NAMES_3GPP = re.compile("|".join(each.label_pattern for each in TECHNOLOGIES if each.name in CELLULAR_NAMES - {"CDMA"}))
# Bluetooth LE has none of these.
EDR_MODULATION = re.compile("dqpsk|8-?dpsk|[123]-?dh[135]")
_BARE_BAND = re.compile(r"(?:band ?|b|n)\d{1,3}")


@lru_cache(maxsize=16384)
def _found(text: str, with_hints: bool) -> tuple[Technology, ...]:
    rest, found = folded(text), []
    for technology in TECHNOLOGIES:
        pattern = technology.label_pattern if with_hints else _either(technology.spellings, technology.modes)
        rest, count = re.subn(pattern, " ", rest)
        if count:
            found.append(technology)
    return tuple(found)


def technologies_in(text: str) -> tuple[str, ...]:
    """Return the names of the technologies that any text, even a sentence, plainly speaks of."""
    return tuple(dict.fromkeys(each.name for each in _found(text, with_hints=False)))


def technology_in(text: str) -> str:
    """Return the name of the technology that a text speaks of, or nothing unless there is exactly one."""
    found = technologies_in(text)
    return found[0] if len(found) == 1 else ""


def technologies_of_label(label: str) -> tuple[Technology, ...]:
    """Return the technologies that the label of a radio or mode names or hints at."""
    return _found(label, with_hints=True)


@lru_cache(maxsize=4096)
def families(text: str) -> tuple[str, ...]:
    """Return the families that a label names, each of which is usually a transmitter of its own."""
    found = {each.family for each in technologies_of_label(text)}
    if not found and EDR_MODULATION.search(folded(text)):
        found = {BLUETOOTH.family}
    elif _BARE_BAND.fullmatch(folded(text)):
        found = {CELLULAR_FAMILY}
    return tuple(sorted(found, key=lambda family: (family != WIFI.family, family)))


def has_one_chain(text: str) -> bool:
    """Return whether a text names only technologies that never transmit on several chains."""
    found = _found(text, with_hints=False)
    return bool(found) and all(each.has_one_chain for each in found)


def with_standard_names(text: str) -> str:
    """Return the text folded, with one spelling for each technology: WLAN and Wi-Fi both become "wifi"."""
    names = [each.name.lower().replace("-", "") for each in TECHNOLOGIES]
    one_group_each = "|".join(f"({_either(each.spellings)})" for each in TECHNOLOGIES)
    return re.sub(one_group_each, lambda match: f" {names[(match.lastindex or 0) - 1]} ", folded(text))
