"""The rule set FCC applies 47 CFR 1.1310 and 1.1307(b)(3), with KDB 447498 D04."""

from dataclasses import replace

import numpy as np

from rfbatch.common.arrays import Bools, Floats
from rfbatch.common.wording import listed, plain, significant
from rfbatch.rules.bands import NO_LIMIT, Band, BandTable, GeneralOnly, printed
from rfbatch.rules.exposure import DENSITY_MW_CM2, ERP, INSIDE_NEAR_FIELD, POWER, POWER_OR_ERP, Exposure, Use, within
from rfbatch.rules.fcc import splsr
from rfbatch.rules.fcc.services import SERVICE_LIMITS
from rfbatch.rules.fields import FieldLevels, Inquiry, MeasuredField, MeasuredFields
from rfbatch.rules.measured import MeasuredDensity, MeasuredSar, SarLimit
from rfbatch.rules.method import NO_TERM, FarField, Method
from rfbatch.rules.provisions import Applied, Claim, Provision, Scope, Standing, those_used
from rfbatch.rules.rule_set import Choices, LowPowerRoute, RuleSet
from rfbatch.rules.statements import in_english


def device_sections(rows: Exposure) -> list[str]:
    """Return the sections of 47 CFR for mobile and for portable devices. A fixed device has neither."""
    is_portable = rows.near | rows.implant
    return those_used({"2.1091": (~is_portable & ~rows.fixed).any(), "2.1093": (is_portable & ~rows.fixed).any()})


_UNLICENSED = GeneralOnly(((1920, 1930), (5150, 5350), (5470, 5895), (5925, 7125)))
_UNLICENSED_PROVISION = Provision(
    "U-NII and unlicensed PCS devices that are not Fixed always take the general population limits. They are "
    "recognised by their frequency",
    "47 CFR 2.1091(d)(1) and 2.1093(d)(1)",
    Standing.TEXT,
    _UNLICENSED.concerns,
    stated="Mobile and portable U-NII and unlicensed PCS devices (1920–1930, 5150–5350, 5470–5895 and 5925–7125 MHz) "
    "are always compared with the general population/uncontrolled limits.",
    takes_general_limits=True,
    parts_used=lambda applied: [f"47 CFR {section}(d)(1)" for section in device_sections(applied.rows)],
)

MPE = FarField(
    "fcc-mpe",
    "MPE",
    "Maximum permissible exposure",
    DENSITY_MW_CM2,
    general=BandTable(
        0.3, (Band(1.34, 100), Band(30, 180, -2), Band(300, 0.2), Band(1500, 1, 1, divisor=1500), Band(100_000, 1))
    ),
    occupational=BandTable(
        0.3, (Band(3, 100), Band(30, 900, -2), Band(300, 1), Band(1500, 1, 1, divisor=300), Band(100_000, 5))
    ),
    provisions=(
        Provision("The power density limits", "47 CFR 1.1310(e)(1) Table 1", Standing.TEXT),
        _UNLICENSED_PROVISION,
    ),
    general_only=_UNLICENSED,
)

_ERP_20CM_MW = BandTable(300, (Band(1500, 2.04, 1), Band(6000, 3060)), edges_go="up")
_EXTREMITY_FACTOR = 2.5
_EXTREMITY = Provision(
    "The factor 2.5 on Pth for an extremity",
    "KDB 447498 D04",
    Standing.UNVERIFIED,
    lambda rows: rows.extremity,
    stated="For an extremity, the threshold P_th is multiplied by 2.5.",
    id="d04-extremity",
)
_CLOSER = Provision(
    "A separation distance under 0.5 cm is taken as 0.5 cm, as filed reports do",
    "rfbatch",
    Standing.OURS,
    lambda rows: rows.distance_cm < 0.5,
    stated="A separation distance under 0.5 cm is taken as 0.5 cm, as is usual in filed reports.",
)


