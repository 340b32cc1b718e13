"""The figures and verdict of each trial under its method."""

from dataclasses import replace

import numpy as np

from rfbatch.arrays import Columns, Ints
from rfbatch.assessment.trials import Trials, by_method
from rfbatch.rules.bars import NEAR_FIELD
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.rule_set import RuleSet
from rfbatch.verdicts import Verdict

TERMS = ("sum_term", "general_term", "cautious_term")
# A range has one of these traits if any of its frequencies has it; of the next, only if all have.
ANY_TRAITS = (
    "exemption",
    "fixed_term",
    "some_density",
    "barred",
    "cautious",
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

        provisions, unverified, barred = np.zeros(len(own), np.int64), np.zeros(len(own), np.int64), np.isnan(ratio)
        for provision in method.provisions:
            bits = rule_set.provision_bits[provision] * (provision.applies(own) if provision.applies else 1)
            provisions |= bits
            unverified |= bits * (provision.warns(own) if provision.warns else 1)
        for bar in rule_set.bars_of(method):
            blocks = bar.blocks(own)
            barred |= blocks
            provisions |= rule_set.provision_bits[bar.provision] * blocks

        over = Verdict.EVALUATE if method.exemption else Verdict.FAIL
        verdict = np.where(method.passes(own, ratio), np.where(barred, Verdict.EVALUATE, Verdict.PASS), over)
        figures = {
            "value": np.where(np.isnan(ratio), np.nan, method.value(own)),
            "limit": method.limit(own),
            "ratio": ratio,
            "verdict": np.where(np.isnan(ratio), Verdict.EVALUATE, verdict),
            "sum_term": term,
            "general_term": method.ratio(general) if uses_general else term,
            "cautious_term": method.cautious_term(own, term),
            "cautious": ~own.near & method.cautious_when_far,
            "near_field": own.inside_near_field & (NEAR_FIELD in method.bars),
            "raised": own.distance_cm < method.floor_cm,
            "exemption": method.exemption,
            "some_density": method.density_term,
            "fixed_term": method.fixed_term,
            "density_term": method.density_term,
            "far_field_term": method.far_field_term,
            "has_method": ~np.isnan(ratio),
            "barred": barred,
            "provisions": provisions,
            "unverified": unverified,
        }
        for name, values in figures.items():
            out[name][these] = values
    for name in TERMS:
        out[name][np.isinf(out[name])] = np.nan
    return out


def judge(trials: Trials) -> Columns:
    method, doubted_method = trials.select()
    out = _judge(trials.rule_set, trials.rows, method)
    out |= {"method": method, "doubted_method": doubted_method, "doubted_passes": out["verdict"] == Verdict.PASS}
    if trials.doubted.any():
        doubted = _judge(trials.rule_set, trials.doubted_rows, doubted_method)
        out["doubted_passes"] = doubted["verdict"] == Verdict.PASS
        out["verdict"] = np.maximum(out["verdict"], np.minimum(doubted["verdict"], Verdict.EVALUATE))
        out["cautious_term"] = doubted["cautious_term"]
        out["cautious"] |= trials.doubted
        for name in ("provisions", "unverified"):
            out[name] |= doubted[name]
    return out
