"""The Tune-up sheet gives each channel's power once, as it was declared. Standalone takes its powers from here."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from rfbatch import schema
from rfbatch.assessment.powers import added_tolerance_db
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Bools, Objects, objects
from rfbatch.common.decibels import FIELD_TO_EIRP_DB
from rfbatch.common.verdicts import FAR_BELOW_DB
from rfbatch.common.wording import listed, shortened, span_text
from rfbatch.writing import theme
from rfbatch.writing.quick_worksheet import CellFormats
from rfbatch.writing.sheet_writer import OUT_OF_RANGE, Col, SheetWriter, cell_values, range_validation
from rfbatch.writing.workbook import edited
from rfbatch.writing.workbook.declarations import LONGEST_LIST, declarations_of, declared_powers
from rfbatch.writing.workbook.display import NONE
from rfbatch.writing.workbook.edit_guards import unusable_inputs
from rfbatch.writing.workbook.edited import EDITS, ROW, Watched
from rfbatch.writing.workbook.printing import fit_rows, label_column, number_column, wrapped_to_fit
from rfbatch.writing.workbook.standalone_columns import input_look

NAME = "Tune-up"
_INTRODUCTION = (
    "These are the powers as declared. Edit a blue italic input: every antenna, use and rule set on Standalone "
    f"follows. {edited.LEGEND}",
    f"A measured power above its maximum is white on red, and is used instead. One that is more than {FAR_BELOW_DB} "
    "dB below it is bold on yellow. You can filter, but do not sort.",
)
_FIRST_ROW = len(_INTRODUCTION) + 3  # as Excel counts
# Stands for the number of a row of this sheet, in a formula on another.
DECLARATION = "¶"
_POWERS = (
    schema.MEASURED,
    schema.TARGET,
    schema.TOLERANCE,
    schema.MAX_TUNE_UP,
    schema.EIRP,
    schema.FIELD_STRENGTH,
    schema.MEASURED_AT,
)
_INPUTS = {column.key: column for column in (schema.FREQUENCY, *_POWERS)}
_LABELS = ("product", "radio", "mode", "channel")
_RESULTS = {
    "above_db": Col("Measured minus maximum (dB)", 12.5, "decimals"),
    "conducted_dbm": Col("Conducted tune-up power, all chains (dBm)", 15.5, "decimals"),
    "tune_up_eirp_dbm": Col("EIRP from the radiated value (dBm)", 12.5, "decimals"),
}
_COLUMNS = {
    "number": Col("No.", 5, "count"),
    **{key: Col(key.capitalize(), 8) for key in _LABELS},
    schema.FREQUENCY.key: input_look(schema.FREQUENCY),
    "basis": Col("Power is given", 9, "centred"),
    **{column.key: input_look(column) for column in _POWERS},
    **_RESULTS,
    "row": Col("Input row", 6, "count", "light heading"),
    "edits": EDITS,
}
_ALWAYS_SHOWN = ("product", schema.FREQUENCY.key, "conducted_dbm")


class _Traits(NamedTuple):
    """A row's formulas depend on these traits alone."""

    numbers: frozenset[str]  # the keys of its cells that hold a typed power, tolerance or distance
    lists: tuple[tuple[str, str, float], ...]  # the key, the text and the total of each list of chains
    frequencies: str  # its range or list of them; empty for a single one, which Standalone checks
    chains: int  # by how many a single value is multiplied


