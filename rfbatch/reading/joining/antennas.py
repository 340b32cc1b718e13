"""This module pairs each product's channels with the antennas that they use."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed, plain, quoted, span_text, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.joining.products import NO_ROW, Product
from rfbatch.reading.tables.table import (
    FROM_NAME,
    Entry,
    Table,
    Tables,
    entries_in,
    filled_in,
    name_keys,
    parts_of,
    values_of,
)
from rfbatch.schema import ANTENNA, BAND, FREQUENCY, RADIO, Column
from rfbatch.terms.bands import band_of
from rfbatch.terms.receivers import only_receives
from rfbatch.terms.technologies import CELLULAR_FAMILY, families

# Pairs are formed this many at a time, since per-band gains discard most of them.
_PAIRS_AT_ONCE = 1_000_000
_MOST_PAIRS = 30 * _PAIRS_AT_ONCE
_RADIO = ["product", "radio_key"]
OUTSIDE_BAND = (
    "{} MHz is outside the Band of every antenna that this channel may use. Correct the frequency, widen a Band, "
    "or add a Radios row with the gain at this frequency."
)

Bands: TypeAlias = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Pairing:
    # One row per product, channel and antenna, in that order: product, radio_key, channel_row, radio_row, low_mhz,
    # high_mhz and antenna_count.
    pairs: pd.DataFrame
    products: list[Product]  # with their radios


def in_band(bands: Objects, low_mhz: Floats, high_mhz: Floats) -> Bools:
    """Return whether each range overlaps its bands, or has none. NaN is a frequency that is already reported as bad."""
    inside = np.ones(len(bands), dtype=bool)
    codes, distinct = pd.factorize(bands)
    for code, spans in enumerate(distinct.tolist()):
        these = codes == code
        inside[these] = np.any([~((high_mhz[these] < start) | (low_mhz[these] > end)) for start, end in spans], axis=0)
    return inside


@lru_cache(maxsize=4096)
def _widened(bands: Bands | None) -> Bands | None:
    """Return the bands with each single frequency as the band that it stands for."""
    return bands and tuple(dict.fromkeys(band_of(low) if low == high else (low, high) for low, high in bands))


def bands_in_use(bands: Objects, low_mhz: Floats, high_mhz: Floats) -> Objects:
    """Return each row's bands as typed or, where its frequency is outside them, widened."""
    outside, bands = ~in_band(bands, low_mhz, high_mhz), bands.copy()
    bands[outside] = objects([_widened(each) for each in bands[outside]])
    return bands


def _fitting(pairs: pd.DataFrame) -> Bools:
    """Return the pairs whose antenna serves the channel. A single frequency is a band where nothing else serves it."""
    bands, low_mhz, high_mhz, named = (pairs[key].to_numpy() for key in ("bands", "low_mhz", "high_mhz", "named_key"))
    allowed = (named == "") | (named == pairs["antenna_key"].to_numpy())
    fits: Bools = allowed & (in_band(bands, low_mhz, high_mhz) | pairs["has_own_band"].to_numpy())
    signal = pairs["signal"].to_numpy()
    if (unserved := allowed & ~np.isin(signal, signal[fits])).any():
        ends = low_mhz[unserved], high_mhz[unserved]
        fits[unserved] = in_band(bands_in_use(bands[unserved], *ends), *ends)
    return fits


def _without_repeats(pairs: pd.DataFrame, radios: Table) -> pd.DataFrame:
    """Keep one of the rows that give an antenna the same values at several frequencies of a channel's band."""
    is_widened = ~in_band(*(pairs[key].to_numpy() for key in ("bands", "low_mhz", "high_mhz")))
    if not is_widened.any():
        return pairs
    columns = [c for c in schema.RADIOS.columns if radios.has(c) and c is not BAND]
    cells = {row: [(e.value, e.parts) if (e := radios.entry(c, row)) else None for c in columns] for row in radios.rows}
    values = pairs["radio_row"].map({row: str(own) for row, own in cells.items()})
    is_repeat = pairs.assign(values=values).duplicated(["signal", "values"]).to_numpy()
    kept: pd.DataFrame = pairs[~(is_widened & is_repeat & ~pairs["has_own_band"].to_numpy())]
    return kept


