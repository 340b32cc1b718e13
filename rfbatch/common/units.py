"""The units that a heading or cell may name, by the kind of quantity."""

import math
import re
from dataclasses import dataclass
from typing import TypeAlias

from rfbatch.common.decibels import DIPOLE_GAIN_DBI


@dataclass(frozen=True)
class Unit:
    """Converts to the template's unit: × `scale`, or `decibels`·log of it where that is set; then + `offset`.

    A unit in decibels whose template unit is linear has `from_decibels`: the number is first taken out of its log.
    """

    label: str
    scale: float = 1
    offset: float = 0
    decibels: int = 0
    from_decibels: int = 0

    def convert(self, number: float) -> float:
        """NaN for a figure that has no level in decibels."""
        if self.from_decibels:
            return self.scale * math.pow(10, min(number / self.from_decibels, 300))
        if self.decibels:
            scaled = number * self.scale
            return self.decibels * math.log10(scaled) + self.offset if scaled > 0 else math.nan
        # 35 mm must be exactly 3.5 cm, or it would fall on the wrong side of a table's edge.
        return number if self.is_identity else float(f"{number * self.scale + self.offset:.13g}")

    @property
    def is_identity(self) -> bool:
        return self.scale == 1 and not self.offset and not self.decibels and not self.from_decibels


# By spelling: lower case, with "u" for micro and "2" for the square. The first is the template's.
Units: TypeAlias = dict[str, Unit]


def spelling(label: str) -> str:
    return re.sub(r"[\s^]", "", label.casefold().replace("μ", "u").replace("²", "2"))


def _units(*units: Unit) -> Units:
    return {spelling(unit.label): unit for unit in units}


FREQUENCY = _units(Unit("MHz"), Unit("GHz", 1e3), Unit("kHz", 1e-3), Unit("Hz", 1e-6))
CENTIMETRES = _units(
    Unit("cm"), Unit("mm", 0.1), Unit("m", 100), Unit("in", 2.54), Unit("inch", 2.54), Unit("ft", 30.48)
)
MILLIMETRES = _units(Unit("mm"), Unit("cm", 10), Unit("m", 1000))
METRES = _units(Unit("m"), Unit("cm", 0.01), Unit("mm", 0.001), Unit("ft", 0.3048))
POWER = _units(
    Unit("dBm"),
    Unit("dBW", offset=30),
    Unit("mW", decibels=10),
    Unit("W", 1e3, decibels=10),
    Unit("kW", 1e6, decibels=10),
    Unit("µW", 1e-3, decibels=10),
    Unit("nW", 1e-6, decibels=10),
)
GAIN = _units(
    Unit("dBi"),
    Unit("dBd", offset=DIPOLE_GAIN_DBI),
    Unit("dBic"),  # a circularly polarised antenna gives no more than this in any polarisation
    Unit("dB"),
    Unit("numeric", decibels=10),
    Unit("linear", decibels=10),
)
DECIBELS = _units(Unit("dB"))
# Labs write the unit of the power beside its tolerance. The cell reader converts a percentage.
TOLERANCE = _units(Unit("dB"), Unit("dBm"), Unit("%"))
PERCENT = _units(Unit("%"), Unit("percent"), Unit("pct"))
FIELD = _units(Unit("dBµV/m"), Unit("µV/m", decibels=20), Unit("mV/m", 1e3, decibels=20), Unit("V/m", 1e6, decibels=20))
H_TO_E_DB = 51.5  # 20·log(377 Ω)
FIELD_STRENGTH = FIELD | _units(Unit("dBµA/m", offset=H_TO_E_DB))
SAR = _units(Unit("W/kg"), Unit("mW/g"), Unit("mW/kg", 1e-3))
DENSITY = _units(Unit("mW/cm²"), Unit("W/m²", 0.1), Unit("µW/cm²", 1e-3), Unit("mW/m²", 1e-4))
ELECTRIC = _units(Unit("V/m"), Unit("mV/m", 1e-3), Unit("kV/m", 1e3), Unit("dBµV/m", 1e-6, from_decibels=20))
MAGNETIC = _units(Unit("A/m"), Unit("mA/m", 1e-3), Unit("µT", 0.796), Unit("dBµA/m", 1e-6, from_decibels=20))
REPORTED = DENSITY | POWER | FIELD | SAR | PERCENT

ALL_UNITS = ELECTRIC | MAGNETIC | FREQUENCY | CENTIMETRES | GAIN | REPORTED
