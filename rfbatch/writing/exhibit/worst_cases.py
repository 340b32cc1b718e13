"""A family shows each radio and each combination in the model in which it is worst. A single product shows all."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation, RadioResult
from rfbatch.writing.exhibit.columns import TableColumn, labels
from rfbatch.writing.exhibit.filing import Filing, T, conditions_of
from rfbatch.writing.exhibit.worked import severity


def combination_severity(combination: CombinationResult) -> tuple[float, float]:
    return combination.verdict, math.inf if math.isnan(combination.sum) else combination.sum


def _worst(
    filing: Filing, cases: list[tuple[Evaluation, Hashable, T]], key: Callable[[T], tuple[float, ...]]
) -> list[T]:
    """Return the worst of the cases that have one name and the same conditions. In a tie, the worse model counts."""
    alike: dict[Hashable, list[T]] = defaultdict(list)
    for use, name, case in sorted(cases, key=lambda case: -np.nan_to_num(case[0].highest)):
        alike[(conditions_of(use), name) if filing.has_models else case].append(case)
    return [max(each, key=key) for each in alike.values()]


def worst_combinations(filing: Filing) -> list[CombinationResult]:
    cases = [(use, each.source.name, each) for use in filing.uses for each in use.combinations]
    return _worst(filing, list(cases), combination_severity)


def worst_radios(filing: Filing) -> list[RadioResult]:
    rows, cases = filing.all_rows, list[tuple[Evaluation, Hashable, RadioResult]]()
    for use in filing.uses:
        for radio in use.radios:
            # Two modules, or two sets of bands, may go by one name.
            bands = frozenset(zip(rows.channels.module[radio.own], rows.channels.low_mhz[radio.own], strict=True))
            cases.append((use, (radio.name, bands, rows.method[radio.worst_row]), radio))
    return _worst(
        filing, cases, lambda radio: (radio.verdict, *severity(filing.rows, filing.position[radio.worst_row]))
    )


def shown_rows(filing: Filing) -> list[int]:
    """Return all rows of the worst radios, and the rows that contribute to the worst combinations."""
    rows = {row for radio in worst_radios(filing) for row in radio.rows}
    rows |= {term.row for combination in worst_combinations(filing) for term in combination.terms}
    return sorted(map(filing.position.__getitem__, rows))


def with_models(filing: Filing, columns: Sequence[TableColumn]) -> list[TableColumn]:
    """Return the columns of the filing's rows, and one of models if these differ for the same radio and antenna."""

    def models_by_row(own: Iterable[TableColumn]) -> list[str]:
        lines = list(zip(*(column.cells for column in own), strict=True))
        names = filing.by_model(lambda model: (lines[filing.position[row]] for row in model.indexes))
        return [names[line] or "All" for line in lines]

    models = models_by_row(columns)
    is_needed = models != models_by_row(column for column in columns if column.heading in ("Radio", "Antenna"))
    return [*columns, *[labels("Models", models)] * is_needed]
