"""The Summary says whether each product passes, under which rule, by how much, and which channel decides it."""

import math
import textwrap
from datetime import date
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from rfbatch.assessment.overview import product_lines
from rfbatch.assessment.results import Assessment, Evaluation, ProductResult
from rfbatch.common.outcomes import ProductLine
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import counted, round_down, round_up, shortened
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import (
    OUT_OF_RANGE,
    Col,
    Content,
    Formula,
    Link,
    SheetWriter,
    fitted,
    fitting_width,
    narrowed,
)
from rfbatch.writing.workbook import edited, overview
from rfbatch.writing.workbook.antenna_limits import raised_gains
from rfbatch.writing.workbook.chart import CHART_ROWS, ROWS_SHARING_A_SCREEN, Bar, add_chart
from rfbatch.writing.workbook.display import (
    HIGHEST_RATIO,
    HIGHEST_TOTAL,
    MINIMUM_DISTANCE,
    NONE,
    NOT_RECALCULATED,
    method_name,
    shown_value,
    with_names,
)
from rfbatch.writing.workbook.sign_off import ROWS_IN_ORDER
from rfbatch.writing.workbook.simultaneous import SimultaneousSheet, worst_verdict_formula
from rfbatch.writing.workbook.standalone import StandaloneSheet
from rfbatch.writing.workbook.sum_notes import why_lower_sum

NAME = "Summary"
_LEGEND = (
    "An exposure ratio of 1 or less passes. FAIL: a limit is exceeded. EVALUATE: a measurement is needed. ERROR: see "
    f"Findings. {NOT_RECALCULATED}"
)
_EDITED = "EDITED: this workbook was changed after the run. These are not the results of the input file named below."
_ARROW = "The arrow beside a margin points to the exposure ratio that sets it."
_SEVERAL_USES = "A product with several uses counts as one result under each rule set, with the worst of its verdicts."
_SET_BY_RATIO, _SET_BY_TOTAL = '"← "0.00;"← "-0.00', '0.00" →";-0.00" →"'
_TALLY_ROW, _FIRST_ROW = 2, 6  # as Excel counts
_LINE_LENGTH = 180
_WATCHED = ("verdict", "ratio", "sum")
# To fit the page, these columns wrap down to these widths.
_LEAST_WIDTHS = {"product": 17, "use": 7.5, "channel": 30, "method": 11, "combination": 12}
# It is too wide to print beside the others, so its texts are printed under the table.
_REMARK = Col("What needs attention", 120, "one line", "light heading")


class _Entry(NamedTuple):
    """An entry is one row of the table: a product in one use, under one rule set."""

    evaluation: Evaluation
    line: ProductLine
    method: str  # the name of its worst row's method
    distance_cm: float | str | None  # at which it was evaluated
    raised_gain: str | None  # the Excel condition that one of its gains on Antenna limits is raised


def _deciding_link(evaluation: Evaluation, standalone: StandaloneSheet, sums: SimultaneousSheet) -> str | None:
    """Return a link to the row or combination that gives a product its verdict, if it does not pass."""
    if evaluation.computed_verdict is Verdict.PASS:
        return None
    radios = (standalone.link(radio.worst_row) for radio in evaluation.radios if radio.verdict is evaluation.verdict)
    return next(radios, None) or next(sums.link(c) for c in evaluation.combinations if c.verdict is evaluation.verdict)


def _highest(cells: str, value: float) -> Formula:
    return Formula(f'=IF(COUNT({cells})>0,MAX({cells}),"{NONE}")', shown_value(value))


def _ratio_cells(entry: _Entry, own_cells: dict[str, str], standalone: StandaloneSheet) -> dict[str, Content]:
    evaluation, ratio_cell = entry.evaluation, own_cells["ratio"]
    if evaluation.worst_row is None:
        return {"ratio": NONE}

    def at_highest(key: str) -> str:
        return f'=IFERROR({standalone.label_at_highest(ratio_cell, "ratio", evaluation.rows, key)},"{NONE}")'

    margin = f'=IFERROR(INT(-1000*LOG10(MAX({ratio_cell},{own_cells["sum"]}))+1E-9)/100,"{NONE}")'
    return {
        "margin": Formula(margin, round_down(evaluation.margin_db)),
        "ratio": _highest(standalone.cells("ratio", evaluation.rows), entry.line.worst_ratio),
        "channel": Formula(at_highest("label"), entry.line.set_by, standalone.link(evaluation.worst_row)),
        "method": Formula(at_highest("method_id"), entry.method),
    }


