"""The Antenna limits sheet gives the maximum allowed antenna gain of each mode, for radios whose gain is max."""

import math

from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.common.wording import span_text
from rfbatch.rules.describe import SERVICE_LIMITS_ELSEWHERE
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import OUT_OF_RANGE, Col, Content, Formula, SheetWriter, fitting_width
from rfbatch.writing.workbook import edited
from rfbatch.writing.workbook.display import AMPLE_GAIN, MAXIMUM_GAIN, NONE, shown_gain

NAME = "Antenna limits"
_FIRST_ROW = 5  # as Excel counts
_CHECK_COLUMN = "L"
_WATCHED = [edited.Watched(ord(letter) - ord("A"), in_decibels=True) for letter in f"FGHI{_CHECK_COLUMN}"]


def raised_gains(assessment: Assessment, evaluations: list[Evaluation]) -> list[str | None]:
    """Return for each evaluation the Excel condition that one of its gains is edited to more than was evaluated."""
    rows: dict[tuple[str, str | None], list[int]] = {}
    for row, limit in enumerate(assessment.antenna_limits, _FIRST_ROW):
        rows.setdefault((limit.product, limit.rules), []).append(row)
    return [
        (own and f"COUNTIF('{NAME}'!${_CHECK_COLUMN}${own[0]}:${_CHECK_COLUMN}${own[-1]},\"{OUT_OF_RANGE}\")>0") or None
        for own in (rows.get((evaluation.product.name, evaluation.rules)) for evaluation in evaluations)
    ]


def write_antenna_limits(writer: SheetWriter, assessment: Assessment) -> edited.TableBody:
    limits = assessment.antenna_limits
    writer.introduce(
        "Antenna limits",
        "Each mode has its maximum allowed antenna gain, for the worst of its channels and uses. Standalone and "
        "Simultaneous are evaluated with all of these gains together.",
        f"{SERVICE_LIMITS_ELSEWHERE} {AMPLE_GAIN} To try another gain, edit it on Standalone.",
    )
    names = [[getattr(limit, key) for limit in limits] for key in ("product", "radio", "mode")]
    product, radio, mode = (fitting_width(each, 9, 26) for each in names)
    writer.start_table(
        [
            *(Col("Product", product, "bold text"), Col("Rules", 8), Col("Radio", radio), Col("Mode", mode)),
            Col("Frequency (MHz)", 14, "centred"),
            *(
                Col(f"{by} (dBi)", 11.5, "decimals", "light heading")
                for by in ("By exposure, standalone", "By exposure, simultaneous", "By service rule")
            ),
            Col(MAXIMUM_GAIN, 14, "bold decimals"),
            Col(
                "Limited by",
                fitting_width([limit.set_by for limit in limits], 10, 24) + 1,
                "spaced text",
                "light heading",
            ),
            Col("Service limit", 32, "text", "light heading"),
            Col("Covered by the results", 13, "centred"),
            edited.EDITS,
        ],
        heading_lines=3,
    )
    rows = []
    for row, limit in enumerate(limits, _FIRST_ROW):
        gain_dbi = limit.max_gain_dbi
        gains = (shown_gain(each, gain_dbi) for each in (limit.alone_dbi, limit.together_dbi, limit.service_dbi))
        least: Content = NONE
        covered: Content = None
        if not math.isnan(gain_dbi):
            least = Formula(f"=MIN(F{row}:H{row})", gain_dbi)
            holds = f"AND(ISNUMBER(I{row}),MAX(I{row},MIN(F{row}:H{row}))<={gain_dbi:.2f}+1E-9)"
            covered = Formula(f'=IF(IFERROR({holds},FALSE),"yes","{OUT_OF_RANGE}")', "yes")
        labels = (limit.product, limit.rules, limit.radio, limit.mode, span_text(limit.low_mhz, limit.high_mhz))
        rows.append([*labels, *gains, least, limit.set_by, limit.service, covered])
    for contents in edited.with_edit_cells(_WATCHED, rows, _FIRST_ROW):
        writer.add_row(contents)
    writer.highlight(_WATCHED[-1].position, f'{{}}="{OUT_OF_RANGE}"', theme.BAD)
    edited.highlight_edits(writer, _WATCHED)
    writer.end_table()
    return edited.TableBody(NAME, _FIRST_ROW, len(rows), len(writer.columns) - 1)
