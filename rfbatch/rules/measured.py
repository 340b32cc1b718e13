"""A measured SAR or power density takes the place of a calculation under any rule set."""

from dataclasses import dataclass

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.rules.bands import NO_BANDS, NO_LIMIT, GeneralOnly, PrintedTable, Ranges
from rfbatch.rules.exposure import (
    SAR_UP_TO_MHZ,
    W_M2_PER_MW_CM2,
    Exposure,
    Quantity,
    Use,
    exceeds,
    within,
    within_formula,
)
from rfbatch.rules.method import POPULATION_HEADINGS, FarField, Method, Sar
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.rules.restrictions import NEAR_BODY

_SAR_FROM_MHZ = 0.1


class Measured(Method):
    """A measurement over its limit fails its row, whichever method the row would otherwise take."""

    exemption = False
    depends_on_distance = False
    measured = True
    fixed_term = True

    def spelled_out_ratio(self, use: Use) -> str:
        """Return an Excel expression for the ratio that needs only the inputs. It is 0 where there is no limit."""
        parts = {"value": self.value_formula(use), "limit": self.limit_formula(use)}
        return f"IFERROR({Method.ratio_formula(self, use).format_map(parts)},0)"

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

    def of(self, occupational: Bools) -> Floats:
        return np.where(occupational, self.occupational_w_kg, self.general_w_kg)


class MeasuredSar(Measured):
    id = "measured-sar"
    name = "Measured SAR"
    title = "Measured SAR"
    limit_text = "the limit in the table for the body part and population; a 1 g SAR may be used in place of a 10 g SAR"
    range_text = "0.1–6000 MHz"
    description = "The measured specific absorption rate (SAR) is compared with the limit in the table."

    def __init__(
        self, body: SarLimit, extremity: SarLimit, *provisions: Provision, general_only: GeneralOnly = NO_BANDS
    ) -> None:
        self._body, self._extremity, self._general_only = body, extremity, general_only
        self.edges_mhz = (_SAR_FROM_MHZ, SAR_UP_TO_MHZ, *general_only.edges_mhz)
        over_1g = "With no 1 g value, a 10 g SAR over a 1 g limit is FAIL, since the 1 g value can only be higher"
        self.provisions = (*provisions, Provision(over_1g, "rfbatch", Standing.OURS, self._stands_in))
        self.quantity = Quantity("measured SAR", "W/kg", self._sar_w_kg, "{sar_1g}", needs_gain=False)
        rows = tuple(
            (part, f"{limit.grams} g", limit.general_w_kg, limit.occupational_w_kg)
            for part, limit in (("Body", body), ("Extremity", extremity))
        )
        headings = ("Body part", "Mass", *POPULATION_HEADINGS.values())
        self.tables = (PrintedTable("SAR limits in W/kg", headings, rows, part_for=self._limits_for),)

    def _limits_for(self, ranges: Ranges) -> PrintedTable:
        parts = np.unique(ranges.rows.extremity.astype(int))
        populations = np.unique(self._general_only.occupational(ranges.rows).astype(int))
        return self.tables[0].cut(parts.tolist(), [0, 1, *(2 + populations).tolist()])

    def description_for(self, rows: Exposure) -> str:
        has_10g_limit = np.where(rows.extremity, self._extremity.grams, self._body.grams) == 10
        stands_in = " Where only a 1 g SAR was measured, it is compared with the 10 g limit, which is conservative."
        return self.description + stands_in * bool((has_10g_limit & np.isnan(rows.sar_10g_w_kg)).any())

    def term_sar(self, row: Exposure) -> Sar:
        return Sar(float(self.value(row)[0]), float(self.limit(row)[0]))

    def _limit_w_kg(self, rows: Exposure) -> Floats:
        occupational = self._general_only.occupational(rows)
        return np.where(rows.extremity, self._extremity.of(occupational), self._body.of(occupational))

    def uses_10g(self, rows: Exposure) -> Bools:
        """Return where the 10 g SAR is the value: against a 10 g limit, or where it fails whatever the 1 g SAR is."""
        one_gram, ten_grams = rows.sar_1g_w_kg, rows.sar_10g_w_kg
        has_own_limit = np.where(rows.extremity, self._extremity.grams, self._body.grams) == 10
        # Beside a lower 1 g SAR, it can only be from a measurement at an extremity.
        extremity_w_kg = self._extremity.of(self._general_only.occupational(rows))
        highest_w_kg = np.where(np.isnan(one_gram), self._limit_w_kg(rows), np.fmax(one_gram, extremity_w_kg))
        is_used: Bools = ~np.isnan(ten_grams) & (has_own_limit | exceeds(ten_grams / highest_w_kg))
        return is_used

    def _sar_w_kg(self, rows: Exposure) -> Floats:
        return np.where(self.uses_10g(rows), rows.sar_10g_w_kg, rows.sar_1g_w_kg)

    def _stands_in(self, rows: Exposure) -> Bools:
        return np.isnan(rows.sar_1g_w_kg) & np.where(rows.extremity, self._extremity.grams == 1, self._body.grams == 1)

    def passes_formula(self, use: Use) -> str:
        has_own_mass = use.has_sar_1g or (self._extremity if use.extremity else self._body).grams == 10
        return super().passes_formula(use) if has_own_mass else "FALSE"

    def _w_kg_formula(self, limit: SarLimit, use: Use) -> str:
        return self._general_only.formula(use, f"{limit.general_w_kg:g}", f"{limit.occupational_w_kg:g}")

    def value_formula(self, use: Use) -> str:
        if not use.has_sar_10g:
            return "{sar_1g}"
        if not use.has_sar_1g or (self._extremity if use.extremity else self._body).grams == 10:
            return "{sar_10g}"
        highest = f"MAX({{sar_1g}},{self._w_kg_formula(self._extremity, use)})"
        return f"IF({{sar_10g}}>{highest}*(1+1E-9),{{sar_10g}},{{sar_1g}})"

    def limit(self, rows: Exposure) -> Floats:
        """Outside its range a SAR cannot pass a row, but it can fail one."""
        in_range = (rows.frequency_mhz >= _SAR_FROM_MHZ) & (rows.frequency_mhz <= SAR_UP_TO_MHZ)
        limit_w_kg = self._limit_w_kg(rows)
        return np.where(in_range | exceeds(self._sar_w_kg(rows) / limit_w_kg), limit_w_kg, np.nan)

    def limit_formula(self, use: Use) -> str:
        w_kg = self._w_kg_formula(self._extremity if use.extremity else self._body, use)
        return f"IF(AND(OR({{f}}<0.1,{{f}}>6000),{within_formula(f'{{value}}/{w_kg}')}),{NO_LIMIT},{w_kg})"


class MeasuredDensity(Measured):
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