def _distance_exponent(frequency_mhz: Floats) -> Floats:
    return -np.log10(60 / (_ERP_20CM_MW.at(frequency_mhz) * np.sqrt(frequency_mhz / 1000)))


def sar_based_threshold_mw(frequency_mhz: Floats, distance_cm: Floats) -> Floats:
    """Return Pth of 47 CFR 1.1307(b)(3)(i)(B).

    It is NaN outside 300-6000 MHz and beyond 40 cm. A distance under 0.5 cm counts as 0.5 cm.
    """
    share = (np.clip(distance_cm, 0.5, 20) / 20) ** _distance_exponent(frequency_mhz)
    return np.where(distance_cm <= 40, _ERP_20CM_MW.at(frequency_mhz) * share, np.nan)


class _SarBased(Method):
    id = "fcc-sar-based"
    name = "SAR-based exemption"
    title = "SAR-based exemption (option B)"
    quantity = POWER_OR_ERP
    limit_text = (
        "Pth = ERP20·(d/20)^x up to 20 cm, and ERP20 beyond it, where x = −log(60/(ERP20·√F)), F is in GHz and d is "
        "in cm. For an extremity, Pth is multiplied by 2.5"
    )
    range_text = "300–6000 MHz, up to 40 cm; by our choice, a separation distance under 0.5 cm is taken as 0.5 cm"
    description = (
        "From 300 to 6000 MHz and 0.5 to 40 cm, a transmitter is exempt from evaluation if the higher of its "
        "time-averaged power P and its ERP does not exceed the threshold P_th. F is the frequency in GHz. The "
        "separation distance d is taken as 20 cm if it is longer."
    )
    equations = ("max(P, ERP) ≤ P_th = ERP_20 × (d/20 cm)^x", "x = −log(60/(ERP_20 × √F))")
    provisions = (Provision("The threshold Pth", "47 CFR 1.1307(b)(3)(i)(B)", Standing.REPORTS), _EXTREMITY, _CLOSER)
    tables = (printed("SAR-based exemption: the threshold at 20 cm", {"ERP20 (mW)": _ERP_20CM_MW}),)
    edges_mhz = _ERP_20CM_MW.edges_mhz
    floor_cm = 0.5

    def limit(self, rows: Exposure) -> Floats:
        factor = np.where(rows.extremity, _EXTREMITY_FACTOR, 1.0)
        return sar_based_threshold_mw(rows.frequency_mhz, rows.distance_cm) * factor

    def limit_formula(self, use: Use) -> str:
        erp_20cm = "MIN(2.04*{f},3060)"
        threshold = f"{erp_20cm}*(MEDIAN(0.5,{{d}},20)/20)^LOG10({erp_20cm}*SQRT({{f}}/1000)/60)"
        return f"IF(OR({{f}}<300,{{f}}>6000,{{d}}>40),{NO_LIMIT},{threshold}{'*2.5' if use.extremity else ''})"

    def limit_steps(self, row: Exposure) -> list[str]:
        f, erp_20cm = row.frequency_mhz[0], plain(_ERP_20CM_MW.at(row.frequency_mhz)[0])
        x = significant(_distance_exponent(row.frequency_mhz)[0], 5)
        return [
            " = ".join(filter(None, ("ERP_20", _ERP_20CM_MW.working(f), f"{erp_20cm} mW"))),
            f"x = −log(60/({erp_20cm} × √{plain(f / 1000)})) = {x}",
        ]

    def limit_working(self, row: Exposure) -> str:
        erp_20cm = plain(_ERP_20CM_MW.at(row.frequency_mhz)[0])
        x = significant(_distance_exponent(row.frequency_mhz)[0], 5)
        threshold = f"{erp_20cm} mW × ({plain(np.clip(row.distance_cm[0], 0.5, 20))} cm/20 cm)^{x}"
        return f"2.5 × {threshold}" if row.extremity[0] else f"P_th = {threshold}"

    def least_distance_cm(self, rows: Exposure) -> Floats:
        ratio_at_20cm = self.ratio(replace(rows, distance_cm=np.full(len(rows), 20.0)))
        distance_cm = 20 * ratio_at_20cm ** (1 / _distance_exponent(rows.frequency_mhz))
        return np.where(within(ratio_at_20cm), np.where(within(distance_cm / self.floor_cm), 0.0, distance_cm), np.nan)