def _highest(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else f"MAX({','.join(terms)})"


def _totals(traits: _Traits, cells: dict[str, str]) -> dict[str, str]:
    """Return the formula of each given conducted power, for all chains together."""
    all_chains = f"+10*LOG10({traits.chains})" if traits.chains > 1 else ""
    single = (column.key for column in schema.CONDUCTED_POWERS if column.key in traits.numbers)
    return {key: cells[key] + all_chains for key in single} | {key: repr(total) for key, _, total in traits.lists}


def _guard(traits: _Traits, cells: dict[str, str], maximum: str | None) -> str:
    """Return the condition that the row's inputs are edited into something that its formulas do not follow."""
    fixed = {key: f'{cells[key]}<>"{text}"' for key, text, _ in traits.lists}
    if maximum:
        fixed["max_tune_up_dbm"] = f"ABS({cells['max_tune_up_dbm']}-({maximum}))>1E-9"
    columns = [column for column in _POWERS if column.key in cells and column.key not in fixed]
    conditions = [*unusable_inputs(columns, traits.numbers, cells), *fixed.values()]
    if traits.frequencies:
        conditions.append(f'{cells["frequency_mhz"]}<>"{traits.frequencies}"')
    return f"IFERROR(OR({','.join(conditions) or 'FALSE'}),TRUE)"


def _formulas(traits: _Traits, cells: dict[str, str]) -> dict[str, str]:
    """Return the formulas by column key. The conducted power also says whether the row's inputs can be used."""
    totals, formulas = _totals(traits, cells), {}
    tolerance = f"+{cells['tolerance_db']}" if "tolerance_db" in traits.numbers else ""
    declared = [
        totals[key] + more for key, more in (("target_dbm", tolerance), ("max_tune_up_dbm", "")) if key in totals
    ]
    margin = "" if declared else tolerance
    if "target_dbm" in traits.numbers and "max_tune_up_dbm" not in totals:
        formulas["max_tune_up_dbm"] = cells["target_dbm"] + tolerance
    measured = [totals["measured_dbm"] + margin] if "measured_dbm" in totals else []
    if declared and measured:
        formulas["above_db"] = f"{measured[0]}-({_highest(declared)})"
    radiated = [cells["radiated_dbm"]] if "radiated_dbm" in traits.numbers else []
    if "field_dbuv_m" in traits.numbers:
        radiated.append(f"{cells['field_dbuv_m']}+20*LOG10({cells['measured_at_m']})-{FIELD_TO_EIRP_DB}")
    if radiated:
        formulas["tune_up_eirp_dbm"] = _highest(radiated) + margin
    power = _highest(declared + measured) if totals else f'"{NONE}"'
    guard = _guard(traits, cells, formulas.get("max_tune_up_dbm"))
    return formulas | {"conducted_dbm": f'IF({guard},"{OUT_OF_RANGE}",{power})'}


def _results(rows: Rows) -> dict[str, NDArray[Any]]:
    powers = rows.powers
    margin_db = added_tolerance_db(rows.channels, powers)
    conducted_dbm = np.fmax(powers.declared_dbm, powers.measured_dbm + margin_db)
    return {
        "above_db": powers.measured_dbm - powers.declared_dbm,
        "conducted_dbm": np.where(np.isnan(conducted_dbm), np.array(NONE, dtype=object), conducted_dbm),
        "tune_up_eirp_dbm": powers.highest_radiated_dbm + margin_db,
    }


def _bases(rows: Rows) -> Objects:
    """Return how each conducted power of several chains is given."""
    channels = rows.channels
    is_listed = np.logical_or.reduce([level.listed > 0 for level in channels.conducted.values()])
    has_total = np.logical_or.reduce([(c.listed == 0) & ~np.isnan(c.db) for c in channels.conducted.values()])
    bases = np.full(len(rows), None)
    for row in np.flatnonzero((channels.chains > 1) & rows.powers.is_conducted).tolist():
        basis = "per chain" if channels.per_chain[row] or not has_total[row] else "in total"
        mixed = ", lists per chain" if is_listed[row] and basis == "in total" else ""
        bases[row] = f"{basis} ({channels.chains[row]:g} chains){mixed}"
    return bases


def _frequencies(spans: list[tuple[float, float]]) -> float | str:
    """Return a single frequency as a number, and a range or a list as text."""
    if len(spans) == 1 and spans[0][0] == spans[0][1]:
        return spans[0][0]
    return shortened("; ".join(span_text(low, high) for low, high in spans), LONGEST_LIST)


class TuneUpSheet:
    """The sheet's layout is known before it is written, so that Standalone can refer to it."""

    def __init__(self, rows: Rows, products: Objects) -> None:
        declarations = declarations_of(rows)
        self._of_row, self._rows = declarations.of_row, rows[declarations.first_rows]
        self.count = len(self._rows)
        self.row_numbers = self._of_row + _FIRST_ROW  # for each result row
        channels = self._rows.channels
        spans = list(zip(rows.channels.low_mhz.tolist(), rows.channels.high_mhz.tolist(), strict=True))
        self._typed = {column.key: cells for column, cells in declared_powers(self._rows).items()}
        target_dbm = np.where(channels.target.listed == 0, channels.target.db, np.nan)
        maximum = self._typed["max_tune_up_dbm"]
        cells = {
            "number": np.arange(1, self.count + 1),
            "product": objects([listed(names, most=4) for names in self._distinct(products.tolist())]),
            "radio": channels.radio,
            "mode": channels.mode,
            "channel": objects(
                ["; ".join(filter(None, c)) or None for c in self._distinct(rows.channels.channel.tolist())]
            ),
            "frequency_mhz": objects(list(map(_frequencies, self._distinct(spans)))),
            "basis": _bases(self._rows),
            **self._typed,
            "max_tune_up_dbm": np.where(pd.notna(maximum), maximum, target_dbm + self._typed["tolerance_db"]),
            **_results(self._rows),
            "row": channels.channel_row,
            "edits": np.zeros(self.count),
        }
        self._cells = {key: cells[key] for key in _COLUMNS if key in _ALWAYS_SHOWN or pd.notna(cells[key]).any()}
        self._letters = {key: xl_col_to_name(index) for index, key in enumerate(self._cells)}
        self.references = {key: f"'{NAME}'!{letter}{DECLARATION}" for key, letter in self._letters.items()}
        self.body = edited.TableBody(NAME, _FIRST_ROW, self.count, len(self._cells) - 1)
        is_single = np.array([not isinstance(each, str) for each in cells["frequency_mhz"]])
        self.gives_frequency: Bools = is_single[self._of_row]  # for each result row

    def _distinct(self, values: list[Any]) -> list[list[Any]]:
        """Return for each declaration the distinct values of its result rows."""
        found: list[list[Any]] = [[] for _ in range(self.count)]
        for declaration, value in dict.fromkeys(zip(self._of_row.tolist(), values, strict=True)):
            found[declaration].append(value)
        return found

    def _column(self, key: str) -> Col:
        column, cells = _COLUMNS[key], self._cells[key].tolist()
        if key not in (*_LABELS, "basis"):
            column = number_column(column, key, list(set(cells)))
        return label_column(column, cells, 24) if key in (*_LABELS, "basis", *_INPUTS) else column

    def _traits(self) -> Iterator[_Traits]:
        totals = {column.key: dbm for column, dbm in self._rows.powers.conducted_dbm.items()}
        chains = np.where(self._rows.powers.per_chain_db > 0, self._rows.channels.chains, 1).astype(int).tolist()
        for row, values in enumerate(zip(*(cells.tolist() for cells in self._typed.values()), strict=True)):
            given = [(key, value) for key, value in zip(self._typed, values, strict=True) if value == value]
            lists = tuple((key, value, float(totals[key][row])) for key, value in given if type(value) is str)
            numbers, mhz = (
                frozenset(key for key, value in given if type(value) is not str),
                self._cells["frequency_mhz"][row],
            )
            yield _Traits(numbers, lists, mhz if type(mhz) is str else "", chains[row])

    def _write_rows(self, writer: SheetWriter, watched: list[Watched]) -> None:
        """Write the table's body. It may be long, so this calls the worksheet directly."""
        style, keys = writer.book.style, list(self._cells)
        own_cells = {key: letter + ROW for key, letter in self._letters.items()}
        formulas_of = cache(lambda traits: list(map(_formulas(traits, own_cells).get, keys[:-1])))
        formats = []
        for key, column in zip(keys, writer.columns, strict=True):
            own, text = style(column.style, None, column.number_format), style("text", "number")
            # In an input's column only a number looks like an input.
            formats.append(CellFormats(own, *((style("decimals"), text, text) if key in _INPUTS else (own, own, own))))
        columns = list(map(cell_values, self._cells.values()))
        fit_rows(writer, writer.first_row, columns)
        edits = edited.edit_formulas(watched, columns, _FIRST_ROW)
        rows = zip(self._traits(), zip(*columns, strict=True), edits, strict=True)
        for row, (traits, values, edit) in enumerate(rows, _FIRST_ROW):
            formulas = [formula and formula.replace(ROW, str(row)) for formula in formulas_of(traits)]
            writer.sheet.write_cells(row - 1, values, [*formulas, edit], formats)
        writer.next_row = writer.first_row + self.count

    def _highlight(self, writer: SheetWriter) -> None:
        keys = list(self._cells)
        writer.highlight(keys.index("conducted_dbm"), f'{{}}="{OUT_OF_RANGE}"', theme.BAD)
        if "above_db" in keys:
            above = f"N(${self._letters['above_db']}{_FIRST_ROW})"
            for position in map(keys.index, ("measured_dbm", "above_db")):
                writer.highlight(position, f"{above}>1E-6", theme.BAD)
                writer.highlight(position, f"{above}<-{FAR_BELOW_DB}-1E-6", theme.DOUBTFUL)

    def write(self, writer: SheetWriter) -> None:
        keys = list(self._cells)
        writer.introduce("Tune-up power", *_INTRODUCTION)
        columns = wrapped_to_fit({key: self._column(key) for key in keys}, (*_LABELS, "basis", *_INPUTS), 8)
        writer.start_table(list(columns.values()), heading_lines=3, frozen_columns=keys.index("radio") + 1)
        watched = [
            Watched(position, key in _INPUTS and key != "max_tune_up_dbm", key != "frequency_mhz")
            for position, key in enumerate(keys)
            if key in _INPUTS or key in _RESULTS
        ]
        self._write_rows(writer, watched)
        edited.highlight_edits(writer, watched)
        self._highlight(writer)
        writer.end_table()
        for key in filter(_INPUTS.__contains__, keys):
            validation = range_validation(_INPUTS[key], f"{self._letters[key]}{_FIRST_ROW}")
            position = keys.index(key)
            writer.sheet.data_validation(writer.first_row, position, writer.next_row - 1, position, validation)
