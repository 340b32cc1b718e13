"""A Word document made of named styles, so that a lab can restyle it or supply its own."""

import copy
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Emu, Pt, RGBColor

from rfbatch.common.wording import printable
from rfbatch.writing import theme

_ACCENT = RGBColor.from_string(theme.ACCENT[1:])
_BUILT_IN = {"Title": 20, "Heading 1": 13, "Heading 2": 11, "Caption": 9, "Quote": 10, "Footer": 8}  # with their sizes
TABLE_TEXT, TABLE_FIGURE, TABLE_HEADING = "Table Text", "Table Figure", "Table Heading"
CALCULATION, VERDICT = "Calculation", "Verdict"
_TABLE_STYLE = "Exhibit Table"
_BORDERS = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="{theme.RULE_LINE[1:]}"/>'
    for side in ("top", "left", "bottom", "right", "insideH", "insideV")
)
_TABLE_STYLE_XML = (
    f'<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ExhibitTable"><w:name '
    f'w:val="{_TABLE_STYLE}"/>'
    f"<w:tblPr><w:tblBorders>{_BORDERS}</w:tblBorders>"
    '<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    '<w:tblStylePr w:type="firstRow">'
    f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{theme.ACCENT_TINT[1:]}"/></w:tcPr></w:tblStylePr></w:style>'
)
_ROWS_KEPT_TOGETHER = 12
_LONGEST_UNBROKEN, _CHARACTERS_ACROSS = 16, 124


def letterhead_problem(path: Path) -> str | None:
    try:
        docx.Document(str(path))
    except Exception:  # python-docx raises many kinds on a file that is no Word document
        return f"{path} cannot be opened as a Word document. Check the name, or save the letterhead as .docx."
    return None


def _plain_document() -> Any:
    document = docx.Document()
    for setting in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")  # or Word opens it in Compatibility Mode
    section = document.sections[0]
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(2)
    for name, size in {"Normal": 10, **_BUILT_IN}.items():
        style = document.styles[name]
        for fonts in style.element.findall(f"{qn('w:rPr')}/{qn('w:rFonts')}"):
            fonts.attrib.clear()  # a theme's font would win over the named one
        style.font.name, style.font.size = theme.FONT, Pt(size)
        if name.startswith(("Title", "Heading", "Caption")):
            style.font.color.rgb = _ACCENT
    normal, caption = (document.styles[name].paragraph_format for name in ("Normal", "Caption"))
    normal.space_before, normal.space_after, normal.line_spacing = Pt(5), Pt(3), 1.05
    caption.space_before, caption.space_after, caption.keep_with_next = Pt(8), Pt(3), True
    document.styles["Heading 1"].paragraph_format.space_before = Pt(16)
    document.styles["Quote"].paragraph_format.left_indent = Cm(0.8)
    return document


def _add_missing_styles(document: Any) -> None:
    """A letterhead's own styles of these names win."""
    styles = document.styles
    if missing := [name for name in _BUILT_IN if name not in styles]:
        ours = _plain_document().styles
        for name in missing:
            element = copy.deepcopy(ours[name].element)
            for link in element.findall(qn("w:link")):
                element.remove(link)
            styles.element.append(element)
    if _TABLE_STYLE not in styles:
        styles.element.append(parse_xml(_TABLE_STYLE_XML))
    for name, size, spacing in (
        (TABLE_TEXT, 8.5, 1.5),
        (TABLE_FIGURE, 8.5, 1.5),
        (TABLE_HEADING, 8.5, 1.5),
        (CALCULATION, 10, 1),
        (VERDICT, 12, 6),
    ):
        if name not in styles:
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style = styles.default(WD_STYLE_TYPE.PARAGRAPH)
            style.font.size, style.font.bold = Pt(size), name in (TABLE_HEADING, VERDICT)
            layout = style.paragraph_format
            layout.space_before = layout.space_after = Pt(spacing)
            layout.line_spacing, layout.left_indent = 1, Cm(0.8 if name == CALCULATION else 0)
            layout.alignment = WD_ALIGN_PARAGRAPH.RIGHT if name == TABLE_FIGURE else WD_ALIGN_PARAGRAPH.LEFT


def _add_field(paragraph: Any, code: str) -> None:
    instruction = OxmlElement("w:instrText")
    instruction.text = code
    marks = [OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}) for kind in ("begin", "end")]
    for element in (marks[0], instruction, marks[1]):
        paragraph.add_run().element.append(element)


