"""These doubts arise where a text names a cellular power class, such as PC2, and the rows have less power."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import Question
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.assessment.doubts.texts import question_on
from rfbatch.assessment.doubts.values import StrictestValues
from rfbatch.common.arrays import Ints
from rfbatch.common.decibels import ROUNDING_DB
from rfbatch.common.wording import plain
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.tables.headings import is_dismissed
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.terms.bands import cellular_band_numbers, cellular_spans, lists_cellular_bands, wifi_band_at
from rfbatch.terms.channel_plans import is_cellular
from rfbatch.terms.power_classes import power_class_dbm
from rfbatch.terms.technologies import families
from rfbatch.terms.topics import Topic

# In these, PC2 is more often a model than a class.
_MODELS = (schema.PRODUCT, schema.ANTENNA, *schema.VERSIONS)
_CELLULAR_FROM_MHZ = 450


def _stated(passages: list[Passage]) -> Iterator[tuple[Passage, Unread, float]]:
    for passage in (each for each in passages if not each.dismissed and each.shape is not Shape.SHEET):
        heading = passage.heading.text if passage.shape is Shape.COLUMN else ""
        for cell in passage.cells:
            text = re.sub(r"(?i)pc", "", cell.text) if passage.heading.column in _MODELS else cell.text
            if not any(map(is_dismissed, cell.line)) and (dbm := power_class_dbm(f"{heading} {text}")):
                yield passage, cell, dbm


def _may_be_cellular(channels: Channels, row: int) -> bool:
    labels = [names[row] or "" for names in (channels.radio, channels.mode, channels.channel)]
    mhz = channels.low_mhz[row]
    is_unnamed = not families(" ".join(labels)) and mhz >= _CELLULAR_FROM_MHZ and not wifi_band_at(mhz)
    return is_unnamed or is_cellular(*labels)


def _rows_meant(channels: Channels, rows: Ints, text: str) -> Ints:
    """Return the cellular rows, and of those the ones in the bands that the text names, if there are any."""
    rows = rows[np.array([_may_be_cellular(channels, row) for row in rows.tolist()], dtype=bool)]
    is_named = np.zeros(len(rows), dtype=bool)
    for number in () if lists_cellular_bands(text) else cellular_band_numbers(text):
        for low_mhz, high_mhz in cellular_spans(number):
            is_named |= (channels.high_mhz[rows] >= low_mhz) & (channels.low_mhz[rows] <= high_mhz)
    return np.asarray(rows[is_named] if is_named.any() else rows)


def _question(sources: list[tuple[Passage, Unread, float]], cells: Ints, row: int) -> Question:
    passage, cell, dbm = sources[cells[row]]
    edit = f"That power class has a nominal power of {plain(dbm)} dBm. Correct Max tune-up or Target."
    return question_on(passage, cell, "power-class", edit)


def find(finder: Finder, scopes: Scopes, passages: list[Passage]) -> None:
    channels, powers, sources = finder.channels, finder.powers, list(_stated(passages))
    strictest = StrictestValues(Topic.TARGET, len(channels))
    for index, (passage, cell, dbm) in enumerate(sources):
        rows = _rows_meant(channels, scopes.of(passage, cell), cell.text)
        highest_dbm = pd.Series(powers.tune_up_dbm[rows]).groupby(channels.product[rows]).transform("max")
        rows = rows[highest_dbm.to_numpy() < dbm - ROUNDING_DB]
        strictest.keep(index, rows, dbm - powers.per_chain_db[rows], 0.0)  # a class is that of all chains together
    finder.on_rows(Topic.TARGET, strictest.values, partial(_question, sources, strictest.cells), strictest.cells)
