"""What a page shows but does not give as text. Logos, backgrounds, limits and blank pages are not worth a word."""

import math
from collections.abc import Iterator

from rfbatch.importing.sources.pdf.contents import Omission, UnreadReason
from rfbatch.importing.sources.pdf.drawing import Box, Drawing
from rfbatch.importing.sources.pdf.lines import text_lines
from rfbatch.importing.terms.captions import announces_limits, announces_powers, has_level

_BACKGROUND_GLYPHS = 100  # a picture under this many characters is a background
_OUTLINES_OF_A_ROW = 12  # the fewest outlines of letters that may be a row of a table
_OUTLINES_OF_A_TABLE = 100  # more than the letters of a logo or a formula
_BLANK_PAGE_BYTES = 200  # enough to set a font, and too few for a table
_TABLE_BYTES = 1000  # more than a page of empty paragraphs has
_CAPTION_REACH = 30  # points above a picture
# These are shares of the page's width or height.
_MARGIN = 0.12
_NARROWEST_TABLE, _LOWEST_ROW, _WHOLE_PAGE = 0.4, 0.015, 0.8


def shows_levels(drawing: Drawing) -> bool:
    """Return whether the text of a page gives a power or a gain."""
    return any(has_level(line.text) for line in text_lines(drawing.glyphs))


def omissions(drawing: Drawing) -> Iterator[Omission]:
    """Yield each thing on a page that may show values, and that its characters do not give."""
    if drawing.is_damaged:
        yield Omission(UnreadReason.DAMAGED)
    if not drawing.glyphs:
        if drawing.pictures:
            yield Omission(UnreadReason.SCAN)
        elif drawing.letter_outlines:
            yield Omission(UnreadReason.OUTLINES)
        elif not drawing.is_damaged and not 0 < drawing.content_bytes <= _BLANK_PAGE_BYTES:
            yield Omission(UnreadReason.NO_TEXT, not 0 < drawing.content_bytes < _TABLE_BYTES)
        return
    yield from _pictures(drawing)
    if drawing.has_hidden_digits:
        yield Omission(UnreadReason.HIDDEN, shows_levels(drawing))
    outlines = [outline for outline in drawing.letter_outlines if _is_in_body(outline, drawing.page)]
    if len(outlines) >= _OUTLINES_OF_A_ROW:
        is_announced = announces_powers(_caption(min(outlines, key=lambda outline: outline.top), drawing))
        yield Omission(
            UnreadReason.OUTLINES, is_announced or len(outlines) >= _OUTLINES_OF_A_TABLE or shows_levels(drawing)
        )


def _pictures(drawing: Drawing) -> Iterator[Omission]:
    page = drawing.page
    for picture in drawing.pictures:
        is_large = picture.width > _NARROWEST_TABLE * page.width and picture.height > _LOWEST_ROW * page.height
        glyphs_over_it = (picture.contains(*glyph.centre) for glyph in drawing.glyphs)
        fills_page = picture.height > _WHOLE_PAGE * page.height
        if is_large and _is_in_body(picture, page) and sum(glyphs_over_it) < _BACKGROUND_GLYPHS:
            if fills_page:
                yield Omission(UnreadReason.SCAN)
            elif not announces_limits(_caption(picture, drawing, _CAPTION_REACH)):
                yield Omission(UnreadReason.PICTURE, announces_powers(_caption(picture, drawing)))


def _caption(picture: Box, drawing: Drawing, reach: float = math.inf) -> str:
    """Return the nearest line of text above a picture."""
    lines = text_lines(glyph for glyph in drawing.glyphs if 0 <= picture.top - glyph.y < reach)
    return lines[-1].text if lines else ""


def _is_in_body(box: Box, page: Box) -> bool:
    margin = _MARGIN * page.height
    return box.bottom > page.top + margin and box.top < page.bottom - margin
