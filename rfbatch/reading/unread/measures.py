"""The figures in a text, each judged by its unit before the words around it."""

import math
import re
from collections.abc import Iterator

from rfbatch.common import units
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, FIELD_TO_EIRP_DB
from rfbatch.reading.tables.headings import Heading, split_heading, words_in
from rfbatch.reading.unread.topics import Mention, Topic
from rfbatch.terms import vocabulary as said
from rfbatch.terms.text import is_misspelling

_UNITS = units.ALL_UNITS | {"watt": units.POWER["w"], "watts": units.POWER["w"], "inches": units.CENTIMETRES["in"]}
UNIT = "|".join(map(re.escape, sorted(_UNITS.keys() - {"in"}, key=len, reverse=True)))
_NUMBER = r"(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[+-]\d{1,2})?"
_FIGURE = re.compile(
    rf"(?P<sign>(?:±|\+ ?/? ?-|<|\+) ?|(?<![\w)] )(?<![\w)])-|(?<=[a-z] )-|(?<![\w.,])(?<![a-z]-))(?P<number>{_NUMBER})"
    rf"(?: ?(?P<unit>{UNIT})(?![\w/]|-[a-z])|(?![\w]|[.,]\d))"
)
_JOINER = re.compile(r"[ ,;/~-]*(?:to|or|and)? ?")
_LEADS_TO_FIGURE = re.compile(r"(?:[:=≈≤]|\b(?:is|of|are|to)|[)\]]) ?$")


def meant_words(words: frozenset[str]) -> set[str]:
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


def measures_in(clause: str, label: Heading) -> Iterator[Mention]:
    found = list(_FIGURE.finditer(clause))
    own_words, own_unit, _ = split_heading(re.sub(r" +", " ", _FIGURE.sub(" ", clause)).strip(" :="))
    words = meant_words(label.words | frozenset(own_words)) | ({"%"} if "%" in clause else set())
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
