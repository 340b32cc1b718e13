"""Nothing that a person typed into an output is lost: a file that anyone has saved since is moved to kept/.

Each output ends in a hash of its own bytes, as the comment of its zip package. A program that saves the file drops
that comment or changes the bytes, so only a file that is exactly as rfbatch wrote it is replaced or removed.
"""

import os
import re
import struct
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from hashlib import sha256
from itertools import count
from pathlib import Path

from rfbatch.common.findings import Finding
from rfbatch.common.long_paths import in_plain_form, reachable
from rfbatch.running.retrying import retry

KEPT_FOLDER = "kept"
KEPT_CODE = "output-kept"
_PREFIX = b"rfbatch "
_COMMENT_LENGTH = len(_PREFIX) + 2 * sha256().digest_size
_LENGTH_FIELD = struct.pack("<H", _COMMENT_LENGTH)  # the last field of a zip package, before its comment
_LONGEST_NAME = 150  # in bytes, which leaves room for the date
_SUFFIX = r"((?:\.results|\.exhibit|\.changes)?\.\w+)$"
_KEPT_NAME = re.compile(rf".* \d{{4}}-\d\d-\d\d \d{{4}}( \(\d+\))?{_SUFFIX}")


def _ending(body: bytes | memoryview) -> bytes:
    return _LENGTH_FIELD + _PREFIX + sha256(body).hexdigest().encode()


def with_own_hash(package: memoryview) -> bytes:
    """Return a zip package that has no comment with the comment by which it is known to be untouched."""
    body = package[: -len(_LENGTH_FIELD)]
    return b"".join((body, _ending(body)))


def is_untouched(path: Path) -> bool:
    content, length = memoryview(path.read_bytes()), len(_LENGTH_FIELD) + _COMMENT_LENGTH
    return content[-length:] == _ending(content[:-length])


def is_kept(path: Path) -> bool:
    return path.parent.name == KEPT_FOLDER and bool(_KEPT_NAME.match(path.name))


def _reserve(folder: Path, path: Path) -> Path:
    """Create an empty file under a name that no kept file has, even if another process is keeping one too."""
    stem, suffix, _ = re.split(_SUFFIX, path.name)
    stem = stem.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore")
    saved = datetime.fromtimestamp(max(path.stat().st_mtime, 86_400)).strftime("%Y-%m-%d %H%M")
    folder.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        name = f"{stem} {saved}{f' ({number})' if number > 1 else ''}{suffix}"
        with suppress(FileExistsError):
            (target := reachable(folder / name)).touch(exist_ok=False)
            break
    return target


@dataclass
class Keeper:
    """A keeper looks after one folder, and notes each file that it has kept."""

    output: Path
    notes: list[Finding] = field(default_factory=list)

    def keep_if_saved(self, path: Path) -> None:
        """Move a file out of the way if it is not as rfbatch wrote it. Raise OSError if it has to stay."""
        if not os.path.isfile(path) or is_untouched(path):  # noqa: PTH113 (Path.is_file raises on a long name)
            return
        target = _reserve(self.output / KEPT_FOLDER, path)
        try:
            retry(path.replace, target)
        except OSError:
            with suppress(OSError):
                target.unlink()
            raise
        old, new = in_plain_form(str(path)), in_plain_form(str(target))
        self.notes.append(Finding(KEPT_CODE, f"{old} may contain someone's changes, so it was moved to {new}"))
