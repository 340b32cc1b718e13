"""Each product's verdict under each of its rule sets, and what that verdict rests on."""

import math
from itertools import groupby

import numpy as np

from rfbatch import schema
from rfbatch.assessment import power
from rfbatch.assessment.advice import combination_advice, combination_grounds, product_advice
from rfbatch.assessment.results import Evaluation, RadioResult
from rfbatch.assessment.sums import combine, radio_results
from rfbatch.common.arrays import Columns, first_highest, highest, run_starts
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS
from rfbatch.rules.provisions import Scope
from rfbatch.rules.rule_set import RuleSet

_ASSUMPTIONS = {
    "distance_assumed": "Distance: the default for the device type",
    "duty_percent_assumed": "Duty cycle 100 %",
    "cable_loss_db_assumed": "No cable loss",
    "gain_assumed": "0 dBi for a radiated figure without a gain",
    "measured_at_assumed": f"Field strength measured at {schema.MEASURED_AT_M:g} m",
}


def _drop_unused_provisions(rows: Columns, rule_set: RuleSet, evaluation: Evaluation) -> None:
    """A provision on sums counts only for a radio that is in such a sum."""
    scopes = {radio: {Scope.ROW} for radio in evaluation.radios}
    for combination in evaluation.combinations:
        with_density = any("some_density" in term.radio.traits for term in combination.terms)
        for term in combination.terms:
            scopes[term.radio] |= {Scope.SUM, Scope.SUM_WITH_DENSITY} if with_density else {Scope.SUM}
    for radio, own in scopes.items():
        kept = sum(bit for provision, bit in rule_set.provision_bits.items() if provision.scope in own)
        for name in ("provisions", "unverified"):
            rows[name][radio.rows.start : radio.rows.stop] &= kept


def _add_grounds(evaluation: Evaluation, rows: Columns, rule_set: RuleSet) -> None:
    own = slice(evaluation.rows.start, evaluation.rows.stop)
    used = {
        *rows["method"][own].tolist(),
        *rows["sum_term_method"][own].tolist(),
        *rows["poor_antenna_method"][own].tolist(),
    }
    evaluation.methods = [method for method in rule_set.methods if method in used]
    bits = int(np.bitwise_or.reduce(rows["provisions"][own]))
    combinations = evaluation.combinations
    further = (
        (power.CHAINS, rows["chains"][own].max() > 1),
        (power.POOR_ANTENNA, rows["poor_antenna"][own].any()),
        (rule_set.sum_provision, bool(combinations)),
        (rule_set.general_terms, any(c.term_key == "general_term" for c in combinations)),
        (
            rule_set.low_power_route and rule_set.low_power_route.provision,
            any(c.low_power_passes and not c.sum_passes for c in combinations),
        ),
    )
    evaluation.provisions = [provision for provision, bit in rule_set.provision_bits.items() if bits & bit]
    evaluation.provisions += [provision for provision, applies in further if provision and applies]

    evaluation.assumptions = [
        f"{column.name}: {column.when_empty}"
        for column in (schema.DEVICE_TYPE, schema.POPULATION, schema.BODY_PART)
        if column not in evaluation.product.settings
    ]
    for key, text in _ASSUMPTIONS.items():
        if (assumed := rows[key][own]).any():
            radios = (
                "" if assumed.all() else f" on rows of {listed(dict.fromkeys(rows['radio'][own][assumed].tolist()))}"
            )
            evaluation.assumptions.append(text + radios)


def _evaluate(
    product: Product, rows: Columns, radios: list[RadioResult], worst_row: int, manual_cm: float
) -> Evaluation:
    rule_set = RULE_SETS[rows["rules"][worst_row]]
    by_name = {radio.name: radio for radio in radios}
    combinations = [
        combine(rows, rule_set, source, [by_name[name] for name in source.radios], product.spacing_cm)
        for source in product.combinations
    ]
    for combination in combinations:
        combination.advice = combination_advice(combination, rule_set)
        combination.grounds = combination_grounds(combination, rule_set, product.spacing_cm)
    worst_ratio = float(rows["ratio"][worst_row])
    evaluation = Evaluation(
        product,
        rule_set,
        verdict=max([radio.verdict for radio in radios] + [combination.verdict for combination in combinations]),
        rows=range(radios[0].rows.start, radios[-1].rows.stop),
        radios=radios,
        combinations=combinations,
        worst_row=None if math.isnan(worst_ratio) else worst_row,
        worst_ratio=worst_ratio,
        worst_combination=max((c for c in combinations if not math.isnan(c.sum)), key=lambda c: c.sum, default=None),
        min_distance_cm=highest([manual_cm, *(combination.manual_cm for combination in combinations)]),
    )
    if evaluation.verdict is not Verdict.PASS:
        evaluation.advice = product_advice(evaluation, rows)
    _drop_unused_provisions(rows, rule_set, evaluation)
    _add_grounds(evaluation, rows, rule_set)
    return evaluation


def evaluate_products(products: list[Product], rows: Columns) -> dict[Product, list[Evaluation]]:
    starts = run_starts(rows["product"], rows["rules_position"])
    worst_rows = first_highest(np.nan_to_num(rows["ratio"], nan=-1.0), starts).tolist()
    manual_cm = np.maximum.reduceat(rows["manual_cm"], starts).tolist()
    runs = groupby(
        radio_results(rows), lambda radio: (rows["product"][radio.worst_row], rows["rules"][radio.worst_row])
    )
    evaluations: dict[Product, list[Evaluation]] = {}
    for ((owner, _), radios), worst_row, distance_cm in zip(runs, worst_rows, manual_cm, strict=False):
        evaluations.setdefault(products[owner], []).append(
            _evaluate(products[owner], rows, list(radios), worst_row, distance_cm)
        )
    return evaluations
