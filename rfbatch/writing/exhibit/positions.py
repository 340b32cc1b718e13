"""These tables have a line for each test position: the result of each radio, and the sums."""

import math
from collections import defaultdict
from collections.abc import Collection

from rfbatch.assessment.positions import position_tables, sar_limit_w_kg
from rfbatch.assessment.results import CombinationResult, Evaluation, ProductResult
from rfbatch.common.verdicts import Verdict
from rfbatch.rules.fcc import splsr
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing, conditions_of
from rfbatch.writing.exhibit.notation import VERDICTS, plain, ratio_text, significant
from rfbatch.writing.exhibit.worst_cases import worst_combinations, worst_radios

_ON_RADIOS = (
    "Each cell gives the distance from the antenna to the person, and the result, with any exposure ratio in brackets. "
    "Only these positions were evaluated."
)
_Lines = dict[Evaluation, dict[str, str]]  # the cells of each position, by their headings


def _table(report: ExhibitDocument, filing: Filing, lines: _Lines, caption: str, note: str) -> None:
    worst = ProductResult(list(lines)).worst
    marked = [worst] * (worst in filing.positions)  # the worst of its use may stand in another table
    columns = {
        "Model": [each.product.name * filing.has_models for each in lines],
        "Position": [f"{each.position}{' (worst)' * (each in marked and len(lines) > 1)}" for each in lines],
        **{heading: [own.get(heading) for own in lines.values()] for line in lines.values() for heading in line},
    }
    use = worst.product.use
    report.table(columns, caption + (f" ({use})" if use else ""), note, bold=[*map(list(lines).index, marked)])


def radios_by_position(report: ExhibitDocument, filing: Filing) -> None:
    shown, tables = {*worst_radios(filing), *worst_combinations(filing)}, defaultdict[object, _Lines](dict)
    for each in filing.evaluations:
        if each.position and shown.intersection([*each.radios, *each.combinations]):
            cells = position_tables([each], filing.all_rows)[0].cells[each.position]
            tables[conditions_of(each)][each] = {name: str(cell) for name, cell in cells.items()}
    for number, lines in enumerate(tables.values(), 1):
        _table(report, filing, lines, "Radios by test position", _ON_RADIOS * (number == len(tables)))


def _sum_cells(use: Evaluation, combinations: list[CombinationResult], limit: float) -> dict[str, str]:
    cells = {
        term.radio.name: "Not exempt" if term.radio.verdict is Verdict.EVALUATE else ratio_text(term.value * limit)
        for each in combinations
        for term in each.terms
        if not math.isnan(term.value)
    }
    line = {radio.name: cells.get(radio.name, "") for radio in use.radios}
    for each in combinations:
        total = ratio_text(each.sum * limit) if each.is_known else "Not yet known"
        line[f"Sum: {' + '.join(each.source.radios)}"] = total + ", by SPLSR" * each.splsr_passes
    return line | {"Verdict": VERDICTS[use.stated(max(each.verdict for each in combinations))]}


def sums_by_position(report: ExhibitDocument, filing: Filing, shown: Collection[CombinationResult]) -> None:
    """Write a table for each use. Sums in W/kg and sums of ratios do not share one."""
    tables: dict[tuple[object, bool, float | None], dict[Evaluation, list[CombinationResult]]] = defaultdict(dict)
    for use in filing.evaluations:
        for each in use.combinations:
            if use.position and each in shown:
                key = conditions_of(use), each.at_general_limits, sar_limit_w_kg(each, filing.all_rows)
                tables[key].setdefault(use, []).append(each)
    for (_, _, limit), own in tables.items():
        lines = {use: _sum_cells(use, combinations, limit or 1) for use, combinations in own.items()}
        what = f"Sums of SAR in W/kg, against {limit:.1f} W/kg" if limit else "Total exposure ratios, against 1"
        _table(report, filing, lines, f"{what}, by test position", "")


def worked_splsr(report: ExhibitDocument, result: splsr.Splsr) -> None:
    for pair in result.pairs:
        peaks = (
            f"{' + '.join(group.radios)} at ({'; '.join(map(plain, peak)).replace('-', '−')}) mm"
            for group, peak in zip(pair, pair.nearest, strict=True)
        )
        squares = " + ".join(f"{plain(round(abs(a - b), 6))}²" for a, b in zip(*pair.nearest, strict=True))
        distance, sars = significant(pair.distance_mm), " + ".join(significant(group.sar_w_kg) for group in pair)
        value = significant(pair.value) if pair.distance_mm else "∞"
        comparison = f"{value} {'>' if pair in result.failing else '≤'} {result.limit:.2f}"
        lines = [f"R = √({squares}) = {distance} mm", f"{splsr.EQUATION} = ({sars})^1.5/{distance} = {comparison}"]
        report.equations(f"The SAR peaks are those of {' and of '.join(peaks)}:", lines)
