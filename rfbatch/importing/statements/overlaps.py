"""Statements that rows of one radio transmit together. As imported they are alternatives, and would not be summed."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

from rfbatch import schema
from rfbatch.importing.entries import Entries
from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.statements.together import is_ruled_out, words_of
from rfbatch.importing.tables import names
from rfbatch.terms.chains import says_mimo
from rfbatch.terms.technologies import CELLULAR_NAMES, technologies_in
from rfbatch.terms.text import folded
from rfbatch.terms.together import affirmed

_SEVERAL = r"\b(?:both|all|two|three|four|[2-8])(?: \S+){{0,3}}? (?:{})\b"
_ANTENNAS = re.compile(_SEVERAL.format("antennas|chains|ports"))
_RADIOS = re.compile(_SEVERAL.format("radios|modules|transmitters"))
_PLUS = re.compile(r"\+ ?(?:[\d.]+ ?)?(?!db)[a-z]")
_JOINT_ROW = re.compile(r"\+|total|(?<!non-)mimo")
_COMMON = frozenset({"band", "ant", "antenna", "mode"})

Labels = set[frozenset[str]]


def _key(text: str) -> frozenset[str]:
    """Return the words that tell one mode or antenna from another."""
    return words_of(re.sub(r"(?i)\b(?:ant|antenna|b)(?=\d)", "band ", text)) - _COMMON


def _texts(rows: Sequence[Entries], column: schema.Column) -> set[str]:
    return {str(row[column].value) for row in rows if column in row}


def _mode_key(mode: str) -> frozenset[str]:
    band = names.wifi_band(mode)
    return _key(" ".join([mode, *technologies_in(mode), band and f"{band} GHz"]))


def _lists_two(text: str, labels: Labels) -> bool:
    """Return whether two terms of a list such as "n41 + n77" mean different rows."""
    for listing in re.split(r" \| |[:;,=]| and | or ", text):
        terms = [key for term in re.split("[+＋]", listing) if re.search(r"(?i)[a-z]", term) and (key := _key(term))]
        meant = [{label for label in labels if term <= label or (label <= term and len(term) < 4)} for term in terms]
        if any(one and other and one.isdisjoint(other) for one, other in combinations(meant, 2)):
            return True
    return False


def _claims_mimo(text: str) -> bool:
    return says_mimo(re.split(r"\b(?:if|when)\b", folded(text))[0])


def _separate_antennas(rows: Sequence[Entries]) -> set[str]:
    """Return the names of a radio's antennas, or none if a row already has them transmitting together."""
    antennas = _texts(rows, schema.ANTENNA)
    modes = _texts([row for row in rows if schema.ANTENNA not in row], schema.MODE)
    has_joint_row = any(_JOINT_ROW.search(folded(label)) for label in antennas | modes) or any(map(says_mimo, modes))
    return set() if has_joint_row or _texts(rows, schema.CHAINS) else antennas


class _Radio:
    """The modes and antennas by which a sentence may name a radio's rows."""

    def __init__(self, name: str, rows: Sequence[Entries]) -> None:
        self.modes = _texts(rows, schema.MODE)
        self.technologies = {each for mode in self.modes for each in technologies_in(mode)}
        known = {*self.technologies, *technologies_in(name)}
        # BR + EDR names a kind of Bluetooth, and no combination.
        is_bluetooth = known and known <= {names.BLUETOOTH, names.BLE}
        self.mode_keys = set() if is_bluetooth else set(map(_mode_key, self.modes)) - {frozenset()}
        self.is_mimo = any(map(says_mimo, self.modes)) or bool(_texts(rows, schema.CHAINS) - {"1.0"})
        self.may_be_mimo = known <= {names.WIFI, *CELLULAR_NAMES}
        self.antennas = _separate_antennas(rows)
        self.antenna_keys = set(map(_key, self.antennas)) - {frozenset()}

    def is_split_by(self, sentence: str) -> bool:
        """Return whether a sentence says that two of the radio's modes, technologies or antennas transmit together."""
        if _lists_two(sentence, self.mode_keys) or _lists_two(sentence, self.antenna_keys):
            return True
        text = folded(affirmed(sentence))
        technologies = set(technologies_in(text))
        if self.mode_keys and len(technologies) > 1 and technologies <= self.technologies:
            return True
        named = [one for one in self.antennas if re.search(rf"\b{re.escape(folded(one))}\b", text) and len(one) > 1]
        return len(named) > 1 or (len(self.antennas) > 1 and _ANTENNAS.search(text) is not None)


def _may_overlap(sentence: Sentence) -> bool:
    """Return whether a sentence affirms that anything transmits together, in words or as a list."""
    text = sentence.text
    return not is_ruled_out(sentence) and bool(affirmed(text) or _PLUS.search(folded(text)) or says_mimo(text))


def _counts_more_radios(sentence: Sentence, radios: Collection[_Radio]) -> bool:
    """Return whether a sentence has several radios transmit together, of which the tables show only one."""
    claim = folded(affirmed(sentence.text))
    if not _RADIOS.search(claim):
        return False
    has_twins = any(one.modes & other.modes for one, other in combinations(radios, 2))
    return len(radios) == 1 or ("identical" in claim and not has_twins)


def overlaps(sentences: Sequence[Sentence], rows: dict[str, list[Entries]]) -> dict[str, Sentence]:
    """Return, by radio, the first sentence that says that some of its rows transmit together."""
    radios = {name: _Radio(name, own) for name, own in rows.items()}
    # A sentence about MIMO is about the radios that have such a mode, or else about any that could have.
    mimo = [each for each in radios.values() if each.is_mimo] or [each for each in radios.values() if each.may_be_mimo]
    found: dict[str, Sentence] = {}
    for sentence in filter(_may_overlap, dict.fromkeys(sentences)):
        are_too_few, is_about_mimo = _counts_more_radios(sentence, radios.values()), _claims_mimo(sentence.text)
        for name, radio in radios.items():
            are_chains = is_about_mimo and radio in mimo and len(radio.antennas) > 1
            if name not in found and (are_too_few or are_chains or radio.is_split_by(sentence.text)):
                found[name] = sentence
    return found
