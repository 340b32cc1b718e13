"""An exhibit is written into a plain document or the lab's letterhead, which is prepared once per process."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt

from rfbatch.writing import theme
from rfbatch.writing.exhibit import styles
from rfbatch.writing.exhibit.markup import paragraph, runs

RUNNING_TITLE = "{running title}"  # stands in the footers until the exhibit is known
_A4 = {"page_width": Cm(21), "page_height": Cm(29.7)}
_MARGINS = {f"{side}_margin": Cm(2) for side in ("left", "right", "top", "bottom")}
_EDGES = {"header_distance": Cm(1), "footer_distance": Cm(1), "gutter": Cm(0)}
_NEEDLESS_PARTS = ("stylesWithEffects", "thumbnail", "customXml", "numbering", "webSettings")
_LENGTHS = (
    "pgSz",
    "pgMar",
    "cols",
    "col",
    "ind",
    "spacing",
    "tab",
    "sz",
    "tblW",
    "tblInd",
    "tcW",
    "gridCol",
    "trHeight",
)
_SIDES = ("top", "left", "bottom", "right")
_FRACTION = re.compile(r"-?\d+\.\d+")
# The average width of a letter in other typefaces, such as Arial, over that in ours.
_UNKNOWN_FONT = 1.13


@dataclass(frozen=True)
class Blank:
    package: bytes
    style_ids: dict[str, str]
    table_points: float  # the size at which our typeface would be as wide as the tables' is


def _plain_document() -> Any:
    document: Any = docx.Document()
    for relationships in (document.part.rels, document.part.package.rels):
        for key in [key for key, each in relationships.items() if each.reltype.endswith(_NEEDLESS_PARTS)]:
            del relationships[key]
    settings = document.settings.element
    for setting in settings.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")  # or Word opens it in Compatibility Mode
    for needless in settings.xpath("w:zoom | w:savePreviewPicture"):
        settings.remove(needless)
    for needless in document.styles.element.xpath("w:latentStyles | w:style[not(@w:default='1')]"):
        document.styles.element.remove(needless)
    for name, length in (_A4 | _MARGINS | _EDGES).items():
        setattr(document.sections[0], name, length)
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = theme.FONT, Pt(10)
    layout = normal.paragraph_format
    layout.space_before, layout.space_after, layout.line_spacing, layout.widow_control = Pt(4), Pt(2), 1.0, True
    return document


def _round_lengths(document: Any) -> None:
    """Round lengths such as 1133.8582677165355, which Google Docs writes where the format wants whole twips."""
    for root in (part.element for part in document.part.package.iter_parts() if hasattr(part, "element")):
        for element in root.iter(*(qn(f"w:{tag}") for tag in (*_LENGTHS, *_SIDES))):
            for key, value in element.items():
                if _FRACTION.fullmatch(value):
                    element.set(key, str(round(float(value))))


def _letterhead(path: Path) -> Any:
    document: Any = docx.Document(str(path))
    # Word 2010 keeps a second copy of the styles, which would lack those that we add.
    for key in [key for key, each in document.part.rels.items() if each.reltype.endswith("stylesWithEffects")]:
        del document.part.rels[key]
    _round_lengths(document)
    body = document.element.body
    body.get_or_add_sectPr()
    if len(body) == 2 and body[0].tag == qn("w:p") and not body[0].xpath(".//w:r | .//w:sectPr"):
        body.remove(body[0])  # the one empty paragraph of a blank letterhead
    for name, length in (_A4 | _MARGINS | _EDGES).items():
        if getattr(document.sections[-1], name) is None:
            setattr(document.sections[-1], name, length)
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
    if len(root) == 1 and root[0].tag == qn("w:p") and not root[0].xpath(".//w:r | .//w:pBdr"):
        root.remove(root[0])
    root.extend(parse_xml(f"<w:body {nsdecls('w')}>{paragraph(content, style_id)}</w:body>"))


def _field(code: str) -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    return f"{begin}<w:r><w:instrText>{code}</w:instrText></w:r>{separate}{runs('1')}{end}"


@lru_cache(maxsize=4)
def _prepared(letterhead: Path | None, _changed_at: int, is_draft: bool) -> Blank:
    document = _letterhead(letterhead) if letterhead else _plain_document()
    ids = styles.complete_styles(document.styles.element)
    for header in _in_use(document, "header") if is_draft else ():
        _add(header, runs("DRAFT – not for filing"), ids[styles.DRAFT])
    for footer in _in_use(document, "footer"):
        is_numbered = any("PAGE" in code for code in footer.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr"))
        pages = "" if is_numbered else runs("  |  Page ") + _field("PAGE") + runs(" of ") + _field("NUMPAGES")
        _add(footer, runs(RUNNING_TITLE) + pages, ids[styles.FOOTER])
    sizes = [
        style.rPr.sz_val.pt
        for style in document.styles.element.style_lst
        if style.styleId in (ids[styles.TABLE_TEXT], ids[styles.TABLE_FIGURE], ids[styles.TABLE_HEADING])
        and style.rPr is not None
        and style.rPr.sz_val
    ]
    document.save(package := BytesIO())
    return Blank(package.getvalue(), ids, max(sizes, default=11) * (_UNKNOWN_FONT if letterhead else 1))


def blank(letterhead: Path | None, is_draft: bool) -> Blank:
    return _prepared(letterhead, letterhead.stat().st_mtime_ns if letterhead else 0, is_draft)
