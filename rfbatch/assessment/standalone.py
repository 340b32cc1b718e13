"""One result row per product, rule set, position, channel and antenna."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rfbatch.assessment.headroom import Headroom, headroom_of
from rfbatch.assessment.judging import Traits, judge
from rfbatch.assessment.powers import Powers, exposure_of, powers_of
from rfbatch.assessment.sweep import Sweep, across_ranges
from rfbatch.common.arrays import Bools, Floats, Ints, Objects, PerRow, first_highest, objects, run_starts, spread
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import plain, span_text
from rfbatch.reading.joining.channels import Channels, codes_of
from rfbatch.reading.joining.products import Product
from rfbatch.rules import EXTRA_HEADINGS, RULE_SETS
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.measured import MeasuredSar
from rfbatch.rules.rule_set import RuleSet


@dataclass(frozen=True, eq=False)
class Terms(PerRow):
    """What each row adds to a sum, and where in its range that is highest."""

    value: Floats
    frequency_mhz: Floats
    method: Objects


@dataclass(frozen=True, eq=False)
class Rows(PerRow):
    """The standalone results. A range is shown at its worst frequency."""

    channels: Channels
    powers: Powers
    input_row: Ints  # its index in the input's Channels
    rules: Objects
    rules_position: Ints  # among its product's
    frequency_mhz: Floats
    method: Objects
    method_id: Objects
    forced: Bools
    overruled: Bools  # a measurement over its limit took the place of the method that the row would otherwise take
    unit: Objects
    value: Floats
    limit: Floats
    ratio: Floats
    verdict: Ints
    traits: Traits
    restricted_elsewhere: Bools  # it cannot pass however the values at its shown frequency are edited
    sum_term: Terms
    general_term: Terms
    worst_case_term: Terms
    headroom: Headroom
    # Checking sets these two, which no figure depends on.
    in_doubt: Bools  # its PASS was confirmed for these values only
    withheld: Bools  # a PASS is stated as ERROR

    @cached_property
    def exposure(self) -> Exposure:
        return exposure_of(self.channels, self.powers, self.frequency_mhz)

    @cached_property
    def extras(self) -> dict[str, Floats]:
        """The further values that some methods show, by their keys."""
        extras: dict[str, Floats] = {key: np.full(len(self), np.nan) for key in EXTRA_HEADINGS}
        for method in filter(None, set(self.method.tolist())):
            for extra in method.extras:
                with np.errstate(all="ignore"):
                    extras[extra.key][self.method == method] = extra.of(self.exposure[self.method == method])
        return extras

    @cached_property
    def by_fields(self) -> Bools:
        """Return which rows are judged by their measured fields."""
        by_fields: Bools = self.method_id == MeasuredField.id
        return by_fields

    @property
    def stated_verdict(self) -> Ints:
        return np.where(self.withheld & (self.verdict == Verdict.PASS), Verdict.ERROR, self.verdict)

    def terms(self, at_general_limits: bool) -> Terms:
        return self.general_term if at_general_limits else self.sum_term

    @cached_property
    def sar_bands(self) -> dict[int, Ints]:
        """Map each row that is judged by a measured SAR to all rows for which that measurement stands."""
        channels, by_sar = self.channels, self.method_id == MeasuredSar.id
        sar_w_kg = (np.nan_to_num(each) for each in (channels.sar_1g_w_kg, channels.sar_10g_w_kg))
        if not by_sar.any():
            return {}
        sources = objects([own or row for own, row in zip(channels.position_rows, channels.radio_row, strict=True)])
        place = (self.rules_position, channels.position_code, channels.radio_code, codes_of(sources))
        return {row: band for band in channels.groups(by_sar, *place, *sar_w_kg) for row in band.tolist()}

    def label(self, row: int, frequency_mhz: float | None = None) -> str:
        """Return the names of a row. A measured SAR is of its band, and not of one channel in it."""
        channels, band = self.channels, self.sar_bands.get(row)
        if band is None:
            span = plain(round(float(frequency_mhz or self.frequency_mhz[row]), 4))
        else:
            span = span_text(channels.low_mhz[band].min(), channels.high_mhz[band].max())
        radio, mode, channel, antenna = (
            names[row] if band is None or len(set(names[band])) == 1 else None
            for names in (channels.radio, channels.mode, channels.channel, channels.antenna)
        )
        number = f"ch {channel}" if channel and channel.isdigit() else channel
        return ", ".join(filter(None, (radio, None if mode == radio else mode, number, f"{span} MHz", antenna)))


def rule_sets_in_use(products: list[Product], channels: Channels) -> Iterator[tuple[RuleSet, Ints, Ints]]:
    """Yield each rule set, the rows under it, and its place among their product's rule sets."""
    for id, rule_set in RULE_SETS.items():
        position = np.array([p.rules.index(id) if id in p.rules else -1 for p in products])[channels.product]
        if len(index := np.flatnonzero(position >= 0)):
            yield rule_set, index, position[index]


