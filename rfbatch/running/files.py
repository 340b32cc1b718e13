"""Writes that leave either the whole new file or none, and the removal of results that no longer hold."""

import errno
import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from rfbatch.common.filetypes import opening_error, retry
from rfbatch.common.findings import Finding
from rfbatch.common.wording import unexpected
from rfbatch.running.keeping import Keeper
from rfbatch.running.seal import sealed, tag

_TEMPORARY = ".rfbatch-{:.12}-{}.tmp"
_LONGEST_PATH = 259 if sys.platform == "win32" else 4095  # Office cannot open a longer one
_DISK_FULL = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


def _reason(error: Exception) -> str:
    if not isinstance(error, OSError):
        return unexpected(error)
    if error.errno in _DISK_FULL:
        return "the disk is full. Free some space and run again."
    if error.errno == errno.ENAMETOOLONG:
        return "its path is too long. Choose a folder with a shorter path, or shorten the name, and run again."
    if isinstance(error, PermissionError):
        return (
            "it is open in Excel or another program, or the folder is read-only. "
            "Close the file or choose another folder, and run again."
        )
    return f"{(error.strerror or str(error)).lower()}. Choose another folder and run again."


def unwritable(path: Path, error: Exception, action: str = "written", stale: bool = False) -> Finding:
    warning = " The existing file with this name is out of date." if stale else ""
    return Finding("unwritable-output", f"{path} could not be {action}: {_reason(error)}{warning}")


def write_atomically(path: Path, write: Callable[[BinaryIO], object], keeper: Keeper | None = None) -> None:
    """Write a file whole or not at all. A keeper keeps the earlier file if someone has saved it."""
    temporary = path.with_name(_TEMPORARY.format(tag(path.name), os.getpid()))
    try:
        if any(len(os.path.abspath(each)) > _LONGEST_PATH for each in (path, temporary)):  # noqa: PTH100
            raise OSError(errno.ENAMETOOLONG, "")
        # Built in memory first: a zip archive that meets a full disk cannot be closed cleanly.
        write(content := io.BytesIO())
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(sealed(content.getvalue(), path))
        if keeper:  # as late as possible, since someone may save the earlier file during the run
            keeper.keep_if_saved(path)
        retry(temporary.replace, path)
    finally:
        with suppress(OSError):
            retry(temporary.unlink)


def locked(path: Path) -> Finding | None:
    """Return an error if the file exists but cannot be opened, since it may hold an earlier verdict."""
    error = opening_error(path)
    return unwritable(path, error, "replaced", stale=True) if error else None


def write_result(path: Path, write: Callable[[BinaryIO], object], keeper: Keeper | None) -> Finding | None:
    """Write a result, or return an error. The earlier result is then removed, unless a file was only held open."""
    if problem := locked(path):
        return problem
    try:
        write_atomically(path, write, keeper)
    except Exception as error:
        if not isinstance(error, PermissionError):
            remove_outdated(path, keeper)
        return unwritable(path, error, stale=os.path.isfile(path))  # noqa: PTH113
    return None


def remove_leftovers(*paths: Path) -> None:
    """Remove the temporary files that a stopped worker left of these files, or in these folders."""
    for path in paths:
        beside, inside = _TEMPORARY.format(tag(path.name), "*"), _TEMPORARY.format("*", "*")
        with suppress(OSError):
            for leftover in [*path.parent.glob(beside), *path.glob(inside)]:
                leftover.unlink()


def remove_outdated(path: Path, keeper: Keeper | None) -> Finding | None:
    """Remove an earlier output that no longer holds, and return an error if it stays."""
    try:
        if keeper:
            keeper.keep_if_saved(path)
        with suppress(FileNotFoundError):
            retry(path.unlink)
    except OSError as error:
        return unwritable(path, error, "removed", stale=True)
    return None
