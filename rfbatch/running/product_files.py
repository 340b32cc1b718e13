"""Each product's own workbook and exhibits. Those of a long product line are shared out among worker processes."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.sharedctypes import Synchronized
from pathlib import Path

from rfbatch.assessment import assess
from rfbatch.assessment.results import Assessment
from rfbatch.assessment.separation import by_product
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, RESULT_SUFFIX
from rfbatch.common.findings import Finding
from rfbatch.common.progress import Progress, silent
from rfbatch.reading import read_file
from rfbatch.running.files import remove_leftovers, write_result
from rfbatch.running.options import Options
from rfbatch.running.plan import Job, safe_names

# Starting a worker costs about as much as the files of this many products.
_PRODUCTS_PER_WORKER = 16
_MOST_WORKERS = 7  # each holds the whole input
_LOCK_SECONDS = 5


@dataclass
class Written:
    product: str
    workbook: Path | None = None
    exhibits: list[Path] = field(default_factory=list)
    problems: list[Finding | None] = field(default_factory=list)


def _named_parts(assessment: Assessment) -> list[tuple[Assessment, str]]:
    """Each product's own assessment, with the name of its files."""
    parts = by_product(assessment)
    return list(zip(parts, safe_names(part.evaluations[0].product.name for part in parts), strict=True))


def _write(job: Job, options: Options, part: Assessment, name: str) -> Written:
    written = Written(part.evaluations[0].product.name)
    if options.split:
        from rfbatch.writing.workbook import write_workbook

        path = job.products_folder / f"{name}{RESULT_SUFFIX}"
        written.problems.append(problem := write_result(path, partial(write_workbook, assessment=part)))
        written.workbook = None if problem else path
    for result in (result for result in part.results if options.exhibit and result.worst.is_sound):
        from rfbatch.writing.exhibit import write_exhibit

        path = job.exhibits_folder / f"{name}.{result.rules}{EXHIBIT_SUFFIX}"
        write = partial(write_exhibit, assessment=part, result=result, letterhead=options.exhibit_template)
        written.problems.append(problem := write_result(path, write))
        written.exhibits += [] if problem else [path]
    return written


def _claimed(counter: "Synchronized[int]", count: int) -> Iterator[int]:
    """The numbers of products that no other process has taken. A lock that stays held is a dead worker's."""
    lock = counter.get_lock()
    while lock.acquire(timeout=_LOCK_SECONDS):
        number, counter.value = counter.value, counter.value + 1
        lock.release()
        if number >= count:
            return
        yield number


def _help(job: Job, options: Options, sha256: str, counter: "Synchronized[int]", pipe: Connection) -> None:
    """Reads the input again, since Windows cannot hand a worker its parent's memory."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C, and stops its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with suppress(Exception):  # the parent writes whatever it does not hear of
        if (source := read_file(job.source, options.rules, silent)).sha256 == sha256:
            parts = _named_parts(assess(source))
            pipe.send({number: _write(job, options, *parts[number]) for number in _claimed(counter, len(parts))})


@contextmanager
def product_files(job: Job, assessment: Assessment, options: Options) -> Iterator[Callable[[Progress], list[Written]]]:
    """Workers start at once, while the caller does other work. The function that it gets writes the rest."""
    parts = _named_parts(assessment) if options.split or options.exhibit else []
    count = min(options.spare_cores, len(parts) // _PRODUCTS_PER_WORKER, _MOST_WORKERS)
    counter = multiprocessing.Value("i", 0) if count else None
    workers: dict[Connection, multiprocessing.Process] = {}

    def finish(progress: Progress) -> list[Written]:
        written = {}
        for number in _claimed(counter, len(parts)) if counter else range(len(parts)):
            written[number] = _write(job, options, *parts[number])
            progress((number + 1) / len(parts))
        for pipe in workers:
            with suppress(EOFError, OSError):
                written |= pipe.recv() if len(written) < len(parts) else {}
        return [written.get(number) or _write(job, options, *part) for number, part in enumerate(parts)]

    try:
        with suppress(OSError):  # no more processes are to be had
            for _ in range(count):
                ours, theirs = multiprocessing.Pipe(duplex=False)
                with theirs:
                    worker = multiprocessing.Process(
                        target=_help, args=(job, options, assessment.sha256, counter, theirs)
                    )
                    worker.start()
                workers[ours] = worker
        yield finish
    finally:
        for pipe, worker in workers.items():
            worker.terminate()
            worker.join()
            pipe.close()
        if workers:
            remove_leftovers(job.workbook, *job.folders)
