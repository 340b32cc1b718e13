"""The last lines of the launcher's window: the verdict, which may have scrolled away, and what it does not cover."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rfbatch.cli.terminal import print_tally, say
from rfbatch.common.filetypes import LAUNCHER, MARKED_SUFFIX
from rfbatch.common.outcomes import Outcome
from rfbatch.common.wording import counted, listed
from rfbatch.running.plan import Plan, orphans, superseded
from rfbatch.running.seal import holds_edits

_MOST_NAMES = 3
_LOCK_FILES = ("~${}", ".~lock.{}#")  # of Excel and of LibreOffice


def _on_exhibits(outcomes: list[Outcome]) -> Iterator[str]:
    count = sum(len(outcome.exhibits) for outcome in outcomes)
    if drafts := sum(outcome.drafts for outcome in outcomes):
        of_all = f"{drafts} of {counted(count, 'exhibit')}"
        yield f"Still a DRAFT: {of_all}. The first page of a draft lists what to resolve."
    elif count:
        yield f"{counted(count, 'final exhibit')}."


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


def _not_covered(planned: Plan, folders: list[Path]) -> Iterator[str]:
    if names := [job.source.name for job in planned.jobs if _is_open(job.source)]:
        yield f"Still open: {listed(names, most=_MOST_NAMES)}. Changes that you have not saved were not evaluated."
    for path in _edited_marked_copies(planned, folders):
        yield f"Not evaluated: your changes in {path}. Make them in the original, or drop that copy on {LAUNCHER}."
    if names := [str(path) for path in dict.fromkeys([*superseded(planned), *_results_without_input(planned)])]:
        yield f"From an earlier run, and perhaps out of date: {listed(names, most=_MOST_NAMES)}."


def print_conclusion(planned: Plan, outcomes: list[Outcome], folders: list[Path]) -> None:
    """`folders` are those that were searched for input."""
    say()
    print_tally(outcomes)
    for line in (*_on_exhibits(outcomes), *_not_covered(planned, folders)):
        say(line)
