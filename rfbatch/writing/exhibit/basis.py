"""What the evaluation takes as given, kept apart from what the applicant states."""

from collections.abc import Iterator

import numpy as np

from rfbatch import schema
from rfbatch.common.arrays import Bools
from rfbatch.common.findings import Finding
from rfbatch.common.wording import listed, plain
from rfbatch.writing.exhibit.document import Report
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
    "simultaneous-conflict": "Which radios transmit together",
    "measured-at-other-distance": "One measurement used for several distances",
    "near-field": "The far-field formula closer than λ/2π",
    "rounding-decides": "A verdict that depends on the prescribed rounding",
    "reported-mismatch": "A figure that differs from one reported before",
    "unverified-rule": "The source of the limits applied",
    "unit-assumed": "Units of the data evaluated",
    "data-ignored": "Data that is not part of this evaluation",
}


def _assumptions(filing: Filing) -> Iterator[tuple[str, str]]:
    channels, powers = filing.rows.channels, filing.rows.powers

    def of(where: Bools) -> str:
        radios = dict.fromkeys(channels.radio[where].tolist())
        is_whole = not any(radio in radios for radio in channels.radio[~where].tolist())
        return "" if where.all() else f" for {'' if is_whole else 'some channels of '}{listed(radios)}"

    def in_uses(concerned: list[bool]) -> str:
        names = [filing.use_name(use) for use, own in zip(filing.uses, concerned, strict=True) if own]
        return "" if all(concerned) else f" ({listed(names)})"

    if (where := channels.duty_assumed).any():
        yield "Duty cycle", f"Continuous transmission (100 %) is assumed{of(where)}, which is the worst case."
    if (where := channels.duty_percent < 100).any():
        yield "Time averaging", f"The power is averaged over the duty cycle shown in the results{of(where)}."
    if (where := channels.cable_loss_assumed).any():
        yield "Cable loss", f"No credit is taken for loss between transmitter and antenna{of(where)}."
    if (where := channels.distance_assumed).any():
        distances = listed(f"{plain(cm)} cm" for cm in np.unique(channels.distance_cm[where]))
        yield "Distance", f"{distances} is assumed{of(where)}, the shortest that is usual for the device type."
    if (where := powers.gain_assumed).any():
        yield "Antenna gain", f"0 dBi is assumed{of(where)}, since the radiated power includes the gain."
    if (where := channels.measured_at_assumed).any():
        yield "Field strength", f"The measuring distance is taken as {schema.MEASURED_AT_M:g} m{of(where)}."
    if (where := (channels.chains > 1) & ~channels.mimo.astype(bool)).any():
        yield "Chains", f"The signals are taken as correlated{of(where)}, which gives the higher directional gain."
    for column, text in (
        (schema.DEVICE_TYPE, "It follows from the distance evaluated{}: portable under 20 cm, and otherwise mobile."),
        (schema.POPULATION, "The limits for the general population are applied{}, which are the stricter ones."),
        (schema.BODY_PART, "The limits for the head and trunk are applied{}, which are stricter than those for limbs."),
    ):
        unstated = [column not in use.product.settings for use in filing.uses]
        if any(unstated) and (column is not schema.BODY_PART or channels.near.any()):
            yield column.name, text.format(in_uses(unstated))
    if any(summed := list(map(is_assumed, filing.uses))):
        yield "Combinations", f"All radios are assumed to transmit at once{in_uses(summed)}, which is the worst case."
    for use in (use for use in filing.uses if use.combinations and not is_assumed(use)):
        named = {radio for combination in use.product.listed_together for radio in combination.radios}
        if added := [radio.name for radio in use.radios if radio.name not in named]:
            yield "Combinations", f"Every combination is assumed to include {listed(added)}, which is the worst case."


def basis(report: Report, filing: Filing) -> None:
    if assumptions := dict.fromkeys(_assumptions(filing)):
        report.section("Basis of the evaluation")
        for label, text in assumptions:
            report.labelled(label, text)


def _subject(filing: Filing, finding: Finding) -> str:
    radios = dict.fromkeys(filing.all_rows.channels.radio[row] for row in finding.rows if row in filing.position)
    return SUBJECTS.get(finding.code, _OTHER_SUBJECT) + (f" ({listed(radios)})" if radios else "")


def applicants_statements(report: Report, filing: Filing) -> None:
    if statements := dict.fromkeys((_subject(filing, f), f.reason) for f in filing.findings if f.reason):
        report.section("Statements by the applicant")
        for subject, reason in statements:
            report.labelled(subject, reason)
