"""How the input was understood: one line for each product, use, radio and band.

Rule sets share a line if they read it alike. Regional rows, or a gain of max, may give each a line of its own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from rfbatch.assessment.powers import added_tolerance_db, signals
from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.assessment.standalone import Rows, worst_in_runs
from rfbatch.common.arrays import Bools, Floats, Ints, objects, run_starts
from rfbatch.common.decibels import to_db
from rfbatch.common.outcomes import BandResult, Reading, Setting, Transmitter
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed
from rfbatch.terms.bands import bands_of, cellular_band_numbers, cellular_spans, lists_cellular_bands, wifi_band_at
from rfbatch.terms.technologies import CELLULAR_NAMES, technologies_of_label

_GSM_NAMES = {5: "GSM 850", 8: "GSM 900", 3: "GSM 1800", 2: "GSM 1900"}
_NR = "5G NR"
_RECEIVER = Reading(remarks=("Receive only, so it is not evaluated.",))
_COMPUTED: WeakKeyDictionary[Assessment, list[Transmitter]] = WeakKeyDictionary()


@lru_cache(maxsize=4096)
def _named_band(radio: str, label: str) -> tuple[str, int] | None:
    """Return the name and number of the one cellular band that a label gives."""
    if len(numbers := cellular_band_numbers(label)) != 1 or lists_cellular_bands(label):
        return None
    [number] = numbers
    names = ([each.name for each in technologies_of_label(t) if each.name in CELLULAR_NAMES] for t in (label, radio))
    technology = next((own[0] for own in names if len(own) == 1), None)
    name = f"{technology} {'n' if technology == _NR else 'B'}{number}" if technology else f"Band {number}"
    return _GSM_NAMES.get(number, name) if technology == "GSM" else name, number


def _band_name(radio: str, mode: str | None, channel: str | None, low_mhz: float) -> str:
    """Return the cellular band that a row names, if its frequency agrees: n40 is also a Wi-Fi mode."""
    for label in (mode, None if (channel or "").isdigit() else channel, radio):
        band = _named_band(radio, label) if label else None
        if band and any(low <= low_mhz <= high for low, high in cellular_spans(band[1])):
            return band[0]
    return ""


@lru_cache(maxsize=256)
def _bands(radio: str, rows: tuple[tuple[str | None, str | None, float], ...]) -> tuple[list[int], list[str]]:
    """Return the band of each of a radio's rows, counted in the order of the input, and any name that it gives it."""
    names = [_band_name(radio, *row) for row in rows]
    unnamed_mhz = [mhz for name, (_, _, mhz) in zip(names, rows, strict=True) if not name]
    lowest_mhz, codes = iter(bands_of(unnamed_mhz)), dict[str | float, int]()
    return [codes.setdefault(name or next(lowest_mhz), len(codes)) for name in names], names


def _wifi_name(low_mhz: float, high_mhz: float) -> str:
    band = wifi_band_at(low_mhz)
    return f"{band.name} GHz" if band and high_mhz <= band.high_mhz else ""


def _known(values: Floats) -> list[float | None]:
    """Return the values with None for NaN, so that equal readings compare equal."""
    return [None if value != value else value for value in values.round(9).tolist()]


