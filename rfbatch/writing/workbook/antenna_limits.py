"""The Antenna limits sheet: the highest gain of each mode, for radios whose gain is max."""

import math

from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.common.wording import span_text
from rfbatch.rules.describe import SERVICE_LIMITS_ELSEWHERE
from rfbatch.writing import theme
from rfbatch.writing.pages import OUT_OF_RANGE, Col, Content, Formula, Page, fitting_width
from rfbatch.writing.workbook.headroom import AMPLE_GAIN, shown_gain
from rfbatch.writing.workbook.names import NONE

NAME = "Antenna limits"
_FIRST_ROW = 5  # as Excel counts
_CHECK_COLUMN = "L"


def raised_gains(assessment: Assessment, evaluations: list[Evaluation]) -> list[str | None]:
    """For each, the condition that one of its highest gains is edited to more than it was evaluated at."""
    rows: dict[tuple[str, str | None], list[int]] = {}
    for row, limit in enumerate(assessment.antenna_limits, _FIRST_ROW):
        rows.setdefault((limit.product, limit.rules), []).append(row)
    return [
        (own and f"COUNTIF('{NAME}'!${_CHECK_COLUMN}${own[0]}:${_CHECK_COLUMN}${own[-1]},\"{OUT_OF_RANGE}\")>0") or None
        for own in (rows.get((evaluation.product.name, evaluation.rules)) for evaluation in evaluations)
    ]


def write_antenna_limits(page: Page, assessment: Assessment) -> None:
    limits = assessment.antenna_limits
    page.introduce(
        "Antenna limits",
        "The highest gain of each mode, at the worst of its channels and uses. "
        "Standalone and Simultaneous are evaluated "
        "with all of them at once.",
        f"{SERVICE_LIMITS_ELSEWHERE} {AMPLE_GAIN} To try another gain, edit Standalone.",
    )
    names = [[getattr(limit, key) for limit in limits] for key in ("product", "radio", "mode")]
    product, radio, mode = (fitting_width(each, 9, 26) for each in names)
    page.start_table(
        [
            *(Col("Product", product, "bold text"), Col("Rules", 8), Col("Radio", radio), Col("Mode", mode)),
            Col("Frequency (MHz)", 14, "centred"),
            *(
                Col(f"{by} (dBi)", 11.5, "decimals", "light heading")
                for by in ("By exposure, alone", "By exposure, together", "By service rule")
            ),
            Col("Highest gain (dBi)", 10, "bold decimals"),
            Col(
                "Set by", fitting_width([limit.set_by for limit in limits], 10, 24) + 1, "spaced text", "light heading"
            ),
            Col("Service limit", 32, "text", "light heading"),
            Col("Covered by the results", 13, "centred"),
        ]
    )
    for limit in limits:
        row, gain_dbi = page.next_row + 1, limit.max_gain_dbi
        figures = (shown_gain(each, gain_dbi) for each in (limit.alone_dbi, limit.together_dbi, limit.service_dbi))
        least: Content = NONE
        covered: Content = None
        if not math.isnan(gain_dbi):
            least = Formula(f"=MIN(F{row}:H{row})", gain_dbi)
            holds = f"AND(ISNUMBER(I{row}),MAX(I{row},MIN(F{row}:H{row}))<={gain_dbi:.2f}+1E-9)"
            covered = Formula(f'=IF(IFERROR({holds},FALSE),"yes","{OUT_OF_RANGE}")', "yes")
        labels = (limit.product, limit.rules, limit.radio, limit.mode, span_text(limit.low_mhz, limit.high_mhz))
        page.add_row([*labels, *figures, least, limit.set_by, limit.service, covered])
    page.end_table()
    page.highlight(len(page.columns) - 1, f'{{}}="{OUT_OF_RANGE}"', theme.BAD)
