"""Form fields and comments, which a viewer shows on a page although they are no part of its content."""

from collections.abc import Iterator
from typing import Any

from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import literal_name
from pdfminer.utils import decode_text

from rfbatch.importing.sources.pdf.contents import UnreadReason

# These change or add to the page, whatever their text.
_CORRECTIONS = frozenset({"FreeText", "StrikeOut", "Caret", "Redact", "Ink", "FileAttachment"})
_WITHOUT_OWN_TEXT = frozenset({"Link", "Popup"})
_NARROWEST_PASTED_TABLE = 240  # points; a viewer pastes a picture as a stamp, and a seal is narrower


def unread_annotations(page: PDFPage) -> Iterator[UnreadReason]:
    """Yield a reason for each form field or comment that may give or correct a value."""
    for annotation in map(dict_value, list_value(page.annots or [])):
        kind = literal_name(resolve1(annotation.get("Subtype", "")))
        if kind == "Widget":
            field = dict_value(annotation.get("Parent", {})) | annotation
            if _has_digit(field.get("V")):
                yield UnreadReason.FORM_FIELD
        elif kind in _CORRECTIONS or (kind not in _WITHOUT_OWN_TEXT and _has_digit(annotation.get("Contents"))):
            yield UnreadReason.COMMENT
        elif kind == "Stamp" and _width(annotation) >= _NARROWEST_PASTED_TABLE:
            yield UnreadReason.PICTURE


def _has_digit(value: object) -> bool:
    value = resolve1(value)
    if isinstance(value, list):
        return any(map(_has_digit, value))
    if isinstance(value, PDFStream):
        value = value.get_data()
    return isinstance(value, bytes) and any(map(str.isdecimal, decode_text(value)))


def _width(annotation: dict[str, Any]) -> float:
    left, _, right, _ = map(resolve1, list_value(annotation.get("Rect", [0, 0, 0, 0])))
    return float(abs(right - left))
