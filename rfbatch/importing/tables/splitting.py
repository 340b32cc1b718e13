"""A grid split into its tables, which stand side by side or one below another, or have their headings down the side."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise, takewhile

from rfbatch import schema
from rfbatch.importing.document import Grid
from rfbatch.importing.tables import roles, row_kinds
from rfbatch.importing.tables.cells import is_empty, is_figure, is_spread, tidy, unit_in, unwrapped
from rfbatch.importing.tables.names import names_radio
from rfbatch.importing.tables.printed import STRUCK, TextRow, TextTable
from rfbatch.importing.tables.roles import field_of
from rfbatch.importing.tables.row_kinds import distinct_texts, has_figure, input_roles
from rfbatch.terms.headings import Other, Role
from rfbatch.terms.text import folded
from rfbatch.terms.words import unit_named

_ROWS_SEARCHED_FOR_SIDES = 60
_MOST_HEADING_COLUMNS = 3
_MOST_TEXTS_OF_ITEM = 3  # in a list of labels and values: the label, the value and the unit


def _used_columns(rows: list[TextRow]) -> list[int]:
    return [index for index, column in enumerate(zip(*rows, strict=True)) if any(column)]


def _units_of(row: TextRow) -> set[str | None]:
    return {unit_named(cell) or unit_in(cell) for cell in row if cell} - {None}


def _side_role(row: TextRow, column: int) -> Role | None:
    """Return what a row holds, if its cell in this column is a heading."""
    label, rest = row[column], row[column + 1 :]
    if is_figure(label) or unit_in(label) or not has_figure(rest):
        return None
    role, has_unit = field_of(label).role, field_of(label).unit or _units_of(rest)
    is_uncertainty = role not in (schema.TOLERANCE, Other.TUNE_UP) and is_spread(rest[0])
    names_a_test = role in (*schema.RADIATED_POWERS, *roles.MEASUREMENTS) and not has_unit
    return None if is_uncertainty or names_a_test else role


def _heading_column(rows: list[TextRow]) -> int | None:
    """Return the column of headings, if they stand down the side."""
    is_long = [len(distinct_texts(row)) > _MOST_TEXTS_OF_ITEM for row in rows]
    tops = (row for row in rows[:2] if len(distinct_texts(row)) > 2 and not has_figure(row))
    has_top_headings = any(len(input_roles(row) - {schema.ANTENNA}) > 1 for row in tops)
    for column in range(min(_MOST_HEADING_COLUMNS, len(rows[0]) - 1)):
        found = {_side_role(row, column) for row in rows}
        is_list = found.intersection(roles.FIGURES) or (schema.FREQUENCY in found and not any(is_long))
        if (column > 0 and found.intersection(roles.POWERS)) if has_top_headings else is_list:
            return column
    return None


def _turned(rows: list[TextRow], column: int, titles: list[str]) -> TextTable:
    """Turn rows into columns, each under its heading and its unit."""
    labels, *others = list(zip(*rows, strict=True))[column:]
    unit_columns = [each for each in others if any(map(unit_named, each)) and not any(map(is_figure, each))]
    units = [next(filter(unit_named, (each[index] for each in unit_columns)), "") for index in range(len(rows))]
    turned = [  # a heading that is merged over the values is no value
        tuple("" if cell == label else cell for cell, label in zip(each, labels, strict=True))
        for each in others
        if each not in unit_columns
    ]
    # The first row may list radios or channels under a word such as Parameter.
    firsts = tuple(row[0] for row in turned if field_of(labels[0]).role is None)
    lists_radios = any(map(names_radio, firsts)) and len(distinct_texts(firsts)) > 1
    if lists_radios or any(roles.CHANNEL_LABEL.search(folded(cell)) for cell in firsts):
        labels, units[0] = ("Type" if lists_radios else "Channel", *labels[1:]), ""
    body = list(filter(has_figure, dict.fromkeys(turned)))
    return TextTable(titles, [labels, tuple(units)], body, [""] * len(body), is_transposed=True)


def _transposed_tables(rows: list[TextRow], titles: list[str]) -> list[TextTable]:
    """Return a table for each radio that the rows describe, if their headings stand down the side."""
    fours = (row for row in rows if len(row) == 4 and is_figure(row[1]) and is_figure(row[3]))
    if any(field_of(row[2]).role in roles.FIGURES for row in fours):  # each row reads label, value, label, value
        rows = [(*pair, "", "") for row in rows for pair in (row[:2], row[2:])]
    if (column := _heading_column(rows)) is None:
        return []
    if row_kinds.names_bounds(rows[0]):
        return [_turned(rows, column, titles)]
    shared = rows[:1] if column > 0 and field_of(rows[0][column]).role not in roles.FIGURES else []
    groups: list[tuple[str, list[TextRow]]] = []
    for row in rows[len(shared) :]:
        # A group starts where an input comes again in the same unit, or where the cells to its left name another radio.
        name = " ".join(cell for cell in distinct_texts(row[:column]) if not is_figure(cell))
        last_name, earlier = groups[-1] if groups else ("", [])
        is_input = field_of(row[column]).role in (*roles.KEYS, *roles.FIGURES)
        is_again = is_input and any(old[column] == row[column] and _units_of(old) == _units_of(row) for old in earlier)
        if not groups or is_again or (name != last_name and names_radio(name)):
            groups.append((name, []))
        groups[-1][1].append(row)
    return [_turned([*shared, *own], column, [*titles, *filter(None, [name])]) for name, own in groups]


def _is_as_wide(table: TextTable | None, row: TextRow) -> bool:
    return bool(table and table.headings and len(table.headings[0]) == len(row))


def _continues(row: TextRow, before: TextTable) -> bool:
    """Tell whether a row without headings has its figures in the same columns as the table before."""
    if before.is_transposed or not before.rows or not _is_as_wide(before, row):
        return False
    kinds = ({is_figure(cell) for cell in column if not is_empty(cell)} for column in zip(*before.rows, strict=True))
    return all(is_empty(cell) or not own or is_figure(cell) in own for cell, own in zip(row, kinds, strict=True))


def _kept_headings(table: TextTable | None, row: TextRow) -> list[TextRow]:
    """Return the headings that still hold where only their row of channels is given anew."""
    headings = table.headings if table and row_kinds.has_figures_as_headings(row) else []
    kept = list(takewhile(lambda old: not (old[0] == row[0] and has_figure(old)), headings))
    return kept if len(kept) < len(headings) else []


def _apart_from_settings(rows: list[TextRow]) -> list[list[TextRow]]:
    """Part a table of powers from the settings that touch it above or below, such as "Antenna gain | 2 | dBi"."""
    items = (index for index, row in enumerate(rows) if len(distinct_texts(row)) <= _MOST_TEXTS_OF_ITEM)
    settings = [index for index in items if _side_role(rows[index], 0) in roles.SETTINGS]
    for index, row in enumerate(rows if settings else ()):
        if not has_figure(row) and len(found := input_roles(row)) > 1 and found.intersection(roles.POWERS):
            start, end = index if settings[0] < index else 0, next((at for at in settings if at > index), len(rows))
            return [part for part in (rows[:start], rows[start:end], rows[end:]) if part]
    return [rows]


@dataclass
class _Stack:
    """The tables that stand one below another, as far as the rows have been read."""

    before: TextTable | None  # the table that the first rows may continue
    tables: list[TextTable] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # those that no table or section has taken yet
    section: str = ""

    @property
    def open_table(self) -> TextTable | None:
        """Return the table that a further row would belong to."""
        return self.tables[-1] if self.tables and not self.tables[-1].is_transposed else None

    def add_run(self, rows: list[TextRow]) -> None:
        """Add rows that have no title or empty row between them."""
        used = _used_columns(rows)
        is_lone_row_of_data = self.open_table and len(rows) == 1 and len(used) > _MOST_TEXTS_OF_ITEM
        narrowed = [tuple(row[index] for index in used) for row in rows]
        if not is_lone_row_of_data and (turned := _transposed_tables(narrowed, self.titles)):
            self.tables, self.titles = self.tables + turned, []
            return
        above: TextRow = ()  # the row before, if it holds headings
        for index, row in enumerate(rows):
            table = self.open_table
            starts_afresh = index == 0 and not has_figure(row) and input_roles(row)
            follows_data = bool(table and table.rows and not starts_afresh)
            is_heading = row_kinds.is_heading(row, above, follows_data) and not row_kinds.is_data_of(row, table)
            if not is_heading:
                self._add_data(row)
            elif above:
                self.tables[-1].headings.append(row)
            else:
                self.tables.append(TextTable(self.titles, [*_kept_headings(table, row), row]))
                self.titles, self.section = [], ""
            above = row if is_heading else ()

    def _add_data(self, row: TextRow) -> None:
        if not self.tables and self.before and _continues(row, self.before):
            self.tables.append(replace(self.before, rows=[], sections=[], earlier_rows=self.before.rows, footnotes=[]))
            self.section = self.before.sections[-1]
        elif not self.open_table:
            self.tables.append(TextTable(self.titles, []))
            self.section = ""
        self.titles, self.section = [], " ".join(self.titles) or self.section
        self.tables[-1].rows.append(row)
        self.tables[-1].sections.append(self.section)


def _stacked_tables(rows: list[TextRow], before: TextTable | None) -> list[TextTable]:
    stack = _Stack(before)
    lone_frequencies = {row for above, row in pairwise(rows) if row_kinds.is_lone_frequency(row, above)}
    for is_content, run in groupby(rows, lambda row: row in lone_frequencies or row_kinds.is_content(row)):
        if is_content:
            for part in _apart_from_settings(list(run)):
                stack.add_run(part)
        else:
            stack.titles += [text for row in run for text in distinct_texts(row)]
    if not stack.tables:
        return [TextTable(stack.titles, [])] if stack.titles else []
    stack.tables[-1].footnotes += stack.titles
    return stack.tables


def _later_starts(row: TextRow, used: list[int]) -> Iterator[int]:
    """Yield the columns at which a row of headings begins another table, by a gap or a repeated heading."""
    found = [field_of(cell).role if cell and not is_figure(cell) else None for cell in row]
    start = 0
    for index in (index for index in range(1, len(row)) if found[index] in roles.KEYS):
        left, right = set(found[start:index]), set(found[index:])
        signs = row[index] in row[: index - 1], left.intersection(roles.FIGURES) and right.intersection(roles.FIGURES)
        if (index - 1 not in used and any(signs)) or (all(signs) and found[index] in left):
            yield (start := index)


def tables_in(grid: Grid, before: TextTable | None) -> Iterator[TextTable]:
    """Yield the tables of a grid. `before` is the table that the grid may continue."""
    rows = [
        tuple(STRUCK if cell and (r, c) in grid.struck else unwrapped(tidy(cell)) for c, cell in enumerate(row))
        for r, row in enumerate(grid.rows)
    ]
    if not rows or not rows[0]:
        return
    top, width = rows[:_ROWS_SEARCHED_FOR_SIDES], len(rows[0])
    used = _used_columns(top)
    headings = (row for row in top if len(used) < width or not any(map(is_figure, row)))
    starts = next(filter(None, (list(_later_starts(row, used)) for row in headings)), [])
    for start, end in pairwise([0, *starts, width]):
        side = [row[start:end] for row in rows]
        # Empty columns at the left are dropped, unless they may be those of the table before.
        margin = 0 if _is_as_wide(before, side[0]) else min(_used_columns(side), default=0)
        yield from _stacked_tables([row[margin:] for row in side], None if starts else before)
