"""An exhibit is written into a plain document or the lab's letterhead, which is prepared once per process."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import docx
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt

from rfbatch.common.wording import printable
from rfbatch.writing import theme
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.markup import paragraph, runs, unbroken

# These stand in the prepared package until the exhibit is known.
_BODY, _TITLE, _AUTHOR, _MARK, _NOW = "<w:ours/>", "{our title}", "{our author}", "{our mark}", "1980-01-02T03:04:05Z"
_PLACEHOLDER = re.compile("|".join(map(re.escape, (_BODY, _TITLE, _AUTHOR, _MARK, _NOW))).encode())
_PAGE_CM = {"page_width": 21, "page_height": 29.7, "header_distance": 1, "footer_distance": 1, "gutter": 0}
_PAGE_CM |= {f"{side}_margin": 2 for side in ("left", "right", "top", "bottom")}
_LENGTHS = ("pgSz", "pgMar", "cols", "col", "ind", "spacing", "tab", "sz")
_TABLE_LENGTHS = ("tblW", "tblInd", "tcW", "gridCol", "trHeight", "top", "left", "bottom", "right")
_FRACTION = re.compile(r"-?\d+\.\d+")
# The average width of a letter in other typefaces, such as Arial, over that in ours.
_UNKNOWN_FONT = 1.13


@dataclass(frozen=True)
class Blank:
    parts: dict[str, bytes]
    style_ids: dict[str, str]
    text_width: int  # in twips
    table_points: float  # the size at which our typeface would be as wide as the tables' is

    def save(self, file: BinaryIO, body: str, title: str, author: str, mark: str) -> None:
        """Fill in the package as text, since parsing the body would take longer than composing it."""
        texts = {_TITLE: unbroken(title), _AUTHOR: author, _MARK: mark, _NOW: f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"}
        filled = {key: escape(printable(text)[:250]) for key, text in texts.items()} | {_BODY: body}
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=2) as package:
            for name, part in self.parts.items():
                package.writestr(name, _PLACEHOLDER.sub(lambda found: filled[found[0].decode()].encode(), part))


def _drop_parts(document: Any, *kinds: str) -> None:
    for relationships in (document.part.rels, document.part.package.rels):
        for key in [key for key, each in relationships.items() if each.reltype.endswith(kinds)]:
            del relationships[key]


def _plain_document() -> Any:
    document: Any = docx.Document()
    _drop_parts(document, "stylesWithEffects", "thumbnail", "customXml", "numbering", "webSettings")
    settings = document.settings.element
    for setting in settings.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")  # or Word opens it in Compatibility Mode
    for needless in settings.xpath("w:zoom | w:savePreviewPicture"):
        settings.remove(needless)
    for needless in document.styles.element.xpath("w:latentStyles | w:style[not(@w:default='1')]"):
        document.styles.element.remove(needless)
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = theme.FONT, Pt(10)
    layout = normal.paragraph_format
    layout.space_before, layout.space_after, layout.line_spacing, layout.widow_control = Pt(4), Pt(2), 1.0, True
    return document


def _round_lengths(document: Any) -> None:
    """Round lengths such as 1133.8582677165355, which Google Docs writes where the format wants whole twips."""
    for root in (part.element for part in document.part.package.iter_parts() if hasattr(part, "element")):
        for element in root.iter(*(qn(f"w:{tag}") for tag in (*_LENGTHS, *_TABLE_LENGTHS))):
            for key, value in element.items():
                if _FRACTION.fullmatch(value):
                    element.set(key, str(round(float(value))))


def _drop_empty_paragraph(root: Any) -> None:
    """Remove the one paragraph that an empty body, header or footer has."""
    if len(root.xpath("*[not(self::w:sectPr)]")) == 1:
        for empty in root.xpath("w:p[not(.//w:r | .//w:pBdr | .//w:sectPr)]"):
            root.remove(empty)


def _letterhead(path: Path) -> Any:
    document: Any = docx.Document(str(path))
    _drop_parts(document, "stylesWithEffects")  # Word 2010's second copy of the styles would lack those that we add
    _round_lengths(document)
    _drop_empty_paragraph(document.element.body)
    document.element.body.get_or_add_sectPr()
    return document


def _in_use(document: Any, kind: str) -> Iterator[Any]:
    """Yield each header, or each footer, that some page shows."""
    shown = {}
    for section in document.sections:
        prefixes = ["", *["first_page_"] * section.different_first_page_header_footer]
        for prefix in prefixes + ["even_page_"] * document.settings.odd_and_even_pages_header_footer:
            part = getattr(section, prefix + kind).part
            shown[part.partname] = part.element
    yield from shown.values()


def _add(root: Any, content: str, style_id: str) -> None:
    _drop_empty_paragraph(root)
    root.extend(parse_xml(f"<w:body {nsdecls('w')}>{paragraph(content, style_id)}</w:body>"))


def _field(code: str) -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    return f"{begin}<w:r><w:instrText>{code}</w:instrText></w:r>{separate}{runs('1')}{end}"


@lru_cache(maxsize=4)
def _prepared(letterhead: Path | None, _changed_at: int, is_draft: bool) -> Blank:
    document = _letterhead(letterhead) if letterhead else _plain_document()
    page = document.sections[-1]
    for name, cm in _PAGE_CM.items():
        if not letterhead or getattr(page, name) is None:
            setattr(page, name, Cm(cm))
    ids = styles.complete_styles(document.styles.element)
    for header in _in_use(document, "header") if is_draft else ():
        _add(header, runs("DRAFT – not for filing"), ids[styles.DRAFT])
    for footer in _in_use(document, "footer"):
        is_numbered = any("PAGE" in code for code in footer.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr"))
        pages = "" if is_numbered else runs("  |  Page ") + _field("PAGE") + runs(" of ") + _field("NUMPAGES")
        _add(footer, runs(_TITLE) + pages, ids[styles.FOOTER])
    in_tables = [ids[name] for name in (styles.TABLE_TEXT, styles.TABLE_FIGURE, styles.TABLE_HEADING)]
    sizes = [style.font.size.pt for style in document.styles if style.style_id in in_tables and style.font.size]
    width = page.page_width.twips - page.left_margin.twips - page.right_margin.twips - page.gutter.twips
    document.element.body.sectPr.addprevious(OxmlElement("w:ours"))
    properties = document.core_properties
    properties.title, properties.comments = _TITLE, _MARK
    properties.author = properties.last_modified_by = _AUTHOR
    properties.created = properties.modified = datetime.fromisoformat(_NOW)
    document.save(saved := BytesIO())
    with ZipFile(saved) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    return Blank(parts, ids, width, max(sizes, default=11) * (_UNKNOWN_FONT if letterhead else 1))


def blank(letterhead: Path | None, is_draft: bool) -> Blank:
    return _prepared(letterhead, letterhead.stat().st_mtime_ns if letterhead else 0, is_draft)


def letterhead_problem(path: Path) -> str | None:
    try:
        blank(path, is_draft=True)
    except Exception:  # python-docx raises many kinds on a file that is no Word document
        return f"{path} cannot be opened as a Word document. Check the name, or save the letterhead as .docx."
    return None
