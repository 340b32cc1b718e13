"""Writes an input's marked copy, and deals with earlier ones. An edited copy stays where it is."""

from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path

from rfbatch.assessment.results import Assessment
from rfbatch.common.findings import Finding, RefusedFileError
from rfbatch.common.outcomes import UNOPENED_CODES, Outcome
from rfbatch.common.wording import unexpected
from rfbatch.reading.formats import read_bytes
from rfbatch.running import stamps
from rfbatch.running.files import remove_outdated, write_result
from rfbatch.running.plan import Job
from rfbatch.running.seal import holds_edits


def _failure(path: Path, reason: str) -> Finding:
    return Finding("unwritable-output", f"{path} could not be written: {reason}")


def _write(
    source: Path, path: Path, input_sha256: str, findings: list[Finding], stamp: str, outcome: Outcome
) -> Finding | None:
    from rfbatch.writing.marked import marked_copy
    from rfbatch.writing.marked.rebuilding import UnfaithfulCopyError

    try:
        if sha256(data := read_bytes(source)).hexdigest() != input_sha256:
            return _failure(path, "the input was saved during the run. Run again.")
        workbook, caveats = marked_copy(data, source, findings, stamp)
    except (UnfaithfulCopyError, RefusedFileError) as error:
        return _failure(path, str(error))
    except Exception as error:  # the results stand without it
        return _failure(path, unexpected(error))
    if holds_edits(path):
        return _failure(path, "someone saved it during the run, so it was kept. Run again.")
    if problem := write_result(path, lambda file: file.write(workbook), keeper=None):
        return problem
    outcome.marked = path
    outcome.caveats += [f"{path} {caveat}." for caveat in caveats]
    return None


def _state(assessment: Assessment, findings: list[Finding]) -> str:
    """Return a tag that changes whenever a marked copy would show something else."""
    shown = [(f.code, f.place, f.also_at, f.product, f.message, f.key) for f in findings]
    return stamps.tag(f"{assessment.sha256} {shown}")


def _remove_earlier(job: Job, state: str, outcome: Outcome) -> Iterator[Finding | None]:
    """Remove the earlier copies that a new one replaces or that are out of date, but keep any that was edited."""
    for path in job.earlier_marked:
        if holds_edits(path):
            outcome.caveats.append(
                f"Kept {path}, which may contain someone's changes. To use them, "
                f"evaluate that file, or replace {job.source} with it. Otherwise delete it."
            )
            continue
        stamp = stamps.read_stamp(path)
        is_superseded = stamp and (outcome.marked or stamp.state != state)
        if is_superseded and path != outcome.marked:
            yield remove_outdated(path, keeper=None)


def update_marked(job: Job, assessment: Assessment, wanted: bool, outcome: Outcome) -> Iterator[Finding | None]:
    """Write the marked copy if one is wanted, deal with earlier ones, and yield any problems."""
    if not (wanted or job.earlier_marked):
        return
    findings = [finding for finding in assessment.findings if finding.severity != "note"]
    state = _state(assessment, findings)
    if wanted and any(finding.code in UNOPENED_CODES for finding in findings):
        outcome.caveats.append(f"{job.source} has no marked copy, because the file could not be read.")
    elif wanted and job.marked:
        stamp = stamps.Stamp(job.tag, state).text
        yield _write(job.source, job.marked, assessment.sha256, findings, stamp, outcome)
    yield from _remove_earlier(job, state, outcome)
