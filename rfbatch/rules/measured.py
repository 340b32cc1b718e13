"""A measured SAR or power density takes the place of a calculation under any rule set."""

from dataclasses import dataclass

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.rules.bands import NO_LIMIT, PrintedTable
from rfbatch.rules.exposure import SAR_UP_TO_MHZ, W_M2_PER_MW_CM2, Exposure, Quantity, Use, within
from rfbatch.rules.method import POPULATION_HEADINGS, FarField, Method
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.rules.restrictions import NEAR_BODY

_SAR_FROM_MHZ = 0.1


class _Measured(Method):
    exemption = False
    depends_on_distance = False
    measured = True
    fixed_term = True

    def power_ratios(self, rows: Exposure) -> tuple[Floats, Floats]:
        ratio = np.where(within(self.ratio(rows)), 0.0, np.inf)
        return ratio, ratio

    def least_distance_cm(self, rows: Exposure) -> Floats:
        """A measurement says nothing of a shorter distance than its own."""
        return np.where(within(self.ratio(rows)), rows.distance_cm, np.nan)


@dataclass(frozen=True)
class SarLimit:
    grams: int
    general_w_kg: float
    occupational_w_kg: float

    def of(self, rows: Exposure) -> Floats:
        return np.where(rows.occupational, self.occupational_w_kg, self.general_w_kg)


class MeasuredSar(_Measured):
    id = "measured-sar"
    name = "Measured SAR"
    title = "Measured SAR"
    limit_text = "the limit in the table for the body part and population; a 1 g SAR may be used in place of a 10 g SAR"
    range_text = "0.1–6000 MHz"
    description = (
        "The measured specific absorption rate (SAR) is compared with the limit for the body part and population. "
        "If only a 1 g SAR was measured, it is also compared with a 10 g limit, which is conservative."
    )
    edges_mhz = (_SAR_FROM_MHZ, SAR_UP_TO_MHZ)

    def __init__(self, body: SarLimit, extremity: SarLimit, provision: Provision) -> None:
        self._body, self._extremity = body, extremity
        over_1g = "With no 1 g value, a 10 g SAR over a 1 g limit is FAIL, since the 1 g value can only be higher"
        self.provisions = (provision, Provision(over_1g, "rfbatch", Standing.OURS, self._stands_in))
        self.quantity = Quantity("measured SAR", "W/kg", self._sar_w_kg, "{sar_1g}", needs_gain=False)
        rows = tuple(
            (part, f"{limit.grams} g", limit.general_w_kg, limit.occupational_w_kg)
            for part, limit in (("Body", body), ("Extremity", extremity))
        )
        self.tables = (PrintedTable("SAR limits in W/kg", ("Body part", "Mass", *POPULATION_HEADINGS.values()), rows),)

    def _sar_w_kg(self, rows: Exposure) -> Floats:
        ten_grams = np.where(rows.extremity, self._extremity.grams, self._body.grams) == 10
        fails_anyway = np.isnan(rows.sar_1g_w_kg) & ~within(rows.sar_10g_w_kg / self.limit(rows))
        return np.where((ten_grams | fails_anyway) & ~np.isnan(rows.sar_10g_w_kg), rows.sar_10g_w_kg, rows.sar_1g_w_kg)

    def _stands_in(self, rows: Exposure) -> Bools:
        return np.isnan(rows.sar_1g_w_kg) & np.where(rows.extremity, self._extremity.grams == 1, self._body.grams == 1)

    def passes_formula(self, use: Use) -> str:
        has_own_mass = use.has_sar_1g or (self._extremity if use.extremity else self._body).grams == 10
        return super().passes_formula(use) if has_own_mass else "FALSE"

    def value_formula(self, use: Use) -> str:
        limit = self._extremity if use.extremity else self._body
        return "{sar_10g}" if (limit.grams == 10 and use.has_sar_10g) or not use.has_sar_1g else "{sar_1g}"

    def limit(self, rows: Exposure) -> Floats:
        in_range = (rows.frequency_mhz >= _SAR_FROM_MHZ) & (rows.frequency_mhz <= SAR_UP_TO_MHZ)
        return np.where(in_range, np.where(rows.extremity, self._extremity.of(rows), self._body.of(rows)), np.nan)

    def limit_formula(self, use: Use) -> str:
        limit = self._extremity if use.extremity else self._body
        w_kg = limit.occupational_w_kg if use.occupational else limit.general_w_kg
        return f"IF(OR({{f}}<0.1,{{f}}>6000),{NO_LIMIT},{w_kg:g})"


class MeasuredDensity(_Measured):
    id = "measured-density"
    name = "Measured density"
    title = "Measured power density"
    description = "The measured power density is compared with the limit for its frequency."
    density_term = True
    restrictions = (NEAR_BODY,)

    def __init__(self, density: FarField) -> None:
        self._density = density
        unit = density.quantity.unit
        scale, formula = (1.0, "{measured_density}") if unit == "mW/cm²" else (W_M2_PER_MW_CM2, "10*{measured_density}")
        self.quantity = Quantity(
            "measured power density", unit, lambda rows: scale * rows.measured_mw_cm2, formula, needs_gain=False
        )
        self.provisions = density.limit_provisions
        self.limit_text, self.range_text = density.limit_text, density.range_text
        self.tables, self.edges_mhz = density.tables[:1], density.edges_mhz

    def limit(self, rows: Exposure) -> Floats:
        return self._density.table_limit(rows)

    def limit_formula(self, use: Use) -> str:
        return self._density.limit_formula(use)

    def limit_working(self, row: Exposure) -> str:
        return self._density.limit_working(row)
