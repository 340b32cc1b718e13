"""The last section has the conclusion, a statement for the user manual that covers every use, and the sign-off."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import starmap

import numpy as np

from rfbatch import schema
from rfbatch.assessment.results import Evaluation
from rfbatch.assessment.service import service_room
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.wording import listed, span_text
from rfbatch.rules.service_limits import overlap
from rfbatch.rules.statements import OCCUPATIONAL_LABELS, Apart, ManualStatement
from rfbatch.terms.bands import Span
from rfbatch.terms.text import name_key
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.distances import Distances, depths, distances_of
from rfbatch.writing.exhibit.document import ExhibitDocument
from rfbatch.writing.exhibit.filing import Filing
from rfbatch.writing.exhibit.notation import decibels, plain
from rfbatch.writing.exhibit.summary import outcome
from rfbatch.writing.exhibit.tables import BLANK, columns_of

_ROOM = BLANK * 40 + "\n"  # to write in


def _is_for_workers(use: Evaluation) -> bool:
    return use.product.choice(schema.POPULATION) == "Occupational"


def _is_for_workers_only(filing: Filing) -> bool:
    return all(map(_is_for_workers, filing.uses))


def _part(filing: Filing, use: Evaluation) -> str:
    """Return the body part of a use. From 20 cm, the limits are the same for a limb as for the body."""
    part = use.product.choice(schema.BODY_PART)
    return "Body" if part == "Extremity" and not filing.rows.channels.near[filing.rows_of(use)].any() else part


def _on_distances(distances: Distances, apart: Apart, words: ManualStatement) -> list[str]:
    def shown(distance_cm: float) -> str:
        return plain(distance_cm).replace(".", words.decimal_mark)

    own = words.portable if distances.is_default else apart.every_antenna if distances.own_cm else apart.in_contact
    return [own.format(distance=shown(distances.own_cm))] + [
        apart.one_antenna.format(radios=listed(names, words.conjunction), distance=shown(distance_cm))
        for distance_cm in sorted(set(distances.longer_cm.values()))
        for names in [[name for name, cm in distances.longer_cm.items() if cm == distance_cm]]
    ]


def _on_use(filing: Filing, use: Evaluation, distances: Distances, words: ManualStatement) -> str:
    part, own = _part(filing, use), {radio.name for radio in use.radios}
    # The uses that were evaluated for the same people. The public's limits cover workers too.
    covering = [other for other in filing.uses if _is_for_workers(use) or not _is_for_workers(other)]
    if part == "Implant":
        said = [words.implanted]
    elif part == "Extremity":
        said = _on_distances(distances, words.limbs, words)
        if not any(_part(filing, other) == "Body" for other in covering):
            said.append(words.limbs_only)
    else:
        at_limbs = (other.radios for other in covering if _part(filing, other) == "Extremity")
        limbs_may_be_closer = any(own <= {radio.name for radio in radios} for radios in at_limbs)
        said = _on_distances(distances, words.trunk if limbs_may_be_closer else words.person, words)
    if absent := [name for name in dict.fromkeys(filing.rows.channels.radio.tolist()) if name not in own]:
        said.append(words.some_radios_only.format(radios=listed(absent, words.conjunction)))
    if _is_for_workers(use):
        said.append(words.for_workers if _is_for_workers_only(filing) else words.for_workers_controlled)
    name = filing.use_name(use)
    return (name and name + words.colon) + " ".join(said)


def _scope_of(filing: Filing, limit: AntennaLimit, words: ManualStatement) -> tuple[tuple[Span, ...], str]:
    """Return the frequency ranges in which a mode's gain holds, and the words that qualify it."""
    channels, key = filing.rows.channels, (name_key(limit.radio), name_key(limit.mode or ""))
    own = [
        row
        for row in np.flatnonzero(channels.gain_is_max).tolist()
        if (name_key(channels.radio[row]), name_key(channels.mode[row] or "")) == key
    ]
    spans: tuple[Span, ...] = ((limit.low_mhz, limit.high_mhz),)
    if gap := next(filter(None, service_room(filing.rows[np.array(own)]).skipped), None):
        spans = ((limit.low_mhz, gap.low_mhz), (gap.high_mhz, limit.high_mhz))
    loss_db = channels.cable_loss_db[own].max()
    parts = (
        words.each_antenna if ((channels.chains[own] > 1) & (channels.mimo[own] != "Included")).any() else "",
        words.with_loss.format(loss=plain(loss_db)) if loss_db else "",
    )
    return spans, " ".join(filter(None, parts))


