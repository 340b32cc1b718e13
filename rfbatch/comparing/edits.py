"""The changes of single rows, gathered so that one edit is one entry however many rows and products it reaches."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from rfbatch.comparing.change import ADDED, REMOVED, Change, Comparison, Where

_Row: TypeAlias = tuple[Where, str | None]  # with its frequency
_DECIBELS = ("dB", "dBm", "dBi")
_DIGITS = 6
_SAME_UNDER_ALL_RULES = ("tune_up_dbm", "gain_dbi", "power_mw", "eirp_mw", "mode", "use")


class Entry(NamedTuple):
    changes: list[Change]  # of one aspect
    radios: str
    scope: str  # in words; empty if it holds for all rows


def _edit_key(change: Change) -> tuple[object, ...]:
    """Return a key that is equal for the changes of input that one edit can explain."""
    where, aspect = change.where, change.aspect
    if aspect.what in (ADDED, REMOVED) and change.frequency:
        return where.product, where.radio, aspect
    is_step = aspect.unit in _DECIBELS and change.difference is not None
    values = round(change.difference or 0, _DIGITS) if is_step else (change.old, change.new)
    return where.product, None if aspect.is_product_wide else where.radio, aspect, values


def products_of(changes: list[Change]) -> list[str]:
    return list(dict.fromkeys(change.where.product for change in changes))


def across_products(groups: Iterable[list[Change]]) -> list[list[Change]]:
    """Join the groups that are the same edit in several products, as that of a module is."""
    joined: dict[object, list[Change]] = defaultdict(list)
    for changes in groups:
        # The models that share a row differ in their rule sets, uses and antennas.
        rows = (
            each._replace(where=each.where._replace(product="", rules=None, use=None, antenna=None)) for each in changes
        )
        joined[frozenset(rows) if changes[0].aspect.is_cause else id(changes)] += changes
    return list(joined.values())


def _result_key(change: Change) -> tuple[object, ...]:
    where, aspect = change.where, change.aspect
    words = tuple(type(value) if isinstance(value, float) else value for value in (change.old, change.new))
    rules = None if aspect.what in _SAME_UNDER_ALL_RULES else where.rules
    return where.product, rules, where.radio, where.combination, aspect, words


def _joined(labels: Iterable[str | None]) -> str:
    return ", ".join(filter(None, dict.fromkeys(labels)))


def _channel(row: _Row) -> str | None:
    where, frequency = row
    return f"ch {where.channel}" if where.channel and where.channel.isdigit() else where.channel or frequency


def _modes(changed: list[_Row], unchanged: list[_Row]) -> str:
    """Return the modes of the changed rows, with the channels of any mode that has unchanged rows too."""
    partly = {(where.radio, where.mode) for where, _ in unchanged}
    by_mode: dict[tuple[str | None, str | None], list[_Row]] = defaultdict(list)
    for row in changed:
        by_mode[row[0].radio, row[0].mode].append(row)
    texts = (
        ": ".join(filter(None, (mode, _joined(map(_channel, rows)) if (radio, mode) in partly else None)))
        for (radio, mode), rows in by_mode.items()
    )
    return "; ".join(filter(None, dict.fromkeys(texts)))


def _scope(changes: list[Change], rows: list[_Row]) -> str:
    """Return in words which of the rows of their radios the changes are on."""
    if not changes[0].frequency:
        labels = ("rules", "use", "mode", "antenna", "combination")
        return "; ".join(filter(None, (_joined(getattr(each.where, label) for each in changes) for label in labels)))
    changed = dict.fromkeys((change.where, change.frequency) for change in changes)
    unchanged, parts = [row for row in rows if row not in changed], []
    for label in ("rules", "use", "antenna"):
        named = dict.fromkeys(getattr(where, label) for where, _ in changed)
        within = [row for row in unchanged if getattr(row[0], label) in named]
        if len(within) < len(unchanged):
            parts.append(_joined(named))
        unchanged = within
    return "; ".join(filter(None, [*parts, _modes(list(changed), unchanged) if unchanged else ""]))


def entries(comparison: Comparison, of_inputs: bool) -> list[Entry]:
    """Return the edits, or the changed results, by product and in an order that implies no judgment."""
    rows: dict[object, list[_Row]] = defaultdict(list)
    for row in comparison.rows:
        rows[row[0].product, row[0].radio].append(row)
    groups: dict[object, list[Change]] = defaultdict(list)
    for change in comparison.changes:
        if change.aspect.is_cause == of_inputs:
            groups[(_edit_key if of_inputs else _result_key)(change)].append(change)
    found = []
    for changes in across_products(groups.values()):
        radios = dict.fromkeys(change.where.radio for change in changes)
        own = [row for product in products_of(changes) for radio in radios for row in rows[product, radio]]
        found.append(Entry(changes, _joined(radios), _scope(changes, own)))
    position = {result.name: index for index, result in enumerate(comparison.new.results)}

    def order(entry: Entry) -> tuple[object, ...]:
        first = entry.changes[0]
        return position.get(first.where.product, len(position)), not entry.radios, entry.radios, first.aspect.name

    return sorted(found, key=order)
