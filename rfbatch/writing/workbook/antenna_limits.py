"""The Antenna limits sheet: the highest gain of each mode, for radios whose gain is max."""

import math

from rfbatch.assessment.results import Assessment
from rfbatch.common.wording import round_down, span_text
from rfbatch.rules.describe import SERVICE_LIMITS_ELSEWHERE
from rfbatch.writing.pages import Col, Formula, Page, fitting_width

NAME = "Antenna limits"


def write_antenna_limits(page: Page, assessment: Assessment) -> None:
    limits = assessment.antenna_limits
    page.introduce(
        "Antenna limits",
        "The highest gain of each mode, at the worst of its channels and uses. "
        "Standalone and Simultaneous are evaluated "
        "with all of them at once.",
        f"{SERVICE_LIMITS_ELSEWHERE} Columns with a light heading do not follow edits.",
    )
    names = [[getattr(limit, key) for limit in limits] for key in ("product", "radio", "mode")]
    product, radio, mode = (fitting_width(each, 9, 26) for each in names)
    page.start_table(
        [
            *(Col("Product", product, "bold text"), Col("Rules", 8), Col("Radio", radio), Col("Mode", mode)),
            Col("Frequency (MHz)", 14, "centred"),
            *(
                Col(f"{by} (dBi)", 12, "decimals", "light heading")
                for by in ("By exposure, alone", "By exposure, together", "By service rule")
            ),
            Col("Highest gain (dBi)", 10, "bold decimals"),
            Col("Set by", 24, "spaced text", "light heading"),
            Col("Service limit", 34, "text", "light heading"),
        ]
    )
    for limit in limits:
        figures = map(round_down, (limit.alone_dbi, limit.together_dbi, limit.service_dbi))
        least = Formula(f"=MIN(F{page.next_row + 1}:H{page.next_row + 1})", limit.max_gain_dbi)
        labels = (limit.product, limit.rules, limit.radio, limit.mode, span_text(limit.low_mhz, limit.high_mhz))
        page.add_row(
            [*labels, *figures, "none" if math.isnan(limit.max_gain_dbi) else least, limit.set_by, limit.service]
        )
    page.end_table()