class _Lines:
    """This holds rows that are sorted into runs, one for each evaluation, radio and band, and sums up each run."""

    def __init__(self, rows: Rows, starts: Ints) -> None:
        self._channels, self._powers, self._starts = rows.channels, rows.powers, starts

    def _highest(self, values: Floats, where: Bools | bool = True) -> list[float | None]:
        return _known(np.fmax.reduceat(np.where(where, values, np.nan), self._starts))

    def _in_line_with(self, where: Bools) -> Bools:
        """Return the rows whose line has one of these rows."""
        return np.repeat(np.logical_or.reduceat(where, self._starts), np.diff(self._starts, append=len(where)))

    def _setting(self, values: Floats, assumed: Bools | None = None, lowest: Floats | None = None) -> list[Setting]:
        assumed = np.zeros(len(values), dtype=bool) if assumed is None else assumed
        lows = np.fmin.reduceat(np.where(assumed, np.nan, values if lowest is None else lowest), self._starts)
        return list(map(Setting, _known(lows), self._highest(values, ~assumed), self._highest(values, assumed)))

    def _per_chain_dbm(self) -> Floats:
        """Return the power of the strongest chain. A total is shared equally."""
        share_db = -to_db(self._channels.chains)
        for level in self._channels.conducted.values():
            for row in np.flatnonzero(level.by_chain.astype(bool)).tolist():
                share_db[row] = max(share_db[row], max(level.by_chain[row]) - level.db[row])
        return self._powers.tune_up_dbm + share_db

    def _antenna_gains(self) -> list[Setting]:
        gain, assumed = self._channels.gain, self._powers.gain_assumed
        lowest = gain.db.copy()
        for row in np.flatnonzero(gain.by_chain.astype(bool)).tolist():
            lowest[row] = min(gain.by_chain[row])
        return self._setting(np.where(assumed, self._powers.gain_dbi, gain.db), assumed, lowest)

    def _statements(self) -> tuple[tuple[str, Bools, Floats | None], ...]:
        """Return each remark, the rows that it holds for, and the values whose range it quotes."""
        channels, powers = self._channels, self._powers
        several, radiated = (channels.chains > 1) & powers.is_given, powers.highest_radiated_dbm
        is_listed = np.logical_or.reduce([level.by_chain.astype(bool) for level in channels.conducted.values()])
        by_chain, is_typed = channels.per_chain | is_listed, channels.mimo.astype(bool)
        mimo = np.where(is_typed, signals(channels.chains, channels.mimo), "")
        correlated, uncorrelated = several & (mimo == "Correlated"), several & (mimo == "Uncorrelated")
        is_mixed = self._in_line_with(correlated) & self._in_line_with(uncorrelated)
        is_above = powers.observed_dbm > powers.declared_dbm + 1e-9
        is_radiated = (powers.from_radiated_dbm == powers.observed_dbm) & (is_above | np.isnan(powers.declared_dbm))
        measurements = (
            ("Measured 1-g SAR {} W/kg.", channels.sar_1g_w_kg),
            ("Measured 10-g SAR {} W/kg.", channels.sar_10g_w_kg),
            ("Measured power density {} mW/cm2.", channels.measured_mw_cm2),
            ("Measured E {} V/m.", channels.measured_v_m),
            ("Measured H {} A/m.", channels.measured_a_m),
        )
        added_db = added_tolerance_db(channels, powers)
        return (
            ("Power entered per chain.", several & by_chain, None),
            ("Power entered as the total.", several & ~by_chain & powers.is_conducted, None),
            ("Correlated chains (default).", several & ~is_typed, None),
            ("Correlated chains.", correlated & ~is_mixed, None),
            ("Uncorrelated chains.", uncorrelated & ~is_mixed, None),
            ("Chains are correlated in some rows and uncorrelated in others.", is_mixed, None),
            ("CDD chosen: no array gain.", several & (mimo == "CDD"), None),
            ("Gain entered as directional.", several & (mimo == "Included"), None),
            ("Gain is the maximum allowed (max).", channels.gain_is_max, None),
            ("Power calculated from EIRP {} dBm.", is_radiated, radiated.round(2)),
            ("Tolerance of {} dB added.", is_radiated & (added_db > 0), added_db),
            ("Radiated value: EIRP {} dBm.", ~is_radiated & ~np.isnan(radiated), radiated.round(2)),
            ("Measured power is above the tune-up power, and is used.", is_above & ~is_radiated, None),
            ("Cable loss {} dB.", channels.cable_loss_db > 0, channels.cable_loss_db),
            ("Reflection factor {}.", channels.reflection_factor > 1, channels.reflection_factor),
            *((text, ~np.isnan(values), values) for text, values in measurements),
            ("SAR scaled by {}.", powers.sar_scale > 1, powers.sar_scale.round(3)),
        )

    def _remarks(self) -> Iterator[tuple[str, ...]]:
        remarks: list[list[str]] = [[] for _ in self._starts]
        for own, antennas in zip(remarks, np.split(self._channels.antenna, self._starts[1:]), strict=True):
            if len(names := list(filter(None, dict.fromkeys(antennas.tolist())))) > 1:
                own.append(f"Antennas: {listed(names, most=6)}.")
        for text, where, values in self._statements():
            if where.any():
                ranges = None if values is None else self._setting(values)
                for line in np.flatnonzero(np.logical_or.reduceat(where, self._starts)).tolist():
                    remarks[line].append(text.format(ranges[line].text("")) if ranges else text)
        return map(tuple, remarks)

    def readings(self) -> list[Reading]:
        channels, powers = self._channels, self._powers

        def with_power(values: NDArray[Any]) -> Floats:
            """A row with measured fields alone has no chains or duty cycle."""
            return np.where(powers.is_given, values, np.nan)

        columns = (
            self._setting(channels.high_mhz, lowest=channels.low_mhz),
            self._highest(self._per_chain_dbm()),
            self._setting(with_power(channels.chains)),
            self._highest(powers.tune_up_dbm),
            self._antenna_gains(),
            self._setting(powers.gain_dbi, powers.gain_assumed),
            self._setting(with_power(channels.duty_percent), channels.duty_assumed),
            self._setting(channels.distance_cm, channels.distance_assumed),
            self._remarks(),
        )
        return list(map(Reading._make, zip(*columns, strict=True)))


