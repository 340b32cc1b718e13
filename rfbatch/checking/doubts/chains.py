"""These doubts arise where the labels or settings of a row speak of several chains, while Chains is empty."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Floats, Objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted
from rfbatch.terms.chains import UNKNOWN_CHAINS, chain_name, chains_named, says_one_chain
from rfbatch.terms.topics import Topic


def _counts(texts: Objects) -> Floats:
    """Return how many chains each text names: 0 for a sign that gives no number, and NaN for no sign."""
    codes, distinct = pd.factorize(texts)
    return np.array([*map(chains_named, distinct), None], dtype=float)[codes]


def _named_chains(finder: Finder, texts: Objects) -> Floats:
    """Return how many different names such as Chain 0 and Chain 1 the rows of each radio have."""
    codes, distinct = pd.factorize(texts)
    if not any(names := [chain_name(text, ("chain", "path", "core")) for text in distinct]):
        return np.full(len(texts), np.nan)
    named = pd.Series(np.array([*names, None], dtype=object)[codes])
    counts = named.groupby(finder.channels.radio_code).transform("nunique").to_numpy()
    return np.where((counts > 1) & named.notna(), counts, np.nan)


def find(finder: Finder) -> None:
    channels, inputs = finder.channels, finder.inputs
    labels = [
        (column, getattr(channels, column.key))
        for column in (schema.MODE, schema.ANTENNA, schema.RADIO, schema.CHANNEL)
    ]
    signs = [(column, texts, np.fmax(_counts(texts), _named_chains(finder, texts))) for column, texts in labels]
    for column, is_sign in ((schema.POWER_BASIS, channels.per_chain), (schema.MIMO, channels.mimo.astype(bool))):
        signs.append((column, inputs.settings.values(column), np.where(is_sign, 0, np.nan)))
    counts = np.fmax.reduce([each for _, _, each in signs])
    if np.isnan(counts).all():
        return
    most = pd.Series(counts).groupby(channels.radio_code).transform("max").to_numpy()
    unsaid = np.where(most > 0, most, np.where(channels.chains > 1, np.nan, UNKNOWN_CHAINS))
    is_single = np.array([says_one_chain(mode or "") for mode in channels.mode])
    chains = np.where(inputs.settings.filled(schema.CHAINS) | is_single, np.nan, np.where(counts == 0, unsaid, counts))

    def ask(row: int) -> Question:
        column, texts, _ = next(sign for sign in signs if sign[2][row] == counts[row])
        places = (inputs.place(column, channels, row, any_level=True), inputs.place(schema.CHAINS, channels, row))
        text = f"{quoted(texts[row])} suggests several chains, but Chains is empty."
        return Question(Cause.of("chain-sign", text=texts[row]), places, text, "Fill in Chains and Power basis.")

    finder.on_rows(Topic.CHAINS, chains, ask, channels.radio_code)
