"""The headings that say what a picture in a report shows."""

import re

from rfbatch.terms.technologies import TECHNOLOGIES
from rfbatch.terms.text import folded

_LIMITS = re.compile(
    r"[\d. ]*(?:(?:applicable|rf|mpe|exposure) )*(?:limits?|reference levels|basic restrictions) ?:?", re.IGNORECASE
)
_OF_POWERS = re.compile(
    r"\b(?:powers?\b(?! (?:supply|adapt|densit|spectr|line|cord|cable|meter|sensor))|tune[ -]?up|e\.?i?\.?r\.?p\b|dbm\b"
    r"|antenna gains?\b|(?:mpe|exposure|calculat\w+|evaluation|assessment) results?\b)"
)
_OF_OTHER_PICTURE = re.compile(
    r"\b(?:photo|set[ -]?up|diagram|plot|graph|screen|pattern|formula|equation|where\b|threshold|configuration)|="
)
_NUMBERING = re.compile(r"^(?:table )?[\d.:]+ ")
_LEVEL_UNIT = re.compile(r"(?<![a-z])db[mid]\b(?!/)|(?:\d ?|[(\[])m?w\b(?!/)", re.IGNORECASE)
_ANY_TECHNOLOGY = re.compile("|".join(each.label_pattern for each in TECHNOLOGIES))
_HEADING_WORDS = re.compile(
    r"\b(?:spec\w*|technical|characteristics?|information|description|parameters?|features?|details|general"
    r"|for|of|the|and|eut|rf|radio|module|mode|part|function|band|ieee|g|ghz|v|[abgn]|a[cx])\b"
)
_LONGEST_HEADING = 60


def is_radio_heading(text: str) -> bool:
    """Return whether a folded text only announces a radio, as "BLE Specification" does."""
    if len(text) > _LONGEST_HEADING or re.search(r"\d ?(?:ghz)? ?[~-] ?[\d.]+ ?ghz", text):
        return False
    rest, count = _ANY_TECHNOLOGY.subn(" ", text)
    return count > 0 and not _HEADING_WORDS.sub("", re.sub(r"[\W\d_]", " ", rest)).strip()


def announces_limits(heading: str) -> bool:
    """Return whether a heading, such as "3.2 Limit", names the limits of a rule and nothing else."""
    return _LIMITS.fullmatch(heading) is not None


def announces_powers(caption: str) -> bool:
    """Return whether a caption, such as "Tune-up power" or "LTE", promises powers rather than a photo or a formula."""
    text = _NUMBERING.sub("", folded(caption))
    return (_OF_POWERS.search(text) is not None or is_radio_heading(text)) and not _OF_OTHER_PICTURE.search(text)


def has_level(text: str) -> bool:
    """Return whether a text gives a power or a gain, as "14 dBm" does, or heads one, as "Power (dBm)" does."""
    return _LEVEL_UNIT.search(text) is not None
