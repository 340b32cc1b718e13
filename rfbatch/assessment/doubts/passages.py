"""Doubts from the cells that feed no row: whatever they mention counts, for the rows that they may be about."""

import re
from functools import cached_property
from hashlib import sha256

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import LOWER_IS_STRICTER, UNCOMPUTABLE, Doubt, Finder, Question
from rfbatch.assessment.doubts.radios import bands_of
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.common.arrays import Floats, Ints, objects
from rfbatch.common.decibels import to_db
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.tables.headings import words_in
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.reading.unread.topics import POWER_TOPICS, Mention, Topic
from rfbatch.rules import RULE_SETS
from rfbatch.terms import vocabulary
from rfbatch.terms.channel_plans import families
from rfbatch.terms.text import folded, loose_key, names_in

_ROUNDING_DB = 0.06
_IN_DECIBELS = (*POWER_TOPICS, Topic.GAIN)
_SEVERAL_BANDS = re.compile(r"\bbands\b|(?:dual|tri|multi)[ -]?band|\d ?g(?:hz)?\b.*\d ?g(?:hz)?\b|2\.4.*5 ?ghz")


def _question(passage: Passage, cell: Unread, topic: Topic, row: int | None = None) -> Question:
    place = passage.sheet.place(row if row in cell.rows else cell.rows[0], cell.column)
    mark, is_part = schema.INFO_MARK, topic in (Topic.ADDED, Topic.SAR_FACTOR)
    move = f"{'include it in' if is_part else 'put it under'} {quoted(topic.column.heading)}"
    if passage.is_read:
        mend = (
            "Fill in Chains and Power basis."
            if topic is Topic.CHAINS
            else "Give the unit in the heading or with each figure."
        )
        return Question((place, passage.place), f"{passage.name} holds {quoted(cell.text)}.", mend, passage)
    if passage.shape is Shape.COLUMN:
        text = f"{passage.name} is not read, and holds {quoted(cell.text)}."
        return Question(
            (place, passage.place),
            text,
            f"If it is input, {move}; if not, end the heading in {mark}.",
            passage,
        )
    text = f"{quoted(' '.join(cell.line) or cell.text)} stands outside the tables, and is not read."
    ending = "the sheet's name" if passage.shape is Shape.SHEET else "the text"
    return Question((place,), text, f"If it is input, {move}; if not, end {ending} in {mark}.", passage)


