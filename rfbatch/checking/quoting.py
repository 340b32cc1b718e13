"""A message gives a cell as it was typed, and compares it with values in the unit of that cell."""

import re
from collections.abc import Callable
from string import Formatter
from typing import Any, NamedTuple

from rfbatch.checking.texts.scanner import shown_text
from rfbatch.common.units import Unit
from rfbatch.common.wording import plain, quoted, significant
from rfbatch.reading.formats.worksheet import Cell
from rfbatch.reading.joining.channels import Channels
from rfbatch.reading.joining.inputs import Inputs, Reporter
from rfbatch.reading.tables.table import Entry
from rfbatch.schema import Column
from rfbatch.terms.numbers import is_number
from rfbatch.terms.words import unit_named

NOISE = 1e-6  # values that differ by less than this are equal


class Filler(Formatter):
    """A filler fills in a message whose formats may name one of its functions, as in {radio:quoted}."""

    def __init__(self, **formats: Callable[[Any], str]) -> None:
        self._formats = formats

    def format_field(self, value: Any, format_spec: str) -> str:
        return self._formats[format_spec](value) if format_spec in self._formats else format(value, format_spec)


def converted(value: float, unit: Unit) -> float:
    """Return a value, which is in the template's unit, in another unit of its kind."""
    return (10 ** ((value - unit.offset) / unit.decibels) if unit.decibels else value - unit.offset) / unit.scale


def in_unit(value: float, unit: Unit) -> str:
    number = converted(value, unit)
    digits = f"{number:.2f}" if unit.label.startswith("dB") else plain(float(significant(number)))
    return f"{digits} {unit.label}"


class Typed(NamedTuple):
    text: str  # with its unit
    unit: Unit

    def __str__(self) -> str:
        return self.text


def typed_cell(inputs: Inputs, channels: Channels, i: int, column: Column) -> tuple[Entry, Cell] | None:
    """Return the entry that gives a row its value, and its cell, which is empty if it continues from above."""
    for table, row in inputs.rows_for(column, channels, i):
        if entry := table.entry(column, row):
            return entry, table.layout.block_of[row].rows[row].get(entry.sheet_column, "")
    return None


def typed(reporter: Reporter, column: Column, i: int) -> Typed:
    """Return the cell that gives a row its value in a column that has a unit."""
    assert column.unit
    if not (found := typed_cell(reporter.inputs, reporter.channels, i, column)):
        return Typed("empty", column.unit)
    entry, text = found[0], shown_text(found[1])
    own = unit_named(re.split(r"\d", text)[-1])
    unit = column.units.get(own or entry.heading.unit or "", column.unit)
    if not text:
        return Typed(in_unit(entry.value, unit), unit)
    return Typed(f"{text if is_number(text) else quoted(text)} {unit.label}" if not own else quoted(text), unit)
