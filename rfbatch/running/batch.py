"""Runs the files, in worker processes where that pays. It leaves pandas to them."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, MutableSequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from types import FrameType
from typing import NoReturn

from rfbatch.common.filetypes import is_own_output
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress
from rfbatch.running.files import UnwritableError, locked, remove_leftovers, write_result
from rfbatch.running.options import Options
from rfbatch.running.plan import Job, Plan

_MOST_WORKERS = 61  # Windows allows no more
_POLL_SECONDS = 0.2
# In a worker: how far each job has come, shared with the parent.
_shares: MutableSequence[float] = []


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _stop(number: int, frame: FrameType | None) -> NoReturn:
    raise KeyboardInterrupt


def _start_worker(shares: MutableSequence[float]) -> None:
    global _shares
    _shares = shares
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and stops its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _work(index: int, job: Job, options: Options) -> Outcome:
    from rfbatch.running.work import process

    return process(job, options, partial(_shares.__setitem__, index))


def _clean_up(job: Job) -> None:
    remove_leftovers(job.workbook, job.products_folder, job.exhibits_folder)
    if job.marked:
        remove_leftovers(job.marked)


class _Pool:
    def __init__(self, jobs: list[Job], options: Options, progress: Progress) -> None:
        self.jobs, self.options, self.progress = jobs, options, progress
        self.shares: MutableSequence[float] = multiprocessing.RawArray("d", len(jobs))
        self.outcomes: dict[int, Outcome] = {}

    def run(self, waiting: Iterator[int], workers: int) -> list[int]:
        """Until the jobs run out or a worker dies; gives those that were under way when it did."""
        running: dict[Future[Outcome], int] = {}
        lost: list[int] = []
        others = set(multiprocessing.active_children())
        with ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(self.shares,)) as pool:
            try:
                while True:
                    for index in () if lost else islice(waiting, 2 * workers - len(running)):
                        try:
                            running[pool.submit(_work, index, self.jobs[index], self.options)] = index
                        except BrokenProcessPool:
                            lost.append(index)
                    if not running:
                        return lost
                    for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                        index = running.pop(future)
                        if future.exception():
                            lost.append(index)
                        else:
                            self.outcomes[index] = future.result()
                    self.progress((len(self.outcomes) + sum(self.shares[i] for i in running.values())) / len(self.jobs))
            except BaseException:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.terminate()
                pool.shutdown(cancel_futures=True)
                lost += running.values()
                raise
            finally:
                for index in lost:
                    _clean_up(self.jobs[index])

    def run_all(self, workers: int) -> list[Outcome]:
        waiting = iter(range(len(self.jobs)))
        while lost := self.run(waiting, workers):
            # A dying worker takes the whole pool with it, so each suspect is tried again on its own.
            for index in lost:
                if self.run(iter([index]), 1):
                    from rfbatch.running.work import give_up

                    reason = (
                        "The process that worked on this file was stopped, perhaps for lack of memory. Run it alone, "
                        "or split it."
                    )
                    self.outcomes[index] = give_up(self.jobs[index], self.options, reason)
        return [self.outcomes[index] for index in range(len(self.jobs))]


def run_jobs(jobs: list[Job], options: Options, workers: int, progress: Progress) -> list[Outcome]:
    """In the order of `jobs`, whatever the number of workers."""
    with suppress(ValueError):  # outside the main thread
        signal.signal(signal.SIGTERM, _stop)
    options = replace(options, spare_cores=workers - 1 if len(jobs) == 1 else 0)
    workers = min(workers, len(jobs), _MOST_WORKERS)
    if workers > 1:
        return _Pool(jobs, options, progress).run_all(workers)
    from rfbatch.running.work import process

    def of_all(done: int, share: float) -> None:
        progress((done + share) / len(jobs))

    return [process(job, options, partial(of_all, done)) for done, job in enumerate(jobs)]


def update_index(plan: Plan, outcomes: list[Outcome]) -> tuple[Path | None, Finding | None]:
    """Several inputs get an index. After a single one, an earlier index that lists it no longer holds."""
    if problem := locked(plan.index):
        return None, problem
    if len(outcomes) == 1 and not is_own_output(plan.index):
        return None, None
    from rfbatch.writing.index import linked_paths, write_index

    folder = plan.index.parent
    if len(outcomes) > 1:
        problem = write_result(plan.index, partial(write_index, outcomes=outcomes, folder=folder))
        return None if problem else plan.index, problem
    job = plan.jobs[0]
    if any(path == job.workbook or path.parent == job.products_folder for path in linked_paths(plan.index)):
        try:
            plan.index.unlink()
        except OSError as error:
            return None, UnwritableError(plan.index, error, "removed").finding(stale=True)
    return None, None
