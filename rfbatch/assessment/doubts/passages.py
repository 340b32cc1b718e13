"""These doubts come from the cells that feed no row. What such a cell mentions counts for the rows in its scope."""

from dataclasses import replace
from functools import cached_property, partial
from hashlib import sha256

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.combinations import radios_named
from rfbatch.assessment.doubts.doubt import UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.assessment.doubts.rule_sets import is_evaluated_for
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.assessment.doubts.together import AS_TWO_RADIOS, by_band, names_several_bands, split_into_legs
from rfbatch.assessment.doubts.values import (
    IN_DECIBELS,
    OWN_HEADING,
    TAKEN_AS,
    StrictestValues,
    column_for,
    equivalent_eirp_dbm,
    slack_of,
)
from rfbatch.assessment.doubts.weighing import RULED_OUT
from rfbatch.common.arrays import Floats, Ints
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import TOTAL_OF_COLUMNS, Passage, Shape
from rfbatch.terms.technologies import families
from rfbatch.terms.text import folded
from rfbatch.terms.together import names_several_legs, only_denies
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Mention, Topic
from rfbatch.terms.words import words_in

_TITLE_OF_COMBINATIONS = {"simultaneous", "transmission", "transmissions", "combinations", "table"}


def _correction(passage: Passage, cell: Unread, topic: Topic) -> str:
    if topic is Topic.SAR_DISTANCE:
        return "Give a SAR that was measured at the separation distance or closer."
    if passage.is_read:
        is_chains = topic is Topic.CHAINS
        return "Fill in Chains and Power basis." if is_chains else "Give the unit in the heading or with each value."
    move = "include it in" if topic in (Topic.ADDED, Topic.SAR_FACTOR) else "put it under"
    name = {Shape.COLUMN: "the heading", Shape.SHEET: "the sheet's name", Shape.TEXT: "the text"}[passage.shape]
    return (
        f"If it is input, {move} {quoted(column_for(topic, cell.mentions).heading)}. "
        f"If not, add {schema.INFO_MARK} to the end of {name}."
    )


def _question(passage: Passage, cell: Unread, topic: Topic, row: int | None = None) -> Question:
    place = passage.sheet.place(row if row in cell.rows else cell.rows[0], cell.column)
    if passage.is_read and cell.mentions[0].name == TOTAL_OF_COLUMNS:
        text = f"{passage.name} and the similar columns beside it add up to {cell.text}."
        correction = "Raise the tune-up power, or set Power basis to Per chain."
        return Question(passage.cause("total-of-columns", text=cell.text), (place, passage.place), text, correction)
    if passage.is_read and topic is Topic.CHAINS:
        count = int(cell.mentions[0].value)
        cause = passage.cause("twin-columns", count=count)
        text = f"{passage.name} is one of {count} similar columns, which may each belong to one chain."
    elif passage.is_read:
        cause = passage.cause("other-unit", unit=cell.unit_text, text=cell.text)
        text = f"{passage.name} contains {quoted(cell.unit_text)}, which may be the unit of {quoted(cell.text)}."
    elif passage.shape is Shape.COLUMN:
        cause = passage.cause("unread-column", text=cell.text)
        text = f"{passage.name} is not used, and it contains {quoted(cell.text)}."
    else:
        line = " ".join(cell.line) or cell.text
        cause, text = Cause.of("unread-text", text=line), f"{quoted(line)} is outside the tables, and is not used."
    places = (place, passage.place) if passage.shape is Shape.COLUMN else (place,)
    return Question(cause, places, text, _correction(passage, cell, topic), passage)


