"""The workbook and exhibits of each family or single product. Worker processes share those of a long product line."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import BinaryIO

from rfbatch.assessment.results import Assessment
from rfbatch.assessment.separation import by_product, owners_of
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, RESULT_SUFFIX, is_own_output
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress
from rfbatch.rules import RULE_SETS
from rfbatch.running.files import locked, remove_leftovers, remove_outdated, write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.plan import Job, Options, safe_names
from rfbatch.running.pool import stop_if_told, succeeds, worker_pool
from rfbatch.running.work import assess_file
from rfbatch.writing.workbook import write_workbook

# Starting a worker costs about as much as the files of this many products.
_PRODUCTS_PER_WORKER = 16
_MOST_WORKERS = 7  # each holds the whole input


def _write_exhibit(
    path: Path, part: Assessment, rules: str | None, options: Options, files: Outcome, keeper: Keeper
) -> None:
    from rfbatch.writing.exhibit import write_exhibit

    models, is_final = [result for result in part.results if result.rules == rules], False

    def write(file: BinaryIO) -> None:
        nonlocal is_final
        is_final = write_exhibit(file, part, models, options.exhibit_template)

    if not files.add_problem(write_result(path, write, keeper)):
        files.exhibits[path] = is_final
        files.is_exhibit_final |= {(model.name, rules): is_final for model in models}


def _write(job: Job, options: Options, part: Assessment, name: str) -> Outcome:
    """Write the files of one family or single product."""
    files = Outcome(job.source, [], [])
    keeper, path = Keeper(job.output, files.kept), job.products_folder / f"{name}{RESULT_SUFFIX}"
    if options.split and not files.add_problem(write_result(path, partial(write_workbook, assessment=part), keeper)):
        files.product_workbooks = {result.name: path for result in part.results}
    # A model with an error may belong in any exhibit of its family, since the error may concern its Rules.
    if options.exhibit and all(result.worst.is_sound for result in part.results):
        for rules in dict.fromkeys(result.rules for result in part.results):
            _write_exhibit(job.exhibits_folder / f"{name}.{rules}{EXHIBIT_SUFFIX}", part, rules, options, files, keeper)
    return files


def _file_names(assessment: Assessment) -> dict[str, str]:
    """Map the name of each product to that of its files, which the models of a family share."""
    owner_of = owners_of(evaluation.product for evaluation in assessment.evaluations)
    owners = dict.fromkeys(owner_of.values())
    safe = dict(zip(owners, safe_names(owner.name for owner in owners), strict=True))
    return {name: safe[owner] for name, owner in owner_of.items()}


def _undisputed(assessment: Assessment, options: Options) -> set[str]:
    """Return the names of the files that this input may have, except those that an error of this run concerns."""
    names, faulty = _file_names(assessment), [result for result in assessment.results if not result.worst.is_sound]
    if not all(result.rules for result in faulty):  # it is then not known which rule sets the errors concern
        return set()
    endings = [RESULT_SUFFIX, *(f".{rules}{EXHIBIT_SUFFIX}" for rules in RULE_SETS)]
    files = {name + ending for name in names.values() for ending in endings}
    for result in faulty:
        concerned = RULE_SETS if result.worst.product.family else [result.rules]
        files -= {f"{names[result.name]}.{rules}{EXHIBIT_SUFFIX}" for rules in concerned}
        files -= set() if options.rules else {names[result.name] + RESULT_SUFFIX}
    return files


def _remove_stale(job: Job, assessment: Assessment, options: Options, outcome: Outcome) -> None:
    """Remove the files of earlier runs, except those of this very input that this run agrees with."""
    for folder, suffix in zip(job.folders, (RESULT_SUFFIX, EXHIBIT_SUFFIX), strict=True):
        if not os.path.isdir(folder):  # noqa: PTH112
            continue
        undisputed = _undisputed(assessment, options) if assessment.sha256 else set()
        for path in (path for path in folder.glob(f"*{suffix}") if not path.name.startswith("~$")):
            is_current = path.name in undisputed and is_own_output(path, assessment.sha256)
            if not outcome.add_problem(locked(path)) and not is_current and is_own_output(path):
                outcome.add_problem(remove_outdated(path, Keeper(job.output, outcome.kept)))
        with suppress(OSError):
            folder.rmdir()


def _named_parts(assessment: Assessment) -> list[tuple[Assessment, str]]:
    return list(zip(by_product(assessment), dict.fromkeys(_file_names(assessment).values()), strict=False))


@cache
def _read_again(job: Job, options: Options) -> list[tuple[Assessment, str]]:
    """Read the input once in each worker, since Windows cannot hand it its parent's memory."""
    return _named_parts(assess_file(job.source, options.rules, stop_if_told))


def _write_in_worker(job: Job, options: Options, sha256: str, number: int) -> Outcome:
    stop_if_told()
    part, file_name = _read_again(job, options)[number]
    if part.sha256 != sha256:
        raise ValueError("the input was saved during the run, so the parent must write these files")
    return _write(job, options, part, file_name)


@contextmanager
def product_files(
    job: Job, assessment: Assessment, options: Options, outcome: Outcome, progress: Progress
) -> Iterator[None]:
    """Bring each product's files up to date, and note them in `outcome`. Any workers write while the block runs."""
    _remove_stale(job, assessment, options, outcome)
    parts = _named_parts(assessment) if options.split or options.exhibit else []
    worker_count = min(options.spare_cores, len(parts) // _PRODUCTS_PER_WORKER, _MOST_WORKERS)
    futures = {}
    with ExitStack() as stack:
        if worker_count:
            pool = stack.enter_context(worker_pool(worker_count))
            write = partial(_write_in_worker, job, options, assessment.sha256)
            # The workers begin at the end, and this process takes what they have not begun or could not finish.
            futures = {number: pool.submit(write, number) for number in reversed(range(len(parts)))}
        yield
        for number, part in enumerate(parts):
            future = futures.get(number)
            is_done = future and not future.cancel() and succeeds(future)
            files = futures[number].result() if is_done else _write(job, options, *part)
            outcome.product_workbooks |= files.product_workbooks
            outcome.exhibits |= files.exhibits
            outcome.is_exhibit_final |= files.is_exhibit_final
            outcome.findings += files.findings
            outcome.kept += files.kept
            progress((number + 1) / len(parts))
    if futures:
        remove_leftovers(*job.folders)
