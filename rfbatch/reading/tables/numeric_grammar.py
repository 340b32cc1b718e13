"""Reads a cell that holds numbers: units, tolerances, ranges, bounds and lists."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

from rfbatch import schema
from rfbatch.common.decibels import DIPOLE_GAIN_DBI, ROUNDING_DB, from_db, to_db
from rfbatch.common.units import ALL_UNITS, Unit
from rfbatch.common.wording import listed, plain
from rfbatch.reading.formats.number_formats import format_meaning
from rfbatch.reading.formats.worksheet import Styled
from rfbatch.reading.tables.decimal_marks import CellError, DecimalMarks, read_number, stored_number
from rfbatch.reading.tables.headings import Heading
from rfbatch.reading.tables.values import CellValues, Reported, Value, agree
from rfbatch.schema import Column, Kind
from rfbatch.terms.numbers import NUMBER, UNIT, Number
from rfbatch.terms.text import folded

_LONGEST_CELL = 400
# In these columns an upper bound is not the worst case.
_NO_UPPER_BOUND = (schema.CABLE_LOSS, schema.CHAINS, schema.FREQUENCY, schema.BAND)
_FIGURE = rf"{NUMBER} ?(?:{UNIT})?"
_UNSIGNED = _FIGURE.removeprefix("[+-]?")
# Left to be compiled on first use: together they take 30 ms, and most files need few of them.
_ONE = rf"({NUMBER}) ?({UNIT})?"
_TWICE = rf"({_FIGURE}) ?(?:\( ?=? ?({_FIGURE}) ?\)|[/=≈] ?({NUMBER} ?(?:{UNIT})))"
_RANGE = rf"({_FIGURE}) ?(?:-|~|to) ?({_UNSIGNED})"
_POWER_RANGE = rf"({_FIGURE}) ?(?:~|to) ?({_FIGURE})"
_FRACTION = rf"({NUMBER}) ?/ ?({NUMBER})"
_BOUND = r"(?:[≥>]|(?P<upper>[≤<]))=? ?(?P<figure>.*)"
_TOLERANCE = (
    rf"(?P<base>.*?) ?(?P<open>\()?(?:tol(?:erance|\.)? ?:? ?)?"
    rf"(?:(?:±|\+ ?/? ?-)(?P<both>{_UNSIGNED})|\+(?P<first>{_UNSIGNED}) ?/ ?-{_UNSIGNED}"
    rf"|-{_UNSIGNED} ?/ ?\+(?P<last>{_UNSIGNED}))(?(open) ?\))"
)
_MEASURED_AT = rf"(.*?) ?\(?(?:@|at) ?({NUMBER} ?(?:{UNIT}))\)?"
_REFERENCE = r"(.*?) ?\(?(e\.?i\.?r\.?p|e\.?r\.?p)\.?\)?"
# Remarks that leave the figure as it is.
_QUALIFIER = (
    r" ?(?:\( ?(?:max|maximum|peak|typ|typical|nom|nominal|rated|declared|measured|fixed|(?:power )?class ?\d(?:\.5)?"
    r"|pc ?\d|(?:from |per )?data ?sheet|worst[ -]case)\.? ?\)|(?:max|peak|typ|nom)\.?|,? (?:power )?class ?\d|\*+)$"
)


def _normalised(text: str) -> str:
    text = text.replace("m²", "m2").replace("m^2", "m2")
    # Folding would turn a footnote mark into a digit, and a line break into a thousands separator.
    if any(unicodedata.category(character) == "No" for character in text):
        raise CellError("contains a superscript or a fraction sign. Remove the footnote mark, or type a plain number.")
    return re.sub(_QUALIFIER, "", folded(re.sub(r"(?<=\d)\s*[\n\r\t]\s*(?=\d)", "|", text)).removeprefix("'"))


@dataclass
class _NumericCellReader:
    """Reads one cell, and keeps what it had to interpret or assume."""

    column: Column
    heading: Heading
    marks: DecimalMarks
    how_read: str = ""
    unit_assumed: bool = False

    def refusal(self) -> CellError:
        or_empty = ", or leave the cell empty if nothing was measured" * (self.column in schema.MEASUREMENTS)
        return CellError(f"cannot be read. Type a value such as {self.column.example}{or_empty}.")

    def split(self, text: str) -> tuple[Number, str | None]:
        if not (match := re.fullmatch(_ONE, text.strip())):
            raise self.refusal()
        return read_number(match[1], self.marks), match[2]

    def unit(self, spelt: str | None, column: Column) -> Unit | None:
        if spelt is None:
            return None
        if spelt not in column.units:
            known = listed((unit.label for unit in column.units.values()), "or") or "no unit"
            raise CellError(f"is in {ALL_UNITS[spelt].label}, which is not a unit of {column.name}. Use {known}.")
        return column.units[spelt]

    def convert(self, number: Number, spelt: str | None, column: Column | None = None, offset: float = 0) -> Value:
        """Return a number in the column's own unit, from the unit that is spelt in the cell or the heading."""
        column = column or self.column
        if spelt is None and column is self.column:
            spelt = self.heading.unit
            self.unit_assumed |= spelt is None
            if column is schema.TOLERANCE and spelt == "%" and number.value > 0:
                self.check_percentage(number.value, has_sign=False, code="bad-cell")
        if column is schema.TOLERANCE and spelt == "%":
            number, spelt = Number(10 * math.log10(max(1 + number.value / 100, 1e-9)), 0), "db"
            self.how_read = f"is a percentage of the power, so {number.value:.2f} dB was used"
        unit = self.unit(spelt, column) or Unit("")
        value = unit.convert(float(f"{number.value:.12g}")) + offset  # a spreadsheet shows 19.999999999999996 as 20
        if not column.is_in_range(value):
            raise CellError(f"is out of range: {column.name} must be {column.accepts}. Check the value and its unit.")
        if value and abs(value) < 1e-30:
            raise self.refusal()
        slack_db = ROUNDING_DB if unit.offset or offset else 0.0
        if unit.decibels:
            slack_db = ROUNDING_DB - unit.decibels * math.log10(1 - min(number.last_digit / 2 / number.value, 0.5))
        return Value(value, None, slack_db)

    def figure(self, text: str, column: Column | None = None, offset: float = 0) -> Value:
        """Read one value, which may be given twice as in 5.93 dBm (3.92 mW), or as an upper bound."""
        bound = re.fullmatch(_BOUND, text.strip())
        if bound and bound["upper"] and self.column not in _NO_UPPER_BOUND:
            text, self.how_read = bound["figure"], "is an upper bound, so the bound itself was used"
        if twice := re.fullmatch(_TWICE, text.strip()):
            first, (number, spelt) = self.split(twice[1]), self.split(twice[2] or twice[3])
            if spelt is None and self.column is not schema.GAIN:
                raise self.refusal()
            both = [self.convert(*first, column, offset), self.convert(number, spelt or "numeric", column, offset)]
            if not agree(*both):
                raise CellError("gives two values that do not agree. Keep the correct one.")
            return min(both, key=lambda figure: figure.slack_db)
        return self.convert(*self.split(text), column, offset)

    def span(self, text: str, pattern: str = _RANGE) -> tuple[float, float]:
        if not (match := re.fullmatch(pattern, text.strip())):
            return (self.figure(text).value,) * 2
        (low, low_unit), (high, high_unit) = self.split(match[1]), self.split(match[2])
        ends = self.convert(low, low_unit or high_unit).value, self.convert(high, high_unit or low_unit).value
        if ends[0] > ends[1]:
            raise CellError("is a range that ends below its start. Type both values in full, the lower one first.")
        return ends

    def with_tolerance(self, text: str) -> tuple[str, float | None]:
        """Return the text before its tolerance, and the upper tolerance in dB."""
        if not (match := re.fullmatch(_TOLERANCE, text.strip())):
            return text, None
        base = match["base"]
        number, spelt = self.split(match["both"] or match["first"] or match["last"])
        if self.column is schema.TOLERANCE and not base:
            return base, self.convert(number, spelt).value
        base_figure = re.match(_ONE, base)
        base_unit = ALL_UNITS.get((base_figure and base_figure[2]) or self.heading.unit or "")
        if base_unit and base_unit.decibels and spelt != "db":
            if spelt != "%":
                raise CellError(f"has a tolerance that may be in dB or in {base_unit.label}. Type dB after it.")
            number, spelt = Number(base_unit.decibels * math.log10(1 + number.value / 100), 0), "db"
        if (spelt or self.heading.unit) == "%":
            raise CellError("has a percentage of a level in decibels. Type the tolerance in dB, or in its own column.")
        return base, self.convert(number, spelt or "db", schema.TOLERANCE).value

    def conducted(self, text: str) -> dict[Column, Value]:
        chains, tolerances = [], []
        for part in re.sub(r" ?\(conducted\)$", "", text).split(";"):
            base, tolerance_db = self.with_tolerance(part)
            if self.column is schema.MAX_TUNE_UP and re.fullmatch(_POWER_RANGE, base.strip()):
                figure, self.how_read = Value(self.span(base, _POWER_RANGE)[1]), "is a range, so its upper end was used"
            else:
                figure = self.figure(base)
            chains.append(figure)
            tolerances += [] if tolerance_db is None else [tolerance_db]
        total = chains[0]
        if len(chains) > 1:
            parts = tuple(chain.value for chain in chains)
            total = Value(float(to_db(sum(map(from_db, parts)))), parts, max(chain.slack_db for chain in chains))
        if not tolerances:
            return {self.column: total}
        if self.column is schema.MAX_TUNE_UP:
            self.how_read = "includes a tolerance, which was added to the power"
            return {self.column: replace(total, value=total.value + max(tolerances))}
        return {self.column: total, schema.TOLERANCE: Value(max(tolerances))}

    def radiated(self, text: str) -> dict[Column, Value]:
        figures, is_erp = {}, self.heading.is_erp
        if self.column is schema.FIELD_STRENGTH and (at := re.fullmatch(_MEASURED_AT, text)):
            text, figures[schema.MEASURED_AT] = at[1], self.figure(at[2], schema.MEASURED_AT)
        elif self.column is schema.EIRP and (reference := re.fullmatch(_REFERENCE, text)):
            text, is_erp = reference[1], "i" not in reference[2]
        text, tolerance_db = self.with_tolerance(text)
        if tolerance_db is not None:
            figures[schema.TOLERANCE] = Value(tolerance_db)
        return {self.column: self.figure(text, offset=DIPOLE_GAIN_DBI if is_erp else 0)} | figures

    def tolerance(self, text: str) -> dict[Column, Value]:
        base, tolerance_db = self.with_tolerance(text)
        if tolerance_db is None:
            return {self.column: self.figure(text)}
        if not base:
            return {self.column: Value(tolerance_db)}
        self.how_read = "contains a power with its tolerance, so the power was read as the Target"
        return {self.column: Value(tolerance_db), schema.TARGET: self.figure(base, schema.TARGET)}

    def gain(self, text: str) -> Value:
        """Read a gain. Of a list the parts count; the value is the highest, by which a second cell is compared."""
        texts = [part.strip() for part in text.split(";")]
        unit = (last[2] or "") if (last := re.fullmatch(_ONE, texts[-1])) else ""  # it serves the bare numbers too
        chains = [self.figure(f"{part} {unit}" if re.fullmatch(NUMBER, part) else part) for part in texts]
        parts = tuple(chain.value for chain in chains) if len(chains) > 1 else None
        return replace(max(chains, key=lambda chain: chain.value), parts=parts)

    def distance(self, text: str) -> Value:
        if not (bound := re.fullmatch(_BOUND, text)):
            return self.figure(text)
        figure = self.convert(*self.split(bound["figure"]))
        if bound["upper"]:
            self.how_read, self.unit_assumed = "gives no minimum separation distance, so it was taken as 0", False
            return Value(0.0)
        return figure

    def duty(self, text: str) -> Value:
        if fraction := re.fullmatch(_FRACTION, text):
            on, period = (read_number(part, self.marks).value for part in fraction.groups())
            return self.convert(Number(100 * on / period if period else math.nan, 0), "%")
        if (bound := re.fullmatch(_BOUND, text)) and not bound["upper"]:
            self.figure(bound["figure"])  # it must be a duty cycle
            self.how_read = "is a lower bound, so 100 % was used"
            return Value(100.0)
        figure = self.figure(text)
        self.check_percentage(figure.value, has_sign=re.search("%|percent|pct", text) is not None)
        return figure

    def check_percentage(self, value: float, has_sign: bool, code: str = "duty-maybe-fraction") -> None:
        if not has_sign and value <= 1:
            raise CellError(
                f"may mean {plain(value)} % or {plain(100 * value)} %. Type it with its % sign. "
                f"In a CSV file, type it as text: '{plain(100 * value)}%",
                code,
            )

    def reported(self, number: Number, spelt: str | None) -> Value:
        unit = self.unit(spelt or self.heading.unit, self.column)
        if not 1e-30 < number.last_digit < 1e30 or abs(number.value) > 1e30:
            raise self.refusal()
        return Value(Reported(*number, unit))

    def point(self, text: str) -> Value:
        """Read x; y; z, also with commas or spaces between them. A unit after the last holds for all."""
        bare = re.sub(r"[()\[\]]|\b[xyz] ?[=:]", "", text).strip()
        splits = (re.split(separator, bare) for separator in (";", ", ", "[,/]", r" (?![a-z])"))
        parts = next((each for each in splits if len(each) == 3), None)
        if not parts or "".join(re.findall("[xyz]", text)) not in ("", "xyz"):
            raise self.refusal()
        figures = list(map(self.split, parts))
        return Value(tuple(self.convert(number, spelt or figures[-1][1]).value for number, spelt in figures))

    def of_text(self, text: str) -> dict[Column, Value]:
        match self.column.kind:
            case Kind.CONDUCTED:
                return self.conducted(text)
            case Kind.RADIATED:
                return self.radiated(text)
            case Kind.TOLERANCE:
                return self.tolerance(text)
            case Kind.FREQUENCY:
                low, high = self.span(text)
                figure = Value(low, (low, high) if high > low else None)
            case Kind.BANDS:
                figure = Value(tuple(self.span(part) for part in re.split(";|, ", text)))
            case Kind.GAIN:
                figure = self.gain(text)
            case Kind.DISTANCE:
                figure = self.distance(text)
            case Kind.DUTY:
                figure = self.duty(text)
            case Kind.POINT:
                figure = self.point(text)
            case Kind.REPORTED:
                figure = self.reported(*self.split(text))
            case _:
                figure = self.figure(text)
        return {self.column: figure}

    def of_number(self, cell: float | Styled) -> dict[Column, Value]:
        if self.column.kind is Kind.POINT:
            raise self.refusal()
        value = cell.number if isinstance(cell, Styled) else cell
        percent, spelt, decimals = format_meaning(cell.format) if isinstance(cell, Styled) else (False, None, 0)
        if percent:
            value, spelt = float(f"{value * 100:.13g}"), "%"
        number = stored_number(value, decimals)
        if self.column.kind is Kind.REPORTED:
            return {self.column: self.reported(number, spelt)}
        figure = self.convert(number, spelt, offset=DIPOLE_GAIN_DBI if self.heading.is_erp else 0)
        if self.column.kind is Kind.DUTY:
            self.check_percentage(figure.value, has_sign=spelt is not None)
        return {self.column: Value(((figure.value, figure.value),)) if self.column.kind is Kind.BANDS else figure}


def read_numeric(cell: float | str | Styled, column: Column, heading: Heading, marks: DecimalMarks) -> CellValues:
    reader = _NumericCellReader(column, heading, marks)
    if isinstance(cell, str) and len(cell) > _LONGEST_CELL:
        raise reader.refusal()
    figures = reader.of_text(_normalised(cell)) if isinstance(cell, str) else reader.of_number(cell)
    if column.kind is Kind.COUNT and not figures[column].value.is_integer():
        raise CellError("is not a whole number. Type how many there are.")
    if heading.measured_at_m and column is schema.FIELD_STRENGTH:
        figures.setdefault(schema.MEASURED_AT, Value(heading.measured_at_m))
    if heading.is_total_power and column is schema.MEASURED:
        figures[schema.POWER_BASIS] = Value("Total")
    return CellValues(figures, reader.how_read, reader.unit_assumed)
