"""Checks the same inputs again and again, and evaluates only those that a change concerns."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress
from rfbatch.running.batch import evaluate_jobs, with_same_devices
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


class Rechecker:
    """A rechecker gives the outcomes that `batch.run_jobs` would give. It writes nothing."""

    def __init__(self, options: Options, worker_count: int) -> None:
        self._options = options
        self._worker_count = worker_count
        self._remembered: dict[Path, _Remembered] = {}

    def outcomes(self, versions: Mapping[Path, Version], progress: Progress) -> list[Outcome]:
        options = replace(self._options, several_files=len(versions) > 1)
        bases = {path: (version, options.several_files) for path, version in versions.items()}
        kept = _still_true(self._remembered, bases)
        jobs = [Job(path, base=path) for path in versions if path not in kept]
        worker_count = 1 if self._remembered and len(jobs) <= _FEW_FILES else self._worker_count
        fresh = evaluate_jobs(jobs, options, worker_count, progress) if jobs else []
        self._remembered = kept | {outcome.source: _Remembered(bases[outcome.source], outcome) for outcome in fresh}
        return with_same_devices([self._remembered[path].outcome for path in versions], options)
