"""Word documents, as their text and tables."""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO
from itertools import count
from typing import Any, TypeAlias

import docx
from docx.oxml import parse_xml

from rfbatch.importing.document import STROKE, Document, Grid, Paragraph, SourceText, Unread
from rfbatch.importing.sources import refusals
from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER, as_corrected, lowered, raised, readable, symbol
from rfbatch.importing.sources.refusals import limit, unreadable
from rfbatch.importing.terms.captions import announces_powers, has_level
from rfbatch.reading.limits import MEGABYTE

Element: TypeAlias = Any  # of lxml, which has no types

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_OLE = b"\xd0\xcf\x11\xe0"
# Deleted text, former formats, and the second copy that Word keeps of a text box.
_LEFT_OUT = frozenset({"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "tcPr", "trPr", "tblPr", "rt"})
_SIGNS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_EMU_PER_POINT = 12_700
_LARGE_PICTURE_POINTS = (227, 14)  # the least width and height of one that may show a row of a table
_MOST_LAYOUT_COLUMNS = 2  # of a table that only sets other tables side by side
_LEAST_LIFT = 4  # half-points by which a footnote mark stands above the digit before it
_UNREAD_NOTE = "Not read: a note that gives a power or a gain. Check whether it changes a value."
_UNREAD_OBJECT = "Not read: an embedded workbook or document. Save it as a separate file, and import that file too."
_UNREAD_PICTURE = "Not read: a picture. Check whether it shows a table of powers."


def read_word(file: BytesIO, name: str) -> Document:
    _refuse_unless_readable(file)
    document = docx.Document(file)
    limit(sum(1 for _ in document.element.iter(f"{_W}p")), refusals.MOST_WORD_PARAGRAPHS, "paragraphs and table cells")
    reader = _Reader(document.styles.element)
    related = [relation for relation in document.part.rels.values() if not relation.is_external]

    def lines(kind: str) -> list[Paragraph]:
        roots = (parse_xml(each.target_part.blob) for each in related if each.reltype.endswith(f"/{kind}"))
        return list(dict.fromkeys(Paragraph(f"page {kind}", line) for root in roots for line in reader.lines(root)))

    body = list(reader.parts(document.element.body))
    if reader.unread and not body:
        problem = "The document contains only pictures or embedded files, which rfbatch cannot read."
        raise unreadable(f"{problem} {refusals.GET_ORIGINAL}")
    for kind in ("footnotes", "endnotes", "comments"):
        if any(has_level(note.text) or re.search(r"\d ?(?:dB|m?W)\b", note.text) for note in lines(kind)):
            reader.unread.append(Unread(f"the {kind}", _UNREAD_NOTE))
    return Document(name, (*lines("header"), *body, *lines("footer")), tuple(dict.fromkeys(reader.unread)))


def _refuse_unless_readable(file: BytesIO) -> None:
    if file.read(4) == _OLE:
        raise unreadable("The file is encrypted, or is an old .doc file. In Word, save it as .docx with no password.")
    # zipfile yields no more than the size that a member declares, so these sums cannot be outrun.
    members = (package := zipfile.ZipFile(file)).infolist()
    texts = [each for each in members if each.filename.endswith(".xml")]
    limit(sum(each.file_size for each in members) / MEGABYTE, refusals.MOST_UNPACKED_MB, "MB when it is unpacked")
    limit(sum(each.file_size for each in texts) / MEGABYTE, refusals.MOST_WORD_XML_MB, "MB of text and formatting")
    # The tags are counted in the bytes, because parsing too many would exhaust the memory.
    limit(sum(package.read(each).count(b"<") for each in texts), refusals.MOST_WORD_TAGS, "XML tags")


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

    def lines(self, container: Element) -> Iterator[str]:
        """Yield the lines of a header, footer or note, whose tables only lay out text."""
        for element in _within(container, "p", "tr"):
            paragraphs = list(_within(element, "p")) if _name(element) == "tr" else [element]
            if text := self._text(paragraphs).text:
                yield text
            for box in _within(element, "txbxContent"):
                yield from self.lines(box)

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
            paragraphs = list(_within(cell, "p"))
            if has_table and sum(any(text.text for text in each.iter(f"{_W}t")) for each in paragraphs) > 1:
                inner.append(cell)
                # In a row of values, an empty cell would lose this one or take the one above.
                content = SourceText(UNKNOWN_CHARACTER if len(own_cells) > _MOST_LAYOUT_COLUMNS else "")
            else:
                inner.extend(_within(cell, "txbxContent"))
                content = self._text(paragraphs)
            is_merged_up, is_merged_left = (properties.get(way, "restart") != "restart" for way in ("vMerge", "hMerge"))
            if is_merged_up and len(cells) < len(above):
                content = above[len(cells)]
            elif is_merged_left and cells:
                content = cells[-1]
            span = int(properties.get("gridSpan") or 1)
            limit(len(cells) + span, refusals.MOST_TABLE_COLUMNS, "columns in a table")
            cells += [content] * span
        return cells

    def _text(self, paragraphs: list[Element]) -> SourceText:
        """Return the text of some paragraphs. Struck words beside their correction are left out."""
        return as_corrected(" ".join(map(self._marked_text, paragraphs)))

    def _marked_text(self, element: Element) -> str:
        """Return the runs of a paragraph, and the superscripts, subscripts and fractions of its equations."""
        text, baseline = "", 0
        for child in _within(element, "r", "sup", "sub", "f"):
            name = _name(child)
            if name == "r":
                position = _properties(child, "rPr").get("position", "")
                height = int(position) if re.fullmatch(r"-?\d+", position) else 0
                is_lifted = height - baseline >= _LEAST_LIFT and text[-1:].isdigit()
                text += (run := self._run(child, text, is_lifted))
                baseline = height if run and not is_lifted else baseline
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
    # A size that is not in points counts as large.
    style = dict(re.findall(r"(?<![\w-])(width|height): ?(\d*\.?\d+)pt", picture.get("style", "")))
    points = [float(style.get(side, "inf")) for side in ("width", "height")]
    if _name(picture) == "drawing":
        extent: Element = next(_within(picture, "extent"), {})
        points = [int(extent.get(side, 0)) / _EMU_PER_POINT for side in ("cx", "cy")]
    return all(size >= least for size, least in zip(points, _LARGE_PICTURE_POINTS, strict=True))
