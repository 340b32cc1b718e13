"""Word documents."""

import re
import zipfile
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO, TypeAlias

import docx

from rfbatch.common.findings import RefusedFileError
from rfbatch.importing.document import Document, Grid, Paragraph
from rfbatch.importing.sources import limits
from rfbatch.importing.sources.characters import lowered, raised, readable, symbol, tidy
from rfbatch.importing.sources.files import unreadable

Element: TypeAlias = Any  # of lxml, which has no types

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_OLE = b"\xd0\xcf\x11\xe0"
# Deleted text, former formats, and the second copy that Word keeps of a text box.
_LEFT_OUT = frozenset({"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "tcPr", "trPr", "tblPr", "rt"})
_SIGNS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_EMU_PER_CM = 360_000
_LARGE_PICTURE_CM = (8, 2)  # the least width and height of one that may show a table


def read_word(file: BinaryIO, name: str) -> Document:
    _check(file)
    document = docx.Document(file)
    reader = _Reader(document.styles.element)
    related = [relation for relation in document.part.rels.values() if not relation.is_external]

    def margins(kind: str) -> list[Paragraph | Grid]:
        roots: list[Any] = [relation.target_part for relation in related if relation.reltype.endswith(f"/{kind}")]
        lines = (line for root in roots for line in reader.lines(root.element))
        return [Paragraph(f"page {kind}", line) for line in dict.fromkeys(lines)]

    body = list(reader.parts(document.element.body))
    if reader.unread and not body:
        raise unreadable("It holds only pictures, whose text is not read. Get the original, or type the figures.")
    return Document(name, (*margins("header"), *body, *margins("footer")), tuple(dict.fromkeys(reader.unread)))


def _check(file: BinaryIO) -> None:
    if file.read(4) == _OLE:
        if "EncryptedPackage".encode("utf-16-le") in file.read():
            raise RefusedFileError.encrypted()
        raise unreadable("It is named .docx but is an old .doc file. Open it in Word and save it as .docx.")
    with zipfile.ZipFile(file) as package:
        entries = package.infolist()
    # zipfile yields no more than the size that an entry declares, so these sums cannot be outrun.
    if sum(entry.file_size for entry in entries) > limits.UNPACKED_BYTES:
        raise limits.refusal(f"{limits.UNPACKED_BYTES // 2**20} MB unpacked")
    if sum(entry.file_size for entry in entries if entry.filename.endswith(".xml")) > limits.WORD_TEXT_BYTES:
        raise limits.refusal(f"{limits.WORD_TEXT_BYTES // 2**20} MB of text and formats")
    if any(entry.flag_bits & 1 for entry in entries):
        raise RefusedFileError.encrypted()
    if not any(entry.filename.startswith("word/") for entry in entries):
        raise unreadable("It is named .docx but is another kind of document. Give it its own ending.")


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _within(element: Element, *names: str) -> Iterator[Element]:
    """The outermost elements of these names, through content controls, links and tracked insertions."""
    for child in element:
        if (name := _name(child)) in names:
            yield child
        elif name not in _LEFT_OUT:
            yield from _within(child, *names)


def _settings(element: Element, kind: str) -> dict[str, str]:
    """The properties of a run, row or cell. One that is switched off is empty."""
    settings = {}
    for setting in (setting for group in element.iterchildren(_W + kind) for setting in group):
        value = setting.get(f"{_W}val") or setting.get(f"{_W}ascii") or "on"
        settings[_name(setting)] = "" if value in ("0", "false", "off") else value
    return settings


class _Reader:
    def __init__(self, styles: Element) -> None:
        self.styles = {style.get(f"{_W}styleId"): _settings(style, "rPr") for style in styles}
        self.unread: list[tuple[str, str]] = []
        self.table_numbers = count(1)
        self.place = "the start"

    def parts(self, container: Element) -> Iterator[Paragraph | Grid]:
        for block in _within(container, "p", "tbl", "altChunk"):
            if _name(block) == "tbl":
                yield from self._table(block)
                continue
            if text := self._text([block])[0]:
                self.place = f'near "{text[:40]}"'
                yield Paragraph("", text)
            self._note_unread(block)
            for box in _within(block, "txbxContent"):
                yield from self.parts(box)

    def lines(self, container: Element) -> Iterator[str]:
        """Of a page header or footer, whose tables only lay out text."""
        for block in _within(container, "p", "tr"):
            if text := self._text(list(_within(block, "p")) if _name(block) == "tr" else [block])[0]:
                yield text
            for box in _within(block, "txbxContent"):
                yield from self.lines(box)

    def _note_unread(self, block: Element) -> None:
        if _name(block) == "altChunk" or any(
            item.get("ProgID", "").startswith(("Excel", "Word")) for item in _within(block, "OLEObject")
        ):
            self.unread.append((self.place, "an embedded workbook or document"))
        for drawing in _within(block, "drawing"):
            extent: Element = next(_within(drawing, "extent"), {})
            width, height = (int(extent.get(side, 0)) / _EMU_PER_CM for side in ("cx", "cy"))
            if width >= _LARGE_PICTURE_CM[0] and height >= _LARGE_PICTURE_CM[1] and list(_within(drawing, "pic")):
                self.unread.append((self.place, "a picture"))

    def _table(self, table: Element) -> Iterator[Paragraph | Grid]:
        rows: list[list[tuple[str, bool]]] = []
        inner: list[Element] = []
        for row in _within(table, "tr"):
            if "del" not in _settings(row, "trPr"):
                rows.append(self._row(row, rows[-1] if rows else [], inner))
        if any(text for row in rows for text, _ in row):
            self.place = f"table {next(self.table_numbers)}"
            width = max(map(len, rows))
            texts = tuple((*(text for text, _ in row), *[""] * (width - len(row))) for row in rows)
            struck = frozenset((r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell[1])
            yield Grid(self.place, texts, struck=struck)
        self._note_unread(table)
        for container in inner:
            yield from self.parts(container)

    def _row(self, row: Element, above: list[tuple[str, bool]], inner: list[Element]) -> list[tuple[str, bool]]:
        """Each cell's text and whether it is struck. Cells that hold tables or text boxes are added to `inner`."""
        cells = [("", False)] * min(int(_settings(row, "trPr").get("gridBefore") or 0), limits.TABLE_COLUMNS)
        for cell in _within(row, "tc"):
            settings, blocks = _settings(cell, "tcPr"), list(_within(cell, "p", "tbl"))
            if any(_name(block) == "tbl" for block in blocks):
                inner.append(cell)
                content = ("", False)
            else:
                inner.extend(_within(cell, "txbxContent"))
                content = self._text(blocks)
            if settings.get("vMerge", "restart") != "restart" and len(cells) < len(above):
                content = above[len(cells)]
            elif settings.get("hMerge", "restart") != "restart" and cells:
                content = cells[-1]
            span = int(settings.get("gridSpan") or 1)
            if len(cells) + span > limits.TABLE_COLUMNS:
                raise limits.refusal(f"{limits.TABLE_COLUMNS} columns in a table")
            cells += [content] * span
        return cells

    def _text(self, paragraphs: list[Element]) -> tuple[str, bool]:
        """The text and whether it is struck. Struck words beside their correction are left out."""
        pieces = [piece for paragraph in paragraphs for piece in (*self._pieces(paragraph), (" ", False))]
        whole = tidy("".join(text for text, _ in pieces))
        kept = tidy("".join(" " if is_struck else text for text, is_struck in pieces))
        # A figure of which only some digits are struck cannot be told from its correction.
        marked = "".join("\0" if is_struck else text for text, is_struck in pieces)
        if not re.search(r"\w", kept) or re.search(r"[\d.,-]\0", marked) or (_has_digit(whole) > _has_digit(kept)):
            return whole, kept != whole
        return kept, False

    def _pieces(self, element: Element) -> Iterator[tuple[str, bool]]:
        before = ""
        for child in _within(element, "r", "sup", "sub", "f"):
            name = _name(child)
            if name == "r":
                text, is_struck = self._run(child, before)
            elif name == "f":
                sides = [self._text([side])[0] for side in _within(child, "num", "den")]
                text = "/".join(side if re.fullmatch(r"[\w.]+", side) else f"({side})" for side in sides)
                is_struck = False
            else:
                text, is_struck = self._text([child])
                text = raised(text) if name == "sup" else lowered(text, before)
            if text:
                yield text, is_struck
                before = text

    def _run(self, run: Element, before: str) -> tuple[str, bool]:
        own = _settings(run, "rPr")
        settings = self.styles.get(own.get("rStyle", ""), {}) | own
        if settings.get("vanish"):
            return "", False
        font, text = settings.get("rFonts", ""), ""
        for child in run:
            name = _name(child)
            if name == "t" and font == "Symbol":
                text += "".join(c if 0xFF < ord(c) < 0xF000 else symbol(ord(c), font) for c in child.text or "")
            elif name == "t":
                text += readable(child.text or "", font)
            elif name == "sym":
                text += symbol(int(child.get(f"{_W}char", "0"), 16), child.get(f"{_W}font", ""))
            else:
                text += _SIGNS.get(name, "")
        is_lifted = re.fullmatch(r"[4-9]|\d\d+", settings.get("position", "")) and before[-1:].isdigit()
        if settings.get("vertAlign") == "superscript" or is_lifted:
            text = raised(text)
        elif settings.get("vertAlign") == "subscript":
            text = lowered(text, before)
        return text, bool(settings.get("strike") or settings.get("dstrike"))


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))
