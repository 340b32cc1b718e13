"""Words and cells must agree: where a name, note or comment is stricter than the cells, that is a doubt.

A text may be about many rows, such as all channels of a radio. It agrees with the cells if any of those rows is as
strict as it says: the note "up to 23 dBm" is true of a radio whose channels have 17 to 23 dBm.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.agreement import agrees
from rfbatch.assessment.doubts.combinations import radios_named
from rfbatch.assessment.doubts.doubt import Doubt, Question, Reading
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.assessment.doubts.texts import question_on
from rfbatch.assessment.doubts.together import adds_up_legs, names_several_bands, split_into_legs
from rfbatch.assessment.doubts.values import (
    TAKEN_AS,
    StrictestValues,
    column_for,
    equivalent_eirp_dbm,
    nearest_measurements,
    slack_of,
)
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, from_db
from rfbatch.common.findings import Cause
from rfbatch.common.wording import listed, quoted
from rfbatch.reading.joining.settings import LEVELS
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.terms.chains import says_one_chain
from rfbatch.terms.remarks import BARE_READING
from rfbatch.terms.sentences import as_scanned
from rfbatch.terms.technologies import has_one_chain
from rfbatch.terms.together import has_denial, names_several_legs
from rfbatch.terms.topics import CONDUCTED_TOPICS, Mention, Topic
from rfbatch.terms.words import words_in

_SAYS_ERP = re.compile(r"\berp\b|relative to (?:a )?(?:half-wave )?dipole")
_OF_SAR = re.compile(r"\bsar\b")
_IS_SCALED = re.compile(r"(?<!not )(?<!be )(?<!yet )\bscaled\b")
_OF_CHAINS = (Topic.CHAINS, Topic.PER_CHAIN, Topic.CORRELATED)
# A name such as "5 GHz" is no frequency of its row.
_NOT_COMPARED = (Topic.LOW_FREQUENCY, Topic.HIGH_FREQUENCY)
# Keys are stored for the doubts of this kind, one for each topic of a text.
_OF_A_COLUMN = "unread-column"
_CORRECTIONS = {
    Topic.CHAINS: "Type the number of chains under Chains. If the gain is already directional, set MIMO to Included.",
    Topic.CORRELATED: "Set MIMO to Correlated. On Channels you can do that for this mode alone.",
    Topic.PER_CHAIN: "Set Power basis to Per chain, and give the conducted power.",
    Topic.PORTABLE: "Set Device type to Portable, and type the separation distance.",
    Topic.SAR_DISTANCE: "Give a value that was measured at the separation distance or closer.",
    **dict.fromkeys(CONDUCTED_TOPICS, "Correct Max tune-up or Target."),
    Topic.SAR_FACTOR: "Type the scaled SAR, or fill in SAR measured at.",
    Topic.ADDED: "Include it in Max tune-up or Target, or in the radiated value.",
    Topic.TOGETHER: "List the radios in one row on Simultaneous.",
}


def _question(passage: Passage, cell: Unread, topic: Topic, number: int | None = None) -> Question:
    edit = _CORRECTIONS.get(topic, f"Correct {quoted(column_for(topic, cell.mentions).heading)}.")
    kind = _OF_A_COLUMN if passage.origin.kind == "column" else "stricter-words"
    return question_on(passage, cell, kind, edit, number)


def _speaks_of_legs(passage: Passage, cell: Unread) -> bool:
    """Return whether a text says that bands or legs of one radio transmit together."""
    is_stated = Mention(Topic.TOGETHER) in cell.mentions and names_several_bands(cell.text)
    # In the name of an antenna or a radio, "2.4G + 5G" only says that it has both bands.
    may_list = passage.table is schema.SIMULTANEOUS or passage.heading.column is schema.MODE
    is_listed = may_list and adds_up_legs(cell.text) and not has_denial(cell.text)
    return is_stated or is_listed or names_several_legs(cell.text)


class _Comparison:
    def __init__(self, finder: Finder, scopes: Scopes) -> None:
        self.finder, self.scopes, self.channels = finder, scopes, finder.channels
        self.sources: list[tuple[Passage, Unread]] = []
        self.strictest: dict[Topic, StrictestValues] = {}
        # The uses and regional variants of a product share its words.
        self.product = pd.factorize(np.array(finder.inputs.ownership.names, dtype=object))[0][self.channels.product]
        self.has_chain_doubt = np.zeros(len(self.channels), dtype=bool)
        for doubt in finder.doubts:
            self.has_chain_doubt[doubt.rows] |= doubt.values is not None and doubt.values.topic is Topic.CHAINS

    def groups(self, passage: Passage, cell: Unread) -> Iterator[tuple[Ints, Ints]]:
        """Yield the rows that a text is about, for each product or radio, with all the rows that it may describe."""
        channels, rows = self.channels, self.scopes.of(passage, cell)
        column = passage.heading.column
        is_of_product = column in (schema.PRODUCT, schema.DESCRIPTION, schema.USE) or passage.table not in (
            schema.RADIOS,
            schema.CHANNELS,
        )
        keys = [self.product[rows]] if is_of_product else [self.product[rows], channels.radio[rows]]
        for positions in pd.Series(rows).groupby(keys).indices.values():
            own = rows[positions]
            named = list(radios_named(self.finder.inputs.products[channels.product[own[0]]], cell.text))
            of_named = (
                np.flatnonzero((self.product == self.product[own[0]]) & np.isin(channels.radio, named))
                if named
                else own
            )
            if is_of_product:
                own = narrowed if len(narrowed := np.intersect1d(own, of_named)) else own
                yield own, own
            else:  # a note may speak of another radio, as in "shares its antenna with LTE (23 dBm)"
                yield own, np.union1d(own, of_named[channels.radio[of_named] != channels.radio[own[0]]])

    def may_have_chains(self, rows: Ints) -> Bools:
        labels = zip(self.channels.radio[rows], self.channels.mode[rows], strict=True)
        return np.array(
            [not (says_one_chain(mode or "") or has_one_chain(f"{radio} {mode or ''}")) for radio, mode in labels]
        )

    def keep(self, topic: Topic, rows: Ints, values: Floats | float, slack: float = 0.0) -> None:
        """Keep stricter values that come from the latest source."""
        strictest = self.strictest.setdefault(topic, StrictestValues(topic, len(self.channels)))
        strictest.keep(len(self.sources) - 1, rows, np.zeros(len(rows)) + values, slack)

    def value(self, cell: Unread, mention: Mention, rows: Ints, described: Ints) -> None:
        topic, is_per_chain = mention.topic, Mention(Topic.PER_CHAIN) in cell.mentions
        if agrees(self.finder, mention, described, is_per_chain).any():
            return
        if topic in _OF_CHAINS:
            rows = rows[self.may_have_chains(rows) & ~(self.has_chain_doubt[rows] & (topic is Topic.CHAINS))]
        is_total = topic in CONDUCTED_TOPICS and not is_per_chain
        self.keep(topic, rows, mention.value - is_total * self.finder.powers.per_chain_db[rows], slack_of(mention))
        if topic is Topic.PORTABLE:
            self.keep(Topic.DISTANCE, rows, schema.PORTABLE_DISTANCE_CM)
        if (eirp_dbm := equivalent_eirp_dbm(self.channels, mention, rows)) is not None:
            self.keep(Topic.EIRP, rows, eirp_dbm, slack_of(Mention(Topic.EIRP)))

    def unscaled_sar(self, cell: Unread, mention: Mention, rows: Ints) -> None:
        """A SAR that was measured at a lower power or duty cycle, and is not said to be scaled, may still need that."""
        text, channels, powers = as_scanned(cell.text), self.channels, self.finder.powers
        if not _OF_SAR.search(text) or _IS_SCALED.search(text):
            return
        if mention.topic in CONDUCTED_TOPICS:
            factor = from_db(powers.tune_up_dbm[rows] - mention.value)
            self.keep(Topic.SAR_FACTOR, rows, np.where(np.isnan(channels.sar_measured_at_dbm[rows]), factor, np.nan))
        elif mention.topic is Topic.DUTY:
            self.keep(Topic.SAR_FACTOR, rows, channels.duty_percent[rows] / mention.value)

    def compare(self, cell: Unread, mention: Mention, rows: Ints, described: Ints) -> None:
        if mention.name == BARE_READING:
            for topic, measured in nearest_measurements(self.channels, mention.value, rows):
                self.value(cell, Mention(topic, mention.value), measured, measured)
        else:
            self.value(cell, mention, rows, described)
            self.unscaled_sar(cell, mention, rows)

    def other_quantity(self, passage: Passage, cell: Unread, rows: Ints) -> None:
        """Words without a figure may say that a value under EIRP is an ERP or a conducted power."""
        text, finder = as_scanned(cell.text), self.finder
        words = set(words_in(text))
        if (
            any(m.topic in (*CONDUCTED_TOPICS, Topic.EIRP) for m in cell.mentions)
            or has_denial(text)
            or words & {"from", "eirp"}
        ):
            return
        settings = finder.inputs.settings
        if _SAYS_ERP.search(text):
            is_eirp = settings.headed(schema.EIRP, lambda heading: not heading.is_erp)
            self.keep(Topic.ADDED, rows[is_eirp[rows]], DIPOLE_GAIN_DBI)
        elif "conducted" in words and passage.heading.column in (schema.EIRP, schema.NOTES):
            rows = rows[(settings.filled(schema.EIRP) & ~finder.is_conducted)[rows]]
            self.keep(Topic.ADDED, rows, finder.powers.gain_dbi[rows] - self.channels.cable_loss_db[rows])

    def together(self, passage: Passage, cell: Unread, rows: Ints) -> None:
        """Sum the radios that a text names with that of its own row; or all, if it names none and none is summed."""
        is_of_radio = (
            passage.table in (schema.RADIOS, schema.CHANNELS) and passage.heading.column is not schema.DESCRIPTION
        )
        for index in np.unique(self.channels.product[rows]).tolist():
            product = self.finder.inputs.products[index]
            own = set(self.channels.radio[rows[self.channels.product[rows] == index]]) if is_of_radio else set()
            radios = radios_named(product, cell.text) | own
            if len(radios) < 2 and not any(radios <= set(each.radios) for each in product.combinations):
                radios = set(product.radios.values())
            self.finder.together(index, sorted(radios), _question(passage, cell, Topic.TOGETHER))

    def is_compared(self, mention: Mention) -> bool:
        is_of_rows = mention.topic in self.finder.shown or mention.topic in CONDUCTED_TOPICS
        return is_of_rows and mention.topic not in _NOT_COMPARED and mention.name not in TAKEN_AS

    def read(self, passage: Passage, cell: Unread) -> None:
        is_together, has_legs = Mention(Topic.TOGETHER) in cell.mentions, _speaks_of_legs(passage, cell)
        compared = list(filter(self.is_compared, cell.mentions))
        names_quantity = _SAYS_ERP.search(cell.text.lower()) or "conducted" in cell.text.lower()
        if not (compared or is_together or has_legs or names_quantity):
            return
        self.sources.append((passage, cell))
        if has_legs:
            split_into_legs(
                self.finder, self.scopes.of(passage, cell), cell.text, _question(passage, cell, Topic.TOGETHER)
            )
        for rows, described in self.groups(passage, cell):
            for mention in compared:
                self.compare(cell, mention, rows, described)
            if names_quantity:
                self.other_quantity(passage, cell, rows)
            if is_together and not has_legs:
                self.together(passage, cell, rows)

    def ask(self, topic: Topic, row: int) -> Question:
        passage, cell = self.sources[self.strictest[topic].cells[row]]
        levels = self.finder.inputs.settings.levels
        return _question(passage, cell, topic, levels[passage.table].index[row] if passage.table in LEVELS else None)


def _one_finding_per_text(doubts: list[Doubt]) -> Iterator[Doubt]:
    """Give the doubts of one text the same words and cause, so that they become one finding with one key."""
    by_text = defaultdict(list)
    for doubt in doubts:
        if doubt.question.cause.kind == _OF_A_COLUMN:
            yield doubt
        else:
            by_text[doubt.product, doubt.question.text].append(doubt)
    for own in by_text.values():
        readings = [doubt.reading for doubt in own]
        cause = Cause.of("values", topics=sorted(each.cause.facts["topic"] for each in readings))
        shown = listed(each.shown for each in readings if each.shown)
        reading = Reading(cause, listed(each.stricter for each in readings), shown)
        rows = np.unique(np.concatenate([doubt.rows for doubt in own]))
        yield from (replace(doubt, question=own[0].question, reading=reading, rows=rows) for doubt in own)


def find(finder: Finder, scopes: Scopes, passages: list[Passage]) -> None:
    comparison = _Comparison(finder, scopes)
    for passage in (each for each in passages if each.shape is Shape.LABEL):
        for cell in passage.cells:
            comparison.read(passage, cell)
    start = len(finder.doubts)
    for topic, strictest in comparison.strictest.items():
        ask = partial(comparison.ask, topic)
        finder.on_rows(topic, strictest.values, ask, strictest.cells, slack=strictest.slacks)
    finder.doubts[start:] = _one_finding_per_text(finder.doubts[start:])
