"""The Simultaneous sheet gives each combination's contributions, the channel behind each, and the total."""

import math
from collections import defaultdict

from rfbatch.assessment.results import Assessment, CombinationResult, Evaluation, Term
from rfbatch.assessment.standalone import Rows
from rfbatch.common.findings import Place
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import round_up
from rfbatch.rules.exposure import FLOAT_ERROR, within_formula
from rfbatch.writing.sheet_writer import Col, Content, Formula, SheetWriter
from rfbatch.writing.workbook.display import (
    AMPLE_GAIN,
    MAXIMUM_GAIN,
    MINIMUM_DISTANCE,
    NONE,
    NOT_RECALCULATED,
    OUT_OF_RANGE,
    labels_of,
    shown_gain,
    shown_value,
    with_names,
)
from rfbatch.writing.workbook.findings import NumberedFinding
from rfbatch.writing.workbook.splsr import SplsrSheet
from rfbatch.writing.workbook.table import REMARKS, ROW, Table, by_column

NAME = "Simultaneous"
_INTRODUCTION = (
    "Each radio contributes the highest value of its rows, and must pass standalone. A total passes if it is 1 or "
    "less, or as its remark says.",
    "",
)
_ON_MAXIMA = f"{NOT_RECALCULATED} A maximum allowed gain assumes that nothing else changes. {AMPLE_GAIN}"
_FIRST_ROW = len(_INTRODUCTION) + 3
_COLUMNS = {
    "number": Col("No.", 5, "count"),
    **{key: Col(key.capitalize(), 30) for key in ("product", "rules", "use", "position")},
    "combination": Col("Combination", 60),
    "radio": Col("Radio", 30),
    "channel": Col("Channel with the highest contribution", 50, "link"),
    "term": Col("Contribution", 11, "ratio"),
    "sum": Col("Total exposure ratio", 9, "ratio"),
    "worst_case": Col("Worst case", 8.5, "ratio"),
    "splsr": Col("SPLSR", 8, "figure"),
    "power": Col("Highest P (mW)", 9, "figure"),
    "verdict": Col("Verdict", 10, "verdict"),
    "gain": Col(MAXIMUM_GAIN, 11, "decimals", "light heading"),
    "distance": Col(MINIMUM_DISTANCE, 11, "decimals", "light heading"),
    "reported": Col("Reported sum", 12, "number"),
}


def worst_verdict_formula(ranges: list[str], count: int, evaluation: Evaluation) -> str:
    """Return a formula that gives PASS, or the ERROR that withholds it, only if all `count` cells say so."""

    def cells(verdict: str, within: list[str] = ranges) -> str:
        return "+".join(f'COUNTIF({each},"{verdict}")' for each in within)

    doubt = f'IF({cells(OUT_OF_RANGE, ranges[:1])}>0,"{OUT_OF_RANGE}","EVALUATE")'
    passing = evaluation.stated(Verdict.PASS).name
    return f'IF({cells(passing)}={count},"{passing}",IF({cells("FAIL")}>0,"FAIL",{doubt}))'


def why_lower(rows: Rows, row: int) -> str:
    """Return why a row's term can be lower than its ratio."""
    return f"with the {rows.method[row].name}, a radio contributes {with_names(rows.method[row].term_text)}."


def _term_cells(
    rows: Rows, standalone: Table, evaluation: Evaluation, combination: CombinationResult, term: Term
) -> dict[str, Content]:
    own, term_cell, worst_row = term.radio.rows, f"{{term}}{ROW}", term.radio.worst_row
    terms = standalone.cells("general_term" if combination.at_general_limits else "sum_term", own)
    behind = f"INDEX({standalone.cells('label', own)},MATCH({term_cell},{terms},0))"
    verdict = worst_verdict_formula([standalone.cells("verdict", own)], len(own), evaluation)
    cells: dict[str, Content] = {
        "radio": term.radio.name,
        "channel": Formula(behind, rows.label(term.row), standalone.link(term.row)),
        "term": Formula(f'IF(COUNT({terms})={len(own)},MAX({terms}),"{NONE}")', shown_value(term.value)),
        "verdict": Formula(verdict, evaluation.stated(term.radio.verdict).name),
        "gain": shown_gain(term.max_gain_dbi, rows.powers.gain_dbi[term.row]),
    }
    if term.value < rows.ratio[worst_row] * (1 - FLOAT_ERROR):
        cells["remarks"] = f"The contribution is lower than the standalone ratio: {why_lower(rows, worst_row)}"
    if combination.worst_case:
        worst = standalone.cells("worst_case_term", own)
        formula = f'IF(COUNTIF({worst},"{NONE}")+ISTEXT({term_cell})>0,"{NONE}",MAX({term_cell},{worst}))'
        cells["worst_case"] = Formula(formula, shown_value(term.worst_case))
    if evaluation.rule_set and evaluation.rule_set.low_power_route:
        power_mw = term.radio.power_mw
        cells["power"] = (
            NONE if math.isnan(power_mw) else Formula(f"MAX({standalone.cells('power_mw', own)})", power_mw)
        )
    return cells


