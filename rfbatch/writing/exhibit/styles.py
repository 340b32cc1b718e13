"""This module defines the exhibit's named styles. A letterhead's own styles of these names win."""

from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

from rfbatch.writing import theme

TITLE, HEADING_1, HEADING_2, CAPTION, QUOTE, FOOTER = "Title", "heading 1", "heading 2", "caption", "Quote", "footer"
TABLE_TEXT, TABLE_FIGURE, TABLE_HEADING, TABLE_NOTE = "Table Text", "Table Figure", "Table Heading", "Table Note"
CALCULATION, VERDICT, NO_PASS, DRAFT, TABLE = "Calculation", "Verdict", "No Pass", "Draft", "Exhibit Table"
TABLE_POINTS = 8.5
CELL_MARGIN = 60  # in twips, as are all lengths
ALERT_FONT = '<w:b/><w:color w:val="B00020"/>'

_ACCENT = f'<w:color w:val="{theme.ACCENT[1:]}"/>'
_GREY = f'<w:color w:val="{theme.GREY[1:]}"/>'
_TINT = f'<w:shd w:val="clear" w:color="auto" w:fill="{theme.ACCENT_TINT[1:]}"/>'
_BAR = f'<w:pBdr><w:left w:val="single" w:sz="18" w:space="8" w:color="{theme.ACCENT[1:]}"/></w:pBdr>'
_BOX = "".join(
    f'<w:{side} w:val="single" w:sz="18" w:space="4" w:color="B00020"/>' for side in ("top", "left", "bottom", "right")
)
_KEEP = "<w:keepNext/><w:keepLines/>"


class _Look(NamedTuple):
    points: float
    before: int
    after: int
    font: str = ""
    # Paragraph properties, on either side of the spacing, since their order is prescribed.
    leading: str = ""
    trailing: str = ""


_BUILT_IN = {
    TITLE: _Look(22, 0, 60, f"<w:b/>{_ACCENT}", _KEEP),
    HEADING_1: _Look(13, 220, 60, f"<w:b/>{_ACCENT}", _KEEP, '<w:outlineLvl w:val="0"/>'),
    HEADING_2: _Look(11, 140, 40, f"<w:b/>{_ACCENT}", _KEEP, '<w:outlineLvl w:val="1"/>'),
    CAPTION: _Look(9, 120, 50, f"<w:b/>{_ACCENT}", _KEEP),
    QUOTE: _Look(10, 100, 140, "", f"<w:keepLines/>{_BAR}", '<w:ind w:left="340" w:right="340"/>'),
    FOOTER: _Look(8, 0, 0, _GREY),
}
_OURS = {
    TABLE_TEXT: _Look(TABLE_POINTS, 20, 20, trailing='<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="left"/>'),
    TABLE_FIGURE: _Look(TABLE_POINTS, 20, 20, trailing='<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="right"/>'),
    TABLE_HEADING: _Look(TABLE_POINTS, 20, 20, "<w:b/>", "", '<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="left"/>'),
    TABLE_NOTE: _Look(TABLE_POINTS, 80, 60, _GREY),
    CALCULATION: _Look(10, 30, 30, trailing='<w:ind w:left="454"/>'),
    VERDICT: _Look(11, 160, 160, "<w:b/>", f"<w:keepLines/>{_BAR}{_TINT}", '<w:ind w:left="200"/>'),
    NO_PASS: _Look(12, 160, 160, ALERT_FONT, f"<w:keepLines/><w:pBdr>{_BOX}</w:pBdr>"),
    DRAFT: _Look(14, 0, 80, ALERT_FONT, trailing='<w:jc w:val="center"/>'),
}
_BORDERS = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="{theme.RULE_LINE[1:]}"/>'
    for side in ("top", "left", "bottom", "right", "insideH", "insideV")
)
_TABLE = (
    f"<w:tblPr><w:tblBorders>{_BORDERS}</w:tblBorders><w:tblCellMar>"
    f'<w:left w:w="{CELL_MARGIN}" w:type="dxa"/><w:right w:w="{CELL_MARGIN}" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    f'<w:tblStylePr w:type="firstRow"><w:tcPr>{_TINT}</w:tcPr></w:tblStylePr>'
)


def _paragraph_style(look: _Look, base_id: str | None) -> str:
    base = f'<w:basedOn w:val="{base_id}"/>' if base_id else ""
    spacing = f'<w:spacing w:before="{look.before}" w:after="{look.after}" w:line="240" w:lineRule="auto"/>'
    return (
        f"{base}<w:qFormat/><w:pPr>{look.leading}{spacing}{look.trailing}</w:pPr>"
        f'<w:rPr>{look.font}<w:sz w:val="{round(2 * look.points)}"/></w:rPr>'
    )


def _id_of(style: Any) -> str:
    return escape(style.get(qn("w:styleId"), ""), {'"': "&quot;"})


def complete_styles(styles: Any) -> dict[str, str]:
    """Add the styles that are missing, and return each name's id, which a localised Word chooses freely."""
    found = {(style.name_val or "").casefold(): _id_of(style) for style in styles.style_lst}
    defaults = styles.xpath("w:style[@w:type='paragraph'][@w:default='1' or @w:default='true' or @w:default='on']")
    base_id = _id_of(defaults[-1]) if defaults else found.get("normal")
    bodies = {name: _paragraph_style(look, base_id) for name, look in (_BUILT_IN | _OURS).items()} | {TABLE: _TABLE}
    for name, body in bodies.items():
        if name.casefold() not in found:
            style_id = name.title().replace(" ", "")
            while style_id in found.values():
                style_id += "X"
            kind = f'w:type="{"table" if name == TABLE else "paragraph"}"'
            custom = "" if name in _BUILT_IN else ' w:customStyle="1"'
            start = f'<w:style {nsdecls("w")} {kind}{custom} w:styleId="{style_id}">'
            styles.append(parse_xml(f'{start}<w:name w:val="{name}"/>{body}</w:style>'))
            found[name.casefold()] = style_id
    return {name: found[name.casefold()] for name in bodies}
