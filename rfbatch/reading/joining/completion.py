"""Gives empty cells their defaults, and reports those that have none or that contradict others."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.arrays import Ints, Objects
from rfbatch.common.findings import Finding
from rfbatch.common.wording import listed, plain, quoted
from rfbatch.reading.joining.antennas import NO_ROW
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import FAR_FROM_CM

_POWERS = (*schema.CONDUCTED_POWERS, *schema.RADIATED_POWERS)


def _report_unnamed_radios(inputs: Inputs) -> None:
    for table in (inputs.tables[schema.RADIOS], inputs.tables[schema.CHANNELS]):
        for row in table.rows[~table[schema.RADIO].filled[table.rows]].tolist():
            message = (
                "Radio is empty, and no row above it in this product names one. Name the radio, or delete the row."
            )
            table.remark("missing-value", message, table.place(schema.RADIO, row), [row])


def _report_empty_products(inputs: Inputs) -> list[Finding]:
    channels = inputs.tables[schema.CHANNELS]
    spoken_for = {
        owner for table in (inputs.tables[schema.RADIOS], channels) for owners in set(table.owners) for owner in owners
    }
    message = "The product has no row on the Channels sheet. Add its channels, or delete the product."
    return [
        Finding("no-channel", message, product.place, product.name)
        for index, product in enumerate(inputs.products)
        if product.listed and index not in spoken_for
    ]


def _require_frequency_and_power(reporter: Reporter) -> None:
    filled, channels = reporter.inputs.filled, reporter.inputs.tables[schema.CHANNELS]
    message = "Frequency is empty. Type it: a number never continues from the row above."
    reporter.report("missing-value", ~filled[schema.FREQUENCY], schema.FREQUENCY, message, reporter.per_channel)
    no_power = ~np.logical_or.reduce([filled[column] for column in _POWERS])
    if no_power.any():
        usual = max(_POWERS, key=lambda column: (channels[column].filled.sum(), (channels[column].source >= 0).any()))
        advice = f"The row gives no power. Fill in {listed((column.name for column in _POWERS), 'or')}."
        reporter.report("missing-value", no_power, usual, advice, reporter.per_channel)


def _complete_distance(reporter: Reporter) -> None:
    rows, products = reporter.rows, reporter.inputs.products
    empty = ~reporter.inputs.filled[schema.DISTANCE]
    typed = rows["portable"] | rows["mobile"] | rows["fixed"]
    bad_type = np.array([schema.DEVICE_TYPE in product.bad_settings for product in products])[rows["product"]]
    rows["distance_assumed"] = empty & typed
    default = np.where(rows["portable"], schema.PORTABLE_DISTANCE_CM, FAR_FROM_CM)
    rows["distance_cm"] = distance_cm = np.where(empty & typed, default, rows["distance_cm"])
    message = "Distance and Device type are both empty. Give the least distance to a person, or the device type."
    reporter.report("missing-value", empty & ~typed & ~bad_type, schema.DISTANCE, message, [])
    reporter.report(
        "conflict",
        rows["mobile"] & (distance_cm < FAR_FROM_CM),
        schema.DISTANCE,
        lambda i: (
            f"A Mobile device is used from 20 cm, but Distance is {plain(distance_cm[i])} cm. "
            "Correct the distance, or set Device type to Portable."
        ),
        [distance_cm],
    )


def _check_measured_distances(reporter: Reporter) -> None:
    """A measured SAR or density says nothing of a shorter distance than its own."""
    rows, inputs = reporter.rows, reporter.inputs
    radios, channels = inputs.tables[schema.RADIOS], inputs.tables[schema.CHANNELS]
    for column in filter(radios.has, (schema.SAR_1G, schema.SAR_10G, schema.MEASURED_DENSITY)):
        radio_row, distance_cm = rows["radio_row"], rows["distance_cm"]
        served = (
            (radio_row != NO_ROW) & radios[column].filled[radio_row] & ~channels[column].filled[rows["channel_row"]]
        )
        stated_cm, farthest_cm = radios[schema.DISTANCE].values, np.zeros(len(radios.layout.rows))
        np.fmax.at(farthest_cm, radio_row[served], distance_cm[served])
        for code, closer, said in (
            ("conflict", distance_cm < stated_cm[radio_row], "was measured at a greater Distance than a channel uses"),
            (
                "measured-at-other-distance",
                (distance_cm < farthest_cm[radio_row]) & np.isnan(stated_cm[radio_row]),
                "serves several distances, and holds only if it was measured at the shortest",
            ),
        ):
            message = f"This {column.name} {said}. Give each distance its own figure, with that Distance beside it."
            reporter.report(code, served & closer, column, message, [radio_row])


def _list_lengths(parts: Objects) -> Ints:
    """0 where the cell is no list."""
    lengths = np.zeros(len(parts), dtype=int)
    for index in np.flatnonzero(parts.astype(bool)):
        lengths[index] = len(parts[index])
    return lengths


def _complete_chains(reporter: Reporter) -> None:
    rows, filled = reporter.rows, reporter.inputs.filled
    lengths = {
        column: _list_lengths(rows[f"{column.key}_chains"]) for column in (schema.GAIN, *schema.CONDUCTED_POWERS)
    }
    longest = np.maximum.reduce([*lengths.values()])
    rows["chains"] = chains = np.where(np.isnan(rows["chains"]), np.maximum(longest, 1), rows["chains"])
    if (chains == 1).all() and not longest.any():
        return
    for column, length in lengths.items():

        def message(i: int, column: schema.Column = column) -> str:
            return (
                f"{column.name} lists {lengths[column][i]} figures, but there are {chains[i]:.0f} chains by Chains or "
                "by another list. Give one figure for each chain, or one for all."
            )

        reporter.report("conflict", (length > 0) & (length != chains), column, message, reporter.per_radio)
    one_figure = np.logical_or.reduce([filled[column] & (lengths[column] == 0) for column in schema.CONDUCTED_POWERS])
    reporter.report(
        "missing-value",
        (chains > 1) & one_figure & ~filled[schema.POWER_BASIS],
        schema.POWER_BASIS,
        lambda i: (
            f"{quoted(rows['radio'][i])} has {chains[i]:.0f} chains, so its power may be their total or that of "
            "each. Set Power basis to Total or Per chain."
        ),
        reporter.per_radio,
    )


def _require_named_antenna(reporter: Reporter) -> None:
    rows, inputs = reporter.rows, reporter.inputs
    radios, channels = inputs.tables[schema.RADIOS], inputs.tables[schema.CHANNELS]
    if not len(radios.rows):
        return
    # A figure on the antenna's own Radios row needs no name.
    shared = [
        inputs.filled[column]
        & (channels[column].filled[rows["channel_row"]] | ~radios[column].filled[rows["radio_row"]])
        for column in schema.RADIATED_POWERS
    ]
    unnamed = ~channels[schema.ANTENNA].filled[rows["channel_row"]]
    reporter.report(
        "missing-value",
        np.logical_or.reduce(shared) & unnamed & (rows["antenna_count"] > 1),
        schema.ANTENNA,
        "A radiated figure was measured with one antenna, and this radio has several. Name it under Antenna.",
        reporter.per_channel,
    )


def _check_methods(reporter: Reporter, rules_overridden: bool) -> None:
    """A forced method must belong to a rule set of some product that shares its cell."""
    rows, inputs = reporter.rows, reporter.inputs
    if not inputs.filled[schema.METHOD].any():
        return
    codes, distinct = pd.factorize(rows["method"])
    forced = np.flatnonzero(codes >= 0)
    firsts = forced[np.unique(np.stack([rows["radio_code"][forced], codes[forced]]), axis=1, return_index=True)[1]]
    unused, used = [], set()
    for first in firsts.tolist():
        product, ids = inputs.products[rows["product"][first]], distinct[codes[first]]
        place = inputs.place(schema.METHOD, rows, first)
        for rules in product.rules:
            own = [id for id in ids if id in RULE_SETS[rules].method_ids]
            used |= {(place, id) for id in own}
            if len(own) > 1:
                message = (
                    f"Method names {listed(own)}, which all belong to {rules}. Keep at most one for each rule set."
                )
                reporter.findings.append(Finding("conflict", message, place, product.name))
        usable = {id for rules in product.rules for id in RULE_SETS[rules].method_ids}
        unused += [(product, place, id) for id in ids if id not in usable and product.rules]
    for product, place, id in dict.fromkeys(unused):
        said = f"{id} is no method of {listed(product.rules, 'or')}"
        if rules_overridden or (place, id) in used:
            finding = Finding("method-not-used", f"{said}, so the method was chosen by the rules.", place, product.name)
        else:
            owners = listed((rules for rules, rule_set in RULE_SETS.items() if id in rule_set.method_ids), "or")
            finding = Finding("conflict", f"{said}. Clear Method, or add {owners} to Rules.", place, product.name)
        reporter.findings.append(finding)


def complete(inputs: Inputs, rules_overridden: bool) -> list[Finding]:
    _report_unnamed_radios(inputs)
    reporter = Reporter(inputs, inputs.rows)
    _require_frequency_and_power(reporter)
    _complete_distance(reporter)
    _check_measured_distances(reporter)
    _complete_chains(reporter)
    _require_named_antenna(reporter)
    _check_methods(reporter, rules_overridden)
    rows = inputs.rows
    rows["measured_at_assumed"] = inputs.filled[schema.FIELD_STRENGTH] & ~inputs.filled[schema.MEASURED_AT]
    rows["measured_at_m"] = np.where(rows["measured_at_assumed"], schema.MEASURED_AT_M, rows["measured_at_m"])
    for column, default in ((schema.DUTY, 100.0), (schema.CABLE_LOSS, 0.0)):
        rows[f"{column.key}_assumed"] = ~inputs.filled[column]
        rows[column.key] = np.where(inputs.filled[column], rows[column.key], default)
    return _report_empty_products(inputs) + reporter.findings
