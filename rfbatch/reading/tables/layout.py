"""Where a table stands on its sheet: its rows under their headings, and what is neither."""

import re
from dataclasses import dataclass, field

from rfbatch import schema
from rfbatch.common.findings import Finding, Place
from rfbatch.common.wording import counted, listed
from rfbatch.reading import limits
from rfbatch.reading.formats.worksheet import Cell, Row, Worksheet, cell_text, count_figures, texts_of
from rfbatch.reading.tables.heading_rows import Headings, first_heading, heading_at, repeats_heading
from rfbatch.reading.tables.headings import match_heading
from rfbatch.schema import TableSchema
from rfbatch.terms.channel_plans import families, named_frequencies
from rfbatch.terms.text import folded

_REMARK = re.compile(r"(?:notes?|remarks?|comments?|results?|conclusion)\b(?: ?\d*([:：.])| \d+ )", re.IGNORECASE)
# These could be names too, so they count only where a row of one name would say nothing.
_FOOTNOTE_OR_TITLE = re.compile(r"(?:[*†]+|\(?\d[.)]) ?[^\W\d]|\[.*\]$|\S+ \S+ .*[.;]$")
_SENTENCE = re.compile(r"(?=(?:\S+ ){3})[^;]* (?:is|are|can|cannot|may|do|does|never|transmits?|operates?) .*")
_SIGNATURE = re.compile(r"(?:\w+ed (?:and \w+ed )?by|sign(?:ature|ed|-off)|date|author|page \d+(?: of \d+)?)(?: ?:.*)?")
_DIGIT, _WORD = (
    re.compile(r"\d"),
    re.compile(r"\b(?!db|[kmg]hz|tol|max|peak|typ|eirp|cond|class)[a-z]{4}", re.IGNORECASE),
)
_SETTINGS = (*schema.ROW_SETTINGS, *schema.PRODUCT_WIDE)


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
    heading_rows: dict[int, Block] = field(default_factory=dict)
    # The first row after each heading or line of text, with that text.
    sections: dict[int, str] = field(default_factory=dict)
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
        return (is_merged_line and remark is not None) or _SENTENCE.fullmatch(first) is not None
    return is_merged_line or _FOOTNOTE_OR_TITLE.match(first) is not None


def _holds_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or (_DIGIT.search(cell) is not None and _WORD.search(cell) is None)


def _is_caption(row: Row, block: Block, following: Row, table: TableSchema) -> bool:
    """A section's title, a label with its value or a signature line: in the table's columns, but no row of it."""
    index, first = next(iter(row.items()))
    if not isinstance(first, str) or len(row) > 6:
        return False
    label = match_heading(first.removesuffix(":"), table)
    if _SIGNATURE.fullmatch(folded(first)) or first.endswith(":") or (len(row) == 1 and ": " in first):
        return True
    if len(row) == 2 and ((label.unit and first[-1] in ")]") or (label.column in _SETTINGS and len(first) > 3)):
        return True
    columns = {index: heading.column for index, heading in block.headings.items() if heading.column}
    has_figure = any(index in columns and columns[index].units and _holds_figure(cell) for index, cell in row.items())
    if has_figure or table not in (schema.CHANNELS, schema.RADIOS):
        return False
    is_lone = len(set(row.values())) == 1
    if table is schema.RADIOS:  # where a name alone is a whole row
        return is_lone and columns.get(index) not in (schema.RADIO, schema.ANTENNA)
    # A radio's name with no rows beneath it, or beside a name from the row above, is a row whose figures are missing.
    if (
        any(columns.get(i) is schema.MODE and named_frequencies("", cell_text(c), "") for i, c in row.items())
        and not following
    ):
        return False
    names_radio = any(columns.get(i) is schema.RADIO and families(cell_text(cell)) for i, cell in row.items())
    if is_lone:
        is_followed = following and (index not in following or families(" ".join(texts_of(following).values())))
        return bool(is_followed) or not names_radio
    return (
        len(row) == 2 and not names_radio and next(reversed(block.rows.values()), row).items().isdisjoint(row.items())
    )


def _report_rest(layout: Layout, start: int, key_column: int) -> None:
    sheet = layout.sheet
    layout.report(
        "missing-column",
        [
            n
            for n, row in enumerate(sheet.rows[:start])
            if count_figures(row) > 1 and count_figures({0: row.get(key_column, "")})
        ],
        "Figures stand above the first complete row of headings",
        "Give them the same headings.",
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
    index, key_columns, block = start, list[int](), Block(0, {})
    above: list[str] | None = [cell_text(cell) for row in titles[-1:] for cell in set(row.values())]
    while index < len(sheet.rows):
        row, number, height = sheet.rows[index], sheet.numbers[index], 1
        following = sheet.rows[index + 1] if index + 1 < len(sheet.rows) else {}
        if index == start or repeats_heading(row, block.headings, key_columns[-1], table):
            headings, height = heading_at(sheet, index, table)
            block = blocks.setdefault(tuple(headings.items()), Block(number, headings))
            layout.heading_rows |= dict.fromkeys(sheet.numbers[index : index + height], block)
            key_columns.append(max(headings, key=lambda column: headings[column].column is table.required[-1]))
            above = above or []
        elif row.keys().isdisjoint(block.headings):
            pass
        elif row in titles or _is_prose(row, table) or _is_caption(row, block, following, table):
            above = [*(above or []), *dict.fromkeys(texts_of(row).values())]
        else:
            block.rows[number], layout.block_of[number] = row, block
            if above is not None:
                layout.sections[number], above = " ".join(above), None
        index += height
    if len(layout.block_of) > limits.TABLE_ROWS:
        raise limits.refusal(limits.TOO_MANY_ROWS, Place(sheet.name))
    layout.blocks = list(blocks.values())
    _report_rest(layout, start, key_columns[0])
    return layout