class _PassageReader:
    def __init__(self, finder: Finder, scopes: Scopes, passage: Passage) -> None:
        self.finder, self.scopes, self.passage, self.channels = finder, scopes, passage, finder.channels
        self.is_column = passage.shape is Shape.COLUMN
        self.strictest: dict[Topic, StrictestValues] = {}
        self.transmitters = np.full(len(self.channels), None)
        self.splitting = passage.cells[0]  # the cell that names the transmitters
        self.asked: set[object] = set()

    @cached_property
    def names_other_radio(self) -> bool:
        """Whether the passage speaks of a technology that no row has."""
        known = {family for name in {*self.channels.radio, *self.channels.mode} for family in families(name or "")}
        texts = {self.passage.sheet.name, *(cell.text for cell in self.passage.cells)}
        return any(family not in known for text in texts for family in families(text))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the passage's values, which does not depend on their order."""
        texts = sorted({cell.text for cell in self.passage.cells if cell.mentions})
        return sha256(str(texts).encode(errors="replace")).hexdigest()

    def products(self, rows: Ints) -> list[int]:
        return list(map(int, np.unique(self.channels.product[rows])))

    def is_new(self, *doubt: object) -> bool:
        count = len(self.asked)
        self.asked.add(doubt)
        return len(self.asked) > count

    def uncomputable(self, cell: Unread, topic: Topic, kind: str, content: str) -> None:
        if not self.is_new(self.scopes.key(self.passage, cell)):
            return
        text = f"{self.passage.name} is not used, and it contains {content}."
        question = _question(self.passage, cell, topic)._replace(cause=self.passage.cause(kind), text=text)
        reading = Reading(Cause.of("counted", fingerprint=self.fingerprint), "that included")
        for product in filter(self.is_new, self.products(self.scopes.of(self.passage, cell))):
            rows = self.channels.rows_of(product)
            self.finder.doubts.append(Doubt(product, question, reading, rows, result=UNCOMPUTABLE))

    def rule_set(self, cell: Unread, rules: str) -> None:
        inputs = self.finder.inputs
        for index in () if inputs.rules_overridden else self.products(self.scopes.of(self.passage, cell)):
            product = inputs.products[index]
            if is_evaluated_for(product, rules) or not self.is_new(index, rules):
                continue
            reading = Reading(Cause.of("rules", rules=rules), f"{rules} too", f"{listed(product.rules)} only")
            # The rows for that regulator alone are not among those of this product.
            result = UNCOMPUTABLE if product.is_regional and inputs.settings.has(schema.ONLY_UNDER) else None
            question, rows = _question(self.passage, cell, Topic.RULES), self.channels.rows_of(index)
            self.finder.doubts.append(Doubt(index, question, reading, rows, rules=(rules,), result=result))

    def together(self, cell: Unread, is_stated: bool) -> None:
        """Sum the radios that a line names, or a cell with its own row's; or all, if it says so and names none."""
        passage, texts = self.passage, cell.line or (cell.text,)
        words = set(words_in(folded(" ".join(texts))))
        if only_denies(" ".join(texts)) or (passage.table is schema.SIMULTANEOUS and self.is_column):
            return
        if is_stated and names_several_bands(" ".join((*texts, passage.heading.text))):
            own, self.splitting = self.scopes.of(passage, cell), cell
            self.transmitters[own] = by_band(self.finder, own)
        may_mean_all = is_stated and (self.is_column or not words <= _TITLE_OF_COMBINATIONS)
        rows = self.scopes.of(passage, cell) if self.is_column else self.scopes.everything()
        for index in self.products(rows):
            product = self.finder.inputs.products[index]
            named = radios_named(product, *texts)
            if self.is_column and named:
                named |= set(self.channels.radio[rows[self.channels.product[rows] == index]])
            radios = sorted(product.radios.values() if may_mean_all and len(named) < 2 else named)
            if self.is_new(index, *radios):
                self.finder.together(index, radios, _question(passage, cell, Topic.TOGETHER))

    def keep(self, topic: Topic, cell: int, rows: Ints, values: Floats, slack: float) -> None:
        if topic not in self.strictest:
            self.strictest[topic] = StrictestValues(topic, len(self.channels))
        self.strictest[topic].keep(cell, rows, values, slack)

    def values_for(self, mention: Mention, rows: Ints) -> Floats:
        """Return the mention's value for each row, and NaN where the row's own cells already account for it."""
        topic, powers, heading = mention.topic, self.finder.powers, self.passage.heading
        values = np.full(len(rows), mention.value, dtype=float)
        if topic is Topic.ADDED and "gain" in heading.words:  # the array gain is part of the directional gain
            array_db = powers.gain_dbi[rows] - self.channels.gain.db[rows]
            values[(array_db > 0) & (abs(values - array_db) <= ROUNDING_DB)] = np.nan
        elif topic is Topic.GAIN:  # the directional gain is a result
            values[abs(values - powers.gain_dbi[rows]) <= ROUNDING_DB] = np.nan
        elif topic is Topic.CHAINS and (mention.name or not self.is_column):
            # A product that has such chains on any row in the scope agrees with the text.
            chains, products = self.channels.chains[rows], self.channels.product[rows]
            agrees = np.isin(products, products[chains > 1 if mention.name else chains >= values])
            values[agrees & (self.finder.inputs.settings.filled(schema.CHAINS)[rows] | (chains > 1))] = np.nan
        elif topic is Topic.POWER and mention.name == TOTAL_OF_COLUMNS:  # without chains, the columns raise that doubt
            values = np.where(self.channels.chains[rows] > 1, values - powers.per_chain_db[rows], np.nan)
        elif topic in CONDUCTED_TOPICS and not heading.words.isdisjoint(("total", "combined", "sum")):
            values -= powers.per_chain_db[rows]
        return values

    def keep_implied(self, cell: int, mention: Mention, rows: Ints, values: Floats) -> None:
        """Keep what a value implies for another topic than its own."""
        channels = self.channels
        if (eirp_dbm := equivalent_eirp_dbm(channels, mention, rows)) is not None:
            self.keep(Topic.EIRP, cell, rows, eirp_dbm, ROUNDING_DB)
        elif mention.topic is Topic.POWER:  # a meter's reading, to which the test cable's loss was added
            is_reading = abs(values + channels.cable_loss_db[rows] - channels.measured.db[rows]) <= ROUNDING_DB
            self.keep(Topic.LOSS, cell, rows, np.where(is_reading, 0, np.nan), 0.0)

    def value(self, cell: int, mention: Mention, rows: Ints) -> None:
        topic, products = mention.topic, self.channels.product
        is_beside_channels = self.passage.heading.text and self.passage.table is schema.CHANNELS
        if topic in (Topic.LOW_FREQUENCY, Topic.HIGH_FREQUENCY) and not is_beside_channels:
            return
        values = self.values_for(mention, rows)
        slack = slack_of(mention)
        self.keep_implied(cell, mention, rows, values)
        if topic in IN_DECIBELS and not self.is_column:
            # A line that repeats a value of one of the product's rows is about that row.
            shown = self.finder.shown[Topic.MAXIMUM if topic in CONDUCTED_TOPICS else topic][rows]
            values[np.isin(products[rows], products[rows[abs(values - shown) <= slack + FLOAT_ERROR]])] = np.nan
        self.keep(topic, cell, rows, values, slack)

    def quantity(self, index: int, cell: Unread, mention: Mention) -> None:
        passage, topic = self.passage, mention.topic
        is_power_on_other_sheet = topic in POWER_TOPICS and cell.is_figure and passage.shape is Shape.SHEET
        if cell.is_unknown:
            if self.is_column and not passage.restates:
                self.uncomputable(cell, topic, "unread-error", "an error value or a formula without a result")
        elif is_power_on_other_sheet and (cell.is_listed or self.names_other_radio):
            self.uncomputable(cell, topic, "unread-powers", "powers, which may belong to further channels or radios")
        elif self.is_column or self.is_new(mention, self.scopes.key(passage, cell)):
            self.value(index, mention, self.scopes.of(passage, cell))

    def read_cell(self, index: int, cell: Unread) -> None:
        may_list_radios = not self.is_column and "+" in cell.text
        if may_list_radios or any(mention.topic is Topic.TOGETHER for mention in cell.mentions):
            self.together(cell, is_stated=Mention(Topic.TOGETHER) in cell.mentions)
        for mention in cell.mentions:
            if mention.topic in self.finder.shown or mention.topic in POWER_TOPICS:
                self.quantity(index, cell, mention)
            elif mention.topic is Topic.RULES:
                self.rule_set(cell, mention.name)
            elif mention.topic is Topic.RADIO:
                self.transmitters[self.scopes.of(self.passage, cell)] = mention.name

    def ask(self, topic: Topic, row: int) -> Question:
        passage, levels = self.passage, self.finder.inputs.settings.levels
        number = levels[passage.table].index[row] if passage.table in LEVELS else None
        return _question(passage, passage.cells[self.strictest[topic].cells[row]], topic, number)

    def read(self) -> None:
        for index, cell in enumerate(self.passage.cells):
            self.read_cell(index, cell)
        for topic, strictest in self.strictest.items():
            self.finder.on_rows(topic, strictest.values, partial(self.ask, topic), slack=strictest.slacks)
        for rows in self.channels.groups(self.transmitters.astype(bool), self.channels.radio_code):
            question = _question(self.passage, self.splitting, Topic.RADIO)
            if Mention(Topic.TOGETHER) in self.splitting.mentions:
                question = question._replace(correction=AS_TWO_RADIOS)
            self.finder.split(rows, self.transmitters[rows], question)
        for cell in filter(lambda cell: names_several_legs(cell.text), self.passage.cells):
            question = _question(self.passage, cell, Topic.TOGETHER)
            split_into_legs(self.finder, self.scopes.of(self.passage, cell), cell.text, question)


