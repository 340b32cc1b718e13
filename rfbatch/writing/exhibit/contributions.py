"""This module traces each contribution to a total back to its channel and evaluation, for page 1 and its section."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfbatch.assessment.results import CombinationResult, Evaluation, Term
from rfbatch.rules.exposure import Exposure, within
from rfbatch.rules.method import Method, Sar
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain, ratio_text


class Contribution(NamedTuple):
    term: Term
    label: str  # of its channel
    method: Method | None
    row: Exposure  # at the term's frequency and limits
    sar: Sar | None  # estimated or measured
    takes_general_limits: bool  # although the use is occupational

    @property
    def is_estimated(self) -> bool:
        return bool(self.sar and self.method and not self.method.measured)

    @property
    def share(self) -> str:
        """Return the factor on the exposure ratio that gives it, or nothing if it is that ratio itself."""
        ratio = float(self.method.term_method(self.row).ratio(self.row)[0]) if self.method else math.nan
        is_share = ratio > 0 and not math.isclose(self.term.value, ratio, rel_tol=1e-6)
        return plain(round(self.term.value / ratio, 4)) if is_share else ""

    @property
    def origin(self) -> str:
        """Return the name of the evaluation from which it comes."""
        if not self.method:
            return "No method gives a contribution"
        if self.is_estimated:
            return "Estimated SAR ÷ SAR limit"
        share = f", {self.share} × exposure ratio" if self.share else ""
        return (
            self.method.term_method(self.row).name
            + share
            + ", at the general population limits" * self.takes_general_limits
        )


def _traced(filing: Filing, combination: CombinationResult, term: Term) -> Contribution:
    rows, i = filing.rows, filing.position[term.row]
    terms = rows.terms(combination.at_general_limits)
    row = replace(rows.exposure[i : i + 1], frequency_mhz=terms.frequency_mhz[i : i + 1])
    takes_general_limits = combination.at_general_limits and bool(row.occupational[0])
    if takes_general_limits:
        row = replace(row, occupational=np.zeros(1, dtype=bool))
    method = None if math.isnan(term.value) else terms.method[i]
    sar = method.estimated_sar(row) if method else None
    if method and method is filing.rule_set.measured_sar:
        sar = Sar(float(method.value(row)[0]), float(method.limit(row)[0]))
    return Contribution(term, rows.label(i, terms.frequency_mhz[i]), method, row, sar, takes_general_limits)


def contributions(filing: Filing, combination: CombinationResult) -> list[Contribution]:
    return [_traced(filing, combination, term) for term in combination.terms]


def sar_sum_text(parts: list[Contribution]) -> str:
    """Return a text such as "0.8232 ≤ 1.6", if SAR is estimated and every contribution is a SAR with one limit."""
    sars = [part.sar for part in parts if part.sar]
    limits = {sar.limit_w_kg for sar in sars}
    if len(sars) < len(parts) or len(limits) > 1 or not any(part.is_estimated for part in parts):
        return ""
    total, limit = sum(sar.w_kg for sar in sars), limits.pop()
    return f"{ratio_text(total)} {'≤' if within(np.array(total / limit)) else '>'} {limit:.1f}"


def is_assumed(use: Evaluation) -> bool:
    """Return whether all radios are summed because nothing says which of them transmit together."""
    return bool(use.combinations) and not use.product.listed_together


def combination_name(use: Evaluation, combination: CombinationResult) -> str:
    radios = " + ".join(combination.source.radios)
    return radios if is_assumed(use) or combination.source.name == radios else f"{combination.source.name}: {radios}"
