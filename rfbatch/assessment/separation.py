"""One assessment for each product, with nothing of the others in it: it may go to another customer or reviewer."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from rfbatch import schema
from rfbatch.assessment.results import Assessment, CombinationResult, Evaluation, Rechecks
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Objects
from rfbatch.common.findings import Finding, Place
from rfbatch.common.outcomes import AntennaLimit
from rfbatch.common.wording import quoted
from rfbatch.terms.text import loose_key, names_in

WITHHELD = "(withheld)"
_IDENTIFYING = (schema.FCC_ID, schema.IC, schema.MODEL, schema.APPLICANT)
_REMARKS = ("notes", "radio_notes", "duty_basis", "data_source")  # the free texts of Channels
_QUOTED = re.compile(r'"[^"]*"')
# These are about the file's own housekeeping, and may quote anything in it.
_NOT_SHARED = ("not-read", "accepted-nothing")


def _names(evaluations: list[Evaluation], rows: Rows | None) -> set[str]:
    names = {
        name
        for each in evaluations
        for name in (each.product.name, *each.product.radios.values(), *each.product.receivers)
    }
    names.update(str(text) for each in evaluations for c in _IDENTIFYING if (text := each.product.settings.get(c)))
    for each in evaluations if rows else ():
        assert rows
        names.update(filter(None, rows.channels.antenna[each.rows.start : each.rows.stop].tolist()))
    return set(map(loose_key, names))


def _unshared_remarks(whole: Assessment) -> set[str]:
    """Return the notes and reasons that one product alone has. They were written for it, whatever they name."""
    owners: dict[str, set[str | None]] = defaultdict(set)
    for each in whole.evaluations:
        for notes in (getattr(whole.rows.channels, name) for name in _REMARKS) if whole.rows else ():
            for text in set(filter(None, notes[each.rows.start : each.rows.stop].tolist())):
                owners[text].add(each.product.name)
    for finding in whole.findings:
        if finding.reason:
            owners[finding.reason].add(finding.product)
    return {text for text, names in owners.items() if len(names) == 1 and None not in names}


class _Separator:
    def __init__(self, whole: Assessment) -> None:
        self._whole, self._own = whole, set[str]()
        everyones = _names(whole.evaluations, whole.rows)
        unshared = _unshared_remarks(whole)
        self._named = cache(lambda text: set() if text in unshared else names_in(text, everyones))
        is_alone = len({evaluation.product.name for evaluation in whole.evaluations}) == 1
        self._sheets = () if is_alone else whole.other_sheets

    def _is_anothers(self, text: str | None) -> bool:
        """Return whether the text holds another product's name for something, unless it is part of one of ours."""
        return any(not any(key in own for own in self._own) for key in self._named(text or "") - self._own)

    def _shown(self, text: str | None) -> str | None:
        return WITHHELD if self._is_anothers(text) else text

    def _place(self, place: Place) -> Place:
        return replace(place, sheet=WITHHELD if place.sheet in self._sheets else self._shown(place.sheet))

    def _finding(self, finding: Finding) -> Finding:
        sheets = set(map(quoted, self._sheets))
        message = _QUOTED.sub(
            lambda m: WITHHELD if m[0] in sheets or self._is_anothers(m[0]) else m[0], finding.message
        )
        if self._is_anothers(finding.reason):
            message, finding = message.replace(str(finding.reason), WITHHELD), replace(finding, reason=WITHHELD)
        return replace(finding, message=message, place=self._place(finding.place), also_at=())

    def _combination(self, combination: CombinationResult) -> CombinationResult:
        """Return the combination without others' names. A shared row may name radios that this product lacks."""
        source = combination.source
        if not self._is_anothers(source.name) and not self._is_anothers(source.notes):
            return combination
        name = " + ".join(source.radios) if self._is_anothers(source.name) else source.name
        return replace(combination, source=replace(source, name=name, notes=self._shown(source.notes)))

    def _rows(self, evaluations: list[Evaluation]) -> Rows | None:
        if not (rows := self._whole.rows):
            return None

        def hidden(notes: Objects) -> Objects:
            own = [row for evaluation in evaluations for row in evaluation.rows if notes[row]]
            if anothers := [row for row in own if self._is_anothers(notes[row])]:
                notes = notes.copy()
                notes[anothers] = WITHHELD
            return notes

        channels = rows.channels
        remarks: dict[str, Any] = {name: hidden(getattr(channels, name)) for name in _REMARKS}
        if all(texts is getattr(channels, name) for name, texts in remarks.items()):
            return rows
        return replace(rows, channels=replace(channels, **remarks))

    def part(self, evaluations: list[Evaluation], findings: list[Finding], limits: list[AntennaLimit]) -> Assessment:
        whole, self._own = self._whole, _names(evaluations, self._whole.rows)
        renamed = {each: self._combination(each) for evaluation in evaluations for each in evaluation.combinations}
        names = {old.source.name: new.source.name for old, new in renamed.items() if old.source.name != new.source.name}

        def reworded(text: str) -> str:
            for old, new in names.items():
                text = text.replace(old, new)
            return text

        own = [
            replace(
                each,
                combinations=[renamed[combination] for combination in each.combinations],
                worst_combination=each.worst_combination and renamed[each.worst_combination],
                advice=reworded(each.advice),
            )
            for each in evaluations
        ]
        sums = {new: whole.rechecks.sums[old] for old, new in renamed.items() if old in whole.rechecks.sums}
        return replace(
            whole,
            path=Path(f"{WITHHELD}{whole.path.suffix}") if self._is_anothers(whole.path.stem) else whole.path,
            evaluations=own,
            findings=[self._finding(replace(finding, message=reworded(finding.message))) for finding in findings],
            rows=self._rows(evaluations),
            sheet=self._shown(whole.sheet),
            rechecks=Rechecks(whole.rechecks.rows, sums),
            antenna_limits=limits,
            other_sheets=(),
        )


def by_product(assessment: Assessment) -> list[Assessment]:
    """Return an assessment for each product. They share `rows`, into which their evaluations point."""
    evaluations, findings, limits = defaultdict(list), defaultdict(list), defaultdict(list)
    for evaluation in assessment.evaluations:
        evaluations[evaluation.product.name].append(evaluation)
    for limit in assessment.antenna_limits:
        limits[limit.product].append(limit)
    for finding in assessment.findings:
        if finding.product or finding.code not in _NOT_SHARED or len(evaluations) == 1:
            for name in dict.fromkeys([finding.product] if finding.product else finding.shared_by or evaluations):
                findings[name].append(finding)
    separator = _Separator(assessment)
    return [separator.part(own, findings[name], limits[name]) for name, own in evaluations.items()]
