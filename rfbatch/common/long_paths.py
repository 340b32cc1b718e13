"""Windows refuses a path of 260 characters, unless it is given in its extended form."""

import os
import sys
from pathlib import Path

LONGEST_PATH = 259
_EXTENDED, _EXTENDED_SHARE = "\\\\?\\", "\\\\?\\UNC\\"


def reachable(path: Path, room: int = 0) -> Path:
    """Return the extended form of the path if it would be too long with `room` more characters."""
    if sys.platform != "win32":
        return path
    whole = os.path.abspath(path)  # noqa: PTH100 (Path.absolute leaves "..", which the extended form does not allow)
    if whole.startswith(_EXTENDED) or len(whole) + room <= LONGEST_PATH:
        return path
    return Path(_EXTENDED_SHARE + whole[2:] if whole.startswith("\\\\") else _EXTENDED + whole)


def in_plain_form(text: str) -> str:
    return text.replace(_EXTENDED_SHARE, "\\\\").replace(_EXTENDED, "")


def real_path(path: Path | str) -> str:
    """Return the path with links resolved, or only made absolute on a drive that cannot resolve a long path."""
    try:
        return in_plain_form(os.path.realpath(path))
    except OSError:
        return in_plain_form(os.path.abspath(path))  # noqa: PTH100
