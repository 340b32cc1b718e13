"""Word documents, as their text and tables."""

import re
import zipfile
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO, TypeAlias

import docx

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import Document, Grid, Paragraph, SourceText
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.characters import lowered, raised, readable, symbol
from rfbatch.importing.sources.refusals import over_limit, unreadable
from rfbatch.reading.limits import MEGABYTE

Element: TypeAlias = Any  # of lxml, which has no types

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_OLE = b"\xd0\xcf\x11\xe0"
# Deleted text, former formats, and the second copy that Word keeps of a text box.
_LEFT_OUT = frozenset({"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "tcPr", "trPr", "tblPr", "rt"})
_SIGNS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_EMU_PER_CM = 360_000
_LARGE_PICTURE_CM = (8, 2)  # the least width and height of one that may show a table
_STRUCK = "\0"  # stands for struck text while a cell is examined
_UNREAD_OBJECT = "Not read: an embedded workbook or document. Save it as a separate file, and import that file too."
_UNREAD_PICTURE = "Not read: a picture. Check whether it shows a table of powers."


def read_word(file: BinaryIO, name: str) -> Document:
    _refuse_unless_readable(file)
    document = docx.Document(file)
    reader = _Reader(document.styles.element)
    related = [relation for relation in document.part.rels.values() if not relation.is_external]

    def margins(kind: str) -> list[Paragraph | Grid]:
        roots: list[Any] = [relation.target_part for relation in related if relation.reltype.endswith(f"/{kind}")]
        lines = (line for root in roots for line in reader.margin_texts(root.element))
        return [Paragraph(f"page {kind}", line) for line in dict.fromkeys(lines)]

    body = list(reader.parts(document.element.body))
    if reader.unread and not body:
        raise unreadable(
            "The document contains only pictures or embedded files, which rfbatch cannot read. "
            "Get the original document, or type the values into the template."
        )
    return Document(name, (*margins("header"), *body, *margins("footer")), tuple(dict.fromkeys(reader.unread)))


def _refuse_unless_readable(file: BinaryIO) -> None:
    if file.read(4) == _OLE:
        if "EncryptedPackage".encode("utf-16-le") in file.read():
            raise RefusedFileError.encrypted()
        raise unreadable(
            "The file name ends in .docx, but it is an old .doc file. Open it in Word and save it as .docx."
        )
    with zipfile.ZipFile(file) as package:
        members = package.infolist()
    # zipfile yields no more than the size that an member declares, so these sums cannot be outrun.
    if sum(member.file_size for member in members) > refusals.MOST_UNPACKED_BYTES:
        raise over_limit(f"{refusals.MOST_UNPACKED_BYTES // MEGABYTE} MB when it is unpacked")
    if sum(member.file_size for member in members if member.filename.endswith(".xml")) > refusals.MOST_WORD_XML_BYTES:
        raise over_limit(f"{refusals.MOST_WORD_XML_BYTES // MEGABYTE} MB of text and formatting")
    if any(member.flag_bits & 1 for member in members):
        raise RefusedFileError.encrypted()
    if not any(member.filename.startswith("word/") for member in members):
        raise unreadable("The file name ends in .docx, but the file is not a Word document. Correct the name.")


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _within(element: Element, *names: str) -> Iterator[Element]:
    """Yield the outermost elements of these names, through content controls, links and tracked insertions."""
    for child in element:
        if (name := _name(child)) in names:
            yield child
        elif name not in _LEFT_OUT:
            yield from _within(child, *names)


def _properties(element: Element, kind: str) -> dict[str, str]:
    """Return the properties of a run, row or cell. One that is switched off is empty."""
    properties = {}
    for child in (child for group in element.iterchildren(_W + kind) for child in group):
        value = child.get(f"{_W}val") or child.get(f"{_W}ascii") or "on"
        properties[_name(child)] = "" if value in ("0", "false", "off") else value
    return properties


class _Reader:
    """A reader walks through one document, numbers its tables and notes what it cannot read."""

    def __init__(self, styles: Element) -> None:
        self.styles = {style.get(f"{_W}styleId"): _properties(style, "rPr") for style in styles}
        self.unread: list[tuple[str, str]] = []
        self.table_numbers = count(1)
        self.place = "the start"

    def parts(self, container: Element) -> Iterator[Paragraph | Grid]:
        for element in _within(container, "p", "tbl", "altChunk"):
            if _name(element) == "tbl":
                yield from self._table(element)
                continue
            if text := self._text([element]).text:
                self.place = f'near "{text[:40]}"'
                yield Paragraph("", text)
            self._note_unread(element)
            for box in _within(element, "txbxContent"):
                yield from self.parts(box)

    def margin_texts(self, container: Element) -> Iterator[str]:
        """Yield the lines of a page header or footer, whose tables only lay out text."""
        for element in _within(container, "p", "tr"):
            paragraphs = list(_within(element, "p")) if _name(element) == "tr" else [element]
            if text := self._text(paragraphs).text:
                yield text
            for box in _within(element, "txbxContent"):
                yield from self.margin_texts(box)

    def _note_unread(self, element: Element) -> None:
        programs = (embedded.get("ProgID", "") for embedded in _within(element, "OLEObject"))
        if _name(element) == "altChunk" or any(program.startswith(("Excel", "Word")) for program in programs):
            self.unread.append((self.place, _UNREAD_OBJECT))
        if any(map(_is_large_picture, _within(element, "drawing"))):
            self.unread.append((self.place, _UNREAD_PICTURE))

    def _table(self, table: Element) -> Iterator[Paragraph | Grid]:
        """Yield a table, and then the tables and text boxes inside its cells."""
        rows: list[list[SourceText]] = []
        inner: list[Element] = []
        for row in _within(table, "tr"):
            if "del" not in _properties(row, "trPr"):
                rows.append(self._row(row, rows[-1] if rows else [], inner))
        if any(cell.text for row in rows for cell in row):
            self.place = f"table {next(self.table_numbers)}"
            yield Grid.of_cells(self.place, rows)
        self._note_unread(table)
        for container in inner:
            yield from self.parts(container)

    def _row(self, row: Element, above: list[SourceText], inner: list[Element]) -> list[SourceText]:
        """Return a row's cells. Text boxes, and cells that hold tables, are added to `inner`."""
        skipped = int(_properties(row, "trPr").get("gridBefore") or 0)
        cells = [SourceText()] * min(skipped, refusals.MOST_TABLE_COLUMNS)
        for cell in _within(row, "tc"):
            properties, children = _properties(cell, "tcPr"), list(_within(cell, "p", "tbl"))
            if any(_name(child) == "tbl" for child in children):
                inner.append(cell)
                content = SourceText()
            else:
                inner.extend(_within(cell, "txbxContent"))
                content = self._text(children)
            is_merged_up, is_merged_left = (properties.get(way, "restart") != "restart" for way in ("vMerge", "hMerge"))
            if is_merged_up and len(cells) < len(above):
                content = above[len(cells)]
            elif is_merged_left and cells:
                content = cells[-1]
            span = int(properties.get("gridSpan") or 1)
            if len(cells) + span > refusals.MOST_TABLE_COLUMNS:
                raise over_limit(f"{refusals.MOST_TABLE_COLUMNS} columns in a table")
            cells += [content] * span
        return cells

    def _text(self, paragraphs: list[Element]) -> SourceText:
        """Return the text of some paragraphs. Struck words beside their correction are left out."""
        pieces = [piece for paragraph in paragraphs for piece in (*self._pieces(paragraph), SourceText(" "))]
        whole = _single_spaced("".join(piece.text for piece in pieces))
        marked = "".join(_STRUCK if piece.is_struck else piece.text for piece in pieces)
        kept = _single_spaced(marked.replace(_STRUCK, " "))
        # A number of which only some digits are struck cannot be told from its correction.
        is_number_partly_struck = re.search(rf"[\d.,-]{_STRUCK}", marked)
        has_no_correction = not re.search(r"\w", kept) or (_has_digit(whole) and not _has_digit(kept))
        if is_number_partly_struck or has_no_correction:
            return SourceText(whole, is_struck=kept != whole)
        return SourceText(kept)

    def _pieces(self, element: Element) -> Iterator[SourceText]:
        """Yield the runs of a paragraph, and the superscripts, subscripts and fractions of its equations."""
        before = ""
        for child in _within(element, "r", "sup", "sub", "f"):
            name = _name(child)
            if name == "r":
                piece = self._run(child, before)
            elif name == "f":
                piece = self._fraction(child)
            else:
                text, is_struck = self._text([child])
                piece = SourceText(raised(text) if name == "sup" else lowered(text, before), is_struck)
            if piece.text:
                yield piece
                before = piece.text

    def _fraction(self, fraction: Element) -> SourceText:
        sides = [self._text([side]).text for side in _within(fraction, "num", "den")]
        return SourceText("/".join(side if re.fullmatch(r"[\w.]+", side) else f"({side})" for side in sides))

    def _run(self, run: Element, before: str) -> SourceText:
        own = _properties(run, "rPr")
        properties = self.styles.get(own.get("rStyle", ""), {}) | own
        if properties.get("vanish"):
            return SourceText()
        text = "".join(_characters(child, properties.get("rFonts", "")) for child in run)
        # Text that is raised by 4 half-points or more after a digit is a footnote mark.
        is_lifted = re.fullmatch(r"[4-9]|\d\d+", properties.get("position", "")) and before[-1:].isdigit()
        if properties.get("vertAlign") == "superscript" or is_lifted:
            text = raised(text)
        elif properties.get("vertAlign") == "subscript":
            text = lowered(text, before)
        return SourceText(text, bool(properties.get("strike") or properties.get("dstrike")))


def _characters(element: Element, font: str) -> str:
    """Return the characters that one element of a run shows."""
    name = _name(element)
    if name == "t" and font == "Symbol":
        return "".join(c if 0xFF < ord(c) < 0xF000 else symbol(ord(c), font) for c in element.text or "")
    if name == "t":
        return readable(element.text or "", font)
    if name == "sym":
        return symbol(int(element.get(f"{_W}char", "0"), 16), element.get(f"{_W}font", ""))
    return _SIGNS.get(name, "")


def _is_large_picture(drawing: Element) -> bool:
    extent: Element = next(_within(drawing, "extent"), {})
    width, height = (int(extent.get(side, 0)) / _EMU_PER_CM for side in ("cx", "cy"))
    least_width, least_height = _LARGE_PICTURE_CM
    return width >= least_width and height >= least_height and bool(list(_within(drawing, "pic")))


def _single_spaced(text: str) -> str:
    return " ".join(text.split())


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))
