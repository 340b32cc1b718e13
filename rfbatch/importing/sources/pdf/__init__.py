"""This package reads PDF reports with pdfplumber, and names what they show besides text and ruled tables."""

import logging
import re
import zlib
from contextlib import suppress
from io import BytesIO
from itertools import takewhile
from statistics import mode
from typing import Any, NamedTuple

from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdftypes import LITERALS_FLATE_DECODE, PDFStream, dict_value
from pdfplumber.page import Page
from pdfplumber.pdf import PDF
from pdfplumber.table import merge_edges
from pdfplumber.utils import resolve, resolve_and_decode
from pdfplumber.utils.exceptions import PdfminerException

from rfbatch.importing.document import Document, Grid, Paragraph, SourceText, Unread
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER
from rfbatch.importing.sources.pdf.omissions import UnreadReason, is_scan, unread_parts
from rfbatch.importing.sources.pdf.page import Block, angle, characters, is_border, paragraphs, tables_and_lines
from rfbatch.importing.sources.refusals import limit, unreadable
from rfbatch.reading.limits import MEGABYTE
from rfbatch.terms.numbers import is_printed_figure

_MOST_DRAWING_BYTES = 2 * MEGABYTE  # a page with more than these is a plot or a drawing
_MOST_BORDERS = 1000
_PAGE_NUMBER = re.compile(r"\bpage\D{0,6}\d+(?: ?(?:of|/) ?\d+)?|\b\d+ of \d+|^\W*\d+(?: ?/ ?\d+)?\W*$", re.IGNORECASE)
_CONTINUED = re.compile(r"\((?:continued|cont\.?|cont['’]d)\)$|^\W*(?:to be )?continued\b", re.IGNORECASE)
_MARGIN = 0.18  # the share of a page's height in which its header or footer lies
_SAME_COLUMN = 4  # points

for _library in ("pdfminer", "pdfplumber"):  # they would print every oddity of a file on the terminal
    logging.getLogger(_library).setLevel(logging.CRITICAL)


class _PageContents(NamedTuple):
    height: float
    blocks: list[Block]  # from the top
    unread: dict[UnreadReason, bool]  # with whether that part may hold powers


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
    return Document(name, _parts_of(pages), tuple(unread))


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


def _read_page(page: Page) -> _PageContents:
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


def _unread_page(reason: UnreadReason) -> _PageContents:
    return _PageContents(0, [], {reason: True})


def _upright(page: Page) -> Page:
    """Return the page, turned so that most of its text is upright."""
    if not (turn := mode([round(angle(char) / 90) % 4 * 90 for char in page.chars] or [0])):
        return page
    page.page_obj.rotate = page.page_obj.attrs["Rotate"] = (page.rotation + turn) % 360
    return Page(page.pdf, page.page_obj, page.page_number)


def _contents(page: Page, content: bytes) -> _PageContents:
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
    return _PageContents(page.height, blocks, {reason: (reason, True) in found for reason, _ in found})


def _parts_of(pages: list[_PageContents]) -> tuple[Paragraph | Grid, ...]:
    """Return the text and tables of all pages, in reading order. A header or footer is given only once."""
    keys = [{_margin_key(page, block) for block in page.blocks} - {None} for page in pages]
    on_all = {key for key in set().union(*keys) if sum(key in own for own in keys) >= max(3, len(pages) - 1)}
    parts: list[Paragraph | Grid] = []
    last: Block | None = None  # the table that only headers and footers have followed
    place = first = own_number = 0  # its index in the parts, its first page, and its number there
    for number, (page, before, after) in enumerate(zip(pages, [set(), *keys], [*keys[1:], set()], strict=False), 1):
        table_number = 0
        for block in page.blocks:
            key = _margin_key(page, block)
            if key in on_all & before:
                continue
            if key and (key in (before if block.top < page.height / 2 else after) or _PAGE_NUMBER.search(block.text)):
                parts += _paragraphs(block, number)
            elif not block.rows:
                parts += _paragraphs(block, number)
                last = last if _CONTINUED.search(block.text) else None
            elif (table_number := table_number + 1) == 1 and last and (rows := _continuing_rows(last, block)):
                last = last._replace(rows=last.rows + rows)
                parts[place] = Grid.of_cells(f"pages {first}-{number}, table {own_number}", last.rows, (first, number))
            else:
                last, place, first, own_number = block, len(parts), number, table_number
                parts.append(Grid.of_cells(f"page {number}, table {table_number}", block.rows, (number, number)))
        last = last if table_number else None
    return tuple(parts)


def _paragraphs(block: Block, number: int) -> list[Paragraph]:
    texts = [" ".join(cell.text for cell in dict.fromkeys(row) if cell.text) for row in block.rows] or [block.text]
    return [Paragraph(f"page {number}", text) for text in texts if text]


def _margin_key(page: _PageContents, block: Block) -> str | None:
    """Return what a header or footer has in common with those of other pages, or None in the body of the page."""
    is_in_body = block.bottom > _MARGIN * page.height and block.top < (1 - _MARGIN) * page.height
    return None if is_in_body or sum(map(_count_values, block.rows)) > 1 else _PAGE_NUMBER.sub("#", block.text)


def _count_values(row: list[SourceText]) -> int:
    return sum(is_printed_figure(cell.text) for cell in row)


def _continuing_rows(earlier: Block, table: Block) -> tuple[list[SourceText], ...]:
    """Return the rows that a table adds to an earlier one, or none if it has other columns or headings."""
    shifts = [new - old for old, new in zip(earlier.edges, table.edges, strict=False)]
    repeated = sum(takewhile(bool, (old == new for old, new in zip(earlier.rows, table.rows, strict=False))))
    rows = table.rows[repeated:]
    if not rows or len(earlier.edges) != len(table.edges) or max(shifts) - min(shifts) > _SAME_COLUMN:
        return ()
    corner, first_label = earlier.rows[0][0].text, rows[0][0].text
    looks_like_heading = not _count_values(rows[0]) or (bool(corner) and first_label == corner)
    has_other_headings = looks_like_heading and any(map(_count_values, earlier.rows))
    # Where the headings are values with no label before them, such a row may be another table's channels.
    may_be_other_channels = not (repeated or corner or first_label) and _count_values(earlier.rows[0]) > 0
    return () if has_other_headings or may_be_other_channels else rows
