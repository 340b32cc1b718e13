"""rfbatch check --watch."""

import time
from collections.abc import Iterator
from functools import cache
from hashlib import file_digest
from itertools import chain
from os.path import isdir
from pathlib import Path
from typing import NoReturn

import typer
import watchfiles

from rfbatch.cli import report, terminal
from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, INTERRUPTED, NOT_ALL_PASS, UNUSABLE
from rfbatch.cli.evaluation import exit_status, lack_of_input, print_as_json
from rfbatch.common.filetypes import open_shared
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.wording import listed
from rfbatch.running.batch import evaluate_jobs, with_same_devices
from rfbatch.running.plan import Job, Options, find_inputs

_LOOK_MS = 1000  # for sub-folders, and for drives that announce no change
_LOOKS_PER_READ = 60  # for a save that changes neither size nor time, and is not announced
_FEW_FILES = 4  # are evaluated here sooner than a new worker has started
_MOST_NAMES = 3
_MEANINGS = {
    ALL_PASS: "Every product passes",
    NOT_ALL_PASS: "A verdict is FAIL or EVALUATE",
    UNUSABLE: "There is an error",
}
_STRICT_WARNING = "There is a warning, which --strict does not allow"


@cache
def _digest(path: Path, *_status: int) -> str:
    """Return the hash of a file, which is read only if its status is new."""
    with open_shared(path) as file:
        return file_digest(file, "sha256").hexdigest()


def _version(path: Path) -> str:
    try:
        status = path.stat()
        return _digest(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        return str(error)


def _versions(paths: list[Path]) -> dict[Path, str]:
    return {path: _version(path) for path in find_inputs(paths)}


def results(paths: list[Path], options: Options, jobs: int | None) -> Iterator[tuple[str, list[Outcome]]]:
    """Yield a heading and the outcomes, at once and whenever the bytes of an input have changed."""
    folders = [path if isdir(path) else path.parent for path in paths if isdir(path.parent)]  # noqa: PTH112
    events = watchfiles.watch(
        *folders, watch_filter=None, recursive=False, rust_timeout=_LOOK_MS, yield_on_timeout=True
    )
    shown: dict[Path, str] | None = None
    outcomes: dict[Path, Outcome] = {}
    # The second look follows the start of the watcher, which announces no earlier save.
    for look, announced in enumerate(chain([None], events)):
        if announced or look == 1 or look % _LOOKS_PER_READ == 0:
            _digest.cache_clear()
        if (versions := _versions(paths)) == shown:
            continue
        changed = [path for path in versions if not shown or versions[path] != shown.get(path)]
        with terminal.progress_bar() as progress:
            worker_count = jobs if len(changed) > _FEW_FILES else 1
            fresh = evaluate_jobs([Job(path, base=path) for path in changed], options, worker_count, progress)
        if _versions(paths) != versions:  # a save has overtaken this result
            continue
        names = listed(map(str, paths if shown is None else [*changed, *shown.keys() - versions]), most=_MOST_NAMES)
        heading = f"{'Watching' if shown is None else 'Changed'}: {names}"
        shown, outcomes = versions, outcomes | {outcome.source: outcome for outcome in fresh}
        yield heading, with_same_devices([outcomes[path] for path in versions])


def _meaning(outcomes: list[Outcome], strict: bool) -> str:
    """Return what the exit status of `check` would mean."""
    status = exit_status(outcomes, strict=False) if outcomes else UNUSABLE
    return _STRICT_WARNING if status == ALL_PASS and exit_status(outcomes, strict) else _MEANINGS[status]


def watch(paths: list[Path] | None, options: Options, jobs: int | None, strict: bool) -> NoReturn:
    """Print the result of the inputs after each save, until Ctrl-C."""
    try:
        for heading, outcomes in results(paths or [DEFAULT_INPUT], options, jobs):
            terminal.say(f"===== {time.strftime('%H:%M:%S')}  {heading} =====", error=options.json)
            if problem := lack_of_input(paths, bool(outcomes)):
                if options.json:  # without a document, a program would go on showing the earlier verdicts
                    print_as_json([], [Finding("unreadable-file", problem)], line_end="")
                terminal.say(f"error: {problem}", error=options.json)
            elif options.json:
                print_as_json(outcomes, [], line_end="")
            else:
                report.print_report(outcomes, None, [], options)
            meaning = _meaning(outcomes, strict)
            terminal.say(f"\n{meaning}. Waiting for the next save. Press Ctrl-C to stop.\n", error=options.json)
            if terminal.pipe_closed.is_set():
                raise typer.Exit(UNUSABLE)
    except KeyboardInterrupt:
        terminal.say("Stopped watching.", error=True)
    raise typer.Exit(INTERRUPTED)
