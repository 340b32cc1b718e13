"""This section says what the evaluation assumes. None of it is a statement by the applicant."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from rfbatch import schema
from rfbatch.common.arrays import Bools
from rfbatch.common.wording import listed
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import plain
from rfbatch.writing.exhibit.sums import is_assumed

_UNROUNDED = "Results are calculated from unrounded values{}, so a check from the printed values may differ slightly."
# What is said of a setting that a use leaves empty. {} stands for the uses concerned.
_DEFAULTS = {
    schema.DEVICE_TYPE: "The device type follows from the separation distance{}: portable under 20 cm, and otherwise "
    "mobile.",
    schema.POPULATION: "The general population/uncontrolled limits are applied{}, which are the stricter ones.",
    schema.BODY_PART: "The limits for the head and trunk are applied{}, which are stricter than those for extremities.",
}


def _for_radios(filing: Filing, where: Bools) -> str:
    """Return words such as " for BLE" that name the rows concerned, or nothing if all are."""
    if where.all():
        return ""
    names = filing.rows.channels.radio
    radios = dict.fromkeys(names[where].tolist())
    is_whole = radios.keys().isdisjoint(names[~where].tolist())
    return f" for {'' if is_whole else 'some channels of '}{listed(radios)}"


def _in_uses(filing: Filing, concerned: list[bool]) -> str:
    """Return the names of the uses concerned in brackets, or nothing if all are."""
    return "" if all(concerned) else f" ({listed(map(filing.use_name, compress(filing.uses, concerned)))})"


def _row_assumptions(filing: Filing) -> Iterator[str]:
    channels = filing.rows.channels
    distances = listed(f"{plain(cm)} cm" for cm in np.unique(channels.distance_cm[channels.distance_assumed]))
    by_power, at_m = ~filing.by_fields, schema.MEASURED_AT_M
    is_averaged, is_correlated = channels.duty_percent < 100, (channels.chains > 1) & ~channels.mimo.astype(bool)
    assumptions = {
        "Continuous transmission (100 %) is assumed{}, which is the worst case.": channels.duty_assumed & by_power,
        "The power is source-based time-averaged{}, with the duty cycle in the results.": is_averaged & by_power,
        "Where no cable loss is given, it is taken as 0 dB.": channels.cable_loss_assumed & by_power,
        f"The usual separation distance for the device type, {distances}, is assumed{{}}.": channels.distance_assumed,
        "A gain of 0 dBi is assumed{}, because the radiated power includes the gain.": filing.rows.powers.gain_assumed,
        f"The field strength is assumed to be measured at {at_m:g} m{{}}.": channels.measured_at_assumed,
        "The signals of the chains are assumed to be correlated{}, which is the worst case.": is_correlated,
    }
    return (text.format(_for_radios(filing, where)) for text, where in assumptions.items() if where.any())


def _use_assumptions(filing: Filing) -> Iterator[str]:
    body_part_matters = (filing.rows.channels.near & ~filing.by_fields).any()
    for column, text in _DEFAULTS.items():
        unstated = [column not in use.product.settings for use in filing.uses]
        if any(unstated) and (column is not schema.BODY_PART or body_part_matters):
            yield text.format(_in_uses(filing, unstated))
    if any(summed := list(map(is_assumed, filing.uses))):
        uses = _in_uses(filing, summed)
        yield f"All radios are assumed to transmit simultaneously{uses}, which is the worst case."
    for use in (use for use in filing.uses if use.combinations and not is_assumed(use)):
        named = {radio for combination in use.product.listed_together for radio in combination.radios}
        if added := [radio.name for radio in use.radios if radio.name not in named]:
            yield f"Every combination is assumed to include {listed(added)}, which is the worst case."


def basis(report: ExhibitDocument, filing: Filing) -> None:
    assumptions = [*_row_assumptions(filing), *_use_assumptions(filing)]
    is_rounded_by_rule = not np.isnan(filing.rows.extras["rounded"]).all()
    unrounded = _UNROUNDED.format(", except where the rule prescribes rounding" * is_rounded_by_rule)
    report.section("Basis of the evaluation")
    report.text(" ".join(dict.fromkeys([*assumptions, unrounded])))
