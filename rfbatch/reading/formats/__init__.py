"""Turns a file's bytes into its sheets. The readers of the rarer types are imported only when needed."""

import io
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from rfbatch.common.filetypes import REPORT_SUFFIXES, SUFFIXES, TEXT_SUFFIXES, open_shared
from rfbatch.common.findings import RefusedFileError
from rfbatch.common.progress import Progress
from rfbatch.common.wording import listed
from rfbatch.reading import limits
from rfbatch.reading.formats import delimited, xlsx
from rfbatch.reading.formats.worksheet import Workbook, Worksheet
from rfbatch.reading.formats.xml_parts import find_part, relationships

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_OTHER_DOCUMENTS = (b"<html", b"<!doctype", b"<?xml", b"<table", b"%pdf")


def _refusal(message: str) -> RefusedFileError:
    return RefusedFileError("unreadable-file", message)


def read_bytes(path: Path) -> bytes:
    try:
        with open_shared(path) as file:
            data = file.read(limits.FILE_BYTES + 1) if path.stat().st_size > limits.FILE_BYTES else file.read()
    except FileNotFoundError:
        raise _refusal("There is no such file or folder. Check the name.") from None
    except OSError as error:
        if os.path.isdir(path):  # noqa: PTH112
            raise _refusal(
                "The folder contains no workbook or CSV file that can be read. Check its name and your access rights."
            ) from None
        raise _refusal(
            f"The file cannot be read ({error.strerror}). Close it in other programs, or check your access rights."
        ) from None
    if len(data) > limits.FILE_BYTES:
        raise limits.refusal(limits.TOO_LARGE)
    return data


@contextmanager
def _guarded() -> Iterator[None]:
    """Turn whatever a parser raises into one plain refusal. A parser may be stricter than Excel."""
    try:
        yield
    except (RefusedFileError, MemoryError):
        raise
    except Exception as error:
        raise _refusal(
            "The file is incomplete or damaged, or is of a kind that cannot be read safely. Open it in Excel and "
            "save it as .xlsx, or get a new copy."
        ) from error


def open_workbook(data: bytes, name: Path, is_heading: Callable[[str], bool], progress: Progress) -> Workbook:
    """Open a file of any type. `is_heading` tells a known heading, by which a text file's separator is found."""
    workbook = _open_workbook(data, name, is_heading, progress)
    loads = {each: cache(_guarded()(load)) for each, load in workbook.sheets.items()}

    def checked(sheet_name: str) -> Worksheet:
        """A script stores 0 for every formula, and a program that saves the file again may keep that."""
        sheet = loads[sheet_name]()
        if sheet.has_zero_result and any(loads[each]().has_other_result for each in (sheet_name, *loads)):
            sheet.trust_zero_results()
        return sheet

    return replace(workbook, sheets={each: partial(checked, each) for each in loads})


@_guarded()
def _open_workbook(data: bytes, name: Path, is_heading: Callable[[str], bool], progress: Progress) -> Workbook:
    suffix = name.suffix.lower()
    if suffix in REPORT_SUFFIXES:
        raise _refusal("A report cannot be run directly. First fill a template from it with rfbatch import.")
    if suffix not in SUFFIXES:
        raise _refusal(f"rfbatch cannot read this type of file. Save it as {listed(SUFFIXES, 'or')}.")
    if not data.strip():
        raise _refusal("The file is empty. Get a new copy, or start again from a blank template.")
    if data.startswith(_OLE):
        if "EncryptedPackage".encode("utf-16-le") in data or "EncryptionInfo".encode("utf-16-le") in data:
            raise RefusedFileError.encrypted()
        _check_suffix(suffix, ".xls")
        from rfbatch.reading.formats import xls

        return xls.open_workbook(data)
    if data.startswith(_ZIP):
        return _open_package(zipfile.ZipFile(io.BytesIO(data)), suffix, progress)
    if data.lstrip(b"\xef\xbb\xbf \r\n\t").lower().startswith(_OTHER_DOCUMENTS):
        raise _refusal(
            f"The name ends in {suffix}, but the file is a web page, XML or PDF. Copy its table into the template."
        )
    if suffix not in TEXT_SUFFIXES:
        raise _refusal(
            f"The name ends in {suffix}, but the file is not a workbook. If it is delimited text, rename it to .csv."
        )
    return delimited.open_workbook(data, name.stem, is_heading)


def _open_package(package: zipfile.ZipFile, suffix: str, progress: Progress) -> Workbook:
    # zipfile yields no more than the size that an entry declares, so this sum cannot be outrun.
    if sum(entry.file_size for entry in package.infolist()) > limits.UNPACKED_BYTES:
        raise limits.refusal(limits.TOO_LARGE_UNPACKED)
    parts = package.namelist()
    if "content.xml" in parts:
        _check_suffix(suffix, ".ods")
        if "META-INF/manifest.xml" in parts and b"encryption-data" in package.read("META-INF/manifest.xml"):
            raise RefusedFileError.encrypted()
        from rfbatch.reading.formats import ods

        return ods.open_workbook(package, progress)
    if "encrypted-package" in parts or any(entry.flag_bits & 1 for entry in package.infolist()):
        raise RefusedFileError.encrypted()
    # The usual names serve where the root's relationships do not name the workbook's part.
    usual = (name for name in ("xl/workbook.xml", "xl/workbook.bin") if find_part(package, name))
    main = dict(relationships(package, "").values()).get("officeDocument") or next(usual, "")
    if main.lower().endswith(".bin"):
        _check_suffix(suffix, ".xlsb")
        from rfbatch.reading.formats import xlsb

        return xlsb.open_workbook(package, main)
    if not main or main.startswith(("word/", "ppt/")):
        raise _refusal(
            f"The name ends in {suffix}, but the file is another kind of document. Copy its table into the template."
        )
    _check_suffix(suffix, ".xlsx", ".xlsm")
    return xlsx.open_workbook(package, main, progress)


def _check_suffix(suffix: str, *fitting: str) -> None:
    if suffix not in fitting:
        raise _refusal(
            f"The name ends in {suffix}, but the file is an {fitting[0]} workbook. Rename it to end in {fitting[0]}."
        )
