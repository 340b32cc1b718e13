"""A sheet's filled cells, whatever the file type."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from itertools import product
from typing import NamedTuple, TypeAlias

from xlsxwriter.utility import xl_col_to_name

from rfbatch.common.findings import Place
from rfbatch.reading import limits
from rfbatch.terms.numbers import is_only_numbers

# A table's heading is looked for in this many filled rows.
HEADING_SEARCH_ROWS = 100


class Styled(NamedTuple):
    """A number whose format may change its meaning, as a percent format does."""

    number: float
    format: str


class UnusableKind(Enum):
    """Each value says what the cell contains, and how the user corrects it."""

    DATE = (
        "a date or time. Excel turns entries such as 1-6 and 1/8 into dates, and 1:8 into a time. "
        "Format the cell as Text and type the value again."
    )
    ERROR_VALUE = "the error value {shown}. Correct its formula, or type the value."
    UNCALCULATED = (
        "a formula that has not been calculated. "
        "Open the file in Excel, press Ctrl+Alt+F9 to calculate it, and save it. Or type the value."
    )
    ZERO_RESULT = (
        "a formula with the result 0, like every formula in this workbook. "
        "They may never have been calculated. Press Ctrl+Alt+F9 in Excel and save the file. If 0 is right, type 0."
    )
    PARTLY_STRUCK = (
        "text that is partly struck through. Delete the part that is struck through, or remove its strikethrough."
    )


class Unusable(NamedTuple):
    """A filled cell from which no value can be taken."""

    shown: str
    kind: UnusableKind
    stored: float | Styled = 0.0  # a ZERO_RESULT, with its format

    @property
    def is_date(self) -> bool:
        return self.kind is UnusableKind.DATE

    @property
    def is_uncalculated(self) -> bool:
        return self.kind in (UnusableKind.UNCALCULATED, UnusableKind.ZERO_RESULT)


Cell: TypeAlias = float | str | Styled | Unusable
Row: TypeAlias = dict[int, Cell]  # by column, from 0

UNCALCULATED = Unusable("", UnusableKind.UNCALCULATED)


def error_value(shown: str) -> Unusable:
    return Unusable(shown, UnusableKind.ERROR_VALUE)


def date_value(shown: str) -> Unusable:
    return Unusable(shown, UnusableKind.DATE)


def cell_text(cell: Cell) -> str:
    """Return a cell as a name or heading, with each run of white space as one space."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    if isinstance(cell, Unusable):
        return cell.shown
    if isinstance(cell, Styled):
        if cell.format.endswith("0%"):
            return f"{100 * cell.number:.13g}%"
        padded = cell.number.is_integer() and not cell.format.strip("0")
        return cell_text(cell.number).zfill(len(cell.format) if padded else 0)
    return f"{cell:.15g}"


def texts_of(row: Row) -> dict[int, str]:
    return {column: cell_text(cell) for column, cell in row.items()}


def count_figures(row: Row) -> int:
    return sum(map(is_only_numbers, texts_of(row).values()))


class SheetFullError(Exception):
    """Stops the reading of a sheet that is over a limit."""


@dataclass
class Worksheet:
    name: str
    numbers: list[int] = field(default_factory=list)  # of the filled rows, from 1
    rows: list[Row] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)  # the row numbers and columns of struck-through cells
    comments: dict[tuple[int, int], str] = field(default_factory=dict)  # what people wrote, by row number and column
    # By row number and column, the column further left from which a merged range gives a cell its value.
    merged_from: dict[tuple[int, int], int] = field(default_factory=dict)
    columns: set[int] = field(default_factory=set)
    over_limit: str | None = None
    widths: dict[int, int] = field(default_factory=dict)  # of a text file: by row, its cells, empty ones too
    has_zero_result: bool = False  # of a formula
    has_other_result: bool = False

    def formula_result(self, cell: Cell) -> Cell:
        """Return a formula's stored result. A 0 is unusable until `trust_zero_results` is called."""
        if isinstance(cell, float | Styled) and not (cell.number if isinstance(cell, Styled) else cell):
            self.has_zero_result = True
            return Unusable("", UnusableKind.ZERO_RESULT, cell)
        self.has_other_result |= not isinstance(cell, Unusable)
        return cell

    def trust_zero_results(self) -> None:
        for row in self.rows:
            zeros = {i: c for i, c in row.items() if isinstance(c, Unusable) and c.kind is UnusableKind.ZERO_RESULT}
            row.update({column: cell.stored for column, cell in zeros.items()})

    def add(self, number: int, row: Row) -> None:
        if not row:
            return
        self.numbers.append(number)
        self.rows.append(row)
        self.columns.update(row)
        if len(self.columns) > limits.TABLE_COLUMNS:
            self.over_limit = limits.TOO_MANY_COLUMNS
        elif len(self.rows) > limits.TABLE_ROWS + HEADING_SEARCH_ROWS:
            self.over_limit = limits.TOO_MANY_ROWS
        if self.over_limit:
            raise SheetFullError

    def merge(self, first_row: int, first_column: int, last_row: int, last_column: int) -> None:
        """Give every cell of a merged range its value, in the rows and columns that hold anything."""
        start = bisect_left(self.numbers, first_row)
        if self.numbers[start : start + 1] != [first_row] or (value := self.rows[start].get(first_column)) is None:
            return
        covered = {column: value for column in self.columns if first_column <= column <= last_column}
        end = bisect_right(self.numbers, last_row)
        for row in self.rows[start:end]:
            row.update(covered)
        cells = set(product(self.numbers[start:end], covered))
        self.merged_from |= {cell: first_column for cell in sorted(cells) if cell[1] != first_column}
        if (first_row, first_column) in self.struck:
            self.struck |= cells
        else:
            self.struck -= cells

    def place(self, row_number: int, column: int) -> Place:
        return Place(self.name, f"{xl_col_to_name(column)}{row_number}")


@dataclass
class Workbook:
    """Sheets by name, each read on demand."""

    sheets: dict[str, Callable[[], Worksheet]]
    very_hidden: set[str] = field(default_factory=set)  # the sheets that Excel does not offer to unhide
    guessed_encoding: str | None = None  # the legacy code page in which a text file was read
