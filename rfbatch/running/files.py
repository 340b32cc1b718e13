"""Writes that leave either the whole new file or none, and the removal of results that no longer hold."""

import errno
import io
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import BinaryIO

from rfbatch.common.filetypes import is_own_output, opening_error
from rfbatch.common.findings import Finding
from rfbatch.common.long_paths import in_plain_form, reachable

_TEMPORARY = ".rfbatch-{}-{}.tmp"
_TEMPORARY_LENGTH = 36


class UnwritableError(Exception):
    def __init__(self, path: Path, error: Exception, action: str = "written") -> None:
        if isinstance(error, MemoryError):
            reason = "there is not enough memory. Split the input, or run with --jobs 1."
        elif not isinstance(error, OSError):
            reason = f"rfbatch itself failed ({error!r}). Please report this, with the input."
        elif error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)):
            reason = "the disk is full. Free some space and run again."
        elif isinstance(error, PermissionError):
            reason = (
                "it is open in Excel or Word, or the folder is read-only. Close it, or choose another folder, "
                "and run again."
            )
        else:
            reason = f"{(error.strerror or str(error)).lower()}. Choose another folder and run again."
        super().__init__(f"{in_plain_form(str(path))} could not be {action}: {reason}")

    def finding(self, stale: bool = False) -> Finding:
        return Finding("unwritable-output", f"{self}{' The file of that name is out of date.' if stale else ''}")


def _name_tag(path: Path) -> str:
    return sha256(os.fsencode(path.name)).hexdigest()[:12]


def write_atomically(path: Path, write: Callable[[BinaryIO], None]) -> None:
    path = reachable(path, _TEMPORARY_LENGTH)
    temporary = path.with_name(_TEMPORARY.format(_name_tag(path), os.getpid()))
    try:
        # Built in memory first: a zip archive that meets a full disk cannot be closed cleanly.
        write(content := io.BytesIO())
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(content.getbuffer())
        temporary.replace(path)
    except Exception as error:
        raise UnwritableError(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def locked(path: Path) -> Finding | None:
    """A file that cannot be opened may hold an earlier verdict."""
    error = opening_error(path)
    return UnwritableError(path, error, "replaced").finding(stale=True) if error else None


def write_result(path: Path, write: Callable[[BinaryIO], None]) -> Finding | None:
    """If it cannot be written, an earlier result must not go on standing under its name."""
    if problem := locked(path):
        return problem
    try:
        write_atomically(path, write)
    except UnwritableError as error:
        with suppress(OSError):
            path.unlink()
        return error.finding(stale=os.path.isfile(path))  # noqa: PTH113
    return None


def remove_leftovers(workbook: Path, *folders: Path) -> None:
    """The temporary files of a worker that was stopped."""
    patterns = [(workbook.parent, _TEMPORARY.format(_name_tag(workbook), "*"))]
    patterns += [(folder, _TEMPORARY.format("*", "*")) for folder in folders]
    for folder, pattern in patterns:
        with suppress(OSError):
            for path in folder.glob(pattern):
                path.unlink()


def remove_stale(folder: Path, suffix: str, keep_sha256: str, also: set[str]) -> Iterator[Finding]:
    """Removes the files that rfbatch made from another input than that with this SHA-256, and `also` those named."""
    if not os.path.isdir(folder):  # noqa: PTH112
        return
    for path in folder.glob(f"*{suffix}"):
        if path.name.startswith("~$"):
            continue
        if problem := locked(path):
            yield problem
        elif is_own_output(path) and (path.name in also or not (keep_sha256 and is_own_output(path, keep_sha256))):
            try:
                path.unlink()
            except OSError as error:
                yield UnwritableError(path, error, "removed").finding(stale=True)
    with suppress(OSError):
        folder.rmdir()
