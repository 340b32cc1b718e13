"""The last section has the conclusion, a statement for the user manual that covers every use, and the sign-off."""

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.wording import listed, plain, round_up, span_text
from rfbatch.rules.statements import ManualStatement
from rfbatch.terms.text import name_key
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.columns import decibels
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.summary import outcome
from rfbatch.writing.exhibit.tables import WordTable


def _manual_cm(filing: Filing, use: Evaluation) -> float:
    """Return the longest distance evaluated, at which the exhibit's values can be checked."""
    return round_up(np.fmax(use.min_distance_cm, filing.rows.channels.distance_cm[filing.own(use.rows)].max()))


def _is_for_workers(use: Evaluation) -> bool:
    return use.product.choice(schema.POPULATION) == "Occupational"


def _part(filing: Filing, use: Evaluation) -> str:
    """Return the body part of a use. From 20 cm, the limits are the same for a limb as for the body."""
    part = use.product.choice(schema.BODY_PART)
    return "Body" if part == "Extremity" and not filing.rows.channels.near[filing.own(use.rows)].any() else part


def _covers_people_of(other: Evaluation, use: Evaluation) -> bool:
    """Return whether `other` was evaluated for the people of `use`. The public's limits cover workers too."""
    return _is_for_workers(use) or not _is_for_workers(other)


def _limbs_may_be_closer(filing: Filing, use: Evaluation) -> bool:
    """Return whether an extremity was evaluated with all the radios of this use, for the same people."""
    radios = {radio.name for radio in use.radios}
    return any(
        _part(filing, other) == "Extremity"
        and radios <= {radio.name for radio in other.radios}
        and _covers_people_of(other, use)
        for other in filing.uses
    )


def _on_use(filing: Filing, use: Evaluation, words: ManualStatement) -> str:
    distance_cm, part = _manual_cm(filing, use), _part(filing, use)
    if part == "Implant":
        said = [words.implanted]
    elif part == "Extremity":
        said = [words.from_limbs if distance_cm else words.on_limbs]
        if not any(_part(filing, other) == "Body" and _covers_people_of(other, use) for other in filing.uses):
            said.append(words.limbs_only)
    elif distance_cm:
        said = [words.from_trunk if _limbs_may_be_closer(filing, use) else words.from_person]
    else:
        said = [words.on_body]
    text = " ".join(said + [words.for_workers] * _is_for_workers(use))
    name = filing.use_name(use)
    return (name and name + words.colon) + text.format(distance=plain(distance_cm).replace(".", words.decimal_mark))


def _on_gain(filing: Filing, limit: AntennaLimit, words: ManualStatement) -> str:
    channels, key = filing.rows.channels, (name_key(limit.radio), name_key(limit.mode or ""))
    own = [
        row
        for row in np.flatnonzero(channels.gain_is_max).tolist()
        if (name_key(channels.radio[row]), name_key(channels.mode[row] or "")) == key
    ]
    loss_db = channels.cable_loss_db[own].max()
    parts = (
        f"({span_text(limit.low_mhz, limit.high_mhz)} MHz){words.colon}{decibels(limit.max_gain_dbi)} dBi",
        words.each_antenna if ((channels.chains[own] > 1) & (channels.mimo[own] != "Included")).any() else "",
        words.with_loss.format(loss=plain(loss_db)) if loss_db else "",
    )
    said = " ".join(filter(None, parts)).replace(".", words.decimal_mark)
    is_in_mode = name_key(limit.mode or "").startswith(key[0])
    return " ".join(filter(None, (None if is_in_mode else limit.radio, limit.mode, said)))


def _statement(filing: Filing, words: ManualStatement) -> str:
    sentences = [_on_use(filing, use, words) for use in filing.uses]
    if all(map(_is_for_workers, filing.uses)):
        sentences.append(words.workers_only)
    lines = [("\n" if len(filing.uses) > 1 else " ").join([words.opening, *sentences])]
    # A product that passes has no highest gain only where no limit depends on the gain.
    if limits := [limit for limit in filing.antenna_limits if not np.isnan(limit.max_gain_dbi)]:
        gains = [f"• {_on_gain(filing, limit, words)}" for limit in limits]
        lines += [words.highest_gains + words.colon.rstrip(" "), *gains, words.other_transmitters]
    return "\n".join(lines)


def _least_distances(filing: Filing) -> str:
    uses = [use for use in filing.uses if _part(filing, use) != "Implant" and use.min_distance_cm >= 0]
    distances = listed(
        f"{plain(round_up(use.min_distance_cm))} cm"
        + " from an extremity" * (_part(filing, use) == "Extremity")
        + ((name := filing.use_name(use)) and f" ({name})")
        for use in uses
    )
    is_shorter = any(round_up(use.min_distance_cm) < _manual_cm(filing, use) for use in uses)
    manual = " The statement below gives the separation distance that was evaluated." * is_shorter
    return distances and f"The minimum separation distance at which compliance is shown is {distances}.{manual}"


def conclusion(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Conclusion")
    report.text(outcome(filing), keep=True)
    if not filing.passes:
        report.text("No statement for the user manual can be given until the product passes.")
        return
    if least := _least_distances(filing):
        report.text(least)
    report.heading("Statement for the user manual")
    for words in filing.rule_set.statements:
        report.text(_statement(filing, words), styles.QUOTE, keep=True, language=words.language)
    report.heading("Sign-off")
    roles = [(role, "", "", "") for role in ("Prepared by", "Reviewed by", "Approved by")]
    report.table(
        WordTable(("Role", "Name", "Date", "Signature"), roles, shares=(0.16, 0.32, 0.18, 0.34), row_height=480)
    )
