"""Two revisions of an input: what was added, removed or changed, and whether that is worse."""

from collections.abc import Iterator, Mapping

from rfbatch.assessment.results import Assessment
from rfbatch.comparing import figures, presence
from rfbatch.comparing.change import ADDED, REMOVED, Change, Comparison, Effect, Topic, Where
from rfbatch.comparing.figures import changed_figures
from rfbatch.comparing.matching import match, match_channels, match_combinations
from rfbatch.comparing.revision import Revision, keys, revision_of
from rfbatch.terms.text import name_key


def _new_names(old: Assessment, new: Assessment) -> dict[str, str]:
    """Of the old products. If each file has only one, that is the same product, whatever it is called."""
    before, after = ({name_key(result.name): result.name for result in each.results} for each in (old, new))
    if len(before) == len(after) == 1:
        return dict(zip(before.values(), after.values(), strict=True))
    return {name: after.get(key, name) for key, name in before.items()}


def _renamed(old: Assessment, new: Assessment, names: Mapping[str, str]) -> Iterator[Change]:
    """A name that is only the file's was never typed, so it has not changed."""
    for before, after in names.items():
        from_file = old.path.stem.removesuffix(".marked") == before or new.path.stem.removesuffix(".marked") == after
        if name_key(before) != name_key(after) and not from_file:
            yield Change(Where(after), Topic("product", "Product name"), before, after, False)


def _changes(old: Revision, new: Revision) -> Iterator[Change]:
    channels = match_channels(old.channels, new.channels)
    sums = match_combinations(old.combinations, new.combinations)
    for what, own, other, rows, sets in (
        (ADDED, new, old, channels.added, sums.added),
        (REMOVED, old, new, channels.removed, sums.removed),
    ):
        yield from presence.wholes(what, own.channels, other.channels)
        yield from presence.single_rows(what, rows, other.channels)
        yield from presence.combinations(what, sets, other.combinations, other.uses)
    limits = match(old.antenna_limits, new.antenna_limits, keys("product", "rules", "radio", "mode"))
    yield from changed_figures(match(old.uses, new.uses, keys("product", "rules", "use")), figures.USE_FIGURES)
    yield from changed_figures(match(old.products, new.products, keys("product", "rules")), figures.PRODUCT_FIGURES)
    yield from changed_figures(sums, figures.COMBINATION_FIGURES)
    yield from changed_figures(channels, figures.CHANNEL_FIGURES)
    yield from changed_figures(limits, figures.LIMIT_FIGURES)


def _effects(old: Assessment, new: Assessment, names: Mapping[str, str], changes: list[Change]) -> list[Effect]:
    before = {(names[result.name], result.rules): result for result in old.results}
    after = {(result.name, result.rules): result for result in new.results}
    changed = {change.where[:2] for change in changes}
    worse = {change.where[:2] for change in changes if change.worse}
    effects = []
    for key in after | before:
        own = {key, (key[0], None)}
        is_worse = key in after and not worse.isdisjoint(own)
        effects.append(Effect(*key, before.get(key), after.get(key), not changed.isdisjoint(own), is_worse))
    return sorted(effects, key=lambda e: (not e.worse, not e.changed, -e.new.verdict if e.new else 0))


def compare(old: Assessment, new: Assessment) -> Comparison:
    """Neither may have an error: a product without figures would look as if it had been removed."""
    names = _new_names(old, new)
    changes = [*_renamed(old, new, names), *_changes(revision_of(old, names), revision_of(new, {}))]
    position = {result.name: index for index, result in enumerate(new.results)}
    changes.sort(key=lambda c: (not c.worse, not c.topic.is_cause, position.get(c.where.product, len(new.results))))
    return Comparison(old, new, changes, _effects(old, new, names, changes))
