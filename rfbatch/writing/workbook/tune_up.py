"""The Tune-up sheet gives each channel's power once, as it was declared. Standalone takes its powers from here."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rfbatch import schema
from rfbatch.assessment.powers import added_tolerance_db
from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Floats, Objects, objects
from rfbatch.common.decibels import FIELD_TO_EIRP_DB
from rfbatch.common.verdicts import FAR_BELOW_DB
from rfbatch.common.wording import listed, shortened, span_text
from rfbatch.writing import theme
from rfbatch.writing.sheet_writer import Col, SheetWriter
from rfbatch.writing.workbook import edits
from rfbatch.writing.workbook.display import NONE, OUT_OF_RANGE
from rfbatch.writing.workbook.table import ROW, Table

NAME = "Tune-up"
_INTRODUCTION = (
    "The blue italic inputs are as declared. Edit one, and every antenna, use and rule set on Standalone follows.",
    "The calculated power or EIRP includes the tolerance of a target, or of a measurement with no declared maximum.",
    f"A measured power above its maximum is red, and is used instead. One more than {FAR_BELOW_DB} dB below is yellow.",
)
_LONGEST_LIST = 250  # a text in a formula may have 255 characters
# Stands for the number of a row of this sheet, in a formula on another.
DECLARATION = "¶"
_RESULTS = {
    "above_db": Col("Measured minus maximum (dB)", 12.5, "decimals"),
    "conducted_dbm": Col("Conducted tune-up power, all chains (dBm)", 15.5, "decimals"),
    "tune_up_eirp_dbm": Col("EIRP from the radiated value (dBm)", 12.5, "decimals"),
}
_COLUMNS = {
    "number": Col("No.", 5, "count"),
    **{key: Col(key.capitalize(), 44) for key in ("product", "radio", "mode", "channel")},
    schema.FREQUENCY.key: Col(schema.FREQUENCY.heading, 24, "number"),
    "basis": Col("Power is given", 20, "centred"),
    **{column.key: edits.input_look(column) for column in edits.POWERS},
    **_RESULTS,
    "row": Col("Input row", 6, "count"),
}


class _Traits(NamedTuple):
    """A row's formulas depend on these traits alone."""

    numbers: frozenset[str]  # the keys of its cells that hold a typed power, tolerance or distance
    lists: tuple[tuple[str, float], ...]  # the key and the total of each list of chains
    chains: int  # by how many a single value is multiplied


