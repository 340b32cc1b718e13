"""This section states the limits and methods that the results use, with their clauses and formulas."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rfbatch.common.decibels import DIPOLE_GAIN_DBI
from rfbatch.common.wording import listed
from rfbatch.rules.bands import PrintedTable, Ranges
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Provision, Scope, Standing
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing, cited
from rfbatch.writing.exhibit.markup import Symbols
from rfbatch.writing.exhibit.notation import plain
from rfbatch.writing.exhibit.sums import contributions
from rfbatch.writing.exhibit.tables import Columns, columns_of
from rfbatch.writing.exhibit.worked import uses_erp


def _limit_table(table: PrintedTable) -> Columns:
    def cell(value: str | float) -> str | None:
        return None if value == "none" else Symbols(value) if isinstance(value, str) else plain(value)

    return columns_of(map(Symbols, table.headings), [list(map(cell, row)) for row in table.rows])


def _ranges(filing: Filing, comparisons: list[tuple[int, float, bool]]) -> Ranges:
    """Each comparison is a row, its frequency, and whether a total takes it against the general population limits."""
    rows, frequencies_mhz, as_general = map(np.array, zip(*comparisons, strict=True))
    own, channels = filing.rows.exposure[rows], filing.rows.channels
    own = replace(own, frequency_mhz=frequencies_mhz, occupational=own.occupational & ~as_general)
    return Ranges(own, channels.low_mhz[rows], channels.high_mhz[rows])


def _ranges_by_method(filing: Filing) -> dict[Method, Ranges]:
    """Return what each method's limits are compared with: standalone, for a total, or as another method's condition."""
    rows, first_field = filing.rows, filing.rule_set.measured_fields.clauses[0]
    comparisons: dict[Method, list[tuple[int, float, bool]]] = defaultdict(list)

    def add(method: Method, row: int, frequency_mhz: float, as_general: bool = False) -> None:
        # The clauses for measured fields have one description and one table.
        owner = first_field if isinstance(method, MeasuredField) else method
        comparisons[owner].append((row, frequency_mhz, as_general))

    for method in filter(None, dict.fromkeys(rows.method)):
        own = np.flatnonzero(rows.method == method)
        for row in own.tolist():
            add(method, row, rows.frequency_mhz[row])
        for other, where in method.also_compared(rows.exposure[own]):
            for row in own[where]:
                add(other, row, rows.frequency_mhz[row])
    for combination in filing.combinations:
        for part in contributions(filing, combination):
            if part.basis:
                add(part.basis, part.row, part.exposure.frequency_mhz[0], combination.at_general_limits)
    return {method: _ranges(filing, comparisons[method]) for method in filing.rule_set.methods if method in comparisons}


def _provisions(method: Method, ranges: Ranges) -> list[Provision]:
    """Return those provisions of a method that concern any of its rows, anywhere in their ranges."""
    samples = [ranges.rows, *(replace(ranges.rows, frequency_mhz=f) for f in (ranges.low_mhz, ranges.high_mhz))]
    return [
        each
        for each in method.provisions
        if each.scope is Scope.ROW and (not each.applies or any(each.applies(rows).any() for rows in samples))
    ]


@np.errstate(all="ignore")
def _description(filing: Filing, method: Method, ranges: Ranges) -> str:
    """Return what the rule says for these rows, and then what this evaluation chooses where it says nothing."""
    provisions, ids = _provisions(method, ranges), np.full(len(ranges.rows), method.id, object)
    clauses = cited(provisions, replace(filing.applied, rows=ranges.rows, method_ids=ids))
    restricting = [each.provision for each in method.restrictions if (each.ratio(ranges.rows) > 0).any()]
    stated = [each for each in (*provisions, *restricting) if each.stated]
    sentences = [(clauses and f"Reference: {clauses}. ") + method.description_for(ranges.rows)]
    sentences += [each.stated for each in stated if each.standing is not Standing.OURS]
    if choices := [each.stated for each in stated if each.standing is Standing.OURS]:
        sentences += ["The following is a choice of this evaluation, and not part of the rule:", *choices]
    return " ".join(sentences)


def _powers(filing: Filing, methods: list[Method]) -> tuple[str, list[str]]:
    """Return the sentences and the equations for the powers that the methods use."""
    calculated = [method for method in methods if not method.measured]
    if not calculated:
        return "", []
    given, equations = ["the duty cycle D"], ["P = P_max × D"]
    if any(method.quantity.needs_gain for method in calculated):
        has_loss = (filing.rows.channels.cable_loss_db > 0).any()
        given += ["the antenna gain G in dBi", *["the cable loss L in dB"] * bool(has_loss)]
        equations.append(f"EIRP = P × 10^({'(G − L)' if has_loss else 'G'}/10)")
    if any(map(uses_erp, calculated)):
        equations.append(f"ERP = EIRP/10^({DIPOLE_GAIN_DBI}/10)")
    which = "Each channel without measured fields" if filing.by_fields.any() else "Each channel"
    text = (
        f" {which} is evaluated at its tune-up power P_max, which is the maximum conducted power including "
        f"tolerance. The source-based time-averaged power follows from {listed(given)}:"
    )
    return text, [", ".join(equations)]


def limits_and_methods(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Limits and methods")
    ranges_by_method = _ranges_by_method(filing)
    on_powers, equations = _powers(filing, list(ranges_by_method))
    symbols = (
        "Below, f is the frequency in MHz, and d is the separation distance between the antenna and a person. Unless "
        "stated otherwise, the exposure ratio is the value divided by its limit or threshold, and 1 or less passes."
    )
    report.equations(Symbols(symbols + on_powers), equations)
    for method, ranges in ranges_by_method.items():
        title = f"{method.title} ({method.name})" if method.name.isupper() else method.title
        report.heading(method.name if isinstance(method, MeasuredField) else title)
        report.equations(Symbols(_description(filing, method, ranges)), method.equations_for(ranges.rows))
        if method.tables and (part_for := method.tables[0].part_for) and (table := part_for(ranges)).rows:
            report.table(_limit_table(table), table.title)
