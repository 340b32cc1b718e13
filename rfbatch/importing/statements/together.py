"""Which radios transmit together. A statement that is not wholly understood leaves all of them summed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise, product

from rfbatch.importing.prose.passages import Sentence
from rfbatch.importing.tables.names import hardware_in
from rfbatch.terms import exhibit
from rfbatch.terms.numbers import any_of
from rfbatch.terms.technologies import CELLULAR_FAMILY, CELLULAR_NAMES, families, technologies_in, with_standard_names
from rfbatch.terms.text import folded
from rfbatch.terms.together import (
    DENIAL_WORD,
    TOGETHER_WORD,
    Claim,
    affirmed,
    claim_in,
    speaks_of_together,
    with_standard_signs,
)

# All that a denial may hold, besides radios' names, to be one about every radio.
_FILLERS = (
    "note notes the this these that so is are there at of and or can could will do does be support supports supported "
    "device devices product eut technology technologies radio radios transmitter transmitters transmit transmits "
    "transmission transmitting operate work applicant declares sum all"
)
_OF_ALL = frozenset({TOGETHER_WORD, DENIAL_WORD, *_FILLERS.split()})
# "They cannot all transmit together" leaves open that some do.
_NOT_ALL = re.compile(rf"\b{DENIAL_WORD} (?:\w+ ){{0,2}}(?<!at )all\b")
_EQUATION = re.compile(r"\+.*= ?(\d+\.\d+)(?![\d.]*\d)(?! ?(?:[a-z]/|mw|db|%))(?! ?[<≤](?! ?1(?:\.0+)?(?![\d.]*\d)))")
_UP_TO_ONE = re.compile(r"[<≤] ?1(?:\.0+)?(?![\d.]*\d)")
_SUM_ROW = re.compile(rf"(?:{any_of(map(folded, exhibit.TOTAL.spellings))})(?: of)?(?: ratios?)? \| (\d+\.\d+)")
_SENTENCES_TO_SUM = 12  # how far below a combination its sum is looked for
_LONGEST_NAME = 60
_OF_SOME = _OF_ALL - {"all"} | {
    "remark",
    "remarks",
    "band",
    "bands",
    "function",
    "functions",
    "mode",
    "modes",
    "able",
    "to",
}
_MOST_COMBINATIONS = 16


@dataclass(frozen=True)
class StatedCombination:
    """Radios that a sentence says transmit together."""

    radios: tuple[str, ...]  # none: they never transmit together
    sentence: Sentence
    name: str = ""
    reported_sum: str | None = None


@lru_cache(maxsize=8192)
def words_of(text: str) -> frozenset[str]:
    """Return the words of a text, with one spelling for each technology, band and sign of transmitting together."""
    text = re.sub(r"(?<=\d) ?g(?:hz)?\b", "g ", with_standard_signs(with_standard_names(text)))
    return frozenset(re.findall(r"\d+\.\d+g|[^\W_]+", text))


def is_ruled_out(sentence: Sentence) -> bool:
    """Return whether a table's row ends in its own "No". A denial elsewhere in it may be about something else."""
    return folded(sentence.text).rpartition(" | ")[2] in ("no", "not supported")


class _Names:
    """The words of each radio's name and modes."""

    def __init__(self, modes: Mapping[str, Sequence[str]]) -> None:
        self.words = {radio: words_of(radio) for radio in modes}
        self.modes = {radio: [words_of(mode) for mode in own] for radio, own in modes.items()}

    def meant_by(self, part: str) -> list[str]:
        """Return every radio that a term of a list may mean."""
        words = words_of(part)
        whole = {radio: own for radio, own in self.words.items() if own and own <= words}
        longest = [radio for radio, own in whole.items() if not any(own < other for other in whole.values())]
        return (
            longest
            or [radio for radio, own in self.words.items() if words and words <= own]
            or [radio for radio, modes in self.modes.items() if any(mode and mode <= words for mode in modes)]
            or self._modems(part)
        )

    def _modems(self, part: str) -> list[str]:
        """Return the modems with a technology that a term names, or all of them for a term such as WWAN."""
        if families(part) != (CELLULAR_FAMILY,):
            return []
        named = set(technologies_in(part)) or CELLULAR_NAMES
        return [radio for radio in self.words if not named.isdisjoint(technologies_in(radio))]

    def surely_meant_by(self, part: str) -> list[str]:
        """Return the radios whose name has every word of a term. A second module is meant only if it is named."""
        words = words_of(part) - _OF_SOME
        return [
            radio
            for radio, own in self.words.items()
            if words and words_of(hardware_in(radio)) - _OF_SOME <= words <= own
        ]

    def touched_by(self, words: frozenset[str]) -> list[str]:
        """Return the radios whose name has any of the words."""
        return [radio for radio, own in self.words.items() if not words.isdisjoint(own)]


def _listed(sentence: Sentence, names: _Names) -> list[StatedCombination | None]:
    """Return the lists such as "Wi-Fi + BLE". None stands for one with a term that is no known radio."""
    found: list[StatedCombination | None] = []
    for cell in sentence.text.split(" | "):
        title, _, terms = re.sub(r"^Table \d+\. ", "", cell).rpartition(": ")
        for each in terms.split(";"):
            parts = [names.meant_by(part) for part in re.split("[+＋]", each)]
            radios = tuple(dict.fromkeys(radio for part in parts for radio in part))
            if len(radios) > 1 and sum(map(bool, parts)) > 1:
                name = title if not speaks_of_together(title) and len(title) < _LONGEST_NAME else ""
                found.append(StatedCombination(radios, sentence, name) if all(parts) else None)
    return found


