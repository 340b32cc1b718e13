"""What a cell that feeds no row could mean, judged by its figures and their units before its words."""

import math
import re
from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB
from rfbatch.reading.formats.number_formats import format_meaning
from rfbatch.reading.formats.worksheet import Cell, Styled, Unusable
from rfbatch.reading.tables import vocabulary as said
from rfbatch.reading.tables.cell_grammar import choice_named
from rfbatch.reading.tables.headings import Heading, split_heading, unit_named, words_in
from rfbatch.reading.text import folded, is_misspelling, is_placeholder
from rfbatch.rules import RULE_SETS


class Topic(Enum):
    """What a mention is of: how a message names it, and the column that would give it."""

    POWER = "a power of {} dBm", schema.MEASURED
    TARGET = "a target of {} dBm", schema.TARGET
    MAXIMUM = "a maximum power of {} dBm", schema.MAX_TUNE_UP
    EIRP = "an EIRP of {} dBm", schema.EIRP
    GAIN = "a gain of {} dBi", schema.GAIN
    POOR_GAIN = "a gain as poor as {} dBi", schema.GAIN
    TOLERANCE = "a tolerance of {} dB", schema.TOLERANCE
    ADDED = "{} dB more power", schema.MAX_TUNE_UP
    LOSS = "a cable loss of {} dB", schema.CABLE_LOSS
    DUTY = "a duty cycle of {} %", schema.DUTY
    DISTANCE = "a distance of {} cm", schema.DISTANCE
    MEASURED_AT = "measured at {} m", schema.MEASURED_AT
    LOW_FREQUENCY = "from {} MHz", schema.FREQUENCY
    HIGH_FREQUENCY = "up to {} MHz", schema.FREQUENCY
    SAR_1G = "a 1 g SAR of {} W/kg", schema.SAR_1G
    SAR_10G = "a 10 g SAR of {} W/kg", schema.SAR_10G
    SAR_FACTOR = "a SAR scaled by {}", schema.SAR_1G
    DENSITY = "a measured density of {} mW/cm²", schema.MEASURED_DENSITY
    REFLECTION = "a reflection factor of {}", schema.REFLECTION
    CHAINS = "{} correlated chains", schema.CHAINS
    PER_CHAIN = "a power per chain", schema.POWER_BASIS
    CORRELATED = "correlated chains", schema.MIMO
    PORTABLE = "a Portable device", schema.DEVICE_TYPE
    GENERAL = "the General population", schema.POPULATION
    BODY = "use on the Body", schema.BODY_PART
    IMPLANT = "an Implant", schema.BODY_PART
    RULES = "under {} too", schema.RULES
    TOGETHER = "transmitting together", schema.MEMBERS
    RADIO = "a radio of its own", schema.RADIO
    UNIT = "in {}", schema.NOTES
    CHAIN_NAME = "chain {}", schema.CHAINS
    # Results, which are never input.
    RESULT_DENSITY = "{} mW/cm²", schema.REPORTED_VALUE
    RESULT_FIELD = "{} V/m", schema.REPORTED_VALUE
    RESULT_LIMIT = "{} mW", schema.REPORTED_VALUE
    RESULT_RATIO = "{}", schema.REPORTED_VALUE
    RESULT_VERDICT = "a verdict", schema.REPORTED_VALUE

    def __init__(self, phrase: str, column: schema.Column) -> None:
        self.phrase, self.column = phrase, column


class Mention(NamedTuple):
    topic: Topic
    value: float = 1.0  # in the unit of its phrase
    slack: float = 0.0  # half of its last printed digit, in that unit
    name: str = ""  # of a rule set, unit, radio or chain


