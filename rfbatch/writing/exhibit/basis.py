"""These sections keep what the evaluation assumes apart from what the applicant states."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from rfbatch import schema
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Finding
from rfbatch.common.wording import listed, plain
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.sums import is_assumed

_OTHER_SUBJECT = "The data evaluated"
# What an accepted finding is about, in a reviewer's words.
SUBJECTS = {
    "open-question": _OTHER_SUBJECT,
    "other-reading": _OTHER_SUBJECT,
    "measured-above-tune-up": "Measured power above the specified maximum",
    "no-tolerance": "Power without a tune-up tolerance",
    "tune-up-mismatch": "Target and tolerance that differ from the specified maximum",
    "gain-assumed": "Antenna gain taken as 0 dBi",
    "channel-frequency-mismatch": "Channel numbers and their frequencies",
    "band-frequency-mismatch": "Frequency outside the named band",
    "unusual-value": "An unusual gain, power, tolerance or frequency",
    "over-service-limit": "Radiated power above the service limit",
    "duplicate-row": "A configuration that is listed twice",
    "antenna-unused": "An antenna that is not evaluated",
    "range-beyond-band": "Frequencies beyond the antenna’s band",
    "radio-not-in-combination": "A radio that is counted in every combination",
    "simultaneous-conflict": "Which radios transmit simultaneously",
    "measured-at-other-distance": "One measurement used for several separation distances",
    "near-field": "The far-field formula closer than λ/2π",
    "rounding-decides": "A verdict that depends on the prescribed rounding",
    "reported-mismatch": "A value that differs from one reported before",
    "unverified-rule": "The source of the limits applied",
    "unit-assumed": "Units of the data evaluated",
    "data-ignored": "Data that is not part of this evaluation",
}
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


def _row_assumptions(filing: Filing) -> Iterator[tuple[str, str]]:
    channels = filing.rows.channels
    distances = listed(f"{plain(cm)} cm" for cm in np.unique(channels.distance_cm[channels.distance_assumed]))
    by_power = ~filing.by_fields
    assumptions = (
        (
            "Duty cycle",
            channels.duty_assumed & by_power,
            "Continuous transmission (100 %) is assumed{}, which is the worst case.",
        ),
        (
            "Time averaging",
            (channels.duty_percent < 100) & by_power,
            "The power is source-based time-averaged{}, with the duty cycle that is shown in the results.",
        ),
        (
            "Cable loss",
            channels.cable_loss_assumed & by_power,
            "No credit is taken for loss between transmitter and antenna{}.",
        ),
        (
            "Separation distance",
            channels.distance_assumed,
            distances + " is assumed{}, which is the shortest that is usual for the device type.",
        ),
        (
            "Antenna gain",
            filing.rows.powers.gain_assumed,
            "0 dBi is assumed{}, because the radiated power includes the gain.",
        ),
        (
            "Field strength",
            channels.measured_at_assumed,
            f"The measuring distance is assumed to be {schema.MEASURED_AT_M:g} m{{}}.",
        ),
        (
            "Chains",
            (channels.chains > 1) & ~channels.mimo.astype(bool),
            "The signals are assumed to be correlated{}, which gives the higher directional gain.",
        ),
    )
    for label, where, text in assumptions:
        if where.any():
            yield label, text.format(_for_radios(filing, where))


def _use_assumptions(filing: Filing) -> Iterator[tuple[str, str]]:
    body_part_matters = (filing.rows.channels.near & ~filing.by_fields).any()
    for column, text in _DEFAULTS.items():
        unstated = [column not in use.product.settings for use in filing.uses]
        if any(unstated) and (column is not schema.BODY_PART or body_part_matters):
            yield column.name, text.format(_in_uses(filing, unstated))


def _combination_assumptions(filing: Filing) -> Iterator[tuple[str, str]]:
    if any(summed := list(map(is_assumed, filing.uses))):
        uses = _in_uses(filing, summed)
        yield "Combinations", f"All radios are assumed to transmit simultaneously{uses}, which is the worst case."
    for use in (use for use in filing.uses if use.combinations and not is_assumed(use)):
        named = {radio for combination in use.product.listed_together for radio in combination.radios}
        if added := [radio.name for radio in use.radios if radio.name not in named]:
            yield "Combinations", f"Every combination is assumed to include {listed(added)}, which is the worst case."


def basis(report: ExhibitDocument, filing: Filing) -> None:
    assumptions = [*_row_assumptions(filing), *_use_assumptions(filing), *_combination_assumptions(filing)]
    if assumptions:
        report.section("Basis of the evaluation")
        for label, text in dict.fromkeys(assumptions):
            report.labelled(label, text)


def _subject(filing: Filing, finding: Finding) -> str:
    radios = dict.fromkeys(filing.all_rows.channels.radio[row] for row in finding.rows if row in filing.position)
    return SUBJECTS.get(finding.code, _OTHER_SUBJECT) + (f" ({listed(radios)})" if radios else "")


def applicants_statements(report: ExhibitDocument, filing: Filing) -> None:
    if statements := dict.fromkeys((_subject(filing, f), f.reason) for f in filing.findings if f.reason):
        report.section("Statements by the applicant")
        for subject, reason in statements:
            report.labelled(subject, reason)
