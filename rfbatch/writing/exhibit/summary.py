"""The first page gives the result, and the ratios and contributions from which it follows."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from rfbatch.assessment import positions
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.standalone import Rows
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed
from rfbatch.rules.exposure import within
from rfbatch.terms import exhibit
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.distances import own_distances
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import VERDICTS, plain, ratio_text, significant
from rfbatch.writing.exhibit.sums import combination_name, contributions, sar_sum_text
from rfbatch.writing.exhibit.tables import BLANK, columns_of
from rfbatch.writing.exhibit.worked import rounded_comparison
from rfbatch.writing.exhibit.worst_cases import severity

_RATIO_HEADINGS = ("Highest exposure ratio", "Exclusion value, rounded")
_HEADINGS = (
    *("Source", "Standalone method", exhibit.RESULT.text, "Highest exposure ratio", "SAR in the sum (W/kg)"),
    *("Contribution to total", "Contribution from", "Verdict"),
)


def _highest(rows: Rows) -> tuple[int | None, int | None]:
    """Return the worst row of those that their ratio decides, and of those that a rounded value decides."""
    is_rounded, key = ~np.isnan(rows.extras["rounded"]), partial(severity, rows)
    by_ratio, by_rounded = (np.flatnonzero(own).tolist() for own in (~is_rounded & ~np.isnan(rows.ratio), is_rounded))
    return max(by_ratio, key=key, default=None), max(by_rounded, key=key, default=None)


def _result(rows: Rows, row: int) -> str:
    """Return a text such as "0.2109 ≤ 1.000 mW/cm²"."""
    if not math.isnan(rows.extras["rounded"][row]):
        return f"{rounded_comparison(rows, row)}, rounded"
    if math.isnan(rows.ratio[row]):
        return ""
    sign = "≤" if within(rows.ratio[row]) else ">"
    return f"{significant(rows.value[row])} {sign} {significant(rows.limit[row])} {rows.unit[row] or ''}".strip()


def _ratio(ratio: float) -> str:
    return "" if math.isnan(ratio) else ratio_text(ratio)


def _highest_sar(filing: Filing) -> Iterator[str]:
    """Yield the highest SAR of each use with positions. It need not be at the position with the worst total."""
    rows = filing.rows
    own = [(use.product.use, row) for use in filing.uses for row in filing.rows_of(use) if row in rows.sar_bands]
    worst = {name: max((row for other, row in own if other == name), key=rows.ratio.item) for name in dict(own)}
    if worst and any(use.position for use in filing.uses):
        grams = np.where(filing.rule_set.measured_sar.uses_10g(rows.exposure), "10 g", "1 g")
        values = (
            f"{significant(rows.value[i])} W/kg ({f'{name}, ' * bool(name)}{grams[i]})" for name, i in worst.items()
        )
        scaled = ", scaled to the tune-up power," * any(rows.powers.sar_scale[i] > 1 for i in worst.values())
        yield f"The highest measured SAR{scaled} is {listed(values)}."


def _passing_sentences(filing: Filing) -> Iterator[str]:
    subject = listed(filing.models) + (f" (family {filing.family})" if filing.family else "")
    verb = "comply" if filing.has_models else "complies"
    where = ", in the test positions that this report lists" * any(use.position for use in filing.uses)
    yield f"{subject} {verb} with the RF exposure requirements of {filing.requirements}{where}."
    rows, highest = filing.rows, []
    radios = dict.fromkeys(rows.channels.radio.tolist())
    evaluated = {radio for radio, method in zip(rows.channels.radio, rows.method, strict=True) if not method.exemption}
    if exempt := [radio for radio in radios if radio not in evaluated]:
        yield f"{listed(exempt)} {'are' if len(exempt) > 1 else 'is'} exempt from routine evaluation."
    yield from _highest_sar(filing)
    row, rounded = _highest(rows)
    if rounded is not None:
        value = rounded_comparison(rows, rounded)
        yield f"The highest SAR test exclusion value, rounded as the rule prescribes, is {value}."
    if row is not None:
        others = " of the other channels" * (rounded is not None)
        highest.append(f"standalone exposure ratio{others} is {ratio_text(rows.ratio[row])} ({_result(rows, row)})")
    if worst := max((c for c in filing.combinations if not math.isnan(c.sum)), key=lambda c: c.sum, default=None):
        sar_sum = sar_sum_text(filing, worst)
        highest.append(f"total exposure ratio is {ratio_text(worst.sum)}{sar_sum and f' (sum of SAR {sar_sum} W/kg)'}")
    if highest:
        yield f"The highest {' and the highest '.join(highest)}, against a limit of 1."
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
    """Yield a line for each radio and method, and one for the total of the worst combination."""
    name, combination = filing.position_name(use), max(use.combinations, key=positions.severity, default=None)
    if combination and use.position and not combination.is_known:
        combination = None
    parts = contributions(filing, combination) if combination else []
    rows, in_sum = filing.rows, {part.term.radio: part for part in parts}
    shows_sar = any(part.is_estimated for part in parts)
    for radio in use.radios:
        rising = sorted(
            filing.own(radio.rows), key=lambda row: (rows.verdict[row], *np.nan_to_num(severity(rows, row)))
        )
        worst = {rows.method[row].name if rows.method[row] else "None applies": row for row in rising}
        shares = {next(iter(worst)): ("", "", "Not in this combination" * bool(parts))}
        if part := in_sum.get(radio):
            sar = significant(part.sar.w_kg) if part.sar and shows_sar else ""
            owner = part.method.name if part.method and part.method.name in worst else next(iter(worst))
            shares = {owner: (sar, _ratio(part.term.value), "" if part.origin == owner else part.origin)}
        for method, row in worst.items():
            ratio = _ratio(rows.ratio[row]) if math.isnan(rows.extras["rounded"][row]) else ""
            verdict = VERDICTS[use.stated(Verdict(rows.verdict[row]))]
            yield name, radio.name, method, _result(rows, row), ratio, *shares.get(method, ("", "", "")), verdict
            name = name and BLANK
    if combination:
        sar_sum = sar_sum_text(filing, combination)
        total = combination_name(use, combination), sar_sum and f"{sar_sum} W/kg", "", "", _ratio(combination.sum), ""
        verdict = VERDICTS[use.stated(combination.verdict)]
        yield name, exhibit.TOTAL.text, *total, f"{verdict}, by SPLSR" if combination.splsr_passes else verdict


def _radios(report: ExhibitDocument, filing: Filing, caption: str) -> None:
    lines = [line for use in filing.uses for line in _lines(filing, use)]
    has_positions = any(use.position for use in filing.uses)
    headings = ("Worst position" if has_positions else "Use", *_HEADINGS)
    totals = [number for number, line in enumerate(lines) if line[1] == exhibit.TOTAL.text]
    note = "The total is the sum of the unrounded contributions." * bool(totals)
    note += " The worst combination is shown." * any(len(use.combinations) > 1 for use in filing.uses)
    is_squared = any(method and method.ratio_exponent == 2 for method in filing.rows.method)
    note += " For heating, the exposure ratio of a field strength is (value ÷ limit)²." * is_squared
    report.table(columns_of(headings, lines), caption, note.strip(), bold=totals)


def _model_line(model: Filing) -> tuple[str, ...]:
    (result,), rows, (row, rounded) = model.results, model.rows, _highest(model.rows)
    modules = ", ".join(dict.fromkeys(each for use in model.uses for each in use.product.modules))
    antennas = ", ".join(dict.fromkeys(filter(None, model.rows.channels.antenna)))
    distances = ", ".join(map(plain, sorted({own_distances(model, use).own_cm for use in model.uses})))
    ratio = "" if row is None else _ratio(rows.ratio[row])
    ratios = ratio, "" if rounded is None else rounded_comparison(rows, rounded), _ratio(result.worst_sum)
    return result.name, modules, antennas, distances, *ratios, VERDICTS[result.verdict]


def summary(report: ExhibitDocument, filing: Filing) -> None:
    report.text("RF exposure evaluation", styles.TITLE)
    report.text(outcome(filing), styles.VERDICT if filing.passes else styles.NO_PASS)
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
