"""What a page shows but does not give as text. Logos, backgrounds, limits and blank pages are not worth a word."""

import re
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise

from pdfminer.pdftypes import dict_value, list_value
from pdfplumber import utils
from pdfplumber.page import Page

from rfbatch.importing.sources.pdf.page import Block, Object, figures_apart, is_within
from rfbatch.importing.terms.captions import announces_limits, announces_powers, has_level

# These annotations change or add to the page, whatever their text.
_CORRECTIONS = frozenset({"FreeText", "StrikeOut", "Caret", "Redact", "Ink", "FileAttachment"})
_INVISIBLE_TEXT = re.compile(rb"(?<![\d.])[37]\s+Tr\b")  # such as a scan's recognised text, which may be wrong
_LETTERS_OF_A_ROW, _LETTERS_OF_A_TABLE = 12, 100
_BLANK_PAGE_BYTES, _TABLE_BYTES = 200, 1000  # enough to set a font; more than a page of empty paragraphs has
_NARROWEST_TABLE, _LOWEST_ROW, _CAPTION_REACH = 240, 12, 30  # points


class UnreadReason(Enum):
    """Why a page, or a part of it, is not read. The value is the sentence for the user."""

    SCAN = "Not read: the page is a picture without text, such as a scan."
    PICTURE = "Not read: a picture on this page. Check whether it shows a table of powers."
    UNDECODABLE = "Not read: the font of this page does not say which characters it shows."
    DRAWING = "Not read: the page contains a drawing with too many lines. Check whether it also has a table of powers."
    NO_BORDERS = "Not read: values that no table borders separate. Check whether they are powers or gains."
    DAMAGED = "Not read: the page is damaged."
    NO_TEXT = "Not read: no text was found on the page. Check whether it is blank."
    OUTLINES = "Not read: text that is drawn as shapes. Check whether it is a table of powers."
    HIDDEN = "Some text is invisible, under a picture or outside the page. Compare the values with what the page shows."
    FORM_FIELD = "Not read: a form field that contains a number. Check whether it gives a power or a gain."
    COMMENT = "Not read: a comment or correction that was added to the page. Check whether it changes a value."


def is_scan(page: Page, content: bytes) -> bool:
    """Return whether a page is a picture, with at most a stamp or recognised text."""
    is_filled = any(picture["bottom"] - picture["top"] > 0.8 * page.height for picture in _large_pictures(page))
    has_no_own_text = len(page.chars) < _LETTERS_OF_A_TABLE or bool(_INVISIBLE_TEXT.search(content))
    return (is_filled and has_no_own_text) or bool(page.images and not page.chars)


def unread_parts(
    page: Page, content: bytes, blocks: list[Block], lines: list[Object]
) -> Iterator[tuple[UnreadReason, bool]]:
    """Yield each thing on a page that its blocks do not give, and whether it may hold powers."""
    has_levels = any(has_level(block.text) for block in blocks)
    for picture in _large_pictures(page):
        is_background = sum(is_within(char, utils.obj_to_bbox(picture)) for char in page.chars) >= _LETTERS_OF_A_TABLE
        if not is_background and not announces_limits(_caption(picture, blocks, _CAPTION_REACH)):
            yield UnreadReason.PICTURE, announces_powers(_caption(picture, blocks, page.height))
    letters = [shape for shape in page.curves if _may_be_letter(shape) and _is_in_body(shape, page)]
    if len(letters) >= _LETTERS_OF_A_ROW:
        is_announced = announces_powers(_caption(utils.objects_to_rect(letters), blocks, page.height))
        yield UnreadReason.OUTLINES, is_announced or has_levels or not blocks or len(letters) >= _LETTERS_OF_A_TABLE
    elif not blocks and not (0 < len(content) <= _BLANK_PAGE_BYTES and content.isascii()):
        yield UnreadReason.NO_TEXT, not (0 < len(content) < _TABLE_BYTES and content.isascii())
    if _INVISIBLE_TEXT.search(content) or _has_hidden_digits(page):
        yield UnreadReason.HIDDEN, has_levels
    formulas = [line for line in lines if "=" in line["text"]]
    counts = [_count_loose_values(line, blocks, formulas) for line in lines]
    if any(block.lacks_borders for block in blocks) or any(sum(pair) > 1 for pair in pairwise([*counts, 0])):
        yield UnreadReason.NO_BORDERS, has_levels
    for reason, text in _annotations(page):
        yield reason, has_levels or has_level(text)