class _PassageReader:
    def __init__(self, finder: Finder, scopes: Scopes, passage: Passage) -> None:
        self.finder, self.scopes, self.passage, self.channels = finder, scopes, passage, finder.channels
        # By topic: each row's strictest figure, its rounding, and the cell that gives it.
        self.figures: dict[Topic, tuple[Floats, Floats, Ints]] = {}
        self.parts = np.full(len(self.channels), None)
        self.splitting = passage.cells[0]  # the cell that gives them
        self.asked: set[object] = set()

    @cached_property
    def names_other_radio(self) -> bool:
        """Whether the passage speaks of a technology that no row has."""
        known = {family for name in {*self.channels.radio, *self.channels.mode} for family in families(name or "")}
        texts = {self.passage.sheet.name, *(cell.text for cell in self.passage.cells)}
        return any(family not in known for text in texts for family in families(text))

    def products(self, rows: Ints) -> list[int]:
        return list(map(int, np.unique(self.channels.product[rows])))

    def is_new(self, *doubt: object) -> bool:
        count = len(self.asked)
        self.asked.add(doubt)
        return len(self.asked) > count

    @cached_property
    def fingerprint(self) -> str:
        """Of its figures, in any order."""
        texts = sorted({cell.text for cell in self.passage.cells if cell.mentions})
        return sha256(str(texts).encode(errors="replace")).hexdigest()

    def uncomputable(self, cell: Unread, topic: Topic, said: str) -> None:
        question = _question(self.passage, cell, topic)._replace(text=f"{self.passage.name} is not read, and {said}.")
        rows = self.scopes.of(self.passage, cell)
        for product in self.products(rows) if self.is_new(self.scopes.key(self.passage, cell)) else ():
            if self.is_new(product):
                self.finder.doubts.append(
                    Doubt(product, question, "", "that counted", self.fingerprint, outcome=UNCOMPUTABLE)
                )

    def rule_set(self, cell: Unread, rules: str, rows: Ints) -> None:
        inputs = self.finder.inputs
        for product in () if inputs.rules_overridden else self.products(rows):
            regulators = {RULE_SETS[id].regulator for id in inputs.products[product].all_rules}
            if RULE_SETS[rules].regulator not in regulators and self.is_new(product, rules):
                shown, question = (
                    f"{listed(inputs.products[product].rules)} only",
                    _question(self.passage, cell, Topic.RULES),
                )
                self.finder.doubts.append(
                    Doubt(
                        product,
                        question,
                        shown,
                        f"{rules} too",
                        rules=(rules,),
                        outcome=UNCOMPUTABLE
                        if inputs.products[product].is_regional and inputs.settings.has(schema.ONLY_UNDER)
                        else None,
                    )
                )

    def together(self, cell: Unread, is_said: bool) -> None:
        """Radios that one line names, or that a cell names beside its own row's; all, if it only says that they do."""
        passage, texts = self.passage, cell.line or (cell.text,)
        is_column, words = passage.shape is Shape.COLUMN, set(words_in(folded(" ".join(texts))))
        if not words.isdisjoint(vocabulary.DENIAL) or (passage.table is schema.SIMULTANEOUS and is_column):
            return
        rows = self.scopes.of(passage, cell) if is_column else self.scopes.everything()
        if is_said and _SEVERAL_BANDS.search(" ".join((*texts, passage.heading.text)).lower()):
            own = self.scopes.of(passage, cell)
            self.parts[own] = objects([f"{plain(mhz)} MHz" for mhz in bands_of(self.channels.low_mhz[own])])
            self.splitting = cell
        for index in self.products(rows):
            radios = {loose_key(name): name for name in self.finder.inputs.products[index].radios.values()}
            named = {radios[key] for text in texts for key in names_in(text, radios)}
            if is_column and named:
                named |= set(self.channels.radio[rows[self.channels.product[rows] == index]])
            is_title = not is_column and words <= {
                "simultaneous",
                "transmission",
                "transmissions",
                "combinations",
                "table",
            }
            together = sorted(named if len(named) > 1 or not is_said or is_title else radios.values())
            if self.is_new(index, *together):
                self.finder.together(index, together, _question(passage, cell, Topic.TOGETHER))

    def figure(self, index: int, mention: Mention, rows: Ints) -> None:
        finder, channels, topic = self.finder, self.channels, mention.topic
        values = np.full(len(rows), mention.value, dtype=float)
        slack = min(mention.slack, 0.25) + _ROUNDING_DB if topic in _IN_DECIBELS and mention.slack < 0.5 else 0.0
        if topic is Topic.DENSITY:  # where none was measured, the EIRP that would give it
            on_air = 4 * np.pi * channels.distance_cm[rows] ** 2 * 100 / channels.duty_percent[rows]
            eirp_dbm = to_db((mention.value - mention.slack) * on_air)
            self.keep(
                Topic.EIRP,
                index,
                rows,
                np.where(np.isnan(channels.measured_mw_cm2[rows]), eirp_dbm, np.nan),
                _ROUNDING_DB,
            )
        elif topic is Topic.ADDED:  # the array gain of known chains is in the directional gain
            array_db = finder.powers.gain_dbi[rows] - channels.gain.db[rows]
            values[
                (array_db > 0) & (abs(values - array_db) <= _ROUNDING_DB) & ("gain" in self.passage.heading.words)
            ] = np.nan
        elif topic is Topic.GAIN:  # the directional gain is a result
            values[abs(values - finder.powers.gain_dbi[rows]) <= _ROUNDING_DB] = np.nan
        elif topic is Topic.CHAINS and (mention.name or self.passage.shape is not Shape.COLUMN):
            values[finder.inputs.settings.filled(schema.CHAINS)[rows] | (channels.chains[rows] > 1)] = np.nan
        elif topic in POWER_TOPICS[:3] and not self.passage.heading.words.isdisjoint(("total", "combined", "sum")):
            values -= finder.powers.per_chain_db[rows]
        elif topic in (Topic.LOW_FREQUENCY, Topic.HIGH_FREQUENCY) and not (
            self.passage.heading.text and self.passage.table is schema.CHANNELS
        ):
            return
        if topic is Topic.POWER:  # a meter's reading, to which the test cable's loss was added
            is_reading = abs(values + channels.cable_loss_db[rows] - channels.measured.db[rows]) <= _ROUNDING_DB
            self.keep(Topic.LOSS, index, rows, np.where(is_reading, 0, np.nan), 0.0)
        if topic in _IN_DECIBELS and self.passage.shape is not Shape.COLUMN:
            # A line that repeats a figure of one of the product's rows is about that row.
            shown = finder.shown[topic if topic in (Topic.EIRP, Topic.GAIN) else Topic.MAXIMUM][rows]
            values[np.isin(channels.product[rows], channels.product[rows[abs(values - shown) <= slack + 1e-6]])] = (
                np.nan
            )
        self.keep(topic, index, rows, values, slack)

    def keep(self, topic: Topic, index: int, rows: Ints, values: Floats, slack: float) -> None:
        count = len(self.channels)
        if topic not in self.figures:
            self.figures[topic] = np.full(count, np.nan), np.zeros(count), np.zeros(count, dtype=int)
        kept, slacks, cells = self.figures[topic]
        is_stricter = ~np.isnan(values) & ~(
            kept[rows] <= values if topic in LOWER_IS_STRICTER else kept[rows] >= values
        )
        rows = rows[is_stricter]
        kept[rows], slacks[rows], cells[rows] = values[is_stricter], slack, index

    def read_cell(self, index: int, cell: Unread) -> None:
        passage, topics = self.passage, [mention.topic for mention in cell.mentions]
        if Topic.TOGETHER in topics or (passage.shape is not Shape.COLUMN and "+" in cell.text):
            self.together(cell, is_said=Mention(Topic.TOGETHER) in cell.mentions)
        for mention in cell.mentions:
            if mention.topic in self.finder.shown or mention.topic in POWER_TOPICS:
                if cell.is_unknown:
                    if not passage.restates and passage.shape is Shape.COLUMN:
                        self.uncomputable(cell, mention.topic, "holds an error value or a formula without a result")
                elif (
                    mention.topic in POWER_TOPICS
                    and cell.is_figure
                    and passage.shape is Shape.SHEET
                    and (cell.is_listed or self.names_other_radio)
                ):
                    self.uncomputable(
                        cell, mention.topic, "holds powers, which may be those of further channels or radios"
                    )
                elif passage.shape is Shape.COLUMN or self.is_new(mention, self.scopes.key(passage, cell)):
                    self.figure(index, mention, self.scopes.of(passage, cell))
            elif mention.topic is Topic.RULES:
                self.rule_set(cell, mention.name, self.scopes.of(passage, cell))
            elif mention.topic is Topic.RADIO:
                self.parts[self.scopes.of(passage, cell)] = mention.name

    def read(self) -> None:
        passage, finder = self.passage, self.finder
        for index, cell in enumerate(passage.cells):
            self.read_cell(index, cell)
        for topic, (values, slacks, cells) in self.figures.items():

            def ask(row: int, topic: Topic = topic, cells: Ints = cells) -> Question:
                number = finder.inputs.settings.levels[passage.table].index[row] if passage.table in LEVELS else None
                return _question(passage, passage.cells[cells[row]], topic, number)

            finder.on_rows(topic, values, ask, slack=slacks)
        for rows in self.channels.groups(self.parts.astype(bool), self.channels.radio_code):
            finder.split(rows, self.parts[rows], _question(passage, self.splitting, Topic.RADIO))


def find(finder: Finder, passages: list[Passage]) -> None:
    scopes = Scopes(finder)
    for passage in passages:
        if any(cell.mentions or "+" in cell.text for cell in passage.cells) and not passage.dismissed:
            _PassageReader(finder, scopes, passage).read()
