"""The rule sets ISED and ISED-5 apply RSS-102 Issues 6 and 5, with Safety Code 6."""

from dataclasses import replace

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.rules.bands import NO_LIMIT, Band, BandTable, printed
from rfbatch.rules.exposure import DENSITY_W_M2, EIRP, FAR_FROM_CM, POWER_OR_EIRP, Exposure, Use, within, within_formula
from rfbatch.rules.fields import FieldLevels, MeasuredField, MeasuredFields
from rfbatch.rules.ised.sar_table import ISSUE_5_TABLE, ISSUE_6_TABLE, SarTable
from rfbatch.rules.measured import MeasuredDensity, MeasuredSar, SarLimit
from rfbatch.rules.method import REFLECTION, FarField, Method
from rfbatch.rules.provisions import Applied, Claim, Provision, Standing, those_used
from rfbatch.rules.restrictions import Restriction, far_only, nerve_stimulation
from rfbatch.rules.rule_set import Choices, RuleSet
from rfbatch.rules.statements import in_english, in_french

_DENSITY_FROM_MHZ = 10

DENSITY = FarField(
    "ised-density",
    "Power density",
    "Power density reference levels",
    DENSITY_W_M2,
    general=BandTable(
        _DENSITY_FROM_MHZ,
        (
            Band(20, 2),
            Band(48, 8.944, -0.5),
            Band(300, 1.291),
            Band(6000, 0.02619, 0.6834),
            Band(150_000, 10),
            Band(300_000, 6.67e-5, 1),
        ),
    ),
    occupational=BandTable(
        _DENSITY_FROM_MHZ,
        (
            Band(20, 10),
            Band(48, 44.72, -0.5),
            Band(100, 6.455),
            Band(6000, 0.6455, 0.5),
            Band(150_000, 50),
            Band(300_000, 3.33e-4, 1),
        ),
    ),
    provisions=(Provision("The reference levels", "Safety Code 6, as RSS-102 adopts it", Standing.REPORTS),),
)

_MEASURED_FIELDS = MeasuredFields(
    FieldLevels(BandTable(0.1, (Band(10, 87, -0.5),)), BandTable(0.1, (Band(10, 0.73, -1),))),
    DENSITY,
    (
        Provision(
            "The field strength levels up to 10 MHz",
            "Safety Code 6",
            Standing.UNVERIFIED,
            lambda rows: rows.frequency_mhz <= _DENSITY_FROM_MHZ,
            id="ised-fields",
        ),
    ),
    stimulation=FieldLevels(BandTable(0.003, (Band(10, 83),)), BandTable(0.003, (Band(10, 90),))),
)

_EIRP_THRESHOLD_W = BandTable(
    0.003,
    (Band(20, 1), Band(48, 4.49, -0.5), Band(300, 0.6), Band(6000, 0.0131, 0.6834), Band(300_000, 5)),
    edges_go="up",
)


_WHEN_REFLECTED = Restriction(
    Provision(
        "With a reflection factor, the EIRP exemption passes only if the power density also passes",
        "rfbatch",
        Standing.OURS,
        stated="With a reflection factor, the exemption is used only if the power density limit is also met.",
    ),
    "with a reflection factor, the exemption applies only if the power density limit is also met. Clear the "
    "Method cell to see the power density result",
    ratio=lambda rows: np.where(rows.reflection_factor > 1, DENSITY.ratio(rows), 0.0),
    clear_from_cm=lambda rows: np.where(rows.reflection_factor > 1, DENSITY.least_distance_cm(rows), 0.0),
    formula=lambda use: (
        f"NOT(IFERROR({within_formula(DENSITY.quotient_formula(use))},FALSE))" if use.reflected else None
    ),
    bounds_eirp=True,
)