# Stands in where signs of several chains do not say how many.
UNKNOWN_CHAINS = 4
_UNITS = units.ALL_UNITS | {"watt": units.POWER["w"], "watts": units.POWER["w"], "inches": units.CENTIMETRES["in"]}
_UNIT = "|".join(map(re.escape, sorted(_UNITS.keys() - {"in"}, key=len, reverse=True)))
_NUMBER = r"(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[+-]\d{1,2})?"
_FIGURE = re.compile(
    rf"(?P<sign>(?:±|\+ ?/? ?-|<|\+) ?|(?<![\w)] )(?<![\w)])-|(?<=[a-z] )-|(?<![\w.,])(?<![a-z]-))(?P<number>{_NUMBER})"
    rf"(?: ?(?P<unit>{_UNIT})(?![\w/]|-[a-z])|(?![\w]|[.,]\d))"
)
_JOINER = re.compile(r"[ ,;/~-]*(?:to|or|and)? ?")
_LEADS_TO_FIGURE = re.compile(r"(?:[:=≈≤]|\b(?:is|of|are|to)|[)\]]) ?$")
_CLAUSE_END = re.compile(r"[;,.] (?![-+]?\d)| (?:and|but|with) (?![-+]?\d)")
_CHAINS = re.compile(
    r"(?<![\w.])(?:([2-8]|16|32|64) ?[x×] ?(?:[1-8]|16|32|64)(?!\.?\d| ?(?:[cm]m|x|aa+|inch)\b| ?[x×] ?\d)"
    r"|([2-8]|16|32|64) ?t ?\d+ ?r|([2-8]) ?-?(?:tx|ss|chains|streams)\b|nss ?=? ?([2-8])"
    r"|ant(?:enna)?s? ?(\w(?: ?\+ ?(?:ant(?:enna)? ?)?\w\b)+))"
)
_PER_CHAIN = r"(?:per|each) (?:chain|port|path)"
_CHAIN_WORD = re.compile(rf"\b(?:[ms]u-?)?(?:mimo|cdd|txbf|stbc|beam-?forming|{_PER_CHAIN})\b")
_CHAIN_NAME = re.compile(r"\b(chain|path|core|port|ant|antenna|tx) ?[_#-]?(\d|[a-d])\b")
_VERDICTS = {"pass": 1, "passed": 1, "complies": 1, "compliant": 1, "ok": 1, "fail": 0, "failed": 0}


def chains_named(text: str) -> int | None:
    """How many chains a label speaks of: 0 if several but it does not say, and None if it gives no sign."""
    text = folded(text).replace("_", " ")
    if (match := _CHAINS.search(text)) and not (match[3] and re.search("slot|gsm|gprs|edge", text)):
        return match[5].count("+") + 1 if match[5] else int(next(filter(None, match.groups())))
    is_denied = re.search(r"\b(?:no|non|not|without)\b", text)
    return 0 if _CHAIN_WORD.search(text) and not is_denied else None


def chain_name(text: str, kinds: tuple[str, ...] = ()) -> str | None:
    match = _CHAIN_NAME.search(folded(text).replace("_", " "))
    return match[2] if match and (not kinds or match[1] in kinds) else None


def _meant(words: frozenset[str]) -> set[str]:
    return {*words, *(meant for word in words for meant in said.TELLING if is_misspelling(word, meant))}


def _power_topic(words: set[str], unit: str) -> Topic | None:
    is_rf = unit.startswith("db") or not words.isdisjoint(said.RF_POWER)
    if not is_rf and (not words.isdisjoint(said.SUPPLY) or {"max", "input"} <= words):
        return None
    is_own = not words.isdisjoint(said.OWN_LIMIT) and words.isdisjoint(said.AUTHORITY)
    if not words.isdisjoint(said.LIMIT) and not is_own:
        return Topic.RESULT_LIMIT if unit == "mw" else None
    if not words.isdisjoint(said.RADIATED):
        return Topic.EIRP
    if not words.isdisjoint(said.MAXIMUM):
        return Topic.MAXIMUM
    return Topic.TARGET if not words.isdisjoint(said.TARGET) else Topic.POWER


def _decibel_topic(words: set[str], is_plus_minus: bool) -> Topic | None:
    is_added = not words.isdisjoint(said.ON_TOP) or {"not", "included"} <= words or {"not", "include"} <= words
    if "tolerance" in words or (is_plus_minus and words.isdisjoint(said.OTHER_DECIBELS)):
        return Topic.ADDED if is_added else None if not words.isdisjoint(said.INCLUDED) else Topic.TOLERANCE
    if not words.isdisjoint(said.OTHER_DECIBELS | said.LIMIT | said.INCLUDED) and not is_added:
        return None
    if not words.isdisjoint(said.LOSS):
        return Topic.LOSS
    return Topic.GAIN if "gain" in words and words.isdisjoint(said.AMPLIFIER) and not is_added else Topic.ADDED


