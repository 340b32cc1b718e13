"""Form fields and comments, which a viewer shows on a page although they are no part of its content."""

from collections.abc import Iterator
from typing import Any

from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import literal_name
from pdfminer.utils import decode_text

from rfbatch.importing.sources.characters import has_digit
from rfbatch.importing.sources.pdf.contents import Omission, UnreadReason
from rfbatch.importing.sources.pdf.drawing import Drawing
from rfbatch.importing.sources.pdf.omissions import shows_levels
from rfbatch.importing.terms.captions import has_level

# These change or add to the page, whatever their text.
_CORRECTIONS = frozenset({"FreeText", "StrikeOut", "Caret", "Redact", "Ink", "FileAttachment"})
_WITHOUT_OWN_TEXT = frozenset({"Link", "Popup"})
_NARROWEST_PASTED_TABLE = 240  # points; a viewer pastes a picture as a stamp, and a seal is narrower


def unread_annotations(page: PDFPage, drawing: Drawing) -> list[Omission]:
    """Return the form fields and comments. They may hold powers if they or their page give any, unlike a signature."""
    found = list(_annotations(page))
    is_among_levels = bool(found) and shows_levels(drawing)
    return [Omission(reason, is_among_levels or has_level(text)) for reason, text in found]


def _annotations(page: PDFPage) -> Iterator[tuple[UnreadReason, str]]:
    """Yield a reason for each form field or comment that may give or correct a value, with its text."""
    for annotation in map(dict_value, list_value(page.annots or [])):
        kind = literal_name(resolve1(annotation.get("Subtype", "")))
        text = _text(annotation.get("Contents"))
        if kind == "Widget":
            field = dict_value(annotation.get("Parent", {})) | annotation
            if has_digit(value := _text(field.get("V"))):
                yield UnreadReason.FORM_FIELD, value
        elif kind in _CORRECTIONS or (kind not in _WITHOUT_OWN_TEXT and has_digit(text)):
            yield UnreadReason.COMMENT, text
        elif kind == "Stamp" and _width(annotation) >= _NARROWEST_PASTED_TABLE:
            yield UnreadReason.PICTURE, text


def _text(value: object) -> str:
    value = resolve1(value)
    if isinstance(value, list):
        return " ".join(map(_text, value))
    if isinstance(value, PDFStream):
        value = value.get_data()
    return decode_text(value) if isinstance(value, bytes) else ""


def _width(annotation: dict[str, Any]) -> float:
    left, _, right, _ = map(resolve1, list_value(annotation.get("Rect", [0, 0, 0, 0])))
    return float(abs(right - left))
