"""These doubts arise where words say that a charger's fields were measured at part of its power, or for one coil."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from rfbatch import schema
from rfbatch.assessment.doubts.doubt import Question
from rfbatch.assessment.doubts.finder import Finder
from rfbatch.assessment.doubts.scopes import Scopes
from rfbatch.assessment.doubts.texts import question_on
from rfbatch.assessment.doubts.values import StrictestValues
from rfbatch.common.arrays import Bools, Floats, Ints
from rfbatch.reading.unread.cells import Unread
from rfbatch.reading.unread.passages import Passage, Shape
from rfbatch.terms.chains import UNKNOWN_CHAINS
from rfbatch.terms.chargers import ChargerWords, Role, charger_words
from rfbatch.terms.topics import Topic

_UNNAMED_WATTS: dict[schema.Column | None, Role] = {
    schema.MODE: Role.LOAD,
    **dict.fromkeys((schema.PRODUCT, schema.DESCRIPTION, schema.RADIO), Role.RATING),
}
_EDITS = {
    Topic.LOAD: "Type the fields that were measured at the charger's full power.",
    Topic.COILS: 'Type the fields of all coils together, or write "one coil at a time" under Notes if that is so.',
}


class _Text(NamedTuple):
    passage: Passage
    cell: Unread
    words: ChargerWords
    rows: Ints  # those of one product that it is about, and that have fields


def _texts_by_product(finder: Finder, scopes: Scopes, labels: list[Passage], has_fields: Bools) -> list[list[_Text]]:
    texts: dict[int, list[_Text]] = defaultdict(list)
    for passage, cell in ((each, own) for each in labels for own in each.cells):
        rows = scopes.of(passage, cell)
        if len(rows := rows[has_fields[rows]]):
            products = finder.channels.product[rows]
            words = charger_words(cell.text, _UNNAMED_WATTS.get(passage.heading.column, Role.OTHER))
            for product in np.unique(products).tolist():
                texts[product].append(_Text(passage, cell, words, rows[products == product]))
    return list(texts.values())


def _loads_w(texts: list[_Text], count: int) -> Floats:
    """Return the highest load that is named for each row, or 0."""
    load_w = np.zeros(count)
    for text in texts:
        load_w[text.rows] = np.maximum(load_w[text.rows], text.words.load_w)
    return load_w


def _load_factors(finder: Finder, texts: list[_Text]) -> list[Floats]:
    """Return, for each text and its rows, the rated power over the load that the text gives.

    A rating is met by any row of its radio that was measured at it, and by a row of its own that names no load.
    """
    radios = finder.channels.radio_code
    load_w, factors = _loads_w(texts, len(radios)), np.zeros(len(radios))
    for text in (each for each in texts if each.words.rated_w and load_w[each.rows].all()):
        is_of_radio = np.isin(radios, radios[text.rows])
        rows = is_of_radio & (load_w == load_w[is_of_radio].max())
        factors[rows] = np.maximum(factors[rows], text.words.rated_w / load_w[rows])
    at_full_load = [code for text in texts if text.words.load_share >= 1 for code in radios[text.rows]]

    def of_text(words: ChargerWords, rows: Ints) -> Floats:
        if words.load_share:
            return np.where(np.isin(radios[rows], at_full_load), np.nan, 1 / words.load_share)
        return np.where(load_w[rows] == words.load_w, factors[rows], np.nan)

    return [of_text(text.words, text.rows) for text in texts]


def _coil_factors(finder: Finder, texts: list[_Text]) -> list[Floats]:
    """Return, for each text and its rows, the number of coils of which the text says that one was measured."""
    channels = finder.channels
    rows = np.concatenate([text.rows for text in texts])
    combinations = finder.inputs.products[channels.product[rows[0]]].combinations
    summed = max((len(set(channels.radio[rows]) & set(each.radios)) for each in combinations), default=1)
    coils = max(text.words.coils for text in texts) or (summed if summed > 1 else UNKNOWN_CHAINS)
    is_settled = summed >= coils or any(text.words.has_one_active_coil for text in texts)
    return [np.full(len(text.rows), coils if text.words.is_per_coil and not is_settled else np.nan) for text in texts]


def _question(texts: list[_Text], topic: Topic, cells: Ints, row: int) -> Question:
    text = texts[cells[row]]
    return question_on(text.passage, text.cell, "part-of-fields", _EDITS[topic])


def find(finder: Finder, scopes: Scopes, passages: list[Passage]) -> None:
    channels = finder.channels
    has_fields = ~np.isnan(np.fmax(channels.measured_v_m, channels.measured_a_m))
    by_product = _texts_by_product(finder, scopes, [each for each in passages if each.shape is Shape.LABEL], has_fields)
    texts = [text for own in by_product for text in own]
    for topic, factors_of in ((Topic.LOAD, _load_factors), (Topic.COILS, _coil_factors)):
        strictest = StrictestValues(topic, len(channels))
        for index, factors in enumerate(each for own in by_product for each in factors_of(finder, own)):
            strictest.keep(index, texts[index].rows, factors, 0.0)
        ask = partial(_question, texts, topic, strictest.cells)
        finder.on_rows(topic, strictest.values, ask, strictest.cells, shown=np.ones(len(channels)))
