"""These errors concern empty cells that only the choice of method shows to be needed."""

from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import Powers, exposure_of, powers_of
from rfbatch.assessment.standalone import forced_ids, rule_sets_in_use
from rfbatch.assessment.sweep import by_method
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Finding
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.schema import Column


def _what_methods_need(inputs: Inputs, powers: Powers) -> tuple[Bools, dict[Column, Bools]]:
    """Return the rows whose method needs a gain, and by column those that lack what their forced method measures."""
    channels, filled = inputs.channels, inputs.settings.filled
    needs_gain = np.zeros(len(channels), dtype=bool)
    lacking = {column: needs_gain.copy() for column in (schema.SAR_1G, schema.MEASURED_DENSITY, schema.MEASURED_H)}
    # With next to no EIRP a method that needs the gain is chosen wherever one applies.
    probe = replace(powers, power_mw=np.ones(len(channels)), eirp_mw=np.full(len(channels), 1e-9))
    for rule_set, index, _ in rule_sets_in_use(inputs.products, channels):
        forced = forced_ids(rule_set, channels)[index]
        for end_mhz in (channels.low_mhz, channels.high_mhz):
            at_end = exposure_of(channels, probe, end_mhz)[index]
            for method, these, own in by_method(rule_set, at_end, rule_set.select_usual(at_end, forced)):
                needs_gain[index[these]] |= method.needs_gain(own)
        for column, method, is_absent in (
            (schema.SAR_1G, rule_set.measured_sar, np.isnan(rule_set.measured_sar.value(at_end))),
            (schema.MEASURED_DENSITY, rule_set.measured_density, np.isnan(at_end.measured_mw_cm2)),
            (schema.MEASURED_H, rule_set.measured_fields.clauses[0], ~filled(schema.MEASURED_E)[index]),
        ):
            lacking[column][index] |= (forced == method.id) & is_absent & ~filled(column)[index]
    return needs_gain, lacking


def _report_forced_without_power(reporter: Reporter, has_only_fields: Bools) -> None:
    channels, needs_power = reporter.channels, np.zeros(len(has_only_fields), dtype=bool)
    for rule_set, index, _ in rule_sets_in_use(reporter.inputs.products, channels) if has_only_fields.any() else ():
        calculated = [method.id for method in rule_set.calculated]
        needs_power[index] |= np.isin(forced_ids(rule_set, channels)[index], calculated)
    message = "Method asks for a calculation, but the row has only measured fields. Type its power, or clear Method."
    for _, report in reporter.causes("missing-value", needs_power & has_only_fields, reporter.per_radio):
        report(schema.METHOD, message)


def report_missing_values(inputs: Inputs) -> list[Finding]:
    channels, filled, reporter = inputs.channels, inputs.settings.filled, Reporter(inputs, inputs.channels)
    if filled(schema.GAIN).all() and not channels.forced_methods.astype(bool).any():
        return []
    powers = powers_of(channels)
    needs_gain, lacking = _what_methods_need(inputs, powers)
    has_fields, has_power = (
        np.any([filled(c) for c in each], axis=0) for each in (schema.MEASURED_FIELDS, schema.POWERS)
    )
    _report_forced_without_power(reporter, has_fields & ~has_power)
    needs_gain &= has_power | ~has_fields
    no_gain = ~filled(schema.GAIN) & ~filled(schema.EIRP) & ~filled(schema.FIELD_STRENGTH)
    for i, report in reporter.causes(
        "missing-value", no_gain & needs_gain & ~np.isnan(channels.distance_cm), channels.radio_code, channels.radio_row
    ):
        report(
            schema.GAIN,
            f"{quoted(channels.radio[i])} has no Antenna gain (dBi), which its method needs. Type the peak gain.",
        )
    # At 0 dBi the room between the measured and the declared power would be lost from the EIRP.
    implied_dbi = powers.from_radiated_dbm - powers.measured_dbm
    for i, report in reporter.causes(
        "missing-value",
        powers.gain_assumed & ~filled(schema.GAIN) & (implied_dbi > 0) & (powers.declared_dbm > powers.measured_dbm),
        reporter.per_radio,
        worst=implied_dbi,
    ):
        report(
            schema.GAIN,
            f"{quoted(channels.radio[i])} has no Antenna gain (dBi), but its conducted and radiated values imply "
            f"{implied_dbi[i]:.2f} dBi. Assuming 0 dBi would underestimate the exposure. Type the peak gain.",
        )
    for column, where in lacking.items():
        message = f"Method asks for a measured value, but {column.heading} is empty. Type the value, or clear Method."
        for _, report in reporter.causes("missing-value", where, reporter.per_radio):
            report(column, message)
    return reporter.findings
