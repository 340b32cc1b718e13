"""The labels and headings with which a report describes a product. The patterns are for folded text."""

import re
from collections.abc import Sequence

from rfbatch.terms.denials import without_denied
from rfbatch.terms.technologies import TECHNOLOGIES

FREQUENCY_LABEL = re.compile(r"\bfreq|\b(?:operat\w+|supported|support|working) bands?\b")
GAIN_LABEL = re.compile(r"gain|\bantennas?\b|\bant\b")
RADIO_LABEL = re.compile(
    r"(?:radio|wireless|rf) (?:type|technolog\w+|function|standard)s?"
    r"|(?:supported )?technolog(?:y|ies)|supported radios"
)
PRODUCT_LABEL = re.compile(r"(?:product|eut|equipment|device)(?: name| description| type| under test)?")
# A frequency or gain beside one of these is that of a rule, a test site or a circuit.
NOT_OF_PRODUCT = re.compile(
    r"limit|exceed|allow|permi|\bthan\b|\b(?:if|when|shall|below|above|between)\b|threshold|exempt|exclusion|[<>≤≥§]"
    r"|\berp\b|half-wave|isotropic|\bhorn\b|bilog|periodic|amplifier|calibrat|uncertaint|\bprobe|\bcfr\b"
    r"|\bpart \d|\brss|\ben ?\d{3}|spacing|separation|bandwidth|deviation|stability|toleran|\bstep|crystal"
    r"|oscillat|clock|supply"
)
_OTHER_LABEL = re.compile(r"modulation|\bchannels?\b|\bpower\b|\brate\b|\bmodel\b|version|spacing|bandwidth|distance")
_RECEIVES = re.compile(r"\b(?:rx|receiv\w+|downlink|dl|gps|gnss|glonass|galileo|beidou|bds)\b")
_TRANSMITS = re.compile(r"\b(?:tx|transmit\w*|uplink|ul)\b")
_ANY_TECHNOLOGY = f"(?:{'|'.join(each.label_pattern for each in TECHNOLOGIES)})"
_HEADING_WORDS = re.compile(
    r"\b(?:spec\w*|technical|characteristics?|information|description|parameters?|features?|details|general"
    r"|for|of|the|and|eut|rf|radio|module|mode|part|function|band|ieee|g|ghz|v|[abgn]|a[cx])\b"
)
_LONGEST_HEADING = 60
_RANGE = re.compile(r"\d ?(?:ghz)? ?[~-] ?[\d.]+ ?ghz")
_SUPPORTS = re.compile(
    r"(?:^|[.;] )(?:the|this) (?:product|device|eut|equipment|unit|module|host) (?:also )?supports "
    r"(.*?)(?=\. |;|\b(?:but|if|when|which)\b|$)"
)
_UNTICKED = re.compile(r"[☐□][^☐□☒☑■]*")


def is_label(text: str) -> bool:
    """Return whether a short text is one of the labels of a product's description."""
    name = text.strip(" :")
    is_whole_label = RADIO_LABEL.fullmatch(name) or PRODUCT_LABEL.fullmatch(name)
    is_value = re.search(r"\d ?(?:db|[km]hz)", name)
    return not is_value and bool(
        is_whole_label or FREQUENCY_LABEL.search(name) or GAIN_LABEL.search(name) or _OTHER_LABEL.search(name)
    )


def is_radio_heading(text: str) -> bool:
    """Return whether a text only announces a radio, as "BLE Specification" does and "Bluetooth speaker" does not."""
    if len(text) > _LONGEST_HEADING or _RANGE.search(text):
        return False
    rest, count = re.subn(_ANY_TECHNOLOGY, " ", text)
    return count > 0 and not _HEADING_WORDS.sub("", re.sub(r"[\W\d_]", " ", rest)).strip()


def is_list_of_radios(headings: Sequence[str]) -> bool:
    """Return whether a table's headings are those of radios and their frequencies, without any power or limit."""
    text = " | ".join(headings)
    is_other_table = re.search(r"power|dbm|mw|\d", text) or NOT_OF_PRODUCT.search(text)
    return FREQUENCY_LABEL.search(text) is not None and not is_other_table


def is_received(words: str) -> bool:
    """Return whether the words beside a frequency or gain say that it is only for receiving."""
    return _RECEIVES.search(words) is not None and not _TRANSMITS.search(words)


def without_absent_radios(text: str) -> str:
    """Return a list of technologies without those that it denies or leaves unticked."""
    return without_denied(_ANY_TECHNOLOGY, _UNTICKED.sub(" ", text))


def supported_radios(text: str) -> str:
    """Return the words on what a product transmits with, from sentences such as "The device also supports LTE"."""
    return "; ".join(without_absent_radios(words) for words in _SUPPORTS.findall(text) if not is_received(words))