def _sum_cells(entry: _Entry, own_cells: dict[str, str], sums: SimultaneousSheet) -> dict[str, Content]:
    evaluation = entry.evaluation
    if not evaluation.combinations:
        return {}
    block, named = sums.block(evaluation), evaluation.worst_combination or evaluation.combinations[0]
    totals = sums.cells("sum", block)
    name = f"=INDEX({sums.cells('combination', block)},MATCH({own_cells['sum']},{totals},0))"
    return {
        "sum": _highest(totals, entry.line.worst_sum),
        "combination": Formula(name, named.source.name, sums.link(named)),
    }


def _verdict_cell(entry: _Entry, standalone: StandaloneSheet, sums: SimultaneousSheet) -> Formula:
    evaluation = entry.evaluation
    verdicts, count = [standalone.cells("verdict", evaluation.rows)], len(evaluation.rows)
    if evaluation.combinations:
        block = sums.block(evaluation)
        verdicts.append(sums.cells("verdict", block))
        count += len(block)
    worst = worst_verdict_formula(verdicts, count, evaluation)
    if entry.raised_gain:
        worst = f'IF({entry.raised_gain},"{OUT_OF_RANGE}",{worst})'
    link = _deciding_link(evaluation, standalone, sums)
    return Formula(f'=IF({ROWS_IN_ORDER},{worst},"ROWS MOVED")', entry.line.verdict.name, link)


def _fixed_cells(entry: _Entry) -> dict[str, Content]:
    """Return the cells that need no formula, which are all that a product without results has."""
    line = entry.line
    return {
        "product": line.product,
        "use": entry.evaluation.product.use,
        "rules": line.rules,
        "verdict": line.verdict.name,
        "evaluated": entry.distance_cm,
        "distance": round_up(line.min_distance_cm),
        "errors": line.errors,
        "warnings": line.warnings,
        "notes": line.notes,
        "remark": with_names(line.what_to_do),
    }


def _distance_evaluated(distances_cm: list[float]) -> float | str | None:
    """Return the one distance of a product's rows, or the span of several."""
    known = [each for each in set(distances_cm) if not math.isnan(each)]
    return f"{min(known):.4g} to {max(known):.4g}" if len(known) > 1 else next(iter(known), None)


def _in_order(assessment: Assessment) -> list[ProductResult]:
    """Return what does not pass first, and otherwise in the order of the input."""
    return sorted(assessment.results, key=lambda each: -each.verdict)


def _entries(assessment: Assessment) -> list[_Entry]:
    evaluations = [use for result in _in_order(assessment) for use in result.uses]
    lines = product_lines(assessment, [ProductResult([evaluation]) for evaluation in evaluations])
    rows = assessment.rows
    methods = [
        method_name(rows.method_id[each.worst_row]) if rows and each.worst_row is not None else ""
        for each in evaluations
    ]
    all_cm = rows.channels.distance_cm if rows else np.empty(0)
    distances = [_distance_evaluated(all_cm[each.rows.start : each.rows.stop].tolist()) for each in evaluations]
    return list(map(_Entry, evaluations, lines, methods, distances, raised_gains(assessment, evaluations)))