def _reported_sum(following: Sequence[Sentence]) -> str | None:
    """Return the first total exposure ratio that the sentences print."""
    texts = (folded(each.text) for each in following[:_SENTENCES_TO_SUM])
    return next((match[1] for text in texts if (match := _EQUATION.search(text) or _SUM_ROW.fullmatch(text))), None)


def _denies_all(sentence: Sentence, names: _Names) -> bool:
    """Return whether a denial is about every radio, and says nothing else."""
    words = words_of(sentence.text)
    named = [radio for radio, own in names.words.items() if own <= words]
    rest = words.difference(*(names.words[radio] for radio in named), _OF_ALL)
    has_only_note_numbers = all(word.isdigit() and len(word) == 1 for word in rest)
    is_partial = _NOT_ALL.search(with_standard_signs(sentence.text))
    return len(named) in (0, len(names.words)) and has_only_note_numbers and not is_partial


def _described(sentence: Sentence, names: _Names) -> list[StatedCombination | None]:
    """Return the radios that a sentence names. It does not say which are alternatives, so they are all summed."""
    words = words_of(sentence.text)
    if "all" in words and words <= _OF_ALL | {"may", "modules"}:
        return [StatedCombination(tuple(names.words), sentence)]
    radios = names.touched_by(words)
    return [StatedCombination(tuple(radios), sentence)] if len(radios) > 1 else []


def _stated(sentence: Sentence, names: _Names) -> list[StatedCombination | None]:
    """Return the combinations of one sentence. None stands for a statement that is not wholly understood."""
    if lists := _listed(sentence, names):
        return [] if is_ruled_out(sentence) else lists
    claim = claim_in(sentence.text)
    if claim is Claim.DENIED:
        return [None] if affirmed(sentence.text) else []  # it denies one thing and affirms another
    return _described(sentence, names) if claim else []


def _denied_pairs(sentence: Sentence, names: _Names) -> set[frozenset[str]]:
    """Return the pairs of radios that a denial keeps apart, if it names two kinds of radio and says nothing else."""
    text = re.sub(r"(?i)^(?:note ?)?\(?\d[.):] ", "", sentence.text)
    terms = [names.surely_meant_by(part) for part in re.split(r"(?i) (?:and|with|&) ", text)]
    if len(terms) != 2:
        return set()
    return {frozenset(pair) for pair in product(*terms) if len(set(pair)) == 2}


def _largest_sets(radios: Sequence[str], apart: set[frozenset[str]]) -> list[tuple[str, ...]]:
    """Return the largest sets of radios that hold no pair that is kept apart, or all radios if the sets are many."""
    sets = {frozenset(radios)}
    for pair in sorted(apart, key=sorted):
        split = {part for each in sets for part in ([each - {one} for one in pair] if pair <= each else [each])}
        sets = {each for each in split if not any(each < other for other in split)}
        if len(sets) > _MOST_COMBINATIONS:
            return [tuple(radios)]
    return sorted(tuple(radio for radio in radios if radio in each) for each in sets if len(each) > 1)


def _left_by_denials(sentences: Sequence[Sentence], names: _Names) -> list[StatedCombination]:
    """Return the combinations that the denials leave. The empty one says that no radios transmit together."""
    denials = [each for each in sentences if claim_in(each.text) is Claim.DENIED and not _listed(each, names)]
    if of_all := next((each for each in denials if _denies_all(each, names)), None):
        return [StatedCombination((), of_all)]
    apart = {pair: each for each in denials for pair in _denied_pairs(each, names)}
    if not apart:
        return []
    first = next(iter(apart.values()))
    return [StatedCombination(radios, first) for radios in _largest_sets(list(names.words), set(apart)) or [()]]


def _sum_of_all(sentences: Sequence[Sentence], names: _Names) -> list[StatedCombination]:
    """Return all the radios, if an equation that names none adds as many exposure ratios as there are radios."""
    sums = (each for each in sentences if each.text.count("+") + 1 == len(names.words) and _is_sum_of_ratios(each))
    return next(
        ([StatedCombination(tuple(names.words), each, reported_sum=_reported_sum([each]))] for each in sums), []
    )


def _is_sum_of_ratios(sentence: Sentence) -> bool:
    return bool(_reported_sum([sentence]) and _UP_TO_ONE.search(folded(sentence.text)))


def combinations(sentences: Sequence[Sentence], modes: Mapping[str, Sequence[str]]) -> list[StatedCombination]:
    """Return the combinations that the text gives, or none if it cannot be relied on. `modes` has each radio's."""
    names = _Names(modes)
    found = {index: stated for index, sentence in enumerate(sentences) if (stated := _stated(sentence, names))}
    if not found:
        return _sum_of_all(sentences, names) or _left_by_denials(sentences, names)
    distinct: dict[frozenset[str], StatedCombination] = {}
    for start, end in pairwise([*found, len(sentences)]):
        printed = _reported_sum(sentences[start:end]) if len(found[start]) == 1 else None
        for one in found[start]:
            if one is None:
                return []
            first = distinct.setdefault(frozenset(one.radios), one)
            distinct[frozenset(one.radios)] = replace(first, reported_sum=first.reported_sum or printed)
    return list(distinct.values())
