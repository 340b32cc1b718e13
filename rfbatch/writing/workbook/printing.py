"""This module fits tables to the page, so that a row of Standalone runs from its inputs to its verdict at 8 pt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.rules.exposure import EIRP, ERP
from rfbatch.rules.method import Method
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import (
    Col,
    Formula,
    SheetWriter,
    cell_text,
    fitted,
    fitting_width,
    narrowed,
    spare_width,
    wrapped_lines,
)
from rfbatch.writing.workbook.standalone_columns import INPUTS

_COMFORT = 10  # characters by which constants make more room than 8 pt needs
_ROUNDING = Col("", 0.8)  # room for the rounding of every width to whole pixels
_LONGEST_LINE, _WIDEST_ASIDE = 165, 50
_NEUTRAL = {"cable_loss_db": 0, "duty_percent": 100}
_INPUT_KEYS = {column.key for column in INPUTS}
# Their values end in a column that stays: the value.
_MEASUREMENTS = tuple(column.key for column in schema.MEASUREMENTS)
_SHORT_NAMES = ("use", "radio", "antenna", "mode", "channel")
_WRAPPING = ("product", *_SHORT_NAMES)
_WRAPPED_METHOD, _WRAPPED_PRODUCT = 11, 13  # they hold "exemption" in bold, and most names in two lines
_ROOMY_WIDTH, _TIGHT_WIDTH, _LEAST_WIDTH = 10.5, 8.5, 6


def wrapped_to_fit(columns: dict[str, Col], wrapping: Sequence[str], least: float) -> dict[str, Col]:
    """Return the columns with those of `wrapping` as much narrower as the page needs, but not under `least`."""
    floors = {position: least for position, key in enumerate(columns) if key in wrapping}
    return dict(zip(columns, narrowed([*columns.values(), _ROUNDING], floors)[:-1], strict=True))


def label_column(column: Col, cells: Sequence[Any], most: float) -> Col:
    """Return a column that is wide enough for its texts, up to `most`."""
    return column._replace(width=fitting_width([each for each in set(cells) if type(each) is str], column.width, most))


def number_column(column: Col, key: str, cells: Sequence[Any]) -> Col:
    """Return a column with the format and width that its numbers need. A frequency shows its own decimals."""
    if key == "number":
        return column._replace(width=max(column.width, len(str(len(cells))) + 2))
    if key != schema.FREQUENCY.key:
        return fitted(column, cells)
    digits = max((len(f"{mhz:.7g}") for mhz in cells if not isinstance(mhz, str)), default=0)
    return column._replace(width=max(column.width, digits + 1))


def fit_rows(writer: SheetWriter, first_row: int, columns: list[list[Any]]) -> None:
    """Make the rows from `first_row` on tall enough for the wrapped texts of the table's `columns`."""
    lines = np.ones(len(columns[0]), dtype=int)
    for column, cells in zip(writer.columns, columns, strict=True):
        if theme.STYLES[column.style].get("text_wrap") or column.style.startswith("input"):
            needed = {text: wrapped_lines(text, column.width) for text in set(cells) if text and type(text) is str}
            if max(needed.values(), default=1) > 1:
                lines = np.maximum(lines, [needed.get(text, 1) for text in cells])
    for offset in np.flatnonzero(lines > 1).tolist():
        writer.fit_row(first_row + offset, int(lines[offset]))


