"""What a double-click on the launcher does, or a drop of files on it. The current folder is the launcher's."""

import os
import sys
from collections.abc import Callable, Iterator
from contextvars import copy_context
from pathlib import Path
from typing import Annotated

import typer

from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, fail, open_file
from rfbatch.cli.evaluation import evaluate_and_report, plan_run
from rfbatch.cli.hints import in_launcher
from rfbatch.cli.importing import import_into
from rfbatch.cli.launch.conclusion import print_conclusion
from rfbatch.cli.launch.dropping import dropped_files, is_report, output_folder, wrong_drop
from rfbatch.cli.report import needs_import
from rfbatch.cli.terminal import say
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, is_held_open
from rfbatch.common.outcomes import Outcome
from rfbatch.running.plan import Options, Plan, name_for_output, names_for

# Tells the launcher to end its shell, which would otherwise run the rest of a name that contains & as a command.
END_THE_SHELL = 99
_EVERYTHING = Options(write=True, mark=True, exhibit=True)


def _ask(question: str) -> str | None:
    """Return the user's answer, or None if nobody is there to give one."""
    if not sys.stdin or not sys.stdin.isatty():
        return None
    say(question)
    return sys.stdin.readline() or None


def _earlier_outputs(planned: Plan) -> Iterator[Path]:
    yield planned.index
    for job in planned.jobs:
        yield from (job.workbook, *job.earlier_marked, *job.exhibits_folder.glob(f"[!~]*{EXHIBIT_SUFFIX}"))


def _wait_until_closed(planned: Plan) -> None:
    """Give the user time to close earlier results. The launcher opened one itself the last time."""
    while held := [path.name for path in _earlier_outputs(planned) if is_held_open(path)]:
        if _ask(f"Close {' and '.join(held)} in Excel or Word, and then press Enter here.") is None:
            return


def _import(files: list[Path]) -> int:
    """Import into a new workbook in the input folder, and open it."""
    stem = name_for_output(files[0].stem)
    paths = (DEFAULT_INPUT / f"{name}.xlsx" for name in names_for(stem))
    path = next(path for path in paths if not os.path.lexists(path))
    if len(files) > 1:
        say(f"These {len(files)} files are imported as one product. Drop the reports of each product separately.")
    import_into(path, files)
    if path.stem != stem:
        say(f'The folder "input" also contains {stem}.xlsx, which is unchanged. Remove the one that you do not need.')
    open_file(path)
    return ALL_PASS


def _wants_import(outcome: Outcome) -> bool:
    question = f"\n{outcome.source.name} does not use the template. Type y and press Enter to import it into one."
    return needs_import(outcome) and (_ask(question) or "").strip().lower() in ("y", "yes")


def _evaluate(files: list[Path]) -> int:
    output = output_folder(files)
    _wait_until_closed(planned := plan_run(files, output))
    evaluated = evaluate_and_report(files, output, _EVERYTHING)
    print_conclusion(planned, evaluated, list(filter(os.path.isdir, files or [DEFAULT_INPUT])))
    to_import = [outcome.source for outcome in evaluated.outcomes if files and _wants_import(outcome)]
    for source in to_import:
        _import([source])
    if evaluated.main_result and len(to_import) < len(evaluated.outcomes):
        open_file(evaluated.main_result)
    return evaluated.status


def _status_of(step: Callable[[list[Path]], int], files: list[Path]) -> int:
    """Run a step. Its failure has been printed, and does not keep the next from running."""
    try:
        return step(files)
    except typer.Exit as end:
        return end.exit_code


def _import_and_evaluate(files: list[Path]) -> int:
    in_launcher.set(True)
    if problems := list(filter(None, map(wrong_drop, files))):
        fail("\nerror: ".join(problems))
    reports = list(filter(is_report, files))
    workbooks = [file for file in files if file not in reports]
    status = _status_of(_import, reports) if reports else ALL_PASS
    return max(status, _status_of(_evaluate, workbooks)) if workbooks or not reports else status


def _shortest(file: Path) -> Path:
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file


def launch(files: Annotated[list[Path] | None, typer.Argument(readable=False)] = None) -> None:
    """Import the reports and evaluate the workbooks. Without any, evaluate the input folder."""
    dropped = dropped_files(os.environ.get("RFBATCH_SHELL_LINE", ""))
    was_cut = bool(dropped) and dropped != files
    given = [_shortest(file) for file in dropped or files or []]
    status = copy_context().run(_status_of, _import_and_evaluate, given)
    raise typer.Exit(END_THE_SHELL if was_cut else status)
