"""The highest gain that each mode may have, for radios whose gain is max.

More gain is never better, so each limit is found by bisection on the ordinary evaluation, whatever method that chooses.
A product with such a radio has a variant for each rule set, so that each of its input rows gives one result row.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.results import Evaluation, RadioResult
from rfbatch.assessment.service import service_room
from rfbatch.assessment.standalone import Rows, standalone_rows
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import round_down
from rfbatch.reading.joining.channels import Channels, Level
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.rules import RULE_SETS
from rfbatch.terms.text import name_key

_BISECTIONS = 44  # to 1e-11 dB
_LOWEST_DBI, _HIGHEST_DBI = schema.GAIN.low, schema.GAIN.high
_CAUSES = {"alone": "exposure", "together": "simultaneous transmission", "service": "service rule"}


def _with_gain(channels: Channels, gain_dbi: Floats) -> Channels:
    return replace(
        channels, gain=Level(np.where(channels.gain_is_max, gain_dbi, channels.gain.db), channels.gain.by_chain)
    )


class _Search:
    def __init__(self, inputs: Inputs, rows: Rows) -> None:
        self._products, self._channels = inputs.products, rows.channels

    def at(self, gain_dbi: Floats | float) -> Rows:
        """In the same order."""
        gains = np.full(len(self._channels), gain_dbi)
        rows = standalone_rows(self._products, _with_gain(self._channels, gains), np.ones(len(self._products), bool))
        assert rows
        return rows

    def highest(self, holds: Callable[[Rows], Bools]) -> Floats:
        """For each row; infinite where any gain holds, and minus infinity where none does."""
        low, high = (np.full(len(self._channels), end) for end in (_LOWEST_DBI, _HIGHEST_DBI))
        at_lowest, at_highest = holds(self.at(low)), holds(self.at(high))
        for _ in range(_BISECTIONS):
            is_within = holds(self.at(middle := (low + high) / 2))
            low, high = np.where(is_within, middle, low), np.where(is_within, high, middle)
        return np.where(at_highest, np.inf, np.where(at_lowest, low, -np.inf))


def _terms(rows: Rows, at_general_limits: Bools) -> Floats:
    own = np.where(at_general_limits, rows.general_term.value, rows.sum_term.value)
    return np.maximum(own, rows.worst_case_term.value)


def _shares(evaluation: Evaluation, is_max: Bools, least: Floats, most: Floats) -> dict[RadioResult, float]:
    """The term that each such radio may have. They share equally what the others leave.

    One that cannot use its share, or needs more whatever its gain, counts as one of the others.
    """
    sets = [[term.radio for term in each.terms] for each in evaluation.combinations if not each.low_power_passes]
    radios = {radio: None for members in sets for radio in members}
    taken = {radio: float(least[radio.own].max()) for radio in radios if not is_max[radio.own].any()}
    shares: dict[RadioResult, float] = {}
    while sharing := [radio for radio in radios if radio not in taken]:
        rooms = [
            (1 - sum(taken.get(r, 0) for r in members)) / max(sum(r not in taken for r in members), 1)
            for members in sets
        ]
        offers = {
            r: float(np.min([room for room, members in zip(rooms, sets, strict=True) if r in members])) for r in sharing
        }
        settled = {r: float(least[r.own].max()) for r in sharing if least[r.own].max() > offers[r]}
        settled = settled or {r: float(most[r.own].max()) for r in sharing if most[r.own].max() < offers[r]}
        settled = settled or {r: offers[r] for r in sharing if not offers[r] > min(offers.values())}
        for radio, term in settled.items():
            has_company = any(radio in members and sum(r in sharing for r in members) > 1 for members in sets)
            shares[radio] = max(offers[radio], term) if has_company and offers[radio] > 0 else offers[radio]
        taken |= settled
    return shares


def _by_mode(inputs: Inputs, rows: Rows) -> Ints:
    """A number for each product, rule set, radio and mode, in the order of the input."""
    channels = rows.channels
    names = [inputs.products[product].name for product in channels.product]
    radios, modes = ([name_key(label or "") for label in labels] for labels in (channels.radio, channels.mode))
    keys = [names, rows.rules, radios, modes, channels.gain_is_max]
    return pd.Series(names).groupby(list(map(np.asarray, keys)), sort=False).ngroup().to_numpy()


def _service_text(rows: Rows, row: int) -> str:
    if limit := service_room(rows[row : row + 1]).limit[0]:
        return f"{limit.text(rows.channels.near[row])}, {limit.citation}"
    return "none is known" if RULE_SETS[rows.rules[row]].service_limits else "not applied"


def with_highest_gains(inputs: Inputs, sound: Bools) -> tuple[Inputs, list[AntennaLimit]]:
    """The input with those gains entered. Where none would pass, or any would, it keeps 0 dBi."""
    has_max = np.bincount(inputs.channels.product, inputs.channels.gain_is_max, len(sound)) > 0
    if not (wanted := sound & has_max).any() or not (rows := standalone_rows(inputs.products, inputs.channels, wanted)):
        return inputs, []
    search, channels, modes = _Search(inputs, rows), rows.channels, _by_mode(inputs, rows)
    evaluations = [each for own in evaluate_products(inputs.products, rows).values() for each in own]

    def least_of_mode(gain_dbi: Floats) -> Floats:
        return pd.Series(gain_dbi).groupby(modes).transform("min").to_numpy()

    alone = search.highest(lambda at: at.verdict == Verdict.PASS)
    service = np.nan_to_num(service_room(rows).room_db, nan=np.inf, posinf=np.inf)  # from the 0 dBi that stands in
    general, room = np.zeros(len(rows), dtype=bool), np.full(len(rows), np.inf)
    for combination in (
        each for evaluation in evaluations for each in evaluation.combinations if each.at_general_limits
    ):
        for term in combination.terms:
            general[term.radio.own] = True
    least = _terms(search.at(_LOWEST_DBI), general)
    most = _terms(search.at(np.clip(least_of_mode(np.minimum(alone, service)), _LOWEST_DBI, _HIGHEST_DBI)), general)
    for evaluation in evaluations:
        for radio, share in _shares(evaluation, channels.gain_is_max, least, most).items():
            room[radio.own] = share
    together = search.highest(lambda at: np.isinf(room) | (_terms(at, general) <= room * (1 + 1e-12)))
    together = np.where(np.isinf(room), np.inf, np.minimum(together, alone))

    found = pd.DataFrame({"alone": alone, "together": together, "service": service})
    limits, gain_dbi = [], inputs.channels.gain.db.copy()
    for _, group in found[channels.gain_is_max].groupby(modes[channels.gain_is_max]):
        own, lowest = group.index.to_numpy(), group.min()
        row, cause = int(own[group["service"].argmin()]), str(lowest.idxmin())
        name, highest_dbi = inputs.products[channels.product[row]].name, round_down(lowest[cause])
        gain_dbi[rows.input_row[own]] = np.nan_to_num(highest_dbi)
        labels = (name, rows.rules[row], channels.radio[row], channels.mode[row])
        ends = float(channels.low_mhz[own].min()), float(channels.high_mhz[own].max())
        alone_dbi, together_dbi, service_dbi = (float(each) if math.isfinite(each) else math.nan for each in lowest)
        set_by = (
            _CAUSES[cause]
            if math.isfinite(highest_dbi)
            else "no limit applies"
            if lowest[cause] > 0
            else "no gain passes"
        )
        limits.append(
            AntennaLimit(
                *labels, *ends, alone_dbi, together_dbi, service_dbi, highest_dbi, set_by, _service_text(rows, row)
            )
        )
    return replace(inputs, channels=_with_gain(inputs.channels, gain_dbi)), limits
