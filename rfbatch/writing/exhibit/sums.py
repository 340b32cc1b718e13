"""This section gives each combination's contributions and total exposure ratio, or says why there is none."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rfbatch.assessment.positions import sar_limit_w_kg, severity
from rfbatch.assessment.results import CombinationResult, Evaluation, Term
from rfbatch.common.wording import listed
from rfbatch.rules.exposure import Exposure, within
from rfbatch.rules.fcc import splsr
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.method import Method, Sar
from rfbatch.rules.provisions import Scope, Standing
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import positions, worked
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing, cited
from rfbatch.writing.exhibit.notation import VERDICTS, figures, plain, ratio_text, significant, without_exponents
from rfbatch.writing.exhibit.tables import BLANK, columns_of
from rfbatch.writing.exhibit.worst_cases import worst_combinations

_AT_GENERAL_LIMITS = ", at the general population limits"


class Contribution(NamedTuple):
    term: Term
    row: int  # in the filing
    exposure: Exposure  # of that row, at the term's frequency and limits
    method: Method | None = None  # that assesses the row
    basis: Method | None = None  # whose value and limit give the term
    sar: Sar | None = None  # estimated or measured
    is_estimated: bool = False
    share: str = ""  # the factor on the exposure ratio that gives the term, if it is not that ratio itself
    origin: str = "No method gives a contribution"


def _traced(filing: Filing, combination: CombinationResult, term: Term) -> Contribution:
    i, terms = filing.own_row[term.row], filing.rows.terms(combination.at_general_limits)
    row = replace(filing.rows.exposure[i : i + 1], frequency_mhz=terms.frequency_mhz[i : i + 1])
    if takes_general_limits := combination.at_general_limits and bool(row.occupational[0]):
        row = replace(row, occupational=np.zeros(1, dtype=bool))
    if math.isnan(term.value) or not (method := terms.method[i]):
        return Contribution(term, i, row)
    basis, sar = method.term_method(row), method.term_sar(row)
    if sar and not method.measured:
        return Contribution(term, i, row, method, basis, sar, is_estimated=True, origin="Estimated SAR ÷ SAR limit")
    ratio = float(basis.ratio(row)[0])
    is_share = ratio > 0 and not math.isclose(term.value, ratio, rel_tol=1e-6)
    share = plain(round(term.value / ratio, 4)) if is_share else ""
    origin = basis.name + (share and f", {share} × exposure ratio") + _AT_GENERAL_LIMITS * takes_general_limits
    return Contribution(term, i, row, method, basis, sar, share=share, origin=origin)


@lru_cache(maxsize=32)  # four sections ask for them
def contributions(filing: Filing, combination: CombinationResult) -> list[Contribution]:
    return [_traced(filing, combination, term) for term in combination.terms]


def sar_sum_text(filing: Filing, combination: CombinationResult) -> str:
    """Return a text such as "0.8232 ≤ 1.6", if every contribution is a SAR with one limit."""
    if math.isnan(combination.sum) or not (limit := sar_limit_w_kg(combination, filing.all_rows)):
        return ""
    return f"{ratio_text(combination.sum * limit)} {'≤' if within(np.array(combination.sum)) else '>'} {limit:.1f}"


def is_assumed(use: Evaluation) -> bool:
    """Return whether all radios are summed because nothing says which of them transmit together."""
    return bool(use.combinations) and not use.product.listed_together


def combination_name(use: Evaluation, combination: CombinationResult) -> str:
    radios = " + ".join(combination.source.radios)
    return radios if is_assumed(use) or combination.source.name == radios else f"{combination.source.name}: {radios}"


def _label(filing: Filing, part: Contribution) -> str:
    return filing.rows.label(part.row, part.exposure.frequency_mhz[0])


def _combination(report: ExhibitDocument, filing: Filing, use: Evaluation, combination: CombinationResult) -> None:
    parts, sar_sum = contributions(filing, combination), sar_sum_text(filing, combination)
    shows_sar = any(part.is_estimated for part in parts) or bool(sar_sum)
    lines: list[tuple[str | None, ...]] = [
        (
            _label(filing, part),
            "Estimated SAR" if part.is_estimated else part.basis.name if part.basis else None,
            without_exponents(part.method.term_working(part.exposure)) if part.method else part.origin,
            significant(part.sar.w_kg) if part.sar and shows_sar else None,
            ratio_text(part.term.value) if part.method else None,
        )
        for part in parts
    ]
    if sar_sum:
        lines.append(("Sum of SAR, against its limit", BLANK, BLANK, sar_sum, BLANK))
    gap, (total,) = (BLANK, BLANK, BLANK * shows_sar), figures([combination.sum], ratio_text)
    lines += [(exhibit.TOTAL.text, *gap, total), ("Verdict", *gap, VERDICTS[use.stated(combination.verdict)])]
    headings = ("Channel with the highest contribution", "Method", "Calculation", "SAR (W/kg)", "Contribution")
    caption = combination_name(use, combination) + ((own := filing.position_name(use)) and f" ({own})")
    totals = range(len(parts), len(lines))
    report.table(columns_of(headings, lines), caption, " ".join(combination.grounds), bold=totals)
    if combination.splsr:
        positions.worked_splsr(report, combination.splsr)


def _on_contribution(part: Contribution) -> str:
    """Return how this very contribution is found, unless it is the channel's exposure ratio or an estimated SAR."""
    if not (part.method and part.basis) or part.is_estimated or isinstance(part.method, MeasuredField):
        return ""
    if part.basis is part.method:
        text = part.share and f"{part.share} × its exposure ratio"
    elif part.basis.exemption:
        text = f"its exposure ratio by the {part.basis.name}, because the {part.method.name} cannot be used in a total"
    else:
        text = "its power density ÷ the reference level"
    return text and f"For a channel that is assessed by the {part.method.name}, the contribution is {text}."


