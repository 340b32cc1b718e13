"""Writes an input's marked copy, and deals with earlier ones."""

from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from pathlib import Path

from rfbatch.assessment.results import Assessment
from rfbatch.common.findings import Finding, RefusedFileError
from rfbatch.common.outcomes import UNOPENED_CODES, Outcome
from rfbatch.reading.formats import read_bytes
from rfbatch.running import stamps
from rfbatch.running.files import UnwritableError, write_result
from rfbatch.running.plan import Job


def _failure(path: Path, reason: str) -> Finding:
    return Finding("unwritable-output", f"{path} could not be written: {reason}")


def _write(
    source: Path, path: Path, input_sha256: str, findings: list[Finding], seal: str, outcome: Outcome
) -> Finding | None:
    from rfbatch.writing.marked import marked_copy
    from rfbatch.writing.marked.rebuilding import UnfaithfulCopyError

    try:
        if sha256(data := read_bytes(source)).hexdigest() != input_sha256:
            return _failure(path, "the input was saved during the run. Run again.")
        workbook, caveats = marked_copy(data, source, findings, seal)
    except (UnfaithfulCopyError, RefusedFileError) as error:
        return _failure(path, str(error))
    except MemoryError:
        return _failure(path, "there is not enough memory. Use the result workbook's findings, or run with --jobs 1.")
    except Exception as error:  # the results stand without it
        return _failure(path, f"rfbatch failed to mark this file ({error!r}). Please report this, with the file.")
    if stamps.holds_edits(path):
        return _failure(path, "it was saved during the run, and is kept. Run again.")
    if problem := write_result(path, partial(stamps.write_sealed, workbook=workbook)):
        return problem
    outcome.marked = path
    outcome.caveats += [f"{path} {caveat}." for caveat in caveats]
    return None


def update_marked(job: Job, assessment: Assessment, wanted: bool, outcome: Outcome) -> Iterator[Finding | None]:
    """An earlier copy stays if it has been edited, or if none is wanted and it still shows what this run found."""
    if not (wanted or job.earlier_marked):
        return
    findings = [finding for finding in assessment.findings if finding.severity != "note"]
    shown = [(f.code, f.place, f.also_at, f.product, f.message, f.key) for f in findings]
    state = stamps.tag(f"{assessment.sha256} {shown}")
    if wanted and any(finding.code in UNOPENED_CODES for finding in findings):
        outcome.caveats.append(f"{job.source} has no marked copy, as it could not be read.")
    elif wanted and job.marked:
        yield _write(job.source, job.marked, assessment.sha256, findings, stamps.open_seal(job.tag, state), outcome)
    for path in job.earlier_marked:
        seal = stamps.read_seal(path)
        if stamps.holds_edits(path):
            outcome.caveats.append(
                f"Kept {path}, which has been edited or is open. To use it, "
                f"run it by name or put it in place of {job.source}."
            )
        elif seal and path != outcome.marked and (outcome.marked or seal.state != state):
            try:
                path.unlink()
            except OSError as error:
                yield UnwritableError(path, error, "removed").finding(stale=True)
