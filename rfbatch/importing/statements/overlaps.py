"""Statements that rows of one radio transmit together. As imported they are alternatives, and would not be summed."""

import re
from collections.abc import Sequence
from itertools import combinations

from rfbatch import schema
from rfbatch.importing.entries import Entries
from rfbatch.importing.statements.texts import Sentence
from rfbatch.importing.statements.together import affirmed, words_of
from rfbatch.importing.tables import names
from rfbatch.terms.text import folded
from rfbatch.terms.vocabulary import DENIAL

_SEVERAL = r"\b(?:both|all|two|three|four|[2-8])(?: \S+){{0,3}}? (?:{})\b"
_ANTENNAS = re.compile(_SEVERAL.format("antennas|chains|ports"))
_RADIOS = re.compile(_SEVERAL.format("radios|modules|transmitters"))
_PLUS = re.compile(r"\+ ?(?:[\d.]+ ?)?(?!db)[a-z]")
_BLUETOOTH = ({names.BLUETOOTH}, {names.BLE}, {names.BLUETOOTH, names.BLE})
_COMMON = frozenset({"band", "ant", "antenna", "mode"})

Labels = set[frozenset[str]]


def _key(text: str) -> frozenset[str]:
    return words_of(re.sub(r"(?i)\b(?:ant|antenna|b)(?=\d)", "band ", text)) - _COMMON


def _texts(rows: Sequence[Entries], column: schema.Column) -> set[str]:
    return {str(row[column].value) for row in rows if column in row}


def _mode_key(mode: str) -> frozenset[str]:
    band = names.wifi_band(mode)
    return _key(" ".join([mode, *names.technologies_in(mode), band and f"{band} GHz"]))


def _lists_two(text: str, labels: Labels) -> bool:
    """Whether two terms of a list such as "n41 + n77" mean different rows."""
    for listing in re.split(r" \| |[:;,=]| and | or ", text):
        terms = [key for term in re.split("[+＋]", listing) if re.search(r"(?i)[a-z]", term) and (key := _key(term))]
        meant = [{label for label in labels if term <= label or (label <= term and len(term) < 4)} for term in terms]
        if any(one and other and one.isdisjoint(other) for one, other in combinations(meant, 2)):
            return True
    return False


def _claims_mimo(sentence: str) -> bool:
    words = words_of(sentence)
    return "mimo" in words and words.isdisjoint(DENIAL | {"if", "when"})


class _Radio:
    def __init__(self, name: str, rows: Sequence[Entries]) -> None:
        self.modes = _texts(rows, schema.MODE)
        self.technologies = {each for mode in self.modes for each in names.technologies_in(mode)}
        # BR + EDR names a kind of Bluetooth, and no combination.
        is_bluetooth = {*self.technologies, *names.technologies_in(name)} in _BLUETOOTH
        self.mode_keys = set() if is_bluetooth else set(map(_mode_key, self.modes)) - {frozenset()}
        self.is_mimo = any(map(_claims_mimo, self.modes)) or bool(_texts(rows, schema.CHAINS) - {"1.0"})
        self.may_be_mimo = {*self.technologies, *names.technologies_in(name)} <= {names.WIFI, *names.CELLULAR}
        self.antennas = _texts(rows, schema.ANTENNA)
        together = (*self.antennas, *_texts([row for row in rows if schema.ANTENNA not in row], schema.MODE))
        if _texts(rows, schema.CHAINS) or any(re.search(r"(?i)\+|mimo|total", each) for each in together):
            self.antennas = set()  # they have a row together already
        self.antenna_keys = set(map(_key, self.antennas)) - {frozenset()}

    def is_split_by(self, sentence: str) -> bool:
        if _lists_two(sentence, self.mode_keys) or _lists_two(sentence, self.antenna_keys):
            return True
        text = folded(affirmed(sentence))
        technologies = set(names.technologies_in(text))
        if self.mode_keys and len(technologies) > 1 and technologies <= self.technologies:
            return True
        named = [one for one in self.antennas if re.search(rf"\b{re.escape(folded(one))}\b", text) and len(one) > 1]
        return len(named) > 1 or (len(self.antennas) > 1 and _ANTENNAS.search(text) is not None)


def overlaps(said: Sequence[Sentence], rows: dict[str, list[Entries]]) -> dict[str, Sentence]:
    """By radio, the first such statement."""
    radios = {name: _Radio(name, own) for name, own in rows.items()}
    has_twins = any(one.modes & other.modes for one, other in combinations(radios.values(), 2))
    has_mimo = any(radio.is_mimo for radio in radios.values())
    found: dict[str, Sentence] = {}
    for sentence in dict.fromkeys(said):
        text, claim = folded(sentence.text), folded(affirmed(sentence.text))
        if text.rpartition(" | ")[2] in ("no", "not supported") or not (claim or "mimo" in text or _PLUS.search(text)):
            continue
        are_too_few = _RADIOS.search(claim) and (len(radios) == 1 or ("identical" in claim and not has_twins))
        for name, radio in radios.items():
            is_mimo = (radio.is_mimo if has_mimo else radio.may_be_mimo) and _claims_mimo(text)
            are_chains = is_mimo and len(radio.antennas) > 1
            if name not in found and (are_too_few or are_chains or radio.is_split_by(sentence.text)):
                found[name] = sentence
    return found
