"""The results in brief: a line for each product and rule set, and what was not read."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from rfbatch import schema
from rfbatch.assessment.advice import with_distance
from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.assessment.standalone import Rows
from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.common.findings import SEVERITIES, Finding
from rfbatch.common.outcomes import ProductLine, Transmitter
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, quoted, significant

_ANY_RULES = ""


def _reasons_to_pass(result: ProductResult, rows: Rows) -> Iterator[str]:
    """Yield why a product passes although its standalone or total ratio is over 1."""
    use = max(result.uses, key=lambda use: use.worst_ratio if use.worst_row is not None else 0)
    if (i := use.worst_row) is not None and use.worst_ratio > 1 + 1e-9:
        yield (
            f"The rule's rounding decides: the result {significant(rows.value[i])} counts as "
            f"{rows.extras['rounded'][i]:.1f}, and the threshold is {rows.limit[i]:.1f}."
        )
    over = (each for use in result.uses for each in use.combinations if each.sum > 1 and not each.sum_passes)
    if combination := max(over, key=lambda each: each.sum, default=None):
        splsr, name = combination.splsr, combination.source.name
        if splsr and splsr.passes:
            yield f"{name} passes by the SPLSR, which is {significant(splsr.value, 3)} against {splsr.limit:g}."
        else:
            yield f"{name} passes without its total. {combination.grounds[0]}"


def _what_to_do(result: ProductResult, rows: Rows | None, first_errors: dict[str | None, Finding]) -> str:
    """Return the product's first error, the advice for its worst use, or why it passes with a ratio over 1."""
    worst = result.worst
    if worst.verdict is Verdict.PASS and rows and worst.highest > 1 + 1e-9:
        return " ".join(_reasons_to_pass(result, rows))
    if worst.verdict is Verdict.ERROR:
        error = first_errors.get(result.name) or first_errors[None]
        return f"{error.place}: {error.message}".removeprefix(": ")
    is_set_by_other_use = result.min_distance_cm > worst.min_distance_cm
    advice = with_distance(worst.advice, None) if is_set_by_other_use else worst.advice
    others = [u.condition for u in result.uses if u.position and u is not worst and u.verdict is not Verdict.PASS]
    advice += f" Also not passing: {'; '.join(others)}." * bool(advice and others)
    return f"{worst.condition}: {advice}" if advice and worst.condition and len(result.uses) > 1 else advice


def not_read(assessment: Assessment, most: int | None = None) -> list[str]:
    """Return the names of what gave no value: the sheets, and the columns and other text of each input sheet."""
    sheets, texts, columns = [], [], defaultdict[str | None, list[str]](list)
    for finding in (each for each in assessment.findings if each.code == "not-read"):
        facts = finding.cause.facts if finding.cause else {}
        kind, name = facts.get("passage"), facts.get("passage_name", "")
        if kind == "sheet":
            sheets.append(quoted(name))
        elif kind == "text":
            texts.append(finding.place.sheet)
        elif kind:  # a row for other rules has the same code
            columns[finding.place.sheet].append(quoted(name) if kind == "column" else f"{name} (no heading)")

    def named(noun: str, names: list[str]) -> str:
        return f"{noun}{'s' * (len(names) > 1)} {listed(names, most=most)}"

    def on(sheet: str | None) -> str:
        return f" on {sheet}" if sheet else ""

    return [
        *([named("sheet", sheets)] if sheets else []),
        *(named("column", names) + on(sheet) for sheet, names in columns.items()),
        *(f"text outside the table{on(sheet)}" for sheet in dict.fromkeys(texts)),
    ]


def product_lines(
    assessment: Assessment, results: list[ProductResult], with_transmitters: bool = False
) -> list[ProductLine]:
    """Return a line for each result. A finding on the whole file counts for each product."""
    counts: dict[str | None, Counter[tuple[str | None, str]]] = defaultdict(Counter)
    first_errors: dict[str | None, Finding] = {}
    for finding in assessment.findings:
        counts[finding.product].update((rules, finding.severity) for rules in finding.rules or (_ANY_RULES,))
        if finding.severity == "error":
            first_errors.setdefault(finding.product, finding)
    transmitters: dict[str, list[Transmitter]] = defaultdict(list)
    for transmitter in transmitters_of(assessment) if with_transmitters else ():
        transmitters[transmitter.product].append(transmitter)

    def line(result: ProductResult) -> ProductLine:
        rows, worst_row, count = assessment.rows, result.worst.worst_row, counts[result.name] + counts[None]
        errors, warnings, notes = (count[result.rules, each] + count[_ANY_RULES, each] for each in SEVERITIES)
        return ProductLine(
            product=result.name,
            rules=result.rules,
            verdict=result.verdict,
            worst_ratio=result.worst_ratio,
            worst_sum=result.worst_sum,
            min_distance_cm=result.min_distance_cm,
            set_by=rows.label(worst_row) if rows and worst_row is not None else "",
            what_to_do=_what_to_do(result, rows, first_errors),
            errors=errors,
            warnings=warnings,
            notes=notes,
            fcc_id="; ".join(dict.fromkeys(filter(None, (u.product.settings.get(schema.FCC_ID) for u in result.uses)))),
            family=result.uses[0].product.family,
            transmitters=tuple(transmitters.get(result.name, ())),
        )

    return list(map(line, results))
