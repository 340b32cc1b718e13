"""The results in brief: a line for each product and rule set."""

from collections import Counter, defaultdict

from rfbatch import schema
from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.assessment.transmitters import transmitters_of
from rfbatch.common.findings import SEVERITIES, Finding
from rfbatch.common.outcomes import ProductLine, Transmitter
from rfbatch.common.verdicts import Verdict

_ANY_RULES = ""


def _remark(result: ProductResult, first_errors: dict[str | None, Finding]) -> str:
    """Return the product's first error, or else the advice for its worst use."""
    worst = result.worst
    if worst.verdict is Verdict.ERROR:
        error = first_errors.get(result.name) or first_errors[None]
        return f"{error.place}: {error.message}".removeprefix(": ")
    names_use = worst.advice and worst.product.use and len(result.uses) > 1
    return f"{worst.product.use}: {worst.advice}" if names_use else worst.advice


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
            remark=_remark(result, first_errors),
            errors=errors,
            warnings=warnings,
            notes=notes,
            fcc_id="; ".join(dict.fromkeys(filter(None, (u.product.settings.get(schema.FCC_ID) for u in result.uses)))),
            transmitters=tuple(transmitters.get(result.name, ())),
        )

    return list(map(line, results))
