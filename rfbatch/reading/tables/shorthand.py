"""Reads the shorthand that people type in a numeric column, such as 2x2, 1:8, B12 or a list of frequencies."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common.units import CENTIMETRES, FREQUENCY, H_TO_E_DB, POWER
from rfbatch.common.wording import listed, plain, quoted, span_text
from rfbatch.reading.formats.number_formats import as_typed, format_meaning, is_misleading, shows_more_than_unit
from rfbatch.reading.formats.worksheet import Styled
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks, read_number
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.numeric_grammar import read_numeric
from rfbatch.reading.tables.values import CellValues, Value
from rfbatch.schema import Column
from rfbatch.terms.bands import Span, band_named, is_band_name
from rfbatch.terms.numbers import NUMBER, any_of
from rfbatch.terms.technologies import CELLULAR_FAMILY
from rfbatch.terms.text import folded
from rfbatch.terms.words import UNITS_IN_WORDS

_LONGEST_CELL = 400
# These are compiled on first use.
_PER_BANDWIDTH = rf"(?P<unit>{any_of(POWER)}) ?(?:/|per) ?(?P<width>[1-9]\d{{0,3}})? ?(?P<hertz>[kmg]?hz)"
_SEPARATORS = r"[;/、&+]|, |\band\b|\bor\b|(?<=[a-z]),|,(?=[a-z])|(?<=\d) (?=\d{4})"
# It starts another part of a list, unless a number may only have wrapped.
_NEXT_LINE = r"(?<=\d) *[\r\n]\s*(?=\d{3}|\d[.,]|[A-Za-z])|(?<=[zZG]) *[\r\n]\s*"
_COMMA_LIST = r"[1-9]\d{2,}(?:\.\d+)?(?:,[1-9]\d{2,}(?:\.\d+)?){2,}(?: ?mhz)?"
_BETWEEN_BANDS = r",|(?<=\d) (?=[bn]\d)"
_CHAIN_COUNTS = (
    r"(?:(?:[ms]u-)?mimo ?)?\(?(?:(\d+) ?[x×*] ?(\d+)(?: ?: ?\d+)?|(\d+) ?(?:tx?|chains?)(?: ?[/,x×]? ?\d+ ?rx?)?)\)?"
    r"(?: ?\(?(?:(?:[ms]u-)?mimo|siso)\)?)?"
)
_LENGTH = rf"({NUMBER}) ?({any_of(CENTIMETRES)})?"
_TWO_LENGTHS = rf"(?:(?:≥|>=?) ?)?{_LENGTH} ?(?:[(/=≈]|or) ?[=≈~]? ?{_LENGTH} ?\)?"
_LENGTH_WORDS = UNITS_IN_WORDS | {'"': "in", "”": "in", "′′": "in", "in.": "in", "feet": "ft", "foot": "ft"}
_SAME_LENGTH = 0.001  # as a share: 7.87 in is 20 cm
# Numbers between slashes that are further apart than this may be a channel and its frequency, as in 6/2437.
_WIDEST_SLASHED_LIST = 8


def density_unit(text: str) -> re.Match[str] | None:
    """Return where a folded text has a unit such as dBm/MHz."""
    return re.search(_PER_BANDWIDTH, text) if "hz" in text else None


def _parts(text: str) -> list[str]:
    separators = "," if re.fullmatch(_COMMA_LIST, text) else _SEPARATORS
    return [part.strip() for part in re.split(separators, text) if part.strip()]


def _frequency_unit(part: str) -> str:
    match = re.search(r"(?<![a-z])([kmg]?hz|g)$", part)
    return {"g": "ghz"}.get(match[1], match[1]) if match else ""


def _with_units(parts: list[str]) -> list[str]:
    """Return the parts of a list, each with the unit that ends the list unless it has one of its own."""
    last_unit = _frequency_unit(parts[-1])
    spelt_out = (re.sub(r"(?<=\d)(?<!^[234]) ?g$", " ghz", part) for part in parts)  # 4G is no frequency
    return [f"{part} {last_unit}".strip() if re.fullmatch(r"[\d.,~ -]+", part) else part for part in spelt_out]


@dataclass(frozen=True)
class _ShorthandReader:
    """Each method reads the folded text of one column's cell, or returns None if the text is no shorthand."""

    column: Column
    heading: Heading
    marks: DecimalMarks

    def read(self, cell: str | float | Styled, how_read: str = "") -> CellValues:
        values = read_numeric(cell, self.column, self.heading, self.marks)
        return values._replace(how_read=how_read or values.how_read)

    def chains(self, text: str) -> CellValues | None:
        if not (match := re.fullmatch(_CHAIN_COUNTS, "1x1" if text == "siso" else text)):
            return None
        # Data sheets write the transmit chains of 2x4 first or last, so the higher number counts.
        count = max(int(number) for number in match.groups() if number)
        return self.read(str(count), f"was read as {count} transmit chain{'s' * (count != 1)}")

    def duty(self, text: str) -> CellValues | None:
        if not (match := re.fullmatch(rf"({NUMBER}) ?(?::|in|of|out of) ?({NUMBER})", text)):
            return None
        return self.read(f"{match[1]}/{match[2]}", "was read as the transmission time over the whole period")

    def distance(self, text: str) -> CellValues | None:
        spelt = re.sub(rf"(?<=[\d ])(?:{any_of(_LENGTH_WORDS)})(?![a-z])", lambda word: _LENGTH_WORDS[word[0]], text)
        match = re.fullmatch(_TWO_LENGTHS, spelt)
        if not match or not (match[2] or self.heading.unit) or not match[4]:
            return self.read(spelt) if spelt != text else None
        both = (match[1], match[2] or self.heading.unit or ""), (match[3], match[4])
        lengths = [self.read(f"{digits} {unit}").by_column[self.column].value for digits, unit in both]
        roundings = [CENTIMETRES[unit].convert(read_number(digits, self.marks).last_digit) / 2 for digits, unit in both]
        if (gap := max(lengths) - min(lengths)) > max(roundings) + 1e-9:
            raise CellError("gives two values that do not agree. Keep the correct one.")
        is_same = gap <= _SAME_LENGTH * max(lengths)
        length = min(lengths, key=lambda each: (len(plain(each)), each)) if is_same else min(lengths)
        how_read = f"gives the distance twice, and {plain(length)} cm was used" if gap else ""
        return CellValues({self.column: Value(length)}, how_read)

    def _spans(self, parts: list[str]) -> tuple[list[Span], bool]:
        """Return the range of each part, and whether a unit had to be assumed."""
        read = [read_numeric(part, schema.BAND, self.heading, self.marks) for part in parts]
        return [span for each in read for span in each.by_column[schema.BAND].value], any(e.unit_assumed for e in read)

    def _check_list(self, text: str, parts: list[str], spans: list[Span]) -> None:
        """Refuse a list whose bare numbers may be something else than frequencies in the unit that they were given."""
        if all(map(_frequency_unit, parts)):
            return
        if _frequency_unit(parts[-1]) not in ("", self.heading.unit) and spans != sorted(spans):
            raise CellError("may mix several units. Type the unit after each frequency.")
        are_numbers = all(low == high for low, high in spans)
        if "/" in text and are_numbers and max(spans)[0] > _WIDEST_SLASHED_LIST * min(spans)[0]:
            raise CellError(
                "may contain a channel number or a shortened frequency. Type each frequency in full, and separate "
                "them with semicolons."
            )

    def frequencies(self, text: str) -> CellValues | None:
        if len(parts := _parts(text)) < 2 or self.is_one_value(text):
            return None
        if any(map(is_band_name, complete := _with_units(parts))):
            raise CellError("names bands, not frequencies. Type their ranges, such as 2412-2462; 5180-5825.")
        try:
            spans, unit_assumed = self._spans(complete)
        except CellError as error:
            raise CellError(f"is a list with a part that {error}") from None
        self._check_list(text, parts, spans)
        low, high = min(spans)[0], max(high for _, high in spans)
        value = Value(low, (low, high) if high > low else None, spans=tuple(dict.fromkeys(spans)))
        return CellValues({self.column: value}, "is a list, so each of its parts was evaluated", unit_assumed)

    def is_one_value(self, text: str) -> bool:
        """Return whether a text can be read as it stands, as 2440 MHz / 2.44 GHz can."""
        try:
            self.read(text)
        except CellError:
            return False
        return True

    def bands(self, text: str) -> CellValues | None:
        if not (parts := _parts(text)):
            return None
        first = band_named(re.split(_BETWEEN_BANDS, parts[0])[0])
        if first and first.family == CELLULAR_FAMILY:  # as in B2/4/12
            pieces = (piece for part in parts for piece in re.split(_BETWEEN_BANDS, part))
            parts = [f"b{piece}" if re.fullmatch(r"\d\d?", piece) else piece for piece in pieces]
        complete = _with_units(parts)
        named = [band for band in map(band_named, complete) if band]
        if not named and self.is_one_value(text):
            return None
        spans, unit_assumed = self._spans([part for part in complete if not band_named(part)])
        if not named:
            self._check_list(text, parts, spans)
        spans = list(dict.fromkeys([*(span for band in named for span in band.spans), *spans]))
        value = Value(tuple(spans), family=named[0].family if named else "")
        how_read = f"was read as {listed(span_text(*span) for span in spans)} MHz"
        return CellValues({self.column: value}, how_read, unit_assumed)

    def eirp(self, cell: str | float | Styled) -> CellValues:
        """Read an EIRP, which is a density if the cell or else the heading has a unit such as dBm/MHz."""
        text = folded(cell) if isinstance(cell, str) else ""
        has_own_unit = format_meaning(cell.format)[1] if isinstance(cell, Styled) else re.search(any_of(POWER), text)
        if own := density_unit(text):
            cell = text.replace(own[0], own["unit"])
        if not (unit := own or (None if has_own_unit else density_unit(folded(self.heading.text)))):
            return self.read(cell)
        values = self.read(cell, "is a density, so it was summed over the width of the frequency range")
        per_mhz = FREQUENCY[unit["hertz"]].convert(float(unit["width"] or 1))
        density = replace(values.by_column[self.column], per_mhz=per_mhz)
        return values._replace(by_column=values.by_column | {self.column: density})

    def field_strength(self, text: str) -> CellValues | None:
        how_read = f"is a magnetic field strength, so {H_TO_E_DB} dB was added to give dBµV/m"
        return self.read(text, how_read) if "dbua/m" in text else None


