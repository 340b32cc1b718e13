"""These errors concern empty cells that have no default, and cells that contradict each other."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.common.findings import Cause, Finding
from rfbatch.common.wording import listed, plain, quoted, span_text
from rfbatch.reading.joining.antennas import OUTSIDE_BAND, in_band
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.reading.tables.table import FROM_NAME, RowFinding, filled_in
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import FAR_FROM_CM
from rfbatch.schema import CHANNELS, RADIOS
from rfbatch.terms.bands import lists_cellular_bands


def _check_names(reporter: Reporter) -> None:
    """Each row needs a radio, and each product a channel."""
    inputs, owners = reporter.inputs, reporter.inputs.ownership.owners
    message = "Radio is empty, and no row above it in this product names one. Name the radio, or delete the row."
    for table in (inputs.tables[RADIOS], inputs.tables[CHANNELS]):
        rows = table.frame.index[~filled_in(table.frame, schema.RADIO)].tolist()
        empty = [RowFinding(Finding("missing-value", message, table.place(schema.RADIO, row)), [row]) for row in rows]
        reporter.findings += inputs.ownership.whole.attributed(table, empty)
    on_radios, on_channels = ({owner for each in set(owners[t].values()) for owner in each} for t in (RADIOS, CHANNELS))
    for index, product in enumerate(inputs.products):
        if product.listed and index not in on_channels and not (index in on_radios and product.radios):
            message = f"The product has no row on the Channels sheet{product.where}. Add its channels, or delete it."
            reporter.findings.append(Finding("no-channel", message, product.place, product.name))


def _check_own_bands(reporter: Reporter) -> None:
    """A Band on the channel's own row, or on its product's, is the band of its only antenna."""
    channels = reporter.channels
    outside = ~in_band(channels.band_mhz, channels.low_mhz, channels.high_mhz)
    for i, report in reporter.causes("no-antenna", outside, reporter.per_channel):
        report(schema.FREQUENCY, OUTSIDE_BAND.format(plain(channels.low_mhz[i])))
    typed = reporter.inputs.settings.values(schema.BAND)
    is_widened = ~outside & ~in_band(typed, channels.low_mhz, channels.high_mhz)
    for i, report in reporter.causes("read-as", is_widened, channels.radio_row):
        spans = listed(span_text(*span) for span in channels.band_mhz[i])
        report(schema.BAND, f"A single frequency under Band was read as the band that it is in: {spans} MHz.")


def _check_eirp_densities(reporter: Reporter) -> None:
    is_density = reporter.inputs.settings.where(schema.EIRP, lambda entry: entry.per_mhz)
    has_no_width = reporter.channels.high_mhz == reporter.channels.low_mhz
    for _, report in reporter.causes("conflict", is_density & has_no_width, reporter.per_channel):
        problem = "EIRP is a spectral density, but Frequency is not a range, so the total power is not known."
        report(schema.EIRP, f"{problem} Type the occupied range, such as 6240-6740, or the total EIRP in dBm.")


def _require_frequency_and_power(reporter: Reporter) -> None:
    filled, table = reporter.inputs.settings.filled, reporter.inputs.tables[CHANNELS]
    message = (
        "Frequency is empty, and the row's band or channel does not give one. "
        "Type the frequency. A number is never copied from the row above."
    )
    several = "The Mode has several numbers that could be bands. Type the Frequency, or give each band its own row."
    for i, report in reporter.causes("missing-value", ~filled(schema.FREQUENCY), reporter.per_channel):
        report(schema.FREQUENCY, several if lists_cellular_bands(reporter.channels.mode[i] or "") else message)
    no_power = ~np.logical_or.reduce([filled(column) for column in (*schema.POWERS, *schema.MEASURED_FIELDS)])
    if no_power.any():
        headed = {column for columns in table.sheet_columns.values() for column in columns}
        usual = max(schema.POWERS, key=lambda column: (filled_in(table.frame, column).sum(), column in headed))
        advice = f"The row gives no power. Fill in {listed((column.name for column in schema.POWERS), 'or')}."
        for _, report in reporter.causes("missing-value", no_power, reporter.per_channel):
            report(usual, advice)


def _check_named_frequencies(reporter: Reporter) -> None:
    channels = reporter.channels
    is_named = reporter.inputs.settings.headed(schema.FREQUENCY, lambda heading: heading is FROM_NAME)
    is_uplink = is_named & (channels.high_mhz > channels.low_mhz)
    for i, report in reporter.causes("frequency-from-name", is_named, reporter.per_radio, is_uplink):
        band, span = channels.mode[i] or channels.radio[i], span_text(channels.low_mhz[i], channels.high_mhz[i])
        source = f"the uplink of {band}" if is_uplink[i] else f"channel {channels.channel[i]}"
        message = f"An empty Frequency was taken from the row's labels, such as {span} MHz for {source}."
        if is_uplink[i] and channels.fixed[i]:
            message = (
                f"An empty Frequency was taken from the row's band, such as {band}. "
                "A Fixed device may be a base station, so both the uplink and the downlink were evaluated."
            )
        report(schema.FREQUENCY, message)


def _check_max_gains(reporter: Reporter) -> None:
    channels, filled = reporter.channels, reporter.inputs.settings.filled
    measured = (*schema.RADIATED_POWERS, *schema.MEASUREMENTS)
    for column in measured if channels.gain_is_max.any() else ():
        for _, report in reporter.causes("conflict", channels.gain_is_max & filled(column), reporter.per_radio):
            problem = f"{column.name} is valid for one antenna only, so the gain cannot be {schema.MAX_GAIN}."
            report(column, f"{problem} Type that antenna's gain, or clear this cell.")


def _check_distance(reporter: Reporter) -> None:
    channels, inputs = reporter.channels, reporter.inputs
    bad_type = np.array([schema.DEVICE_TYPE in product.bad_settings for product in inputs.products])[channels.product]
    unknown = ~inputs.settings.filled(schema.DISTANCE) & ~channels.distance_assumed & ~bad_type
    message = "Distance and Device type are both empty. Type the separation distance, or choose the device type."
    for _, report in reporter.causes("missing-value", unknown):
        report(schema.DISTANCE, message)
    is_too_near = channels.mobile & (channels.distance_cm < FAR_FROM_CM)
    for i, report in reporter.causes("conflict", is_too_near, channels.distance_cm):
        problem = f"A Mobile device is used at 20 cm or more, but Distance is {plain(channels.distance_cm[i])} cm."
        report(schema.DISTANCE, f"{problem} Correct the distance, or set Device type to Portable.")


def _check_measured_distances(reporter: Reporter) -> None:
    """A measured SAR, density or field says nothing of a shorter distance than its own."""
    settings = reporter.inputs.settings
    radio_row, distance_cm = reporter.channels.radio_row, reporter.channels.distance_cm
    for column in filter(reporter.inputs.tables[RADIOS].has, schema.MEASUREMENTS):
        served = settings.filled(column, [RADIOS]) & ~settings.filled(column, [CHANNELS])
        stated_cm = settings.floats(schema.DISTANCE, [RADIOS])
        farthest_cm = pd.Series(distance_cm).where(served).groupby(radio_row).transform("max").to_numpy()
        is_closer, may_be_closer = distance_cm < stated_cm, (distance_cm < farthest_cm) & np.isnan(stated_cm)
        shared = "is used for several distances, so it must have been measured at the shortest"
        for code, closer, problem in (
            ("conflict", is_closer, "was measured farther away than the Distance of a channel"),
            ("measured-at-other-distance", may_be_closer, shared),
        ):
            message = f"This {column.name} {problem}. On Channels, type a measured value for each Distance."
            for _, report in reporter.causes(code, served & closer, radio_row):
                report(column, message, Cause.of(code, column=column.name))


def _check_chains(reporter: Reporter) -> None:
    channels, filled, chains = reporter.channels, reporter.inputs.settings.filled, reporter.channels.chains
    lengths = {column: level.listed for column, level in {schema.GAIN: channels.gain, **channels.conducted}.items()}
    for column, length in lengths.items():
        for i, report in reporter.causes("conflict", (length > 0) & (length != chains), reporter.per_radio):
            problem = (
                f"{column.name} lists {length[i]} values, but Chains or another list gives {chains[i]:.0f} chains."
            )
            report(column, f"{problem} Give one value for each chain, or one value for all.")
    one_value = np.logical_or.reduce([filled(column) & (lengths[column] == 0) for column in schema.CONDUCTED_POWERS])
    needs_basis = (chains > 1) & one_value & ~filled(schema.POWER_BASIS)
    for i, report in reporter.causes("missing-value", needs_basis, reporter.per_radio):
        problem = f"{quoted(channels.radio[i])} has {chains[i]:.0f} chains, so its power may be their total"
        report(schema.POWER_BASIS, f"{problem} or that of each. Set Power basis to Total or Per chain.")


def _require_named_antenna(reporter: Reporter) -> None:
    filled = reporter.inputs.settings.filled
    # A value on the antenna's own Radios row needs no name.
    shared = np.any([filled(c) & (filled(c, [CHANNELS]) | ~filled(c, [RADIOS])) for c in schema.RADIATED_POWERS], 0)
    is_unclear = ~filled(schema.ANTENNA, [CHANNELS]) & (reporter.channels.antenna_count > 1)
    problem = "Antenna is empty, but this radio has several antennas, and a radiated value is valid for only one."
    for _, report in reporter.causes("missing-value", shared & is_unclear, reporter.per_channel):
        report(schema.ANTENNA, f"{problem} Type the name of the antenna that was measured.")


def check_methods(inputs: Inputs) -> list[Finding]:
    """A forced method must belong to a rule set of some product that shares its cell."""
    channels, findings = inputs.channels, []
    codes, distinct = pd.factorize(channels.forced_methods)
    unused, used = [], set()
    for first, *_ in channels.groups(codes >= 0, channels.radio_code, codes):
        product, ids = inputs.products[channels.product[first]], distinct[codes[first]]
        place = inputs.place(schema.METHOD, channels, first)
        for rules in product.rules:
            own = [id for id in ids if id in RULE_SETS[rules].method_ids]
            used |= {(place, id) for id in own}
            if len(own) > 1:
                message = (
                    f"Method names {listed(own)}, which all belong to {rules}. Keep at most one for each rule set."
                )
                findings.append(Finding("conflict", message, place, product.name))
        usable = {id for rules in product.all_rules for id in RULE_SETS[rules].method_ids}
        unused += [(product, place, id) for id in ids if id not in usable and product.rules]
    for product, place, id in dict.fromkeys(unused):
        owners = listed((rules for rules, rule_set in RULE_SETS.items() if id in rule_set.method_ids), "or")
        code, result = "conflict", f". Clear Method, or add {owners} to Rules."
        if inputs.rules_overridden or (place, id) in used:
            code, result = "method-not-used", ", so the method was chosen by the rules."
        message = f"{id} is not a method of {listed(product.rules, 'or')}{result}"
        findings.append(Finding(code, message, place, product.name))
    return findings


def check_completeness(inputs: Inputs) -> list[Finding]:
    reporter = Reporter(inputs, inputs.channels)
    _check_names(reporter)
    _check_own_bands(reporter)
    _check_eirp_densities(reporter)
    _require_frequency_and_power(reporter)
    _check_named_frequencies(reporter)
    _check_max_gains(reporter)
    _check_distance(reporter)
    _check_measured_distances(reporter)
    _check_chains(reporter)
    _require_named_antenna(reporter)
    return reporter.findings