def _printed_columns(entries: list[_Entry]) -> dict[str, Col]:
    evaluations, lines = [entry.evaluation for entry in entries], [entry.line for entry in entries]
    uses = [evaluation.product.use for evaluation in evaluations]
    combinations = [each.worst_combination.source.name for each in evaluations if each.worst_combination]
    columns = {
        "product": Col("Product", fitting_width([line.product for line in lines], 14, 24), "bold text"),
        "use": Col("Use", fitting_width(uses, 6, 16)),
        "rules": Col("Rules", 7.5),
        "verdict": Col("Verdict", 9.5, "verdict"),
        "ratio": fitted(Col(HIGHEST_RATIO, 9.5, "ratio"), (line.worst_ratio for line in lines)),
        "margin": Col("Margin (dB)", 8, "margin"),
        "sum": fitted(Col(HIGHEST_TOTAL, 8.5, "ratio"), (line.worst_sum for line in lines)),
        "channel": Col("Worst-case channel", fitting_width([line.set_by for line in lines], 20, 38) + 2, "link"),
        "method": Col("Method", fitting_width([entry.method for entry in entries], 8, 21)),
        "combination": Col("Worst-case combination", fitting_width(combinations, 11, 22) + 2, "link"),
        "evaluated": Col("Distance evaluated (cm)", 8.5, "centred", "light heading"),
        "distance": Col(MINIMUM_DISTANCE, 9.5, "decimals", "light heading"),
        "errors": Col("Errors", 5.5, "count", "light heading"),
        "warnings": Col("Warnings", 8, "count", "light heading"),
        "notes": Col("Notes", 5.5, "count", "light heading"),
    }
    optional = {"use": any(uses), "combination": any(each.combinations for each in evaluations)}
    keys = [key for key in columns if optional.get(key, True)]
    least: dict[int, float] = {index: _LEAST_WIDTHS[key] for index, key in enumerate(keys) if key in _LEAST_WIDTHS}
    return dict(zip(keys, narrowed([columns[key] for key in keys], least), strict=True))


def _tally(assessment: Assessment) -> Formula:
    """Return the run's count of results, as the terminal gives it, which gives way to EDITED."""
    count = len(assessment.results)
    passing = sum(result.verdict is Verdict.PASS for result in assessment.results)
    tally = f"{passing} of {counted(count, 'result')} {'passes' if count == 1 else 'pass'}"
    return Formula(f'=IF({edited.EDITED_TEST},"{_EDITED}","{tally}")', tally)


def _introduce(writer: SheetWriter, assessment: Assessment, rows_above_chart: int) -> None:
    writer.introduce("RF exposure summary")
    if assessment.antenna_limits:
        to_limits = Link("A gain entered as max is at its limit: see Antenna limits", "internal:'Antenna limits'!A1")
        writer.write(0, 8, to_limits, "plain link")
    if rows_above_chart > ROWS_SHARING_A_SCREEN:
        below = f"internal:{NAME}!A{_FIRST_ROW + rows_above_chart + CHART_ROWS}"
        writer.write(0, 4, Link("The chart is below the table", below), "plain link")
    writer.line(_tally(assessment), "section")
    writer.line(
        f"From {shortened(assessment.path.name, 70)} by rfbatch {VERSION} on {date.today().isoformat()}. "
        f"SHA-256 {assessment.sha256 or 'unknown'}",
        "aside",
    )
    writer.line(_LEGEND, "aside")


def _point_margins(writer: SheetWriter, keys: list[str], letters: dict[str, str]) -> None:
    ratio, total = (f"${letters[key]}{_FIRST_ROW}" for key in ("ratio", "sum"))
    writer.highlight(keys.index("margin"), f"N({total})>N({ratio})", {"num_format": _SET_BY_TOTAL})
    writer.highlight(keys.index("margin"), "ISNUMBER({})", {"num_format": _SET_BY_RATIO})


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LINE_LENGTH, subsequent_indent="    ") if len(text) > _LINE_LENGTH else [text]


def _footnotes(assessment: Assessment, entries: list[_Entry]) -> list[str]:
    if not (rows := assessment.rows):
        return []
    reading = f"{_ARROW} {_SEVERAL_USES}" if len(entries) > len(assessment.results) else _ARROW
    reasons = dict.fromkeys(filter(None, (why_lower_sum(rows, entry.evaluation) for entry in entries)))
    return [line for note in (reading, *reasons) for line in _wrapped(note)]


