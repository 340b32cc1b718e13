"""This module writes runs and paragraphs as WordprocessingML. Whatever a user typed is escaped here."""

import re
from functools import lru_cache
from xml.sax.saxutils import escape

from rfbatch.common.wording import printable
from rfbatch.writing.exhibit.styles import ALERT_FONT

NO_BREAK = "\u00a0"
UNIT = r"(?:mW/cm²|W/m²|W/kg|[VA]/m|dBµV/m|dB[mi]?|[kMG]Hz|m?W|[cm]?m|g|%)(?![A-Za-z])"
_BEFORE_UNIT = re.compile(
    rf"(?<=\d) (?={UNIT})|(?<=\b47) (?=CFR)|(?<=CFR|KDB) (?=\d)|(?<=Table|Issue) (?=\d)"
    r"|(?<=\bEN) (?=IEC|\d)|(?<=IEC) (?=\d)|(?<=limit of) (?=1)"
)
_SCRIPTS = re.compile(r"(\^[\d.]+|_[A-Za-z0-9]+|(?<=ERP)20)")


class Symbols(str):
    """In our own text of this type, f^0.5 has an exponent and P_th a subscript. Elsewhere these signs are just text."""

    __slots__ = ()


class Bold(str):
    __slots__ = ()


class Alert(str):
    """This is a verdict that is no pass."""

    __slots__ = ()


def unbroken(text: str) -> str:
    return _BEFORE_UNIT.sub(NO_BREAK, text)


def _run(text: str, properties: str) -> str:
    lines = escape(printable(unbroken(text))).replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
    return f'<w:r>{properties and f"<w:rPr>{properties}</w:rPr>"}<w:t xml:space="preserve">{lines}</w:t></w:r>'


@lru_cache(maxsize=8192, typed=True)
def runs(text: str, properties: str = "") -> str:
    if isinstance(text, Alert):
        return _run(text, ALERT_FONT + properties)
    if not isinstance(text, Symbols):
        return _run(text, "<w:b/>" * isinstance(text, Bold) + properties) if text else ""
    parts = []
    for index, part in enumerate(_SCRIPTS.split(text)):
        if index % 2:
            script = "superscript" if part[0] == "^" else "subscript"
            parts.append(_run(part.lstrip("^_"), f'{properties}<w:vertAlign w:val="{script}"/>'))
        elif part:
            parts.append(_run(part, properties))
    return "".join(parts)


def paragraph(content: str, style_id: str | None, properties: str = "") -> str:
    style = f'<w:pStyle w:val="{style_id}"/>' if style_id else ""
    return f"<w:p><w:pPr>{style}{properties}</w:pPr>{content}</w:p>"
