"""Which files are input, and how rfbatch knows its own output."""

import zipfile
from pathlib import Path

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", *TEXT_SUFFIXES)
# A .txt file is read when it is named, but in a folder it is more likely a read-me.
FOLDER_SUFFIXES = SUFFIXES[:-1]
RESULT_SUFFIX = ".results.xlsx"
# Known by this name alone, so that a marked copy is ordinary input once it is renamed.
MARKED_SUFFIX = ".marked.xlsx"
EXHIBIT_SUFFIX = ".exhibit.docx"
INDEX_NAME = "product-line.xlsx"
# Stands in the document properties of every result, index and exhibit.
OUTPUT_MARK = "rfbatch output"


def package_holds(path: Path, part: str, text: str) -> bool:
    """Whether one part of a workbook or Word document holds a text; False for any other file."""
    try:
        with zipfile.ZipFile(path) as package, package.open(part) as stream:
            return text.encode(errors="replace") in stream.read(2**24)
    except Exception:  # whatever is wrong with it is reported when it is read as input
        return False


def is_own_output(path: Path, made_from_sha256: str = "") -> bool:
    return package_holds(path, "docProps/core.xml", output_mark(made_from_sha256))


def output_mark(sha256: str) -> str:
    return f"{OUTPUT_MARK} {sha256}".strip()
