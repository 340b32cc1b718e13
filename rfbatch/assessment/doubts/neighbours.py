"""An empty cell is never more lenient than its neighbours: people type a setting once, as they do a name.

Every column is either in `CARRIES`, which says what a neighbour's value would mean, or in `NEVER_LENIENT`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.carrying import RANKED, Carried, carried, own_or_carried
from rfbatch.assessment.doubts.doubt import ChainUse, Question
from rfbatch.assessment.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.assessment.standalone import standalone_rows
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.decibels import from_db
from rfbatch.common.findings import Cause
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, Column, Kind, TableSchema
from rfbatch.terms.chains import says_one_chain
from rfbatch.terms.technologies import has_one_chain
from rfbatch.terms.topics import Topic


class Gap(NamedTuple):
    """The empty cells of one column of one sheet."""

    finder: Finder
    column: Column
    level: TableSchema
    neighbour: Carried

    def only(self, where: Bools) -> Floats:
        return np.where(where, self.neighbour.values, np.nan)

    def is_choice(self, choice: str, where: Bools | bool = True) -> Floats:
        return np.where(where & (self.neighbour.values == RANKED[self.column].index(choice)), 1.0, np.nan)


def _as_typed(gap: Gap) -> Floats:
    return gap.neighbour.values


def _distance(gap: Gap) -> Floats:
    """A product that states that it is used far from people does not take the distance of one that is not."""
    channels, table = gap.finder.channels, gap.finder.inputs.tables[gap.level]
    portable_rows = [row for row, kind in table.values(schema.DEVICE_TYPE).items() if kind == "Portable"]
    is_far = channels.mobile | (channels.fixed & np.isin(gap.neighbour.source, portable_rows))
    return gap.only(~is_far | (gap.neighbour.values >= FAR_FROM_CM))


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
    return from_db(powers.tune_up_dbm - gap.neighbour.values) / powers.sar_scale


def _ratios(finder: Finder, channels: Channels, products: Bools) -> Floats:
    """Return the highest exposure ratio of each row of these products."""
    ratios = np.zeros(len(channels))
    if rows := standalone_rows(finder.inputs.products, channels, products):
        np.fmax.at(ratios, rows.input_row, rows.ratio)
    return ratios


def _measurement(gap: Gap) -> Floats:
    """A measurement replaces a calculation, so it is carried only where it gives the radio a higher ratio."""
    finder, channels, values = gap.finder, gap.finder.channels, gap.neighbour.values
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
    highest = pd.Series(_ratios(finder, channels, products)).groupby(channels.radio_code).transform("max").to_numpy()
    return np.where(_ratios(finder, copied, products) > highest + FLOAT_ERROR, values, np.nan)


class Carry(NamedTuple):
    column: Column
    topic: Topic
    meaning: Callable[[Gap], Floats] = _as_typed  # in the topic's unit, and NaN for a row that does not need it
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
    Carry(schema.DEVICE_TYPE, Topic.PORTABLE, lambda gap: gap.is_choice("Portable", ~gap.finder.channels.near)),
    Carry(schema.BODY_PART, Topic.IMPLANT, lambda gap: gap.is_choice("Implant")),
)
# These continue from the row above too, but are no value of a channel: see rule_sets.py and combinations.py.
CARRIED_ELSEWHERE = (schema.RULES, schema.MEMBERS)
NEVER_LENIENT = {
    "it continues from the row above": (schema.PRODUCT, schema.RADIO, schema.MODE),
    "the row then applies more widely": (schema.USE, schema.ONLY_UNDER, schema.ANTENNA, schema.BAND),
    "its default is the strictest value": (schema.POPULATION, schema.ANTENNA_SPACING),
    "the rules then choose a method that they allow": (schema.METHOD,),
    "each row must give its own, or is an error": (schema.FREQUENCY, schema.MEASURED, *schema.RADIATED_POWERS),
    "no exposure depends on it": (
        *(schema.CHANNEL, schema.COMBINATION, schema.FINDING, schema.REASON),
        *(column for column in schema.COLUMNS.values() if column.kind in (Kind.TEXT, Kind.REPORTED)),
    ),
}


def _asking(gap: Gap) -> Callable[[int], Question]:
    inputs, column = gap.finder.inputs, gap.column
    table, rows = inputs.tables[gap.level], inputs.settings.levels[gap.level].index

    product_rows = {(each.name, each.row) for each in inputs.products}

    def ask(row: int) -> Question:
        source_row, product = int(gap.neighbour.source[row]), inputs.products[gap.finder.channels.product[row]]
        empty, source = table.place(column, int(rows[row])), table.place(column, source_row)
        text = f"{column.name} is empty, but the value in {source} may apply to this row too."
        correction = f"Type {column.name} in each row where it is empty."
        is_of_other_use = gap.level is PRODUCTS and (product.name, source_row) in product_rows
        if column is schema.REFLECTION and is_of_other_use:  # stored keys hold this cause
            return Question(Cause("reflection-of-other-use"), (empty, source), text, correction)
        return Question(Cause.of("empty-cell", column=column.name), (empty, source), text, correction)

    return ask


def _choices(finder: Finder, column: Column) -> Objects:
    ranks = own_or_carried(finder.inputs, column)
    return objects([*RANKED[column], None]).take(np.nan_to_num(ranks, nan=-1).astype(int))


def _with_chain_use(finder: Finder, first: int) -> None:
    """Let the chains of the doubts from `first` on bring their MIMO and Power basis with them."""
    if len(finder.doubts) == first:
        return
    mimo, basis = _choices(finder, schema.MIMO), _choices(finder, schema.POWER_BASIS)
    for index, doubt in enumerate(finder.doubts[first:], first):
        reading = doubt.reading._replace(stricter=f"{doubt.reading.cause.facts['value']:.0f} chains")
        finder.doubts[index] = replace(doubt, reading=reading, chain_use=ChainUse(mimo[doubt.rows], basis[doubt.rows]))


def _carry_over(finder: Finder, carry: Carry, level: TableSchema) -> None:
    inputs, column = finder.inputs, carry.column
    gap = Gap(finder, column, level, carried(inputs, column, level, carry.lowest))
    if np.isnan(gap.neighbour.values).all():
        return
    values, first = carry.meaning(gap), len(finder.doubts)
    if column in schema.PRODUCT_WIDE:  # any row of the product may state it
        is_stated = np.array([column in product.settings for product in inputs.products])
        values = np.where(is_stated[finder.channels.product], np.nan, values)
    per = () if level is PRODUCTS else (finder.channels.radio_code,)
    shown = np.zeros(len(values)) if column in schema.MEASUREMENTS else None
    finder.on_rows(carry.topic, values, _asking(gap), *per, shown=shown)
    if column is schema.CHAINS:
        _with_chain_use(finder, first)


def find(finder: Finder) -> None:
    for carry in CARRIES:
        for level in (PRODUCTS,) if carry.column in schema.PRODUCT_WIDE else LEVELS:
            if finder.inputs.tables[level].has(carry.column):
                _carry_over(finder, carry, level)
