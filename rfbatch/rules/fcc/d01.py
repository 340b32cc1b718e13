"""The rule set FCC-D01 applies the SAR test exclusion of KDB 447498 D01 v06, with a method for each clause of 4.3.1."""

from typing import cast

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.decibels import Level
from rfbatch.common.wording import listed, plain, significant
from rfbatch.rules.bands import NO_LIMIT
from rfbatch.rules.exposure import FAR_FROM_CM, FLOAT_ERROR, POWER, Exposure, Quantity, Use, within, within_formula
from rfbatch.rules.fcc import splsr
from rfbatch.rules.fcc.d04 import MEASURED_DENSITY, MEASURED_FIELDS, MEASURED_SAR, MPE, STATEMENT, requirements
from rfbatch.rules.fcc.services import SERVICE_LIMITS
from rfbatch.rules.method import Extra, Method, Sar
from rfbatch.rules.provisions import Applied, Claim, Provision, Scope, Standing, those_used
from rfbatch.rules.restrictions import Restriction
from rfbatch.rules.rule_set import RuleSet

_KDB = "KDB 447498 D01 v06"
# Keeps a bound that is itself excluded, such as "over 50 mm", on its passing side.
_HAIR = 1e-8


def _round_half_up(number: Floats, decimals: int = 0) -> Floats:
    scale = 10.0**decimals
    return np.floor((number + FLOAT_ERROR) * scale + 0.5) / scale


def _before_rounding(number: Floats, decimals: int) -> str:
    """Return a number with enough digits that a reader rounds it in the same direction: 9.4996, and not 9.500."""
    texts = [significant(float(number), digits) for digits in range(4, 12)]
    rounded = _round_half_up(number, decimals)
    return next((text for text in texts if _round_half_up(np.array(float(text)), decimals) == rounded), texts[-1])


def _k(rows: Exposure) -> Floats:
    return np.where(rows.extremity, 7.5, 3.0)


def _k_text(extremity: bool) -> str:
    return "7.5" if extremity else "3"


def _distance_mm(rows: Exposure) -> Floats:
    return np.maximum(10 * rows.distance_cm, 5)


def _root_ghz(rows: Exposure) -> Floats:
    return np.sqrt(rows.frequency_mhz / 1000)


def _to_50mm(rows: Exposure) -> Bools:
    return rows.distance_cm <= 5


def _from_100mhz(rows: Exposure) -> Bools:
    return (rows.frequency_mhz >= 100) & (rows.frequency_mhz <= 6000)


def _power_at_50mm_mw(frequency_mhz: Floats | float, k: Floats) -> Floats:
    return 50 * k / np.sqrt(frequency_mhz / 1000)


def _slope_mw_per_mm(frequency_mhz: Floats | float) -> Floats:
    return np.minimum(frequency_mhz, 1500) / 150


def _low_frequency_factor(rows: Exposure) -> Floats:
    return 1 + np.log10(100 / rows.frequency_mhz)


def exclusion_value(power_mw: Level, distance_mm: Level, frequency_mhz: Level) -> Level:
    """Return the value of 4.3.1 a), without any rounding."""
    return cast("Level", power_mw / distance_mm * np.sqrt(frequency_mhz / 1000))


def rounded_value(rows: Exposure) -> Floats:
    """Return the value as 4.3.1 a) rounds it: P to whole mW, d to whole mm, and the result to one decimal."""
    return _round_half_up(_value_of_rounded_inputs(rows), 1)


def _value_of_rounded_inputs(rows: Exposure) -> Floats:
    return exclusion_value(_round_half_up(rows.power_mw), _round_half_up(_distance_mm(rows)), rows.frequency_mhz)


def _first_failing_value(rows: Exposure) -> Floats:
    return _k(rows) + 0.05 - FLOAT_ERROR


def _mpe_when_far_formula(use: Use) -> str | None:
    if use.near:
        return None if use.portable else "{d}>=20"
    return f"NOT(IFERROR({within_formula(MPE.quotient_formula(use))},FALSE))"


