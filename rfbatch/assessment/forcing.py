"""A row or sum that needs an evaluation may pass by another method of its rule set, which Method can force."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch.assessment.advice import product_advice
from rfbatch.assessment.evaluations import evaluate_products
from rfbatch.assessment.results import CombinationResult, Evaluation
from rfbatch.assessment.standalone import Rows, rows_under
from rfbatch.common.arrays import Bools, objects
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import listed, ratio_text, span_text
from rfbatch.reading.joining.channels import Channels, codes_of
from rfbatch.reading.joining.products import Product
from rfbatch.rules import METHOD_NAMES
from rfbatch.rules.rule_set import RuleSet

_Advice = dict[int | CombinationResult, str]  # for a row or a sum


def _open_sums(evaluation: Evaluation) -> list[CombinationResult]:
    return [each for each in evaluation.combinations if each.verdict is Verdict.EVALUATE and not each.passes_together]


def _forced(rule_set: RuleSet, rows: Rows, id: str, where: Bools) -> Rows:
    channels = replace(rows.channels, forced_methods=np.where(where, objects([(id,)]), rows.channels.forced_methods))
    return rows_under(rule_set, channels, rows.input_row, rows.rules_position)


def _forced_radios(channels: Channels, is_forced: Bools) -> dict[int, str]:
    """Name for each forced row its radio and, if the method does not suit all of the radio, where to type it."""
    names: dict[int, str] = {}
    is_concerned = np.isin(channels.radio_code, channels.radio_code[is_forced])
    for own in channels.groups(is_concerned, channels.radio_code, channels.position_code):
        forced, where = own[is_forced[own]], ""
        if len(forced) and (position := channels.position[own[0]]):
            band = span_text(channels.low_mhz[forced].min(), channels.high_mhz[forced].max())
            where = f" (in a column on Positions, at {position}{f' with the Band {band}' * (len(forced) < len(own))})"
        elif len(forced) < len(own):
            where = f" (only on Channels, row {listed(map(str, np.unique(channels.channel_row[forced])), most=6)})"
        names |= dict.fromkeys(forced.tolist(), channels.radio[own[0]] + where)
    return names


def _advice(id: str, radios: Iterable[str | None], ratio: float) -> str:
    names = listed(dict.fromkeys(filter(None, radios)))
    return (
        f"To pass, type {id} under Method for {names}. This method ({METHOD_NAMES[id]}) is valid here, and gives an "
        f"exposure ratio of {ratio_text(ratio)}."
    )


def _by_other_methods(
    rule_set: RuleSet, evaluations: list[Evaluation], all_rows: Rows, products: list[Product]
) -> Iterator[tuple[int | CombinationResult, str]]:
    """Yield the advice for each row and sum that a forced method passes. It must serve every use of its row."""
    index = np.concatenate([each.rows for each in evaluations])
    is_open = all_rows.verdict == Verdict.EVALUATE
    for term in (term for each in evaluations for combination in _open_sums(each) for term in combination.terms):
        is_open[term.radio.own] = True
    rows, is_open = all_rows[index], is_open[index]
    names = objects([products[each].name for each in rows.channels.product])
    typed_rows = codes_of(names, rows.channels.channel_row, rows.channels.position_code)

    def in_any(where: Bools) -> Bools:
        return pd.Series(where).groupby(typed_rows).transform("any").to_numpy()

    passes, terms = rows.verdict == Verdict.PASS, np.nan_to_num(rows.sum_term.value, nan=np.inf)
    if not (may_change := in_any(is_open) & ~in_any(rows.traits.measured)).any():
        return
    for id in dict.fromkeys(method.id for method in rule_set.calculated):
        trial = _forced(rule_set, rows, id, may_change)
        holds = trial.verdict == Verdict.PASS
        is_forced = may_change & in_any(holds & (~passes | (trial.sum_term.value < terms))) & ~in_any(passes & ~holds)
        radios = _forced_radios(rows.channels, is_forced)
        for row in np.flatnonzero(is_forced & holds & ~passes):
            yield int(index[row]), _advice(id, [radios[int(row)]], trial.ratio[row])
        if is_forced.any() and any(map(_open_sums, evaluations)):
            results = evaluate_products(products, _forced(rule_set, rows, id, is_forced)).values()
            for before, after in zip(evaluations, (each for own in results for each in own), strict=True):
                for old, new in zip(before.combinations, after.combinations, strict=True):
                    if old in _open_sums(before) and new.verdict is Verdict.PASS:
                        yield old, _advice(id, (radios.get(i) for term in new.terms for i in term.radio.rows), new.sum)


def with_methods_advised(
    evaluations: list[Evaluation], rows: Rows, products: list[Product]
) -> tuple[list[Evaluation], dict[int, str]]:
    """Return the evaluations, with their advice replaced where a forced method passes, and that advice by row."""
    wanted = {(each.product.name, each.rule_set) for each in evaluations if each.verdict is Verdict.EVALUATE}
    advice = _Advice()
    for rule_set in filter(None, {rule_set for _, rule_set in wanted}):
        own = [each for each in evaluations if each.rule_set is rule_set and (each.product.name, rule_set) in wanted]
        advice |= reversed(list(_by_other_methods(rule_set, own, rows, products)))
    by_row = {key: text for key, text in advice.items() if isinstance(key, int)}

    def advised(evaluation: Evaluation) -> Evaluation:
        sums = {each: replace(each, advice=advice.get(each, each.advice)) for each in evaluation.combinations}
        worst = evaluation.worst_combination and sums[evaluation.worst_combination]
        evaluation = replace(evaluation, combinations=list(sums.values()), worst_combination=worst)
        return replace(evaluation, advice=product_advice(evaluation, rows, by_row))

    return [advised(each) if advice and each.verdict is Verdict.EVALUATE else each for each in evaluations], by_row
