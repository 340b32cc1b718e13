"""PDF reports."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, BinaryIO

import pdfplumber
from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import resolve1
from pdfplumber.pdf import PDF

from rfbatch.importing.document import Document
from rfbatch.importing.sources import limits
from rfbatch.importing.sources.files import damaged, unreadable
from rfbatch.importing.sources.pdf.blocks import Page
from rfbatch.importing.sources.pdf.drawing import DrawingTooLargeError, read_marks
from rfbatch.importing.sources.pdf.flow import parts_of
from rfbatch.importing.sources.pdf.page import DRAWING, SCANNED, UNDECODABLE, lay_out

_DAMAGED = "a damaged page"
_MEND = "Get the original PDF or the Word file, or type the figures into the template."


def read_pdf(file: BinaryIO, name: str) -> Document:
    if b"%PDF" not in file.read(1024):
        raise unreadable("It is named .pdf but is not a PDF. Get a new copy, or give it its own ending.")
    file.seek(0)
    with _quiet():
        pdf = _open(file)
        pages = [_read_page(pdf, number, page) for number, page in enumerate(_pages(pdf), 1)]
    _check_readable(pages)
    unread = tuple((f"page {page.number}", what) for page in pages for what in page.unread)
    return Document(name, parts_of(pages), unread)


@contextmanager
def _quiet() -> Iterator[None]:
    """The parsers log every oddity of a file, and with no handler that goes to the terminal."""
    loggers = [logging.getLogger(name) for name in ("pdfminer", "pdfplumber")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _open(file: Any) -> PDF:
    try:
        return pdfplumber.open(file)
    except Exception as error:
        if any(isinstance(cause, PDFEncryptionError) for cause in (error, *error.args)):
            raise unreadable("The PDF is encrypted. Open it with its password and save a copy without one.") from None
        raise


def _pages(pdf: PDF) -> Iterator[PDFPage]:
    tree = resolve1(pdf.doc.catalog.get("Pages")) or {}
    too_many = limits.refusal(f"{limits.PAGES:,} pages")
    if resolve1(tree.get("Count", 0)) > limits.PAGES:
        raise too_many
    pages = PDFPage.create_pages(pdf.doc)
    yield from islice(pages, limits.PAGES)
    if next(pages, None):
        raise too_many


def _read_page(pdf: PDF, number: int, page: PDFPage) -> Page:
    try:
        marks = read_marks(page, pdf.rsrcmgr)
    except DrawingTooLargeError:
        return Page(number, 0, 0, [], (DRAWING,))
    except MemoryError:
        raise
    except Exception:  # the other pages may be sound
        return Page(number, 0, 0, [], (_DAMAGED,))
    finally:
        # pdfminer would keep every page's content and pictures to the end.
        getattr(pdf.doc, "_cached_objs", {}).clear()
    return lay_out(number, marks)


def _check_readable(pages: list[Page]) -> None:
    # A scan may carry a line of real text, such as a page number or a stamp.
    if any(page.blocks and SCANNED not in page.unread for page in pages):
        return
    reasons = {what for page in pages for what in page.unread}
    if SCANNED in reasons:
        raise unreadable(f"The PDF is scanned: its pages are pictures, whose text is not read. {_MEND}")
    if _DAMAGED in reasons or not pages:
        raise damaged()
    if UNDECODABLE in reasons:
        raise unreadable(f"The PDF's fonts do not name their characters, so its text cannot be read. {_MEND}")
    raise unreadable(f"The PDF holds no text that can be read. {_MEND}")
