"""What a reviewer must see first, because no verdict and no highest value need show it."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.wording import listed, plain
from rfbatch.comparing.change import Point
from rfbatch.comparing.matching import RADIO, Matched, among
from rfbatch.comparing.revision import keys
from rfbatch.rules import METHOD_NAMES

CARRIED_OVER = "SAR carried over"
_SAME_ROW = [*keys("product", "radio", "mode", "channel"), "antenna_name", "span", "tune_up_dbm", "gain_dbi"]
_BEHIND_A_SAR = {
    "power": ("chain_power", "tune_up_dbm", "duty_percent"),
    "gain": ("chain_gain", "gain_dbi", "cable_loss_db"),
    "antenna": ("antenna_name",),
    "distance": ("distance_cm",),
}


def _points(kind: str, rows: pd.DataFrame, text: Callable[[pd.DataFrame], str]) -> Iterator[Point]:
    """Yield a point for each radio among the rows, which may be those of several products."""
    for (radio, module), own in rows.fillna({"module": ""}).groupby(["radio", "module"], sort=False):
        yield Point(kind, f"{radio} (module {module})" if module else str(radio), [*own["product"].unique()], text(own))


def _lost_exemptions(pairs: Matched, old: pd.DataFrame) -> Iterator[Point]:
    """A radio also loses its exemption by a new row that has none."""
    was_exempt, is_exempt = pairs.values("is_exempt")
    added = pairs.added[~pairs.added["is_exempt"]]
    by_new_row = among(old, added, RADIO) & ~among(old, old[~old["is_exempt"]], RADIO)

    def text(own: pd.DataFrame) -> str:
        lost = (own["method"].map(METHOD_NAMES) + " (" + own["rules"] + ")").unique()
        return f"at least one channel is no longer covered by the {listed(lost)}"

    return _points("Exemption lost", pd.concat([pairs.old[was_exempt & ~is_exempt], old[by_new_row]]), text)


def _carried_over(pairs: Matched, old: pd.DataFrame, sar: schema.Column) -> Iterator[Point]:
    is_kept, added = pairs.known(sar.key) & ~pairs.differ(sar.key), pairs.added.dropna(subset=sar.key)
    causes = [pairs.new[is_kept & pairs.differ(*own)].assign(cause=name) for name, own in _BEHIND_A_SAR.items()]
    added = added[among(added, old, [*RADIO, "position_key", sar.key])]
    added = added.assign(cause=np.where(among(added, old, [*RADIO, "antenna_key"]), "channels", "antenna"))

    def text(own: pd.DataFrame) -> str:
        values = listed(map(plain, sorted(set(own[sar.key]), reverse=True)), most=3)
        scaled = " (it is scaled to the tune-up power)" * bool(own["sar_measured_at_dbm"].notna().all())
        return f"{sar.name} is still {values} W/kg{scaled}, although the {listed(own['cause'].unique())} changed"

    return _points(CARRIED_OVER, pd.concat([*causes, added]), text)


def _levels(own: pd.DataFrame) -> str:
    dbm, dbi = own[["tune_up_dbm", "gain_dbi"]].max()
    return f"up to {dbm:.2f} dBm" + f", with up to {dbi:.2f} dBi" * bool(np.isfinite(dbi))


def points_of(pairs: Matched) -> Iterator[Point]:
    old = pd.concat([pairs.old, pairs.removed])
    # A new position, use or rule set only repeats rows that the product had.
    is_repeated = among(pairs.added, old, _SAME_ROW)
    yield from _points("Power of what is new", pairs.added[pairs.added["is_conducted"] & ~is_repeated], _levels)
    yield from _lost_exemptions(pairs, old)
    for sar in (schema.SAR_1G, schema.SAR_10G):
        yield from _carried_over(pairs, old, sar)
