"""Each product's own workbook and exhibits. Those of a long product line are shared among worker processes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import BinaryIO

from rfbatch.assessment import assess
from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.assessment.separation import by_product
from rfbatch.checking import check
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, RESULT_SUFFIX
from rfbatch.common.findings import Finding
from rfbatch.common.progress import Progress, silent
from rfbatch.reading import read_file
from rfbatch.running.files import remove_leftovers, write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.options import Options
from rfbatch.running.plan import Job, safe_names
from rfbatch.running.workers import Task, running_workers

# Starting a worker costs about as much as the files of this many products.
_PRODUCTS_PER_WORKER = 16
_MOST_WORKERS = 7  # each holds the whole input


@dataclass
class ProductFiles:
    """The files that were written for one product, and why any others were not."""

    product: str
    workbook: Path | None = None
    exhibits: list[Path] = field(default_factory=list)
    is_exhibit_final: dict[tuple[str, str | None], bool] = field(default_factory=dict)
    problems: list[Finding] = field(default_factory=list)
    kept: list[Finding] = field(default_factory=list)  # a note for each earlier file that was moved to kept/


def _write(job: Job, options: Options, part: Assessment, file_name: str) -> ProductFiles:
    files = ProductFiles(part.evaluations[0].product.name)
    keeper = Keeper(job.output, files.kept)
    if options.split:
        from rfbatch.writing.workbook import write_workbook

        path = job.products_folder / f"{file_name}{RESULT_SUFFIX}"
        if problem := write_result(path, partial(write_workbook, assessment=part), keeper):
            files.problems.append(problem)
        else:
            files.workbook = path
    for result in (result for result in part.results if options.exhibit and result.worst.is_sound):
        from rfbatch.writing.exhibit import write_exhibit

        path = job.exhibits_folder / f"{file_name}.{result.rules}{EXHIBIT_SUFFIX}"

        def write(file: BinaryIO, result: ProductResult = result) -> None:
            is_final = write_exhibit(file, part, result, options.exhibit_template)
            files.is_exhibit_final[result.name, result.rules] = is_final

        if problem := write_result(path, write, keeper):
            files.problems.append(problem)
            files.is_exhibit_final.pop((result.name, result.rules), None)
        else:
            files.exhibits.append(path)
    return files


def _product_task(job: Job, options: Options, parts: list[Assessment]) -> Task[ProductFiles]:
    file_names = safe_names(part.evaluations[0].product.name for part in parts) if parts else []
    return lambda number, _: _write(job, options, parts[number], file_names[number])


def _task_in_worker(job: Job, options: Options, sha256: str) -> Task[ProductFiles]:
    """Read the input again, since Windows cannot hand a worker its parent's memory."""
    source = read_file(job.source, options.rules, silent)
    if source.sha256 != sha256:
        raise ValueError("the input was saved during the run, so the parent must write these files")
    return _product_task(job, options, by_product(check(assess(source))))


@contextmanager
def product_files(
    job: Job, assessment: Assessment, options: Options
) -> Iterator[Callable[[Progress], list[ProductFiles]]]:
    """Start any workers, so that they write while the caller does other work. Yield a function that writes the rest."""
    parts = by_product(assessment) if options.split or options.exhibit else []
    task = _product_task(job, options, parts)

    def write_missing(done: dict[int, ProductFiles], progress: Progress) -> list[ProductFiles]:
        files = []
        for number in range(len(parts)):
            files.append(done.get(number) or task(number, silent))
            progress(len(files) / len(parts))
        return files

    worker_count = min(options.spare_cores, len(parts) // _PRODUCTS_PER_WORKER, _MOST_WORKERS)
    if not worker_count:
        yield partial(write_missing, {})
        return

    def clean_up(_: list[int]) -> None:
        remove_leftovers(job.workbook, *job.folders)

    prepare = partial(_task_in_worker, job, options, assessment.sha256)
    with running_workers(worker_count, len(parts), prepare, clean_up) as workers:

        def finish(progress: Progress) -> list[ProductFiles]:
            workers.join_in(task, progress)
            workers.collect(progress)
            return write_missing(workers.answers, silent)

        yield finish
