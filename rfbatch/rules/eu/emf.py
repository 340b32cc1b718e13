"""The rule sets EU and UK apply 1999/519/EC for the public and 2013/35/EU for workers, by EN IEC 62311 and EN 62479."""

from dataclasses import replace
from functools import partial

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.wording import listed
from rfbatch.rules.bands import Band, BandTable, printed
from rfbatch.rules.exposure import DENSITY_W_M2, FIELD_V_M, POWER_OR_EIRP, PULSED_UNDER_PERCENT, Exposure, Use
from rfbatch.rules.fields import FieldLevels, MeasuredField, MeasuredFields
from rfbatch.rules.measured import MeasuredDensity, MeasuredSar, SarLimit
from rfbatch.rules.method import POPULATION_HEADINGS, FarField, Method
from rfbatch.rules.provisions import Applied, Claim, Provision, Standing, those_used
from rfbatch.rules.restrictions import nerve_stimulation
from rfbatch.rules.rule_set import RuleSet
from rfbatch.rules.statements import in_english

_ACTS = "1999/519/EC and 2013/35/EU"
_FIELD_STANDARDS = ("EN IEC 62311:2020", "EN 50665:2017")
_LOW_POWER_STANDARDS = ("EN 62479:2010", "EN 50663:2017")
_BY_FIELD_STANDARDS = ("eu-field", "eu-density", MeasuredDensity.id, MeasuredField.id)


def _as_adopted(standards: tuple[str, ...], applied: Applied) -> list[str]:
    return [f"BS {standard}" if applied.regulator == "UK" else standard for standard in standards]


def _acts(applied: Applied, for_public: str = "1999/519/EC", for_workers: str = "2013/35/EU") -> list[str]:
    """Return the acts whose limits are used. Measured fields take the public's levels, whoever is exposed."""
    by_workers_limits = applied.rows.occupational & ~applied.by(MeasuredField.id)
    return those_used({for_public: not by_workers_limits.all(), for_workers: by_workers_limits.any()})


def _limits(text: str, citation: str, for_workers: bool, standards: tuple[str, ...] = ()) -> Provision:
    return Provision(
        f"The {text} for {'workers' if for_workers else 'the public'}",
        citation,
        Standing.REPORTS,
        lambda rows: rows.occupational == for_workers,
        parts_used=lambda applied: [*_as_adopted(standards, applied), citation],
    )


def _sum_clauses(applied: Applied) -> list[str]:
    by_fields = not applied.summed_ids.isdisjoint(_BY_FIELD_STANDARDS)
    return _as_adopted(_FIELD_STANDARDS[:1], applied) if by_fields else _acts(applied)


def _claim(law: str, applied: Applied) -> Claim:
    pairs = {_FIELD_STANDARDS: applied.by(*_BY_FIELD_STANDARDS), _LOW_POWER_STANDARDS: applied.by(LOW_POWER.id)}
    standards = listed(each for pair, rows in pairs.items() if rows.any() for each in _as_adopted(pair, applied))
    acts = listed(_acts(applied, "Council Recommendation 1999/519/EC", "Directive 2013/35/EU"))
    return Claim(f"{law}, {standards and f'by {standards}, '}with the limits of {acts}")


_LEVELS = (
    _limits("reference levels", "1999/519/EC Annex III Table 2", False, _FIELD_STANDARDS),
    _limits("action levels", "2013/35/EU Annex III Table B1", True, _FIELD_STANDARDS),
)
_SAR_LIMITS = (_limits("SAR limits", "1999/519/EC", False), _limits("SAR limits", "2013/35/EU", True))

_PULSES_OVER_MHZ = 10


def _pulse_factor(rows: Exposure) -> Floats:
    return np.where(rows.frequency_mhz > _PULSES_OVER_MHZ, np.fmax(PULSED_UNDER_PERCENT / rows.duty_percent, 1), 1)