def forced_ids(rule_set: RuleSet, channels: Channels) -> Objects:
    codes, distinct = pd.factorize(channels.forced_methods)
    own = [next((id for id in ids if id in rule_set.method_ids), "") for ids in distinct.tolist()]
    return objects([*own, ""])[codes]


def worst_in_runs(verdict: Ints, ratio: Floats, starts: Ints) -> Ints:
    """Return, for each run, the first row with the worst verdict and then the highest ratio."""
    worst: Bools = verdict == spread(np.maximum.reduceat(verdict, starts), starts, len(verdict))
    return first_highest(np.where(worst, np.nan_to_num(ratio, nan=0.0), -1.0), starts)


def highest_terms(term: Floats, starts: Ints) -> Ints:
    """Return, for each run, the first row without a term, or else the first with the highest."""
    return first_highest(np.where(np.isnan(term), np.inf, term), starts)


def rows_under(rule_set: RuleSet, channels: Channels, input_row: Ints, position: Ints) -> Rows:
    powers, forced = powers_of(channels), forced_ids(rule_set, channels)
    exposure, each = exposure_of(channels, powers, channels.low_mhz), np.arange(len(channels))
    base = Sweep(rule_set, exposure, forced, each)
    sweep = across_ranges(base, channels.low_mhz, channels.high_mhz)
    judged, starts = judge(sweep), run_starts(sweep.owner)
    worst = worst_in_runs(judged.verdict, judged.ratio, starts)
    shown, traits, methods = judged[worst], judged.traits.of_runs(starts), objects([*rule_set.methods, None])
    overruled = shown.traits.measured & (shown.verdict == Verdict.FAIL)
    if overruled.any():
        overruled &= rule_set.select_usual(sweep.rows[worst], forced) != shown.method
    is_forced = (forced != "") & ~overruled

    def terms(term: Floats) -> Terms:
        highest = highest_terms(term, starts)
        return Terms(term[highest], sweep.rows.frequency_mhz[highest], methods[judged.method[highest]])

    return Rows(
        channels=channels,
        powers=powers,
        input_row=input_row,
        rules=np.full(len(channels), rule_set.id, dtype=object),
        rules_position=position,
        frequency_mhz=sweep.rows.frequency_mhz[worst],
        method=methods[shown.method],
        method_id=np.where(is_forced, forced, objects([m and m.id for m in methods])[shown.method]),
        forced=is_forced,
        overruled=overruled,
        unit=objects([m and m.quantity.unit for m in methods])[shown.method],
        value=shown.value,
        limit=shown.limit,
        ratio=shown.ratio,
        verdict=shown.verdict,
        traits=traits,
        restricted_elsewhere=~traits.has_method | (traits.restricted & ~shown.traits.restricted),
        sum_term=terms(judged.sum_term),
        general_term=terms(judged.general_term),
        worst_case_term=terms(judged.worst_case_term),
        headroom=headroom_of(sweep, judged, shown, starts, powers),
        in_doubt=np.zeros(len(channels), dtype=bool),
        withheld=np.zeros(len(channels), dtype=bool),
    )


def standalone_rows(products: list[Product], channels: Channels, wanted: Bools) -> Rows | None:
    """Return the rows of the `wanted` products, sorted by product, rule set, position and radio, then as typed."""
    parts = []
    for rule_set, index, position in rule_sets_in_use(products, channels):
        if len(index := index[kept := wanted[channels.product[index]]]):
            parts.append(rows_under(rule_set, channels[index], index, position[kept]))
    if not parts:
        return None
    own = (rows := Rows.concatenated(parts)).channels
    return rows[np.lexsort((own.radio_code, own.position_code, rows.rules_position, own.product))]
