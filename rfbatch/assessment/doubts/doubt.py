"""What a doubt is, and how figures that would be stricter than a row's own become one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch.assessment.powers import powers_of
from rfbatch.common.arrays import Bools, Floats, Ints, Objects
from rfbatch.common.findings import Place
from rfbatch.common.wording import listed, plain
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.reading.unread.passages import Passage
from rfbatch.reading.unread.topics import Topic

LOWER_IS_STRICTER = (Topic.LOSS, Topic.DISTANCE, Topic.LOW_FREQUENCY, Topic.POOR_GAIN)
# The documented reading has no figure of its own to name for these.
_UNSAID = (Topic.ADDED, Topic.SAR_FACTOR, Topic.SAR_1G, Topic.SAR_10G, Topic.POOR_GAIN)


class Question(NamedTuple):
    places: tuple[Place, ...]
    text: str
    mend: str
    passage: Passage | None = None  # that it arises from


class Change(NamedTuple):
    """Stricter figures for some of the input's rows."""

    topic: Topic
    rows: Ints
    values: Floats


class Outcome(NamedTuple):
    passes: bool
    highest: float = math.nan  # ratio or sum
    rules: str = ""  # under which it arises


@dataclass(frozen=True, eq=False)
class Doubt:
    product: int
    question: Question
    shown: str  # the documented reading, in words; empty if it needs none
    stricter: str
    subject: str = ""  # for its key: the rows and figures in doubt, wherever they stand
    # The stricter reading, as any of these.
    change: Change | None = None
    rules: tuple[str, ...] = ()  # further rule sets
    together: tuple[str, ...] = ()  # a further combination
    split: tuple[Ints, Objects] | None = None  # rows of one radio, and the transmitter that each is of
    borrowed: Ints | None = None  # rows of another product that are this one's too
    outcome: Outcome | None = None  # where it is known without a further evaluation


UNCOMPUTABLE = Outcome(False)


def phrase(topic: Topic, value: float) -> str:
    return topic.phrase.format(plain(round(float(value), 2 if abs(value) >= 1 else 4)))


