"""The first page gives the result, and the ratios and contributions from which it follows."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rfbatch.assessment import positions
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.distances import own_distances
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import (
    VERDICTS,
    plain,
    ratio_text,
    significant,
)
from rfbatch.writing.exhibit.positions import is_known
from rfbatch.writing.exhibit.sums import combination_name, contributions, sar_sum_text
from rfbatch.writing.exhibit.tables import columns_of
from rfbatch.writing.exhibit.worked import rounded_comparison
from rfbatch.writing.exhibit.worst_cases import severity

_RATIO_HEADINGS = ("Highest exposure ratio", "Exclusion value, rounded")
_SUM_HEADINGS = ("SAR in the sum (W/kg)", "Contribution to total", "Contribution from")


def _highest(rows: Rows, own: Sequence[int]) -> tuple[float, str]:
    """Return the highest ratio that decides a verdict, and the worst comparison of a rounded value that does."""
    is_rounded = ~np.isnan(rows.extras["rounded"][own])
    ratio = float(np.fmax.reduce(rows.ratio[own][~is_rounded], initial=math.nan))
    row = max(np.array(own)[is_rounded].tolist(), key=lambda row: severity(rows, row), default=None)
    return ratio, "" if row is None else rounded_comparison(rows, row)


def _ratio(ratio: float) -> str:
    return "" if math.isnan(ratio) else ratio_text(ratio)


def _passing_sentences(filing: Filing) -> Iterator[str]:
    subject = listed(filing.models) + (f" (family {filing.family})" if filing.family else "")
    verb = "comply" if filing.has_models else "complies"
    where = ", in the test positions that this report lists" * any(use.position for use in filing.uses)
    yield f"{subject} {verb} with the RF exposure requirements of {filing.requirements}{where}."
    ratio, rounded = _highest(filing.rows, range(len(filing.rows)))
    if rounded:
        yield f"The highest SAR test exclusion value, rounded as the rule prescribes, is {rounded}."
    highest = {"standalone exposure ratio" + " of the other channels" * bool(rounded): ratio}
    if worst := max((c for c in filing.combinations if not math.isnan(c.sum)), key=lambda c: c.sum, default=None):
        highest["total exposure ratio"] = worst.sum
        if sar_sum := sar_sum_text(contributions(filing, worst)):
            yield f"For the highest total exposure ratio, the sum of SAR is {sar_sum} W/kg."
    if known := {kind: value for kind, value in highest.items() if not math.isnan(value)}:
        values = " and ".join(f"the highest {kind} is {ratio_text(value)}" for kind, value in known.items())
        yield f"{values.capitalize()}, against a limit of 1."
    yield from _why_totals_pass(filing)


def _why_totals_pass(filing: Filing) -> Iterator[str]:
    """Yield why the combinations pass whose totals do not."""
    over = [each for each in filing.combinations if not each.sum_passes]
    rising = sorted((each.splsr for each in over if each.splsr and each.splsr_passes), key=lambda each: each.value)
    if by_limit := {each.limit: f"{significant(each.value)} ≤ {each.limit:.2f}" for each in rising}:
        yield (
            "A sum of SAR over its limit passes because the SAR peaks lie far enough apart: the highest SAR to peak "
            f"location separation ratio (SPLSR) is {listed(by_limit.values())}."
        )
    if (route := filing.rule_set.low_power_route) and any(each.low_power_passes for each in over):
        yield f"The powers are so low that {route.provision.citation} exempts a combination whatever its total."


def outcome(filing: Filing) -> str:
    if filing.passes:
        return " ".join(_passing_sentences(filing))
    why = "A calculation is not sufficient, so a measurement is needed"
    if any(result.verdict is Verdict.FAIL for result in filing.results):
        why = "An exposure limit is exceeded"
    names = [name for name, model in filing.models.items() if not model.passes]
    return f"{listed(names)} {'do' if len(names) > 1 else 'does'} not pass under {filing.requirements}. {why}."


def _lines(filing: Filing, use: Evaluation) -> Iterator[tuple[str, ...]]:
    """Yield a line for each radio, and one for the total of the worst combination."""
    name, combination = filing.position_name(use), max(use.combinations, key=positions.severity, default=None)
    if combination and use.position and not is_known(combination):
        combination = None
    parts = contributions(filing, combination) if combination else []
    shows_sar = any(part.is_estimated for part in parts) or bool(parts and sar_sum_text(parts))
    in_sum = {
        p.term.radio: (significant(p.sar.w_kg) if p.sar and shows_sar else "", _ratio(p.term.value), p.origin)
        for p in parts
    }
    for radio in use.radios:
        own = filing.own(radio.rows)
        methods = listed(dict.fromkeys(method.name for method in filing.rows.method[own] if method))
        ratio, rounded = _highest(filing.rows, own)
        part = in_sum.get(radio, ("", "", "Not in this combination" * bool(parts)))
        yield name, radio.name, methods, _ratio(ratio), rounded, *part, VERDICTS[use.stated(radio.verdict)]
    if combination:
        total = sar_sum_text(parts), _ratio(combination.sum), combination_name(use, combination)
        yield name, exhibit.TOTAL.text, "", "", "", *total, VERDICTS[use.stated(combination.verdict)]


def _radios(report: ExhibitDocument, filing: Filing, caption: str) -> None:
    lines = [line for use in filing.uses for line in _lines(filing, use)]
    has_positions = any(use.position for use in filing.uses)
    headings = (
        "Worst position" if has_positions else "Use",
        "Source",
        "Standalone method",
        *_RATIO_HEADINGS,
        *_SUM_HEADINGS,
        "Verdict",
    )
    totals = [number for number, line in enumerate(lines) if line[1] == exhibit.TOTAL.text]
    note = "The total is the sum of the unrounded contributions." * bool(totals)
    note += " The worst combination is shown." * any(len(use.combinations) > 1 for use in filing.uses)
    report.table(columns_of(headings, lines), caption, note, bold=totals)


def _model_line(model: Filing) -> tuple[str, ...]:
    (result,), (ratio, rounded) = model.results, _highest(model.rows, range(len(model.rows)))
    modules = ", ".join(dict.fromkeys(each for use in model.uses for each in use.product.modules))
    antennas = ", ".join(dict.fromkeys(filter(None, model.rows.channels.antenna)))
    distances = ", ".join(map(plain, sorted({own_distances(model, use).own_cm for use in model.uses})))
    ratios = _ratio(ratio), rounded, _ratio(result.worst_sum)
    return result.name, modules, antennas, distances, *ratios, VERDICTS[result.verdict]


def summary(report: ExhibitDocument, filing: Filing) -> None:
    report.text("RF exposure evaluation", styles.TITLE)
    report.text(outcome(filing), styles.VERDICT)
    if not filing.has_models:
        _radios(report, filing, "Summary")
        return
    worst = max(filing.results, key=lambda result: (result.verdict, np.nan_to_num(result.worst.highest)))
    report.text(
        f"Every model was evaluated, and the worst case is {worst.name}. This report shows the calculation of each "
        "radio and each combination for the model in which it is worst."
    )
    headings = ("Model", "Modules", "Antennas", "Distance (cm)", *_RATIO_HEADINGS, "Highest total exposure ratio")
    columns = columns_of((*headings, "Verdict"), map(_model_line, filing.models.values()))
    report.table(columns, f"Models of the family {filing.name}", bold=[filing.results.index(worst)])
    _radios(report, filing.models[worst.name], f"Summary of the worst case, {worst.name}")
