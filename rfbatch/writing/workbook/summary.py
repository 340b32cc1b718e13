"""The Summary: does each product pass, under which rule, by how much, and which channel decides it?"""

import math
from datetime import date

from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.outcomes import ProductLine
from rfbatch.verdicts import Verdict
from rfbatch.version import VERSION
from rfbatch.wording import counted, round_up
from rfbatch.writing import theme
from rfbatch.writing.pages import Col, Content, Formula, Page, fitting_width
from rfbatch.writing.workbook.chart import Bar, add_chart
from rfbatch.writing.workbook.record import ROWS_IN_ORDER
from rfbatch.writing.workbook.simultaneous import SimultaneousSheet, worst_verdict_formula
from rfbatch.writing.workbook.standalone import StandaloneSheet
from rfbatch.writing.workbook.standalone_columns import NONE

NAME = "Summary"
_FIRST_ROW = 6  # as Excel counts


def _live_cells(
    evaluation: Evaluation,
    line: ProductLine,
    row: int,
    standalone: StandaloneSheet,
    sums: SimultaneousSheet,
    method: str,
) -> tuple[list[Content], Bar]:
    """The cells from Verdict to Combination, and the product's bar in the chart."""
    own = evaluation.rows
    verdicts, count = [standalone.cells("verdict", own)], len(own)
    ratio_cells: list[Content] = [NONE, None, None, None]
    sum_cells: list[Content] = [None, None]
    ratio = total = None
    if evaluation.worst_row is not None:
        ratios = standalone.cells("ratio", own)
        ratio = Formula(f'=IF(COUNT({ratios})>0,MAX({ratios}),"{NONE}")', line.worst_ratio)
        set_by, by_method = (
            f'=IFERROR({standalone.label_at_highest(f"D{row}", "ratio", own, key)},"{NONE}")'
            for key in ("label", "method_id")
        )
        ratio_cells = [
            ratio,
            Formula(f'=IFERROR(-10*LOG10(D{row}),"{NONE}")', -10 * math.log10(line.worst_ratio)),
            Formula(set_by, line.set_by, standalone.link(evaluation.worst_row)),
            Formula(by_method, method),
        ]
    if evaluation.combinations:
        block, worst = sums.block(evaluation), evaluation.worst_combination
        verdicts.append(sums.cells("verdict", block))
        count += len(block)
        totals = sums.cells("sum", block)
        total = Formula(f'=IF(COUNT({totals})>0,MAX({totals}),"{NONE}")', worst.sum if worst else NONE)
        named = worst or evaluation.combinations[0]
        name = f"=INDEX({sums.cells('combination', block)},MATCH(H{row},{totals},0))"
        sum_cells = [total, Formula(name, named.source.name, sums.link(named))]
    verdict = Formula(f'=IF({ROWS_IN_ORDER},{worst_verdict_formula(verdicts, count)},"ROWS MOVED")', line.verdict.name)
    return [verdict, *ratio_cells, *sum_cells], Bar(line, ratio, total)


def write_summary(
    page: Page, assessment: Assessment, lines: list[ProductLine], standalone: StandaloneSheet, sums: SimultaneousSheet
) -> None:
    passing = sum(line.verdict is Verdict.PASS for line in lines)
    tally = f" of {counted(len(lines), 'result')} {'passes' if len(lines) == 1 else 'pass'}"
    page.introduce("RF exposure summary")
    page.line(
        Formula(f'=COUNTIF(C{_FIRST_ROW}:C{_FIRST_ROW + len(lines) - 1},"PASS")&"{tally}"', f"{passing}{tally}"),
        "section",
    )
    page.line(
        f"From {assessment.path.name} by rfbatch {VERSION} on {date.today().isoformat()}. "
        f"SHA-256 {assessment.sha256 or 'unknown'}",
        "aside",
    )
    page.line(
        "A ratio or sum of 1 is the limit. EVALUATE: no exemption covers it, so it must be measured. FAIL: "
        "over a limit. Light headings are as run.",
        "aside",
    )

    names = [e.worst_combination.source.name for e in assessment.evaluations if e.worst_combination]
    remarks = any(line.remark for line in lines)
    columns = [
        Col("Product", fitting_width([line.product for line in lines], 14, 28), "bold text"),
        Col("Rules", 8),
        Col("Verdict", 11, "verdict"),
        Col("Worst standalone ratio", 10.5, "ratio"),
        Col("Margin (dB)", 7.5, "decimals"),
        Col("Channel that sets it", fitting_width([line.set_by for line in lines], 22, 40) + 2, "link"),
        Col("Method", 14),
        Col("Worst sum", 8.5, "ratio"),
        Col("Its combination", fitting_width(names, 12, 24) + 2, "link"),
        Col("Distance for the manual (cm)", 11, "decimals", "light heading"),
        *(
            Col(heading, width, "count", "light heading")
            for heading, width in (("Errors", 6.5), ("Warnings", 8.5), ("Notes", 6.5))
        ),
        *([Col("What needs attention", 52, "text", "light heading")] if remarks else []),
    ]
    page.start_table(columns, heading_lines=3, frozen_columns=1)
    bars = []
    for evaluation, line in zip(assessment.evaluations, lines, strict=True):
        cells: list[Content] = [line.verdict.name, *[None] * 6]
        if evaluation.rows:
            method = "" if evaluation.worst_row is None else assessment.rows["method_id"][evaluation.worst_row]
            cells, bar = _live_cells(evaluation, line, page.next_row + 1, standalone, sums, method)
            bars.append(bar)
        counts = (line.errors, line.warnings, line.notes)
        page.add_row(
            [
                line.product,
                line.rules,
                *cells,
                round_up(line.min_distance_cm),
                *counts,
                *([line.remark] if remarks else []),
            ]
        )
    page.end_table()
    page.highlight(10, "{}>0", theme.BAD)
    page.highlight(11, "{}>0", theme.DOUBTFUL)
    add_chart(page, bars)
