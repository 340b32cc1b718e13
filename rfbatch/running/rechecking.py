"""Checks the same inputs again and again, and evaluates only those that a change concerns."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.devices import Identity, other_parts
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress, silent
from rfbatch.running.batch import one_pass
from rfbatch.running.devices import parts_elsewhere
from rfbatch.running.options import Options
from rfbatch.running.plan import Job
from rfbatch.running.versions import Version

_FEW_FILES = 4  # are evaluated here sooner than a new worker has done its imports


class _Remembered(NamedTuple):
    basis: object  # all that the outcome depends on
    outcome: Outcome


def is_unreadable(outcome: Outcome) -> bool:
    return any(finding.code == "unreadable-file" for finding in outcome.findings)


def _still_true(remembered: dict[Path, _Remembered], bases: Mapping[Path, object]) -> dict[Path, _Remembered]:
    """Return what need not be evaluated again. An unreadable file may have been locked for just that moment."""
    return {
        path: each
        for path, each in remembered.items()
        if each.basis == bases.get(path) and not is_unreadable(each.outcome)
    }


def _related(identities: list[Identity], files: Collection[Path]) -> list[Identity]:
    """Return the products of these files, and all that identifiers link to them, directly or through others."""
    related = [each for each in identities if each.file in files]
    while True:
        identifiers = {identifier for each in related for identifier in each.identifiers}
        wider = [each for each in identities if each.file in files or not identifiers.isdisjoint(each.identifiers)]
        if wider == related:
            return related
        related = wider


class Rechecker:
    """A rechecker gives the outcomes that `batch.run_jobs` would give. It writes nothing."""

    def __init__(self, options: Options, worker_count: int) -> None:
        self._options = options
        self._worker_count = worker_count
        self._alone: dict[Path, _Remembered] = {}
        self._with_parts: dict[Path, _Remembered] = {}  # the files that may share a device with another

    def outcomes(self, versions: Mapping[Path, Version], progress: Progress) -> list[Outcome]:
        self._options = replace(self._options, several_files=len(versions) > 1)
        bases = {path: (version, self._options.several_files) for path, version in versions.items()}
        kept = _still_true(self._alone, bases)
        jobs = [Job(path, base=path) for path in versions if path not in kept]
        self._alone = kept | self._evaluate(jobs, bases, progress)
        self._update_shared_devices(versions)
        return [(self._with_parts.get(path) or self._alone[path]).outcome for path in versions]

    def _update_shared_devices(self, versions: Mapping[Path, Version]) -> None:
        identities = [each for path in versions for each in self._alone[path].outcome.identities]
        bases: dict[Path, list[object]] = defaultdict(list)
        for own, others in other_parts(identities).items():
            if elsewhere := [(other, versions[other.file]) for other in others if other.file != own.file]:
                bases[own.file].append((own, versions[own.file], elsewhere))
        kept = _still_true(self._with_parts, bases)
        outdated = {path for path in bases if path not in kept}
        parts = parts_elsewhere(_related(identities, outdated), self._options.rules)
        jobs = [Job(path, base=path, elsewhere=parts[path]) for path in versions if path in outdated]
        self._with_parts = kept | self._evaluate(jobs, bases, silent)

    def _evaluate(self, jobs: list[Job], bases: Mapping[Path, object], progress: Progress) -> dict[Path, _Remembered]:
        if not jobs:
            return {}
        worker_count = 1 if self._alone and len(jobs) <= _FEW_FILES else self._worker_count
        outcomes = one_pass(jobs, self._options, worker_count, progress)
        return {outcome.source: _Remembered(bases[outcome.source], outcome) for outcome in outcomes}
