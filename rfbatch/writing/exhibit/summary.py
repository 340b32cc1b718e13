"""The first page gives the result, and the ratios and contributions from which it follows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rfbatch.assessment.results import Evaluation, RadioResult
from rfbatch.assessment.standalone import Rows
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed
from rfbatch.rules.exposure import within
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.claims import requirements
from rfbatch.writing.exhibit.columns import VERDICTS, TableColumn, labels, numbers, table_of
from rfbatch.writing.exhibit.contributions import Contribution, combination_name, contributions, sar_sum_text
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain, ratio_text, significant
from rfbatch.writing.exhibit.worked import rounded_comparison, severity
from rfbatch.writing.exhibit.worst_cases import combination_severity


class _Line(NamedTuple):
    use: str
    source: str
    verdict: str
    methods: str = ""
    ratio: float = math.nan
    rounded: str = ""
    sar: str = ""
    contribution: float = math.nan
    origin: str = ""
    is_total: bool = False


def _highest(rows: Rows, own: Sequence[int]) -> tuple[float, int | None]:
    """Return the highest ratio that decides a verdict, and the worst of the rows that a rounded value decides."""
    is_rounded = ~np.isnan(rows.extras["rounded"][own])
    ratio = float(np.fmax.reduce(rows.ratio[own][~is_rounded], initial=math.nan))
    return ratio, max(np.array(own)[is_rounded].tolist(), key=lambda row: severity(rows, row), default=None)


def _ratios_sentence(ratio: float, total: float, has_rounded: bool) -> str:
    highest = {
        "standalone exposure ratio" + " of the other channels" * has_rounded: ratio,
        "total exposure ratio": total,
    }
    known = {kind: value for kind, value in highest.items() if not math.isnan(value)}
    if not known:
        return ""
    values = " and ".join(f"the highest {kind} is {ratio_text(value)}" for kind, value in known.items())
    # The low-power rule for several transmitters passes whatever their sum.
    is_within = within(np.array(max(known.values())))
    against = "against a limit of 1" if is_within else "which the rules allow for the reason given with that value"
    return f"{values.capitalize()}, {against}."


def _passing_sentences(filing: Filing) -> Iterator[str]:
    subject = listed(filing.models) + (f" (family {filing.family})" if filing.family else "")
    verb = "comply" if filing.has_models else "complies"
    yield f"{subject} {verb} with the RF exposure requirements of {requirements(filing)}."
    ratio, rounded_row = _highest(filing.rows, range(len(filing.rows)))
    if rounded_row is not None:
        comparison = rounded_comparison(filing.rows, rounded_row)
        yield f"The highest SAR test exclusion value, rounded as the rule prescribes, is {comparison}."
    combinations = [use.worst_combination for use in filing.uses if use.worst_combination]
    worst = max(combinations, key=lambda each: each.sum, default=None)
    if worst and (sar_sum := sar_sum_text(contributions(filing, worst))):
        yield f"For the highest total exposure ratio, the sum of SAR is {sar_sum} W/kg."
    yield _ratios_sentence(ratio, worst.sum if worst else math.nan, has_rounded=rounded_row is not None)


def outcome(filing: Filing) -> str:
    if filing.passes:
        return " ".join(filter(None, _passing_sentences(filing)))
    is_exceeded = any(result.verdict is Verdict.FAIL for result in filing.results)
    why = (
        "An exposure limit is exceeded"
        if is_exceeded
        else "A calculation is not sufficient, so a measurement is needed"
    )
    names = [name for name, model in filing.models.items() if not model.passes]
    return f"{listed(names)} {'do' if len(names) > 1 else 'does'} not pass under {requirements(filing)}. {why}."


def _radio_line(filing: Filing, use: Evaluation, radio: RadioResult, parts: list[Contribution]) -> _Line:
    rows, own = filing.rows, filing.own(radio.rows)
    methods = listed(dict.fromkeys(method.name for method in rows.method[own] if method))
    ratio, row = _highest(rows, own)
    rounded = "" if row is None else rounded_comparison(rows, row)
    line = _Line(filing.use_name(use), radio.name, VERDICTS[use.stated(radio.verdict)], methods, ratio, rounded)
    part = next((part for part in parts if part.term.radio is radio), None)
    if part is None:
        return line._replace(origin="Not in this combination" * bool(parts))
    sar = significant(part.sar.w_kg) if part.sar and any(each.is_estimated for each in parts) else ""
    return line._replace(sar=sar, contribution=part.term.value, origin=part.origin)


def _lines(filing: Filing, use: Evaluation) -> Iterator[_Line]:
    combination = max(use.combinations, key=combination_severity, default=None)
    parts = contributions(filing, combination) if combination else []
    yield from (_radio_line(filing, use, radio, parts) for radio in use.radios)
    if combination:
        yield _Line(
            filing.use_name(use),
            exhibit.TOTAL.text,
            VERDICTS[use.stated(combination.verdict)],
            sar=sar_sum_text(parts),
            contribution=combination.sum,
            origin=combination_name(use, combination),
            is_total=True,
        )


def _note(filing: Filing, lines: list[_Line]) -> str:
    most = max(len(use.combinations) for use in filing.uses)
    differs = any(abs(line.contribution - line.ratio) > 1e-6 * line.ratio for line in lines)
    sentences = (
        "The total is the sum of the unrounded contributions." * (most > 0),
        "The worst combination is shown." * (most > 1),
        "The column “Contribution from” names the method that gives each contribution." * differs,
    )
    return " ".join(filter(None, sentences))


def _models(report: ExhibitDocument, filing: Filing) -> str:
    """Write the table of a family's models, and return the name of the worst."""
    results, models = filing.results, filing.models.values()
    worst = max(results, key=lambda result: (result.verdict, np.nan_to_num(result.worst.highest)))
    ratios, rounded = zip(
        *(_highest(filing.rows, [filing.position[row] for row in m.indexes]) for m in models), strict=True
    )
    distances = (", ".join(map(plain, np.unique(model.rows.channels.distance_cm))) for model in models)
    columns = [
        labels("Model", filing.models),
        labels(
            "Modules",
            (", ".join(dict.fromkeys(each for use in m.uses for each in use.product.modules)) for m in models),
        ),
        labels("Antennas", (", ".join(dict.fromkeys(filter(None, m.rows.channels.antenna))) for m in models)),
        labels("Distance (cm)", distances)._replace(is_number=True),
        numbers("Highest exposure ratio", ratios, ratio_text),
        labels(
            "Exclusion value, rounded", (row is not None and rounded_comparison(filing.rows, row) for row in rounded)
        ),
        numbers("Highest total exposure ratio", [result.worst_sum for result in results], ratio_text),
        labels("Verdict", (VERDICTS[result.verdict] for result in results)),
    ]
    report.text(
        f"Every model was evaluated, and the worst case is {worst.name}. This report shows the calculation of each "
        "radio and each combination for the model in which it is worst."
    )
    report.table(table_of(columns, bold=[results.index(worst)]), f"Models of the family {filing.name}")
    return worst.name


