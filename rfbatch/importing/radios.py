"""Which lines are one radio, and which radios transmit together.

The modes of a Wi-Fi band are alternatives, and so are the technologies of a modem. A statement on transmitting together
that is not wholly understood leaves all radios summed.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations as pairs_of
from itertools import pairwise, product
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common.wording import listed
from rfbatch.importing.document import Sentence
from rfbatch.importing.entries import Entries, ImportedEntry, grouped, subject_of_line, text_of, texts_of
from rfbatch.importing.tables.names import hardware_in, without_band
from rfbatch.schema import FREQUENCY, MODE, PRODUCT, RADIO
from rfbatch.terms import exhibit, technologies
from rfbatch.terms.bands import bands_of, wifi_band_at, wifi_bands_in
from rfbatch.terms.chains import says_mimo
from rfbatch.terms.numbers import any_of
from rfbatch.terms.subjects import Subject, subject_of
from rfbatch.terms.technologies import CELLULAR_FAMILY, CELLULAR_NAMES, WIFI, technologies_in, technologies_of_label
from rfbatch.terms.text import folded
from rfbatch.terms.together import (
    affirmed,
    denies_together,
    names_several_legs,
    speaks_of_together,
    with_standard_signs,
)
from rfbatch.terms.vocabulary import word_set

# 5G NR often transmits together with LTE.
_OF_ONE_MODEM = CELLULAR_NAMES - {"5G NR", "Cellular"}
_MODEM = "modem"
_MERGED = "{} are taken as one radio. If some of them transmit simultaneously, give those their own Radio name."
_UNNAMED_RADIO = "The documents do not name the radio. Give rows the same name only if they never transmit together."
# All that a name may hold besides its technology. Any other word may tell two transmitters apart.
_BAND_OR_MODE = re.compile(
    r"\d(?:\.\d)? ?g(?:hz)?\b|(?:v?ht|he)? ?(?:20|40|80|160) ?(?:m|mhz)?\b"
    r"|\b(?:ieee|band|mode|[ft]dd|nb|[abgn]|a[cx])\b|[\W_]"
)
# All that a statement may hold, besides the names of radios, to be understood.
_FILLERS = word_set(
    "simultaneously not note notes the this these that so is are there at of and or can could will do does be support "
    "supports supported device devices product eut technology technologies radio radios transmitter transmitters may "
    "transmit transmits transmission transmitting operate work applicant declares sum remark remarks band bands to "
    "function functions mode modes able modules"
)
_EQUATION = re.compile(r"\+.*= ?(\d+\.\d+)(?![\d.]*\d)(?! ?(?:[a-z]/|mw|db|%))(?! ?[<≤](?! ?1(?:\.0+)?(?![\d.]*\d)))")
_SUM_ROW = re.compile(rf"(?:{any_of(map(folded, exhibit.TOTAL.spellings))})(?: of)?(?: ratios?)? \| (\d+\.\d+)")
_SEVERAL = r"\b(?:both|all|two|three|four|[2-8])(?: \S+){{0,3}}? (?:{})\b"
_SECOND_RADIO = r"\b(?:second|another|additional) (?:\S+ ){0,2}(?:module|radio|transmitter)\b.*\d ?dbm"
_SENTENCES_TO_SUM = 12  # how far below a combination its sum is looked for
_LONGEST_NAME = 60
_MOST_COMBINATIONS = 16
_Modes = Mapping[str, Collection[str]]  # by radio


class StatedCombination(NamedTuple):
    radios: tuple[str, ...]  # none: they never transmit together
    sentence: Sentence
    name: str = ""
    reported_sum: str | None = None


def _first_mhz(entries: Entries) -> float:
    """Return a line's first frequency, or else one in the band that its labels name, or else 0."""
    spans = subject_of_line(entries).spans
    if text_of(entries, FREQUENCY):
        return spans[0][0] if spans else 0
    return sum(spans[0]) / 2 if len(spans) == 1 else 0


def _transmitter(entries: Entries) -> tuple[str, str]:
    """Return the modem or Wi-Fi band, and hardware such as Module 2, of a line whose radio's name says no more."""
    hardware = hardware_in(text_of(entries, RADIO))
    name = text_of(entries, RADIO).replace(hardware, "")
    found, rest = technologies_of_label(name), folded(without_band(name))
    for technology in found:
        rest = re.sub(technology.label_pattern, " ", rest)
    named = {each.name for each in found} - {"Cellular"}
    if _BAND_OR_MODE.sub("", rest):
        return "", ""
    if named == {WIFI.name} or (not found and wifi_bands_in(name)):
        return f"{WIFI.name} {band.name} GHz" if (band := wifi_band_at(_first_mhz(entries))) else "", hardware
    return _MODEM if named and named <= _OF_ONE_MODEM else "", hardware


