"""These errors concern empty cells that only the choice of method shows to be needed."""

from dataclasses import replace

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import exposure_of, powers_of
from rfbatch.assessment.standalone import forced_ids, rule_sets_in_use
from rfbatch.assessment.sweep import by_method
from rfbatch.common.findings import Finding
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Inputs, Reporter


def report_missing_values(inputs: Inputs) -> list[Finding]:
    channels, filled, reporter = inputs.channels, inputs.settings.filled, Reporter(inputs, inputs.channels)
    if filled(schema.GAIN).all() and not inputs.settings.has(schema.METHOD):
        return []
    powers, needs_gain = powers_of(channels), np.zeros(len(channels), dtype=bool)
    lacking = {column: needs_gain.copy() for column in (schema.SAR_1G, schema.MEASURED_DENSITY)}
    # With next to no EIRP a method that needs the gain is chosen wherever one applies.
    probe = replace(powers, power_mw=np.ones(len(channels)), eirp_mw=np.full(len(channels), 1e-9))
    for rule_set, index, _ in rule_sets_in_use(inputs.products, channels):
        forced = forced_ids(rule_set, channels)[index]
        for end_mhz in (channels.low_mhz, channels.high_mhz):
            at_end = exposure_of(channels, probe, end_mhz)[index]
            for method, these, own in by_method(rule_set, at_end, rule_set.select(at_end, forced)):
                needs_gain[index[these]] |= method.needs_gain(own)
        for column, measured in zip(lacking, (rule_set.measured_sar, rule_set.measured_density), strict=True):
            lacking[column][index] |= (
                (forced == measured.id) & np.isnan(measured.value(at_end)) & ~filled(column)[index]
            )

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
