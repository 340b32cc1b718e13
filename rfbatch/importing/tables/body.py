"""The rows of a table that give input, filled from above and split into their transmissions."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rfbatch import schema
from rfbatch.importing.tables import cells, roles
from rfbatch.importing.tables.names import antenna_key
from rfbatch.importing.tables.printed import STRUCK, HeadedCell, Row, TitledTable, cells_under
from rfbatch.importing.tables.roles import Field
from rfbatch.schema import ANTENNA, CHANNEL, FREQUENCY, GAIN, MODE, RADIO
from rfbatch.terms import exhibit
from rfbatch.terms.chains import says_mimo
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
_ALTERNATIVES = (
    "The document has a column for each antenna. They were read as alternatives, of which one transmits at a time. "
    "If they transmit simultaneously, type their number under Chains."
)


def _texts(row: Row, *wanted: Role) -> list[str]:
    return [cell.text for cell in cells_under(row, *wanted)]


def _with_percent_signs(column: Row) -> Row:
    """Mark a column of duty cycles as percentages if any is over 1, and so is no fraction."""
    bare = {cell: cell.number for cell in column if cell.role is schema.DUTY and not cells.unit_in(cell.text)}
    if not any(number and number > 1 for number in bare.values()):
        return column
    return [cell if bare.get(cell) is None else replace(cell, text=f"{cell.text}%") for cell in column]


def _filled_rows(table: TitledTable, fields: list[Field]) -> Iterator[tuple[Row, Row, str]]:
    """Yield each row as printed and as filled from above, with its section. A new label ends the filling after it."""
    printed = table.printed
    rows = [*printed.earlier_rows, *printed.rows]
    sections = [*printed.sections[:1] * len(printed.earlier_rows), *printed.sections]
    is_filled = [
        bool(text) and field.role in _FILLED_FROM_ABOVE and not (field.across or field.port or printed.is_transposed)
        for field, text in zip(fields, rows[0], strict=True)
    ]
    columns = ([HeadedCell(field, row[at], table.marks) for row in rows] for at, field in enumerate(fields))
    above = [""] * len(fields)
    for number, (section, *row) in enumerate(zip(sections, *map(_with_percent_signs, columns), strict=True)):
        filled, is_new_group, is_new_channel = [], section != sections[number - 1], False
        for cell, upper, may_fill in zip(row, above, is_filled, strict=True):
            is_changed = cell.text not in ("", upper)
            is_empty = may_fill and not (cell.text or is_new_group or (is_new_channel and cell.role is FREQUENCY))
            note = "" if cell.role in roles.KEYS else _FROM_ABOVE
            filled.append(replace(cell, text=upper, note=note) if is_empty else cell)
            is_new_group |= is_changed and cell.role in _GROUP_LABELS
            is_new_channel |= is_changed and cell.role is CHANNEL  # it is not on the frequency of the row above
        above = [cell.text for cell in filled]
        if number >= len(printed.earlier_rows):
            yield row, filled, section


def _is_summary(row: Row) -> bool:
    """Tell whether a row sums up others. A total under Antenna is that of the chains, and a power in its own right."""
    labels = _texts(row, *(role for role in roles.KEYS if role not in (ANTENNA, CHANNEL)))
    has_frequency = any(map(cells.is_figure, _texts(row, FREQUENCY)))
    is_total = any(folded(text) in _TOTAL_LABELS for text in _texts(row, RADIO))
    return is_total or (any(_SUMMARY.fullmatch(folded(text)) for text in labels) and not has_frequency)


def _lacks_power(row: Row) -> bool:
    """Tell whether a row has a frequency or channel, but neither a power nor a mark such as N/A in its place."""
    powers = _texts(row, *roles.SOURCES)
    says_nothing = all(not text or unit_named(text) or _UNDECIDED.fullmatch(folded(text)) for text in powers)
    return bool(powers) and says_nothing and any(map(cells.is_figure, _texts(row, FREQUENCY, CHANNEL)))


def _says_something(cell: HeadedCell) -> bool:
    is_only_unit = cell.role in roles.FIGURES and unit_named(cell.text)
    return not (cells.is_empty(cell.text) or cell.text == STRUCK or is_only_unit)


def body_of(table: TitledTable, fields: list[Field]) -> tuple[list[tuple[Row, str]], int]:
    """Return each transmission with its section, and how many rows were skipped as struck through or as summaries."""
    body, skipped = [], 0
    needs_power = not table.printed.is_transposed and any(field.role in roles.SOURCES for field in fields)
    for printed, filled, section in _filled_rows(table, fields):
        is_struck = set(_texts(printed, *roles.POWERS)) - {""} == {STRUCK}
        if is_struck or (len(table.printed.rows) > 1 and _is_summary(printed)):
            skipped += 1
        elif any(_texts(printed, *roles.FIGURES, *roles.KEYS)):
            # A row without a power takes those above only if an empty label shows that its cells were merged.
            lacks_power, was_merged = _lacks_power(printed), _texts(printed, *roles.KEYS) != _texts(filled, *roles.KEYS)
            unfounded = cells_under(filled, *roles.SOURCES) if lacks_power and not was_merged else []
            row = [cell for cell in filled if _says_something(cell) and not (cell.note and cell in unfounded)]
            for own in _transmissions(row, [*table.titles, section]):
                if lacks_power or not needs_power or cells_under(own, *roles.SOURCES):
                    body.append((own, section))
    return body, skipped


def ports_of(row: Row) -> list[str]:
    """Return the antennas or chains that the headings of these cells name."""
    return list(dict.fromkeys(cell.field.port for cell in row if cell.field.port))


def _by_port(row: Row, is_mimo: bool) -> Iterator[Row]:
    """Take antennas across the columns as chains where the table says so, and otherwise as alternatives."""
    ports, powered = ports_of(row), ports_of(cells_under(row, *roles.POWERS))
    totals = [cell for cell in row if cell.field.is_total]
    if not ports or (cells_under(totals, GAIN) and (cells_under(totals, *roles.POWERS) or not powered)):
        # The directional gain goes with the total power, and chains are not counted again.
        yield [cell for cell in row if not cell.field.port]
    elif len(powered) > 1 and (is_mimo or totals or all("chain" in folded(port) for port in ports)):
        yield row
    else:
        for port in powered or ports:
            own = (cell for cell in row if antenna_key(cell.field.port) in ("", antenna_key(port)))
            label = HeadedCell(Field(port, ANTENNA), port, row[0].marks, _ALTERNATIVES if len(ports) > 1 else "")
            yield [*(replace(cell, field=replace(cell.field, port="")) for cell in own), label]


def _transmissions(row: Row, titles: list[str]) -> Iterator[Row]:
    """Yield the cells of each channel, mode or antenna across the columns, and cells for what the headings name."""
    keys = list(dict.fromkeys(cell.field.across for cell in row if cell.field.across))
    is_mimo = bool(ports_of(row)) and any(map(says_mimo, [*titles, *_texts(row, *roles.NAMES)]))
    for key in [key for key in keys if not any(set(key) < set(other) for other in keys)] or [()]:
        own = [cell for cell in row if set(cell.field.across) <= set(key)]
        own += [
            HeadedCell(Field(text, role, "dbi" if role is GAIN else None), text, row[0].marks) for role, text in key
        ]
        yield from _by_port(own, is_mimo)
