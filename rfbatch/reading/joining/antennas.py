"""This module pairs each product's channels with the antennas that they use."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Objects, objects
from rfbatch.common.findings import Cause, Finding, Place
from rfbatch.common.wording import listed, plain, quoted, span_text, suggestion
from rfbatch.reading import limits
from rfbatch.reading.joining.ownership import Ownership
from rfbatch.reading.joining.products import NO_ROW, Product
from rfbatch.reading.tables.table import FROM_NAME, Entry, Table, Tables, name_keys, parts_of, values_of
from rfbatch.schema import ANTENNA, BAND, FREQUENCY, MODULE, PRODUCT, RADIO
from rfbatch.terms.bands import band_of
from rfbatch.terms.receivers import only_receives
from rfbatch.terms.technologies import CELLULAR_FAMILY, families
from rfbatch.terms.text import bare_key, name_key

# Pairs are formed this many at a time, since per-band gains discard most of them.
_PAIRS_AT_ONCE = 1_000_000
_MOST_PAIRS = 30 * _PAIRS_AT_ONCE
_RADIO = ["product", "radio_key"]
OUTSIDE_BAND = (
    "{} MHz is outside the Band of every antenna that this channel may use. Correct the frequency, widen a Band, "
    "or add a Radios row with the gain at this frequency."
)

Bands: TypeAlias = tuple[tuple[float, float], ...]


class Pairing(NamedTuple):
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
def widened(bands: Bands | None) -> Bands | None:
    """Return the bands with each single frequency as the band that it stands for."""
    return bands and tuple(dict.fromkeys(band_of(low) if low == high else (low, high) for low, high in bands))


def bands_in_use(bands: Objects, low_mhz: Floats, high_mhz: Floats) -> Objects:
    """Return each row's bands as typed or, where its frequency is outside them, widened."""
    outside, bands = ~in_band(bands, low_mhz, high_mhz), bands.copy()
    bands[outside] = objects([widened(each) for each in bands[outside]])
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


def covers(bands: list[Bands | None], low: float, high: float) -> bool:
    for start, end in sorted(span for spans in bands for span in spans or ((0, np.inf),)):
        if start <= low:
            low = max(low, end)
    return low >= high


def _cells(rows: pd.DataFrame, *labels: str) -> Iterator[tuple[Any, ...]]:
    """Yield each row's product, its radio's key and these columns."""
    return zip(*(rows[label].tolist() for label in (*_RADIO, *labels)), strict=True)