def _one_per_range(signals: pd.DataFrame, products: list[Product]) -> pd.DataFrame:
    """Repeat a channel for each range of its list or, on a Fixed device, for each link of its named band."""
    is_listed = np.array([isinstance(entry, Entry) and bool(entry.spans) for entry in signals["frequency"].tolist()])
    if not is_listed.any():
        return signals
    spans = objects([(span,) for span in zip(signals["low_mhz"], signals["high_mhz"], strict=True)])
    entries, owners = signals["frequency"].to_numpy(), signals["product"].to_numpy()
    for index in np.flatnonzero(is_listed).tolist():
        if entries[index].heading is not FROM_NAME or products[owners[index]].choice(schema.DEVICE_TYPE) == "Fixed":
            spans[index] = entries[index].spans
    counts = list(map(len, spans))
    limits.check_result_rows(sum(counts))
    low_mhz, high_mhz = np.array([span for own in spans for span in own]).T
    repeated = signals.take(np.repeat(np.arange(len(signals)), counts)).reset_index(drop=True)
    return repeated.assign(low_mhz=low_mhz, high_mhz=high_mhz)


def _covers(bands: list[Bands | None], low: float, high: float) -> bool:
    for start, end in sorted(span for spans in bands for span in spans or ((0, np.inf),)):
        if start <= low:
            low = max(low, end)
    return low >= high


def _named_rows(table: Table, ownership: Ownership, label: str, **columns: Any) -> pd.DataFrame:
    """Return each row that names a radio, once for every product that it belongs to. `label` is for its number."""
    rows = ownership.by_radio(table, **columns)
    rows.columns = pd.Index([label, *rows.columns[1:]])
    return rows if rows["radio_key"].all() else rows[rows["radio_key"] != ""].reset_index(drop=True)


def _as_sold(antennas: pd.DataFrame, signals: pd.DataFrame, products: list[Product]) -> list[pd.DataFrame]:
    """Return the antennas and channels, without those that a product is not sold with."""
    if not any(product.unsold for product in products):
        return [antennas, signals]
    cells = antennas[[*_RADIO, "radio_row"]].to_numpy().tolist()
    is_unsold = np.array([(key, row) in products[owner].unsold for owner, key, row in cells], dtype=bool)
    unsold = pd.MultiIndex.from_frame(antennas.loc[is_unsold, [*_RADIO, "antenna_key"]])
    names_unsold = pd.MultiIndex.from_frame(signals[[*_RADIO, "named_key"]]).isin(unsold)
    return [antennas[~is_unsold].reset_index(drop=True), signals[~names_unsold].reset_index(drop=True)]


