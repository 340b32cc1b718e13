"""The Summary says whether each product passes, under which rule, by how much, and which channel decides it."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from rfbatch.assessment.overview import product_lines
from rfbatch.assessment.results import Assessment, Evaluation, ProductResult
from rfbatch.assessment.standalone import Rows
from rfbatch.common.outcomes import ProductLine
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import counted, round_down, round_up, shortened
from rfbatch.rules.exposure import FLOAT_ERROR
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import Col, Content, Formula, Link, SheetWriter
from rfbatch.writing.workbook import edits, overview
from rfbatch.writing.workbook.chart import CHART_ROWS, Bar, add_chart
from rfbatch.writing.workbook.display import (
    HIGHEST_RATIO,
    HIGHEST_TOTAL,
    MINIMUM_DISTANCE,
    NONE,
    OUT_OF_RANGE,
    labels_of,
    shown_value,
    with_names,
)
from rfbatch.writing.workbook.rules import Links
from rfbatch.writing.workbook.simultaneous import SimultaneousSheet, why_lower, worst_verdict_formula
from rfbatch.writing.workbook.standalone import StandaloneSheet
from rfbatch.writing.workbook.standalone_columns import methods_and_clauses
from rfbatch.writing.workbook.table import ATTENTION, ROW, Table, by_column

NAME = "Summary"
_LEGEND = (
    "PASS: the ratio is 1 or less, or the rules allow more, as by rounding or the SPLSR. FAIL: a limit is exceeded. "
    "EVALUATE: a measurement is needed. ERROR: see Findings."
)
_EDITED = "EDITED: this workbook was changed after the run. These are not the results of the input file named below."
_SEVERAL_USES = "A product counts as one result under each rule set, with the worst verdict of its uses and positions."
_TALLY_ROW, _FIRST_ROW = 2, 6  # as Excel counts
_ROWS_BESIDE_CHART = 8  # that leave room for it on a screen
_COUNTS = ("errors", "warnings", "notes")
WORST, WORST_MARK = Col("Worst position", 8, "count"), Formula(f'IF({edits.EDITED_TEST},"","worst")', "worst")
_COLUMNS = {
    "product": Col("Product", 36, "bold text"),
    "use": Col("Use", 16),
    "position": Col("Position", 16),
    "worst": WORST,
    "rules": Col("Rules", 9),
    "verdict": Col("Verdict", 10, "verdict"),
    "ratio": Col(HIGHEST_RATIO, 9.5, "ratio"),
    "sum": Col(HIGHEST_TOTAL, 8.5, "ratio"),
    "splsr": Col("SPLSR", 8, "figure"),
    "margin": Col("Margin (dB)", 7, "decimals"),
    "channel": Col("Worst-case channel", 44, "link"),
    "method": Col("Method", 76, "link"),
    "combination": Col("Worst-case combination", 22, "link"),
    "evaluated": Col("Distance evaluated (cm)", 12, "centred", "light heading"),
    "distance": Col(MINIMUM_DISTANCE, 9.5, "decimals", "light heading"),
    **{key: Col(key.capitalize(), 5.5, "count", "light heading") for key in _COUNTS},
}


def _highest(cells: str, value: float) -> Formula:
    return Formula(f'IF(COUNT({cells})>0,MAX({cells}),"{NONE}")', shown_value(value))


@dataclass
class Sources:
    """These are the rows and sheets from which the Summary takes its results."""

    assessment: Assessment
    rows: Rows
    standalone: StandaloneSheet
    sums: SimultaneousSheet
    limits: Table
    rules: Links

    @cached_property
    def _refusals(self) -> dict[str, str]:
        """Return by product the Excel condition that an edit was refused, which may concern all its results."""
        spans = self.standalone.rows_of
        refusals = {n: f'COUNTIF({self.standalone.cells("verdict", own)},"{OUT_OF_RANGE}")' for n, own in spans.items()}
        for name in {limit.product for limit in self.assessment.antenna_limits} & set(refusals):
            refusals[name] += f"+SUM({self.limits.cells('edited')})"
        return refusals

    def _sum_rows(self, evaluation: Evaluation) -> range:
        own = [self.sums.rows_of[combination] for combination in evaluation.combinations]
        return range(own[0].start, own[-1].stop) if own else range(0)

    def _deciding_link(self, evaluation: Evaluation) -> str | None:
        """Return a link to the row or combination that gives a product its verdict, if it does not pass."""
        if (verdict := evaluation.computed_verdict) is Verdict.PASS:
            return None
        radios = (self.standalone.link(radio.worst_row) for radio in evaluation.radios if radio.verdict is verdict)
        return next(radios, None) or next(self.sums.link_to(c) for c in evaluation.combinations if c.verdict is verdict)

    def _verdict(self, evaluation: Evaluation) -> Formula:
        verdicts, sum_rows = [self.standalone.cells("verdict", evaluation.rows)], self._sum_rows(evaluation)
        verdicts += [self.sums.cells("verdict", sum_rows)] if sum_rows else []
        worst = worst_verdict_formula(verdicts, len(evaluation.rows) + len(sum_rows), evaluation)
        refusals = [self._refusals[evaluation.product.name], self.standalone.typed_passes(evaluation.rows)]
        refusals += [self.sums.typed_passes(sum_rows)] if sum_rows else []
        worst = f'IF({"+".join(refusals)}>0,"{OUT_OF_RANGE}",{worst})'
        formula = f'IF({edits.ROWS_IN_ORDER},{worst},"ROWS MOVED")'
        return Formula(formula, evaluation.verdict.name, self._deciding_link(evaluation))

    def cells(self, evaluation: Evaluation, line: ProductLine) -> dict[str, Content]:
        own, worst, standalone = evaluation.rows, evaluation.worst_row, self.standalone
        known = sorted(
            {cm for cm in self.rows.channels.distance_cm[own.start : own.stop].tolist() if not math.isnan(cm)}
        )
        cells: dict[str, Content] = {
            "verdict": self._verdict(evaluation),
            "ratio": NONE,
            "evaluated": f"{known[0]:.4g} to {known[-1]:.4g}" if len(known) > 1 else next(iter(known), None),
        }
        if evaluation.combinations:
            rows, named = self._sum_rows(evaluation), evaluation.worst_combination or evaluation.combinations[0]
            totals = self.sums.cells("sum", rows)
            name = f"INDEX({self.sums.cells('combination', rows)},MATCH({{sum}}{ROW},{totals},0))"
            cells["sum"] = _highest(totals, line.worst_sum)
            cells["splsr"] = self.sums.splsr.highest(evaluation.combinations)
            cells["combination"] = Formula(name, named.source.name, self.sums.link_to(named))
        if worst is None:
            return cells

        def at_highest(key: str) -> str:
            place = f"MATCH({{ratio}}{ROW},{standalone.cells('ratio', own)},0)"
            return f'IFERROR(INDEX({standalone.cells(key, own)},{place}),"{NONE}")'

        highest = f"MAX({{ratio}}{ROW},{{sum}}{ROW})" if evaluation.combinations else f"{{ratio}}{ROW}"
        method, (clause,) = self.rows.method[worst], methods_and_clauses(self.rows[worst : worst + 1])
        return cells | {
            "margin": Formula(
                f'IFERROR(INT(-1000*LOG10({highest})+1E-9)/100,"{NONE}")', round_down(evaluation.margin_db)
            ),
            "ratio": _highest(standalone.cells("ratio", own), line.worst_ratio),
            "channel": Formula(at_highest("label"), line.set_by, standalone.link(worst)),
            "method": Formula(at_highest("clause"), clause, self.rules[evaluation.rules, method]),
        }


def _fixed_cells(evaluation: Evaluation, line: ProductLine) -> dict[str, Content]:
    """Return the cells that need no formula, which are all that a product without results has."""
    return {key: getattr(line, key) or None for key in _COUNTS} | {
        **labels_of(evaluation),
        "verdict": line.verdict.name,
        "distance": round_up(line.min_distance_cm),
        "remarks": with_names(line.what_to_do),
    }


def _why_lower_sum(rows: Rows | None, evaluation: Evaluation) -> str | None:
    """Return the reason if a product's worst sum is lower than its worst ratio."""
    row = evaluation.worst_row
    if not rows or row is None or not evaluation.worst_sum < evaluation.worst_ratio * (1 - FLOAT_ERROR):
        return None
    start = f"Under {evaluation.rules}, a total can be lower than the standalone ratio"
    if any(row in term.radio.rows for each in evaluation.combinations for term in each.terms):
        return f"{start}: {why_lower(rows, row)}"
    return f"{start}, because a radio is in no combination."


