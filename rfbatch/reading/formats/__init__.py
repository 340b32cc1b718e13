"""Turns a file's bytes into its sheets. The readers of the rarer types are imported only when needed."""

import io
import os
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from rfbatch.common.filetypes import REPORT_SUFFIXES, SUFFIXES, TEXT_SUFFIXES, open_shared
from rfbatch.common.findings import RefusedFileError
from rfbatch.common.progress import Progress
from rfbatch.common.wording import listed
from rfbatch.reading import limits
from rfbatch.reading.formats import delimited, xlsx
from rfbatch.reading.formats.worksheet import Workbook, Worksheet
from rfbatch.reading.formats.xml_parts import has_part, relationships, root_name

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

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


def _guarded(read: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Turn whatever a parser raises on a damaged file into one plain refusal."""

    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return read(*arguments, **keywords)
        except (RefusedFileError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is no Exception
            message = "The file is damaged or incomplete. Get a new copy, or open it in Excel and save it again."
            raise _refusal(message) from error

    return guarded


def open_workbook(data: bytes, name: Path, is_heading: Callable[[str], bool], progress: Progress) -> Workbook:
    """Open a file of any type. `is_heading` tells a known heading, by which a text file's separator is found."""
    workbook = _guarded(_open_workbook)(data, name, is_heading, progress)

    @cache
    def is_calculated() -> bool:
        """A script stores 0 for every formula, and a program that saves the file again may keep that."""
        return any(load(None).has_other_result for load in workbook.sheets.values())

    def sheet(sheet_name: str, most_rows: int | None) -> Worksheet:
        loaded = workbook.sheets[sheet_name](most_rows)
        if loaded.has_zero_result and (loaded.has_other_result or is_calculated()):
            loaded.trust_zero_results()
        return loaded

    return replace(workbook, sheets={each: partial(_guarded(sheet), each) for each in workbook.sheets})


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
        return _open_package(data, suffix, progress)
    if data.lstrip(b"\xef\xbb\xbf \r\n\t").lower().startswith(_OTHER_DOCUMENTS):
        raise _refusal(
            f"The name ends in {suffix}, but the file is a web page, XML or PDF. Copy its table into the template."
        )
    if suffix not in TEXT_SUFFIXES:
        raise _refusal(
            f"The name ends in {suffix}, but the file is not a workbook. If it is delimited text, rename it to .csv."
        )
    return delimited.open_workbook(data, name.stem, is_heading)


def _open_package(data: bytes, suffix: str, progress: Progress) -> Workbook:
    package = zipfile.ZipFile(io.BytesIO(data))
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
    main = _main_part(package)
    if main and main.lower().endswith(".bin"):
        _check_suffix(suffix, ".xlsb")
        from rfbatch.reading.formats import xlsb

        return xlsb.open_workbook(package, main, data)
    if not main or root_name(package, main) != "workbook":
        raise _refusal(
            f"The name ends in {suffix}, but the file is another kind of document. Copy its table into the template."
        )
    _check_suffix(suffix, ".xlsx", ".xlsm")
    return xlsx.open_workbook(package, main, progress)


def _main_part(package: zipfile.ZipFile) -> str | None:
    """Return the workbook's part. The usual names serve where the root's relationships do not name it."""
    related = dict(relationships(package, "").values()) if has_part(package, "_rels/.rels") else {}
    usual = (name for name in ("xl/workbook.xml", "xl/workbook.bin") if has_part(package, name))
    return related.get("officeDocument") or next(usual, None)


def _check_suffix(suffix: str, *fitting: str) -> None:
    if suffix not in fitting:
        raise _refusal(
            f"The name ends in {suffix}, but the file is an {fitting[0]} workbook. Rename it to end in {fitting[0]}."
        )
