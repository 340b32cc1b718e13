"""Names, notes and cell comments feed no value, but their words may say more than the cells beside them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from rfbatch import schema
from rfbatch.reading.formats.worksheet import cell_text
from rfbatch.reading.tables.headings import Heading, is_dismissed
from rfbatch.reading.tables.layout import Block
from rfbatch.reading.tables.table import Table, Tables, entries_in
from rfbatch.reading.unread.cells import NO_LABEL, Unread, label_of
from rfbatch.reading.unread.mentions import mentions_in
from rfbatch.reading.unread.passages import Origin, Passage, Shape, distinct_cells, read_in_unit
from rfbatch.schema import Column, Kind
from rfbatch.terms import vocabulary
from rfbatch.terms.chains import UNKNOWN_CHAINS, chains_named, says_correlated, says_per_chain
from rfbatch.terms.numbers import is_only_numbers
from rfbatch.terms.products import implied_use
from rfbatch.terms.provenance import duty_cycles_in, without_document_numbers
from rfbatch.terms.remarks import bare_readings, is_aside, remarked
from rfbatch.terms.sentences import as_scanned, clauses_of
from rfbatch.terms.together import has_denial
from rfbatch.terms.topics import POWER_TOPICS, Mention, Topic
from rfbatch.terms.words import words_in

# These identify a filing or only name radios. Every other column of words is compared with the cells.
IDENTIFIERS = (
    *(schema.APPLICANT, schema.FCC_ID, schema.IC, schema.SAR_REPORT, schema.MEMBERS, schema.NOT_ASSESSED),
    *(column for column in schema.FILING if column not in schema.VERSIONS),
)
# Watts in these rate a supply or a part, unless the text speaks of a transmitter.
_MAY_GIVE_RATINGS = (schema.PRODUCT, schema.DESCRIPTION, schema.ANTENNA, schema.USE, *schema.VERSIONS)
_OF_TRANSMITTER = re.compile(
    r"\b(?:rf|[uv]hf|radios?|transceiver|repeater|output power|tx|transmit\w*|ei?rp)\b|(?<![a-z])(?:mw|db[mw])\b"
)
_MAY_GIVE_READINGS = (schema.NOTES, schema.DATA_SOURCE, *schema.MEASUREMENTS)
_SAYS_WHAT = (schema.PRODUCT, schema.DESCRIPTION, schema.USE, schema.DEVICE_TYPE, schema.NOTES)
_SAYS_WHERE = (schema.USE, schema.BODY_PART)
_NAMES_DISTANCE = vocabulary.DISTANCE | vocabulary.PERSON | vocabulary.BODY | {"body", "away", "used"}
_NAMED_BY = {Kind.CONDUCTED: "power", Kind.RADIATED: "eirp", Kind.GAIN: "gain", Kind.DISTANCE: "distance"}


def is_label(column: Column) -> bool:
    return (column.kind in (Kind.NAME, Kind.TEXT) and column not in IDENTIFIERS) or column is schema.BODY_PART


def _names_separation(clause: str, column: Column | None) -> bool:
    """Return whether a clause gives a length as a distance. In a name or note, a length is more often a size."""
    is_named = column in (*_SAYS_WHERE, schema.DISTANCE) or not _NAMES_DISTANCE.isdisjoint(words_in(clause))
    return is_named and re.search(r"\d", clause) is not None


def _stated_in(clause: str, label: Heading, column: Column | None) -> Iterator[Mention]:
    """Yield what a clause says. Each clause is read alone, so that a long note is read as closely as a short one."""
    for mention in mentions_in(clause, label):
        if not is_aside(mention, clause) and (mention.topic is not Topic.DISTANCE or _names_separation(clause, column)):
            yield mention
    yield from remarked(clause)
    if column in _MAY_GIVE_READINGS:
        yield from bare_readings(clause)
    if column in _SAYS_WHERE and not vocabulary.ON_THE_BODY.isdisjoint(words_in(clause)) and not has_denial(clause):
        yield Mention(Topic.PORTABLE)


def _of_chains(text: str) -> Iterator[Mention]:
    if (count := chains_named(text)) is not None:
        yield Mention(Topic.CHAINS, count or UNKNOWN_CHAINS, name="" if count else "?")
    if says_per_chain(text):
        yield Mention(Topic.PER_CHAIN)
    if says_correlated(text):
        yield Mention(Topic.CORRELATED)


@lru_cache(maxsize=65536)
def _mentions(text: str, label: Heading, column: Column | None, may_give_ratings: bool) -> tuple[Mention, ...]:
    text = without_document_numbers(as_scanned(text)) if column in schema.PROVENANCE else as_scanned(text)
    by_clause = [each for clause in clauses_of(text) for each in _stated_in(clause, label, column)]
    if column is schema.DUTY_BASIS:
        by_clause += [Mention(Topic.DUTY, percent) for percent in duty_cycles_in(text)]
    if may_give_ratings and column in _SAYS_WHAT:  # elsewhere, a note is about a radio or a test
        by_clause += implied_use(text)
    if may_give_ratings and not _OF_TRANSMITTER.search(text):
        by_clause = [mention for mention in by_clause if mention.topic not in POWER_TOPICS]
    # A denial may stand in another clause than the words that it denies.
    across_clauses = (Topic.TOGETHER, Topic.CHAINS, Topic.PER_CHAIN, Topic.CORRELATED)
    whole = [each for each in mentions_in(text, label) if each.topic in across_clauses]
    return tuple(dict.fromkeys((*(m for m in by_clause if m.topic not in across_clauses), *whole, *_of_chains(text))))


def _passage(table: Table, origin: Origin, cells: list[Unread], heading: Heading) -> Passage:
    sheet = table.layout.sheet
    place = sheet.place(cells[0].rows[0], cells[0].column)
    return Passage(Shape.LABEL, origin, place, sheet, table.schema, cells, heading, is_read=True)


def _label_cells(table: Table, column: Column) -> Iterator[Unread]:
    """Yield each text of a column with its rows, including those in which it continues from above."""
    if column is schema.BODY_PART:  # its entries have lost the words that were typed
        for block, columns in table.sheet_columns.items():
            found = distinct_cells(block, columns[column]).items() if column in columns else ()
            yield from (Unread(rows, columns[column], cell_text(cell), ()) for cell, rows in found)
        return
    rows_of = defaultdict(list)
    for row, entry in zip(table.rows, entries_in(table.frame, column).tolist(), strict=True):
        rows_of[entry if getattr(entry, "value", None) else None].append(row)
    for entry, rows in rows_of.items():
        if entry and entry.sheet_column >= 0 and (column is schema.DUTY_BASIS or not is_only_numbers(entry.value)):
            yield Unread(rows, entry.sheet_column, entry.value, ())


def _origin(table: Table, column: Column, cell: Unread) -> Origin:
    """Return the origin of a label. Stored keys name a text of format 3 as a column, by the heading that was typed."""
    if column not in schema.TEXTS_OF_FORMAT_3:
        return Origin("label", column.name)
    return Origin("column", table.layout.block_of[cell.rows[0]].headings[cell.column].text)


def _labels(table: Table, column: Column) -> Iterator[Passage]:
    may_give_ratings = column in _MAY_GIVE_RATINGS or table.schema is schema.PRODUCTS
    cells = [
        replace(cell, mentions=_mentions(cell.text, NO_LABEL, column, may_give_ratings))
        for cell in _label_cells(table, column)
        if not is_dismissed(cell.text)
    ]
    if cells:
        yield _passage(table, _origin(table, column, cells[0]), cells, Heading(column.name, column=column))


def _comments(table: Table) -> Iterator[Passage]:
    """Yield each comment. One in a row is about that row, and any other about the whole table."""
    layout = table.layout
    for (row, index), text in sorted(layout.sheet.comments.items()):
        block = layout.block_of.get(row) or layout.heading_rows.get(row)
        heading = block.headings.get(index, NO_LABEL) if block else NO_LABEL
        if is_dismissed(text) or is_dismissed(heading.text):
            continue
        label = _label_of_comment(text, heading)
        may_give_ratings = heading.column in _MAY_GIVE_RATINGS or table.schema is schema.PRODUCTS
        mentions = _mentions(text, label, heading.column, may_give_ratings)
        yield _passage(table, Origin("comment", heading.text), [Unread([row], index, text, mentions)], heading)


def _label_of_comment(comment: str, heading: Heading) -> Heading:
    """Return the heading as the label of a comment's figures, unless the comment names another quantity."""
    named = vocabulary.TELLING.intersection(words_in(as_scanned(comment)))
    if not (heading.column and heading.column.units and named <= heading.words):
        return NO_LABEL
    label = label_of(heading.text)
    return replace(label, words=label.words - vocabulary.MEASURING)