_PULSES = Provision(
    "Over 10 MHz, the power density in a pulse may be at most 1000 times the level",
    "1999/519/EC Annex III",
    Standing.REPORTS,
    lambda rows: _pulse_factor(rows) > 1,
    stated="A pulse may have at most 1000 times the power density level, so a duty cycle under 0.1 % counts as 0.1 %.",
)
_PULSES_FOR_ALL = Provision(
    "The factor 1000 for pulses also applies to the square of the field strength, and to workers",
    "rfbatch",
    Standing.OURS,
    _PULSES.applies,
)


class _Levels(FarField):
    """These far-field levels also limit pulses."""

    def pulse_factor(self, rows: Exposure) -> Floats:
        return _pulse_factor(rows)

    def value(self, rows: Exposure) -> Floats:
        return super().value(replace(rows, eirp_mw=rows.eirp_mw * _pulse_factor(rows)))

    def value_formula(self, use: Use) -> str:
        factor = f"*IF({{f}}>{_PULSES_OVER_MHZ},MAX(1,{PULSED_UNDER_PERCENT}/{{duty_percent}}),1)"
        return self.quantity.formula.replace("{eirp}", "{eirp}" + factor * use.pulsed)


FIELD = _Levels(
    "eu-field",
    "Field strength",
    "Electric field strength",
    FIELD_V_M,
    general=BandTable(0.1, (Band(1, 87), Band(10, 87, -0.5), Band(400, 28), Band(2000, 1.375, 0.5), Band(300_000, 61))),
    occupational=BandTable(
        0.1, (Band(1, 610), Band(10, 610, -1), Band(400, 61), Band(2000, 3, 0.5), Band(300_000, 140))
    ),
    provisions=_LEVELS,
    on_value=(_PULSES, _PULSES_FOR_ALL),
    ratio_exponent=2,
)

DENSITY = _Levels(
    "eu-density",
    "Power density",
    "Power density",
    DENSITY_W_M2,
    general=BandTable(10, (Band(400, 2), Band(2000, 1, 1, divisor=200), Band(300_000, 10))),
    occupational=BandTable(6000, (Band(300_000, 50),)),
    provisions=_LEVELS,
    on_value=(_PULSES, _PULSES_FOR_ALL),
)

MEASURED_FIELDS = MeasuredFields(
    FieldLevels(
        BandTable(0.1, (Band(10, 87, -0.5), Band(30, 28))), BandTable(0.1, (Band(10, 0.73, -1), Band(30, 0.073)))
    ),
    DENSITY,
    (Provision("The field strength levels for the public", "1999/519/EC Annexes III and IV", Standing.REPORTS),),
    stimulation=FieldLevels(BandTable(0.003, (Band(10, 87),)), BandTable(0.003, (Band(10, 5),))),
)


# By whether the exposure is occupational, and whether it is of an extremity.
_LOW_POWER_MW = {
    (False, False): BandTable(10, (Band(300_000, 20),)),
    (False, True): BandTable(10, (Band(10_000, 40), Band(300_000, 20)), edges_go="down"),
    (True, False): BandTable(10, (Band(300_000, 100),)),
    (True, True): BandTable(10, (Band(10_000, 200), Band(300_000, 100)), edges_go="down"),
}


def _low_power_heading(occupational: bool, extremity: bool) -> str:
    return f"{POPULATION_HEADINGS[occupational]}, {'extremity' if extremity else 'body'}"


def _is_of_use(occupational: bool, extremity: bool, rows: Exposure) -> Bools:
    is_of_use: Bools = (rows.occupational == occupational) & (rows.extremity == extremity)
    return is_of_use


