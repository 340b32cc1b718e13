"""All the work on one input file. This is what a worker process runs."""

import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from rfbatch.assessment import assess
from rfbatch.assessment.overview import not_read, product_lines
from rfbatch.assessment.results import Assessment
from rfbatch.checking import check
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, RESULT_SUFFIX
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress, part_of, silent
from rfbatch.common.wording import unexpected
from rfbatch.reading import Source, read_file
from rfbatch.rules import RULE_SETS
from rfbatch.running.files import remove_stale, write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.marking import update_marked
from rfbatch.running.options import Options
from rfbatch.running.plan import Job, safe_names
from rfbatch.running.product_files import file_names, product_files
from rfbatch.writing import records

_READING_SHARE = 0.2
_MOST_NOT_READ = 8  # names in one list


def assess_file(path: Path, rules: tuple[str, ...] | None, progress: Progress = silent) -> Assessment:
    return check(assess(read_file(path, rules, progress)))


def _remove_outdated(job: Job, assessment: Assessment, options: Options, keeper: Keeper) -> list[Finding]:
    """Remove the per-product files of earlier runs, except those of this very input that this run agrees with."""
    results = assessment.results if any(map(os.path.isdir, job.folders)) else []  # safe names take time
    names = file_names(assessment) if results else {}
    with_errors = [result for result in results if not result.worst.is_sound]
    # With no rule set it is not known which of them the errors concern.
    sha256 = assessment.sha256 if all(result.rules for result in with_errors) else ""
    workbooks = {f"{names[result.name]}{RESULT_SUFFIX}" for result in with_errors if not options.rules}
    exhibits = {
        f"{names[result.name]}.{rules}{EXHIBIT_SUFFIX}"
        for result in with_errors
        for rules in (RULE_SETS if result.worst.product.family else [result.rules])
    }
    # A model of a family has no files of its own, but a release that did not read Family wrote some.
    former = set(safe_names(names)) - set(names.values()) if names else set()
    workbooks |= {f"{name}{RESULT_SUFFIX}" for name in former}
    exhibits |= {f"{name}.{rules}{EXHIBIT_SUFFIX}" for name in former for rules in RULE_SETS}
    return [
        *remove_stale(job.products_folder, RESULT_SUFFIX, sha256, workbooks, keeper),
        *remove_stale(job.exhibits_folder, EXHIBIT_SUFFIX, sha256, exhibits, keeper),
    ]


def _write(job: Job, assessment: Assessment, options: Options, outcome: Outcome, progress: Progress) -> list[Finding]:
    """Write every output of one input, note them in `outcome`, and return the problems."""
    from rfbatch.writing.workbook import write_workbook

    keeper = Keeper(job.output, outcome.kept)
    problems: list[Finding | None] = [*_remove_outdated(job, assessment, options, keeper)]
    share = 0.4 if options.split or options.exhibit else 0.9
    with product_files(job, assessment, options, part_of(progress, share, 1)) as of_products:
        write = partial(write_workbook, assessment=assessment, progress=part_of(progress, 0, share))
        problems.append(problem := write_result(job.workbook, write, keeper))
        outcome.workbook = None if problem else job.workbook
    for written in of_products:
        outcome.product_workbooks |= written.workbooks
        outcome.drafts += written.drafts
        outcome.exhibits += written.exhibits
        outcome.is_exhibit_final |= written.is_exhibit_final
        problems += written.problems
        outcome.kept += written.kept
    problems += update_marked(job, assessment, options.mark, outcome)
    return list(dict.fromkeys(filter(None, problems)))


def _json_rows(assessment: Assessment) -> dict[str, str]:
    return {
        table: ",\n".join(json.dumps(record, allow_nan=False) for record in records_of(assessment))
        for table, records_of in records.RECORDS.items()
    }


def _finish(job: Job, assessment: Assessment, options: Options, progress: Progress) -> Outcome:
    is_one_product = not options.several_files and len({result.name for result in assessment.results}) == 1
    with_transmitters = not options.json and (options.keep_notes or is_one_product)
    lines = product_lines(assessment, assessment.results, with_transmitters)
    outcome = Outcome(job.source, lines, [], antenna_limits=assessment.antenna_limits, identities=assessment.identities)
    # A mistyped name gets no result of its own, but an earlier one under that name must not stand.
    if options.write and (os.path.lexists(job.source) or os.path.lexists(job.workbook)):
        problems = _write(job, assessment, options, outcome, progress)
        assessment = replace(assessment, findings=problems + assessment.findings)
    outcome.findings += [replace(f, rows=()) for f in assessment.findings if f.severity != "note" or options.keep_notes]
    outcome.notes = len({(f.code, f.place, f.message) for f in assessment.findings if f.severity == "note"})
    outcome.not_read = "; ".join(not_read(assessment, most=None if options.keep_notes else _MOST_NOT_READ))
    if options.json:
        outcome.json_rows = _json_rows(assessment)
    return outcome


def give_up(job: Job, options: Options, reason: str) -> Outcome:
    """Put an ERROR in place of the file's results, including those of earlier runs."""
    failed = assess(Source(job.source, "", [Finding("run-failed", reason)]))
    try:
        return _finish(job, failed, options, silent)
    except Exception as error:  # even this must not end the batch
        unwritten = Finding(
            "unwritable-output", f"Earlier results in {job.base.parent} may be out of date ({error!r})."
        )
        return _finish(
            job, replace(failed, findings=[*failed.findings, unwritten]), replace(options, write=False), silent
        )


def process(job: Job, options: Options, progress: Progress) -> Outcome:
    """Read, assess and check one input, and write its outputs. A failure becomes an error of this file alone."""
    share = _READING_SHARE if options.write else 0.9
    try:
        checked = assess_file(job.source, options.rules, part_of(progress, 0, 0.8 * share))
        progress(share)
        return _finish(job, checked, options, part_of(progress, share, 1))
    except Exception as error:  # one file's failure must not cost the others their results
        reason = unexpected(error)
    return give_up(job, options, reason)
