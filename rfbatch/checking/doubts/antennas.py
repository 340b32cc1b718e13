"""These doubts concern an antenna that may serve more channels than it was evaluated with."""

from collections.abc import Iterator

import numpy as np

from rfbatch import schema
from rfbatch.checking.doubts.doubt import Question
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Ints, objects
from rfbatch.common.findings import Cause
from rfbatch.common.wording import plain
from rfbatch.reading.joining.antennas import in_band
from rfbatch.schema import RADIOS
from rfbatch.terms.bands import band_around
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


def find(finder: Finder) -> None:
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
