"""This module defines the rows that the rules are applied to, and the quantities that they compare with a limit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from rfbatch.common.arrays import Bools, Floats, PerRow
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, Level, from_db

FAR_FROM_CM = 20.0
SAR_UP_TO_MHZ = 6000.0
W_M2_PER_MW_CM2 = 10.0
# Under this duty cycle, a limit on pulses can be stricter than the limit on the mean.
PULSED_UNDER_PERCENT = 0.1
# λ/2π in cm is this figure over the frequency in MHz.
RADIAN_LENGTH_CM_MHZ = 29979.2458 / (2 * np.pi)
INSIDE_NEAR_FIELD = f"{{d}}<{RADIAN_LENGTH_CM_MHZ:.6f}/{{f}}"
# Equal to a limit passes; this allows for float error.
FLOAT_ERROR = 1e-9


def within(ratio: Floats) -> Bools:
    """Return whether each ratio passes. NaN does not."""
    return ratio <= 1 + FLOAT_ERROR


def exceeds(ratio: Floats) -> Bools:
    """Return whether each ratio is over its limit. NaN is not."""
    return ratio > 1 + FLOAT_ERROR


def within_formula(ratio: str) -> str:
    return f"{ratio}<=1+1E-9"


@dataclass(frozen=True, eq=False)
class Exposure(PerRow):
    """Each row is one source at one frequency and distance. Its powers are time-averaged."""

    frequency_mhz: Floats
    distance_cm: Floats
    power_mw: Floats
    eirp_mw: Floats
    duty_percent: Floats
    reflection_factor: Floats
    sar_1g_w_kg: Floats
    sar_10g_w_kg: Floats
    measured_mw_cm2: Floats
    measured_v_m: Floats
    measured_a_m: Floats
    portable: Bools
    fixed: Bools
    occupational: Bools
    extremity: Bools
    implant: Bools
    at_position: Bools

    @property
    def near(self) -> Bools:
        return self.portable | (self.distance_cm < FAR_FROM_CM)

    @property
    def has_fields(self) -> Bools:
        return ~(np.isnan(self.measured_v_m) & np.isnan(self.measured_a_m))

    @property
    def has_measurement(self) -> Bools:
        others = np.isnan(self.sar_1g_w_kg) & np.isnan(self.sar_10g_w_kg) & np.isnan(self.measured_mw_cm2)
        return self.has_fields | ~others

    @property
    def erp_mw(self) -> Floats:
        return self.eirp_mw / from_db(DIPOLE_GAIN_DBI)

    @property
    def radian_length_cm(self) -> Floats:
        """Return λ/2π, where the reactive near field ends."""
        return RADIAN_LENGTH_CM_MHZ / self.frequency_mhz

    @property
    def inside_near_field(self) -> Bools:
        return self.distance_cm < self.radian_length_cm * (1 - 1e-12)


class Use(NamedTuple):
    """A row's Excel formulas take these facts as fixed."""

    portable: bool
    fixed: bool
    near: bool
    occupational: bool
    extremity: bool
    implant: bool
    at_position: bool
    reflected: bool
    pulsed: bool
    has_sar_1g: bool
    has_sar_10g: bool
    has_density: bool
    has_e_field: bool
    has_h_field: bool


def far_field_mw_cm2(eirp_mw: Level, distance_cm: Level) -> Level:
    """Return the far-field power density of OET Bulletin 65."""
    return eirp_mw / (4 * np.pi * distance_cm**2)


def far_field_v_m(eirp_mw: Level, distance_cm: Level) -> Level:
    """Return the far-field field strength of OET Bulletin 65."""
    return cast("Level", np.sqrt(30 * eirp_mw / 1000) / (distance_cm / 100))


def density_mw_cm2(rows: Exposure) -> Floats:
    return far_field_mw_cm2(rows.reflection_factor * rows.eirp_mw, rows.distance_cm)


def field_v_m(rows: Exposure) -> Floats:
    return far_field_v_m(rows.reflection_factor * rows.eirp_mw, rows.distance_cm)


@dataclass(frozen=True)
class Quantity:
    """A quantity gives one value of a row as array code, as an Excel expression and as a worked line.

    The placeholders are {f} in MHz, {d} in cm, and {p}, {eirp} and {erp} in mW, and {reflected} for
    a reflection factor with its multiplication sign; a worked line may also use {f_ghz}, {d_m}, {d_mm} and {eirp_w}.
    """

    text: str
    unit: str | None
    of: Callable[[Exposure], Floats]
    formula: str
    working: str = ""
    needs_gain: bool = True
    lower: Callable[[Exposure], Floats] | None = None  # where it is the greater of two powers, the other
    name: str = ""  # for a sentence, where `text` is a formula

    @property
    def words(self) -> str:
        return self.name or f"the {self.text}"


POWER = Quantity("P", "mW", lambda rows: rows.power_mw, "{p}", needs_gain=False, name="the time-averaged power P")
EIRP = Quantity("EIRP", "mW", lambda rows: rows.eirp_mw, "{eirp}")
ERP = Quantity("ERP", "mW", lambda rows: rows.erp_mw, "{erp}")


def _power_or(radiated: Quantity) -> Quantity:
    return Quantity(
        f"max(P, {radiated.text})",
        "mW",
        lambda rows: np.maximum(rows.power_mw, radiated.of(rows)),
        f"MAX({{p}},{radiated.formula})",
        f"max({{p}} mW, {radiated.formula} mW)",
        lower=lambda rows: np.minimum(rows.power_mw, radiated.of(rows)),
        name=f"the higher of P and {radiated.text}",
    )


POWER_OR_ERP, POWER_OR_EIRP = _power_or(ERP), _power_or(EIRP)
DENSITY_MW_CM2 = Quantity(
    "S = EIRP/(4πd²)",
    "mW/cm²",
    density_mw_cm2,
    "{reflected}{eirp}/(4*PI()*{d}^2)",
    "{reflected}{eirp} mW/(4π × ({d} cm)²)",
    name="the power density",
)
DENSITY_W_M2 = Quantity(
    "S = EIRP/(4πd²)",
    "W/m²",
    lambda rows: W_M2_PER_MW_CM2 * density_mw_cm2(rows),
    "10*{reflected}{eirp}/(4*PI()*{d}^2)",
    "{reflected}{eirp_w} W/(4π × ({d_m} m)²)",
    name="the power density",
)
FIELD_V_M = Quantity(
    "E = √(30·EIRP)/d",
    "V/m",
    field_v_m,
    "SQRT(30*{reflected}{eirp}/1000)/({d}/100)",
    "√(30 × {reflected}{eirp_w} W)/{d_m} m",
    name="the field strength",
)