def merge_radios(rows: Sequence[Entries], sentences: Sequence[Sentence]) -> None:
    """Give the rows of each radio one name. An exhibit of ours, which names methods, has that already."""
    has_legs = any(names_several_legs(each.text) for each in sentences)
    foreign = (row for row in rows if schema.METHOD not in row)
    for (_, name, hardware), own in grouped(foreign, lambda row: (text_of(row, PRODUCT), *_transmitter(row))).items():
        names = list(dict.fromkeys(text_of(row, RADIO) for row in own))
        may_be_one = len(names) > 1 and (name == _MODEM or (name and not has_legs))
        if not may_be_one or any(_joins_rows(each, own, has_joint_row=True) for each in sentences):
            continue
        if name == _MODEM:
            name = "/".join(dict.fromkeys(each for former in names for each in technologies_in(former)))
        radio = ImportedEntry(f"{name} ({hardware})" if hardware else name, _MERGED.format(listed(names, most=6)))
        for row in own:
            former, mode = text_of(row, RADIO), text_of(row, MODE)
            if not mode or not set(technologies_in(former)) <= set(technologies_in(mode)):
                row[MODE] = ImportedEntry(f"{former} {mode}".strip())  # it keeps what only the former name says
            row[RADIO] = radio


def name_radios_by_band(rows: Sequence[Entries]) -> None:
    """Give the rows without a radio one for each band. One name for two radios would drop their sum."""
    unnamed = [row for row in rows if not text_of(row, RADIO)]
    starts = bands_of(list(map(_first_mhz, unnamed)))
    has_several = len(set(starts)) > 1
    for row, start in zip(unnamed, starts, strict=True):
        name = f"{schema.ONLY_RADIO} at {start:.0f} MHz" if start and has_several else schema.ONLY_RADIO
        row[RADIO] = ImportedEntry(name, _UNNAMED_RADIO)


def _words(text: str) -> frozenset[str]:
    """Return the words of a text, with one spelling for each technology, band and sign of transmitting together."""
    text = re.sub(r"(?<=\d) ?g(?:hz)?\b", "g ", with_standard_signs(technologies.with_standard_names(text)))
    return frozenset(re.findall(r"\d+\.\d+g|[^\W_]+", text))


def _meant_by(term: str, modes: _Modes) -> list[str]:
    """Return every radio that a term of a list may mean."""
    words, names = _words(term), {radio: _words(radio) for radio in modes}
    whole = {radio: own for radio, own in names.items() if own and own <= words}
    is_cellular = technologies.families(term) == (CELLULAR_FAMILY,)
    modems = set(technologies_in(term)) or CELLULAR_NAMES  # all of them for a term such as WWAN
    return (
        [radio for radio, own in whole.items() if not any(own < other for other in whole.values())]
        or [radio for radio, own in names.items() if words and words <= own]
        or [radio for radio, own in modes.items() if any(mode and _words(mode) <= words for mode in own)]
        or [radio for radio in modes if is_cellular and modems & set(technologies_in(radio))]
    )


def _stated(sentence: Sentence, modes: _Modes) -> list[StatedCombination | None]:
    """Return the lists such as "Wi-Fi + BLE", or else all radios that are named. None is one that is not understood."""
    found: list[StatedCombination | None] = []
    for cell in sentence.text.split(" | "):
        title, _, lists = re.sub(r"^Table \d+\. ", "", cell).rpartition(": ")
        for each in lists.split(";"):
            terms = [_meant_by(term, modes) for term in re.split("[+＋]", each)]
            radios = tuple(dict.fromkeys(radio for term in terms for radio in term))
            if len(radios) > 1 and sum(map(bool, terms)) > 1:
                name = title if not speaks_of_together(title) and len(title) < _LONGEST_NAME else ""
                found.append(StatedCombination(radios, sentence, name) if all(terms) else None)
    if found or not affirmed(sentence.text):
        return found
    if denies_together(sentence.text):  # it denies one thing and affirms another
        return [None]
    words = _words(sentence.text)
    radios = tuple(radio for radio in modes if words - _FILLERS == {"all"} or words & _words(radio))
    return [StatedCombination(radios, sentence)] if len(radios) > 1 else []


def _kept_apart(sentence: Sentence, radios: Sequence[str]) -> Iterator[frozenset[str]]:
    """Yield the pairs of a denial that is about every radio, or names two kinds of radio, and says nothing else."""
    text = re.sub(r"(?i)^(?:note ?)?\(?\d[.):] |\bat all\b", "", sentence.text)
    own = [_words(radio) - _FILLERS for radio in radios]
    said = _words(text) - _FILLERS
    if not said or (all(own) and said == frozenset().union(*own) and len(set(own)) == len(own)):
        yield from map(frozenset, pairs_of(radios, 2))
    elif len(terms := [_words(term) - _FILLERS for term in re.split(r"(?i) (?:and|with|&) ", text)]) == 2:
        # A second module is meant only if it is named.
        named = ([r for r in radios if own and _words(hardware_in(r)) - _FILLERS <= own <= _words(r)] for own in terms)
        yield from (frozenset(pair) for pair in product(*named) if len(set(pair)) == 2)


