"""The Summary: does each product pass, under which rule, by how much, and which channel decides it?"""

from datetime import date

from xlsxwriter.utility import xl_col_to_name

from rfbatch.assessment.overview import product_lines
from rfbatch.assessment.results import Assessment, Evaluation, ProductResult
from rfbatch.common.outcomes import ProductLine
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import counted, round_down, round_up
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.pages import OUT_OF_RANGE, Col, Content, Formula, Link, Page, fitted, fitting_width
from rfbatch.writing.workbook.antenna_limits import raised_gains
from rfbatch.writing.workbook.chart import CHART_ROWS, ROWS_SHARING_A_PAGE, Bar, add_chart
from rfbatch.writing.workbook.names import NONE, method_name, with_names
from rfbatch.writing.workbook.record import ROWS_IN_ORDER
from rfbatch.writing.workbook.simultaneous import SimultaneousSheet, known, worst_verdict_formula
from rfbatch.writing.workbook.standalone import StandaloneSheet
from rfbatch.writing.workbook.sum_notes import why_lower_sum

NAME = "Summary"
_LEGEND = (
    "A ratio or sum of 1 is the limit. FAIL: over a limit. EVALUATE: must be measured. ERROR: see Findings. "
    "Columns with a light heading do not follow edits."
)
_FIRST_ROW = 6  # as Excel counts


def _deciding_link(evaluation: Evaluation, standalone: StandaloneSheet, sums: SimultaneousSheet) -> str | None:
    """To a row or sum that gives the product its verdict, if it does not pass."""
    if evaluation.computed_verdict is Verdict.PASS:
        return None
    radios = (standalone.link(radio.worst_row) for radio in evaluation.radios if radio.verdict is evaluation.verdict)
    return next(radios, None) or next(sums.link(c) for c in evaluation.combinations if c.verdict is evaluation.verdict)


def _highest(cells: str, figure: float) -> Formula:
    return Formula(f'=IF(COUNT({cells})>0,MAX({cells}),"{NONE}")', known(figure))


def _live_cells(
    evaluation: Evaluation,
    line: ProductLine,
    figure_cells: list[str],
    standalone: StandaloneSheet,
    sums: SimultaneousSheet,
    method: str,
    raised_gain: str | None,
) -> list[Content]:
    """The cells from Verdict to Combination."""
    own, (ratio_cell, sum_cell) = evaluation.rows, figure_cells
    verdicts, count = [standalone.cells("verdict", own)], len(own)
    ratio_cells: list[Content] = [None, NONE, None, None]
    sum_cells: list[Content] = [None, None]
    if evaluation.worst_row is not None:
        ratio = _highest(standalone.cells("ratio", own), line.worst_ratio)
        set_by, by_method = (
            f'=IFERROR({standalone.label_at_highest(ratio_cell, "ratio", own, key)},"{NONE}")'
            for key in ("label", "method_id")
        )
        margin = f'=IFERROR(INT(-1000*LOG10(MAX({ratio_cell},{sum_cell}))+1E-9)/100,"{NONE}")'
        ratio_cells = [
            Formula(margin, round_down(evaluation.margin_db)),
            ratio,
            Formula(set_by, line.set_by, standalone.link(evaluation.worst_row)),
            Formula(by_method, method),
        ]
    if evaluation.combinations:
        block, named = sums.block(evaluation), evaluation.worst_combination or evaluation.combinations[0]
        verdicts.append(sums.cells("verdict", block))
        count += len(block)
        total = _highest(totals := sums.cells("sum", block), line.worst_sum)
        name = f"=INDEX({sums.cells('combination', block)},MATCH({sum_cell},{totals},0))"
        sum_cells = [total, Formula(name, named.source.name, sums.link(named))]
    worst = worst_verdict_formula(verdicts, count, evaluation)
    if raised_gain:
        worst = f'IF({raised_gain},"{OUT_OF_RANGE}",{worst})'
    link = _deciding_link(evaluation, standalone, sums)
    return [Formula(f'=IF({ROWS_IN_ORDER},{worst},"ROWS MOVED")', line.verdict.name, link), *ratio_cells, *sum_cells]


