"""The worker processes. They ignore Ctrl-C, and stop at their next report of progress when the parent tells them to."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager
from ctypes import c_bool
from typing import Any

_MOST_WORKERS = 61  # Windows cannot wait for more
_is_stopped = c_bool(False)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stop_if_told(share: float = 0) -> None:
    """End a worker's task if the run was stopped. This is a worker's progress callback."""
    if _is_stopped.value:
        raise KeyboardInterrupt


def succeeds(future: Future[Any]) -> bool:
    """Wait for a task in short steps, since Windows lets no Ctrl-C into a wait."""
    while not future.done():
        wait([future], timeout=0.2)
    return not future.exception()


def _start_worker(is_stopped: c_bool) -> None:
    from multiprocessing import parent_process

    def exit_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    global _is_stopped
    _is_stopped = is_stopped
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def worker_pool(count: int) -> Iterator[Executor]:
    """Yield a pool whose work ends with the block. No worker is killed, so none leaves a partial file."""
    from concurrent.futures import ProcessPoolExecutor  # a run of one file starts sooner without it
    from multiprocessing import RawValue

    is_stopped = RawValue(c_bool, False)
    pool = ProcessPoolExecutor(min(count, _MOST_WORKERS), initializer=_start_worker, initargs=(is_stopped,))
    try:
        yield pool
    finally:
        is_stopped.value = True
        pool.shutdown(cancel_futures=True)