def _remarks(entries: list[_Entry]) -> list[tuple[str | None, str]]:
    """Return the lines on what needs attention, each with its style."""
    lines = []
    for entry in (entry for entry in entries if entry.line.what_to_do):
        where = ", ".join(filter(None, (entry.line.rules, entry.evaluation.product.use)))
        name = f"{entry.line.product} ({where})" if where else entry.line.product
        lines += [(line, "plain") for line in _wrapped(f"{name}: {with_names(entry.line.what_to_do)}")]
    return [(None, "plain"), (_REMARK.heading, "section"), *lines] if lines else []


def _write_overview(writer: SheetWriter, assessment: Assessment, letters: dict[str, str]) -> None:
    results, cells, first = _in_order(assessment), [], _FIRST_ROW
    for result, line in zip(results, product_lines(assessment, results), strict=True):
        last = first + len(result.uses) - 1
        ranges = {
            key: f"{NAME}!${letters[key]}${first}:${letters[key]}${last}" for key in ("product", "rules", *_WATCHED)
        }
        source = overview.Source(**ranges, uses=len(result.uses)) if result.worst.rows else None
        cells.append(overview.Result(line, f"internal:{NAME}!A{first}:{letters['notes']}{last}", source))
        first = last + 1
    overview.write_overview(writer, "RF exposure overview", _tally(assessment), cells)


def write_summary(
    writer: SheetWriter,
    grid: SheetWriter | None,
    assessment: Assessment,
    standalone: StandaloneSheet,
    sums: SimultaneousSheet,
) -> edited.TableBody:
    entries = _entries(assessment)
    printed = _printed_columns(entries)
    columns = printed | ({"remark": _REMARK} if any(entry.line.what_to_do for entry in entries) else {})
    letters = {key: xl_col_to_name(index) for index, key in enumerate(columns)}
    if grid:
        _write_overview(grid, assessment, letters)
    under_table = [*((line, "aside") for line in _footnotes(assessment, entries)), *_remarks(entries)]
    rows_above_chart = len(entries) + len(under_table) if standalone.count else 0
    _introduce(writer, assessment, rows_above_chart)
    writer.start_table([*columns.values(), edited.EDITS], heading_lines=4, frozen_columns=1)
    writer.warn_across(_TALLY_ROW - 1, range(len(columns)), f'LEFT($A${_TALLY_ROW},6)="EDITED"')
    writer.sheet.repeat_rows(_TALLY_ROW - 1, writer.first_row - 1)
    bars, table = [], []
    for row, entry in enumerate(entries, _FIRST_ROW):
        evaluation, cells = entry.evaluation, _fixed_cells(entry)
        own_cells = {key: f"{letters[key]}{row}" for key in _WATCHED}
        if evaluation.rows:
            cells["verdict"] = _verdict_cell(entry, standalone, sums)
            cells |= _ratio_cells(entry, own_cells, standalone) | _sum_cells(entry, own_cells, sums)
        if evaluation.worst_row is not None:
            ratio_cells = [own_cells["ratio"], own_cells["sum"]]
            bars.append(Bar(entry.line, evaluation.product.use, own_cells["verdict"], ratio_cells))
        table.append(list(map(cells.get, columns)))
    watched = [edited.Watched(list(columns).index(key)) for key in _WATCHED]
    for contents in edited.with_edit_cells(watched, table, _FIRST_ROW) if table else ():
        writer.add_row(contents)
    edited.highlight_edits(writer, watched)
    writer.end_table()
    writer.highlight(list(columns).index("errors"), "{}>0", theme.BAD)
    writer.highlight(list(columns).index("warnings"), "{}>0", theme.DOUBTFUL)
    _point_margins(writer, list(columns), letters)
    for text, style in under_table:
        writer.line(text, style)
    add_chart(writer, bars, len(printed))
    writer.sheet.print_area(0, 0, writer.next_row + (CHART_ROWS if bars else 0), len(printed) - 1)
    return edited.TableBody(NAME, _FIRST_ROW, len(table), len(columns))
