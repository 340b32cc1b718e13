"""Whether anyone has saved an output: its document property "identifier" holds a hash of its name and content parts.

SharePoint rewrites the properties, the relationships and the rest of a package, so those do not count.
A marked copy also has a stamp, which outlasts a save: tags of the result that it belongs to, and of what it shows.
"""

import io
import os
import re
from copy import copy
from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from rfbatch.common.filetypes import PROPERTIES_PART, open_shared, package_part

_CONTENT_PART = re.compile(r"(xl|word)/(?!_rels/).*[^/]")
_IDENTIFIER = re.compile(rb"<dc:identifier\b[^>]*(/>|>[^<]*</dc:identifier>)")
_ELEMENT = b'<dc:identifier xmlns:dc="http://purl.org/dc/elements/1.1/">%s</dc:identifier>'
STAMP = "rfbatch seal {} {}"  # stored in users' marked copies, so it cannot change


def _seal(package: ZipFile, path: Path) -> bytes:
    """Hash the checksums that the package has already. The name counts, since a renamed output may be an input now."""
    parts = sorted((p.filename, p.CRC, p.file_size) for p in package.infolist() if _CONTENT_PART.fullmatch(p.filename))
    return f"rfbatch {sha256(ascii((path.name.casefold(), parts)).encode()).hexdigest()}".encode()


def sealed(content: bytes, path: Path) -> bytes:
    """Return a new package with its seal. The other parts are copied as they are, since compressing them is slow."""
    with ZipFile(io.BytesIO(content)) as old, ZipFile(file := io.BytesIO(), "w", ZIP_DEFLATED) as new:
        parts = old.infolist()
        for part, end in zip(parts, [*(each.header_offset for each in parts[1:]), old.start_dir], strict=True):
            if part.filename == PROPERTIES_PART:
                properties, bracket, closing_tag = _IDENTIFIER.sub(b"", old.read(part)).rpartition(b"</")
                new.writestr(copy(part), properties + _ELEMENT % _seal(old, path) + bracket + closing_tag)
            else:
                new.filelist.append(moved := copy(part))
                moved.header_offset = new.start_dir
                new.start_dir += file.write(content[part.header_offset : end])
    return file.getvalue()


def holds_edits(path: Path) -> bool:
    """Return whether there is a file at this path that is not known to be as rfbatch wrote it."""
    try:
        with open_shared(path) as file, ZipFile(file) as package:
            return _seal(package, path) not in package.read(PROPERTIES_PART)
    except Exception:  # whatever is wrong with it, it may hold someone's work
        return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a long name)


def tag(text: str) -> str:
    return sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def read_stamp(path: Path) -> tuple[str, str] | None:
    properties = package_part(path, "docProps/custom.xml").decode(errors="replace")
    match = re.search(STAMP.format(r"(\w+)", r"(\w+)"), properties)
    return (match[1], match[2]) if match else None