def _sum_cells(
    evaluation: Evaluation, combination: CombinationResult, row: int, splsr: SplsrSheet
) -> dict[str, Content]:
    """Return the cells of a total that stands in Excel's `row`."""
    count, terms = len(combination.terms), combination.terms

    def above(key: str) -> str:
        return f"{{{key}}}{row - count}:{{{key}}}{row - 1}"

    def total(key: str, value: float) -> Formula:
        return Formula(f'IF(COUNT({above(key)})={count},SUM({above(key)}),"{NONE}")', shown_value(value))

    passes = within_formula(f"{{worst_case}}{row}" if combination.worst_case else f"{{sum}}{row}")
    route = evaluation.rule_set and evaluation.rule_set.low_power_route
    if route and not any(math.isnan(term.radio.power_mw) for term in terms):
        low_power = f"SUM({above('power')})<{route.power_mw:g}-1E-9"
        if evaluation.product.spacing_cm >= route.spacing_cm:
            low_power = f"MAX({above('power')})<={route.power_mw:g}+1E-9"
        if measured := [f"{{term}}{own}" for own, term in enumerate(terms, row - count) if term.radio.measured]:
            low_power = f"AND({low_power},SUM({','.join(measured)})<=1+1E-9)"
        passes = f"OR({passes},{low_power})"
    if pairs := splsr.rows_of.get(combination):
        passing = f'COUNTIF({splsr.cells("verdict", pairs)},"{evaluation.stated(Verdict.PASS).name}")'
        passes = f"OR({passes},{passing}-{splsr.typed_passes(pairs)}={len(pairs)})"
    over = f'IF(N({{sum}}{row})>1+1E-9,"FAIL","EVALUATE")' if combination.over is Verdict.FAIL else '"EVALUATE"'
    radios = worst_verdict_formula([above("verdict")], count, evaluation)
    decided = f'COUNTIF({above("verdict")},"FAIL")+COUNTIF({above("verdict")},"{OUT_OF_RANGE}")>0'
    return {
        "radio": "Total",
        "sum": total("term", combination.sum),
        "worst_case": total("worst_case", combination.worst_case_sum) if combination.worst_case else None,
        "splsr": splsr.highest([combination]),
        "verdict": Formula(f"IF(OR({passes},{decided}),{radios},{over})", evaluation.stated(combination.verdict).name),
        "distance": round_up(combination.min_distance_cm),
    }


def _remarks(
    assessment: Assessment, combination: CombinationResult, findings: list[NumberedFinding]
) -> dict[str, Content]:
    source, said = combination.source, list(map(with_names, (combination.advice, *combination.grounds)))
    if recheck := assessment.rechecks.sums.get(combination):
        said.append(f"The reported sum {recheck.said}.")
    said += [f"{entry.mark} {entry.finding.code}: {entry.message}" for entry in findings]
    remarks = " ".join(filter(None, (*said, source.notes and f"Note: {source.notes}")))
    return {"reported": str(source.reported) if recheck else None, "remarks": remarks}


class SimultaneousSheet(Table):
    """Each combination takes a row for each radio, and one for its total."""

    def __init__(self, assessment: Assessment, standalone: Table, findings: list[NumberedFinding]) -> None:
        assert assessment.rows
        by_place: dict[tuple[str, Place], list[NumberedFinding]] = defaultdict(list)
        for entry in (entry for entry in findings if not entry.rows):  # only these can concern a combination
            for name in entry.products:
                by_place[name, entry.finding.place].append(entry)
        self.splsr = SplsrSheet(assessment, standalone)
        self.rows_of: dict[CombinationResult, range] = {}
        table: list[dict[str, Content]] = []
        for each in assessment.evaluations:
            for combination in each.combinations:
                product, source = each.product, combination.source
                own = [_term_cells(assessment.rows, standalone, each, combination, term) for term in combination.terms]
                found = [entry for entry in by_place[product.name, source.place] if entry.finding.concerns(each.rules)]
                total = _sum_cells(each, combination, _FIRST_ROW + len(table) + len(own), self.splsr)
                own.append(total | _remarks(assessment, combination, found))
                self.rows_of[combination] = range(len(table), len(table) + len(own))
                labels = labels_of(each) | {"combination": source.name}
                table += [cells | labels for cells in own]
        self.bold_rows = {rows[-1] for rows in self.rows_of.values()}
        further, watched = {"remarks": REMARKS}, ("term", "sum", "worst_case", "power")
        super().__init__(NAME, _FIRST_ROW, _COLUMNS, by_column(table), further, ("distance", "gain"), watched)

    def link_to(self, combination: CombinationResult) -> str:
        return self.link(self.rows_of[combination][0], self.rows_of[combination][-1])

    def write_sheet(self, writer: SheetWriter) -> None:
        writer.introduce("Simultaneous transmission", *_INTRODUCTION)
        self.explain(writer, "gain", _ON_MAXIMA)
        self.write(writer)
        for rows in self.rows_of.values():
            writer.keep_together(writer.first_row + rows[0], writer.first_row + rows[-1])
        self.print_remarks(writer, [f"No. {number}" for number in range(1, self.count + 1)])
        self.end_print(writer)
