"""This section states the limits and methods that the results use, with their clauses and formulas."""

import numpy as np

from rfbatch.common.decibels import DIPOLE_GAIN_DBI
from rfbatch.common.wording import plain
from rfbatch.rules.bands import PrintedTable
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.method import Method
from rfbatch.rules.provisions import Scope, Standing
from rfbatch.writing.exhibit.columns import NOTHING
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.markup import Symbols
from rfbatch.writing.exhibit.tables import WordTable
from rfbatch.writing.exhibit.worked import uses_erp


def _limit_table(table: PrintedTable) -> WordTable:
    def cell(value: str | float) -> str:
        return NOTHING if value == "none" else Symbols(value) if isinstance(value, str) else plain(value)

    headings = [Symbols(heading) for heading in table.headings]
    number_columns = [index for index, value in enumerate(table.rows[0]) if not isinstance(value, str)]
    return WordTable(headings, [list(map(cell, row)) for row in table.rows], number_columns)


def _clauses(filing: Filing, method: Method) -> str:
    cited = [
        provision.citation
        for provision in method.provisions
        if provision in filing.provisions and provision.scope is Scope.ROW and provision.standing is not Standing.OURS
    ]
    return "; ".join(dict.fromkeys(cited)) or method.provisions[0].citation


def _further_rules(filing: Filing, method: Method) -> list[str]:
    """Return the sentences of those provisions and restrictions of a method that concern this product."""
    rows = filing.rows.exposure[filing.rows.method == method]
    provisions = [provision for provision in method.provisions if provision in filing.provisions]
    with np.errstate(all="ignore"):
        provisions += [each.provision for each in method.restrictions if (each.ratio(rows) > 0).any()]
    stated = [provision.stated for provision in provisions if provision.stated]
    if isinstance(method, MeasuredField):
        table_end_mhz = filing.rule_set.measured_fields.stated_to_mhz
        if (filing.rows.channels.high_mhz[filing.by_fields] > table_end_mhz).any():
            stated.append(
                f"Above {plain(table_end_mhz)} MHz, the levels are those of a plane wave at the general population "
                "power density limit S in W/m²: √(377 × S) for E, and √(S/377) for H."
            )
    return stated


def _heading(method: Method) -> str:
    """The clauses for measured fields have one description and one table, and so share a heading."""
    if isinstance(method, MeasuredField):
        return method.name
    return f"{method.title} ({method.name})" if method.name.isupper() else method.title


def _powers(report: ExhibitDocument, filing: Filing, methods: list[Method]) -> None:
    """Say how the powers are found, unless every channel is evaluated by its measured fields."""
    if (by_fields := filing.by_fields).all():
        return
    which = "Each channel without measured fields" if by_fields.any() else "Each channel"
    report.text(
        Symbols(
            f"{which} is evaluated at its tune-up power P_max, which is the maximum conducted power including "
            "tolerance. With the duty cycle D, and the antenna gain G and the cable loss L in dB, the source-based "
            "time-averaged powers are:"
        ),
        keep=True,
    )
    erp = [f"ERP = EIRP/10^({DIPOLE_GAIN_DBI}/10)"] if any(map(uses_erp, methods)) else []
    report.equations(["P = P_max × D", "EIRP = P × 10^((G − L)/10)", *erp])


def limits_and_methods(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Limits and methods")
    methods = [method for method in filing.rule_set.methods if any(method in use.methods for use in filing.uses)]
    _powers(report, filing, methods)
    report.text(
        "Below, f is the frequency in MHz, and d is the separation distance between the antenna and a person. Unless "
        "stated otherwise, the exposure ratio is the value divided by its limit or threshold. A ratio of 1 or less "
        "passes."
    )
    printed = set()
    for heading, method in {_heading(method): method for method in methods}.items():
        report.heading(heading)
        report.text(f"Reference: {_clauses(filing, method)}.", keep=True)
        report.text(Symbols(" ".join([method.description, *_further_rules(filing, method)])), keep=True)
        report.equations(method.equations)
        for table in method.tables:
            if table not in printed:
                printed.add(table)
                report.table(_limit_table(table), table.title)
