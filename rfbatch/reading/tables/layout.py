"""Where a table stands on its sheet: its rows under their headings, and what is neither."""

import re
from dataclasses import dataclass, field

from rfbatch import schema
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import counted, listed
from rfbatch.reading import limits
from rfbatch.reading.formats.worksheet import Row, Worksheet, count_figures, texts_of
from rfbatch.reading.tables.heading_rows import Headings, first_heading, heading_at, repeats_heading
from rfbatch.reading.tables.headings import match_heading
from rfbatch.schema import TableSchema

_REMARK = re.compile(r"(?:notes?|remarks?|comments?|results?|conclusion)\b(?: ?\d*([:：.])| \d+ )", re.IGNORECASE)
# These could be names too, so they count only where a row of one name would say nothing.
_FOOTNOTE_OR_TITLE = re.compile(r"(?:[*†]+|\(?\d[.)]) ?[^\W\d]|\[.*\]$|\S+ \S+ .*[.;]$")


@dataclass(eq=False)
class Block:
    """The rows that stand under one set of headings, however often it is repeated."""

    heading_row: int
    headings: Headings
    rows: dict[int, Row] = field(default_factory=dict)  # by their number on the sheet


@dataclass
class Layout:
    sheet: Worksheet
    schema: TableSchema
    blocks: list[Block] = field(default_factory=list)
    block_of: dict[int, Block] = field(default_factory=dict)  # by row number
    after_titles: list[int] = field(default_factory=list)  # the numbers of the rows that follow a line of text
    findings: list[Finding] = field(default_factory=list)

    def report(self, code: str, indexes: list[int], said: str, mend: str) -> None:
        """On rows of the sheet, by their index among its filled ones."""
        if indexes:
            numbers = [self.sheet.numbers[index] for index in indexes]
            message = f"{said}: {counted(len(numbers), 'row')} ({listed(map(str, numbers), most=8)}). {mend}"
            self.findings.append(Finding(code, message, self.sheet.place(numbers[0], min(self.sheet.rows[indexes[0]]))))


def _is_prose(row: Row, table: TableSchema) -> bool:
    first = next(iter(row.values()))
    if not isinstance(first, str):
        return False
    # A row of these tables may hold names alone, so there "Note 10 Pro" is a product and only "Note 1:" a remark.
    holds_names = table in (schema.PRODUCTS, schema.SIMULTANEOUS)
    remark = _REMARK.match(first)
    if remark and len(row) <= 2 and (remark[1] or not holds_names):
        return not count_figures(row)
    if any(cell != first for cell in row.values()):
        return False
    is_merged_line = len(row) > 3
    if holds_names:
        return is_merged_line and remark is not None
    return is_merged_line or _FOOTNOTE_OR_TITLE.match(first) is not None


def _gives_setting(row: Row, table: TableSchema) -> bool:
    """As a title block's "Distance (cm): | 5" does."""
    texts = set(texts_of(row).values())
    named = {match_heading(text.partition(":")[0], table).column for text in texts}
    has_value = len(texts) > 1 or any(text.partition(":")[2] for text in texts)
    return has_value and not named.isdisjoint((*schema.ROW_SETTINGS, *schema.PRODUCT_WIDE))


def _report_rest(layout: Layout, start: int, aside: list[int], key_column: int) -> None:
    sheet, table = layout.sheet, layout.schema
    figures = {index: count_figures(sheet.rows[index]) for index in aside}
    data = {
        index
        for index in aside
        if index < start and figures[index] > 1 and count_figures({0: sheet.rows[index].get(key_column, "")})
    }
    doubtful = {index for index in aside if figures[index] > 2 or _gives_setting(sheet.rows[index], table)} - data
    layout.report(
        "missing-column",
        sorted(data),
        "Figures stand above the first complete row of headings",
        "Give them the same headings.",
    )
    layout.report(
        "data-ignored",
        sorted(doubtful),
        "What looks like input stands outside the table and was not read",
        "Move it into a column.",
    )
    layout.report(
        "not-read",
        [index for index in aside if index not in data and index not in doubtful],
        "Text outside the table, such as a title or footnote, was not read",
        "Keep all input inside the table.",
    )
    if hidden := sheet.hidden.intersection(layout.block_of):
        indexes = [index for index, number in enumerate(sheet.numbers) if number in hidden]
        layout.report(
            "hidden-rows", indexes, "Hidden or filtered rows count like the others", "Delete any that should not."
        )


def lay_out(sheet: Worksheet, table: TableSchema) -> Layout:
    if sheet.over_limit:
        raise limits.refusal(sheet.over_limit, Place(sheet.name))
    layout = Layout(sheet, table)
    start = first_heading(sheet, table)
    if start is None:
        required = listed(column.heading for column in table.required)
        mend = f"The table needs at least {required}, as the template has."
        layout.report("missing-column", list(range(len(sheet.rows))), "No row of headings was found", mend)
        return layout

    titles = [row for row in sheet.rows[:start] if len(set(row.values())) == 1]
    blocks: dict[object, Block] = {}
    aside, index, key_columns, block = list(range(start)), start, list[int](), Block(0, {})
    follows_title = False
    while index < len(sheet.rows):
        row, height = sheet.rows[index], 1
        if index == start or repeats_heading(row, block.headings, key_columns[-1], table):
            headings, height = heading_at(sheet, index, table)
            block = blocks.setdefault(tuple(headings.items()), Block(sheet.numbers[index], headings))
            key_columns.append(max(headings, key=lambda column: headings[column].column is table.required[-1]))
        elif row in titles or row.keys().isdisjoint(block.headings):
            aside.append(index)
        elif _is_prose(row, table):
            aside.append(index)
            follows_title = True
        else:
            number = sheet.numbers[index]
            block.rows[number], layout.block_of[number] = row, block
            if follows_title:
                layout.after_titles.append(number)
                follows_title = False
        index += height
    if len(layout.block_of) > limits.TABLE_ROWS:
        raise limits.refusal(limits.TOO_MANY_ROWS, Place(sheet.name))
    layout.blocks = list(blocks.values())
    _report_rest(layout, start, aside, key_columns[0])
    return layout