def summary(report: ExhibitDocument, filing: Filing) -> None:
    report.title("RF exposure evaluation")
    report.text(outcome(filing), styles.VERDICT)
    if filing.has_models:
        worst = _models(report, filing)
        _radios(report, filing.models[worst], f"Summary of the worst case, {worst}")
    else:
        _radios(report, filing, "Summary")


def _radios(report: ExhibitDocument, filing: Filing, caption: str) -> None:
    lines = [line for use in filing.uses for line in _lines(filing, use)]
    columns: list[TableColumn] = [
        labels("Use", (line.use for line in lines)),
        labels("Source", (line.source for line in lines)),
        labels("Standalone method", (line.methods for line in lines)),
        numbers("Highest exposure ratio", [line.ratio for line in lines], ratio_text),
        labels("Exclusion value, rounded", (line.rounded for line in lines))._replace(is_number=True),
        labels("SAR in the sum (W/kg)", (line.sar for line in lines))._replace(is_number=True),
        numbers("Contribution to total", [line.contribution for line in lines], ratio_text),
        labels("Contribution from", (line.origin for line in lines)),
        labels("Verdict", (line.verdict for line in lines)),
    ]
    totals = [number for number, line in enumerate(lines) if line.is_total]
    report.table(table_of(columns, bold=totals), caption, _note(filing, lines))
