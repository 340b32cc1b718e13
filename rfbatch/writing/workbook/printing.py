"""This module chooses the printed columns of Standalone, so that a row runs from inputs to verdict on one page."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.rules.exposure import EIRP, ERP
from rfbatch.rules.method import Method
from rfbatch.writing.sheet_writer import Col, Formula, cell_text, fitting_width, wrapped_lines
from rfbatch.writing.workbook.standalone_columns import INPUTS

_PAGE_WIDTH = 140  # characters across a landscape page at full scale
_CELL_PADDING = 0.72
# Of the 10 pt type. Constants make room until the first is reached; other columns only for the second.
_GOOD_SCALE, _LEAST_SCALE = 0.85, 0.76
_LONGEST_LINE, _WIDEST_FOLDED = 175, 50
_NEUTRAL = {"cable_loss_db": 0, "duty_percent": 100, "tolerance_db": 0}
_INPUT_KEYS = {column.key for column in INPUTS}
# Their values end in a column that stays: the value, and the tune-up power.
_MEASUREMENTS = tuple(column.key for column in schema.MEASUREMENTS)
_POWERS = (
    "measured_dbm",
    "target_dbm",
    "tolerance_db",
    "max_tune_up_dbm",
    "radiated_dbm",
    "field_dbuv_m",
    "measured_at_m",
)
_WRAPPED_WIDTHS = {"method_id": 13.5, "product": 12.5, "use": 8.0, "antenna": 9.5, "mode": 11.0}


@dataclass
class PrintLayout:
    """A layout folds away as few of `columns`, which are those up to the verdict, as it takes to fit the page."""

    columns: dict[str, Col]
    cells: dict[str, NDArray[Any]]
    constants: list[str] = field(default_factory=list)  # said in a line above the table
    left_out: list[str] = field(default_factory=list)

    def is_folded(self, key: str) -> bool:
        return key in self.constants or key in self.left_out

    def _fits(self, scale: float) -> bool:
        widths = (column.width + _CELL_PADDING for key, column in self.columns.items() if not self.is_folded(key))
        return sum(widths) * scale <= _PAGE_WIDTH

    def _is_constant(self, key: str) -> bool:
        distinct = pd.unique(self.cells[key])
        return len(distinct) == 1 and (
            isinstance(first := distinct[0], str) or (first is not None and _is_short(first))
        )

    def _say_once(self, keys: list[str], scale: float) -> None:
        for key in keys:
            wanted = key in self.columns and not (self.is_folded(key) or self._fits(scale))
            if wanted and self._is_constant(key) and len(self._text([*self.constants, key])) <= _LONGEST_LINE:
                self.constants.append(key)

    def _leave_out(self, keys: tuple[str, ...], scale: float) -> None:
        if not self._fits(scale):
            self.left_out += [key for key in keys if key in self.columns and not self.is_folded(key)]

    def _idle_measurement(self) -> tuple[str, ...]:
        """Return the key of the measured power, if that never exceeds a declared one."""
        target, tolerance, declared, measured = (
            self.cells[key] for key in ("target_dbm", "tolerance_db", "max_tune_up_dbm", "measured_dbm")
        )
        idle = np.isnan(measured) | (measured <= np.fmax(target + tolerance, declared))
        return ("measured_dbm",) if idle.all() else ()

    def fit(self, methods: set[Method]) -> None:
        neutral = [key for key, value in _NEUTRAL.items() if key in self.columns and self.cells[key][0] == value]
        self._say_once(["product", "rules", "use", "antenna", *neutral, "mode", "channel"], _GOOD_SCALE)
        used = " ".join(method.quantity.formula for method in methods)
        for key, quantity in (("erp_mw", ERP), ("eirp_mw", EIRP)):
            if quantity.formula not in used:
                self._leave_out((key,), _GOOD_SCALE)
        self._say_once(["method_id", "radio", *_NEUTRAL, "measured_at_m", "reflection_factor"], _LEAST_SCALE)
        self._wrap(["method_id"])
        # The least needed first.
        spare = [
            ("sar_measured_at_dbm",),
            self._idle_measurement(),
            ("channel",),
            _MEASUREMENTS,
            ("erp_mw", "eirp_mw"),
            _POWERS,
        ]
        for keys in spare:
            self._leave_out(keys, _LEAST_SCALE)
        self._wrap(list(_WRAPPED_WIDTHS))
        for key in filter(self.is_folded, _WRAPPED_WIDTHS):  # unseen, a wrapped text would still make its row tall
            width = fitting_width(self.cells[key].tolist(), self.columns[key].width, _WIDEST_FOLDED)
            self.columns[key] = self.columns[key]._replace(width=width)

    def _wrap(self, keys: list[str]) -> None:
        for key in keys:
            if key in self.columns and not self._fits(_LEAST_SCALE):
                width = min(self.columns[key].width, _WRAPPED_WIDTHS[key])
                if all(wrapped_lines(text, width) <= 2 for text in set(self.cells[key].tolist()) if text):
                    self.columns[key] = self.columns[key]._replace(width=width)

    def _labelled(self, keys: list[str]) -> Iterator[tuple[str, str]]:
        for position, key in enumerate(key for key in self.columns if key in keys):
            yield key, f"{'  ·  ' if position else 'All rows.  '}{self.columns[key].heading}: "

    def _text(self, keys: list[str]) -> str:
        values = {key: self.cells[key][0] for key in keys}
        shown = {key: cell_text(each) if isinstance(each, str) else f"{each + 0.0:g}" for key, each in values.items()}
        return "".join(label + shown[key] for key, label in self._labelled(keys))

    def constants_line(self, letters: dict[str, str], first_row: int, last_row: int) -> Formula | None:
        """Return the line of constants as a formula, so that it stays true when a folded input is edited."""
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
