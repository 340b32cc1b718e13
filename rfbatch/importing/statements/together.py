"""Which radios transmit together. A statement that is not wholly understood leaves all of them summed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rfbatch.importing.statements.texts import Sentence
from rfbatch.terms.text import folded
from rfbatch.terms.vocabulary import DENIAL, TOGETHER

_SYNONYMS = (
    (r"wi-?fi|wlan", " wifi "),
    (r"bluetooth low energy|bluetooth le|\bbt[ -]?le\b|\bble\b", " bt ble "),
    (r"bluetooth", " bt "),
    (r"(?<=\d) ?g(?:hz)?\b", "g "),
    (r"same time", "simultaneously"),
    (r"co-locat\w+", "colocated"),
)
# All that a denial may hold, besides radios' names, to be one about every radio.
_FILLERS = (
    "note notes the this these that so is are there at of and or can could will do does be support supports supported "
    "device devices product eut technology technologies radio radios transmitter transmitters transmit transmits "
    "transmission transmitting operate work applicant declares sum all"
)
_OF_ALL = TOGETHER | DENIAL | frozenset(_FILLERS.split())
_CONDITIONS = frozenset({"if", "when", "where", "whether", "unless"})
_EQUATION = re.compile(r"\+.*= ?(\d+\.\d+)(?![\d.]*\d)(?! ?(?:[a-z]/|mw|db|%))(?! ?[<≤] ?(?!1(?:\.0+)?(?![\d.]*\d)))")
_SUM_ROW = re.compile(r"(?:sum|total)(?: of)?(?: ratios?)? \| (\d+\.\d+)")
_SENTENCES_TO_SUM = 12


@dataclass(frozen=True)
class Combination:
    radios: tuple[str, ...]  # none: they never transmit together
    sentence: Sentence
    name: str = ""
    reported_sum: str | None = None


def words_of(text: str) -> frozenset[str]:
    text = folded(text)
    for pattern, word in _SYNONYMS:
        text = re.sub(pattern, word, text)
    return frozenset(re.findall(r"\d+\.\d+g|[^\W_]+", text))


def affirmed(text: str) -> str:
    """The clauses that say, without condition, that something transmits together."""
    clauses = [(clause, words_of(clause)) for clause in re.split(r";|,? \b(?:but|however|whereas)\b", text)]
    return " ".join(clause for clause, words in clauses if words & TOGETHER and not words & (DENIAL | _CONDITIONS))


class _Names:
    def __init__(self, modes: Mapping[str, Sequence[str]]) -> None:
        self.words = {radio: words_of(radio) for radio in modes}
        self.modes = {radio: [words_of(mode) for mode in own] for radio, own in modes.items()}

    def meant_by(self, part: str) -> list[str]:
        """Every radio that a term of a list may mean."""
        words = words_of(part)
        whole = {radio: own for radio, own in self.words.items() if own and own <= words}
        longest = [radio for radio, own in whole.items() if not any(own < other for other in whole.values())]
        return (
            longest
            or [radio for radio, own in self.words.items() if words and words <= own]
            or [radio for radio, modes in self.modes.items() if any(mode and mode <= words for mode in modes)]
        )

    def touched_by(self, words: frozenset[str]) -> list[str]:
        return [radio for radio, own in self.words.items() if not words.isdisjoint(own)]


def _listed(sentence: Sentence, names: _Names) -> list[Combination | None]:
    """Lists such as "Wi-Fi + BLE". None stands for one with a term that is no known radio."""
    found: list[Combination | None] = []
    for cell in sentence.text.split(" | "):
        title, _, terms = re.sub(r"^Table \d+\. ", "", cell).rpartition(": ")
        for each in terms.split(";"):
            parts = [names.meant_by(part) for part in re.split("[+＋]", each)]
            radios = tuple(dict.fromkeys(radio for part in parts for radio in part))
            if len(radios) > 1 and sum(map(bool, parts)) > 1:
                name = title if TOGETHER.isdisjoint(words_of(title)) and len(title) < 60 else ""
                found.append(Combination(radios, sentence, name) if all(parts) else None)
    return found


def _reported_sum(following: Sequence[Sentence]) -> str | None:
    texts = (folded(each.text) for each in following[:_SENTENCES_TO_SUM])
    return next((match[1] for text in texts if (match := _EQUATION.search(text) or _SUM_ROW.fullmatch(text))), None)


def _denies_all(words: frozenset[str], names: _Names) -> bool:
    named = [radio for radio, own in names.words.items() if own <= words]
    rest = words.difference(*(names.words[radio] for radio in named), _OF_ALL)
    return len(named) in (0, len(names.words)) and all(word.isdigit() and len(word) == 1 for word in rest)


def combinations(said: Sequence[Sentence], modes: Mapping[str, Sequence[str]]) -> list[Combination]:
    """`modes` holds each radio's modes. Empty where nothing can be relied on."""
    names = _Names(modes)
    found: dict[int, list[Combination | None]] = {}
    loose, denials = [], []
    for index, sentence in enumerate(said):
        words = words_of(sentence.text)
        is_denial, is_about = not DENIAL.isdisjoint(words), not TOGETHER.isdisjoint(words)
        if lists := _listed(sentence, names):
            # Only a row's own "No" rules a list out: a sentence may deny something else.
            if folded(sentence.text).rpartition(" | ")[2] not in ("no", "not supported"):
                found[index] = lists
        elif is_about and is_denial:
            denials += [sentence] if _denies_all(words, names) else []
            if affirmed(sentence.text):  # it denies one thing and affirms another
                return []
        elif is_about and "all" in words and words <= _OF_ALL | {"may", "modules", "simultaneously"}:
            loose.append((index, Combination(tuple(modes), sentence)))
        elif is_about and len(radios := names.touched_by(words)) > 1:
            loose.append((index, Combination(tuple(radios), sentence)))
    # A sentence does not say which of the radios that it names are alternatives, so they are all summed.
    for index, each in loose:
        found[index] = [each]
    if not found:
        return [Combination((), denials[0])] if denials else []
    distinct: dict[frozenset[str], Combination] = {}
    starts = sorted(found)
    for start, end in zip(starts, [*starts[1:], len(said)], strict=True):
        for one in found[start]:
            if one is None:
                return []
            printed = _reported_sum(said[start:end]) if len(found[start]) == 1 else None
            first = distinct.setdefault(frozenset(one.radios), one)
            distinct[frozenset(one.radios)] = replace(first, reported_sum=first.reported_sum or printed)
    return list(distinct.values())
