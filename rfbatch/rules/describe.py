"""The rules in words, the same for the workbook, the exhibit, the terminal and the manual."""

from rfbatch.common.wording import plain, significant
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision

COMMON_GROUND = (
    (
        "Tune-up power",
        "Target + Tolerance, or Max tune-up, whichever is higher. A measured or radiated figure above it takes its "
        "place. With neither declared, it is the highest measured or radiated figure + Tolerance.",
    ),
    (
        "Powers",
        "P = tune-up power × duty cycle. EIRP = P + gain − cable loss. ERP = EIRP − 2.15 dB. "
        "All three are time-averaged.",
    ),
    (
        "Radiated figures",
        "EIRP (dBm) = E (dBµV/m) + 20·log d (m) − 104.77. Conducted power = EIRP − gain + cable loss.",
    ),
    (
        "Near and far",
        "A row is near if the device is Portable or the distance is under 20 cm. f is in MHz. Equal to a limit passes. "
        "A band edge that the rule gives to neither band has the lower limit.",
    ),
)
SERVICE_LIMITS_ELSEWHERE = "Only the FCC's service limits are applied. ISED and the EU limit radiated power too."


def facts(method: Method) -> list[tuple[str, str]]:
    unit = f", in {method.quantity.unit}" if method.quantity.unit else ""
    squared = "; the ratio is (value/limit)²" if method.ratio_exponent == 2 else ""
    return [
        ("Value", f"{method.quantity.text}{unit}{squared}"),
        ("Limit", method.limit_text),
        ("Range", method.range_text),
        ("Term in a sum", method.term_text),
        ("Over the limit", "EVALUATE" if method.exemption else "FAIL"),
    ]


def provision_text(provision: Provision) -> str:
    return f"{provision.figure} ({provision.citation})"


def value_working(method: Method, row: Exposure) -> str:
    """The value of a single row, with its figures put in, up to the last equals sign."""
    f, d = row.frequency_mhz[0], max(row.distance_cm[0], method.floor_cm)
    powers = {"p": row.power_mw[0], "eirp": row.eirp_mw[0], "erp": row.erp_mw[0], "eirp_w": row.eirp_mw[0] / 1000}
    given = {"f": f, "f_ghz": f / 1000, "d": d, "d_m": d / 100, "d_mm": d * 10}
    figures = {name: significant(mw) for name, mw in powers.items() if mw == mw} | {
        k: plain(v) for k, v in given.items()
    }
    reflected = f"{plain(row.reflection_factor[0])} × " if row.reflection_factor[0] > 1 else ""
    working = method.quantity.working.format(reflected=reflected, **figures)
    text = method.quantity.text.replace("EIRP", "(Γ·EIRP)") if reflected and method.far_field_term and working else ""
    return " = ".join(filter(None, (text or method.quantity.text, working)))
