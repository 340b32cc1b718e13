"""This module makes Word equations (OMML) from the linear notation in which the rules write their formulas.

a/b is a fraction, a^b and a² are powers, √a is a root, P_th has a subscript and "words" stay as they are. Each of these
takes what stands beside it without a space, so 4πd² is one operand, and so is a number with its unit.
"""

import re
from functools import lru_cache
from typing import NamedTuple
from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from rfbatch.writing.exhibit.markup import NO_BREAK, UNIT

_TOKEN = re.compile(
    rf'(?P<unit> (?:{UNIT}))|(?P<space> +)|"(?P<words>[^"]*)"|(?P<number>\d+(?:\.\d+)?(?:e[-+]\d+)?)'
    r"|(?P<name>(?:[A-Za-z]+|[πλΓ])(?:_[A-Za-z0-9]+)?)|(?P<sign>.)"
)
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


class _Operand(NamedTuple):
    xml: str
    bare: str  # without its brackets, which a fraction, root or exponent makes needless


def _run(text: str, upright: bool = False) -> str:
    style = "<m:rPr><m:nor/></m:rPr>" if upright else ""
    return f'<m:r>{style}{_FONT}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


def _power(base: str, exponent: str) -> str:
    return f"<m:sSup><m:e>{base}</m:e><m:sup>{exponent}</m:sup></m:sSup>"


def _name(text: str) -> str:
    name, _, index = text.partition("_")
    xml = _run(name, upright=len(name) > 1)
    return f"<m:sSub><m:e>{xml}</m:e><m:sub>{_run(index, upright=True)}</m:sub></m:sSub>" if index else xml


def _number(text: str) -> str:
    digits, _, exponent = text.partition("e")
    return _run(f"{digits}×") + _power(_run("10"), _run(str(int(exponent)))) if exponent else _run(digits)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = [(str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(text)][::-1]
        self._in_exponent = False

    def _takes(self, sign: str) -> bool:
        if found := self._tokens[-1:] == [("sign", sign)]:
            self._tokens.pop()
        return found

    def _at_operand(self) -> bool:
        kind, text = self._tokens[-1] if self._tokens else ("space", "")
        return text in "(√" if kind == "sign" else kind != "space"

    def _single(self) -> _Operand:
        kind, text = self._tokens.pop()
        if (kind, text) == ("sign", "("):
            inner = self.sequence()
            if self._in_exponent:  # LibreOffice draws growing brackets too faintly there
                return _Operand(_run("(", upright=True) + inner + _run(")", upright=True), inner)
            return _Operand(f"<m:d><m:e>{inner}</m:e></m:d>", inner)
        if kind == "sign":
            xml = f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{self._single().bare}</m:e></m:rad>'
        elif kind in ("unit", "words"):
            xml = _run(text.replace(" ", NO_BREAK), upright=True)
        else:
            xml = _name(text) if kind == "name" else _number(text)
        return _Operand(xml, xml)

    def _raised(self) -> _Operand:
        base = self._single()
        if self._takes("²"):
            exponent = _run("2")
        elif self._takes("^"):
            outer, self._in_exponent = self._in_exponent, True
            exponent, self._in_exponent = self._single().bare, outer
        else:
            return base
        return _Operand(xml := _power(base.xml, exponent), xml)

    def _operand(self) -> _Operand:
        parts = [self._raised()]
        while self._at_operand():
            parts.append(self._raised())
        return parts[0] if len(parts) == 1 else _Operand(xml := "".join(part.xml for part in parts), xml)

    def _fraction(self) -> str:
        above = self._operand()
        if not self._takes("/"):
            return above.xml
        below = self._operand()
        if self._in_exponent:  # stacked, it would be too small to read
            return above.xml + _run("/", upright=True) + below.xml
        return f"<m:f><m:num>{above.bare}</m:num><m:den>{below.bare}</m:den></m:f>"

    def sequence(self) -> str:
        """Return the XML of the tokens up to the closing bracket, or to the end."""
        parts = []
        while self._tokens and not self._takes(")"):
            if self._at_operand():
                parts.append(self._fraction())
            elif (sign := self._tokens.pop()[1].strip()) in (",", "…"):
                parts.append(_run(sign.replace(",", f",{NO_BREAK}"), upright=True))
            elif sign:
                parts.append(_run(sign.replace("-", "−").replace("·", "⋅")))
        return "".join(parts)


@lru_cache(maxsize=256)
def equation(text: str) -> str:
    left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    return f"<m:oMathPara {nsdecls('m')}>{left}<m:oMath>{_Parser(text).sequence()}</m:oMath></m:oMathPara>"
