"""How a marked copy is known again: whose it is, what it shows, and whether anyone has saved it since."""

import io
import os
import re
import zipfile
from hashlib import sha256
from pathlib import Path
from typing import BinaryIO, NamedTuple

_PART = "docProps/custom.xml"
_SEAL = re.compile(rb"rfbatch seal (\w{16}) (\w{16}) (\w{16})")
_OPEN = "0" * 16


class Seal(NamedTuple):
    owner: str  # the tag of its result's name
    state: str  # the tag of its input and findings
    intact: bool


def tag(text: str) -> str:
    return sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _contents(package: zipfile.ZipFile) -> str:
    return tag(
        str([(part.filename, part.CRC, part.file_size) for part in package.infolist() if part.filename != _PART])
    )


def open_seal(owner: str, state: str) -> str:
    """The text of a document property, which `write_sealed` completes once the other parts are known."""
    return f"rfbatch seal {owner} {state} {_OPEN}"


def write_sealed(file: BinaryIO, workbook: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(workbook)) as package, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as sealed:
        closed = rb"rfbatch seal \1 \2 " + _contents(package).encode()
        for name in package.namelist():
            sealed.writestr(name, _SEAL.sub(closed, package.read(name)) if name == _PART else package.read(name))


def read_seal(path: Path) -> Seal | None:
    try:
        with zipfile.ZipFile(path) as package, package.open(_PART) as stream:
            match = _SEAL.search(stream.read(2**24))
            return match and Seal(match[1].decode(), match[2].decode(), match[3].decode() == _contents(package))
    except Exception:  # whatever it is, it is not as we wrote it
        return None


def holds_edits(path: Path) -> bool:
    """Whether there is a file that is not a marked copy as we wrote it."""
    return os.path.isfile(path) and not ((seal := read_seal(path)) and seal.intact)  # noqa: PTH113
