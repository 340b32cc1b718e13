"""One result row per product, rule set, channel and antenna."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.headroom import add_headroom, needs_of_rows
from rfbatch.assessment.judging import ALL_TRAITS, ANY_TRAITS, TERMS, judge
from rfbatch.assessment.sweep import Sweep, across_ranges, by_method
from rfbatch.common.arrays import (
    Bools,
    Columns,
    Floats,
    Ints,
    Objects,
    concatenate,
    first_highest,
    objects,
    run_starts,
    spread,
    take,
)
from rfbatch.common.findings import Finding
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.reading.joining.products import Product
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import Exposure
from rfbatch.rules.rule_set import RuleSet

EXTRA_KEYS = tuple(
    dict.fromkeys(
        extra.key for rule_set in RULE_SETS.values() for method in rule_set.methods for extra in method.extras
    )
)


def _rule_sets(products: list[Product], rows: Columns) -> Iterator[tuple[RuleSet, Ints, Ints]]:
    """Each rule set in use, the rows under it, and its place among their product's rule sets."""
    for id, rule_set in RULE_SETS.items():
        position = np.array([p.rules.index(id) if id in p.rules else -1 for p in products])[rows["product"]]
        if len(index := np.flatnonzero(position >= 0)):
            yield rule_set, index, position[index]


def _forced_ids(rule_set: RuleSet, cells: Objects) -> Objects:
    codes, distinct = pd.factorize(cells)
    own = [next((id for id in ids if id in rule_set.method_ids), "") for ids in distinct.tolist()]
    return objects([*own, ""])[codes]


def report_missing_figures(inputs: Inputs) -> list[Finding]:
    """Errors for the empty cells that only the choice of method shows to be needed."""
    rows, filled, reporter = inputs.rows, inputs.filled, Reporter(inputs, inputs.rows)
    no_gain = (
        ~filled[schema.GAIN] & ~filled[schema.EIRP] & ~filled[schema.FIELD_STRENGTH] & ~np.isnan(rows["distance_cm"])
    )
    if filled[schema.GAIN].all() and not filled[schema.METHOD].any():
        return []
    needs_gain = np.zeros(len(no_gain), dtype=bool)
    lacking = {column: needs_gain.copy() for column in (schema.SAR_1G, schema.MEASURED_DENSITY)}
    for rule_set, index, _ in _rule_sets(inputs.products, rows):
        forced = _forced_ids(rule_set, rows["method"][index])
        # With next to no EIRP a method that needs the gain is chosen wherever one applies.
        exposure = replace(
            Exposure.of(rows).take(index), power_mw=np.ones(len(index)), eirp_mw=np.full(len(index), 1e-9)
        )
        for end in ("low_mhz", "high_mhz"):
            at_end = replace(exposure, frequency_mhz=rows[end][index])
            for method, these, own in by_method(rule_set, at_end, rule_set.select(at_end, forced)):
                needs_gain[index[these]] |= method.needs_gain(own)
        for column, measured in zip(lacking, (rule_set.measured_sar, rule_set.measured_density), strict=True):
            lacking[column][index] |= (
                (forced == measured.id) & np.isnan(measured.value(exposure)) & ~filled[column][index]
            )

    reporter.report(
        "missing-value",
        no_gain & needs_gain,
        schema.GAIN,
        lambda i: f"{quoted(rows['radio'][i])} has no Antenna gain (dBi), which its method needs. Type the peak gain.",
        [rows["radio_code"], rows["radio_row"]],
    )
    # At 0 dBi the room between the measured and the declared power would be lost from the EIRP.
    implied_dbi = rows["from_radiated_dbm"] - rows["measured_dbm"]
    reporter.report(
        "missing-value",
        rows["gain_assumed"] & ~filled[schema.GAIN] & (implied_dbi > 0) & (rows["declared_dbm"] > rows["measured_dbm"]),
        schema.GAIN,
        lambda i: (
            f"{quoted(rows['radio'][i])} has no Antenna gain (dBi), and its conducted and radiated figures imply "
            f"{implied_dbi[i]:.2f} dBi, so 0 dBi would understate it. Type the peak gain."
        ),
        reporter.per_radio,
        worst=implied_dbi,
    )
    for column, where in lacking.items():
        message = f"Method asks for a measured figure, and {column.heading} is empty. Type the figure, or clear Method."
        reporter.report("missing-value", where, column, message, reporter.per_radio)
    return reporter.findings


