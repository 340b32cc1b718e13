"""This section gives each combination's contributions and total exposure ratio, or says why there is none."""

import math
from dataclasses import replace

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation, Term
from rfbatch.common.wording import listed, ratio_text
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.method import Method
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.columns import NOTHING, VERDICTS
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.tables import WordTable


def is_assumed(use: Evaluation) -> bool:
    """Return whether all radios are summed because nothing says which of them transmit together."""
    return bool(use.combinations) and not use.product.listed_together


def _behind(filing: Filing, combination: CombinationResult, term: Term) -> tuple[str, Method | None, Exposure]:
    """Return the channel that gives a term: its label, its method, and its values at the term's frequency."""
    rows, i = filing.rows, filing.position[term.row]
    terms = rows.terms(combination.at_general_limits)
    row = replace(rows.exposure[i : i + 1], frequency_mhz=terms.frequency_mhz[i : i + 1])
    if combination.at_general_limits:
        row = replace(row, occupational=np.zeros(1, dtype=bool))
    return rows.label(i, terms.frequency_mhz[i]), None if math.isnan(term.value) else terms.method[i], row


def _combination(report: ExhibitDocument, filing: Filing, use: Evaluation, combination: CombinationResult) -> None:
    lines = []
    for term in combination.terms:
        label, method, row = _behind(filing, combination, term)
        if method:
            lines.append((label, method.name, method.term_working(row), ratio_text(term.value)))
        else:
            lines.append((label, NOTHING, "No method gives a contribution", NOTHING))
    total = NOTHING if math.isnan(combination.sum) else ratio_text(combination.sum)
    verdict = VERDICTS[use.stated(combination.verdict)]
    lines += [(exhibit.TOTAL.text, "", "", total), ("Verdict", "", "", verdict)]
    radios = " + ".join(combination.source.radios)
    name = radios if is_assumed(use) or combination.source.name == radios else f"{combination.source.name}: {radios}"
    where = f" ({own})" if (own := filing.use_name(use)) else ""
    headings = ("Channel with the highest contribution", "Method", "Calculation", "Contribution")
    total_and_verdict = (len(lines) - 2, len(lines) - 1)
    table = WordTable(headings, lines, number_columns=(3,), bold=total_and_verdict, shares=(0.37, 0.18, 0.32, 0.13))
    report.table(table, name + where, " ".join(combination.grounds))


def _explain_terms(report: ExhibitDocument, filing: Filing) -> None:
    terms = [(term, each) for use in filing.uses for each in use.combinations for term in each.terms]
    highest: dict[Method, tuple[str, Exposure]] = {}
    for term, combination in sorted(terms, key=lambda pair: -np.nan_to_num(pair[0].value)):
        label, method, row = _behind(filing, combination, term)
        if method:
            highest.setdefault(method, (label, row))
    for method, (label, row) in highest.items():
        if isinstance(method, MeasuredField):  # its contribution is its exposure ratio
            continue
        if method.term_text != Method.term_text:
            report.text(f"For a channel that is assessed by the {method.name}, the contribution is {method.term_text}.")
        if (other := method.term_method(row)) is not method:
            report.text(f"For {label}:", keep=True)
            report.equations(worked.comparison_lines(other, row))


def simultaneous_transmission(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Simultaneous transmission")
    if any(use.combinations for use in filing.uses):
        report.text(
            "Each radio of a combination contributes T, which is the highest contribution of its channels and "
            "antennas. A channel contributes its exposure ratio, unless stated otherwise. The total exposure ratio "
            f"must not exceed 1 ({filing.rule_set.sum_provision.citation}).",
            keep=True,
        )
        report.equations(["T_1 + T_2 + … + T_n ≤ 1"])
        _explain_terms(report, filing)
    for use in filing.uses:
        prefix, radios = (name := filing.use_name(use)) and f"{name}: ", [radio.name for radio in use.radios]
        for combination in use.combinations:
            _combination(report, filing, use, combination)
        if len(radios) == 1:
            report.text(f"{prefix}{radios[0]} is the only radio evaluated, so no total exposure ratio is needed.")
        elif not use.combinations:
            report.text(
                f"{prefix}The applicant declares that {listed(radios)} {exhibit.NEVER_TOGETHER.text} "
                "No total exposure ratio is needed."
            )
