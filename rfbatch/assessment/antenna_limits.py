"""The maximum allowed antenna gain of each mode, for radios whose gain is max.

More gain is never better, so each limit is found by bisection on the ordinary evaluation, whatever method that chooses.
A product with such a radio has a variant for each rule set, so that each of its input rows gives one result row.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.results import Evaluation, RadioResult
from rfbatch.assessment.service import service_room
from rfbatch.assessment.standalone import Rows, standalone_rows
from rfbatch.common.arrays import Bools, Floats, Ints, objects
from rfbatch.common.decibels import to_db
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import round_down
from rfbatch.reading.joining.channels import Channels, Level, codes_of
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.rules import RULE_SETS
from rfbatch.terms.text import name_key

_BISECTIONS = 44  # to 1e-11 dB
_GUESSES, _JUST_OVER_DB = 3, 1e-7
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
        """Return the same rows, evaluated with this gain."""
        gains = np.full(len(self._channels), gain_dbi)
        rows = standalone_rows(self._products, _with_gain(self._channels, gains), np.ones(len(self._products), bool))
        assert rows
        return rows

    def highest(self, holds: Callable[[Rows], Bools], load: Callable[[Rows], Floats]) -> Floats:
        """Return each row's highest gain that holds: infinity where any does, and minus infinity where none does.

        `load` is 1 at that gain. It mostly grows in proportion to the gain, which saves the bisection.
        """
        low, high, guess = (np.full(len(self._channels), each) for each in (_LOWEST_DBI, _HIGHEST_DBI, 0.0))
        at_lowest, at_highest = holds(self.at(low)), holds(self.at(high))
        for _ in range(_GUESSES):
            over = guess + _JUST_OVER_DB  # where an exemption ends, the next method takes over
            guess = np.clip(np.nan_to_num(over - to_db(load(self.at(over)))), low, high)
        is_found = holds(self.at(guess)) & ~holds(self.at(guess + _JUST_OVER_DB))
        for _ in range(_BISECTIONS if (at_lowest & ~at_highest & ~is_found).any() else 0):
            is_within = holds(self.at(middle := (low + high) / 2))
            low, high = np.where(is_within, middle, low), np.where(is_within, high, middle)
        return np.select([at_highest, ~at_lowest, is_found], [np.inf, -np.inf, guess], low)


def _worst_case_terms(rows: Rows, at_general_limits: Bools) -> Floats:
    own = np.where(at_general_limits, rows.general_term.value, rows.sum_term.value)
    return np.maximum(own, rows.worst_case_term.value)


def _offer(radio: RadioResult, sets: list[list[RadioResult]], taken: dict[RadioResult, float]) -> float:
    """Return the radio's equal share of what the settled radios leave, in the tightest of its combinations."""

    def equal_share(members: list[RadioResult]) -> float:
        room = 1 - sum(taken.get(member, 0) for member in members)
        return room / sum(member not in taken for member in members)

    return float(np.min([equal_share(members) for members in sets if radio in members]))


def _settle_next(offers: dict[RadioResult, float], least: Floats, most: Floats) -> dict[RadioResult, float]:
    """Return the radios whose term can be fixed in this round, with that term."""
    needs = {radio: float(least[radio.own].max()) for radio in offers}
    if needing_more := {radio: need for radio, need in needs.items() if need > offers[radio]}:
        return needing_more
    usable = {radio: float(most[radio.own].max()) for radio in offers}
    if using_less := {radio: term for radio, term in usable.items() if term < offers[radio]}:
        return using_less
    lowest = min(offers.values())
    return {radio: offer for radio, offer in offers.items() if not offer > lowest}  # NaN settles too


def _shares_with_another(radio: RadioResult, sets: list[list[RadioResult]], sharing: list[RadioResult]) -> bool:
    return any(other is not radio and other in sharing for members in sets if radio in members for other in members)


def _shares(evaluation: Evaluation, is_max: Bools, least: Floats, most: Floats) -> dict[RadioResult, float]:
    """Return the term that each radio with a gain of max may have. They share equally what the others leave.

    One that cannot use its share, or needs more whatever its gain, counts as one of the others.
    `least` and `most` are each row's term at the lowest gain, and at the highest that it may have standalone.
    """
    sets = [[term.radio for term in each.terms] for each in evaluation.combinations if not each.low_power_passes]
    radios = list(dict.fromkeys(chain.from_iterable(sets)))
    taken = {radio: float(least[radio.own].max()) for radio in radios if not is_max[radio.own].any()}
    shares: dict[RadioResult, float] = {}
    while sharing := [radio for radio in radios if radio not in taken]:
        offers = {radio: _offer(radio, sets, taken) for radio in sharing}
        settled = _settle_next(offers, least, most)
        for radio, term in settled.items():
            may_take_more = offers[radio] > 0 and _shares_with_another(radio, sets, sharing)
            shares[radio] = max(offers[radio], term) if may_take_more else offers[radio]
        taken |= settled
    return shares


def _by_mode(inputs: Inputs, rows: Rows) -> Ints:
    """Return a number for each product, rule set, radio and mode, in the order of the input."""
    channels = rows.channels
    names = [inputs.products[product].name for product in channels.product]
    radios, modes = ([name_key(label or "") for label in labels] for labels in (channels.radio, channels.mode))
    return codes_of(objects(names), rows.rules, objects(radios), objects(modes), channels.gain_is_max)


