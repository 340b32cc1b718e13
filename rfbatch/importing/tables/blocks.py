"""A grid cut into the tables that it holds, each turned so that its headings stand on top."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, takewhile
from typing import TypeAlias

from rfbatch import schema
from rfbatch.importing.document import Grid
from rfbatch.importing.tables import roles
from rfbatch.importing.tables.cells import is_empty, is_figure, is_spread, tidy, unit_in
from rfbatch.importing.tables.names import mode_in, technologies_in
from rfbatch.importing.tables.roles import Other, field_of
from rfbatch.reading.tables.headings import unit_named

Row: TypeAlias = tuple[str, ...]
_LEVEL = re.compile(r"(?i)\d ?db[mid]\b")
_ACROSS = ("mhz", "ghz", "dbi", "dbd")
STRUCK = "\0struck"


@dataclass
class Block:
    titles: list[str]
    headings: list[Row]
    rows: list[Row] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)  # of each row, the title row above it within the table
    is_list: bool = False  # its headings stood down the side
    earlier: list[Row] = field(default_factory=list)  # the rows of the table that it continues


def _texts(row: Row) -> list[str]:
    return list(dict.fromkeys(filter(None, row)))


def _is_title(row: Row) -> bool:
    texts = _texts(row)
    is_spread = sum(map(bool, row)) > 1
    return (
        len(texts) == 1
        and texts[0] != STRUCK
        and (not is_figure(texts[0]) or (row[0] != "" and (is_spread or bool(unit_in(texts[0])))))
    )


def _has_figure(row: Row) -> bool:
    return any(is_figure(cell) or cell == STRUCK or _LEVEL.search(cell) for cell in row)


def _input_roles(row: Row) -> set[roles.Role | None]:
    found = {field_of(cell).role for cell in row if cell and not is_figure(cell) and not unit_in(cell)}
    return found & {*roles.KEYS, *roles.FIGURES, *roles.CHOICES}


def _is_across(row: Row, above: Row | None) -> bool:
    """Whether a row's figures are headings: channels, frequencies or gains."""
    cells = list(row)
    while cells and not cells[-1]:
        cells.pop()
    start = next((index for index, cell in enumerate(cells) if is_figure(cell)), len(cells))
    labels, figures = cells[:start], [cell for cell in cells[start:] if is_figure(cell)]
    rest = [cell for cell in cells[start:] if cell and not is_figure(cell)]
    beside = (*roles.FIGURES, Other.LIMIT, Other.IGNORED)
    if len(set(figures)) < 2 or not all(field_of(cell).role in beside for cell in rest):
        return False
    if any(labels) and all(
        not cell or field_of(cell).role in roles.KEYS or (above and cell in above) for cell in labels
    ):
        return any(field_of(cell).role in roles.KEYS for cell in labels)
    is_grouped = above is not None and start + 1 < len(above) and above[start + 1] in ("", above[start])
    is_alike = len({unit_in(cell) for cell in figures}) == 1 and all(unit_in(cell) in _ACROSS for cell in figures)
    return not any(labels) and start > 0 and (is_grouped or is_alike)


def _is_heading(row: Row, above: Row | None, in_data: bool) -> bool:
    """`above` is the heading row just before, if any."""
    if len(_input_roles(row)) >= 2 and not any(map(is_figure, row)):
        return True
    if _is_across(row, above):
        return not in_data or any(row[:1])
    if _has_figure(row) and any(map(is_figure, row)):
        return False
    if above is not None and row[0] and row[0] != above[0] and field_of(row[0]).role is None:
        return bool(unit_named(row[0]) or row[0].startswith("(") or any(unit_named(cell) for cell in row if cell))
    return not in_data or bool(_input_roles(row[:1]) and len(_texts(row)) > 2 and not any(map(is_empty, row)))


def _is_data(row: Row, last: Block | None) -> bool:
    """Whether a row with figures belongs to the table above, though a label such as Radio 3 reads like a heading."""
    if not last or not last.headings or not any(map(is_figure, row)):
        return False
    labels = [cell for cell in takewhile(lambda cell: not is_figure(cell), row) if cell]
    if not labels or any(labels[0] in heading for heading in last.headings):
        return False
    over = {field_of(heading[i]).role for heading in last.headings for i, cell in enumerate(row) if is_figure(cell)}
    over &= {schema.FREQUENCY, *roles.FIGURES}
    if any(field_of(cell).role in (schema.CHANNEL, schema.FREQUENCY) for cell in labels):
        return schema.FREQUENCY in over and len(over) > 1
    return len(over) > 1 or any(map(str.isdigit, field_of(labels[0]).words))


def _side_role(row: Row, column: int) -> roles.Role | None:
    """What a row holds, if its cell in this column is a heading."""
    label, rest = row[column], row[column + 1 :]
    if is_figure(label) or unit_in(label) or not _has_figure(rest):
        return None
    role = field_of(label).role
    is_uncertainty = role not in (schema.TOLERANCE, Other.TUNE_UP) and any(map(is_spread, rest[:1]))
    is_method = role in (*schema.RADIATED_POWERS, *roles.MEASUREMENTS) and not (field_of(label).unit or _units_of(rest))
    return None if is_uncertainty or is_method else role


