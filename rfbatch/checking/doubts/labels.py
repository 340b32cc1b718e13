"""Compares what texts state with the values of their rows. A text that is stricter gives a doubt.

A cell of an extra column is about its own row. Any other text may be about many rows, and agrees if one of them is as
strict as it says: "up to 23 dBm" is true of a radio whose channels have 17 to 23 dBm.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts import rule_sets, together
from rfbatch.checking.doubts.agreement import OF_CHAINS, all_powers_mw, is_among, is_as_strict, is_explained, slack_of
from rfbatch.checking.doubts.doubt import LOWER_IS_STRICTER, Doubt, Question, Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.checking.doubts.questions import question_on
from rfbatch.checking.texts.cells import TextCell, TextGroup, fingerprint
from rfbatch.checking.texts.columns import TOTAL_OF_COLUMNS
from rfbatch.checking.texts.scanner import DBD, DIRECTIONAL, ERP, POWER_CLASS, SOME, WORN
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, to_db
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.terms.bands import wifi_band_at
from rfbatch.terms.chains import says_one_chain
from rfbatch.terms.quantities import WATTS
from rfbatch.terms.technologies import CELLULAR_FAMILY, families, has_one_chain
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Statement, Topic

_FREE_SPACE_OHM = 377
_TO_MW_CM2: dict[Topic, Callable[[float], float]] = {
    Topic.DENSITY: lambda mw_cm2: mw_cm2,
    Topic.E_FIELD: lambda v_m: v_m**2 / _FREE_SPACE_OHM / 10,
    Topic.H_FIELD: lambda a_m: a_m**2 * _FREE_SPACE_OHM / 10,
}


class _Strictest(NamedTuple):
    """For one topic, each row's strictest value so far, with its rounding and the index of the cell that gives it."""

    values: Floats
    slacks: Floats
    cells: Ints