_THRESHOLD_W_AT_1M = BandTable(
    0.3, (Band(1.34, 1920), Band(30, 3450, -2), Band(300, 3.83), Band(1500, 0.0128, 1), Band(100_000, 19.2))
)


def mpe_based_threshold_mw(frequency_mhz: Floats, distance_cm: Floats) -> Floats:
    """Return the threshold of 47 CFR 1.1307(b)(3)(i)(C), without its condition R ≥ λ/2π.

    It is NaN outside 0.3-100,000 MHz.
    """
    return 1000 * _THRESHOLD_W_AT_1M.at(frequency_mhz) * (distance_cm / 100) ** 2


class _MpeBased(Method):
    id = "fcc-mpe-based"
    name = "MPE-based exemption"
    title = "MPE-based exemption (option C)"
    quantity = ERP
    limit_text = "the value in the table × R², in W, where R is the separation distance in metres (shown in mW)"
    range_text = "0.3–100000 MHz, at a separation distance of λ/2π or more"
    description = (
        "At a separation distance R of at least λ/2π, a transmitter is exempt from evaluation if its time-averaged "
        "ERP does not exceed the threshold. The threshold in W is the value k from the table, multiplied by the "
        "square of R in metres."
    )
    equations = ("ERP ≤ k × R², R ≥ λ/2π",)
    provisions = (Provision("The ERP thresholds", "47 CFR 1.1307(b)(3)(i)(C)", Standing.TEXT),)
    tables = (printed("MPE-based exemption: threshold ERP", {"W, to multiply by R²": _THRESHOLD_W_AT_1M}),)
    edges_mhz = _THRESHOLD_W_AT_1M.edges_mhz
    needs_radian_length = True

    def limit(self, rows: Exposure) -> Floats:
        return np.where(rows.inside_near_field, np.nan, mpe_based_threshold_mw(rows.frequency_mhz, rows.distance_cm))

    def limit_formula(self, use: Use) -> str:
        return _THRESHOLD_W_AT_1M.formula(times="*({d}/100)^2*1000", also_outside=INSIDE_NEAR_FIELD)

    def limit_steps(self, row: Exposure) -> list[str]:
        return [f"λ/2π = {significant(row.radian_length_cm[0])} cm ≤ R = {plain(row.distance_cm[0])} cm"]

    def limit_working(self, row: Exposure) -> str:
        band = _THRESHOLD_W_AT_1M.band_at(row.frequency_mhz[0])
        assert band
        return f"k × R² = {band.text(plain(row.frequency_mhz[0]))} × {plain(row.distance_cm[0] / 100)}² W"

    def least_distance_cm(self, rows: Exposure) -> Floats:
        at_1cm_mw = mpe_based_threshold_mw(rows.frequency_mhz, np.ones(len(rows)))
        return np.maximum(np.sqrt(rows.erp_mw / at_1cm_mw), rows.radian_length_cm)


SAR_BASED = _SarBased()
MPE_BASED = _MpeBased()


