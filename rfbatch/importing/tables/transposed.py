"""Tables whose headings stand down the side, such as descriptions of a product."""

from dataclasses import dataclass

from rfbatch import schema
from rfbatch.importing.tables import roles
from rfbatch.importing.tables.cells import is_figure, is_spread, unit_in
from rfbatch.importing.tables.printed import TextRow, TextTable
from rfbatch.importing.tables.roles import field_of
from rfbatch.importing.tables.row_kinds import distinct_texts, has_figure, input_roles, names_bounds, names_radio
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.words import unit_named

_MOST_HEADING_COLUMNS = 3


@dataclass
class _Group:
    """The rows that describe one radio or mode."""

    name: str
    rows: list[TextRow]


def _units_of(row: TextRow) -> set[str | None]:
    return {unit_named(cell) or unit_in(cell) for cell in row if cell} - {None}


def _is_short(row: TextRow) -> bool:
    """Tell whether a row holds no more than a label, a value and a unit."""
    return len(distinct_texts(row)) <= 3


def _side_role(row: TextRow, column: int) -> Role | None:
    """Return what a row holds, if its cell in this column is a heading."""
    label, rest = row[column], row[column + 1 :]
    if is_figure(label) or unit_in(label) or not has_figure(rest):
        return None
    field = field_of(label)
    is_uncertainty = field.role not in (schema.TOLERANCE, Other.TUNE_UP) and is_spread(rest[0])
    has_unit = field.unit or _units_of(rest)
    names_a_test = field.role in (*schema.RADIATED_POWERS, *roles.MEASUREMENTS) and not has_unit
    return None if is_uncertainty or names_a_test else field.role


def is_labelled_setting(row: TextRow) -> bool:
    """Tell whether a row gives one setting, as "Antenna gain | 2 | dBi" does."""
    return _side_role(row, 0) in roles.SETTINGS and _is_short(row)


def _is_top_heading(row: TextRow) -> bool:
    return len(input_roles(row) - {schema.ANTENNA}) >= 2 and not has_figure(row) and len(distinct_texts(row)) > 2


def _heading_column(rows: list[TextRow]) -> int | None:
    """Return the column of headings, if they stand down the side."""
    has_top_headings = any(map(_is_top_heading, rows[:2]))
    for column in range(min(_MOST_HEADING_COLUMNS, len(rows[0]) - 1)):
        found = {_side_role(row, column) for row in rows}
        if has_top_headings:
            holds_headings = column > 0 and not found.isdisjoint(roles.POWERS)
        else:
            is_description = schema.FREQUENCY in found and all(map(_is_short, rows))
            holds_headings = is_description or not found.isdisjoint(roles.FIGURES)
        if holds_headings:
            return column
    return None


def _with_one_pair_per_row(rows: list[TextRow]) -> list[TextRow]:
    """Make two rows of each that reads label, value, label, value."""
    has_two_pairs = len(rows[0]) == 4 and any(
        is_figure(first) and field_of(label).role in roles.FIGURES and is_figure(second)
        for _, first, label, second in rows
    )
    return [(*pair, "", "") for row in rows for pair in (row[:2], row[2:])] if has_two_pairs else rows


def _repeats_heading(row: TextRow, column: int, earlier: list[TextRow]) -> bool:
    """Tell whether a row gives an input again, and in the same unit."""
    is_input = field_of(row[column]).role in (*roles.KEYS, *roles.FIGURES)
    return is_input and any(other[column] == row[column] and _units_of(other) == _units_of(row) for other in earlier)


def _groups(rows: list[TextRow], column: int) -> list[_Group]:
    """Start a group where a heading comes again, or where the cells to its left name another radio."""
    groups: list[_Group] = []
    for row in rows:
        name = " ".join(cell for cell in distinct_texts(row[:column]) if not is_figure(cell))
        is_other_radio = groups and name != groups[-1].name and names_radio(name)
        if not groups or is_other_radio or _repeats_heading(row, column, groups[-1].rows):
            groups.append(_Group(name, []))
        groups[-1].rows.append(row)
    return groups


def _holds_units(column: TextRow) -> bool:
    return any(map(unit_named, distinct_texts(column))) and not any(map(is_figure, column))


def _implied_heading(label: str, values: TextRow) -> str:
    """Return a heading for a first row that lists radios or channels under a word such as Parameter."""
    if field_of(label).role is not None:
        return ""
    if any(map(names_radio, values)) and len(distinct_texts(values)) > 1:
        return "Type"
    return "Channel" if any(map(roles.names_channel, values)) else ""


def _turned(rows: list[TextRow], column: int, titles: list[str]) -> TextTable:
    """Turn rows into columns, each under its heading and its unit."""
    to_the_right = list(zip(*rows, strict=True))[column + 1 :]
    unit_columns = [each for each in to_the_right if _holds_units(each)]
    value_columns = [each for each in to_the_right if not _holds_units(each)]
    labels = [row[column] for row in rows]
    units = [next((each[index] for each in unit_columns if unit_named(each[index])), "") for index in range(len(rows))]
    # A heading that is merged over the values is no value.
    turned = [
        tuple("" if cell == label else cell for cell, label in zip(each, labels, strict=True)) for each in value_columns
    ]
    if implied := _implied_heading(labels[0], tuple(row[0] for row in turned)):
        labels[0], units[0] = implied, ""
    body = list(filter(has_figure, dict.fromkeys(turned)))
    return TextTable(titles, [tuple(labels), tuple(units)], body, [""] * len(body), is_transposed=True)


def transposed_tables(rows: list[TextRow], titles: list[str]) -> list[TextTable] | None:
    """Return a table for each radio that the rows describe, or None unless their headings stand down the side."""
    rows = _with_one_pair_per_row(rows)
    column = _heading_column(rows)
    if column is None:
        return None
    if names_bounds(rows[0]):
        return [_turned(rows, column, titles)]
    is_first_shared = column > 0 and field_of(rows[0][column]).role not in roles.FIGURES
    shared, own = (rows[:1], rows[1:]) if is_first_shared else ([], rows)
    return [
        _turned([*shared, *group.rows], column, [*titles, *filter(None, [group.name])])
        for group in _groups(own, column)
    ]
