"""Word documents, as their text and tables."""

import math
import re
import zipfile
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO, TypeAlias

import docx
from docx.oxml import parse_xml

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import STROKE, Document, Grid, Paragraph, SourceText, Unread
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER, as_corrected, lowered, raised, readable, symbol
from rfbatch.importing.sources.refusals import over_limit, over_unpacked_limit, unreadable
from rfbatch.importing.terms.captions import announces_powers, has_level
from rfbatch.reading.limits import MEGABYTE

Element: TypeAlias = Any  # of lxml, which has no types

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_OLE = b"\xd0\xcf\x11\xe0"
# Deleted text, former formats, and the second copy that Word keeps of a text box.
_LEFT_OUT = frozenset({"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "tcPr", "trPr", "tblPr", "rt"})
_SIGNS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_EMU_PER_CM = 360_000
_LARGE_PICTURE_CM = (8, 0.5)  # the least width and height of one that may show a row of a table
_CM_PER_UNIT = {"cm": 1, "mm": 0.1, "in": 2.54, "pt": 2.54 / 72, "px": 2.54 / 96}
_VML_SIZE = re.compile(rf"(?<![\w-])(width|height): ?(\d*\.?\d+)({'|'.join(_CM_PER_UNIT)})")
_MOST_LAYOUT_COLUMNS = 2  # of a table that only sets other tables side by side
_LEAST_LIFT = 4  # half-points by which a footnote mark stands above the digit before it
_LEVEL = re.compile(r"\d ?(?:dB[mid]?|m?W)\b")
_NOTES = ("footnotes", "endnotes", "comments")
_UNREAD_NOTE = "Not read: a note that gives a power or a gain. Check whether it changes a value."
_UNREAD_OBJECT = "Not read: an embedded workbook or document. Save it as a separate file, and import that file too."
_UNREAD_PICTURE = "Not read: a picture. Check whether it shows a table of powers."


def _may_give_level(note: str) -> bool:
    """Return whether a note gives a power or a gain, or a value such as a tolerance in dB or a SAR."""
    return has_level(note) or _LEVEL.search(note) is not None


def read_word(file: BinaryIO, name: str) -> Document:
    _refuse_unless_readable(file)
    document = docx.Document(file)
    if sum(1 for _ in document.element.iter(f"{_W}p")) > refusals.MOST_WORD_PARAGRAPHS:
        raise over_limit(f"{refusals.MOST_WORD_PARAGRAPHS:,} paragraphs and table cells")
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
    for relation in related:
        kind = relation.reltype.rpartition("/")[2]
        if kind in _NOTES and any(map(_may_give_level, reader.margin_texts(parse_xml(relation.target_part.blob)))):
            reader.unread.append(Unread(f"the {kind}", _UNREAD_NOTE))
    return Document(name, (*margins("header"), *body, *margins("footer")), tuple(dict.fromkeys(reader.unread)))


def _refuse_unless_readable(file: BinaryIO) -> None:
    if file.read(4) == _OLE:
        if "EncryptedPackage".encode("utf-16-le") in file.read():
            raise RefusedFileError.encrypted()
        raise unreadable(
            "The file name ends in .docx, but it is an old .doc file. Open it in Word and save it as .docx."
        )
    with zipfile.ZipFile(file) as package:
        _refuse_unless_word(package.infolist())
        # The tags are counted in the bytes, because parsing too many would exhaust the memory.
        tags = sum(package.read(each).count(b"<") for each in package.infolist() if each.filename.endswith(".xml"))
    if tags > refusals.MOST_WORD_TAGS:
        raise over_limit(f"{refusals.MOST_WORD_TAGS:,} XML tags of text and formatting")


def _refuse_unless_word(members: list[zipfile.ZipInfo]) -> None:
    # zipfile yields no more than the size that a member declares, so these sums cannot be outrun.
    if sum(member.file_size for member in members) > refusals.MOST_UNPACKED_BYTES:
        raise over_unpacked_limit()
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
        self.unread: list[Unread] = []
        self.table_numbers = count(1)
        self.place = "the start"
        self.caption = ""  # the last paragraph, unless a table has followed it

    def parts(self, container: Element) -> Iterator[Paragraph | Grid]:
        for element in _within(container, "p", "tbl", "altChunk"):
            if _name(element) == "tbl":
                yield from self._table(element)
                continue
            if text := self._text([element]).text:
                self.place, self.caption = f'near "{text[:40]}"', text
                yield Paragraph("", text)
            self._note_unread(element, self.caption)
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

    def _note_unread(self, element: Element, caption: str) -> None:
        programs = (embedded.get("ProgID", "") for embedded in _within(element, "OLEObject"))
        if _name(element) == "altChunk" or any(program.startswith(("Excel", "Word")) for program in programs):
            self.unread.append(Unread(self.place, _UNREAD_OBJECT))
        if any(map(_is_large_picture, _within(element, "drawing", "shape", "group", "rect"))):
            self.unread.append(Unread(self.place, _UNREAD_PICTURE, announces_powers(caption)))

    def _table(self, table: Element) -> Iterator[Paragraph | Grid]:
        """Yield a table, and then the tables and text boxes inside its cells."""
        rows: list[list[SourceText]] = []
        inner: list[Element] = []
        for row in _within(table, "tr"):
            if "del" not in _properties(row, "trPr"):
                rows.append(self._row(row, rows[-1] if rows else [], inner))
        if any(cell.text for row in rows for cell in row):
            self.place, self.caption = f"table {next(self.table_numbers)}", ""
            yield Grid.of_cells(self.place, rows)
        for row in _within(table, "tr"):  # a picture in a table is labelled by its own row
            self._note_unread(row, " ".join(text.text or "" for text in row.iter(f"{_W}t")) or self.caption)
        for container in inner:
            yield from self.parts(container)

    def _row(self, row: Element, above: list[SourceText], inner: list[Element]) -> list[SourceText]:
        """Return a row's cells. Text boxes, and cells that hold tables, are added to `inner`."""
        skipped = int(_properties(row, "trPr").get("gridBefore") or 0)
        cells = [SourceText()] * min(skipped, refusals.MOST_TABLE_COLUMNS)
        own_cells = list(_within(row, "tc"))
        for cell in own_cells:
            properties = _properties(cell, "tcPr")
            has_table = any(_name(child) == "tbl" for child in _within(cell, "p", "tbl"))
            if has_table and not _is_one_value(cell):
                inner.append(cell)
                # In a row of values, an empty cell would lose this one or take the one above.
                content = SourceText(UNKNOWN_CHARACTER if len(own_cells) > _MOST_LAYOUT_COLUMNS else "")
            else:
                inner.extend(_within(cell, "txbxContent"))
                content = self._text(list(_within(cell, "p")))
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
        return as_corrected(" ".join(map(self._marked_text, paragraphs)))

    def _marked_text(self, element: Element) -> str:
        """Return the runs of a paragraph, and the superscripts, subscripts and fractions of its equations."""
        text, baseline = "", 0.0
        for child in _within(element, "r", "sup", "sub", "f"):
            name = _name(child)
            if name == "r":
                is_lifted = _position(child) - baseline >= _LEAST_LIFT and text[-1:].isdigit()
                text += (run := self._run(child, text, is_lifted))
                baseline = _position(child) if run and not is_lifted else baseline
            elif name == "f":
                sides = map(self._marked_text, _within(child, "num", "den"))
                text += "/".join(side if re.fullmatch(r"[\w.]+", side) else f"({side})" for side in sides)
            else:
                text += raised(self._marked_text(child)) if name == "sup" else lowered(self._marked_text(child), text)
        return text

    def _run(self, run: Element, before: str, is_lifted: bool) -> str:
        own = _properties(run, "rPr")
        properties = self.styles.get(own.get("rStyle", ""), {}) | own
        if properties.get("vanish"):
            return ""
        text = "".join(_characters(child, properties.get("rFonts", "")) for child in run)
        if properties.get("vertAlign") == "superscript" or is_lifted:
            text = raised(text)
        elif properties.get("vertAlign") == "subscript":
            text = lowered(text, before)
        return re.sub(r"\S", rf"\g<0>{STROKE}", text) if properties.get("strike") or properties.get("dstrike") else text


def _position(run: Element) -> float:
    """Return the half-points by which a run is raised."""
    position = _properties(run, "rPr").get("position", "")
    return float(position) if re.fullmatch(r"-?\d+", position) else 0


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


def _is_large_picture(picture: Element) -> bool:
    """Return whether a drawing, or a shape in the older format VML, is a picture that may show a table."""
    if not list(_within(picture, "pic", "imagedata", "chart", "relIds")):
        return False
    if _name(picture) == "drawing":
        extent: Element = next(_within(picture, "extent"), {})
        width, height = (int(extent.get(side, 0)) / _EMU_PER_CM for side in ("cx", "cy"))
    else:
        sizes = {
            side: float(size) * _CM_PER_UNIT[unit] for side, size, unit in _VML_SIZE.findall(picture.get("style", ""))
        }
        width, height = (sizes.get(side, math.inf) for side in ("width", "height"))
    least_width, least_height = _LARGE_PICTURE_CM
    return width >= least_width and height >= least_height


def _is_one_value(cell: Element) -> bool:
    """Return whether a cell, with the tables inside it, has text in one paragraph at most."""
    return sum(any(text.text for text in each.iter(f"{_W}t")) for each in _within(cell, "p")) <= 1