def _label_column(rows: list[Row]) -> int | None:
    """The column of headings, if they stand down the side."""
    is_headed = any(
        len(_input_roles(row) - {schema.ANTENNA}) >= 2 and not _has_figure(row) and len(_texts(row)) > 2
        for row in rows[:2]
    )
    for column in range(min(3, len(rows[0]) - 1)):
        found = {_side_role(row, column) for row in rows}
        is_list = schema.FREQUENCY in found and all(len(_texts(row)) <= 3 for row in rows)
        if (column and found & {*roles.POWERS}) if is_headed else (is_list or found & {*roles.FIGURES}):
            return column
    return None


def _continued(before: Block | None, row: Row) -> Block | None:
    """The table before, if a row without headings has figures in the same columns."""
    if not before or before.is_list or not before.headings or not before.rows or len(before.headings[0]) != len(row):
        return None
    for cell, column in zip(row, zip(*before.rows, strict=True), strict=True):
        kinds = {is_figure(each) for each in column if not is_empty(each)}
        if not is_empty(cell) and kinds and is_figure(cell) not in kinds:
            return None
    return replace(before, rows=[], sections=[], earlier=before.rows)


def _kept_headings(last: Block | None, row: Row) -> list[Row]:
    """The headings that still hold where only their rows of channels are given anew."""
    if not last or not _is_across(row, None):
        return []
    return next((last.headings[:i] for i, old in enumerate(last.headings) if old[0] == row[0] and _has_figure(old)), [])


def _in_pairs(rows: list[Row]) -> list[Row]:
    """Label, value, label, value becomes two rows."""
    if len(rows[0]) == 4 and any(
        field_of(row[2]).role in roles.FIGURES and is_figure(row[3]) and is_figure(row[1]) for row in rows
    ):
        return [(*half, "", "") for row in rows for half in (row[:2], row[2:])]
    return rows


def _at_extremes(rows: list[Row]) -> list[Row]:
    """A data sheet's Min, Typ and Max become one column: a frequency's range, and the strictest of anything else."""
    columns = [index for index, cell in enumerate(rows[0]) if re.fullmatch(r"(?i)(?:min|typ|max)[a-z]*\.?", cell)]
    if len(columns) < 2 or not columns[0] or not any(_side_role(row, 0) for row in rows):
        return rows
    merged: list[Row] = []
    for row in rows[1:]:
        figures = [row[index] for index in columns if not is_empty(row[index])] or [""]
        role = field_of(row[0]).role
        cell = figures[0] if role in (schema.DISTANCE, schema.CABLE_LOSS) else figures[-1]
        if role is schema.FREQUENCY and figures[0] != figures[-1]:
            cell = f"{figures[0]}-{figures[-1]}"
        merged.append((row[0], cell, next((each for each in row[1:] if each and unit_named(each)), "")))
    return merged


def _turned(rows: list[Row], column: int, titles: list[str]) -> Iterator[Block]:
    top = [row for row in rows[:1] if field_of(row[column]).role not in roles.FIGURES] if column else []
    groups: list[tuple[str, list[Row]]] = []
    for row in rows[len(top) :]:
        name = " ".join(cell for cell in _texts(row[:column]) if not is_figure(cell))
        seen = groups[-1][1] if groups else []
        is_repeat = field_of(row[column]).role in (*roles.KEYS, *roles.FIGURES) and any(
            other[column] == row[column] and _units_of(other) == _units_of(row) for other in seen
        )
        if not groups or is_repeat or (name and name != groups[-1][0] and (technologies_in(name) or mode_in(name))):
            groups.append((name, []))
        groups[-1][1].append(row)
    for name, own in groups:
        labels, values = [], []
        own = [*top, *own]
        unit_columns = {
            index
            for index in range(column + 1, len(own[0]))
            if any(row[index] and unit_named(row[index]) for row in own)
            and not any(is_figure(row[index]) for row in own)
        }
        for row in own:
            unit = next((row[index] for index in sorted(unit_columns) if unit_named(row[index])), "")
            cells = [
                cell if cell != row[column] else ""
                for index, cell in enumerate(row)
                if index > column and index not in unit_columns
            ]
            if (
                row is own[0]
                and field_of(row[column]).role is None
                and any(technologies_in(cell) or mode_in(cell) for cell in cells)
                and len(_texts(tuple(cells))) > 1
            ):
                labels.append(("Type", ""))
            elif (
                row is own[0]
                and field_of(row[column]).role is None
                and any(roles.names_channel(cell) for cell in cells)
            ):
                labels.append(("Channel", ""))
            else:
                labels.append((row[column], unit))
            values.append(cells)
        lines = [line for line in dict.fromkeys(zip(*values, strict=True)) if _has_figure(line)]
        headings = [tuple(each) for each in zip(*labels, strict=True)]
        yield Block([*titles, *filter(None, [name])], headings, lines, [""] * len(lines), is_list=True)