def _is_in_body(shape: Object, page: Page) -> bool:
    return bool(shape["bottom"] > 0.12 * page.height and shape["top"] < 0.88 * page.height)


def _large_pictures(page: Page) -> list[Object]:
    """Return the pictures that may show a row of a table. Printer drivers cut one picture into many bands."""
    pictures: list[Object] = []
    wide = (each for each in page.images if each["width"] > _NARROWEST_TABLE)
    for band in sorted(wide, key=lambda each: each["top"]):
        is_next_band = pictures and abs(band["top"] - pictures[-1]["bottom"]) < 1
        pictures.append(pictures.pop() | {"bottom": band["bottom"]} if is_next_band else band)
    return [each for each in pictures if each["bottom"] - each["top"] > _LOWEST_ROW and _is_in_body(each, page)]


def _caption(shape: Object, blocks: list[Block], reach: float) -> str:
    """Return the nearest text above a shape."""
    above = [block.text for block in blocks if -_LOWEST_ROW / 2 < shape["top"] - block.bottom < reach]
    return above[-1] if above else ""


def _may_be_letter(shape: Object) -> bool:
    return bool(shape["fill"] and len(shape["pts"]) >= 8 and 3 < max(shape["width"], shape["height"]) < 24)


def _has_hidden_digits(page: Page) -> bool:
    """Return whether a digit lies outside the page, or under an opaque picture that is drawn after it."""
    digits = []
    for each in page.iter_layout_objects(list(page.layout)) if page.images else page.chars:
        if each["object_type"] == "char" and each["text"].isdecimal():
            digits.append(each)
        is_opaque = each["object_type"] == "image" and not {"SMask", "Mask", "ImageMask"} & set(each["stream"].attrs)
        if is_opaque and any(is_within(digit, utils.obj_to_bbox(each)) for digit in digits):
            return True
    return not all(is_within(digit, page.bbox) for digit in digits)


def _count_loose_values(line: Object, blocks: list[Block], formulas: list[Object]) -> int:
    """Count the figures of a line that stand in columns. Any word beside a table with open sides counts."""
    if any(block.rows and block.top < line["top"] < line["bottom"] < block.bottom for block in blocks):
        return len(line["words"])
    is_in_formula = any(each["top"] < line["bottom"] and line["top"] < each["bottom"] for each in formulas)
    return 0 if is_in_formula else figures_apart(line)


def _annotations(page: Page) -> Iterator[tuple[UnreadReason, str]]:
    """Yield a reason for each form field or comment that may give or correct a value, with its text."""
    # pdfplumber's own list follows every reference, and so never ends in a certified file.
    for annotation in map(dict_value, list_value(page.page_obj.annots or [])):
        field = dict_value(annotation.get("Parent", {})) | annotation
        kind = utils.resolve_and_decode(annotation.get("Subtype"))
        value = utils.resolve(field.get("V" if kind == "Widget" else "Contents"))
        text = "" if isinstance(value, dict) else str(utils.resolve_and_decode(value))
        left, _, right, _ = utils.resolve_all(annotation.get("Rect", [0] * 4))
        if kind in _CORRECTIONS or (kind not in ("Link", "Popup") and re.search(r"\d", text)):
            yield UnreadReason.FORM_FIELD if kind == "Widget" else UnreadReason.COMMENT, text
        elif kind == "Stamp" and abs(right - left) >= _NARROWEST_TABLE:  # a viewer pastes a picture as a stamp
            yield UnreadReason.PICTURE, text
