"""Measured electric and magnetic fields take the place of a calculation, as for wireless chargers, RFID and NFC."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from rfbatch.common.arrays import Floats
from rfbatch.common.wording import plain, significant
from rfbatch.rules.bands import Band, BandTable, printed
from rfbatch.rules.exposure import W_M2_PER_MW_CM2, Exposure, Quantity, Use
from rfbatch.rules.measured import Measured
from rfbatch.rules.method import FarField
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.rules.restrictions import BOTH_FIELDS, FIELDS_NEAR_BODY

_FREE_SPACE_OHMS = 377
ELECTRIC = Quantity("measured E-field", "V/m", lambda rows: rows.measured_v_m, "{measured_v_m}", needs_gain=False)
MAGNETIC = Quantity("measured H-field", "A/m", lambda rows: rows.measured_a_m, "{measured_a_m}", needs_gain=False)

_HIGHEST = Provision(
    "The highest exposure ratio of the measured fields counts, and no duty cycle is applied",
    "rfbatch",
    Standing.OURS,
    stated="The highest exposure ratio of the fields counts, and no duty cycle is applied.",
)
_FOR_WORKERS_TOO = Provision(
    "Measured fields are compared with the general population levels, also for occupational exposure",
    "rfbatch",
    Standing.OURS,
    lambda rows: rows.occupational,
    stated="The measured fields are compared with the general population levels, which is conservative for "
    "occupational exposure.",
    takes_general_limits=True,
)


@dataclass(frozen=True)
class FieldLevels:
    """These are the general population levels against one effect."""

    electric: BandTable
    magnetic: BandTable


@dataclass(frozen=True)
class Inquiry:
    """A charger whose fields are over this share of the levels needs the regulator's guidance."""

    share: float
    under_mhz: float
    citation: str


def _continued(stated: BandTable, density: FarField, ohms: float) -> BandTable:
    """Return a table that goes on above its last band with √(ohms × S), where S is the density limit in W/m²."""
    scale = ohms * (W_M2_PER_MW_CM2 if density.quantity.unit == "mW/cm²" else 1)
    further = (
        # Excel keeps 15 digits of a number in a formula.
        Band(band.to_mhz, float(f"{(scale * band.coefficient / band.divisor) ** 0.5:.12g}"), band.exponent / 2)
        for band in density.table(occupational=False).bands
        if band.to_mhz > stated.edges_mhz[-1]
    )
    return replace(stated, bands=(*stated.bands, *further))


class MeasuredField(Measured):
    """This clause compares one field with its level against one effect. A row takes the one with the highest ratio."""

    id = "measured-field"
    name = "Measured fields"
    description = (
        "The electric field strength E and the magnetic field strength H, measured at the separation distance, are "
        "each compared with the general population levels for their frequency. The exposure ratio is (value ÷ limit)² "
        "for heating."
    )
    term_text = "the highest exposure ratio of its measured fields"
    density_term = True
    covers_stimulation = True
    restrictions = (FIELDS_NEAR_BODY, BOTH_FIELDS)

    def __init__(self, fields: "MeasuredFields", quantity: Quantity, levels: BandTable, is_heating: bool) -> None:
        self._fields, self._levels, self._is_heating = fields, levels, is_heating
        self.quantity, self.ratio_exponent = quantity, 2 if is_heating else 1
        self.title = f"M{quantity.text[1:]} ({'heating' if is_heating else 'nerve stimulation'})"
        self.provisions, self.tables, self.edges_mhz = fields.provisions, fields.tables, levels.edges_mhz
        self.range_text = f"{levels.from_mhz:g}–{levels.edges_mhz[-1]:g} MHz"
        self.limit_text = "the level in the table" + is_heating * (
            f"; above {plain(fields.stated_to_mhz)} MHz, {self._equivalent('S')}, where S is the general population "
            "power density limit in W/m²"
        )

    def description_for(self, rows: Exposure) -> str:
        stimulation = (clause.limit(rows) for clause in self._fields.clauses if not clause._is_heating)
        is_limited = any(np.isfinite(limit).any() for limit in stimulation)
        return self.description + " For nerve stimulation, it is value ÷ limit." * is_limited

    def _equivalent(self, density: str) -> str:
        return f"√({_FREE_SPACE_OHMS} × {density})" if self.quantity is ELECTRIC else f"√({density}/{_FREE_SPACE_OHMS})"

    def limit(self, rows: Exposure) -> Floats:
        return self._levels.at(rows.frequency_mhz)

    def limit_formula(self, use: Use) -> str:
        return self._levels.formula()

    def limit_working(self, row: Exposure) -> str:
        band = self._levels.band_at(row.frequency_mhz[0])
        if not band or band.to_mhz <= self._fields.stated_to_mhz:
            return self._levels.working(row.frequency_mhz[0])
        density_w_m2 = self.limit(row)[0] ** 2 * _FREE_SPACE_OHMS ** (-1 if self.quantity is ELECTRIC else 1)
        return f"{self._equivalent('S')} = {self._equivalent(significant(density_w_m2))}"

    def is_given(self, use: Use) -> bool:
        return use.has_e_field if self.quantity is ELECTRIC else use.has_h_field

    def ratio_formula(self, use: Use) -> str:
        """An edit can make another clause the highest, so the formula takes them all."""
        others = (each for each in self._fields.clauses if each is not self and each.is_given(use))
        ratios = [super().ratio_formula(use), *(each.spelled_out_ratio(use) for each in others)]
        return f"MAX({','.join(ratios)})" if len(ratios) > 1 else ratios[0]


class MeasuredFields:
    """This holds one regulator's levels, as the clauses of the method measured-field."""

    def __init__(
        self,
        heating: FieldLevels,
        density: FarField,
        provisions: tuple[Provision, ...],
        stimulation: FieldLevels | None = None,
        inquiry: Inquiry | None = None,
    ) -> None:
        self.inquiry, self.stated_to_mhz = inquiry, heating.electric.edges_mhz[-1]
        equivalent = Provision(
            f"Above {plain(self.stated_to_mhz)} MHz, the levels for measured fields are those of a plane wave at the "
            "power density limit",
            density.limit_provisions[0].citation,
            Standing.OURS,
            lambda rows: rows.frequency_mhz > self.stated_to_mhz,
            stated=f"Above {plain(self.stated_to_mhz)} MHz, the levels are those of a plane wave at the general "
            "population power density limit S in W/m²: √(377 × S) for E, and √(S/377) for H.",
        )
        self.provisions = (*provisions, equivalent, _HIGHEST, _FOR_WORKERS_TOO)
        columns = {"E, heating (V/m)": heating.electric, "H, heating (A/m)": heating.magnetic}
        levels = [
            (ELECTRIC, _continued(heating.electric, density, _FREE_SPACE_OHMS), True),
            (MAGNETIC, _continued(heating.magnetic, density, 1 / _FREE_SPACE_OHMS), True),
        ]
        if stimulation:
            columns["E, nerve stimulation (V/m)"] = stimulation.electric
            columns["H, nerve stimulation (A/m)"] = stimulation.magnetic
            levels += [(ELECTRIC, stimulation.electric, False), (MAGNETIC, stimulation.magnetic, False)]
        self.tables = (printed("Measured fields: general population levels", columns),)
        self.clauses = tuple(MeasuredField(self, *each) for each in levels)

    def ratio(self, rows: Exposure) -> Floats:
        """Return the highest ratio of any clause, or NaN where no field is given or no level applies."""
        highest: Floats = reduce(np.fmax, (clause.ratio(rows) for clause in self.clauses))
        return highest
