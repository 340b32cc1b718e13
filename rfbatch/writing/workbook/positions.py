"""Two sheets show positions by radios: Positions is the test plan, and Sums by position adds the radios."""

import math

from rfbatch.assessment.positions import position_tables, sar_limit_w_kg, severity
from rfbatch.assessment.results import Assessment, CombinationResult, Evaluation
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import shortened
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import Col, Content, Formula, SheetWriter, cell_text
from rfbatch.writing.workbook.display import OUT_OF_RANGE, labels_of
from rfbatch.writing.workbook.simultaneous import worst_verdict_formula
from rfbatch.writing.workbook.summary import WORST, WORST_MARK, Sources, SummarySheet
from rfbatch.writing.workbook.table import ROW, Table, by_column

NAME, SUMS_NAME = "Positions", "Sums by position"
_FIRST_ROW = 4
_UNKNOWN = "not yet known"
_MOST_NAMED_RADIOS = 6
_LABELS = {key: Col(key.capitalize(), 26) for key in ("product", "rules", "use")}
_POSITION = {"position": Col("Position", 20, "bold text"), "worst": WORST, "radios": Col("Radios", 40)}
_VERDICT = {"verdict": Col("Verdict", 10, "verdict")}
_TOTAL = {
    "sum": Col("Sum", 9, "thousandths"),
    "limit": Col("Limit", 6, "tenths"),
    "unit": Col("Unit", 7, "centred"),
    "splsr": Col("SPLSR", 8, "figure"),
}
# By a text in a cell of the test plan. The first that is found gives its look.
_LOOKS = dict.fromkeys(("over the limit", "FAIL", "ERROR", OUT_OF_RANGE, "ROWS MOVED"), theme.BAD)
_LOOKS |= dict.fromkeys(("required", "EVALUATE"), theme.EVALUATE) | dict.fromkeys(("exempt", "PASS"), theme.GOOD)


def _unless_withdrawn(verdict_cell: str, formula: str) -> str:
    """Return a formula that gives way when Summary has no verdict for the position."""
    return f'IF(OR({verdict_cell}="{OUT_OF_RANGE}",{verdict_cell}="ROWS MOVED"),{verdict_cell},{formula})'


class _RadioColumns:
    """Each radio has its column. If products differ so that these would be many, each row numbers its own radios."""

    def __init__(self, rows: list[list[str]], width: float, style: str) -> None:
        names, most = list(dict.fromkeys(name for row in rows for name in row)), max(map(len, rows), default=0)
        self._names = names if len(names) <= max(most, _MOST_NAMED_RADIOS) else []
        headings = self._names or [f"Radio {index + 1}" for index in range(most)]
        self.columns = {
            f"radio{i}": Col(shortened(cell_text(each), 60), width, style) for i, each in enumerate(headings)
        }

    def keys(self, row: list[str]) -> list[str]:
        return [f"radio{(self._names or row).index(name)}" for name in row]

    def legend(self, row: list[str]) -> dict[str, Content]:
        return (
            {}
            if self._names
            else {"radios": "; ".join(f"{n}:\N{NO-BREAK SPACE}{name}" for n, name in enumerate(row, 1))}
        )


def _radio_names(combination: CombinationResult) -> list[str]:
    return [term.radio.name for term in combination.terms]


class PositionsSheet(Table):
    """A cell states the run's result until one of its radio's rows is edited, and then the radio's live verdict."""

    def __init__(self, assessment: Assessment, standalone: Table, summary: SummarySheet) -> None:
        evaluations = {(e.product.name, e.rules, e.product.use, e.position): e for e in assessment.evaluations}
        grids, table = position_tables(assessment.evaluations, assessment.rows), []
        self._radios = _RadioColumns([list(row) for grid in grids for row in grid.cells.values()], 30, "spaced text")
        for grid in grids:
            for position, results in grid.cells.items():
                each = evaluations[grid.product, grid.rules, grid.use, position]
                verdict, radios = summary.cell("verdict", each), {radio.name: radio.rows for radio in each.radios}
                cells = labels_of(each) | {
                    "verdict": Formula(summary.verdict(each), each.verdict.name),
                    "worst": summary.mark(each),
                    **self._radios.legend(list(results)),
                }
                for key, result in zip(self._radios.keys(list(results)), results.values(), strict=True):
                    own = radios[result.radio]
                    live = worst_verdict_formula([standalone.cells("verdict", own)], len(own), each)
                    formula = f'IF(SUM({standalone.cells("edited", own)})=0,"{result}","Edited: "&{live})'
                    cells[key] = Formula(_unless_withdrawn(verdict, formula), str(result), standalone.link(own[0]))
                table.append(cells)
        columns = _LABELS | _POSITION | self._radios.columns | _VERDICT
        super().__init__(NAME, _FIRST_ROW, columns, by_column(table), watched=("verdict",))

    def write_sheet(self, writer: SheetWriter) -> None:
        writer.introduce(
            "Test positions: where a SAR test is required",
            "Each cell has the distance from the antenna to the person, and the result, with its exposure ratio in "
            "brackets. Click it to go to its rows. The verdict includes the sums.",
        )
        self.write(writer, frozen="position")
        for text, look in _LOOKS.items():
            writer.highlight(list(map(self.index, self._radios.columns)), f'ISNUMBER(FIND("{text}",{{}}))', look)


