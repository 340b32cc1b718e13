"""The change report, NEW.changes.xlsx: the main changes between two revisions, and a list of all of them."""

import math
from collections.abc import Sequence
from datetime import date
from typing import BinaryIO

from rfbatch.common.filetypes import output_mark
from rfbatch.common.wording import counted, ratio_text
from rfbatch.comparing.change import Change, Comparison, ProductChange, Value
from rfbatch.comparing.summary import answer, headlines, mark, verdicts
from rfbatch.rules import RULE_SETS
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import (
    LAST_ROW,
    Col,
    Content,
    SheetWriter,
    cell_text,
    fitting_width,
    narrowed,
    new_workbook,
)

SUFFIX = ".changes.xlsx"
_TITLE = "RF exposure change report"
_MOST_HEADLINES = 25
_FIRST_ROWS = 4  # of Changes: its title, two lines and the headings
_WORSE = Col("Worse?", 9, "centred")
_WHAT = Col("What", 29)
_VALUE_COLUMNS = (
    *(Col(heading, 13, "number") for heading in ("Old", "New", "Difference")),
    Col("Unit", 11, "spaced text"),
)
_RATIOS = ("ratio", "worst_ratio", "sum", "worst_sum")
_METHOD_NAMES = {method.id: method.name for rule_set in RULE_SETS.values() for method in rule_set.methods}


def _ratio(ratio: float) -> float:
    """Round a ratio here rather than by a number format, since a column holds values of every size."""
    return ratio if math.isnan(ratio) else float(ratio_text(ratio))


def _shown(change: Change, value: Value) -> Content:
    if not isinstance(value, float):
        words = change.aspect.in_words(value or "none")
        return _METHOD_NAMES.get(words, words) if change.aspect.what == "method" else words
    is_slight = change.difference is not None and abs(change.difference) < 1e-3 * abs(value)
    if is_slight or change.aspect.unit == "MHz":
        return float(f"{value:.10g}")
    return _ratio(value) if change.aspect.what in _RATIOS else float(f"{value:.5g}")


def _add(page: SheetWriter, change: Change, labels: Sequence[Content]) -> None:
    values = _shown(change, change.old), _shown(change, change.new)
    difference = None if change.difference is None else float(f"{change.difference:.4g}")
    page.add_row([mark(change.worse), *labels, change.aspect.name, *values, difference, change.aspect.unit])
    for column, value in enumerate(values, len(labels) + 2):
        if isinstance(value, str):  # again, since a number's style does not wrap
            page.sheet.write_string(page.next_row - 1, column, cell_text(value), page.book.style("text", "number"))


def _highlight_worse(page: SheetWriter) -> None:
    if page.next_row > page.first_row:
        page.highlight(0, f'{{}}="{mark(True)}"', theme.BAD)


def _start_section(page: SheetWriter, title: str, columns: Sequence[Col]) -> None:
    """Start one of several tables on a sheet. They are not frozen or filtered, since a sheet allows only one."""
    page.line(None)
    page.line(title, "section")
    for index, column in enumerate(columns):
        page.sheet.set_column(index, index, column.width)
        page.sheet.write_string(page.next_row, index, column.heading, page.book.style("heading", column.style))
    page.columns = columns
    page.first_row = page.next_row = page.next_row + 1


def _write_inputs(page: SheetWriter, comparison: Comparison) -> None:
    same_name = comparison.old.path.name == comparison.new.path.name
    for side, assessment in (("Old", comparison.old), ("New", comparison.new)):
        name = str(assessment.path) if same_name else assessment.path.name
        warnings = len({(f.code, f.place, f.message) for f in assessment.findings if f.severity == "warning"})
        page.write(page.next_row, 0, side, "bold")
        page.line(f"{name} ({counted(warnings, 'warning')})" if warnings else name, column=1)
        page.line(f"SHA-256 {assessment.sha256}", "aside", column=1)


def _write_headlines(page: SheetWriter, comparison: Comparison, product_column: Col) -> None:
    if not (lines := headlines(comparison)):
        return
    _start_section(page, "What changed", [_WORSE, product_column, Col("Where", 40), _WHAT, *_VALUE_COLUMNS])
    for change, scope in lines[:_MOST_HEADLINES]:
        _add(page, change, [change.where.product, scope or "the whole product"])
    _highlight_worse(page)
    if rest := lines[_MOST_HEADLINES:]:
        page.line(f"And {len(rest):,} more, {sum(line.change.worse for line in rest):,} of them worse.", "bold")
    page.line("The sheet Changes lists every changed row, with its exposure ratio and verdict.", "aside")


