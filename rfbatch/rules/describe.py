"""This module puts the rules into words, for the workbook, the exhibit, the terminal and the manual alike."""

from rfbatch.common.wording import plain, significant
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision

COMMON_GROUND = (
    (
        "Tune-up power",
        "The tune-up power is the higher of Target + Tolerance and Max tune-up. If a measured or radiated value is "
        "higher, that value is used. If neither is declared, it is the highest measured or radiated value + "
        "Tolerance.",
    ),
    (
        "Powers",
        "P = tune-up power × duty cycle. EIRP = P + antenna gain − cable loss. ERP = EIRP − 2.15 dB. All three are "
        "source-based time-averaged.",
    ),
    (
        "Radiated values",
        "EIRP (dBm) = E (dBµV/m) + 20·log d (m) − 104.77. Conducted power = EIRP − gain + cable loss.",
    ),
    (
        "Portable or mobile",
        "A row is evaluated as portable if its Device type is Portable or its separation distance is under 20 "
        "cm. Otherwise it is evaluated as mobile or fixed.",
    ),
    (
        "Limits",
        "f is the frequency in MHz. A value that is equal to its limit passes. If the rule assigns a band edge to "
        "neither band, the lower limit applies there.",
    ),
)
SERVICE_LIMITS_ELSEWHERE = (
    "Only the FCC's service limits are applied. ISED, the EU and the UK also limit radiated power."
)


def facts(method: Method) -> list[tuple[str, str]]:
    """Return the labelled lines that describe a method."""
    unit = f", in {method.quantity.unit}" if method.quantity.unit else ""
    squared = "; the exposure ratio is (value/limit)²" if method.ratio_exponent == 2 else ""
    return [
        ("Value", f"{method.quantity.text}{unit}{squared}"),
        ("Limit", method.limit_text),
        ("Valid range", method.range_text),
        ("Contribution to total", method.term_text),
        ("Over the limit", "EVALUATE" if method.exemption else "FAIL"),
    ]


def provision_text(provision: Provision) -> str:
    return f"{provision.text} ({provision.citation})"


def value_working(method: Method, row: Exposure) -> str:
    """Return the formula for the value of a single row with its numbers put in, up to the last equals sign."""
    f, d = row.frequency_mhz[0], max(row.distance_cm[0], method.floor_cm)
    powers = {"p": row.power_mw[0], "eirp": row.eirp_mw[0], "erp": row.erp_mw[0], "eirp_w": row.eirp_mw[0] / 1000}
    given = {"f": f, "f_ghz": f / 1000, "d": d, "d_m": d / 100, "d_mm": d * 10}
    figures = {name: significant(mw) for name, mw in powers.items() if mw == mw}
    figures |= {name: plain(value) for name, value in given.items()}
    reflected = row.reflection_factor[0] > 1
    factors = "".join(
        f"{plain(each[0])} × " for each in (row.reflection_factor, method.pulse_factor(row)) if each[0] > 1
    )
    working = method.quantity.working.format(reflected=factors, **figures)
    text = method.quantity.text.replace("EIRP", "(Γ·EIRP)") if reflected and method.far_field_term and working else ""
    return " = ".join(filter(None, (text or method.quantity.text, working)))
