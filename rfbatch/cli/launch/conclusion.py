"""The last lines of the launcher's window: the verdict, which may have scrolled away, and what it does not cover."""

import os
from contextlib import suppress
from pathlib import Path

from rfbatch.cli.evaluation import Evaluated
from rfbatch.cli.report import print_stale, print_tally
from rfbatch.cli.terminal import say
from rfbatch.common.filetypes import LAUNCHER, MARKED_SUFFIX
from rfbatch.common.wording import counted, listed
from rfbatch.running.plan import Plan, orphans
from rfbatch.running.seal import holds_edits

_MOST_NAMES = 3
_LOCK_FILES = ("~${}", ".~lock.{}#")  # of Excel and of LibreOffice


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


def print_conclusion(planned: Plan, evaluated: Evaluated, folders: list[Path]) -> None:
    """`folders` are those that were searched for input."""
    say()
    print_tally(evaluated.outcomes)
    are_final = [is_final for outcome in evaluated.outcomes for is_final in outcome.exhibits.values()]
    if drafts := are_final.count(False):
        of_all = f"{drafts} of {counted(len(are_final), 'exhibit')}"
        say(f"Still a DRAFT: {of_all}. The first page of a draft lists what to resolve.")
    elif are_final:
        say(f"{counted(len(are_final), 'final exhibit')}.")
    if names := [job.source.name for job in planned.jobs if _is_open(job.source)]:
        say(f"Still open: {listed(names, most=_MOST_NAMES)}. Changes that you have not saved were not evaluated.")
    for path in _edited_marked_copies(planned, folders):
        say(f"Not evaluated: your changes in {path}. Make them in the original, or drop that copy on {LAUNCHER}.")
    print_stale(list(dict.fromkeys([*evaluated.stale, *_results_without_input(planned)])))
