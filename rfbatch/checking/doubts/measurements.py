"""These doubts concern typed values that are compared with no limit."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.powers import COIL_UNDER_MHZ, exposure_of, is_coil_by_radiation
from rfbatch.assessment.standalone import forced_ids, rule_sets_in_use
from rfbatch.checking.doubts.doubt import UNCOMPUTABLE, Reading
from rfbatch.checking.doubts.finder import Finder
from rfbatch.common.arrays import Bools, Ints
from rfbatch.common.findings import Cause
from rfbatch.common.wording import quoted, span_text
from rfbatch.rules.rule_set import NO_METHOD, RuleSet
from rfbatch.schema import Column

_UNCOMPUTED = Cause("uncomputable")


def find_coils(finder: Finder) -> None:
    """Doubt a radiated value that is all that is known of a coil."""
    channels = finder.channels
    has_fields = ~np.isnan(np.fmax(channels.measured_v_m, channels.measured_a_m))
    for rows in channels.groups(is_coil_by_radiation(channels, finder.powers) & ~has_fields, channels.radio_code):
        first = min(rows.tolist(), key=channels.identity)
        column = schema.EIRP if np.isnan(channels.field_dbuv_m[first]) else schema.FIELD_STRENGTH
        radio = channels.radio[first]
        text = f"has only a radiated value, which under {COIL_UNDER_MHZ} MHz does not show the exposure."
        edit = "Fill in Measured E and Measured H, or type the coil's input power under Max tune-up."
        cause = Cause.of("coil-by-radiation", radio=radio)
        question = finder.question(column, first, cause, f"{quoted(radio)} {text}", edit)
        finder.add(rows, question, Reading(_UNCOMPUTED, "the power that is fed to the coil"), result=UNCOMPUTABLE)


def _without_limit(finder: Finder, rule_set: RuleSet, index: Ints) -> dict[Column, Bools]:
    """Return by column the rows that take some method, although their measurement has no limit at one end."""
    channels = finder.channels
    forced = forced_ids(rule_set, channels)[index]
    lacking: dict[Column, Bools] = {}
    for end_mhz in (channels.low_mhz, channels.high_mhz):
        rows = exposure_of(channels, finder.powers, end_mhz)[index]
        has_method = rule_set.select(rows, forced) != NO_METHOD
        no_field_level = np.isnan(rule_set.measured_fields.ratio(rows))
        for column, values, has_no_limit in (
            (schema.MEASURED_DENSITY, rows.measured_mw_cm2, np.isnan(rule_set.measured_density.limit(rows))),
            (schema.MEASURED_E, rows.measured_v_m, no_field_level),
            (schema.MEASURED_H, rows.measured_a_m, no_field_level),
        ):
            lacking.setdefault(column, np.zeros(len(channels), dtype=bool))
            lacking[column][index] |= has_method & has_no_limit & ~np.isnan(values)
    return lacking


def find_without_limit(finder: Finder) -> None:
    channels, inputs = finder.channels, finder.inputs
    if not any(map(inputs.settings.has, (schema.MEASURED_DENSITY, *schema.MEASURED_FIELDS))):
        return
    for rule_set, index, _ in rule_sets_in_use(inputs.products, channels):
        for column, where in _without_limit(finder, rule_set, index).items():
            for rows in channels.groups(where, channels.radio_code):
                first = min(rows.tolist(), key=channels.identity)
                radio, span = channels.radio[first], span_text(channels.low_mhz[first], channels.high_mhz[first])
                instead = "Fill in Measured E and Measured H instead, or clear this cell."
                edit = instead if column is schema.MEASURED_DENSITY else "Correct the frequency, or clear this cell."
                text = f"{rule_set.id} has no limit for the {column.name} of {quoted(radio)} at {span} MHz."
                cause = Cause.of("no-limit", radio=radio, column=column.name, rules=rule_set.id)
                question = finder.question(column, first, cause, text, edit)
                finder.add(rows, question, Reading(_UNCOMPUTED, "that measurement"), result=UNCOMPUTABLE)