@dataclass
class PrintLayout:
    """A layout sets aside as few of `columns`, which are those up to the verdict, as it takes to fit the page.

    What is set aside stands to the right of the print area.
    """

    columns: dict[str, Col]
    cells: dict[str, NDArray[Any]]
    constants: list[str] = field(default_factory=list)  # said in a line above the table
    left_out: list[str] = field(default_factory=list)

    def is_aside(self, key: str) -> bool:
        return key in self.constants or key in self.left_out

    @property
    def printed(self) -> dict[str, Col]:
        return {key: column for key, column in self.columns.items() if not self.is_aside(key)}

    def _fits(self, spare: float = 0, wrapped_to: float = np.inf) -> bool:
        widths = (min(c.width, wrapped_to) if key in _WRAPPING else c.width for key, c in self.printed.items())
        return spare_width([*widths, _ROUNDING.width]) >= spare

    def _is_constant(self, key: str) -> bool:
        distinct = pd.unique(self.cells[key])
        return len(distinct) == 1 and (
            isinstance(first := distinct[0], str) or (first is not None and _is_short(first))
        )

    def _say_once(self, keys: list[str], spare: float = 0) -> None:
        for key in keys:
            wanted = key in self.columns and not (self.is_aside(key) or self._fits(spare))
            if wanted and self._is_constant(key) and len(self._text([*self.constants, key])) <= _LONGEST_LINE:
                self.constants.append(key)

    def _leave_out(self, keys: tuple[str, ...], wrapped_to: float) -> None:
        if not self._fits(wrapped_to=wrapped_to):
            self.left_out += [key for key in keys if key in self.printed]

    def fit(self, methods: set[Method]) -> None:
        neutral = [key for key, value in _NEUTRAL.items() if key in self.columns and self.cells[key][0] == value]
        self._say_once(["product", "rules", "use", *neutral], _COMFORT)
        used = " ".join(method.quantity.formula for method in methods)
        for key, quantity in (("erp_mw", ERP), ("eirp_mw", EIRP)):
            if quantity.formula not in used:
                self._leave_out((key,), np.inf)
        self._say_once(["antenna", "mode", "channel", "method_id", *_NEUTRAL, "reflection_factor"])
        self.columns |= wrapped_to_fit(self.printed, ["method_id"], _WRAPPED_METHOD)
        # The least needed first.
        for keys in (("sar_measured_at_dbm",), _MEASUREMENTS, ("erp_mw",), ("channel",), ("eirp_mw",)):
            self._leave_out(keys, _ROOMY_WIDTH)
        for key in ("power_mw", "reflection_factor", "cable_loss_db"):
            self._leave_out((key,), _ROOMY_WIDTH if key == "power_mw" else _TIGHT_WIDTH)
        for keys, least in ((_WRAPPING, _WRAPPED_PRODUCT), (_SHORT_NAMES, _ROOMY_WIDTH)):
            self.columns |= wrapped_to_fit(self.printed, keys, least)
        self.columns |= wrapped_to_fit(self.printed, _WRAPPING, self._least_width())
        for key in filter(self.is_aside, ("method_id", *_WRAPPING)):  # wrapped, they would make a printed row tall
            self.columns[key] = label_column(self.columns[key], self.cells[key].tolist(), _WIDEST_ASIDE)

    def _least_width(self) -> float:
        return next((width for width in (_ROOMY_WIDTH, _TIGHT_WIDTH) if self._fits(wrapped_to=width)), _LEAST_WIDTH)

    def _labelled(self, keys: list[str]) -> Iterator[tuple[str, str]]:
        for position, key in enumerate(key for key in self.columns if key in keys):
            yield key, f"{'  ·  ' if position else 'All rows.  '}{self.columns[key].heading}: "

    def _text(self, keys: list[str]) -> str:
        values = {key: self.cells[key][0] for key in keys}
        shown = {key: cell_text(each) if isinstance(each, str) else f"{each + 0.0:g}" for key, each in values.items()}
        return "".join(label + shown[key] for key, label in self._labelled(keys))

    def constants_line(self, letters: dict[str, str], first_row: int, last_row: int) -> Formula | None:
        """Return the line of constants as a formula, so that it stays true when one of its inputs is edited."""
        parts = []
        for key, label in self._labelled(self.constants):
            first = f"{letters[key]}{first_row}"
            whole = f"{first}:{letters[key]}{last_row}"
            parts.append(f'"{label}"&' + (first if key not in _INPUT_KEYS else _alike(first, whole)))
        return Formula(f"={'&'.join(parts)}", self._text(self.constants)) if parts else None

    @property
    def header(self) -> str:
        names = dict.fromkeys(
            self.columns[key].heading.partition(" (")[0] for key in self.columns if key in self.left_out
        )
        return f"Not printed: {', '.join(names)}." if names else ""


def _is_short(value: float) -> bool:
    """Return whether a value is short enough that Excel and Python spell it alike."""
    return bool(np.round(value, 3) == value and abs(value) < 1000)


def _alike(first: str, whole: str) -> str:
    return f'IF(MIN({whole})=MAX({whole}),{first},"varies")'
