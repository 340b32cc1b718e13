"""What a double-click on the launcher does, or a drop of files on it. The current folder is the launcher's."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rfbatch.cli.arguments import split_literally
from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, DEFAULT_OUTPUT, fail, open_file
from rfbatch.cli.evaluation import evaluate_and_report, plan_run
from rfbatch.cli.hints import launcher_hints
from rfbatch.cli.importing import import_into
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, LAUNCHER, OTHER_WORD_SUFFIXES, REPORT_SUFFIXES, is_held_open
from rfbatch.common.long_paths import reachable
from rfbatch.running.options import Options

if TYPE_CHECKING:
    from rfbatch.common.outcomes import Outcome
    from rfbatch.running.plan import Plan

# Tells the launcher to end its shell, which would otherwise run the rest of a name that contains & as a command.
END_THE_SHELL = 99
_EVERYTHING = Options(write=True, mark=True, exhibit=True)


def dropped_files(shell_line: str) -> list[Path]:
    """Return the files in the line by which Explorer started the launcher, or none if that is not how it started.

    Explorer quotes only a name with a space, so the launcher's own arguments are cut at an & and lose a ^.
    """
    match = re.search(rf'/c ""[^"]*{re.escape(LAUNCHER)}" (.*)"\s*$', shell_line, re.IGNORECASE)
    files = [Path(name) for name in split_literally(match[1])] if match else []
    return files if all(file.is_absolute() and os.path.lexists(reachable(file)) for file in files) else []


def _ask(question: str) -> str | None:
    """Return the user's answer, or None if nobody is there to give one."""
    from rfbatch.cli.terminal import say

    if not sys.stdin or not sys.stdin.isatty():
        return None
    say(question)
    return sys.stdin.readline() or None


def _earlier_outputs(planned: "Plan") -> Iterator[Path]:
    yield planned.index
    for job in planned.jobs:
        yield from (job.workbook, *job.earlier_marked, *job.exhibits_folder.glob(f"[!~]*{EXHIBIT_SUFFIX}"))


def _wait_until_closed(planned: "Plan") -> None:
    """Give the user time to close earlier results. The launcher opened one itself the last time."""
    while held := [path.name for path in _earlier_outputs(planned) if is_held_open(path)]:
        if _ask(f"Close {' and '.join(held)} in Excel or Word, and then press Enter here.") is None:
            return


def _print_conclusion(outcomes: list["Outcome"]) -> None:
    """End with the verdict, which may have scrolled out of the window."""
    from rfbatch.cli import terminal
    from rfbatch.common.wording import counted

    are_final = [is_final for outcome in outcomes for is_final in outcome.is_exhibit_final.values()]
    terminal.say()
    terminal.print_tally(outcomes)
    if drafts := are_final.count(False):
        of_all = f"{drafts} of {counted(len(are_final), 'exhibit')}"
        terminal.say(f"Still a DRAFT: {of_all}. The first page of a draft lists what to resolve.")
    elif are_final:
        terminal.say(f"{counted(len(are_final), 'final exhibit')}.")


def _import(files: list[Path]) -> int:
    """Import into a new workbook in the input folder, and open it."""
    from rfbatch.cli.terminal import say
    from rfbatch.running.plan import name_for_output, numbered_names

    stem = name_for_output(files[0].stem)
    paths = (reachable(DEFAULT_INPUT / f"{name}.xlsx") for name in chain([stem], numbered_names(stem)))
    path = next(path for path in paths if not os.path.lexists(path))
    if len(files) > 1:
        say(f"These {len(files)} files are imported as one product. Drop the reports of each product separately.")
    import_into(path, [reachable(file) for file in files])
    if path.stem != stem:
        say(f'The folder "input" also contains {stem}.xlsx, which is unchanged. Remove the one that you do not need.')
    open_file(path)
    return ALL_PASS


def _wants_import(outcome: "Outcome") -> bool:
    from rfbatch.cli.terminal import needs_import

    question = f"\n{outcome.source.name} does not use the template. Type y and press Enter to import it into one."
    return needs_import(outcome) and (_ask(question) or "").strip().lower() in ("y", "yes")


def _evaluate(files: list[Path]) -> int:
    _wait_until_closed(plan_run(files, DEFAULT_OUTPUT))
    evaluated = evaluate_and_report(files, DEFAULT_OUTPUT, _EVERYTHING)
    _print_conclusion(evaluated.outcomes)
    to_import = [outcome.source for outcome in evaluated.outcomes if files and _wants_import(outcome)]
    for source in to_import:
        _import([source])
    if evaluated.main_result and len(to_import) < len(evaluated.outcomes):
        open_file(evaluated.main_result)
    return evaluated.status


def _steps(files: list[Path]) -> Iterator[Callable[[], int]]:
    reports = [file for file in files if file.suffix.lower() in (*REPORT_SUFFIXES, *OTHER_WORD_SUFFIXES)]
    workbooks = [file for file in files if file not in reports]
    if reports:
        yield partial(_import, reports)
    if workbooks or not reports:
        yield partial(_evaluate, workbooks)


def _status_of(step: Callable[[], int]) -> int:
    """Run a step. Its failure has been printed, and does not keep the next from running."""
    try:
        return step()
    except typer.Exit as end:
        return end.exit_code


def _shortest(file: Path) -> Path:
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file


def launch(files: Annotated[list[Path] | None, typer.Argument(readable=False)] = None) -> None:
    """Import the reports and evaluate the workbooks. Without any, evaluate the input folder."""
    dropped = dropped_files(os.environ.get("RFBATCH_SHELL_LINE", ""))
    was_cut = bool(dropped) and dropped != files
    given = [_shortest(file) for file in dropped or files or []]
    if missing := next((file for file in given if not os.path.lexists(reachable(file))), None):
        fail(f"There is no file {missing}. {LAUNCHER} takes only files and folders, not commands.")
    with launcher_hints():
        status = max(map(_status_of, _steps(given)))
    raise typer.Exit(END_THE_SHELL if was_cut else status)
