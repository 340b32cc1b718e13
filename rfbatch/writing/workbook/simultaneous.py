"""The Simultaneous sheet gives each combination's contributions, the channel behind each, and the total."""

import math
from collections.abc import Iterator

from xlsxwriter.utility import xl_col_to_name

from rfbatch.assessment.results import Assessment, CombinationResult, Evaluation, Term
from rfbatch.common.findings import Place
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, round_up
from rfbatch.rules.exposure import within_formula
from rfbatch.writing.sheet_writer import OUT_OF_RANGE, Col, Content, Formula, SheetWriter, fitted, fitting_width
from rfbatch.writing.workbook import edited
from rfbatch.writing.workbook.display import (
    AMPLE_GAIN,
    MAXIMUM_GAIN,
    MINIMUM_DISTANCE,
    NONE,
    NOT_RECALCULATED,
    shown_gain,
    shown_value,
    with_names,
)
from rfbatch.writing.workbook.numbering import NumberedFinding
from rfbatch.writing.workbook.printing import wrapped_to_fit
from rfbatch.writing.workbook.standalone import StandaloneSheet
from rfbatch.writing.workbook.sum_notes import why_lower_term

NAME = "Simultaneous"
_INTRODUCTION = (
    "Each radio contributes the highest value of its rows on Standalone. A combination passes if its total exposure "
    "ratio is 1 or less and each radio passes standalone.",
    f"A maximum allowed gain assumes that nothing else changes. {AMPLE_GAIN} {NOT_RECALCULATED} You can filter, but "
    "do not sort.",
)
_FIRST_ROW = len(_INTRODUCTION) + 3
_COLUMNS = {
    "number": Col("No.", 5, "count"),
    "product": Col("Product", 8),
    "rules": Col("Rules", 7.5),
    "use": Col("Use", 6),
    "combination": Col("Combination", 11),
    "radio": Col("Radio", 6),
    "channel": Col("Channel with the highest contribution", 20, "link"),
    "term": Col("Contribution", 11, "ratio"),
    "sum": Col("Total exposure ratio", 9, "ratio"),
    "worst_case": Col("Worst case", 8.5, "ratio"),
    "power": Col("Highest P (mW)", 9, "figure"),
    "verdict": Col("Verdict", 10, "verdict"),
    "gain": Col(MAXIMUM_GAIN, 11, "decimals", "light heading"),
    "distance": Col(MINIMUM_DISTANCE, 11, "decimals", "light heading"),
    "reported": Col("Reported sum", 9, "number", "light heading"),
    "remarks": Col("Remarks", 9, "spaced text", "light heading"),
}
_WATCHED = ("term", "sum", "worst_case", "power", "verdict")
_WIDEST = {"product": 18, "use": 12, "combination": 22, "radio": 14, "channel": 30, "remarks": 48}
# These columns wrap until the sheet fits the page, in this order, and down to these widths.
_WRAPPING = (
    (("remarks",), 32),
    (("channel", "combination"), 18),
    (("product", "use", "combination", "radio"), 11),
    (("remarks", "channel"), 16),
    (("product", "use", "combination", "radio"), 8.5),
)


def _fitted(key: str, contents: list[Content]) -> Col:
    column = _COLUMNS[key]
    if key not in _WIDEST:
        return fitted(column, contents)
    texts = [str(each.value if isinstance(each, Formula) else each) for each in contents if each]
    return column._replace(width=fitting_width(texts, column.width, _WIDEST[key]) + (key == "channel"))


def worst_verdict_formula(ranges: list[str], count: int, evaluation: Evaluation) -> str:
    """Return a formula that gives PASS, or the ERROR that withholds it, only if all `count` cells say so."""

    def cells(verdict: str, within: list[str] = ranges) -> str:
        return "+".join(f'COUNTIF({each},"{verdict}")' for each in within)

    doubt = f'IF({cells(OUT_OF_RANGE, ranges[:1])}>0,"{OUT_OF_RANGE}","EVALUATE")'
    passing = evaluation.stated(Verdict.PASS).name
    return f'IF({cells(passing)}={count},"{passing}",IF({cells("FAIL")}>0,"FAIL",{doubt}))'


def _by_product_and_place(findings: list[NumberedFinding]) -> dict[tuple[str, Place], list[NumberedFinding]]:
    """Return the findings that concern no Standalone row, and so may concern a combination."""
    grouped: dict[tuple[str, Place], list[NumberedFinding]] = {}
    for entry in (entry for entry in findings if not entry.rows):
        for product in entry.products:
            grouped.setdefault((product, entry.finding.place), []).append(entry)
    return grouped