def worst_in_runs(verdict: Ints, ratio: Floats, starts: Ints) -> Ints:
    """In each run, the first row with the worst verdict and then the highest ratio."""
    worst: Bools = verdict == spread(np.maximum.reduceat(verdict, starts), starts, len(verdict))
    return first_highest(np.where(worst, np.nan_to_num(ratio, nan=0.0), -1.0), starts)


def highest_terms(term: Floats, starts: Ints) -> Ints:
    """In each run, the first row without a term or else with the highest."""
    return first_highest(np.where(np.isnan(term), np.inf, term), starts)


def _under(rule_set: RuleSet, rows: Columns) -> Columns:
    count = len(rows["product"])
    forced = _forced_ids(rule_set, rows["method"])
    base = Sweep(rule_set, Exposure.of(rows), forced, rows["poor_antenna_mw"], rows["poor_antenna"], np.arange(count))
    sweep = across_ranges(base, rows["low_mhz"], rows["high_mhz"])
    judged, starts = judge(sweep), run_starts(sweep.owner)
    shown = worst_in_runs(judged["verdict"], judged["ratio"], starts)
    methods, frequency_mhz = objects([*rule_set.methods, None]), sweep.rows.frequency_mhz

    out = take(judged, shown)
    selected = out["method"]
    out |= needs_of_rows(sweep, judged, selected, starts)
    out |= {name: np.bitwise_or.reduceat(judged[name], starts) for name in ANY_TRAITS}
    out |= {name: np.logical_and.reduceat(judged[name], starts) for name in ALL_TRAITS}
    # Such a row cannot pass however the figures at its shown frequency are edited.
    out["restricted_elsewhere"] = ~out["has_method"] | (out["restricted"] & ~judged["restricted"][shown])
    for name in TERMS:
        highest = highest_terms(judged[name], starts)
        out[name], out[f"{name}_mhz"] = judged[name][highest], frequency_mhz[highest]
        out[f"{name}_method"] = methods[
            judged["poor_antenna_method" if name == "worst_case_term" else "method"][highest]
        ]
    out |= {key: np.full(count, np.nan) for key in EXTRA_KEYS}
    for method, these, own in by_method(rule_set, sweep.rows.take(shown), selected):
        for extra in method.extras:
            out[extra.key][these] = extra.of(own)

    out["frequency_mhz"], out["forced"] = frequency_mhz[shown], forced != ""
    out["method"], out["poor_antenna_method"] = methods[selected], methods[out["poor_antenna_method"]]
    out["method_id"] = np.where(out["forced"], forced, objects([m and m.id for m in methods])[selected])
    out["unit"] = objects([m and m.quantity.unit for m in methods])[selected]
    out["depends_on_distance"] = np.array([bool(m and m.depends_on_distance) for m in methods])[selected]
    out["rules"] = np.full(count, rule_set.id, dtype=object)
    return out


def standalone_rows(products: list[Product], rows: Columns) -> Columns:
    """Sorted by product, rule set and radio, and then as in the input."""
    parts = []
    for rule_set, index, position in _rule_sets(products, rows):
        own = rows if len(index) == len(rows["product"]) else take(rows, index)
        parts.append(own | _under(rule_set, own) | {"rules_position": position, "input_row": index})
    results = parts[0] if len(parts) == 1 else concatenate(parts)
    del parts
    order = np.lexsort((results["radio_code"], results["rules_position"], results["product"]))
    for name in results:
        results[name] = results[name][order]
    add_headroom(results)
    return results
