"""rfbatch check --watch."""

import io
import sys
import time
from collections import defaultdict
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import NoReturn

import typer

from rfbatch.cli import terminal
from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, INTERRUPTED, NOT_ALL_PASS, UNUSABLE
from rfbatch.cli.evaluation import exit_status, lack_of_input, print_as_json
from rfbatch.common.findings import Finding
from rfbatch.common.outcomes import Outcome
from rfbatch.common.wording import listed
from rfbatch.running import batch, watching
from rfbatch.running.interrupts import treat_termination_as_ctrl_c
from rfbatch.running.options import Options
from rfbatch.running.rechecking import Rechecker
from rfbatch.running.versions import Content, Version
from rfbatch.running.workers import available_cores

_MOST_NAMES = 3
_MISSING = Content(is_missing=True)
_MEANINGS = {
    ALL_PASS: "Every product passes",
    NOT_ALL_PASS: "A verdict is FAIL or EVALUATE",
    UNUSABLE: "There is an error",
}
_STRICT_WARNING = "There is a warning, which --strict does not allow"


def _kind_of_change(before: Content, now: Content) -> str:
    if now.is_missing:
        return "Missing"
    if not now.sha256:
        return "Cannot be read"
    return "Added" if before.is_missing else "Saved"


def _occasion(result: watching.Result, paths: list[Path]) -> str:
    """Return why there is a new result."""
    if result.earlier is None:
        return f"Watching: {listed(map(str, paths), most=_MOST_NAMES)}"
    names = defaultdict(list)
    for path in result.contents | result.earlier:
        before, now = (contents.get(path, _MISSING) for contents in (result.earlier, result.contents))
        if before != now:
            names[_kind_of_change(before, now)].append(str(path))
    return "; ".join(f"{kind}: {listed(own, most=_MOST_NAMES)}" for kind, own in names.items()) or "Checked again"


def _print_json_line(outcomes: list[Outcome], run_findings: list[Finding]) -> None:
    with redirect_stdout(io.StringIO()) as document:
        print_as_json(outcomes, run_findings)
    sys.stdout.write(document.getvalue().replace("\n", "") + "\n")
    sys.stdout.flush()


def _print_result(outcomes: list[Outcome], paths: list[Path] | None, options: Options, strict: bool) -> str:
    """Print what `check` prints, and return what its exit status would mean."""
    if problem := lack_of_input(paths, bool(outcomes)):
        if options.json:  # without a document, a program would go on showing the verdicts of the one before
            _print_json_line([], [Finding("unreadable-file", problem)])
        terminal.say(f"error: {problem}", error=options.json)
        return _MEANINGS[UNUSABLE]
    if options.json:
        _print_json_line(outcomes, [])
    else:
        terminal.print_report(outcomes, None, [], options)
    status = exit_status(outcomes, strict=False)
    return _MEANINGS[status] if status == exit_status(outcomes, strict) else _STRICT_WARNING


def watch(paths: list[Path] | None, options: Options, jobs: int | None, strict: bool) -> NoReturn:
    """Print the result of the inputs after each save, until Ctrl-C."""
    watched = paths or [DEFAULT_INPUT]
    rechecker = Rechecker(options, jobs or available_cores())

    def evaluate(versions: Mapping[Path, Version]) -> list[Outcome]:
        with terminal.progress_bar() as progress:
            return rechecker.outcomes(versions, progress)

    def say(text: str) -> None:
        terminal.say(text, error=options.json)

    treat_termination_as_ctrl_c()
    try:
        for result in watching.results(watched, evaluate):
            say(f"===== {time.strftime('%H:%M:%S')}  {_occasion(result, watched)} =====")
            meaning = _print_result(result.outcomes, paths, options, strict)
            say(f"\n{meaning}. Waiting for the next save. Press Ctrl-C to stop.\n")
            batch.load_evaluation()  # so far, perhaps only workers have
    except KeyboardInterrupt:
        terminal.say("Stopped watching.", error=True)
    raise typer.Exit(INTERRUPTED)
