"""This package turns a report or spreadsheet into its text and tables."""

import io
from dataclasses import replace
from pathlib import Path

from rfbatch.common.filetypes import OTHER_WORD_SUFFIXES, REPORT_SUFFIXES, SUFFIXES
from rfbatch.common.findings import RefusedFileError
from rfbatch.common.wording import listed
from rfbatch.importing.document import Document
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.refusals import unreadable
from rfbatch.importing.sources.spreadsheets import read_spreadsheet
from rfbatch.reading.limits import MEGABYTE
from rfbatch.terms.exhibit import is_explanatory_table


def read_document(path: Path) -> Document:
    """Return a file's text and tables, or raise RefusedFileError if nothing in it can be read."""
    if (suffix := path.suffix.lower()) in SUFFIXES:
        return read_spreadsheet(path)
    if suffix in OTHER_WORD_SUFFIXES:
        raise unreadable(f"rfbatch cannot read {suffix} files. Open the file in Word and save it as .docx.")
    if suffix not in (".pdf", ".docx"):
        readable_types = listed((*REPORT_SUFFIXES, *SUFFIXES), "or")
        raise unreadable(f"rfbatch cannot read this type of file. Save it as {readable_types}.")
    try:
        refusals.limit(path.stat().st_size / MEGABYTE, refusals.MOST_FILE_MB, "MB")
        data = path.read_bytes()
    except OSError as error:
        advice = "Check its name and your access rights, and close any program that is using it."
        raise unreadable(f"The file cannot be opened ({error.strerror}). {advice}") from None
    from rfbatch.importing.sources import pdf, word

    try:
        document = (pdf.read_pdf if suffix == ".pdf" else word.read_word)(io.BytesIO(data), path.name)
    except (RefusedFileError, MemoryError):
        raise
    except Exception as error:  # the parsers raise almost anything on a damaged file
        raise unreadable(f"The file is empty, damaged or not a {suffix} file. Get a new copy.") from error
    # These tables of an exhibit would count a chain twice, or give a module's FCC ID to the product.
    explaining = {grid for grid in document.grids if is_explanatory_table(grid.rows[0])}
    return replace(document, parts=tuple(part for part in document.parts if part not in explaining))
