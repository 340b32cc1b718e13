"""Worker processes that share numbered tasks: the input files of a run, or the products of one file.

Each process takes the next free number when it is ready, so the parent may do other work meanwhile.
A worker that dies loses only the tasks that it had taken, and the caller decides what becomes of those.
"""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeAlias, TypeVar, cast

from rfbatch.common.progress import Progress
from rfbatch.running.interrupts import children_ignoring_ctrl_c, interrupts_deferred, leave_ctrl_c_to_parent

_Answer = TypeVar("_Answer")
# Does the task with that number.
Task: TypeAlias = Callable[[int, Progress], _Answer]

_MOST_WORKERS = 61  # Windows cannot wait for more
_POLL_SECONDS = 0.2
_LOCK_SECONDS = 5


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _TaskList:
    """What all processes share: how many tasks have been taken, and how far each has come."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._lock = multiprocessing.Lock()
        self._taken = multiprocessing.RawValue("i", 0)
        self._shares_done = multiprocessing.RawArray("d", count)

    @property
    def taken(self) -> range:
        return range(min(self._taken.value, self.count))

    @property
    def share_done(self) -> float:
        return float(sum(self._shares_done)) / self.count

    def take(self) -> Iterator[int]:
        """Yield numbers that no other process has taken. A lock that stays held belongs to a dead worker."""
        while self._lock.acquire(timeout=_LOCK_SECONDS):
            number = self._taken.value
            self._taken.value += 1
            self._lock.release()
            if number >= self.count:
                return
            yield number

    def do(self, task: Task[_Answer], number: int) -> _Answer:
        answer = task(number, partial(self._shares_done.__setitem__, number))
        self._shares_done[number] = 1
        return answer


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(tasks: _TaskList, pipe: Connection) -> None:
    """Do tasks in a worker until none is left. It fails silently, since the parent sees which answers are missing."""
    leave_ctrl_c_to_parent()
    # A thread sends the answers, so that the work goes on while the parent is too busy to read them.
    with suppress(Exception), ThreadPoolExecutor(1) as sender:
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        prepare = pipe.recv()
        task = prepare()
        for number in tasks.take():
            sender.submit(pipe.send, (number, tasks.do(task, number)))


class Workers(Generic[_Answer]):
    """The parent's side of the worker processes. Use `running_workers` to get one."""

    def __init__(self, task_count: int) -> None:
        self.answers: dict[int, _Answer] = {}
        self._tasks = _TaskList(task_count)
        self._processes: dict[Connection, multiprocessing.Process] = {}

    @property
    def any_started(self) -> bool:
        return bool(self._processes)

    @property
    def taken(self) -> range:
        return self._tasks.taken

    def start(self, count: int, prepare: Callable[[], Task[_Answer]]) -> None:
        with suppress(OSError):  # the system allows no more processes
            for _ in range(min(count, _MOST_WORKERS)):
                self._start_one()
        # It may be large, and sending it as an argument would hold back Ctrl-C until the worker has started.
        for pipe in self._processes:
            with suppress(OSError):
                pipe.send(prepare)

    def _start_one(self) -> None:
        with interrupts_deferred():
            ours, theirs = multiprocessing.Pipe()
            process = multiprocessing.Process(target=_serve, args=(self._tasks, theirs), daemon=True)
            with theirs, children_ignoring_ctrl_c():
                process.start()
            self._processes[ours] = process

    def join_in(self, task: Task[_Answer], progress: Progress) -> None:
        """Do tasks in this process too, until all are taken."""
        for number in self._tasks.take():
            self.answers[number] = self._tasks.do(task, number)
            progress(self._tasks.share_done)

    def collect(self, progress: Progress) -> None:
        """Wait until every task has its answer, or every worker has ended."""
        open_pipes = list(self._processes)
        while open_pipes and len(self.answers) < self._tasks.count:
            for pipe in cast(list[Connection], wait(open_pipes, _POLL_SECONDS)):
                try:
                    number, answer = pipe.recv()
                    self.answers[number] = answer
                except (EOFError, OSError):
                    open_pipes.remove(pipe)
            progress(self._tasks.share_done)

    def stop(self) -> None:
        for process in self._processes.values():
            process.kill()
        for pipe, process in self._processes.items():
            process.join()
            pipe.close()


@contextmanager
def running_workers(
    worker_count: int, task_count: int, prepare: Callable[[], Task[_Answer]], clean_up: Callable[[list[int]], None]
) -> Iterator[Workers[_Answer]]:
    """Start workers, and stop them when the block ends, however it ends.

    Each worker calls `prepare`, which must be picklable, once to get its task function.
    At the end, `clean_up` gets the numbers of the tasks that were taken but not answered.
    """
    with interrupts_deferred():
        workers: Workers[_Answer] = Workers(task_count)
    try:
        workers.start(worker_count, prepare)
        yield workers
    finally:
        with interrupts_deferred():
            workers.stop()
            if unanswered := [number for number in workers.taken if number not in workers.answers]:
                clean_up(unanswered)
