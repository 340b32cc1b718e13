"""The Overview is a grid of products by rule sets. The index and a workbook of several products open on it."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.outcomes import ProductLine
from rfbatch.common.verdicts import LOW_MARGIN_RATIO, Verdict
from rfbatch.rules import RULE_SETS
from rfbatch.terms.text import name_key
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import Col, Content, Formula, Link, SheetWriter, fitting_width
from rfbatch.writing.workbook.display import OUT_OF_RANGE
from rfbatch.writing.workbook.edits import ROWS_IN_ORDER

NAME = "Overview"
_LEGEND = (
    "Each cell has the highest exposure ratio, standalone or total. A number alone is a PASS. Click it for details."
)
_ONE = 1.000000001
_LEAST_BESIDE_WORD = 0.001  # programs differ in how they turn a smaller ratio into text
_LEAST_TEXT_WIDTH = 100
_HEADING_ROW = 4  # as Excel counts
_BANNER_OVERHANG = 9  # columns, since its white text is longer than a narrow grid


class Source(NamedTuple):
    """These are the cells of Summary, one for each use, from which a result is taken."""

    verdict: str
    ratios: str
    uses: int
    typed_passes: str  # the formula that counts them


class Result(NamedTuple):
    line: ProductLine
    link: str | None
    source: Source | None = None  # without one, the cell is not recalculated
    file: Path = Path()


def _shown(line: ProductLine) -> float | str:
    """Return the ratio, after the verdict unless the ratio itself shows a PASS."""
    ratio = line.highest
    if line.verdict is Verdict.PASS and 0 < ratio <= _ONE:
        return ratio
    rounded = float(f"{ratio * (1 + 1e-14):.4g}")  # Excel rounds a half up
    digits = ">1.000" if _ONE < ratio < theme.JUST_OVER_ONE else f"{rounded:.15g}"
    return f"{line.verdict.name} {digits}" if ratio >= _LEAST_BESIDE_WORD else line.verdict.name


def _formula(source: Source) -> str:
    """Return `_shown` as a formula."""
    ratio, passes = f"MAX({source.ratios})", f'COUNTIF({source.verdict},"PASS")={source.uses}'
    verdict = f'IF({passes},"PASS","{OUT_OF_RANGE}")'
    for word in ("ERROR", "EVALUATE", "FAIL"):
        verdict = f'IF(COUNTIF({source.verdict},"{word}")>0,"{word}",{verdict})'
    digits = f'IF(AND({ratio}>{_ONE},{ratio}<{theme.JUST_OVER_ONE}),">1.000",ROUND({ratio},3-INT(LOG10({ratio}))))'
    in_words = f'{verdict}&IF({ratio}>={_LEAST_BESIDE_WORD}," "&{digits},"")'
    shown = f"IF(AND({passes},{ratio}>0,{ratio}<={_ONE}),{ratio},{in_words})"
    shown = f'IF({source.typed_passes}>0,"{OUT_OF_RANGE}",{shown})'
    return f'=IFERROR(IF({ROWS_IN_ORDER},{shown},"ROWS MOVED"),"{OUT_OF_RANGE}")'


def _cell(result: Result) -> Content:
    shown = _shown(result.line)
    if result.source:
        return Formula(_formula(result.source), shown, result.link)
    return Link(shown, result.link) if result.link else shown


def _worst_first(results: list[Result]) -> list[list[Result]]:
    """Return the results of each product. A family stands where its worst model would."""
    families: dict[object, dict[object, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for result in sorted(results, key=lambda each: each.line.worst_first):
        product = result.file, result.line.product
        families[name_key(result.line.family or "") or product][product].append(result)
    return [own for models in families.values() for own in models.values()]


def _colour(writer: SheetWriter, columns: list[int]) -> None:
    """LibreOffice applies only one rule to a cell, so each colour brings its number format."""
    for condition, look, digits in (
        (f">{LOW_MARGIN_RATIO}", theme.NEAR_LIMIT, theme.DIGITS_FROM_A_HUNDREDTH),
        (">=0.01", {}, theme.DIGITS_FROM_A_HUNDREDTH),
        (">0", {}, theme.DIGITS_UNDER_A_HUNDREDTH),
    ):
        writer.highlight(columns, f"N({{}}){condition}", theme.GOOD | look | {"num_format": digits})
    writer.highlight(columns, 'LEFT({},4)="PASS"', theme.GOOD)
    writer.highlight(columns, 'LEFT({},8)="EVALUATE"', theme.EVALUATE)
    writer.highlight(columns, '{}<>""', theme.BAD)


def write_overview(writer: SheetWriter, title: str, tally: Content, results: list[Result]) -> None:
    products, present = _worst_first(results), {result.line.rules for result in results}
    rule_sets = [rules for rules in (*RULE_SETS, None) if rules in present]
    labels: dict[str, list[str | None]] = {
        "Product": [own[0].line.product for own in products],
        "Family": [own[0].line.family for own in products],
        "Input file": [own[0].file.name for own in products],
    }
    labels = {heading: texts for heading, texts in labels.items() if any(texts)}
    columns = [Col(heading, fitting_width(texts, 14, 40) + 2) for heading, texts in labels.items()]
    columns += [Col(rules or "Rules not known", 16, "grid") for rules in rule_sets]
    writer.introduce(title)
    writer.line(tally, "section")
    writer.colour(range(1, 2), range(len(columns) + _BANNER_OVERHANG), 'LEFT($A$2,6)="EDITED"')
    writer.line(_LEGEND, "aside")
    writer.start_table(columns, frozen_columns=1)
    writer.sheet.repeat_rows(1, _HEADING_ROW - 1)
    for own, *names in zip(products, *labels.values(), strict=True):
        cells = {result.line.rules: _cell(result) for result in own}
        writer.add_row([*names, *map(cells.get, rule_sets)])
    writer.end_table()
    if "Family" in labels:  # a line sets each apart
        writer.highlight([0, 1], f"$B{_HEADING_ROW + 1}<>$B{_HEADING_ROW}", {"top": 1})
    _colour(writer, list(range(len(labels), len(columns))))
    over = [each.line for each in results if each.line.verdict is Verdict.PASS and each.line.highest > _ONE]
    reasons = [f"{line.product} ({line.rules}): {line.what_to_do}" for line in over]
    writer.paragraphs("Why a ratio over 1 passes", reasons, max(_LEAST_TEXT_WIDTH, sum(each.width for each in columns)))
