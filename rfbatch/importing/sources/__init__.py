"""This package turns a report or spreadsheet into its text and tables."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from rfbatch.common.filetypes import OTHER_WORD_SUFFIXES, REPORT_SUFFIXES, SUFFIXES
from rfbatch.common.findings import RefusedFileError
from rfbatch.common.wording import listed
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.refusals import damaged, over_limit, unreadable
from rfbatch.importing.sources.spreadsheets import read_spreadsheet
from rfbatch.reading.limits import MEGABYTE
from rfbatch.terms.exhibit import is_explanatory_table


def read_document(path: Path) -> Document:
    """Return a file's text and tables, or raise RefusedFileError if nothing in it can be read."""
    suffix = path.suffix.lower()
    if suffix == ".pdf":
        from rfbatch.importing.sources.pdf import read_pdf

        return _read_report(path, read_pdf)
    if suffix == ".docx":
        from rfbatch.importing.sources.word import read_word

        return _read_report(path, read_word)
    if suffix in SUFFIXES:
        return read_spreadsheet(path)
    if suffix in OTHER_WORD_SUFFIXES:
        raise unreadable(f"rfbatch cannot read {suffix} files. Open the file in Word and save it as .docx.")
    readable_types = listed((*REPORT_SUFFIXES, *SUFFIXES), "or")
    raise unreadable(f"rfbatch cannot read this type of file. Save it as {readable_types}.")


def _without_explanations(document: Document) -> Document:
    """Leave out the tables of an exhibit that would count a chain twice, or give a module's FCC ID to the product."""

    def explains(part: Paragraph | Grid) -> bool:
        return isinstance(part, Grid) and bool(part.rows) and is_explanatory_table(part.rows[0])

    return replace(document, parts=tuple(part for part in document.parts if not explains(part)))


def _read_report(path: Path, read: Callable[[BinaryIO, str], Document]) -> Document:
    """Open a PDF or Word file for its reader, and turn every failure into a refusal."""
    try:
        file = path.open("rb")
    except FileNotFoundError:
        raise unreadable("The file does not exist. Check its name.") from None
    except OSError as error:
        advice = "Close any program that is using it, or check that you have permission to read it."
        raise unreadable(f"The file cannot be opened ({error.strerror}). {advice}") from None
    with file:
        size = os.fstat(file.fileno()).st_size
        if not size:
            raise unreadable("The file is empty. Get a new copy.")
        if size > refusals.MOST_FILE_BYTES:
            raise over_limit(f"{refusals.MOST_FILE_BYTES // MEGABYTE} MB")
        try:
            return _without_explanations(read(file, path.name))
        except (RefusedFileError, MemoryError):
            raise
        except Exception as error:  # the parsers raise almost anything on a damaged file
            raise damaged() from error