class _OneMilliwatt(Method):
    id = "fcc-1mw"
    name = "1 mW exemption"
    title = "1 mW exemption (option A)"
    quantity = POWER
    limit_text = "1 mW"
    range_text = "0.1–100000 MHz, at any separation distance"
    description = (
        "From 0.1 MHz to 100 GHz and at any separation distance, a transmitter is exempt from evaluation if its "
        "time-averaged power P is 1 mW or less."
    )
    equations = ("P ≤ 1 mW",)
    term_text = (
        "the lower exposure ratio of options B and C, or none if neither applies, because the 1 mW exemption cannot "
        "be used in a total"
    )
    provisions = (
        Provision("The 1 mW threshold", "47 CFR 1.1307(b)(3)(i)(A)", Standing.TEXT),
        replace(_EXTREMITY, applies=lambda rows: rows.extremity & ~np.isnan(SAR_BASED.limit(rows)), scope=Scope.SUM),
    )
    depends_on_distance = False
    _limit = BandTable(0.1, (Band(100_000, 1),))
    edges_mhz = _limit.edges_mhz

    def limit(self, rows: Exposure) -> Floats:
        return self._limit.at(rows.frequency_mhz)

    def limit_formula(self, use: Use) -> str:
        return self._limit.formula()

    def term(self, rows: Exposure, ratio: Floats) -> Floats:
        return np.where(rows.implant, np.nan, np.fmin(SAR_BASED.ratio(rows), MPE_BASED.ratio(rows)))

    def term_formula(self, use: Use) -> str:
        if use.implant:
            return NO_TERM
        # The lower ratio is 1 over the higher inverse, in which an option that does not apply counts as 0.
        inverses = (f"IFERROR({m.limit_formula(use)}/{m.value_formula(use)},0)" for m in (SAR_BASED, MPE_BASED))
        return f"1/MAX({','.join(inverses)})"

    def term_method(self, row: Exposure) -> Method:
        return min((SAR_BASED, MPE_BASED), key=lambda method: np.nan_to_num(method.ratio(row)[0], nan=np.inf))

    def term_working(self, row: Exposure) -> str:
        option = self.term_method(row)
        return f"{option.term_working(row)}, by option {'B' if option is SAR_BASED else 'C'}"

    def turning_points_mhz(self, rows: Exposure) -> list[Floats]:
        """Return where options B and C cross. From 300 to 1500 MHz both are powers of f."""

        def gap(frequency_mhz: float) -> Floats:
            f = np.full(len(rows), frequency_mhz)
            option_c = rows.erp_mw / mpe_based_threshold_mw(f, rows.distance_cm)
            return np.log(SAR_BASED.ratio(replace(rows, frequency_mhz=f)) / option_c)

        low, high = gap(400), gap(1200)
        return [400 * (1200 / 400) ** (low / (low - high))]


ONE_MILLIWATT = _OneMilliwatt()
MEASURED_DENSITY = MeasuredDensity(MPE)
MEASURED_SAR = MeasuredSar(
    SarLimit(1, 1.6, 8),
    SarLimit(10, 4, 20),
    Provision("The SAR limits", "47 CFR 1.1310(b) and (c)", Standing.TEXT),
    _UNLICENSED_PROVISION,
    general_only=_UNLICENSED,
)
MEASURED_FIELDS = MeasuredFields(
    FieldLevels(
        BandTable(0.1, (Band(0.3, 614), Band(1.34, 614), Band(30, 824, -1))),  # the first band is not in 1.1310
        BandTable(0.1, (Band(0.3, 1.63), Band(1.34, 1.63), Band(30, 2.19, -1))),
    ),
    MPE,
    (
        Provision(
            "The field strength limits",
            "47 CFR 1.1310(e)(1) Table 1",
            Standing.TEXT,
            lambda rows: rows.frequency_mhz >= 0.3,
        ),
        Provision(
            "The field strength limits at 300 kHz, applied from 100 kHz",
            "KDB 680106 D01",
            Standing.UNVERIFIED,
            lambda rows: rows.frequency_mhz < 0.3,
            stated="From 100 to 300 kHz, KDB 680106 D01 applies the field strength limits at 300 kHz.",
            id="fcc-fields-under-300-khz",
        ),
    ),
    inquiry=Inquiry(share=0.5, under_mhz=30, citation="KDB 680106 D01"),
)
STATEMENT = in_english("the FCC’s limits for exposure to radio-frequency energy")