def _on_gains(filing: Filing, limits: list[AntennaLimit], words: ManualStatement) -> Iterator[str]:
    """Yield one gain for each frequency range. One antenna serves all modes there, so it is the lowest of theirs."""
    by_scope = defaultdict(list)
    for limit in limits:
        by_scope[limit.radio, *_scope_of(filing, limit, words)].append(limit)
    gains = [(span, limit.max_gain_dbi) for (_, spans, _), own in by_scope.items() for span in spans for limit in own]
    for (radio, spans, qualifier), own in by_scope.items():
        gain_dbi = min(dbi for other, dbi in gains if any(overlap(span, other) for span in spans))
        ranges = listed(starmap(span_text, spans), words.conjunction)
        said = f"({ranges} MHz){words.colon}{decibels(gain_dbi)} dBi {qualifier}".replace(".", words.decimal_mark)
        is_in_modes = all(name_key(limit.mode or "").startswith(name_key(radio)) for limit in own)
        modes = ", ".join(dict.fromkeys(limit.mode for limit in own if limit.mode))
        yield " ".join(filter(None, ("•", None if is_in_modes else radio, modes, said.rstrip())))


def _statement(filing: Filing, words: ManualStatement, model: Filing) -> list[str]:
    """Return the statement for the uses of one model, with the distances and gains that hold for the whole filing."""
    mixed = words.either if any(map(_is_for_workers, model.uses)) else words.uncontrolled
    sentences = [words.opening.format(environment=words.controlled if _is_for_workers_only(model) else mixed)]
    sentences += [_on_use(model, use, distances_of(filing, use), words) for use in model.uses]
    sentences += [words.workers_only] * _is_for_workers_only(model)
    separator = "\n" if len(model.uses) > 1 else " "
    has_several_radios = len(set(filing.rows.channels.radio.tolist())) > 1
    # A product that passes has no highest gain only where no limit depends on the gain.
    if limits := [limit for limit in filing.antenna_limits if not np.isnan(limit.max_gain_dbi)]:
        gains = _on_gains(filing, limits, words)
        heading = words.highest_gains + words.colon.rstrip(" ")
        closing = " ".join([words.as_combined] * has_several_radios + [words.other_transmitters])
        return ["\n".join([separator.join(sentences), heading, *gains, closing])]
    return [separator.join([*sentences, words.only_own_radios if has_several_radios else words.no_other_transmitter])]


def _labels(filing: Filing) -> Iterator[tuple[str, str]]:
    """Yield the label that the regulator prescribes for a mobile or portable device for workers only."""
    label, channels = OCCUPATIONAL_LABELS.get(filing.rule_set.regulator), filing.rows.channels
    if label and _is_for_workers_only(filing) and not channels.fixed.all():
        near = channels.near[~channels.fixed]
        clauses = [label.mobile_clause] * (not near.all()) + [label.portable_clause] * bool(near.any())
        yield listed(clauses), f"“{label.text}”"


def conclusion(report: ExhibitDocument, filing: Filing) -> None:
    report.section("Conclusion")
    if not filing.passes:
        report.text(f"{outcome(filing)} No statement for the user manual can be given until the product passes.")
        return
    report.text(outcome(filing))
    if kept := [text + (models and f" ({models})") for text, models in filing.by_model(depths).items()]:
        report.text(f"This result rests on the design of the product, which keeps {'; '.join(kept)}.")
    report.heading("Statement for the user manual")
    quotes = [
        ((models and models + words.colon) + statement, words.language)  # by model only if their uses differ
        for words in filing.rule_set.statements
        for statement, models in filing.by_model(partial(_statement, filing, words)).items()
    ]
    for quote in quotes:  # the last keeps the signatures from standing alone on a page
        report.text(quote[0], styles.QUOTE, keep=quote is quotes[-1], language=quote[1])
    for (clauses, text), models in filing.by_model(_labels).items():
        report.labelled(f"Label on {models or 'the device'}, under {clauses}", text)
    report.heading("Sign-off")
    roles = [(c.name, filing.setting(c) or _ROOM, _ROOM, _ROOM) for c in (schema.PREPARED_BY, schema.APPROVED_BY)]
    report.table(columns_of(("Role", "Name", "Date", "Signature"), roles))