def _left_by_denials(sentences: Sequence[Sentence], radios: Sequence[str]) -> list[StatedCombination]:
    """Return the largest sets of radios that hold no pair that a denial keeps apart."""
    apart = {pair: each for each in sentences if denies_together(each.text) for pair in _kept_apart(each, radios)}
    sets = {frozenset(radios)}
    for pair in sorted(apart, key=sorted):
        split = {part for each in sets for part in ([each - {one} for one in pair] if pair <= each else [each])}
        sets = {each for each in split if len(each) > 1 and not any(each < other for other in split)}
        if len(sets) > _MOST_COMBINATIONS:
            return []
    ordered = sorted(tuple(radio for radio in radios if radio in each) for each in sets) or [()]
    return [StatedCombination(each, next(iter(apart.values()))) for each in ordered if apart]


def _reported_sum(following: Sequence[Sentence]) -> str | None:
    texts = (each.scanned for each in following[:_SENTENCES_TO_SUM])
    return next((match[1] for text in texts if (match := _EQUATION.search(text) or _SUM_ROW.fullmatch(text))), None)


def combinations(sentences: Sequence[Sentence], modes: _Modes) -> list[StatedCombination]:
    """Return the combinations that the text gives, or none if it cannot be relied on."""
    claims = {each: _stated(each, modes) for each in sentences if each.claims_together}
    found = {index: stated for index, each in enumerate(sentences) if (stated := claims.get(each))}
    if not found:
        # An equation that names no radio may add a ratio for each.
        sums = [each for each in claims if each.scanned.count("+") + 1 == len(modes) and each.says(r"[<≤] ?1")]
        if printed := _reported_sum(sums):
            return [StatedCombination(tuple(modes), sums[0], reported_sum=printed)]
        return _left_by_denials(sentences, list(modes))
    distinct: dict[frozenset[str], StatedCombination] = {}
    for start, end in pairwise([*found, len(sentences)]):
        printed = _reported_sum(sentences[start:end]) if len(found[start]) == 1 else None
        for one in found[start]:
            if one is None:
                return []
            first = distinct.setdefault(frozenset(one.radios), one)
            distinct[frozenset(one.radios)] = first._replace(reported_sum=first.reported_sum or printed)
    return list(distinct.values())


def _rows_named(term: str, lines: set[Subject]) -> set[Subject] | None:
    """Return the lines that a term names by radio, band or antenna, or None if it names no such thing."""
    named = subject_of(term.rstrip("."))
    own = {line for line in lines if named.may_be(line) and (not named.antennas or named.antennas & line.antennas)}
    return own if named.names_radio or named.antennas else None


def _joins_rows(claim: Sentence, rows: Sequence[Entries], has_joint_row: bool) -> bool:
    """Return whether a claim has two bands, technologies or antennas among the rows of one radio transmit together."""
    if not claim.claims_together:
        return False
    lines = {replace(line, antennas=frozenset()) if has_joint_row else line for line in map(subject_of_line, rows)}
    lists = [each.split("+") for each in re.split(r" \| |[:;,=]| and | or ", claim.scanned)]
    groups = [[_rows_named(term, lines) for term in terms] for terms in lists if len(terms) > 1]
    in_words = [_rows_named(term, lines) for term in re.split(r",| and | with | & ", folded(affirmed(claim.text)))]
    if set() not in in_words:  # otherwise each may only transmit with the other radio that is named
        groups.append(in_words)
    return any(one and other and one.isdisjoint(other) for group in groups for one, other in pairs_of(group, 2))


def overlaps(sentences: Sequence[Sentence], radios: Mapping[str, Sequence[Entries]]) -> Iterator[tuple[str, Sentence]]:
    """Yield each radio with a claim that some of its rows transmit together. As imported, they would not be summed."""
    claims = {each: folded(affirmed(each.text)) for each in sentences}
    of_mimo = {each for each in claims if says_mimo(re.split(r"\b(?:if|when)\b", each.scanned)[0])}
    of_antennas = {each for each in claims if re.search(_SEVERAL.format("antennas|chains|ports"), claims[each])}
    of_twins = {
        each
        for each, claim in claims.items()
        if re.search(_SEVERAL.format("radios|modules|transmitters"), claim) or each.says(_SECOND_RADIO)
        if len(radios) == 1 or "identical" in claim
    }
    for name, rows in radios.items():
        labels = " ".join(texts_of(rows, MODE, schema.ANTENNA))
        has_chains = any(schema.CHAINS in row for row in rows) or says_mimo(labels)
        has_joint_row = has_chains or re.search(r"(?i)\+|total", labels) is not None
        are_apart = len(texts_of(rows, schema.ANTENNA)) > 1 and not has_joint_row
        joining = of_antennas if technologies.has_one_chain(name) else of_antennas | of_mimo
        for each in claims:
            if each in of_twins or (are_apart and each in joining) or _joins_rows(each, rows, has_joint_row):
                yield name, each
                break
