"""Pairs each product's channels with the antennas that they use."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Columns, Floats, Ints, concatenate, take
from rfbatch.common.findings import Finding
from rfbatch.common.wording import plain, quoted, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.products import Product
from rfbatch.reading.tables.table import Table
from rfbatch.reading.text import name_key
from rfbatch.schema import ANTENNA, BAND, FREQUENCY, RADIO

NO_ROW = -1
# Pairs are formed this many at a time, since per-band gains discard most of them.
_PAIRS_AT_ONCE = 1_000_000
_MOST_PAIRS = 30 * _PAIRS_AT_ONCE

Bands = tuple[tuple[float, float], ...]


def frequency_ends(channels: Table) -> tuple[Floats, Floats]:
    cells = channels[FREQUENCY]
    high = cells.values.copy()
    for row in np.flatnonzero(cells.parts.astype(bool)):
        high[row] = cells.parts[row][1]
    return cells.values, high


def _name_codes(column: schema.Column, *tables: Table) -> list[Ints]:
    """For each table, a number for the name in each row that is the same for matching names; -1 for none."""
    codes, names = pd.factorize(np.concatenate([table[column].values for table in tables]))
    keys = pd.factorize(np.array([name_key(name) for name in names.tolist()], dtype=object))[0]
    return np.split(np.append(keys, -1)[codes], [len(tables[0].layout.rows)])


def _per_product(table: Table, radio_codes: Ints) -> Columns:
    """Each row that names a radio, once for every product that it belongs to."""
    rows = table.rows[radio_codes[table.rows] >= 0]
    owners = [table.owners[row] for row in rows.tolist()]
    counts = list(map(len, owners))
    limits.check_result_rows(sum(counts))
    rows = np.repeat(rows, counts) if counts else rows
    product = np.fromiter(chain.from_iterable(owners), dtype=np.int64, count=len(rows))
    return {"product": product, "row": rows, "unit": product << 32 | radio_codes[rows]}


def _overlaps(bands: Bands, low: Floats, high: Floats) -> Bools:
    # NaN is a frequency that is already reported as bad.
    return np.logical_or.reduce([~((high < start) | (low > end)) for start, end in bands])  # type: ignore[no-any-return]


def _covers(bands: list[tuple[float, float]], low: float, high: float) -> bool:
    for start, end in sorted(bands):
        if start <= low:
            low = max(low, end)
    return low >= high


@dataclass
class _Pairing:
    products: list[Product]
    radios: Table
    channels: Table
    findings: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        radio_codes = _name_codes(RADIO, self.radios, self.channels)
        self.antenna_of_radio, self.antenna_of_channel = _name_codes(ANTENNA, self.radios, self.channels)
        self.antennas = _per_product(self.radios, radio_codes[0])
        self.uses = _per_product(self.channels, radio_codes[1])
        self.low, self.high = frequency_ends(self.channels)

    def report(self, code: str, message: str, table: Table, column: schema.Column, row: int, product: int) -> None:
        self.findings.append(Finding(code, message, table.place(column, row), self.products[product].name))

    def name_radios(self) -> None:
        """A product's radios are those of its Radios rows or, if it has none, those that its channels name."""
        for table, listing in ((self.radios, self.antennas), (self.channels, self.uses)):
            already = [bool(product.radios) for product in self.products]
            for first in np.sort(np.unique(listing["unit"], return_index=True)[1]).tolist():
                if not already[owner := listing["product"][first]]:
                    name = table[RADIO].values[listing["row"][first]]
                    self.products[owner].radios[name_key(name)] = name

    def candidates(self) -> Iterator[tuple[Ints, Ints]]:
        """Every channel use with every antenna of its radio, as indexes into `uses` and `antennas`."""
        units, counts = np.unique(self.antennas["unit"], return_counts=True)
        if not len(units):
            return
        found = np.minimum(np.searchsorted(units, self.uses["unit"]), len(units) - 1)
        so_far = np.cumsum(np.where(units[found] == self.uses["unit"], counts[found], 0))
        if len(so_far) and so_far[-1] > _MOST_PAIRS:
            raise limits.refusal(limits.TOO_MANY_RESULTS)
        antennas = pd.DataFrame({"unit": self.antennas["unit"], "antenna": np.arange(len(self.antennas["unit"]))})
        for uses in np.split(np.arange(len(so_far)), np.flatnonzero(np.diff(so_far // _PAIRS_AT_ONCE)) + 1):
            pairs = pd.DataFrame({"unit": self.uses["unit"][uses], "use": uses}).merge(antennas, on="unit")
            yield pairs["use"].to_numpy(), pairs["antenna"].to_numpy()

    def in_band(self, table: Table, rows: Ints, channel_rows: Ints) -> Bools:
        inside = np.ones(len(rows), dtype=bool)
        if table.has(BAND):
            codes, distinct = pd.factorize(table[BAND].values)
            for code, bands in enumerate(distinct.tolist()):
                these = codes[rows] == code
                inside[these] = _overlaps(bands, self.low[channel_rows[these]], self.high[channel_rows[these]])
        return inside

    def pair(self) -> Columns:
        with_antennas = np.isin(self.uses["product"], self.antennas["product"])
        on_their_own = np.flatnonzero(~with_antennas)
        parts: list[Columns] = [{"use": on_their_own, "antenna": np.full(len(on_their_own), NO_ROW)}]
        for use, antenna in self.candidates():
            channel_rows, radio_rows = self.uses["row"][use], self.antennas["row"][antenna]
            named = self.antenna_of_channel[channel_rows]
            fits = (named < 0) | (named == self.antenna_of_radio[radio_rows])
            fits &= self.in_band(self.radios, radio_rows, channel_rows) | self.channels[BAND].filled[channel_rows]
            parts.append({"use": use[fits], "antenna": antenna[fits]})
            limits.check_result_rows(sum(len(part["use"]) for part in parts))
        return concatenate(parts)

    def antenna_rows(self, use: int) -> Ints:
        rows: Ints = self.antennas["row"][self.antennas["unit"] == self.uses["unit"][use]]
        return rows

    def report_unpaired_channels(self, paired: Ints) -> None:
        said = set()
        for use in np.setdiff1d(np.arange(len(self.uses["row"])), paired).tolist():
            row, owner = int(self.uses["row"][use]), int(self.uses["product"][use])
            radio, antenna = self.channels[RADIO].values[row], self.channels[ANTENNA].values[row]
            known = self.products[owner].radios
            if (owner, radio, None) in said or (owner, radio, antenna) in said:
                continue
            if name_key(radio) not in known:
                said.add((owner, radio, None))
                message = (
                    f"The product has no radio {quoted(radio)} on the Radios "
                    f"sheet.{suggestion(radio, list(known.values()))} "
                    "Correct the name, or add the radio with its antenna."
                )
                self.report("unknown-name", message, self.channels, RADIO, row, owner)
            elif antenna and self.antenna_of_channel[row] not in self.antenna_of_radio[rows := self.antenna_rows(use)]:
                said.add((owner, radio, antenna))
                names = [name for name in self.radios[ANTENNA].values[rows].tolist() if name]
                message = (
                    f"The radio {quoted(radio)} has no antenna {quoted(antenna)} on the Radios sheet."
                    f"{suggestion(antenna, names)} Correct the name, or add the antenna."
                )
                self.report("unknown-name", message, self.channels, ANTENNA, row, owner)
            else:
                self.report_outside_band(row, owner)

    def report_outside_band(self, row: int, owner: int) -> None:
        message = (
            f"{plain(self.low[row])} MHz is outside the Band of every antenna that this channel may use. Correct the "
            "frequency, widen a Band, or add a Radios row with the gain at this frequency."
        )
        self.report("no-antenna", message, self.channels, FREQUENCY, row, owner)

    def report_unused_antennas(self, paired: Ints) -> None:
        unused = np.setdiff1d(np.arange(len(self.antennas["row"])), paired)
        has_channels = np.isin(self.antennas["unit"][unused], self.uses["unit"])
        # A channel whose radio is misspelt or missing is the one cause of that radio's having none.
        explained = {finding.product for finding in self.findings}
        said = set()
        for antenna, used in zip(unused.tolist(), has_channels.tolist(), strict=True):
            row, owner = int(self.antennas["row"][antenna]), int(self.antennas["product"][antenna])
            radio = quoted(self.radios[RADIO].values[row])
            if used and self.products[owner].name not in explained:
                message = (
                    f"No channel of {radio} uses this antenna, so it was not evaluated. Check its Band and the Antenna "
                    "cells on Channels, or delete the row."
                )
                self.report("antenna-unused", message, self.radios, ANTENNA, row, owner)
            elif not used and self.antennas["unit"][antenna] not in said:
                said.add(self.antennas["unit"][antenna])
                message = (
                    f"The radio {radio} has no row on the Channels sheet for this product. Add its channels, "
                    "or delete it."
                )
                self.report("no-channel", message, self.radios, RADIO, row, owner)

    def report_uncovered_ranges(self, pairs: Columns) -> None:
        if not self.radios.has(BAND):
            return
        ranges = take(pairs, (self.high > self.low)[self.uses["row"][pairs["use"]]] & (pairs["antenna"] != NO_ROW))
        bands_of: dict[int, list[tuple[float, float]]] = {}
        for use, antenna in zip(ranges["use"].tolist(), ranges["antenna"].tolist(), strict=True):
            bands_of.setdefault(use, []).extend(
                self.radios[BAND].values[self.antennas["row"][antenna]] or [(0, np.inf)]
            )
        for use, bands in bands_of.items():
            row = int(self.uses["row"][use])
            if not _covers(bands, self.low[row], self.high[row]):
                message = (
                    "Part of this range is in no antenna's Band. The whole range was evaluated with each antenna that "
                    "it overlaps. Check that the gain holds there, and widen the Band or split the range."
                )
                self.report("range-beyond-band", message, self.channels, FREQUENCY, row, int(self.uses["product"][use]))

    def report_own_bands(self, rows: Columns, products_table: Table, product_rows: Ints) -> None:
        """A Band on the channel's own row, or on its product's, is the band of its only antenna."""
        channel_rows = rows["channel_row"]
        outside = ~self.in_band(self.channels, channel_rows, channel_rows)
        if products_table.has(BAND):
            overridden = (
                self.channels[BAND].filled[channel_rows] | np.append(self.radios[BAND].filled, False)[rows["radio_row"]]
            )
            outside |= ~overridden & ~self.in_band(products_table, product_rows, channel_rows)
        for row, owner in sorted(
            set(zip(channel_rows[outside].tolist(), rows["product"][outside].tolist(), strict=True))
        ):
            self.report_outside_band(row, owner)


def pair_antennas(products: list[Product], tables: dict[schema.TableSchema, Table]) -> tuple[Columns, list[Finding]]:
    """One row per product, channel and antenna, in that order. Also names each product's radios."""
    pairing = _Pairing(products, tables[schema.RADIOS], tables[schema.CHANNELS])
    pairing.name_radios()
    pairs = pairing.pair()
    pairing.report_unpaired_channels(pairs["use"])
    pairing.report_unused_antennas(pairs["antenna"])
    pairing.report_uncovered_ranges(pairs)

    use = pairs["use"]
    product_rows = np.array([NO_ROW if product.row is None else product.row for product in products])
    rows: Columns = {
        "product": pairing.uses["product"][use],
        "radio_code": pairing.uses["unit"][use],
        "channel_row": pairing.uses["row"][use],
        "radio_row": np.append(pairing.antennas["row"], NO_ROW)[pairs["antenna"]],
        "product_row": product_rows[pairing.uses["product"][use]],
        "antenna_count": np.bincount(use)[use],
    }
    rows = take(rows, np.lexsort((rows["radio_row"], rows["channel_row"], rows["product"])))
    pairing.report_own_bands(rows, tables[schema.PRODUCTS], rows["product_row"])
    return rows, pairing.findings
