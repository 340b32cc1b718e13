"""What is declared for each chain, in a form that does not depend on how it was typed."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np

from rfbatch.assessment.powers import signals
from rfbatch.assessment.standalone import Rows
from rfbatch.common.decibels import to_db
from rfbatch.common.wording import plain

ByChain: TypeAlias = tuple[float, ...]  # a single value holds for every chain
_DIGITS, _SHOWN_DIGITS = 6, 4
_NOISE_DB = 1e-9


@lru_cache(maxsize=4096)
def _by_chain(values: tuple[float, ...]) -> ByChain:
    rounded = tuple(round(value, _DIGITS) for value in values)
    return rounded[:1] if len(set(rounded)) == 1 else rounded


@lru_cache(maxsize=4096)
def _text(values: ByChain) -> str:
    return "; ".join("none" if math.isnan(value) else plain(round(value, _SHOWN_DIGITS)) for value in values)


def _pairs(old: ByChain, new: ByChain) -> Iterator[tuple[float, float]]:
    """Yield the old and new value of each chain. A further chain is held against the highest."""
    before = zip_longest(old, new * len(old) if len(new) == 1 else new)
    return ((max(old) if was is None else was, now) for was, now in before if now is not None)


def rises(old: ByChain, new: ByChain) -> bool:
    """Return whether any chain is higher or is no longer known."""
    return any(now > was or (math.isnan(now) and not math.isnan(was)) for was, now in _pairs(old, new))


def steps_db(old: ByChain, new: ByChain) -> tuple[float, ...]:
    """Return by how much each chain moved that did."""
    return tuple(now - was for was, now in _pairs(old, new) if abs(now - was) > 0)


def _powers_dbm(rows: Rows) -> list[ByChain]:
    """Return the tune-up power of each chain. A total is shared equally, unless a list gives that total."""
    channels, powers = rows.channels, rows.powers
    tolerance_db = np.nan_to_num(channels.tolerance_db)
    levels = (
        (channels.target, tolerance_db),
        (channels.max_tune_up, np.zeros(len(rows))),
        (channels.measured, np.where(np.isnan(powers.declared_dbm), tolerance_db, 0)),
    )
    shares = [(share,) for share in (powers.tune_up_dbm - to_db(channels.chains)).tolist()]
    found: list[ByChain] = list(map(_by_chain, shares))
    for row in np.flatnonzero(np.logical_or.reduce([level.by_chain.astype(bool) for level, _ in levels])).tolist():
        given = [(level, added[row]) for level, added in levels if level.by_chain[row]]
        lists = [[float(value + added) for value in level.by_chain[row]] for level, added in given]
        if all(level.db[row] + added < powers.tune_up_dbm[row] - _NOISE_DB for level, added in given):
            lists.append([*shares[row]] * len(lists[0]))
        found[row] = _by_chain(tuple(map(max, zip_longest(*lists, fillvalue=-math.inf))))
    return found


def _gains_dbi(rows: Rows) -> list[ByChain]:
    gain = rows.channels.gain
    highest = np.where(rows.powers.gain_assumed, rows.powers.gain_dbi, gain.db).tolist()
    return [_by_chain(tuple(own or (one,))) for own, one in zip(gain.by_chain.tolist(), highest, strict=True)]


def chain_columns(rows: Rows) -> dict[str, Any]:
    """Return the columns that describe the chains. Each list of values has a text beside it, which is compared."""
    channels, powers, gains = rows.channels, _powers_dbm(rows), _gains_dbi(rows)
    several = channels.chains > 1
    is_listed = np.logical_or.reduce([level.by_chain.astype(bool) for level in channels.conducted.values()])
    return {
        "chain_power_values": powers,
        "chain_power": list(map(_text, powers)),
        "chain_balance": [_text(tuple(value - max(own) for value in own)) if own[1:] else "" for own in powers],
        "chain_gain_values": gains,
        "chain_gain": list(map(_text, gains)),
        "mimo": np.where(several, signals(channels.chains, channels.mimo), ""),
        "power_basis": np.where(several & ~is_listed, np.where(channels.per_chain, "Per chain", "Total"), ""),
    }