@dataclass
class Finder:
    inputs: Inputs
    doubts: list[Doubt] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.channels, self.powers = self.inputs.channels, powers_of(self.inputs.channels)

    @cached_property
    def is_conducted(self) -> Bools:
        return ~np.isnan(np.fmax(self.powers.declared_dbm, self.powers.measured_dbm))

    @cached_property
    def rows_by_radio(self) -> dict[tuple[int, str], Ints]:
        groups = self.channels.groups(np.ones(len(self.channels), dtype=bool), self.channels.radio_code)
        return {(int(self.channels.product[rows[0]]), self.channels.radio[rows[0]]): rows for rows in groups}

    @cached_property
    def shown(self) -> dict[Topic, Floats]:
        """Each row's figure under the documented reading; NaN where no other could raise its exposure."""
        channels, powers, tolerance_db = self.channels, self.powers, np.nan_to_num(self.channels.tolerance_db)

        def only(where: Bools, figure: Floats | float = 0.0) -> Floats:
            return np.where(where, figure, np.nan)

        # A tolerance is added to a target or a measurement, but not to a maximum that is plainly one.
        to_maximum_db = np.where(channels.max_may_be_target, 0, powers.max_tune_up_dbm - powers.target_dbm)
        eirp_dbm = pd.Series(powers.tune_up_dbm + powers.gain_dbi - channels.cable_loss_db)
        is_list = np.logical_or.reduce([level.listed > 0 for level in channels.conducted.values()])
        return {
            Topic.MAXIMUM: powers.tune_up_dbm - powers.per_chain_db,
            Topic.EIRP: eirp_dbm.groupby([channels.product, channels.channel_row]).transform("max").to_numpy(),
            Topic.GAIN: np.where(powers.gain_assumed, only(self.is_conducted), channels.gain.db),
            Topic.POOR_GAIN: only(powers.gain_assumed),
            Topic.TOLERANCE: np.maximum(tolerance_db, np.where(np.isnan(powers.max_tune_up_dbm), 0, to_maximum_db)),
            Topic.ADDED: np.zeros(len(channels)),
            Topic.LOSS: only(self.is_conducted, channels.cable_loss_db),
            Topic.DUTY: channels.duty_percent,
            Topic.DISTANCE: channels.distance_cm,
            Topic.MEASURED_AT: only(~np.isnan(channels.field_dbuv_m), channels.measured_at_m),
            Topic.LOW_FREQUENCY: channels.low_mhz,
            Topic.HIGH_FREQUENCY: channels.high_mhz,
            # Where none is given, a SAR can matter only if it is over the lowest limit.
            Topic.SAR_1G: only(
                channels.near,
                np.nan_to_num(np.fmax(channels.sar_1g_w_kg, channels.sar_10g_w_kg) * powers.sar_scale, nan=1.6),
            ),
            Topic.SAR_10G: only(channels.near, np.nan_to_num(channels.sar_10g_w_kg * powers.sar_scale, nan=1.6)),
            Topic.SAR_FACTOR: only(~np.isnan(np.fmax(channels.sar_1g_w_kg, channels.sar_10g_w_kg)), 1.0),
            Topic.REFLECTION: channels.reflection_factor,
            Topic.DENSITY: channels.measured_mw_cm2,
            Topic.CHAINS: only(self.is_conducted, channels.chains),
            Topic.PER_CHAIN: only(self.is_conducted & (channels.chains > 1) & ~channels.per_chain & ~is_list),
            Topic.CORRELATED: only(self.is_conducted & (channels.chains > 1) & (channels.mimo == "Uncorrelated")),
            Topic.PORTABLE: only(~channels.portable),
            Topic.GENERAL: only(channels.occupational),
            Topic.BODY: only(channels.extremity),
            Topic.IMPLANT: only(~channels.implant),
        }

    def on_rows(
        self,
        topic: Topic,
        values: Floats,
        ask: Callable[[int], Question],
        *per: NDArray[Any],
        slack: Floats | float = 0.0,
    ) -> None:
        """A doubt for each product, and each value of `per`, whose rows `values` would make stricter. NaN is none."""
        if np.isnan(values).all():
            return
        tolerance_db, tune_up_dbm = np.nan_to_num(self.channels.tolerance_db), self.shown[Topic.MAXIMUM]
        if topic is Topic.POWER:  # like a measured power, it is in order up to the tune-up power
            in_order = np.where(np.isnan(self.powers.declared_dbm), abs(values - tune_up_dbm), values - tune_up_dbm)
            values = np.where(in_order <= slack + 1e-6, np.nan, values)
        if topic in (Topic.POWER, Topic.TARGET):
            topic, values = Topic.MAXIMUM, values + tolerance_db
        shown = self.shown[topic]
        excess = shown - values if topic in LOWER_IS_STRICTER else values - shown
        for rows in self.channels.groups(excess > slack + 1e-6, *per):
            worst = min(rows[excess[rows] == excess[rows].max()].tolist(), key=self.channels.identity)
            figures = sorted(
                {(*self.channels.identity(row)[:5], round(float(values[row]), 6)) for row in rows.tolist()}
            )
            # The part of a tolerance that is not yet in the tune-up power is added to it.
            change = Change(topic, rows, excess[rows] if topic is Topic.TOLERANCE else values[rows])
            said = phrase(topic, shown[worst]) if "{}" in topic.phrase and topic not in _UNSAID else ""
            if topic is Topic.CHAINS:
                said = "one chain" if shown[worst] == 1 else f"{shown[worst]:.0f} chains"
            stricter = phrase(topic, values[worst])
            self.doubts.append(
                Doubt(int(self.channels.product[worst]), ask(worst), said, stricter, str(figures), change)
            )

    def together(self, product: int, radios: list[str], question: Question) -> None:
        """A doubt, unless the product already sums these radios."""
        combinations = self.inputs.products[product].combinations
        if len(set(radios)) > 1 and not any(set(radios) <= set(each.radios) for each in combinations):
            stricter = f"{listed(names := sorted(set(radios)))} transmitting together"
            self.doubts.append(Doubt(product, question, "", stricter, together=tuple(names)))

    def split(self, rows: Ints, parts: Objects, question: Question) -> None:
        """A doubt if the rows of one radio are of several transmitters."""
        if len(names := sorted(set(parts.tolist()))) > 1:
            stricter = f"{listed(names, most=4)} as radios of their own that transmit together"
            self.doubts.append(
                Doubt(int(self.channels.product[rows[0]]), question, "one radio", stricter, split=(rows, parts))
            )