def _tally(assessment: Assessment) -> Formula:
    """Return the run's count of results, as the terminal gives it, which gives way to EDITED."""
    count = len(assessment.results)
    passing = sum(result.verdict is Verdict.PASS for result in assessment.results)
    tally = f"{passing} of {counted(count, 'result')} {'passes' if count == 1 else 'pass'}"
    return Formula(f'=IF({edits.EDITED_TEST},"{_EDITED}","{tally}")', tally)


class SummarySheet(Table):
    """A row is a product in one use, under one rule set. What does not pass comes first."""

    least_share = 0.6  # so that a method and its clause take two lines

    def __init__(self, assessment: Assessment, sources: Sources | None) -> None:
        self._assessment, self._results = assessment, sorted(assessment.results, key=lambda each: -each.verdict)
        evaluations = [use for result in self._results for use in result.uses]
        lines = product_lines(assessment, [ProductResult([evaluation]) for evaluation in evaluations])
        self._lines_of = dict(zip(evaluations, lines, strict=True))
        self._row_of = {evaluation: row for row, evaluation in enumerate(evaluations)}
        self._worst = {result.worst for result in self._results if result.worst.position and len(result.uses) > 1}
        rows = [
            _fixed_cells(each, line)
            | {"worst": self.mark(each)}
            | (sources.cells(each, line) if sources and each.rows else {})
            for each, line in self._lines_of.items()
        ]
        further = {"remarks": ATTENTION}
        super().__init__(
            NAME,
            _FIRST_ROW,
            _COLUMNS,
            by_column(rows),
            further,
            ("notes", "combination", "evaluated"),
            ("verdict", "ratio", "sum"),
        )

    def cell(self, key: str, evaluation: Evaluation) -> str:
        return self.at(key, self._row_of[evaluation])

    def verdict(self, evaluation: Evaluation) -> str:
        """Return the formula by which another sheet repeats a verdict, unless PASS was typed over it."""
        row = self._row_of[evaluation]
        return f'IF({self.typed_passes(range(row, row + 1))}>0,"{OUT_OF_RANGE}",{self.at("verdict", row)})'

    def mark(self, evaluation: Evaluation) -> Formula | None:
        """Return the mark of a result's worst position, which an edit withdraws."""
        return WORST_MARK if evaluation in self._worst else None

    def write_overview(self, writer: SheetWriter) -> None:
        results = []
        for result, line in zip(self._results, product_lines(self._assessment, self._results), strict=True):
            own, source = range(self._row_of[result.uses[0]], self._row_of[result.uses[-1]] + 1), None
            if result.worst.rows:
                ratios = ",".join(self.cells(key, own) for key in ("ratio", "sum") if key in self.letters)
                source = overview.Source(self.cells("verdict", own), ratios, len(own), self.typed_passes(own))
            results.append(overview.Result(line, self.link(own[0], own[-1]), source))
        overview.write_overview(writer, "RF exposure overview", _tally(self._assessment), results)

    def _introduce(self, writer: SheetWriter) -> None:
        assessment = self._assessment
        writer.introduce("RF exposure summary")
        if self.count > _ROWS_BESIDE_CHART and "ratio" in self.letters:
            below = f"internal:{NAME}!A{_FIRST_ROW + self.count + CHART_ROWS}"
            writer.write(0, 3, Link("The chart is below the table", below), "plain link")
        if assessment.antenna_limits:
            link = Link("A gain entered as max is at its limit: see Antenna limits", "internal:'Antenna limits'!A1")
            writer.write(0, 7, link, "plain link")
        writer.line(_tally(assessment), "section")
        made = f"From {shortened(assessment.path.name, 70)} by rfbatch {VERSION} on {date.today().isoformat()}."
        writer.line(f"{made} SHA-256 {assessment.sha256 or 'unknown'}", "aside")
        writer.line(_LEGEND, "aside")
        writer.colour(range(_TALLY_ROW - 1, _TALLY_ROW), range(len(self.columns)), f'LEFT($A${_TALLY_ROW},6)="EDITED"')

    def write_sheet(self, writer: SheetWriter) -> None:
        self._introduce(writer)
        self.write(writer)
        writer.sheet.repeat_rows(_TALLY_ROW - 1, writer.first_row - 1)
        for key, look in (("errors", theme.BAD), ("warnings", theme.DOUBTFUL)):
            if key in self.letters:
                writer.highlight(self.index(key), "{}>0", look)
        reasons = dict.fromkeys(filter(None, (_why_lower_sum(self._assessment.rows, each) for each in self._row_of)))
        writer.paragraphs(None, [_SEVERAL_USES] * (self.count > len(self._results)) + [*reasons], self.width, "aside")
        names, bars = [], []
        for each, line in self._lines_of.items():
            where = ", ".join(filter(None, (each.rules, each.condition)))
            names.append(f"{line.product} ({where})" if where else line.product)
            if each.worst_row is not None:
                ratios = ",".join(self.cell(key, each) for key in ("ratio", "sum") if key in self.letters)
                bars.append(Bar(line, each.condition, self.cell("verdict", each), ratios))
        self.print_remarks(writer, names)
        add_chart(writer, bars)
        self.end_print(writer)