_MPE_WHEN_FAR = Restriction(
    Provision(
        "A mobile or fixed row passes the SAR test exclusion only if it also passes the MPE limit",
        "47 CFR 2.1091",
        Standing.REPORTS,
        stated="At 20 cm or more, the exclusion is used only if the MPE limit is also met.",
    ),
    "at 20 cm or more, the SAR test exclusion applies only if the MPE limit is also met. Clear the Method cell "
    "to see the MPE result",
    ratio=lambda rows: np.where(rows.near, 0.0, MPE.ratio(rows)),
    clear_from_cm=lambda rows: np.where(rows.near, 0.0, MPE.least_distance_cm(rows)),
    formula=_mpe_when_far_formula,
    bounds_eirp=True,
)


_MIXED_SUM = Provision(
    "Adding MPE ratios to estimated SAR ratios",
    f"{_KDB} 7.2",
    Standing.UNVERIFIED,
    scope=Scope.SUM_WITH_DENSITY,
    id="d01-mixed-sum",
)
_BEYOND_50MM = Provision(
    "The estimated SAR beyond 50 mm (0.4 W/kg for 1 g, 1.0 W/kg for 10 g)",
    f"{_KDB} 4.3.2",
    Standing.UNVERIFIED,
    lambda rows: ~_to_50mm(rows),
    Scope.SUM,
    id="d01-beyond-50-mm",
)


class _Exclusion(Method):
    id = "fcc-d01"
    name = "SAR test exclusion"
    quantity = POWER
    edges_mhz = (100, 1500, 6000)

    def __init__(self) -> None:
        estimate = Extra("estimated_sar", "Estimated SAR (W/kg)", self._estimated_sar_w_kg, self._estimate_formula)
        self.extras = (*self.extras, estimate)

    def _estimate_formula(self, use: Use) -> str:
        return f"{self.term_formula(use)}*{4 if use.extremity else 1.6}"

    def description_for(self, rows: Exposure) -> str:
        used = {"3.0 for the head and body": not rows.extremity.all(), "7.5 for an extremity": rows.extremity.any()}
        return f"{self.description} K is {listed(those_used(used))}."

    def _estimated_sar_w_kg(self, rows: Exposure) -> Floats:
        return self.term(rows, self.ratio(rows)) * np.where(rows.extremity, 4, 1.6)

    def term_sar(self, row: Exposure) -> Sar:
        return Sar(float(self._estimated_sar_w_kg(row)[0]), 4.0 if row.extremity[0] else 1.6)

    def estimate_text(self, row: Exposure) -> str:
        mass, at_threshold, divisor = ("10 g", "1.0", 18.75) if row.extremity[0] else ("1 g", "0.4", 7.5)
        if not _to_50mm(row)[0]:
            return f"Beyond 50 mm, the estimated {mass} SAR is {at_threshold} W/kg."
        if row.frequency_mhz[0] < 100:
            return f"Under 100 MHz, the estimated {mass} SAR is {at_threshold} W/kg × the exposure ratio."
        return f"Up to 50 mm, the estimated {mass} SAR in W/kg is the unrounded exclusion value ÷ {divisor}."

    def _estimate_working(self, row: Exposure) -> str:
        """Return the calculation of the estimated SAR. Beyond 50 mm, the rule states it directly."""
        at_threshold = "1.0" if row.extremity[0] else "0.4"
        if not _to_50mm(row)[0]:
            return at_threshold
        return f"{at_threshold} × {super().term_working(row)}"

    def term_working(self, row: Exposure) -> str:
        sar = self.term_sar(row)
        return f"SAR = {self._estimate_working(row)} W/kg; {significant(sar.w_kg)}/{sar.limit_w_kg:.1f}"

    def least_distance_cm(self, rows: Exposure) -> Floats:
        """Return the shortest distance that passes by whichever clause covers it."""
        k, f, power_mw = _k(rows), rows.frequency_mhz, rows.power_mw
        whole_mm = np.floor(_round_half_up(power_mw) * _root_ghz(rows) / _first_failing_value(rows)) + 1
        by_a = np.where(whole_mm <= 5, 0.0, whole_mm - 0.5)
        by_b = 50 + (power_mw - _power_at_50mm_mw(f, k)) / _slope_mw_per_mm(f)
        # Rounding can pass a power at 50 mm that clause b) does not pass just beyond: from there, count no nearer.
        from_100mhz = np.where(
            (whole_mm <= 50) & (_to_50mm(rows) | (by_b <= 50)), by_a, np.maximum(by_b, 50 * (1 + _HAIR))
        )

        share = power_mw / _low_frequency_factor(rows)
        by_c = np.maximum(50 + (share - _power_at_50mm_mw(100, k)) / _slope_mw_per_mm(100), 50 * (1 + _HAIR))
        by_c = np.where(within(2 * share / _power_at_50mm_mw(100, k)), 0.0, np.where(by_c < 200, by_c, np.nan))

        distance_cm = np.where(f < 100, by_c, from_100mhz) / 10
        far = ~rows.portable & (distance_cm >= FAR_FROM_CM)
        return np.where(far, np.maximum(distance_cm, MPE.least_distance_cm(rows)), distance_cm)

    def turning_points_mhz(self, rows: Exposure) -> list[Floats]:
        """Return where the threshold of clause b) is lowest at the row's distance, and where its power needs most."""
        at_1mhz = _power_at_50mm_mw(1, _k(rows))
        return [(75 * at_1mhz / (_distance_mm(rows) - 50)) ** (2 / 3), (1.5 * at_1mhz / rows.power_mw) ** 2]


