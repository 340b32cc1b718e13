"""Compares what texts state with the values of their rows. A text that is stricter gives a doubt.

A cell of an extra column is about its own row. Any other text may be about many rows, and agrees if one of them is as
strict as it says: "up to 23 dBm" is true of a radio whose channels have 17 to 23 dBm.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import signals
from rfbatch.checking.doubts.combinations import find_in_words
from rfbatch.checking.doubts.finder import LOWER_IS_STRICTER, Doubt, Finder, Reading, is_among
from rfbatch.checking.doubts.products import add_named_rules
from rfbatch.checking.doubts.questions import Question, question_on
from rfbatch.checking.quoting import NOISE
from rfbatch.checking.texts.cells import OF_RADIOS, TextCell, TextGroup, fingerprint
from rfbatch.checking.texts.columns import TOTAL_OF_COLUMNS
from rfbatch.checking.texts.scanner import DBD, DIRECTIONAL, ERP, POWER_CLASS, SOME, WORN
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, to_db
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.terms.bands import wifi_band_at
from rfbatch.terms.chains import says_one_chain
from rfbatch.terms.quantities import WATTS
from rfbatch.terms.technologies import CELLULAR_FAMILY, families, has_one_chain
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Statement, Topic

_OF_CHAINS = (Topic.CHAINS, Topic.PER_CHAIN, Topic.CORRELATED)
_FREE_SPACE_OHM = 377
_TO_MW_CM2: dict[Topic, Callable[[float], float]] = {
    Topic.DENSITY: lambda mw_cm2: mw_cm2,
    Topic.E_FIELD: lambda v_m: v_m**2 / _FREE_SPACE_OHM / 10,
    Topic.H_FIELD: lambda a_m: a_m**2 * _FREE_SPACE_OHM / 10,
}


def _slack_of(statement: Statement) -> float:
    """Return by how much a level in decibels may differ from a cell through rounding alone."""
    is_level = statement.topic in (*POWER_TOPICS, Topic.GAIN)
    return min(statement.slack, 0.25) + ROUNDING_DB if is_level and statement.slack < 0.5 else 0.0


def _radios_on_channel(finder: Finder, row: int) -> int:
    """Return how many summed radios have the row's mode and frequency. Each may be one chain of a MIMO radio."""
    channels, product = finder.channels, int(finder.channels.product[row])
    rows = channels.rows_of(product)
    is_alike = (channels.low_mhz[rows] == channels.low_mhz[row]) & (channels.mode[rows] == channels.mode[row])
    sums = (set(each.radios) for each in finder.inputs.products[product].combinations)
    return max((len(own & {*channels.radio[rows[is_alike]]}) for own in sums if channels.radio[row] in own), default=1)


def _agrees_on_chains(finder: Finder, statement: Statement, rows: Ints) -> Bools:
    channels = finder.channels
    chains, is_per_chain = channels.chains[rows], channels.per_chain[rows]
    mimo = signals(chains, channels.mimo[rows])
    # Where both the gain and the power are those of all chains, their number does not matter.
    is_of_all = (mimo == "Included") & finder.has_basis[rows] & ~is_per_chain
    if statement.topic is Topic.CORRELATED:
        return np.asarray(((chains > 1) & np.isin(mimo, ("Correlated", "Included", statement.name))) | is_of_all)
    if statement.topic is Topic.PER_CHAIN:  # it is not shown for a row that lists each chain
        return np.asarray((chains > 1) & (is_per_chain | np.isnan(finder.shown[Topic.PER_CHAIN][rows])))
    least = 2 if statement.name == SOME else statement.value
    if (agrees := (chains >= least) | is_of_all).any():
        return np.asarray(agrees)
    return np.asarray(chains * [_radios_on_channel(finder, row) for row in rows.tolist()] >= least)


def _is_explained(finder: Finder, statement: Statement, rows: Ints) -> Bools:
    """Return the rows that already account for a statement, although no cell of theirs has its value."""
    topic, channels, powers = statement.topic, finder.channels, finder.powers
    if topic in _OF_CHAINS:
        return _agrees_on_chains(finder, statement, rows)
    if topic is Topic.PORTABLE:
        return channels.distance_cm[rows] < FAR_FROM_CM if statement.name == WORN else channels.near[rows]
    if topic in (Topic.BODY, Topic.GENERAL, Topic.IMPLANT):
        return np.isnan(finder.shown[topic][rows])
    if topic in (Topic.GAIN, Topic.ADDED):  # it may be the directional gain, or the part of it that the array adds
        ours_db = powers.gain_dbi[rows] - (topic is Topic.ADDED) * channels.gain.db[rows]
        return np.asarray(abs(statement.value - ours_db) <= ROUNDING_DB + min(statement.slack, 0.05))
    return np.zeros(len(rows), dtype=bool)


