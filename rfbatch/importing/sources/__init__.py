"""From a report or spreadsheet to its text and tables."""

from pathlib import Path

from rfbatch.common.filetypes import SUFFIXES
from rfbatch.common.wording import listed
from rfbatch.importing.document import Document
from rfbatch.importing.sources.files import read_report, unreadable
from rfbatch.importing.sources.sheets import read_sheets


def read_document(path: Path) -> Document:
    """Raises RefusedFileError if nothing in the file can be read."""
    suffix = path.suffix.lower()
    if suffix == ".pdf":
        from rfbatch.importing.sources.pdf import read_pdf

        return read_report(path, read_pdf)
    if suffix == ".docx":
        from rfbatch.importing.sources.word import read_word

        return read_report(path, read_word)
    if suffix in SUFFIXES:
        return read_sheets(path)
    if suffix in (".doc", ".docm", ".rtf", ".odt"):
        raise unreadable(f"A {suffix} file is not read. Open it in Word and save it as .docx.")
    raise unreadable(f"This type of file is not read. Save it as {listed(('.pdf', '.docx', *SUFFIXES), 'or')}.")
