"""Which version of each input is on the disk. Files are opened seldom, since another program may be saving them."""

import os
from collections.abc import Collection, Iterator, Sequence
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

from rfbatch.common.filetypes import FOLDER_SUFFIXES, SUFFIXES, TEXT_SUFFIXES, open_shared
from rfbatch.common.long_paths import reachable, real_path
from rfbatch.running.plan import find_inputs

_CHUNK_BYTES = 2**20
# Only Windows has the last. It tells whether a file is hidden.
_STAMP_FIELDS = ("st_size", "st_mtime_ns", "st_ctime_ns", "st_ino", "st_file_attributes")


class Content(NamedTuple):
    sha256: str = ""  # empty if the file cannot be read
    is_missing: bool = False
    ends_inside_line: bool = False  # of a text file


class Version(NamedTuple):
    content: Content
    number: int  # a new one whenever the file was written, even if it has an earlier content again


def _content(path: Path) -> Content:
    digest, end = sha256(), b""
    try:
        with open_shared(path) as file:
            while chunk := file.read(_CHUNK_BYTES):
                digest.update(chunk)
                end = (end + chunk[-2:])[-2:]  # a line end in UTF-16 has two bytes
    except OSError as error:
        return Content(is_missing=isinstance(error, FileNotFoundError))
    is_text = path.suffix.lower() in TEXT_SUFFIXES
    return Content(digest.hexdigest(), ends_inside_line=is_text and set(end).isdisjoint(b"\r\n"))


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return tuple(getattr(status, field, 0) for field in _STAMP_FIELDS)


def may_be_input(name: str, suffixes: tuple[str, ...] = SUFFIXES) -> bool:
    """Return whether the name is that of a workbook or table, and not of a lock file or a temporary file."""
    return name.lower().endswith(suffixes) and not name.startswith((".", "~$"))


def _survey(path: Path, folders: set[str]) -> Iterator[Path]:
    """Yield whatever may be an input at this path, without opening it. Add the real folders searched to `folders`."""
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        yield path
        return
    unlisted: list[OSError] = []
    for parent, inner, names in os.walk(path, onerror=unlisted.append, followlinks=True):
        folders.add(real_path(parent))
        inner[:] = [name for name in inner if name[0] != "." and real_path(Path(parent, name)) not in folders]
        yield from (reachable(Path(parent, name)) for name in names if may_be_input(name, FOLDER_SUFFIXES))
    yield from (Path(error.filename) for error in unlisted)


class InputVersions:
    """The inputs at some paths, as of the last look."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.versions: dict[Path, Version] = {}  # in the order of a run
        self.folders: set[str] = set()  # in which a save would take place
        self._paths = paths
        self._stamps: dict[Path, tuple[int, ...]] = {}
        self._numbers = count()

    def look(self, written: Collection[str] = (), read_all: bool = False) -> None:
        """Read again the files that have another stamp, were unreadable, or have a name in `written`."""
        folders: set[str] = set()
        stamps = {file: _stamp(file) for path in self._paths for file in _survey(reachable(path), folders)}
        versions = dict(self.versions)
        for path, (content, _) in self.versions.items():
            has_new_stamp = stamps.get(path) != self._stamps.get(path)
            may_differ = read_all or path.name in written or not content.sha256
            if has_new_stamp or (may_differ and _content(path) != content):
                del versions[path]
        if stamps != self._stamps or versions != self.versions:
            self.versions = {
                path: versions.get(path) or Version(_content(path), next(self._numbers))
                for path in find_inputs(self._paths)
            }
        # A link is saved in the folder of its target, and replaced in its own.
        links = list(filter(os.path.islink, stamps))
        parents = {*(path.parent for path in stamps), *(Path(real_path(link)).parent for link in links)}
        self._stamps, self.folders = stamps, folders | set(filter(os.path.isdir, map(real_path, parents)))