def _choose(rows: Exposure) -> Choices:
    option_b, option_c = SAR_BASED.ratio(rows), MPE_BASED.ratio(rows)
    near = rows.near
    return [
        (~near, MPE),
        (near & ~within(np.fmin(option_b, option_c)) & within(rows.power_mw), ONE_MILLIWATT),
        (near & ~(option_c < option_b), SAR_BASED),
        (near, MPE_BASED),
    ]


def requirements(applied: Applied, by_limits: Bools, *sections: str) -> str:
    """Return the sections of 47 CFR that were applied. The table of 1.1310 has no limit under 300 kHz."""
    by_kdb = applied.by(MeasuredField.id) & (applied.rows.frequency_mhz < 0.3)
    used = [*sections, *those_used({"1.1310": (by_limits & ~by_kdb).any()}), *device_sections(applied.rows)]
    under_300_khz = " (limits under 300 kHz from KDB 680106 D01)" * bool(by_kdb.any())
    return f"47 CFR {listed(used)}{under_300_khz}" if used else "KDB 680106 D01"


def _claim(applied: Applied) -> Claim:
    is_exempted = applied.by(SAR_BASED.id, MPE_BASED.id, ONE_MILLIWATT.id)
    exemptions = those_used({"1.1307(b)(3)": is_exempted.any() or applied.summed_ids})
    return Claim(requirements(applied, ~is_exempted, *exemptions), "KDB 447498 D04")


FCC = RuleSet(
    id="FCC",
    edition="47 CFR 1.1307(b)(3), 1.1310, 2.1091 and 2.1093, with KDB 447498 D04",
    claim=_claim,
    choice_text="Mobile or fixed: fcc-mpe. Portable (under 20 cm): fcc-sar-based or fcc-mpe-based, whichever has the "
    "lower exposure ratio; if neither passes and P is 1 mW or less, fcc-1mw. Implant: fcc-1mw.",
    calculated=(MPE, SAR_BASED, MPE_BASED, ONE_MILLIWATT),
    choose=_choose,
    measured_sar=MEASURED_SAR,
    measured_density=MEASURED_DENSITY,
    measured_fields=MEASURED_FIELDS,
    sum_provision=Provision("The total exposure ratio must be 1 or less", "47 CFR 1.1307(b)(3)(ii)(B)", Standing.TEXT),
    statements=(STATEMENT,),
    identifier="fcc_id",
    splsr=splsr.BY_D04,
    service_limits=SERVICE_LIMITS,
    other_names=("FCC-D04",),
    known_by=r"fcc|47 ?cfr|kdb|oet|usa|united states",
    cited_as=r"1\.13(?:07|10)|2\.109[13]|(?:kdb)?447498|15\.247 ?\(i\)|oet (?:bulletin )?65",
    hinted_by=r"fcc (?:id|part|rules?)|47 ?cfr|sar (?:test )?exclusion",
    edition_cited_as=r"(?:kdb)?447498 ?d04|1\.1307 ?\(b\) ?\(3\)",
    implant_method=ONE_MILLIWATT,
    low_power_route=LowPowerRoute(
        power_mw=1,
        spacing_cm=2,
        provision=Provision(
            "A combination also passes if its powers add up to under 1 mW, or if each is at most 1 mW and the "
            "antennas are at least 2 cm apart; but not if its measured contributions alone add up to over 1",
            "47 CFR 1.1307(b)(3)(ii)(A)",
            Standing.TEXT,
            stated="A combination also passes if its powers add up to less than 1 mW, or if each power is 1 mW or "
            "less and the antennas are at least 2 cm apart. This does not apply if its measured exposure ratios add "
            "up to more than 1.",
        ),
    ),
    general_terms=Provision(
        "In a total that includes an exempt source, evaluated sources are compared with the general population limits",
        "47 CFR 1.1307(b)(3)(ii)(B)",
        Standing.TEXT,
        stated="This total includes an exempt transmitter, so the evaluated transmitters are compared with the "
        "general population/uncontrolled limits.",
    ),
)
