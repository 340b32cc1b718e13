"""The finder compares other readings with the documented one, and keeps those that are stricter as doubts."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.assessment.powers import powers_of, signals
from rfbatch.checking.doubts.doubt import LOWER_IS_STRICTER, UNCOMPUTABLE, Doubt, Question, Reading, StricterValues
from rfbatch.checking.doubts.stricter import tolerance_included_db
from rfbatch.checking.quoting import in_unit
from rfbatch.checking.texts.scopes import Scopes
from rfbatch.common.arrays import Bools, Floats, Ints, Objects, run_starts, spread
from rfbatch.common.findings import Cause, Place
from rfbatch.common.wording import listed, plain
from rfbatch.reading.joining.channels import codes_of
from rfbatch.reading.joining.inputs import Inputs
from rfbatch.schema import Column, TableSchema
from rfbatch.terms.topics import CONDUCTED_TOPICS, Topic

FLOAT_ERROR = 1e-6
_LOWEST_SAR_LIMIT_W_KG = 1.6
# The documented reading has no value of its own to name for these.
_UNNAMED = (Topic.ADDED, Topic.SAR_FACTOR, Topic.SAR_1G, Topic.SAR_10G, Topic.POOR_GAIN)


def _number(value: float) -> str:
    return plain(round(float(value), 2 if abs(value) >= 1 else 4))


def _only(where: Bools, value: Floats | float = 0.0) -> Floats:
    return np.where(where, value, np.nan)


class Finder:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.channels, self.powers = inputs, inputs.channels, powers_of(inputs.channels)
        self.scopes, self.has_basis = Scopes(inputs), inputs.settings.filled(schema.POWER_BASIS)
        self.is_conducted, self.is_radiated = self.powers.is_conducted, ~np.isnan(self.powers.highest_radiated_dbm)
        self.doubts: list[Doubt] = []

    @cached_property
    def product_owners(self) -> Ints:
        """A number for each row that is equal in all variants of its product."""
        return pd.factorize(self.scopes.product_names)[0]

    @cached_property
    def radio_owners(self) -> Ints:
        return codes_of(self.product_owners, self.channels.radio)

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
            return _only(channels.near, np.nan_to_num(given_w_kg * powers.sar_scale, nan=_LOWEST_SAR_LIMIT_W_KG))

        return {
            Topic.MAXIMUM: powers.tune_up_dbm - powers.per_chain_db,
            Topic.EIRP: spread(np.fmax.reduceat(eirp_dbm, starts), starts, len(channels)),
            Topic.GAIN: np.where(powers.gain_assumed, _only(self.is_conducted), channels.gain.db),
            Topic.POOR_GAIN: _only(powers.gain_assumed),
            Topic.TOLERANCE: tolerance_included_db(channels, powers),
            Topic.ADDED: np.zeros(len(channels)),
            Topic.LOSS: _only(self.is_conducted, channels.cable_loss_db),
            Topic.DUTY: channels.duty_percent,
            Topic.DISTANCE: channels.distance_cm,
            Topic.MEASURED_AT: _only(~np.isnan(channels.field_dbuv_m), channels.measured_at_m),
            Topic.LOW_FREQUENCY: channels.low_mhz,
            Topic.HIGH_FREQUENCY: channels.high_mhz,
            Topic.SAR_1G: sar(sar_w_kg),
            Topic.SAR_10G: sar(channels.sar_10g_w_kg),
            Topic.SAR_FACTOR: _only(~np.isnan(sar_w_kg), 1.0),
            Topic.SAR_DISTANCE: _only(is_measured, channels.distance_cm),
            Topic.REFLECTION: channels.reflection_factor,
            Topic.DENSITY: channels.measured_mw_cm2,
            Topic.E_FIELD: channels.measured_v_m,
            Topic.H_FIELD: channels.measured_a_m,
            Topic.CHAINS: _only(self.is_conducted | self.is_radiated, channels.chains),
            Topic.PER_CHAIN: _only((has_chains & ~channels.per_chain & ~is_list) | is_only_radiated),
            Topic.CORRELATED: _only((has_chains & (mimo == "Uncorrelated")) | (self.is_conducted & (mimo == "CDD"))),
            Topic.PORTABLE: _only(~channels.portable),
            Topic.GENERAL: _only(channels.occupational),
            Topic.BODY: _only(channels.extremity),
            Topic.IMPLANT: _only(~channels.implant),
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

    def _as_maximum(self, topic: Topic, values: Floats, slack: Floats | float) -> tuple[Topic, Floats]:
        """Return a power or a target as the maximum power that it implies, and any other topic as it is."""
        if topic is Topic.POWER:  # like a measured power, it is in order up to the tune-up power
            excess = values - self.shown[Topic.MAXIMUM]
            excess = np.where(np.isnan(self.powers.declared_dbm), abs(excess), excess)
            values = np.where(excess <= slack + FLOAT_ERROR, np.nan, values)
        if topic in (Topic.POWER, Topic.TARGET):
            return Topic.MAXIMUM, values + np.nan_to_num(self.channels.tolerance_db)
        return topic, values

    def highest_of_radio(self, values: Floats) -> Floats:
        return pd.Series(values).groupby(self.channels.radio_code).transform("max").to_numpy()

    def place_on(self, level: TableSchema, column: Column, row: int) -> Place:
        """Return a row's cell on one sheet, whether or not that gives its value."""
        return self.inputs.tables[level].place(column, int(self.inputs.settings.levels[level].index[row]))

    def question(self, column: Column, row: int, cause: Cause, text: str, correction: str) -> Question:
        """Return a question at the cell that gives a row its value in a column."""
        return Question(cause, (self.inputs.place(column, self.channels, row),), text, correction)

    def add(self, rows: Ints, question: Question, reading: Reading, **stricter: Any) -> None:
        """Add a doubt for the product of the first row. `stricter` are the fields of Doubt that give its reading."""
        self.doubts.append(Doubt(int(self.channels.product[rows[0]]), question, reading, rows, **stricter))

    def unknown(self, products: Ints | list[int], question: Question, reading: Reading) -> None:
        """Add a doubt whose reading cannot be computed, once for each of the products."""
        for index in np.unique(products).tolist():
            self.doubts.append(Doubt(index, question, reading, self.channels.rows_of(index), result=UNCOMPUTABLE))

    def on_rows(
        self,
        topic: Topic,
        values: Floats,
        ask: Callable[[int], Question],
        *per: NDArray[Any],
        slack: Floats | float = 0.0,
        shown: Floats | None = None,
    ) -> None:
        """Add a doubt for each product, and each value of `per`, whose rows `values` make stricter. NaN is no value.

        `shown` replaces the values of the documented reading.
        """
        if np.isnan(values).all():
            return
        topic, values = self._as_maximum(topic, values, slack)
        channels = self.channels
        shown = self.shown[topic] if shown is None else shown
        excess = shown - values if topic in LOWER_IS_STRICTER else values - shown
        for rows in channels.groups(excess > slack + FLOAT_ERROR, *per):
            worst = min(rows[excess[rows] == excess[rows].max()].tolist(), key=channels.identity)
            distinct = sorted({round(value, 6) for value in values[rows].tolist()})
            cause = Cause.of("value", topic=topic.name, value=values[worst], values=distinct)
            reading = Reading(cause, topic.phrase.format(_number(values[worst])))
            self.add(rows, ask(worst), reading, values=StricterValues(topic, rows, values[rows]))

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
