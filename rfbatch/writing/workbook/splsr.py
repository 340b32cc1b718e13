"""The SPLSR sheet works out each pair of peaks, for the sums of SAR that are over their limit."""

import math

from rfbatch.assessment.results import Assessment, CombinationResult, Evaluation
from rfbatch.common.verdicts import Verdict
from rfbatch.rules.exposure import within_formula
from rfbatch.rules.fcc.splsr import EQUATION, Pair, Splsr
from rfbatch.writing.sheet_writer import Col, Content, Formula, SheetWriter
from rfbatch.writing.workbook.display import NONE, OUT_OF_RANGE, labels_of
from rfbatch.writing.workbook.table import ROW, Table, by_column

NAME = "SPLSR"
_INTRODUCTION = (
    f"{EQUATION.replace('_', ' ')}, where R is the distance between the peaks in mm. A sum over its limit passes if "
    "every pair passes.",
    "Radios whose peaks lie close together count as one group, with their sum and their nearest peak. Only a run can "
    "choose these: change a peak in the input file.",
)
_COLUMNS = {
    "number": Col("No.", 5, "count"),
    **{key: Col(key.capitalize(), 22) for key in ("product", "rules", "use", "position", "combination")},
    **{
        f"{key}{side}": column._replace(heading=column.heading.format(side))
        for side in "12"
        for key, column in {
            "radios": Col("Radios {}", 22, "spaced text"),
            "sar": Col("SAR {} (W/kg)", 7, "figure"),
            **{axis: Col(axis + "{} (mm)", 6, "number") for axis in "xyz"},
        }.items()
    },
    "distance": Col("R (mm)", 7, "figure"),
    "value": Col("SPLSR", 8, "figure"),
    "limit": Col("Limit", 6, "decimals"),
    "verdict": Col("Verdict", 10, "verdict"),
}
_WATCHED = (*(key + side for key in ("sar", *"xyz") for side in "12"), "distance", "value", "limit")


def _shown(value: float) -> float | str:
    """Two peaks at one point have no SPLSR."""
    return value if math.isfinite(value) else NONE


def _cells(standalone: Table, evaluation: Evaluation, splsr: Splsr, pair: Pair) -> dict[str, Content]:
    rows_of = {radio.name: radio.rows for radio in evaluation.radios if radio.name in pair.joined.radios}
    # The values of a radio's other bands need not be a SAR, and an edit can make one of them need its own peak.
    sar = {name: f"MAX({standalone.cells('sum_term', own)})*{splsr.sar_limit_w_kg:g}" for name, own in rows_of.items()}
    edited = ",".join([f"{{edited}}{ROW}", *(standalone.cells("edited", own) for own in rows_of.values())])
    cells: dict[str, Content] = {"limit": splsr.limit}
    for side, group, peak in zip("12", pair, pair.nearest, strict=True):
        cells[f"radios{side}"] = " + ".join(group.radios)
        cells[f"sar{side}"] = Formula("+".join(sar[name] for name in group.radios), group.sar_w_kg)
        cells |= {axis + side: mm for axis, mm in zip("xyz", peak, strict=True)}
    squares = "+".join(f"({{{axis}1}}{ROW}-{{{axis}2}}{ROW})^2" for axis in "xyz")
    value = f'IFERROR(({{sar1}}{ROW}+{{sar2}}{ROW})^1.5/{{distance}}{ROW},"{NONE}")'
    refused = f'SUM({edited})+COUNTIF({standalone.cells("verdict", evaluation.rows)},"{OUT_OF_RANGE}")>0'
    passes, passing = within_formula(f"{{value}}{ROW}/{{limit}}{ROW}"), evaluation.stated(Verdict.PASS).name
    verdict = f'IF({refused},"{OUT_OF_RANGE}",IF(IFERROR({passes},FALSE),"{passing}","EVALUATE"))'
    return cells | {
        "distance": Formula(f"SQRT({squares})", pair.distance_mm),
        "value": Formula(value, _shown(pair.value)),
        "verdict": Formula(verdict, "EVALUATE" if pair in splsr.failing else passing),
    }


class SplsrSheet(Table):
    """A row is a pair of radios, or of groups, in one combination."""

    def __init__(self, assessment: Assessment, standalone: Table) -> None:
        self.rows_of: dict[CombinationResult, range] = {}
        table: list[dict[str, Content]] = []
        for each in assessment.evaluations:
            for combination in each.combinations:
                if splsr := combination.splsr:
                    self.rows_of[combination] = range(len(table), len(table) + len(splsr.pairs))
                    labels = labels_of(each) | {"combination": combination.source.name}
                    table += [labels | _cells(standalone, each, splsr, pair) for pair in splsr.pairs]
        super().__init__(NAME, len(_INTRODUCTION) + 3, _COLUMNS, by_column(table), None, ("combination",), _WATCHED)

    def highest(self, combinations: list[CombinationResult]) -> Formula | None:
        """Return the highest SPLSR of neighbouring combinations, if one of them has one."""
        if not (found := {self.rows_of[each]: each.splsr.value for each in combinations if each.splsr}):
            return None
        rows = range(min(own.start for own in found), max(own.stop for own in found))
        cells = self.cells("value", rows)
        formula = f'IF(COUNT({cells})={len(rows)},MAX({cells}),"{NONE}")'
        return Formula(formula, _shown(max(found.values())), self.link(rows[0], rows[-1]))

    def write_sheet(self, writer: SheetWriter) -> None:
        writer.introduce("SAR to peak location separation ratio (SPLSR)", *_INTRODUCTION)
        self.write(writer)