def _bare_unit(words: set[str], number: float) -> str | None:
    """The strictest unit that a figure without one is likely to be in, by what it is called."""
    if words.isdisjoint(said.NO_QUANTITY):
        for telling, unit in said.UNIT_BY_WORD.items():
            if telling in words:
                return "mw" if unit == "dbm" and number > 60 else unit
    return None


def _by_unit(number: float, digit: float, spelt: str, sign: str, words: set[str], alone: bool) -> Iterator[Mention]:
    """`alone`: the cell holds this figure and no sentence."""
    unit, has = _UNITS[spelt], words.intersection
    value = unit.convert(number)
    slack = abs(unit.convert(number + digit / 2) - value)
    if sign == "±" and spelt in ("db", "dbm"):
        spelt = "db"
    elif sign == "±" and spelt != "%":
        return
    if spelt == "db" or (spelt == "dbm" and "tolerance" in words and abs(number) <= 6):
        if topic := _decibel_topic(words, sign == "±"):
            yield Mention(topic, abs(value) if topic in (Topic.LOSS, Topic.TOLERANCE) else value, slack)
    elif unit in units.POWER.values():
        if (topic := _power_topic(words, spelt)) is Topic.RESULT_LIMIT:
            yield Mention(topic, number, digit / 2)
        elif topic:
            yield Mention(topic, value + DIPOLE_GAIN_DBI * ("erp" in words), slack)
    elif spelt in units.GAIN:
        yield Mention(
            Topic.ADDED if has(said.AMPLIFIER) and not has({"antenna", "directional", "total"}) else Topic.GAIN,
            value,
            slack,
        )
    elif unit in units.CENTIMETRES.values() and not (has(said.SIZE) and not has(said.PERSON)):
        is_result = has(said.RESULT_DISTANCE | said.LIMIT) or (alone and has({"mpe", "calculated", "field"}))
        if not is_result:
            yield Mention(Topic.DISTANCE, 0.0 if sign == "<" else value)
        if value >= 100 and has(said.MEASURING):
            yield Mention(Topic.MEASURED_AT, value / 100)
    elif spelt in units.SAR and not has(said.LIMIT | {"estimated"}):
        yield Mention(Topic.SAR_10G if "10g" in words else Topic.SAR_1G, value, slack)
    elif spelt in units.DENSITY:
        yield Mention(Topic.RESULT_DENSITY if has(said.LIMIT) or words <= said.DENSITY else Topic.DENSITY, value, slack)
    elif spelt == "v/m":
        yield Mention(Topic.RESULT_FIELD, number, digit / 2)
    elif spelt in units.FIELD and not has(said.LIMIT):
        yield Mention(Topic.EIRP, value + 20 * math.log10(10 if "10m" in words else 3) - FIELD_TO_EIRP_DB, slack)
    elif spelt in units.PERCENT and has(said.LIMIT | {"ratio", "mpe"}):
        yield Mention(Topic.RESULT_RATIO, value / 100, slack / 100)
    elif spelt in units.PERCENT and "tolerance" in words and has({"power", "tuneup"}) and not has(said.SUPPLY):
        yield Mention(Topic.TOLERANCE, 10 * math.log10(1 + abs(value) / 100))
    elif spelt in units.PERCENT and sign != "±" and (has(said.DUTY) or (alone and not has(said.OTHER_PERCENT))):
        yield Mention(Topic.DUTY, min(100 * value if value <= 1 and "%" not in words else value, 100), slack)
    elif spelt in units.FREQUENCY and alone and has(said.FREQUENCY) and not has(said.OTHER_FREQUENCY):
        yield from (Mention(Topic.LOW_FREQUENCY, value), Mention(Topic.HIGH_FREQUENCY, value))


def _without_unit(number: float, digit: float, words: set[str]) -> Iterator[Mention]:
    is_count = not words.isdisjoint(said.COUNT) and not words.isdisjoint(said.COUNTED)
    if (is_count or not words.isdisjoint(said.CHAINS)) and number.is_integer() and 2 <= number <= 1024:
        yield Mention(Topic.CHAINS, number)
    elif not words.isdisjoint(("reflection", "reflections", "reflectivity")):
        yield Mention(Topic.REFLECTION, number)
    elif not words.isdisjoint(said.SCALING) and words.isdisjoint(said.OTHER_FACTOR):
        yield Mention(Topic.SAR_FACTOR, number)
    elif "ratio" in words and words <= said.RATIO:
        yield Mention(Topic.RESULT_RATIO, number, digit / 2)