def write_summary(page: Page, assessment: Assessment, standalone: StandaloneSheet, sums: SimultaneousSheet) -> None:
    # What does not pass comes first, with a product's uses together; otherwise the input's order holds.
    evaluations = [use for result in sorted(assessment.results, key=lambda each: -each.verdict) for use in result.uses]
    lines = product_lines(assessment, [ProductResult([evaluation]) for evaluation in evaluations])
    any_use = any(uses := [evaluation.product.use for evaluation in evaluations])
    verdict_column, *figure_columns = (xl_col_to_name(index + any_use) for index in (2, 4, 7))
    passing = sum(line.verdict is Verdict.PASS for line in lines)
    tally = f" of {counted(len(lines), 'result')} {'passes' if len(lines) == 1 else 'pass'}"
    verdicts = f"{verdict_column}{_FIRST_ROW}:{verdict_column}{_FIRST_ROW + len(lines) - 1}"
    page.introduce("RF exposure summary")
    if assessment.antenna_limits:
        to_limits = Link("Gains typed as max are at their limits: see Antenna limits", "internal:'Antenna limits'!A1")
        page.write(page.next_row, 8, to_limits, "plain link")
    if len(lines) > ROWS_SHARING_A_PAGE and standalone.count:
        below = f"internal:{NAME}!A{_FIRST_ROW + len(lines) + CHART_ROWS}"
        page.write(page.next_row, 5, Link("The chart of the worst ratios is below the table", below), "plain link")
    page.line(
        Formula(f'=COUNTIF({verdicts},"PASS")&"{tally}"', f"{passing}{tally}"),
        "section",
    )
    page.line(
        f"From {assessment.path.name} by rfbatch {VERSION} on {date.today().isoformat()}. "
        f"SHA-256 {assessment.sha256 or 'unknown'}",
        "aside",
    )
    page.line(_LEGEND, "aside")

    names = [e.worst_combination.source.name for e in assessment.evaluations if e.worst_combination]
    remarks = any(line.remark for line in lines)
    rows = assessment.rows
    methods = [
        method_name(rows.method_id[e.worst_row]) if rows and e.worst_row is not None else "" for e in evaluations
    ]
    columns = [
        Col("Product", fitting_width([line.product for line in lines], 14, 24), "bold text"),
        *([Col("Use", fitting_width(uses, 6, 16))] if any_use else []),
        Col("Rules", 8),
        Col("Verdict", 11, "verdict"),
        Col("Margin (dB)", 7.5, "decimals"),
        fitted(Col("Worst standalone ratio", 10.5, "ratio"), (line.worst_ratio for line in lines)),
        Col(
            "Channel that sets it",
            fitting_width([line.set_by for line in lines], 20, 30 if remarks else 38) + 2,
            "link",
        ),
        Col("Method", fitting_width(methods, 8, 21)),
        fitted(Col("Worst sum", 8.5, "ratio"), (line.worst_sum for line in lines)),
        Col("Its combination", fitting_width(names, 12, 14 if remarks else 22) + 2, "link"),
        Col("Distance for the manual (cm)", 11, "decimals", "light heading"),
        *(
            Col(heading, width, "count", "light heading")
            for heading, width in (("Errors", 6.5), ("Warnings", 8.5), ("Notes", 6.5))
        ),
        *([Col("What needs attention", 36, "text", "light heading")] if remarks else []),
    ]
    page.start_table(columns, heading_lines=3, frozen_columns=1)
    bars = []
    raised = raised_gains(assessment, evaluations)
    for evaluation, line, use, method, raised_gain in zip(evaluations, lines, uses, methods, raised, strict=True):
        cells: list[Content] = [line.verdict.name, *[None] * 6]
        if evaluation.rows:
            figure_cells = [f"{letter}{page.next_row + 1}" for letter in figure_columns]
            cells = _live_cells(evaluation, line, figure_cells, standalone, sums, method, raised_gain)
        if evaluation.worst_row is not None:
            bars.append(Bar(line, use, f"{verdict_column}{page.next_row + 1}", figure_cells))
        counts = (line.errors, line.warnings, line.notes)
        page.add_row(
            [
                line.product,
                *([use] if any_use else []),
                line.rules,
                *cells,
                round_up(line.min_distance_cm),
                *counts,
                *([with_names(line.remark)] if remarks else []),
            ]
        )
    page.end_table()
    page.highlight(10 + any_use, "{}>0", theme.BAD)
    page.highlight(11 + any_use, "{}>0", theme.DOUBTFUL)
    for reason in dict.fromkeys(why_lower_sum(rows, evaluation) for evaluation in evaluations if rows):
        if reason:
            page.line(reason, "aside")
    add_chart(page, bars)
