"""A report consists of numbered sections. Its body is built as XML text, which is many times faster than objects."""

import copy
from collections.abc import Iterable
from datetime import UTC, datetime
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO

import docx
from docx.enum.section import WD_ORIENTATION, WD_SECTION_START
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.oxml import serialize_part_xml
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn

from rfbatch.common.wording import printable
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.blank import RUNNING_TITLE, blank
from rfbatch.writing.exhibit.equations import equation
from rfbatch.writing.exhibit.markup import paragraph, runs, unbroken
from rfbatch.writing.exhibit.notation import without_exponents
from rfbatch.writing.exhibit.tables import WordTable

# A table may shrink this much before its section turns sideways.
_SQUEEZE = 0.885
# For the empty paragraph that ends a section, so that it starts no page of its own.
_HAIRLINE = '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>'


def letterhead_problem(path: Path) -> str | None:
    try:
        blank(path, is_draft=True)
    except Exception:  # python-docx raises many kinds on a file that is no Word document
        return f"{path} cannot be opened as a Word document. Check the name, or save the letterhead as .docx."
    return None


def _text_width(page: Any) -> int:
    return int(page.page_width.twips - page.left_margin.twips - page.right_margin.twips - page.gutter.twips)


def _page_like(model: Any, sideways: bool, is_first: bool) -> Any:
    page = copy.deepcopy(model)
    if sideways and page.page_width < page.page_height:
        page.page_width, page.page_height = page.page_height, page.page_width
        page.orientation = WD_ORIENTATION.LANDSCAPE
    if not is_first:
        page.start_type, page.titlePg_val = WD_SECTION_START.NEW_PAGE, False
        for numbering in page.findall(qn("w:pgNumType")):
            numbering.attrib.pop(qn("w:start"), None)
    return page


class ExhibitDocument:
    def __init__(self, letterhead: Path | None, is_draft: bool) -> None:
        self._blank = blank(letterhead, is_draft)
        self._sections: list[list[str | WordTable]] = [[]]
        self._tables = 0
        self.printed: list[tuple[str, str]] = []  # each text, after its label or heading if it has one

    def _paragraph(self, content: str, style: str | None, properties: str) -> None:
        blocks = self._sections[-1]
        if style is None and blocks and isinstance(blocks[-1], WordTable):
            properties += '<w:spacing w:before="140"/>'  # a table has no space after it
        blocks.append(paragraph(content, style and self._blank.style_ids[style], properties))

    def text(self, text: str, style: str | None = None, keep: bool = False, language: str | None = None) -> None:
        """Add a paragraph. `keep` keeps it on one page with what follows."""
        self.printed.append(("", text))
        font = f'<w:lang w:val="{language}"/>' if language else ""
        self._paragraph(runs(text, font), style, "<w:keepNext/>" * keep)

    def labelled(self, label: str, text: str, keep: bool = False) -> None:
        self.printed.append(("", f"{label}. {text}"))
        self._paragraph(runs(f"{label}. ", "<w:b/>") + runs(text), None, "<w:keepNext/>" * keep)

    def title(self, text: str) -> None:
        self._paragraph(runs(text), styles.TITLE, "<w:pageBreakBefore/>" * bool(self._sections[-1]))

    def section(self, title: str) -> None:
        self._sections.append([])
        self.text(f"{len(self._sections) - 1}. {title}", styles.HEADING_1)

    def heading(self, title: str) -> None:
        self.text(title, styles.HEADING_2)

    def equations(self, lines: Iterable[str]) -> None:
        for number, line in enumerate(own := list(lines), 1):
            self._paragraph(
                equation(without_exponents(line)), styles.CALCULATION, "<w:keepNext/>" * (number < len(own))
            )

    def table(self, table: WordTable, caption: str = "", note: str = "") -> None:
        if caption:
            self._tables += 1
            self.text(f"Table {self._tables}. {caption}", styles.CAPTION, keep=True)
        self._sections[-1].append(table)
        self.printed += [("", heading) for heading in table.headings]
        for row in table.rows:
            self.printed += zip(table.headings or ("", row[0]), row, strict=False)
        if note:
            self.text(note, styles.TABLE_NOTE)

    def _body(self, model: Any) -> str:
        """Return the body's XML.

        Each run of sections gets upright or sideways pages that are otherwise like `model`.
        """
        points, upright = self._blank.table_points * _SQUEEZE, _text_width(model)

        def is_wide(blocks: list[str | WordTable]) -> bool:
            return any(isinstance(block, WordTable) and block.least_width(points) > upright for block in blocks)

        sections = [
            [each if isinstance(each, str) else each.fitted(upright, points) for each in own] for own in self._sections
        ]
        parts = [(wide, [block for own in run for block in own]) for wide, run in groupby(sections, is_wide)]
        xml = []
        for number, (wide, blocks) in enumerate(parts, 1):
            page = _page_like(model, wide, is_first=number == 1)
            xml += [each if isinstance(each, str) else each.xml(_text_width(page), self._blank) for each in blocks]
            is_last = number == len(parts)
            xml.append(
                paragraph("", None, _HAIRLINE) + page.xml if is_last else paragraph("", None, _HAIRLINE + page.xml)
            )
        return "".join(xml)

    def save(self, file: BinaryIO, title: str, author: str, mark: str) -> None:
        document: Any = docx.Document(BytesIO(self._blank.package))
        body = document.element.body
        body.replace(model := body.sectPr, OxmlElement("w:ours"))
        # Parsed as a whole, since lxml takes quadratic time to move a long table into another tree.
        before, _, after = serialize_part_xml(document.element).decode().partition("<w:ours/>")
        document.part._element = parse_xml((before + self._body(model) + after).encode())
        for related in document.part.rels.values():
            if related.reltype == RELATIONSHIP_TYPE.FOOTER:
                for text in related.target_part.element.xpath(f".//w:t[.='{RUNNING_TITLE}']"):
                    text.text = printable(unbroken(title))
        properties = document.core_properties
        properties.title, properties.comments = printable(title)[:250], mark
        properties.author = properties.last_modified_by = printable(author)[:250]
        properties.created = properties.modified = datetime.now(UTC)
        document.save(file)
        # The parts refer to one another, so the tree would stay until a collector that cannot see its size runs.
        document.part._element = None
