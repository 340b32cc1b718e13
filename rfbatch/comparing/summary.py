"""The short answer, which the terminal prints."""

from collections import defaultdict
from typing import NamedTuple

from rfbatch.common.wording import counted, listed
from rfbatch.comparing.change import ADDED, REMOVED, Change, Comparison
from rfbatch.comparing.edits import across_products, products_of


class Headline(NamedTuple):
    """Similar changes of one radio, represented by the largest of them."""

    change: Change
    products: list[str]
    scope: str  # where they are, in words


def answer(comparison: Comparison) -> str:
    if not comparison.changes:
        return "Nothing changed."
    if worse := products_of([change for change in comparison.changes if change.worse]):
        return f"Changes that can increase exposure were found in {listed(worse, most=3)}."
    return "No change increases exposure."


def _labels_of_one(change: Change) -> list[str | None]:
    where = change.where
    channel = f"ch {where.channel}" if where.channel and where.channel.isdigit() else where.channel
    return [where.use, where.radio, where.mode, channel, change.frequency, where.antenna, where.combination]


def _labels_of_several(changes: list[Change], largest: Change, row_count: int) -> list[str | None]:
    """Return the labels that all the changes share, and how many rows they are on."""
    where = largest.where
    if len({(change.old, change.new) for change in changes}) == 1:
        which_is_shown = ""
    else:
        which_is_shown = " (one is shown)" if largest.difference is None else " (the largest change is shown)"
    use = where.use if all(change.where.use == where.use for change in changes) else None
    antenna = where.antenna if all(change.where.antenna == where.antenna for change in changes) else None
    return [use, where.radio, antenna, counted(row_count, "row" if where.radio else "case") + which_is_shown]


def _scope(changes: list[Change], largest: Change, all_rules: set[str | None]) -> str:
    """Return in words where the changes are. Rule sets are named only if the changes are not under all of them."""
    row_count = len({(change.where._replace(rules=None), change.frequency) for change in changes})
    labels = _labels_of_one(largest) if row_count == 1 else _labels_of_several(changes, largest, row_count)
    rules = list(dict.fromkeys(change.where.rules or "" for change in changes))
    if all(rules) and set(rules) != all_rules:
        labels.insert(0, listed(rules))
    return ", ".join(dict.fromkeys(filter(None, labels)))


def _worth_a_headline(changes: list[Change]) -> list[Change]:
    """Return the causes, and the effects of any product whose causes do not explain why it is marked as it is."""
    explained = {(change.where.product, change.worse) for change in changes if change.aspect.is_cause}
    explained |= {(product, False) for product, _ in explained}
    return [
        each
        for each in changes
        if each.aspect.is_cause
        or (each.worse and each.aspect.is_always_told)
        or (each.where.product, each.worse) not in explained
    ]


def _group_key(change: Change) -> tuple[object, ...]:
    """Return a key that is equal for the changes which share a headline."""
    where = change.where
    is_whole = change.aspect.what in (ADDED, REMOVED) and not change.frequency
    values = (change.old, change.new) if is_whole or not where.radio else None
    return where.product, where.radio, change.aspect, change.worse, values


def _as_one_product(changes: list[Change]) -> list[Change]:
    """Return the changes without the labels in which their products differ, so that a shared row counts once."""
    varying = [label for label in ("product", "use", "antenna") if len({getattr(c.where, label) for c in changes}) > 1]
    return [each._replace(where=each.where._replace(**dict.fromkeys(varying, ""))) for each in changes]


def headlines(comparison: Comparison) -> list[Headline]:
    """Return the main changes, worse ones first."""
    groups: dict[object, list[Change]] = defaultdict(list)
    for change in _worth_a_headline(comparison.changes):
        groups[_group_key(change)].append(change)
    rules_in_both = defaultdict(set)
    for each in comparison.products:
        if each.old and each.new:
            rules_in_both[each.product].add(each.rules)
    lines = []
    for changes in across_products(groups.values()):
        products = products_of(changes)
        if len(products) > 1:
            changes = _as_one_product(changes)
        largest = max(changes, key=lambda change: round(abs(change.difference or 0), 9))
        all_rules = set().union(*(rules_in_both[product] for product in products))
        lines.append(Headline(largest, products, _scope(changes, largest, all_rules)))
    return lines


def verdict_count(comparison: Comparison) -> str:
    count = sum(product.has_new_verdict for product in comparison.products)
    return f"{counted(count, 'verdict')} changed." if count else "No verdict changed."


def mark(worse: bool) -> str:
    return "WORSE" if worse else "no"