class SumsSheet(Table):
    """The positions of a combination stand together, as in a SAR report. The figures are those of Simultaneous."""

    def __init__(self, sources: Sources, summary: SummarySheet) -> None:
        self._sources, self._summary = sources, summary
        groups: dict[object, list[tuple[Evaluation, CombinationResult]]] = {}
        for each in (each for each in sources.assessment.evaluations if each.position):
            for number, combination in enumerate(each.combinations):
                key = each.product.name, each.rules, each.product.use, number
                groups.setdefault(key, []).append((each, combination))
        self._radios = _RadioColumns([_radio_names(c) for own in groups.values() for _, c in own], 9, "thousandths")
        table = []
        for own in groups.values():
            worst = max((combination for _, combination in own), key=severity) if len(own) > 1 else None
            table += [self._cells(each, c) | {"worst": WORST_MARK if c is worst else None} for each, c in own]
        columns = _LABELS | {"combination": Col("Combination", 36)} | _POSITION
        columns |= self._radios.columns | _TOTAL | _VERDICT
        watched = (*self._radios.columns, "sum", "limit")
        super().__init__(SUMS_NAME, _FIRST_ROW, columns, by_column(table), watched=watched)

    def _cells(self, evaluation: Evaluation, combination: CombinationResult) -> dict[str, Content]:
        sums, limit_w_kg = self._sources.sums, sar_limit_w_kg(combination, self._sources.rows)
        rows, limit, values = sums.rows_of[combination], limit_w_kg or 1, {}
        cells = labels_of(evaluation) | {"combination": combination.source.name, "limit": limit}
        cells |= self._radios.legend(names := _radio_names(combination))
        for row, term, key in zip(rows, combination.terms, self._radios.keys(names), strict=False):
            values[key] = math.nan if term.radio.verdict is Verdict.EVALUATE else term.value * limit
            value = f'IFERROR({sums.at("term", row)}*{limit:g},"{_UNKNOWN}")'
            formula = f'IF({sums.at("verdict", row)}="EVALUATE","{_UNKNOWN}",{value})'
            cells[key] = Formula(formula, _UNKNOWN if math.isnan(values[key]) else values[key])
        total, terms = math.fsum(values.values()), "+".join(f"{{{key}}}{ROW}" for key in values)
        verdict = _unless_withdrawn(self._summary.cell("verdict", evaluation), sums.at("verdict", rows[-1]))
        return cells | {
            "sum": Formula(f'IFERROR({terms},"{_UNKNOWN}")', total if combination.is_known else _UNKNOWN),
            "unit": "W/kg" if limit_w_kg else "ratio",
            "splsr": sums.splsr.highest([combination]),
            "verdict": Formula(verdict, evaluation.stated(combination.verdict).name, sums.link_to(combination)),
        }

    def write_sheet(self, writer: SheetWriter) -> None:
        writer.introduce(
            SUMS_NAME,
            "A sum is in W/kg if every term is a measured or estimated SAR, and otherwise a ratio. A sum over its "
            "limit can pass by the SPLSR. Click a verdict for its details on Simultaneous.",
        )
        self.write(writer, frozen="position")
        limit = f"${self.letters['limit']}{self.first_row}"
        writer.highlight(self.index("sum"), f"N({{}})>{limit}*(1+1E-9)", theme.DOUBTFUL)
