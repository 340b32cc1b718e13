"""What a text states about the exposure. A label can state any topic, and a remark only four things."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from rfbatch import schema
from rfbatch.checking.texts.cells import NO_HEADING, TextCell
from rfbatch.common.decibels import DIPOLE_GAIN_DBI
from rfbatch.common.units import ALL_UNITS, GAIN
from rfbatch.reading.formats.number_formats import format_meaning
from rfbatch.reading.formats.worksheet import Cell, Styled, Unusable
from rfbatch.reading.tables.cell_grammar import choice_named
from rfbatch.reading.tables.headings import Heading
from rfbatch.rules import RULE_SETS
from rfbatch.terms import vocabulary
from rfbatch.terms.chains import UNKNOWN_CHAINS, chain_name, chains_named, says_correlated, says_per_chain
from rfbatch.terms.numbers import any_of, is_figures_and_units, is_only_numbers, starts_with_figure
from rfbatch.terms.power_classes import power_class_dbm
from rfbatch.terms.quantities import WATTS
from rfbatch.terms.sentences import UNIT_IN_SENTENCE, as_scanned, clauses_of, figures_in_units, quantities_in
from rfbatch.terms.text import folded, is_placeholder
from rfbatch.terms.together import has_denial, names_several_legs, only_denies, speaks_of_together
from rfbatch.terms.topics import POWER_TOPICS, Statement, Topic
from rfbatch.terms.words import split_heading, unit_named, words_in

# These name special kinds of statement.
SOME, WORN, DIRECTIONAL, DBD, ERP, POWER_CLASS = "some", "worn", "directional", "dBd", "ERP", "power class"
ANY_FIGURE = "2"  # stands for a figure whose value is not known, to find what a heading would make of one

_STANDARD = "|".join([r"802\.11", *(each.known_by for each in RULE_SETS.values() if each.known_by)])
_STANDARD_OR_SERIAL = re.compile(rf"\b({_STANDARD})|\d{{3,}}")
_STATED_UNIT = re.compile(rf"(?:\bin|\bunits?:?|\bare) [(\[]?({UNIT_IN_SENTENCE})(?![\w/])")
_UNITS_THAT_ARE_WORDS = ("m", "in", "linear", "numeric")
_MOST_WORDS_OF_A_CHOICE = 8
_LONGEST_CHAIN_LABEL = 39
_VERDICTS = {"pass": 1, "passed": 1, "complies": 1, "compliant": 1, "ok": 1, "fail": 0, "failed": 0}
_OF_TRANSMITTER = re.compile(
    r"\b(?:rf|[uv]hf|radios?|transceiver|repeater|booster|tx|transmit\w*|ei?rp|radiated|conducted|tune.?up|pmax|pout)\b"
)
_DIRECTIONAL = re.compile(r"(?<!omni)(?<!omni[ -])\b(?:directional|composite|total|combined) (?:\w+ )?gain")
_SEVERAL_BANDS = re.compile(r"\bbands\b|(?:dual|tri|multi)[ -]?band|\d ?g(?:hz)?\b.*\d ?g(?:hz)?\b|2\.4.*5 ?ghz")
# Before another noun, portable only says that a thing can be carried: a portable speaker.
_PORTABLE = re.compile(r"\bportable\b(?! (?!device|use|condition|exposure|config|categor|equipment|rf|sar)[a-z])")
_WORN = re.compile(r"(?<!non[ -])\b(?:wearable|worn)\b")
_FOR_WORN_THINGS = re.compile(r"\b(?:for|with|to|from|of) (?:\w+[ -]){0,2}(?:wearable|worn|handheld) (?:\w+ )?\w+s\b")
_RX = r"(?:dl|downlink|rx|receive)"
_OF_RECEIVER = re.compile(
    rf"(?<!/)\b{_RX}:? (?:\d[x×]\d ?|mimo ?)+|\b(?:\d[x×]\d |mimo )+\(?{_RX}\b(?![/,&]| and)(?: mimo)?"
)
_GAINS_IN_DBD = re.compile(r"^(?!.*(?:\d ?\(?dbd|dbi|2[.,]15|conver|\bnot?\b)).*\bdbd\b")


_ADDS = any_of(
    vocabulary.ON_TOP
    | vocabulary.ADDED_GAIN
    | vocabulary.word_set("gain plus above upper included include offset spread variation deviation")
)
_TO_A_PERSON = any_of(vocabulary.DISTANCE | vocabulary.PERSON | vocabulary.ON_THE_BODY | {"body", "away", "gap", "at"})
_NO_GAIN_OF_OURS = (
    r"\b(?:replac\w+|previous(?:ly)?|former(?:ly)?|no longer|not|never|limit\w*|allow\w+|permit\w+|grant\w*"
    r"|gnss|gps)\b"
)
# Among these words, a figure of one of these topics does not describe the transmitter. Each has an example.
ASIDES = (
    (_NO_GAIN_OF_OURS, (Topic.GAIN,), "Replaces the 9 dBi antenna"),
    (r"\b(?:previously|formerly|o?p1db|psat|saturat\w+|absolute max\w*)\b", POWER_TOPICS, "PA P1dB 29 dBm"),
    (rf"^(?!.*(?:\b(?:{_ADDS})\b|\btol|\+ ?\d))", (Topic.ADDED,), "Reduced by 2 dB for the band edge"),
    (rf"^(?!.*(?:\b(?:{_TO_A_PERSON})\b|@))", (Topic.DISTANCE,), "Whip 50 mm"),
    (r"\b(?:sar|probe|measure\w+|chamber|oats|range)\b", (Topic.DISTANCE,), "Distance measured: 3 m"),
)


def _figures(text: str, heading: Heading, watts_are_ratings: bool) -> Iterator[Statement]:
    is_rating = watts_are_ratings and not _OF_TRANSMITTER.search(f"{folded(heading.text)} {text}")
    is_gain = heading.column is schema.ANTENNA and re.search(r"\d ?db\b", text)  # as in Panel 14dB
    words = heading.words | {"gain"} if is_gain else heading.words
    for clause in clauses_of(text):
        whole = f"{as_scanned(heading.text)} {clause}"
        for each in quantities_in(clause, words, heading.unit):
            is_aside = any(each.topic in topics and re.search(pattern, whole) for pattern, topics, _ in ASIDES)
            is_aside &= each.topic is Topic.GAIN or not starts_with_figure(text)
            if is_aside or (is_rating and each.unit in WATTS - {"mw"}):
                continue
            yield each._replace(name=DIRECTIONAL) if each.topic is Topic.GAIN and _DIRECTIONAL.search(whole) else each
    if dbm := power_class_dbm(f"{heading.text} {text}"):
        yield Statement(Topic.TARGET, dbm, name=POWER_CLASS)


def _chains(text: str) -> Iterator[Statement]:
    text = _OF_RECEIVER.sub(" ", text)
    if (count := chains_named(text)) is not None:
        yield Statement(Topic.CHAINS, count or UNKNOWN_CHAINS, name="" if count else SOME)
    if says_per_chain(text):
        yield Statement(Topic.PER_CHAIN)
    if says_correlated(text):
        yield Statement(Topic.CORRELATED, name="" if says_correlated(text, apart_from="CDD") else "CDD")


def _legs(text: str) -> Iterator[Statement]:
    """Yield that bands or legs of one radio transmit together."""
    says_so = speaks_of_together(text) and not has_denial(text) and _SEVERAL_BANDS.search(text)
    if says_so or names_several_legs(text):
        yield Statement(Topic.LEGS)


def _worn(text: str) -> Iterator[Statement]:
    clauses = (clause for clause in re.split(r"[;,.] ", text) if _WORN.search(clause))
    if any(not has_denial(clause) and not _FOR_WORN_THINGS.search(clause) for clause in clauses):
        yield Statement(Topic.PORTABLE, name=WORN)


def _together(text: str, heading: Heading) -> Iterator[Statement]:
    """Yield that radios or antennas transmit together, unless the clause, its sentence or its heading denies it."""
    for clause in clauses_of(text):
        if speaks_of_together(clause) and not (has_denial(clause) or has_denial(heading.text) or only_denies(text)):
            yield Statement(Topic.TOGETHER)
            if "antennas" in words_in(clause):
                yield Statement(Topic.CHAINS, UNKNOWN_CHAINS, name=SOME)


def _regulators(text: str, words: frozenset[str]) -> Iterator[Statement]:
    named = {id for id, each in RULE_SETS.items() if each.known_by and re.search(rf"\b(?:{each.known_by})\b", text)}
    # IC, CE and RED mean other things too, so they need company. UK is more often a plug, a model or an address.
    parts = [] if text == "red" else re.split(r" ?(?:[,;/+&:]|\band\b) ?", text)
    if named or not words.isdisjoint(vocabulary.AUTHORITY):
        parts += re.findall(r"\w+", text)
    named |= {id for part in parts if (id := choice_named(part, schema.RULES)) and not RULE_SETS[id].shares_market_of}
    return (Statement(Topic.RULES, name=id) for id in sorted(named) if words.isdisjoint(vocabulary.ADDRESS))


def _choices(text: str, heading: Heading) -> Iterator[Statement]:
    """Yield the strict choices that a short text states. A long one that explains the categories names them all."""
    own = set(words_in(text))
    if len(own) > _MOST_WORDS_OF_A_CHOICE or own & {"not", "non"} or _FOR_WORN_THINGS.search(text):
        return
    is_worn = own & (vocabulary.ON_THE_BODY if heading.column in (schema.USE, schema.BODY_PART) else vocabulary.WORN)
    if is_worn or (_PORTABLE.search(text) and own.isdisjoint({"mobile", "fixed"})):
        yield Statement(Topic.PORTABLE, name=WORN if is_worn else "")
    stated = {
        Topic.GENERAL: own & vocabulary.PUBLIC and own.isdisjoint({"occupational", "controlled"}),
        Topic.BODY: own & vocabulary.BODY or choice_named(text.rpartition(":")[2], schema.BODY_PART) == "Body",
        Topic.IMPLANT: own & vocabulary.IMPLANT,
        Topic.CORRELATED: "correlated" in own,
    }
    yield from (Statement(topic) for topic, is_stated in stated.items() if is_stated)


def _meaning_of_values(text: str, words: frozenset[str], heading: Heading) -> Iterator[Statement]:
    """Yield what a text says of the typed values: their unit, or that they already include a reduction."""
    stated = _STATED_UNIT.search(text)
    unit = unit_named(stated[1] if stated else text)
    if unit and (stated or not words.isdisjoint(("unit", "units")) or unit not in _UNITS_THAT_ARE_WORDS):
        yield Statement(Topic.UNIT, name=unit)
    if has_denial(f"{heading.text} {text}"):
        return
    if "erp" in words_in(text) and words.isdisjoint(("eirp", "from")) and not re.search(r"\d", text):
        yield Statement(Topic.ADDED, DIPOLE_GAIN_DBI, name=ERP)
    if words & (vocabulary.INCLUDED | {"averaged", "net"}) or "including" in text:
        if {"cable", "loss"} <= words and words.isdisjoint(vocabulary.RADIATED):
            yield Statement(Topic.LOSS, 0.0)
        if "duty" in words and words.isdisjoint(vocabulary.RADIATED) and not re.search(r"\d", text):
            yield Statement(Topic.DUTY, 100.0)


@lru_cache(maxsize=65536)
def _label_in_words(text: str, heading: Heading) -> tuple[Statement, ...]:
    words = heading.words.union(words_in(text))
    stated = list(_chains(text)) if words.isdisjoint(vocabulary.SIZE) else []
    if len(text) <= _LONGEST_CHAIN_LABEL and (name := chain_name(text, ("chain", "path") if heading.text else ())):
        stated.append(Statement(Topic.CHAIN_NAME, name=name))
    stated += [*_legs(text), *_together(text, heading), *_regulators(text, words), *_choices(text, heading)]
    stated += _meaning_of_values(text, words, heading)
    if text in _VERDICTS and not words.isdisjoint(vocabulary.VERDICT):
        stated.append(Statement(Topic.RESULT_VERDICT, _VERDICTS[text]))
    return tuple(stated)


def _without_serials(text: str) -> str:
    """Return one text for all that differ only in long numbers, so that their words are read once."""
    return _STANDARD_OR_SERIAL.sub(lambda number: number[1] or "999", text)


@lru_cache(maxsize=65536)
def label_statements(
    text: str, heading: Heading = NO_HEADING, watts_are_ratings: bool = False
) -> tuple[Statement, ...]:
    """Return all that a label could mean. The heading is the one above it, or the text beside it.

    With `watts_are_ratings`, watts rate a supply or a part, unless the text speaks of a transmitter.
    """
    text = as_scanned(text)
    if is_placeholder(text) or text in vocabulary.NO:
        return ()
    if text in vocabulary.YES:  # the heading is the statement
        return label_statements(heading.text, NO_HEADING, watts_are_ratings)
    in_words = () if is_only_numbers(text) else _label_in_words(_without_serials(text), heading)
    return tuple(dict.fromkeys((*_figures(text, heading, watts_are_ratings), *in_words)))


def _gains(text: str) -> Iterator[Statement]:
    if _GAINS_IN_DBD.search(text):
        yield Statement(Topic.GAIN, name=DBD)
    for sentence in re.split(r"[;.] ", text):
        for figure in () if re.search(_NO_GAIN_OF_OURS, sentence) else figures_in_units(sentence, GAIN.keys() - {"db"}):
            dbi = ALL_UNITS[figure.unit or ""].convert(figure.magnitude * (-1 if figure.may_be_negative else 1))
            yield Statement(Topic.GAIN, dbi, name=DIRECTIONAL if _DIRECTIONAL.search(sentence) else "")


# A quick test of whether a remark may concern a reader. Most concern none.
_MAY_STATE = {
    _chains: re.compile(
        r"chain|mimo|stream|nss|cdd|bf|beam|(?:per|each)[ -](?:\w+ )?(?:port|path|ant)"
        r"|(?<![a-z\d.])(?:[2-8]|16|32|64)(?: ?[x×t] ?\d|.?(?:tx|ss))"
    ),
    _legs: re.compile(r"[dt]b[dt]c|dbs|rsdb|ml[om]|multi.?link|[ner].?dc|dual|nsa|ul.?ca|aggreg|simul|concur|same t"),
    _worn: re.compile(r"wearable|worn"),
}


@lru_cache(maxsize=65536)
def _remark_in_words(text: str) -> tuple[Statement, ...]:
    return tuple(each for read, hint in _MAY_STATE.items() if hint.search(text) for each in read(text))


def remark_statements(text: str) -> tuple[Statement, ...]:
    """Return what a remark states. The list is closed: a gain, chains, legs that transmit together, and being worn."""
    text = as_scanned(text)
    gains = _gains(text) if "dbi" in text or "dbd" in text else ()
    return (*gains, *_remark_in_words(_without_serials(text)))


def shown_text(cell: Cell) -> str:
    """Return a cell's text, with the unit that its number format shows."""
    if isinstance(cell, Styled):
        percent, unit, decimals = format_meaning(cell.format)
        number = f"{cell.number * (100 if percent else 1):.12g}"
        number = f"{float(number):.{decimals}f}" if len(number.partition(".")[2]) < decimals else number
        return f"{number} {'%' if percent else unit or ''}".strip()
    return cell.shown if isinstance(cell, Unusable) else f"{cell:.12g}" if isinstance(cell, float) else cell


