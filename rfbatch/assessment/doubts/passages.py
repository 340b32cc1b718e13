"""These doubts come from the cells that feed no row. What such a cell mentions counts for the rows in its scope."""

import re
from functools import cached_property, partial
from hashlib import sha256

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.combinations import radios_named
from rfbatch.assessment.doubts.doubt import LOWER_IS_STRICTER, UNCOMPUTABLE, Doubt, Question, Reading
from rfbatch.assessment.doubts.finder import FLOAT_ERROR, Finder
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.common.arrays import Floats, Ints, objects
from rfbatch.common.decibels import ROUNDING_DB, to_db
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.rules import RULE_SETS
from rfbatch.terms.bands import bands_of
from rfbatch.terms.technologies import families
from rfbatch.terms.text import folded
from rfbatch.terms.together import only_denies
from rfbatch.terms.topics import CONDUCTED_TOPICS, POWER_TOPICS, Mention, Topic
from rfbatch.terms.words import words_in

_IN_DECIBELS = (*POWER_TOPICS, Topic.GAIN)
_SEVERAL_BANDS = re.compile(r"\bbands\b|(?:dual|tri|multi)[ -]?band|\d ?g(?:hz)?\b.*\d ?g(?:hz)?\b|2\.4.*5 ?ghz")
_TITLE_OF_COMBINATIONS = {"simultaneous", "transmission", "transmissions", "combinations", "table"}


def _correction(passage: Passage, topic: Topic) -> str:
    if passage.is_read:
        is_chains = topic is Topic.CHAINS
        return "Fill in Chains and Power basis." if is_chains else "Give the unit in the heading or with each value."
    move = "include it in" if topic in (Topic.ADDED, Topic.SAR_FACTOR) else "put it under"
    name = {Shape.COLUMN: "the heading", Shape.SHEET: "the sheet's name", Shape.TEXT: "the text"}[passage.shape]
    return (
        f"If it is input, {move} {quoted(topic.column.heading)}. If not, add {schema.INFO_MARK} to the end of {name}."
    )


def _question(passage: Passage, cell: Unread, topic: Topic, row: int | None = None) -> Question:
    place = passage.sheet.place(row if row in cell.rows else cell.rows[0], cell.column)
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
    return Question(cause, places, text, _correction(passage, topic), passage)


class _StrictestValues:
    """For one topic, each row's strictest value so far, with its rounding and the index of the cell that gives it."""

    def __init__(self, topic: Topic, count: int) -> None:
        self._lower_is_stricter = topic in LOWER_IS_STRICTER
        self.values, self.slacks, self.cells = np.full(count, np.nan), np.zeros(count), np.zeros(count, dtype=int)

    def keep(self, cell: int, rows: Ints, values: Floats, slack: float) -> None:
        is_covered = self.values[rows] <= values if self._lower_is_stricter else self.values[rows] >= values
        is_stricter = ~np.isnan(values) & ~is_covered
        rows = rows[is_stricter]
        self.values[rows], self.slacks[rows], self.cells[rows] = values[is_stricter], slack, cell


class _PassageReader:
    def __init__(self, finder: Finder, scopes: Scopes, passage: Passage) -> None:
        self.finder, self.scopes, self.passage, self.channels = finder, scopes, passage, finder.channels
        self.is_column = passage.shape is Shape.COLUMN
        self.strictest: dict[Topic, _StrictestValues] = {}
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
            is_evaluated = RULE_SETS[rules].regulator in {RULE_SETS[id].regulator for id in product.all_rules}
            if is_evaluated or not self.is_new(index, rules):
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
        if is_stated and _SEVERAL_BANDS.search(" ".join((*texts, passage.heading.text)).lower()):
            own, self.splitting = self.scopes.of(passage, cell), cell
            self.transmitters[own] = objects([f"{plain(mhz)} MHz" for mhz in bands_of(self.channels.low_mhz[own])])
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
            self.strictest[topic] = _StrictestValues(topic, len(self.channels))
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
            values[self.finder.inputs.settings.filled(schema.CHAINS)[rows] | (self.channels.chains[rows] > 1)] = np.nan
        elif topic in CONDUCTED_TOPICS and not heading.words.isdisjoint(("total", "combined", "sum")):
            values -= powers.per_chain_db[rows]
        return values

    def keep_implied(self, cell: int, mention: Mention, rows: Ints, values: Floats) -> None:
        """Keep what a value implies for another topic than its own."""
        channels = self.channels
        if mention.topic is Topic.DENSITY:  # where none was measured, the EIRP that would give it
            on_air = 4 * np.pi * channels.distance_cm[rows] ** 2 * 100 / channels.duty_percent[rows]
            eirp_dbm = to_db((mention.value - mention.slack) * on_air)
            eirp_dbm[~np.isnan(channels.measured_mw_cm2[rows])] = np.nan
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
        slack = min(mention.slack, 0.25) + ROUNDING_DB if topic in _IN_DECIBELS and mention.slack < 0.5 else 0.0
        self.keep_implied(cell, mention, rows, values)
        if topic in _IN_DECIBELS and not self.is_column:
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
            self.finder.split(rows, self.transmitters[rows], _question(self.passage, self.splitting, Topic.RADIO))


def find(finder: Finder, passages: list[Passage]) -> None:
    scopes = Scopes(finder)
    for passage in passages:
        if any(cell.mentions or "+" in cell.text for cell in passage.cells) and not passage.dismissed:
            _PassageReader(finder, scopes, passage).read()
