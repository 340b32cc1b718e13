"""An empty cell is never more lenient than its neighbours: people type a setting once, as they do a name.

Its neighbours are the other rows of its radio or, on Products, the other uses of its product.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import standalone_rows
from rfbatch.checking.doubts.carrying import RANKED, carried, own_or_carried
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.common.arrays import Bools, Floats, Ints, Objects, objects
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import Cause
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, Column, TableSchema
from rfbatch.terms.chains import says_one_chain
from rfbatch.terms.technologies import has_one_chain
from rfbatch.terms.topics import Topic


class Gap(NamedTuple):
    """The empty cells of one column of one sheet."""

    finder: Finder
    column: Column
    level: TableSchema
    values: Floats  # of each one's strictest neighbour, and NaN for the other rows
    source: Ints  # that neighbour's row on the sheet

    def only(self, where: Bools) -> Floats:
        return np.where(where, self.values, np.nan)

    def is_choice(self, choice: str, where: Bools | bool = True) -> Floats:
        return np.where(where & (self.values == RANKED[self.column].index(choice)), 1.0, np.nan)

    def ask(self, row: int) -> Question:
        finder, column, level, *_ = self
        source = finder.inputs.tables[level].place(column, int(self.source[row]))
        text = f"{column.name} is empty, but the value in {source} may apply here too."
        is_of_other_use = column is schema.REFLECTION and level is PRODUCTS
        cause = Cause("reflection-of-other-use") if is_of_other_use else Cause.of("empty-cell", column=column.name)
        return Question(cause, (finder.place_on(level, column, row), source), text, f"Type {column.name} in each row.")


def _distance(gap: Gap) -> Floats:
    """A Mobile device is not used closer than 20 cm."""
    return gap.only(~gap.finder.channels.mobile | (gap.values >= FAR_FROM_CM))


def _chains(gap: Gap) -> Floats:
    codes, modes = pd.factorize(gap.finder.channels.mode)
    is_single = np.array([*(says_one_chain(mode) or has_one_chain(mode) for mode in modes), False])[codes]
    return gap.only(~is_single | (gap.level is not CHANNELS))


def _declared_power(gap: Gap) -> Floats:
    return gap.only(np.isnan(gap.finder.powers.declared_dbm))


def _loss_before_radiated(gap: Gap) -> Floats:
    """Behind a radiated value, a cable loss means more conducted power, which counts near a person."""
    finder = gap.finder
    return gap.only(finder.channels.near & finder.is_radiated & ~finder.is_conducted) - finder.channels.cable_loss_db


def _sar_factor(gap: Gap) -> Floats:
    powers = gap.finder.powers
    return from_db(powers.tune_up_dbm - gap.values) / powers.sar_scale


def _ratios(finder: Finder, channels: Channels, products: Bools) -> Floats:
    """Return the highest exposure ratio of each row of these products."""
    ratios = np.zeros(len(channels))
    if rows := standalone_rows(finder.inputs.products, channels, products):
        np.fmax.at(ratios, rows.input_row, rows.ratio)
    return ratios


def _measurement(gap: Gap) -> Floats:
    """A measurement replaces a calculation, so it is carried only where it gives the radio a higher ratio."""
    finder, channels, values = gap.finder, gap.finder.channels, gap.values
    if gap.column in (schema.SAR_1G, schema.SAR_10G):
        measured_at_dbm = own_or_carried(finder.inputs, schema.SAR_MEASURED_AT)
        values = values * np.fmax(from_db(finder.powers.tune_up_dbm - measured_at_dbm), 1)
    own = getattr(channels, gap.column.key)
    copied = replace(
        channels,
        sar_measured_at_dbm=np.where(np.isnan(values), channels.sar_measured_at_dbm, np.nan),
        **{gap.column.key: np.where(np.isnan(values), own, values)},  # type: ignore[arg-type]
    )
    products = np.isin(np.arange(len(finder.inputs.products)), channels.product[~np.isnan(values)])
    products[channels.product[np.isnan(channels.low_mhz + channels.distance_cm)]] = False  # these have errors
    highest = finder.highest_of_radio(_ratios(finder, channels, products))
    return np.where(_ratios(finder, copied, products) > highest + FLOAT_ERROR, values, np.nan)


class Carry(NamedTuple):
    column: Column
    topic: Topic
    meaning: Callable[[Gap], Floats] = lambda gap: (
        gap.values
    )  # in the topic's unit, and NaN for a row that does not need it
    lowest: bool = False  # of several neighbours, the lowest is carried


CARRIES = (
    Carry(schema.CHAINS, Topic.CHAINS, _chains),
    Carry(schema.MIMO, Topic.CORRELATED, lambda gap: gap.is_choice("Correlated")),
    Carry(schema.POWER_BASIS, Topic.PER_CHAIN, lambda gap: gap.is_choice("Per chain", gap.finder.channels.chains > 1)),
    Carry(schema.TOLERANCE, Topic.TOLERANCE, lambda gap: gap.only(np.isnan(gap.finder.powers.max_tune_up_dbm))),
    Carry(schema.TARGET, Topic.TARGET, _declared_power),
    Carry(schema.MAX_TUNE_UP, Topic.MAXIMUM, _declared_power),
    Carry(schema.GAIN, Topic.GAIN),
    Carry(schema.CABLE_LOSS, Topic.LOSS, lowest=True),
    Carry(schema.CABLE_LOSS, Topic.ADDED, _loss_before_radiated),
    Carry(schema.DUTY, Topic.DUTY),
    Carry(schema.REFLECTION, Topic.REFLECTION),
    Carry(schema.DISTANCE, Topic.DISTANCE, _distance),
    Carry(schema.MEASURED_AT, Topic.MEASURED_AT),
    Carry(schema.SAR_MEASURED_AT, Topic.SAR_FACTOR, _sar_factor),
    Carry(schema.SAR_1G, Topic.SAR_1G, _measurement),
    Carry(schema.SAR_10G, Topic.SAR_10G, _measurement),
    Carry(schema.MEASURED_DENSITY, Topic.DENSITY, _measurement),
    Carry(schema.MEASURED_E, Topic.E_FIELD, _measurement),
    Carry(schema.MEASURED_H, Topic.H_FIELD, _measurement),
)


def _choices(finder: Finder, column: Column) -> Objects:
    ranks = own_or_carried(finder.inputs, column)
    return objects([*RANKED[column], None]).take(np.nan_to_num(ranks, nan=-1).astype(int))


def _carry_over(gap: Gap, carry: Carry) -> None:
    finder, first = gap.finder, len(gap.finder.doubts)
    per = () if gap.level is PRODUCTS else (finder.channels.radio_code,)
    shown = np.zeros(len(gap.values)) if gap.column in schema.MEASUREMENTS else None
    finder.on_rows(carry.topic, carry.meaning(gap), gap.ask, *per, shown=shown)
    if gap.column is schema.CHAINS and (added := finder.doubts[first:]):  # they bring their MIMO and Power basis
        mimo, basis = _choices(finder, schema.MIMO), _choices(finder, schema.POWER_BASIS)
        finder.doubts[first:] = [replace(doubt, chain_use=(mimo[doubt.rows], basis[doubt.rows])) for doubt in added]


def find(finder: Finder) -> None:
    for carry in CARRIES:
        for level in (level for level in LEVELS if finder.inputs.tables[level].has(carry.column)):
            gap = Gap(finder, carry.column, level, *carried(finder.inputs, carry.column, level, carry.lowest))
            if not np.isnan(gap.values).all():
                _carry_over(gap, carry)
