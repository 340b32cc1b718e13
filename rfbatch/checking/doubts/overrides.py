"""These doubts concern a cell that overrides a stricter one, where the template does not offer that."""

from itertools import combinations

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question, Reading, StricterValues
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.decibels import ROUNDING_DB, from_db
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.ownership import names_several
from rfbatch.reading.joining.settings import INHERITED_LEVELS, LEVELS
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.schema import CHANNELS, RADIOS, Column, TableSchema
from rfbatch.terms.topics import Topic

_TOPICS = {
    schema.DISTANCE: Topic.DISTANCE, schema.GAIN: Topic.GAIN, schema.CABLE_LOSS: Topic.LOSS, schema.DUTY: Topic.DUTY,
    schema.CHAINS: Topic.CHAINS, schema.MIMO: Topic.CORRELATED, schema.POWER_BASIS: Topic.PER_CHAIN,
    schema.TOLERANCE: Topic.TOLERANCE, schema.SAR_1G: Topic.SAR_1G, schema.SAR_10G: Topic.SAR_10G,
    schema.MEASURED_DENSITY: Topic.DENSITY, schema.TARGET: Topic.TARGET, schema.MAX_TUNE_UP: Topic.MAXIMUM,
    schema.MEASURED: Topic.POWER, schema.EIRP: Topic.EIRP, schema.MEASURED_AT: Topic.MEASURED_AT,
    schema.FIELD_STRENGTH: Topic.ADDED, schema.REFLECTION: Topic.REFLECTION, schema.SAR_MEASURED_AT: Topic.SAR_FACTOR,
    schema.MEASURED_E: Topic.E_FIELD, schema.MEASURED_H: Topic.H_FIELD,
}  # fmt: skip
_CORRECT_EITHER = "Correct the channel's value, or clear the other one."
_STRICTER_CHOICES = {schema.MIMO: "Correlated", schema.POWER_BASIS: "Per chain"}


def sharing(finder: Finder, level: TableSchema) -> Ints:
    """Return how widely each row is shared: 2 among products, 1 among the uses of a product, and 0 not at all."""

    def several(column: Column, when_empty: bool) -> Bools:
        codes, cells = pd.factorize(finder.inputs.settings.values(column, [level]))
        return np.array([*map(names_several, cells), when_empty])[codes]

    of_module = finder.inputs.settings.filled(schema.MODULE, [level])
    is_shared = np.where(of_module, several(schema.PRODUCT, True), several(schema.PRODUCT, False))
    return np.where(is_shared, 2, several(schema.USE, True) & finder.channels.use.astype(bool))


def _values_on(finder: Finder, column: Column, level: TableSchema) -> Floats:
    settings = finder.inputs.settings
    if column in _STRICTER_CHOICES:
        return np.where(settings.values(column, [level]) == _STRICTER_CHOICES[column], 1.0, np.nan)
    if column is schema.SAR_MEASURED_AT:
        return from_db(settings.floats(column) - settings.floats(column, [level]))
    if column in (schema.SAR_1G, schema.SAR_10G):
        return settings.floats(column, [level]) * finder.powers.sar_scale
    return settings.floats(column, [level]) - (settings.floats(column) if column is schema.FIELD_STRENGTH else 0)


def _override(finder: Finder, column: Column, winner: TableSchema, loser: TableSchema) -> None:
    settings = finder.inputs.settings
    wins = settings.filled(column, [winner])
    if winner is RADIOS:
        wins &= ~settings.filled(column, [CHANNELS])
    # The template's own override is deliberate, but a higher measurement is never set aside.
    is_offered = column in (*winner.everyday, *winner.rare) and not (
        winner is CHANNELS and column in schema.MEASUREMENTS
    )
    is_deliberate = is_offered & (sharing(finder, winner) <= sharing(finder, loser))

    def ask(row: int) -> Question:
        here, there = (finder.place_on(level, column, row) for level in (winner, loser))
        text = f"This {column.name} overrides the stricter one in {there}."
        cause = Cause.of("override", column=column.name, sheet=there.sheet)
        return Question(cause, (here, there), text, "Clear the cell that is not correct.")

    values = np.where(wins, _values_on(finder, column, loser), np.nan)
    slack = ROUNDING_DB * (column is schema.GAIN)  # 3.16 is 5 dBi
    finder.on_rows(_TOPICS[column], np.where(is_deliberate, np.nan, values), ask, slack=slack)


def find(finder: Finder) -> None:
    tables = finder.inputs.tables
    for column in _TOPICS:
        for winner, loser in combinations([level for level in LEVELS if tables[level].has(column)], 2):
            _override(finder, column, winner, loser)


def find_replaced(finder: Finder) -> None:
    """Doubt a value on Radios or Products that every channel of its radio replaces with a lower one."""
    channels, settings = finder.channels, finder.inputs.settings
    for column in (*schema.MEASUREMENTS, *schema.POWERS):
        if not (settings.filled(column, INHERITED_LEVELS) & settings.filled(column, [CHANNELS])).any():
            continue
        inherited, highest = settings.floats(column, INHERITED_LEVELS), finder.highest_of_radio(settings.floats(column))
        topic = Topic.ADDED if column in schema.POWERS else _TOPICS[column]
        values = inherited - highest if column in schema.POWERS else inherited
        is_replaced = inherited > highest + FLOAT_ERROR
        for doubt in finder.doubts:  # an override of this column may have raised the same doubt
            cause = doubt.question.cause
            is_replaced[doubt.rows] &= not (cause.kind == "override" and cause.facts["column"] == column.name)
        for rows in channels.groups(is_replaced, channels.radio_code):
            first = min(rows[values[rows] == values[rows].max()].tolist(), key=channels.identity)
            radio, value = channels.radio[first], plain(round(float(values[first]), 4))
            text = f"Every channel of {quoted(radio)} has a lower {column.name} than Radios or Products gives."
            cause = Cause.of("replaced-value", radio=radio, column=column.name)
            question = finder.question(column, first, cause, text, _CORRECT_EITHER)
            reading = Reading(Cause.of("value", topic=topic.name, value=values[first]), topic.phrase.format(value))
            finder.add(rows, question, reading, values=StricterValues(topic, rows, values[rows]))
