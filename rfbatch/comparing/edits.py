"""The changes of single rows, gathered so that one edit is one entry however many rows and products it reaches."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from rfbatch.common.wording import plain, ratio_text, round_up
from rfbatch.comparing.change import ADDED, REMOVED, Change, Comparison, Value, Where

_Row: TypeAlias = tuple[Where, str | None]  # with its frequency
_DECIBELS = ("dB", "dBm", "dBi")
_RATIOS = ("ratio", "worst_ratio", "sum", "worst_sum")
_LIKE_POWER = ("mW", "W", "W/kg", "mW/cm²", "W/m²", "%")
_DIGITS = 6
_SAME_UNDER_ALL_RULES = ("tune_up_dbm", "gain_dbi", "power_mw", "eirp_mw", "mode", "use")


class Entry(NamedTuple):
    products: list[str]
    radios: str
    what: str
    old: Value  # one value, or the range of several as text
    new: Value
    difference_db: Value
    unit: str
    scope: str  # in words
    worse: bool

    @property
    def texts(self) -> tuple[str, ...]:
        """The old value, the new value and their difference, with units. An absent one is empty."""
        step = f"{self.difference_db:+g}" if isinstance(self.difference_db, float) else self.difference_db
        old, new = (plain(each) if isinstance(each, float) else each for each in (self.old, self.new))
        texts = ((old, self.unit), (new, self.unit), (step or "none", "dB"))
        return tuple(f"{text} {unit}".rstrip() * (text != "none") for text, unit in texts)


def span(numbers: list[float]) -> Value:
    """Return the one number, or else their range as text."""
    if len(set(numbers)) > 1:
        return f"{plain(min(numbers))} to {plain(max(numbers))}"
    return numbers[0] if numbers else None


def _rounded(change: Change, value: float) -> float:
    if change.aspect.what == "min_distance_cm":
        return round_up(value)
    is_slight = change.difference is not None and abs(change.difference) < 1e-3 * abs(value)
    if is_slight or change.aspect.unit == "MHz":
        return float(f"{value:.10g}")
    return float(ratio_text(value) if change.aspect.what in _RATIOS else f"{value:.5g}")


def _side(values: list[tuple[Change, Value]]) -> Value:
    numbers = [_rounded(change, value) for change, value in values if isinstance(value, float)]
    words = [change.aspect.in_words(value or "none") for change, value in values if not isinstance(value, float)]
    return _joined([str(span(numbers)) if numbers else None, *words]) if words else span(numbers)


def ratio_db(old: float, new: float) -> float | None:
    return 10 * math.log10(new / old) if old > 0 and new > 0 else None


def ratios_text(old: float, new: float, arrow: str) -> str:
    """Return an old and a new ratio, with their difference in dB."""
    step = ratio_db(old, new)
    return f"{ratio_text(old)} {arrow} {ratio_text(new)}" + (f" ({step:+z.2f} dB)" if step else "")


def _differences_db(change: Change) -> tuple[float | None, ...]:
    """Return the differences of a power, gain, ratio or SAR. Other values have none."""
    if not (isinstance(change.old, float) and isinstance(change.new, float)):
        return change.chain_steps_db
    if change.aspect.what in _RATIOS or change.aspect.unit in _LIKE_POWER:
        return (ratio_db(change.old, change.new),)
    return (change.difference,) if change.aspect.unit in _DECIBELS else ()


def _edit_key(change: Change) -> tuple[object, ...]:
    """Return a key that is equal for the changes of input that one edit can explain."""
    where, aspect = change.where, change.aspect
    if aspect.what in (ADDED, REMOVED) and change.frequency:
        return where.product, where.radio, aspect
    is_step = aspect.unit in _DECIBELS and change.difference is not None
    values = round(change.difference or 0, _DIGITS) if is_step else (change.old, change.new)
    return where.product, None if aspect.is_product_wide else where.radio, aspect, values


def _across_products(groups: Iterable[list[Change]]) -> list[list[Change]]:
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
    return where.product, rules, where.radio, where.combination, where.combination and where.position, aspect, words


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
        labels = ("rules", "use", "position", "mode", "antenna", "combination")
        return "; ".join(filter(None, (_joined(getattr(each.where, label) for each in changes) for label in labels)))
    changed = dict.fromkeys((change.where._replace(position=None), change.frequency) for change in changes)
    positions = [change.where.position for change in changes]
    unchanged, parts = [row for row in rows if row not in changed], [_joined(positions) * all(positions)]
    for label in ("rules", "use", "antenna"):
        named = dict.fromkeys(getattr(where, label) for where, _ in changed)
        within = [row for row in unchanged if getattr(row[0], label) in named]
        if len(within) < len(unchanged):
            parts.append(_joined(named))
        unchanged = within
    return "; ".join(filter(None, [*parts, _modes(list(changed), unchanged) if unchanged else ""]))


def entries(comparison: Comparison, changes: list[Change]) -> list[Entry]:
    """Return the edits and the changed results that these changes amount to, in their order."""
    rows, groups = defaultdict(list), defaultdict(list)
    for where, frequency in comparison.rows:
        rows[where.product, where.radio].append((where._replace(position=None), frequency))
    for change in changes:
        groups[(_edit_key if change.aspect.is_cause else _result_key)(change)].append(change)
    found = []
    for own in _across_products(groups.values()):
        products, radios = dict.fromkeys(c.where.product for c in own), dict.fromkeys(c.where.radio for c in own)
        scope = _scope(own, [row for product in products for radio in radios for row in rows[product, radio]])
        scope = scope or ("all rows" if any(radios) else "the whole product")
        old, new = _side([(c, c.old) for c in own]), _side([(c, c.new) for c in own])
        difference = span([round(db, 2) or float(f"{db:.1g}") for c in own for db in _differences_db(c) if db])
        aspect, worse = own[0].aspect, any(c.worse for c in own)
        modules = dict.fromkeys(comparison.modules.get((c.where.product, c.where.radio)) for c in own)
        is_of_module = len(products) > 1 and all(modules) and not aspect.is_product_wide
        names = _joined(radios) + f" (module {_joined(modules)})" * is_of_module
        found.append(Entry([*products], names, aspect.name, old, new, difference, aspect.unit, scope, worse))
    return found