class _ClauseA(_Exclusion):
    title = "SAR test exclusion up to 50 mm"
    quantity = Quantity(
        "(P/d)·√F",
        None,
        lambda rows: exclusion_value(rows.power_mw, _distance_mm(rows), rows.frequency_mhz),
        "{p}/MAX(10*{d},5)*SQRT({f}/1000)",
        "({p} mW/{d_mm} mm) × √{f_ghz}",
        needs_gain=False,
        name="the exclusion value, which has no unit",
    )
    limit_text = (
        "K = 3.0, or 7.5 for an extremity, with P in mW, d in mm and F in GHz. For the verdict, P is rounded to "
        "whole mW, d to whole mm and the result to one decimal; halves are rounded up"
    )
    range_text = "100–6000 MHz, up to 50 mm; a separation distance under 5 mm is taken as 5 mm"
    description = (
        "From 100 to 6000 MHz and up to 50 mm, SAR testing is excluded if the value below does not exceed K. "
        "P is in mW and F in GHz. The separation distance d is "
        "in mm, and is taken as at least 5 mm. For the verdict, P and d are rounded to whole numbers and the value "
        "to one decimal."
    )
    equations = ("P/d × √F ≤ K",)
    term_text = "the estimated SAR ÷ the SAR limit, which is 0.25 × its exposure ratio (0.1 × for an extremity)"
    provisions = (
        Provision("The numeric threshold", f"{_KDB} 4.3.1 a)", Standing.REPORTS),
        Provision("The estimated 1 g SAR", f"{_KDB} 4.3.2", Standing.REPORTS, lambda rows: ~rows.extremity, Scope.SUM),
        Provision(
            "The estimated 10 g SAR of an extremity (value/18.75)",
            f"{_KDB} 4.3.2",
            Standing.UNVERIFIED,
            lambda rows: rows.extremity,
            Scope.SUM,
            id="d01-extremity",
        ),
        _MIXED_SUM,
    )
    extras = (
        Extra(
            "rounded",
            "Value, KDB rounding",
            rounded_value,
            lambda use: "ROUND(ROUND({p}+1E-9,0)/ROUND(MAX(10*{d},5)+1E-9,0)*SQRT({f}/1000)+1E-9,1)",
        ),
    )
    floor_cm = 0.5

    def limit(self, rows: Exposure) -> Floats:
        return np.where(_from_100mhz(rows) & _to_50mm(rows), _k(rows), np.nan)

    def limit_formula(self, use: Use) -> str:
        return f"IF(OR({{f}}<100,{{f}}>6000,{{d}}>5),{NO_LIMIT},{_k_text(use.extremity)})"

    def other_readings(self, rows: Exposure) -> list[Floats]:
        return [_value_of_rounded_inputs(rows), rounded_value(rows)]

    def rounding_steps(self, row: Exposure) -> list[str]:
        power_mw, distance_mm = row.power_mw[0], _distance_mm(row)[0]
        whole_mw, whole_mm = (plain(float(_round_half_up(each))) for each in (power_mw, distance_mm))
        value = _value_of_rounded_inputs(row)[0]
        working = f"{whole_mw}/{whole_mm} × √{plain(row.frequency_mhz[0] / 1000)}"
        return [
            f"P = {_before_rounding(power_mw, 0)} mW ≈ {whole_mw} mW",
            f"d = {plain(distance_mm)} mm" + f" ≈ {whole_mm} mm" * (plain(distance_mm) != whole_mm),
            f"Value = {working} = {_before_rounding(value, 1)} ≈ {rounded_value(row)[0]:.1f}",
        ]

    def _estimate_working(self, row: Exposure) -> str:
        return f"{significant(self.value(row)[0])}/{18.75 if row.extremity[0] else 7.5}"

    def passes(self, rows: Exposure, ratio: Floats) -> Bools:
        return within(rounded_value(rows) / self.limit(rows))

    def passes_formula(self, use: Use) -> str:
        return "{rounded}<={limit}"

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return np.where(rows.extremity, 0.1, 0.25) * ratio

    def term_formula(self, use: Use) -> str:
        return "0.1*{ratio}" if use.extremity else "0.25*{ratio}"

    def power_ratios(self, rows: Exposure) -> tuple[Floats, Floats]:
        whole_mw = np.ceil(_first_failing_value(rows) * _round_half_up(_distance_mm(rows)) / _root_ghz(rows)) - 1
        return rows.power_mw / ((whole_mw + 0.5) * (1 - _HAIR)), np.zeros(len(rows))


