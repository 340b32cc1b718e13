"""The Rules sheet: formula, limit table, clause and standing of each method that was used."""

import textwrap
from functools import cache
from itertools import pairwise

from xlsxwriter.utility import xl_range_abs

from rfbatch.assessment.results import Assessment
from rfbatch.rules import RULE_SETS
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.describe import COMMON_GROUND, facts, provision_text
from rfbatch.rules.provisions import Standing
from rfbatch.writing.pages import Page, wrapped_lines
from rfbatch.writing.workbook.edit_guards import EXPLANATION
from rfbatch.writing.workbook.names import with_names

NAME = "Rules"
_LINE_LENGTH = 165
_COLUMNS, _COLUMN_WIDTH, _LABEL_WIDTH = 10, 14.5, 21
_ROWS_ON_A_PAGE = 44


@cache
def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(with_names(text), _LINE_LENGTH)


def _entry(page: Page, label: str, text: str, style: str = "bold") -> None:
    """Long text takes several rows, since a wrapped cell would have to be merged across the tables' columns."""
    page.write(page.next_row, 0, label, style)
    for line in _wrapped(text):
        page.line(line, column=1)


def _table(page: Page, table: PrintedTable) -> None:
    _entry(page, "Table", table.title)
    page.fit_row(page.next_row, max(wrapped_lines(heading, _COLUMN_WIDTH) for heading in table.headings))
    page.headings(table.headings)
    for row in table.rows:
        page.fit_row(page.next_row, max(wrapped_lines(str(cell), _COLUMN_WIDTH) for cell in row))
        for column, content in enumerate(row):
            page.write(page.next_row, column, content, "centred")
        page.next_row += 1
    if table.excel_name:
        figures = xl_range_abs(page.next_row - len(table.rows), 1, page.next_row - 1, len(table.headings) - 1)
        page.document.workbook.define_name(table.excel_name, f"={NAME}!{figures}")


def write_rules(page: Page, assessment: Assessment) -> None:
    page.sheet.set_column(0, 0, _LABEL_WIDTH)
    page.sheet.set_column(1, _COLUMNS, _COLUMN_WIDTH)
    page.sheet.fit_to_pages(1, 0)
    page.introduce("Rules and methods used")
    for label, text in COMMON_GROUND:
        _entry(page, label, text)
    _entry(page, "Standing", " ".join(f"[{standing.label}] {standing.value}." for standing in Standing))
    _entry(page, "Edits", EXPLANATION)
    printed: set[PrintedTable] = set()
    blocks = [0]  # the rows at which a printed page may begin
    for rule_set in RULE_SETS.values():
        evaluations = [e for e in assessment.evaluations if e.rule_set is rule_set and e.rows]
        if not evaluations:
            continue
        used = {method for evaluation in evaluations for method in evaluation.methods}
        provisions = dict.fromkeys(provision for evaluation in evaluations for provision in evaluation.provisions)
        page.line(None)
        blocks.append(page.next_row)
        page.line(f"{rule_set.id}: {rule_set.edition}", "section")
        _entry(page, "Choice", rule_set.choice_text)
        for method in (method for method in rule_set.methods if method in used):
            page.line(None)
            _entry(page, method.name, f"{method.title}, {method.provisions[0].citation}", "method")
            for label, text in facts(method):
                _entry(page, label, text)
            for table in method.tables:
                if table not in printed and not table.for_reference:
                    printed.add(table)
                    _table(page, table)
            blocks.append(page.next_row)
        if rule_set.service_limits and any(limit.rules == rule_set.id for limit in assessment.antenna_limits):
            page.line(None)
            _table(page, rule_set.service_limits.table)
            _entry(page, "Caution", rule_set.service_limits.caveat)
            blocks.append(page.next_row)
        page.line(None)
        for provision in provisions:
            _entry(page, f"[{provision.standing.label}]", provision_text(provision))
    breaks = [0]
    for start, end in pairwise([*blocks, page.next_row]):
        if end - breaks[-1] > _ROWS_ON_A_PAGE:
            breaks.append(start)
    page.sheet.set_h_pagebreaks(breaks[1:])
