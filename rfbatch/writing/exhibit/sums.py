"""This section gives each combination's contributions and total exposure ratio, or says why there is none."""

import math
from collections.abc import Iterator

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation
from rfbatch.common.wording import listed
from rfbatch.rules.fields import MeasuredField
from rfbatch.rules.provisions import Scope, Standing
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import worked
from rfbatch.writing.exhibit.claims import sum_citation
from rfbatch.writing.exhibit.columns import NOTHING, VERDICTS
from rfbatch.writing.exhibit.contributions import (
    Contribution,
    combination_name,
    contributions,
    sar_sum_text,
)
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import ratio_text, significant, without_exponents
from rfbatch.writing.exhibit.tables import WordTable
from rfbatch.writing.exhibit.worst_cases import worst_combinations


def _line(part: Contribution, shows_sar: bool) -> list[str]:
    sar = [significant(part.sar.w_kg) if part.sar else NOTHING] * shows_sar
    if not part.method:
        return [part.label, NOTHING, part.origin, *sar, NOTHING]
    name = "Estimated SAR" if part.is_estimated else part.method.term_method(part.row).name
    return [part.label, name, without_exponents(part.method.term_working(part.row)), *sar, ratio_text(part.term.value)]


def _combination(report: ExhibitDocument, filing: Filing, use: Evaluation, combination: CombinationResult) -> None:
    parts = contributions(filing, combination)
    shows_sar = any(part.is_estimated for part in parts)
    lines = [_line(part, shows_sar) for part in parts]
    if sar_sum := sar_sum_text(parts):
        lines.append(["Sum of SAR, against its limit", "", "", sar_sum, ""])
    gap = [""] * (2 + shows_sar)
    total = NOTHING if math.isnan(combination.sum) else ratio_text(combination.sum)
    lines += [[exhibit.TOTAL.text, *gap, total], ["Verdict", *gap, VERDICTS[use.stated(combination.verdict)]]]
    sar_heading = ["SAR (W/kg)"] * shows_sar
    table = WordTable(
        ("Channel with the highest contribution", "Method", "Calculation", *sar_heading, "Contribution"),
        lines,
        number_columns=(3, 4),
        bold=range(len(parts), len(lines)),
        shares=(0.33, 0.14, 0.28, 0.13, 0.12) if shows_sar else (0.37, 0.18, 0.32, 0.13),
    )
    where = f" ({own})" if (own := filing.use_name(use)) else ""
    report.table(table, combination_name(use, combination) + where, " ".join(combination.grounds))


def _on_contribution(part: Contribution) -> str:
    """Return how this very contribution is found, unless it is the channel's exposure ratio or an estimated SAR."""
    if not part.method or part.is_estimated or isinstance(part.method, MeasuredField):
        return ""
    if (other := part.method.term_method(part.row)) is part.method:
        text = part.share and f"{part.share} × its exposure ratio"
    elif other.exemption:
        text = f"its exposure ratio by the {other.name}, because the {part.method.name} cannot be used in a total"
    else:
        text = "its power density ÷ the reference level"
    return text and f"For a channel that is assessed by the {part.method.name}, the contribution is {text}."


def _explain_terms(report: ExhibitDocument, filing: Filing) -> None:
    parts = [part for each in worst_combinations(filing) for part in contributions(filing, each)]
    if estimates := dict.fromkeys(p.method.estimate_text(p.row) for p in parts if p.method and p.is_estimated):
        report.text(" ".join([*estimates, "The contribution is the estimated SAR ÷ the SAR limit."]))
    highest: dict[str, Contribution] = {}
    for part in sorted(parts, key=lambda part: -np.nan_to_num(part.term.value)):
        if sentence := _on_contribution(part):
            highest.setdefault(sentence, part)
    for sentence, part in highest.items():
        report.text(sentence)
        if part.method and (other := part.method.term_method(part.row)) is not part.method:
            report.text(f"For {part.label}:", keep=True)
            report.equations(worked.comparison_lines(other, part.row))


def _own_choices(report: ExhibitDocument, filing: Filing) -> None:
    provisions = (provision for use in filing.uses for provision in use.provisions)
    ours = (each for each in provisions if each.standing is Standing.OURS and each.scope is not Scope.ROW)
    for text in dict.fromkeys(each.text for each in ours):
        report.text(f"{text}. This is a choice of this evaluation, and not a requirement of the rule.")


def simultaneous_transmission(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Simultaneous transmission")
    if any(use.combinations for use in filing.uses):
        report.text(
            "Each radio of a combination contributes T, which is the highest contribution of its channels and "
            "antennas. A channel contributes its exposure ratio, unless stated otherwise. The total exposure ratio "
            f"must not exceed 1 ({sum_citation(filing)}).",
            keep=True,
        )
        report.equations(["T_1 + T_2 + … + T_n ≤ 1"])
        _explain_terms(report, filing)
        _own_choices(report, filing)
        if filing.has_models:
            report.text("Each combination is shown for the model in which its total is highest.")
    shown = worst_combinations(filing)
    for use in filing.uses:
        for combination in filter(shown.__contains__, use.combinations):
            _combination(report, filing, use, combination)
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
