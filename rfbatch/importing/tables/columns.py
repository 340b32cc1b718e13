"""The role of each column of a table, from its headings, its title and its cells."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from rfbatch import schema
from rfbatch.common import units
from rfbatch.importing.entries import Entries
from rfbatch.importing.tables import cells, names, roles
from rfbatch.importing.tables.blocks import STRUCK, Block, Row
from rfbatch.importing.tables.roles import Field, Other, field_of
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, MODE, RADIO
from rfbatch.terms import vocabulary as said
from rfbatch.terms.text import folded

_FILLED = (*roles.KEYS, *roles.SETTINGS, schema.TARGET, schema.MAX_TUNE_UP, Other.TUNE_UP)
_WIFI_MHZ = re.compile(r"(?:24\d\d|[56]\d{3}|7[01]\d\d)(?:\.\d+)?")


@dataclass(frozen=True)
class Table:
    number: int
    file: str
    where: str
    block: Block
    titles: list[str]  # the nearest last
    sheet: str
    around: Entries  # what the text before it states
    marks: DecimalMarks


def _spread(headings: list[Row]) -> list[Row]:
    """A heading over several columns, where the merge was lost and left them empty."""
    spread = [list(row) for row in headings]
    for index, row in enumerate(spread[:-1]):
        for column in range(1, len(row)):
            below = [other[column] for other in headings[index + 1 :] if other[column]]
            is_group = any(other[column - 1] for other in headings[index + 1 :])
            is_own = (
                bool(below)
                and not cells.is_figure(below[0])
                and field_of(below[0]).role in (*roles.KEYS, *roles.SETTINGS[:-1], Other.DENSITY)
            )
            is_same_group = all(upper[column] == upper[column - 1] for upper in spread[:index])
            if not row[column] and below and is_group and is_same_group and not is_own:
                row[column] = row[column - 1]
    return [tuple(row) for row in spread]


def _without_row_labels(headings: list[Row], kinds: list[roles.Role | None]) -> list[Row]:
    """The label of a row of channels says nothing of the columns that it spans, if those have headings above."""
    top = headings[0]
    return [top] + [
        tuple(
            "" if kind in (CHANNEL, FREQUENCY) and field_of(cell).role is kind and _is_label(above) else cell
            for cell, above in zip(row, top, strict=True)
        )
        for row, kind in zip(headings[1:], kinds[1:], strict=True)
    ]


def _is_label(heading: str) -> bool:
    return field_of(heading).role in (MODE, Other.DETAIL, Other.IGNORED)


def _by_cells(field: Field, column: list[str], others: list[Field], is_cellular: bool) -> roles.Role | None:
    """The role that a column's cells show, where its heading is loose."""
    role, found = field.role, {other.role for other in others}
    is_named = not any(map(cells.is_figure, column))
    is_radio = is_named and all(names.technologies_in(cell) or names.mode_in(cell) for cell in column)
    cell_units = {cells.unit_in(cell) for cell in column}
    if role in (FREQUENCY, CHANNEL, None) and is_radio and "mhz" not in cell_units:
        return Other.LABEL
    if role in (CHANNEL, Other.LABEL) and FREQUENCY not in found and not is_named:
        is_megahertz = cell_units == {"mhz"} or (all(map(_WIFI_MHZ.fullmatch, column)) and not is_cellular)
        return FREQUENCY if is_megahertz else role
    # The corner of a table with channels across names the heading rows, not its own column.
    is_corner = role in (FREQUENCY, CHANNEL) and any(role in dict(other.across) for other in others)
    if is_named and (is_corner or (role is None and not field.text and field is others[0])):
        return MODE
    if role is Other.LABEL and "type" in field.words and not is_radio and found.isdisjoint(roles.POWERS):
        return Other.IGNORED if ANTENNA in found else ANTENNA
    if role is None and (field.across or field.port) and cell_units <= units.POWER.keys():
        return schema.MEASURED
    return role


def _is_supply(field: Field, column: list[str], others: list[Field]) -> bool:
    """Whether a power in a product's description is in watts and not said to be a radio's."""
    is_watts = field.unit == "w" or any(cells.unit_in(cell) in ("w", "kw") for cell in column)
    is_calculation = any(other.role in (schema.DISTANCE, Other.DENSITY) for other in others)
    is_radio = field.words & (said.RF_POWER | {"carrier"}) or "rf" in folded(field.text).split()
    is_output = "output" in field.words and "rated" not in field.words
    return field.role in roles.CONDUCTED and is_watts and not (is_calculation or is_radio or is_output)


def fields_of(table: Table) -> list[Field]:
    block = table.block
    if not block.headings:
        return []
    headings = block.headings if block.is_list else _spread(block.headings)
    kinds: list[roles.Role | None] = []
    for row in headings:
        first = next((index for index, cell in enumerate(row) if cells.is_figure(cell)), 0)
        kinds.append(field_of(row[first - 1]).role if first and not block.is_list else None)
    headings = _without_row_labels(headings, kinds)
    title = roles.title_field([table.sheet, *table.titles])
    headed = [roles.field_under(pieces, kinds, title) for pieces in zip(*headings, strict=True)]
    labels = {cell for row in block.rows for cell in row[:3]}
    is_cellular = any(names.CELLULAR.intersection(names.technologies_in(text)) for text in (*table.titles, *labels))
    is_tuned_in_dbm = {field.unit for field in headed if "tuneup" in field.words} == {"dbm"}
    fields = []
    for index, field in enumerate(headed):
        column = [row[index] for row in block.rows if not cells.is_empty(row[index]) and row[index] != STRUCK]
        if block.is_list and field.role in (schema.PRODUCT, *roles.CHOICES[:4]):
            field = replace(field, role=Other.IGNORED)  # facts of the whole product
        elif block.is_list and _is_supply(field, column, headed):
            field = replace(field, role=Other.IGNORED)
        elif field.role is Other.RESULT and title and "result" in field.words and field.unit == "dbm":
            field = replace(title, text=field.text, unit="dbm", across=field.across, port=field.port)
        elif column and not block.is_list:
            field = replace(field, role=_by_cells(field, column, headed, is_cellular))
        if field.role is schema.MEASURED and field.across and not field.unit and is_tuned_in_dbm:
            field = replace(field, unit="dbm")
        fields.append(field)
    return fields


def filled_down(block: Block, fields: list[Field]) -> list[Row]:
    """An empty cell repeats the one above, unless a label to its left starts something new."""
    frame = pd.DataFrame([*block.earlier, *block.rows], dtype=object)
    sections = pd.Series([*block.sections[:1] * len(block.earlier), *block.sections])
    is_new = sections.ne(sections.shift())
    for index, field in enumerate(fields):
        if field.role not in _FILLED:
            continue
        column = frame[index]
        if (column == "").any() and column.iloc[0] and not (field.across or field.port):
            filled = column.where(column != "").groupby(is_new.cumsum()).transform("ffill")
            frame[index] = filled.where(filled.notna(), "")
        if field.role in (schema.PRODUCT, RADIO, Other.LABEL, MODE, ANTENNA) or (
            field.role is CHANNEL and any(other.role is FREQUENCY for other in fields[index:])
        ):
            changed = (column != "") & (frame[index] != frame[index].shift())
            if field.role is CHANNEL:
                at = next(i for i, other in enumerate(fields) if other.role is FREQUENCY and i > index)
                frame.loc[changed & (frame[at] == ""), at] = "-"
            else:
                is_new |= changed
    return list(frame.itertuples(index=False, name=None))[len(block.earlier) :]
