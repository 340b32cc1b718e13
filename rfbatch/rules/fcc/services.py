"""The FCC's limits on the radiated power of cellular devices that are not fixed, while on air.

814-824 MHz (47 CFR 90.635(b)) has none.
"""

from rfbatch.rules.provisions import Standing
from rfbatch.rules.service_limits import ServiceLimit, ServiceLimits

SERVICE_LIMITS = ServiceLimits(
    (
        ServiceLimit(663, 698, "71", 3, "ERP", "47 CFR 27.50(c)(10)"),
        ServiceLimit(698, 746, "12, 17, 85", 30, "ERP", "47 CFR 27.50(c)(9), (10)", portable_watts=3),
        ServiceLimit(776, 788, "13", 30, "ERP", "47 CFR 27.50(b)(9), (10)", portable_watts=3),
        ServiceLimit(788, 798, "14", 30, "ERP", "47 CFR 90.542(a)(6), (7)", portable_watts=3),
        ServiceLimit(824, 849, "5, 26", 7, "ERP", "47 CFR 22.913(a)(5)"),
        ServiceLimit(1695, 1780, "4, 66, 70", 1, "EIRP", "47 CFR 27.50(d)(4)"),
        ServiceLimit(1850, 1915, "2, 25", 2, "EIRP", "47 CFR 24.232(c)"),
        ServiceLimit(2305, 2315, "30", 0.25, "EIRP", "47 CFR 27.50(a)(3)(i)", remark="(per 5 MHz, taken as the whole)"),
        ServiceLimit(2496, 2690, "7, 38, 41", 2, "EIRP", "47 CFR 27.50(h)(2)"),
        ServiceLimit(3450, 3550, "42, n77, n78", 1, "EIRP", "47 CFR 27.50(k)(3)", Standing.REPORTS),
        ServiceLimit(
            3550,
            3700,
            "48",
            10**2.3 / 1000,
            "EIRP",
            "47 CFR 96.41(b)",
            remark="(23 dBm per 10 MHz, taken as the whole)",
            skipped_by=(77, 78),
        ),
        ServiceLimit(3700, 3980, "n77, n78", 1, "EIRP", "47 CFR 27.50(j)(3)", Standing.UNVERIFIED),
    ),
    "These limits were checked against copies of the rules that are some years old. The copy of 47 CFR 27.50 is from "
    "before 2020.",
)