def _needed_keys(evaluations: list[Evaluation], assessment: Assessment) -> list[str]:
    """Return the keys of the columns, without the optional ones that no combination uses."""
    combinations = [combination for evaluation in evaluations for combination in evaluation.combinations]
    optional = {
        "use": any(evaluation.product.use for evaluation in evaluations),
        "worst_case": any(combination.worst_case for combination in combinations),
        "power": any(each.rule_set and each.rule_set.low_power_route for each in evaluations),
        "reported": any(combination in assessment.rechecks.sums for combination in combinations),
    }
    return [key for key in _COLUMNS if optional.get(key, True)]


class SimultaneousSheet:
    def __init__(self, assessment: Assessment, standalone: StandaloneSheet, findings: list[NumberedFinding]) -> None:
        self._assessment, self._standalone = assessment, standalone
        self._evaluations = [evaluation for evaluation in assessment.evaluations if evaluation.combinations]
        self._findings = _by_product_and_place(findings)
        # Each combination takes a row for each radio and one for its sum.
        self._sum_rows: dict[CombinationResult, int] = {}
        self._blocks: dict[Evaluation, range] = {}
        row = _FIRST_ROW
        for evaluation in self._evaluations:
            start = row
            for combination in evaluation.combinations:
                row += len(combination.terms) + 1
                self._sum_rows[combination] = row - 1
            self._blocks[evaluation] = range(start, row)
        self.count = row - _FIRST_ROW
        self._keys = _needed_keys(self._evaluations, assessment)
        self._letters = {key: xl_col_to_name(index) for index, key in enumerate(self._keys)}
        self.body = edited.TableBody(NAME, _FIRST_ROW, self.count, len(self._keys))

    def block(self, evaluation: Evaluation) -> range:
        return self._blocks[evaluation]

    def cells(self, key: str, rows: range) -> str:
        return f"{NAME}!${self._letters[key]}${rows.start}:${self._letters[key]}${rows.stop - 1}"

    def link(self, combination: CombinationResult) -> str:
        last = self._sum_rows[combination]
        return f"internal:{NAME}!A{last - len(combination.terms)}:{self._letters['verdict']}{last}"

    def _term_cells(
        self, evaluation: Evaluation, combination: CombinationResult, term: Term, row: int
    ) -> dict[str, Content]:
        assert self._assessment.rows
        standalone, own = self._standalone, term.radio.rows
        key = "general_term" if combination.at_general_limits else "sum_term"
        terms, term_cell = standalone.cells(key, own), f"{self._letters['term']}{row}"
        behind = f"=INDEX({standalone.cells('label', own)},MATCH({term_cell},{terms},0))"
        cells: dict[str, Content] = {
            "radio": term.radio.name,
            "channel": Formula(behind, self._assessment.rows.label(term.row), standalone.link(term.row)),
            "term": Formula(f'=IF(COUNT({terms})={len(own)},MAX({terms}),"{NONE}")', shown_value(term.value)),
            "verdict": Formula(
                f"={worst_verdict_formula([standalone.cells('verdict', own)], len(own), evaluation)}",
                evaluation.stated(term.radio.verdict).name,
            ),
            "gain": shown_gain(term.max_gain_dbi, self._assessment.rows.powers.gain_dbi[term.row]),
            "remarks": why_lower_term(self._assessment.rows, term),
        }
        if combination.worst_case:
            worst = standalone.cells("worst_case_term", own)
            formula = f'=IF(COUNTIF({worst},"{NONE}")+ISTEXT({term_cell})>0,"{NONE}",MAX({term_cell},{worst}))'
            cells["worst_case"] = Formula(formula, shown_value(term.worst_case))
        if evaluation.rule_set and evaluation.rule_set.low_power_route:
            power_mw = term.radio.power_mw
            cells["power"] = (
                NONE if math.isnan(power_mw) else Formula(f"=MAX({standalone.cells('power_mw', own)})", power_mw)
            )
        return cells

    def _sum_cells(self, evaluation: Evaluation, combination: CombinationResult, row: int) -> dict[str, Content]:
        count, letters = len(combination.terms), self._letters

        def above(key: str) -> str:
            return f"{letters[key]}{row - count}:{letters[key]}{row - 1}"

        def total(key: str, value: float) -> Formula:
            return Formula(f'=IF(COUNT({above(key)})={count},SUM({above(key)}),"{NONE}")', shown_value(value))

        cells: dict[str, Content] = {"radio": "Total", "sum": total("term", combination.sum)}
        if combination.worst_case:
            cells["worst_case"] = total("worst_case", combination.worst_case_sum)
        sum_cell = f"{letters['sum']}{row}"
        passes = within_formula(f"{letters['worst_case']}{row}" if combination.worst_case else sum_cell)
        route = evaluation.rule_set and evaluation.rule_set.low_power_route
        if route and not any(math.isnan(term.radio.power_mw) for term in combination.terms):
            spaced = evaluation.product.spacing_cm >= route.spacing_cm
            low_power = (
                f"MAX({above('power')})<={route.power_mw:g}+1E-9"
                if spaced
                else f"SUM({above('power')})<{route.power_mw:g}-1E-9"
            )
            measured = [
                f"{letters['term']}{row - count + n}" for n, t in enumerate(combination.terms) if t.radio.measured
            ]
            if measured:
                low_power = f"AND({low_power},SUM({','.join(measured)})<=1+1E-9)"
            passes = f"OR({passes},{low_power})"
        fails = f'COUNTIF({above("verdict")},"FAIL")>0'
        if combination.over is Verdict.FAIL:
            fails = f"OR({fails},AND(N({sum_cell})>1+1E-9,NOT({passes})))"
        passing = f'"{evaluation.stated(Verdict.PASS).name}"'
        otherwise = f'IF(COUNTIF({above("verdict")},"{OUT_OF_RANGE}")>0,"{OUT_OF_RANGE}","EVALUATE")'
        verdict = (
            f'=IF(AND({passes},COUNTIF({above("verdict")},{passing})={count}),{passing},IF({fails},"FAIL",{otherwise}))'
        )
        return cells | {
            "verdict": Formula(verdict, evaluation.stated(combination.verdict).name),
            "distance": round_up(combination.min_distance_cm),
            "reported": str(combination.source.reported) if combination in self._assessment.rechecks.sums else None,
            "remarks": self._remarks(evaluation, combination),
        }

    def _remarks(self, evaluation: Evaluation, combination: CombinationResult) -> str:
        source, said = combination.source, list(map(with_names, (combination.advice, *combination.grounds)))
        if recheck := self._assessment.rechecks.sums.get(combination):
            said.append(f"The reported sum {recheck.said}.")
        for entry in self._findings.get((evaluation.product.name, source.place), ()):
            if entry.finding.concerns(evaluation.rules):
                said.append(f"{entry.mark} {entry.finding.code}: {entry.message}")
        return " ".join(filter(None, (*said, source.notes and f"Note: {source.notes}")))

    def _rows(self) -> Iterator[dict[str, Content]]:
        for evaluation in self._evaluations:
            for combination in evaluation.combinations:
                labels: dict[str, Content] = {
                    "product": evaluation.product.name,
                    "rules": evaluation.rules,
                    "use": evaluation.product.use,
                    "combination": combination.source.name,
                }
                first = self._sum_rows[combination] - len(combination.terms)
                for row, term in enumerate((*combination.terms, None), first):
                    cells = (
                        self._term_cells(evaluation, combination, term, row)
                        if term
                        else self._sum_cells(evaluation, combination, row)
                    )
                    yield cells | labels | {"number": row - _FIRST_ROW + 1}

    def _write_table(self, writer: SheetWriter) -> None:
        rows = list(self._rows())
        columns = {key: _fitted(key, [cells.get(key) for cells in rows]) for key in self._keys}
        for keys, least in _WRAPPING:
            columns = wrapped_to_fit(columns, keys, least)
        writer.start_table([*columns.values(), edited.EDITS], 4)
        bold = {self._keys.index(key): "bold text" for key in ("combination", "radio")}
        watched = [edited.Watched(position) for position, key in enumerate(self._keys) if key in _WATCHED]
        table = edited.with_edit_cells(watched, [list(map(cells.get, self._keys)) for cells in rows], _FIRST_ROW)
        for cells, contents in zip(rows, table, strict=True):
            writer.add_row(contents, bold if "sum" in cells else None)
        edited.highlight_edits(writer, watched)
        writer.end_table()

    def write(self, writer: SheetWriter) -> None:
        writer.introduce("Simultaneous transmission", *_INTRODUCTION)
        writer.sheet.fit_to_pages(1, 0)
        if self.count:
            self._write_table(writer)
        alone = {
            e.product.name + e.product.where: len(e.radios) > 1
            for e in self._assessment.evaluations
            if e.rows and not e.combinations
        }
        writer.line(None)
        for several, said in ((True, "Declared never to transmit simultaneously"), (False, "Only one radio")):
            if names := [name for name, has_several in alone.items() if has_several == several]:
                writer.line(f"{said}: {listed(names, most=5)}.")
