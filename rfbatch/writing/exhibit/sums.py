"""Simultaneous transmission: each combination's terms and sum, or why there is none."""

import math
from dataclasses import replace

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation, Term
from rfbatch.common.wording import listed, plain, ratio_text, significant
from rfbatch.rules.describe import provision_text
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.method import Method
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.columns import NOTHING, VERDICTS
from rfbatch.writing.exhibit.document import Report
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.tables import Table


def is_assumed(use: Evaluation) -> bool:
    """Whether all radios are summed because nothing says which transmit together."""
    return bool(use.combinations) and not use.product.listed_together


def _behind(filing: Filing, combination: CombinationResult, term: Term) -> tuple[str, Method | None, Exposure]:
    """The channel that gives a term, with its method and its figures at the frequency at which it does."""
    rows, i = filing.rows, filing.position[term.row]
    terms = rows.terms(combination.at_general_limits)
    row = replace(rows.exposure[i : i + 1], frequency_mhz=terms.frequency_mhz[i : i + 1])
    if combination.at_general_limits:
        row = replace(row, occupational=np.zeros(1, dtype=bool))
    return rows.label(i, terms.frequency_mhz[i]), None if math.isnan(term.value) else terms.method[i], row


def _grounds(filing: Filing, use: Evaluation, combination: CombinationResult) -> str:
    rule_set, said = filing.rule_set, []
    if (route := rule_set.low_power_route) and combination.low_power_passes and not combination.sum_passes:
        powers = listed(f"{significant(term.radio.power_mw)} mW" for term in combination.terms)
        spacing_cm = use.product.spacing_cm
        apart = "" if math.isnan(spacing_cm) else f", and the antennas are {plain(spacing_cm)} cm apart"
        said.append(f"{provision_text(route.provision)}. The powers are {powers}{apart}.")
    if rule_set.general_terms and combination.at_general_limits:
        said.append(f"{provision_text(rule_set.general_terms)}.")
    if combination.worst_case:
        said.append(
            "With each transmitter at 20 cm or more counted at its power density ratio, where that is higher, the sum "
            f"is {ratio_text(combination.worst_case_sum)}. The verdict covers both sums."
        )
    return " ".join(said)


def _combination(report: Report, filing: Filing, use: Evaluation, combination: CombinationResult) -> None:
    lines = []
    for term in combination.terms:
        label, method, row = _behind(filing, combination, term)
        if method:
            lines.append((label, method.name, method.term_working(row), ratio_text(term.value)))
        else:
            lines.append((label, NOTHING, "No method gives a term", NOTHING))
    total = NOTHING if math.isnan(combination.sum) else ratio_text(combination.sum)
    verdict = VERDICTS[use.stated(combination.verdict)]
    lines += [("Sum", "", "", total), ("Verdict", "", "", verdict)]
    radios = " + ".join(combination.source.radios)
    name = radios if is_assumed(use) or combination.source.name == radios else f"{combination.source.name}: {radios}"
    where = f" ({own})" if (own := filing.use_name(use)) else ""
    headings, bold = ("Channel with the highest term", "Method", "Calculation", "Term"), range(len(lines))[-2:]
    table = Table(headings, lines, (3,), bold, shares=(0.38, 0.18, 0.33, 0.11))
    report.table(table, name + where, _grounds(filing, use, combination))


def _explain_terms(report: Report, filing: Filing) -> None:
    terms = [(term, each) for use in filing.uses for each in use.combinations for term in each.terms]
    highest: dict[Method, tuple[str, Exposure]] = {}
    for term, combination in sorted(terms, key=lambda pair: -np.nan_to_num(pair[0].value)):
        label, method, row = _behind(filing, combination, term)
        if method:
            highest.setdefault(method, (label, row))
    for method, (label, row) in highest.items():
        if method.term_text != Method.term_text:
            report.text(f"For a channel assessed by the {method.name}, the term is {method.term_text}.")
        if (other := method.term_method(row)) is not method:
            report.text(f"For {label}:", keep=True)
            report.equations(worked.comparison_lines(other, row))


def simultaneous_transmission(report: Report, filing: Filing) -> None:
    report.section("Simultaneous transmission")
    if any(use.combinations for use in filing.uses):
        report.text(
            "Each radio of a combination adds the highest term T of all its channels and antennas, which is its ratio "
            f"unless stated otherwise. The sum must not exceed 1 ({filing.rule_set.sum_provision.citation}).",
            keep=True,
        )
        report.equations(["T_1 + T_2 + … + T_n ≤ 1"])
        _explain_terms(report, filing)
    for use in filing.uses:
        prefix, radios = (name := filing.use_name(use)) and f"{name}: ", [radio.name for radio in use.radios]
        for combination in use.combinations:
            _combination(report, filing, use, combination)
        if len(radios) == 1:
            report.text(f"{prefix}{radios[0]} is the only radio evaluated, so there is no sum.")
        elif not use.combinations:
            report.text(
                f"{prefix}The applicant declares that {listed(radios)} never transmit together, so there is no sum."
            )
