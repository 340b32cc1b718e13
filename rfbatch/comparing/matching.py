"""Which row of the old revision is which of the new, whatever their order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rfbatch.common.arrays import Bools
from rfbatch.comparing.revision import SETTINGS, keys

RADIO = keys("product", "rules", "use", "radio")
_LABELS = [*RADIO, *keys("position", "mode", "channel", "antenna")]
_RANGE = ["low_mhz", "high_mhz"]
_INPUTS = ["tune_up_dbm", "gain_dbi", *SETTINGS, "chain_power", "chain_gain", "mimo", "radiated_dbm"]
_DIGITS, NOISE = 9, 1e-9


class Matched(NamedTuple):
    # These two have a row for each pair.
    old: pd.DataFrame
    new: pd.DataFrame
    removed: pd.DataFrame
    added: pd.DataFrame

    def values(self, column: str) -> tuple[Any, Any]:
        return self.old[column].to_numpy(), self.new[column].to_numpy()

    def differ(self, *columns: str) -> Bools:
        """Return the pairs that differ in any of these columns."""
        differ = np.zeros(len(self.new), dtype=bool)
        for column in columns:
            # Decibels are noisy about zero; a ratio may be tiny and still double.
            near_zero = NOISE if column.endswith(("_db", "_dbm", "_dbi")) else 0
            if self.old[column].dtype.kind == "f":
                differ |= ~np.isclose(*self.values(column), rtol=NOISE, atol=near_zero, equal_nan=True)
            else:
                differ |= self.old[column].fillna("").to_numpy() != self.new[column].fillna("").to_numpy()
        return differ

    def known(self, column: str) -> Bools:
        """Return the pairs that have a value in both revisions."""
        return ~(self.old[column].isin([np.nan, ""]) | self.new[column].isin([np.nan, ""])).to_numpy(dtype=bool)


def among(frame: pd.DataFrame, other: pd.DataFrame, on: list[str]) -> Bools:
    """Return whether each row's values occur in the other table."""
    merged = frame[on].merge(other[on].drop_duplicates(), how="left", on=on, indicator=True)
    return (merged["_merge"] == "both").to_numpy(dtype=bool)


def match(old: pd.DataFrame, new: pd.DataFrame, *rounds: list[str], order: Sequence[str] = ()) -> Matched:
    """Pair rows one to one. Each round pairs the remaining rows that agree in its columns, sorted by `order`."""
    columns = list(dict.fromkeys([*order, *(column for on in rounds for column in on)]))
    remaining = [frame[columns].round(_DIGITS).sort_values(list(order), ascending=False) for frame in (old, new)]
    found = []
    for on in rounds:
        left, right = (
            frame[on].assign(nth=frame.groupby(on, dropna=False, sort=False).cumcount(), row=frame.index)
            for frame in remaining
        )
        found.append(pairs := left.merge(right, on=[*on, "nth"])[["row_x", "row_y"]])
        remaining = [frame.drop(pairs[side].to_numpy()) for frame, side in zip(remaining, pairs, strict=True)]
    pairs = pd.concat(found).sort_values("row_y")
    old_rows, new_rows = pairs["row_x"].to_numpy(), pairs["row_y"].to_numpy()
    paired = (old.loc[old_rows].reset_index(drop=True), new.loc[new_rows].reset_index(drop=True))
    return Matched(*paired, old.drop(old_rows), new.drop(new_rows))


def _with_successors(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return the old rows, under the new antenna's key where one antenna of a radio replaced another."""
    on = [*RADIO, "antenna_key"]
    gone, come = (
        frame.loc[~among(frame, other, on), on].drop_duplicates().drop_duplicates(RADIO, keep=False)
        for frame, other in ((old, new), (new, old))
    )
    successors = gone.merge(come.rename(columns={"antenna_key": "successor"}), on=RADIO)
    successor = old[on].merge(successors, how="left", on=on)["successor"].set_axis(old.index)
    return old.assign(antenna_key=successor.where(successor.notna(), old["antenna_key"]).astype(object))


def match_channels(old: pd.DataFrame, new: pd.DataFrame) -> Matched:
    """Pair rows with equal labels: unchanged ones first, then by frequency (worst with worst), then the rest."""
    rounds = ([*_LABELS, *_RANGE, *_INPUTS, "method"], [*_LABELS, *_RANGE], _LABELS)
    return match(_with_successors(old, new), new, *rounds, order=[*_RANGE, "ratio", *_INPUTS, "method"])


def match_combinations(old: pd.DataFrame, new: pd.DataFrame) -> Matched:
    """Pair combinations by their sets of radios. A repeated or renamed set changes nothing."""
    on = [*keys("product", "rules", "use", "position"), "members"]
    return match(old.drop_duplicates(on), new.drop_duplicates(on), on)
