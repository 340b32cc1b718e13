"""Runs the input files, in worker processes where that pays. Only a process that evaluates a file imports pandas."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from rfbatch.common.devices import same_devices
from rfbatch.common.filetypes import is_own_output
from rfbatch.common.findings import Finding
from rfbatch.common.long_paths import real_path
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress, part_of, silent
from rfbatch.running.files import locked, remove_leftovers, remove_outdated, write_result
from rfbatch.running.interrupts import interrupts_deferred, treat_termination_as_ctrl_c
from rfbatch.running.keeping import KEPT_CODE, Keeper
from rfbatch.running.options import Options
from rfbatch.running.plan import Job, Plan, superseded
from rfbatch.running.workers import Task, Workers, running_workers

_WORKER_DIED = (
    "The process that evaluated this file was stopped, perhaps because there was not enough memory. "
    "Run this file alone, or split it into smaller files."
)


def load_evaluation() -> Callable[[Job, Options, Progress], Outcome]:
    """Import the function that evaluates a file, which takes most of the time of a small run."""
    with interrupts_deferred():  # numpy turns Ctrl-C during its import into an ImportError
        from rfbatch.running.work import process

    return process


def _file_task(jobs: list[Job], options: Options) -> Task[Outcome]:
    process = load_evaluation()
    return lambda number, progress: process(jobs[number], options, progress)


def _in_this_process(jobs: list[Job], options: Options, progress: Progress) -> list[Outcome]:
    task, count = _file_task(jobs, options), len(jobs)
    return [task(number, part_of(progress, number / count, (number + 1) / count)) for number in range(count)]


def _try_in_workers(jobs: list[Job], options: Options, worker_count: int, progress: Progress) -> Workers[Outcome]:
    def clean_up(numbers: list[int]) -> None:
        for job in (jobs[number] for number in numbers):
            remove_leftovers(job.workbook, *job.folders)
            if job.marked:
                remove_leftovers(job.marked)

    prepare = partial(_file_task, jobs, options)
    with running_workers(min(worker_count, len(jobs)), len(jobs), prepare, clean_up) as workers:
        workers.collect(progress)
    return workers


def _retry_alone(job: Job, options: Options) -> Outcome:
    """Try once more a file whose worker died, since other files may have used up the memory."""
    if outcome := _try_in_workers([job], options, 1, silent).answers.get(0):
        return outcome
    from rfbatch.running.work import give_up

    return give_up(job, options, _WORKER_DIED)


def _in_workers(jobs: list[Job], options: Options, worker_count: int, progress: Progress) -> list[Outcome]:
    """Return an outcome for every job. If all workers die, new ones take the jobs that remain."""
    outcomes: list[Outcome] = []
    while remaining := jobs[len(outcomes) :]:
        remaining_progress = part_of(progress, len(outcomes) / len(jobs), 1)
        workers = _try_in_workers(remaining, options, worker_count, remaining_progress)
        if not workers.any_started:
            return outcomes + _in_this_process(remaining, options, remaining_progress)
        # Each round settles at least one job, even if the workers died before they took any.
        for number in workers.taken or [0]:
            outcomes.append(workers.answers.get(number) or _retry_alone(remaining[number], options))
    return outcomes


def evaluate_jobs(jobs: list[Job], options: Options, worker_count: int, progress: Progress) -> list[Outcome]:
    if len(jobs) > 1 and worker_count > 1:
        return _in_workers(jobs, options, worker_count, progress)
    return _in_this_process(jobs, replace(options, spare_cores=worker_count - 1), progress)


def with_same_devices(outcomes: list[Outcome], options: Options) -> list[Outcome]:
    """Return the outcomes with a warning for each product that may be one device with a product of another file."""
    by_file = defaultdict(list)
    for path, finding in same_devices([each for outcome in outcomes for each in outcome.identities], across_files=True):
        by_file[path].append(finding)
    return [
        _with_findings(each, by_file[each.source], options) if each.source in by_file else each for each in outcomes
    ]


def _with_findings(outcome: Outcome, findings: list[Finding], options: Options) -> Outcome:
    from rfbatch.writing.records import finding_record

    warned = {finding.product for finding in findings if finding.severity == "warning"}
    records = [json.dumps(finding_record(str(outcome.source), finding)) for finding in findings]
    rows = {"findings": ",\n".join(filter(None, (outcome.json_rows.get("findings"), *records)))} if options.json else {}
    return replace(
        outcome,
        lines=[replace(line, warnings=line.warnings + (line.product in warned)) for line in outcome.lines],
        findings=outcome.findings + [each for each in findings if each.severity != "note" or options.keep_notes],
        json_rows=outcome.json_rows | rows,
    )


def run_jobs(jobs: list[Job], options: Options, worker_count: int, progress: Progress) -> list[Outcome]:
    """Return the outcomes in the order of `jobs`, whatever the number of workers."""
    treat_termination_as_ctrl_c()
    options = replace(options, several_files=len(jobs) > 1)
    return with_same_devices(evaluate_jobs(jobs, options, worker_count, progress), options)


def take_notes_on_kept(outcomes: list[Outcome]) -> list[Finding]:
    """Return the notes on files that were moved to kept/, which concern no input, and take them from the outcomes."""
    notes = [finding for outcome in outcomes for finding in outcome.findings if finding.code == KEPT_CODE]
    for outcome in outcomes if notes else ():
        outcome.findings = [finding for finding in outcome.findings if finding.code != KEPT_CODE]
    return notes


def remove_index(plan: Plan, keeper: Keeper) -> Finding | None:
    """Remove an earlier index that this run outdates. That comes first, since the run may be stopped."""
    if (problem := locked(plan.index)) or not is_own_output(plan.index):
        return problem
    from rfbatch.writing.index import linked_paths

    outdated = {real_path(path) for path in (plan.jobs[0].workbook, plan.jobs[0].products_folder, *superseded(plan))}
    linked = (real_path(each) for path in linked_paths(plan.index) for each in (path, path.parent))
    return remove_outdated(plan.index, keeper) if len(plan.jobs) > 1 or not outdated.isdisjoint(linked) else None


def write_new_index(plan: Plan, outcomes: list[Outcome], keeper: Keeper) -> Finding | None:
    from rfbatch.writing.index import write_index

    return write_result(plan.index, partial(write_index, outcomes=outcomes, folder=plan.index.parent), keeper)