def _units_of(row: Row) -> set[str | None]:
    return {unit_named(cell) or unit_in(cell) for cell in row if cell} - {None}


def _extends(last: Block, block: Block) -> bool:
    """Whether a list goes on after a gap or a subheading."""
    if not (last.is_list and len(last.rows) == len(block.rows) == 1):
        return False
    is_named = any(technologies_in(title) or mode_in(title) for title in block.titles)
    return not is_named and not _input_roles(last.headings[0]) & _input_roles(block.headings[0])


def _runs(rows: list[Row]) -> Iterator[tuple[bool, list[Row]]]:
    """Runs of titles and empty rows, and of other rows. Labels and values that touch a table are a run of their own."""
    for is_body, run in groupby(rows, lambda row: any(row) and not _is_title(row)):
        body = list(run)
        is_pair = [_side_role(row, 0) in roles.SETTINGS and len(_texts(row)) <= 3 for row in body] if is_body else []
        heads = (i for i, row in enumerate(body) if _input_roles(row) & {*roles.POWERS} and len(_input_roles(row)) > 1)
        start = next((i for i in heads if not _has_figure(body[i])), None) if any(is_pair) else None
        if start is None:
            yield is_body, body
            continue
        end = next((index for index in range(start, len(body)) if is_pair[index]), len(body))
        start = start if any(is_pair[:start]) else 0
        yield from ((True, part) for part in (body[:start], body[start:end], body[end:]) if part)


def _stacked(rows: list[Row], before: Block | None) -> list[Block]:
    blocks: list[Block] = []
    titles: list[str] = []
    section = ""
    for is_body, body in _runs(rows):
        if not is_body:
            titles += [_texts(row)[0] for row in body if any(row)]
            continue
        last = blocks[-1] if blocks else None
        kept = [index for index in range(len(body[0])) if any(row[index] for row in body)]
        narrow = _at_extremes(_in_pairs([tuple(row[index] for index in kept) for row in body]))
        is_open = last is not None and not last.is_list and len(body) == 1 and len(kept) > 3
        if not is_open and (column := _label_column(narrow)) is not None:
            for block in _turned(narrow, column, titles):
                if blocks and _extends(blocks[-1], block):
                    last = blocks[-1]
                    last.headings = [a + b for a, b in zip(last.headings, block.headings, strict=True)]
                    last.rows = [last.rows[0] + block.rows[0]]
                else:
                    blocks.append(block)
            titles = []
            continue
        above: Row | None = None
        for row in body:
            last = blocks[-1] if blocks and not blocks[-1].is_list else None
            is_fresh = row is body[0] and not _has_figure(row) and len(_input_roles(row)) > 0
            if _is_heading(row, above, bool(last and last.rows) and not is_fresh) and not _is_data(row, last):
                if above is None or last is None:
                    blocks.append(last := Block(titles, _kept_headings(last, row)))
                    titles, section = [], ""
                last.headings.append(above := row)
                continue
            if last is None:
                last = (not blocks and _continued(before, row)) or Block(titles, [])
                section = before.sections[-1] if before and last.earlier else ""
                blocks.append(last)
            section, titles, above = " ".join(titles) or section, [], None
            last.rows.append(row)
            last.sections.append(section)
    if titles and not blocks:
        blocks.append(Block(titles, []))
    return blocks


def _cuts(rows: list[Row]) -> list[int]:
    """The columns at which tables that stand side by side begin."""
    is_gap = [not any(column) for column in zip(*rows, strict=True)]
    for row in rows:
        if any(map(is_figure, row)) and not any(is_gap):
            continue
        found = [field_of(cell).role if cell and not is_figure(cell) else None for cell in row]
        cuts = [0]
        for index in (index for index, role in enumerate(found) if index and role in roles.KEYS):
            left, is_apart, is_again = {*found[cuts[-1] : index]}, is_gap[index - 1], row[index] in row[: index - 1]
            is_whole = left & {*roles.FIGURES} and {*found[index:]} & {*roles.FIGURES}
            if (is_apart and is_again) or (is_whole and (is_apart or (is_again and found[index] in left))):
                cuts.append(index)
        if len(cuts) > 1:
            return cuts
    return [0]


def blocks_of(grid: Grid, before: Block | None) -> list[Block]:
    """`before` is the table that this grid may continue."""
    rows = [
        tuple(STRUCK if cell and (r, c) in grid.struck else tidy(cell) for c, cell in enumerate(row))
        for r, row in enumerate(grid.rows)
    ]
    if not rows or not rows[0]:
        return []
    cuts = _cuts(rows[:60])
    sides = [[row[start:end] for row in rows] for start, end in zip(cuts, [*cuts[1:], len(rows[0])], strict=True)]
    blocks = []
    for side in sides:
        used = [index for index in range(len(side[0])) if any(row[index] for row in side)]
        is_as_wide = before and before.headings and len(before.headings[0]) == len(side[0])
        start = 0 if is_as_wide or not used else used[0]
        blocks += _stacked([row[start:] for row in side], before if len(sides) == 1 else None)
    return blocks
