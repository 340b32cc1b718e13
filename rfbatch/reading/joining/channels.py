"""This is what the input says of each product, channel and antenna, with the defaults of empty cells."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.common.arrays import Bools, Floats, Ints, Objects, PerRow, objects, run_starts
from rfbatch.reading.joining.antennas import bands_in_use
from rfbatch.reading.joining.products import Product
from rfbatch.reading.joining.settings import INHERITED_LEVELS, Settings
from rfbatch.reading.tables.table import Entry
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, PRODUCTS, RADIOS, Column
from rfbatch.terms.text import name_key

# The field that bears the key of such a column holds its cells as they are.
_NUMBERS = (*schema.MEASUREMENTS, schema.SAR_MEASURED_AT, schema.FIELD_STRENGTH)
_TEXTS = (schema.MODULE, schema.MODE, schema.CHANNEL, schema.MIMO, schema.REPORTED_VALUE)
_FOR_EXHIBIT = (schema.SAR_REPORT, schema.DATA_SOURCE, schema.MODULE_FCC_ID, schema.MODULE_IC)


@dataclass(frozen=True, eq=False)
class Level(PerRow):
    """A gain in dBi or a conducted power in dBm, which a cell may give for each chain."""

    db: Floats  # of a list, the highest gain or the total power
    by_chain: Objects  # the list, or None

    @property
    def listed(self) -> Ints:
        """How many values each cell lists; 0 if it is no list."""
        lengths = np.zeros(len(self), dtype=int)
        for index in np.flatnonzero(self.by_chain.astype(bool)):
            lengths[index] = len(self.by_chain[index])
        return lengths


@dataclass(frozen=True, eq=False)
class Channels(PerRow):
    """One row per product, use, position, channel and antenna."""

    product: Ints  # its index among the file's
    radio_code: Ints  # the same for one radio of one product, and rising with its first channel
    # The rows of the three sheets that it comes from, or NO_ROW.
    channel_row: Ints
    radio_row: Ints
    product_row: Ints
    antenna_count: Ints  # of the channel
    module: Objects
    radio: Objects
    antenna: Objects
    mode: Objects
    channel: Objects
    notes: Objects
    radio_notes: Objects
    position_notes: Objects
    reported_value: Objects
    low_mhz: Floats
    high_mhz: Floats
    band_mhz: Objects
    distance_cm: Floats
    separation_cm: Floats  # what the person keeps in the use; any more of `distance_cm` is the depth of the antenna
    gain: Level
    gain_is_max: Bools  # it is yet to be found, or has been
    cable_loss_db: Floats
    reflection_factor: Floats
    chains: Floats
    mimo: Objects
    per_chain: Bools
    target: Level
    max_tune_up: Level
    measured: Level
    max_may_be_target: Bools  # its heading says only "tune-up"
    tolerance_db: Floats
    duty_percent: Floats
    radiated_dbm: Floats
    field_dbuv_m: Floats
    measured_at_m: Floats
    forced_methods: Objects
    sar_1g_w_kg: Floats
    sar_10g_w_kg: Floats
    sar_measured_at_dbm: Floats
    sar_report: Objects
    duty_basis: Objects
    data_source: Objects
    module_fcc_id: Objects
    module_ic: Objects
    measured_mw_cm2: Floats
    measured_v_m: Floats
    measured_a_m: Floats
    use: Objects
    position: Objects
    position_code: Ints  # the same for one position of one product, and rising in the order of the sheet
    position_rows: Objects  # the rows of the Positions sheet that apply
    peaks_mm: Objects  # the SAR peaks that they give
    unlocated_share: Floats  # the highest SAR without a peak, over the highest SAR
    has_position_distance: Bools
    needs_both_distances: Bools  # the ordinary one counts too, or decides whether an ordinary measurement applies
    portable: Bools
    mobile: Bools
    fixed: Bools
    occupational: Bools
    extremity: Bools
    implant: Bools
    distance_assumed: Bools
    duty_assumed: Bools
    cable_loss_assumed: Bools
    measured_at_assumed: Bools

    @property
    def conducted(self) -> dict[Column, Level]:
        return {schema.TARGET: self.target, schema.MAX_TUNE_UP: self.max_tune_up, schema.MEASURED: self.measured}

    @cached_property
    def near(self) -> Bools:
        return self.portable | (self.distance_cm < FAR_FROM_CM)

    def labels(self, row: int) -> tuple[float, str, str, str, str]:
        """Return the row's lowest frequency and the keys of its names."""
        radio, mode, channel, antenna = (
            name_key(n[row] or "") for n in (self.radio, self.mode, self.channel, self.antenna)
        )
        return float(self.low_mhz[row]), radio, mode, channel, antenna

    def identity(self, row: int) -> tuple[float, str, str, str, str, float]:
        """Return what tells a row from the others, wherever it stands on the sheet."""
        return *self.labels(row), float(self.distance_cm[row])

    def rows_of(self, product: int) -> Ints:
        return np.arange(*np.searchsorted(self.product, [product, product + 1]))

    def groups(self, where: Bools, *per: NDArray[Any]) -> list[Ints]:
        """Return those rows, split by product and by `per`. Each group is in the order of the sheet."""
        if not len(index := np.flatnonzero(where)):
            return []
        keys = [self.product[index], *(key[index] for key in per)]
        order = np.lexsort((self.channel_row[index], *reversed(keys)))
        return np.split(index[order], run_starts(*(key[order] for key in keys))[1:])