class _Pairer:
    def __init__(self, tables: Tables, ownership: Ownership, products: list[Product]) -> None:
        self.products = products
        self.radios, self.channels, self.names = tables[schema.RADIOS], tables[schema.CHANNELS], ownership.names
        self.findings: list[Finding] = []
        antennas = _named_rows(
            self.radios,
            ownership,
            "radio_row",
            antenna_key=name_keys(entries_in(self.radios.frame, ANTENNA)),
            bands=values_of(entries_in(self.radios.frame, BAND)),
        )
        frequencies = entries_in(self.channels.frame, FREQUENCY)
        low_mhz = values_of(frequencies).astype(float)
        signals = _named_rows(
            self.channels,
            ownership,
            "channel_row",
            named_key=name_keys(entries_in(self.channels.frame, ANTENNA)),
            has_own_band=filled_in(self.channels.frame, BAND),
            frequency=frequencies,
            low_mhz=low_mhz,
            high_mhz=np.fmax(low_mhz, [ends[1] if ends else np.nan for ends in parts_of(frequencies)]),
        )
        self.antennas, signals = _as_sold(antennas, signals, products)
        self.signals = _one_per_range(signals, products).drop(columns="frequency")
        whole = ownership.whole
        with_antennas = {whole.names[owner] for owners in set(whole.owners[schema.RADIOS].values()) for owner in owners}
        self.has_antennas = np.array([name in with_antennas for name in self.names])[self.signals["product"]]
        self.has_antennas &= bool(len(self.antennas))
        # By product name, the radios that have a channel in any variant.
        self.anywhere: dict[str, dict[str, str]] = defaultdict(dict)
        if whole is not ownership:
            for owner, key, radio in whole.by_radio(self.channels)[[*_RADIO, "radio"]].drop_duplicates().to_numpy():
                self.anywhere[whole.names[owner]] |= {key: radio} if key else {}

    def report(
        self, code: str, message: str, table: Table, column: Column, row: int, product: int, **facts: Any
    ) -> None:
        if table is self.channels and self.radios.has(schema.ONLY_UNDER) and self.products[product].is_regional:
            facts["regional_rules"] = rules = self.products[product].rules[0]
            message += f" If the channel is not used under {rules}, fill in its Only under."
        place = table.place(column, row)
        self.findings.append(Finding(code, message, place, self.names[product], cause=Cause(code, facts)))

    def radio_names(self) -> list[dict[str, str]]:
        """A product's radios are those of its Radios rows or, if it has none, those that its channels name."""
        radios: list[dict[str, str]] = [{} for _ in self.names]
        for rows in (self.antennas, self.signals[~self.has_antennas]):
            for product, key, name in zip(*(rows[label].tolist() for label in (*_RADIO, "radio")), strict=True):
                radios[product].setdefault(key, name)
        return radios

    def with_radios(self, radios: list[dict[str, str]]) -> list[Product]:
        """A radio whose channels all belong to other variants is absent from this one."""
        present = set(zip(self.signals["product"], self.signals["radio_key"], strict=True)) if self.anywhere else set()
        products = []
        for index, (product, own) in enumerate(zip(self.products, radios, strict=True)):
            absent = {
                key: name for key, name in self.anywhere.get(product.name, {}).items() if (index, key) not in present
            }
            if absent:
                message = f"There is no channel of {listed(map(quoted, absent.values()))}{product.where}."
                self.findings.append(Finding("radio-absent", message, product.place, product.name, rules=product.rules))
            products.append(
                replace(product, absent=absent, radios={k: name for k, name in own.items() if k not in absent})
            )
        return products

    def _only_receives(self, radio: str, row: int) -> bool:
        has_power = any(self.radios.entry(column, row) for column in (*schema.POWERS, *schema.MEASUREMENTS))
        return not has_power and only_receives(radio, self.radios.value(schema.NOTES, row) or "")

    def with_receivers(self, products: list[Product], idle: pd.DataFrame) -> list[Product]:
        """Set apart each radio that has no channel, and whose rows all say that it only receives."""
        with_channels = set(zip(self.signals["product"], self.signals["radio_key"], strict=True))
        rows_of: dict[tuple[int, str], list[int]] = defaultdict(list)
        for owner, key, row in zip(*(idle[label].tolist() for label in (*_RADIO, "radio_row")), strict=True):
            if (owner, key) not in with_channels and key in products[owner].radios:
                rows_of[owner, key].append(row)
        products, said = list(products), set()
        for (owner, key), rows in rows_of.items():
            product, radio = products[owner], products[owner].radios[key]
            if not all(self._only_receives(radio, row) for row in rows):
                continue
            radios = {other: name for other, name in product.radios.items() if other != key}
            products[owner] = replace(product, radios=radios, receivers=(*product.receivers, radio))
            if (product.name, key) not in said:
                said.add((product.name, key))
                message = (
                    f"The radio {quoted(radio)} has no channel and was read as receive-only, so it was not evaluated. "
                    "If it transmits, add its channels."
                )
                self.findings.append(Finding("receive-only", message, self.radios.place(RADIO, rows[0]), product.name))
        return products

    def _has_foreign_band(self, radio: str, row: int) -> bool:
        """Return whether a Band's name may mean something else for this radio, as B4 does for Wi-Fi and 5G for LTE."""
        family = entry.family if (entry := self.radios.entry(BAND, row)) else ""
        return bool(family) and (family == CELLULAR_FAMILY) != (CELLULAR_FAMILY in families(radio))

    def pairs(self) -> Iterator[pd.DataFrame]:
        """Yield the pairs in parts. `signal` and `antenna` are the labels of the two rows of each pair."""
        signals = self.signals.assign(signal=self.signals.index)
        if not self.has_antennas.all() or signals.empty:
            yield signals[~self.has_antennas].assign(radio_row=NO_ROW, antenna=-1, bands=None)
        if not self.has_antennas.any():
            return
        antennas = self.antennas.drop(columns="radio").assign(antenna=self.antennas.index)
        few = len(signals) * len(antennas) <= _PAIRS_AT_ONCE
        step = len(signals) if few else _PAIRS_AT_ONCE // antennas.groupby(_RADIO).size().max()
        tried = kept = 0
        for start in range(0, len(signals), step):
            pairs = signals[start : start + step].merge(antennas, on=_RADIO)
            fits = _fitting(pairs)
            tried, kept = tried + len(pairs), kept + fits.sum()
            if tried > _MOST_PAIRS or kept > limits.RESULT_ROWS:
                raise limits.refusal(limits.TOO_MANY_RESULTS)
            yield pairs[fits]

    def report_unpaired_channels(self, unpaired: pd.DataFrame, radios: list[dict[str, str]]) -> None:
        antenna_names, said = self.radios.values(ANTENNA), set[tuple[int, str, str | None]]()
        positions = self.antennas.groupby(_RADIO).indices
        signal: Any
        for signal in unpaired.itertuples():
            row, owner, radio = signal.channel_row, signal.product, signal.radio
            antenna, known = self.channels.value(ANTENNA, row), radios[owner]
            if (owner, radio, None) in said or (owner, radio, antenna) in said:
                continue
            if signal.radio_key not in known:
                said.add((owner, radio, None))
                message = (
                    f"The product has no radio {quoted(radio)} on the Radios sheet{self.products[owner].where}."
                    f"{suggestion(radio, list(known.values()))} Correct the name, or add the radio with its antenna."
                )
                self.report("unknown-name", message, self.channels, RADIO, row, owner)
                continue
            own = positions[owner, signal.radio_key]
            if antenna and signal.named_key not in self.antennas["antenna_key"].array[own]:
                said.add((owner, radio, antenna))
                names = [name for number in self.antennas["radio_row"].array[own] if (name := antenna_names[number])]
                message = (
                    f"The radio {quoted(radio)} has no antenna {quoted(antenna)} on the Radios sheet."
                    f"{suggestion(antenna, names)} Correct the name, or add the antenna."
                )
                self.report("unknown-name", message, self.channels, ANTENNA, row, owner)
            else:
                self.report(
                    "no-antenna", OUTSIDE_BAND.format(plain(signal.low_mhz)), self.channels, FREQUENCY, row, owner
                )

    def report_unused_antennas(self, is_used: Bools, products: list[Product]) -> None:
        unused, in_use = self.antennas[~is_used], self.antennas[is_used]
        used = {(self.names[owner], row) for owner, row in zip(in_use["product"], in_use["radio_row"], strict=True)}
        with_channels = set(zip(self.signals["product"], self.signals["radio_key"], strict=True))
        # A channel whose radio is misspelt or missing is the one cause of that radio's having none.
        explained, said = {finding.product for finding in self.findings if finding.severity == "error"}, set()
        antenna: Any
        for antenna in unused.itertuples():
            row, owner, radio = antenna.radio_row, antenna.product, quoted(antenna.radio)
            if (self.names[owner], row) in used or antenna.radio_key not in products[owner].radios:
                continue
            if (key := (owner, antenna.radio_key)) in with_channels and self._has_foreign_band(antenna.radio, row):
                message = f"This Band names a band in which {radio} has no channel. Type the Band as a range in MHz."
                self.report("bad-cell", message, self.radios, BAND, row, owner)
            elif key in with_channels and self.names[owner] not in explained:
                message = (
                    f"No channel of {radio} uses this antenna, so it was not evaluated. Check its Band and the Antenna "
                    "cells on Channels, or delete the row."
                )
                self.report(
                    "antenna-unused",
                    message,
                    self.radios,
                    ANTENNA,
                    row,
                    owner,
                    radio=antenna.radio,
                    antenna=antenna.antenna_key,
                )
            elif key not in with_channels and key not in said:
                said.add(key)
                message = (
                    f"The radio {radio} has no row on the Channels sheet for this product. Add its channels, "
                    "or delete it."
                )
                self.report("no-channel", message, self.radios, RADIO, row, owner)

    def report_uncovered_ranges(self, pairs: pd.DataFrame) -> None:
        ranges = pairs[pairs["high_mhz"] > pairs["low_mhz"]]
        bands = ranges.groupby(["signal", "channel_row", "product", "low_mhz", "high_mhz"])["bands"].agg(list)
        for (_, row, owner, low, high), spans in zip(bands.index, bands, strict=True):
            if not _covers(spans, low, high):
                is_in_same_band = _covers(list(map(_widened, spans)), low, high)
                message = (
                    f"Part of {span_text(low, high)} MHz is outside the Band of every antenna, but the evaluation uses "
                    "their gains there too. If the gains are valid there, widen the Band. If not, split the range."
                )
                self.report("range-beyond-band", message, self.channels, FREQUENCY, row, owner, span_mhz=(low, high))
                self.findings[-1] = replace(self.findings[-1], is_note=is_in_same_band)


def pair_antennas(tables: Tables, ownership: Ownership, products: list[Product]) -> tuple[Pairing, list[Finding]]:
    pairer = _Pairer(tables, ownership, products)
    radios, parts = pairer.radio_names(), list(pairer.pairs())
    products = pairer.with_radios(radios)
    pairs = parts[0] if len(parts) == 1 else pd.concat(parts)
    counts = np.bincount(signal := pairs["signal"].to_numpy(), minlength=len(pairer.signals))
    if not counts.all():
        pairer.report_unpaired_channels(pairer.signals[counts == 0], radios)
    if not (used := pairer.antennas.index.isin(pairs["antenna"])).all():
        products = pairer.with_receivers(products, pairer.antennas[~used])
        pairer.report_unused_antennas(used, products)
    if pairer.radios.has(BAND):
        pairer.report_uncovered_ranges(pairs)
        pairs = _without_repeats(pairs, pairer.radios)
        counts = np.bincount(signal := pairs["signal"].to_numpy())
    pairs = pairs.assign(antenna_count=counts[signal])
    return Pairing(
        pairs.sort_values(["product", "channel_row", "radio_row"], ignore_index=True), products
    ), pairer.findings
