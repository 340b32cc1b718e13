"""The rows of a table that give input, with empty cells filled from above and missing units worked out."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from rfbatch import schema
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.printed import STRUCK, HeadedCell, TextRow, TextTable, TitledTable
from rfbatch.importing.tables.roles import Field
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, MODE, RADIO
from rfbatch.terms import exhibit
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.text import folded
from rfbatch.terms.words import unit_named

_FILLED_FROM_ABOVE = (*roles.KEYS, *roles.SETTINGS, schema.TARGET, schema.MAX_TUNE_UP, Other.TUNE_UP)
_GROUP_LABELS = (schema.PRODUCT, RADIO, Other.LABEL, MODE, ANTENNA)
_SUMMARY = re.compile(
    r"(?:total|sum|max(?:imum)?|min(?:imum)?|worst(?:[ -]case)?|average|highest)\b(?: power| value)?[.:]?"
)
_TOTAL_LABELS = ("total", "sum", *map(folded, exhibit.TOTAL.spellings))
_UNDECIDED = re.compile(r"\?+|tb[acd]")
_FROM_ABOVE = "The document's cell is empty, so this value was taken from the row above it."


@dataclass(frozen=True)
class BodyRow:
    cells: list[HeadedCell]  # those that are not empty
    section: str  # the title row above it within the table
    lacks_power: bool  # it has a frequency, but its powers read as empty


def _filled_down(table: TextTable, fields: list[Field]) -> list[TextRow]:
    """Repeat the cell above in each empty cell, unless a label to its left starts something new."""
    earlier = len(table.earlier_rows)
    frame = pd.DataFrame([*table.earlier_rows, *table.rows], dtype=object)
    sections = pd.Series([*table.sections[:1] * earlier, *table.sections])
    starts_group = sections.ne(sections.shift())
    frequency_columns = [index for index, field in enumerate(fields) if field.role is FREQUENCY]
    for index, field in enumerate(fields):
        if field.role not in _FILLED_FROM_ABOVE:
            continue
        is_given = frame[index] != ""
        if is_given.iloc[0] and not is_given.all() and not (field.across or field.port):
            filled = frame[index].where(is_given).groupby(starts_group.cumsum()).transform("ffill")
            frame[index] = filled.where(filled.notna(), "")
        is_changed = is_given & (frame[index] != frame[index].shift())
        if field.role in _GROUP_LABELS:
            starts_group |= is_changed
        elif field.role is CHANNEL and (frequency := next((at for at in frequency_columns if at > index), None)):
            # Another channel is not on the frequency of the row above.
            frame.loc[is_changed & (frame[frequency] == ""), frequency] = "-"
    return list(frame.itertuples(index=False, name=None))[earlier:]


def _with_percent_signs(rows: list[TextRow], index: int, marks: DecimalMarks) -> list[TextRow]:
    """Mark a column of duty cycles as percentages if any is over 1, and so is no fraction."""
    numbers = [None if cells.unit_in(row[index]) else cells.number_in(row[index], marks) for row in rows]
    if not any(value > 1 for value, _ in filter(None, numbers)):
        return rows
    return [
        (*row[:index], f"{row[index]}%", *row[index + 1 :]) if number else row
        for row, number in zip(rows, numbers, strict=True)
    ]


def _under(row: TextRow, fields: list[Field], *wanted: Role) -> list[str]:
    return [cell for field, cell in zip(fields, row, strict=True) if field.role in wanted]


def _is_summary(row: TextRow, fields: list[Field]) -> bool:
    """Tell whether a row sums up others. A total under Antenna is that of the chains, and a power in its own right."""
    labels = _under(row, fields, *(role for role in roles.KEYS if role not in (ANTENNA, CHANNEL)))
    if any(folded(cell) in _TOTAL_LABELS for cell in _under(row, fields, RADIO)):
        return True
    has_frequency = any(map(cells.is_figure, _under(row, fields, FREQUENCY)))
    return any(_SUMMARY.fullmatch(folded(cell)) for cell in labels) and not has_frequency


def _lacks_power(row: TextRow, fields: list[Field]) -> bool:
    """Tell whether a row has a frequency or channel, but neither a power nor a mark such as N/A in its place."""
    powers = _under(row, fields, *roles.SOURCES)
    says_nothing = all(not cell or unit_named(cell) or _UNDECIDED.fullmatch(folded(cell)) for cell in powers)
    return bool(powers) and says_nothing and any(map(cells.is_figure, _under(row, fields, FREQUENCY, CHANNEL)))


def _with_own_powers(printed: TextRow, filled: TextRow, fields: list[Field]) -> TextRow:
    """Take back the powers from above, unless an empty label shows that the row's cells were merged with those."""
    row = list(zip(fields, printed, filled, strict=True))
    was_merged = any(own != above for field, own, above in row if field.role in roles.KEYS)
    return tuple(own if field.role in roles.SOURCES and not was_merged else above for field, own, above in row)


def _headed_cells(printed: TextRow, filled: TextRow, fields: list[Field]) -> list[HeadedCell]:
    """Return the cells that say something."""
    return [
        HeadedCell(field, text, "" if own or field.role in roles.KEYS else _FROM_ABOVE)
        for field, own, text in zip(fields, printed, filled, strict=True)
        if not (cells.is_empty(text) or text == STRUCK or (field.role in roles.FIGURES and unit_named(text)))
    ]


def body_of(table: TitledTable, fields: list[Field]) -> tuple[list[BodyRow], int]:
    """Return the rows that give input, and how many were skipped as struck through or as summaries."""
    rows = table.printed.rows
    for index, field in enumerate(fields):
        if field.role is schema.DUTY:
            rows = _with_percent_signs(rows, index, table.marks)
    filled_rows = rows if table.printed.is_transposed else _filled_down(replace(table.printed, rows=rows), fields)
    body, skipped = [], 0
    for printed, filled, section in zip(rows, filled_rows, table.printed.sections, strict=True):
        is_struck = set(_under(printed, fields, *roles.POWERS)) - {""} == {STRUCK}
        if is_struck or (len(rows) > 1 and _is_summary(printed, fields)):
            skipped += 1
        elif any(_under(printed, fields, *roles.FIGURES, *roles.KEYS)):
            lacks_power = _lacks_power(printed, fields)
            texts = _with_own_powers(printed, filled, fields) if lacks_power else filled
            body.append(BodyRow(_headed_cells(printed, texts, fields), section, lacks_power))
    return body, skipped
