"""Runs the input files, in worker processes where that pays. pandas is imported only when it is needed."""

from collections import defaultdict
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from os.path import realpath

from rfbatch.common.devices import same_devices
from rfbatch.common.filetypes import is_own_output
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress, part_of, silent
from rfbatch.running.files import locked, remove_leftovers, remove_outdated
from rfbatch.running.keeping import Keeper
from rfbatch.running.plan import Job, Options, Plan, superseded
from rfbatch.running.pool import available_cores, stop_if_told, succeeds, worker_pool

_WORKER_DIED = (
    "The process that evaluated this file was stopped, perhaps because there was not enough memory. "
    "Run this file alone, or split it into smaller files."
)


def _evaluate(job: Job, options: Options, progress: Progress = stop_if_told) -> Outcome:
    progress(0)
    from rfbatch.running.work import process

    return process(job, options, progress)


def _in_workers(jobs: list[Job], options: Options, worker_count: int, progress: Progress) -> list[Outcome]:
    """Return the outcomes of the jobs. If a worker dies, each half of the unfinished ones gets a new pool."""
    import multiprocessing

    if multiprocessing.get_start_method() == "fork":
        import_module("rfbatch.running.work")  # once, for all workers
    outcomes: dict[Job, Outcome] = {}
    with suppress(BrokenExecutor), worker_pool(min(worker_count, len(jobs))) as pool:
        for job, future in [(job, pool.submit(_evaluate, job, options)) for job in jobs]:
            if succeeds(future):
                outcomes[job] = future.result()
                progress(len(outcomes) / len(jobs))
    lost = [job for job in jobs if job not in outcomes]
    for job in lost:
        remove_leftovers(job.workbook, job.marked or job.workbook, *job.folders)
    if lost and len(jobs) == 1:
        from rfbatch.running.work import give_up

        return [give_up(jobs[0], options, _WORKER_DIED)]
    for half in filter(None, (lost[: len(lost) // 2], lost[len(lost) // 2 :])):
        outcomes |= zip(half, _in_workers(half, options, worker_count, silent), strict=True)
    return [outcomes[job] for job in jobs]


def evaluate_jobs(jobs: list[Job], options: Options, worker_count: int | None, progress: Progress) -> list[Outcome]:
    """Return the outcomes in the order of `jobs`. By default there is a worker for each core."""
    worker_count, count = worker_count or available_cores(), len(jobs)
    if count > 1 and worker_count > 1:
        return _in_workers(jobs, options, worker_count, progress)
    options = replace(options, spare_cores=worker_count - 1)
    return [_evaluate(job, options, part_of(progress, n / count, (n + 1) / count)) for n, job in enumerate(jobs)]


def with_same_devices(outcomes: list[Outcome]) -> list[Outcome]:
    """Return the outcomes with a warning for each product that may be one device with a product of another file."""
    by_file = defaultdict(list)
    for path, finding in same_devices([each for outcome in outcomes for each in outcome.identities], across_files=True):
        by_file[path].append(finding)

    def with_findings(outcome: Outcome, findings: list[Finding]) -> Outcome:
        warned = {finding.product for finding in findings if finding.severity == "warning"}
        lines = [replace(line, warnings=line.warnings + (line.product in warned)) for line in outcome.lines]
        return replace(outcome, lines=lines, findings=outcome.findings + findings)

    return [with_findings(outcome, by_file[outcome.source]) for outcome in outcomes]


def remove_index(plan: Plan, keeper: Keeper) -> Finding | None:
    """Remove an earlier index that this run outdates. That comes first, since the run may be stopped."""
    if (problem := locked(plan.index)) or not is_own_output(plan.index):
        return problem
    from rfbatch.writing.index import linked_paths

    outdated = {realpath(path) for path in (plan.jobs[0].workbook, plan.jobs[0].products_folder, *superseded(plan))}
    linked = (realpath(each) for path in linked_paths(plan.index) for each in (path, path.parent))
    return remove_outdated(plan.index, keeper) if len(plan.jobs) > 1 or not outdated.isdisjoint(linked) else None
