"""The values and verdict of each point of a sweep, under its method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rfbatch.assessment.sweep import Sweep, by_method
from rfbatch.common.arrays import Bools, Floats, Ints, PerRow
from rfbatch.common.verdicts import Verdict
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.method import Method
from rfbatch.rules.restrictions import NEAR_FIELD
from rfbatch.rules.rule_set import NO_METHOD, RuleSet

# A range or a radio has these traits only if all its points do, and the others if any does.
_TRAITS_OF_ALL_POINTS = ("density_term", "far_field_term", "has_method")


@dataclass(frozen=True, eq=False)
class Traits(PerRow):
    """What a verdict rests on."""

    exemption: Bools
    measured: Bools
    fixed_term: Bools
    some_density: Bools
    restricted: Bools
    worst_case: Bools  # its worst-case term may exceed its term
    near_field: Bools
    distance_raised: Bools
    provisions: Ints  # as the rule set's bits
    unverified: Ints
    density_term: Bools
    far_field_term: Bools
    has_method: Bools

    def of_runs(self, starts: Ints) -> "Traits":
        """Return the traits of each run of rows."""

        def reduced(name: str) -> Any:
            reduction = np.logical_and if name in _TRAITS_OF_ALL_POINTS else np.bitwise_or
            return reduction.reduceat(getattr(self, name), starts)

        return Traits(*map(reduced, self.__dataclass_fields__))


@dataclass(frozen=True, eq=False)
class Judgement(PerRow):
    method: Ints  # its index in the rule set
    value: Floats
    limit: Floats
    ratio: Floats
    verdict: Ints
    sum_term: Floats
    general_term: Floats  # against the General limits
    worst_case_term: Floats
    traits: Traits


def _without_method(count: int) -> Judgement:
    method, unknown, no = np.full(count, NO_METHOD), np.full(count, np.nan), np.zeros(count, dtype=bool)
    no_bits, verdict = np.zeros(count, dtype=np.int64), np.full(count, Verdict.EVALUATE.value)
    traits = Traits(no, no, no, no, no, no, no, no, no_bits, no_bits, no, no, no)
    return Judgement(method, unknown, unknown, unknown, verdict, unknown, unknown, unknown, traits)


def finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _traits(rule_set: RuleSet, method: Method, rows: Exposure, ratio: Floats) -> Traits:
    provisions, unverified, restricted = np.zeros(len(rows), np.int64), np.zeros(len(rows), np.int64), np.isnan(ratio)
    for provision in method.provisions:
        bits = rule_set.provision_bits[provision] * (provision.applies(rows) if provision.applies else 1)
        provisions |= bits
        unverified |= bits * (provision.warns(rows) if provision.warns else 1)
    for restriction in rule_set.restrictions_of(method):
        restricted |= (blocks := restriction.blocks(rows))
        provisions |= rule_set.provision_bits[restriction.provision] * blocks
    return Traits(
        exemption=np.full(len(rows), method.exemption),
        measured=np.full(len(rows), method.measured),
        fixed_term=np.full(len(rows), method.fixed_term),
        some_density=np.full(len(rows), method.density_term),
        restricted=restricted,
        worst_case=~rows.near & method.worst_case_when_far,
        near_field=rows.inside_near_field & (NEAR_FIELD in method.restrictions),
        distance_raised=rows.distance_cm < method.floor_cm,
        provisions=provisions,
        unverified=unverified,
        density_term=method.can_fail_sum(rows),
        far_field_term=np.full(len(rows), method.far_field_term),
        has_method=~np.isnan(ratio),
    )


def _judge_by(method: Method, rule_set: RuleSet, rows: Exposure) -> Judgement:
    ratio, index = finite(method.ratio(rows)), np.full(len(rows), rule_set.methods.index(method))
    term, traits = method.term(rows, ratio), _traits(rule_set, method, rows, ratio)
    general = replace(rows, occupational=np.zeros(len(rows), dtype=bool))
    uses_general = rule_set.general_terms and not method.exemption and rows.occupational.any()
    over = np.where(np.isnan(ratio) | method.exemption, Verdict.EVALUATE, Verdict.FAIL)
    verdict = np.where(method.passes(rows, ratio), np.where(traits.restricted, Verdict.EVALUATE, Verdict.PASS), over)
    return Judgement(
        method=index,
        value=np.where(np.isnan(ratio), np.nan, method.value(rows)),
        limit=method.limit(rows),
        ratio=ratio,
        verdict=verdict,
        sum_term=finite(term),
        general_term=finite(method.ratio(general) if uses_general else term),
        worst_case_term=finite(method.worst_case_term(rows, term)),
        traits=traits,
    )


def judge(sweep: Sweep) -> Judgement:
    """Judge each point of a sweep by the method that its rule set selects for it."""
    rule_set, rows, selected = sweep.rule_set, sweep.rows, sweep.select()
    parts = [(these, _judge_by(method, rule_set, own)) for method, these, own in by_method(rule_set, rows, selected)]
    if len(uncovered := np.flatnonzero(selected == NO_METHOD)):
        parts.append((uncovered, _without_method(len(uncovered))))
    positions, judgements = zip(*parts, strict=True)
    return Judgement.concatenated(judgements)[np.concatenate(positions).argsort()]