def _lowest_of_mode(gain_dbi: Floats, modes: Ints) -> Floats:
    return pd.Series(gain_dbi).groupby(modes).transform("min").to_numpy()


def _summed_at_general_limits(evaluations: list[Evaluation], row_count: int) -> Bools:
    general = np.zeros(row_count, dtype=bool)
    for combination in chain.from_iterable(evaluation.combinations for evaluation in evaluations):
        for term in combination.terms:
            general[term.radio.own] |= combination.at_general_limits
    return general


def _gain_by_sums_dbi(inputs: Inputs, rows: Rows, search: _Search, usable_dbi: Floats) -> Floats:
    """Return the gain at which each row's term fills its radio's share; NaN for a row that is in no sum."""
    evaluations = list(chain.from_iterable(evaluate_products(inputs.products, rows).values()))
    general, room = _summed_at_general_limits(evaluations, len(rows)), np.full(len(rows), np.inf)
    least = _worst_case_terms(search.at(_LOWEST_DBI), general)
    most = _worst_case_terms(search.at(np.clip(usable_dbi, _LOWEST_DBI, _HIGHEST_DBI)), general)
    for evaluation in evaluations:
        for radio, share in _shares(evaluation, rows.channels.gain_is_max, least, most).items():
            room[radio.own] = share
    gain_dbi = search.highest(
        lambda at: _worst_case_terms(at, general) <= room * (1 + 1e-12),
        lambda at: _worst_case_terms(at, general) / room,
    )
    return np.where(np.isinf(room), np.nan, gain_dbi)


def _allowed_gains_dbi(inputs: Inputs, rows: Rows, modes: Ints) -> pd.DataFrame:
    """Return each row's allowed gain by each of the causes. It is infinite where a cause sets no limit."""
    search = _Search(inputs, rows)
    alone = search.highest(lambda at: at.verdict == Verdict.PASS, lambda at: at.ratio)
    service = np.nan_to_num(service_room(rows).room_db, nan=np.inf, posinf=np.inf)  # from the 0 dBi that stands in
    by_sums = _gain_by_sums_dbi(inputs, rows, search, _lowest_of_mode(np.minimum(alone, service), modes))
    together = np.where(np.isnan(by_sums), np.inf, np.minimum(by_sums, alone))
    return pd.DataFrame({"alone": alone, "together": together, "service": service})


def _service_limit(rows: Rows, row: int) -> tuple[str, str | None]:
    """Return the row's service limit and its clause, or why none was applied."""
    if limit := service_room(rows[row : row + 1]).limit[0]:
        return limit.text(rows.channels.near[row]), limit.citation
    if not RULE_SETS[rows.rules[row]].service_limits:
        return "not applied", None
    return "not applied to a fixed device" if rows.channels.fixed[row] else "none is known", None


def _limit_of_mode(inputs: Inputs, rows: Rows, gains_dbi: pd.DataFrame) -> AntennaLimit:
    """Return the limit of one mode, given the allowed gains of its rows."""
    channels, own, lowest = rows.channels, gains_dbi.index.to_numpy(), gains_dbi.min()
    row, cause = int(own[gains_dbi["service"].argmin()]), str(lowest.idxmin())
    if math.isfinite(lowest[cause]):
        set_by = _CAUSES[cause]
    else:
        set_by = "no limit applies" if lowest[cause] > 0 else "no gain passes"
    alone_dbi, together_dbi, service_dbi = (float(each) if math.isfinite(each) else math.nan for each in lowest)
    service_limit, service_citation = _service_limit(rows, row)
    return AntennaLimit(
        product=inputs.products[channels.product[row]].name,
        rules=rows.rules[row],
        radio=channels.radio[row],
        mode=channels.mode[row],
        low_mhz=float(channels.low_mhz[own].min()),
        high_mhz=float(channels.high_mhz[own].max()),
        alone_dbi=alone_dbi,
        together_dbi=together_dbi,
        service_dbi=service_dbi,
        max_gain_dbi=round_down(lowest[cause]),
        set_by=set_by,
        service_limit=service_limit,
        service_citation=service_citation,
    )


def with_highest_gains(inputs: Inputs, sound: Bools) -> tuple[Inputs, list[AntennaLimit]]:
    """Return the input with the allowed gains entered, and the limits. Where none or any gain passes, 0 dBi stays."""
    has_max = np.bincount(inputs.channels.product, inputs.channels.gain_is_max, len(sound)) > 0
    if not (wanted := sound & has_max).any() or not (rows := standalone_rows(inputs.products, inputs.channels, wanted)):
        return inputs, []
    modes, is_max = _by_mode(inputs, rows), rows.channels.gain_is_max
    limits, gain_dbi = [], inputs.channels.gain.db.copy()
    for _, of_mode in _allowed_gains_dbi(inputs, rows, modes)[is_max].groupby(modes[is_max]):
        limits.append(limit := _limit_of_mode(inputs, rows, of_mode))
        gain_dbi[rows.input_row[of_mode.index.to_numpy()]] = np.nan_to_num(limit.max_gain_dbi)
    return replace(inputs, channels=_with_gain(inputs.channels, gain_dbi)), limits