def _explain(report: ExhibitDocument, filing: Filing, parts: list[Contribution]) -> None:
    rule_set, used = filing.rule_set, dict.fromkeys(each for use in filing.evaluations for each in use.provisions)
    on_terms = [each for each in rule_set.provision_bits if each in used and each.scope is not Scope.ROW]
    said = (
        "Each radio of a combination contributes T, which is the highest contribution of its channels and antennas. "
        "A channel contributes its exposure ratio, unless stated otherwise. The total exposure ratio must not exceed 1 "
        f"({cited([rule_set.sum_provision, *on_terms], filing.applied) or filing.requirements})."
    )
    report.equations(said, ["T_1 + T_2 + … + T_n ≤ 1"])
    if estimates := dict.fromkeys(p.method.estimate_text(p.exposure) for p in parts if p.method and p.is_estimated):
        report.text(" ".join([*estimates, "The contribution is the estimated SAR ÷ the SAR limit."]))
    highest: dict[str, Contribution] = {}
    for part in sorted(parts, key=lambda part: -np.nan_to_num(part.term.value)):
        highest.setdefault(_on_contribution(part), part)
    for sentence, part in highest.items():
        if sentence and part.basis and part.basis is not part.method:
            lines = worked.comparison_lines(part.basis, part.exposure)
            report.equations(f"{sentence} For {_label(filing, part)}:", lines)
        elif sentence:
            report.text(sentence)
    choices = (e for e in used if e.standing is Standing.OURS and (e.scope is not Scope.ROW or e is splsr.CHOICES))
    for text in dict.fromkeys(each.text for each in choices):
        report.text(f"{text}. This is a choice of this evaluation, and not a requirement of the rule.")
    if any(use.position for use in filing.uses):
        report.text("Radios are added only within one test position.")
    if filing.has_models:
        report.text("Each combination is shown for the model in which its total is highest.")


def simultaneous_transmission(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Simultaneous transmission")
    if shown := worst_combinations(filing):
        _explain(report, filing, [part for each in shown for part in contributions(filing, each)])
    positions.sums_by_position(report, filing, set(shown))
    for use in filing.evaluations:
        worst = max(use.combinations, key=severity, default=None) if use in filing.positions else None
        for each in filter(shown.__contains__, use.combinations):
            if not use.position or (each.is_known and (each is worst or each.grounds)):
                _combination(report, filing, use, each)
    for text, models in filing.by_model(_without_total).items():
        report.text(f"{models}: {text}" if models else text)


def _without_total(filing: Filing) -> Iterator[str]:
    """Yield why no total is needed, for each such use of one model."""
    for use in filing.uses:
        prefix, radios = (name := filing.use_name(use)) and f"{name}: ", [radio.name for radio in use.radios]
        if len(radios) == 1:
            yield f"{prefix}{radios[0]} is the only radio evaluated, so no total exposure ratio is needed."
        elif not use.combinations:
            yield (
                f"{prefix}The applicant declares that {listed(radios)} {exhibit.NEVER_TOGETHER.text} "
                "No total exposure ratio is needed."
            )