def _highest(terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else f"MAX({','.join(terms)})"


def _formulas(traits: _Traits, cells: dict[str, str]) -> dict[str, str]:
    """Return the formulas by column key. The conducted power also says whether the row's inputs can be used."""
    all_chains = f"+10*LOG10({traits.chains})" if traits.chains > 1 else ""
    single = (column.key for column in schema.CONDUCTED_POWERS if column.key in traits.numbers)
    totals = {key: cells[key] + all_chains for key in single} | {key: repr(total) for key, total in traits.lists}
    formulas = {}
    tolerance = f"+{cells['tolerance_db']}" if "tolerance_db" in traits.numbers else ""
    declared = [
        totals[key] + more for key, more in (("target_dbm", tolerance), ("max_tune_up_dbm", "")) if key in totals
    ]
    margin = "" if declared else tolerance
    measured = [totals["measured_dbm"] + margin] if "measured_dbm" in totals else []
    if declared and measured:
        formulas["above_db"] = f"{measured[0]}-({_highest(declared)})"
    radiated = [cells["radiated_dbm"]] if "radiated_dbm" in traits.numbers else []
    if "field_dbuv_m" in traits.numbers:
        radiated.append(f"{cells['field_dbuv_m']}+20*LOG10({cells['measured_at_m']})-{FIELD_TO_EIRP_DB}")
    if radiated:
        formulas["tune_up_eirp_dbm"] = _highest(radiated) + margin
    power = _highest(declared + measured) if totals else f'"{NONE}"'
    return formulas | {"conducted_dbm": f'IF(IFERROR(OR({edits.GUARDS}),TRUE),"{OUT_OF_RANGE}",{power})'}


def _as_typed(rows: Rows, column: schema.Column) -> Objects:
    """Return a conducted power as it was given: a number, or the text of a list with a value for each chain."""
    level = rows.channels.conducted[column]
    cells = level.db.astype(object)
    for row in np.flatnonzero(level.listed).tolist():
        cells[row] = shortened("; ".join(f"{round(dbm, 2):g}" for dbm in level.by_chain[row]), _LONGEST_LIST)
    return cells


def _tolerance_db(rows: Rows) -> Floats:
    powers = rows.powers
    is_used = powers.is_given & (~np.isnan(powers.target_dbm) | np.isnan(powers.declared_dbm))
    return np.where(is_used, np.nan_to_num(rows.channels.tolerance_db), np.nan)


def _declared_powers(rows: Rows) -> dict[schema.Column, NDArray[Any]]:
    """Return the cells that give each row's power. An empty one is NaN."""
    channels = rows.channels
    return {
        schema.MEASURED: _as_typed(rows, schema.MEASURED),
        schema.TARGET: _as_typed(rows, schema.TARGET),
        schema.TOLERANCE: _tolerance_db(rows),
        schema.MAX_TUNE_UP: _as_typed(rows, schema.MAX_TUNE_UP),
        schema.EIRP: channels.radiated_dbm,
        schema.FIELD_STRENGTH: channels.field_dbuv_m,
        schema.MEASURED_AT: np.where(np.isnan(channels.field_dbuv_m), np.nan, channels.measured_at_m),
    }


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
    return shortened("; ".join(span_text(low, high) for low, high in spans), _LONGEST_LIST)


class TuneUpSheet(Table):
    """It has a row for each row of Channels and set of powers. Products or antennas may give one row several sets."""

    least_share = 0.85  # so that its rows take one line

    def __init__(self, rows: Rows, products: Objects) -> None:
        powers, channels = rows.powers, rows.channels
        keys = (channels.radio, powers.per_chain_db, *powers.conducted_dbm.values(), *_declared_powers(rows).values())
        first = edits.first_alike(channels.channel_row, *keys)
        _, first_rows, of_row = np.unique(channels.channel_row * len(rows) + first, True, True)
        self._declared = own = rows[first_rows]
        self._typed = _declared_powers(own)

        def distinct(values: list[Any]) -> list[list[Any]]:
            """Return for each row of this sheet the distinct values of its result rows."""
            found: list[list[Any]] = [[] for _ in first_rows]
            for declaration, value in dict.fromkeys(zip(of_row.tolist(), values, strict=True)):
                found[declaration].append(value)
            return found

        spans = list(zip(channels.low_mhz.tolist(), channels.high_mhz.tolist(), strict=True))
        cells = {
            "product": objects([listed(names, most=4) for names in distinct(products.tolist())]),
            "radio": own.channels.radio,
            "mode": own.channels.mode,
            "channel": objects(["; ".join(filter(None, each)) for each in distinct(channels.channel.tolist())]),
            "frequency_mhz": objects(list(map(_frequencies, distinct(spans)))),
            "basis": _bases(own),
            **{column.key: cells for column, cells in self._typed.items()},
            **_results(own),
            "row": own.channels.channel_row,
        }
        watched = [*(column.key for column in (schema.FREQUENCY, *edits.POWERS)), *_RESULTS]
        super().__init__(NAME, len(_INTRODUCTION) + 3, _COLUMNS, cells, spare=("row", "above_db"), watched=watched)
        self.row_numbers = of_row + self.first_row  # for each result row
        self.references = {key: f"'{NAME}'!{letter}{DECLARATION}" for key, letter in self.letters.items()}

    def _traits(self) -> Iterator[_Traits]:
        totals = self._declared.powers.conducted_dbm
        chains = (
            np.where(self._declared.powers.per_chain_db > 0, self._declared.channels.chains, 1).astype(int).tolist()
        )
        for row, values in enumerate(zip(*(cells.tolist() for cells in self._typed.values()), strict=True)):
            given = [(column, value) for column, value in zip(self._typed, values, strict=True) if value == value]
            lists = tuple((column.key, float(totals[column][row])) for column, value in given if type(value) is str)
            yield _Traits(frozenset(c.key for c, value in given if type(value) is not str), lists, chains[row])

    def formulas(self) -> Iterator[str]:
        own_cells = {key: letter + ROW for key, letter in self.letters.items()}
        formulas_of = cache(lambda traits: self.joined(_formulas(traits, own_cells)))
        for traits, guards in zip(
            self._traits(), edits.guards(self, (schema.FREQUENCY, *edits.POWERS), {}), strict=True
        ):
            yield formulas_of(traits).replace(edits.GUARDS, guards)

    def write_sheet(self, writer: SheetWriter) -> None:
        writer.introduce("Tune-up power", *_INTRODUCTION)
        self.write(writer, frozen="radio")
        edits.validate(writer, self, edits.POWERS)
        writer.highlight(self.index("conducted_dbm"), f'{{}}="{OUT_OF_RANGE}"', theme.BAD)
        if "above_db" in self.letters:
            above = f"N(${self.letters['above_db']}{self.first_row})"
            for position in map(self.index, ("measured_dbm", "above_db")):
                writer.highlight(position, f"{above}>1E-6", theme.BAD)
                writer.highlight(position, f"{above}<-{FAR_BELOW_DB}-1E-6", theme.DOUBTFUL)
