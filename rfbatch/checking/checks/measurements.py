"""These notes say which typed values decide nothing, and how measured fields stand with the regulator."""

import numpy as np
import pandas as pd

from rfbatch import schema
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Floats, objects
from rfbatch.common.verdicts import Verdict
from rfbatch.common.wording import quoted
from rfbatch.reading.joining.inputs import Reporter
from rfbatch.rules import RULE_SETS
from rfbatch.rules.exposure import exceeds
from rfbatch.rules.measured import MeasuredDensity, MeasuredSar
from rfbatch.schema import Column

_SAR_USE = "It counts for portable use up to 6 GHz, where its mass has a limit"
_FIELD_USE = "A SAR, a higher measured density or Method can replace it"
_WHERE_USED = {
    schema.SAR_1G: _SAR_USE,
    schema.SAR_10G: _SAR_USE,
    schema.MEASURED_DENSITY: "It counts for mobile and fixed use, and for portable use above 6 GHz",
    schema.MEASURED_E: _FIELD_USE,
    schema.MEASURED_H: _FIELD_USE,
}


def _values_and_uses(rows: Rows) -> dict[Column, tuple[Floats, Bools]]:
    """Return each measurement's values, and the rows whose method takes them."""
    channels, by_sar, by_10g = rows.channels, rows.method_id == MeasuredSar.id, np.zeros(len(rows), dtype=bool)
    for rules in set(rows.rules[by_sar].tolist()):
        these = by_sar & (rows.rules == rules)
        by_10g[these] = RULE_SETS[rules].measured_sar.uses_10g(rows.exposure[these])
    return {
        schema.SAR_1G: (channels.sar_1g_w_kg, by_sar & ~by_10g),
        schema.SAR_10G: (channels.sar_10g_w_kg, by_10g),
        schema.MEASURED_DENSITY: (channels.measured_mw_cm2, rows.method_id == MeasuredDensity.id),
        schema.MEASURED_E: (channels.measured_v_m, rows.by_fields),
        schema.MEASURED_H: (channels.measured_a_m, rows.by_fields),
    }


def _note_unused_measurements(reporter: Reporter, rows: Rows) -> None:
    """Note a value that no row of its radio takes, in any use or under any rule set."""
    channels = rows.channels
    is_free = ~rows.traits.measured & ~channels.near & ~rows.forced & ~channels.implant
    has_no_limit = is_free & ~np.isnan(channels.measured_mw_cm2)
    for i, report in reporter.causes("method-not-used", has_no_limit, reporter.per_radio, rows.rules_position):
        message = f"{rows.rules[i]} has no power density limit for this row, so Measured density was not used."
        report(schema.MEASURED_DENSITY, message)
    names = objects([product.name for product in reporter.inputs.products])[channels.product]
    for column, (values, is_used) in _values_and_uses(rows).items():
        is_given = ~np.isnan(values) & ~(has_no_limit & (column is schema.MEASURED_DENSITY))
        if not (is_given & ~is_used).any():
            continue
        by_value = pd.Series(is_used).groupby([names, channels.radio, np.nan_to_num(values)])
        is_unused = is_given & ~by_value.transform("any").to_numpy()
        for i, report in reporter.causes("method-not-used", is_unused, reporter.per_radio):
            report(
                column,
                f"The {column.name} of {quoted(channels.radio[i])} was not used. {_WHERE_USED[column]}. "
                "Check Device type, Distance, Body part and Method.",
            )


def _note_unused_powers(reporter: Reporter, rows: Rows) -> None:
    is_unused = rows.by_fields & ~rows.overruled & rows.powers.is_given
    for i, report in reporter.causes("method-not-used", is_unused, reporter.per_radio):
        is_electric = np.isnan(rows.channels.measured_a_m[i])
        report(
            schema.MEASURED_E if is_electric else schema.MEASURED_H,
            f"The measured fields of {quoted(rows.channels.radio[i])} decide its result, so its power was not used. "
            "Check that they were measured at full power.",
        )


def _note_inquiries(reporter: Reporter, rows: Rows) -> None:
    for rules in sorted(set(rows.rules[rows.by_fields].tolist())):
        if inquiry := RULE_SETS[rules].measured_fields.inquiry:
            concerned = rows.by_fields & (rows.rules == rules) & (rows.channels.low_mhz < inquiry.under_mhz)
            # The ratio is that of the squares.
            is_over = concerned & exceeds(rows.ratio / inquiry.share**2) & (rows.verdict != Verdict.FAIL)
            for i, report in reporter.causes("charger-inquiry", is_over, reporter.per_radio, worst=rows.ratio):
                percent = 100 * rows.value[i] / rows.limit[i]
                report(
                    schema.MEASURED_E if rows.unit[i] == "V/m" else schema.MEASURED_H,
                    f"A measured field of {quoted(rows.channels.radio[i])} is {percent:.1f} % of the limit. "
                    f"The verdict stays. For a wireless charger above {100 * inquiry.share:g} %, send an inquiry "
                    f"to the FCC ({inquiry.citation}).",
                )


def check(reporter: Reporter, rows: Rows) -> None:
    if rows.exposure.has_measurement.any():
        _note_unused_measurements(reporter, rows)
        _note_unused_powers(reporter, rows)
        _note_inquiries(reporter, rows)