def codes_of(*columns: NDArray[Any]) -> Ints:
    """Return a number for each row that is the same where all the columns are, counted in order of appearance."""
    return pd.factorize(objects(list(zip(*(column.tolist() for column in columns), strict=True))))[0]


def _tolerance_db(settings: Settings) -> Floats:
    """The ± in a measured cell may be the measurement's uncertainty, so it never lowers the radio's tolerance."""
    tolerance_db, inherited_db = settings.floats(schema.TOLERANCE), settings.floats(schema.TOLERANCE, INHERITED_LEVELS)
    own = settings.entries(schema.TOLERANCE, [CHANNELS])
    for column in (schema.MEASURED, *schema.RADIATED_POWERS) if (lower := inherited_db > tolerance_db).any() else ():
        powers = settings.entries(column, [CHANNELS])
        for index in np.flatnonzero(lower).tolist():
            if isinstance(powers[index], Entry) and powers[index].sheet_column == own[index].sheet_column:
                tolerance_db[index] = inherited_db[index]
    return tolerance_db


def _duty_basis(settings: Settings) -> Objects:
    """The basis of a radio's duty cycle does not explain another duty cycle on one of its channels."""
    is_overridden = np.abs(settings.floats(schema.DUTY) - settings.floats(schema.DUTY, INHERITED_LEVELS)) > 0
    return np.where(is_overridden, settings.values(schema.DUTY_BASIS, [CHANNELS]), settings.values(schema.DUTY_BASIS))


def _eirp_dbm(settings: Settings, width_mhz: Floats) -> Floats:
    """A density is summed over the width of the frequency range, or over its own bandwidth if that is wider."""
    eirp_dbm, is_density = settings.floats(schema.EIRP), settings.where(schema.EIRP, lambda entry: entry.per_mhz)
    per_mhz = np.array([entry.per_mhz for entry in settings.entries(schema.EIRP)[is_density]])
    eirp_dbm[is_density] += 10 * np.log10(np.fmax(width_mhz[is_density] / per_mhz, 1))
    return eirp_dbm