class _Comparison:
    def __init__(self, finder: Finder, group: TextGroup, is_remark: bool) -> None:
        self.finder, self.group, self.channels = finder, group, finder.channels
        self.is_by_row = group.is_column and not is_remark
        self.strictest: dict[Topic, _Strictest] = {}

    @cached_property
    def powers_mw(self) -> Floats:
        return all_powers_mw(self.channels, self.finder.powers)

    def keep(self, topic: Topic, cell: int, rows: Ints, values: Floats | float, slack: float = 0.0) -> None:
        count, sign = len(self.channels), -1 if topic in LOWER_IS_STRICTER else 1
        if topic not in self.strictest:
            self.strictest[topic] = _Strictest(np.full(count, np.nan), np.zeros(count), np.zeros(count, dtype=int))
        kept, values = self.strictest[topic], np.zeros(len(rows)) + values
        is_stricter = ~np.isnan(values) & ~(sign * kept.values[rows] >= sign * values)
        rows = rows[is_stricter]
        kept.values[rows], kept.slacks[rows], kept.cells[rows] = values[is_stricter], slack, cell

    def may_concern(self, statement: Statement, rows: Ints) -> Bools:
        """Return the rows of which a statement can be true. A SISO mode has no further chains."""
        channels, settings = self.channels, self.finder.inputs.settings
        names = zip(channels.radio[rows], channels.mode[rows], strict=True)
        if statement.name == POWER_CLASS:
            named = ({*families(f"{radio} {mode or ''}")} for radio, mode in names)
            by_frequency = (set() if wifi_band_at(mhz) else {CELLULAR_FAMILY} for mhz in channels.low_mhz[rows])
            is_cellular = [(own or other) == {CELLULAR_FAMILY} for own, other in zip(named, by_frequency, strict=True)]
            is_model = self.group.heading.column is schema.ANTENNA
            return np.array([each and not is_model for each in is_cellular], dtype=bool)
        if statement.topic in OF_CHAINS and not self.is_by_row:
            is_single = [says_one_chain(mode or "") or has_one_chain(f"{radio} {mode or ''}") for radio, mode in names]
            return ~np.array(is_single, dtype=bool)
        if statement.name == ERP:
            return settings.headed(schema.EIRP, lambda heading: not heading.is_erp)[rows]
        if statement.name == DBD:
            return settings.headed(schema.GAIN, lambda heading: heading.unit != "dbd")[rows]
        return channels.chains[rows] > 1 if statement.name == TOTAL_OF_COLUMNS else np.ones(len(rows), dtype=bool)

    def values(self, cell: TextCell, statement: Statement, rows: Ints) -> Floats:
        """Return a stated value as each row would have it typed: for one antenna, and by the row's Power basis."""
        powers, gain_dbi = self.finder.powers, self.channels.gain.db[rows]
        if statement.name == DBD:
            return gain_dbi + DIPOLE_GAIN_DBI
        if statement.name == DIRECTIONAL:
            return statement.value - np.nan_to_num(powers.gain_dbi[rows] - gain_dbi)
        is_total = Statement(Topic.PER_CHAIN) not in cell.statements
        if self.is_by_row and not statement.name:
            is_total = not self.group.heading.words.isdisjoint(("total", "combined", "sum"))
        return statement.value - (is_total and statement.topic in CONDUCTED_TOPICS) * powers.per_chain_db[rows]

    def disagrees(self, statement: Statement, values: Floats, rows: Ints) -> Bools:
        agrees = is_explained(self.finder, statement, rows)
        if self.is_by_row and statement.unit in WATTS:
            agrees |= is_among(statement, self.powers_mw[:, rows])
        if statement.topic is Topic.ADDED and not self.group.heading.words.isdisjoint(("duty", "correction")):
            powers = self.finder.powers  # it corrects the measured power, which may stay within the declared one
            agrees |= powers.declared_dbm[rows] >= powers.measured_dbm[rows] + values
        is_setting = statement.topic not in (*POWER_TOPICS, Topic.GAIN, *OF_CHAINS)
        if (self.is_by_row and statement.name != SOME) or (self.group.kind == "text" and is_setting):
            return ~agrees
        agrees |= is_as_strict(self.finder, statement, values, rows)
        is_of_radio = self.group.kind != "text" and self.group.table in (schema.RADIOS, schema.CHANNELS)
        owners = (self.finder.radio_owners if is_of_radio else self.finder.product_owners)[rows]
        return ~agrees if agrees.all() else ~np.isin(owners, owners[agrees])

    def keep_implied(self, cell: int, statement: Statement, rows: Ints, values: Floats) -> None:
        """Keep what a statement implies for another topic than its own."""
        channels, topic = self.channels, statement.topic
        if topic is Topic.PORTABLE and (statement.name == WORN or self.group.kind == "label"):
            self.keep(Topic.DISTANCE, cell, rows, schema.PORTABLE_DISTANCE_CM)
        elif topic in _TO_MW_CM2:  # a row without such a measurement needs the EIRP that would give it
            on_air_cm2 = 4 * np.pi * channels.distance_cm[rows] ** 2 * 100 / channels.duty_percent[rows]
            eirp_dbm = to_db(_TO_MW_CM2[topic](statement.value - statement.slack) * on_air_cm2)
            is_unmeasured = np.isnan(self.finder.shown[topic][rows])
            self.keep(Topic.EIRP, cell, rows[is_unmeasured], eirp_dbm[is_unmeasured], ROUNDING_DB)
        elif topic is Topic.POWER and self.is_by_row:  # a meter's reading, to which the test cable's loss was added
            is_reading = abs(values + channels.cable_loss_db[rows] - channels.measured.db[rows]) <= ROUNDING_DB
            self.keep(Topic.LOSS, cell, rows[is_reading], 0.0)

    def compare(self, index: int, cell: TextCell, statement: Statement, rows: Ints) -> None:
        is_frequency = statement.topic in (Topic.LOW_FREQUENCY, Topic.HIGH_FREQUENCY)
        if is_frequency and not (self.is_by_row and self.group.table is schema.CHANNELS):
            return  # a name such as "5 GHz" is no frequency of its row
        values = self.values(cell, statement, rows)
        if (kept := self.disagrees(statement, values, rows)).any():
            kept &= self.may_concern(statement, rows)
            if statement.topic is Topic.CHAINS and self.group.kind == "label":
                kept &= ~self.finder.has_chain_doubt[rows]
            self.keep(statement.topic, index, rows[kept], values[kept], slack_of(statement))
            self.keep_implied(index, statement, rows[kept], values[kept])

    def read(self, index: int, cell: TextCell) -> None:
        finder, group, rows = self.finder, self.group, self.finder.scopes.of(self.group, cell)
        of_values = [each for each in cell.statements if each.topic in finder.shown or each.topic in POWER_TOPICS]
        if not cell.is_unknown:
            for statement in of_values:
                self.compare(index, cell, statement, rows)
        elif of_values and group.is_column and not group.restates:
            reading = Reading(Cause.of("counted", fingerprint=fingerprint(group.cells)), "that value")
            finder.unknown(self.channels.product[rows], question_on(group, cell, cell.statements[0].topic), reading)
        for statement in cell.statements if group.kind != "label" else ():
            if statement.topic is Topic.RULES:
                rule_sets.add_named(finder, rows, statement.name, question_on(group, cell, Topic.RULES))

    def add_doubts(self) -> None:
        group, levels = self.group, self.finder.inputs.settings.levels

        def ask(topic: Topic, row: int) -> Question:
            number = levels[group.table].index[row] if group.table in LEVELS else None
            cell = group.cells[self.strictest[topic].cells[row]]
            stated = [each.topic for each in cell.statements if each.topic in (topic, *_TO_MW_CM2)]
            unit = next((each.unit for each in cell.statements if each.topic is topic), None)
            ours = self.finder.shown_words(topic, row, unit) if topic in stated else ""
            return question_on(group, cell, topic if ours or not stated else stated[0], number, ours)

        for topic, strictest in self.strictest.items():
            per = () if self.is_by_row or group.kind == "text" else (strictest.cells,)
            self.finder.on_rows(topic, strictest.values, partial(ask, topic), *per, slack=strictest.slacks)


def _one_finding_per_name(doubts: list[Doubt]) -> Iterator[Doubt]:
    """Give the doubts of one name the same words and cause, so that they become one finding with one key."""
    by_text = defaultdict(list)
    for doubt in doubts:
        if doubt.question.cause.kind == "stricter-words":
            by_text[doubt.product, doubt.question.cause.facts["text"]].append(doubt)
        else:
            yield doubt
    for own in by_text.values():
        cause = Cause.of("values", topics=sorted(each.reading.cause.facts["topic"] for each in own))
        reading = Reading(cause, listed(each.reading.words for each in own))
        rows = np.unique(np.concatenate([doubt.rows for doubt in own]))
        yield from (replace(doubt, question=own[0].question, reading=reading, rows=rows) for doubt in own)


def find(finder: Finder, groups: list[TextGroup], are_remarks: bool = False) -> None:
    for group in groups:
        start, comparison = len(finder.doubts), _Comparison(finder, group, are_remarks)
        for index, cell in enumerate(group.cells):
            if cell.statements:
                comparison.read(index, cell)
        comparison.add_doubts()
        finder.doubts[start:] = _one_finding_per_name(finder.doubts[start:])
        together.find(finder, group)
