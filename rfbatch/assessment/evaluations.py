"""Each product's verdict under each of its rule sets, and what that verdict rests on."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from rfbatch import schema
from rfbatch.assessment import powers
from rfbatch.assessment.advice import combination_advice, combination_grounds, product_advice
from rfbatch.assessment.results import CombinationResult, Evaluation, RadioResult
from rfbatch.assessment.standalone import Rows, standalone_rows
from rfbatch.assessment.sums import combine, radio_results
from rfbatch.common.arrays import Bools, Ints, first_highest, highest, run_starts, spread
from rfbatch.common.wording import listed
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import within
from rfbatch.rules.fcc import splsr
from rfbatch.rules.provisions import Provision, Scope, Standing
from rfbatch.rules.rule_set import RuleSet


def _assumptions(product: Product, rows: Rows, own: slice) -> list[str]:
    channels, uses = rows.channels, (schema.DEVICE_TYPE, schema.POPULATION, schema.BODY_PART)
    assumptions = [f"{column.name}: {column.when_empty}" for column in uses if column not in product.settings]
    has_power = ~np.isnan(rows.powers.tune_up_dbm[own])
    for assumed, text in (
        (channels.distance_assumed[own], "Distance: the default for the device type"),
        (channels.duty_assumed[own] & has_power, "Duty cycle 100 %"),
        (channels.cable_loss_assumed[own] & has_power, "No cable loss"),
        (rows.powers.gain_assumed[own], "Antenna gain 0 dBi for a radiated value without a gain"),
        (channels.measured_at_assumed[own], f"Field strength measured at {schema.MEASURED_AT_M:g} m"),
    ):
        if assumed.any():
            radios = listed(dict.fromkeys(channels.radio[own][assumed].tolist()))
            assumptions.append(text if assumed.all() else f"{text} on rows of {radios}")
    return assumptions


def _bits_in_scope(rule_set: RuleSet, radios: list[RadioResult], combinations: list[CombinationResult]) -> Ints:
    """Return the provisions that can count for each row. One on sums counts only for a radio in such a sum."""
    scopes = {radio: {Scope.ROW} for radio in radios}
    for combination in combinations:
        with_density = any(term.radio.some_density for term in combination.terms)
        for term in combination.terms:
            scopes[term.radio] |= {Scope.SUM, Scope.SUM_WITH_DENSITY} if with_density else {Scope.SUM}
    bits = [sum(bit for p, bit in rule_set.provision_bits.items() if p.scope in own) for own in scopes.values()]
    return np.repeat(bits, [len(radio.rows) for radio in radios])


def _further_provisions(evaluation: Evaluation, rows: Rows, rule_set: RuleSet, own: slice) -> list[Provision]:
    """Return the provisions that were applied to the powers and the sums, rather than by a row's method."""
    combinations, route = evaluation.combinations, rule_set.low_power_route
    chains = rows.channels.chains[own]
    candidates = (
        (powers.CHAINS, chains.max() > 1),
        (powers.CDD, "CDD" in powers.signals(chains, rows.channels.mimo[own])[chains > 1]),
        (powers.UNEQUAL_CHAINS, rows.powers.chain_shares_db[own].astype(bool).any()),
        (powers.SAR_SCALING, (rows.powers.sar_scale[own] > 1).any()),
        (powers.POOR_ANTENNA, (rows.powers.gain_assumed[own] & rows.channels.near[own]).any()),
        (rule_set.sum_provision, bool(combinations)),
        (rule_set.general_terms, any(each.at_general_limits for each in combinations)),
        (route and route.provision, any(each.low_power_passes and not each.sum_passes for each in combinations)),
        *((provision, any(each.splsr for each in combinations)) for provision in (rule_set.splsr, splsr.CHOICES)),
    )
    return [provision for provision, applies in candidates if provision and applies]


