"""Two revisions of an input: what was added, removed or changed, and whether that is worse."""

from collections.abc import Iterator, Mapping

from rfbatch.assessment.results import Assessment
from rfbatch.comparing import added_removed, compared_values
from rfbatch.comparing.change import ADDED, REMOVED, Aspect, Change, Comparison, ProductChange, Where
from rfbatch.comparing.compared_values import changed_values, places, spans
from rfbatch.comparing.matching import Matched, match, match_channels, match_combinations
from rfbatch.comparing.points import points_of
from rfbatch.comparing.positions import comparable_with, once_for_all_positions
from rfbatch.comparing.revision import Revision, keys, revision_of
from rfbatch.terms.text import name_key


def _new_names(old: Assessment, new: Assessment) -> dict[str, str]:
    """Return the new name of each old product. If each file has only one, it is the same product by any name."""
    before, after = ({name_key(result.name): result.name for result in each.results} for each in (old, new))
    if len(before) == len(after) == 1:
        return dict(zip(before.values(), after.values(), strict=True))
    return {name: after.get(key, name) for key, name in before.items()}


def _renamed(old: Assessment, new: Assessment, names: Mapping[str, str]) -> Iterator[Change]:
    """Yield the renamed products. A name that is only the file's was never typed, so it has not changed."""
    for before, after in names.items():
        from_file = old.path.stem.removesuffix(".marked") == before or new.path.stem.removesuffix(".marked") == after
        if name_key(before) != name_key(after) and not from_file:
            yield Change(Where(after), Aspect("product", "Product name"), before, after, False)


def _changes(old: Revision, new: Revision, channels: Matched) -> Iterator[Change]:
    sums = match_combinations(old.combinations, new.combinations)
    for what, own, other, rows, sets in (
        (ADDED, new, old, channels.added, sums.added),
        (REMOVED, old, new, channels.removed, sums.removed),
    ):
        yield from added_removed.wholes(what, own.channels, other.channels)
        yield from added_removed.single_rows(what, rows, other.channels)
        yield from added_removed.combinations(what, sets, other.combinations, other.channels)
    limits = match(old.antenna_limits, new.antenna_limits, keys("product", "rules", "radio", "mode"))
    yield from changed_values(match(old.uses, new.uses, keys("product", "rules", "use")), compared_values.of_uses)
    products = match(old.products, new.products, keys("product", "rules"))
    yield from changed_values(products, compared_values.of_products)
    yield from changed_values(sums, compared_values.of_combinations)
    yield from changed_values(channels, compared_values.of_channels)
    yield from changed_values(limits, compared_values.of_antenna_limits)


def _product_changes(
    old: Assessment, new: Assessment, names: Mapping[str, str], changes: list[Change]
) -> list[ProductChange]:
    before = {(names[result.name], result.rules): result for result in old.results}
    after = {(result.name, result.rules): result for result in new.results}
    changed = {(change.where.product, change.where.rules) for change in changes}
    worse = {(change.where.product, change.where.rules) for change in changes if change.worse}
    products = []
    for key in after | before:
        product, rules = key
        scopes = {key, (product, None)}  # a change that names no rule set concerns them all
        is_changed, is_worse = not changed.isdisjoint(scopes), key in after and not worse.isdisjoint(scopes)
        products.append(ProductChange(product, rules, before.get(key), after.get(key), is_changed, is_worse))
    products.sort(key=lambda each: (not each.worse, not each.changed, -each.new.verdict if each.new else 0))
    return sorted(products, key=lambda each: not each.has_new_verdict)


def compare(old: Assessment, new: Assessment) -> Comparison:
    """Compare two assessments. Neither may have an error, since a product without results would seem removed."""
    names = _new_names(old, new)
    before, after = revision_of(old, names), revision_of(new, {})
    before, after = comparable_with(before, after), comparable_with(after, before)
    channels = match_channels(before.channels, after.channels)
    changes = [*_renamed(old, new, names), *once_for_all_positions(_changes(before, after, channels), channels.new)]
    rows = [row for each in (after.channels, channels.removed) for row in zip(places(each), spans(each), strict=True)]
    order = {result.name: index for index, result in enumerate(new.results)}
    changes.sort(key=lambda c: (not c.worse, not c.aspect.is_cause, order.get(c.where.product, len(new.results))))
    modules = after.channels[["product", "radio", "module"]].dropna().drop_duplicates().to_numpy()
    by_radio = {(product, radio): module for product, radio, module in modules}
    products = _product_changes(old, new, names, changes)
    return Comparison(old, new, changes, products, names, rows, by_radio, [*points_of(channels)])
