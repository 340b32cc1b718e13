"""The finder compares other readings with the documented one, and keeps those that are stricter as doubts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.powers import Powers, powers_of, signals
from rfbatch.checking.doubts.questions import Question, ask
from rfbatch.checking.quoting import NOISE, in_unit
from rfbatch.checking.texts.cells import Scopes
from rfbatch.common.arrays import Bools, Floats, Ints, Objects, run_starts, spread
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, from_db, to_db
from rfbatch.common.findings import Cause, Place
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, plain
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.quantities import WATTS
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Statement, Topic

LOWER_IS_STRICTER = (Topic.LOSS, Topic.DISTANCE, Topic.LOW_FREQUENCY, Topic.POOR_GAIN)
_LOWEST_SAR_LIMIT_W_KG = 1.6
# The documented reading has no value of its own to name for these.
_UNNAMED = (Topic.ADDED, Topic.SAR_FACTOR, Topic.SAR_1G, Topic.SAR_10G, Topic.POOR_GAIN)


class Reading(NamedTuple):
    """The stricter reading of a doubt."""

    cause: Cause
    words: str  # they follow "with"


class StricterValues(NamedTuple):
    topic: Topic
    rows: Ints
    values: Floats


class Outcome(NamedTuple):
    """The result of a stricter reading."""

    verdict: Verdict
    highest: float = math.nan  # ratio or sum


UNCOMPUTABLE = Outcome(Verdict.ERROR)


@dataclass(frozen=True, eq=False)
class Doubt:
    """A doubt is a question about the input, with the stricter reading that would answer it safely."""

    product: int
    question: Question
    reading: Reading
    rows: Ints  # an acceptance holds for as long as the exposure of these rows stays the same
    # The stricter reading is any of the following.
    values: StricterValues | None = None
    chain_use: tuple[Objects, Objects] | None = None  # the MIMO and Power basis of further chains; None is the worst
    frequencies: tuple[Floats, Floats] | None = None  # the ends of each row's range, instead of its own
    rules: tuple[str, ...] = ()  # further rule sets
    together: tuple[str, ...] = ()  # a further combination
    split: Objects | None = None  # for each of the rows, which are of one radio, its transmitter
    borrowed: Ints | None = None  # rows of another product that are this one's too
    result: Outcome | None = None  # where it cannot be computed, or comes from reading the file in another way


def _number(value: float) -> str:
    return plain(round(float(value), 2 if abs(value) >= 1 else 4))


def only(where: Bools, value: Floats | float = 0.0) -> Floats:
    """Return the value for those rows, and NaN for the others."""
    return np.where(where, value, np.nan)


def tolerance_included_db(channels: Channels, powers: Powers) -> Floats:
    """Return the tolerance in each tune-up power. It is NaN for a maximum that is plainly one, and so takes none."""
    has_none = channels.max_may_be_target | np.isnan(powers.max_tune_up_dbm)
    to_maximum_db = np.where(has_none, 0, powers.max_tune_up_dbm - powers.target_dbm)
    return np.maximum(np.nan_to_num(channels.tolerance_db), to_maximum_db)


def all_powers_mw(channels: Channels, powers: Powers) -> Floats:
    """Return every power that each row has, with one line for each kind of power."""
    conducted = [*powers.conducted_dbm.values(), powers.upper_target_dbm, powers.tune_up_dbm]
    net_db = powers.gain_dbi - channels.cable_loss_db
    on_air = [dbm + db for dbm in conducted for db in (0, -powers.per_chain_db, net_db, net_db - DIPOLE_GAIN_DBI)]
    on_air.append(powers.highest_radiated_dbm)
    return from_db(np.array([*on_air, *(dbm + to_db(channels.duty_percent / 100) for dbm in on_air)]))


def is_among(statement: Statement, powers_mw: Floats) -> Bools:
    """Return which rows have a power that a figure in mW or W gives, within its printed digits."""
    if statement.topic not in POWER_TOPICS or statement.unit not in WATTS:
        return np.zeros(powers_mw.shape[1], dtype=bool)
    printed_mw = from_db(statement.value)
    # 2 W is no rounded 1.5 W.
    half_digit_mw = min(from_db(statement.value + statement.slack) - printed_mw, max(0.5, 0.05 * printed_mw))
    return np.asarray((abs(powers_mw - printed_mw) <= half_digit_mw + 0.002 * printed_mw).any(axis=0))


class Finder:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.channels, self.powers = inputs, inputs.channels, powers_of(inputs.channels)
        self.scopes, self.has_basis = Scopes(inputs), inputs.settings.filled(schema.POWER_BASIS)
        self.is_conducted, self.is_radiated = self.powers.is_conducted, ~np.isnan(self.powers.highest_radiated_dbm)
        self.doubts: list[Doubt] = []

    @cached_property
    def powers_mw(self) -> Floats:
        return all_powers_mw(self.channels, self.powers)

    def is_ordinary(self, topic: Topic) -> Bools:
        """Return the rows that do not take a topic's value from Positions. Only those depend on other cells for it."""
        channels = self.channels
        if topic.column not in (schema.SAR_1G, schema.SAR_10G):
            return ~channels.has_position_distance | (topic.column is not schema.DISTANCE)
        typed, used = self.inputs.settings.floats(topic.column), getattr(channels, topic.column.key)
        return np.asarray(np.isclose(typed, used, equal_nan=True) & ~(channels.has_position_distance & np.isnan(used)))

    @cached_property
    def has_chain_doubt(self) -> Bools:
        rows = [doubt.rows for doubt in self.doubts if doubt.values and doubt.values.topic is Topic.CHAINS]
        return np.isin(self.scopes.everything, np.concatenate(rows) if rows else [])

    @cached_property
    def rows_by_radio(self) -> dict[tuple[int, str], Ints]:
        groups = self.channels.groups(np.ones(len(self.channels), dtype=bool), self.channels.radio_code)
        return {(int(self.channels.product[rows[0]]), self.channels.radio[rows[0]]): rows for rows in groups}

    @cached_property
    def shown(self) -> dict[Topic, Floats]:
        """Return each row's values under the documented reading, and NaN where no other value could be stricter."""
        channels, powers = self.channels, self.powers
        eirp_dbm = powers.tune_up_dbm + powers.gain_dbi - channels.cable_loss_db
        starts = run_starts(channels.product, channels.channel_row)
        is_list = np.logical_or.reduce([level.listed > 0 for level in channels.conducted.values()])
        has_chains, mimo = self.is_conducted & (channels.chains > 1), signals(channels.chains, channels.mimo)
        sar_w_kg = np.fmax(channels.sar_1g_w_kg, channels.sar_10g_w_kg)
        others = (channels.measured_mw_cm2, channels.measured_v_m, channels.measured_a_m)
        is_measured = ~np.isnan(np.fmax.reduce([sar_w_kg, *others]))
        is_only_radiated = self.is_radiated & ~self.is_conducted

        def sar(given_w_kg: Floats) -> Floats:
            """Where no SAR is given, one can matter only if it is over the lowest limit."""
            return only(channels.near, np.nan_to_num(given_w_kg * powers.sar_scale, nan=_LOWEST_SAR_LIMIT_W_KG))

        return {
            Topic.MAXIMUM: powers.tune_up_dbm - powers.per_chain_db,
            Topic.EIRP: spread(np.fmax.reduceat(eirp_dbm, starts), starts, len(channels)),
            Topic.GAIN: np.where(powers.gain_assumed, only(self.is_conducted), channels.gain.db),
            Topic.POOR_GAIN: only(powers.gain_assumed),
            Topic.TOLERANCE: tolerance_included_db(channels, powers),
            Topic.ADDED: np.zeros(len(channels)),
            Topic.LOSS: only(self.is_conducted, channels.cable_loss_db),
            Topic.DUTY: channels.duty_percent,
            Topic.DISTANCE: channels.distance_cm,
            Topic.MEASURED_AT: only(~np.isnan(channels.field_dbuv_m), channels.measured_at_m),
            Topic.LOW_FREQUENCY: channels.low_mhz,
            Topic.HIGH_FREQUENCY: channels.high_mhz,
            Topic.SAR_1G: sar(sar_w_kg),
            Topic.SAR_10G: sar(channels.sar_10g_w_kg),
            Topic.SAR_FACTOR: only(~np.isnan(sar_w_kg), 1.0),
            Topic.SAR_DISTANCE: only(is_measured, channels.distance_cm),
            Topic.REFLECTION: channels.reflection_factor,
            Topic.DENSITY: channels.measured_mw_cm2,
            Topic.E_FIELD: channels.measured_v_m,
            Topic.H_FIELD: channels.measured_a_m,
            Topic.CHAINS: only(self.is_conducted | self.is_radiated, channels.chains),
            Topic.PER_CHAIN: only((has_chains & ~channels.per_chain & ~is_list) | is_only_radiated),
            Topic.CORRELATED: only((has_chains & (mimo == "Uncorrelated")) | (self.is_conducted & (mimo == "CDD"))),
            Topic.PORTABLE: only(~channels.portable),
            Topic.GENERAL: only(channels.occupational),
            Topic.BODY: only(channels.extremity),
            Topic.IMPLANT: only(~channels.implant),
        }

    def shown_words(self, topic: Topic, row: int, label_unit: str | None) -> str:
        """Return the value that the evaluation uses for a row, if it has one to name, in the unit of a label."""
        value = self.shown[Topic.MAXIMUM if topic in CONDUCTED_TOPICS else topic][row]
        if topic in _UNNAMED or "{}" not in topic.phrase or np.isnan(value):
            return ""
        if (other := topic.column.units.get(label_unit or "")) and not (other.is_identity or other.from_decibels):
            return in_unit(value, other)
        unit = topic.phrase.rpartition("{}")[2]
        return "one chain" if topic is Topic.CHAINS and value == 1 else f"{_number(value)}{unit}"

    def highest_of_radio(self, values: Floats) -> Floats:
        return pd.Series(values).groupby(self.channels.radio_code).transform("max").to_numpy()

    def place_on(self, level: TableSchema, column: Column, row: int) -> Place:
        """Return a row's cell on one sheet, whether or not that gives its value."""
        return self.inputs.tables[level].place(column, int(self.inputs.settings.levels[level].index[row]))

    def ask(self, kind: str, at: Column, row: int, **facts: object) -> Question:
        """Return a question at the cell that gives a row its value in a column."""
        return ask(Cause(kind, facts), self.inputs.place(at, self.channels, row), name=at.name, heading=at.heading)

    def radios_where(self, where: Bools) -> Iterator[tuple[Ints, int]]:
        """Yield those rows of each radio, with the one that speaks for them wherever it stands on the sheet."""
        for rows in self.channels.groups(where, self.channels.radio_code):
            yield rows, min(rows.tolist(), key=self.channels.identity)

    def add(self, rows: Ints, question: Question, reading: Reading, **stricter: Any) -> None:
        """Add a doubt for the product of the first row. `stricter` are the fields of Doubt that give its reading."""
        self.doubts.append(Doubt(int(self.channels.product[rows[0]]), question, reading, rows, **stricter))

    def unknown(self, products: Ints | list[int], question: Question, reading: Reading) -> None:
        """Add a doubt whose reading cannot be computed, once for each of the products."""
        for index in np.unique(products).tolist():
            self.doubts.append(Doubt(index, question, reading, self.channels.rows_of(index), result=UNCOMPUTABLE))

    def on_rows(
        self, topic: Topic, values: Floats, question: Callable[[int], Question], *per: Any, slack: Floats | float = 0.0
    ) -> None:
        """Add a doubt for each product, and each value of `per`, whose rows `values` make stricter. NaN is no value."""
        if np.isnan(values).all():
            return
        if topic is Topic.POWER:  # like a measured power, it is in order up to the tune-up power
            excess = values - self.shown[Topic.MAXIMUM]
            excess = np.where(np.isnan(self.powers.declared_dbm), abs(excess), excess)
            values = np.where(excess <= slack + NOISE, np.nan, values)
        if topic in (Topic.POWER, Topic.TARGET):
            topic, values = Topic.MAXIMUM, values + np.nan_to_num(self.channels.tolerance_db)
        excess = self.shown[topic] - values if topic in LOWER_IS_STRICTER else values - self.shown[topic]
        self.add_values(topic, values, only(excess > slack + NOISE, excess), question, *per)

    def add_values(
        self, topic: Topic, values: Floats, excess: Floats, question: Callable[[int], Question], *per: Any
    ) -> None:
        """Add a doubt for each group of rows that have an excess over the documented reading."""
        for rows in self.channels.groups(excess > NOISE, *per):
            worst = min(rows[excess[rows] == excess[rows].max()].tolist(), key=self.channels.identity)
            distinct = sorted({round(value, 6) for value in values[rows].tolist()})
            cause = Cause.of("value", topic=topic.name, value=values[worst], values=distinct)
            reading = Reading(cause, topic.phrase.format(_number(values[worst])))
            self.add(rows, question(worst), reading, values=StricterValues(topic, rows, values[rows]))

    def together(self, product: int, radios: list[str], question: Question) -> None:
        """Add a doubt, unless the product already sums these radios."""
        names, combinations = sorted(set(radios)), self.inputs.products[product].combinations
        if len(names) > 1 and not any(set(names) <= set(each.radios) for each in combinations):
            reading = Reading(Cause.of("together", radios=names), f"{listed(names)} transmitting together")
            rows = self.channels.rows_of(product)
            rows = rows[np.isin(self.channels.radio[rows], names)]
            self.doubts.append(Doubt(product, question, reading, rows, together=tuple(names)))

    def split(self, rows: Ints, transmitters: Objects, question: Question) -> None:
        """Add a doubt if the rows of one radio are of several transmitters."""
        if len(names := sorted(set(transmitters.tolist()))) > 1:
            reading = Reading(Cause.of("split", radios=names), f"{listed(names, most=4)} transmitting together")
            self.add(rows, question, reading, split=transmitters)
