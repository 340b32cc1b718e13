"""The figures and verdict of each point under its method."""

from dataclasses import replace

import numpy as np

from rfbatch.assessment.sweep import Sweep, by_method
from rfbatch.common.arrays import Columns, Ints
from rfbatch.common.verdicts import Verdict
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.restrictions import NEAR_FIELD
from rfbatch.rules.rule_set import RuleSet

TERMS = ("sum_term", "general_term", "worst_case_term")
# A range has one of these traits if any of its frequencies has it; of the next, only if all have.
ANY_TRAITS = (
    "exemption",
    "fixed_term",
    "some_density",
    "restricted",
    "worst_case",
    "near_field",
    "raised",
    "provisions",
    "unverified",
)
ALL_TRAITS = ("density_term", "far_field_term", "has_method")


def _judge(rule_set: RuleSet, rows: Exposure, selected: Ints) -> Columns:
    """A row without a method keeps NaN for every figure, and is EVALUATE."""
    count = len(rows)
    out: Columns = {name: np.full(count, np.nan) for name in ("value", "limit", "ratio", *TERMS)}
    out |= {name: np.zeros(count, dtype=bool) for name in (*ANY_TRAITS, *ALL_TRAITS)}
    out |= {name: np.zeros(count, dtype=np.int64) for name in ("provisions", "unverified")}
    out["verdict"] = np.full(count, Verdict.EVALUATE.value)
    for method, these, own in by_method(rule_set, rows, selected):
        ratio = method.ratio(own)
        ratio = np.where(np.isfinite(ratio), ratio, np.nan)
        term = method.term(own, ratio)
        general = replace(own, occupational=np.zeros(len(own), dtype=bool))
        uses_general = rule_set.general_terms and not method.exemption and own.occupational.any()

        provisions, unverified, restricted = np.zeros(len(own), np.int64), np.zeros(len(own), np.int64), np.isnan(ratio)
        for provision in method.provisions:
            bits = rule_set.provision_bits[provision] * (provision.applies(own) if provision.applies else 1)
            provisions |= bits
            unverified |= bits * (provision.warns(own) if provision.warns else 1)
        for restriction in rule_set.restrictions_of(method):
            blocks = restriction.blocks(own)
            restricted |= blocks
            provisions |= rule_set.provision_bits[restriction.provision] * blocks

        over = Verdict.EVALUATE if method.exemption else Verdict.FAIL
        verdict = np.where(method.passes(own, ratio), np.where(restricted, Verdict.EVALUATE, Verdict.PASS), over)
        figures = {
            "value": np.where(np.isnan(ratio), np.nan, method.value(own)),
            "limit": method.limit(own),
            "ratio": ratio,
            "verdict": np.where(np.isnan(ratio), Verdict.EVALUATE, verdict),
            "sum_term": term,
            "general_term": method.ratio(general) if uses_general else term,
            "worst_case_term": method.worst_case_term(own, term),
            "worst_case": ~own.near & method.worst_case_when_far,
            "near_field": own.inside_near_field & (NEAR_FIELD in method.restrictions),
            "raised": own.distance_cm < method.floor_cm,
            "exemption": method.exemption,
            "some_density": method.density_term,
            "fixed_term": method.fixed_term,
            "density_term": method.density_term,
            "far_field_term": method.far_field_term,
            "has_method": ~np.isnan(ratio),
            "restricted": restricted,
            "provisions": provisions,
            "unverified": unverified,
        }
        for name, values in figures.items():
            out[name][these] = values
    for name in TERMS:
        out[name][np.isinf(out[name])] = np.nan
    return out


def judge(sweep: Sweep) -> Columns:
    method, poor_antenna_method = sweep.select()
    out = _judge(sweep.rule_set, sweep.rows, method)
    out |= {
        "method": method,
        "poor_antenna_method": poor_antenna_method,
        "poor_antenna_passes": out["verdict"] == Verdict.PASS,
    }
    if sweep.poor_antenna.any():
        poor_antenna = _judge(sweep.rule_set, sweep.poor_antenna_rows, poor_antenna_method)
        out["poor_antenna_passes"] = poor_antenna["verdict"] == Verdict.PASS
        out["verdict"] = np.maximum(out["verdict"], np.minimum(poor_antenna["verdict"], Verdict.EVALUATE))
        out["worst_case_term"] = poor_antenna["worst_case_term"]
        out["worst_case"] |= sweep.poor_antenna
        for name in ("provisions", "unverified"):
            out[name] |= poor_antenna[name]
    return out
