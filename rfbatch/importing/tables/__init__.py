"""The tables of other people's documents, as lines of the template."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rfbatch import schema
from rfbatch.common import units
from rfbatch.common.wording import counted, listed, quoted, shortened
from rfbatch.importing.document import Document, Grid
from rfbatch.importing.entries import Entries, Entry, Line, TableFate
from rfbatch.importing.tables import cells, context, joins, names, roles
from rfbatch.importing.tables.blocks import Block, blocks_of
from rfbatch.importing.tables.records import Record
from rfbatch.importing.tables.roles import Field, Other
from rfbatch.importing.tables.rows import Table, fields_of, records_of
from rfbatch.reading.tables.decimal_marks import DecimalMarks
from rfbatch.reading.tables.headings import words_in
from rfbatch.reading.text import folded, loose_key

_FORMULA = re.compile(r"\d ?[/·×*] ?√?\(?[fr]\b|\d ?[fr](?:\b|\d)|√")


def _tables(document: Document, first: int) -> Iterator[Table]:
    grids = [part for part in document.parts if isinstance(part, Grid)]
    marks = DecimalMarks.seen_in(
        {cell for grid in grids for row in grid.rows for cell in row if cells.number_in(cell, DecimalMarks(point=True))}
    )
    paragraphs: list[str] = []
    last: Table | None = None
    for part in document.parts:
        if not isinstance(part, Grid):
            paragraphs.append(cells.tidy(part.text))
            continue
        blocks = blocks_of(part, last.block if last and not part.sheet else None) or [Block([], [])]
        lead = context.titles_among(paragraphs)
        for index, block in enumerate(blocks):
            own = block.titles or (
                last.block.titles if last and index and last.block.headings == block.headings else []
            )
            general = [
                title
                for title in (*lead, *blocks[0].titles)
                if not names.mode_in(title) and not names.technologies_in(title)
            ]
            is_shared = not any(names.technologies_in(title) for title in own)
            titles = [*(lead if not index or is_shared else []), *(general if index else []), *own]
            around: Entries = {}
            is_one_radio = len(paragraphs) > 0 and (
                len(paragraphs[-1]) < 100 or len(names.technologies_in(paragraphs[-1])) == 0
            )
            for text in [*(paragraphs[-1:] if is_one_radio and not index else []), *titles]:
                around |= context.stated(text, marks)
            if block.is_continued and last and not any(map(names.technologies_in, lead)):
                titles, around = last.titles, last.around
            where = part.where + (f", part {index + 1}" if len(blocks) > 1 else "")
            yield (last := Table(first, document.name, where, block, titles, part.sheet, around, marks))
            first += 1
        paragraphs = []


def _why_left(table: Table, fields: list[Field]) -> str:
    """For a table whose figures only look like input."""
    title = set(words_in(folded(table.titles[-1] if table.titles else table.sheet)))
    found = {field.role for field in fields}
    is_other = title & (roles.OTHER_TESTS | {"bandwidth", "edge", "equipment", "instruments"})
    if is_other and not title & {"output", "fundamental", "conducted"} - (
        title & {"conducted"} if title & roles.OTHER_TESTS else set()
    ):
        return "Left: it belongs to another test."
    is_formula = any(_FORMULA.search(folded(cell)) for row in table.block.rows for cell in row if len(cell) < 30)
    is_limits = title & {"limit", "limits", "threshold", "thresholds"} and Other.LIMIT not in found
    is_plain = not found & {*roles.NAMES, schema.CHANNEL, schema.GAIN, *roles.CONDUCTED}
    if (is_formula or is_limits) and is_plain and not table.block.is_list:
        return "Left: it holds limits."
    if {"highest", "gains"} <= title or any({"by", "exposure"} <= field.words for field in fields):
        return "Left: it holds the highest gains that were calculated."
    return ""


def _unread(table: Table, fields: list[Field]) -> list[str]:
    """The headings of columns that were not understood and may hold a power or a gain."""
    telling = {*units.POWER, "dbi", "dbd"}
    rows = table.block.rows
    if not fields:
        return (
            ["(none)"]
            if any(sum(map(cells.is_figure, row)) > 1 or telling & set(map(cells.unit_in, row)) for row in rows)
            else []
        )
    is_titled = roles.title_field([table.sheet, *table.titles]) is not None and not any(
        f.role in roles.FIGURES for f in fields
    )
    return [
        field.text
        for index, field in enumerate(fields)
        if field.role is None or (field.role is Other.RESULT and field.unit == "dbm")
        if any(cells.is_figure(row[index]) for row in rows)
        if field.unit in telling
        or field.port
        or is_titled
        or any(cells.unit_in(row[index]) in telling for row in rows)
        or (
            not any(f.role in (*roles.FIGURES, Other.LIMIT, Other.DENSITY) for f in fields)
            and any(f.role in (schema.CHANNEL, schema.MODE) for f in fields)
        )
    ]


def _fate(
    table: Table, records: list[Record], lines: list[Record], unread: list[str], left_out: int
) -> tuple[str, bool]:
    own = sum(line.order[0] == table.number for line in lines)
    served = sum(table.number in line.tables for line in lines) - own
    said = [f"Gave {counted(own, 'row')}."] * bool(own) + [
        f"Joined to {counted(served, 'row')} of other tables."
    ] * bool(served)
    is_unused = not said and any(record.entries.keys() & {*roles.FIGURES} for record in records)
    is_needed = is_unused and any(
        record.has_power
        or any(column in record.entries and column not in line.entries for line in lines for column in roles.FIGURES)
        or not lines
        for record in records
    )
    if not said:
        said = ["Left: no row takes a figure from it." if is_unused else "Left: no powers were found in it."]
    said += [f"Left out {counted(left_out, 'row')}, struck through or a summary."] * bool(left_out)
    said += [f"Figures under {listed(map(quoted, unread), 'and', 4)} were not understood."] * bool(unread)
    return " ".join(said), bool(unread) or is_needed


def _with_uses(records: list[Record], table: Table, uses: set[str]) -> list[Record]:
    """A table under a heading that is the name of a use holds for that use."""
    for title in reversed(table.titles):
        parts = {
            loose_key(part) for part in (re.sub(r"^(?:Table )?[\d.]+ ", "", title), *re.split(r"[:(,]", title)[1:])
        }
        for use in (use for use in uses if loose_key(use) in parts):
            entry = Entry(use, "From the table's heading.")
            return [replace(record, entries={schema.USE: entry} | record.entries) for record in records]
    return records


def lines_of(documents: Sequence[Document]) -> tuple[list[Line], list[TableFate]]:
    """Every transmission that the documents' tables give, and what became of each table."""
    tables: list[Table] = []
    for document in documents:
        tables += _tables(document, len(tables))
    read, uses = [], set[str]()
    for table in tables:
        fields = fields_of(table)
        why = _why_left(table, fields)
        is_input = (
            not why and table.block.rows and any(f.role in (*roles.FIGURES, schema.ANTENNA, schema.USE) for f in fields)
        )
        records, left_out = records_of(table, fields) if is_input else ([], 0)
        uses |= {record.text(schema.USE) for record in records} - {""}
        read.append((_with_uses(records, table, uses), why, [] if why else _unread(table, fields), left_out))
    lines = joins.joined([records for records, *_ in read])
    fates = []
    for table, (records, why, unread, left_out) in zip(tables, read, strict=True):
        block = table.block
        first = next(iter(block.headings or block.rows), ())
        begins = (
            block.titles[-1]
            if block.titles
            else " | ".join(dict.fromkeys(filter(str.isprintable, filter(None, first))))
        )
        fate, needs_look = (why, False) if why else _fate(table, records, lines, unread, left_out)
        fates.append(TableFate(table.file, table.where, shortened(begins, 80), fate, needs_look))
    return [Line(line.entries, line.file, "; ".join(line.places)) for line in lines], fates
