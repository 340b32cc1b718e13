"""The words that say that a radio only receives."""

import re

from rfbatch.terms.technologies import families
from rfbatch.terms.text import folded

_GNSS = r"(?<![a-z])(?:a-?)?(?:gnss|gps|glonass|galileo|bei-?dou|bds|qzss|navic)(?![a-z])|北斗"
_RECEIVER = r"(?<![a-z])(?:receivers?|rx)(?![a-z])|接收[机機器]"
_ONLY_RECEIVES = (
    r"(?<![a-z])(?:(?:receiv(?:e[rs]?|ing)|reception|rx)[ _-]?only|only receives|(?:does not|never) transmits?"
    r"|no (?:tx|transmitter|transmission))(?![a-z])|[仅僅只]接收"
)
_MAY_TRANSMIT = r"transceiv|transmit|transpond|repeat|re-?radiat|track|beacon|modem|combo|\b(?:tx|trx|not)\b|[发發]"
# These add nothing to a statement that a radio only receives.
_FILLERS = r"\b(?:this|it|is|an?|radio|module|antenna|chip|active|passive|only|am|fm|dab|[bel]\d[a-z]?)\b|[\W_]"
# A remark with one of these may speak of another radio.
_RELATES = r"\b(?:with|to|near|for|from|of|the|by|and|shares?|has|in|on|plus)\b|[+&/]"
_JOINERS = r"[+&/,]|\b(?:and|with)\b"
# The other technologies answer what they receive, so a "Bluetooth receiver" transmits.
_MAY_BE_ONE_WAY = {"UHF", "VHF", "SRD"}
_ANY_SIGN = f"{_ONLY_RECEIVES}|{_GNSS}|{_RECEIVER}"


def _says_only(text: str, pattern: str) -> bool:
    return re.search(pattern, text) is not None and not re.sub(_FILLERS, "", re.sub(_ANY_SIGN, " ", text))


def _is_two_way(text: str) -> bool:
    return not _MAY_BE_ONE_WAY.issuperset(families(text))


def _describes_receiver(clause: str) -> bool:
    is_kind_of_receiver = clause.endswith("receiver") and not re.search(_RELATES, clause) and not _is_two_way(clause)
    return is_kind_of_receiver or _says_only(clause, _ANY_SIGN)


def only_receives(radio: str, notes: str) -> bool:
    """Return whether a radio's name or Notes says that it does not transmit, and neither hints that it does."""
    name, remarks = folded(radio), folded(notes)
    if re.search(_MAY_TRANSMIT, re.sub(_ONLY_RECEIVES, " ", f"{name}; {remarks}")):
        return False
    clauses = [clause.strip() for clause in re.split(r"[.;,:()。]| - ", remarks)]
    is_stated = re.search(_ONLY_RECEIVES, name) or any(_says_only(clause, _ONLY_RECEIVES) for clause in clauses)
    parts = [part for part in re.split(_JOINERS, name) if re.sub(_FILLERS, "", part)]
    signs = [re.search(_ANY_SIGN, part) is not None for part in parts]
    if any(signs) and not all(signs):  # as in "GPS + LTE"
        return False
    if _is_two_way(name):
        return bool(is_stated) and not re.search(_GNSS, f"{name}; {remarks}")
    return any(signs) or (any(map(_describes_receiver, clauses)) and not _is_two_way(remarks))
