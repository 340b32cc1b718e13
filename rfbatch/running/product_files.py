"""The workbook and exhibits of each family or single product. Worker processes share those of a long product line."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO

from rfbatch.assessment import assess
from rfbatch.assessment.results import Assessment, ProductResult
from rfbatch.assessment.separation import by_product, owners_of
from rfbatch.checking import check
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, RESULT_SUFFIX
from rfbatch.common.findings import Finding
from rfbatch.common.progress import Progress
from rfbatch.reading import read_file
from rfbatch.running.files import remove_leftovers, write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.options import Options
from rfbatch.running.plan import Job, safe_names
from rfbatch.running.pool import stop_if_told, succeeds, worker_pool

# Starting a worker costs about as much as the files of this many products.
_PRODUCTS_PER_WORKER = 16
_MOST_WORKERS = 7  # each holds the whole input


@dataclass
class ProductFiles:
    """The files that were written for one family or single product, and why any others were not."""

    workbooks: dict[str, Path] = field(default_factory=dict)  # by product
    exhibits: list[Path] = field(default_factory=list)
    drafts: int = 0
    is_exhibit_final: dict[tuple[str, str | None], bool] = field(default_factory=dict)
    problems: list[Finding] = field(default_factory=list)
    kept: list[Finding] = field(default_factory=list)  # a note for each earlier file that was moved to kept/


def _write(job: Job, options: Options, part: Assessment, file_name: str) -> ProductFiles:
    files = ProductFiles()
    keeper = Keeper(job.output, files.kept)
    if options.split:
        from rfbatch.writing.workbook import write_workbook

        path = job.products_folder / f"{file_name}{RESULT_SUFFIX}"
        if problem := write_result(path, partial(write_workbook, assessment=part), keeper):
            files.problems.append(problem)
        else:
            files.workbooks = {result.name: path for result in part.results}
    # A model with an error may belong in any exhibit of its family, since the error may concern its Rules.
    is_sound = all(result.worst.is_sound for result in part.results)
    for rules in dict.fromkeys(result.rules for result in part.results if options.exhibit and is_sound):
        models = [result for result in part.results if result.rules == rules]
        from rfbatch.writing.exhibit import write_exhibit

        path = job.exhibits_folder / f"{file_name}.{rules}{EXHIBIT_SUFFIX}"
        is_final: list[bool] = []

        def write(file: BinaryIO, models: list[ProductResult] = models, is_final: list[bool] = is_final) -> None:
            is_final.append(write_exhibit(file, part, models, options.exhibit_template))

        if problem := write_result(path, write, keeper):
            files.problems.append(problem)
        else:
            files.exhibits.append(path)
            files.drafts += not is_final[-1]
            files.is_exhibit_final |= {(model.name, rules): is_final[-1] for model in models}
    return files


def file_names(assessment: Assessment) -> dict[str, str]:
    """Map the name of each product to that of its files, which the models of a family share."""
    owner_of = owners_of(evaluation.product for evaluation in assessment.evaluations)
    owners = dict.fromkeys(owner_of.values())
    safe = dict(zip(owners, safe_names(owner.name for owner in owners), strict=True))
    return {name: safe[owner] for name, owner in owner_of.items()}


def _named_parts(assessment: Assessment) -> list[tuple[Assessment, str]]:
    return list(zip(by_product(assessment), dict.fromkeys(file_names(assessment).values()), strict=False))


@cache
def _read_again(job: Job, options: Options) -> list[tuple[Assessment, str]]:
    """Read the input once in each worker, since Windows cannot hand it its parent's memory."""
    return _named_parts(check(assess(read_file(job.source, options.rules, stop_if_told))))


def _write_in_worker(job: Job, options: Options, sha256: str, number: int) -> ProductFiles:
    stop_if_told()
    part, file_name = _read_again(job, options)[number]
    if part.sha256 != sha256:
        raise ValueError("the input was saved during the run, so the parent must write these files")
    return _write(job, options, part, file_name)


@contextmanager
def product_files(
    job: Job, assessment: Assessment, options: Options, progress: Progress
) -> Iterator[list[ProductFiles]]:
    """Yield a list that has each product's files when the block ends. Any workers write while the block runs."""
    parts = _named_parts(assessment) if options.split or options.exhibit else []
    worker_count = min(options.spare_cores, len(parts) // _PRODUCTS_PER_WORKER, _MOST_WORKERS)
    written: list[ProductFiles] = []
    futures: dict[int, Future[ProductFiles]] = {}
    with ExitStack() as stack:
        if worker_count:
            pool = stack.enter_context(worker_pool(worker_count))
            write = partial(_write_in_worker, job, options, assessment.sha256)
            # The workers begin at the end, and this process takes what they have not begun or could not finish.
            futures = {number: pool.submit(write, number) for number in reversed(range(len(parts)))}
        yield written
        for number, part in enumerate(parts):
            future = futures.get(number)
            is_done = future and not future.cancel() and succeeds(future)
            written.append(futures[number].result() if is_done else _write(job, options, *part))
            progress(len(written) / len(parts))
    if futures:
        remove_leftovers(job.workbook, *job.folders)
