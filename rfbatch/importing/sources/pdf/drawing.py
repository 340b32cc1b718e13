"""What is drawn on a page: characters, strokes and pictures. Lengths are in points, from the top left."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median, mode
from typing import Any, NamedTuple

from pdfminer.encodingdb import EncodingDB
from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdffont import PDFUnicodeNotDefined
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import dict_value, resolve1, stream_value
from pdfminer.psparser import LIT, literal_name
from pdfminer.utils import apply_matrix_pt

from rfbatch.importing.sources.characters import UNKNOWN_CHARACTER, readable, symbol
from rfbatch.reading.limits import MEGABYTE

# A page with more than these is a plot or a drawing, and is listed as not read.
MOST_CONTENT_BYTES = 2 * MEGABYTE
MOST_BORDERS = 1000

_THICKEST_BORDER = 3.2
_LARGEST_LETTER = 24  # whose outline is stroked to make it bold
_SMALLEST_LETTER = 3
_POINTS_OF_A_LETTER = 8  # a dot or a box has fewer
_SYMBOL_WIDTH = 0.55  # of its signs, in font sizes
_INVISIBLE = (3, 7)  # the text render modes of a scan's recognised text, which may be wrong
_PLOT_TRACE = re.compile(rb"(?<=\s[ml]\s)(?:\s*+[-\d.]++ [-\d.]++ l\s){40,}+")


class Glyph(NamedTuple):
    """One character as it is drawn."""

    text: str
    x: float  # where its baseline starts
    y: float
    width: float
    size: float
    turns: int  # quarter turns anticlockwise
    after_space: bool
    is_struck: bool = False

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def centre(self) -> tuple[float, float]:
        along, up = self.width / 2, self.size * 0.3
        dx, dy = ((along, -up), (-up, -along), (-along, up), (up, along))[self.turns]
        return self.x + dx, self.y + dy

    def turned(self, turns: int) -> "Glyph":
        x, y = _turned(self.x, self.y, turns)
        return self._replace(x=x, y=y, turns=(self.turns - turns) % 4)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Sequence[tuple[float, float]]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def contains(self, x: float, y: float, margin: float = 0) -> bool:
        return self.left - margin <= x < self.right + margin and self.top - margin <= y < self.bottom + margin

    def turned(self, turns: int) -> "Box":
        return Box.around([_turned(self.left, self.top, turns), _turned(self.right, self.bottom, turns)])


@dataclass(frozen=True)
class Drawing:
    """All that is drawn on a page, turned so that most of the text is upright."""

    page: Box
    glyphs: list[Glyph]
    strokes: list[Box]  # horizontal or vertical lines
    pictures: list[Box]
    letter_outlines: list[Box]  # filled shapes with the size and detail of a letter
    content_bytes: int
    has_hidden_digits: bool  # they are invisible, under a picture or outside the page
    is_damaged: bool  # a stream, font or picture that the page uses is missing or unusable


class DrawingTooLargeError(Exception):
    """The page would take too long to read."""


def read_drawing(page: PDFPage, resources: PDFResourceManager) -> Drawing:
    device = _Device(resources)
    _Interpreter(resources, device).process_page(page)
    left, bottom, right, top = page.mediabox
    width, height = abs(right - left), abs(top - bottom)
    if page.rotate % 180:
        width, height = height, width
    box = Box(0, -height, width, 0)
    on_page = [glyph for glyph in device.glyphs if box.contains(*glyph.centre)]
    has_hidden_digits = device.has_hidden_digits or _count_digits(on_page) < _count_digits(device.glyphs)
    has_no_widths = 2 * sum(glyph.text.isdecimal() and not glyph.width for glyph in on_page) > _count_digits(on_page)
    glyphs = _without_overprint(on_page)
    strokes, pictures, outlines = device.strokes(), device.pictures, device.letter_outlines
    if glyphs:
        watermark_size = max(3 * median(glyph.size for glyph in glyphs), 30)
        glyphs = [glyph for glyph in glyphs if glyph.size <= watermark_size]
        if turns := mode(glyph.turns for glyph in glyphs):
            box, glyphs = box.turned(turns), [glyph.turned(turns) for glyph in glyphs]
            strokes, pictures, outlines = ([b.turned(turns) for b in boxes] for boxes in (strokes, pictures, outlines))
    is_damaged = device.is_damaged or has_no_widths
    return Drawing(box, glyphs, strokes, pictures, outlines, device.content_bytes, has_hidden_digits, is_damaged)


def _count_digits(glyphs: Iterable[Glyph]) -> int:
    return sum(glyph.text.isdecimal() for glyph in glyphs)


def _turned(x: float, y: float, turns: int) -> tuple[float, float]:
    return ((x, y), (-y, x), (-x, -y), (y, -x))[turns]


def _without_overprint(glyphs: list[Glyph]) -> list[Glyph]:
    """Return each character once. Some programs make bold type by printing it several times, a little apart."""
    seen: dict[tuple[str, int, int], list[Glyph]] = {}
    kept = []
    for glyph in glyphs:
        column, row = int(glyph.x // 4), int(glyph.y // 4)
        reach = min(glyph.width * 0.45, 1.5)
        if not any(
            abs(other.x - glyph.x) <= reach and abs(other.y - glyph.y) <= reach
            for other in seen.get((glyph.text, column, row), ())
        ):
            kept.append(glyph)
            for x in {int((glyph.x - reach) // 4), int((glyph.x + reach) // 4)}:
                for y in {int((glyph.y - reach) // 4), int((glyph.y + reach) // 4)}:
                    seen.setdefault((glyph.text, x, y), []).append(glyph)
    return kept


def _has_symbol_codes(font: Any) -> bool:
    """Return whether this is the Symbol font without a character map, whose µ pdfminer would read as m."""
    if "Symbol" not in (name := str(font.fontname)) or not name.rpartition("+")[2].startswith("Symbol"):
        return False
    codes = getattr(font, "cid2unicode", None)
    return not font.unicode_map and any(codes is latin for latin in EncodingDB.encodings.values())


def _lightness(colour: object) -> float:
    """Return the lightness of a grey, RGB or CMYK colour, from 0 for black to 1 for white."""
    parts = colour if isinstance(colour, tuple | list) else [colour]
    values = [float(part) for part in parts if isinstance(part, int | float)] or [0.0]
    if len(values) == 4:
        return round((1 - sum(values[:3]) / 3) * (1 - values[3]), 2)
    return round(sum(values) / len(values), 2)


def _is_still_packed(content: bytes) -> bool:
    """Return whether content has the start of zlib or the end of ASCII85, as it does where its filter is lost."""
    return content.startswith(b"x") or content[-4:].rstrip().endswith(b"~>")


def _may_be_letter(box: Box, points: int) -> bool:
    return points >= _POINTS_OF_A_LETTER and _SMALLEST_LETTER < max(box.width, box.height) < _LARGEST_LETTER


def _is_next_band(band: Box, picture: Box) -> bool:
    """Return whether a band continues a picture. Printer drivers cut one picture into many."""
    gap = max(band.top - picture.bottom, picture.top - band.bottom)
    return all(abs(distance) < 1 for distance in (gap, band.left - picture.left, band.right - picture.right))


class _Interpreter(PDFPageInterpreter):
    """This interpreter skips the traces of plots, and gives up on a page that is still too large."""

    def execute(self, streams: Sequence[object]) -> None:
        device: Any = self.device
        for stream in map(stream_value, streams):
            device.is_damaged |= stream.objid is None or _is_still_packed(stream.get_data())
            stream.data = _PLOT_TRACE.sub(b"", stream.get_data())
            device.content_bytes += len(stream.data)
            if device.content_bytes > MOST_CONTENT_BYTES:
                raise DrawingTooLargeError
        super().execute(streams)

    def do_Do(self, name: Any) -> None:
        device: Any = self.device
        drawn = stream_value(self.xobjmap.get(literal_name(name)))
        is_form = drawn.get("Subtype") is LIT("Form") and "BBox" in drawn
        is_picture = drawn.get("Subtype") is LIT("Image") and "Width" in drawn and "Height" in drawn
        device.is_damaged |= not (is_form or is_picture)
        super().do_Do(name)

    def do_gs(self, name: Any) -> None:
        device: Any = self.device
        state = dict_value(dict_value(dict_value(self.resources).get("ExtGState")).get(literal_name(name)))
        is_blended = resolve1(state.get("BM")) in (LIT("Multiply"), LIT("Darken"))
        if is_blended or "ca" in state:
            device.is_translucent = is_blended or resolve1(state["ca"]) != 1


class _Device(PDFTextDevice):
    """This device keeps only what tables need, which is several times faster than keeping every object."""

    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        self.glyphs: list[Glyph] = []
        self.pictures: list[Box] = []
        self.letter_outlines: list[Box] = []
        self.content_bytes = 0
        self.has_hidden_digits = self.is_damaged = self.is_translucent = False
        self._thin: list[tuple[Box, float]] = []  # each with its lightness
        self._shades: dict[float, list[Box]] = {}  # by lightness
        self._outer_matrices: list[Any] = []
        self._after_space = False

    def strokes(self) -> list[Box]:
        """Return the visible lines, without white on white and the slivers of shading in a cell's margins."""
        tinted = [box for lightness, boxes in self._shades.items() if lightness < 1 for box in boxes]

        def touches(line: Box, shades: list[Box]) -> bool:
            x, y = line.centre
            return any(shade.contains(x, y, 2) for shade in shades[:MOST_BORDERS])

        def shows(line: Box, lightness: float) -> bool:
            if lightness >= 1:
                return touches(line, tinted)
            return lightness < 0.55 or not touches(line, self._shades.get(lightness, []))

        return [line for line, lightness in self._thin if shows(line, lightness)]

    def begin_figure(self, *_: Any, **__: Any) -> None:
        self._outer_matrices.append(self.ctm)

    def end_figure(self, *_: Any, **__: Any) -> None:
        self.ctm = self._outer_matrices.pop()

    def render_image(self, _: Any, stream: Any) -> None:
        box = Box.around([self._point(corner) for corner in ((0, 0), (1, 1), (0, 1), (1, 0))])
        is_opaque = not self.is_translucent and not any(map(stream.get, ("SMask", "Mask", "ImageMask", "IM")))
        if is_opaque and box.height > _SMALLEST_LETTER and not self.has_hidden_digits:
            self.has_hidden_digits = any(g.text.isdecimal() and box.contains(*g.centre) for g in self.glyphs)
        if self.pictures and _is_next_band(box, self.pictures[-1]):
            earlier = self.pictures.pop()
            box = box._replace(top=min(box.top, earlier.top), bottom=max(box.bottom, earlier.bottom))
        self.pictures.append(box)

    def render_string(self, textstate: Any, *arguments: Any, **keywords: Any) -> None:
        count = len(self.glyphs)
        super().render_string(textstate, *arguments, **keywords)
        if textstate.render in _INVISIBLE:
            self.has_hidden_digits |= _count_digits(self.glyphs[count:]) > 0
            del self.glyphs[count:]

    def render_char(self, matrix: Any, font: Any, size: float, scaling: float, rise: float, cid: int, *_: Any) -> float:
        advance: float = font.char_width(cid) * size * scaling
        try:
            text = font.to_unichr(cid) or UNKNOWN_CHARACTER
        except PDFUnicodeNotDefined:
            text = UNKNOWN_CHARACTER
        if _has_symbol_codes(font):
            text = symbol(cid, "Symbol")
            advance = advance or _SYMBOL_WIDTH * size * scaling
        if text.isspace():
            self._after_space = True
            return advance
        if not (text.isascii() and text.isprintable()):
            # A soft hyphen that is drawn is a hyphen or a minus sign.
            text = readable(text.replace("\xad", "-"), str(font.fontname))
        a, b, c, d, x, y = matrix
        quarters = math.atan2(b * size, a * size) / (math.pi / 2)
        is_slanted = abs(quarters - round(quarters)) >= 0.05  # as a watermark or a stamp is
        if not is_slanted:
            stretch = math.hypot(a, b) or 1
            height = abs(size * (a * d - b * c)) / stretch
            width, turns = abs(advance) * stretch, round(quarters) % 4
            self.glyphs.append(Glyph(text, x + c * rise, -y - d * rise, width, height, turns, self._after_space))
        self._after_space = False
        return advance

    def paint_path(self, state: Any, stroke: bool, fill: bool, _: bool, path: Any) -> None:
        outlines, curved = self._outlines(path)
        ink, tint = _lightness(state.scolor), _lightness(state.ncolor)
        for number, points in enumerate(outlines, 1):
            box = Box.around(points)
            if fill and _may_be_letter(box, len(points)):
                self.letter_outlines.append(box)
            if fill and number not in curved:
                if min(box.width, box.height) <= _THICKEST_BORDER:
                    self._thin.append((box, tint))
                    continue
                self._shades.setdefault(tint, []).append(box)
            is_letter = len(points) > 5 and max(box.width, box.height) < _LARGEST_LETTER
            if stroke and not is_letter:
                sides = (Box.around(ends) for ends in pairwise(points))
                self._thin += [(side, ink) for side in sides if min(side.width, side.height) < 0.7]

    def _outlines(self, path: Any) -> tuple[list[list[tuple[float, float]]], set[int]]:
        """Return the points of each outline of a path, and the numbers, from 1, of the outlines that have a curve."""
        outlines: list[list[tuple[float, float]]] = []
        curved = set()
        for operator, *values in path:
            if operator == "m":
                outlines.append([])
            if outlines:
                outlines[-1].append(self._point(values[-2:]) if values else outlines[-1][0])
                if operator in "cvy":
                    curved.add(len(outlines))
        return outlines, curved

    def _point(self, point: Any) -> tuple[float, float]:
        x, y = apply_matrix_pt(self.ctm or (1, 0, 0, 1, 0, 0), point)
        return x, -y