def _may_be_in(unit: str, column: Column, passage: Passage, cell: Unread) -> bool:
    """Return whether a unit that a text states may be that of a column: one that it names, or one that it is on."""
    named = {word.removesuffix("s") for word in label_of(cell.text).words} & set(_NAMED_BY.values())
    is_meant = _NAMED_BY.get(column.kind) in named if named else column.kind in (Kind.CONDUCTED, Kind.GAIN)
    return unit in column.units and (passage.heading.column is column or (is_meant and passage.heading.unit is None))


def _in_stated_unit(table: Table, block: Block, passage: Passage, cell: Unread, unit: str) -> Iterator[Passage]:
    is_in_row = passage.table is table.schema and cell.rows[0] in table.layout.block_of
    rows = [row for row in cell.rows if row in block.rows] if is_in_row else list(block.rows)
    for plan in table.plans[block]:
        column = plan.heading.column
        if plan.read and column and unit != plan.heading.unit and _may_be_in(unit, column, passage, cell):
            place = passage.sheet.place(cell.rows[0], cell.column)
            if figures := list(read_in_unit(block, plan, rows, unit, cell.text)):
                yield Passage(
                    Shape.COLUMN, passage.origin, place, table.layout.sheet, table.schema, figures, is_read=True
                )


def _in_stated_units(tables: list[Table], passage: Passage) -> Iterator[Passage]:
    """Yield the values for which a label's "in mW" or "dBd" may hold, read in that unit. Its own sheet comes first."""
    is_name = passage.origin.kind == "label" and passage.heading.column is not schema.NOTES
    cells = [cell for cell in passage.cells if not is_name or " " in cell.text]  # a radio may be called W
    for cell, unit in ((c, m.name) for c in cells for m in c.mentions if m.topic is Topic.UNIT):
        for table in sorted(tables, key=lambda table: table.schema is not passage.table):
            if found := [p for block in table.plans for p in _in_stated_unit(table, block, passage, cell, unit)]:
                yield from found
                break


def label_passages(tables: Tables) -> Iterator[Passage]:
    """Yield the labels and comments of the four tables. A name that several sheets repeat is read on the first."""
    own, seen = [tables[each] for each in schema.TABLES], set[Column]()
    for table in own:
        columns = [each for each in table.schema.columns if is_label(each) and table.has(each) and each not in seen]
        seen.update(column for column in columns if column in (schema.PRODUCT, schema.USE, schema.RADIO))
        for passage in (*(each for column in columns for each in _labels(table, column)), *_comments(table)):
            yield passage
            yield from _in_stated_units(own, passage)