class _EirpExemption(Method):
    id = "ised-eirp"
    name = "EIRP exemption"
    title = "Exemption by EIRP"
    quantity = EIRP
    limit_text = "the threshold in the table, in W (shown in mW)"
    range_text = "a separation distance of 20 cm or more"
    description = (
        "At a separation distance of more than 20 cm, a transmitter is exempt from routine evaluation if its "
        "source-based time-averaged EIRP, at the tune-up power, does not exceed the threshold for its frequency."
    )
    equations = ("EIRP ≤ EIRP_th",)
    term_text = "its power density ÷ the reference level (under 10 MHz, its exposure ratio)"
    tables = (printed("Exemption by EIRP: thresholds", {"EIRP (W)": _EIRP_THRESHOLD_W}), *DENSITY.tables)
    edges_mhz = _EIRP_THRESHOLD_W.edges_mhz
    density_term = True
    far_field_term = True

    def __init__(self, citation: str) -> None:
        from_20cm = Provision(
            "The exemption is used from exactly 20 cm, as filed reports do",
            citation,
            Standing.OURS,
            lambda rows: rows.distance_cm == FAR_FROM_CM,
            stated="The exemption is also used at exactly 20 cm.",
        )
        not_portable = Provision("The EIRP exemption cannot pass a portable row", citation, Standing.REPORTS)
        self.provisions = (Provision("The EIRP thresholds", citation, Standing.REPORTS), from_20cm, REFLECTION)
        self.restrictions = (far_only(not_portable), _WHEN_REFLECTED)

    def limit(self, rows: Exposure) -> Floats:
        return 1000 * _EIRP_THRESHOLD_W.at(rows.frequency_mhz)

    def limit_formula(self, use: Use) -> str:
        return _EIRP_THRESHOLD_W.formula(times="*1000")

    def limit_working(self, row: Exposure) -> str:
        working = _EIRP_THRESHOLD_W.working(row.frequency_mhz[0])
        # Straight after a fraction, the unit would join its denominator.
        return working and f"{working}{' × 1' if '/' in working else ''} W"

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return np.where(rows.frequency_mhz < _DENSITY_FROM_MHZ, ratio, DENSITY.ratio(rows))

    def term_formula(self, use: Use) -> str:
        return f"IF({{f}}<10,{{ratio}},{DENSITY.quotient_formula(use)})"

    def term_method(self, row: Exposure) -> Method:
        return DENSITY if row.frequency_mhz[0] >= _DENSITY_FROM_MHZ else self

    def term_working(self, row: Exposure) -> str:
        by_density = self.term_method(row) is DENSITY
        return f"{DENSITY.term_working(row)}, by power density in W/m²" if by_density else super().term_working(row)

    def also_compared(self, rows: Exposure) -> list[tuple[Method, Bools]]:
        return [(DENSITY, rows.reflection_factor > 1)]

    def can_fail_sum(self, rows: Exposure) -> Bools:
        return rows.frequency_mhz >= _DENSITY_FROM_MHZ

    def least_distance_cm(self, rows: Exposure) -> Floats:
        return DENSITY.least_distance_cm(rows)


_NOTICE = Provision("The 1 mW threshold over 6 GHz", "Notice 2021-DRS0005", Standing.TEXT, lambda rows: ~rows.implant)


class _OneMilliwatt(Method):
    id = "ised-1mw"
    name = "1 mW exemption"
    title = "1 mW exemption"
    quantity = POWER_OR_EIRP
    limit_text = "1 mW"
    range_text = "above 6000 MHz, up to 30000 MHz; for an implant, any frequency"
    description = (
        "a transmitter is exempt from routine evaluation if the higher of its time-averaged power P and its EIRP is "
        "1 mW or less."
    )
    equations = ("max(P, EIRP) ≤ 1 mW",)
    term_text = "0.1 × its exposure ratio (for an implant, its exposure ratio)"
    edges_mhz = (6000, 30_000)
    depends_on_distance = False

    def __init__(self, issue: str, *further: Provision) -> None:
        implant = Provision(
            "The 1 mW threshold for an implant",
            issue,
            Standing.UNVERIFIED,
            lambda rows: rows.implant,
            id=f"ised-implant-{issue[-1]}",
        )
        self.provisions = (_NOTICE, *further, implant)

    def description_for(self, rows: Exposure) -> str:
        used = {"From 6 to 30 GHz": not rows.implant.all(), "In an implant": rows.implant.any()}
        return " ".join(f"{where}, {self.description}" for where in those_used(used))

    def limit(self, rows: Exposure) -> Floats:
        return np.where(rows.implant | ((rows.frequency_mhz > 6000) & (rows.frequency_mhz <= 30_000)), 1.0, np.nan)

    def limit_formula(self, use: Use) -> str:
        return "1" if use.implant else f"IF(OR({{f}}<=6000,{{f}}>30000),{NO_LIMIT},1)"

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return np.where(rows.implant, 1.0, 0.1) * ratio

    def term_formula(self, use: Use) -> str:
        return "{ratio}" if use.implant else "0.1*{ratio}"

    def term_working(self, row: Exposure) -> str:
        return f"{'' if row.implant[0] else '0.1 × '}{super().term_working(row)}"


