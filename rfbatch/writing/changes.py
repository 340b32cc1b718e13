"""NEW.changes.xlsx: what got worse from one revision to the next, and every change, old beside new."""

import math
from collections.abc import Sequence
from datetime import date
from typing import BinaryIO

from rfbatch.common.filetypes import output_mark
from rfbatch.common.wording import counted, ratio_text
from rfbatch.comparing.change import Change, Comparison, Value, Where
from rfbatch.comparing.digest import answer, headlines, mark, verdicts
from rfbatch.rules import RULE_SETS
from rfbatch.version import VERSION
from rfbatch.writing import theme
from rfbatch.writing.pages import LAST_ROW, Col, Content, Page, cell_text, fitting_width, new_document

SUFFIX = ".changes.xlsx"
_TITLE = "RF exposure: changes"
_MOST_HEADLINES = 25
_FIRST_ROWS = 4  # of Changes: its title, two lines and the headings
_WORSE = Col("Worse?", 9, "centred")
_FIGURES = (*(Col(heading, 13, "number") for heading in ("Old", "New", "Difference")), Col("Unit", 11, "spaced text"))
_RATIOS = ("ratio", "worst_ratio", "sum", "worst_sum")
_METHOD_NAMES = {method.id: method.name for rule_set in RULE_SETS.values() for method in rule_set.methods}


def _ratio(ratio: float) -> float:
    """Rounded here rather than by a number format, since a column holds figures of every size."""
    return ratio if math.isnan(ratio) else float(ratio_text(ratio))


def _shown(change: Change, value: Value) -> Content:
    if not isinstance(value, float):
        return _METHOD_NAMES.get(value, value) if value and change.topic.what == "method" else value or "none"
    is_slight = change.difference is not None and abs(change.difference) < 1e-3 * abs(value)
    if is_slight or change.topic.unit == "MHz":
        return float(f"{value:.10g}")
    return _ratio(value) if change.topic.what in _RATIOS else float(f"{value:.5g}")


def _add(page: Page, change: Change, labels: Sequence[Content]) -> None:
    values = _shown(change, change.old), _shown(change, change.new)
    difference = None if change.difference is None else float(f"{change.difference:.4g}")
    page.add_row([mark(change.worse), *labels, change.topic.name, *values, difference, change.topic.unit])
    for column, value in enumerate(values, len(labels) + 2):
        if isinstance(value, str):  # again, since a number's style does not wrap
            page.sheet.write_string(page.next_row - 1, column, cell_text(value), page.document.style("text", "number"))


def _highlight_worse(page: Page) -> None:
    if page.next_row > page.first_row:
        page.highlight(0, f'{{}}="{mark(True)}"', theme.BAD)


def _start_section(page: Page, title: str, columns: Sequence[Col]) -> None:
    """One of several tables on a sheet, which can freeze and filter only one."""
    page.line(None)
    page.line(title, "section")
    for index, column in enumerate(columns):
        page.sheet.set_column(index, index, column.width)
        page.sheet.write_string(page.next_row, index, column.heading, page.document.style("heading", column.style))
    page.columns = columns
    page.first_row = page.next_row = page.next_row + 1


def _write_summary(page: Page, comparison: Comparison) -> None:
    page.introduce(answer(comparison), f"{_TITLE} between two revisions. rfbatch {VERSION}, {date.today()}.")
    same_name = comparison.old.path.name == comparison.new.path.name
    for name, each in (("Old", comparison.old), ("New", comparison.new)):
        warnings = len({(f.code, f.place, f.message) for f in each.findings if f.severity == "warning"})
        page.write(page.next_row, 0, name, "bold")
        page.line(
            (str(each.path) if same_name else each.path.name)
            + (f" ({counted(warnings, 'warning')})" if warnings else ""),
            column=1,
        )
        page.line(f"SHA-256 {each.sha256}", "aside", column=1)
    product = Col("Product", fitting_width([effect.product for effect in comparison.effects], 16, 26), "bold text")
    if lines := headlines(comparison):
        _start_section(page, "What changed", [_WORSE, product, Col("Where", 40), Col("What", 23), *_FIGURES])
        for change, scope in lines[:_MOST_HEADLINES]:
            _add(page, change, [change.where.product, scope or "the whole product"])
        _highlight_worse(page)
        if rest := lines[_MOST_HEADLINES:]:
            page.line(f"And {len(rest):,} more, {sum(line.change.worse for line in rest):,} of them worse.", "bold")
        page.line("The sheet Changes lists every row, with its ratio and verdict.", "aside")
    headings = ("Old ratio", "New ratio", "Old sum", "New sum")
    ratios = [Col(heading, like.width, "number") for heading, like in zip(headings, _FIGURES, strict=True)]
    columns = [_WORSE, product, Col("Rules", 40), Col("Verdict, old → new", 23), *ratios]
    _start_section(page, "Each product at its worst (a ratio or sum of 1 is the limit)", columns)
    page.sheet.repeat_rows(page.first_row - 1)
    for effect in comparison.effects:
        sides = (effect.old, effect.new)
        figures = [_ratio(getattr(side, key, math.nan)) for key in ("worst_ratio", "worst_sum") for side in sides]
        state = mark(effect.worse) if effect.changed else "same"
        page.add_row([state, effect.product, effect.rules, " → ".join(verdicts(effect)), *figures])
    _highlight_worse(page)
    page.line("A product is marked if any of its rows got worse, even one that does not set its worst ratio.", "aside")
    page.sheet.fit_to_pages(1, 0)


def _write_list(page: Page, changes: list[Change]) -> None:
    shown = changes[: LAST_ROW - _FIRST_ROWS]
    cut = f" The sheet holds the first {len(shown):,}; --json gives all." if len(shown) < len(changes) else ""
    page.introduce(
        "Every change",
        f"{counted(len(changes), 'change')}, {sum(change.worse for change in changes):,} worse.{cut}",
        "Worse ones come first, and causes before their effects. The difference is new minus old.",
    )
    rows = [(*change.where[:-2], change.frequency, *change.where[-2:]) for change in shown]
    headings = [label.capitalize() for label in (*Where._fields[:-2], "frequency", *Where._fields[-2:])]
    used = [index for index in range(len(headings)) if not index or any(row[index] for row in rows)]
    labels = [Col(headings[i], fitting_width([headings[i] + "  ", *(row[i] for row in rows)], 8, 18)) for i in used]
    page.start_table([_WORSE, *labels, Col("What", 21), *_FIGURES], heading_lines=1, frozen_columns=2)
    for change, row in zip(shown, rows, strict=True):
        _add(page, change, [row[index] for index in used])
    _highlight_worse(page)
    page.end_table()


def write_changes(file: BinaryIO, comparison: Comparison) -> None:
    footer = f"{comparison.old.path.name} → {comparison.new.path.name}"
    properties = {"comments": output_mark(comparison.new.sha256)}
    with new_document(file, _TITLE, footer, properties, cells=15 * len(comparison.changes)) as document:
        _write_summary(document.page("Summary"), comparison)
        _write_list(document.page("Changes"), comparison.changes)
