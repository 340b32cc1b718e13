"""These doubts arise where words say that radios, or the bands or legs of one radio, transmit together."""

import re

import numpy as np

from rfbatch.assessment.doubts.doubt import Question
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.common.arrays import Ints, Objects, objects
from rfbatch.common.wording import plain
from rfbatch.terms.bands import bands_of, cellular_band_numbers, wifi_bands_in
from rfbatch.terms.channel_plans import is_cellular
from rfbatch.terms.technologies import CELLULAR_FAMILY, CELLULAR_NAMES, WIFI, families, technologies_in
from rfbatch.terms.text import folded

AS_TWO_RADIOS = (
    "If two bands or legs transmit together, enter them as two radios, such as Wi-Fi 2.4 GHz and Wi-Fi 5 GHz, or LTE "
    "and NR. Give each its own rows on Radios and Channels, and list both in one row on Simultaneous."
)
_SEVERAL_BANDS = re.compile(r"\bbands\b|(?:dual|tri|multi)[ -]?band|\d ?g(?:hz)?\b.*\d ?g(?:hz)?\b|2\.4.*5 ?ghz")
_PLUS = re.compile(r"[+&]|\b(?:and|with)\b")
_CELLULAR_LEGS = re.compile(r"(?<![a-z])(?:en|nr|ne)[ _-]?dc|\b(?:dc|ca)_|nsa|ulca|aggregation")


def names_several_bands(text: str) -> bool:
    return _SEVERAL_BANDS.search(text.lower()) is not None


def adds_up_legs(text: str) -> bool:
    """Return whether a list such as "2.4G + 5G" or "B2 + n41" has two terms that one radio may stand for."""
    terms = _PLUS.split(folded(text))
    wifi = {tuple(bands) for term in terms if (bands := wifi_bands_in(term))}
    cellular = {term.strip() for term in terms if CELLULAR_FAMILY in families(term.strip()) or _is_cellular_band(term)}
    return len(wifi) > 1 or len(cellular) > 1


def _is_cellular_band(term: str) -> bool:
    return bool(cellular_band_numbers(term)) and not wifi_bands_in(term)


def by_band(finder: Finder, rows: Ints) -> Objects:
    """Return the name of each row's band."""
    return objects([f"{plain(mhz)} MHz" for mhz in bands_of(finder.channels.low_mhz[rows])])


def _families(finder: Finder, rows: Ints) -> set[str]:
    channels = finder.channels
    labels = set(zip(channels.radio[rows], channels.mode[rows], strict=True))
    cellular = {CELLULAR_FAMILY for radio, mode in labels if is_cellular(radio, mode or "", "")}
    return cellular | {family for radio, mode in labels for family in families(f"{radio} {mode or ''}")}


def _meant_families(text: str) -> set[str]:
    if named := {WIFI.family, CELLULAR_FAMILY}.intersection(families(text)):
        return named
    is_cellular_only = _CELLULAR_LEGS.search(folded(text)) or _is_cellular_band(text)
    return {CELLULAR_FAMILY if is_cellular_only else WIFI.family}


def _has_partner(finder: Finder, product: int, radio: str, own: set[str]) -> bool:
    """Return whether the radio is already summed with another of its kind, which is then the other leg."""
    combinations = finder.inputs.products[product].combinations
    partners = {other for each in combinations if radio in each.radios for other in each.radios if other != radio}
    kinds = [
        _families(finder, rows)
        for other in partners
        if (rows := finder.rows_by_radio.get((product, other))) is not None
    ]
    return any(own & kind or not (own or kind) for kind in kinds)


def _legs(finder: Finder, rows: Ints) -> Objects:
    """Return the leg of each row: LTE or NR where a modem has both, and otherwise its band."""
    is_nr = np.array(
        ["5G NR" in CELLULAR_NAMES.intersection(technologies_in(m or "")) for m in finder.channels.mode[rows]]
    )
    return (
        objects(["NR" if each else "LTE" for each in is_nr]) if 0 < is_nr.sum() < len(rows) else by_band(finder, rows)
    )


def split_into_legs(finder: Finder, scope: Ints, text: str, question: Question) -> None:
    """Add a doubt for each radio in the scope whose bands or legs the text says transmit together."""
    channels, meant = finder.channels, _meant_families(text)
    for product, radio in dict.fromkeys(zip(channels.product[scope].tolist(), channels.radio[scope], strict=True)):
        rows = finder.rows_by_radio[product, radio]
        own = _families(finder, rows)
        is_split = any(doubt.split is not None and doubt.rows[0] == rows[0] for doubt in finder.doubts)
        if (own & meant or not own) and not is_split and not _has_partner(finder, product, radio, own & meant):
            finder.split(rows, _legs(finder, rows), question._replace(correction=AS_TWO_RADIOS))
