"""Nothing that a person typed into an output is lost: a file that anyone has saved since is moved to kept/."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path

from rfbatch.common.filetypes import retry
from rfbatch.common.findings import Finding
from rfbatch.running.seal import holds_edits

KEPT_FOLDER = "kept"
_LONGEST_NAME = 150  # in bytes, which leaves room for the date
_SUFFIX = r"((?:\.results|\.exhibit|\.changes)?\.\w+)$"
_KEPT_NAME = re.compile(rf".* \d{{4}}-\d\d-\d\d \d{{4}}( \(\d+\))?{_SUFFIX}")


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
            (target := folder / name).touch(exist_ok=False)
            break
    return target


@dataclass
class Keeper:
    """A keeper looks after one folder, and notes each file that it has kept."""

    output: Path
    notes: list[Finding] = field(default_factory=list)

    def keep_if_saved(self, path: Path) -> None:
        """Move a file out of the way if it is not as rfbatch wrote it. Raise OSError if it has to stay."""
        if not holds_edits(path):
            return
        target = _reserve(self.output / KEPT_FOLDER, path)
        try:
            retry(path.replace, target)
        except OSError:
            with suppress(OSError):
                target.unlink()
            raise
        self.notes.append(Finding("output-kept", f"{path} may contain someone's changes, so it was moved to {target}"))
