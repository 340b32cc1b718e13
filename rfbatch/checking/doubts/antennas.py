"""These doubts arise where a channel may use more antennas, or more chains, than it was evaluated with."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Floats, Ints, Objects, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain, quoted
from rfbatch.reading.joining.antennas import in_band
from rfbatch.schema import RADIOS
from rfbatch.terms.bands import band_around
from rfbatch.terms.chains import UNKNOWN_CHAINS, chain_name, chains_named, says_one_chain
from rfbatch.terms.topics import Topic


def _antennas_in_doubt(finder: Finder) -> Iterator[tuple[int, Ints]]:
    """Yield each row of Radios that no channel uses, or whose Band is a single frequency, with its radio's rows."""
    inputs, channels, table = finder.inputs, finder.channels, finder.inputs.tables[RADIOS]
    pairs = set(zip(channels.product.tolist(), channels.radio_row.tolist(), strict=True))
    used = {(inputs.products[product].name, row) for product, row in pairs}
    bands, gains = table.values(schema.BAND), table.values(schema.GAIN)
    for row, owner, radio in inputs.ownership.by_radio(table)[["row", "product", "radio_key"]].to_numpy().tolist():
        product, is_one_frequency = inputs.products[owner], any(low == high for low, high in bands[row] or ())
        rows = finder.rows_by_radio.get((owner, product.radios.get(radio, "")))
        is_offered = gains[row] is not None and (radio, row) not in product.unsold
        if rows is not None and is_offered and (is_one_frequency or (product.name, row) not in used):
            yield row, rows


def find_left_out(finder: Finder) -> None:
    channels, table = finder.channels, finder.inputs.tables[RADIOS]
    gain_dbi, source = np.full(len(channels), np.nan), np.zeros(len(channels), dtype=int)
    for row, rows in _antennas_in_doubt(finder):
        bands = table.value(schema.BAND, row)
        spans = bands and tuple(band_around(low) if low == high else (low, high) for low, high in bands)
        fits = in_band(objects([spans] * len(rows)), channels.low_mhz[rows], channels.high_mhz[rows])
        # Where the antenna has a gain of its own for the channel, that holds.
        own = channels.channel_row[rows][channels.antenna[rows] == table.value(schema.ANTENNA, row)]
        loss_db = table.value(schema.CABLE_LOSS, row) or 0
        net_dbi = table.value(schema.GAIN, row) - loss_db + channels.cable_loss_db[rows]
        fits &= ~np.isin(channels.channel_row[rows], own) & ~(gain_dbi[rows] >= net_dbi)
        gain_dbi[rows[fits]], source[rows[fits]] = net_dbi[fits], row

    def ask(row: int) -> Question:
        return Question(
            Cause.of("antenna-left-out", frequency_mhz=channels.low_mhz[row]),
            (table.place(schema.GAIN, int(source[row])),),
            f"This antenna was not evaluated at {plain(channels.low_mhz[row])} MHz.",
            "Type its Band as a range, add rows for it on Channels, or delete it.",
        )

    finder.on_rows(Topic.GAIN, gain_dbi, ask, source)


def _counts(finder: Finder, texts: Objects) -> Floats:
    """Return how many chains each text names: 0 for a sign that gives no number, and NaN for no sign.

    Different names within a radio, such as Chain 0 and Chain 1, are counted too.
    """
    codes, distinct = pd.factorize(texts)
    stated: Floats = np.array([*map(chains_named, distinct), None], dtype=float)[codes]
    if not any(names := [chain_name(text, ("chain", "path", "core")) for text in distinct]):
        return stated
    named = pd.Series(np.array([*names, None], dtype=object)[codes])
    counts = named.groupby(finder.channels.radio_code).transform("nunique").to_numpy()
    return np.fmax(stated, np.where((counts > 1) & named.notna(), counts, np.nan))


def find_chains(finder: Finder) -> None:
    """Doubt an empty Chains where the labels or settings of its row speak of several."""
    channels, inputs = finder.channels, finder.inputs
    labels = {each: getattr(channels, each.key) for each in (schema.MODE, schema.ANTENNA, schema.RADIO, schema.CHANNEL)}
    signs = [(column, texts, _counts(finder, texts)) for column, texts in labels.items()]
    for column, is_sign in ((schema.POWER_BASIS, channels.per_chain), (schema.MIMO, channels.mimo.astype(bool))):
        signs.append((column, inputs.settings.values(column), np.where(is_sign, 0, np.nan)))
    counts = np.fmax.reduce([each for _, _, each in signs])
    if np.isnan(counts).all():
        return
    most = finder.highest_of_radio(counts)
    unsaid = np.where(most > 0, most, np.where(channels.chains > 1, np.nan, UNKNOWN_CHAINS))
    is_single = np.array([says_one_chain(mode or "") for mode in channels.mode])
    chains = np.where(inputs.settings.filled(schema.CHAINS) | is_single, np.nan, np.where(counts == 0, unsaid, counts))

    def ask(row: int) -> Question:
        column, texts, _ = next(sign for sign in signs if sign[2][row] == counts[row])
        places = (inputs.place(column, channels, row, any_level=True), inputs.place(schema.CHAINS, channels, row))
        text = f"{quoted(texts[row])} suggests several chains, but Chains is empty."
        return Question(Cause.of("chain-sign", text=texts[row]), places, text, "Fill in Chains and Power basis.")

    finder.on_rows(Topic.CHAINS, chains, ask, channels.radio_code)