def _results(rows: Rows, starts: Ints, indexes: Ints) -> Iterator[BandResult]:
    """Return each run's result. If one of its rows has no ratio, the highest is not known."""
    worst = worst_in_runs(rows.verdict, rows.ratio, starts)
    verdicts = map(Verdict, rows.stated_verdict[worst].tolist())
    return map(BandResult, np.maximum.reduceat(rows.ratio, starts).tolist(), verdicts, indexes[worst].tolist())


def _summed_with(evaluation: Evaluation, radio: str) -> tuple[str, ...]:
    together = (each.source.radios for each in evaluation.combinations if radio in each.source.radios)
    partners = {name for radios in together for name in radios} - {radio}
    return tuple(each.name for each in evaluation.radios if each.name in partners)


def _evaluated_lines(evaluations: list[Evaluation], all_rows: Rows) -> list[Transmitter]:
    of_radio, uses = defaultdict[tuple[Evaluation, str], list[int]](list), dict[object, Evaluation]()
    for each in sorted(evaluations, key=lambda each: each.verdict):  # the worst position speaks for its use
        uses[each.product, each.rules] = each
    for each in evaluations:
        for member in each.radios:
            of_radio[uses[each.product, each.rules], member.name] += member.rows
    radios, labels = list(of_radio), (all_rows.channels.mode, all_rows.channels.channel, all_rows.channels.low_mhz)
    bands = [
        _bands(radio, tuple(zip(*(each[own].tolist() for each in labels), strict=True)))
        for (_, radio), own in of_radio.items()
    ]
    owners = np.repeat(np.arange(len(radios)), list(map(len, of_radio.values())))
    codes = np.array([code for own, _ in bands for code in own])
    order = np.lexsort((codes, owners))
    indexes = np.array([row for own in of_radio.values() for row in own])[order]
    rows, starts = all_rows[indexes], run_starts(owners[order], codes[order])
    names = objects([name for _, own in bands for name in own])[order[starts]]
    readings, results = _Lines(rows, starts).readings(), _results(rows, starts, indexes)
    lines: dict[object, Transmitter] = {}
    for owner, name, reading, result in zip(owners[order[starts]].tolist(), names, readings, results, strict=True):
        (evaluation, radio), (low_mhz, high_mhz, _) = radios[owner], reading.frequency_mhz
        band, product = name or _wifi_name(low_mhz or math.nan, high_mhz or math.nan), evaluation.product
        key = product.name, product.use, radio, band, reading, _summed_with(evaluation, radio)
        if key not in lines:
            lines[key] = Transmitter(*key)
        # A withheld PASS is no worse than the verdict of a product that needs an evaluation in any case.
        is_moot = result.verdict is Verdict.ERROR and evaluation.verdict is Verdict.EVALUATE
        lines[key].results[str(evaluation.rules)] = result._replace(verdict=Verdict.EVALUATE) if is_moot else result
    return list(lines.values())


def _all_lines(assessment: Assessment) -> list[Transmitter]:
    evaluations = [evaluation for evaluation in assessment.evaluations if evaluation.rows]
    if not (assessment.rows and evaluations):
        return []
    # A regional line stands beside the others of its radio.
    by_use: dict[object, dict[str, list[Transmitter]]] = defaultdict(lambda: defaultdict(list))
    for line in _evaluated_lines(evaluations, assessment.rows):
        by_use[line.product, line.use][line.radio].append(line)
    for product in (evaluation.product for evaluation in evaluations):
        for radio in product.receivers:
            receiver = Transmitter(product.name, product.use, radio, "", _RECEIVER, ())
            by_use[product.name, product.use].setdefault(radio, [receiver])
    return [line for radios in by_use.values() for lines in radios.values() for line in lines]


def transmitters_of(assessment: Assessment) -> list[Transmitter]:
    """Return the lines of the assessment's own products. The workbook and the terminal share one computation."""
    if assessment not in _COMPUTED:
        _COMPUTED[assessment] = _all_lines(assessment)
    return _COMPUTED[assessment]
