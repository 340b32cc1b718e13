"""The stamp in a marked copy: which input it belongs to, what it shows, and whether anyone has saved it since."""

import io
import os
import re
import zipfile
from hashlib import sha256
from pathlib import Path
from typing import BinaryIO, NamedTuple

_PART = "docProps/custom.xml"
_PREFIX = "rfbatch seal"  # stored in users' marked copies, so it cannot change
_STAMP = re.compile(rf"{_PREFIX} (\w{{16}}) (\w{{16}}) (\w{{16}})".encode())
_CONTENTS_UNKNOWN = "0" * 16


class Stamp(NamedTuple):
    owner: str  # the tag of its result's name
    state: str  # the tag of its input and findings
    intact: bool  # nobody has saved the copy since


def tag(text: str) -> str:
    return sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _contents_tag(package: zipfile.ZipFile) -> str:
    parts = [(part.filename, part.CRC, part.file_size) for part in package.infolist() if part.filename != _PART]
    return tag(str(parts))


def unfinished_stamp(owner: str, state: str) -> str:
    """Return the text of a document property, which `write_stamped` completes once the other parts are known."""
    return f"{_PREFIX} {owner} {state} {_CONTENTS_UNKNOWN}"


def write_stamped(file: BinaryIO, workbook: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(workbook)) as package, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as stamped:
        finished = rf"{_PREFIX} \1 \2 {_contents_tag(package)}".encode()
        for name in package.namelist():
            content = package.read(name)
            stamped.writestr(name, _STAMP.sub(finished, content) if name == _PART else content)


def read_stamp(path: Path) -> Stamp | None:
    try:
        with zipfile.ZipFile(path) as package, package.open(_PART) as stream:
            if not (match := _STAMP.search(stream.read(2**24))):
                return None
            owner, state, contents = (group.decode() for group in match.groups())
            return Stamp(owner, state, intact=contents == _contents_tag(package))
    except Exception:  # whatever it is, it is not as we wrote it
        return None


def holds_edits(path: Path) -> bool:
    """Return whether there is a file at this path that is not a marked copy as we wrote it."""
    return os.path.isfile(path) and not ((stamp := read_stamp(path)) and stamp.intact)  # noqa: PTH113
