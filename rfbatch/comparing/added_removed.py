"""What only one revision has. Each thing is one change, and what it holds is not listed again."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from rfbatch.comparing.change import ADDED, REMOVED, Aspect, Change, Where
from rfbatch.comparing.compared_values import places, spans
from rfbatch.comparing.matching import RADIO, among
from rfbatch.comparing.revision import keys

_USE = ("product", "rules", "use")
_POSITION = keys(*_USE, "position")


class _Level(NamedTuple):
    """A kind of thing that can be added or removed as a whole."""

    noun: str
    label: str
    holders: tuple[str, ...]  # the labels of what contains it


_LEVELS = (
    _Level("product", "product", ()),
    _Level("rule set", "rules", ("product",)),
    _Level("use", "use", ("product", "rules")),
    _Level("position", "position", _USE),
    _Level("radio", "radio", _USE),
    _Level("antenna", "antenna", (*_USE, "radio")),
    _Level("mode", "mode", (*_USE, "radio")),
)


def _change(what: str, noun: str, where: Where, text: str, frequency: str | None = None) -> Change:
    if what == ADDED:
        return Change(where, Aspect(what, f"New {noun}"), None, text, True, frequency)
    # The product still has that face or edge, but the exposure there is no longer shown.
    return Change(where, Aspect(what, f"Removed {noun}"), text, None, noun == "position", frequency)


def _merged(found: list[Where], shared: pd.DataFrame, scope: list[str]) -> Iterator[Where]:
    """Yield the places. What holds under all of a product's rule sets and uses stands once, without them."""
    everywhere = shared.drop_duplicates(keys("product", *scope))["product"].value_counts()
    groups: dict[Where, list[Where]] = defaultdict(list)
    for where in found:
        groups[where._replace(**dict.fromkeys(scope))].append(where)  # type: ignore[arg-type]
    for general, own in groups.items():
        if len(own) == everywhere.get(general.product):
            yield Where(*(labels[0] if len(set(labels)) == 1 else None for labels in zip(*own, strict=True)))  # type: ignore[arg-type]
        else:
            yield from own


def wholes(what: str, channels: pd.DataFrame, other: pd.DataFrame) -> Iterator[Change]:
    """Yield the products, rule sets, uses, positions, radios, antennas and modes that the other revision lacks."""
    for noun, label, holders in _LEVELS:
        on = keys(*holders, label)
        distinct = channels.drop_duplicates(on)
        shared = distinct[among(distinct, other, keys(*holders))] if holders else distinct
        lacking = shared[~among(shared, other, on)]
        if label in ("antenna", "mode"):  # without a name, its rows are listed
            lacking = lacking[lacking[f"{label}_key"] != ""]
        unnamed = [name for name in Where._fields if name not in (*holders, label)]
        found = places(lacking.assign(**dict.fromkeys(unnamed)))
        for where in _merged(found, shared, [name for name in ("rules", "use") if name in holders]):
            yield _change(what, noun, where, getattr(where, label) or "the only use")


def single_rows(what: str, unmatched: pd.DataFrame, other: pd.DataFrame) -> Iterator[Change]:
    """Yield the unmatched rows that belong to nothing that was added or removed as a whole."""
    rows = unmatched[among(unmatched, other, RADIO) & among(unmatched, other, _POSITION)]
    for key in keys("antenna", "mode"):
        rows = rows[among(rows, other, [*RADIO, key]) | (rows[key] == "").to_numpy()]
    for where, frequency in zip(places(rows), spans(rows), strict=True):
        yield _change(what, "channel", where, frequency or "", frequency)


def combinations(what: str, unmatched: pd.DataFrame, other: pd.DataFrame, other_rows: pd.DataFrame) -> Iterator[Change]:
    """Yield the unmatched combinations. A new one is not worse if all its radios transmitted together before."""
    on = _POSITION
    earlier = defaultdict(list)
    for *use, members in other[[*on, "members"]].itertuples(index=False):
        earlier[tuple(use)].append(members)
    rows = unmatched[among(unmatched, other_rows, on)]
    for where, (*use, members, radios) in zip(places(rows), rows[[*on, "members", "radios"]].to_numpy(), strict=True):
        change = _change(what, "combination", where, radios)
        is_part = what != REMOVED and any(members <= each for each in earlier[tuple(use)])
        yield change._replace(worse=False) if is_part else change
