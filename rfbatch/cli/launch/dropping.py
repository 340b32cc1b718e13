"""The files that were dropped on the launcher: their whole names, whether they can be used, and where results go."""

import os
import re
from pathlib import Path

from rfbatch.cli.arguments import split_literally
from rfbatch.cli.conventions import DEFAULT_INPUT, DEFAULT_OUTPUT, fail
from rfbatch.common.filetypes import LAUNCHER, OTHER_WORD_SUFFIXES, REPORT_SUFFIXES, SUFFIXES, is_own_output


def dropped_files(shell_line: str) -> list[Path]:
    """Return the files in the line by which Explorer started the launcher, or none if that is not how it started.

    Explorer quotes only a name with a space, so the launcher's own arguments are cut at an & and lose a ^.
    """
    match = re.search(rf'/c ""[^"]*{re.escape(LAUNCHER)}" (.*)"\s*$', shell_line, re.IGNORECASE)
    files = [Path(name) for name in split_literally(match[1])] if match else []
    return files if all(file.is_absolute() and os.path.lexists(file) for file in files) else []


def is_report(file: Path) -> bool:
    return file.suffix.lower() in (*REPORT_SUFFIXES, *OTHER_WORD_SUFFIXES)


def wrong_drop(file: Path) -> str | None:
    """Return why a file is not input at all. Evaluating it would only leave results that list one error."""
    suffix = file.suffix.lower()
    if not os.path.lexists(file):
        return f"There is no file {file}. {LAUNCHER} takes only files and folders, not commands."
    if file.is_dir() or is_report(file):
        return None
    if suffix in (".lnk", ".url"):
        return f"{file} is a shortcut. Drop the file itself."
    if suffix not in SUFFIXES:
        return f"{file} is not a workbook, a CSV file, or a PDF or Word report. Drop one of those."
    return f"{file} is a result of rfbatch. Drop the workbook that it was made from." if is_own_output(file) else None


def _can_write_in(folder: Path) -> bool:
    """Try it, since Windows tells nothing of a folder's access rights."""
    probe = folder / f".rfbatch-{os.getpid()}.tmp"
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _results_of(folder: Path) -> Path:
    if folder.is_relative_to(DEFAULT_INPUT):
        return DEFAULT_OUTPUT / folder.relative_to(DEFAULT_INPUT)
    if not _can_write_in(folder):
        return DEFAULT_OUTPUT
    return folder if folder.name == DEFAULT_OUTPUT.name else folder / DEFAULT_OUTPUT


def output_folder(dropped: list[Path]) -> Path:
    """Return the folder "output" beside the files, so that a namesake elsewhere does not replace their results."""
    sources = {path if path.is_dir() else path.parent for path in dropped} or {DEFAULT_INPUT}
    folder, *others = set(map(_results_of, sources))
    if others:
        fail(
            "Each folder has its own results, so drop one folder, or the files of one folder, at a time. "
            "To evaluate these files together, copy them into one folder."
        )
    return folder