def channels_of(pairs: pd.DataFrame, products: list[Product], settings: Settings) -> Channels:
    product = pairs["product"].to_numpy()
    radio_code = codes_of(product, keys := pairs["radio_key"].to_numpy())
    firsts = np.unique(radio_code, return_index=True)[1]
    low_mhz, high_mhz = pairs["low_mhz"].to_numpy(), pairs["high_mhz"].to_numpy()

    def chosen(column: Column, choice: str) -> Bools:
        return np.array([each.settings.get(column) == choice for each in products])[product]

    levels = [Level(settings.floats(c), settings.lists(c)) for c in (schema.GAIN, *schema.CONDUCTED_POWERS)]
    gain, target, max_tune_up, measured = levels
    portable, mobile, fixed = (chosen(schema.DEVICE_TYPE, choice) for choice in ("Portable", "Mobile", "Fixed"))
    distance_assumed = ~settings.filled(schema.DISTANCE) & (portable | mobile | fixed)
    usual_cm = np.where(portable, schema.PORTABLE_DISTANCE_CM, FAR_FROM_CM)
    distance_cm = np.where(distance_assumed, usual_cm, settings.floats(schema.DISTANCE))
    # In a portable device, a distance beyond that on Products is a depth, unless something was measured at it.
    use_cm, is_measured = (
        settings.floats(schema.DISTANCE, [PRODUCTS]),
        np.any([*map(settings.filled, schema.MEASUREMENTS)], 0),
    )
    may_be_depth = (portable | (distance_cm < FAR_FROM_CM)) & ~fixed & ~is_measured
    duty_assumed, cable_loss_assumed = ~settings.filled(schema.DUTY), ~settings.filled(schema.CABLE_LOSS)
    measured_at_assumed = settings.filled(schema.FIELD_STRENGTH) & ~settings.filled(schema.MEASURED_AT)
    chains, most_listed = settings.floats(schema.CHAINS), np.maximum.reduce([each.listed for each in levels])
    # A mode with fewer chains than the gains that are listed may use the best of those antennas.
    has_fewer_chains = settings.floats(schema.CHAINS, [CHANNELS]) < gain.listed
    gain = Level(gain.db, np.where(has_fewer_chains, np.array(None), gain.by_chain))
    as_typed: dict[str, Any] = {column.key: settings.floats(column) for column in _NUMBERS}
    as_typed |= {column.key: settings.values(column) for column in (*_TEXTS, *_FOR_EXHIBIT)}
    return Channels(
        **as_typed,
        **{key: pairs[key].to_numpy() for key in ("channel_row", "radio_row", "antenna_count")},
        product=product,
        radio_code=radio_code,
        product_row=settings.levels[schema.PRODUCTS].index.to_numpy(),
        radio=objects([products[product[first]].radios[keys[first]] for first in firsts])[radio_code],
        antenna=settings.values(schema.ANTENNA, [RADIOS, CHANNELS]),  # as Radios spells it
        notes=settings.values(schema.NOTES, [CHANNELS]),
        radio_notes=settings.values(schema.NOTES, [RADIOS]),
        low_mhz=low_mhz,
        high_mhz=high_mhz,
        band_mhz=bands_in_use(settings.values(schema.BAND), low_mhz, high_mhz),
        distance_cm=distance_cm,
        separation_cm=np.where(may_be_depth, np.fmin(distance_cm, use_cm), distance_cm),
        gain=gain,
        gain_is_max=settings.where(schema.GAIN, lambda entry: entry.is_max),
        reflection_factor=np.nan_to_num(settings.floats(schema.REFLECTION), nan=1.0),
        cable_loss_db=np.where(cable_loss_assumed, 0.0, settings.floats(schema.CABLE_LOSS)),
        chains=np.where(np.isnan(chains), np.maximum(most_listed, 1), chains),
        per_chain=settings.values(schema.POWER_BASIS) == "Per chain",
        target=target,
        max_tune_up=max_tune_up,
        measured=measured,
        max_may_be_target=settings.headed(schema.MAX_TUNE_UP, lambda heading: heading.is_bare_tune_up),
        tolerance_db=_tolerance_db(settings),
        duty_percent=np.where(duty_assumed, 100.0, settings.floats(schema.DUTY)),
        radiated_dbm=_eirp_dbm(settings, high_mhz - low_mhz),
        measured_at_m=np.where(measured_at_assumed, schema.MEASURED_AT_M, settings.floats(schema.MEASURED_AT)),
        forced_methods=settings.values(schema.METHOD),
        duty_basis=_duty_basis(settings),
        use=objects([each.use for each in products])[product],
        position=np.full(len(pairs), None),
        position_code=np.full(len(pairs), -1),
        position_notes=np.full(len(pairs), None),
        position_rows=np.full(len(pairs), None),
        peaks_mm=np.full(len(pairs), None),
        unlocated_share=np.ones(len(pairs)),
        has_position_distance=np.zeros(len(pairs), dtype=bool),
        needs_both_distances=np.zeros(len(pairs), dtype=bool),
        portable=portable,
        mobile=mobile,
        fixed=fixed,
        occupational=chosen(schema.POPULATION, "Occupational"),
        extremity=chosen(schema.BODY_PART, "Extremity"),
        implant=chosen(schema.BODY_PART, "Implant"),
        distance_assumed=distance_assumed,
        duty_assumed=duty_assumed,
        cable_loss_assumed=cable_loss_assumed,
        measured_at_assumed=measured_at_assumed,
    )
