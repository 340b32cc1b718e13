"""Which files are input, how rfbatch knows its own output, and whether a file can be opened."""

import io
import os
import re
import sys
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", *TEXT_SUFFIXES)
# A .txt file is read when it is named, but in a folder it is more likely a read-me.
FOLDER_SUFFIXES = tuple(suffix for suffix in SUFFIXES if suffix != ".txt")
REPORT_SUFFIXES = (".pdf", ".docx")
OTHER_WORD_SUFFIXES = (".doc", ".docm", ".rtf", ".odt")
RESULT_SUFFIX = ".results.xlsx"
# A marked copy is ordinary input once it is renamed.
MARKED_SUFFIX = ".marked.xlsx"
EXHIBIT_SUFFIX = ".exhibit.docx"
INDEX_NAME = "product-line.xlsx"
LAUNCHER = "start-rfbatch.cmd"
PROPERTIES_PART = "docProps/core.xml"
# Stands in the document properties of every result, index and exhibit.
OUTPUT_MARK = "rfbatch output"
# A result is known by these sheets if a reviewer's program has dropped its properties.
_RESULT_SHEETS = (b'name="Summary"', b'name="Sign-off"', b'name="(?:Standalone|Findings)"')
_GENERIC_READ, _SHARE_EVERYTHING, _OPEN_EXISTING = 0x80000000, 7, 3
_PAUSES_SECONDS = (0.01, 0.04, 0.15, 0.3, 0.5, 1.0)


def open_shared(path: Path) -> io.BufferedReader:
    """Open a file for reading. Python's own way would keep Excel from renaming it meanwhile."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.restype = ctypes.c_ssize_t
        handle = create(str(path), ctypes.c_uint(_GENERIC_READ), _SHARE_EVERYTHING, None, _OPEN_EXISTING, 0, None)
        if handle == -1:
            raise ctypes.WinError(ctypes.get_last_error())
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY), "rb")
    return path.open("rb")


def retry(action: Callable[..., object], *arguments: object) -> object:
    """Rename or remove a file. On Windows a virus scanner holds a new one for a moment."""
    for pause in _PAUSES_SECONDS:
        try:
            return action(*arguments)
        except PermissionError:
            time.sleep(pause)
    return action(*arguments)


def package_part(path: Path, part: str) -> bytes:
    """Return one part of a workbook or Word document, or nothing for any other file."""
    try:
        with open_shared(path) as file, zipfile.ZipFile(file) as package, package.open(part) as stream:
            return stream.read(2**24)
    except Exception:  # whatever is wrong with it is reported when it is read as input
        return b""


def is_own_output(path: Path, made_from_sha256: str = "") -> bool:
    if output_mark(made_from_sha256).encode() in package_part(path, PROPERTIES_PART):
        return True
    sheets = package_part(path, "xl/workbook.xml") if path.name.endswith(RESULT_SUFFIX) else b""
    return not made_from_sha256 and all(re.search(name, sheets) for name in _RESULT_SHEETS)


def opening_error(path: Path) -> OSError | None:
    """Return why an existing file cannot be read, as when another program holds it exclusively."""
    try:
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            with path.open("rb") as file:
                file.read(1)
    except OSError as error:
        return error
    return None


def is_held_open(path: Path) -> bool:
    """Return whether another program keeps the file from being replaced, as Excel and Word do on Windows."""
    try:
        path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError) and os.access(path, os.W_OK) and not path.is_dir()
    return False


def is_someone_elses(path: Path) -> bool:
    """Return whether the file exists and is known not to be our output. A locked file may be ours."""
    return os.path.isfile(path) and not is_own_output(path) and not opening_error(path)  # noqa: PTH113


def output_mark(sha256: str) -> str:
    return f"{OUTPUT_MARK} {sha256}".strip()
