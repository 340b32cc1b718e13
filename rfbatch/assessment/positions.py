"""Radios by test positions: which are exempt, which were measured, and where a SAR test is required."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from rfbatch.assessment.advice import needs_sar_test
from rfbatch.assessment.results import CombinationResult, Evaluation, ProductResult, RadioResult
from rfbatch.assessment.standalone import Rows
from rfbatch.common.outcomes import PositionCell, PositionTable
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import ratio_text, significant
from rfbatch.rules.exposure import SAR_UP_TO_MHZ
from rfbatch.rules.measured import MeasuredSar

TEST_REQUIRED = "SAR test required"


def _status(rows: Rows, row: int) -> str:
    if needs_sar_test(rows, row):
        return TEST_REQUIRED
    if rows.verdict[row] == Verdict.EVALUATE:
        return "evaluation required"
    over = ", over the limit" * bool(rows.verdict[row] == Verdict.FAIL)
    if rows.method_id[row] == MeasuredSar.id:
        return f"SAR {significant(rows.value[row])} W/kg{over}"
    return f"{'exempt' if rows.method[row].exemption else 'evaluated'} ({ratio_text(rows.ratio[row])}){over}"


def _cells(rows: Rows, radio: RadioResult) -> Iterator[tuple[str, PositionCell]]:
    """Yield the name and result of each of a radio's antennas. Bands that its SAR does not cover stand beside it."""

    def severity_of_row(row: int) -> tuple[int, float]:
        return rows.verdict[row], np.nan_to_num(rows.ratio[row])

    antennas = rows.channels.antenna[radio.own]
    for antenna in (names := dict.fromkeys(antennas.tolist())):
        own = radio.rows.start + np.flatnonzero(antennas == antenna)
        by_sar, is_high = rows.method_id[own] == MeasuredSar.id, rows.channels.high_mhz[own] > SAR_UP_TO_MHZ
        parts = {"": own[by_sar], "other bands ": own[~by_sar & ~is_high], "over 6 GHz ": own[~by_sar & is_high]}
        worst = {name: max(part.tolist(), key=severity_of_row) for name, part in parts.items() if len(part)}
        status = "; ".join(name * bool(n) + _status(rows, row) for n, (name, row) in enumerate(worst.items()))
        distance_cm, verdict = float(rows.channels.distance_cm[own].min()), Verdict(rows.verdict[own].max())
        cell = PositionCell(distance_cm, status, verdict, radio.name)
        yield f"{radio.name} ({antenna})" if antenna and len(names) > 1 else radio.name, cell


def sar_limit_w_kg(combination: CombinationResult, rows: Rows) -> float | None:
    """Return the limit of a sum whose terms are all a measured or estimated SAR. Times this, a term is in W/kg."""
    methods, limits = rows.terms(combination.at_general_limits).method, set()
    for term in combination.terms:
        sar = (method := methods[term.row]) and method.term_sar(rows.exposure[term.row : term.row + 1])
        limits.add(sar and sar.limit_w_kg)
    return limits.pop() if len(limits) == 1 else None


def severity(combination: CombinationResult) -> tuple[Verdict, float]:
    return combination.verdict, float(np.nan_to_num(combination.sum, nan=np.inf))


def _sum_text(combination: CombinationResult, rows: Rows) -> str:
    if not combination.is_known:
        return "not yet known"
    limit = sar_limit_w_kg(combination, rows)
    total = (
        f"{significant(combination.sum * limit)} of {limit:g} W/kg" if limit else f"ratio {ratio_text(combination.sum)}"
    )
    splsr = f", SPLSR {significant(combination.splsr.value, 3)}" if combination.splsr else ""
    return total + splsr + ("" if combination.passes_together else ", over the limit")


def position_tables(evaluations: Iterable[Evaluation], rows: Rows | None) -> list[PositionTable]:
    """Return a table for each product, rule set and use that has positions."""
    by_use = defaultdict[tuple[str, str, str | None], dict[str, Evaluation]](dict)
    for each in evaluations:
        if each.position:
            by_use[each.product.name, str(each.rules), each.product.use][each.position] = each

    def table(key: tuple[str, str, str | None], own: dict[str, Evaluation]) -> PositionTable:
        assert rows
        cells = {name: dict(c for radio in each.radios for c in _cells(rows, radio)) for name, each in own.items()}
        sums = {name: _sum_text(max(e.combinations, key=severity), rows) for name, e in own.items() if e.combinations}
        return PositionTable(*key, cells, sums, str(ProductResult(list(own.values())).worst.position))

    return [table(key, own) for key, own in by_use.items()]
