"""What a cell that feeds no row could mean."""

import re
from collections.abc import Iterator
from functools import lru_cache

from rfbatch import schema
from rfbatch.reading.formats.number_formats import format_meaning
from rfbatch.reading.formats.worksheet import Cell, Styled, Unusable
from rfbatch.reading.tables.cell_grammar import choice_named
from rfbatch.reading.tables.headings import Heading, unit_named, words_in
from rfbatch.reading.unread.measures import UNIT, meant_words, measures_in
from rfbatch.reading.unread.topics import Mention, Topic
from rfbatch.rules import RULE_SETS
from rfbatch.terms import vocabulary as said
from rfbatch.terms.chains import PER_CHAIN, UNKNOWN_CHAINS, chain_name, chains_named
from rfbatch.terms.text import folded, is_placeholder

_CLAUSE_END = re.compile(r"[;,.] (?![-+]?\d)| (?:and|but|with) (?![-+]?\d)")
_VERDICTS = {"pass": 1, "passed": 1, "complies": 1, "compliant": 1, "ok": 1, "fail": 0, "failed": 0}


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
            (Topic.PER_CHAIN, re.search(PER_CHAIN, text), set()),
            (Topic.CORRELATED, not own.isdisjoint(said.CORRELATED), set()),
        ):
            if strict and own.isdisjoint(lenient):
                yield Mention(topic)
        if not own.isdisjoint(said.WORN):
            yield Mention(Topic.DISTANCE, schema.PORTABLE_DISTANCE_CM)
    if (verdict := _VERDICTS.get(text)) is not None and not words.isdisjoint(said.VERDICT):
        yield Mention(Topic.RESULT_VERDICT, verdict)


def _in_text(text: str, label: Heading) -> Iterator[Mention]:
    words = meant_words(label.words | frozenset(words_in(text)))
    for clause in _CLAUSE_END.split(text):
        yield from measures_in(clause, label)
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
    stated = re.search(rf"(?:\bin|\bunits?:?|\bare) [(\[]?({UNIT})(?![\w/])", text)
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