def _shares(rows: Sequence[Sequence[str]], headings: Sequence[str]) -> list[float]:
    """Each column gets room for its longest word; what is left goes to those with long texts."""
    least, wanted = [], []
    for index, column in enumerate(zip(*rows, strict=True)):
        words = [word for text in (*column, *headings[index : index + 1]) for word in text.split()]
        least.append(min(max(map(len, words), default=2), _LONGEST_UNBROKEN) + 2.5)
        wanted.append(max(least[-1], min(max(map(len, column)), 90) + 2.5))
    spare = max(0.0, _CHARACTERS_ACROSS - sum(least)) / max(sum(wanted) - sum(least), 1)
    widths = [low + (high - low) * min(spare, 1) for low, high in zip(least, wanted, strict=True)]
    return [width / sum(widths) for width in widths]


class Report:
    def __init__(self, letterhead: Path | None) -> None:
        self.document: Any = docx.Document(str(letterhead)) if letterhead else _plain_document()
        _add_missing_styles(self.document)
        body = self.document.element.body
        if len(body) == 2 and not body[0].findall(f".//{qn('w:r')}"):
            body.remove(body[0])  # the one empty paragraph of a blank letterhead
        section = self.document.sections[-1]
        self._width = (section.page_width or Cm(21)) - (section.left_margin or Cm(2)) - (section.right_margin or Cm(2))
        self._style_ids = {
            name: self.document.styles[name].style_id for name in (TABLE_TEXT, TABLE_FIGURE, TABLE_HEADING)
        }
        self._sections = 0

    def text(
        self, text: str, style: str | None = None, keep_with_next: bool = False, language: str | None = None
    ) -> None:
        paragraph = self.document.add_paragraph(printable(text), style)
        paragraph.paragraph_format.keep_with_next = keep_with_next or None
        # A table has no space after it, and a letterhead's styles may have none before.
        previous = paragraph._p.getprevious()
        if previous is not None and previous.tag == qn("w:tbl") and not paragraph.style.paragraph_format.space_before:
            paragraph.paragraph_format.space_before = Pt(6)
        if language:
            paragraph.runs[0].element.get_or_add_rPr().append(OxmlElement("w:lang", {qn("w:val"): language}))

    def section(self, title: str) -> None:
        self._sections += 1
        self.text(f"{self._sections}. {title}", "Heading 1")

    def table(
        self,
        rows: Sequence[Sequence[str]],
        headings: Sequence[str],
        caption: str = "",
        figures: Sequence[int] = (),
        shares: Sequence[float] = (),
        row_height_cm: float = 0,
    ) -> None:
        """`figures` are the columns to align right."""
        if caption:
            self.text(caption, "Caption", keep_with_next=True)
        table = self.document.add_table(0, len(headings), _TABLE_STYLE)
        table.autofit = False
        for column, share in zip(table.columns, shares or _shares(rows, headings), strict=True):
            column.width = Emu(int(self._width * share))
        for number, texts in enumerate((headings, *rows)):
            row = table.add_row()
            properties = row._tr.get_or_add_trPr()
            properties.append(OxmlElement("w:cantSplit"))
            if number == 0:
                properties.append(OxmlElement("w:tblHeader"))
            elif row_height_cm:
                row.height = Cm(row_height_cm)
            for index, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.add_run(printable(text))
                # By id: python-docx would search the styles again for every cell.
                paragraph._p.style = self._style_ids[
                    TABLE_HEADING if not number else TABLE_FIGURE if index in figures else TABLE_TEXT
                ]
                if not number and index in figures:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if not number or number < len(rows) <= _ROWS_KEPT_TOGETHER:
                    paragraph.paragraph_format.keep_with_next = True

    def number_pages(self, text: str) -> None:
        section = self.document.sections[-1]
        for footer in (
            section.footer,
            *([section.first_page_footer] if section.different_first_page_header_footer else []),
        ):
            if any("PAGE" in code for code in footer._element.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr")):
                continue
            last = footer.paragraphs[-1] if footer.paragraphs else None
            paragraph = last if last is not None and not last.runs else footer.add_paragraph()
            paragraph.style = "Footer"
            paragraph.add_run(f"{printable(text)}  |  Page ")
            _add_field(paragraph, "PAGE")
            paragraph.add_run(" of ")
            _add_field(paragraph, "NUMPAGES")

    def save(self, file: BinaryIO, title: str, author: str, mark: str) -> None:
        properties = self.document.core_properties
        properties.title, properties.author, properties.comments = printable(title)[:250], author, mark
        properties.created = properties.modified = datetime.now(UTC)
        self.document.save(file)