class _LowPower(Method):
    id = "eu-low-power"
    name = "Low-power exclusion"
    title = "Low-power exclusion"
    quantity = POWER_OR_EIRP
    limit_text = "20 mW, or 100 mW for occupational/controlled exposure; doubled for an extremity up to 10 GHz"
    range_text = "10–300000 MHz, at any separation distance"
    description = (
        "A transmitter needs no further assessment, at any separation distance, if its time-averaged power does not "
        "exceed the low-power exclusion level P_th."
    )
    equations = ("max(P, EIRP) ≤ P_th",)
    provisions = (
        Provision(
            "The low-power exclusion levels",
            "EN 62479 and EN 50663",
            Standing.REPORTS,
            parts_used=partial(_as_adopted, _LOW_POWER_STANDARDS),
        ),
        Provision(
            "The higher of P and EIRP is compared",
            "EN 62479",
            Standing.OURS,
            stated="The higher of P and EIRP is compared.",
        ),
    )
    tables = (
        printed(
            "Low-power exclusion: levels in mW",
            {_low_power_heading(*use): table for use, table in _LOW_POWER_MW.items()},
            {_low_power_heading(*use): partial(_is_of_use, *use) for use in _LOW_POWER_MW},
        ),
    )
    edges_mhz = _LOW_POWER_MW[False, True].edges_mhz
    depends_on_distance = False

    def limit(self, rows: Exposure) -> Floats:
        uses = [_is_of_use(*use, rows) for use in _LOW_POWER_MW]
        return np.select(uses, [table.at(rows.frequency_mhz) for table in _LOW_POWER_MW.values()], np.nan)

    def limit_formula(self, use: Use) -> str:
        return _LOW_POWER_MW[use.occupational, use.extremity].formula()


LOW_POWER = _LowPower()


EU = RuleSet(
    id="EU",
    edition=f"{_ACTS}, by EN IEC 62311, EN 62479 and EN 50663",
    claim=partial(_claim, "Directive 2014/53/EU Article 3.1(a)"),
    choice_text="Mobile or fixed: eu-field. Portable (under 20 cm): eu-low-power. eu-density is used only if the "
    "Method column names it.",
    calculated=(FIELD, DENSITY, LOW_POWER),
    choose=lambda rows: [(~rows.near, FIELD), (rows.near, LOW_POWER)],
    measured_sar=MeasuredSar(SarLimit(10, 2, 10), SarLimit(10, 4, 20), *_SAR_LIMITS),
    measured_density=MeasuredDensity(DENSITY),
    measured_fields=MEASURED_FIELDS,
    sum_provision=Provision(
        "The total exposure ratio must be 1 or less", "EN IEC 62311", Standing.REPORTS, parts_used=_sum_clauses
    ),
    statements=(in_english("the EU’s limits for exposure to electromagnetic fields"),),
    other_names=("CE", "RED"),
    known_by=r"eu|europe(?:an)?|etsi|icnirp|en ?(?:iec ?)?(?:62311|62479|50663|50665|50385)|2014/53|ce mark\w*",
    cited_as=r"en ?(?:iec ?)?(?:62311|62479|50663|50665|50385)|1999/519|2014/53|61 ?v/m",
    edition_cited_as=r"2014/53|radio equipment directive",
    common_restrictions=(nerve_stimulation(_ACTS),),
)

_UK_REGULATIONS = "Radio Equipment Regulations 2017 (SI 2017/1206)"
_UK_CITED_AS = r"radio equipment regulations?,? 2017|2017/1206|2017,? no\.? ?1206|ukca"
UK = replace(
    EU,
    id="UK",
    edition=f"{_UK_REGULATIONS}, with the limits of {_ACTS}, by BS EN IEC 62311, BS EN 62479 and BS EN 50663",
    claim=partial(_claim, f"the {_UK_REGULATIONS}"),
    statements=(in_english("the UK’s limits for exposure to electromagnetic fields"),),
    other_names=("UKCA",),
    shares_market_of=EU.id,
    known_by="",
    cited_as=_UK_CITED_AS,
    edition_cited_as=_UK_CITED_AS,
)
