"""The short answer, which the terminal and the workbook's first sheet share."""

from collections import defaultdict
from typing import NamedTuple

from rfbatch.common.wording import counted, listed
from rfbatch.comparing.change import ADDED, REMOVED, Change, Comparison, Effect


class Headline(NamedTuple):
    """Like changes of one radio, as the largest of them."""

    change: Change
    scope: str  # where they are, in words


def answer(comparison: Comparison) -> str:
    if not comparison.changes:
        return "Nothing changed, so nothing got worse."
    worse = list(dict.fromkeys(change.where.product for change in comparison.changes if change.worse))
    return f"Something got worse in {listed(worse, most=3)}." if worse else "Nothing got worse."


def _scope(changes: list[Change], largest: Change, all_rules: set[str | None]) -> str:
    where, rows = largest.where, {(change.where._replace(rules=None), change.frequency) for change in changes}
    rules = list(dict.fromkeys(change.where.rules or "" for change in changes))
    if len(rows) == 1:
        channel = f"ch {where.channel}" if where.channel and where.channel.isdigit() else where.channel
        parts = [where.use, where.radio, where.mode, channel, largest.frequency, where.antenna, where.combination]
    else:
        alike = len({(change.old, change.new) for change in changes}) == 1
        example = "" if alike else " (one is shown)" if largest.difference is None else " (the largest change)"
        uses, antennas = {row.use for row, _ in rows}, {row.antenna for row, _ in rows}
        parts = [where.use if len(uses) == 1 else None, where.radio, where.antenna if len(antennas) == 1 else None]
        parts.append(counted(len(rows), "row" if where.radio else "case") + example)
    if all(rules) and set(rules) != all_rules:
        parts.insert(0, listed(rules))
    return ", ".join(dict.fromkeys(filter(None, parts)))


def headlines(comparison: Comparison) -> list[Headline]:
    """The causes, worse first; and the effects of a product whose causes would not account for its mark."""
    explained = {(c.where.product, c.worse) for c in comparison.changes if c.topic.is_cause}
    explained |= {(product, False) for product, _ in explained}
    groups: dict[object, list[Change]] = defaultdict(list)
    for change in comparison.changes:
        where, topic = change.where, change.topic
        if topic.is_cause or (where.product, change.worse) not in explained:
            is_whole = topic.what in (ADDED, REMOVED) and not change.frequency
            which = (change.old, change.new) if is_whole or not where.radio else None
            groups[where.product, where.radio, topic, change.worse, which].append(change)
    rules = defaultdict(set)
    for effect in comparison.effects:
        if effect.old and effect.new:
            rules[effect.product].add(effect.rules)
    lines = []
    for changes in groups.values():
        largest = max(changes, key=lambda change: round(abs(change.difference or 0), 9))
        lines.append(Headline(largest, _scope(changes, largest, rules[largest.where.product])))
    return lines


def verdicts(effect: Effect) -> tuple[str, str]:
    """Old and new."""
    return effect.old.verdict.name if effect.old else "absent", effect.new.verdict.name if effect.new else "removed"


def mark(worse: bool) -> str:
    return "WORSE" if worse else "no"
