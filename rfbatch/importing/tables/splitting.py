"""A grid split into the tables that it holds, whether they stand side by side or one below another."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise, takewhile

from rfbatch.importing.document import Grid
from rfbatch.importing.tables import cells, roles, row_kinds, transposed
from rfbatch.importing.tables.cells import is_empty, is_figure
from rfbatch.importing.tables.printed import STRUCK, TextRow, TextTable
from rfbatch.importing.tables.roles import field_of
from rfbatch.importing.tables.row_kinds import distinct_texts, has_figure, input_roles
from rfbatch.importing.terms.wrapping import unwrapped

_ROWS_SEARCHED_FOR_SIDES = 60


def _used_columns(rows: list[TextRow]) -> list[int]:
    return [index for index, column in enumerate(zip(*rows, strict=True)) if any(column)]


def _is_as_wide(table: TextTable | None, row: TextRow) -> bool:
    return bool(table and table.headings and len(table.headings[0]) == len(row))


def _suits(cell: str, column: TextRow) -> bool:
    """Tell whether a cell is a figure under figures, or a text under texts."""
    kinds = {is_figure(each) for each in column if not is_empty(each)}
    return is_empty(cell) or not kinds or is_figure(cell) in kinds


def _continues(row: TextRow, before: TextTable) -> bool:
    """Tell whether a row without headings has its figures in the same columns as the table before."""
    if before.is_transposed or not before.rows or not _is_as_wide(before, row):
        return False
    return all(map(_suits, row, zip(*before.rows, strict=True)))


def _kept_headings(table: TextTable | None, row: TextRow) -> list[TextRow]:
    """Return the headings that still hold where only their row of channels is given anew."""
    if not table or not row_kinds.has_figures_as_headings(row):
        return []
    kept = list(takewhile(lambda old: not (old[0] == row[0] and has_figure(old)), table.headings))
    return kept if len(kept) < len(table.headings) else []


def _is_heading_of_powers(row: TextRow) -> bool:
    found = input_roles(row)
    return len(found) > 1 and not found.isdisjoint(roles.POWERS) and not has_figure(row)


def _apart_from_settings(rows: list[TextRow]) -> list[list[TextRow]]:
    """Part a table of powers from the labelled settings that touch it above or below."""
    is_setting = list(map(transposed.is_labelled_setting, rows))
    if not any(is_setting):
        return [rows]
    heading = next((index for index, row in enumerate(rows) if _is_heading_of_powers(row)), None)
    if heading is None:
        return [rows]
    start = heading if any(is_setting[:heading]) else 0
    end = next((index for index in range(heading, len(rows)) if is_setting[index]), len(rows))
    return [part for part in (rows[:start], rows[start:end], rows[end:]) if part]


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
        is_lone_row_of_data = self.open_table and len(rows) == 1 and len(used) > 3
        narrowed = [tuple(row[index] for index in used) for row in rows]
        turned = None if is_lone_row_of_data else transposed.transposed_tables(narrowed, self.titles)
        if turned is None:
            self._add_upright(rows)
        else:
            self.tables += turned
            self.titles = []

    def _add_upright(self, rows: list[TextRow]) -> None:
        above: TextRow = ()  # the row before, if it holds headings
        for index, row in enumerate(rows):
            table = self.open_table
            starts_afresh = index == 0 and not has_figure(row) and input_roles(row)
            follows_data = bool(table and table.rows and not starts_afresh)
            if row_kinds.is_heading(row, above, follows_data) and not (table and row_kinds.is_data_of(row, table)):
                self._add_heading(row, is_first=not above)
                above = row
            else:
                self._add_data(row)
                above = ()

    def _add_heading(self, row: TextRow, is_first: bool) -> None:
        if is_first:
            self.tables.append(TextTable(self.titles, _kept_headings(self.open_table, row)))
            self.titles, self.section = [], ""
        self.tables[-1].headings.append(row)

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
    for index in range(1, len(row)):
        if found[index] not in roles.KEYS:
            continue
        left, right = set(found[start:index]), set(found[index:])
        follows_gap = index - 1 not in used
        is_repeated = row[index] in row[: index - 1]
        both_have_figures = not left.isdisjoint(roles.FIGURES) and not right.isdisjoint(roles.FIGURES)
        if follows_gap:
            is_start = is_repeated or both_have_figures
        else:
            is_start = is_repeated and both_have_figures and found[index] in left
        if is_start:
            yield (start := index)


def _sides(rows: list[TextRow]) -> list[list[TextRow]]:
    """Return the rows of each of the tables that stand side by side."""
    top, width = rows[:_ROWS_SEARCHED_FOR_SIDES], len(rows[0])
    used = _used_columns(top)
    has_gap = len(used) < width
    for heading in top:
        may_be_heading = has_gap or not any(map(is_figure, heading))
        if may_be_heading and (starts := list(_later_starts(heading, used))):
            return [[row[start:end] for row in rows] for start, end in pairwise([0, *starts, width])]
    return [rows]


def _without_margin(rows: list[TextRow], before: TextTable | None) -> list[TextRow]:
    """Drop the empty columns at the left, unless they may be those of the table before."""
    start = 0 if _is_as_wide(before, rows[0]) else min(_used_columns(rows), default=0)
    return [row[start:] for row in rows]


def tables_in(grid: Grid, before: TextTable | None) -> list[TextTable]:
    """Return the tables of a grid. `before` is the table that the grid may continue."""
    rows = [
        tuple(STRUCK if cell and (r, c) in grid.struck else unwrapped(cells.tidy(cell)) for c, cell in enumerate(row))
        for r, row in enumerate(grid.rows)
    ]
    if not rows or not rows[0]:
        return []
    sides = _sides(rows)
    continued = before if len(sides) == 1 else None
    return [table for side in sides for table in _stacked_tables(_without_margin(side, before), continued)]
