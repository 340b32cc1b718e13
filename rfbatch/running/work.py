"""All the work on one input file. This is what a worker process runs."""

import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from rfbatch.assessment import assess
from rfbatch.assessment.overview import not_read, product_lines
from rfbatch.assessment.positions import position_tables
from rfbatch.assessment.results import Assessment
from rfbatch.checking import check
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.progress import Progress, part_of, silent
from rfbatch.common.wording import unexpected
from rfbatch.reading import Source, read_file
from rfbatch.running.files import write_result
from rfbatch.running.keeping import Keeper
from rfbatch.running.marking import update_marked
from rfbatch.running.plan import Job, Options
from rfbatch.writing import records

_READING_SHARE = 0.2
_MOST_NOT_READ = 8  # names in one list


def assess_file(path: Path, rules: tuple[str, ...] | None, progress: Progress = silent) -> Assessment:
    return check(assess(read_file(path, rules, progress)))


def _write(job: Job, assessment: Assessment, options: Options, outcome: Outcome, progress: Progress) -> None:
    """Write every output of one input, and note them and any problems in `outcome`."""
    from rfbatch.running.product_files import product_files
    from rfbatch.writing.workbook import write_workbook

    share = 0.4 if options.split or options.exhibit else 0.9
    with product_files(job, assessment, options, outcome, part_of(progress, share, 1)):
        write = partial(write_workbook, assessment=assessment, progress=part_of(progress, 0, share))
        if not outcome.add_problem(write_result(job.workbook, write, Keeper(job.output, outcome.kept))):
            outcome.workbook = job.workbook
    if options.mark or job.earlier_marked:
        update_marked(job, assessment, options.mark, outcome)


def _finish(job: Job, assessment: Assessment, options: Options, progress: Progress) -> Outcome:
    is_one_product = len({result.name for result in assessment.results}) == 1
    with_transmitters = not options.json and (options.everything or is_one_product)
    lines = product_lines(assessment, assessment.results, with_transmitters)
    outcome = Outcome(job.source, lines, [], antenna_limits=assessment.antenna_limits, identities=assessment.identities)
    outcome.positions = [] if options.json else position_tables(assessment.evaluations, assessment.rows)
    # A mistyped name gets no result of its own, but an earlier one under that name must not stand.
    if options.write and (os.path.lexists(job.source) or os.path.lexists(job.workbook)):
        _write(job, assessment, options, outcome, progress)
    outcome.findings += [replace(finding, rows=(), cause=None) for finding in assessment.findings]
    outcome.not_read = "; ".join(not_read(assessment, most=None if options.everything else _MOST_NOT_READ))
    for table in records.RECORDS.keys() - {"findings"} if options.json else ():
        rows = (json.dumps(record, allow_nan=False) for record in records.RECORDS[table](assessment))
        outcome.json_rows[table] = ",\n".join(rows)
    return outcome


def give_up(job: Job, options: Options, reason: str) -> Outcome:
    """Put an ERROR in place of the file's results, including those of earlier runs."""
    failed = assess(Source(job.source, "", [Finding("run-failed", reason)]))
    try:
        return _finish(job, failed, options, silent)
    except Exception as error:  # even this must not end the batch
        outcome = _finish(job, failed, replace(options, write=False), silent)
        problem = f"Earlier results in {job.base.parent} may be out of date ({error!r})."
        outcome.add_problem(Finding("unwritable-output", problem))
        return outcome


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
