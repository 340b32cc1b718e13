"""The Rules sheet gives the formula, limit table, clause and verification status of each method that was used."""

import textwrap
from functools import cache

from xlsxwriter.utility import xl_range_abs

from rfbatch.assessment.results import Assessment, Evaluation
from rfbatch.rules import RULE_SETS
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.describe import COMMON_GROUND, facts, provision_text
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision, Standing
from rfbatch.rules.rule_set import RuleSet
from rfbatch.writing.sheet_writer import SheetWriter, wrapped_lines
from rfbatch.writing.workbook.display import with_names

NAME = "Rules"
_LINE_LENGTH, _LINE_POINTS = 118, 13
_WIDTHS = (19, *[12.5] * 5, *[6.2] * 5)  # only a table of short numbers reaches the narrow columns
# By rule set and method, the link to its description.
Links = dict[tuple[str | None, Method], str]


@cache
def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(with_names(text), _LINE_LENGTH)


def _entry(writer: SheetWriter, label: str, text: str, style: str = "bold") -> None:
    """Write a label and its text. A long text takes several rows, since a wrapped cell would have to be merged."""
    writer.write(writer.next_row, 0, label, style)
    for line in _wrapped(text):
        writer.set_height(writer.next_row, _LINE_POINTS)
        writer.line(line, column=1)


def _table(writer: SheetWriter, table: PrintedTable) -> None:
    writer.keep_together(writer.next_row, writer.next_row + len(table.rows) + 1)
    _entry(writer, "Table", table.title)
    writer.fit_row(writer.next_row, max(map(wrapped_lines, table.headings, _WIDTHS)))
    writer.headings(table.headings)
    for row in table.rows:
        writer.fit_row(writer.next_row, max(map(wrapped_lines, map(str, row), _WIDTHS)))
        for column, content in enumerate(row):
            writer.write(writer.next_row, column, content, "centred")
        writer.next_row += 1
    if table.excel_name:
        values = xl_range_abs(writer.next_row - len(table.rows), 1, writer.next_row - 1, len(table.headings) - 1)
        writer.book.workbook.define_name(table.excel_name, f"={NAME}!{values}")


def _method(writer: SheetWriter, method: Method, applied: set[Provision], printed: set[PrintedTable]) -> None:
    """Write a method, with those of its tables that are not yet among `printed`."""
    clause = next(filter(applied.__contains__, method.provisions), method.provisions[0])
    _entry(writer, method.name, f"{method.title}, {clause.citation}", "method")
    for label, text in facts(method):
        _entry(writer, label, text)
    for table in method.tables:
        if table not in printed:
            printed.add(table)
            _table(writer, table)


def _rule_set(
    writer: SheetWriter, rule_set: RuleSet, evaluations: list[Evaluation], printed: set[PrintedTable]
) -> Links:
    """Write what the evaluations use of a rule set. No printed page begins within a method."""
    writer.section(rule_set.id)
    start, links = writer.next_row, {}
    _entry(writer, "Edition", rule_set.edition)
    _entry(writer, "Choice of method", rule_set.choice_text)
    used = {method for evaluation in evaluations for method in evaluation.methods}
    for method in filter(used.__contains__, rule_set.methods):
        links[evaluations[0].rules, method] = f"internal:{NAME}!A{writer.next_row + 1}"
        _method(writer, method, {each for evaluation in evaluations for each in evaluation.provisions}, printed)
        writer.keep_together(start, writer.next_row - 1)
        start = writer.next_row
    for provision in dict.fromkeys(provision for evaluation in evaluations for provision in evaluation.provisions):
        _entry(writer, f"[{provision.standing.label}]", provision_text(provision))
    return links


def write_rules(writer: SheetWriter, assessment: Assessment) -> Links:
    for index, width in enumerate(_WIDTHS):
        writer.sheet.set_column(index, index, width)
    writer.introduce("Rules and methods used")
    for label, text in COMMON_GROUND:
        _entry(writer, label, text)
    _entry(writer, "Verification status", " ".join(f"[{standing.label}] {standing.value}." for standing in Standing))
    printed: set[PrintedTable] = set()
    links: Links = {}
    for rule_set in RULE_SETS.values():
        if evaluations := [each for each in assessment.evaluations if each.rule_set is rule_set and each.rows]:
            links |= _rule_set(writer, rule_set, evaluations, printed)
        if rule_set.service_limits and any(limit.rules == rule_set.id for limit in assessment.antenna_limits):
            _table(writer, rule_set.service_limits.table)
            _entry(writer, "Caution", rule_set.service_limits.caveat)
    writer.break_pages(sum(_WIDTHS), upright=True)
    return links