def _is_as_strict(finder: Finder, statement: Statement, values: Floats, rows: Ints) -> Bools:
    """Return the rows whose own value is at least as strict as `values`."""
    topic, slack = statement.topic, _slack_of(statement) + NOISE
    if topic in CONDUCTED_TOPICS:  # beside a radiated value alone, it may be that value
        radiated_dbm = np.where(finder.is_conducted[rows], np.nan, finder.shown[Topic.EIRP][rows])
        return values <= np.fmax(finder.shown[Topic.MAXIMUM][rows], radiated_dbm) + slack
    if topic in _OF_CHAINS or topic.column.kind is schema.Kind.CHOICE:
        return np.zeros(len(rows), dtype=bool)
    bound = finder.shown[topic][rows]
    return values >= bound - slack if topic in LOWER_IS_STRICTER else values <= bound + slack


class _Comparison:
    def __init__(self, finder: Finder, group: TextGroup, is_remark: bool) -> None:
        self.finder, self.group, self.channels = finder, group, finder.channels
        self.is_by_row = group.is_column and not is_remark
        # By topic, each row's strictest value so far, its rounding, and the index of the cell that gives it.
        self.strictest: dict[Topic, Floats] = defaultdict(lambda: np.full((3, len(self.channels)), np.nan))

    def keep(self, topic: Topic, cell: int, rows: Ints, values: Floats | float, slack: float = 0.0) -> None:
        (kept, slacks, cells), sign = self.strictest[topic], -1 if topic in LOWER_IS_STRICTER else 1
        values = np.zeros(len(rows)) + values
        is_stricter = ~np.isnan(values) & ~(sign * kept[rows] >= sign * values)
        rows = rows[is_stricter]
        kept[rows], slacks[rows], cells[rows] = values[is_stricter], slack, cell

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
        if statement.topic in _OF_CHAINS and not self.is_by_row:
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
        agrees = _is_explained(self.finder, statement, rows)
        if self.is_by_row and statement.unit in WATTS:
            agrees |= is_among(statement, self.finder.powers_mw[:, rows])
        if statement.topic is Topic.ADDED and not self.group.heading.words.isdisjoint(("duty", "correction")):
            powers = self.finder.powers  # it corrects the measured power, which may stay within the declared one
            agrees |= powers.declared_dbm[rows] >= powers.measured_dbm[rows] + values
        is_setting = statement.topic not in (*POWER_TOPICS, Topic.GAIN, *_OF_CHAINS)
        if (self.is_by_row and statement.name != SOME) or (self.group.kind == "text" and is_setting):
            return ~agrees
        agrees |= _is_as_strict(self.finder, statement, values, rows)
        is_of_radio = self.group.kind != "text" and self.group.table in OF_RADIOS
        owners = (self.finder.scopes.radios if is_of_radio else self.finder.scopes.products)[rows]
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
            if not (self.is_by_row and self.group.table is schema.POSITIONS):
                kept &= self.finder.is_ordinary(statement.topic)[rows]
            if statement.topic is Topic.CHAINS and self.group.kind == "label":
                kept &= ~self.finder.has_chain_doubt[rows]
            self.keep(statement.topic, index, rows[kept], values[kept], _slack_of(statement))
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
                add_named_rules(finder, rows, statement.name, question_on(group, cell, Topic.RULES))

    def question(self, topic: Topic, row: int) -> Question:
        group, levels = self.group, self.finder.inputs.settings.levels
        number = levels[group.table].index[row] if group.table in LEVELS else None
        if group.table is schema.POSITIONS:
            number = next(iter(self.channels.position_rows[row] or ()), None)
        cell = group.cells[int(self.strictest[topic][2, row])]
        stated = [each.topic for each in cell.statements if each.topic in (topic, *_TO_MW_CM2)]
        unit = next((each.unit for each in cell.statements if each.topic is topic), None)
        ours = self.finder.shown_words(topic, row, unit) if topic in stated else ""
        return question_on(group, cell, topic if ours or not stated else stated[0], number, ours)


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
        for topic, (values, slacks, cells) in comparison.strictest.items():
            per = () if comparison.is_by_row or group.kind == "text" else (cells,)
            finder.on_rows(topic, values, partial(comparison.question, topic), *per, slack=slacks)
        finder.doubts[start:] = _one_finding_per_name(finder.doubts[start:])
        find_in_words(finder, group)
