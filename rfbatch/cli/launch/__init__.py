"""What a double-click on the launcher does, or a drop of files on it. The current folder is the launcher's."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from typing import Annotated

import typer

from rfbatch.cli.conventions import ALL_PASS, DEFAULT_INPUT, fail, open_file
from rfbatch.cli.evaluation import Evaluated, evaluate_and_report, plan_run
from rfbatch.cli.hints import in_launcher
from rfbatch.cli.importing import import_into
from rfbatch.cli.launch.dropping import dropped_files, is_report, output_folder, wrong_drop
from rfbatch.cli.report import needs_import, print_drafts, print_stale, print_tally
from rfbatch.cli.terminal import say
from rfbatch.common.filetypes import EXHIBIT_SUFFIX, LAUNCHER, MARKED_SUFFIX, is_held_open
from rfbatch.common.outcomes import Outcome
from rfbatch.common.wording import listed
from rfbatch.running.plan import Options, Plan, name_for_output, names_for, orphans, superseded
from rfbatch.running.seal import holds_edits

# Tells the launcher to end its shell, which would otherwise run the rest of a name that contains & as a command.
END_THE_SHELL = 99
_EVERYTHING = Options(write=True, mark=True, exhibit=True)
_LOCK_FILES = ("~${}", ".~lock.{}#")  # of Excel and of LibreOffice


def _ask(question: str) -> str | None:
    """Return the user's answer, or None if nobody is there to give one."""
    if not sys.stdin or not sys.stdin.isatty():
        return None
    say(question)
    return sys.stdin.readline() or None


def _wait_until_closed(planned: Plan) -> None:
    """Give the user time to close earlier results. The launcher opened one itself the last time."""
    earlier = [planned.index]
    for job in planned.jobs:
        earlier += [job.workbook, *job.earlier_marked, *job.exhibits_folder.glob(f"[!~]*{EXHIBIT_SUFFIX}")]
    while held := [path.name for path in earlier if is_held_open(path)]:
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


def _is_open(source: Path) -> bool:
    return any(os.path.lexists(source.parent / name.format(source.name)) for name in _LOCK_FILES)


def _edited_marked_copies(planned: Plan, folders: list[Path]) -> list[Path]:
    """Return the marked copies that someone saved, and that this run passed over."""
    in_folders = (path for folder in folders for path in folder.rglob(f"[!~]*{MARKED_SUFFIX}"))
    copies = dict.fromkeys([*(path for job in planned.jobs for path in job.earlier_marked), *in_folders])
    sources = {job.source for job in planned.jobs}
    return [path for path in copies if path not in sources and holds_edits(path)]


def _results_without_input(planned: Plan) -> list[Path]:
    """Return the earlier results whose input is gone, as after it was renamed."""
    output = planned.index.parent
    beside: set[str] = set()
    for folder in {output.parent, *(job.source.parent for job in planned.jobs)} - {output}:
        with suppress(OSError):
            beside |= {f"{path.stem}." for path in folder.iterdir()}
    return [path for path in orphans(planned) if path.parent == output and not path.name.startswith(tuple(beside))]


def _print_conclusion(planned: Plan, evaluated: Evaluated, folders: list[Path]) -> None:
    """Repeat the verdict, which may have scrolled away, and say what it does not cover in the searched `folders`."""
    say()
    print_tally(evaluated.outcomes)
    print_drafts(evaluated.outcomes)
    if names := [job.source.name for job in planned.jobs if _is_open(job.source)]:
        say(f"Still open: {listed(names, most=3)}. Changes that you have not saved were not evaluated.")
    for path in _edited_marked_copies(planned, folders):
        say(f"Not evaluated: your changes in {path}. Make them in the original, or drop that copy on {LAUNCHER}.")
    print_stale(list(dict.fromkeys([*superseded(planned), *_results_without_input(planned)])))


def _evaluate(files: list[Path]) -> int:
    output = output_folder(files)
    _wait_until_closed(planned := plan_run(files, output))
    evaluated = evaluate_and_report(files, output, _EVERYTHING)
    _print_conclusion(planned, evaluated, list(filter(os.path.isdir, files or [DEFAULT_INPUT])))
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


def launch(files: Annotated[list[Path] | None, typer.Argument(readable=False)] = None) -> None:
    """Import the reports and evaluate the workbooks. Without any, evaluate the input folder."""
    dropped, here = dropped_files(os.environ.get("RFBATCH_SHELL_LINE", "")), Path.cwd()
    was_cut = bool(dropped) and dropped != files
    given = [file.relative_to(here) if file.is_relative_to(here) else file for file in dropped or files or []]
    status = copy_context().run(_status_of, _import_and_evaluate, given)
    raise typer.Exit(END_THE_SHELL if was_cut else status)