_SHORTHAND: dict[Column, Callable[[_ShorthandReader, str], CellValues | None]] = {
    schema.CHAINS: _ShorthandReader.chains,
    schema.DUTY: _ShorthandReader.duty,
    schema.DISTANCE: _ShorthandReader.distance,
    schema.ANTENNA_SPACING: _ShorthandReader.distance,
    schema.FREQUENCY: _ShorthandReader.frequencies,
    schema.BAND: _ShorthandReader.bands,
    schema.FIELD_STRENGTH: _ShorthandReader.field_strength,
}


def _as_shown(text: str, column: Column, heading: Heading) -> CellValues:
    """Read a number with the words of its format, such as 30 dBm ERP, as if they had been typed."""
    try:
        values = read_figures(text, column, heading, DecimalMarks(point=True))
    except CellError:
        raise CellError(
            f"has a number format that shows {quoted(text)}, which cannot be read in this column. "
            "Set the format to General, and type the value with its unit."
        ) from None
    return values._replace(how_read=values.how_read or f"was read as {quoted(text)}, which its number format shows")


def read_figures(cell: float | str | Styled, column: Column, heading: Heading, marks: DecimalMarks) -> CellValues:
    """Read a cell of a numeric column, in shorthand or not."""
    reader = _ShorthandReader(column, heading, marks)
    if isinstance(cell, Styled) and is_misleading(cell.format):
        raise CellError(
            f"has the number format {cell.format}, which can show another number or unit than the cell contains. "
            "Set the format to General, and type the value with its unit."
        )
    if isinstance(cell, Styled) and shows_more_than_unit(cell.format):
        return _as_shown(as_typed(cell), column, heading)
    # Folding would turn a footnote mark into a digit.
    if isinstance(cell, str) and (len(cell) > _LONGEST_CELL or any(c.isnumeric() and not c.isdecimal() for c in cell)):
        return reader.read(cell)
    if column is schema.EIRP:
        return reader.eirp(cell)
    if isinstance(cell, str) and column in _SHORTHAND:
        lines = re.sub(_NEXT_LINE, "/", cell)
        is_list = "\n" in cell and column in (schema.FREQUENCY, schema.BAND) and not reader.is_one_value(cell)
        return _SHORTHAND[column](reader, folded(lines if is_list else cell)) or reader.read(cell)
    return reader.read(cell)
