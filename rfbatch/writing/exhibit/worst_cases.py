"""A family shows each radio and each combination in the model in which it is worst. A single product shows all."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from rfbatch.assessment import positions
from rfbatch.assessment.results import CombinationResult, Evaluation, RadioResult
from rfbatch.assessment.standalone import Rows
from rfbatch.writing.exhibit.filing import Filing, T, conditions_of
from rfbatch.writing.exhibit.tables import Columns


def severity(rows: Rows, i: int) -> tuple[float, float]:
    """Return a key that orders rows by the value that decides their verdict, and then by their exposure ratio."""
    rounded = rows.extras["rounded"][i]
    return rows.ratio[i] if math.isnan(rounded) else rounded / rows.limit[i], rows.ratio[i]


def _worst(
    filing: Filing, cases: list[tuple[Evaluation, Hashable, T]], key: Callable[[T], tuple[float, ...]]
) -> list[T]:
    """Return the worst of the cases that have one name and the same conditions. In a tie, the worse model counts."""
    alike: dict[Hashable, list[T]] = defaultdict(list)
    for use, name, case in sorted(cases, key=lambda case: -np.nan_to_num(case[0].highest)):
        alike[(conditions_of(use), use.position, name) if filing.has_models else case].append(case)
    return [max(each, key=key) for each in alike.values()]


def worst_combinations(filing: Filing) -> list[CombinationResult]:
    cases = [(use, each.source.name, each) for use in filing.evaluations for each in use.combinations]
    by_splsr = [case for case in cases if case[2].splsr]  # the highest sum need not have the highest SPLSR
    further = _worst(filing, list(by_splsr), lambda each: (each.splsr.value if each.splsr else 0,))
    return list(dict.fromkeys([*_worst(filing, list(cases), positions.severity), *further]))


def worst_radios(filing: Filing) -> list[RadioResult]:
    rows, cases = filing.all_rows, list[tuple[Evaluation, Hashable, RadioResult]]()
    for use in filing.evaluations:
        for radio in use.radios:
            # Two modules, or two sets of bands, may go by one name.
            bands = frozenset(zip(rows.channels.module[radio.own], rows.channels.low_mhz[radio.own], strict=True))
            cases.append((use, (radio.name, bands, rows.method[radio.worst_row]), radio))
    return _worst(filing, cases, lambda radio: (radio.verdict, *severity(filing.rows, filing.own_row[radio.worst_row])))


def with_models(filing: Filing, columns: Columns) -> Columns:
    """Return the columns of the filing's rows, and one of models if these differ for the same radio and antenna."""

    def models_by_row(own: Iterable[Iterable[str | None]]) -> list[str]:
        lines = list(zip(*own, strict=True))
        names = filing.by_model(lambda model: (lines[filing.own_row[row]] for row in model.indexes))
        return [names[line] or "All" for line in lines]

    names_only = (cells for heading, cells in columns.items() if heading in ("Radio", "Antenna"))
    if filing.has_models and (models := models_by_row(columns.values())) != models_by_row(names_only):
        return {**columns, "Models": models}
    return columns