def _numbers(digits: str) -> set[tuple[float, float]]:
    """Each value that the digits may mean, with its last digit: 1,500 has two."""
    mantissa, _, exponent = digits.partition("e")
    whole, _, fraction = (
        mantissa.replace(",", ".").rpartition(".") if re.search("[.,]", mantissa) else (mantissa, "", "")
    )
    whole, scale = whole.replace(".", ""), 10.0 ** int(exponent or 0)
    meant = {(float(f"0{whole}.{fraction}") * scale, 10.0 ** -len(fraction) * scale)}
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3})+", mantissa):
        meant.add((float(mantissa.replace(",", "")) * scale, scale))
    return meant


def _figures(clause: str, label: Heading) -> Iterator[Mention]:
    found = list(_FIGURE.finditer(clause))
    own_words, own_unit, _ = split_heading(re.sub(r" +", " ", _FIGURE.sub(" ", clause)).strip(" :="))
    words = _meant(label.words | frozenset(own_words)) | ({"%"} if "%" in clause else set())
    alone = set(own_words) <= said.QUALIFIERS
    for index, match in enumerate(found):
        sign = re.sub(r"\+ ?/? ?-", "±", match["sign"]).strip()
        unit, later = match["unit"], index
        # In "20-33 dBm" and "30±2 dBm" the unit of the last figure is that of all.
        while (
            not unit
            and later + 1 < len(found)
            and _JOINER.fullmatch(clause, found[later].end(), found[later + 1].start())
        ):
            unit = found[later := later + 1]["unit"]
        after = (
            found[index + 1]
            if index + 1 < len(found) and not clause[match.end() : found[index + 1].start()].strip(" (")
            else None
        )
        tolerance = max(_numbers(after["number"]))[0] if after and re.match(r"±|\+", after["sign"]) else 0.0
        if tolerance and unit == "db" and not match["unit"]:
            unit = None
        before, rest = clause[: match.start()], clause[match.end() :]
        is_value = _LEADS_TO_FIGURE.search(before) or not said.TELLING.isdisjoint(words_in(before)[-1:]) or sign == "±"
        if not (unit or alone or (is_value and not re.match(r" ?[a-z°]", rest))):
            continue
        is_condition = re.search(r"\b(?:when|if|for)\b.*(?:≤|<=?|≥|>=?) ?$", before + match["sign"])
        if is_condition or (not words.isdisjoint(said.FORMERLY) and before.endswith("from ")):
            continue
        # In a sentence, a limit is named before its figure or right after it.
        own = words - (said.LIMIT & set(words_in(rest)[1:]) - set(words_in(before)) - label.words)
        for number, digit in _numbers(match["number"]):
            number = -number if sign == "-" else number
            spelt = (
                unit or own_unit or label.unit or _bare_unit(words | ({"tolerance"} if sign == "±" else set()), number)
            )
            is_upper = sign == "+" and re.match(r" ?/ ?-", rest)
            mentions = (
                _by_unit(number, digit, spelt, "±" if is_upper else sign, own, alone)
                if spelt
                else _without_unit(number, digit, words)
            )
            for mention in mentions:
                if tolerance and mention.topic in (Topic.POWER, Topic.TARGET, Topic.MAXIMUM):
                    mention = Mention(Topic.MAXIMUM, mention.value + tolerance, mention.slack)
                column = mention.topic.column
                if math.isfinite(mention.value) and (
                    column.low <= mention.value <= column.high or mention.topic is Topic.SAR_FACTOR
                ):
                    yield mention


def _regulators(text: str, words: set[str]) -> Iterator[Mention]:
    if not words.isdisjoint(said.ADDRESS):
        return iter(())
    named = {id for id, each in RULE_SETS.items() if each.known_by and re.search(rf"\b(?:{each.known_by})\b", text)}
    # IC, CE and RED mean other things too, so they need company.
    parts = re.split(r" ?(?:[,;/+&:]|\band\b) ?", text)
    if named or not words.isdisjoint(said.AUTHORITY):
        parts += re.findall(r"\w+", text)
    elif "red" in parts and len(parts) == 1:
        parts = []
    for part in parts:
        if id := choice_named(part, schema.RULES):
            named.add(id)
    return (Mention(Topic.RULES, name=id) for id in sorted(named))


