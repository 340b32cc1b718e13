"""This package reads PDF reports with pdfplumber, and names what they show besides text and ruled tables."""

import logging
import re
import zlib
from contextlib import suppress
from io import BytesIO
from statistics import mode
from typing import Any

from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdftypes import LITERALS_FLATE_DECODE, PDFStream, dict_value
from pdfplumber.page import Page
from pdfplumber.pdf import PDF
from pdfplumber.table import merge_edges
from pdfplumber.utils import resolve, resolve_and_decode
from pdfplumber.utils.exceptions import PdfminerException

from rfbatch.importing.document import Document, Unread
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER
from rfbatch.importing.sources.pdf.flow import PageContents, parts_of
from rfbatch.importing.sources.pdf.omissions import UnreadReason, is_scan, unread_parts
from rfbatch.importing.sources.pdf.page import angle, characters, is_border, paragraphs, tables_and_lines
from rfbatch.importing.sources.refusals import limit, unreadable
from rfbatch.reading.limits import MEGABYTE

_MOST_DRAWING_BYTES = 2 * MEGABYTE  # a page with more than these is a plot or a drawing
_MOST_BORDERS = 1000

for _library in ("pdfminer", "pdfplumber"):  # they would print every oddity of a file on the terminal
    logging.getLogger(_library).setLevel(logging.CRITICAL)


def read_pdf(file: BytesIO, name: str) -> Document:
    try:
        pdf = PDF.open(file)
    except PdfminerException as error:
        if isinstance(error.args[0], PDFEncryptionError):
            raise unreadable("The PDF is encrypted. Open it with its password, and save a copy without one.") from None
        raise
    declared = int(resolve(resolve(pdf.doc.catalog["Pages"])["Count"]))
    limit(declared, refusals.MOST_PAGES, "pages")
    limit(len(pdf.pages), refusals.MOST_PAGES, "pages")
    _refuse_if_too_large(pdf)
    pages = [_read_page(page) for page in pdf.pages]
    unread = []
    for number, page in enumerate(pages, 1):
        unread += [Unread(f"page {number}", why.value, may_hold_powers) for why, may_hold_powers in page.unread.items()]
    if not any(page.blocks for page in pages):
        reason = f"{unread[0].reason} " if unread else ""
        raise unreadable(f"The PDF contains no text that can be read. {reason}{refusals.GET_ORIGINAL}")
    if len(pages) < declared:
        found = f"only {len(pages)} of its {declared} pages were found"
        unread.insert(0, Unread("the whole file", f"Not read: {found}. The file is damaged: get a new copy."))
    return Document(name, parts_of(pages), tuple(unread))


def _refuse_if_too_large(pdf: PDF) -> None:
    """Measure all that is packed but the pictures, because pdfplumber would unpack it to any size."""
    total = 0
    for number in {number for table in pdf.doc.xrefs for number in table.get_objids()}:
        size = 0
        with suppress(Exception):  # the damage is reported when its page is read
            stream = pdf.doc.getobj(number)
            if isinstance(stream, PDFStream) and resolve_and_decode(stream.get("Subtype")) != "Image":
                size = len(_unpacked(stream))
        limit(size / MEGABYTE, refusals.MOST_STREAM_MB, "MB for one unpacked part")
        limit((total := total + size) / MEGABYTE, refusals.MOST_UNPACKED_MB, "MB when it is unpacked")


def _unpacked(stream: PDFStream) -> bytes:
    """Return a stream's data up to just over the limit. Raise if it is damaged, which pdfplumber would not notice."""
    if stream.rawdata is None:
        return stream.get_data()
    data, most_bytes = stream.rawdata, int(refusals.MOST_STREAM_MB * MEGABYTE)
    if stream.decipher:
        data = stream.decipher(stream.objid or 0, stream.genno or 0, data, stream.attrs)
    for packing, _ in stream.get_filters() if data else ():
        if packing not in LITERALS_FLATE_DECODE:
            data = PDFStream({"Filter": packing}, data).get_data()
            continue
        inflater = zlib.decompressobj(-zlib.MAX_WBITS)  # without the checksum, which some programs leave out
        data = inflater.decompress(data[2:], most_bytes + 1)
        if len(data) > most_bytes:
            break
        checksum = inflater.unused_data[:4]
        if not inflater.eof or (len(checksum) == 4 and checksum != zlib.adler32(data).to_bytes(4)):
            raise zlib.error("damaged stream")
    return data


def _content(streams: list[Any], resources: Any) -> bytes:
    """Return the drawing commands of a page with those of its forms. Raise if any are missing or damaged."""
    content = b"\n".join(_unpacked(resolve(stream)) for stream in streams)
    for name in re.findall(rb"/([^\s/#]+)\s+Do\b", content):
        drawn = resolve(dict_value(dict_value(resources)["XObject"])[name.decode()])
        if resolve_and_decode(drawn["Subtype"]) != "Image" and len(content) <= _MOST_DRAWING_BYTES:
            content += _content([drawn], drawn.get("Resources") or resources)
    return content


def _read_page(page: Page) -> PageContents:
    try:
        content = _content(page.page_obj.contents, page.page_obj.resources)
        if len(content) > _MOST_DRAWING_BYTES:
            return _unread_page(UnreadReason.DRAWING)
        return _contents(_upright(page), content)
    except MemoryError:
        raise
    except Exception:  # the other pages may be sound
        return _unread_page(UnreadReason.DAMAGED)
    finally:
        page.close()


def _unread_page(reason: UnreadReason) -> PageContents:
    return PageContents(0, [], {reason: True})


def _upright(page: Page) -> Page:
    """Return the page, turned so that most of its text is upright."""
    if not (turn := mode([round(angle(char) / 90) % 4 * 90 for char in page.chars] or [0])):
        return page
    page.page_obj.rotate = page.page_obj.attrs["Rotate"] = (page.rotation + turn) % 360
    return Page(page.pdf, page.page_obj, page.page_number)


def _contents(page: Page, content: bytes) -> PageContents:
    borders = page.filter(is_border)
    chars = characters(page, borders)
    if is_scan(page, content):
        return _unread_page(UnreadReason.SCAN)
    if 2 * sum(char["text"] == UNKNOWN_CHARACTER for char in chars) > len(chars):
        return _unread_page(UnreadReason.UNDECODABLE)
    if any(char["text"].isdecimal() and not char["adv"] for char in chars):  # its font is lost
        return _unread_page(UnreadReason.DAMAGED)
    if len(merge_edges(borders.horizontal_edges + borders.vertical_edges, 3, 3, 3, 3)) > _MOST_BORDERS:
        return _unread_page(UnreadReason.DRAWING)
    tables, lines = tables_and_lines(borders, chars)
    blocks = sorted([*tables, *paragraphs(lines)], key=lambda block: block.top)
    found = list(unread_parts(page, content, blocks, lines))
    return PageContents(page.height, blocks, {reason: (reason, True) in found for reason, _ in found})
