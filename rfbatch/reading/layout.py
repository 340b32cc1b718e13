"""Where a table stands on its sheet: its headings, its rows, and what is neither."""

import re
from dataclasses import dataclass, field

from rfbatch.findings import Finding, Place
from rfbatch.reading import limits
from rfbatch.reading.headings import Heading, match_heading, unit_named
from rfbatch.reading.sheet import HEADING_SEARCH_ROWS, Row, Sheet, cell_text
from rfbatch.reading.text import is_placeholder
from rfbatch.schema import Column, TableSchema
from rfbatch.wording import counted, listed

_FOOTNOTE = re.compile(
    r"(?:notes?|remarks?|comments?)\b ?\d*[:：.]|[*#†]+ ?[^\W_]|\(?\d[.)] +[^\W\d].*\s", re.IGNORECASE
)


@dataclass
class Block:
    """The rows that stand under one set of headings, however often it is repeated."""

    heading_row: int
    headings: dict[int, Heading]
    positions: list[int] = field(default_factory=list)  # among the table's rows

    @property
    def columns(self) -> set[Column]:
        return {heading.column for heading in self.headings.values() if heading.column}


@dataclass
class Layout:
    sheet: Sheet
    schema: TableSchema
    blocks: list[Block] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def _headings(texts: dict[int, str], table: TableSchema) -> dict[int, Heading]:
    return {column: match_heading(text, table) for column, text in sorted(texts.items()) if text}


def _known(headings: dict[int, Heading], table: TableSchema) -> int:
    return len({heading.text for heading in headings.values() if heading.column in table.columns})


def _texts(row: Row) -> dict[int, str]:
    return {column: cell_text(cell) for column, cell in row.items()}


def _joined(upper: dict[int, str], lower: dict[int, str]) -> dict[int, str]:
    """A heading split over two rows. An upper cell also spans the units beside it, as over dBm and mW."""
    joined, above = {}, ""
    for column in sorted({*upper, *lower}):
        below = lower.get(column, "")
        above = upper.get(column, above if unit_named(below) else "")
        if unit_named(below):
            below = f"({below.strip('()[]（）')})"
        joined[column] = above if below == above or is_placeholder(below) else f"{above} {below}".strip()
    return joined


def _heading_at(sheet: Sheet, index: int, table: TableSchema) -> tuple[dict[int, Heading], int]:
    """The row read as a heading, and whether it takes one row or two."""
    upper = _texts(sheet.rows[index])
    alone = _headings(upper, table)
    following = sheet.rows[index + 1 : index + 2]
    if not following or not all(isinstance(cell, str) for cell in following[0].values()):
        return alone, 1
    lower = _texts(following[0])
    together = _headings(_joined(upper, lower), table)
    new = [text for column, text in lower.items() if text != upper.get(column) and not is_placeholder(text)]
    if (
        len(set(upper.values())) > 1
        and new
        and all(map(unit_named, new))
        and _known(together, table) >= _known(alone, table)
    ):
        return together, 2
    # Under a group's title, such as Tune-up over Target and Tolerance, the lower cell may be the whole heading.
    beneath = _headings(lower, table)
    if (
        len(set(upper.values())) > 1
        and _known(alone, table)
        and not any(re.fullmatch(r"[\d., ]+", text) for text in new)
    ):
        together |= {
            column: heading
            for column, heading in beneath.items()
            if heading.column and not (column in together and together[column].column)
        }
        if _known(together, table) > max(
            _known(alone, table), _known(beneath, table) - bool(upper.keys() - lower.keys())
        ):
            return together, 2
    return alone, 1


def _first_heading(sheet: Sheet, table: TableSchema) -> int | None:
    best, most = None, 0
    for index in range(min(len(sheet.rows), HEADING_SEARCH_ROWS)):
        headings = _heading_at(sheet, index, table)[0]
        known = _known(headings, table)
        complete = set(table.required) <= {heading.column for heading in headings.values()}
        if complete and known >= max(2, 0.6 * len(headings)):
            return index
        if known + complete > most:
            best, most = index, known + complete
    return best


def holds_table(sheet: Sheet, table: TableSchema, column: Column) -> bool:
    """Whether the sheet has a heading for `column` among others."""
    index = _first_heading(sheet, table)
    headings = {} if index is None else _heading_at(sheet, index, table)[0]
    return _known(headings, table) > 1 and any(heading.column is column for heading in headings.values())


def _repeats_heading(row: Row, first: Block, key_column: int, table: TableSchema) -> bool:
    key = row.get(key_column)
    if not isinstance(key, str) or match_heading(key, table).column is None:
        return False
    texts = _texts(row)
    known = _known(_headings(texts, table), table)
    no_figures = not any(re.fullmatch(r"[-+\d., ]+", text) for text in texts.values())
    return no_figures and known > max(len(row), _known(first.headings, table)) / 2


def _is_prose(row: Row, titles: set[str]) -> bool:
    """A footnote, or a title that is repeated with the heading."""
    first = next(iter(row.values()))
    if not isinstance(first, str) or any(cell != first for cell in row.values()):
        return False
    return cell_text(first) in titles or _FOOTNOTE.match(first) is not None


def lay_out(sheet: Sheet, table: TableSchema) -> Layout:
    if sheet.over_limit:
        raise limits.refusal(sheet.over_limit, Place(sheet.name))
    layout = Layout(sheet, table)
    start = _first_heading(sheet, table) if sheet.rows else None
    if start is None:
        if sheet.rows:
            required = listed(column.heading for column in table.required)
            message = f"No row of headings was found. The table needs at least {required}, as the template has."
            layout.findings.append(
                Finding("missing-column", message, sheet.place(sheet.numbers[0], min(sheet.rows[0])))
            )
        return layout

    titles = {text for row in sheet.rows[:start] if len(texts := set(_texts(row).values())) == 1 for text in texts}
    blocks: dict[tuple[tuple[int, Heading], ...], Block] = {}
    left_aside, index, key_column = sheet.numbers[:start], start, 0
    block = Block(0, {})
    while index < len(sheet.rows):
        row, height = sheet.rows[index], 1
        if index == start or _repeats_heading(row, block, key_column, table):
            headings, height = _heading_at(sheet, index, table)
            block = blocks.setdefault(tuple(headings.items()), Block(sheet.numbers[index], headings))
            key_column = max(headings, key=lambda column: headings[column].column is table.required[-1])
        elif _is_prose(row, titles) or row.keys().isdisjoint(block.headings):
            left_aside.append(sheet.numbers[index])
        else:
            block.positions.append(len(layout.rows))
            layout.rows.append(row)
            layout.numbers.append(sheet.numbers[index])
        index += height
    if len(layout.rows) > limits.TABLE_ROWS:
        raise limits.refusal(limits.TOO_MANY_ROWS, Place(sheet.name))
    layout.blocks = list(blocks.values())

    hidden = [number for number in layout.numbers if number in sheet.hidden] if sheet.hidden else []
    for code, numbers, said in (
        ("not-read", left_aside, "outside the table, such as a title or footnote, not read: {}. Keep input inside it."),
        ("hidden-rows", hidden, "hidden or filtered out, and counted like the others: {}. Delete any that should not."),
    ):
        if numbers:
            message = f"{counted(len(numbers), 'row')} {said.format('row ' + listed(map(str, numbers), most=8))}"
            first_row = sheet.rows[sheet.numbers.index(numbers[0])]
            layout.findings.append(Finding(code, message, sheet.place(numbers[0], min(first_row))))
    return layout