def _with_grounds(evaluation: Evaluation, rows: Rows, rule_set: RuleSet) -> Evaluation:
    """Return the evaluation with its advice, and with the methods, provisions and assumptions that it rests on."""
    own = slice(evaluation.rows.start, evaluation.rows.stop)
    used_methods = {*rows.method[own].tolist(), *rows.sum_term.method[own].tolist()}
    in_scope = _bits_in_scope(rule_set, evaluation.radios, evaluation.combinations)
    applied_bits = int(np.bitwise_or.reduce(rows.traits.provisions[own] & in_scope))
    applied = {provision: bit for provision, bit in rule_set.provision_bits.items() if applied_bits & bit}
    unverified = {
        provision: (own.start + np.flatnonzero(rows.traits.unverified[own] & in_scope & bit)).tolist()
        for provision, bit in applied.items()
        if provision.standing is Standing.UNVERIFIED
    }
    by_splsr = [term.row for each in evaluation.combinations if each.splsr_passes for term in each.terms]
    if by_splsr and rule_set.splsr and rule_set.splsr.standing is Standing.UNVERIFIED:
        unverified[rule_set.splsr] = by_splsr
    return replace(
        evaluation,
        advice=product_advice(evaluation, rows, {}),
        methods=[method for method in rule_set.methods if method in used_methods],
        provisions=[*applied, *_further_provisions(evaluation, rows, rule_set, own)],
        unverified=unverified,
        assumptions=_assumptions(evaluation.product, rows, own),
    )


def _evaluate(product: Product, rows: Rows, radios: list[RadioResult], worst_row: int, manual_cm: float) -> Evaluation:
    rule_set, by_name = RULE_SETS[rows.rules[worst_row]], {radio.name: radio for radio in radios}
    combinations = []
    for source in product.combinations:
        result = combine(rows, rule_set, source, [by_name[name] for name in source.radios], product.spacing_cm)
        advice = combination_advice(result, rule_set, rows)
        grounds = combination_grounds(result, rule_set, product.spacing_cm)
        combinations.append(replace(result, advice=advice, grounds=grounds))
    worst_ratio = float(rows.ratio[worst_row])
    evaluation = Evaluation(
        product,
        rule_set,
        computed_verdict=max(
            [radio.verdict for radio in radios] + [combination.verdict for combination in combinations]
        ),
        rows=range(radios[0].rows.start, radios[-1].rows.stop),
        position=rows.channels.position[worst_row],
        radios=radios,
        combinations=combinations,
        worst_row=None if math.isnan(worst_ratio) else worst_row,
        worst_ratio=worst_ratio,
        worst_combination=max((c for c in combinations if not math.isnan(c.sum)), key=lambda c: c.sum, default=None),
        min_distance_cm=highest([manual_cm, *(combination.manual_cm for combination in combinations)]),
    )
    return _with_grounds(evaluation, rows, rule_set)


def evaluate_products(products: list[Product], rows: Rows) -> dict[Product, list[Evaluation]]:
    """Return each product's evaluations, one for each of its rule sets and positions."""
    owners = rows.channels.product
    starts = run_starts(owners, rows.rules_position, rows.channels.position_code)
    worst_rows = first_highest(np.nan_to_num(rows.ratio, nan=-1.0), starts).tolist()
    needed_cm, channels = rows.headroom.manual_cm, rows.channels
    # Where the depth of an antenna makes up the distance that it needs, the person keeps only that of the use.
    is_met_by_depth = (needed_cm > channels.separation_cm) & within(needed_cm / channels.distance_cm)
    is_met_by_depth &= channels.separation_cm < channels.distance_cm
    manual_cm = np.maximum.reduceat(np.where(is_met_by_depth, channels.separation_cm, needed_cm), starts).tolist()
    run_of = spread(starts, starts, len(rows))
    runs = groupby(radio_results(rows), lambda radio: run_of[radio.worst_row])
    evaluations: dict[Product, list[Evaluation]] = defaultdict(list)
    for (start, radios), worst_row, distance_cm in zip(runs, worst_rows, manual_cm, strict=False):
        product = products[owners[start]]
        evaluations[product].append(_evaluate(product, rows, list(radios), worst_row, distance_cm))
    return dict(evaluations)


def evaluate(
    products: list[Product], channels: Channels, wanted: Bools
) -> tuple[Rows | None, dict[Product, list[Evaluation]]]:
    """Return the result rows of the wanted products, and their evaluations."""
    rows = standalone_rows(products, channels, wanted)
    return rows, evaluate_products(products, rows) if rows else {}
