"""What a cell that feeds no row could mean."""

import re
from collections.abc import Iterator
from functools import lru_cache

from rfbatch import schema
from rfbatch.reading.formats.number_formats import format_meaning
from rfbatch.reading.formats.worksheet import Cell, Styled, Unusable
from rfbatch.reading.tables.cell_grammar import choice_named
from rfbatch.reading.tables.headings import Heading
from rfbatch.rules import RULE_SETS
from rfbatch.terms import vocabulary
from rfbatch.terms.chains import UNKNOWN_CHAINS, chain_name, chains_named, says_correlated, says_per_chain
from rfbatch.terms.numbers import is_only_numbers
from rfbatch.terms.products import APPLIANCE, is_only_movable
from rfbatch.terms.sentences import UNIT_IN_SENTENCE, as_scanned, clauses_of, meant_words, quantities_in
from rfbatch.terms.text import folded, is_placeholder
from rfbatch.terms.together import has_denial, only_denies, speaks_of_together
from rfbatch.terms.topics import Mention, Topic
from rfbatch.terms.words import unit_named, words_in

_STATED_UNIT = re.compile(rf"(?:\bin|\bunits?:?|\bare) [(\[]?({UNIT_IN_SENTENCE})(?![\w/])")
# Alone in a cell, these are more often words than units.
_UNITS_THAT_ARE_WORDS = ("m", "in", "linear", "numeric")
_MOST_WORDS_OF_A_CHOICE = 8
_LONGEST_CHAIN_LABEL = 39
_VERDICTS = {"pass": 1, "passed": 1, "complies": 1, "compliant": 1, "ok": 1, "fail": 0, "failed": 0}


def _regulators(text: str, words: frozenset[str]) -> Iterator[Mention]:
    if not words.isdisjoint(vocabulary.ADDRESS):
        return iter(())
    named = {id for id, each in RULE_SETS.items() if each.known_by and re.search(rf"\b(?:{each.known_by})\b", text)}
    # IC, CE and RED mean other things too, so they need company.
    parts = re.split(r" ?(?:[,;/+&:]|\band\b) ?", text)
    if named or not words.isdisjoint(vocabulary.AUTHORITY):
        parts += re.findall(r"\w+", text)
    elif "red" in parts and len(parts) == 1:
        parts = []
    for part in parts:
        # UK is more often a plug, a model or an address than a rule set.
        if (id := choice_named(part, schema.RULES)) and not RULE_SETS[id].shares_market_of:
            named.add(id)
    return (Mention(Topic.RULES, name=id) for id in sorted(named))


def _choices(text: str) -> Iterator[Mention]:
    """Yield the strict choices that a short text states. A long one that explains the categories names them all."""
    own = set(words_in(text))
    if len(own) > _MOST_WORDS_OF_A_CHOICE or own & {"not", "non"}:
        return
    value = text.rpartition(":")[2]
    stated = {
        Topic.PORTABLE: own & vocabulary.PORTABLE and own.isdisjoint({"mobile", "fixed"}),
        Topic.GENERAL: own & vocabulary.PUBLIC and own.isdisjoint({"occupational", "controlled"}),
        Topic.BODY: own & vocabulary.BODY or choice_named(value, schema.BODY_PART) == "Body",
        Topic.IMPLANT: own & vocabulary.IMPLANT,
        Topic.PER_CHAIN: says_per_chain(text),
        Topic.CORRELATED: "correlated" in own or says_correlated(text),
    }
    names = {Topic.PORTABLE: APPLIANCE} if is_only_movable(text) and own.isdisjoint(vocabulary.WORN) else {}
    yield from (Mention(topic, name=names.get(topic, "")) for topic, is_stated in stated.items() if is_stated)
    if own & vocabulary.WORN:
        yield Mention(Topic.DISTANCE, schema.PORTABLE_DISTANCE_CM)


def _verdict(text: str, words: frozenset[str]) -> Iterator[Mention]:
    if text in _VERDICTS and not words.isdisjoint(vocabulary.VERDICT):
        yield Mention(Topic.RESULT_VERDICT, _VERDICTS[text])


def _together(clause: str, text: str, label: Heading) -> Iterator[Mention]:
    """Yield that radios or antennas transmit together, unless the clause, its sentence or its label denies it."""
    if not speaks_of_together(clause) or has_denial(clause) or has_denial(label.text):
        return
    if not only_denies(text):
        yield Mention(Topic.TOGETHER)
        if "antennas" in words_in(clause):
            yield Mention(Topic.CHAINS, UNKNOWN_CHAINS, name="?")


def _reductions_included(text: str, words: frozenset[str], label: Heading) -> Iterator[Mention]:
    """Yield no loss and a full duty cycle where a power is said to hold them, lest they be applied twice."""
    is_included = not words.isdisjoint(vocabulary.INCLUDED | {"averaged", "net"}) or "including" in text
    if is_included and words.isdisjoint(vocabulary.RADIATED) and not has_denial(f"{label.text} {text}"):
        if {"cable", "loss"} <= words:
            yield Mention(Topic.LOSS, 0.0)
        if "duty" in words and not re.search(r"\d", text):
            yield Mention(Topic.DUTY, 100.0)


def _chains(text: str, words: frozenset[str], label: Heading) -> Iterator[Mention]:
    if (count := chains_named(text)) is not None and words.isdisjoint(vocabulary.SIZE):
        yield Mention(Topic.CHAINS, count or UNKNOWN_CHAINS, name="" if count else "?")
    if len(text) <= _LONGEST_CHAIN_LABEL and (name := chain_name(text, ("chain", "path") if label.text else ())):
        yield Mention(Topic.CHAIN_NAME, name=name)


def _unit(text: str, words: frozenset[str]) -> Iterator[Mention]:
    """Yield the unit that a text states without a figure, as in "All powers are in mW"."""
    stated = _STATED_UNIT.search(text)
    unit = unit_named(stated[1] if stated else text)
    if unit and (stated or not words.isdisjoint(("unit", "units")) or unit not in _UNITS_THAT_ARE_WORDS):
        yield Mention(Topic.UNIT, name=unit)


def _in_text(text: str, label: Heading) -> Iterator[Mention]:
    words = meant_words(label.words.union(words_in(text)))
    for clause in clauses_of(text):
        yield from quantities_in(clause, label.words, label.unit)
        yield from _together(clause, text, label)
    yield from _reductions_included(text, words, label)
    yield from _chains(text, words, label)
    yield from _unit(text, words)
    if not is_only_numbers(text):  # as most cells are
        yield from _regulators(text, words)
        yield from _choices(text)
        yield from _verdict(text, words)


def shown_text(cell: Cell) -> str:
    """Return a cell's text, with the unit that its number format shows."""
    if isinstance(cell, Styled):
        percent, unit, decimals = format_meaning(cell.format)
        number = f"{cell.number * (100 if percent else 1):.12g}"
        number = f"{float(number):.{decimals}f}" if len(number.partition(".")[2]) < decimals else number
        return f"{number} {'%' if percent else unit or ''}".strip()
    return cell.shown if isinstance(cell, Unusable) else f"{cell:.12g}" if isinstance(cell, float) else cell


@lru_cache(maxsize=65536)
def mentions_in(text: str, label: Heading) -> tuple[Mention, ...]:
    """Return all that a cell could mean. The label is the heading above it, or the text beside it."""
    text = as_scanned(text)
    if is_placeholder(text) or text in vocabulary.NO:
        return ()
    found = list(_in_text(text, label))
    if text in vocabulary.YES:  # the heading is the statement
        found += _in_text(folded(label.text), Heading(""))
    return tuple(dict.fromkeys(found))
