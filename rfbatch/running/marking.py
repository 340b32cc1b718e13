"""Writes an input's marked copy, and deals with earlier ones. An edited copy stays where it is."""

from hashlib import sha256
from pathlib import Path

from rfbatch.assessment.results import Assessment
from rfbatch.common.findings import Finding, RefusedFileError
from rfbatch.common.outcomes import UNOPENED_CODES, Outcome
from rfbatch.common.wording import unexpected
from rfbatch.reading.formats import read_bytes
from rfbatch.running.files import remove_outdated, write_result
from rfbatch.running.plan import Job
from rfbatch.running.seal import STAMP, holds_edits, read_stamp, tag


def _write(path: Path, assessment: Assessment, findings: list[Finding], stamp: str, outcome: Outcome) -> Finding | None:
    from rfbatch.writing.marked import marked_copy

    def failure(reason: str) -> Finding:
        return Finding("unwritable-output", f"{path} could not be written: {reason}")

    try:
        if sha256(data := read_bytes(outcome.source)).hexdigest() != assessment.sha256:
            return failure("the input was saved during the run. Run again.")
        workbook, caveats = marked_copy(data, outcome.source, findings, stamp)
    except Exception as error:  # the results stand without it
        return failure(str(error) if isinstance(error, RefusedFileError) else unexpected(error))
    if holds_edits(path):
        return failure("someone saved it during the run, so it was kept. Run again.")
    if not (problem := write_result(path, lambda file: file.write(workbook), keeper=None)):
        outcome.marked = path
        outcome.caveats += [f"{path} {caveat}." for caveat in caveats]
    return problem


def update_marked(job: Job, assessment: Assessment, wanted: bool, outcome: Outcome) -> None:
    """Write the marked copy if one is wanted, and remove the earlier ones that it replaces or that are out of date."""
    findings = [finding for finding in assessment.findings if finding.severity != "note"]
    shown = [(f.code, f.place, f.also_at, f.product, f.message, f.key) for f in findings]
    state = tag(f"{assessment.sha256} {shown}")
    if wanted and any(finding.code in UNOPENED_CODES for finding in findings):
        outcome.caveats.append(f"{job.source} has no marked copy, because the file could not be read.")
    elif wanted and job.marked:
        outcome.add_problem(_write(job.marked, assessment, findings, STAMP.format(job.tag, state), outcome))
    for path in job.earlier_marked:
        if holds_edits(path):
            outcome.caveats.append(
                f"Kept {path}, which may contain someone's changes. To use them, "
                f"evaluate that file, or replace {job.source} with it. Otherwise delete it."
            )
        elif path != outcome.marked and (stamp := read_stamp(path)) and (outcome.marked or stamp[1] != state):
            outcome.add_problem(remove_outdated(path, keeper=None))
