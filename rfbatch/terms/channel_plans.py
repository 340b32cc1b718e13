"""Which frequencies a row's labels stand for, by the channel numbers and bands of its technology."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from rfbatch.terms import bands
from rfbatch.terms.bands import WIFI_2_4_GHZ, WIFI_5_GHZ, WIFI_6_GHZ, Span, WifiBand
from rfbatch.terms.technologies import (
    BLE,
    BLUETOOTH,
    BLUETOOTH_CLASSIC,
    EDR_MODULATION,
    IEEE_802_15_4,
    NAMES_3GPP,
    THREAD,
    WIFI,
    ZIGBEE,
    technologies_of_label,
)
from rfbatch.terms.text import folded

CHANNEL_NUMBER = re.compile(r"(?:ch(?:annel)?\.? ?#?)?(\d{1,3})", re.IGNORECASE)
_OTHER_NUMBERING = re.compile(r"11 ?a[dhy]\b|802\.11 ?(?:a[dhy]|[jp]\b)|halow|wigig|802\.15\.4 ?[agz]\b|uwb")
_SUB_GIGAHERTZ = re.compile(r"sub|(?<![\d.])(?!802)[3-9]\d\d(?![\d.])")  # such radios number their own channels
_ONLY_BANDS = re.compile(r"(?:band ?|[bn])\d+(?: ?[/,+&] ?[bn]?\d+)*")
_PLAINLY_CELLULAR = re.compile(r"\b[bn]\d+\b|\b[345]g\b")  # a bare "Band 2" may be another technology's
_BEFORE_6_GHZ = re.compile(r"11 ?n(?![a-z])|v?ht ?\d")
_WIFI_6E = re.compile(r"(?<![\d.])6 ?e\b")


def _wifi_mhz(channel: int) -> list[float]:
    """Return an IEEE 802.11 channel's frequency in each band that has its number."""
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
    """Return the frequency of a channel on page 0 of IEEE 802.15.4."""
    if channel > 26:
        return []
    return [868.3 if channel == 0 else 904 + 2 * channel if channel <= 10 else 2350 + 5 * channel]


@dataclass(frozen=True)
class ChannelPlan:
    name: str
    frequencies_mhz: Callable[[int], list[float]]
    usual_max_dbm: float


_WIFI = ChannelPlan("Wi-Fi", _wifi_mhz, 30.5)
_CLASSIC = ChannelPlan("Bluetooth", _bluetooth_mhz, 23)
_BLE = ChannelPlan("BLE", _ble_mhz, 23)
_ZIGBEE = ChannelPlan("Zigbee", _zigbee_mhz, 30.5)
_PLANS = {WIFI: _WIFI, BLUETOOTH_CLASSIC: _CLASSIC, BLE: _BLE, ZIGBEE: _ZIGBEE, THREAD: _ZIGBEE, IEEE_802_15_4: _ZIGBEE}


def _plans_in(label: str) -> list[ChannelPlan]:
    named = technologies_of_label(label)
    plans = [plan for technology, plan in _PLANS.items() if technology in named]
    says_which_bluetooth = (_CLASSIC in plans or _BLE in plans) and not re.search("[/+&,]", label)
    if BLUETOOTH in named and not says_which_bluetooth:
        plans += [_CLASSIC, _BLE]
    return list(dict.fromkeys(plans))


@lru_cache(maxsize=4096)
def technologies(radio: str, mode: str) -> tuple[ChannelPlan, ...]:
    """Return the channel plans that a row may follow. The mode is more specific than the radio."""
    if _OTHER_NUMBERING.search(folded(f"{radio} {mode}")):
        return ()
    plans = _plans_in(mode) or _plans_in(radio)
    if _CLASSIC in plans and EDR_MODULATION.search(folded(mode)):
        return (_CLASSIC,)
    return tuple(plans)


@lru_cache(maxsize=4096)
def is_cellular(radio: str, mode: str, channel: str) -> bool:
    labels = [bands.with_band_numbers(label) for label in (mode, channel, radio)]
    has_sign = any(_ONLY_BANDS.fullmatch(label) or NAMES_3GPP.search(label) or label == "5g" for label in labels)
    return has_sign and not technologies(radio, mode)


@lru_cache(maxsize=4096)
def cellular_band(radio: str, mode: str, channel: str) -> tuple[int, list[Span]] | None:
    """Return the one cellular band that a row names, with its frequency ranges, the uplink first."""
    if not is_cellular(radio, mode, channel):
        return None
    for label in (mode, channel, radio):
        if numbers := bands.cellular_band_numbers(label):
            spans = bands.cellular_spans(min(numbers))
            return (min(numbers), spans) if spans and not bands.lists_cellular_bands(label) else None
    return None


def _possible_wifi_bands(labels: str) -> set[WifiBand]:
    """Return the bands that a Wi-Fi row's labels allow, since the 6 GHz band uses the others' channel numbers again."""
    possible = set(bands.wifi_bands_in(labels))
    if WIFI_5_GHZ in possible or _BEFORE_6_GHZ.search(labels):  # below 6 GHz, the number tells the band
        possible |= {WIFI_2_4_GHZ, WIFI_5_GHZ}
    if _WIFI_6E.search(labels):
        possible.add(WIFI_6_GHZ)
    return possible or set(bands.WIFI_BANDS)


def _channel_frequencies(radio: str, mode: str, channel: str) -> set[float]:
    """Return every frequency that a row's channel number may stand for."""
    number = CHANNEL_NUMBER.fullmatch(channel)
    if not number or _SUB_GIGAHERTZ.search(folded(f"{radio} {mode}")):
        return set()
    plans = technologies(radio, mode)
    found = {mhz for plan in plans for mhz in plan.frequencies_mhz(int(number[1]))}
    if plans != (_WIFI,):
        return found
    possible = _possible_wifi_bands(folded(f"{radio} {mode} {channel}"))
    return {mhz for mhz in found if bands.wifi_band_at(mhz) in possible}


@lru_cache(maxsize=4096)
def named_frequencies(radio: str, mode: str, channel: str) -> Span | None:
    """Return the uplink of the row's cellular band, or the frequency of its channel if that has only one."""
    labels = bands.with_band_numbers(f"{radio} {mode} {channel}")
    is_plainly_cellular = NAMES_3GPP.search(labels) or _PLAINLY_CELLULAR.search(labels)
    if is_plainly_cellular and (band := cellular_band(radio, mode, channel)):
        _, ((low_mhz, high_mhz), *_) = band
        return float(low_mhz), float(high_mhz)
    found = _channel_frequencies(radio, mode, channel)
    return (float(min(found)),) * 2 if len(found) == 1 else None
