"""The Rules sheet gives the formula, limit table, clause and verification status of each method that was used."""

import textwrap
from functools import cache
from itertools import pairwise

from xlsxwriter.utility import xl_range_abs

from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.rules import RULE_SETS
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.describe import COMMON_GROUND, facts, provision_text
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Standing
from rfbatch.rules.rule_set import RuleSet
from rfbatch.writing.sheet_writer import SheetWriter, wrapped_lines
from rfbatch.writing.workbook.display import with_names
from rfbatch.writing.workbook.edit_guards import EXPLANATION

NAME = "Rules"
_LINE_LENGTH = 165
_COLUMNS, _COLUMN_WIDTH, _LABEL_WIDTH = 10, 14.5, 21
_ROWS_ON_A_PAGE = 35  # leaves room for rows that wrap


@cache
def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(with_names(text), _LINE_LENGTH)


def _entry(writer: SheetWriter, label: str, text: str, style: str = "bold") -> None:
    """Write a label and its text. A long text takes several rows, since a wrapped cell would have to be merged."""
    writer.write(writer.next_row, 0, label, style)
    for line in _wrapped(text):
        writer.line(line, column=1)


def _table(writer: SheetWriter, table: PrintedTable) -> None:
    _entry(writer, "Table", table.title)
    writer.fit_row(writer.next_row, max(wrapped_lines(heading, _COLUMN_WIDTH) for heading in table.headings))
    writer.headings(table.headings)
    for row in table.rows:
        writer.fit_row(writer.next_row, max(wrapped_lines(str(cell), _COLUMN_WIDTH) for cell in row))
        for column, content in enumerate(row):
            writer.write(writer.next_row, column, content, "centred")
        writer.next_row += 1
    if table.excel_name:
        values = xl_range_abs(writer.next_row - len(table.rows), 1, writer.next_row - 1, len(table.headings) - 1)
        writer.book.workbook.define_name(table.excel_name, f"={NAME}!{values}")


def _method(writer: SheetWriter, method: Method, printed: set[PrintedTable]) -> None:
    """Write a method, with those of its tables that are not yet among `printed`."""
    writer.line(None)
    _entry(writer, method.name, f"{method.title}, {method.provisions[0].citation}", "method")
    for label, text in facts(method):
        _entry(writer, label, text)
    for table in method.tables:
        if table not in printed:
            printed.add(table)
            _table(writer, table)


def _rule_set(
    writer: SheetWriter,
    rule_set: RuleSet,
    evaluations: list[Evaluation],
    has_max_gains: bool,
    printed: set[PrintedTable],
) -> list[int]:
    """Write what the evaluations use of a rule set, and return the rows at which a printed page may begin."""
    writer.line(None)
    starts = [writer.next_row]
    writer.line(f"{rule_set.id}: {rule_set.edition}", "section")
    _entry(writer, "Choice of method", rule_set.choice_text)
    used = {method for evaluation in evaluations for method in evaluation.methods}
    for method in filter(used.__contains__, rule_set.methods):
        _method(writer, method, printed)
        starts.append(writer.next_row)
    if rule_set.service_limits and has_max_gains:
        writer.line(None)
        _table(writer, rule_set.service_limits.table)
        _entry(writer, "Caution", rule_set.service_limits.caveat)
        starts.append(writer.next_row)
    writer.line(None)
    for provision in dict.fromkeys(provision for evaluation in evaluations for provision in evaluation.provisions):
        _entry(writer, f"[{provision.standing.label}]", provision_text(provision))
    return starts


def _page_breaks(starts: list[int], last_row: int) -> list[int]:
    """Return those of `starts` at which a page must begin, so that no block is split."""
    breaks = [0]
    for start, end in pairwise([*starts, last_row]):
        if end - breaks[-1] > _ROWS_ON_A_PAGE:
            breaks.append(start)
    return breaks[1:]


def write_rules(writer: SheetWriter, assessment: Assessment) -> None:
    writer.sheet.set_column(0, 0, _LABEL_WIDTH)
    writer.sheet.set_column(1, _COLUMNS, _COLUMN_WIDTH)
    writer.sheet.fit_to_pages(1, 0)
    writer.introduce("Rules and methods used")
    for label, text in COMMON_GROUND:
        _entry(writer, label, text)
    _entry(writer, "Verification status", " ".join(f"[{standing.label}] {standing.value}." for standing in Standing))
    _entry(writer, "Editing", EXPLANATION)
    printed: set[PrintedTable] = set()
    starts, with_max_gains = [0], {limit.rules for limit in assessment.antenna_limits}
    for rule_set in RULE_SETS.values():
        if evaluations := [each for each in assessment.evaluations if each.rule_set is rule_set and each.rows]:
            starts += _rule_set(writer, rule_set, evaluations, rule_set.id in with_max_gains, printed)
    writer.sheet.set_h_pagebreaks(_page_breaks(starts, writer.next_row))