_STATEMENTS = (
    in_english("the RSS-102 limits for exposure to radio-frequency energy"),
    in_french("les limites d’exposition aux radiofréquences du CNR-102"),
)


def _rule_set(id: str, issue: str, eirp_clause: str, table: SarTable, *on_1mw: Provision) -> RuleSet:
    eirp, one_milliwatt = _EirpExemption(f"{issue} {eirp_clause}"), _OneMilliwatt(issue, *on_1mw)

    def choose(rows: Exposure) -> Choices:
        near = rows.near
        return [
            (~near & within(eirp.ratio(rows)) & ~_WHEN_REFLECTED.blocks(rows), eirp),
            (~near, DENSITY),
            (~near, eirp),  # under 10 MHz, where no density limit exists, so that the excess is shown
            (near, table),
            (near, one_milliwatt),
        ]

    def claim(applied: Applied) -> Claim:
        by_levels = applied.by(DENSITY.id, MeasuredDensity.id, MeasuredField.id).any() or eirp.id in applied.summed_ids
        by_levels = by_levels or (applied.by(eirp.id) & (applied.rows.reflection_factor > 1)).any()
        return Claim(f"{issue}, with the reference levels of Safety Code 6" if by_levels else issue)

    return RuleSet(
        id=id,
        edition=f"{issue}, with Safety Code 6",
        claim=claim,
        choice_text="Mobile or fixed: ised-eirp if it passes, otherwise ised-density. Portable (under 20 cm): "
        "ised-sar-table up to 6 GHz; ised-1mw above 6 GHz, up to 30 GHz. Implant: ised-1mw.",
        calculated=(eirp, DENSITY, table, one_milliwatt),
        choose=choose,
        measured_sar=MeasuredSar(
            SarLimit(1, 1.6, 8), SarLimit(10, 4, 20), Provision("The SAR limits", issue, Standing.REPORTS)
        ),
        measured_density=MeasuredDensity(DENSITY),
        measured_fields=_MEASURED_FIELDS,
        sum_provision=Provision("The total exposure ratio must be 1 or less", issue, Standing.REPORTS),
        statements=_STATEMENTS,
        identifier="ic",
        implant_method=one_milliwatt,
        common_restrictions=(nerve_stimulation(issue),),
    )


_NOTICE_IN_ISSUE_6 = replace(
    _NOTICE,
    text="The 1 mW threshold of Notice 2021-DRS0005, which Issue 6 is assumed to keep",
    id="ised-1mw-6",
    citation="RSS-102 Issue 6",
    standing=Standing.UNVERIFIED,
)
ISED = replace(
    _rule_set("ISED", "RSS-102 Issue 6", "s6.6", ISSUE_6_TABLE, _NOTICE_IN_ISSUE_6),
    other_names=("IC", "RSS-102", "ISED-6", "RSS-102 Issue 6"),
    known_by=r"ised|rss[ -]?(?:102|gen|2\d\d)|canad(?:a|ian)|safety code",
    cited_as=r"rss[ -]?102|safety code 6",
    hinted_by=r"rss[ -]?(?:gen|[12]\d\d)",
    edition_cited_as=r"rss[ -]?102\W+issue ?6|issue 6 of rss[ -]?102",
)
ISED_5 = replace(
    _rule_set("ISED-5", "RSS-102 Issue 5", "s2.5.2", ISSUE_5_TABLE),
    other_names=("RSS-102 Issue 5",),
    edition_cited_as=r"rss[ -]?102\W+(?:issue ?5|(?:(?:section|clause)\W+)?2\.5\.[12])|issue 5 of rss[ -]?102",
    superseded="RSS-102 Issue 5 is for rechecking older filings. Since 2024-12-15 only Issue 6 is accepted for new "
    "ones: for those, set Rules to ISED.",
)