def _ruled_out_as(cell: Unread, mention: Mention) -> str | None:
    return OWN_HEADING if cell.is_own_heading else mention.name if mention.name in TAKEN_AS else None


def _with_only(passage: Passage, name: str | None) -> Passage:
    """Return the passage with only its ruled-out mentions of one name, or with all that are not ruled out."""
    if not any(_ruled_out_as(cell, mention) for cell in passage.cells for mention in cell.mentions):
        return replace(passage, cells=[]) if name else passage
    cells = [
        replace(cell, mentions=tuple(mention for mention in cell.mentions if _ruled_out_as(cell, mention) == name))
        for cell in passage.cells
    ]
    return replace(passage, cells=[cell for cell in cells if cell.mentions or not name])


def _read(finder: Finder, scopes: Scopes, passage: Passage) -> list[Doubt]:
    """Return the doubts that a passage raises, without keeping them."""
    start = len(finder.doubts)
    if any(cell.mentions or "+" in cell.text or names_several_legs(cell.text) for cell in passage.cells):
        _PassageReader(finder, scopes, passage).read()
    found, finder.doubts[start:] = finder.doubts[start:], []
    return found


def find(finder: Finder, scopes: Scopes, passages: list[Passage]) -> None:
    for passage in (each for each in passages if not each.dismissed and each.shape is not Shape.LABEL):
        doubts = _read(finder, scopes, _with_only(passage, None))
        for name, meaning in TAKEN_AS.items():
            for doubt in _read(finder, scopes, _with_only(passage, name)):
                question = doubt.question._replace(correction=f"It was taken as {meaning}.")
                doubts.append(replace(doubt, question=question, values=None, result=RULED_OUT))
        finder.doubts += [replace(doubt, question=doubt.question._replace(passage=passage)) for doubt in doubts]