@lru_cache(maxsize=65536)
def as_heading(text: str) -> Heading:
    """Return a text as the heading of the figures beside or beneath it."""
    words, unit, measured_at_m = split_heading("tolerance" if text in ("±", "+/-") else text[:200])
    unit = unit or next(filter(None, (unit_named(word) for word in words if len(word) > 1)), None)
    return Heading(text, frozenset([*words, *(["10m"] if measured_at_m == 10 else [])]), None, unit)


def label_cell(
    rows: list[int], column: int, cell: Cell, headings: Iterable[Heading], watts_are_ratings: bool = False
) -> TextCell:
    """Return a cell with what it states under each of the headings."""
    text, is_unknown = shown_text(cell), isinstance(cell, Unusable) and not cell.is_date
    read = ANY_FIGURE if is_unknown else "" if isinstance(cell, Unusable) else text
    statements = dict.fromkeys(each for own in headings for each in label_statements(read, own, watts_are_ratings))
    is_figure = is_unknown or is_figures_and_units(text)
    return TextCell(rows, column, text, tuple(statements), is_figure=is_figure, is_unknown=is_unknown)


def with_chain_count(cells: list[TextCell]) -> list[TextCell]:
    """Return the cells with the number of chains, where they name several."""
    named = [(cell, each.name) for cell in cells for each in cell.statements if each.topic is Topic.CHAIN_NAME]
    if (count := len({name for _, name in named})) < 2:
        return cells
    counted, chains = {cell for cell, _ in named}, Statement(Topic.CHAINS, count)
    return [replace(c, statements=(*c.statements, chains), line=()) if c in counted else c for c in cells]
