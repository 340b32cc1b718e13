"""Symbol-font characters, and raised and struck text, as plain Unicode."""

import re

from rfbatch.importing.document import STROKE, SourceText
from rfbatch.terms.numbers import UNIT

UNKNOWN_CHARACTER = "\ufffd"
_SYMBOL = {
    **{code: chr(code) for code in b" !#%&()+,./0123456789:;<=>?[]_{|}"},
    **dict(zip(b"abcdefghijklmnopqrstuvwxyz", "αβχδεφγηιϕκλµνοπθρστυϖωξψζ", strict=True)),
    **dict(zip(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ", "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", strict=True)),
    **dict(zip(b"*-~\xa3\xa5\xae\xb0\xb1\xb3\xb4\xb7\xb8\xb9\xbb\xd6\xd7\xe5", "*-~≤∞→°±≥×•÷≠≈√·∑", strict=True)),
}
_WINGDINGS = {0x6C: "•", 0x6E: "■", 0x6F: "☐", 0x78: "☒", 0xA7: "•", 0xA8: "☐", 0xFC: "✓", 0xFD: "☒", 0xFE: "☑"}
_ODD = re.compile("[\ue000-\uf8ff\x00-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PLAIN = str.maketrans({"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "\u2011": "-", "\u2010": "-", "\u200b": "", "\ufeff": ""})
_RAISED = str.maketrans("0123456789+-−()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾")
_TOUCHES_NUMBER = re.compile(rf"[\d.,-]{STROKE}|{STROKE}[.,]?\d")
_ONLY_A_UNIT = re.compile(rf"\W*(?:{UNIT})?\W*", re.IGNORECASE)


def symbol(code: int, font: str) -> str:
    """Return the character that a code means in a font with codes of its own, such as Symbol."""
    name = font.lower()
    known = _SYMBOL if "symbol" in name else _WINGDINGS if re.search(r"wingdings(?![ -]?[23])", name) else {}
    is_font_code = code < 0x100 or code >> 8 == 0xF0  # Windows puts these codes at U+F000
    return known.get(code & 0xFF, UNKNOWN_CHARACTER) if is_font_code else UNKNOWN_CHARACTER


def readable(text: str, font: str) -> str:
    """Return the text in plain characters. An unknown one stays visible, because it may be a minus sign."""
    return _ODD.sub(lambda odd: symbol(ord(odd[0]), font), text).translate(_PLAIN)


def raised(text: str) -> str:
    """Return the text with superscript digits, so that a footnote mark never becomes part of a number."""
    return text.translate(_RAISED)


def lowered(text: str, before: str) -> str:
    """Return a subscript, kept apart from a number before it."""
    return f"_{text}" if before[-1:].isdigit() and text[:1].isdigit() else text


def as_corrected(text: str) -> SourceText:
    """Return a text, in which a stroke follows each struck character, without the words that it corrects.

    Struck digits that touch a number, or that no number replaces, stay in the text with their strokes.
    """
    text = " ".join(text.split())
    if STROKE not in text:
        return SourceText(text)
    marked = re.sub(f".{STROKE}", STROKE, text)
    kept = " ".join(marked.replace(STROKE, " ").split())
    if _ONLY_A_UNIT.fullmatch(kept):
        return SourceText(text.replace(STROKE, ""), is_struck=True)
    is_unclear = _TOUCHES_NUMBER.search(marked) or (re.search(r"\d", text) and not re.search(r"\d", kept))
    return SourceText(text if is_unclear else kept)