class _ClauseB(_Exclusion):
    title = "SAR test exclusion beyond 50 mm"
    limit_text = (
        "50·K/√F + (d − 50)·f/150 up to 1500 MHz and 50·K/√F + (d − 50)·10 above, in mW, with d in mm, F in GHz "
        "and K = 3.0, or 7.5 for an extremity"
    )
    range_text = "100–6000 MHz, beyond 50 mm"
    description = (
        "From 100 to 6000 MHz and beyond 50 mm, SAR testing is excluded if the time-averaged power P does not exceed "
        "the threshold below, in mW. The separation "
        "distance d is in mm, and F is in GHz."
    )
    equations = ("P ≤ (50 × K)/√F + (d − 50) × min(f, 1500)/150",)
    term_text = "the estimated SAR ÷ the SAR limit, which is 0.25"
    provisions = (
        Provision("The power threshold", f"{_KDB} 4.3.1 b)", Standing.REPORTS),
        _BEYOND_50MM,
        Provision(
            "A total must also pass with the MPE ratio of each mobile or fixed radio, where that is over 0.25",
            f"{_KDB} 7.2",
            Standing.OURS,
            lambda rows: ~rows.near,
            Scope.SUM,
        ),
        _MIXED_SUM,
    )
    restrictions = (_MPE_WHEN_FAR,)
    fixed_term = True
    worst_case_when_far = True

    def limit(self, rows: Exposure) -> Floats:
        f = rows.frequency_mhz
        threshold = _power_at_50mm_mw(f, _k(rows)) + (_distance_mm(rows) - 50) * _slope_mw_per_mm(f)
        return np.where(_from_100mhz(rows) & ~_to_50mm(rows), threshold, np.nan)

    def limit_formula(self, use: Use) -> str:
        threshold = f"50*{_k_text(use.extremity)}/SQRT({{f}}/1000)+(10*{{d}}-50)*MIN({{f}},1500)/150"
        return f"IF(OR({{f}}<100,{{f}}>6000,{{d}}<=5),{NO_LIMIT},{threshold})"

    def limit_working(self, row: Exposure) -> str:
        f = row.frequency_mhz[0]
        slope = f"{plain(f)}/150" if f <= 1500 else "10"
        return f"50 × {_k_text(row.extremity[0])}/√{plain(f / 1000)} + ({plain(_distance_mm(row)[0])} − 50) × {slope}"

    def also_compared(self, rows: Exposure) -> list[tuple[Method, Bools]]:
        return [(MPE, ~rows.near)]

    def needs_gain(self, rows: Exposure) -> Bools:
        return ~rows.near

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return np.full(len(rows), 0.25)

    def term_formula(self, use: Use) -> str:
        return "0.25"

    def worst_case_term(self, rows: Exposure, term: Floats) -> Floats:
        return np.where(rows.near, term, np.maximum(term, MPE.ratio(rows)))

    def worst_case_term_formula(self, use: Use) -> str:
        return "{term}" if use.near else f"MAX({{term}},{MPE.quotient_formula(use)})"