def _product_row(product: ProductChange) -> list[Content]:
    sides = (product.old, product.new)
    ratios = [_ratio(side.worst_ratio) if side else math.nan for side in sides]
    totals = [_ratio(side.worst_sum) if side else math.nan for side in sides]
    state = mark(product.worse) if product.changed else "same"
    return [state, product.product, product.rules, " → ".join(verdicts(product)), *ratios, *totals]


def _write_products(page: SheetWriter, products: list[ProductChange], product_column: Col) -> None:
    headings = ("Old ratio", "New ratio", "Old total", "New total")
    ratios = [Col(heading, above.width, "number") for heading, above in zip(headings, _VALUE_COLUMNS, strict=True)]
    columns = [_WORSE, product_column, Col("Rules", 40), Col("Verdict, old → new", _WHAT.width), *ratios]
    _start_section(page, "Worst case of each product", columns)
    page.sheet.repeat_rows(page.first_row - 1)
    for product in products:
        page.add_row(_product_row(product))
    _highlight_worse(page)
    page.line("Ratio is the highest standalone exposure ratio, and total the highest total exposure ratio.", "aside")
    page.line("Exposure ratio = result ÷ limit. A ratio over 1 does not pass.", "aside")
    page.line("A product is marked WORSE if any of its rows is worse, even if its worst case is unchanged.", "aside")


def _write_summary(page: SheetWriter, comparison: Comparison) -> None:
    page.introduce(answer(comparison), f"{_TITLE}. Written by rfbatch {VERSION} on {date.today()}.")
    _write_inputs(page, comparison)
    product_column = Col("Product", fitting_width([each.product for each in comparison.products], 16, 26), "bold text")
    _write_headlines(page, comparison, product_column)
    _write_products(page, comparison.products, product_column)
    page.sheet.fit_to_pages(1, 0)


def _labels(change: Change) -> dict[str, str | None]:
    """Return where a change is, by the headings of the sheet Changes."""
    where = change.where
    return {
        "Product": where.product,
        "Rules": where.rules,
        "Use": where.use,
        "Radio": where.radio,
        "Mode": where.mode,
        "Channel": where.channel,
        "Frequency": change.frequency,
        "Antenna": where.antenna,
        "Combination": where.combination,
    }


def _label_columns(rows: list[dict[str, str | None]]) -> list[Col]:
    """Return a column for each label that some row has."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)] if rows else ["Product"]
    return [Col(each, fitting_width([each + "  ", *(row[each] for row in rows)], 8, 18)) for each in headings]


def _write_list(page: SheetWriter, changes: list[Change]) -> None:
    shown = changes[: LAST_ROW - _FIRST_ROWS]
    cut = f" This sheet lists the first {len(shown):,}. Use --json to get all." if len(shown) < len(changes) else ""
    page.introduce(
        "All changes",
        f"{counted(len(changes), 'change')}, {sum(change.worse for change in changes):,} of them worse.{cut}",
        "Worse changes come first, and changed inputs come before changed results. Difference = new − old.",
    )
    rows = list(map(_labels, shown))
    labels = _label_columns(rows)
    columns = [_WORSE, *labels, _WHAT, *_VALUE_COLUMNS]
    least = {index: max(len(column.heading), 10) for index, column in enumerate(columns)}
    page.start_table(narrowed(columns, least | {columns.index(_WHAT): 18}), heading_lines=1, frozen_columns=2)
    for change, row in zip(shown, rows, strict=True):
        _add(page, change, [row[column.heading] for column in labels])
    _highlight_worse(page)
    page.end_table()


def write_changes(file: BinaryIO, comparison: Comparison) -> None:
    footer = f"{comparison.old.path.name} → {comparison.new.path.name}"
    properties = {"comments": output_mark(comparison.new.sha256)}
    with new_workbook(file, _TITLE, footer, properties, cells=15 * len(comparison.changes)) as book:
        _write_summary(book.add_sheet("Summary"), comparison)
        _write_list(book.add_sheet("Changes"), comparison.changes)
