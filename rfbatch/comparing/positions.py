"""Test positions repeat a use's rows. This module keeps that repetition out of a comparison."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import pandas as pd

from rfbatch import schema
from rfbatch.common.verdicts import Verdict
from rfbatch.comparing.change import Change
from rfbatch.comparing.matching import among
from rfbatch.comparing.revision import Revision, keys

_USE = keys("product", "rules", "use")
_HIGHEST = ["splsr", *(column.key for column in schema.MEASUREMENTS)]


def _reduced(frame: pd.DataFrame, other_uses: pd.DataFrame, identity: str, ratio: str) -> pd.DataFrame:
    is_reduced = frame["position"].notna() & ~among(frame, other_uses[other_uses["positions"] != ""], _USE)
    if not is_reduced.any():
        return frame
    own, on = frame[is_reduced], [*_USE, identity]
    strictest = {name: own.groupby(on)[name].transform("max") for name in _HIGHEST if name in own}
    if "distance_cm" in own:
        strictest["distance_cm"] = own.groupby(on)["distance_cm"].transform("min")
    own = own.assign(**strictest, position=None, position_key="", rank=[Verdict[name] for name in own["verdict"]])
    worst = own.sort_values(["rank", ratio]).drop_duplicates(on, keep="last")
    return pd.concat([frame[~is_reduced], worst[frame.columns].astype(frame.dtypes)]).sort_index()


def comparable_with(own: Revision, other: Revision) -> Revision:
    """Return a revision with each row and sum at its worst position, in the uses where the other has no positions."""
    return own._replace(
        channels=_reduced(own.channels, other.uses, "index_in_use", "ratio"),
        combinations=_reduced(own.combinations, other.uses, "members", "sum"),
    )


def once_for_all_positions(changes: Iterable[Change], shared: pd.DataFrame) -> Iterator[Change]:
    """Yield the changes. One that is the same at all of the `shared` positions of its use stands once, without them."""
    labels = shared[["product", "rules", "use", "position"]].drop_duplicates().to_numpy().tolist()
    counts = Counter((product, rules, use) for product, rules, use, _ in labels)
    groups = defaultdict(list)
    for change in changes:
        groups[change._replace(where=change.where._replace(position=None))].append(change)
    for general, own in groups.items():
        is_everywhere = len({change.where.position for change in own}) == counts[general.where[:3]] > 1
        yield from [general] if is_everywhere else own