def _choices(text: str, words: set[str]) -> Iterator[Mention]:
    """Only a short statement counts: a sentence that explains the categories names them all."""
    if len(own := set(words_in(text))) <= 8 and own.isdisjoint({"no", "not", "non"}):
        value = text.rpartition(":")[2]
        for topic, strict, lenient in (
            (Topic.PORTABLE, not own.isdisjoint(said.PORTABLE), {"mobile", "fixed"}),
            (Topic.GENERAL, not own.isdisjoint(said.PUBLIC), {"occupational", "controlled"}),
            (Topic.BODY, choice_named(value, schema.BODY_PART) == "Body" or not own.isdisjoint(said.BODY), set()),
            (Topic.IMPLANT, not own.isdisjoint(said.IMPLANT), set()),
            (Topic.PER_CHAIN, re.search(_PER_CHAIN, text), set()),
            (Topic.CORRELATED, not own.isdisjoint(said.CORRELATED), set()),
        ):
            if strict and own.isdisjoint(lenient):
                yield Mention(topic)
        if not own.isdisjoint(said.WORN):
            yield Mention(Topic.DISTANCE, schema.PORTABLE_DISTANCE_CM)
    if (verdict := _VERDICTS.get(text)) is not None and not words.isdisjoint(said.VERDICT):
        yield Mention(Topic.RESULT_VERDICT, verdict)


def _in_text(text: str, label: Heading) -> Iterator[Mention]:
    words = _meant(label.words | frozenset(words_in(text)))
    for clause in _CLAUSE_END.split(text):
        yield from _figures(clause, label)
        own = set(words_in(clause))
        if not own.isdisjoint(said.TOGETHER) or re.search(r"same time|at once|co-locat", clause):
            yield from [Mention(Topic.TOGETHER)] if words.isdisjoint(said.DENIAL) else []
            if "antennas" in own and words.isdisjoint(said.DENIAL):
                yield Mention(Topic.CHAINS, UNKNOWN_CHAINS, name="?")
    if not words.isdisjoint(said.INCLUDED | {"averaged", "net"}) and words.isdisjoint(said.RADIATED | said.DENIAL):
        # A reduction that a figure already holds would be applied twice.
        yield from [Mention(Topic.LOSS, 0.0)] if {"cable", "loss"} <= words else []
        yield from [Mention(Topic.DUTY, 100.0)] if "duty" in words and not re.search(r"\d", text) else []
    if (count := chains_named(text)) is not None and words.isdisjoint(said.SIZE):
        yield Mention(Topic.CHAINS, count or UNKNOWN_CHAINS, name="" if count else "?")
    if len(text) < 40 and (name := chain_name(text, () if not label.text else ("chain", "path"))):
        yield Mention(Topic.CHAIN_NAME, name=name)
    stated = re.search(rf"(?:\bin|\bunits?:?|\bare) [(\[]?({_UNIT})(?![\w/])", text)
    unit = unit_named(stated[1] if stated else text)
    if unit and (stated or not words.isdisjoint(("unit", "units")) or unit not in ("m", "in", "linear", "numeric")):
        yield Mention(Topic.UNIT, name=unit)
    yield from _regulators(text, words)
    yield from _choices(text, words)


def shown_text(cell: Cell) -> str:
    """With the unit that its number format shows."""
    if isinstance(cell, Styled):
        percent, unit, decimals = format_meaning(cell.format)
        number = f"{cell.number * (100 if percent else 1):.12g}"
        number = f"{float(number):.{decimals}f}" if len(number.partition(".")[2]) < decimals else number
        return f"{number} {'%' if percent else unit or ''}".strip()
    return cell.shown if isinstance(cell, Unusable) else f"{cell:.12g}" if isinstance(cell, float) else cell


@lru_cache(maxsize=65536)
def mentions_in(text: str, label: Heading) -> tuple[Mention, ...]:
    """`label` is the heading above the cell, or the text beside it."""
    text = folded(text[:2000].replace("m²", "m2").replace("^", ""))
    if is_placeholder(text) or text in said.NO:
        return ()
    found = list(_in_text(text, label))
    if text in said.YES:  # the heading is the statement
        found += _in_text(folded(label.text), Heading(""))
    return tuple(dict.fromkeys(found))
