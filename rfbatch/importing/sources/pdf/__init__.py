"""This package reads PDF reports.

`drawing` collects what is drawn on a page. `lines` and `borders` make text and borders of it, `ruled` and `aligned`
find the tables, `page` puts a page's `contents` in order, and `flow` joins the pages. `streams` guards the unpacking,
and `omissions` and `annotations` say what a page shows besides its text.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import BinaryIO

from pdfminer.pdfdocument import PDFDocument, PDFEncryptionError
from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import resolve1

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import Document, Unread
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.pdf.annotations import unread_annotations
from rfbatch.importing.sources.pdf.contents import Omission, PageContents, UnreadReason
from rfbatch.importing.sources.pdf.drawing import DrawingTooLargeError, read_drawing
from rfbatch.importing.sources.pdf.flow import parts_of
from rfbatch.importing.sources.pdf.page import page_contents
from rfbatch.importing.sources.pdf.streams import CheckingParser, unpacked_sizes
from rfbatch.importing.sources.refusals import damaged, over_limit, over_unpacked_limit, unreadable

_ADVICE = "Get the original PDF or the Word file, or type the values into the template."


def read_pdf(file: BinaryIO, name: str) -> Document:
    if b"%PDF" not in file.read(1024):
        raise unreadable("The file name ends in .pdf, but the file is not a PDF. Get a new copy, or correct the name.")
    file.seek(0)
    with _without_logging():
        pdf, resources = _open(file), PDFResourceManager()
        _refuse_if_too_large(pdf)
        declared = _declared_page_count(pdf)
        pages = [_read_page(pdf, resources, number, page) for number, page in enumerate(_pages(pdf), 1)]
    _refuse_without_text(pages)
    unread = tuple(
        Unread(f"page {page.number}", reason.value, may_hold_powers)
        for page in pages
        for reason, may_hold_powers in page.unread.items()
    )
    if len(pages) < declared:
        missing = (
            f"Not read: only {len(pages)} of its {declared} pages were found. The file is damaged: get a new copy."
        )
        unread = (Unread("the whole file", missing), *unread)
    return Document(name, parts_of(pages), unread)


@contextmanager
def _without_logging() -> Iterator[None]:
    """Silence pdfminer, which would print every oddity of a file on the terminal."""
    logger = logging.getLogger("pdfminer")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _open(file: BinaryIO) -> PDFDocument:
    try:
        return PDFDocument(CheckingParser(file))
    except PDFEncryptionError:
        raise unreadable("The PDF is encrypted. Open it with its password, and save a copy without one.") from None


def _declared_page_count(pdf: PDFDocument) -> int:
    tree = resolve1(pdf.catalog.get("Pages")) or {}
    return int(resolve1(tree["Count"]))


def _refuse_if_too_large(pdf: PDFDocument) -> None:
    """Measure all pages before any is read, because reading is a thousand times slower than unpacking."""
    total = 0
    seen: set[int] = set()
    for page in _pages(pdf):
        # Pages share their fonts and forms, but a content stream is read again for every page that has it.
        for size in chain(unpacked_sizes(page.contents, set()), unpacked_sizes(page.resources, seen)):
            total += size
            if total > refusals.MOST_UNPACKED_BYTES:
                raise over_unpacked_limit()
        _forget_objects(pdf)


def _forget_objects(pdf: PDFDocument) -> None:
    """Free the memory of a page. pdfminer would keep every page's content and pictures to the end."""
    getattr(pdf, "_cached_objs", {}).clear()


def _pages(pdf: PDFDocument) -> Iterator[PDFPage]:
    """Yield the pages, and refuse a file that declares or has too many."""
    too_many = over_limit(f"{refusals.MOST_PAGES:,} pages")
    if _declared_page_count(pdf) > refusals.MOST_PAGES:
        raise too_many
    pages = PDFPage.create_pages(pdf)
    yield from islice(pages, refusals.MOST_PAGES)
    if next(pages, None):
        raise too_many


def _read_page(pdf: PDFDocument, resources: PDFResourceManager, number: int, page: PDFPage) -> PageContents:
    try:
        drawing = read_drawing(page, resources)
        annotations = tuple(unread_annotations(page, drawing))
    except DrawingTooLargeError:
        return PageContents(number, 0, 0, [], (Omission(UnreadReason.DRAWING),))
    except (RefusedFileError, MemoryError):
        raise
    except Exception:  # the other pages may be sound
        return PageContents(number, 0, 0, [], (Omission(UnreadReason.DAMAGED),))
    finally:
        _forget_objects(pdf)
    contents = page_contents(number, drawing)
    return replace(contents, omissions=(*contents.omissions, *annotations))


def _refuse_without_text(pages: list[PageContents]) -> None:
    """Refuse a PDF of which no page could be read, with the likeliest reason."""
    # A scan may carry a line of real text, such as a page number or a stamp.
    if any(page.items and UnreadReason.SCAN not in page.unread for page in pages):
        return
    reasons = {reason for page in pages for reason in page.unread}
    if UnreadReason.SCAN in reasons:
        raise unreadable(f"The PDF is scanned: its pages are pictures, and rfbatch cannot read pictures. {_ADVICE}")
    if UnreadReason.DAMAGED in reasons or not pages:
        raise damaged()
    if UnreadReason.OUTLINES in reasons:
        raise unreadable(f"The text cannot be read: the PDF draws its letters as shapes. {_ADVICE}")
    if UnreadReason.UNDECODABLE in reasons:
        raise unreadable(f"The text cannot be read: the PDF's fonts do not say which characters they show. {_ADVICE}")
    raise unreadable(f"The PDF contains no text that can be read. {_ADVICE}")