class _ClauseC(_Exclusion):
    title = "SAR test exclusion under 100 MHz"
    limit_text = (
        "the threshold of clause b) at 100 MHz and d, multiplied by (1 + log(100/f)); up to 50 mm, half of that "
        "value at 50 mm"
    )
    range_text = "under 100 MHz, under 200 mm"
    description = (
        "Under 100 MHz and 200 mm, SAR testing is excluded if the time-averaged power P does not exceed the "
        "threshold below, in mW. The separation distance d "
        "is in mm. Up to 50 mm, the threshold is half of the threshold at 50 mm."
    )
    equations = ("P ≤ ((50 × K)/√0.1 + (d − 50) × 100/150) × (1 + log(100/f))",)
    term_text = "the estimated SAR ÷ the SAR limit, which is 0.25 × its exposure ratio up to 50 mm, and 0.25 beyond"
    provisions = (
        Provision("The power threshold", f"{_KDB} 4.3.1 c)", Standing.REPORTS),
        Provision(
            "Under 100 MHz and up to 50 mm, the contribution is 0.25 × the exposure ratio",
            f"{_KDB} 4.3.2",
            Standing.OURS,
            _to_50mm,
            Scope.SUM,
        ),
        _BEYOND_50MM,
        _MIXED_SUM,
    )
    floor_cm = 0.5
    fixed_term = True

    def limit(self, rows: Exposure) -> Floats:
        at_50mm = _power_at_50mm_mw(100, _k(rows))
        at_100mhz = np.where(_to_50mm(rows), at_50mm / 2, at_50mm + (_distance_mm(rows) - 50) * _slope_mw_per_mm(100))
        in_range = (rows.frequency_mhz < 100) & (rows.distance_cm < 20)
        return np.where(in_range, at_100mhz * _low_frequency_factor(rows), np.nan)

    def limit_formula(self, use: Use) -> str:
        at_50mm = f"50*{_k_text(use.extremity)}/SQRT(0.1)"
        at_100mhz = f"IF({{d}}<=5,{at_50mm}/2,{at_50mm}+(10*{{d}}-50)*100/150)"
        return f"IF(OR({{f}}>=100,{{d}}>=20),{NO_LIMIT},{at_100mhz}*(1+LOG10(100/{{f}})))"

    def limit_working(self, row: Exposure) -> str:
        at_50mm = f"50 × {_k_text(row.extremity[0])}/√0.1"
        beyond = f"({at_50mm} + ({plain(_distance_mm(row)[0])} − 50) × 100/150)"
        return f"{f'1/2 × {at_50mm}' if _to_50mm(row)[0] else beyond} × (1 + log(100/{plain(row.frequency_mhz[0])}))"

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return 0.25 * np.where(_to_50mm(rows), ratio, 1.0)

    def term_formula(self, use: Use) -> str:
        return "0.25*IF({d}<=5,{ratio},1)"


_CLAUSES = (_ClauseA(), _ClauseB(), _ClauseC())


def _claim(applied: Applied) -> Claim:
    return Claim(requirements(applied, np.ones(len(applied.rows), dtype=bool)), _KDB)


def _sum_clauses(applied: Applied) -> list[str]:
    by_sar = {_Exclusion.id, MEASURED_SAR.id}
    return those_used({f"{_KDB} 4.3.2": applied.summed_ids & by_sar, f"{_KDB} 7.2": applied.summed_ids - by_sar})


FCC_D01 = RuleSet(
    id="FCC-D01",
    edition=f"47 CFR 1.1310, 2.1091 and 2.1093, with {_KDB}",
    claim=_claim,
    choice_text="Mobile or fixed: fcc-mpe. Portable (under 20 cm): fcc-d01.",
    calculated=(MPE, *_CLAUSES),
    choose=lambda rows: [(~rows.near, MPE), *((rows.near, clause) for clause in _CLAUSES)],
    measured_sar=MEASURED_SAR,
    measured_density=MEASURED_DENSITY,
    measured_fields=MEASURED_FIELDS,
    sum_provision=Provision(
        "The total exposure ratio must be 1 or less", f"{_KDB} 4.3.2 and 7.2", Standing.REPORTS, parts_used=_sum_clauses
    ),
    statements=(STATEMENT,),
    identifier="fcc_id",
    splsr=splsr.BY_D01,
    service_limits=SERVICE_LIMITS,
    edition_cited_as=r"(?:kdb)?447498 ?d01|sar (?:test )?exclusion",
)