def _rows_to_pair(tables: Tables, ownership: Ownership, products: list[Product]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the antennas and the channels of each product, without those that it is not sold with."""
    radios, channels = tables[schema.RADIOS], tables[schema.CHANNELS]
    keys, bands = name_keys(radios.entries(ANTENNA)), values_of(radios.entries(BAND))
    antennas = ownership.by_radio(radios, antenna_key=keys, bands=bands).rename(columns={"row": "radio_row"})
    frequencies = channels.entries(FREQUENCY)
    low_mhz = values_of(frequencies).astype(float)
    signals = ownership.by_radio(
        channels,
        named_key=name_keys(channels.entries(ANTENNA)),
        has_own_band=pd.notna(channels.entries(BAND)),
        frequency=frequencies,
        low_mhz=low_mhz,
        high_mhz=np.fmax(low_mhz, [ends[1] if ends else np.nan for ends in parts_of(frequencies)]),
    ).rename(columns={"row": "channel_row"})
    if any(product.unsold for product in products):
        is_sold = np.array([(k, row) not in products[p].unsold for p, k, row in _cells(antennas, "radio_row")], bool)
        unsold = set(_cells(antennas[~is_sold], "antenna_key"))
        antennas, signals = (
            antennas[is_sold],
            signals.loc[[each not in unsold for each in _cells(signals, "named_key")]],
        )
    antennas, signals = (rows[rows["radio_key"] != ""].reset_index(drop=True) for rows in (antennas, signals))
    return antennas, _one_per_range(signals, products).drop(columns="frequency")


def _row_taken_by_host(table: Table, module: str, radio: str) -> int | None:
    """Return the radio's first row that stands below the module's rows, but continues a Product."""
    module_above = ""
    for row in table.rows:
        module_above = table.value(MODULE, row) or module_above
        is_continued = table.entry(PRODUCT, row) and not table.is_typed(PRODUCT, row)
        is_same_radio = name_key(table.value(RADIO, row) or "") == name_key(radio)
        if is_continued and is_same_radio and bare_key(module_above) == bare_key(module):
            return row
    return None


class _Pairer:
    def __init__(self, tables: Tables, ownership: Ownership, products: list[Product]) -> None:
        self.products, self.names, self.findings = list(products), ownership.names, list[Finding]()
        self.radios, self.channels = tables[schema.RADIOS], tables[schema.CHANNELS]
        self.antennas, self.signals = _rows_to_pair(tables, ownership, products)
        self.with_channels = set(_cells(self.signals))
        whole = ownership.whole
        with_antennas = {whole.names[owner] for owners in set(whole.owners[schema.RADIOS].values()) for owner in owners}
        self.has_antennas = np.array([name in with_antennas for name in self.names])[self.signals["product"]]
        self.has_antennas &= bool(len(self.antennas))
        # A product's radios are those of its Radios rows or, if it has none, those that its channels name.
        self.known: list[dict[str, str]] = [{} for _ in products]
        for owner, key, name in (*_cells(self.antennas, "radio"), *_cells(self.signals[~self.has_antennas], "radio")):
            self.known[owner].setdefault(key, name)
        self._give_radios(ownership)

    def _give_radios(self, ownership: Ownership) -> None:
        """A radio whose channels all belong to other variants is absent from this one."""
        anywhere: dict[str, dict[str, str]] = defaultdict(dict)
        for owner, key, radio in _cells(ownership.whole.by_radio(self.channels), "radio") if ownership.unsplit else ():
            anywhere[ownership.whole.names[owner]] |= {key: radio} if key else {}
        for owner, product in enumerate(self.products):
            absent = {k: name for k, name in anywhere[product.name].items() if (owner, k) not in self.with_channels}
            if absent:
                message = f"There is no channel of {listed(map(quoted, absent.values()))}{product.where}."
                self.findings.append(Finding("radio-absent", message, product.place, product.name, rules=product.rules))
            radios = {key: name for key, name in self.known[owner].items() if key not in absent}
            self.products[owner] = replace(product, absent=absent, radios=radios)

    def report(self, code: str, message: str, place: Place, owner: int, **facts: Any) -> None:
        is_on_channels = place.sheet == self.channels.layout.sheet.name
        if is_on_channels and self.radios.has(schema.ONLY_UNDER) and self.products[owner].is_regional:
            facts["regional_rules"] = rules = self.products[owner].rules[0]
            message += f" If the channel is not used under {rules}, fill in its Only under."
        self.findings.append(Finding(code, message, place, self.names[owner], cause=Cause(code, facts)))

    def _report_lacking_rows(self, code: str, message: str, table: Table, row: int, owner: int) -> None:
        """Report a radio that the other sheet lacks. If a host's row has taken it from its module, report that."""
        other = self.channels if table is self.radios else self.radios
        place, module = table.place(RADIO, row), table.value(MODULE, row)
        if module and (taken := _row_taken_by_host(other, module, table.value(RADIO, row))):
            place = other.place(MODULE, taken)
            message = (
                f"Product and Module are empty, so this row belongs only to {quoted(other.value(PRODUCT, taken))}, "
                f"like the row above. If it belongs to the module {quoted(module)}, type that under Module."
            )
        self.report(code, message, place, owner)

    def _only_receives(self, radio: str, row: int) -> bool:
        has_power = any(self.radios.entry(column, row) for column in (*schema.POWERS, *schema.MEASUREMENTS))
        return not has_power and only_receives(radio, self.radios.value(schema.NOTES, row) or "")

    def set_receivers_apart(self, idle: pd.DataFrame) -> None:
        """Set apart each radio that has no channel, and whose rows all say that it only receives."""
        said, rows_of = set(), defaultdict(list)
        for owner, key, row in _cells(idle, "radio_row"):
            if (owner, key) not in self.with_channels and key in self.products[owner].radios:
                rows_of[owner, key].append(row)
        for (owner, key), rows in rows_of.items():
            product, radios = self.products[owner], dict(self.products[owner].radios)
            radio = radios.pop(key)
            if all(self._only_receives(radio, row) for row in rows):
                self.products[owner] = replace(product, radios=radios, receivers=(*product.receivers, radio))
                message = (
                    f"The radio {quoted(radio)} has no channel and was read as receive-only, so it was not evaluated. "
                    "If it transmits, add its channels."
                )
                if (product.name, key) not in said:
                    self.findings.append(
                        Finding("receive-only", message, self.radios.place(RADIO, rows[0]), product.name)
                    )
                said.add((product.name, key))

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
        step, tried, kept = _PAIRS_AT_ONCE // max(Counter(_cells(antennas)).values()), 0, 0
        for start in range(0, len(signals), step):
            pairs = signals[start : start + step].merge(antennas, on=_RADIO)
            fits = _fitting(pairs)
            tried, kept = tried + len(pairs), kept + fits.sum()
            if tried > _MOST_PAIRS or kept > limits.RESULT_ROWS:
                raise limits.refusal(limits.TOO_MANY_RESULTS)
            yield pairs[fits]

    def report_unpaired_channels(self, unpaired: pd.DataFrame) -> None:
        said, antennas = set[tuple[int, str, str | None]](), defaultdict[tuple[int, str], dict[str, str]](dict)
        for owner, key, antenna_key, row in _cells(self.antennas, "antenna_key", "radio_row"):
            antennas[owner, key].setdefault(antenna_key, self.radios.value(ANTENNA, row))
        for owner, key, radio, row, named_key, mhz in _cells(unpaired, "radio", "channel_row", "named_key", "low_mhz"):
            antenna, known = self.channels.value(ANTENNA, row), self.known[owner]
            if (owner, radio, None) in said or (owner, radio, antenna) in said:
                continue
            if key not in known:
                said.add((owner, radio, None))
                message = (
                    f"The product has no radio {quoted(radio)} on the Radios sheet{self.products[owner].where}."
                    f"{suggestion(radio, list(known.values()))} Correct the name, or add the radio with its antenna."
                )
                self._report_lacking_rows("unknown-name", message, self.channels, row, owner)
            elif antenna and named_key not in antennas[owner, key]:
                said.add((owner, radio, antenna))
                hint = suggestion(antenna, list(filter(None, antennas[owner, key].values())))
                message = (
                    f"The radio {quoted(radio)} has no antenna {quoted(antenna)} on the Radios sheet.{hint} "
                    "Correct the name, or add the antenna."
                )
                self.report("unknown-name", message, self.channels.place(ANTENNA, row), owner)
            else:
                self.report("no-antenna", OUTSIDE_BAND.format(plain(mhz)), self.channels.place(FREQUENCY, row), owner)

    def report_unused_antennas(self, is_used: Bools) -> None:
        used = {(self.names[owner], row) for owner, _, row in _cells(self.antennas[is_used], "radio_row")}
        # A channel whose radio is misspelt or missing is the one cause of that radio's having none.
        explained, said = {finding.product for finding in self.findings if finding.severity == "error"}, set()
        for owner, key, radio, row, antenna in _cells(self.antennas[~is_used], "radio", "radio_row", "antenna_key"):
            if (self.names[owner], row) in used or key not in self.products[owner].radios or (owner, key) in said:
                continue
            if (owner, key) not in self.with_channels:
                said.add((owner, key))
                problem = f"The radio {quoted(radio)} has no row on the Channels sheet for this product."
                self._report_lacking_rows(
                    "no-channel", f"{problem} Add its channels, or delete it.", self.radios, row, owner
                )
            elif self._has_foreign_band(radio, row):
                problem = f"This Band names a band in which {quoted(radio)} has no channel."
                self.report(
                    "bad-cell", f"{problem} Type the Band as a range in MHz.", self.radios.place(BAND, row), owner
                )
            elif self.names[owner] not in explained:
                message = (
                    f"No channel of {quoted(radio)} uses this antenna, so it was not evaluated. Check its Band and the "
                    "Antenna cells on Channels, or delete the row."
                )
                place = self.radios.place(ANTENNA, row)
                self.report("antenna-unused", message, place, owner, radio=radio, antenna=antenna)

    def report_uncovered_ranges(self, pairs: pd.DataFrame) -> None:
        ranges = pairs[pairs["high_mhz"] > pairs["low_mhz"]]
        bands = ranges.groupby(["signal", "channel_row", "product", "low_mhz", "high_mhz"])["bands"].agg(list)
        for (_, row, owner, low, high), spans in zip(bands.index, bands, strict=True):
            if not covers(spans, low, high):
                message = (
                    f"Part of {span_text(low, high)} MHz is outside the Band of every antenna, but the evaluation uses "
                    "their gains there too. If the gains are valid there, widen the Band. If not, split the range."
                )
                self.report(
                    "range-beyond-band", message, self.channels.place(FREQUENCY, row), owner, span_mhz=(low, high)
                )
                self.findings[-1] = replace(self.findings[-1], is_note=covers(list(map(widened, spans)), low, high))


def pair_antennas(tables: Tables, ownership: Ownership, products: list[Product]) -> tuple[Pairing, list[Finding]]:
    pairer = _Pairer(tables, ownership, products)
    pairs = pd.concat(pairer.pairs())
    if not (is_paired := pairer.signals.index.isin(pairs["signal"])).all():
        pairer.report_unpaired_channels(pairer.signals[~is_paired])
    if not (is_used := pairer.antennas.index.isin(pairs["antenna"])).all():
        pairer.set_receivers_apart(pairer.antennas[~is_used])
        pairer.report_unused_antennas(is_used)
    if pairer.radios.has(BAND):
        pairer.report_uncovered_ranges(pairs)
        pairs = _without_repeats(pairs, pairer.radios)
    pairs = pairs.assign(antenna_count=np.bincount(pairs["signal"])[pairs["signal"]])
    pairs = pairs.sort_values(["product", "channel_row", "radio_row"], ignore_index=True)
    return Pairing(pairs, pairer.products), pairer.findings
